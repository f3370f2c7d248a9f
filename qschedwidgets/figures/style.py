"""Colours, safe text and the frame that every figure shares."""

from __future__ import annotations

import html
from typing import Any

Spec = dict[str, Any]

# The view swaps these four for their counterparts in a dark theme.
INK, MUTED, FAINT, PAPER = "#1f2430", "#667085", "#cfd4dc", "#fefefe"
BAD, GOOD, FOCUS = "#e0442e", "#0f9d76", "#f2b600"

# Okabe and Ito's colour-blind safe palette, then three of Paul Tol's. Labels go with them all.
_PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9",
    "#d55e00", "#f0e442", "#aa4499", "#999933", "#44aa99",
)  # fmt: skip


def colour(circuit: int) -> str:
    """A circuit's colour, the same everywhere."""
    return _PALETTE[circuit % len(_PALETTE)]


def ink_on(fill: str) -> str:
    """Black or white, whichever reads better on a colour."""
    if fill == PAPER:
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
    data: list[Spec], box: tuple[float, float, float, float], unit: int, **layout: Any
) -> Spec:
    """A figure with no axes and y downwards, whose marks are sized for `unit` pixels a unit.

    `box` is left, right, top, bottom. The view rescales the marks to the room that it has.
    """
    left, right, top, bottom = box
    hidden = {"visible": False, "fixedrange": True}
    return frame(
        data,
        round((bottom - top) * unit) + 16,
        xaxis={**hidden, "range": [left, right]},
        yaxis={**hidden, "range": [bottom, top], "scaleanchor": "x"},
        showlegend=False,
        meta={"columns": right - left, "rows": bottom - top, "unit": unit},
        **layout,
    )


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

    return go.Figure(spec).update_layout(template="none", paper_bgcolor=PAPER)
