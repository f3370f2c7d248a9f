"""The paper's Algorithm 3: the compatibility graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import rustworkx as rx

from ...base.errors import plural
from ...base.words import named_qubits
from ...device.model import Device
from ..layouts.candidates import Candidates
from ..layouts.finding import Layout
from .overlap import overlap_steps
from .steps import Step, last

GRAPH_CODE = (
    "make a vertex of each candidate",
    "for each pair of vertices u, v:",
    "  if they are one circuit's: skip",
    "  if their layouts overlap: skip",
    "  join them; weight ← cost(u) + cost(v)",
    "top ← the largest weight",
    "flip each weight: weight ← top − weight",
    "return the graph",
)


@dataclass(frozen=True)
class Vertex:
    """A circuit on one of its candidates. `option` counts them from the best."""

    circuit: int
    option: int
    layout: Layout
    area: float = 1.0

    @property
    def cost(self) -> float:
        """Score times area."""
        return self.layout.score * self.area

    @property
    def label(self) -> str:
        """The circuit's number and a letter for the candidate: "2a" is circuit 2 at its best."""
        letter = chr(ord("a") + self.option) if self.option < 26 else f".{self.option}"
        return f"{self.circuit}{letter}"


@dataclass(frozen=True)
class Edge:
    """Two vertices that can share a batch. `raw` is their summed cost."""

    u: int
    v: int
    raw: float


@dataclass(frozen=True)
class CompatibilityGraph:
    """Vertices, and edges in the order in which they were found."""

    vertices: tuple[Vertex, ...]
    edges: tuple[Edge, ...]

    @cached_property
    def top(self) -> float:
        """The largest raw weight."""
        return max((edge.raw for edge in self.edges), default=0.0)

    def weight(self, edge: Edge) -> float:
        """The flipped weight: the better the two layouts, the heavier the edge."""
        return self.top - edge.raw

    @cached_property
    def rustworkx(self) -> rx.PyGraph[Vertex, float]:
        """The graph, with flipped weights on its edges."""
        graph: rx.PyGraph[Vertex, float] = rx.PyGraph(multigraph=False)
        graph.add_nodes_from(self.vertices)
        graph.add_edges_from([(edge.u, edge.v, self.weight(edge)) for edge in self.edges])
        return graph

    def joined(self, u: int, v: int) -> bool:
        """Whether an edge joins two vertices."""
        return self.rustworkx.has_edge(u, v)

    @cached_property
    def components(self) -> tuple[tuple[int, ...], ...]:
        """The connected components, each as its vertices."""
        return tuple(sorted(tuple(sorted(c)) for c in rx.connected_components(self.rustworkx)))

    def labels(self, vertices: Sequence[int]) -> list[str]:
        """The labels of some vertices."""
        return [self.vertices[v].label for v in vertices]


@dataclass(frozen=True)
class GraphStep(Step):
    """`edges` counts those found so far. `clash` holds the qubits that keep a pair apart."""

    edges: int = 0
    pair: tuple[int, ...] = ()
    clash: tuple[int, ...] = ()
    graph: CompatibilityGraph | None = None


def vertices_of(candidates: Candidates) -> tuple[Vertex, ...]:
    """One vertex for each candidate of each circuit."""
    return tuple(
        Vertex(circuit, option, kind.layout(option), kind.area)
        for circuit in candidates.kind_of
        for kind in [candidates.kind(circuit)]
        for option in range(len(kind))
    )


def graph_steps(device: Device, vertices: Sequence[Vertex], buffer: int) -> Iterator[GraphStep]:
    """Algorithm 3. An edge joins candidates of different circuits that do not overlap."""
    edges: list[Edge] = []
    text = f"There are {plural(len(vertices), 'vertex')}: one for each candidate of each circuit."
    yield GraphStep(1, text, False)
    for (i, u), (j, v) in combinations(enumerate(vertices), 2):
        both = f"{u.label} and {v.label}"
        if u.circuit == v.circuit:
            text = f"{both} are both circuit {u.circuit}, which runs only once. No edge."
            yield GraphStep(3, text, False, len(edges), (i, j))
            continue
        verdict = last(overlap_steps(device, u.layout.qubits, v.layout.qubits, buffer))
        if verdict.shared:
            text = f"{both} both use {named_qubits(verdict.shared)}. No edge."
            yield GraphStep(4, text, False, len(edges), (i, j), verdict.shared)
        elif verdict.overlap:
            path = verdict.path
            text = (
                f"{both} are too close: qubits {path[0]} and {path[-1]} are "
                f"{plural(len(path) - 1, 'coupler')} apart, and the buffer is {buffer}. No edge."
            )
            yield GraphStep(4, text, False, len(edges), (i, j), path)
        else:
            edges.append(Edge(i, j, u.cost + v.cost))
            text = (
                f"{both} do not overlap, so an edge joins them. Their costs (score × area) add "
                f"up to {u.cost:.4f} + {v.cost:.4f} = {edges[-1].raw:.4f}."
            )
            yield GraphStep(5, text, True, len(edges), (i, j))
    graph = CompatibilityGraph(tuple(vertices), tuple(edges))
    heaviest: tuple[int, ...] = ()
    if edges:
        worst, best = max(edges, key=lambda e: e.raw), min(edges, key=lambda e: e.raw)
        text = f"The noisiest pair, {'–'.join(graph.labels([worst.u, worst.v]))}, has the largest"
        yield GraphStep(6, f"{text} weight: {graph.top:.4f}.", True, len(edges), (worst.u, worst.v))
        text = (
            f"Flipped, the best pair is the heaviest: {'–'.join(graph.labels([best.u, best.v]))} "
            f"weighs {graph.top:.4f} − {best.raw:.4f} = {graph.weight(best):.4f}."
        )
        yield GraphStep(7, text, True, len(edges), heaviest := (best.u, best.v))
    text = (
        f"The graph has {plural(len(edges), 'edge')} in "
        f"{plural(len(graph.components), 'component')}. Vertices that are all joined to one "
        "another, a clique, can run as one batch."
    ) + " The heaviest edge is lit." * bool(edges)
    yield GraphStep(8, text, True, len(edges), heaviest, graph=graph)


def build_graph(device: Device, vertices: Sequence[Vertex], buffer: int) -> CompatibilityGraph:
    """The graph, pair by pair. It is for small sets: the methods never build all the pairs."""
    graph = last(graph_steps(device, vertices, buffer)).graph
    assert graph is not None
    return graph
