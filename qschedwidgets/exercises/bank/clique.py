"""Lesson 5: the greedy clique."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from ...base.words import listed
from ...figures.graph import graph_figure
from ...figures.style import Spec
from ...scheduling.paper.clique import clique_steps, greedy_clique, sorted_edges
from .. import solutions
from ..practice import (
    draw_vertices,
    random_graph,
    vertex_question,
    why_joined,
)
from ..question import Question, SeededRandom, choice, coding, exercise
from ..values import Case


@exercise(
    "Predict the next step",
    "Go down the list, and stop at the first edge that would make the clique larger.",
    "Each new end must be joined to every vertex that is already in the clique.",
    why="Greedy never goes back. It takes the heaviest edge that still fits, and refuses heavier "
    "ones whose ends overlap a member or repeat a circuit.",
)
def next_edge(rng: SeededRandom) -> Question:
    while True:
        graph = random_graph(rng, 4, 2, (2, 4))
        judged = [(step, step.edge) for step in clique_steps(graph) if step.edge][:6]
        accepted = [i for i, (step, _) in enumerate(judged) if step.decisive]
        if (
            len(graph.components) == 1
            and len(judged) == 6
            and len(accepted) > 1
            and accepted[1] > 1
        ):
            break
    names = ["–".join(graph.labels([edge.u, edge.v])) for _, edge in judged]
    replies = {
        name: step.text if i < accepted[1] else "A heavier edge is accepted before this one."
        for i, (name, (step, _)) in enumerate(zip(names, judged, strict=True))
        if i not in accepted[:2]
    }
    weighed = [f"{n}  {graph.weight(e):.3f}" for n, (_, e) in zip(names, judged, strict=True)]
    start = judged[0][0].clique
    return choice(
        rng,
        "This is a new graph, of four other circuits. "
        f"Greedy has taken the heaviest edge, {names[0]}. Which edge does it accept next?",
        names[accepted[1]],
        replies,
        {
            name: f"Chose an edge that greedy {'refuses' if i < accepted[1] else 'meets later'}."
            for i, name in enumerate(names)
        },
        listing="Heaviest first:\n" + "\n".join(weighed),
        picture=lambda: graph_figure(graph, graph.edges, "plain", marked=start),
    )


# Small graphs, heaviest edge first, on which a near miss gives another clique than greedy does.
_TRAPS = (
    # One end of the second edge fits and the other does not, so the edge is refused whole.
    [(0, 1), (2, 3), (0, 4), (1, 4), (0, 2), (1, 2)],
    # Both ends of the second edge are new, and both fit.
    [(0, 1), (2, 3), (0, 4), (1, 4), (0, 2), (1, 2), (0, 3), (1, 3)],
    # The heaviest edge is in no triangle, though the graph has one.
    [(0, 1), (1, 2), (2, 3), (2, 4), (3, 4)],
    # Each later vertex is joined to all the members but one.
    [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (0, 4), (1, 4), (0, 5), (2, 5)],
)


def _abstract_graphs(rng: SeededRandom) -> list[Case]:
    """The traps, under two numberings each, and some dense graphs with their edges in any order."""
    graphs: list[list[list[int]]] = []
    for trap in _TRAPS:
        names = rng.shuffled(range(1 + max(map(max, trap))))
        for numbering in (names, [len(names) - 1 - name for name in names]):
            graphs.append([sorted([numbering[u], numbering[v]]) for u, v in trap])
    for size in (5, 6, 7) * 4:
        pairs = rng.shuffled(combinations(range(size), 2))
        graphs.append([list(pair) for pair in pairs[: len(pairs) * 3 // 4]])
    return [(edges,) for edges in graphs]


@exercise(
    "Write greedy",
    "Two vertices are joined if their pair is among the edges, in either order.",
    "For each edge, list its ends that are not yet in the clique. Add them only if every one is "
    "joined to every member.",
    why="The first edge always fits, as the clique is empty. After that an edge brings one new "
    "vertex or two, and it is all or nothing.",
)
def greedy(rng: SeededRandom, edition: int) -> Question:
    cases: list[Case] = []
    for circuits, candidates in [(2, 1), (3, 1), (2, 2), (3, 2), (4, 2), (5, 2)] * 6:
        graph = random_graph(rng, circuits, candidates, (2, 3))
        cases.append(([[edge.u, edge.v] for edge in sorted_edges(graph)],))
    if edition >= 3:
        cases += _abstract_graphs(rng)
    prompt = (
        "Write `greedy(edges)`. The edges `[u, v]` come heaviest first. Take each edge, whole or "
        "not at all, if the clique stays a clique. Return a list of the clique's vertices."
    )
    return coding(prompt, solutions.greedy, cases)


@exercise(
    "Beat greedy",
    "Greedy starts from the best pair. The best pair may leave no room for a third.",
    "Look for a triangle: three vertices, each joined to the other two.",
    why="Greedy's clique is maximal: nothing can be added to it. It need not be maximum: a clique "
    "that starts from a worse pair can be larger.",
)
def beat_greedy(rng: SeededRandom) -> Question:
    while True:
        graph = random_graph(rng, 4, 2, (4, 6))
        triples = combinations(range(8), 3)
        triangles = [t for t in triples if all(graph.joined(*e) for e in combinations(t, 2))]
        if triangles and len(greedy_pair := greedy_clique(graph)) == 2:
            break

    def problem(picked: set[int]) -> str | None:
        for u, v in combinations(sorted(picked), 2):
            if not graph.joined(u, v):
                return why_joined(graph, u, v)
        return None if len(picked) > 2 else "Greedy places two circuits. Place three or more."

    def pictures(picked: Sequence[int]) -> list[Spec]:
        shown = draw_vertices([graph.vertices[v] for v in picked])
        return [graph_figure(graph, graph.edges, "plain", marked=picked), shown]

    stop = f"In this new graph, greedy stops at {listed(graph.labels(greedy_pair))}."
    prompt = f"{stop} Click a larger clique."
    return vertex_question(prompt, graph, triangles[0], problem, pictures)


@exercise(
    "Find the flaw: the empty batch",
    "What does the worst edge weigh once the weights are flipped?",
    "Try a graph that has exactly one edge.",
    why="A lone edge is also the worst, so it weighs 0 and never beats the starting 0. The batch "
    "is empty, and the scheduler never ends. We keep the largest clique, then the cheapest.",
)
def flaw_greedy(rng: SeededRandom) -> Question:
    return choice(
        rng,
        "This follows the end of the paper's Algorithm 4. A clique's flipped weight is the sum of "
        "its edges' weights, and `top` is the largest such sum so far. When does the algorithm "
        "return an empty batch?",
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
