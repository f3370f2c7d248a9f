"""Lesson 3: halos, boundaries and overlap."""

from __future__ import annotations

from itertools import product
from typing import Any

from ...figures.chip import Patch, chip_figure
from ...figures.style import Spec, colour
from ...scheduling.paper.overlap import halo
from .. import solutions
from ..practice import (
    chip,
    distance,
    draw,
    gap,
    neighbours,
    on_chip,
    qubit_question,
    random_layout,
)
from ..question import (
    Question,
    SeededRandom,
    choice,
    coding,
    exercise,
    is_list_of_ints,
)


@exercise(
    3,
    "Click the halo",
    "Distance counts couplers along the shortest path.",
    "Take every qubit one coupler from A, and then every qubit one coupler beyond those.",
    why="Layouts overlap when some distance is at most the buffer. With a buffer of 2, the qubits "
    "at distances 1 and 2 stay idle, and the next circuit may start at 3.",
)
def click_halo(rng: SeededRandom) -> Question:
    own = random_layout(rng, 3)
    right = set(halo(chip(), own, 2))

    def fault(picked: set[int]) -> str | None:
        for qubit in sorted(picked ^ right):
            if qubit in own:
                return f"Qubit {qubit} is A's own, so it is not idle."
            verdict = "must stay idle" if qubit in right else "is free for another circuit"
            return f"Qubit {qubit} is at distance {gap([qubit], own)} from A, so it {verdict}."
        return None

    return qubit_question(
        "The buffer is 2. Click the qubits that must stay idle round A.", [own], right, fault
    )


@exercise(
    3,
    "Write the overlap test",
    "`distance[p][q]` counts the couplers between two qubits; it is 0 if they are the same.",
    "One pair with `distance[p][q] <= buffer` is enough.",
    why="With `<=`, a buffer of 0 forbids only sharing, and a buffer of 1 leaves one idle qubit. "
    "The paper's prose has `<`, but its algorithm and its experiments have `<=`.",
)
def overlap(rng: SeededRandom) -> Question:
    def rule(got: Any, expected: bool, a: list[int], b: list[int], buffer: int) -> str | None:
        sign = "at most" if expected else "more than"
        text = f"The closest qubits are at distance {gap(a, b)}, which is {sign} the buffer."
        return None if got == expected else text

    def picture(got: Any, a: list[int], b: list[int], buffer: int) -> Spec:
        ends = min(product(a, b), key=lambda pair: distance()[pair[0]][pair[1]])
        patches = [Patch(a, colour(0), "a"), Patch(b, colour(1), "b")]
        return chip_figure(chip(), patches, path=chip().shortest_path(*ends))

    cases = []
    for size, apart in product((1, 2, 4, 6), range(5)):
        while gap(a := random_layout(rng, size), b := random_layout(rng, size)) != apart:
            pass
        cases += [(a, b, buffer) for buffer in range(4)]
    prompt = (
        "Write `overlap(a, b, buffer, distance)`: True if layouts `a` and `b` are too close. "
        "`distance[p][q]` is the distance between qubits p and q."
    )
    return coding(prompt, solutions.overlap, cases, rule, picture, {"distance": distance()})


def _boundary_rule(got: Any, expected: list[int], own: list[int]) -> str | None:
    if not is_list_of_ints(got):
        return "The boundary is a list of qubits."
    if outside := sorted({*got} - {*own}):
        return f"The boundary belongs to the layout, and qubit {outside[0]} does not."
    if inner := sorted({*got} - {*expected}):
        return f"Qubit {inner[0]} has no neighbour outside the layout."
    if missed := sorted({*expected} - {*got}):
        return f"Qubit {missed[0]} has a neighbour outside the layout, so it counts."
    return "Each qubit counts once." if len(got) > len(expected) else None


@exercise(
    3,
    "Click the boundary",
    "Look at each coloured qubit in turn. Is any of its neighbours uncoloured?",
    "A qubit at a dead end, whose only neighbour is in the layout, is not on the boundary.",
    why="Any path out of a layout leaves through a qubit that has an outside neighbour. Only those "
    "can be closest to another layout.",
)
def click_boundary(rng: SeededRandom) -> Question:
    own = random_layout(rng, 9)
    right = solutions.boundary(own, neighbours())
    prompt = "Click the boundary qubits of layout A."
    return qubit_question(
        prompt, [own], right, lambda picked: _boundary_rule([*picked], right, own)
    )


@exercise(
    3,
    "Write the boundary",
    "`neighbours[q]` lists the qubits that are coupled to `q`.",
    "Keep `q` if `any(n not in layout for n in neighbours[q])`.",
    why="`any` stops at the first outside neighbour, so a qubit with two is still listed once.",
)
def boundary(rng: SeededRandom) -> Question:
    def picture(got: Any, own: list[int]) -> Spec:
        return draw(own, red={*on_chip(got)} ^ {*solutions.boundary(own, neighbours())} or own)

    cases = [(random_layout(rng, size),) for size in list(range(1, 12)) * 4]
    prompt = "Write `boundary(layout, neighbours)`: the list of the layout's boundary qubits."
    given = {"neighbours": neighbours()}
    return coding(prompt, solutions.boundary, cases, _boundary_rule, picture, given)


@exercise(
    3,
    "Find the flaw: the boundary",
    "Run it in your head on a layout of one qubit.",
    "Is what it collects inside the layout, or outside?",
    why="The paper defines the boundary as qubits of the layout, but its Algorithm 1 collects "
    "their outside neighbours, with repeats. Distances would then come out too short.",
)
def flaw_boundary(rng: SeededRandom) -> Question:
    return choice(
        rng,
        "This follows the paper's Algorithm 1. What is wrong with it?",
        "Line 4 should add q, and only once",
        {
            "Line 1 should go over the whole chip": "Only the layout's qubits can be its boundary.",
            "Line 3 should test that n is inside": "That would find the qubits that face inwards.",
            "Line 2 should skip dead couplers": "Crosstalk can cross a coupler that runs no gates.",
        },
        listing="1 for each qubit q of the layout:\n2   for each neighbour n of q:\n"
        "3     if n is outside the layout:\n4       add n to boundary",
    )
