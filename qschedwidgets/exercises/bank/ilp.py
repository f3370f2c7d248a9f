"""Lesson 8: the integer linear program."""

from __future__ import annotations

from itertools import product
from typing import Any

from ...figures.style import Spec
from .. import solutions
from ..practice import (
    chip,
    draw,
    gap,
    random_layout,
)
from ..question import (
    Question,
    SeededRandom,
    choice,
    coding,
    exercise,
)


@exercise(
    6,
    "Write the zone constraint",
    "A layout that uses both ends of a coupler touches it once, and that is allowed.",
    "For each coupler, count the layouts that touch it, not the qubits. No count may pass 1.",
    why="Two layouts are within distance 1 exactly when both touch some coupler. So one short "
    "constraint for each coupler replaces one for each overlapping pair.",
)
def allowed(rng: SeededRandom) -> Question:
    def crowded(layouts: list[list[int]]) -> list[tuple[int, int]]:
        return [p for p in chip().couplers if sum(bool({*p} & {*own}) for own in layouts) > 1]

    def rule(got: Any, expected: bool, layouts: list[list[int]]) -> str | None:
        if got == expected:
            return None
        for a, b in crowded(layouts):
            return f"Two layouts touch coupler {a}–{b}."
        return "No coupler is touched by two layouts. One layout may use both of its ends."

    def picture(got: Any, layouts: list[list[int]]) -> Spec:
        return draw(*layouts, red=next(iter(crowded(layouts)), ()))

    cases = [
        ([random_layout(rng, size) for _ in range(n)],)
        for n, size, _ in product((1, 2, 3), (1, 2, 3), range(12))
    ]
    prompt = (
        "Write `allowed(layouts, couplers)`: True if no zone is touched by two layouts. The buffer "
        "is 1, so each coupler is a zone, and a layout touches it by using either of its qubits."
    )
    given = {"couplers": [list(pair) for pair in chip().couplers]}
    return coding(prompt, solutions.allowed, cases, rule, picture, given)


@exercise(
    6,
    "Find the flaw: the constraint",
    "The constraint is there whether or not B is chosen.",
    "Set B to 0. Can A and C both be 1?",
    why="A and C fit together, but the sum forbids them because each overlaps B, which is not "
    "even used. One constraint for each zone forbids exactly the overlapping pairs.",
)
def flaw_ilp(rng: SeededRandom) -> Question:
    while True:
        a, b, c = (random_layout(rng, 3) for _ in range(3))
        if gap(a, b) == gap(b, c) == 1 < gap(a, c):
            break
    return choice(
        rng,
        "The paper's ILP says, for each candidate: of it and all that overlap it, choose at most "
        "one. For B that is `A + B + C ≤ 1`. The buffer is 1. What goes wrong?",
        "It forbids A with C, which is a valid batch",
        {
            "It allows A with B, which overlap": "That sums to 2, so it is forbidden, rightly.",
            "It forbids B alone": "That sums to 1, which is allowed.",
            "It allows all three": "That sums to 3.",
        },
        pictures=lambda _: [draw(a, b, c)],
    )
