"""Lesson 2: scores, layouts and candidates."""

from __future__ import annotations

from typing import Any

from .. import solutions
from ..question import (
    DECIMALS,
    Question,
    SeededRandom,
    choice,
    close,
    coding,
    exercise,
    is_list_of_ints,
)


@exercise(
    2,
    "Write the score",
    "The circuit succeeds only if every operation does.",
    "Multiply the `1 - error` terms. The score is what is left of 1.",
    why="Errors are taken to be independent, so the chances of success multiply. Adding the "
    "errors is near enough when they are tiny, but can pass 1.",
)
def score(rng: SeededRandom) -> Question:
    def rule(got: Any, expected: float, errors: list[float]) -> str | None:
        if close(got, expected, DECIMALS):
            return None
        if close(got, sum(errors), DECIMALS):
            return "Errors do not add: the chances of success multiply."
        return "A score is the chance that at least one operation fails."

    cases = [([rng.real(0.001, 0.3) for _ in range(size)],) for size in list(range(1, 8)) * 3]
    return coding(
        "Write `score(errors)`, for a list of each operation's error.", solutions.score, cases, rule
    )


@exercise(
    2,
    "Predict the best layout",
    "Every operation is a chance to fail. Which error is met most often?",
    "For small errors, the score is close to their sum: gates × gate error + both readout errors.",
    why="The score counts each operation every time that it runs. In a deep circuit the couplers "
    "matter most, and in a shallow one the readout. So each circuit has its own best layout.",
)
def best_layout(rng: SeededRandom) -> Question:
    while True:
        gates = rng.integer(2, 14)
        rates = [(rng.real(0.004, 0.02), rng.real(0.005, 0.06)) for _ in range(3)]
        scores = [solutions.score([gate] * gates + [readout] * 2) for gate, readout in rates]
        best = scores.index(min(scores))
        if sorted(scores)[1] - min(scores) > 0.012 and rates[best][1] > min(r for _, r in rates):
            break
    lines = [
        f"{n}: coupler error {g:.3f}, readout error {r:.3f}"
        for n, (g, r) in zip("ABC", rates, strict=True)
    ]
    return choice(
        rng,
        f"A circuit has {gates} two-qubit gates, and then measures its two qubits. Which layout "
        "scores best?",
        f"Layout {'ABC'[best]}",
        {
            f"Layout {'ABC'[i]}": f"It scores {scores[i]:.3f}; another does better."
            for i in range(3)
            if i != best
        },
        {
            f"Layout {name}": "Chose the best readout, though the gates matter more."
            if readout == min(r for _, r in rates)
            else "Chose neither the best score nor the best readout."
            for name, (_, readout) in zip("ABC", rates, strict=True)
        },
        listing="\n".join(lines),
    )


@exercise(
    2,
    "Write the cut-off",
    "Epsilon is measured from the best score, which is the lowest.",
    "Keep position `i` when `scores[i] <= min(scores) + epsilon`.",
    why="Because the cut-off is relative, a deep circuit and a shallow one each keep their own "
    "best layouts, and epsilon 0 still keeps one.",
)
def candidates(rng: SeededRandom) -> Question:
    def rule(got: Any, expected: list[int], scores: list[float], epsilon: float) -> str | None:
        if is_list_of_ints(got) and sorted(got) == expected:
            return None
        return "A candidate scores no more than the lowest score plus epsilon. Give positions."

    # Sixty-fourths are exact in binary, so that no case hangs on rounding.
    cases = [
        ([rng.integer(2, 14) / 64 for _ in range(size)], rng.integer(0, 4) / 64)
        for size in list(range(1, 7)) * 6
    ]
    prompt = "Write `candidates(scores, epsilon)`: the positions of the layouts to keep."
    return coding(prompt, solutions.candidates, cases, rule)
