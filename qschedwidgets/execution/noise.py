"""A device's noise on the qubits of one layout, as `AerSimulator.from_backend` would have it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.transpiler import InstructionProperties, QubitProperties, Target
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error, thermal_relaxation_error
from qiskit_aer.noise.device import basic_device_gate_errors

from ..circuits.wires import walk
from ..device.model import COUPLER, Device
from ..scheduling.layouts.emit import timeline


class DeviceNoise:
    """Builds small noise models. Each gate's error is worked out once, when first wanted."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._errors: dict[tuple[str, tuple[int, ...]], Any] = {}

    def model(self, circuit: QuantumCircuit, qubits: Sequence[int]) -> NoiseModel:
        """The noise of a circuit whose qubit i stands for the physical `qubits[i]`."""
        model = NoiseModel()
        for name, own in sorted({(name, own) for name, own, _ in walk(circuit)}):
            key = (name, tuple(qubits[q] for q in own))
            if name == "measure":
                if p := float(self.device.errors[name][key[1]]):
                    model.add_readout_error(ReadoutError([[1 - p, p], [p, 1 - p]]), own)
                continue
            if key not in self._errors:
                self._errors[key] = self._gate_error(*key)
            if self._errors[key] is not None:
                model.add_quantum_error(self._errors[key], name, own, warnings=False)
        return model

    def _coherence(self, qubit: int) -> tuple[float, float]:
        known = self.device.target.qubit_properties
        own = known[qubit] if known else None
        t1 = getattr(own, "t1", None) or math.inf
        return t1, min(getattr(own, "t2", None) or math.inf, 2 * t1)

    def _gate_error(self, name: str, qubits: tuple[int, ...]) -> Any:
        target, tables = self.device.target, self.device.errors
        if name == "delay" or not (name in tables or name in self.device.coupler_gates):
            return None
        operation, entry = target.operation_from_name(name), target[name].get(qubits)
        error = getattr(entry, "error", None)
        if error is None and isinstance(operation, Gate):
            error = float(tables[name if len(qubits) == 1 else COUPLER][qubits])
        alone = Target(qubit_properties=[QubitProperties(*self._coherence(q)) for q in qubits])
        properties = InstructionProperties(getattr(entry, "duration", None), error)
        alone.add_instruction(operation, {tuple(range(len(qubits))): properties}, name=name)
        return next((found for _, _, found in basic_device_gate_errors(target=alone)), None)

    def dressed(
        self, circuit: QuantumCircuit, qubits: Sequence[int], extra: Mapping[int, float]
    ) -> QuantumCircuit:
        """The circuit with relaxation during its delays, and `extra` error after some gates."""
        if not extra and "delay" not in circuit.count_ops():
            return circuit
        noisy = circuit.copy_empty_like()
        spans = timeline(circuit, self.device.target, qubits)
        for position, (item, (start, end)) in enumerate(zip(circuit.data, spans, strict=True)):
            noisy.append(item, copy=False)
            if position in extra:  # 4/3 turns a two-qubit error rate into Aer's parameter
                noisy.append(depolarizing_error(min(1, extra[position] * 4 / 3), 2), item.qubits)
            elif item.name == "delay" and start > end:
                t1, t2 = self._coherence(qubits[circuit.find_bit(item.qubits[0]).index])
                noisy.append(thermal_relaxation_error(t1, t2, start - end), item.qubits)
        return noisy
