"""The paper's Algorithm 3: the compatibility graph."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from ...device.model import Device
from ..layouts.candidates import Candidates
from .compatibility import CompatibilityGraph, Edge, Vertex
from .narration import GraphStep
from .overlap import overlap_steps
from .steps import last

__all__ = [
    "GRAPH_CODE", "CompatibilityGraph", "Edge", "Vertex", "build_graph", "graph_steps",
    "vertices_of",
]  # fmt: skip

GRAPH_CODE = (
    "make a vertex of each candidate",
    "for each pair of vertices u, v:",
    "  if they are one circuit's: skip",
    "  if their layouts overlap: skip",
    "  join them; sum ← cost(u) + cost(v)",
    "top ← the largest sum",
    "for each edge: weight ← top − sum",
    "return the graph",
)


def graph_steps(device: Device, vertices: Sequence[Vertex], buffer: int) -> Iterator[GraphStep]:
    """Algorithm 3. An edge joins candidates of different circuits that do not overlap."""
    edges: list[Edge] = []
    yield GraphStep(1, False, vertices)
    for (i, u), (j, v) in combinations(enumerate(vertices), 2):
        if u.circuit == v.circuit:
            yield GraphStep(3, False, vertices, len(edges), (i, j))
        elif (
            test := last(overlap_steps(device, u.layout.qubits, v.layout.qubits, buffer))
        ).overlap:
            yield GraphStep(4, False, vertices, len(edges), (i, j), test)
        else:
            edges.append(Edge(i, j, u.cost + v.cost))
            yield GraphStep(5, True, vertices, len(edges), (i, j))
    graph = CompatibilityGraph(tuple(vertices), tuple(edges))
    heaviest: tuple[int, ...] = ()
    if edges:
        top, best = max(edges, key=lambda e: e.raw), min(edges, key=lambda e: e.raw)
        heaviest = best.u, best.v
        yield GraphStep(6, True, vertices, len(edges), (top.u, top.v), graph=graph)
        yield GraphStep(7, True, vertices, len(edges), heaviest, graph=graph)
    yield GraphStep(8, True, vertices, len(edges), heaviest, graph=graph)


def vertices_of(candidates: Candidates, whole: Candidates | None = None) -> tuple[Vertex, ...]:
    """One vertex for each candidate of each circuit.

    If the candidates are a part of `whole`, each vertex keeps the label that it has there.
    """
    choices = [
        (circuit, option)
        for circuit in candidates.type_index
        for option in range(len(candidates.type_of(circuit)))
    ]
    (in_whole,) = (whole or candidates).restated(candidates, [choices])
    vertices = []
    for (circuit, option), (_, rank) in zip(choices, in_whole, strict=True):
        circuit_type = candidates.type_of(circuit)
        layout = circuit_type.layout(option)
        vertices.append(Vertex(circuit, option, layout, circuit_type.area, rank))
    return tuple(vertices)


def build_graph(device: Device, vertices: Sequence[Vertex], buffer: int) -> CompatibilityGraph:
    """The graph, pair by pair. It is for small sets: the methods never build all the pairs."""
    graph = last(graph_steps(device, vertices, buffer)).graph
    assert graph is not None
    return graph
