"""Lesson 12: the paper's results."""

from __future__ import annotations

from ...circuits.paper import TABLE_2
from ..question import Question, SeededRandom, choice, exercise


@exercise(
    "Find the flaw: the table",
    "Read down each column. What should happen as circuits grow?",
    "Two cells agree to four digits.",
    why="The 5-qubit figure for running alone repeats the 3-qubit one. The paper's own Table 1 "
    "gives 0.944 for that circuit's best layout, so it looks like a mistake in copying.",
)
def flaw_table(rng: SeededRandom) -> Question:
    rows = (f"{n:6}  {packed:.4f}  {alone:.4f}" for n, (packed, alone) in TABLE_2.items())
    falls = "It is lower than the row above, as it should be, and near its neighbour."
    return choice(
        rng,
        "These are the fidelities in the paper's Table 2. Which cell is suspect?",
        "5 qubits, alone",
        dict.fromkeys(["5 qubits, packed", "7 qubits, alone", "10 qubits, packed"], falls),
        listing="\n".join(["qubits  packed  alone", *rows]),
    )
