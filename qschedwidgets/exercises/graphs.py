"""Lessons 4 to 6: the compatibility graph, the greedy clique, the ILP and the bound."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, product
from typing import Any

from ..base.words import listed
from ..figures.graph import graph_figure
from ..figures.style import Spec
from ..scheduling.paper.clique import clique_steps, greedy_clique, sorted_edges
from ..scheduling.paper.graph import CompatibilityGraph
from . import solutions
from .practice import chip, distance, draw, draw_vertices, gap, graph, layout
from .question import (
    DECIMALS,
    Dice,
    Fault,
    Question,
    choice,
    close,
    coding,
    exercise,
    is_list_of_ints,
    number,
)


def _picking(
    prompt: str,
    own: CompatibilityGraph,
    solution: Sequence[int],
    fault: Callable[[set[int]], str | None],
    pictures: Callable[[Sequence[int]], list[Spec]],
    listing: str = "",
) -> Question:
    def judge(answer: Any) -> Fault | None:
        if not is_list_of_ints(answer) or not {*answer} <= {*range(len(own.vertices))}:
            return Fault("The answer is a list of the graph's vertices.")
        text = fault(set(answer))
        return Fault(text) if text else None

    return Question("vertices", prompt, sorted(solution), judge, pictures, listing)


def _relation(own: CompatibilityGraph, u: int, v: int) -> str:
    a, b = own.vertices[u], own.vertices[v]
    if a.circuit == b.circuit:
        return f"{a.label} and {b.label} are the same circuit, which runs only once."
    apart = gap(a.layout.qubits, b.layout.qubits)
    verdict = "so an edge joins them" if apart > 1 else "so they overlap"
    return f"{a.label} and {b.label} are at distance {apart} and the buffer is 1, {verdict}."


@exercise(
    4,
    "Click the neighbours",
    "Clicking a vertex shows its layout on the chip, beside 0a's.",
    "An edge needs two things: another circuit, and an idle qubit in between.",
    why="An edge says that two candidates can share a batch. Two candidates of one circuit never "
    "can, however far apart they are.",
)
def click_neighbours(dice: Dice) -> Question:
    while True:
        own = graph(dice, 3, 3)
        right = {v for v in range(9) if own.joined(0, v)}
        if 2 <= len(right) <= 4:
            break

    def pictures(picked: Sequence[int]) -> list[Spec]:
        shown = [own.vertices[v] for v in dict.fromkeys([0, *picked[-1:]])]
        return [graph_figure(own, (), marked=picked), draw_vertices(shown)]

    def fault(picked: set[int]) -> str | None:
        return next((_relation(own, 0, v) for v in sorted((picked - {0}) ^ right)), None)

    prompt = (
        "The edges are hidden, and the buffer is 1. Pick every vertex that is joined to 0a. A "
        "click picks one and shows it beside 0a on the chip. If it does not belong, click it "
        "again. Red squares mark qubits that both use."
    )
    return _picking(prompt, own, sorted(right), fault, pictures)


@exercise(
    4,
    "Find the flaw: the graph",
    "The overlap test has already been told the buffer. What is left for line 3 to do?",
    "In Python, `True` is 1 and `False` is 0. Try line 3 with a buffer of 1.",
    why="The overlap test has already used the buffer, and answers yes or no. The paper's "
    "Algorithm 3 compares that answer with the buffer again. An edge just needs a no.",
)
def flaw_graph(dice: Dice) -> Question:
    return choice(
        dice,
        "This is how the paper builds the graph. `overlap` is the test from the last lesson, "
        "which returns True or False. What is wrong?",
        "Line 3 compares a yes or no with a distance",
        {
            "Line 1 should include pairs from one circuit": "A circuit runs only once.",
            "Line 2 should leave the buffer out": "The test needs it, to know what is too close.",
            "Line 4 should subtract the costs": "A batch pays for both layouts, so they add.",
        },
        listing="1 for candidates u, v of different circuits:\n2   o ← overlap(u, v, buffer)\n"
        "3   if o ≥ buffer:\n4     join u and v, with weight cost(u) + cost(v)",
    )


@exercise(
    4,
    "Write the edge weights",
    "First add up the two costs of each edge.",
    "Subtract each sum from the largest sum, so that the worst edge weighs 0.",
    why="Low cost is good, but greedy takes the heaviest edge first. Flipping about the largest "
    "sum reverses the order, and keeps every weight at 0 or more.",
)
def weights(dice: Dice) -> Question:
    def rule(got: Any, expected: list[float], costs: list[float], pairs: Any) -> str | None:
        if not isinstance(got, list) or len(got) != len(expected):
            return "There is one weight for each edge, in the same order."
        flip = "A weight is the largest summed cost among the edges, less this edge's."
        return None if all(map(partial(close, within=DECIMALS), got, expected)) else flip

    cases = []
    for circuits in [2, 3, 4] * 6:
        own = graph(dice, circuits, dice.whole(1, 2))
        cases.append(([v.cost for v in own.vertices], [[e.u, e.v] for e in own.edges]))
    prompt = "Write `weights(costs, edges)`: the flipped weight of each edge `[u, v]`, in order."
    return coding(prompt, solutions.weights, cases, rule)


@exercise(
    4,
    "Write the edges",
    "`itertools.combinations(range(len(vertices)), 2)` gives each pair once.",
    "Skip a pair if the circuits are the same, or if some distance is at most the buffer.",
    why="Both conditions are needed. Because one circuit's candidates are never joined, a clique "
    "holds each circuit at most once without any further rule.",
)
def edges(dice: Dice) -> Question:
    def difference(got: Any, vertices: Any, buffer: int) -> list[tuple[int, ...]] | None:
        valid = [list(pair) for pair in combinations(range(len(vertices)), 2)]
        if not isinstance(got, list) or not all(
            is_list_of_ints(e) and sorted(e) in valid for e in got
        ):
            return None
        right = solutions.edges(vertices, buffer, distance())
        return sorted({tuple(sorted(e)) for e in got} ^ {*map(tuple, right)})

    def rule(got: Any, expected: Any, vertices: Any, buffer: int) -> str | None:
        wrong = difference(got, vertices, buffer)
        if wrong is None:
            return "An edge is a pair of two different positions in the list of vertices."
        for u, v in wrong:
            if vertices[u][0] == vertices[v][0]:
                return f"Vertices {u} and {v} are the same circuit, so no edge joins them."
            apart = gap(vertices[u][1], vertices[v][1])
            return (
                f"Vertices {u} and {v} are at distance {apart}; an edge needs more than {buffer}."
            )
        return "Each edge is listed once." if len(got) > len(expected) else None

    def picture(got: Any, vertices: Any, buffer: int) -> Spec:
        pair = (difference(got, vertices, buffer) or [(0, 1)])[0]
        return draw(*(vertices[v][1] for v in pair), tags=[str(v) for v in pair])

    cases = [
        ([(dice.whole(0, 2), layout(dice, dice.whole(1, 3))) for _ in range(size)], buffer)
        for size, buffer, _ in product((2, 3, 6), range(3), range(7))
    ]
    prompt = (
        "Write `edges(vertices, buffer, distance)`. Each vertex is `(circuit, qubits)`. Return a "
        "list of the joined pairs of positions, `[u, v]`. `distance[p][q]` is the distance "
        "between qubits p and q."
    )
    return coding(prompt, solutions.edges, cases, rule, picture, {"distance": distance()})


@exercise(
    5,
    "Predict the next step",
    "Go down the list, and stop at the first edge that would make the clique larger.",
    "Each new end must be joined to every vertex that is already in the clique.",
    why="Greedy never goes back. It takes the heaviest edge that still fits, and refuses heavier "
    "ones whose ends overlap a member or repeat a circuit.",
)
def next_edge(dice: Dice) -> Question:
    while True:
        own = graph(dice, 4, 2, (2, 4))
        judged = [(step, step.edge) for step in clique_steps(own) if step.edge][:6]
        accepted = [i for i, (step, _) in enumerate(judged) if step.decisive]
        if len(own.components) == 1 and len(judged) == 6 and len(accepted) > 1 and accepted[1] > 1:
            break
    names = ["–".join(own.labels([edge.u, edge.v])) for _, edge in judged]
    replies = {
        name: step.text if i < accepted[1] else "A heavier edge is accepted before this one."
        for i, (name, (step, _)) in enumerate(zip(names, judged, strict=True))
        if i not in accepted[:2]
    }
    start = judged[0][0].clique
    return choice(
        dice,
        f"Greedy has taken the heaviest edge, {names[0]}. Which edge does it accept next?",
        names[accepted[1]],
        replies,
        {
            name: f"Chose an edge that greedy {'refuses' if i < accepted[1] else 'meets later'}."
            for i, name in enumerate(names)
        },
        listing="Heaviest first:\n"
        + "\n".join(f"{n}  {own.weight(e):.3f}" for n, (_, e) in zip(names, judged, strict=True)),
        pictures=lambda _: [graph_figure(own, own.edges, "plain", marked=start)],
    )


@exercise(
    5,
    "Beat greedy",
    "Greedy starts from the best pair. The best pair may leave no room for a third.",
    "Look for a triangle: three vertices, each joined to the other two.",
    why="Greedy's clique is maximal: nothing can be added to it. It need not be maximum: a clique "
    "that starts from a worse pair can be larger.",
)
def beat_greedy(dice: Dice) -> Question:
    while True:
        own = graph(dice, 4, 2, (4, 6))
        triples = combinations(range(8), 3)
        triangles = [t for t in triples if all(own.joined(*e) for e in combinations(t, 2))]
        if triangles and len(theirs := greedy_clique(own)) == 2:
            break

    def fault(picked: set[int]) -> str | None:
        for u, v in combinations(sorted(picked), 2):
            if not own.joined(u, v):
                return _relation(own, u, v)
        return None if len(picked) > 2 else "Greedy places two circuits. Place three or more."

    def pictures(picked: Sequence[int]) -> list[Spec]:
        shown = draw_vertices([own.vertices[v] for v in picked])
        return [graph_figure(own, own.edges, "plain", marked=picked), shown]

    prompt = f"Greedy stops at {listed(own.labels(theirs))}. Click a larger clique."
    return _picking(prompt, own, triangles[0], fault, pictures)


@exercise(
    5,
    "Find the flaw: the empty batch",
    "What does the worst edge weigh once the weights are flipped?",
    "Try a graph that has exactly one edge.",
    why="A lone edge is also the worst, so it weighs 0 and never beats the starting 0. The batch "
    "is empty, and the scheduler never ends. We keep the largest clique, then the cheapest.",
)
def flaw_greedy(dice: Dice) -> Question:
    return choice(
        dice,
        "This follows the end of the paper's Algorithm 4. When does it return nothing?",
        "When the graph has exactly one edge",
        {
            "When the graph is a triangle of unequal edges": "Two of its edges weigh more than 0.",
            "When there are two components, with unequal edges": "One of them weighs more than 0.",
            "Never": "Think about what the worst edge weighs.",
        },
        listing="1 best ← empty; top ← 0\n2 for each component:\n3   grow its greedy clique\n"
        "4   if the clique's flipped weight > top:\n5     best ← clique; top ← its weight\n"
        "6 return best",
    )


@exercise(
    5,
    "Write greedy",
    "Two vertices are joined if their pair is among the edges, in either order.",
    "For each edge, list its ends that are not yet in the clique. Add them only if every one is "
    "joined to every member.",
    why="The first edge always fits, as the clique is empty. After that an edge brings one new "
    "vertex or two, and it is all or nothing.",
)
def greedy(dice: Dice) -> Question:
    graphs: dict[str, CompatibilityGraph] = {}
    cases = []
    for circuits, each in [(2, 1), (3, 1), (2, 2), (3, 2), (4, 2), (5, 2)] * 6:
        own = graph(dice, circuits, each, (2, 3))
        cases.append(([[edge.u, edge.v] for edge in sorted_edges(own)],))
        graphs[repr(cases[-1][0])] = own

    def rule(got: Any, expected: list[int], pairs: list[list[int]]) -> str | None:
        if not is_list_of_ints(got) or len({*got}) < len(got):
            return "A clique is a list of vertices, each once."
        for pair in combinations(sorted(got), 2):
            if list(pair) not in pairs:
                return f"No edge joins {pair[0]} and {pair[1]}, so that is not a clique."
        order = "Greedy accepts, in the order given, every edge that keeps it a clique."
        return None if sorted(got) == sorted(expected) else order

    def picture(got: Any, pairs: list[list[int]]) -> Spec:
        own = graphs[repr(pairs)].vertices
        chosen = [v for v in got if 0 <= v < len(own)][:8] if is_list_of_ints(got) else []
        return draw(*(own[v].layout.qubits for v in chosen), tags=[str(v) for v in chosen])

    def layouts(case: tuple[Any, ...]) -> list[tuple[int, ...]]:
        return [vertex.layout.qubits for vertex in graphs[repr(case[0])].vertices]

    prompt = "Write `greedy(edges)`. The edges `[u, v]` come heaviest first. Return the clique."
    return coding(prompt, solutions.greedy, cases, rule, picture, layouts=layouts)


@exercise(
    6,
    "Work out the bound",
    "How many of these circuits can touch the zone in one batch?",
    "A circuit that has even one candidate elsewhere might never touch it.",
    why="A zone serves one circuit in each batch. So the circuits that cannot avoid it need a "
    "batch each. The real bound puts prices on all the zones at once, by the same reasoning.",
)
def bound(dice: Dice) -> Question:
    wide, middle, small = dice.whole(2, 5), dice.whole(2, 6), dice.whole(3, 9)
    return number(
        "One zone is in demand. What is the largest lower bound on the batches that it proves?",
        wide + middle,
        {
            wide + middle + small: "The small circuits can go elsewhere.",
            wide + middle + small / 2: "The small circuits can go wholly elsewhere.",
            max(wide, middle): "Circuits of different sizes cannot share the zone either.",
        },
        listing=f"{wide} wide circuits: every candidate touches the zone\n"
        f"{middle} middling circuits: every candidate touches it\n"
        f"{small} small circuits: half of their candidates touch it",
    )


@exercise(
    6,
    "Find the flaw: the constraint",
    "The constraint is there whether or not B is chosen.",
    "Set B to 0. Can A and C both be 1?",
    why="A and C fit together, but the sum forbids them because each overlaps B, which is not "
    "even used. One constraint for each zone forbids exactly the overlapping pairs.",
)
def flaw_ilp(dice: Dice) -> Question:
    while True:
        a, b, c = (layout(dice, 3) for _ in range(3))
        if gap(a, b) == gap(b, c) == 1 < gap(a, c):
            break
    return choice(
        dice,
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


@exercise(
    6,
    "Write the zone constraint",
    "A layout that uses both ends of a coupler touches it once, and that is allowed.",
    "For each coupler, count the layouts that touch it, not the qubits. No count may pass 1.",
    why="Two layouts are within distance 1 exactly when both touch some coupler. So one short "
    "constraint for each coupler replaces one for each overlapping pair.",
)
def allowed(dice: Dice) -> Question:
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
        ([layout(dice, size) for _ in range(n)],)
        for n, size, _ in product((1, 2, 3), (1, 2, 3), range(12))
    ]
    prompt = (
        "Write `allowed(layouts, couplers)`: True if no zone is touched by two layouts. The buffer "
        "is 1, so each coupler is a zone, and a layout touches it by using either of its qubits."
    )
    given = {"couplers": [list(pair) for pair in chip().couplers]}
    return coding(prompt, solutions.allowed, cases, rule, picture, given)
