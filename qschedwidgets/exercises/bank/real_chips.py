"""Lesson 13: real chips."""

from __future__ import annotations

import math

from ..question import Question, SeededRandom, choice, exercise, number


@exercise(
    "How far to trust the estimate",
    "The runs tested three things: the level, the order of circuits, and the order of layouts.",
    "Which of the three had a strong rank correlation?",
    why="On these runs the estimate put different circuits in nearly the right order. It was too "
    "hopeful on average, and it did not tell a circuit's good runs from its bad ones.",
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


@exercise(
    "The turn of a phase",
    "The phase makes one whole turn for each cycle of the ZZ frequency, and a turn is 360 degrees.",
    "The angle is 360 × frequency × time. A kilohertz times a microsecond is 0.001.",
    why="The angle is 360° × frequency × time. It builds up for as long as the neighbour holds a "
    "1, whether or not any gate runs. A buffer prevents it, because an idle qubit stays in 0.",
)
def zz_phase(rng: SeededRandom) -> Question:
    kilohertz, microseconds = 5 * rng.integer(8, 18), rng.integer(3, 9) / 2
    turns = kilohertz * microseconds / 1000
    return number(
        f"Two coupled qubits have a static ZZ of {kilohertz} kHz. One of them holds a 1 for "
        f"{microseconds:g} µs. By how many degrees does that turn the phase of the other? Give one "
        "decimal.",
        round(360 * turns, 2),
        {
            turns: "That is the fraction of a whole turn. A whole turn is 360 degrees.",
            2 * math.pi * turns: "That is the angle in radians. Give it in degrees.",
            180 * turns: "A whole turn is 360 degrees, not 180.",
            360_000 * turns: "Mind the units: a kilohertz times a microsecond is 0.001.",
        },
        within=0.06,
    )


@exercise(
    "How far to trust the score",
    "The runs on real chips tested four things: large gaps in score, small gaps, the level of the "
    "score, and its age.",
    "Which two layouts have scores that are far apart?",
    why="On real chips the score told bad placements from good ones, but it hardly ordered the "
    "good ones. It was also too hopeful, and it grew worse as the calibration aged.",
)
def trust_score(rng: SeededRandom) -> Question:
    best = rng.real(0.04, 0.06)
    scores = best, best + rng.real(0.002, 0.006), rng.real(0.25, 0.4)
    good, close_second, bad = names = rng.shuffled("ABC")
    wrong = {
        f"{good} does better than {close_second}": (
            "Their scores are close. Among good layouts, the score hardly told which did better.",
            "Trusted a small gap in score.",
        ),
        f"{good} fails in no more than {best:.1%} of the shots": (
            "The score is optimistic: real runs failed more often than it said.",
            "Trusted the level of the score.",
        ),
        "The scores will be as good a guide in two days": (
            "A chip drifts. A score that was two days old ranked the layouts less well.",
            "Trusted an old score.",
        ),
    }
    return choice(
        rng,
        "One circuit has these scores on three layouts, from today's calibration. Going by the "
        "runs on real chips in this lesson, which is the safest bet?",
        f"{close_second} does better than {bad}",
        {option: reply for option, (reply, _) in wrong.items()},
        {option: label for option, (_, label) in wrong.items()},
        listing="\n".join(
            f"layout {n}: {s:.3f}" for n, s in sorted(zip(names, scores, strict=True))
        ),
    )
