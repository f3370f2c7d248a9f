"""A gate's definition wins over its name.

Qiskit's transpiler and Aer know a gate by its name, so one of the user's that is called `iswap`
or `x` would lose its body. Here such a gate becomes the native one if the two are equal, and
otherwise it is renamed with the prefix `own_`.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib.metadata import entry_points
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlFlowOp,
    ControlledGate,
    Gate,
    Instruction,
    Operation,
    SessionEquivalenceLibrary,
)
from qiskit.circuit.library import UnitaryGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from qiskit.transpiler import Target

from ..device.model import CONTROL_FLOW

_STANDARD: Mapping[str, Instruction] = get_standard_gate_name_mapping()
_SPECIAL = (
    "barrier store unitary initialize state_preparation isometry diagonal multiplexer hamiltonian "
    "pauli pauli_product_measurement pauli_product_rotation kraus superop quantum_channel "
    "roerror snapshot mcx_gray mcphase mcp mcu mcu1 mcu2 mcu3 mcy mcz mcr mcrx mcry mcrz mcsx "
    "mcswap cu2"
)
_TOLERANCE = 1e-10  # files round their angles to about 15 digits


@cache
def _reserved() -> frozenset[str]:
    """The names that Qiskit or Aer act on without looking at the definition."""
    synthesised = (entry.name.partition(".")[0] for entry in entry_points(group="qiskit.synthesis"))
    translated = (key.name for key in SessionEquivalenceLibrary.keys())  # noqa: SIM118
    return frozenset((*_STANDARD, *CONTROL_FLOW, *_SPECIAL.split(), *synthesised, *translated))


def is_custom(operation: Operation) -> bool:
    """Whether an operation was made by the user or a file, rather than by a class of Qiskit's."""
    kind = getattr(operation, "base_class", type(operation))
    module = kind.__module__
    return isinstance(operation, Instruction) and (
        kind in (Gate, Instruction, ControlledGate)
        or module.startswith("qiskit.qasm")
        or module.partition(".")[0] not in ("qiskit", "qiskit_aer", "qiskit_ibm_runtime")
    )


def as_defined(circuit: QuantumCircuit, target: Target | None = None) -> QuantumCircuit:
    """The circuit with each custom gate renamed or replaced, if Qiskit knows another by its name.

    A circuit that needs no change is returned as it is.
    """
    return Definitions(target).circuit(circuit)


class Definitions:
    """Does the work of `as_defined`, and remembers the result for each operation."""

    def __init__(self, target: Target | None = None) -> None:
        self._target = target
        self._seen: dict[int, tuple[Operation, tuple[Operation, float]]] = {}
        self._comparisons: dict[object, tuple[Operation, float] | None] = {}

    def circuit(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """As `as_defined`."""
        changes, phase = {}, 0.0
        for position, item in enumerate(circuit.data):
            if not item.is_standard_gate():
                old = item.operation
                new, shift = self.operation(old)
                if new is not old:
                    changes[position], phase = item.replace(operation=new), phase + shift
        if not changes:
            return circuit
        changed = circuit.copy_empty_like()
        for position, item in enumerate(circuit.data):
            changed._append(changes.get(position, item))
        changed.global_phase += phase
        return changed

    def operation(self, operation: Operation) -> tuple[Operation, float]:
        """What to run in an operation's place, and the global phase that this leaves out."""
        if id(operation) not in self._seen:  # the operation is kept, so that its id is not reused
            self._seen[id(operation)] = operation, self._replacement(operation)
        return self._seen[id(operation)][1]

    def exact(self, operation: Operation) -> Operation:
        """A replacement that keeps the global phase too, which matters under a control."""
        new, phase = self.operation(operation)
        if abs(phase) < _TOLERANCE:
            return new
        body = QuantumCircuit(new.num_qubits, global_phase=phase)
        body.append(new, body.qubits)
        return _with_body(operation, f"own_{operation.name}", body)

    def _replacement(self, operation: Any) -> tuple[Operation, float]:
        if isinstance(operation, ControlFlowOp):
            old = operation.blocks
            new = [self.circuit(block) for block in old]
            same = all(a is b for a, b in zip(old, new, strict=True))
            return operation if same else operation.replace_blocks(new), 0
        if isinstance(operation, AnnotatedOperation):
            base = self.exact(operation.base_op)
            same = base is operation.base_op
            return operation if same else AnnotatedOperation(base, operation.modifiers), 0
        if not is_custom(operation):
            return operation, 0
        name, native = operation.name, self._native(operation.name)
        if type(operation) is type(native) and type(native) not in (Gate, Instruction):
            return operation, 0  # a provider's own class
        name_is_taken = (
            native is not None or name in _reserved() or name.startswith(("save_", "set_"))
        )
        given = self._body(operation)
        if given is None:  # opaque: its name is all that there is to go by
            fits = native is None or _signature(native) == _signature(operation)
            return operation if fits else _with_body(operation, f"own_{name}", None), 0
        body = self.circuit(given)
        if name_is_taken:
            equal = self._native_equivalent(native, operation.params, body)
            return equal or (_with_body(operation, f"own_{name}", body), 0)
        return operation if body is operation.definition else _with_body(operation, name, body), 0

    def _native(self, name: str) -> Instruction | None:
        if name in _STANDARD or self._target is None or name not in self._target:
            return _STANDARD.get(name)
        native = self._target.operation_from_name(name)
        return None if isinstance(native, type) else native

    def _body(self, operation: Instruction) -> QuantumCircuit | None:
        if type(operation) is ControlledGate and is_custom(base := operation.base_gate):
            # `control` went by names when it wrote this definition, so it may be wrong already.
            base = _bound(base)
            if (safe := self.exact(base)) is not base:
                wrapped = QuantumCircuit(base.num_qubits, name="base")
                wrapped.append(safe, wrapped.qubits)
                count, state = operation.num_ctrl_qubits, operation.ctrl_state
                return wrapped.to_gate().control(count, None, state, annotated=False).definition
        if operation.definition is None and hasattr(operation, "__array__"):
            body = QuantumCircuit(operation.num_qubits)
            body.append(UnitaryGate(operation.to_matrix()), body.qubits)
            return body
        return operation.definition

    def _native_equivalent(
        self, native: Instruction | None, values: list[Any], body: QuantumCircuit
    ) -> tuple[Operation, float] | None:
        """The native gate and the phase between them, if its matrix is the body's."""
        if not isinstance(native, Gate) or body.parameters or body.num_clbits:
            return None
        if _signature(native) != (body.num_qubits, 0, len(values)):
            return None
        if not all(item.is_standard_gate() for item in body.data):
            return _compare_matrices(native, values, body)
        steps = [(i.name, *i.params, *map(body.qubits.index, i.qubits)) for i in body.data]
        key = (native.name, str(values), body.global_phase, *steps)
        if key not in self._comparisons:
            self._comparisons[key] = _compare_matrices(native, values, body)
        return self._comparisons[key]


def _signature(operation: Instruction) -> tuple[int, int, int]:
    return operation.num_qubits, operation.num_clbits, len(operation.params)


def _compare_matrices(
    native: Gate, values: list[Any], body: QuantumCircuit
) -> tuple[Gate, float] | None:
    if not all(isinstance(item.operation, Gate) for item in body.data):
        return None  # a barrier or a delay is no part of a matrix, and must not be lost
    try:
        gate = native.base_class(*map(float, values)) if values else native
        ours, theirs = Operator(body).data, Operator(gate).data
    except (QiskitError, TypeError, ValueError):
        return None
    phase = float(np.angle(np.vdot(theirs, ours)))
    return (gate, phase) if abs(ours - np.exp(1j * phase) * theirs).max() < _TOLERANCE else None


def _bound(base: Instruction) -> Instruction:
    """A controlled gate's base, with its body bound.

    Binding a circuit gives the base its values, but leaves the parameters in its body free.
    """
    body = base.definition
    if body is None or not body.parameters or list(body.parameters) == list(base.params):
        return base
    if len(body.parameters) != len(base.params):
        return base
    return _with_body(base, base.name, body.assign_parameters(base.params))


def _with_body(like: Any, name: str, body: QuantumCircuit | None) -> Instruction:
    """An operation of the same shape as `like`, with another name and definition."""
    values = list(body.parameters) if body is not None else like.params
    if isinstance(like, Gate):
        new = Gate(name, like.num_qubits, values, like.label)
    else:
        new = Instruction(name, like.num_qubits, like.num_clbits, values, like.label)
    new.definition = body
    return new
