"""The chip: its qubits and couplers, with layouts on it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from plotly.colors import sample_colorscale, unlabel_rgb

from ..device.model import COUPLER, Device
from ..scheduling.plan import Batch
from ..scheduling.stages.overlap import halo
from .style import (
    BAD,
    FAINT,
    INK,
    MUTED,
    PAPER,
    Spec,
    colour,
    drawing,
    ink_on,
    plain,
    scatter,
    segments,
)

_QUIET_TO_NOISY = ["#fff3b8", "#fdb04b", "#d9522c", "#5e1138"]


@dataclass(frozen=True)
class Patch:
    """Qubits filled with a colour, and tagged so that the colour is not the only cue."""

    qubits: Collection[int]
    fill: str
    tag: str = ""
    name: str = ""


@dataclass(frozen=True)
class Ring:
    """Qubits marked with an outline or a glow."""

    name: str
    qubits: Collection[int]
    colour: str = INK
    symbol: str = "circle-open"


def batch_patches(batch: Batch) -> list[Patch]:
    """Each placement, tagged with its circuit's number."""
    return [Patch(p.qubits, colour(p.index), str(p.index), p.name) for p in batch.placements]


def buffer_ring(device: Device, qubits: Collection[int], buffer: int) -> Ring:
    """A glow on the qubits that the buffer keeps idle."""
    return Ring("buffer", halo(device, qubits, buffer), "rgba(130,140,160,0.38)", "square")


def _unit(device: Device) -> int:
    columns, rows = device.coordinates.max(axis=0) + 1.4
    return int(max(8, min(52, 640 / columns, 500 / rows)))


def _inside(device: Device, qubits: Collection[int]) -> list[tuple[int, int]]:
    own = set(qubits)
    return [(a, b) for a in own for b in device.neighbours[a] if a < b and b in own]


def _tag(patch: Patch, point: Sequence[float], unit: float, corner: int = 1) -> Spec:
    return {
        "x": point[0] + 0.46 * corner,
        "y": point[1] - 0.48,
        "text": f"<b>{plain(patch.tag)}</b>",
        "showarrow": False,
        "bgcolor": patch.fill,
        "bordercolor": PAPER,
        "borderpad": 1,
        "font": {"color": ink_on(patch.fill), "size": max(11, round(0.3 * unit))},
    }


def _tags(patches: Iterable[Patch], points: Sequence[Sequence[float]], unit: float) -> list[Spec]:
    """Each tag goes by the patch's top left qubit that has no tag yet."""
    tags, taken = [], set()
    for patch in patches:
        if patch.tag and patch.qubits:
            qubit = min(patch.qubits, key=lambda q: (q in taken, points[q][1], points[q][0]))
            tags.append(_tag(patch, points[qubit], unit, -1 if qubit in taken else 1))
            taken.add(qubit)
    return tags


def describe_qubit(device: Device, qubit: int) -> str:
    """A qubit's calibration, for a hover label."""
    lines = [f"<b>Qubit {qubit}</b>" + " (dead)" * (qubit in device.dead_qubits)]
    for name, words in (("measure", "readout error"), ("sx", "one-qubit gate error")):
        if name in device.errors:
            lines.append(f"{words} {device.errors[name][qubit]:.3%}")
    known = device.target.qubit_properties
    for name in ("t1", "t2"):
        if known and (value := getattr(known[qubit], name, None)):
            lines.append(f"{name.upper()} {value * 1e6:.0f} µs")
    return "<br>".join(lines)


def chip_figure(
    device: Device,
    patches: Sequence[Patch] = (),
    rings: Sequence[Ring] = (),
    path: Sequence[int] = (),
    path_colour: str = BAD,
) -> Spec:
    """The chip with layouts on it. A click on a qubit gives its number."""
    points, unit, n = device.coordinates.tolist(), _unit(device), device.num_qubits

    def lines(name: str, pairs: Iterable[tuple[int, int]], tint: str, width: float) -> Spec:
        return segments(name, ((points[a], points[b]) for a, b in pairs), tint, width * unit)

    def marks(name: str, qubits: Iterable[int], **marker: object) -> Spec:
        at = [points[q] for q in qubits]
        return scatter(name, (p[0] for p in at), (p[1] for p in at), "markers", marker=marker)

    fills, hover = [PAPER] * n, [f"Qubit {q}" for q in range(n)]
    tinted: dict[str, list[tuple[int, int]]] = {}
    for patch in patches:
        tinted.setdefault(patch.fill, []).extend(_inside(device, patch.qubits))
        for q in patch.qubits:
            fills[q] = patch.fill
            hover[q] += f"<br>{plain(patch.tag)} {plain(patch.name)}".rstrip()
    glows = [ring for ring in rings if not ring.symbol.endswith("-open")]
    data = [
        marks(r.name, r.qubits, color=r.colour, size=0.98 * unit, symbol=r.symbol) for r in glows
    ]
    data.append(lines("couplers", device.live_couplers, FAINT, 0.11))
    data += [lines("layout", pairs, fill, 0.24) for fill, pairs in tinted.items()]
    data.append(lines("path", pairwise(path), path_colour, 0.3))
    data.append(
        {
            **marks(
                "qubits", range(n), color=fills, size=0.7 * unit, line={"color": MUTED, "width": 1}
            ),
            "mode": "markers+text",
            "text": [str(q) for q in range(n)],
            "textfont": {"size": (0.33 if n > 100 else 0.3) * unit, "color": [*map(ink_on, fills)]},
            "hoverinfo": "text",
            "hovertext": hover,
            "customdata": list(range(n)),
        }
    )
    dead = [np.mean([points[a], points[b]], axis=0).tolist() for a, b in device.dead_couplers]
    dead += [[points[q][0] + 0.3, points[q][1] - 0.3] for q in sorted(device.dead_qubits)]
    cross = {"symbol": "x", "color": BAD, "size": 0.34 * unit}
    data.append(
        scatter("dead", (p[0] for p in dead), (p[1] for p in dead), "markers", marker=cross)
    )
    outline = {"size": 0.88 * unit, "line": {"width": 0.075 * unit}}
    data += [
        marks(r.name, r.qubits, color=r.colour, symbol=r.symbol, **outline)
        for r in rings
        if r not in glows
    ]
    columns, rows = device.coordinates.max(axis=0).tolist()
    box = (-0.7, columns + 0.8, -0.85, rows + 0.6)
    return drawing(data, box, unit, annotations=_tags(patches, points, unit))


def error_figure(device: Device, by: str, picked: int | None = None) -> Spec:
    """The chip coloured by "readout", one-qubit "gate" or "coupler" error, on a log scale."""
    figure = chip_figure(device, rings=[Ring("picked", [] if picked is None else [picked])])
    points, unit, data = device.coordinates.tolist(), _unit(device), figure["data"]
    qubits = next(trace for trace in data if trace["name"] == "qubits")
    qubits["hovertext"] = [describe_qubit(device, q) for q in range(device.num_qubits)]
    values = error_values(device, by)
    known = [value for value in values.values() if 0 < value < 1] or [1e-3]
    # A few very bad parts would leave all the others one colour.
    low, high = np.log10([min(known), max(float(np.quantile(known, 0.95)), 1.5 * min(known))])
    shades = [
        "#{:02x}{:02x}{:02x}".format(*map(round, unlabel_rgb(shade)))
        for shade in sample_colorscale(_scale(), 8)
    ]
    shade_of = {
        where: shades[int(np.clip((math.log10(value or 1e-12) - low) / (high - low), 0, 1) * 7.99)]
        for where, value in values.items()
        if value < 1
    }
    if by == "coupler":
        for shade in shades:
            ends = ((points[w[0]], points[w[1]]) for w, own in shade_of.items() if own == shade)
            data.insert(1, segments("errors", ends, shade, 0.34 * unit))
    else:
        fills = [shade_of.get((q,), PAPER) for q in range(device.num_qubits)]
        qubits["marker"]["color"], qubits["textfont"]["color"] = fills, [*map(ink_on, fills)]
    errors = device.errors[COUPLER]
    middles = np.array([np.mean([points[a], points[b]], axis=0) for a, b in device.couplers])
    ticks = np.linspace(low, high, 4)
    labels = [f"{100 * 10**tick:.2g}%" for tick in ticks]
    bar = {"orientation": "h", "y": 0, "yanchor": "top", "len": 0.6, "thickness": 10}
    bar |= {"tickvals": ticks.tolist(), "ticktext": [*labels[:-1], f"≥ {labels[-1]}"]}
    marker = {"size": 0.2 * unit, "opacity": 0, "color": [low] * len(middles), "colorbar": bar}
    marker |= {"cmin": low, "cmax": high, "colorscale": _scale(), "showscale": True}
    hover = [
        f"<b>Coupler {a}–{b}</b><br>"
        + (f"error {errors[a, b]:.2%}" if device.live[a, b] else "dead")
        for a, b in device.couplers
    ]
    x, y = middles.reshape(-1, 2).T.tolist()
    data.append(scatter("scale", x, y, "markers", marker=marker, hovertext=hover))
    figure["layout"]["margin"]["b"] = 56
    figure["layout"]["height"] += 48
    return figure


def _scale() -> list[list[object]]:
    rgb = (tuple(bytes.fromhex(shade[1:])) for shade in _QUIET_TO_NOISY)
    return [[i / 3, f"rgb{shade}"] for i, shade in enumerate(rgb)]


def error_values(device: Device, by: str) -> dict[tuple[int, ...], float]:
    """The error of each qubit or coupler; 1 where it is dead."""
    if by == "coupler":
        errors = device.errors[COUPLER]
        return {pair: float(errors[pair]) if device.live[pair] else 1.0 for pair in device.couplers}
    names = ("measure",) if by == "readout" else ("sx", "u2", "u", "x")
    table = next((device.errors[n] for n in names if n in device.errors), None)
    own = [0.0] * device.num_qubits if table is None else table.tolist()
    return {(q,): 1.0 if q in device.dead_qubits else value for q, value in enumerate(own)}


def batches_figure(
    device: Device,
    batches: Sequence[Sequence[Patch]],
    lit: int | None = None,
    clashes: Sequence[tuple[int, Sequence[int]]] = (),
    across: int = 2,
    titles: Sequence[str] = (),
) -> Spec:
    """Small chips, one for each batch; a page of them round `lit`, if there are many.

    A click gives the batch's position.
    """
    page = 6 if device.num_qubits > 40 else 12
    first = (lit or 0) // page * page
    shown = range(first, min(first + page, len(batches)))
    width, height = (device.coordinates.max(axis=0) + np.array([1.8, 2.9])).tolist()
    across = max(1, min(across + (len(shown) > 3 * across), len(shown)))
    unit = max(4, int(min(34, 290 * max(2, across) / across / width)))
    idle: list[tuple[list[float], list[float]]] = []
    tinted: dict[str, list[tuple[list[float], list[float]]]] = {}
    used, fills, hover, owner, notes, boxes, crowded = [], [], [], [], [], [], []
    for slot, number in enumerate(shown):
        left, top = slot % across * width, slot // across * height
        points = np.round(device.coordinates + np.array([left, top]), 1).tolist()
        idle += [(points[a], points[b]) for a, b in device.live_couplers]
        for patch in batches[number]:
            pairs = _inside(device, patch.qubits)
            tinted.setdefault(patch.fill, []).extend((points[a], points[b]) for a, b in pairs)
            used += [points[q] for q in patch.qubits]
            fills += [patch.fill] * len(patch.qubits)
            hover += [f"{plain(patch.tag)} {plain(patch.name)}"] * len(patch.qubits)
            owner += [number] * len(patch.qubits)
        crowded += [points[q] for at, qubits in clashes if at == number for q in qubits]
        words = titles[number] if titles else f"Batch {number + 1} of {len(batches)}"
        title = {"text": words, "font": {"size": 12}}
        notes.append(
            {"x": left - 0.5, "y": top - 1.45, "xanchor": "left", "showarrow": False} | title
        )
        notes += _tags(batches[number], points, unit)
        edge = {"color": INK if number == lit else FAINT, "width": 2 if number == lit else 1}
        corners = {
            "x0": left - 0.7,
            "x1": left + width - 1.1,
            "y0": top - 0.9,
            "y1": top + height - 2.2,
        }
        boxes.append({"type": "rect", "layer": "below", "line": edge, **corners})

    def marks(name: str, at: list[list[float]], **more: object) -> Spec:
        return scatter(name, (p[0] for p in at), (p[1] for p in at), "markers", **more)

    data = [segments("couplers", idle, FAINT, 0.14 * unit)]
    data += [segments("layout", ends, fill, 0.34 * unit) for fill, ends in tinted.items()]
    dots = {"color": fills, "size": 0.66 * unit, "line": {"width": 0}}
    data.append(marks("placed", used, marker=dots, hovertext=hover, customdata=owner))
    alarm = {"color": BAD, "size": unit, "symbol": "square-open", "line": {"width": 2}}
    data.append(marks("clash", crowded, marker=alarm))
    box = (-0.9, across * width - 0.9, -2.2, math.ceil(len(shown) / across) * height - 2)
    return drawing(data, box, unit, annotations=notes, shapes=boxes)
