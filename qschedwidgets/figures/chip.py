"""The chip: its qubits and couplers, with layouts on it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..device.model import Device
from ..scheduling.paper.overlap import halo
from ..scheduling.plan import Batch
from .heat import Places, bare_chip, heat, qubit_fills, wiring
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
    keyed,
    plain,
    points,
    segments,
)


@dataclass(frozen=True)
class Patch:
    """Qubits in a coloured sleeve, and tagged so that the colour is not the only cue.

    The `key` ties it to the same thing in other pictures.
    """

    qubits: Collection[int]
    fill: str
    tag: str = ""
    name: str = ""
    key: str = ""


@dataclass(frozen=True)
class Ring:
    """Qubits marked with an outline or a glow."""

    name: str
    qubits: Collection[int]
    colour: str = INK
    symbol: str = "circle-open"


def batch_patches(batch: Batch) -> list[Patch]:
    """Each placement, tagged with its circuit's number."""
    return [circuit_patch(p.index, p.qubits, p.name) for p in batch.placements]


def circuit_patch(index: int, qubits: Collection[int], name: str = "") -> Patch:
    """A circuit on some qubits."""
    return Patch(qubits, colour(index), str(index), name, f"c{index}")


def buffer_ring(device: Device, qubits: Collection[int], buffer: int) -> Ring:
    """A glow on the qubits that the buffer keeps idle."""
    return Ring("buffer", halo(device, qubits, buffer), "rgba(130,140,160,0.38)", "square")


def excluded_ring(qubits: Collection[int]) -> Ring:
    """A cross on the qubits that no circuit may use."""
    return Ring("excluded", qubits, INK, "x-open")


def is_flat(device: Device) -> bool:
    """Whether the chip's picture is much wider than it is tall."""
    columns, rows = device.coordinates.max(axis=0) + 1.5
    return bool(columns > 1.6 * rows)


def chip_unit(device: Device) -> int:
    """The pixels from one qubit to the next, at full size."""
    columns, rows = device.coordinates.max(axis=0) + 1.4
    return int(max(8, min(58, 680 / columns, 500 / rows)))


def _sleeve(device: Device, patch: Patch, at: Places, unit: float, owner: int | None) -> list[Spec]:
    """Drawn under the chip, so that the errors show on top of it."""
    qubits, name = list(patch.qubits), patch.key or patch.tag or patch.fill
    pairs = [
        (i, qubits.index(b))
        for i, a in enumerate(qubits)
        for b in device.neighbours[a]
        if b in qubits[i:] and device.live[a, b]
    ]
    bars = segments("layout", ((at[qubits[i]], at[qubits[j]]) for i, j in pairs), patch.fill, 0)
    bars["line"]["width"] = 0.66 * unit
    dots = points(
        "placed",
        (at[q] for q in qubits),
        marker={"color": patch.fill, "size": 0.94 * unit, "line": {"width": 0}},
        ids=[f"{name}/{i}" for i in range(len(qubits))],
    )
    if patch.name:
        dots |= {"hovertext": [f"<b>{plain(patch.tag)}</b> {plain(patch.name)}"] * len(qubits)}
        dots |= {"hoverinfo": "text"}
    if owner is not None:
        dots["customdata"] = [[owner, name]] * len(qubits)
    bars["meta"] = {"ids": [f"{name}/{i}-{j}" for i, j in pairs]}
    rim = max(1.0, 0.05 * unit)  # sets the circuit's colour apart from those of the errors
    edge = {"color": INK, "size": 0.94 * unit + rim, "line": {"width": 0}}
    rims = [
        {**bars, "name": "rim", "line": {"color": INK, "width": 0.66 * unit + rim}},
        points("rim", (at[q] for q in qubits), marker=edge, ids=dots["ids"]),
    ]
    return [*rims, bars, keyed(dots, [patch.key] * len(qubits))]


def _tags(patches: Iterable[tuple[Patch, Places]], unit: float) -> Spec:
    """Each tag goes by the patch's top left qubit that has no tag yet."""
    tagged = [(patch, at) for patch, at in patches if patch.tag and patch.qubits]
    size = max(14, 0.5 * unit)
    shift, taken, places = 0.2 + 0.55 * size / unit, set[tuple[float, ...]](), []
    for patch, at in tagged:
        spots = (tuple(at[q]) for q in patch.qubits)
        x, y = spot = min(spots, key=lambda p: (p in taken, p[1], p[0]))
        places.append((round(x + (-shift if spot in taken else shift), 2), round(y - shift, 2)))
        taken.add(spot)
    fills = [patch.fill for patch, _ in tagged]
    edge = {"color": PAPER, "width": 1}
    trace = points(
        "tags",
        places,
        [f"<b>{plain(patch.tag)}</b>" for patch, _ in tagged],
        marker={"symbol": "square", "size": size, "color": fills, "line": edge},
        textfont={
            "size": [size * min(0.75, 1.3 / len(patch.tag)) for patch, _ in tagged],
            "color": [*map(ink_on, fills)],
        },
        ids=[patch.key or patch.tag for patch, _ in tagged],
    )
    return keyed(trace, (patch.key for patch, _ in tagged))


def chip_layers(
    device: Device,
    patches: Sequence[Patch] = (),
    rings: Sequence[Ring] = (),
    path: Sequence[int] = (),
    path_colour: str = BAD,
) -> dict[str, list[Spec]]:
    """The traces that go "under" the chip, and those that go "over" it."""
    at, unit = device.coordinates.tolist(), chip_unit(device)

    def trace_of(ring: Ring, size: float) -> Spec:
        line = {"width": 0.075 * unit if ring.symbol.endswith("-open") else 0.0}
        marker = {"color": ring.colour, "symbol": ring.symbol, "size": size * unit, "line": line}
        trace = points(ring.name, (at[q] for q in ring.qubits), marker=marker)
        return trace | ({"ids": [ring.name]} if ring.name == "looking" and ring.qubits else {})

    under = [trace_of(ring, 0.98) for ring in rings if not ring.symbol.endswith("-open")]
    under += [trace for patch in patches for trace in _sleeve(device, patch, at, unit, None)]
    steps = ((at[a], at[b]) for a, b in pairwise(path))
    under.append(segments("path", steps, path_colour, 0.5 * unit))
    over = [trace_of(ring, 0.84) for ring in rings if ring.symbol.endswith("-open")]
    over.append(_tags(((patch, at) for patch in patches), unit))
    return {"under": [t for t in under if t["x"]], "over": [t for t in over if t["x"]]}


def chip_figure(
    device: Device,
    patches: Sequence[Patch] = (),
    rings: Sequence[Ring] = (),
    path: Sequence[int] = (),
    path_colour: str = BAD,
    by: tuple[str, ...] = ("readout", "coupler"),
) -> Spec:
    """The chip, coloured `by` its errors, with layouts on it. A click gives a qubit's number."""
    shading, unit = heat(device, by), chip_unit(device)
    columns, rows = device.coordinates.max(axis=0).tolist()
    layers = chip_layers(device, patches, rings, path, path_colour)
    return drawing(
        bare_chip(device, shading, unit),
        (-0.7, columns + 0.85, -0.85, rows + 0.6),
        unit,
        under=layers["under"],
        over=layers["over"],
        meta={"chip": True, "legend": shading.legend},
    )


@lru_cache(maxsize=8)
def _small_chips(
    device: Device, count: int, across: int, unit: int
) -> tuple[list[Places], list[Spec]]:
    """Where each small chip's qubits lie, and the traces of them all."""
    pitch, shading = device.coordinates.max(axis=0) + np.array([1.8, 2.9]), heat(device)
    copies: list[Places] = [
        np.round(device.coordinates + pitch * [slot % across, slot // across], 2).tolist()
        for slot in range(count)
    ]
    fills, edge = qubit_fills(device, shading) * count, {"color": MUTED, "width": min(1, unit / 24)}
    dots = {"color": fills, "size": 0.52 * unit, "line": edge}
    qubits = points("qubits", (p for at in copies for p in at), marker=dots)
    keys = [f"q{q}" for q in range(device.num_qubits)] * count
    return copies, [*wiring(device, shading, copies, unit), keyed(qubits, keys)]


def batches_figure(
    device: Device,
    batches: Sequence[Sequence[Patch]],
    lit: int | None = None,
    clashes: Sequence[tuple[int, Sequence[int]]] = (),
    across: int = 2,
    titles: Sequence[str] = (),
    room: int = 0,
) -> Spec:
    """Small chips, one for each batch; a page of them round `lit`, if there are many.

    There are chips for `room` batches at least. A click gives a batch's position and a patch's key.
    """
    page, total = 6 if device.num_qubits > 40 else 12, max(room, len(batches))
    first = (lit or 0) // page * page
    shown = range(first, min(first + page, total))
    width, height = (device.coordinates.max(axis=0) + np.array([1.8, 2.9])).tolist()
    across = max(1, min(across + (len(shown) > 3 * across), len(shown)))
    unit = max(4, int(min(34, 250 * max(2, across) / across / width)))
    copies, chips = _small_chips(device, len(shown), across, unit)
    used = [(n, at) for n, at in zip(shown, copies, strict=True) if n < len(batches)]
    corners = [
        (slot % across * width - 0.7, slot // across * height - 0.9) for slot in range(len(used))
    ]

    def outline(x: float, y: float) -> Iterable[tuple[tuple[float, float], ...]]:
        right, bottom = x + width - 0.4, y + height - 1.3
        return pairwise([(x, y), (right, y), (right, bottom), (x, bottom), (x, y)])

    under = [segments("frames", (side for c in corners for side in outline(*c)), FAINT, 1)]
    if lit is not None:
        under.append(segments("picked", outline(*corners[lit - first]), INK, 2))
    under += [t for n, at in used for p in batches[n] for t in _sleeve(device, p, at, unit, n)]
    words = [titles[n] if titles else f"Batch {n + 1} of {len(batches)}" for n, _ in used]
    heads = [(x + width / 2 - 0.2, y - 0.55) for x, y in corners]
    alarm = {"color": BAD, "size": unit, "symbol": "square-open", "line": {"width": 2}}
    crowded = (copies[n - first][q] for n, qubits in clashes if n in shown for q in qubits)
    over = [
        points("titles", heads, words, textfont={"size": 13, "color": INK}),
        points("clash", crowded, marker=alarm),
        _tags(((patch, at) for n, at in used for patch in batches[n]), unit),
    ]
    box = (-0.9, across * width - 0.9, -2.2, math.ceil(len(shown) / across) * height - 2)
    return drawing(chips, box, unit, under=under, over=over, meta={"legend": heat(device).legend})
