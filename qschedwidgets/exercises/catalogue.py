"""Which exercises each lesson of each edition sets, and each student's instance of them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from ..base.errors import QSchedError, whole_number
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
    real_jobs,
    search,
    why_share,
)
from .question import Exercise, Question, SeededRandom

_BANK = (
    why_share, layouts, overlap, graph, clique, execution, noise, ilp, fewest_batches, search, bill,
    paper, real_chips, queue, algorithm, real_jobs,
)  # fmt: skip

EXERCISES: dict[str, Exercise] = {
    found.key: found
    for module in _BANK
    for found in vars(module).values()
    if isinstance(found, Exercise)
}

# A line for each lesson. The order sets the columns of the marks, so it must not change.
_EDITIONS = {
    1: """
        time_saved make_room
        best_layout score candidates
        click_boundary click_halo flaw_boundary boundary overlap
        click_neighbours flaw_graph weights edges
        next_edge beat_greedy flaw_greedy greedy
        bound flaw_ilp allowed
        fold marginalise fidelity
        flaw_table shot_noise
        least_epsilon choose_buffer queue_wait
        job_shots morning_after
    """,
    2: """
        time_saved make_room billed_saving
        best_layout score candidates
        click_boundary click_halo flaw_boundary boundary overlap
        click_neighbours flaw_graph weights edges
        next_edge beat_greedy flaw_greedy greedy
        bound flaw_ilp allowed share_shots
        fold marginalise fidelity idle_wait
        flaw_table shot_noise trust_estimate
        least_epsilon choose_buffer queue_wait
        job_shots morning_after
    """,
    3: """
        make_room time_saved
        score best_layout candidates
        click_halo overlap click_boundary boundary fast_overlap flaw_boundary
        click_neighbours edges edge_weight weights flaw_graph
        next_edge greedy beat_greedy flaw_greedy
        fold marginalise
        fidelity shot_noise idle_wait
        allowed solve_ilp flaw_ilp
        bound price_bound
        least_epsilon
        billed_saving share_shots
        flaw_table
        zz_phase trust_score
        queue_wait
        parameter_shift
        collect_later job_shots
    """,
}
_LESSONS = {
    edition: [line.split() for line in table.strip().splitlines()]
    for edition, table in _EDITIONS.items()
}
EDITION = max(_EDITIONS)


def numbering(edition: int) -> int:
    """The first edition whose lessons have the same numbers and instances as this one's.

    Editions 1 and 2 share their files of work, and are marked in the same columns.
    """
    return 1 if edition <= 2 else edition


def lessons(edition: int = EDITION) -> range:
    """The numbers of an edition's lessons."""
    return range(1, len(_LESSONS[edition]) + 1)


def identity(student: str) -> str:
    """A name without the differences of case and spacing that one person's typing has."""
    return " ".join(unicodedata.normalize("NFKC", student).casefold().split())


@lru_cache(maxsize=200)
def _instance(exercise: Exercise, who: str, seed: int, edition: int) -> Question:
    return exercise.question(SeededRandom(ascii((exercise.key, who, seed))), edition)


class Catalogue:
    """The course's exercises, and any that a teacher has `added` to the latest edition."""

    def __init__(self, added: Iterable[Exercise] = ()) -> None:
        self.added = {exercise.key: exercise for exercise in added}
        for key, exercise in self.added.items():
            if key in EXERCISES:
                raise QSchedError(f"The course has an exercise {key} already. Rename yours.")
            whole_number(f"The lesson= of {key}", exercise.lesson, 1, lessons()[-1])
        self.exercises = EXERCISES | self.added

    def of_lesson(self, lesson: int, edition: int = EDITION) -> list[str]:
        """The keys of the exercises that one edition of a lesson sets."""
        added = (k for k, e in self.added.items() if e.lesson == lesson and edition == EDITION)
        return [*_LESSONS[edition][lesson - 1], *added]

    def lesson_of(self, key: str, edition: int = EDITION) -> int | None:
        """The lesson that sets an exercise, if the edition has it."""
        return next((n for n in lessons(edition) if key in self.of_lesson(n, edition)), None)

    def question(self, key: str, student: str, seed: int, edition: int = EDITION) -> Question:
        """One student's instance of an exercise."""
        return _instance(self.exercises[key], identity(student), seed, numbering(edition))


BUILT_IN = Catalogue()
of_lesson, lesson_of, question_for = BUILT_IN.of_lesson, BUILT_IN.lesson_of, BUILT_IN.question
