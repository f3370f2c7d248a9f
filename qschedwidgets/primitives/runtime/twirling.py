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

_TYPICAL_LAYER_ERROR = 1e-3  # On one qubit, for a device that gives no figures.


def two_qubit_depth(circuit: QuantumCircuit) -> int:
    """The depth in two-qubit gates, without regard to barriers."""
    depth = [0] * circuit.num_qubits
    for name, qubits, _ in walk(circuit):
        if len(qubits) == 2 and name != "barrier":
            a, b = qubits
            depth[a] = depth[b] = max(depth[a], depth[b]) + 1
    return max(depth)


def ending_together(batch: QuantumCircuit, placements: Sequence[Placement]) -> QuantumCircuit:
    """The batch with its circuits all ending in the last layer, and none skipping a layer.

    New barriers hold a shallow circuit in its ground state until it is due to start. The barriers
    that it came with are removed, as each would leave a gap for the other circuits' layers to
    fill. Runtime sends no barrier to the device.
    """
    if "delay" in batch.count_ops() or final_measurements(batch) is None:
        return batch  # Its timing matters, so its cohort holds only copies of one circuit.
    aligned, depths = batch.copy_empty_like(), [two_qubit_depth(p.circuit) for p in placements]
    for p, depth in zip(placements, depths, strict=True):
        for _ in range(max(depths) - depth):
            aligned.barrier(p.qubits)
    for item in batch.data:
        if item.name not in ("barrier", "measure"):
            aligned.append(item, copy=False)
    aligned.barrier([qubit for p in placements for qubit in p.qubits])
    for item in batch.get_instructions("measure"):
        aligned.append(item, copy=False)
    return aligned


def layer_error(device: Device) -> float:
    """What a typical qubit suffers while it waits through one layer: two sx, and relaxation."""

    def median(values: Sequence[float | None]) -> float:
        return float(np.median([v for v in values if v and np.isfinite(v)] or [0]))

    target, qubits = device.target, device.target.qubit_properties or ()
    pulses = [p for p in target["sx"].values() if p] if "sx" in target else []
    gates = [p for name in device.coupler_gates for p in target[name].values() if p]
    seconds = median([p.duration for p in gates]) + 2 * median([p.duration for p in pulses])
    rate = median([1 / (4 * q.t1) + 1 / (2 * q.t2) for q in qubits if q and q.t1 and q.t2])
    return 2 * median([p.error for p in pulses]) + seconds * rate or _TYPICAL_LAYER_ERROR
