"""Lessons 1 to 3: sharing a chip, scores, boundaries and overlap."""

from __future__ import annotations

from itertools import product
from typing import Any

from ..base.words import named_qubits
from ..figures.chip import Patch, chip_figure
from ..figures.style import Spec, colour
from ..scheduling.paper.overlap import halo
from . import solutions
from .practice import chip, clicking, distance, draw, gap, layout, neighbours, on_chip
from .question import (
    DECIMALS,
    Dice,
    Question,
    choice,
    close,
    coding,
    exercise,
    is_list_of_ints,
    number,
)


@exercise(
    1,
    "Time saved",
    "A batch takes the same time whether it holds one circuit or several.",
    "Count the batches, packed and unpacked. The last batch may be only partly full.",
    why="Packed, the batches number circuits ÷ circuits per batch, rounded up. Each batch that is "
    "no longer needed saves one batch's time.",
)
def time_saved(dice: Dice) -> Question:
    each, seconds = dice.whole(3, 6), dice.whole(4, 15)
    circuits = each * dice.whole(3, 9) + dice.whole(1, each - 1)
    batches = circuits // each + 1
    return number(
        f"You have {circuits} circuits, and {each} fit in a batch. Any batch takes {seconds} "
        "seconds, even if it holds a single circuit. How many seconds does packing save?",
        (circuits - batches) * seconds,
        {
            (circuits - batches + 1) * seconds: "The circuits left over need a batch too.",
            batches * seconds: "That is the time that remains. How much is saved?",
        },
    )


@exercise(
    1,
    "Make room",
    "A buffer of 1 means at least one idle qubit between two circuits.",
    "Rule out the coloured qubits and their neighbours. Then find three in a row among the rest.",
    why="A circuit needs its qubits coupled to one another, and its distance from the others. "
    "Finding such room, on good qubits, is the scheduler's whole job.",
)
def make_room(dice: Dice) -> Question:
    while True:
        a, b, own = layout(dice, 5), layout(dice, 4), layout(dice, 3)
        if min(gap(a, b), gap(a + b, own)) > 1:
            break

    def fault(picked: set[int]) -> str | None:
        if len(picked) != 3:
            return f"The circuit needs 3 qubits, and you picked {len(picked)}."
        if near := sorted(q for q in picked if gap([q], a + b) <= 1):
            return f"No idle qubit separates {named_qubits(near)} from the other circuits."
        if not any(len(picked & {*neighbours()[q]}) == 2 for q in picked):
            return "The three qubits must be coupled in a row."
        return None

    prompt = (
        "A and B are placed. Click three coupled qubits for a third circuit, with a buffer of 1."
    )
    return clicking(prompt, [a, b], own, fault)


@exercise(
    2,
    "Predict the best layout",
    "Every operation is a chance to fail. Which error is met most often?",
    "For small errors, the score is close to their sum: gates × gate error + both readout errors.",
    why="The score counts each operation every time that it runs. In a deep circuit the couplers "
    "matter most, and in a shallow one the readout. So each circuit has its own best layout.",
)
def best_layout(dice: Dice) -> Question:
    while True:
        gates = dice.whole(2, 14)
        rates = [(dice.real(0.004, 0.02), dice.real(0.005, 0.06)) for _ in range(3)]
        scores = [solutions.score([gate] * gates + [readout] * 2) for gate, readout in rates]
        best = scores.index(min(scores))
        if sorted(scores)[1] - min(scores) > 0.012 and rates[best][1] > min(r for _, r in rates):
            break
    lines = [
        f"{n}: coupler error {g:.3f}, readout error {r:.3f}"
        for n, (g, r) in zip("ABC", rates, strict=True)
    ]
    return choice(
        dice,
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
    "Write the score",
    "The circuit succeeds only if every operation does.",
    "Multiply the `1 - error` terms. The score is what is left of 1.",
    why="Errors are taken to be independent, so the chances of success multiply. Adding the "
    "errors is near enough when they are tiny, but can pass 1.",
)
def score(dice: Dice) -> Question:
    def rule(got: Any, expected: float, errors: list[float]) -> str | None:
        if close(got, expected, DECIMALS):
            return None
        if close(got, sum(errors), DECIMALS):
            return "Errors do not add: the chances of success multiply."
        return "A score is the chance that at least one operation fails."

    cases = [([dice.real(0.001, 0.3) for _ in range(size)],) for size in list(range(1, 8)) * 3]
    return coding(
        "Write `score(errors)`, for a list of each operation's error.", solutions.score, cases, rule
    )


@exercise(
    2,
    "Write the cut-off",
    "Epsilon is measured from the best score, which is the lowest.",
    "Keep position `i` when `scores[i] <= min(scores) + epsilon`.",
    why="Because the cut-off is relative, a deep circuit and a shallow one each keep their own "
    "best layouts, and epsilon 0 still keeps one.",
)
def candidates(dice: Dice) -> Question:
    def rule(got: Any, expected: list[int], scores: list[float], epsilon: float) -> str | None:
        if is_list_of_ints(got) and sorted(got) == expected:
            return None
        return "A candidate scores no more than the lowest score plus epsilon. Give positions."

    # Sixty-fourths are exact in binary, so that no case hangs on rounding.
    cases = [
        ([dice.whole(2, 14) / 64 for _ in range(size)], dice.whole(0, 4) / 64)
        for size in list(range(1, 7)) * 6
    ]
    prompt = "Write `candidates(scores, epsilon)`: the positions of the layouts to keep."
    return coding(prompt, solutions.candidates, cases, rule)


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
def click_boundary(dice: Dice) -> Question:
    own = layout(dice, 9)
    right = solutions.boundary(own, neighbours())
    prompt = "Click the boundary qubits of layout A."
    return clicking(prompt, [own], right, lambda picked: _boundary_rule([*picked], right, own))


@exercise(
    3,
    "Click the halo",
    "Distance counts couplers along the shortest path.",
    "Take every qubit one coupler from A, and then every qubit one coupler beyond those.",
    why="Layouts overlap when some distance is at most the buffer. With a buffer of 2, the qubits "
    "at distances 1 and 2 stay idle, and the next circuit may start at 3.",
)
def click_halo(dice: Dice) -> Question:
    own = layout(dice, 3)
    right = set(halo(chip(), own, 2))

    def fault(picked: set[int]) -> str | None:
        for qubit in sorted(picked ^ right):
            if qubit in own:
                return f"Qubit {qubit} is A's own, so it is not idle."
            verdict = "must stay idle" if qubit in right else "is free for another circuit"
            return f"Qubit {qubit} is at distance {gap([qubit], own)} from A, so it {verdict}."
        return None

    return clicking(
        "The buffer is 2. Click the qubits that must stay idle round A.", [own], right, fault
    )


@exercise(
    3,
    "Find the flaw: the boundary",
    "Run it in your head on a layout of one qubit.",
    "Is what it collects inside the layout, or outside?",
    why="The paper defines the boundary as qubits of the layout, but its Algorithm 1 collects "
    "their outside neighbours, with repeats. Distances would then come out too short.",
)
def flaw_boundary(dice: Dice) -> Question:
    return choice(
        dice,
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


@exercise(
    3,
    "Write the boundary",
    "`neighbours[q]` lists the qubits that are coupled to `q`.",
    "Keep `q` if `any(n not in layout for n in neighbours[q])`.",
    why="`any` stops at the first outside neighbour, so a qubit with two is still listed once.",
)
def boundary(dice: Dice) -> Question:
    def picture(got: Any, own: list[int]) -> Spec:
        return draw(own, red={*on_chip(got)} ^ {*solutions.boundary(own, neighbours())} or own)

    cases = [(layout(dice, size),) for size in list(range(1, 12)) * 4]
    prompt = "Write `boundary(layout, neighbours)`: the list of the layout's boundary qubits."
    given = {"neighbours": neighbours()}
    return coding(prompt, solutions.boundary, cases, _boundary_rule, picture, given)


@exercise(
    3,
    "Write the overlap test",
    "`distance[p][q]` counts the couplers between two qubits; it is 0 if they are the same.",
    "One pair with `distance[p][q] <= buffer` is enough.",
    why="With `<=`, a buffer of 0 forbids only sharing, and a buffer of 1 leaves one idle qubit. "
    "The paper's prose has `<`, but its algorithm and its experiments have `<=`.",
)
def overlap(dice: Dice) -> Question:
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
        while gap(a := layout(dice, size), b := layout(dice, size)) != apart:
            pass
        cases += [(a, b, buffer) for buffer in range(4)]
    prompt = (
        "Write `overlap(a, b, buffer, distance)`: True if layouts `a` and `b` are too close. "
        "`distance[p][q]` is the distance between qubits p and q."
    )
    return coding(prompt, solutions.overlap, cases, rule, picture, {"distance": distance()})
