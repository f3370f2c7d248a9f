"""A routed circuit as a student would write it: a few symbols, each with what it costs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..circuits.guards import repeats
from ..circuits.naming import kind_of
from ..device.model import COUPLER, Device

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


def _headings(item: CircuitInstruction) -> Sequence[str]:
    if item.name == "for_loop":
        return [f"{repeats(item.operation):,} times"]
    return _BRANCHES.get(item.name, ["case"] * len(item.operation.blocks))


def wire_order(width: int, pairs: Iterable[Sequence[int]]) -> list[int]:
    """The wires from top to bottom: their own order, unless another has shorter gates."""
    edges, own = sorted({(min(pair), max(pair)) for pair in pairs}), list(range(width))
    if set(edges) <= set(pairwise(own)):
        return own
    a, b = np.array(edges).T
    other = reverse_cuthill_mckee(csr_matrix((np.ones(len(a)), (a, b)), (width, width)))[::-1]
    rows = np.argsort(other)
    return other.tolist() if np.abs(rows[a] - rows[b]).sum() < (b - a).sum() else own
