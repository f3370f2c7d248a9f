"""Fractional gates: a coupler that runs rzz does in one gate what takes two of any other."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression
from qiskit.transpiler import Target

from ...device.model import Device
from .passes import translator


def offers_rzz(device: Device) -> bool:
    """Whether the device has rzz beside its usual two-qubit gate, and the gates that fold it."""
    return "rzz" not in device.coupler_gates and all(g in device.target for g in ("rzz", "rz", "x"))


def folded(circuit: QuantumCircuit, device: Device, qubits: Sequence[int]) -> QuantumCircuit:
    """The circuit with each rzz from 0 to pi/2, as IBM calibrates it, and on a pair that runs it.

    Qubit i stands for the physical `qubits[i]`. An angle that has no value yet is left as it is.
    """
    if not offers_rzz(device):
        return circuit
    wire, new = dict(zip(circuit.qubits, qubits, strict=True)), circuit.copy_empty_like()
    for item in circuit.data:
        where = tuple(wire[qubit] for qubit in item.qubits)
        if item.is_control_flow():
            blocks = [folded(block, device, where) for block in item.operation.blocks]
            new.append(item.replace(operation=item.operation.replace_blocks(blocks)), copy=False)
        elif item.name != "rzz":
            new.append(item, copy=False)
        elif _works(device.target, where):
            new.compose(_in_range(item.params[0]), item.qubits, inplace=True)
        elif _works(device.target, where[::-1]):
            new.compose(_in_range(item.params[0]), item.qubits[::-1], inplace=True)
        else:
            gate, basis = QuantumCircuit(2), [*device.coupler_gates[:1], "rz", "sx", "x"]
            gate.rzz(item.params[0], 0, 1)
            usual = translator(Target.from_configuration(basis, 2), True)
            new.compose(usual.run(gate), item.qubits, inplace=True)
    return new


def _works(target: Target, pair: tuple[int, ...]) -> bool:
    error = getattr(target["rzz"].get(pair), "error", None) or 0
    return bool(target.instruction_supported("rzz", pair)) and error < 1


def _in_range(angle: float | ParameterExpression) -> QuantumCircuit:
    """The same gate but for a phase: a half turn is Z on both, and X on one reverses the angle."""
    gate = QuantumCircuit(2)
    if isinstance(angle, ParameterExpression) and angle.parameters:
        gate.rzz(angle, 0, 1)
        return gate
    rest = math.remainder(float(angle), math.pi)
    if round((float(angle) - rest) / math.pi) % 2:
        gate.rz(math.pi, [0, 1])
    if rest < 0:
        gate.x(0)
    gate.rzz(abs(rest), 0, 1)
    if rest < 0:
        gate.x(0)
    return gate
