"""`Crosstalk`: extra error on simultaneous gates, of a strength that the user assumes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from ...base.errors import real_number
from ...device.model import Device
from ...scheduling.layouts.emit import timeline
from ...scheduling.plan import Batch, Plan

_NEGLIGIBLE = 1e-5


class _Gate(NamedTuple):
    """A two-qubit gate on physical qubits. Its times count back from the end of the shot."""

    owner: int
    position: int
    a: int
    b: int
    start: float
    end: float


@dataclass(frozen=True)
class Crosstalk:
    """Two-qubit gates that run at the same time in nearby circuits add error to each other.

    The numbers are your assumption, not a measurement of any device; `StaticZZ` uses measured
    ones. The added error is random and local, so each circuit is still simulated on its own qubits.

    Example:
        >>> from qschedwidgets import benchmark_circuit, schedule, simulate
        >>> plan = schedule([benchmark_circuit("qaoa", 3)] * 2, "kolkata")
        >>> simulate(plan, crosstalk=Crosstalk(0.02, decay=0.5)).crosstalk.decay
        0.5

    Args:
        strength: The error, from 0 to 1, that a gate gains if another runs on an adjacent coupler
            for as long as it does.
        decay: The factor, from 0 to 1, by which that falls with each idle qubit between the two.

    Raises:
        QSchedError: If either is not a number from 0 to 1.
    """

    strength: float
    decay: float = 0.25

    def __post_init__(self) -> None:
        object.__setattr__(self, "strength", real_number("crosstalk", self.strength, 0, 1))
        object.__setattr__(self, "decay", real_number("decay", self.decay, 0, 1))

    def __str__(self) -> str:
        return (
            f"Crosstalk of strength {self.strength:g} and decay {self.decay:g} is your assumption, "
            "not a measurement."
        )

    def describe(self, plan: Plan) -> str:
        """What a reader of a plan's results should know of this model."""
        return str(self)

    def added_errors(self, batch: Batch) -> list[dict[int, float]]:
        """For each placement, the error added to the gate at each position of its circuit."""
        device = batch.placements[0].device
        gates = [
            gate
            for number, p in enumerate(batch.placements)
            for gate in _gates(p.circuit, device, p.qubits, [number] * len(p.qubits))
        ]
        added: list[dict[int, float]] = [{} for _ in batch.placements]
        for gate, error in _errors(self, device, gates):
            added[gate.owner][gate.position] = error
        return added


def errors_on_chip(
    model: Crosstalk, circuit: QuantumCircuit, device: Device, owners: Sequence[int]
) -> dict[int, float]:
    """The error added at each position of one circuit that spans the chip.

    `owners` numbers, for each qubit, the circuit of the batch that it belongs to.
    """
    gates = list(_gates(circuit, device, range(circuit.num_qubits), owners))
    return {gate.position: error for gate, error in _errors(model, device, gates)}


def _gates(
    circuit: QuantumCircuit, device: Device, qubits: Sequence[int], owners: Sequence[int]
) -> Iterator[_Gate]:
    spans = timeline(circuit, device.target, qubits)
    for position, (item, (start, end)) in enumerate(zip(circuit.data, spans, strict=True)):
        if item.name in (*device.coupler_gates, "rzz") and start > end:
            a, b = (circuit.find_bit(qubit).index for qubit in item.qubits)
            yield _Gate(owners[a], position, qubits[a], qubits[b], start, end)


def _errors(
    model: Crosstalk, device: Device, gates: Sequence[_Gate]
) -> Iterator[tuple[_Gate, float]]:
    if not gates:
        return
    owners, _, firsts, seconds, starts, ends = map(np.array, zip(*gates, strict=True))
    for gate in gates:
        shared_time = np.minimum(gate.start, starts) - np.maximum(gate.end, ends)
        overlap = shared_time / (gate.start - gate.end)
        to_qubit = np.minimum(device.distances[gate.a], device.distances[gate.b])
        distance = np.minimum(to_qubit[firsts], to_qubit[seconds])
        felt = (owners != gate.owner) & (overlap > 0) & np.isfinite(distance)
        each = model.strength * overlap[felt] * model.decay ** (distance[felt] - 1)
        if (error := float(1 - np.prod(1 - each))) > _NEGLIGIBLE:
            yield gate, error
