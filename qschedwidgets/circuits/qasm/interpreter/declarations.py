"""A program's names: its qubits, bits, constants, inputs and variables, and what they are given."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from openqasm3 import ast
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Parameter, Qubit
from qiskit.circuit.classical import expr, types

from ....base import limits
from ....base.errors import plural
from ..text import GIVE_VALUES, QasmError, unmarked
from . import measured
from .calls import check_length
from .values import Time, Values, Variable, unsupported, walk


class Declarations:
    """The circuit so far, and what each name in scope stands for."""

    def __init__(self, values: Values, inputs: Mapping[str, float]) -> None:
        self.circuit = QuantumCircuit()
        self.asked: set[str] = set()
        self._values, self._inputs = values, inputs
        self._free: list[Parameter] = []
        self._physical, self._length = False, 0

    def add_physical(self, numbers: set[int]) -> None:
        """Make the qubits that the program calls $0, $1 and so on."""
        self.circuit.add_bits([Qubit() for _ in range(max(numbers) + 1)])
        self._values.scope.update({f"${n}": Variable(self.circuit.qubits[n]) for n in numbers})
        self._physical = True

    def _grow(self, operations: int) -> None:
        self._length += operations
        check_length(self._length)

    def _qubits(self, nodes: list[Any]) -> list[Qubit]:
        """The qubits that operands name, each once; all of them if there is no operand."""
        named = (qubit for node in nodes for qubit in self._values.bits(node, Qubit))
        return list(dict.fromkeys(named) if nodes else self.circuit.qubits)

    def _measure(self, measure: Any, target: Any) -> None:
        if not isinstance(measure, ast.QuantumMeasurement):
            raise unsupported(measure)
        if target is None:
            raise QasmError("a measurement needs a bit for its result, as in c[0] = measure q[0]")
        qubits, clbits = self._qubits([measure.qubit]), self._values.bits(target, Clbit)
        if len(qubits) != len(clbits):
            raise QasmError(
                f"{plural(len(qubits), 'qubit')} cannot go to {plural(len(clbits), 'bit')}"
            )
        self._grow(len(qubits))
        self.circuit.measure(qubits, clbits)

    def _name(self, name: str, variable: Variable) -> None:
        if name in self._values.scope.maps[0]:
            raise QasmError(f"{name!r} is declared twice")
        self._values.scope[name] = variable

    def _register_name(self, name: str) -> str:
        """A name that OpenQASM 2 and IBM's samplers take, as Qiskit's own importer chooses it."""
        name = unmarked(name)
        name = name if re.match("[a-z]", name) else f"esc_{name}"
        while any(register.name == name for register in self.circuit.qregs + self.circuit.cregs):
            name += "_"
        return name

    def _add_bits(self, name: str, size: Any, quantum: bool) -> None:
        circuit, count = self.circuit, 1 if size is None else self._values.whole(size)
        what, held, limit = (
            ("qubits", circuit.num_qubits, limits.QUBITS)
            if quantum
            else ("classical bits", circuit.num_clbits, limits.CLBITS)
        )
        if held + count > limit:
            raise QasmError(
                f"the circuit has more {what} than the limit of {limit:,}",
                remedy="Make it smaller, or raise the limit in qschedwidgets.limits",
            )
        if count < 0:
            raise QasmError("a register cannot have a negative size")
        if size is None:
            self._name(name, Variable(bit := Qubit() if quantum else Clbit()))
            circuit.add_bits([bit])
        else:
            kind = QuantumRegister if quantum else ClassicalRegister
            self._name(name, Variable(register := kind(count, self._register_name(name))))
            circuit.add_register(register)

    def _declare_qubits(self, node: ast.QubitDeclaration) -> None:
        if self._physical:
            raise QasmError("declared qubits cannot be mixed with physical ones, such as $0")
        self._add_bits(node.qubit.name, node.size, quantum=True)

    def _declare(self, node: Any) -> None:
        name, kind, values = node.identifier.name, node.type, self._values
        start = getattr(node, "init_expression", None)
        constant = isinstance(node, ast.ConstantDeclaration)
        if isinstance(node, ast.IODeclaration) and node.io_identifier.name == "input":
            self._name(name, Variable(self._input(name, kind), kind, constant=True))
        elif isinstance(kind, ast.BitType) and not constant:
            if len(values.scope.maps) > 1:
                raise QasmError("bits must be declared outside any block, as the counts hold them")
            self._add_bits(name, kind.size, quantum=False)
            if isinstance(start, ast.QuantumMeasurement):
                self._measure(start, node.identifier)
            elif start is not None and values.discrete(start) != 0:
                self._assign(node.identifier, "", start)
        elif isinstance(kind, ast.StretchType) and start is None:
            self._name(name, Variable(self.circuit.add_stretch(name)))
        elif isinstance(kind, ast.ArrayType) and start is None:
            raise QasmError("an array needs its values where it is declared")
        else:
            zero = Time(0, "dt") if isinstance(kind, ast.DurationType) else 0
            value = values.converted(kind, zero) if start is None else values.typed(kind, start)
            self._name(name, variable := Variable(value, kind, constant))
            if measured.is_measured(value):
                self._hand_over(name, variable)

    def _input(self, name: str, kind: Any) -> Any:
        self.asked.add(name)
        if name in self._inputs:
            value = self._inputs[name]
            if isinstance(kind, ast.FloatType | ast.AngleType):
                return float(value)  # as binding it later would give
            if (held := self._values.converted(kind, value)) != value:
                raise QasmError(
                    f"input {name!r} cannot hold {value:g}", remedy="Give another value"
                )
            return held
        if isinstance(kind, ast.BoolType):
            return self.circuit.add_input(name, types.Bool())
        if not isinstance(kind, ast.FloatType | ast.AngleType | ast.IntType | ast.UintType):
            raise QasmError(
                f"input {name!r} must have a value when the file is read", remedy=GIVE_VALUES
            )
        self._free.append(Parameter(name))
        return self._free[-1]

    def _alias(self, node: ast.AliasStatement) -> None:
        value = self._values.discrete(node.value)
        self._name(node.target.name, variable := Variable(value))
        if isinstance(value, Qubit | Clbit):
            return
        variable.value = bits = list(value)
        if len(self._values.scope.maps) == 1:
            kind = ClassicalRegister if measured.is_measured(bits) else QuantumRegister
            variable.value = kind(name=self._register_name(node.target.name), bits=bits)
            self.circuit.add_register(variable.value)

    def _hand_over(self, name: str, variable: Variable) -> None:
        """Make a variable the circuit's own, as its value will depend on a measurement."""
        if isinstance(variable.kind, ast.BoolType):
            kind = types.Bool()
        elif isinstance(variable.kind, ast.IntType | ast.UintType):
            kind = types.Uint(self._values.width(variable.kind) or 32)
        else:
            raise QasmError(f"{name!r} depends on a measurement, which only bits and integers may")
        while self.circuit.has_identifier(name):
            name += "_"
        variable.value = self.circuit.add_var(name, measured.as_type(variable.value, kind))

    def _hand_over_assigned(self, block: object) -> None:
        for node in walk(block):
            if isinstance(node, ast.ClassicalAssignment):
                name = _assigned(node.lvalue)
                variable = self._values.scope.get(name)
                changes = variable and not variable.constant and not _is_dummy(name)
                if variable and changes and not measured.is_measured(variable.value):
                    self._hand_over(name, variable)

    def _assign(self, target: Any, symbol: str, source: Any) -> None:
        values, name = self._values, _assigned(target)
        variable, whole = values.variable(name), not getattr(target, "indices", None)
        if variable.constant:
            raise QasmError(f"{name!r} is a constant")
        real = isinstance(variable.kind, ast.FloatType | ast.AngleType | ast.DurationType)
        if symbol:
            source = ast.BinaryExpression(ast.BinaryOperator[symbol], target, source)
        value = values.of(source) if real else values.discrete(source)
        if whole and _is_dummy(name):
            variable.value = value
        elif measured.is_measured(variable.value):
            self._store(values.of(target), value)
        elif not whole or variable.kind is None:
            raise QasmError(f"{name!r} cannot be assigned to in this way")
        else:
            variable.value = values.converted(variable.kind, value)
            if measured.is_measured(value):
                self._hand_over(name, variable)

    def _store(self, place: Any, value: Any) -> None:
        if not isinstance(place, list):
            self._grow(1)
            self.circuit.store(place, measured.as_type(value, expr.lift(place).type))
        elif isinstance(value, int):
            for position, bit in enumerate(place):
                self._store(bit, value >> position & 1)
        else:
            raise QasmError("a part of a register can only be set to a number")


def _assigned(target: Any) -> str:
    return str(target.name if isinstance(target, ast.Identifier) else target.name.name)


def _is_dummy(name: str) -> bool:
    """Qiskit copies a switch's target to such a variable, on the line before the switch."""
    return name.startswith("switch_dummy")
