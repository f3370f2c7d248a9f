"""All the exercises, and each student's own instance of them."""

from __future__ import annotations

import unicodedata
from functools import lru_cache

from .bank import (
    algorithm,
    bill,
    clique,
    execution,
    fewest_batches,
    graph,
    ilp,
    layouts,
    noise,
    overlap,
    paper,
    queue,
    real_chips,
    why_share,
)
from .question import Exercise, Question, SeededRandom

EXERCISES: dict[str, Exercise] = {
    found.key: found
    for found in (
        why_share.time_saved,
        why_share.make_room,
        layouts.best_layout,
        layouts.score,
        layouts.candidates,
        overlap.click_boundary,
        overlap.click_halo,
        overlap.flaw_boundary,
        overlap.boundary,
        overlap.overlap,
        graph.click_neighbours,
        graph.flaw_graph,
        graph.weights,
        graph.edges,
        clique.next_edge,
        clique.beat_greedy,
        clique.flaw_greedy,
        clique.greedy,
        fewest_batches.bound,
        ilp.flaw_ilp,
        ilp.allowed,
        execution.fold,
        execution.marginalise,
        noise.fidelity,
        paper.flaw_table,
        noise.shot_noise,
        fewest_batches.least_epsilon,
        real_chips.choose_buffer,
        queue.queue_wait,
        algorithm.job_shots,
        algorithm.morning_after,
        bill.billed_saving,
        bill.share_shots,
        noise.idle_wait,
        real_chips.trust_estimate,
    )
}
LESSONS = max(each.lesson for each in EXERCISES.values())
EDITION = max(each.edition for each in EXERCISES.values())


def identity(student: str) -> str:
    """A name without the differences of case and spacing that one person's typing has."""
    return " ".join(unicodedata.normalize("NFKC", student).casefold().split())


def of_lesson(lesson: int, edition: int = EDITION) -> list[str]:
    """The keys of the exercises that one edition of a lesson sets."""
    return [key for key, e in EXERCISES.items() if e.lesson == lesson and e.edition <= edition]


@lru_cache(maxsize=200)
def question_for(key: str, student: str, seed: int) -> Question:
    """One student's instance of an exercise."""
    return EXERCISES[key].make(SeededRandom(ascii((key, identity(student), seed))))
