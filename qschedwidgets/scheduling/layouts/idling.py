"""Idle time: what relaxation costs a layout while its qubits wait.

Operations run as late as they can. A qubit is in its ground state until its first operation, so
only the waits between two operations count. Each is an error like a gate's: one minus the average
fidelity of relaxing by T1 and T2 for that long.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from ...base.arrays import Floats, Ints
from ...circuits.delays import SECONDS
from ...circuits.guards import repeats
from ...device.model import COUPLER, Device


class TimedOperation(NamedTuple):
    """One operation of a `Timing`. `seconds` is for a delay, `times` for a loop."""

    name: str
    qubits: tuple[int, ...]
    clbits: tuple[int, ...] = ()
    seconds: float = 0.0
    blocks: tuple[Timing, ...] = ()
    times: int = 1


Timing = tuple[TimedOperation, ...]
"""Circuits that have the same timing wait alike on any layout."""


def coherence(device: Device, qubit: int) -> tuple[float, float]:
    """T1 and T2 as Aer takes them: infinite if unknown, and T2 no more than twice T1."""
    known = device.target.qubit_properties
    properties = known[qubit] if known else None
    t1 = getattr(properties, "t1", None) or math.inf
    return t1, min(getattr(properties, "t2", None) or math.inf, 2 * t1)


def delay_seconds(delay: Any, dt: float | None) -> float:
    """A delay's length, or 0 if it is not known."""
    length = delay.params[0]
    return SECONDS.get(delay.unit, dt or 0.0) * length if isinstance(length, int | float) else 0.0


def timing_of(circuit: QuantumCircuit, dt: float | None, wires: Sequence[int] = ()) -> Timing:
    """What decides when a circuit's operations run: all of it but its angles."""
    wire = dict(zip(circuit.qubits, wires or range(circuit.num_qubits), strict=True))
    clbit = {bit: i for i, bit in enumerate(circuit.clbits)}
    timing = []
    for item in circuit.data:
        qubits = tuple(wire[q] for q in item.qubits)
        step = TimedOperation(item.name, qubits, tuple(clbit[c] for c in item.clbits))
        if item.is_control_flow():
            blocks = tuple(timing_of(block, dt, qubits) for block in item.operation.blocks)
            step = step._replace(blocks=blocks, times=repeats(item.operation))
        elif item.name == "delay":
            step = step._replace(seconds=delay_seconds(item.operation, dt))
        timing.append(step)
    return tuple(timing)


class IdleTimeModel:
    """Times a circuit on many layouts at once. Every time is an array, with an entry a layout."""

    def __init__(self, device: Device) -> None:
        n, target = device.num_qubits, device.target
        self._t1, self._t2 = np.array([coherence(device, q) for q in range(n)]).T
        self._lengths = {name: np.zeros(n) for name in device.errors} | {COUPLER: np.zeros((n, n))}
        for name in (*device.coupler_gates[::-1], *sorted(set(device.errors) - {COUPLER})):
            table = self._lengths[COUPLER if name in device.coupler_gates else name]
            for qubits, entry in target[name].items():
                table[... if qubits is None else qubits] = getattr(entry, "duration", None) or 0.0
        pairs = self._lengths[COUPLER]
        self._lengths[COUPLER] = np.where(pairs > 0, pairs, pairs.T)

    @property
    def lacks_data(self) -> bool:
        """Whether the calibration lacks T1 and T2, or the lengths of its operations."""
        timed = any(table.any() for table in self._lengths.values())
        return not (timed and np.isfinite(self._t2).any())

    def log_success(self, timing: Timing, layouts: Ints) -> Floats:
        """For each layout, the log of the chance that no wait causes an error."""
        total = np.zeros(len(layouts))
        columns = np.ascontiguousarray(layouts.T, dtype=np.intp)
        for qubit, wait, times in self._waits(timing, columns, {}, None, 1):
            t1, t2 = self._t1[columns[qubit]], self._t2[columns[qubit]]
            total += times * np.log(1 / 2 + np.exp(-wait / t2) / 3 + np.exp(-wait / t1) / 6)
        return total

    def _waits(
        self,
        timing: Timing,
        columns: Ints,
        free: dict[int, Any],
        enclosing: TimedOperation | None,
        times: int,
    ) -> Iterator[tuple[int, Floats, int]]:
        """Each wait's qubit, seconds and number of runs. Time counts back from the end.

        `free` ends up with the start of each wire, where clbit c is wire ~c. The qubits of a
        block are busy before it and after it, so they wait whenever it does not use them.
        """
        next_use: dict[int, Any] = dict.fromkeys(enclosing.qubits if enclosing else (), 0.0)
        for step in reversed(timing):
            wires = (*step.qubits, *(~c for c in step.clbits))
            end = reduce(np.maximum, [free.get(wire, 0.0) for wire in wires] or [0.0])
            length: Any = step.seconds
            for block in step.blocks:
                starts: dict[int, Any] = {}
                yield from self._waits(block, columns, starts, step, times * step.times)
                length = np.maximum(length, step.times * reduce(np.maximum, starts.values(), 0.0))
            if step.name not in ("barrier", "delay"):
                if not step.blocks:
                    length = self._length(step, columns)
                for q in step.qubits:
                    if q in next_use and next_use[q] is not end:
                        yield q, end - next_use[q], times
                next_use.update(dict.fromkeys(step.qubits, start := end + length))
            else:
                start = end + length
            free.update(dict.fromkeys(wires, start))
        if enclosing:
            whole = reduce(np.maximum, free.values(), 0.0)
            yield from ((q, whole - next_use[q], times) for q in enclosing.qubits)

    def _length(self, step: TimedOperation, columns: Ints) -> Any:
        table = self._lengths.get(COUPLER if len(step.qubits) == 2 else step.name)
        if table is None or table.ndim != len(step.qubits):
            return 0.0
        return table[tuple(columns[q] for q in step.qubits)]
