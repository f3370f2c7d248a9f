"""Colours, safe text and the frame that every figure shares."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

Spec = dict[str, Any]

# The front end swaps these for their counterparts in a dark theme.
INK, MUTED, FAINT, PAPER = "#1f2430", "#667085", "#cfd4dc", "#fefefe"
BAD, GOOD, FOCUS = "#e0442e", "#166534", "#9b30ff"

# Okabe and Ito's seven, then three that stay apart from them under red-green colour blindness.
# A label goes with every one.
_PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9",
    "#d55e00", "#f0e442", "#4b32c3", "#a6e3c5", "#6b4226",
)  # fmt: skip


def colour(circuit: int) -> str:
    """A circuit's colour, the same everywhere."""
    return _PALETTE[circuit % len(_PALETTE)]


@cache
def ink_on(fill: str) -> str:
    """Black or white, whichever reads better on a colour."""
    if fill in (PAPER, FAINT):
        return INK
    red, green, blue = ((int(fill[i : i + 2], 16) / 255) ** 2.2 for i in (1, 3, 5))
    return "#000000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.2 else "#ffffff"


def shortened(text: str, most: int = 28) -> str:
    """Text that fits a label."""
    return text if len(text) <= most else text[: most - 1] + "…"


def plain(text: str) -> str:
    """A user's text, such that Plotly reads no markup or maths in it."""
    return html.escape(shortened(text), quote=False).replace("$", "&#36;")


def axis(title: str = "", **more: Any) -> Spec:
    """A chart's axis."""
    base = {"gridcolor": FAINT, "zeroline": False, "automargin": True, "fixedrange": True}
    return {"title": {"text": title, "standoff": 6, "font": {"size": 13}}, **base, **more}


def frame(data: list[Spec], height: int = 280, **layout: Any) -> Spec:
    """A figure in the house style."""
    return {
        "data": data,
        "layout": {
            "height": height,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "font": {"color": INK, "size": 13, "family": "system-ui, Arial, sans-serif"},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": PAPER, "bordercolor": MUTED, "font": {"color": INK}},
            "dragmode": False,
            **layout,
        },
    }


def drawing(
    data: Sequence[Spec],
    box: tuple[float, float, float, float],
    unit: int,
    *,
    under: Sequence[Spec] = (),
    over: Sequence[Spec] = (),
    meta: Spec | None = None,
    **layout: Any,
) -> Spec:
    """A figure with no axes and y downwards, whose marks are sized for `unit` pixels a unit.

    `box` is left, right, top, bottom. The front end rescales the marks to the room that it has.
    It draws the traces `under` and `over` the rest by itself, which is quicker than Plotly: they
    are for what changes from step to step. Points with `ids` glide, and others fade in.
    """
    left, right, top, bottom = box
    hidden = {"visible": False, "fixedrange": True}
    sizes = {"columns": right - left, "rows": bottom - top, "unit": unit}
    return frame(
        [*under, *data, *over],
        round((bottom - top) * unit) + 16,
        xaxis={**hidden, "range": [left, right]},
        yaxis={**hidden, "range": [bottom, top], "scaleanchor": "x"},
        showlegend=False,
        meta={**sizes, "under": len(under), "still": len(data), **(meta or {})},
        **layout,
    )


def keyed(trace: Spec, keys: Iterable[str]) -> Spec:
    """The trace with a key for each point. Hover lights the same key all over the widget.

    Qubit 4 is "q4", coupler 4-7 "k4-7", circuit 2 "c2", vertex 5 "v5" and a pair "e5-8".
    """
    return {**trace, "meta": {"keys": list(keys)}}


def inert(spec: Spec) -> Spec:
    """The figure with nothing in it to click."""
    return {
        **spec,
        "data": [{k: v for k, v in t.items() if k != "customdata"} for t in spec["data"]],
    }


def points(
    name: str, at: Iterable[Sequence[float]], text: Sequence[str] | None = None, **more: Any
) -> Spec:
    """Markers, or text, or text on markers."""
    at = list(at)
    mode = "markers" if text is None else "markers+text" if "marker" in more else "text"
    more |= {} if text is None else {"text": list(text)}
    return scatter(name, (p[0] for p in at), (p[1] for p in at), mode, **more)


def scatter(name: str, x: Any, y: Any, mode: str, **more: Any) -> Spec:
    """A trace that answers the mouse only if it has `hovertext`."""
    hover = "text" if "hovertext" in more else "skip"
    trace = {"type": "scatter", "name": name, "x": list(x), "y": list(y), "mode": mode}
    return {**trace, "hoverinfo": hover, **more}


def segments(name: str, ends: Any, colour: str, width: float, dash: str = "solid") -> Spec:
    """Many lines in one trace. `ends` holds pairs of points."""
    x, y = [], []
    for (x0, y0), (x1, y1) in ends:
        x += [x0, x1, None]
        y += [y0, y1, None]
    line = {"color": colour, "width": width, "dash": dash}
    return scatter(name, x, y, "lines", line=line, showlegend=False)


def as_figure(spec: Spec) -> Any:
    """The plain `plotly.graph_objects.Figure`."""
    import plotly.graph_objects as go

    figure = go.Figure(spec).update_layout(template="none", paper_bgcolor=PAPER)
    legend = spec["layout"].get("meta", {}).get("legend", {})
    if shades := legend.get("shades"):  # the front end has its own, which needs no room here
        bar = {"orientation": "h", "y": 0, "yanchor": "top", "len": 0.5, "thickness": 10}
        bar |= {"tickvals": [0, 1], "ticktext": [legend["low"], legend["high"]]}
        bar |= {"title": {"text": legend["title"], "side": "bottom"}}
        scale = {"color": [0], "cmin": 0, "cmax": 1, "colorscale": list(shades), "colorbar": bar}
        figure.add_scatter(x=[None], y=[None], mode="markers", name="legend", marker=scale)
        figure.update_layout(margin_b=72, height=figure.layout.height + 64)
    return figure
