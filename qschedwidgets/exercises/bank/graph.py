"""Lesson 4: the compatibility graph."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import combinations, product
from typing import Any

from ...figures.graph import graph_figure
from ...figures.style import Spec
from .. import solutions
from ..practice import (
    distance,
    draw,
    draw_vertices,
    gap,
    random_graph,
    random_layout,
    vertex_question,
    why_joined,
)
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
    4,
    "Click the neighbours",
    "Clicking a vertex shows its layout on the chip, beside 0a's.",
    "An edge needs two things: another circuit, and an idle qubit in between.",
    why="An edge says that two candidates can share a batch. Two candidates of one circuit never "
    "can, however far apart they are.",
)
def click_neighbours(rng: SeededRandom) -> Question:
    while True:
        own = random_graph(rng, 3, 3)
        right = {v for v in range(9) if own.joined(0, v)}
        if 2 <= len(right) <= 4:
            break

    def pictures(picked: Sequence[int]) -> list[Spec]:
        shown = [own.vertices[v] for v in dict.fromkeys([0, *picked[-1:]])]
        return [graph_figure(own, (), marked=picked), draw_vertices(shown)]

    def fault(picked: set[int]) -> str | None:
        return next((why_joined(own, 0, v) for v in sorted((picked - {0}) ^ right)), None)

    prompt = (
        "The edges are hidden, and the buffer is 1. Pick every vertex that is joined to 0a. A "
        "click picks one and shows it beside 0a on the chip. If it does not belong, click it "
        "again. Red squares mark qubits that both use."
    )
    return vertex_question(prompt, own, sorted(right), fault, pictures)


@exercise(
    4,
    "Write the edges",
    "`itertools.combinations(range(len(vertices)), 2)` gives each pair once.",
    "Skip a pair if the circuits are the same, or if some distance is at most the buffer.",
    why="Both conditions are needed. Because one circuit's candidates are never joined, a clique "
    "holds each circuit at most once without any further rule.",
)
def edges(rng: SeededRandom) -> Question:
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
        ([(rng.integer(0, 2), random_layout(rng, rng.integer(1, 3))) for _ in range(size)], buffer)
        for size, buffer, _ in product((2, 3, 6), range(3), range(7))
    ]
    prompt = (
        "Write `edges(vertices, buffer, distance)`. Each vertex is `(circuit, qubits)`. Return a "
        "list of the joined pairs of positions, `[u, v]`. `distance[p][q]` is the distance "
        "between qubits p and q."
    )
    return coding(prompt, solutions.edges, cases, rule, picture, {"distance": distance()})


@exercise(
    4,
    "Write the edge weights",
    "First add up the two costs of each edge.",
    "Subtract each sum from the largest sum, so that the worst edge weighs 0.",
    why="Low cost is good, but greedy takes the heaviest edge first. Flipping about the largest "
    "sum reverses the order, and keeps every weight at 0 or more.",
)
def weights(rng: SeededRandom) -> Question:
    def rule(got: Any, expected: list[float], costs: list[float], pairs: Any) -> str | None:
        if not isinstance(got, list) or len(got) != len(expected):
            return "There is one weight for each edge, in the same order."
        flip = "A weight is the largest summed cost among the edges, less this edge's."
        return None if all(map(partial(close, within=DECIMALS), got, expected)) else flip

    cases = []
    for circuits in [2, 3, 4] * 6:
        own = random_graph(rng, circuits, rng.integer(1, 2))
        cases.append(([v.cost for v in own.vertices], [[e.u, e.v] for e in own.edges]))
    prompt = "Write `weights(costs, edges)`: the flipped weight of each edge `[u, v]`, in order."
    return coding(prompt, solutions.weights, cases, rule)


@exercise(
    4,
    "Find the flaw: the graph",
    "The overlap test has already been told the buffer. What is left for line 3 to do?",
    "In Python, `True` is 1 and `False` is 0. Try line 3 with a buffer of 1.",
    why="The overlap test has already used the buffer, and answers yes or no. The paper's "
    "Algorithm 3 compares that answer with the buffer again. An edge just needs a no.",
)
def flaw_graph(rng: SeededRandom) -> Question:
    return choice(
        rng,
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
