"""The facts that each step of the paper's algorithms holds, and the sentence that tells them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ...base.errors import plural
from ...base.words import listed, named_qubits
from ...device.model import Device
from .compatibility import CompatibilityGraph, Edge, Vertex
from .steps import Moment


@dataclass(frozen=True)
class BoundaryStep(Moment):
    """`qubit` and its `neighbour` are being looked at; `inner` qubits were found not to count."""

    device: Device = field(repr=False, compare=False)
    layout: Collection[int]
    boundary: tuple[int, ...] = ()
    inner: tuple[int, ...] = ()
    qubit: int | None = None
    neighbour: int | None = None

    @property
    def text(self) -> str:
        """What just happened, and why."""
        q, n = self.qubit, self.neighbour
        if self.line == 1:
            return f"The layout has {named_qubits(self.layout)}. Which face the outside?"
        if q is None:
            share = f"{len(self.boundary)} of the {len(self.layout)}"
            return f"The boundary is {named_qubits(self.boundary)}: {share}."
        if n is None:
            return f"Look at qubit {q}. It is coupled to {named_qubits(self.device.neighbours[q])}."
        if q in self.boundary:
            return f"Neighbour {n} is outside the layout, so qubit {q} is on the boundary."
        inside = f"Neighbour {n} is inside the layout"
        if q in self.inner:
            return f"{inside}, and none is left: qubit {q} is not on the boundary."
        return f"{inside}."


@dataclass(frozen=True)
class OverlapStep(Moment):
    """`path` joins the pair just measured. `overlap` is None until the verdict."""

    buffer: int
    boundaries: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())
    path: tuple[int, ...] = ()
    shared: tuple[int, ...] = ()
    compared: int = 0
    overlap: bool | None = None

    @property
    def text(self) -> str:
        """What just happened, and why."""
        (a, b), path, buffer = self.boundaries, self.path, self.buffer
        if self.shared:
            return f"Both use {named_qubits(self.shared)}, so they overlap at any buffer."
        if self.line == 1:
            return "A and B share no qubit. But are they far enough apart?"
        if self.line == 2:
            return (
                f"A path from A to B must cross both boundaries: {listed(a)} for A; "
                f"{listed(b)} for B."
            )
        if self.line == 6 and not path:
            return "No pair is too close, so the layouts do not overlap."
        if self.line == 6:
            return (
                f"The closest qubits, {path[0]} and {path[-1]}, have "
                f"{plural(len(path) - 2, 'idle qubit')} between them, and the buffer asks for "
                f"{buffer}. The layouts do not overlap."
            )
        i, j = divmod(self.compared - 1, len(b))
        if not path:
            return f"No path joins {a[i]} to {b[j]}."
        apart = f"Qubits {a[i]} and {b[j]} are {plural(len(path) - 1, 'coupler')} apart"
        if self.overlap:
            return f"{apart}, and {len(path) - 1} ≤ {buffer}, the buffer. The layouts overlap."
        return f"{apart}. That distance is more than the buffer of {buffer}, so they are clear."


@dataclass(frozen=True)
class GraphStep(Moment):
    """`edges` counts those found so far. `test` is the overlap that keeps the `pair` apart."""

    vertices: Sequence[Vertex] = field(repr=False)
    edges: int = 0
    pair: tuple[int, ...] = ()
    test: OverlapStep | None = None
    graph: CompatibilityGraph | None = field(default=None, repr=False)

    @property
    def clash(self) -> tuple[int, ...]:
        """The qubits that the pair shares, or else the path that is too short."""
        return (self.test.shared or self.test.path) if self.test else ()

    @property
    def text(self) -> str:
        """What just happened, and why."""
        if self.graph:
            return self._of_the_whole(self.graph)
        if not self.pair:
            count = plural(len(self.vertices), "vertex")
            return f"There are {count}: one for each candidate of each circuit."
        u, v = (self.vertices[end] for end in self.pair)
        both = f"{u.label} and {v.label}"
        if u.circuit == v.circuit:
            return f"{both} are both circuit {u.circuit}, which runs only once. No edge."
        if not self.test:
            return (
                f"{both} do not overlap, so an edge joins them. Their costs (score × size) add "
                f"up to {u.cost:.4f} + {v.cost:.4f} = {u.cost + v.cost:.4f}."
            )
        if self.test.shared:
            return f"{both} both use {named_qubits(self.test.shared)}. No edge."
        path, buffer = self.test.path, self.test.buffer
        return (
            f"{both} are too close: qubits {path[0]} and {path[-1]} are "
            f"{plural(len(path) - 1, 'coupler')} apart, and the buffer is {buffer}. No edge."
        )

    def _of_the_whole(self, graph: CompatibilityGraph) -> str:
        name, raw = "–".join(graph.labels(self.pair)), graph.cost(self.pair)
        if self.line == 6:
            return f"The costliest pair is {name}, whose costs add up to {graph.top:.4f}."
        if self.line == 7:
            return (
                f"Subtract each pair's cost from that. The cheapest pair, {name}, is then the "
                f"heaviest: it weighs {graph.top:.4f} − "
                f"{raw:.4f} = {graph.top - raw:.4f}."
            )
        whole = (
            f"The graph has {plural(self.edges, 'edge')} in "
            f"{plural(len(graph.components), 'component')}. Vertices that are all joined to one "
            "another, a clique, can run as one batch."
        )
        return f"{whole} The heaviest edge is lit." if self.edges else whole


@dataclass(frozen=True)
class CliqueStep(Moment):
    """`edge` brought `new` vertices, or else `blocked` is its end and what keeps that out."""

    graph: CompatibilityGraph = field(repr=False)
    clique: tuple[int, ...] = ()
    edge: Edge | None = None
    blocked: tuple[int, ...] = ()
    new: tuple[int, ...] = ()
    component: tuple[int, ...] = ()
    kept: bool = False

    @property
    def verdict(self) -> str:
        """For an edge: "accepted", "inside", or why it is refused."""
        if not self.edge:
            return ""
        if not self.blocked:
            return "accepted" if self.new else "inside"
        end, member = (self.graph.vertices[v] for v in self.blocked)
        if end.circuit == member.circuit:
            return f"circuit {end.circuit} is already placed, as {member.label}"
        return f"{end.label} overlaps {member.label}"

    @property
    def text(self) -> str:
        """What just happened, and why."""
        graph, clique = self.graph, self.clique
        if self.edge:
            return self._of_the_edge(self.edge)
        if self.line == 1:
            edges = sum(edge.u in self.component for edge in graph.edges)
            whole = len(self.component) == len(graph.vertices)
            return (
                f"{'The graph' if whole else 'This component of the graph'} has "
                f"{plural(len(self.component), 'vertex')} and {plural(edges, 'edge')}. Start with "
                "an empty clique, and sort the edges."
            )
        if self.line == 8:
            return (
                f"No edge is left. This clique has {len(clique)} circuits and costs "
                f"{graph.cost(clique):.4f}: {'the best so far' if self.kept else 'no better'}."
            )
        labels = listed(graph.labels(clique))
        if self.line == 9:
            return f"No two circuits fit together, so the cheapest, {labels}, runs alone."
        return f"The batch is {labels}. No other vertex can join it."

    def _of_the_edge(self, edge: Edge) -> str:
        ends = "–".join(self.graph.labels([edge.u, edge.v]))
        name = f"Edge {ends} (weight {self.graph.weight(edge):.4f})"
        if self.blocked:
            return f"{name} is refused: {self.verdict}."
        if not self.new:
            return f"{name} is already inside the clique."
        if self.new == self.clique:
            return f"{name} is accepted: it is the heaviest."
        return (
            f"{name} is accepted: {listed(self.graph.labels(self.new))} is joined to every member."
        )
