"""Declarations and assignments.

A variable holds a known value for as long as it can. Once a measurement may decide its value, it
*moves into the circuit*: a bit or a bool to local clbits, and an integer to one of Qiskit's
variables. Bits that are declared outside any block are the results, and are registers from the
start.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from openqasm3 import ast
from qiskit import ClassicalRegister, QuantumRegister
from qiskit.circuit import Clbit, Measure, Parameter, Qubit
from qiskit.circuit.classical import types

from ....base import limits
from ....base.errors import plural
from ...mid_circuit import standard_name, variant
from ..text import GIVE_VALUES, QasmError, unmarked, unsupported
from . import measured
from .known import Time, Unsigned
from .trees import is_measurement, target_name
from .values import Values, Variable, as_sequence
from .writer import Writer, check_limit

_ARRAY_REMEDY = "Give the array all its values where it is declared"


class Variables:
    """Declares a program's names, and carries out its assignments.

    Attributes:
        input_names: The names of the inputs that the program declares.
        free_parameters: The inputs that were given no value.
        is_physical: Whether the program uses a device's own qubits, $0 and so on.
    """

    def __init__(self, writer: Writer, values: Values, inputs: Mapping[str, float]) -> None:
        self.input_names: set[str] = set()
        self.free_parameters: list[Parameter] = []
        self.is_physical = False
        self._writer, self._values, self._inputs = writer, values, inputs

    def add(self, name: str, variable: Variable) -> Variable:
        """Put a name in the innermost scope."""
        if name in self._values.scope.maps[0]:
            raise QasmError(f"{name!r} is declared twice")
        self._values.scope[name] = variable
        return variable

    # Qubits and result bits

    def add_physical_qubits(self, numbers: set[int]) -> None:
        """Make the qubits that the program calls $0, $1 and so on."""
        self._writer.circuit.add_bits(qubits := [Qubit() for _ in range(max(numbers) + 1)])
        self._values.scope.update({f"${n}": Variable(qubits[n]) for n in numbers})
        self.is_physical = True

    def declare_qubits(self, node: ast.QubitDeclaration) -> None:
        """Run `qubit q;` or `qubit[n] q;`."""
        if self.is_physical:
            raise unsupported("mixing declared qubits with physical ones, such as $0,")
        circuit, name = self._writer.circuit, node.qubit.name
        size = self._size(node.size)
        check_limit(circuit.num_qubits + size, limits.QUBITS, "qubits")
        if node.size is None:
            circuit.add_bits([self.add(name, Variable(Qubit())).value])
        else:
            register = QuantumRegister(size, self._register_name(name))
            circuit.add_register(self.add(name, Variable(register)).value)

    def _result_bits(self, name: str, kind: ast.BitType) -> Clbit | ClassicalRegister:
        """A lone bit is a register of one, because samplers return only registers."""
        circuit, size = self._writer.circuit, self._size(kind.size)
        check_limit(circuit.num_clbits + size, limits.CLBITS, "classical bits")
        register = ClassicalRegister(size, self._register_name(name, escape=kind.size is not None))
        circuit.add_register(register)
        return register[0] if kind.size is None else register

    def _size(self, node: Any) -> int:
        if (size := 1 if node is None else self._values.whole(node)) < 0:
            raise QasmError("a register cannot have a negative size")
        return size

    def _register_name(self, name: str, escape: bool = True) -> str:
        """An unused name. `escape` makes it valid in OpenQASM 2, as Qiskit's importer does."""
        name, circuit = unmarked(name), self._writer.circuit
        if escape and not re.match("[a-z]", name):
            name = f"esc_{name}"
        while any(register.name == name for register in circuit.qregs + circuit.cregs):
            name += "_"
        return name

    def qubits(self, operands: list[Any]) -> list[Qubit]:
        """The qubits that operands name, each once. No operand at all stands for every qubit."""
        named = (qubit for node in operands for qubit in self._values.bits(node, Qubit))
        return list(dict.fromkeys(named) if operands else self._writer.circuit.qubits)

    def alias(self, node: ast.AliasStatement) -> None:
        """Run `let`. An alias is only a name, and adds no register to the results."""
        value = self._values.discrete(node.value)
        members = list(as_sequence(value))
        if not any(all(isinstance(bit, kind) for bit in members) for kind in (Qubit, Clbit)):
            raise unsupported("let on anything but qubits or measured bits")
        if len(set(members)) < len(members):
            raise QasmError("an alias names one bit twice")
        self.add(node.target.name, Variable(value))

    # Classical variables

    def declare(self, node: Any, destination: Any = None) -> None:
        """Run a classical declaration. `destination` is as in `Variable`."""
        name, kind, values = node.identifier.name, node.type, self._values
        start = getattr(node, "init_expression", None)
        direction = node.io_identifier.name if isinstance(node, ast.IODeclaration) else None
        if direction == "input":
            self.add(name, Variable(self._input(name, kind), kind, constant=True))
            return
        if direction and not isinstance(kind, ast.BitType):
            values.warn(f"results hold only bits, so the output {name!r} is not among them")
        if isinstance(node, ast.ConstantDeclaration):
            value = values.for_type(kind, start)
            _check_fits(kind, values.width(kind), value)
            if measured.is_measured(value := values.converted(kind, value)):
                raise QasmError(f"the constant {name!r} depends on a measurement")
            self.add(name, Variable(value, kind, constant=True))
            return
        variable = Variable(self._initial_value(name, kind, start), kind, destination=destination)
        if start is not None:  # before the name exists, as it may hide one that `start` reads
            self.assign_variable(name, variable, start)
        self.add(name, variable)

    def _initial_value(self, name: str, kind: Any, start: Any) -> Any:
        if isinstance(kind, ast.BitType) and len(self._values.scope.maps) == 1:
            return self._result_bits(name, kind)
        if isinstance(kind, ast.StretchType) and start is None:
            return self._writer.circuit.add_stretch(self._writer.unused_name(name))
        if isinstance(kind, ast.ArrayType) and start is None:
            raise unsupported("an array that is filled after it is declared", _ARRAY_REMEDY)
        if isinstance(kind, ast.ArrayType | ast.DurationType | ast.StretchType):
            return Time(0, "dt")
        return self._values.converted(kind, 0)

    def _input(self, name: str, kind: Any) -> Any:
        self.input_names.add(name)
        if name in self._inputs:
            value = self._inputs[name]
            if isinstance(kind, ast.FloatType | ast.AngleType):
                return float(value)  # as binding it later would give
            if (held := self._values.converted(kind, value)) != value:
                raise QasmError(f"input {name!r} cannot hold {value:g}", None, "Give another value")
            return held
        if isinstance(kind, ast.BoolType):
            return self._writer.circuit.add_input(self._writer.unused_name(name), types.Bool())
        if not isinstance(kind, ast.FloatType | ast.AngleType | ast.IntType | ast.UintType):
            problem = f"input {name!r} must have a value when the file is read"
            raise QasmError(problem, remedy=GIVE_VALUES)
        self.free_parameters.append(parameter := Parameter(name))
        is_integer = isinstance(kind, ast.IntType | ast.UintType)
        return self._values.free_integer(parameter) if is_integer else parameter

    def move_into_circuit(self, names: Iterable[str]) -> None:
        """Move the variables that a measured branch or loop is about to assign to."""
        for name in names:
            variable = self._values.scope.get(name)
            if variable and variable.kind and not variable.constant and not _is_switch_copy(name):
                self._move(name, variable)

    def _move(self, name: str, variable: Variable, overwritten: bool = False) -> None:
        """`overwritten` says that its present value need not be kept."""
        kind, value = variable.kind, variable.value
        if measured.is_measured(value):
            return
        if not isinstance(kind, ast.BitType | ast.BoolType | ast.IntType | ast.UintType):
            raise unsupported(
                f"making {name!r}, which is no bit or integer, depend on a measurement"
            )
        if overwritten:
            value = 0
        if not isinstance(value, int) or value < 0:
            raise unsupported(f"a negative or free value in {name!r}, which a measurement changes,")
        width = self._values.width(kind)
        if isinstance(kind, ast.BitType | ast.BoolType):
            place = variable.destination or self._writer.local_bits(width or 1)
            variable.value = as_sequence(place) if width else as_sequence(place)[0]
            self._writer.store(variable.value, value)
        else:
            width = width or measured.INT_WIDTH
            start = measured.as_type(value, types.Uint(width))
            place = self._writer.circuit.add_var(self._writer.unused_name(name), start)
            variable.value = measured.Integer(place, width, isinstance(kind, ast.IntType))

    # Assignments

    def assign(self, target: Any, source: Any, operator: str = "") -> None:
        """Run `target = source`, or `target += source` and the like. It may be a measurement."""
        if target is None:
            raise QasmError("a measurement needs a bit for its result, as in c[0] = measure q[0]")
        name = target_name(target)
        variable = self._values.variable(name)
        if variable.constant:
            raise QasmError(f"{name!r} is a constant")
        if operator:
            source = ast.BinaryExpression(ast.BinaryOperator[operator], target, source)
        if not getattr(target, "indices", None):
            self.assign_variable(name, variable, source)
        elif isinstance(variable.kind, ast.ArrayType | ast.ArrayReferenceType):
            raise unsupported("changing an element of an array", _ARRAY_REMEDY)
        elif isinstance(variable.kind, ast.BitType | None):
            self._assign_part(name, variable, target, source)
        else:
            raise unsupported(f"changing single bits of the number {name!r}", "Use | and <<")

    def _assign_part(self, name: str, variable: Variable, target: Any, source: Any) -> None:
        """Assign to some bits of a register. They stay known if they were, and the source is."""
        value = None if self._values.measures(source) else self._values.discrete(source)
        if isinstance(variable.value, Unsigned) and isinstance(value, int):
            stand_ins = [Clbit() for _ in range(variable.value.width or 0)]
            with self._values.within(self._values.scope.new_child({name: Variable(stand_ins)})):
                positions = [stand_ins.index(bit) for bit in self._values.bits(target, Clbit)]
            bits = variable.value.bits()
            for k, position in enumerate(positions):
                bits[position] = bool(value >> k & 1)
            variable.value = Unsigned(sum(bit << k for k, bit in enumerate(bits)), len(bits))
            return
        if variable.kind:
            self._move(name, variable)
        place = self._values.bits(target, Clbit)
        part = Variable(place[0] if len(place) == 1 else place)
        if value is None:
            self.assign_variable(name, part, source)
        else:
            self.set(name, part, value)

    def assign_variable(self, name: str, variable: Variable, source: Any) -> None:
        """Assign an expression or a measurement to the whole of a variable."""
        holds_bits = isinstance(variable.kind, ast.BitType | ast.BoolType | None)
        if is_measurement(source):
            self._measure(name, variable, source, holds_bits)
        elif holds_bits and self._values.measures(source):
            place = self._place(name, variable)
            result = self._values.call(source, place)
            if result is not place:
                self.set(name, variable, result)
        else:
            self.set(name, variable, self._values.for_type(variable.kind or ast.BoolType(), source))

    def _place(self, name: str, variable: Variable) -> Any:
        """The clbits of a variable that is about to get a measured value."""
        if variable.kind:
            self._move(name, variable)
        if not all(isinstance(bit, Clbit) for bit in as_sequence(variable.value)):
            raise QasmError("classical bits are needed here")
        return variable.value

    def _measure(self, name: str, variable: Variable, node: Any, holds_bits: bool) -> None:
        if not holds_bits:
            raise QasmError(f"a measurement gives bits, and {name!r} is of another type")
        operation, operands = Measure(), getattr(node, "qubits", None) or [node.qubit]
        if not isinstance(node, ast.QuantumMeasurement):
            called = node.name.name
            if standard_name(called) != "measure" or node.arguments or len(operands) != 1:
                raise unsupported(f"a result from {called!r}", "Use measure, or IBM's measure_2")
            operation = variant(called)
        qubits = self._values.bits(operands[0], Qubit)
        clbits = as_sequence(self._place(name, variable))
        if len(qubits) != len(clbits):
            counts = plural(len(qubits), "qubit"), plural(len(clbits), "bit")
            raise QasmError(f"{counts[0]} cannot go to {counts[1]}")
        self._writer.measure(operation, qubits, clbits)

    def set(self, name: str, variable: Variable, value: Any) -> None:
        """Give a variable a value that has been worked out."""
        kind = variable.kind
        if _is_switch_copy(name):
            variable.value = value
            return
        if not measured.is_measured(value) and not measured.is_measured(variable.value):
            if kind is None:
                raise QasmError(f"{name!r} is no classical variable")
            _check_fits(kind, self._values.width(kind), value)
            variable.value = self._values.converted(kind, value)
            return
        if isinstance(kind, ast.IntType | ast.UintType):
            self._move(name, variable, overwritten=True)
            self._writer.store(variable.value.bits, self._values.converted(kind, value))
            return
        if kind:
            self._move(name, variable, overwritten=True)
        place = self._place(name, variable)
        width = len(as_sequence(place))
        if not isinstance(kind, ast.BoolType):
            _check_fits(ast.BitType(None), width, value)
            if width == 1 and isinstance(value, list | ClassicalRegister) and len(value) > 1:
                raise QasmError(f"{plural(len(value), 'bit')} cannot go to 1 bit")
        if isinstance(value, int) and not isinstance(place, Clbit):
            value %= 2**width
        self._writer.store(place, value)


def _check_fits(kind: Any, width: int | None, value: Any) -> None:
    """Refuse bits that would be cut off without a cast."""
    if isinstance(kind, ast.BitType) and isinstance(value, Unsigned) and value >> (width or 1):
        raise QasmError(f"this value does not fit in {plural(width or 1, 'bit')}")


def _is_switch_copy(name: str) -> bool:
    """Qiskit copies a switch's target to such a variable, on the line before the switch."""
    return name.startswith("switch_dummy")
