"""Pictures of crosstalk: two circuits in time, a phase, its counts, and what a buffer is worth.

They are drawn wholly in the front end's own layers, so their marks glide from step to step.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ..base.words import percent
from ..execution.crosstalk.buffers import BufferLoss
from ..execution.crosstalk.narration import BufferStep, RamseyStep, best_buffer, kilohertz
from ..execution.crosstalk.ramsey import MICROSECONDS, NEIGHBOUR_GATES, SHOTS, Ramsey
from ..execution.crosstalk.static_zz import joining_couplers
from ..scheduling.plan import Batch, Placement
from .chip import chip_unit
from .style import (
    BAD,
    FAINT,
    GOOD,
    INK,
    MUTED,
    PAPER,
    Spec,
    colour,
    drawing,
    ink_on,
    keyed,
    points,
    scatter,
    segments,
)

Point = tuple[float, float]

_VICTIM, _NEIGHBOUR = colour(0), colour(1)
_TINT = "rgba(224,68,46,0.16)"  # BAD, seen through
_UNIT = 40  # pixels

# Where things stand along the wires of `circuits_figure`.
_QUBIT, _FIRST_GATE, _WAIT_START, _WAIT_END, _LAST_GATE, _METER = 3.4, 5.6, 6.6, 16.2, 17.2, 19.0
_ROW = 1.45


def _text(
    name: str, at: Point, text: str, tint: str = INK, side: str = "center", size: int = 14
) -> Spec:
    """A label that glides. `side` is where it lies from the point: "left", "center" or "right"."""
    font = {"color": tint, "size": size}
    return points(name, [at], [text], textfont=font, textposition=f"middle {side}", ids=[name])


def _line(name: str, path: Sequence[Point], tint: str, width: float, **more: Any) -> Spec:
    """A line that glides to the next of its name."""
    x, y = ([round(value, 3) for value in values] for values in zip(*path, strict=True))
    line = {"color": tint, "width": width}
    return scatter(name, x, y, "lines", line=line, meta={"ids": [name]}, **more)


def _box(name: str, left: float, right: float, y: float, height: float, fill: str) -> Spec:
    top, bottom = y - height / 2, y + height / 2
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    return _line(name, corners, fill, 0, fill="toself", fillcolor=fill)


def _picture(traces: Sequence[Spec], box: tuple[float, float, float, float]) -> Spec:
    return drawing([], box, _UNIT, over=traces)


def circuits_figure(run: Ramsey, step: RamseyStep) -> Spec:
    """Three qubits of the chip, each with its wire, and a cursor at the present moment."""
    row = 1 + run.gap
    acting = step.waited is not None and run.turns(1) > 0
    traces = []
    for number in range(2):
        top, alarm = number * _ROW, acting and number == 0
        ends = [(_QUBIT, top), (_QUBIT, top + _ROW)]
        traces.append(_line(f"coupler {number}", ends, BAD if alarm else MUTED, 7 if alarm else 4))
    where, tint = (_QUBIT - 0.25, _ROW / 2), BAD if acting else MUTED
    traces.append(_text("zz", where, f"coupler: {kilohertz(run.hertz)}", tint, "left", 13))

    idle = (2 - run.gap) * _ROW
    traces.append(segments("idle wire", [((_QUBIT, idle), (_METER, idle))], FAINT, 1.5, "dot"))
    traces.append(_text("idle", (_QUBIT - 0.65, idle), "idle", MUTED, "left"))
    now = _WAIT_START + (step.waited or 0) / MICROSECONDS[-1] * (_WAIT_END - _WAIT_START)
    if acting:
        traces.append(_box("ZZ acts", _WAIT_START, now, _ROW / 2, _ROW, _TINT))
        if step.waited and step.waited > 1:
            traces.append(
                _text("crosstalk", (_WAIT_START + 0.25, _ROW / 2), "crosstalk", BAD, "right")
            )
    traces += _wire("victim", 0, 0, "H", "H")
    gate = NEIGHBOUR_GATES[run.neighbour]
    traces += _wire("neighbour", 1, row, gate and gate.upper(), None)
    state = "0 and 1 at once" if run.neighbour == "+" else run.neighbour
    middle = (_WAIT_START + _WAIT_END) / 2
    traces.append(_text("holds", (middle, row * _ROW + 0.33), f"holds {state}", INK, size=13))
    traces.append(_text("waits", (middle, -0.33), f"waits {MICROSECONDS[-1]} µs", INK, size=13))

    fills = [_VICTIM, PAPER, PAPER]
    fills[row] = _NEIGHBOUR
    qubits = points(
        "qubits",
        [(_QUBIT, number * _ROW) for number in range(3)],
        [str(qubit) for qubit in run.line],
        marker={"size": 32, "color": fills, "line": {"color": INK, "width": 1}},
        textfont={"size": 13, "color": [*map(ink_on, fills)]},
        hovertext=[f"Qubit {qubit} of the chip" for qubit in run.line],
    )
    cursor = _METER + 1.2 if step.measured else _FIRST_GATE - 0.9 if step.waited is None else now
    traces += [
        keyed(qubits, [f"q{qubit}" for qubit in run.line]),
        _line("now", [(cursor, -0.55), (cursor, 2 * _ROW + 0.2)], INK, 2),
        _text("time", (cursor, -0.78), "now" if step.line in (1, 4) else f"{step.waited} µs"),
    ]
    return _picture(traces, (0, 20.8, -1.05, 2 * _ROW + 0.6))


def _wire(name: str, circuit: int, row: int, first: str | None, last: str | None) -> list[Spec]:
    y, tint = row * _ROW, colour(circuit)
    traces = [
        _text(name, (_QUBIT - 0.65, y), f"<b>{name}</b>", INK, "left", 15),
        _line(f"{name}'s wire", [(_QUBIT, y), (_METER, y)], tint, 3),
    ]
    for part, x, half, label in (
        ("first gate", _FIRST_GATE, 0.4, first),
        ("last gate", _LAST_GATE, 0.4, last),
        ("measurement", _METER, 0.95, "measure"),
    ):
        if label:
            traces.append(_box(f"{name}'s {part}", x - half, x + half, y, 0.8, tint))
            traces.append(_text(f"{name}'s {part}, named", (x, y), label, ink_on(tint)))
    return traces


def phase_figure(run: Ramsey, step: RamseyStep) -> Spec:
    """The victim's phase as an arrow on a dial: up reads 0, and down reads 1."""
    radius, turns = 1.65, run.turns(step.waited or 0)

    def on_dial(turn: float, reach: float = 1.0) -> Point:
        angle = 2 * math.pi * turn
        return reach * radius * math.sin(angle), -reach * radius * math.cos(angle)

    def arrow(name: str, turn: float, tint: str) -> list[Spec]:
        head = [on_dial(turn), on_dial(turn + 0.022, 0.8), on_dial(turn - 0.022, 0.8)]
        return [
            _line(name, [(0, 0), on_dial(turn, 0.82)], tint, 5),
            _line(f"{name}'s head", head, tint, 1, fill="toself", fillcolor=tint),
        ]

    traces = [
        _text("title", (0, -radius - 0.85), "<b>The victim's phase</b>"),
        _line("dial", [on_dial(k / 48) for k in range(49)], MUTED, 1.5),
        _text("up", (0, -radius - 0.3), "up reads 0: right", GOOD),
        _text("down", (0, radius + 0.33), "down reads 1: wrong", BAD),
    ]
    if step.waited is not None:
        swept = [(0.0, 0.0), *(on_dial(min(turns, 1) * k / 32, 0.98) for k in range(33))]
        traces.append(_line("turned", swept, _TINT, 0, fill="toself", fillcolor=_TINT))
        if run.neighbour == "+" and not run.gap:
            traces += arrow("still arrow", 0, MUTED)
            traces.append(
                _text("if 0", (-radius - 0.2, -1.1), "if the<br>neighbour<br>is 0", MUTED, "left")
            )
            traces.append(
                _text("if 1", (radius + 0.2, 0.6), "if the<br>neighbour<br>is 1", _VICTIM, "right")
            )
        traces += arrow("arrow", turns, _VICTIM)
    traces.append(points("hub", [(0, 0)], marker={"size": 9, "color": INK}))
    return _picture(traces, (-5, 5, -radius - 1.15, radius + 0.65))


def counts_figure(run: Ramsey, step: RamseyStep) -> Spec:
    """The victim's right and wrong shots, had the wait ended at this step."""
    left, length = 2.3, 6.2
    title = "What the victim reads" + ("" if step.line in (1, 4) else ", if it stopped now")
    traces = [_text("title", (5, -2.5), f"<b>{title}</b>")]
    wrong = None if step.waited is None else run.wrong(step.waited)
    for name, label, y, tint, count in (
        ("right", "0: right", -0.9, GOOD, None if wrong is None else SHOTS - wrong),
        ("wrong", "1: wrong", 0.5, BAD, wrong),
    ):
        end = left + length * (count or 0) / SHOTS
        number = "?" if count is None else f"{count:,}"
        traces += [
            _text(f"{name} label", (left - 0.2, y), label, tint, "left", 15),
            _box(f"{name} track", left, left + length, y, 0.9, "rgba(130,140,160,0.15)"),
            _box(name, left, end, y, 0.9, tint),
            _text(f"{name} count", (left + length + 0.2, y), f"<b>{number}</b>", INK, "right", 16),
        ]
    traces.append(_text("shots", (left + length / 2, 1.45), f"of {SHOTS:,} shots", MUTED, size=13))
    return _picture(traces, (0, 10, -2.8, 2.3))


def _distinct_colours(batch: Batch, touching: Iterable[Sequence[Placement]]) -> dict[int, str]:
    """Each circuit's colour, or a later one in the palette if it touches a circuit with that."""
    pairs = [{p.index, q.index} for p, q in touching]
    chosen: dict[int, str] = {}
    for p in batch.placements:
        taken = {tint for other, tint in chosen.items() if {p.index, other} in pairs}
        choices = (colour(p.index + shift) for shift in range(len(taken) + 1))
        chosen[p.index] = next((tint for tint in choices if tint not in taken), colour(p.index))
    return chosen


def touching_figure(batch: Batch) -> Spec:
    """A batch on a plain chip, with a red star on each coupler at which two circuits touch."""
    device = batch.placements[0].device
    at, unit = device.coordinates.tolist(), chip_unit(device)
    columns, rows = device.coordinates.max(axis=0).tolist()
    traces = [
        segments("couplers", ((at[a], at[b]) for a, b in device.couplers), FAINT, 0.08 * unit),
        points("qubits", at, marker={"color": FAINT, "size": 0.3 * unit}),
    ]
    joins = joining_couplers(batch)
    colours = _distinct_colours(batch, joins.values())
    for p in batch.placements:
        ends = ((at[p.qubits[a]], at[p.qubits[b]]) for a, b in p.routed.edges)
        links = segments("layout", ends, colours[p.index], 0.5 * unit)
        links["meta"] = {"ids": [f"{p.index}/{a}-{b}" for a, b in p.routed.edges]}
        dots = points(
            "placed",
            (at[qubit] for qubit in p.qubits),
            marker={"color": colours[p.index], "size": 0.5 * unit},
            ids=[f"{p.index}/{wire}" for wire in range(len(p.qubits))],
            hovertext=[f"Circuit {p.index}, on qubit {qubit}" for qubit in p.qubits],
        )
        traces += [links, keyed(dots, [f"c{p.index}"] * len(p.qubits))]
    edge = {"color": PAPER, "width": 0.04 * unit}
    stars = points(
        "touching",
        (((at[a][0] + at[b][0]) / 2, (at[a][1] + at[b][1]) / 2) for a, b in joins),
        marker={"symbol": "star", "size": 0.62 * unit, "color": BAD, "line": edge},
        hovertext=[f"Circuits {p.index} and {q.index} touch here" for p, q in joins.values()],
    )
    legend = {"title": "Each coloured shape is a circuit. A red star marks where two touch."}
    meta: Spec = {"legend": {**legend, "shades": []}}
    box = (-0.6, columns + 0.6, -0.6, rows + 0.6)
    return drawing([], box, unit, over=[*traces, stars], meta=meta)


def losses_figure(losses: Sequence[BufferLoss], step: BufferStep) -> Spec:
    """A bar for each buffer: the success lost to crosstalk, or to worse layouts."""
    left, length = 2.0, 7.6
    scale = length / (max(loss.total for loss in losses) or 1)
    traces = [_text("title", (0.1, -1.05), "<b>Success lost</b> (shorter is better)", INK, "right")]
    for number, loss in enumerate(losses):
        y, name = 1.4 * number, f"buffer {loss.buffer}"
        label = f"<b>{name}</b>" if loss.buffer == step.buffer else name
        traces.append(_text(name, (left - 0.2, y), label, INK, "left"))
        tint, cause = (MUTED, "worse layouts") if loss.buffer else (BAD, "crosstalk")
        known = number < step.known
        words = "?" if not known else f"<b>{percent(loss.total)}</b> to {cause}"
        if known and not loss.plan:
            words = "needs more batches"
        if step.verdict and loss is best_buffer(losses):
            words += " <b>← best</b>"
        end = left + (max(0.04, scale * loss.total) if known and loss.plan else 0)
        traces += [
            _box(f"{name}'s bar", left, end, y - 0.2, 0.5, tint),
            _text(
                f"{name}'s loss",
                (left, y + (0.35 if known else 0)),
                words,
                tint if known else MUTED,
                "right",
            ),
        ]
    return _picture(traces, (0, 10, -1.4, 1.4 * len(losses) - 0.7))
