"""Gate twirling cuts a whole batch into layers of two-qubit gates, and measures after the last.

It puts each gate in the earliest layer that it can, and a barrier uses up a layer. Left to itself,
a shallow circuit would run first, and then be twirled until the deepest had ended.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit

from ...circuits.wires import walk
from ...device.model import Device
from ...execution.aer import final_measurements
from ...scheduling.plan import Placement

_TYPICAL_LAYER_ERROR = 1e-3  # on one qubit, for a device that gives no figures


def layers(circuit: QuantumCircuit) -> int:
    """The depth in two-qubit gates, without regard to barriers."""
    depth = [0] * circuit.num_qubits
    for name, qubits, _ in walk(circuit):
        if len(qubits) == 2 and name != "barrier":
            a, b = qubits
            depth[a] = depth[b] = max(depth[a], depth[b]) + 1
    return max(depth)


def in_step(batch: QuantumCircuit, placements: Sequence[Placement]) -> QuantumCircuit:
    """The batch with its circuits all ending in the last layer, and none skipping a layer.

    Barriers hold each back, in its ground state, until its turn. Its own barriers go, as the
    others' layers would fill the gaps that they leave. Runtime sends neither kind.
    """
    if "delay" in batch.count_ops() or final_measurements(batch) is None:
        return batch  # its timing matters, so its cohort holds only copies of one circuit
    new, depths = batch.copy_empty_like(), [layers(p.circuit) for p in placements]
    for p, depth in zip(placements, depths, strict=True):
        for _ in range(max(depths) - depth):
            new.barrier(p.qubits)
    for item in batch.data:
        if item.name not in ("barrier", "measure"):
            new.append(item, copy=False)
    new.barrier([qubit for p in placements for qubit in p.qubits])
    for item in batch.get_instructions("measure"):
        new.append(item, copy=False)
    return new


def layer_error(device: Device) -> float:
    """What a typical qubit suffers while it waits through one layer: two sx, and relaxation."""

    def median(values: Sequence[float | None]) -> float:
        return float(np.median([v for v in values if v and np.isfinite(v)] or [0]))

    target, qubits = device.target, device.target.qubit_properties or ()
    pulses = [p for p in target["sx"].values() if p] if "sx" in target else []
    gates = [p for name in device.coupler_gates for p in target[name].values() if p]
    time = median([p.duration for p in gates]) + 2 * median([p.duration for p in pulses])
    rate = median([1 / (4 * q.t1) + 1 / (2 * q.t2) for q in qubits if q and q.t1 and q.t2])
    return 2 * median([p.error for p in pulses]) + time * rate or _TYPICAL_LAYER_ERROR
