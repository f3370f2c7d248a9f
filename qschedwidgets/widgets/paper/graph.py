"""`GraphExplorer`, and the legible graph that it shares with `CliqueExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from markupsafe import Markup

from ...base.errors import plural, whole_number
from ...figures.chip import Patch, Ring, buffer_ring, chip_figure, is_flat
from ...figures.graph import graph_figure, graph_links, vertex_patch
from ...figures.markup import badge, facts
from ...figures.style import BAD
from ...scheduling.layouts.candidates import Candidates, CircuitType
from ...scheduling.layouts.zones import Zones
from ...scheduling.paper.graph import (
    GRAPH_CODE,
    CompatibilityGraph,
    graph_steps,
    vertices_of,
)
from ...scheduling.paper.narration import GraphStep
from ...ui.nodes import Node, code, column, figure, hint, html, links, row, scrolling
from ...ui.panel import Setting, among, count, numbers
from ...ui.stepping import step_setting
from ..explorer import INPUTS
from ..stepper import Stepper

SUBSET = (*INPUTS, "per_circuit", "most_circuits")
"""The settings that the drawn graph depends on."""

_SHOWS = {"raw": "Raw weights", "flipped": "Flipped", "components": "Components"}


@dataclass(frozen=True, eq=False)
class Subset:
    """A legible part of the compatibility graph. The `whole` may be no more than that."""

    candidates: Candidates
    steps: tuple[GraphStep, ...]
    graph: CompatibilityGraph
    whole: Candidates
    links: Node

    @property
    def is_whole(self) -> bool:
        """Whether every vertex is drawn."""
        return len(self.graph.vertices) == self.whole.size


def spread_out(candidates: Candidates, count: int) -> Candidates:
    """Few enough candidates to draw: each circuit's best, then those that lie furthest away."""
    zones = Zones(candidates.zones.device, 1)  # The choice must not move as the buffer changes.

    def choose(circuit_type: CircuitType) -> list[int]:
        touched = zones.unpack(zones.masks(circuit_type.layouts))
        chosen, taken = [0], touched[0].copy()
        while len(chosen) < min(count, len(circuit_type)):
            shared = (touched & taken).sum(axis=1)
            shared[chosen] = len(zones) + 1
            chosen.append(int(shared.argmin()))
            taken |= touched[chosen[-1]]
        return chosen

    return candidates.narrowed(choose)


class GraphView(Stepper):
    """Draws `per_circuit` candidates of each of the first `most_circuits` circuits."""

    per_circuit = Setting(
        3,
        count(1, 12),
        shared=True,
        help="How many candidates of each circuit are drawn, up to 12.",
    )
    most_circuits = Setting(
        5, count(1, 10), shared=True, help="How many circuits are drawn, from the first, up to 10."
    )

    _example = tuple(("real_amplitudes", n) for n in (3, 4, 5))

    @property
    def graph(self) -> CompatibilityGraph:
        """The graph on screen, complete with all its edges."""
        return self._subset().graph

    @property
    def _subset_key(self) -> Hashable:
        return (
            self._chip_key,
            self.buffer,
            self._options.tolerance,
            self.per_circuit,
            self.most_circuits,
        )

    def _subset(self) -> Subset:
        workload, options, whole = self._workload(), self._options, self._candidates()

        def build() -> Subset:
            few = whole.of_circuits(range(min(len(workload), self.most_circuits)))
            few = spread_out(few, self.per_circuit)
            steps = tuple(graph_steps(workload.device, vertices_of(few, whole), options.buffer))
            graph = steps[-1].graph
            assert graph is not None
            return Subset(few, steps, graph, whole, links(graph_links(self.device, graph, steps)))

        return self._model.quick("subset", self._subset_key, build)

    def _vertices(self, name: str) -> tuple[int, ...]:
        vertices: tuple[int, ...] = getattr(self, name)
        last = len(self.graph.vertices) - 1
        whole_number(f"The highest of {name}", max(vertices, default=0), 0, last)
        return vertices

    def _badges(self) -> dict[str, Markup]:
        """Each vertex's label in its circuit's colour. Hovering over one lights the vertex."""
        graph = self.graph
        return self._model.quick(
            "badges",
            self._subset_key,
            lambda: {
                v.label: badge(v.circuit, v.label, f"v{i}") for i, v in enumerate(graph.vertices)
            },
        )

    def _picture_row(self, graph: Node, chip: Node, *notes: Node) -> Node:
        """Three columns; or two, where a lesson leaves room for the notes under a flat chip."""
        if self.only and is_flat(self.device):
            return row(graph, column(chip, *notes))
        return row(graph, chip, scrolling(*notes))

    def _patches(self, vertices: Sequence[int]) -> list[Patch]:
        graph, names = self.graph, self._workload().names
        return [vertex_patch(graph, v, names[graph.vertices[v].circuit]) for v in vertices]

    def _subset_controls(self) -> list[Node]:
        sliders = [self._slider("per_circuit", "Candidates each", (1, 12, 1))]
        if len(self.circuits) > 5 or self.most_circuits < len(self.circuits):
            span = (1, min(10, len(self.circuits)), 1)
            sliders.append(self._slider("most_circuits", "Circuits", span))
        return sliders

    def _subset_note(self) -> Node | None:
        """Says plainly, above the picture, that it is not the whole graph."""
        subset = self._subset()
        if subset.is_whole:
            return None
        shown, circuits = len(subset.graph.vertices), len(subset.candidates.type_index)
        which = f"the first {circuits} of the" if circuits < len(self.circuits) else "all"
        return html(
            "subset",
            Markup("<b>Only a part of the graph is drawn:</b> "),
            f"{shown} of its {plural(subset.whole.size, 'vertex')}, from {which} "
            f"{plural(len(self.circuits), 'circuit')}. Plans use them all.",
        )

    def _key(self) -> str:
        whole = "This is the whole graph. " if self._subset().is_whole else ""
        return f"{whole}Vertex 2a is circuit 2 on its best layout."


class GraphExplorer(GraphView):
    """The compatibility graph, growing pair by pair.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> circuits = [benchmark_circuit("real_amplitudes", n) for n in (3, 4, 5)]
        >>> len(GraphExplorer(circuits, "kolkata", epsilon=0.02).graph.vertices)
        9
    """

    step = step_setting(-1)
    show = Setting("flipped", among(*_SHOWS), help="What the edges show.")
    picked: Setting[tuple[int, ...]] = Setting(
        (), numbers, SUBSET, help="One vertex or two, as positions in `graph.vertices`."
    )

    _example_settings: ClassVar[dict[str, Any]] = {"epsilon": 0.015, "per_circuit": 12}
    _moved_by_step = ("show", "picked")

    def _run(self) -> tuple[Hashable, Sequence[GraphStep]]:
        return self._subset_key, self._subset().steps

    def _at(self, step: int) -> dict[str, Any]:
        """Stepping drops the pick, and the weights flip when the algorithm flips them."""
        weights = "flipped" if self.steps[step].line >= 7 else "raw"
        return {"picked": (), "show": "components" if self.show == "components" else weights}

    def _do_click_graph(self, vertices: list[int]) -> None:
        second = len(vertices) == len(self.picked) == 1
        if second and vertices[0] == self.picked[0]:
            self.picked = ()
        else:
            self.picked = (*self.picked, *vertices) if second else vertices

    def _layout(self) -> Node:
        step, graph = self.current, self.graph
        picked = tuple(sorted(self._vertices("picked")[:2]))
        edges, focus, clash, text = graph.edges[: step.edges], step.pair, step.clash, None
        if len(picked) == 2:
            about = next(s for s in self.steps if s.pair == picked)
            edges, focus, clash, text = graph.edges, picked, about.clash, about.text
        elif picked:
            vertex = graph.vertices[picked[0]]
            edges, focus, clash = graph.edges, picked, ()
            text = (
                f"{vertex.label} is circuit {vertex.circuit} on a layout that scores "
                f"{vertex.layout.score:.4f}. It has "
                f"{plural(graph.rustworkx.degree(picked[0]), 'edge')}. Click a second vertex to "
                "see why they are joined, or why not."
            )
        rings = [
            buffer_ring(self.device, graph.vertices[v].layout.qubits, self.buffer)
            for v in focus[:1]
        ]
        rings.append(Ring("clash", clash, BAD, "square-open"))
        numbers = facts(
            (len(graph.vertices), "vertices"),
            (f"{len(edges):,} of {len(graph.edges):,}", "edges"),
            (plural(len(graph.components), "component"), "in the finished graph"),
        )
        return column(
            self._controls(
                "device buffer trade_off", *self._subset_controls(), self._choice("show", _SHOWS)
            ),
            self._subset_note(),
            self._stepper(text, self._badges()),
            self._picture_row(
                figure("graph", graph_figure(graph, edges, self.show, focus, pairs=True)),
                figure("chip", chip_figure(self.device, self._patches(focus), rings)),
                html("facts", numbers),
                code(GRAPH_CODE, step.line),
                hint(
                    "Hover over a vertex or an edge to see it on the chip. For a missing edge, "
                    "click one vertex and hover over the other.",
                    self._key(),
                ),
            ),
            self._subset().links,
        )
