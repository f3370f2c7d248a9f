"""Lesson 5: the greedy clique."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any

from ...base.words import listed
from ...figures.graph import graph_figure
from ...figures.style import Spec
from ...scheduling.paper.clique import clique_steps, greedy_clique, sorted_edges
from ...scheduling.paper.graph import CompatibilityGraph
from .. import solutions
from ..practice import (
    draw,
    draw_vertices,
    random_graph,
    vertex_question,
    why_joined,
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
    5,
    "Predict the next step",
    "Go down the list, and stop at the first edge that would make the clique larger.",
    "Each new end must be joined to every vertex that is already in the clique.",
    why="Greedy never goes back. It takes the heaviest edge that still fits, and refuses heavier "
    "ones whose ends overlap a member or repeat a circuit.",
)
def next_edge(rng: SeededRandom) -> Question:
    while True:
        own = random_graph(rng, 4, 2, (2, 4))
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
        rng,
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
    "Write greedy",
    "Two vertices are joined if their pair is among the edges, in either order.",
    "For each edge, list its ends that are not yet in the clique. Add them only if every one is "
    "joined to every member.",
    why="The first edge always fits, as the clique is empty. After that an edge brings one new "
    "vertex or two, and it is all or nothing.",
)
def greedy(rng: SeededRandom) -> Question:
    graphs: dict[str, CompatibilityGraph] = {}
    cases = []
    for circuits, each in [(2, 1), (3, 1), (2, 2), (3, 2), (4, 2), (5, 2)] * 6:
        own = random_graph(rng, circuits, each, (2, 3))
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
    5,
    "Beat greedy",
    "Greedy starts from the best pair. The best pair may leave no room for a third.",
    "Look for a triangle: three vertices, each joined to the other two.",
    why="Greedy's clique is maximal: nothing can be added to it. It need not be maximum: a clique "
    "that starts from a worse pair can be larger.",
)
def beat_greedy(rng: SeededRandom) -> Question:
    while True:
        own = random_graph(rng, 4, 2, (4, 6))
        triples = combinations(range(8), 3)
        triangles = [t for t in triples if all(own.joined(*e) for e in combinations(t, 2))]
        if triangles and len(theirs := greedy_clique(own)) == 2:
            break

    def fault(picked: set[int]) -> str | None:
        for u, v in combinations(sorted(picked), 2):
            if not own.joined(u, v):
                return why_joined(own, u, v)
        return None if len(picked) > 2 else "Greedy places two circuits. Place three or more."

    def pictures(picked: Sequence[int]) -> list[Spec]:
        shown = draw_vertices([own.vertices[v] for v in picked])
        return [graph_figure(own, own.edges, "plain", marked=picked), shown]

    prompt = f"Greedy stops at {listed(own.labels(theirs))}. Click a larger clique."
    return vertex_question(prompt, own, triangles[0], fault, pictures)


@exercise(
    5,
    "Find the flaw: the empty batch",
    "What does the worst edge weigh once the weights are flipped?",
    "Try a graph that has exactly one edge.",
    why="A lone edge is also the worst, so it weighs 0 and never beats the starting 0. The batch "
    "is empty, and the scheduler never ends. We keep the largest clique, then the cheapest.",
)
def flaw_greedy(rng: SeededRandom) -> Question:
    return choice(
        rng,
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
