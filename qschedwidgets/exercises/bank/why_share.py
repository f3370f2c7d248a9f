"""Lesson 1: why circuits share a chip."""

from __future__ import annotations

from ...base.words import named_qubits
from ..practice import (
    gap,
    neighbours,
    qubit_question,
    random_layout,
)
from ..question import Question, SeededRandom, exercise, number


@exercise(
    "Make room",
    "A buffer of 1 means at least one idle qubit between two circuits.",
    "Rule out the qubits of A and B, and their neighbours. Then find three in a row.",
    why="A circuit needs its qubits coupled to one another, and its distance from the others. "
    "Finding such room, on good qubits, is the scheduler's whole job.",
)
def make_room(rng: SeededRandom) -> Question:
    while True:
        a, b, third = random_layout(rng, 5), random_layout(rng, 4), random_layout(rng, 3)
        if min(gap(a, b), gap(a + b, third)) > 1:
            break

    def problem(picked: set[int]) -> str | None:
        if len(picked) != 3:
            return f"The circuit needs 3 qubits, and you picked {len(picked)}."
        if near := sorted(q for q in picked if gap([q], a + b) <= 1):
            return f"No idle qubit separates {named_qubits(near)} from the other circuits."
        if not any(len(picked & {*neighbours()[q]}) == 2 for q in picked):
            return "The three qubits must be coupled in a row."
        return None

    prompt = (
        "Circuits A and B are placed. Click a chain of three coupled qubits for a third circuit. "
        "The chain may bend. The buffer is 1, so an idle qubit must lie between your three and "
        "each of the others."
    )
    return qubit_question(prompt, [a, b], third, problem)


@exercise(
    "Time saved",
    "A batch takes the same time whether it holds one circuit or several.",
    "Count the batches, packed and unpacked. The last batch may be only partly full.",
    why="The number of batches is the number of circuits divided by how many fit in a batch, "
    "rounded up. Each batch that is no longer needed saves one batch's time.",
)
def time_saved(rng: SeededRandom) -> Question:
    per_batch, seconds = rng.integer(3, 6), rng.integer(4, 15)
    circuits = per_batch * rng.integer(3, 9) + rng.integer(1, per_batch - 1)
    batches = circuits // per_batch + 1
    return number(
        f"You have {circuits} circuits, and {per_batch} fit in a batch. Any batch takes {seconds} "
        "seconds, even if it holds a single circuit. How many seconds does packing save?",
        (circuits - batches) * seconds,
        {
            (circuits - batches + 1) * seconds: "The circuits left over need a batch too.",
            batches * seconds: "That is the time that remains. How much is saved?",
        },
    )
