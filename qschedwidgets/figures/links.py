"""What hovering over a graph shows on the chip: a vertex's layout, or a pair's and their reason."""

from __future__ import annotations

from collections.abc import Iterable

from ..device.model import Device
from ..scheduling.paper.graph import CompatibilityGraph
from ..scheduling.paper.narration import GraphStep
from .chip import Patch, Ring, chip_layers
from .style import BAD, Spec, colour

_MOST_VERTICES = 60  # beyond this the pairs' sentences would outweigh the rest of the page


def vertex_patch(graph: CompatibilityGraph, vertex: int, name: str = "") -> Patch:
    """A vertex's layout."""
    own = graph.vertices[vertex]
    return Patch(own.layout.qubits, colour(own.circuit), own.label, name, f"v{vertex}")


def graph_links(
    device: Device, graph: CompatibilityGraph, steps: Iterable[GraphStep]
) -> dict[str, Spec]:
    """The table for `ui.nodes.links`, from the steps that built the graph."""
    table: dict[str, Spec] = {
        f"v{v}": {"chip": chip_layers(device, [vertex_patch(graph, v)])}
        for v in range(len(graph.vertices))
    }
    for step in steps if len(graph.vertices) <= _MOST_VERTICES else ():
        if step.pair and not step.graph:
            u, v = step.pair
            entry = {"say": step.text, "also": [f"v{u}", f"v{v}"], "missing": not step.decisive}
            if step.clash:
                rings = [Ring("clash", step.clash, BAD, "square-open")]
                entry["chip"] = chip_layers(device, rings=rings)
            table[f"e{u}-{v}"] = entry
    return table
