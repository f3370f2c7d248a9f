"""A routed circuit as a student would write it: a few symbols, their costs and their columns."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..circuits.grouping import GateGroup, Grouper
from ..circuits.guards import repeats
from ..circuits.naming import kind_of
from ..device.model import COUPLER, Device

_WIDTHS = {"barrier": 0.25, "open": 0.25, "close": 0.25, "fold": 1.5}  # the rest are 1
_BRANCHES = {"if_else": ("if", "else"), "while_loop": ("while",), "box": ("box",)}


@dataclass(eq=False)
class Symbol(GateGroup):
    """A group of operations in a circuit's drawing.

    Besides the kinds of operation, its `kind` may be "open" or "close", for the brackets round a
    block of control flow, or "fold", for operations that are left out of the drawing.

    Attributes:
        label: A bracket's words.
        error: The chance that it goes wrong, as the score counts it.
        clbit: Where a measurement writes, among the circuit's clbits.
    """

    label: str = ""
    error: float = 0.0
    clbit: int = -1

    @property
    def native(self) -> str:
        """The device's own operations: "2 sx, 3 rz"."""
        counts = Counter(item.name for item in self.items)
        return ", ".join(f"{n:,} {name}" if n > 1 else name for name, n in counts.most_common())


def symbols(circuit: QuantumCircuit, device: Device, qubits: Sequence[int] | None) -> list[Symbol]:
    """The circuit's symbols, in order. Without `qubits` nothing has a cost."""
    grouper = Grouper[Symbol]()

    def read(block: QuantumCircuit, outer: Sequence[int], bits: Sequence[int], times: int) -> None:
        wire = dict(zip(block.qubits, outer, strict=True))
        for item in block.data:
            if not (wires := tuple(wire[qubit] for qubit in item.qubits)):
                continue
            clbits = [bits[block.find_bit(clbit).index] for clbit in item.clbits]
            if item.is_control_flow():
                for label, inner in zip(_headings(item), item.operation.blocks, strict=False):
                    grouper.add(Symbol("open", wires, label=label))
                    read(inner, wires, clbits, times * repeats(item.operation))
                    grouper.add(Symbol("close", wires))
            elif kind := kind_of(item):
                symbol = grouper.place(item, kind, wires, partial(Symbol, kind, wires))
                if kind == "measure":
                    symbol.clbit = clbits[0]
                if qubits and kind not in ("barrier", "delay"):
                    table = device.errors[COUPLER if kind == "two_qubit" else item.name]
                    success = 1 - float(table[tuple(qubits[w] for w in wires)])
                    symbol.error = 1 - (1 - symbol.error) * success ** min(times, 10**300)

    read(circuit, range(circuit.num_qubits), range(circuit.num_clbits), 1)
    return grouper.groups


def _headings(item: CircuitInstruction) -> Sequence[str]:
    if item.name == "for_loop":
        return [f"{repeats(item.operation):,} times"]
    return _BRANCHES.get(item.name, ["case"] * len(item.operation.blocks))


def wire_order(width: int, pairs: Iterable[Sequence[int]]) -> list[int]:
    """The wires from top to bottom: their own order, unless another has shorter gates."""
    edges, natural = sorted({(min(pair), max(pair)) for pair in pairs}), list(range(width))
    if set(edges) <= set(pairwise(natural)):
        return natural
    a, b = np.array(edges).T
    other = reverse_cuthill_mckee(csr_matrix((np.ones(len(a)), (a, b)), (width, width)))[::-1]
    rows = np.argsort(other)
    return other.tolist() if np.abs(rows[a] - rows[b]).sum() < (b - a).sum() else natural


Placed = list[tuple[float, Symbol]]
"""Symbols whose wires are rows of the picture, each with its left edge."""


def width_of(symbol: Symbol) -> float:
    """The columns that a symbol takes."""
    return _WIDTHS.get(symbol.kind, 1.0)


def _span(symbol: Symbol) -> range:
    return range(min(symbol.wires), max(symbol.wires) + 1)


def on_rows(sequence: Sequence[Symbol], shown: Sequence[int]) -> list[Symbol]:
    """The symbols with rows for wires. All wires that are not shown share one more row."""
    row = defaultdict(lambda: len(shown), {wire: row for row, wire in enumerate(shown)})
    return [replace(symbol, wires=tuple(row[wire] for wire in symbol.wires)) for symbol in sequence]


def _packed(sequence: Sequence[Symbol]) -> Placed:
    """Each symbol as far left as it can go. Readouts that end their wires line up."""
    free: dict[int, float] = defaultdict(float)
    # A block may depend on any readout before it, so it is drawn after them all.
    block = max((k for k, symbol in enumerate(sequence) if symbol.kind == "close"), default=0)
    final = {row: symbol for symbol in sequence[block:] for row in symbol.wires}
    readouts = {id(s): s for s in final.values() if s.kind == "measure"}
    placed, read = [], 0.0
    for symbol in sequence:
        if id(symbol) not in readouts:
            left = max(read if symbol.kind == "open" else 0, *(free[row] for row in _span(symbol)))
            read = max(read, left + 1) if symbol.kind == "measure" else read
            free.update(dict.fromkeys(_span(symbol), left + width_of(symbol)))
            placed.append((left, symbol))
    end = max(free.values(), default=0.0)
    return placed + [(end, symbol) for symbol in readouts.values()]


def _folded(sequence: Sequence[Symbol]) -> list[Symbol]:
    """One symbol for each row. A two-qubit gate's cost is shared by its two ends."""
    folds: dict[int, Symbol] = {}
    for symbol in sequence:
        for end, row in enumerate(
            symbol.wires if symbol.kind != "barrier" and symbol.items else ()
        ):
            fold = folds.setdefault(row, Symbol("fold", (row,)))
            fold.items += symbol.items if not end or row != symbol.wires[0] else ()
            fold.error = 1 - (1 - fold.error) * (1 - symbol.error) ** (1 / len(symbol.wires))
    return list(folds.values())


def fitted(sequence: Sequence[Symbol], columns: int, rest: int | None) -> Placed:
    """The symbols in so many columns. What lies wholly on the row `rest` is folded."""
    hidden = _folded([symbol for symbol in sequence if set(symbol.wires) == {rest}])
    placed = _packed([symbol for symbol in sequence if set(symbol.wires) != {rest}])
    end = max((x + width_of(symbol) for x, symbol in placed), default=0.0)
    if end > columns:
        head, tail = (columns - 1.5) * 0.7, end - max(1.0, (columns - 1.5) * 0.3)
        first = [(x, s) for x, s in placed if x + width_of(s) <= head]
        middle = _folded([s for x, s in placed if x + width_of(s) > head and x < tail])
        gap = max((x + width_of(s) for x, s in first), default=0.0)
        resume = min(x for x, _ in placed if x >= tail)
        shift = resume - gap - _WIDTHS["fold"]
        last = [(x - shift, s) for x, s in placed if x >= tail]
        placed, end = [*first, *((gap, fold) for fold in middle), *last], end - shift
    on_rest = [
        x + width_of(s) for x, s in placed if rest in s.wires and s.kind in ("two_qubit", "fold")
    ]
    return placed + [(max([end - 1.25, 0.0, *on_rest]), fold) for fold in hidden]
