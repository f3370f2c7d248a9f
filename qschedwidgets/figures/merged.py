"""A batch as the one circuit that is sent: its circuits' wires, and the bits that they write."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..base.words import listed
from ..circuits.naming import one_qubit_name
from ..circuits.wires import clbit_groups
from ..scheduling.plan import Batch, Placement
from .gates import Placed, Symbol, fitted, on_rows, symbols, width_of, wire_order
from .style import INK, MUTED, PAPER, Spec, colour, drawing, ink_on, keyed, plain, points, segments

_UNIT = 30
_GATE_COLUMNS = 14  # A longer circuit has its middle folded.
_MOST_DETAILED = 16  # wires; in a larger batch, each circuit's gates are one box
_MOST_BITS = 24  # in the strip that shows the joint outcome
_GAP = 0.45  # rows between two circuits
_OUTLINE_WIDTH = 6.0  # of a column of circuits that are drawn as boxes
_FACES = {"measure": "M", "reset": "|0⟩", "delay": "⏱", "fold": "⋯"}


@dataclass(frozen=True)
class _Group:
    """One placement's wires.

    Attributes:
        qubits: The physical qubit of each row, from the top.
        symbols: Its operations, with rows for wires.
        joint_bits: For each of the circuit's clbits, its position in the joint outcome.
    """

    placement: Placement
    qubits: list[int]
    symbols: list[Symbol]
    joint_bits: dict[int, int]

    def bits_of(self, row: int) -> list[int]:
        """The bits of the joint outcome that a row's measurements write."""
        measured = (s for s in self.symbols if s.kind == "measure" and s.wires[0] == row)
        return sorted({self.joint_bits[s.clbit] for s in measured})


@dataclass(frozen=True)
class _Mark:
    """A marker with a face. `key` ties it to a qubit or a circuit on the chip."""

    x: float
    y: float
    face: str
    fill: str
    key: str
    hover: str


def _groups(batch: Batch) -> Iterator[_Group]:
    """The merged circuit has each placement's registers in turn, so their bits follow on."""
    first_bit = 0
    for p in batch.placements:
        circuit = p.routed.circuit
        found = symbols(circuit, p.device, None)
        order = wire_order(circuit.num_qubits, (s.wires for s in found if s.kind == "two_qubit"))
        clbits = [clbit for register in clbit_groups(circuit) for clbit in register]
        joint_bits = {clbit: first_bit + position for position, clbit in enumerate(clbits)}
        yield _Group(p, [p.qubits[wire] for wire in order], on_rows(found, order), joint_bits)
        first_bit += len(clbits)


class _Canvas:
    """Collects the marks and lines of all the circuits, so that each kind is one trace."""

    def __init__(self) -> None:
        self.marks: dict[str, list[_Mark]] = defaultdict(list)
        self.lines: dict[tuple[str, str], list[tuple[tuple[float, float], ...]]] = defaultdict(list)
        self.boxes: list[Spec] = []
        self.bit_labels: list[tuple[tuple[float, float], str]] = []

    def wires(self, group: _Group, left: float, top: float, end: float, prefix: str) -> None:
        """Each wire with its qubit's number on the left, and the bits it writes on the right."""
        p, rows = group.placement, len(group.qubits)
        fill, name = colour(p.index), f"Circuit {p.index}, {plain(p.name)}"
        for row, qubit in enumerate(group.qubits):
            y = top + row
            self.lines["wires", MUTED].append(((left - 0.6, y), (end, y)))
            hover = f"Qubit {qubit} of the chip runs circuit {p.index}"
            self.marks["qubits"].append(_Mark(left - 0.6, y, str(qubit), fill, f"q{qubit}", hover))
            if bits := group.bits_of(row):
                more = ", …" if len(bits) > 1 else ""
                self.bit_labels.append(((end + 0.1, y), f"{prefix}{bits[0]}{more}"))
        x, middle = left - 1.5, top + (rows - 1) / 2
        self.lines["brackets", fill].append(((x, top - 0.4), (x, top + rows - 0.6)))
        self.marks["circuits"].append(_Mark(x, middle, str(p.index), fill, f"c{p.index}", name))

    def measurement(self, group: _Group, x: float, top: float, row: int, bits: list[int]) -> None:
        qubit = group.qubits[row]
        written = f"{'bits' if len(bits) > 1 else 'bit'} {listed(bits)}"
        hover = f"Measuring qubit {qubit} writes {written} of the joint outcome"
        self.marks["measures"].append(_Mark(x, top + row, "M", PAPER, f"q{qubit}", hover))

    def gates(self, group: _Group, placed: Placed, top: float, end: float) -> None:
        """A circuit gate by gate. Its last measurements line up with the other circuits'."""
        fill = colour(group.placement.index)
        last_left = max((left for left, _ in placed), default=0.0)
        for left, s in placed:
            x, row = left + width_of(s) / 2, s.wires[0]
            qubits = [group.qubits[each] for each in s.wires]
            hover = f"{plain(s.native)} on {listed(qubits)}"
            if s.kind == "measure":
                at = end - 0.5 if left == last_left else x
                self.measurement(group, at, top, row, [group.joint_bits[s.clbit]])
            elif s.kind == "two_qubit":
                key = "k{}-{}".format(*sorted(qubits))
                self.lines["links", INK].append(tuple((x, top + each) for each in s.wires))
                gate = s.items[0].name
                faces = {"cx": ("", "+"), "cz": ("", "")}.get(gate, (plain(gate[0].upper()),) * 2)
                for each, face in zip(s.wires, faces, strict=True):
                    mark = _Mark(x, top + each, face, fill if face else INK, key, hover)
                    self.marks["targets" if face else "controls"].append(mark)
            elif s.kind in ("barrier", "open", "close"):
                ends = (x, top + min(s.wires) - 0.4), (x, top + max(s.wires) + 0.4)
                self.lines["barriers", MUTED].append(ends)
            else:
                face = _FACES.get(s.kind) or one_qubit_name(s.items)
                hover = f"Not drawn: {hover}" if s.kind == "fold" else hover
                self.marks["gates"].append(_Mark(x, top + row, face, fill, f"q{qubits[0]}", hover))

    def outline(self, group: _Group, left: float, top: float) -> None:
        """A circuit as one box, followed by its measurements."""
        bottom, fill = top + len(group.qubits) - 0.6, colour(group.placement.index)
        corners = [(left + 0.1, top - 0.4), (left + 1.2, top - 0.4)]
        corners += [(left + 1.2, bottom), (left + 0.1, bottom)]
        style = {"mode": "lines", "fill": "toself", "fillcolor": fill}
        self.boxes.append(points("boxes", corners) | style | {"line": {"color": INK, "width": 1}})
        for row in range(len(group.qubits)):
            if bits := group.bits_of(row):
                self.measurement(group, left + 1.9, top, row, bits)

    def outcome(self, groups: Sequence[_Group], right: float, y: float) -> None:
        """The joint outcome as Qiskit prints it, with bit 0 on the right."""
        for group in groups:
            index = group.placement.index
            writers = {bit: q for row, q in enumerate(group.qubits) for bit in group.bits_of(row)}
            for bit in group.joint_bits.values():
                source = f"from qubit {writers[bit]}" if bit in writers else "and is never written"
                key = f"q{writers[bit]}" if bit in writers else ""
                hover = f"Bit {bit} belongs to circuit {index}, {source}"
                mark = _Mark(right - 0.82 * bit, y, str(bit), colour(index), key, hover)
                self.marks["outcome"].append(mark)

    def traces(self, text_size: float) -> Iterator[Spec]:
        for (name, tint), ends in self.lines.items():
            width = {"links": 2.0, "brackets": 5.0}.get(name, 1.2)
            yield segments(name, ends, tint, width, "dot" if name == "barriers" else "solid")
        yield from self.boxes
        for name, marks in self.marks.items():
            size = {"controls": 0.3, "targets": 0.58, "qubits": 0.92}.get(name, 0.78) * _UNIT
            shape = "circle" if name in ("controls", "targets", "qubits") else "square"
            fills = [mark.fill for mark in marks]
            edge = {"color": INK, "width": 1}
            trace = points(
                name,
                ((round(mark.x, 2), round(mark.y, 2)) for mark in marks),
                [mark.face for mark in marks],
                marker={"symbol": shape, "size": size, "color": fills, "line": edge},
                textfont={"size": text_size, "color": [*map(ink_on, fills)]},
                hovertext=[mark.hover for mark in marks],
            )
            yield keyed(trace, (mark.key for mark in marks))
        yield points(
            "bits",
            (at for at, _ in self.bit_labels),
            [text for _, text in self.bit_labels],
            textfont={"size": 1.1 * text_size, "color": INK},
            textposition="middle right",
        )


def merged_figure(batch: Batch) -> Spec:
    """The batch's one circuit, without its idle qubits.

    Wires are grouped and coloured by circuit. Each is named by its physical qubit, and ends with
    the bit of the joint outcome that it writes. In a large batch each circuit is one box.
    """
    groups = list(_groups(batch))
    wires = sum(len(group.qubits) for group in groups)
    return _detailed(groups) if wires <= _MOST_DETAILED else _outlined(groups, wires)


def _detailed(groups: Sequence[_Group]) -> Spec:
    canvas, top = _Canvas(), 0.0
    arranged = [fitted(group.symbols, _GATE_COLUMNS, None) for group in groups]
    end = max((x + width_of(s) for placed in arranged for x, s in placed), default=1.0)
    for group, placed in zip(groups, arranged, strict=True):
        canvas.wires(group, 0, top, end, "→ bit ")
        canvas.gates(group, placed, top, end)
        top += len(group.qubits) + _GAP
    font = {"size": 0.42 * _UNIT, "color": MUTED}
    captions = [points("captions", [(-1.05, -0.9)], ["circuit, qubit"], textfont=font)]
    right, bits = end + 2.4, sum(len(group.joint_bits) for group in groups)
    if 0 < bits <= _MOST_BITS:
        last = 1.9 + 0.82 * (bits - 1)
        canvas.outcome(groups, last, top + 0.1)
        captions.append(points("captions", [(-0.5, top + 0.1)], ["joint outcome"], textfont=font))
        top, right = top + 1.2, max(right, last + 0.6)
    traces = [trace for trace in canvas.traces(0.42 * _UNIT) if trace["x"]]
    return drawing([], (-2.5, right, -1.3, top - 0.5), _UNIT, over=[*traces, *captions])


def _outlined(groups: Sequence[_Group], wires: int) -> Spec:
    """The circuits run down several columns, so that the picture is about square."""
    canvas, left, top, bottom = _Canvas(), 0.0, 0.0, 0.0
    rows = math.sqrt(_OUTLINE_WIDTH * (wires + _GAP * len(groups)))
    for group in groups:
        if top and top + len(group.qubits) / 2 > rows:
            left, top = left + _OUTLINE_WIDTH, 0.0
        canvas.wires(group, left, top, left + 2.3, "→")
        canvas.outline(group, left, top)
        top += len(group.qubits) + _GAP
        bottom = max(bottom, top)
    caption = "circuit, qubit, gates, measurement → bit"
    font = {"size": 0.55 * _UNIT, "color": MUTED}
    key = points("captions", [(-1.9, -1.1)], [caption], textfont=font, textposition="middle right")
    traces = [trace for trace in canvas.traces(0.5 * _UNIT) if trace["x"]]
    box = (-2.1, max(left + _OUTLINE_WIDTH - 1.7, 9.5), -1.6, bottom - 0.6)
    return drawing([], box, _UNIT, over=[*traces, key])
