"""The paper's Algorithm 4: a maximal clique, grown from the heaviest edge."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...base.errors import plural
from ...base.words import listed
from .graph import CompatibilityGraph, Edge
from .steps import Step, last

CLIQUE_CODE = (
    "for each component of the graph:",
    "  for each edge, heaviest first:",
    "    new ← its ends not in the clique",
    "    if new is empty: skip",
    "    if new repeats a circuit: refuse",
    "    if new overlaps the clique: refuse",
    "    add new to the clique",
    "  keep the largest clique, then cheapest",
    "with no edge, take the cheapest vertex",
    "return the kept clique",
)


@dataclass(frozen=True)
class CliqueStep(Step):
    """`edge` got the `verdict`. `blocked` is a new end, and the member that keeps it out."""

    clique: tuple[int, ...] = ()
    edge: Edge | None = None
    verdict: str = ""
    blocked: tuple[int, ...] = ()


def obstacle(graph: CompatibilityGraph, clique: Sequence[int], new: int) -> int | None:
    """A member that keeps `new` out of a clique: its own circuit if that is there, else any."""
    circuit = graph.vertices[new].circuit
    strangers = [member for member in clique if not graph.joined(new, member)]
    return min(strangers, key=lambda m: graph.vertices[m].circuit != circuit, default=None)


def sorted_edges(graph: CompatibilityGraph) -> list[Edge]:
    """Heaviest first; of equals, the one with the cheaper ends."""
    keys = [(vertex.cost, vertex.option, vertex.circuit) for vertex in graph.vertices]
    return sorted(graph.edges, key=lambda e: (e.raw, sorted([keys[e.u], keys[e.v]])))


def _judge(graph: CompatibilityGraph, clique: tuple[int, ...], edge: Edge) -> CliqueStep:
    name = f"Edge {'–'.join(graph.labels([edge.u, edge.v]))} (weight {graph.weight(edge):.4f})"
    new = tuple(end for end in (edge.u, edge.v) if end not in clique)
    if not new:
        return CliqueStep(4, f"{name} is already inside the clique.", False, clique, edge, "inside")
    for end in new:
        member = obstacle(graph, clique, end)
        if member is not None:
            v, m = graph.vertices[end], graph.vertices[member]
            line, why = 6, f"{v.label} overlaps {m.label}"
            if v.circuit == m.circuit:
                line, why = 5, f"circuit {v.circuit} is already placed, as {m.label}"
            text = f"{name} is refused: {why}."
            return CliqueStep(line, text, False, clique, edge, why, (end, member))
    why = (
        f"{listed(graph.labels(new))} is joined to every member" if clique else "it is the heaviest"
    )
    return CliqueStep(7, f"{name} is accepted: {why}.", True, clique + new, edge, "accepted")


def clique_steps(graph: CompatibilityGraph) -> Iterator[CliqueStep]:
    """Algorithm 4. The largest clique wins, then the cheapest, and the answer is never empty."""

    def cost(clique: Sequence[int]) -> float:
        return sum(graph.vertices[v].cost for v in clique)

    best: tuple[int, ...] = ()
    home = {v: component for component in graph.components for v in component}
    edges_in: dict[tuple[int, ...], list[Edge]] = {}
    for edge in sorted_edges(graph):
        edges_in.setdefault(home[edge.u], []).append(edge)
    for number, (component, edges) in enumerate(edges_in.items(), start=1):
        text = (
            f"Component {number} of {len(edges_in)} has {plural(len(component), 'vertex')} and "
            f"{plural(len(edges), 'edge')}. Start with an empty clique, and sort the edges."
        )
        yield (step := CliqueStep(1, text, True))
        for edge in edges:
            yield (step := _judge(graph, step.clique, edge))
        found = step.clique
        better = (-len(found), cost(found)) < (-len(best), cost(best))
        text = f"No edge is left. This clique has {len(found)} circuits and costs {cost(found):.4f}"
        best = found if better else best
        yield CliqueStep(8, f"{text}: {'the best so far' if better else 'no better'}.", True, found)
    if not best:
        best = (min(range(len(graph.vertices)), key=lambda v: graph.vertices[v].cost),)
        text = (
            f"No two circuits fit together, so the cheapest, {graph.labels(best)[0]}, runs alone."
        )
        yield CliqueStep(9, text, True, best)
    text = f"The batch is {listed(graph.labels(best))}. No other vertex can join it."
    yield CliqueStep(10, text, True, best)


def greedy_clique(graph: CompatibilityGraph) -> tuple[int, ...]:
    """The vertices of the greedy batch."""
    return last(clique_steps(graph)).clique
