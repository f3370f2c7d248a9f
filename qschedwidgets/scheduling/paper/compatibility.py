"""The compatibility graph as data: candidates, and which of them can share a batch."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from string import ascii_lowercase

import rustworkx as rx

from ..layouts.finding import Layout


def candidate_label(circuit: int, rank: int) -> str:
    """The circuit's number, then letters that count from its best layout: a to z, aa, ab, ..."""
    letters, rank = "", rank + 1
    while rank:
        rank, digit = divmod(rank - 1, 26)
        letters = ascii_lowercase[digit] + letters
    return f"{circuit}{letters}"


@dataclass(frozen=True)
class Vertex:
    """A circuit on one of its candidates.

    Attributes:
        option: The candidate's position among those of its circuit in this graph.
        rank: Its position among all its circuit's candidates, if the graph holds only some.
    """

    circuit: int
    option: int
    layout: Layout
    area: float = 1.0
    rank: int | None = None

    @property
    def cost(self) -> float:
        """Score times area."""
        return self.layout.score * self.area

    @property
    def label(self) -> str:
        """The circuit's number and a letter for the candidate: "2a" is circuit 2 at its best."""
        return candidate_label(self.circuit, self.option if self.rank is None else self.rank)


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

    def cost(self, vertices: Sequence[int]) -> float:
        """The summed cost of some vertices."""
        return sum(self.vertices[v].cost for v in vertices)
