"""A routed circuit as a student would write it: a few symbols, each with what it costs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Gate
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..circuits.guards import repeats
from ..device.model import COUPLER, Device

_ROOT = math.sqrt(0.5)
# A one-qubit gate, less its phase, is a I - i (b X + c Y + d Z). These are (a, b, c, d).
_FAMILIAR = {
    "I": (1, 0, 0, 0), "X": (0, 1, 0, 0), "Y": (0, 0, 1, 0), "Z": (0, 0, 0, 1),
    "H": (0, _ROOT, 0, _ROOT), "√X": (_ROOT, _ROOT, 0, 0), "S": (_ROOT, 0, 0, _ROOT),
}  # fmt: skip
_BRANCHES = {"if_else": ("if", "else"), "while_loop": ("while",), "box": ("box",)}


@dataclass
class Symbol:
    """Operations that are drawn as one.

    Attributes:
        kind: "turn" for one-qubit gates in a row, "pair", "measure", "reset", "delay", "barrier";
            "open" and "close" round a block of control flow; "fold" for what is left out.
        wires: The circuit's qubits that it acts on.
        items: Its operations. A bracket has none.
        label: A bracket's words.
        error: The chance that it goes wrong, as the score counts it.
    """

    kind: str
    wires: tuple[int, ...]
    items: list[CircuitInstruction] = field(default_factory=list)
    label: str = ""
    error: float = 0.0

    @property
    def native(self) -> str:
        """The device's own operations: "2 sx, 3 rz"."""
        counts = Counter(item.name for item in self.items)
        return ", ".join(f"{n:,} {name}" if n > 1 else name for name, n in counts.most_common())


def symbols(circuit: QuantumCircuit, device: Device, qubits: Sequence[int] | None) -> list[Symbol]:
    """The circuit's symbols, in order. Without `qubits` nothing has a cost."""
    found: list[Symbol] = []
    latest: dict[int, Symbol] = {}

    def add(symbol: Symbol) -> Symbol:
        found.append(symbol)
        latest.update(dict.fromkeys(symbol.wires, symbol))
        return symbol

    def read(block: QuantumCircuit, outer: Sequence[int], times: int) -> None:
        wire = dict(zip(block.qubits, outer, strict=True))
        for item in block.data:
            if not (wires := tuple(wire[qubit] for qubit in item.qubits)):
                continue
            if item.is_control_flow():
                for label, inner in zip(_headings(item), item.operation.blocks, strict=False):
                    add(Symbol("open", wires, label=label))
                    read(inner, wires, times * repeats(item.operation))
                    add(Symbol("close", wires))
            elif kind := kind_of(item):
                symbol = latest.get(wires[0])
                if not (symbol and symbol.kind == kind == "turn"):
                    symbol = add(Symbol(kind, wires))
                symbol.items.append(item)
                if qubits and kind not in ("barrier", "delay"):
                    table = device.errors[COUPLER if kind == "pair" else item.name]
                    success = 1 - float(table[tuple(qubits[w] for w in wires)])
                    symbol.error = 1 - (1 - symbol.error) * success ** min(times, 10**300)

    read(circuit, range(circuit.num_qubits), 1)
    return found


def kind_of(item: CircuitInstruction) -> str:
    """The kind of symbol that stands for an operation; "" if none does."""
    if item.is_standard_gate() or isinstance(item.operation, Gate):
        return "turn" if len(item.qubits) == 1 else "pair"
    return next((k for k in ("measure", "reset", "delay", "barrier") if k in item.name), "")


def _headings(item: CircuitInstruction) -> Sequence[str]:
    if item.name == "for_loop":
        return [f"{repeats(item.operation):,} times"]
    return _BRANCHES.get(item.name, ["case"] * len(item.operation.blocks))


def turn_name(items: Iterable[CircuitInstruction]) -> str:
    """What some one-qubit gates amount to: "H", "Ry" and the like, or else "U"."""
    whole = np.eye(2, dtype=complex)
    for item in items:
        if (matrix := item.matrix) is None:
            return "U"
        whole = matrix @ whole
    top, bottom = whole[:, 0] / np.sqrt(whole[0, 0] * whole[1, 1] - whole[0, 1] * whole[1, 0])
    parts = np.array([top.real, -bottom.imag, bottom.real, -top.imag])
    for name, known in _FAMILIAR.items():
        if abs(parts @ known) > 1 - 1e-12:
            return name
    axes = np.flatnonzero(np.abs(parts[1:]) > 1e-7)
    return f"R{'xyz'[axes[0]]}" if len(axes) == 1 else "U"


def wire_order(width: int, pairs: Iterable[Sequence[int]]) -> list[int]:
    """The wires from top to bottom: their own order, unless another has shorter gates."""
    edges, own = sorted({(min(pair), max(pair)) for pair in pairs}), list(range(width))
    if set(edges) <= set(pairwise(own)):
        return own
    a, b = np.array(edges).T
    other = reverse_cuthill_mckee(csr_matrix((np.ones(len(a)), (a, b)), (width, width)))[::-1]
    rows = np.argsort(other)
    return other.tolist() if np.abs(rows[a] - rows[b]).sum() < (b - a).sum() else own
