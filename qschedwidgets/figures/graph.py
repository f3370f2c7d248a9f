"""The compatibility graph, on a circle, grouped by circuit, and its links to the chip."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from ..device.model import Device
from ..scheduling.paper.graph import CompatibilityGraph, Edge
from ..scheduling.paper.narration import GraphStep
from .chip import Patch, Ring, chip_layers
from .style import (
    BAD,
    FAINT,
    FOCUS,
    GOOD,
    INK,
    MUTED,
    Spec,
    colour,
    drawing,
    ink_on,
    keyed,
    points,
    segments,
)

_RADIUS, _UNIT, _LABELLED = 4.3, 36, 14
_MOST_VERTICES = 60  # Beyond this, the pairs' sentences would outweigh the rest of the page.
_PER_RING = 30  # Further vertices go on inner rings, so that their labels stay legible.
_MOST_EDGES, _HEAVIEST = 150, 30  # Of more edges than the first, only the second are drawn.
_PARTS = ((INK, 2.0, "solid"), (BAD, 2.0, "dash"), (GOOD, 2.0, "dot"), (MUTED, 2.0, "dashdot"))


def _positions(graph: CompatibilityGraph) -> list[tuple[float, float]]:
    circuits = sorted({vertex.circuit for vertex in graph.vertices})
    slots = len(graph.vertices) + 0.8 * len(circuits)
    turns = ((i + 0.8 * circuits.index(v.circuit)) / slots for i, v in enumerate(graph.vertices))
    angles = [2 * math.pi * turn - 0.75 * math.pi for turn in turns]
    radii = (_RADIUS - 0.7 * (i % _rings(graph)) for i in range(len(angles)))
    return [
        (round(radius * math.cos(angle), 2), round(radius * math.sin(angle), 2))
        for radius, angle in zip(radii, angles, strict=True)
    ]


def _rings(graph: CompatibilityGraph) -> int:
    return max(1, math.ceil(len(graph.vertices) / _PER_RING))


def _drawn(graph: CompatibilityGraph, edges: Sequence[Edge], focus: Sequence[int]) -> list[Edge]:
    """The edges, or if they would fill the circle, the heaviest and those in focus."""
    if len(graph.edges) <= _MOST_EDGES:
        return list(edges)
    in_focus = [edge for edge in edges if focus and {edge.u, edge.v} >= set(focus)]
    heaviest = [] if len(focus) == 1 else sorted(edges, key=lambda edge: edge.raw)[:_HEAVIEST]
    return list(dict.fromkeys([*heaviest, *in_focus]))


@lru_cache(maxsize=4)
def _handles(graph: CompatibilityGraph) -> dict[Edge, list[float]]:
    """A point on each edge to click, as far as it can be from those of earlier edges."""
    at, edges = _positions(graph), graph.edges
    if len(edges) > _MOST_EDGES:
        return {e: (np.add(at[e.u], at[e.v]) / 2).round(2).tolist() for e in edges}
    shares = np.array([[0.5], [0.4], [0.6], [0.3], [0.7], [0.22], [0.78]])
    found = np.zeros((len(edges), 2))
    for i, edge in enumerate(edges):
        options = shares * at[edge.u] + (1 - shares) * at[edge.v]
        apart = np.linalg.norm(options[:, None] - found[:i], axis=2)
        found[i] = options[apart.min(axis=1, initial=1).argmax()]
    return dict(zip(edges, found.round(2).tolist(), strict=True))


def _clickable(edges: Sequence[Edge]) -> Spec:
    """Each edge's key, and what a click on it gives. They are many, so are drawn as one path."""
    ends = [[edge.u, edge.v] for edge in edges]
    return {"keys": [f"e{u}-{v}" for u, v in ends], "data": ends, "merge": "jump"}


def graph_figure(
    graph: CompatibilityGraph,
    edges: Sequence[Edge],
    show: str = "raw",
    focus: Sequence[int] = (),
    clique: Collection[int] = (),
    dimmed: Collection[int] = (),
    marked: Collection[int] = (),
    pairs: bool = False,
) -> Spec:
    """The edges given, by their "raw" or "flipped" weights, by their "components", or "plain".

    One vertex in `focus` lights its edges; two light the edge between them, or its absence.
    The `clique` and the `marked` vertices are squares. A click gives a list of one vertex, or of
    an edge's two. With `pairs`, a click on one vertex and a hover over another lights the pair.
    """
    at, vertices = _positions(graph), graph.vertices
    rings, given, edges = _rings(graph), len(edges), _drawn(graph, edges, focus)
    around = 2 * math.pi * _RADIUS * _UNIT
    size = min(34, around / (1.35 * len(vertices) + 2)) if rings == 1 else 26 - 2 * rings

    def weight(edge: Edge) -> float:
        return edge.raw if show == "raw" else graph.weight(edge)

    heaviest = max(map(weight, graph.edges), default=0) or 1
    home = {v: k for k, component in enumerate(graph.components) for v in component}
    tint = FAINT if len(clique) > 1 else MUTED
    groups: dict[tuple[str, float, str], list[Edge]] = {}
    for edge in edges:
        width = 0.6 + 0.8 * round(3 * weight(edge) / heaviest) * min(1, 40 / len(graph.edges))
        style = tint, width, "solid"
        if show == "components":
            style = _PARTS[home[edge.u] % len(_PARTS)]
        groups.setdefault(style, []).append(edge)
    data = [
        segments("edges", ((at[e.u], at[e.v]) for e in alike), *style) | {"meta": _clickable(alike)}
        for style, alike in groups.items()
    ]
    data.append(segments("clique", ((at[u], at[v]) for u, v in combinations(clique, 2)), GOOD, 5))
    lit = [e for e in edges if focus and {e.u, e.v} >= set(focus)]
    width = 4 if len(lit) <= _LABELLED else 1
    data.append(segments("focus", ((at[e.u], at[e.v]) for e in lit), FOCUS, width))
    missing = [(at[focus[0]], at[focus[1]])] if len(focus) == 2 and not lit else []
    data.append(segments("missing", missing, BAD, 3, "dot"))

    spots = _handles(graph)
    hover = [
        f"<b>{'–'.join(graph.labels([e.u, e.v]))}</b>: raw {e.raw:.4f}, "
        f"flipped {graph.weight(e):.4f}"
        for e in edges
    ]
    handles = points(
        "weights",
        (spots[edge] for edge in edges),
        marker={"size": 5 if len(graph.edges) < 80 else 2, "color": tint},
        hovertext=hover,
        customdata=[[e.u, e.v] for e in edges],
    )
    data.append(handles | {"meta": _clickable(edges)})
    labelled = lit if len(focus) == 2 or len(edges) > _LABELLED else edges
    notes = [
        ((spots[edge][0], spots[edge][1] - 0.3), f"{weight(edge):.3f}")
        for edge in labelled[:_LABELLED]
        if show in ("raw", "flipped") and len(labelled) <= _LABELLED
    ]
    if show == "components" and rings == 1:
        notes = [((1.31 * x, 1.19 * y), f"comp. {home[v] + 1}") for v, (x, y) in enumerate(at)]
    fills = [FAINT if v in dimmed else colour(vertex.circuit) for v, vertex in enumerate(vertices)]
    squares = {*clique, *marked}
    outlined = [v in focus or v in squares for v in range(len(vertices))]
    dots = points(
        "vertices",
        at,
        [vertex.label for vertex in vertices],
        marker={
            "size": size,
            "color": fills,
            "symbol": ["square" if v in squares else "circle" for v in range(len(vertices))],
            "line": {"color": INK, "width": [3 if each else 0 for each in outlined]},
        },
        textfont={"size": (0.45 if rings == 1 else 0.52) * size, "color": [*map(ink_on, fills)]},
        hovertext=[
            f"<b>{v.label}</b>: score {v.layout.score:.4f} × area {v.area:.2f} = {v.cost:.4f}"
            for v in vertices
        ],
        customdata=[[v] for v in range(len(vertices))],
    )
    font = {"size": 14, "color": INK}
    data.append(keyed(dots, (f"v{v}" for v in range(len(vertices)))))
    data.append(points("notes", (n[0] for n in notes), [n[1] for n in notes], textfont=font))
    reach = _RADIUS + (2.0 if show == "components" else 0.7)
    bottom = reach
    if len(edges) < given:
        which = (
            f"the {len(edges)} at this vertex" if len(focus) == 1 else f"the {_HEAVIEST} heaviest"
        )
        caption = f"Of {given:,} edges, {which} are drawn"
        data.append(points("caption", [(0, reach + 0.15)], [caption], textfont=font))
        bottom += 0.5
    box = -reach, reach, -reach, bottom
    return drawing([], box, _UNIT, over=data, meta={"most": 1.15, "pairs": pairs})


def vertex_patch(graph: CompatibilityGraph, vertex: int, name: str = "") -> Patch:
    """A vertex's layout."""
    shown = graph.vertices[vertex]
    return Patch(shown.layout.qubits, colour(shown.circuit), shown.label, name, f"v{vertex}")


def graph_links(
    device: Device, graph: CompatibilityGraph, steps: Iterable[GraphStep]
) -> dict[str, Spec]:
    """What hovering over a vertex or a pair shows, as a table for `ui.nodes.links`."""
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
