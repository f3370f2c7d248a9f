"""A placement's operations in the order of time, each with the chances that it goes wrong."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from qiskit.circuit import CircuitInstruction
from qiskit.quantum_info import Operator

from ...circuits.grouping import GateGroup, Grouper
from ...circuits.naming import kind_of, one_qubit_name
from ...device.model import COUPLER
from ...scheduling.layouts.emit import timeline
from ...scheduling.layouts.idling import coherence
from ...scheduling.plan import Placement

Complexes = np.ndarray[Any, np.dtype[np.complex128]]

# Nanoseconds that are drawn, and never used for noise, where a device gives no lengths.
_NOMINAL = {"one_qubit": 35.0, "two_qubit": 300.0, "measure": 700.0, "reset": 700.0}
_NO_TIME = 1e-13  # seconds; less is what rounding leaves between two equal times


@dataclass(frozen=True, eq=False)
class Operation:
    """A gate, or a stretch of time, and then its noise: that of Aer's model of a device, in parts.

    Attributes:
        matrix: The gate, with its first wire as the lowest bit; None if there is none.
        pauli: The chance of a Pauli error, each being as likely as any other.
        decay: For each wire, the chance that a 1 falls to 0.
        dephase: For each wire, the chance that its phase flips.
        relaxation_error: The average error that decay and dephasing alone amount to.
    """

    matrix: Complexes | None
    pauli: float
    decay: tuple[float, ...]
    dephase: tuple[float, ...]
    relaxation_error: float


@dataclass(eq=False)
class Block(GateGroup):
    """A group of operations, with its time and its noise. A wait is one too, of the kind "wait".

    Attributes:
        start, end: Nanoseconds, up to the end of the shot at 0.
        operations: What it does to the state. A readout has none.
        rate: The device's error rate for it. A wait has none.
        clbit: Where a readout writes, among the routed circuit's clbits.
        final: Whether it is one of the readouts that end the shot.
    """

    start: float
    end: float
    operations: list[Operation] = field(default_factory=list)
    rate: float = 0.0
    clbit: int = -1
    final: bool = False

    @cached_property
    def name(self) -> str:
        """For a gate, "H", "CNOT" and the like."""
        if self.kind == "two_qubit":
            return "CNOT" if self.items[0].name == "cx" else self.items[0].name.upper()
        return one_qubit_name(self.items) if self.kind == "one_qubit" else ""

    @property
    def relaxation_error(self) -> float:
        """The error that T1 and T2 alone give it. That can be more than the device's `rate`."""
        return sum(operation.relaxation_error for operation in self.operations)


def noisy(
    matrix: Complexes | None, rate: float, seconds: float, times: Sequence[tuple[float, float]]
) -> Operation:
    """Relaxation by each wire's T1 and T2, and Pauli errors for what is left of the error rate."""
    ones = [math.exp(-seconds / t1) for t1, _ in times]
    phases = [math.exp(-seconds / t2) for _, t2 in times]
    size = 2 ** len(times)
    process = math.prod((1 + 2 * phase + one) / 4 for one, phase in zip(ones, phases, strict=True))
    fidelity, pauli = (size * process + 1) / (size + 1), 0.0
    if (rest := min(rate, size / (size + 1)) - (1 - fidelity)) > 0 and size * fidelity > 1:
        pauli = min(1.0, size * rest / (size * fidelity - 1) * (1 - 1 / size**2))
    dephase = ((1 - math.exp(seconds / (2 * t1) - seconds / t2)) / 2 for t1, t2 in times)
    return Operation(matrix, pauli, tuple(1 - one for one in ones), tuple(dephase), 1 - fidelity)


def is_timed(p: Placement) -> bool:
    """Whether the device says how long this placement's readouts and two-qubit gates take."""
    spans = timeline(p.circuit, p.device.target, p.qubits)
    lengths = zip(p.circuit.data, spans, strict=True)
    return all(
        start > end for item, (start, end) in lengths if kind_of(item) in ("two_qubit", "measure")
    )


def blocks(p: Placement, idle: bool) -> list[Block]:
    """The blocks of a circuit without control flow, by their ends. With `idle`, waits are noisy."""
    circuit, wire = p.circuit, {qubit: w for w, qubit in enumerate(p.circuit.qubits)}
    real = timeline(circuit, p.device.target, p.qubits)
    times = [coherence(p.device, qubit) for qubit in p.qubits]
    grouper = Grouper[Block]()
    latest: dict[int, tuple[Block, float]] = {}  # each wire's last block, and when it really ended
    for item, (began, ended), (start, end) in zip(circuit.data, real, _drawn(p, real), strict=True):
        kind, wires = kind_of(item), tuple(wire[qubit] for qubit in item.qubits)
        if kind in ("", "barrier") or not wires:
            grouper.interrupt(wires)
            continue
        for w in sorted(latest.keys() & wires):
            before, seconds = latest[w][0], latest[w][1] - began
            if start > before.end or seconds > _NO_TIME:
                relaxing = [noisy(None, 0, seconds, [times[w]])] if idle else []
                grouper.add(Block("wait", (w,), min(before.end, start), start, relaxing))
        block = grouper.place(item, kind, wires, partial(Block, kind, wires, start, end))
        rate = 0.0 if kind in ("reset", "delay") else _rate(p, item, wires)
        block.end, block.rate = end, 1 - (1 - block.rate) * (1 - rate)
        if kind == "measure":
            block.clbit = circuit.find_bit(item.clbits[0]).index
        else:
            matrix = Operator(item.operation).data if kind in ("one_qubit", "two_qubit") else None
            block.operations.append(noisy(matrix, rate, began - ended, [times[w] for w in wires]))
        latest.update(dict.fromkeys(wires, (block, ended)))
    for block, _ in latest.values():
        block.final = block.kind == "measure" and block.end == 0
    return sorted(grouper.groups, key=lambda block: (block.end, block.final))


def _rate(p: Placement, item: CircuitInstruction, wires: Sequence[int]) -> float:
    where = tuple(p.qubits[w] for w in wires)
    error = getattr(p.device.target[item.name].get(where), "error", None)
    if error is None:
        error = p.device.errors[item.name if len(where) == 1 else COUPLER][where]
    return float(error)


def _drawn(p: Placement, real: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Each operation's start and end in the picture."""
    if is_timed(p):
        return [(-round(start * 1e9, 3), -round(end * 1e9, 3)) for start, end in real]
    free: dict[object, float] = {}
    spans = []
    for item, (began, ended) in zip(p.circuit.data[::-1], real[::-1], strict=True):
        nominal = 0.0 if item.name == "rz" else _NOMINAL.get(kind_of(item), 0.0)
        bits = (*item.qubits, *item.clbits)
        end = min((free.get(bit, 0.0) for bit in bits), default=0.0)
        spans.append((end - (round((began - ended) * 1e9, 3) or nominal), end))
        free.update(dict.fromkeys(bits, spans[-1][0]))
    return spans[::-1]
