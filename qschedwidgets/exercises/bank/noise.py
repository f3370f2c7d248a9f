"""Lesson 7: noise, fidelity and idle time."""

from __future__ import annotations

import math
from itertools import product

from .. import solutions
from ..practice import (
    random_counts,
)
from ..question import Question, SeededRandom, coding, exercise, number


@exercise(
    "Write the fidelity",
    "Turn the counts into fractions first. An outcome that is missing has chance 0.",
    "Add up `sqrt(p * q)` over the outcomes, and then square the sum.",
    why="If a circuit has one ideal outcome, its fidelity is the fraction of shots that gave it. "
    "That is why mirrored circuits are handy: their fidelity is their share of all zeros.",
)
def fidelity(rng: SeededRandom, edition: int) -> Question:
    cases = []
    for width, size, _ in product((1, 2, 3), (1, 2, 4), range(3)):
        keys = list(random_counts(rng, width, size))
        cases.append((random_counts(rng, width, 5), dict.fromkeys(keys, 1 / len(keys))))
    if edition >= 3:
        few, many = rng.integer(5, 20), rng.integer(60, 90)
        # Unequal ideal chances, in another order than the counts, with outcomes that either lacks.
        cases += [
            ({"0": many, "1": few}, {"1": 0.25, "0": 0.75}),
            ({"00": few, "01": few, "11": many}, {"11": 0.5, "10": 0.375, "00": 0.125}),
            ({"01": many}, {"10": 1.0}),
        ]
    prompt = (
        "Write `fidelity(counts, ideal)`. `ideal` has the chance of each outcome without noise. "
        "Return the Hellinger fidelity of the counts to those chances."
    )
    return coding(prompt, solutions.fidelity, cases)


@exercise(
    "The size of shot noise",
    "A fraction F of N shots has a standard error of √(F (1 − F) / N).",
    "A 95% interval reaches 1.96 standard errors each way.",
    why="At a few thousand shots, the interval is about as wide as the loss from packing. Halving "
    "it takes four times the shots.",
)
def shot_noise(rng: SeededRandom) -> Question:
    value, shots = rng.real(0.65, 0.9, 2), 100 * rng.integer(5, 20)
    error = math.sqrt(value * (1 - value) / shots)
    return number(
        f"A mirrored circuit has a fidelity of {value} over {shots} shots. How far does its 95% "
        "interval reach on each side? Give three decimals.",
        round(1.96 * error, 4),
        {error: "That is one standard error.", 3.92 * error: "That is the whole width."},
        within=0.0011,
    )


@exercise(
    "The price of waiting",
    "The qubit waits from the end of its own gate until the measurement starts.",
    "A 1 survives a wait of t with chance `exp(-t / T1)`. Both times must be in the same unit.",
    why="No gate touches the qubit while it waits, so a score that counts only gates and readouts "
    "misses this loss. `idle=True` counts it.",
)
def idle_wait(rng: SeededRandom) -> Question:
    gates, length, t1 = rng.integer(20, 40), rng.pick([400, 500, 600]), 10 * rng.integer(6, 14)
    wait = gates * length / 1000
    return number(
        f"After its last gate a qubit holds a 1. It then waits while {gates} gates of {length} ns "
        f"run, one after another, elsewhere in its circuit. Its T1 is {t1} µs. What is the chance "
        "that it has decayed to 0 by the time it is measured? Give three decimals.",
        round(1 - math.exp(-wait / t1), 4),
        {
            math.exp(-wait / t1): "That is the chance that it is still 1.",
            wait / t1: "That is t / T1, which is near enough only for a much shorter wait.",
            1 - math.exp(-length / 1000 / t1): "That is the wait for one gate.",
            1: "A microsecond is 1,000 nanoseconds.",
        },
        within=0.0011,
    )
