"""Lesson 12: real chips."""

from __future__ import annotations

from ..question import (
    Question,
    SeededRandom,
    choice,
    exercise,
    number,
)


@exercise(
    8,
    "How far to trust the estimate",
    "The runs tested three things: the level, the order of circuits, and the order of layouts.",
    "Which of the three had a strong rank correlation?",
    why="On these runs the estimate put different circuits in nearly the right order. It was too "
    "hopeful on average, and it did not tell a circuit's good runs from its bad ones.",
    edition=2,
)
def trust_estimate(rng: SeededRandom) -> Question:
    poor, good = rng.real(0.5, 0.62, 2), rng.real(0.84, 0.92, 2)
    return choice(
        rng,
        f"Circuit A's estimated success is {good:.2f} on its best layout, and {good - 0.02:.2f} on "
        f"its second best. Circuit B's is {poor:.2f}. Going by the hardware runs in this lesson, "
        "which is the safest bet?",
        "A does better than B",
        {
            "A does at least as well as its estimate": "Most of the runs fell short of theirs.",
            "A does better on its best layout than on its second": (
                "Among runs of one circuit, the estimate hardly followed the result."
            ),
            "B does as well as A": "Between circuits, the estimate's order mostly held.",
        },
    )


@exercise(
    9,
    "Choose the buffer",
    "With no idle qubit, the added error is the strength itself.",
    "Each idle qubit multiplies it by the decay. Count until it is low enough.",
    why="In this model the error is strength × decay to the power of the buffer. Both numbers are "
    "assumptions: measure your own device before you trust the answer.",
)
def choose_buffer(rng: SeededRandom) -> Question:
    strength, decay, buffer = rng.real(0.02, 0.08), rng.pick([0.2, 0.25, 0.4]), rng.integer(1, 4)
    limit = float(f"{1.4 * strength * decay**buffer:.2g}")
    return number(
        f"Assume crosstalk of strength {strength} and decay {decay}. What is the least buffer at "
        f"which one nearby gate adds an error below {limit:.2g}?",
        buffer,
        {buffer + 1: "That is the distance. The buffer counts the idle qubits in between."},
    )
