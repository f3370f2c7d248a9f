"""The paper's Algorithm 4: a maximal clique, grown from the heaviest edge."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .compatibility import CompatibilityGraph, Edge
from .narration import CliqueStep
from .steps import last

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


def clique_steps(graph: CompatibilityGraph) -> Iterator[CliqueStep]:
    """Algorithm 4. The largest clique wins, then the cheapest, and the answer is never empty."""
    best: tuple[int, ...] = ()
    for component, edges in _components(graph).items():
        clique: tuple[int, ...] = ()
        yield CliqueStep(1, True, graph, component=component)
        for edge in edges:
            new = tuple(end for end in (edge.u, edge.v) if end not in clique)
            blocks = [(v, m) for v in new if (m := obstacle(graph, clique, v)) is not None]
            if not new:
                yield CliqueStep(4, False, graph, clique, edge)
            elif blocks:
                repeats = len({graph.vertices[v].circuit for v in blocks[0]}) == 1
                yield CliqueStep(5 if repeats else 6, False, graph, clique, edge, blocks[0])
            else:
                clique += new
                yield CliqueStep(7, True, graph, clique, edge, new=new)
        better = (-len(clique), graph.cost(clique)) < (-len(best), graph.cost(best))
        best = clique if better else best
        yield CliqueStep(8, True, graph, clique, kept=better)
    if not best:
        best = (min(range(len(graph.vertices)), key=lambda v: graph.vertices[v].cost),)
        yield CliqueStep(9, True, graph, best)
    yield CliqueStep(10, True, graph, best)


def obstacle(graph: CompatibilityGraph, clique: Sequence[int], new: int) -> int | None:
    """A member that keeps `new` out of a clique: its own circuit if that is there, else any."""
    circuit = graph.vertices[new].circuit
    strangers = [member for member in clique if not graph.joined(new, member)]
    return min(strangers, key=lambda m: graph.vertices[m].circuit != circuit, default=None)


def sorted_edges(graph: CompatibilityGraph) -> list[Edge]:
    """Heaviest first; of equals, the one with the cheaper ends."""
    keys = [(vertex.cost, vertex.option, vertex.circuit) for vertex in graph.vertices]
    return sorted(graph.edges, key=lambda e: (e.raw, sorted([keys[e.u], keys[e.v]])))


def _components(graph: CompatibilityGraph) -> dict[tuple[int, ...], list[Edge]]:
    """The sorted edges of each component that has any, from the one with the heaviest."""
    home = {v: component for component in graph.components for v in component}
    edges_in: dict[tuple[int, ...], list[Edge]] = {}
    for edge in sorted_edges(graph):
        edges_in.setdefault(home[edge.u], []).append(edge)
    return edges_in


def greedy_clique(graph: CompatibilityGraph) -> tuple[int, ...]:
    """The vertices of the greedy batch."""
    return last(clique_steps(graph)).clique
