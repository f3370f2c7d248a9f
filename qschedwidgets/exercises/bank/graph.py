"""Lesson 4: the compatibility graph."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from ...figures.graph import graph_figure
from ...figures.style import Spec
from .. import solutions
from ..practice import (
    distance,
    draw_vertices,
    layouts_apart,
    random_graph,
    random_layout,
    vertex_question,
    why_joined,
)
from ..question import Question, SeededRandom, choice, coding, exercise, number


@exercise(
    "Find the edges of a vertex",
    "Clicking a vertex shows its layout on the chip, beside 0a's.",
    "An edge needs two things: the circuits differ, and an idle qubit lies between them.",
    why="An edge says that two candidates can share a batch. Two candidates of one circuit never "
    "can, however far apart they are.",
)
def click_neighbours(rng: SeededRandom) -> Question:
    while True:
        graph = random_graph(rng, 3, 3)
        right = {v for v in range(9) if graph.joined(0, v)}
        if 2 <= len(right) <= 4:
            break

    def pictures(picked: Sequence[int]) -> list[Spec]:
        shown = [graph.vertices[v] for v in dict.fromkeys([0, *picked[-1:]])]
        return [graph_figure(graph, (), marked=picked), draw_vertices(shown)]

    def problem(picked: set[int]) -> str | None:
        return next((why_joined(graph, 0, v) for v in sorted((picked - {0}) ^ right)), None)

    prompt = (
        "Here are three new circuits, whose candidates are placed at random and may coincide. "
        "The edges are hidden, and the buffer is 1. Pick every vertex that is joined to 0a. A "
        "click picks one and shows it beside 0a on the chip. If it does not belong, click it "
        "again. Red squares mark qubits that both use."
    )
    return vertex_question(prompt, graph, sorted(right), problem, pictures)


@exercise(
    "Write the edges",
    "`itertools.combinations(range(len(vertices)), 2)` gives each pair once.",
    "Skip a pair if the circuits are the same, or if some distance is at most the buffer.",
    why="Both conditions are needed. Because one circuit's candidates are never joined, a clique "
    "holds each circuit at most once without any further rule.",
)
def edges(rng: SeededRandom, edition: int) -> Question:
    cases = [
        ([(rng.integer(0, 2), random_layout(rng, rng.integer(1, 3))) for _ in range(size)], buffer)
        for size, buffer, _ in product((2, 3, 6), range(3), range(7))
    ]
    if edition >= 3:
        for apart in range(4):
            a, b = layouts_apart(rng, (3, 4), apart)
            # Each layout serves two circuits, and each list of qubits comes in both orders.
            vertices = [(0, a), (1, b[::-1]), (0, b), (1, a[::-1]), (2, rng.shuffled(b))]
            cases += [(vertices, buffer) for buffer in {max(0, apart - 1), apart}]
    prompt = (
        "Write `edges(vertices, buffer, distance)`. Each vertex is `(circuit, qubits)`. Return a "
        "list of the joined pairs of positions, `[u, v]`. `distance[p][q]` is the distance "
        "between qubits p and q."
    )
    return coding(prompt, solutions.edges, cases, {"distance": distance()})


@exercise(
    "Weigh an edge by hand",
    "A circuit's area is its qubits times its routed depth. Its size is that area divided by the "
    "largest area.",
    "Each end costs its score times its size. Add the two costs, and subtract the sum from the "
    "costliest pair's cost.",
    why="Each end costs its score times its size, and the pair costs the sum. Subtracting that "
    "from the costliest pair's cost flips the order, so the cheapest pair is the heaviest edge.",
)
def edge_weight(rng: SeededRandom) -> Question:
    widths, depths = (3, 4), (rng.integer(15, 22), rng.integer(20, 28))
    scores, largest = (rng.real(0.04, 0.07), rng.real(0.07, 0.1)), 5 * rng.integer(28, 36)
    cost = sum(s * w * d / largest for s, w, d in zip(scores, widths, depths, strict=True))
    costliest = rng.real(0.23, 0.28)
    rows = zip(("0a", "1b"), scores, widths, depths, strict=True)
    table = [f"{label:9}  {s:.3f}  {w:6}  {d:12}" for label, s, w, d in rows]
    return number(
        "These two candidates are from a new set of circuits. "
        f"An edge joins them. The largest area of any circuit is {largest}, and "
        f"the costliest pair in the graph costs {costliest:.3f}. What is the flipped weight of "
        "this edge? Give three decimals.",
        round(costliest - cost, 4),
        {
            cost: "That is what the pair costs. Now subtract it from the costliest pair's cost.",
            costliest - sum(scores): "That leaves out the sizes. A cost is a score times a size.",
            cost - costliest: "Subtract the other way round. A weight is never below zero.",
            costliest - cost * largest: "Divide each area by the largest area, to get its size.",
        },
        within=0.0016,  # allows for rounding each cost to three decimals on the way
        listing="\n".join(["candidate  score  qubits  routed depth", *table]),
    )


@exercise(
    "Write the edge weights",
    "First add up the two costs of each edge.",
    "Subtract each sum from the largest sum, so that the worst edge weighs 0.",
    why="Low cost is good, but greedy takes the heaviest edge first. Flipping about the largest "
    "sum reverses the order, and keeps every weight at 0 or more.",
)
def weights(rng: SeededRandom, edition: int) -> Question:
    cases = []
    for circuits in [2, 3, 4] * 6:
        graph = random_graph(rng, circuits, rng.integer(1, 2))
        cases.append(([v.cost for v in graph.vertices], [[e.u, e.v] for e in graph.edges]))
    if edition >= 3:
        low, middle, high = (rng.real(least, least + 0.03) for least in (0.02, 0.06, 0.15))
        # The two costliest vertices are not joined, the costliest edge is in the middle, two edges
        # tie, and the costliest vertex of all has no edge.
        costs = [low, middle, high, high, 0.3]
        cases.append((costs, [[0, 1], [0, 2], [1, 2], [0, 3]]))
    prompt = (
        "Write `weights(costs, edges)`. `costs[v]` is the cost of vertex v. Return a list with the "
        "flipped weight of each edge `[u, v]`, in the order of the edges."
    )
    return coding(prompt, solutions.weights, cases)


@exercise(
    "Find the flaw: the graph",
    "The overlap test has already been told the buffer. What is left for line 3 to do?",
    "In Python, `True` is 1 and `False` is 0. Try line 3 with a buffer of 1.",
    why="The overlap test has already used the buffer, and answers yes or no. The paper's "
    "Algorithm 3 compares that answer with the buffer again. At a buffer of 1, it then joins "
    "exactly the pairs that do overlap. An edge needs only a no.",
)
def flaw_graph(rng: SeededRandom) -> Question:
    return choice(
        rng,
        "This is how the paper builds the graph. `overlap` is the test from the last lesson, "
        "which returns True or False. The weights are flipped later. What is wrong?",
        "Line 3 compares a yes or no with a distance",
        {
            "Line 1 should include pairs from one circuit": "A circuit runs only once.",
            "Line 2 should leave the buffer out": "The test needs it, to know what is too close.",
            "Line 4 should subtract the costs": "A batch pays for both layouts, so they add.",
        },
        listing="1 for candidates u, v of different circuits:\n2   o ← overlap(u, v, buffer)\n"
        "3   if o ≥ buffer:\n4     join u and v, with weight cost(u) + cost(v)",
    )
