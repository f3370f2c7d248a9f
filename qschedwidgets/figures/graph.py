"""The compatibility graph, on a circle, grouped by circuit."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np

from ..scheduling.paper.graph import CompatibilityGraph, Edge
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
_PARTS = ((INK, 2.0, "solid"), (BAD, 2.0, "dash"), (GOOD, 2.0, "dot"), (MUTED, 2.0, "dashdot"))


def _positions(graph: CompatibilityGraph) -> list[tuple[float, float]]:
    circuits = sorted({vertex.circuit for vertex in graph.vertices})
    slots = len(graph.vertices) + 0.8 * len(circuits)
    turns = ((i + 0.8 * circuits.index(v.circuit)) / slots for i, v in enumerate(graph.vertices))
    angles = [2 * math.pi * turn - 0.75 * math.pi for turn in turns]
    return [(round(_RADIUS * math.cos(a), 2), round(_RADIUS * math.sin(a), 2)) for a in angles]


@lru_cache(maxsize=4)
def _handles(graph: CompatibilityGraph) -> dict[Edge, list[float]]:
    """A point on each edge to click, as far as it can be from those of earlier edges."""
    at, edges = _positions(graph), graph.edges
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
    size = min(34, 2 * math.pi * _RADIUS * _UNIT / (1.35 * len(vertices) + 2))

    def weight(edge: Edge) -> float:
        return edge.raw if show == "raw" else graph.weight(edge)

    heaviest = max(map(weight, graph.edges), default=0) or 1
    home = {v: k for k, component in enumerate(graph.components) for v in component}
    tint = FAINT if len(clique) > 1 or len(graph.edges) > 150 else MUTED
    groups: dict[tuple[str, float, str], list[Edge]] = {}
    for edge in edges:
        width = 0.6 + 0.8 * round(3 * weight(edge) / heaviest) * min(1, 40 / len(graph.edges))
        style = tint, width, "solid"
        if show == "components":
            style = _PARTS[home[edge.u] % len(_PARTS)]
        groups.setdefault(style, []).append(edge)
    data = [
        segments("edges", ((at[e.u], at[e.v]) for e in own), *style) | {"meta": _clickable(own)}
        for style, own in groups.items()
    ]
    data.append(segments("clique", ((at[u], at[v]) for u, v in combinations(clique, 2)), GOOD, 5))
    lit = [e for e in edges if focus and {e.u, e.v} >= set(focus)]
    data.append(segments("focus", ((at[e.u], at[e.v]) for e in lit), FOCUS, 4))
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
        for edge in labelled[: _LABELLED * (show in ("raw", "flipped"))]
    ]
    if show == "components":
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
            "line": {"color": INK, "width": [3 * each for each in outlined]},
        },
        textfont={"size": 0.45 * size, "color": [*map(ink_on, fills)]},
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
    return drawing(
        [], (-reach, reach, -reach, reach), _UNIT, over=data, meta={"most": 1.0, "pairs": pairs}
    )
