"""Refusing circuits that are too large, or have no meaning, before the transpiler sees them."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    ControlFlowOp,
    ControlModifier,
    Operation,
    ParameterExpression,
    PowerModifier,
)
from qiskit.circuit.library import MCMTGate, PauliEvolutionGate
from qiskit.synthesis import ProductFormula, QDrift

from ..base import limits
from ..base.errors import QSchedError, brief
from .definitions import is_custom

MAX_GATE_DEPTH = 100
"""How deeply gates may be defined in terms of gates. More overflows the transpiler's stack."""

LARGEST_ANGLE = 1e300
"""The transpiler adds angles up, and a sum of larger ones could be infinite."""


def check_count(where: str, what: str, count: float, limit: int) -> None:
    """Refuse a count that is over its limit."""
    if count > limit:
        raise QSchedError(
            f"{where} has more {what} than the limit of {limit:,}. "
            "Make it smaller, or raise the limit in qschedwidgets.limits."
        )


def check_qpy(data: bytes, name: str) -> None:
    """Check the circuit count and the declared widths in a QPY file's headers."""
    try:
        version, count = struct.unpack_from("!B3xQ", data, 6)
        check_count(name, "circuits", count, limits.CIRCUITS)
        start = 18 + (version >= 10) + (version >= 5)
        # Only the formats that have a table of offsets show the later circuits' headers.
        offsets = struct.unpack_from(f"!{count}Q", data, start) if version >= 16 else (start,)
        for offset in offsets[:count] if version >= 2 else ():
            qubits, clbits, operations = struct.unpack_from("!5xII12xQ", data, offset)
            check_count(name, "qubits", qubits, limits.QUBITS)
            check_count(name, "classical bits", clbits, limits.CLBITS)
            check_count(name, "operations", operations, limits.OPERATIONS)
    except (struct.error, OverflowError) as error:
        raise QSchedError(f"{name} is a damaged QPY file. Write it again.") from error


def repeats(operation: ControlFlowOp) -> int:
    """How often a block runs: a `for` loop's length, and otherwise once."""
    indices = operation.params[0] if operation.name == "for_loop" else None
    if isinstance(indices, range):  # `len` overflows on a huge one
        return max(0, -((indices.start - indices.stop) // indices.step))
    return len(indices) if isinstance(indices, tuple | list) else 1


def check_circuit(circuit: QuantumCircuit, name: str) -> None:
    """Check a circuit's width, its length once its gates are expanded, and its angles."""
    check_count(name, "qubits", circuit.num_qubits, limits.QUBITS)
    check_count(name, "classical bits", circuit.num_clbits, limits.CLBITS)
    _Expansion(name).of_circuit(circuit, 0)
    if problem := non_finite_number(circuit):
        raise QSchedError(f"{name} has {problem}. Give it a finite number of ordinary size.")


def _bodies(operation: Any) -> list[QuantumCircuit]:
    """The circuits inside an operation. A library gate's is left out, as it is built on demand."""
    if isinstance(operation, ControlFlowOp):
        return list(operation.blocks)
    if is_custom(operation) and not isinstance(operation, PauliEvolutionGate):
        return [] if operation.definition is None else [operation.definition]
    return []


def _base(operation: Any) -> Any:
    """The operation that this one modifies and has not yet expanded, if there is one."""
    if isinstance(operation, AnnotatedOperation):
        return operation.base_op
    return operation.base_gate if isinstance(operation, MCMTGate) else None


def _source(operation: Any) -> object:
    """An object that operations with the same body share, whatever their angles.

    Qiskit's OpenQASM 2 reader makes a new gate for each call, from the same compiled statements.
    """
    statements = getattr(operation, "_bytecode", None)
    return statements[0] if statements else operation


class _Expansion:
    """Counts the operations that a circuit expands to, and refuses it at the limit.

    Each method reindices a count, and how many levels of gates and blocks lie below.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        # By identity, since gates of one name may differ. The object is kept to reserve its id.
        self._known: dict[int, tuple[object, tuple[float, int]]] = {}

    def of_circuit(self, circuit: QuantumCircuit, depth: int) -> tuple[float, int]:
        total, levels = float(len(circuit.data)), 0
        self._check(total, depth)
        for item in circuit.data:
            if not item.is_standard_gate():
                length, below = self._of_operation(item.operation, depth)
                total, levels = total + max(0, length - 1), max(levels, below)
                self._check(total, depth + levels)
        return total, levels

    def _check(self, length: float, depth: int) -> None:
        if depth > MAX_GATE_DEPTH:
            raise QSchedError(
                f"{self._name} nests gates more than {MAX_GATE_DEPTH} deep. Flatten them."
            )
        check_count(self._name, "operations, with its gates expanded,", length, limits.OPERATIONS)

    def _of_operation(self, operation: Any, depth: int) -> tuple[float, int]:
        source = _source(operation)
        if id(source) not in self._known:
            self._check(0, depth)
            if (base := _base(operation)) is not None:
                parts = [self._of_operation(base, depth + 1)]
            else:
                parts = [self.of_circuit(body, depth + 1) for body in _bodies(operation)]
            size: tuple[float, int] = _library_length(operation), 0
            if parts:
                length = _times(operation) * sum(length for length, _ in parts)
                size = length, 1 + max(levels for _, levels in parts)
            self._known[id(source)] = source, size
        return self._known[id(source)][1]


def _times(operation: Any) -> float:
    """How many times an operation repeats what is inside it, at least."""
    factors = [1]
    if isinstance(operation, ControlFlowOp):
        factors = [repeats(operation)]
    elif isinstance(operation, MCMTGate):
        factors = [operation.num_target_qubits]
    elif isinstance(operation, AnnotatedOperation):
        for modifier in operation.modifiers:
            if isinstance(modifier, ControlModifier):
                factors.append(modifier.num_ctrl_qubits)
            elif isinstance(modifier, PowerModifier) and _is_finite(modifier.power):
                factors.append(max(1, abs(modifier.power)))
    return math.prod(float(min(factor, 2**64)) for factor in factors)


def _library_length(operation: Operation) -> float:
    """About how many operations one of Qiskit's own gates is synthesised into."""
    if isinstance(operation, PauliEvolutionGate):
        return _evolution_length(operation)
    # A matrix or a list of amplitudes takes about one operation for each of its numbers.
    params = getattr(operation, "params", ())
    return max(1, sum(param.size if isinstance(param, np.ndarray) else 1 for param in params))


def _pauli_terms(gate: PauliEvolutionGate) -> list[tuple[str, list[int], Any]]:
    operators = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    return [term for operator in operators for term in operator.to_sparse_list()]


def _evolution_length(gate: PauliEvolutionGate) -> float:
    formula, terms = gate.synthesis, _pauli_terms(gate)
    if not isinstance(formula, ProductFormula):
        return float(4 ** min(gate.num_qubits, 32))  # it is made from the whole matrix
    # A term on k qubits is one rotation between two ladders of k - 1 CNOTs.
    step = sum(max(1, 2 * len(qubits) - 1) for _, qubits, _ in terms)
    steps = float(min(formula.reps, 2**64))
    if isinstance(formula, QDrift):  # it draws 2 (norm * time) ** 2 terms for each step
        numbers = [gate.time, *(coefficient for _, _, coefficient in terms)]
        if terms and all(isinstance(n, int | float | complex) and _is_finite(n) for n in numbers):
            reach = float(abs(gate.time)) * sum(abs(complex(number)) for number in numbers[1:])
            steps *= 2 * reach * reach / len(terms)
    elif formula.order > 1:  # Suzuki's recursion makes five of each formula two orders lower
        steps *= 2 * 5 ** min(formula.order // 2 - 1, 32)
    return step * steps


def non_finite_number(circuit: QuantumCircuit) -> str | None:
    """Words for the first NaN or infinity in a circuit, or None if it has none.

    The transpiler would turn a rotation by such an angle into some other gate, without an error.
    """
    return next(_non_finite(circuit, {}), None)


def _non_finite(circuit: QuantumCircuit, seen: dict[object, object]) -> Iterator[str]:
    if not _is_finite(circuit.global_phase):
        yield f"a global phase of {circuit.global_phase}"
    for item in circuit.data:
        if not item.is_standard_gate():
            yield from _non_finite_in(item.operation, seen)
            continue
        for angle in item.params:
            if not _is_finite(angle):
                yield f"an angle of {angle} in {brief(item.name)}"


def _non_finite_in(operation: Any, seen: dict[object, object]) -> Iterator[str]:
    numbers = list(getattr(operation, "params", ()))
    source = _source(operation)
    key = id(source) if source is operation else (id(source), *numbers)
    if key in seen:
        return
    seen[key] = operation
    if isinstance(operation, ControlFlowOp):
        numbers = [getattr(operation, "duration", None)]
    elif isinstance(operation, PauliEvolutionGate):
        numbers += [coefficient for _, _, coefficient in _pauli_terms(operation)]
    elif isinstance(operation, AnnotatedOperation):
        numbers += [getattr(modifier, "power", 1) for modifier in operation.modifiers]
    for number in numbers:
        if not _is_finite(number):
            shown = "NaN or infinity" if isinstance(number, np.ndarray) else number
            yield f"a value of {shown} in {brief(operation.name)}"
    if (base := _base(operation)) is not None:
        yield from _non_finite_in(base, seen)
    for body in _bodies(operation):
        yield from _non_finite(body, seen)


def _is_finite(value: object) -> bool:
    """False for NaN, infinity and numbers nearly as large. True for whatever is not a number."""
    if isinstance(value, float | int | complex):
        return abs(value) <= LARGEST_ANGLE
    if isinstance(value, ParameterExpression) and not value.parameters:
        return _is_finite(complex(value))
    if isinstance(value, np.ndarray | np.number) and value.dtype.kind in "fc":
        return bool(np.isfinite(value).all())
    return True
