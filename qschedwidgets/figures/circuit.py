"""A circuit on its wires, each tied to a physical qubit, with gates shaded by what they cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from qiskit import QuantumCircuit

from ..base.errors import plural
from ..base.words import named_qubits, percent
from ..circuits.naming import one_qubit_name
from ..device.model import Device
from ..scheduling.plan import Placement
from .gates import Placed, Symbol, fitted, on_rows, symbols, width_of, wire_order
from .style import INK, MUTED, PAPER, Spec, colour, drawing, ink_on, keyed, plain, scatter, segments

# One scale for every circuit and layout, so that a move to noisier qubits is seen to darken.
_SHADES = ("#fff8dc", "#ffe9a0", "#fdc862", "#f89c43", "#e8682f", "#c23a2c", "#8e1f34", "#5e1138")
_STEPS = (0.001, 0.003, 0.006, 0.01, 0.02, 0.04, 0.1)  # the least error of each shade but the first
_UNIT = 34
_FACES = {"measure": "M", "reset": "|0⟩", "delay": "⏱", "fold": "⋯"}
_NOUNS = {"measure": "Readout", "reset": "Reset", "delay": "Delay", "two_qubit": "Two-qubit gate"}

SIDE_COLUMNS = 14
"""The columns of gates that stay legible in half a widget's width."""

Mark = tuple[float, float, str, str]
"""x, y, text and fill."""


def cost_shade(error: float) -> str:
    """The colour of an operation that goes wrong so often."""
    return _SHADES[sum(error >= step for step in _STEPS)] if error else PAPER


def placement_figure(placement: Placement, columns: int = 22, rows: int = 12) -> Spec:
    """A placement's circuit. See `circuit_figure`."""
    p = placement
    return circuit_figure(p.routed.circuit, p.device, p.qubits, p.index, columns, rows)


def circuit_figure(
    routed: QuantumCircuit,
    device: Device,
    qubits: Sequence[int] | None = None,
    circuit: int = 0,
    columns: int = 22,
    rows: int = 12,
) -> Spec:
    """A routed circuit on a layout; without `qubits`, one that waits for a layout.

    One-qubit gates in a row share a box. What does not fit in so many columns and rows is folded
    into boxes marked with dots, so the marks' errors always make up the whole of the paper's score.
    A click on a wire's label gives its qubit.
    """
    found = symbols(routed, device, qubits)
    order = wire_order(routed.num_qubits, (s.wires for s in found if s.kind == "two_qubit"))
    shown = order if len(order) <= rows else order[: rows - 1]
    placed = fitted(on_rows(found, shown), columns, len(shown) if shown != order else None)
    height = min(rows, len(order))
    end = max((x + width_of(symbol) for x, symbol in placed), default=1.0)
    names = [str(qubits[w]) if qubits else f"q{w}" for w in shown]
    wires = [((-0.7, row), (end - 0.3, row)) for row in range(height)]
    data = [
        segments("wires", wires[: len(shown)], MUTED, 1.2),
        segments("more wires", wires[len(shown) :], MUTED, 1.2, "dot"),
        *_frames(placed),
        *_pairs(placed, names, costed=bool(qubits)),
        *_boxes(placed, names, costed=bool(qubits)),
        _labels(names, [qubits[w] for w in shown] if qubits else None, circuit),
    ]
    if shown != order:
        data.append(_words("more", [(-0.75, len(shown) - 0.3, f"+{len(order) - len(shown)}")]))
    if qubits:
        ends = {s.wires[0]: s for _, s in placed if s.kind != "barrier"}
        last = ((row, s) for row, s in ends.items() if s.kind == "measure")
        data.append(_words("readouts", [(end + 0.5, row, percent(s.error)) for row, s in last]))
        data += _legend(height + 0.05)
    top = -0.95 if any(symbol.kind == "open" for _, symbol in placed) else -0.55
    box = (
        -1.25,
        max(end + 1.1, 9.6) if qubits else end + 0.1,
        top,
        height + (0.8 if qubits else -0.45),
    )
    return drawing([trace for trace in data if trace["x"]], box, _UNIT)


def _hover(symbol: Symbol, names: Sequence[str], costed: bool) -> str:
    noun = _NOUNS.get(symbol.kind) or plural(len(symbol.items), "one-qubit gate")
    if symbol.kind == "fold":
        noun = f"{plural(len(symbol.items), 'operation')} not drawn"
    where = named_qubits(names[row] if row < len(names) else "…" for row in symbol.wires)  # type: ignore[misc]
    cost = f"<br>goes wrong in {percent(symbol.error)} of shots" if symbol.error else "<br>free"
    return f"<b>{noun}</b> on {where}<br>{plain(symbol.native)}{cost if costed else ''}"


def _key(symbol: Symbol, names: Sequence[str]) -> str:
    """The qubit or the coupler that a symbol runs on, so that hover finds it on the chip."""
    qubits = sorted(
        (names[row] for row in symbol.wires if row < len(names)), key=lambda n: (len(n), n)
    )
    return ("qk"[len(qubits) - 1] + "-".join(qubits)) if len(qubits) == len(symbol.wires) else ""


def _marks(name: str, at: Sequence[Mark], size: float, shape: str, **more: Any) -> Spec:
    """Filled marks, each with a face."""
    fills = [fill for *_, fill in at]
    return scatter(
        name,
        (round(each[0], 2) for each in at),
        (each[1] for each in at),
        "markers+text",
        text=[each[2] for each in at],
        textfont={"size": min(0.36, 0.9 * size) * _UNIT, "color": [*map(ink_on, fills)]},
        marker={
            "symbol": shape,
            "size": size * _UNIT,
            "color": fills,
            "line": {"color": INK, "width": 1},
        },
        **more,
    )


def _words(name: str, at: Sequence[tuple[float, float, str]], side: str = "center") -> Spec:
    x, y, text = ([each[k] for each in at] for k in range(3))
    font = {"size": 0.33 * _UNIT, "color": MUTED}
    return scatter(name, x, y, "text", text=text, textfont=font, textposition=f"middle {side}")


def _boxes(placed: Placed, names: Sequence[str], costed: bool) -> Iterator[Spec]:
    for name, kinds in (
        ("gates", ("one_qubit", "reset", "delay")),
        ("measures", ("measure",)),
        ("folds", ("fold",)),
    ):
        centred = [(x + width_of(s) / 2, s) for x, s in placed if s.kind in kinds]
        at = [
            (x, s.wires[0], _FACES.get(s.kind) or one_qubit_name(s.items), cost_shade(s.error))
            for x, s in centred
        ]
        hover = [_hover(s, names, costed) for _, s in centred]
        shape = "hexagon2" if name == "folds" else "square"
        marks = _marks(name, at, 0.9 if name == "folds" else 0.72, shape, hovertext=hover)
        yield keyed(marks, (_key(s, names) if costed else "" for _, s in centred))


def _pairs(placed: Placed, names: Sequence[str], costed: bool) -> Iterator[Spec]:
    """A CNOT has a dot and a plus, a CZ two dots, and any other gate its initial at both ends."""
    centred = [(x + 0.5, s) for x, s in placed if s.kind == "two_qubit"]
    links = defaultdict(list)
    for x, s in centred:
        links[cost_shade(s.error) if s.error else INK].append(((x, s.wires[0]), (x, s.wires[1])))
    yield segments("links", links.pop(INK, ()), INK, 2)
    yield segments("links", (ends for each in links.values() for ends in each), INK, 0.17 * _UNIT)
    yield from (segments("link costs", ends, fill, 0.11 * _UNIT) for fill, ends in links.items())
    dots: list[tuple[Mark, str, str]] = []
    discs: list[tuple[Mark, str, str]] = []
    for x, s in centred:
        gate, hover = s.items[0].name, _hover(s, names, costed)
        faces = {"cx": ("", "+"), "cz": ("", "")}.get(gate, (plain(gate[0].upper()),) * 2)
        for row, face in zip(s.wires, faces, strict=True):
            fill = cost_shade(s.error) if face or s.error else INK  # a hollow dot means "if 0"
            key = _key(s, names) if costed else ""
            (discs if face else dots).append(((x, row, face, fill), hover, key))
    for name, ends, size in (("controls", dots, 0.36), ("targets", discs, 0.6)):
        hovers = [hover for _, hover, _ in ends]
        marks = _marks(name, [at for at, _, _ in ends], size, "circle", hovertext=hovers)
        yield keyed(marks, (key for _, _, key in ends))


def _frames(placed: Placed) -> Iterator[Spec]:
    """Barriers, and a bracket at each end of a block of control flow."""
    barriers, brackets, headings = [], [], []
    for left, s in placed:
        x, top, bottom = left + width_of(s) / 2, min(s.wires) - 0.45, max(s.wires) + 0.45
        if s.kind == "barrier":
            barriers += [((x, row - 0.5), (x, row + 0.5)) for row in set(s.wires)]
        elif s.kind in ("open", "close"):
            lip = x + (0.25 if s.kind == "open" else -0.25)
            brackets += [((x, top), (x, bottom)), *(((x, y), (lip, y)) for y in (top, bottom))]
            if s.label:
                headings.append((x, top - 0.22, f"<b>{s.label}</b>"))
    yield segments("barriers", barriers, MUTED, 1, "dot")
    yield segments("blocks", brackets, INK, 1.5)
    yield _words("headings", headings, "right")


def _labels(names: Sequence[str], qubits: Sequence[int] | None, circuit: int) -> Spec:
    at = [(-0.75, float(row), name, colour(circuit)) for row, name in enumerate(names)]
    if qubits is None:
        return _marks("qubits", at, 0.8, "circle")
    hover = [f"This wire is qubit {qubit} of the chip" for qubit in qubits]
    marks = _marks("qubits", at, 0.8, "circle", hovertext=hover, customdata=list(qubits))
    return keyed(marks, (f"q{qubit}" for qubit in qubits))


def _legend(y: float) -> list[Spec]:
    left, step = 2.4, 0.85
    bar = [
        segments(
            "legend", [((left + k * step, y), (left + (k + 1) * step, y))], shade, 0.26 * _UNIT
        )
        for k, shade in enumerate(_SHADES)
    ]
    ticks = [(left + k * step, y + 0.42, f"{100 * e:g}%") for k, e in enumerate(_STEPS, start=1)]
    return [*bar, _words("legend", [(0.65, y, "chance of an error"), *ticks[::3]])]
