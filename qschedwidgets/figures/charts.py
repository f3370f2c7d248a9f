"""Charts of layouts, plans and results."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.words import listed
from ..device.model import COUPLER
from ..execution.results import CircuitResult, Results
from ..scheduling.comparison.frontier import FrontierPoint
from ..scheduling.plan import Plan
from ..scheduling.queue import QueueRun
from .style import (
    BAD,
    FAINT,
    INK,
    MUTED,
    PAPER,
    Spec,
    axis,
    colour,
    frame,
    ink_on,
    keyed,
    plain,
    scatter,
    segments,
    shortened,
)

_MOST_POINTS, _MOST_PARTS = 300, 10
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")
_HOLLOW = {"color": PAPER, "size": 9, "symbol": "diamond", "line": {"color": INK, "width": 1.5}}


def _bar(name: str, x: Any, y: Any, **more: Any) -> Spec:
    return {"type": "bar", "name": name, "x": list(x), "y": list(y), "hoverinfo": "x+y", **more}


def _circuit_axis(count: int) -> Spec:
    ticks = {"dtick": 1} if count <= 30 else {}
    return axis("circuit", showgrid=False, range=[-0.7, count - 0.3], **ticks)


def _sampled(count: int) -> list[int]:
    """Positions to draw: all of them, or the first hundred and an even sample."""
    sample = np.linspace(0, count - 1, min(count, _MOST_POINTS - 100)).round().astype(int)
    return sorted({*range(min(count, 100)), *sample.tolist()})


def ranking_figure(scores: Floats, cutoff: float, picked: int, circuit: int) -> Spec:
    """Layouts from best to worst, with a cut-off that can be dragged. A click gives a rank."""
    ranks, data = sorted({*_sampled(len(scores)), picked}), []
    for name, kept, marker in (
        ("good enough", True, {"color": colour(circuit), "size": 8}),
        ("cut off", False, {"color": MUTED, "size": 6, "symbol": "x-thin-open"}),
    ):
        shown = [rank for rank in ranks if (scores[rank] <= cutoff) == kept]
        hover = [f"Layout {rank + 1}: score {scores[rank]:.4f}" for rank in shown]
        x, y = [rank + 1 for rank in shown], scores[shown].round(5).tolist()
        data.append(
            scatter(name, x, y, "markers", marker=marker, hovertext=hover, customdata=shown)
        )
    ring = {"color": INK, "size": 16, "symbol": "circle-open", "line": {"width": 2.5}}
    data.append(
        scatter("on the chip", [picked + 1], [float(scores[picked])], "markers", marker=ring)
    )
    level = min(cutoff, float(scores[-1]))
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": level, "y1": level}
    line["line"] = {"color": BAD, "width": 3, "dash": "dash"}
    line["label"] = {"text": "cut-off: drag me", "textposition": "end", "yanchor": "top"}
    return frame(
        data,
        xaxis=axis("layouts, best first", showgrid=False),
        yaxis=axis("score (estimated error)"),
        shapes=[line],
        meta={"drag": "cutoff"},
    )


def parts_figure(
    parts: Sequence[tuple[str, tuple[int, ...], int, float]], circuit: int, score: float
) -> Spec:
    """What one layout's score is made of. What the parts leave of it is idle time."""
    losses: dict[str, float] = {}
    keys: dict[str, str] = {}
    for name, qubits, count, error in parts:
        label = f"readout {qubits[0]}" if name == "measure" else "one-qubit gates"
        if name == COUPLER:
            label = f"coupler {min(qubits)}–{max(qubits)}"
        keys[label] = f"q{qubits[0]}" if name == "measure" else ""
        if name == COUPLER:
            keys[label] = f"k{min(qubits)}-{max(qubits)}"
        losses[label] = 1 - (1 - losses.get(label, 0)) * (1 - error) ** count
    if (success := math.prod(1 - loss for loss in losses.values())) > 1 - score + 1e-9:
        losses["the rest, such as waiting"] = 1 - (1 - score) / success
    top = sorted(losses, key=losses.__getitem__)
    if len(top) > _MOST_PARTS:
        small, top = top[: 1 - _MOST_PARTS], top[1 - _MOST_PARTS :]
        top.insert(0, f"{len(small)} smaller parts")
        losses[top[0]] = 1 - math.prod(1 - losses[label] for label in small)
    bar = _bar("parts", (losses[k] for k in top), top, orientation="h")
    bar["marker"] = {"color": colour(circuit)}
    xaxis = axis("chance that this part fails", tickformat=".1%")
    bar["hovertext"] = [f"{label}: goes wrong in {losses[label]:.2%} of shots" for label in top]
    bar = keyed(bar, (keys.get(label, "") for label in top))
    return frame([bar], 70 + 19 * len(top), xaxis=xaxis, yaxis=axis(showgrid=False, dtick=1))


def scores_figure(plan: Plan) -> Spec:
    """Each circuit's score against its best. A click gives the circuit's index."""
    rows = plan.rows()
    shown = [rows[i] for i in _sampled(len(rows))]
    x = [row["circuit"] for row in shown]
    here, best = ([round(row[key], 4) for row in shown] for key in ("score", "best_score"))
    gaps = (((i, a), (i, b)) for i, a, b in zip(x, best, here, strict=True))
    hover = [
        f"{row['circuit']} {plain(row['name'])}: {row['score']:.4f}; best {row['best_score']:.4f}"
        for row in shown
    ]
    filled = {"color": [colour(i) for i in x], "size": 13 if len(x) < 50 else 7}
    hollow = _HOLLOW | {"size": 7 if len(x) < 50 else 4}
    placed = scatter("in this plan", x, here, "markers", marker=filled, hovertext=hover)
    data = [
        segments("loss", gaps, MUTED, 2),
        keyed(placed | {"customdata": x}, (f"c{i}" for i in x)),
        scatter("on its best layout", x, best, "markers", marker=hollow),
    ]
    yaxis = axis("score (lower is better)", rangemode="tozero")
    return frame(data, 250, xaxis=_circuit_axis(len(rows)), yaxis=yaxis)


def stacks_figure(plan: Plan, across: int) -> Spec:
    """Each batch as a stack of its circuits, by their qubits, with room for `across` batches."""
    shown = [(n, p) for n, batch in enumerate(plan.batches, 1) for p in batch.placements]
    shown = shown[:_MOST_POINTS]
    fills = [colour(p.index) for _, p in shown]
    bar = _bar("circuits", (n for n, _ in shown), (len(p.qubits) for _, p in shown))
    bar |= {"marker": {"color": fills, "line": {"color": PAPER, "width": 1}}, "textangle": 0}
    bar |= {"text": [f"#{p.index}" for _, p in shown], "textfont": {"color": [*map(ink_on, fills)]}}
    bar |= {"textposition": "inside", "insidetextanchor": "middle"}
    bar = keyed(bar, (f"c{p.index}" for _, p in shown))
    xaxis = axis("batch", range=[0.4, across + 0.6], dtick=max(1, across // 8))
    yaxis = axis("qubits in use", range=[0, plan.device.num_qubits])
    return frame([bar], 300, xaxis=xaxis, yaxis=yaxis, barmode="stack", bargap=0.15)


def histogram_figure(result: CircuitResult) -> Spec:
    """One circuit's likeliest outcomes: ideal, alone and packed."""
    tint = colour(result.index)
    stripes = {"shape": "/", "fgcolor": tint, "bgcolor": PAPER, "solidity": 0.5}
    series: list[tuple[str, Mapping[str, float] | None, int, Spec]] = [
        ("ideal", result.ideal, 1, {"color": FAINT, "line": {"color": MUTED, "width": 1}}),
        ("alone", result.alone_counts, result.shots,
         {"color": PAPER, "pattern": stripes}),
        ("packed", result.counts, result.shots, {"color": tint}),
    ]  # fmt: skip
    if not result.counts:
        words = {"text": f"No results: {plain(result.name)} measures nothing.", "showarrow": False}
        hidden = {"visible": False}
        return frame([], xaxis=hidden, yaxis=hidden, annotations=[words])
    ideal = result.ideal or {}
    keys = sorted({*ideal, *result.counts})
    keys.sort(key=lambda k: -max(ideal.get(k, 0), result.counts.get(k, 0) / result.shots))
    keys = keys[:8]
    data = [
        _bar(name, keys, (round(values.get(k, 0) / total, 4) for k in keys), marker=marker)
        for name, values, total, marker in series
        if values
    ]
    labels = {"tickvals": keys, "ticktext": [shortened(key, 16) for key in keys]}
    xaxis = axis(f"likeliest outcomes of {plain(result.name)}", type="category", **labels)
    return frame(data, xaxis=xaxis, yaxis=axis("share of shots"), showlegend=True)


def fidelity_figure(results: Results) -> Spec:
    """Fidelity packed and alone, with 95% intervals. A click gives the circuit's index."""
    data, shown = [], [results[i] for i in _sampled(len(results))]
    for name, shift in (("packed", 0.13), ("alone, on its best layout", -0.13)):
        packed = shift > 0
        known = [
            (r.index, value, span)
            for r in shown
            for value, span in [
                (r.fidelity, r.interval) if packed else (r.alone_fidelity, r.alone_interval)
            ]
            if value is not None and span is not None
        ]
        bars = {"color": MUTED, "width": 3, "thickness": 1.5, "symmetric": False}
        data.append(
            scatter(
                name,
                (i + shift for i, _, _ in known),
                (round(value, 4) for _, value, _ in known),
                "markers",
                marker={"color": [colour(k[0]) for k in known], "size": 11} if packed else _HOLLOW,
                error_y={
                    "array": [round(span[1] - value, 4) for _, value, span in known],
                    "arrayminus": [round(value - span[0], 4) for _, value, span in known],
                    **bars,
                },
                hovertext=[f"Circuit {i}, {name}: {value:.3f}" for i, value, _ in known],
                customdata=[i for i, _, _ in known],
                meta={"keys": [f"c{i}" for i, _, _ in known]},
            )
        )
    return frame(data, xaxis=_circuit_axis(len(results)), yaxis=axis("fidelity, with 95% interval"))


def frontier_figure(points: Sequence[FrontierPoint], picked: Plan) -> Spec:
    """Work against success, with a line for each buffer. A click gives the point's position.

    The work is in batches, or in executions if the plans have shots. Epsilons that give the same
    result share a marker, and the buffers are drawn a little apart.
    """

    def work(plan: Plan) -> int:
        return plan.executions or len(plan.batches)

    buffers, amounts = sorted({p.buffer for p in points}), [work(p.plan) for p in points]
    span = max(amounts) - min(amounts)
    gap = 0.01 * span if picked.shots else min(0.03 * max(4, span), 0.75 / len(buffers))
    shift = {b: gap * (number - (len(buffers) - 1) / 2) for number, b in enumerate(buffers)}
    data = []
    for number, buffer in enumerate(buffers):
        spots: dict[tuple[float, float], list[int]] = {}
        for i, p in enumerate(points):
            if p.buffer == buffer:
                spot = amounts[i] + shift[buffer], round(p.mean_success, 4)
                spots.setdefault(spot, []).append(i)
        tint, symbol = (MUTED, INK, BAD)[number % 3], _SYMBOLS[number % len(_SYMBOLS)]
        best = [spot for spot, tied in spots.items() if any(points[i].efficient for i in tied)]
        line = {"color": tint, "width": 1.5, "shape": "hv"}
        x, y = zip(*sorted(best), strict=True)
        data.append(scatter("efficient", x, y, "lines", line=line, showlegend=False))
        epsilons = (listed(f"{points[i].epsilon:g}" for i in tied) for tied in spots.values())
        x, y = zip(*spots, strict=True)
        data.append(
            scatter(
                f"buffer {buffer}",
                x,
                y,
                "markers",
                marker={"color": tint, "size": 11, "symbol": symbol},
                hovertext=[f"buffer {buffer}, epsilon {words}" for words in epsilons],
                customdata=[tied[0] for tied in spots.values()],
            )
        )
    ring = {"color": INK, "size": 24, "symbol": "circle-open", "line": {"width": 2}}
    at = [work(picked) + shift.get(picked.settings.buffer, 0)], [picked.mean_success]
    data.append(scatter("picked", *at, "markers", marker=ring, showlegend=False))
    xaxis = axis("batches", dtick=max(1, max(amounts) // 10))
    if picked.shots:
        xaxis = axis("executions (shots times batches)")
    return frame(data, 360, xaxis=xaxis, yaxis=axis("mean success (estimated)"))


def queue_figure(run: QueueRun, now: float) -> Spec:
    """Each circuit's wait and run up to `now`, and when it would start unpacked."""
    shown = _sampled(len(run.arrivals))
    arrived = [i for i in shown if run.arrivals[i] <= now]
    start = {i: run.arrivals[i] + run.waits[i] for i in arrived}
    begun = [i for i in arrived if start[i] <= now + 1e-9]
    waits = (((run.arrivals[i], i), (min(now, start[i]), i)) for i in arrived)
    running = _bar("running", [run.job_time] * len(begun), begun, orientation="h", width=0.8)
    running |= {"base": [start[i] for i in begun], "marker": {"color": [*map(colour, begun)]}}
    alone = [run.arrivals[i] + run.waits_alone[i] for i in shown]
    data = [
        segments("waiting", waits, MUTED, 2) | {"showlegend": True},
        scatter(
            "arrives",
            (run.arrivals[i] for i in arrived),
            arrived,
            "markers",
            marker={"color": INK, "size": 6},
            meta={"keys": [f"c{i}" for i in arrived]},
        ),
        running | {"hoverinfo": "skip"},
        scatter(
            "start time without packing", alone, shown, "markers", marker=_HOLLOW | {"size": 7}
        ),
    ]
    line = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": now, "x1": now}
    return frame(
        data,
        360,
        xaxis=axis("time, in batches", range=[-0.3, max(alone) + run.job_time + 0.3]),
        yaxis=axis("circuit", range=[len(run.arrivals) - 0.3, -0.7], showgrid=False),
        shapes=[line | {"line": {"color": BAD, "width": 1.5}}],
    )
