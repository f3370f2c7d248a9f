"""A routed circuit as a student would write it: a few symbols, each with what it costs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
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

_BRANCHES = {"if_else": ("if", "else"), "while_loop": ("while",), "box": ("box",)}


@dataclass(eq=False)
class Symbol(GateGroup):
    """A group of operations in a circuit's drawing.

    Besides the kinds of operation, its `kind` may be "open" or "close", for the brackets round a
    block of control flow, or "fold", for operations that are left out of the drawing.

    Attributes:
        label: A bracket's words.
        error: The chance that it goes wrong, as the score counts it.
    """

    label: str = ""
    error: float = 0.0

    @property
    def native(self) -> str:
        """The device's own operations: "2 sx, 3 rz"."""
        counts = Counter(item.name for item in self.items)
        return ", ".join(f"{n:,} {name}" if n > 1 else name for name, n in counts.most_common())


def symbols(circuit: QuantumCircuit, device: Device, qubits: Sequence[int] | None) -> list[Symbol]:
    """The circuit's symbols, in order. Without `qubits` nothing has a cost."""
    grouper = Grouper[Symbol]()

    def read(block: QuantumCircuit, outer: Sequence[int], times: int) -> None:
        wire = dict(zip(block.qubits, outer, strict=True))
        for item in block.data:
            if not (wires := tuple(wire[qubit] for qubit in item.qubits)):
                continue
            if item.is_control_flow():
                for label, inner in zip(_headings(item), item.operation.blocks, strict=False):
                    grouper.add(Symbol("open", wires, label=label))
                    read(inner, wires, times * repeats(item.operation))
                    grouper.add(Symbol("close", wires))
            elif kind := kind_of(item):
                symbol = grouper.place(item, kind, wires, partial(Symbol, kind, wires))
                if qubits and kind not in ("barrier", "delay"):
                    table = device.errors[COUPLER if kind == "pair" else item.name]
                    success = 1 - float(table[tuple(qubits[w] for w in wires)])
                    symbol.error = 1 - (1 - symbol.error) * success ** min(times, 10**300)

    read(circuit, range(circuit.num_qubits), 1)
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
