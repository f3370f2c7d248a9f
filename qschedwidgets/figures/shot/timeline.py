"""A batch on a timeline, one row a qubit, and one shot on its way along it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from textwrap import wrap

from ...base.errors import plural
from ...base.words import percent
from ...execution.shot.blocks import Block
from ...execution.shot.history import BlockIndex, Frame, ShotHistory
from ...execution.shot.narration import (
    block_name,
    exceeds_rate,
    held_value,
    length,
    why_more_faults,
)
from ...execution.shot.replay import BIT, MIXED, PHASE
from ...execution.shot.runs import CircuitRun
from ..gates import wire_order
from ..style import (
    BAD,
    FAINT,
    FOCUS,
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
    scatter,
    segments,
    shortened,
)  # fmt: skip
from .outcomes import COLUMNS, STRIP, UNIT, Bit, bit_trace, flat, strip, tint, words

Point = tuple[float, float]
Trails = dict[str, dict[str, tuple[Point, Point]]]
"""For each kind of mark: its lines, by name."""

_LEFT, _RIGHT = 5.5, COLUMNS - 1.9  # where time begins and ends
_HALF = 0.34  # of a box's height
_GAP = 0.4  # between two runs
_STAR = "#ffd23f"
_MARKS = {BIT: BAD, PHASE: FOCUS, MIXED: BAD}
_LETTER = 6.2 / UNIT  # the width of a small letter
_BIN = 1.5  # faults that are nearer than this on a row are counted together
_MOST_DISCS = 12  # besides those of the last readouts


def rows_of(run: CircuitRun) -> list[int]:
    """A run's wires from top to bottom."""
    pairs = (block.wires for block in run.blocks if block.kind == "two_qubit")
    return [0] if run.untraced else wire_order(len(run.placement.qubits), pairs)


class Timeline:
    """Where everything lies. What no step changes is drawn once."""

    def __init__(self, runs: Sequence[CircuitRun]) -> None:
        self.runs, self.span = runs, max(1.0, *(-run.start for run in runs))
        self.rows: list[dict[int, float]] = []
        top = 0.0
        for run in runs:
            self.rows.append({wire: round(top + k, 2) for k, wire in enumerate(rows_of(run))})
            top += len(self.rows[-1]) + _GAP
        self.bottom = round(top - _GAP - 0.5, 2)

    def x(self, time: float) -> float:
        """Where a time is."""
        return round(_RIGHT + (_RIGHT - _LEFT) * time / self.span, 3)

    def middle(self, block: Block) -> float:
        """Where a block's symbol is."""
        return self.x((block.start + block.end) / 2)

    def figure(self, history: ShotHistory, frame: Frame) -> Spec:
        """One frame. Bits glide from their readouts into the joint string below."""
        running = frame.stage not in ("joint", "cut", "pile")
        under, bits, over = strip(history, frame, self.bottom + 1.75)
        trails = self._trails(history, frame) if frame.piled <= 1 else {}
        layers = [self._clear_labels(trails), *self._playhead(frame, running)]
        layers += self._highlight(history, frame)
        for mark, lines in trails.items():
            dash = "dot" if mark == PHASE else "solid"
            layers.append(flat(f"{mark} errors", lines, _MARKS[mark], 4.5, dash))
        layers.append((self._counts if frame.piled > 1 else self._fault_stars)(history, frame))
        if running:
            layers.append(self._qubit_states(history, frame))
            bits = list(self._bits(history, frame))
        layers = [trace for trace in (*layers, *under, bit_trace(bits), *over) if trace["x"]]
        box = (0, COLUMNS, -1.75, self.bottom + 1.2 + STRIP)
        return drawing(self._still, box, UNIT, over=layers)

    @cached_property
    def _still(self) -> list[Spec]:
        data = [*self._axis(), *_legend(-1.25)]
        for run, rows in zip(self.runs, self.rows, strict=True):
            data += [*self._wires(run, rows), *self._boxes(run, rows), *_heading(run, rows)]
        return [trace for trace in data if trace["x"]]

    def _axis(self) -> Iterator[Spec]:
        if not all(run.timed for run in self.runs):
            yield words("times", [(_LEFT, self.bottom + 0.45, "time, not to scale →")], "right")
            return
        power = 10.0 ** math.floor(math.log10(self.span / 3))
        step = next(power * k for k in (1, 2, 5, 10) if self.span / (power * k) < 8)
        times = [k * step for k in range(int(self.span / step) + 1)]
        at = [self.x(time - self.span) for time in times]
        yield segments("grid", (((x, -0.55), (x, self.bottom + 0.1)) for x in at), FAINT, 0.6)
        labels = (length(time) if time else "0" for time in times)
        yield words("times", [(x, self.bottom + 0.45, t) for x, t in zip(at, labels, strict=True)])

    def _wires(self, run: CircuitRun, rows: dict[int, float]) -> Iterator[Spec]:
        unused = []  # before a qubit's first block, and after its last
        for w, y in rows.items():
            on_wire = [block for block in run.blocks if w in block.wires]
            first, last = (on_wire[0].start, on_wire[-1].end) if on_wire else (run.start, 0)
            unused += [((_LEFT - 0.8, y), (self.x(first), y)), ((self.x(last), y), (_RIGHT, y))]
        yield segments("wires", unused, FAINT, 1)
        waits = (block for block in run.blocks if block.kind in ("wait", "delay"))
        ends = (
            ((self.x(b.start), rows[b.wires[0]]), (self.x(b.end), rows[b.wires[0]])) for b in waits
        )
        yield segments("waits", ends, MUTED, 2.5, "dot")

    def _outline(self, block: Block, y: float, margin: float = 0.0) -> list[Point]:
        left, right = self.x(block.start) - margin, self.x(block.end) + margin
        top, bottom = round(y - _HALF - margin, 2), round(y + _HALF + margin, 2)
        return [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]

    def _boxes(self, run: CircuitRun, rows: dict[int, float]) -> Iterator[Spec]:
        shade = colour(run.placement.index)
        if run.untraced:
            whole = Block("", (0,), min(run.start, -0.35 * self.span), 0)
            yield _filled("untraced", [self._outline(whole, rows[0])], tint(MUTED, 0.15), MUTED)
            yield words(
                "untraced", [(self.middle(whole), rows[0], f"{run.untraced}: not followed")]
            )
            return
        for kinds, depth in (
            (("measure", "reset"), 0.1),
            (("two_qubit",), 0.26),
            (("one_qubit",), 0.45),
        ):
            some = (block for block in run.blocks if block.kind in kinds)
            shapes = [self._outline(block, rows[w]) for block in some for w in block.wires]
            yield _filled("boxes", shapes, tint(shade, depth), shade)
        yield from self._pairs(run, rows)
        spots = [(block, w) for block in run.blocks for w in block.wires]
        yield points(
            "blocks",
            ((self.middle(block), rows[w]) for block, w in spots),
            marker={"size": 14, "color": tint(shade, 0)},
            hovertext=[_hover(run, block) for block, _ in spots],
        )

    def _pairs(self, run: CircuitRun, rows: dict[int, float]) -> Iterator[Spec]:
        """A CNOT has a dot and a plus, and any other gate two dots."""
        pairs = [block for block in run.blocks if block.kind == "two_qubit"]
        ends = [[(self.middle(block), rows[w]) for w in block.wires] for block in pairs]
        narrowest = min((self.x(b.end) - self.x(b.start) for b in pairs), default=1) * UNIT
        yield segments("links", ends, INK, min(1.5, max(0.5, narrowest / 6)))
        dot = {"color": INK, "size": min(7, max(2, narrowest / 2))}
        yield points("controls", (end for both in ends for end in both), marker=dot)
        plus = [b for (_, b), gate in zip(ends, pairs, strict=True) if gate.name == "CNOT"]
        ring = {"color": PAPER, "size": 13, "line": {"color": INK, "width": 1.3}}
        font = {"size": 14, "color": INK}
        if narrowest >= 14:
            yield points("targets", plus, ["+"] * len(plus), marker=ring, textfont=font)

    @cached_property
    def _all_labels(self) -> list[tuple[float, float, str]]:
        runs = zip(self.runs, self.rows, strict=True)
        return [x for run, rows in runs for block in run.blocks for x in self._labels(block, rows)]

    def _clear_labels(self, trails: Trails) -> Spec:
        """Those that no error runs through."""
        stretches = [(a, b) for lines in trails.values() for a, b in lines.values() if a[1] == b[1]]
        clear = [
            (x, y, text)
            for x, y, text in self._all_labels
            if not any(a[1] == y and a[0] < x < b[0] for a, b in stretches)
        ]
        return words("labels", clear, size=10.5, ink=INK)

    def _labels(self, block: Block, rows: dict[int, float]) -> Iterator[tuple[float, float, str]]:
        """As much as fits in a block: its name, and its error rate."""
        x, room = self.middle(block), self.x(block.end) - self.x(block.start)
        rate, (first, *_) = percent(block.rate) if block.rate else "", block.wires
        if block.kind == "two_qubit":  # in the left half of each box, beside the dot
            for y, text in zip(
                sorted(rows[w] for w in block.wires), (block.name, rate), strict=True
            ):
                if text and (len(text) + 2) * _LETTER <= room / 2:
                    yield round(x - room / 4 - 0.1, 2), y, text
        elif block.kind != "wait":
            name = block.name or ("readout" if block.kind == "measure" else block.kind)
            texts = (f"{name} {rate}" if block.kind == "measure" else name, name, rate)
            if text := next((t for t in texts if t and len(t) * _LETTER <= room + 0.04), ""):
                yield x, rows[first] - 0.28 * (block.kind == "delay"), text

    def _playhead(self, frame: Frame, running: bool) -> Iterator[Spec]:
        """A line at the present time. What is yet to come is dimmed."""
        if running:
            x, y, height = self.x(frame.time), (self.bottom - 0.5) / 2, self.bottom + 0.5
            veil = flat("veil", {"veil": ((x, y), (_RIGHT + 0.05, y))}, PAPER, height * UNIT)
            yield veil | {"opacity": 0.55}
            yield flat("now", {"now": ((x, -0.65), (x, self.bottom + 0.1))}, INK, 1.5)

    def _trails(self, history: ShotHistory, frame: Frame) -> Trails:
        """A mark runs along its wire from the block that brought it, and across where it spread."""
        lines: Trails = {mark: {} for mark in _MARKS}
        for k, (run, rows) in enumerate(zip(self.runs, self.rows, strict=True)):
            since: dict[int, tuple[str, Point, str]] = {}
            for number in range(frame.done[k] if run.shots.faults[history.shot] else 0):
                block, marks = run.blocks[number], history.marks(BlockIndex(k, number))
                x = self.middle(block)
                for w, (before, after) in zip(block.wires, marks, strict=True):
                    if before != after and before:
                        _, start, name = since.pop(w)
                        lines[before][name] = start, (x, rows[w])
                    if before != after and after:
                        since[w] = after, (x, rows[w]), f"{k}/{number}/{w}"
                    if after and not before and any(was for was, _ in marks):
                        a, b = ((x, rows[end]) for end in block.wires)
                        lines[after][f"{k}/{number}"] = a, b
            for mark, start, name in since.values():
                lines[mark][name] = start, (self.x(frame.time), start[1])
        return lines

    def _highlight(self, history: ShotHistory, frame: Frame) -> Iterator[Spec]:
        """An outline round what the sentence is about."""
        if (k := frame.run) is None:
            return
        places = history.final_readouts(k) if frame.block is None else [BlockIndex(k, frame.block)]
        blocks = [
            history.block(at) for at in places if frame.stage != "misread" or history.faults(at)
        ]
        shapes = (self._outline(b, self.rows[k][w], 0.05) for b in blocks for w in b.wires)
        yield segments("lit", (side for shape in shapes for side in pairwise(shape)), INK, 1.8)

    def _fault_stars(self, history: ShotHistory, frame: Frame) -> Spec:
        at, names, hover = [], [], []
        for k, (run, rows) in enumerate(zip(self.runs, self.rows, strict=True)):
            for number, faults in groupby(run.shots.faults[history.shot], lambda f: f.block):
                block = run.blocks[number]
                if number < frame.done[k] and not (block.final and _unflipped(frame, k)):
                    x = self.x(block.end) - 0.55 if block.final else self.middle(block)
                    y = sum(rows[w] for w in block.wires) / len(block.wires)
                    at.append((x, y - 0.45 * (block.kind == "one_qubit")))  # clear of a narrow box
                    names.append(f"{k}/{number}")
                    hover.append(f"<b>Fault</b>: {', '.join(f.what for f in faults)}")
        return points("faults", at, marker=_star(20), ids=names, hovertext=hover)

    def _qubit_states(self, history: ShotHistory, frame: Frame) -> Spec:
        """What each qubit holds, until it is read for the last time."""
        states = []
        for k, (run, rows) in enumerate(zip(self.runs, self.rows, strict=True)):
            now = history.snapshots[k][frame.done[k]]
            read = {b.wires[0] for b in run.blocks[: frame.done[k]] if b.final}
            for w in () if run.untraced else sorted(rows.keys() - read):
                states.append((run.placement.qubits[w], rows[w], now.ones[w], now.marks[w]))
        fills = [_MARKS.get(mark, PAPER) for *_, mark in states]
        trace = points(
            "beads",
            ((self.x(frame.time) + 0.42, y) for _, y, _, _ in states),
            [f"<b>{held_value(one)}</b>" for _, _, one, _ in states],
            marker={"size": 19, "color": fills, "line": {"color": INK, "width": 1.3}},
            textfont={"size": 12, "color": [INK if f == PAPER else "#ffffff" for f in fills]},
            ids=[f"bead {qubit}" for qubit, *_ in states],
            hovertext=[
                f"<b>Qubit {qubit}</b> has a {one:.0%} chance of 1"
                + (f"<br>{mark} error" if mark else "")
                for qubit, _, one, mark in states
            ],
        )
        return keyed(trace, (f"q{qubit}" for qubit, *_ in states))

    def _bits(self, history: ShotHistory, frame: Frame) -> Iterator[Bit]:
        """Each clbit that has been written, beside the readout that wrote it last."""
        for k, (run, rows) in enumerate(zip(self.runs, self.rows, strict=True)):
            done = enumerate(run.blocks[: frame.done[k]])
            last = {block.clbit: BlockIndex(k, n) for n, block in done if block.kind == "measure"}
            wrong_bits = history.wrong_bits(k, history.shot)
            for clbit, at in last.items():
                block, misread = history.block(at), bool(history.faults(at))
                flipped = misread and not (block.final and _unflipped(frame, k))
                wrong = bool(wrong_bits[clbit]) and (flipped or not misread)
                x = self.x(block.end) + (0.55 if block.final else -0.5)
                value = history.measured(at) ^ flipped
                yield Bit(k, run, clbit, x, rows[block.wires[0]], value, wrong)

    def _counts(self, history: ShotHistory, frame: Frame) -> Spec:
        """The faults of all the shots in the pile, as discs."""
        counts: Counter[tuple[float, int]] = Counter()
        where = {}
        counted: dict[tuple[float, int], list[Block]] = {}
        for k, (run, rows) in enumerate(zip(self.runs, self.rows, strict=True)):
            for number, count in history.fault_counts(k, frame.piled).most_common()[::-1]:
                block = run.blocks[number]
                x = self.x(block.end) + 0.7 if block.final else self.middle(block)
                x = (x + self.x(block.end) + 0.3) / 2 if block.kind == "two_qubit" else x
                y = sum(rows[w] for w in block.wires) / len(block.wires)
                y -= 0.5 * (block.kind == "one_qubit")
                counts[key := (y, int(x / _BIN))] += count
                where[key] = x, y
                counted.setdefault(key, []).append(block)
        early = [key for key, _ in counts.most_common() if where[key][0] <= _RIGHT]
        for key in early[_MOST_DISCS:]:
            del counts[key]
        most = max(counts.values(), default=1)
        sizes = [round(14 + 12 * math.sqrt(n / max(most, 20)), 1) for n in counts.values()]
        return points(
            "fault counts",
            (where[key] for key in counts),
            [f"<b>{n}</b>" if n < 1000 else f"<b>{n / 1000:.0f}k</b>" for n in counts.values()],
            marker={"size": sizes, "color": BAD, "line": {"color": PAPER, "width": 1}},
            textfont={"size": 10.5, "color": "#ffffff"},
            ids=[str(key) for key in counts],
            hovertext=[_count_hover(counted[key], n, frame.piled) for key, n in counts.items()],
        )


def _count_hover(blocks: Sequence[Block], faults: int, shots: int) -> str:
    lines = [f"<b>{plural(faults, 'fault')}</b> in {shots:,} shots"]
    if len(blocks) > 1:
        lines.append(f"This disc counts {len(blocks)} boxes together.")
    if exceeds_rate(blocks, faults, shots):
        lines.append(f"The error rate would give {shots * sum(b.rate for b in blocks):,.0f}.")
        lines.append(why_more_faults(blocks))
    return "<br>".join(lines)


def _unflipped(frame: Frame, run: int) -> bool:
    """Whether a run's last readouts still show what they found, and not what they wrote."""
    return frame.stage == "read" and frame.run == run


def _star(size: float) -> Spec:
    return {"symbol": "star", "size": size, "color": _STAR, "line": {"color": BAD, "width": 1.6}}


def _filled(name: str, shapes: Sequence[Sequence[Point]], fill: str, edge: str) -> Spec:
    x, y = ([c for shape in shapes for c in (*(p[k] for p in shape), None)] for k in (0, 1))
    line = {"color": edge, "width": 1}
    return scatter(name, x, y, "lines", fill="toself", fillcolor=fill, line=line)


def _hover(run: CircuitRun, block: Block) -> str:
    name = block_name(run, block)
    facts = [length(block.end - block.start)] if run.timed else []
    if block.rate:
        facts.append(f"error rate {percent(block.rate)}")
    native = ", ".join(
        dict.fromkeys(item.name for item in block.items if block.kind == "one_qubit")
    )
    return "<br>".join(filter(None, [f"<b>{name[0].upper()}{name[1:]}</b>", native, *facts]))


def _heading(run: CircuitRun, rows: dict[int, float]) -> Iterator[Spec]:
    """The circuit's number and name, and each row's qubit."""
    p, top, bottom = run.placement, min(rows.values()), max(rows.values())
    shade, y, x = colour(p.index), (top + bottom) / 2, _LEFT - 1.1
    font = {"size": 11 if max(p.qubits) < 100 else 9.5, "color": ink_on(shade)}
    tag = {"symbol": "square", "size": 17, "color": shade}
    badge = points("circuits", [(0.45, y)], [f"<b>{p.index}</b>"], marker=tag, textfont=font)
    yield keyed(badge | {"hovertext": [plain(p.name)], "hoverinfo": "text"}, [f"c{p.index}"])
    lines = wrap(p.name.replace("_", "_ "), 11, max_lines=min(3, len(rows)), placeholder="…")
    lines = [shortened(p.name, 11)] if len(p.name) <= 11 or len(rows) == 1 else lines
    name = "<br>".join(plain(line.replace("_ ", "_")) for line in lines)
    yield words("names", [(0.95, y, name)], "right", 11.5, INK)
    yield segments("sleeves", [((x, top), (x, bottom))], shade, 7)
    qubits = [p.qubits[w] for w in rows]
    labels = [f"×{len(p.qubits)}"] if run.untraced else [*map(str, qubits)]
    at, disc = ((x, row) for row in rows.values()), {"size": 22, "color": shade}
    trace = points("qubits", at, labels, marker=disc, textfont=font)
    yield keyed(trace, [f"c{p.index}"] if run.untraced else (f"q{qubit}" for qubit in qubits))


def _legend(y: float) -> Iterator[Spec]:
    x = [_LEFT + step for step in (0.3, 3.4, 7.7, 12.8, 16.4)]
    yield points("legend", [(x[0], y)], marker=_star(15))
    for left, ink, width, dash in (
        (x[1], BAD, 4.5, "solid"),
        (x[2], FOCUS, 4.5, "dot"),
        (x[3], MUTED, 2.5, "dot"),
    ):
        yield segments("legend", [((left - 0.6, y), (left + 0.35, y))], ink, width, dash)
    bead = {"size": 16, "color": PAPER, "line": {"color": INK, "width": 1.2}}
    yield points("legend", [(x[4], y)], ["<b>?</b>"], marker=bead, textfont={"size": 11})
    texts = ("fault", "bit error", "phase error", "wait", "could read 0 or 1")
    yield words("legend", [(left + 0.5, y, t) for left, t in zip(x, texts, strict=True)], "right")
    yield words("legend", [(_LEFT - 1.1, y + 0.4, "qubit")])
