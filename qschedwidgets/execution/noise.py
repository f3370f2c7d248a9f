"""A device's noise on the qubits of one layout, as `AerSimulator.from_backend` would have it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Qubit
from qiskit.transpiler import InstructionProperties, QubitProperties, Target
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error, thermal_relaxation_error
from qiskit_aer.noise.device import basic_device_gate_errors

from ..circuits.mid_circuit import standard_name
from ..circuits.wires import walk
from ..device.model import COUPLER, Device
from ..scheduling.layouts.emit import timeline
from ..scheduling.layouts.idling import coherence

_NO_TIME = 1e-13  # seconds; less is what rounding leaves between two equal times


class DeviceNoise:
    """Builds small noise models. Each gate's error is worked out once, when first wanted."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._errors: dict[tuple[str, tuple[int, ...]], Any] = {}

    def model(self, circuit: QuantumCircuit, qubits: Sequence[int]) -> NoiseModel:
        """The noise of a circuit whose qubit i stands for the physical `qubits[i]`."""
        model, used = NoiseModel(), {(name, wires) for name, wires, _ in walk(circuit)}
        # Aer has one readout error for a qubit, so of `measure` and `measure_2` the worse stands.
        readout: dict[tuple[int, ...], float] = {}
        for name, wires in used:
            if standard_name(name) == "measure":
                error = float(self.device.errors[name][qubits[wires[0]]])
                readout[wires] = max(error, readout.get(wires, 0.0))
        for wires, p in sorted(readout.items()):
            if p:
                model.add_readout_error(ReadoutError([[1 - p, p], [p, 1 - p]]), wires)
        for name, wires in sorted({(standard_name(name), wires) for name, wires in used}):
            key = (name, tuple(qubits[q] for q in wires))
            if name == "measure":
                continue
            if key not in self._errors:
                self._errors[key] = self._gate_error(*key)
            if self._errors[key] is not None:
                model.add_quantum_error(self._errors[key], name, wires, warnings=False)
        return model

    def _gate_error(self, name: str, qubits: tuple[int, ...]) -> Any:
        target, tables = self.device.target, self.device.errors
        if name == "delay" or not (name in tables or name in (*self.device.coupler_gates, "rzz")):
            return None
        operation, entry = target.operation_from_name(name), target[name].get(qubits)
        error = getattr(entry, "error", None)
        if error is None and isinstance(operation, Gate):
            error = float(tables[name if len(qubits) == 1 else COUPLER][qubits])
        single_gate = Target(
            qubit_properties=[QubitProperties(*coherence(self.device, q)) for q in qubits]
        )
        properties = InstructionProperties(getattr(entry, "duration", None), error)
        single_gate.add_instruction(operation, {tuple(range(len(qubits))): properties}, name=name)
        return next((found for _, _, found in basic_device_gate_errors(target=single_gate)), None)

    def dressed(
        self,
        circuit: QuantumCircuit,
        qubits: Sequence[int],
        extra: Mapping[int, float],
        idle: bool = False,
    ) -> QuantumCircuit:
        """The circuit with relaxation during its delays, and `extra` error after some gates.

        With `idle`, a qubit also relaxes whenever it waits between two operations.
        """
        if extra or idle or circuit.has_control_flow_op() or "delay" in circuit.count_ops():
            return self._dressed(circuit, qubits, extra, idle, block=False)
        return circuit

    def _dressed(
        self,
        circuit: QuantumCircuit,
        qubits: Sequence[int],
        extra: Mapping[int, float],
        idle: bool,
        block: bool,
    ) -> QuantumCircuit:
        noisy, wire = circuit.copy_empty_like(), dict(zip(circuit.qubits, qubits, strict=True))
        spans = timeline(circuit, self.device.target, qubits)

        def relax(qubit: Qubit, seconds: float) -> None:
            if seconds > _NO_TIME:
                error = thermal_relaxation_error(*coherence(self.device, wire[qubit]), seconds)
                noisy.append(error, [qubit])

        # When each qubit was last busy. Those of a block were busy until it began.
        length = max((start for start, _ in spans), default=0.0)
        busy_until = dict.fromkeys(circuit.qubits if block else (), length)
        for position, (item, (start, end)) in enumerate(zip(circuit.data, spans, strict=True)):
            if idle and item.name != "barrier":
                for qubit in item.qubits:
                    relax(qubit, busy_until.get(qubit, start) - start)
                    busy_until[qubit] = end
            if item.is_control_flow():
                where = [wire[qubit] for qubit in item.qubits]
                blocks = [self._dressed(b, where, {}, idle, True) for b in item.operation.blocks]
                item = item.replace(operation=item.operation.replace_blocks(blocks))
            noisy.append(item, copy=False)
            if position in extra:  # 4/3 turns a two-qubit error rate into Aer's parameter
                noisy.append(depolarizing_error(min(1, extra[position] * 4 / 3), 2), item.qubits)
            elif item.name == "delay":
                relax(item.qubits[0], start - end)
        for qubit in circuit.qubits if idle and block else ():
            relax(qubit, busy_until[qubit])
        return noisy
