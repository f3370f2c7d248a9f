"""What shots leave behind: a joint bit string, its pieces, and the piles that they go on.

The string is written with its last bit first, so the last run's piece and pile are on the left.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...base.errors import plural
from ...execution.shot.history import Frame, ShotHistory
from ...execution.shot.runs import CircuitRun
from ..style import (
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
    plain,
    points,
    segments,
    shortened,
)  # fmt: skip

UNIT, COLUMNS = 26, 31
STRIP = 1.9
"""The height of the joint string, with its labels."""

Ends = tuple[tuple[float, float], tuple[float, float]]

_PITCH = 0.92  # from one bit to the next
_BARS, _BAR = 5, 0.72  # in a pile, and from one to the next
_FEW = 10  # a pile of fewer shots is drawn to this scale, so that it is seen to grow
_THINNEST = 0.06  # so that even one shot in thousands shows
_MONO = "ui-monospace, Menlo, Consolas, monospace"


class Bit(NamedTuple):
    """A clbit of the run at some `position`, where it is drawn."""

    position: int
    run: CircuitRun
    clbit: int
    x: float
    y: float
    value: int
    wrong: bool = False
    owned: bool = True


def tint(shade: str, opacity: float) -> str:
    """A colour that lets the page show through, in a light theme or a dark one."""
    return f"rgba({','.join(str(int(shade[i : i + 2], 16)) for i in (1, 3, 5))},{opacity})"


def words(
    name: str,
    at: Sequence[tuple[float, float, str]],
    side: str = "center",
    size: float = 11.5,
    ink: str | Sequence[str] = MUTED,
    **font: str,
) -> Spec:
    """Text at some points, or to one `side` of them."""
    style = {"textfont": {"size": size, "color": ink, **font}, "textposition": f"middle {side}"}
    return points(
        name, ((round(x, 2), round(y, 2)) for x, y, _ in at), [t for *_, t in at], **style
    )


def flat(name: str, lines: Mapping[str, Ends], ink: str, width: float, dash: str = "solid") -> Spec:
    """Lines with square ends, each of which glides to where the line of its name is next."""
    trace = segments(name, lines.values(), ink, width, dash)
    return trace | {"meta": {"ids": [f"{name}/{key}" for key in lines]}}


def bit_trace(bits: Sequence[Bit]) -> Spec:
    """Bits in squares. Those of a piece have their circuit's colour, and wrong ones are red."""
    owners = [bit.run.placement.index for bit in bits]
    fills = [BAD if bit.wrong else PAPER for bit in bits]
    edges = [
        BAD if bit.wrong else colour(owner) if bit.owned else INK
        for bit, owner in zip(bits, owners, strict=True)
    ]
    trace = points(
        "bits",
        ((round(bit.x, 2), round(bit.y, 2)) for bit in bits),
        [f"<b>{bit.value}</b>" for bit in bits],
        marker={
            "symbol": "square",
            "size": 20,
            "color": fills,
            "line": {"color": edges, "width": 2},
        },
        textfont={"size": 14, "color": ["#ffffff" if bit.wrong else INK for bit in bits]},
        ids=[f"bit {bit.position}/{bit.clbit}" for bit in bits],
    )
    return keyed(trace, (_source(bit.run, bit.clbit, "q") for bit in bits))


def _source(run: CircuitRun, clbit: int, prefix: str = "") -> str:
    """The qubit whose readout wrote a clbit last."""
    wires = [b.wires[0] for b in run.blocks if b.clbit == clbit]
    return f"{prefix}{run.placement.qubits[wires[-1]]}" if wires else ""


def _panel(history: ShotHistory, position: int) -> tuple[float, float]:
    """The left edge and the width of the room for a run's piece and pile."""
    count = len(history.runs)
    width = min(12.0, COLUMNS / count)
    return (COLUMNS - count * width) / 2 + (count - 1 - position) * width, width


def strip(history: ShotHistory, frame: Frame, y: float) -> tuple[list[Spec], list[Bit], list[Spec]]:
    """The joint string: what lies under its bits, the bits, and their labels."""
    cut = frame.stage in ("cut", "pile")
    shot = history.piled(frame.piled or 1)[-1]
    most = int(min(_panel(history, 0)[1] - 0.8, (COLUMNS - 12) / len(history.runs) + 1.5) / _PITCH)
    order = list(enumerate(history.runs))[::-1]
    lengths = [min(most, len(run.clbits)) for _, run in order]
    x = left = (COLUMNS - (sum(lengths) - 1) * _PITCH) / 2
    bits: list[Bit] = []
    notes: list[tuple[float, float, str]] = []
    verdicts: list[tuple[tuple[float, float, str], str]] = []
    for (k, run), count in zip(order, lengths, strict=True):
        edge, width = _panel(history, k)
        x = edge + (width - (count - 1) * _PITCH) / 2 if cut else x
        clbits = run.clbits if cut else sorted(run.clbits, reverse=True)
        wrong_bits = history.wrong_bits(k, shot)
        for slot, clbit in enumerate(clbits[len(clbits) - count :]):
            if slot == 0 and count < len(clbits):
                notes.append((x, y, "⋯"))
            else:
                value = int(run.shots.bits[shot, clbit])
                bits.append(Bit(k, run, clbit, x, y, value, cut and bool(wrong_bits[clbit]), cut))
            x += _PITCH
        if cut and clbits:
            text, ink = _verdict(run, shot)
            verdicts.append(((edge + width / 2, y + 0.85, text), ink))
    if cut:
        cuts = (_panel(history, k)[0] for k in range(len(history.runs) - 1))
        lines = segments("cuts", (((c, y - 0.6), (c, y + 1.1)) for c in cuts), MUTED, 1, "dot")
        if frame.piled > 1:
            notes.append((2.3, y - 0.8, f"newest: shot {shot + 1:,}"))
        verdict_text = words(
            "verdicts", [v for v, _ in verdicts], size=12, ink=[i for _, i in verdicts]
        )
        return [lines], bits, [words("notes", notes), verdict_text]
    slot_style = {"symbol": "square", "size": 20, "color": tint(MUTED, 0.12), "line": {"width": 0}}
    slots = points("slots", ((round(bit.x, 2), y) for bit in bits), marker=slot_style)
    sources = [(bit.x, y + 0.75, _source(bit.run, bit.clbit)) for bit in bits]
    ahead = f"{history.after:,} more ⋯" if history.after else "joint bit string"
    behind = [(x - 0.3, y, f"⋯ {history.before:,} more")] if history.before else []
    heads = [(left - 0.7, y, ahead), (left - 0.7, y + 0.75, "from qubit")] if bits else []
    labels = [words("notes", notes), words("sources", sources, size=10)]
    return [slots], bits, [*labels, words("heads", heads, "left"), words("tail", behind, "right")]


def _verdict(run: CircuitRun, shot: int) -> tuple[str, str]:
    who = f"circuit {run.placement.index}"
    if run.is_wrong(shot):
        return f"<b>✗ {who}: wrong</b>", BAD
    return (f"✓ {who}: right", GOOD) if run.can_be_wrong else (who, MUTED)


def _outcomes(run: CircuitRun, shot: int) -> tuple[list[str], bool]:
    """Those that get a bar each, right ones first, and whether there are others."""
    known = list(dict.fromkeys([*run.ideal_chances, *run.counts]))
    right = list(run.ideal_chances)[: _BARS - 3 if run.can_be_wrong else _BARS]
    ranked = dict.fromkeys([*right, *(key for key, _ in run.counts.most_common())])
    if len(known) <= _BARS:
        return list(dict.fromkeys([*run.ideal_chances, *ranked])), False
    shown = list(ranked)[: _BARS - 1]
    return shown if run.outcomes[shot] in shown else [*shown[:-1], run.outcomes[shot]], True


def marginals_figure(history: ShotHistory, frame: Frame) -> Spec:
    """A pile of bars for each run, over the pale bars that it would have without noise."""
    still: list[Spec] = []
    over: list[Spec] = []
    for k, run in enumerate(history.runs):
        left, width = _panel(history, k)
        p, shade = run.placement, colour(run.placement.index)
        tag = {"symbol": "square", "size": 17, "color": shade}
        font = {"size": 11, "color": ink_on(shade)}
        badge = points("circuits", [(left + 0.65, 0)], [f"<b>{p.index}</b>"], marker=tag)
        name = plain(shortened(p.name, max(6, int((width - 4.4) * 3.7))))
        still += [
            keyed(badge | {"textfont": font}, [f"c{p.index}"]),
            words("names", [(left + 1.15, 0, name)], "right", 12, INK),
            segments("rule", [((left + 0.3, 0.5), (left + width - 0.3, 0.5))], FAINT, 1),
        ]
        if run.counts:
            over += _pile(history, frame, k)
        else:
            still.append(words("empty", [(left + width / 2, 1.2, "measures nothing")]))
    bottom = 1.05 + _BARS * _BAR
    note = "Pale bars: what each circuit gives without noise."
    still.append(words("legend", [(COLUMNS / 2, bottom + 0.05, note)]))
    box = (0, COLUMNS, -0.5, bottom + 0.4)
    return drawing(still, box, UNIT, over=[trace for trace in over if trace["x"]])


def _pile(history: ShotHistory, frame: Frame, k: int) -> Iterator[Spec]:
    run, (left, width), tally = history.runs[k], _panel(history, k), history.tally(k, frame.piled)
    shown, others = _outcomes(run, history.shot)
    letters = min(max(len(shown[0]), 6 * others), max(6, int(width * 1.5)))
    start = left + 0.7 + 0.28 * letters
    room, scale = left + width - 1.9 - start, max(frame.piled, _FEW)
    rows = {key: [key] for key in shown}
    if others:
        rows["others"] = [key for key in {**run.ideal_chances, **tally} if key not in rows]
    bars: dict[str, dict[str, Ends]] = {"ideal": {}, "right": {}, "wrong": {}}
    keys, counts, inks = [], [], []
    for slot, (name, grouped) in enumerate(rows.items()):
        y, ideal = (
            round(1.05 + slot * _BAR, 2),
            sum(run.ideal_chances.get(key, 0) for key in grouped),
        )
        count = sum(tally[key] for key in grouped)
        right = sum(tally[key] for key in grouped if key in run.ideal_chances)
        middle = start + max(room * right / scale, _THINNEST * bool(right))
        end = middle + max(room * (count - right) / scale, _THINNEST * (count > right))
        spans = (start, start + room * ideal), (start, middle), (middle, end)
        for kind, (a, b) in zip(bars, spans, strict=True):
            if b > a:
                bars[kind][name] = (round(a, 2), y), (round(b, 2), y)
        if count or ideal:
            keys.append(
                (start - 0.2, y, name if len(name) <= letters else f"…{name[1 - letters :]}")
            )
            inks.append(INK if ideal else BAD)
        if count:
            counts.append((end + 0.15, y, f"{count:,}"))
    shade = colour(run.placement.index)
    yield flat(f"ideal {k}", bars["ideal"], tint(shade, 0.2), 0.64 * UNIT)
    yield flat(f"right {k}", bars["right"], shade, 0.44 * UNIT)
    yield flat(f"wrong {k}", bars["wrong"], BAD, 0.44 * UNIT)
    yield words(f"outcomes {k}", keys, "left", 12, inks, family=_MONO)
    yield words(f"counts {k}", counts, "right", 11, INK)
    if frame.piled:
        right = sum(not run.is_wrong(shot) for shot in history.piled(frame.piled))
        share = f"{right / frame.piled:.1%}" if frame.piled > 100 else f"{right} of {frame.piled}"
        text = f"<b>{share}</b> right" if run.can_be_wrong else plural(frame.piled, "shot")
        yield words(f"share {k}", [(left + width - 0.25, 0, text)], "left", 12, INK)
