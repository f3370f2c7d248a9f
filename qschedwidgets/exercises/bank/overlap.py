"""Lesson 3: halos, boundaries and overlap."""

from __future__ import annotations

from itertools import product

from ...scheduling.paper.overlap import halo
from .. import solutions
from ..diagnosis import diagnosis_for
from ..practice import (
    chip,
    distance,
    gap,
    layouts_apart,
    neighbours,
    qubit_question,
    random_layout,
)
from ..question import Question, SeededRandom, choice, coding, exercise
from ..values import Case


@exercise(
    "Click the halo",
    "Distance counts couplers along the shortest path.",
    "Take every qubit one coupler from A, and then every qubit one coupler beyond those.",
    why="Layouts overlap when some distance is at most the buffer. With a buffer of 2, the qubits "
    "at distances 1 and 2 stay idle, and the next circuit may start at 3.",
)
def click_halo(rng: SeededRandom) -> Question:
    layout = random_layout(rng, 3)
    right = set(halo(chip(), layout, 2))

    def problem(picked: set[int]) -> str | None:
        for qubit in sorted(picked ^ right):
            if qubit in layout:
                return f"Qubit {qubit} belongs to A itself, so it is not idle."
            verdict = "must stay idle" if qubit in right else "is free for another circuit"
            return f"Qubit {qubit} is at distance {gap([qubit], layout)} from A, so it {verdict}."
        return None

    prompt = "The buffer is 2. Click the halo of layout A: the qubits round it that must stay idle."
    return qubit_question(prompt, [layout], right, problem)


def _pairs_of_layouts(rng: SeededRandom) -> list[Case]:
    """Layouts of unequal sizes, with their closest qubits first, last or between in the lists."""
    cases: list[Case] = []
    for sizes, apart in product(((3, 4), (5, 3)), range(4)):
        a, b = layouts_apart(rng, sizes, apart)
        a, b = sorted(a, key=lambda q: gap([q], b)), sorted(b, key=lambda q: gap([q], a))
        for i, j in ((0, 1), (1, 0), (2, 2)):
            pair = a[i:] + a[:i], b[j:] + b[:j]
            cases += [(*pair, buffer) for buffer in (apart - 1, apart, apart + 1) if buffer >= 0]
    return cases


@exercise(
    "Write the overlap test",
    "`distance[p][q]` counts the couplers between two qubits; it is 0 if they are the same.",
    "One pair with `distance[p][q] <= buffer` is enough.",
    why="With `<=`, a buffer of 0 forbids only sharing, and a buffer of 1 leaves one idle qubit. "
    "The paper's prose has `<`, but its algorithm and its experiments have `<=`.",
)
def overlap(rng: SeededRandom, edition: int) -> Question:
    cases: list[Case] = []
    for size, apart in product((1, 2, 4, 6), range(5)):
        pair = layouts_apart(rng, (size, size), apart)
        cases += [(*pair, buffer) for buffer in range(4)]
    if edition >= 3:
        cases += _pairs_of_layouts(rng)
    prompt = (
        "Write `overlap(a, b, buffer, distance)`. It returns True if layouts `a` and `b` are too "
        "close, and False if not. `distance[p][q]` is the distance between qubits p and q."
    )
    return coding(prompt, solutions.overlap, cases, {"distance": distance()})


@exercise(
    "Click the boundary",
    "Look at each of A's qubits in turn. Is any of its neighbours outside A?",
    "A qubit at a dead end, whose only neighbour is in the layout, is not on the boundary.",
    why="Any path out of a layout leaves through a qubit that has an outside neighbour. Only those "
    "can be closest to another layout.",
)
def click_boundary(rng: SeededRandom) -> Question:
    layout = random_layout(rng, 9)
    diagnosis = diagnosis_for(solutions.boundary, (layout, neighbours()))
    return qubit_question(
        "Click the boundary qubits of layout A.",
        [layout],
        diagnosis.expected,
        lambda picked: diagnosis.problem(sorted(picked)),
    )


def _junctions() -> list[int]:
    """The qubits that have three neighbours."""
    return [qubit for qubit, near in neighbours().items() if len(near) == 3]


@exercise(
    "Write the boundary",
    "`neighbours[q]` lists the qubits that are coupled to `q`.",
    "Keep `q` if `any(n not in layout for n in neighbours[q])`.",
    why="`any` stops at the first outside neighbour, so a qubit with two is still listed once.",
)
def boundary(rng: SeededRandom, edition: int) -> Question:
    cases = [(random_layout(rng, size),) for size in list(range(1, 12)) * 4]
    if edition >= 3:
        junction = rng.pick(_junctions())
        near = neighbours()[junction]
        # A junction with each neighbour outside in turn, and with none; layouts in no order.
        cases += [([junction, *(n for n in near if n != outside)],) for outside in (*near, None)]
        cases += [(rng.shuffled(random_layout(rng, size)),) for size in (4, 6, 9, 14, 20, 27)]
    prompt = (
        "Write `boundary(layout, neighbours)`. It returns a list of the layout's qubits that have "
        "a neighbour outside the layout."
    )
    return coding(prompt, solutions.boundary, cases, {"neighbours": neighbours()})


@exercise(
    "Write the fast overlap test",
    "There are two steps. First see whether the layouts share a qubit, which needs no distance.",
    "Then call `boundary(a, neighbours)` and `boundary(b, neighbours)`, and compare the distances "
    "between those two lists with the buffer.",
    why="If two layouts share no qubit, a shortest path from one to the other leaves the first at "
    "its boundary and enters the second at its boundary. If they do share one, that argument "
    "fails: one layout can lie deep inside the other. So the test for a shared qubit comes first.",
)
def fast_overlap(rng: SeededRandom) -> Question:
    cases = _pairs_of_layouts(rng)
    for radius in (1, 2, 3):
        centre = rng.pick(_junctions())
        around = [q for q in range(chip().num_qubits) if gap([q], [centre]) <= radius]
        cases += [([centre], around, radius - 1), (around, [centre], 0)]
        # The same layout, which has inner qubits, beside a single qubit at each distance.
        for apart in (1, 2):
            outside = [rng.pick([q for q in range(chip().num_qubits) if gap([q], around) == apart])]
            cases += [(around, outside, 1), (outside, around, 1)]
    # These two share an inner qubit, though neither holds the other and no boundary is shared.
    cases.append(([1, 4, 6, 7, 10], [6, 7, 4, 10, 12], 0))
    prompt = (
        "Write `fast_overlap(a, b, buffer, distance, neighbours)`. It returns True if the layouts "
        "share a qubit. Otherwise it does what `overlap` does, but measures only between the two "
        "boundaries, which it gets from your `boundary(layout, neighbours)`."
    )
    tables = {"distance": distance(), "neighbours": neighbours()}
    return coding(prompt, solutions.fast_overlap, cases, tables)


@exercise(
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
            "Line 2 should skip dead couplers": "A neighbour counts even if no gate can run.",
        },
        listing="1 for each qubit q of the layout:\n2   for each neighbour n of q:\n"
        "3     if n is outside the layout:\n4       add n to boundary",
    )
