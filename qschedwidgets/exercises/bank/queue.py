"""Lesson 14: the queue."""

from __future__ import annotations

from ..question import Question, SeededRandom, exercise, number


@exercise(
    "Predict the wait",
    "The oldest circuits go first, and a batch cannot be joined once it has started.",
    "Count the full batches that run before the last circuit's own.",
    why="Packing divides the wait by about the number of circuits in a batch. Since the oldest "
    "circuit is always taken, nobody waits longer than with one circuit at a time.",
)
def queue_wait(rng: SeededRandom) -> Question:
    per_batch, minutes = rng.integer(2, 5), rng.integer(2, 9)
    ahead = rng.integer(2, 6)
    circuits = per_batch * ahead + rng.integer(1, per_batch)
    return number(
        f"{circuits} circuits arrive together at an idle device. A batch holds {per_batch}, "
        f"and takes {minutes} minutes. How many minutes pass before the last circuit starts?",
        ahead * minutes,
        {
            (ahead + 1) * minutes: "That is when it ends.",
            (circuits - 1) * minutes: "That is the wait with one circuit at a time.",
        },
    )
