"""The values of expressions: numbers, free parameters, lengths of time, qubits and bits."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

from openqasm3 import ast
from qiskit.circuit import ClassicalRegister, Clbit, ParameterExpression, QuantumRegister, Qubit
from qiskit.circuit.classical import types

from ....base import limits
from ....base.errors import brief, plural
from ...guards import LARGEST_ANGLE
from ..text import GIVE_VALUES, QasmError, unsupported
from . import known, measured
from .known import Angle, Time, Unsigned
from .trees import is_measurement, unsupported_node

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_CONSTANTS |= {"euler": math.e, "ℇ": math.e}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan, "abs": abs},
    **{"floor": lambda x: float(math.floor(x)), "ceiling": lambda x: float(math.ceil(x))},
    "popcount": int.bit_count,
}
_SYNONYMS = {"ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan", "Abs": "abs"}
_SEQUENCES = (list, QuantumRegister, ClassicalRegister)
_DISCRETE_TYPES = (ast.IntType, ast.UintType, ast.BitType, ast.BoolType)


@dataclass
class Variable:
    """What a name stands for.

    Attributes:
        value: A known or a measured value, or qubits.
        kind: Its declared type, if it is classical.
        constant: Whether assigning to it is an error.
        destination: For the bits that a subroutine returns, the caller's bits that get them.
    """

    value: Any
    kind: Any = None
    constant: bool = False
    destination: Any = None


HIDDEN = Variable(None)
"""Stands for a global variable while a subroutine runs."""


class NeedsValue(QasmError):
    """A free parameter stands where a number is needed."""

    def __init__(self, expression: ParameterExpression) -> None:
        super().__init__(f"{expression} must have a value when the file is read", None, GIVE_VALUES)
        self.parameters = expression.parameters


class SubroutineTable(Protocol):
    """What expressions need of a program's subroutines."""

    def __contains__(self, name: str) -> bool: ...

    def call(self, node: ast.FunctionCall, destination: Any = None) -> Any:
        """Inline a call, and return its value, or None if it has none."""

    def measures(self, name: str) -> bool:
        """Whether a name is that of a subroutine that may measure."""


class Values:
    """Works out expressions among the names that are in scope.

    Args:
        whole_division: Whether one integer divided by another is an integer, as in OpenQASM 3.
        warn: Hears of a reading that the writer may not have meant.

    Attributes:
        scope: The names, from the innermost block outwards.
        subroutines: The program's, if the expressions are part of one.
        pure_context: Words for the place being evaluated, if it must not act on qubits.
    """

    def __init__(self, whole_division: bool, warn: Callable[[str], None]) -> None:
        self.scope: ChainMap[str, Variable] = ChainMap()
        self.subroutines: SubroutineTable | None = None
        self.pure_context: str | None = None
        self.warn = warn
        self._whole_division, self._wants_whole = whole_division, False
        self._free_integers: dict[int, ParameterExpression] = {}  # by identity

    @contextmanager
    def within(self, scope: ChainMap[str, Variable]) -> Iterator[None]:
        """Look names up in another scope for a while."""
        before = self.scope, self._wants_whole
        self.scope, self._wants_whole = scope, False
        try:
            yield
        finally:
            self.scope, self._wants_whole = before

    @contextmanager
    def pure(self, context: str) -> Iterator[None]:
        """Forbid subroutines that act on qubits, in a place that is not evaluated exactly once."""
        before, self.pure_context = self.pure_context, context
        try:
            yield
        finally:
            self.pure_context = before

    def variable(self, name: str) -> Variable:
        """The variable of a name."""
        if (variable := self.scope.get(name)) is HIDDEN:
            raise QasmError(
                f"a subroutine cannot see the global variable {name!r}",
                remedy="Pass it as an argument, or declare it const",
            )
        if variable is not None:
            return variable
        if name in _CONSTANTS:
            return Variable(_CONSTANTS[name], constant=True)
        raise QasmError(f"{name!r} is not declared")

    def free_integer(self, parameter: ParameterExpression) -> ParameterExpression:
        """Remember that a parameter is an integer, which Qiskit would divide as a real number."""
        return self._free_integers.setdefault(id(parameter), parameter)

    def of(self, node: Any) -> Any:
        """The value of any expression."""
        match node:
            case ast.Identifier():
                return self.variable(node.name).value
            case ast.IndexedIdentifier():
                value = self.of(node.name)
                for index in node.indices:
                    value = self._indexed(value, index)
                return value
            case ast.IntegerLiteral():
                whole = self._whole_division or self._wants_whole
                return node.value if whole else float(node.value)
            case ast.FloatLiteral() | ast.BooleanLiteral():
                return node.value
            case ast.BitstringLiteral():
                return Unsigned(node.value, node.width)
            case ast.BinaryExpression() if node.op.name in ("&&", "||"):
                return self._logical(node.op.name, self.of(node.lhs), node.rhs)
            case ast.BinaryExpression():
                return self._binary(node.op.name, self.of(node.lhs), self.of(node.rhs))
            case ast.UnaryExpression():
                return self._unary(node.op.name, self.of(node.expression))
            case ast.IndexExpression():
                return self._indexed(self.of(node.collection), node.index)
            case ast.DurationLiteral():
                return Time(node.value, node.unit.name)
            case ast.FunctionCall():
                return self.call(node)
            case ast.Cast():
                return self.converted(node.type, self.for_type(node.type, node.argument))
            case ast.ArrayLiteral() | ast.DiscreteSet():
                return [self._member(each) for each in node.values]
            case ast.Concatenation():
                joined = [*as_sequence(self.of(node.lhs)), *as_sequence(self.of(node.rhs))]
                if len(joined) > limits.CLBITS:
                    raise QasmError(f"++ joins more than the limit of {limits.CLBITS:,} things")
                return joined
            case ast.SizeOf() if node.index is None:
                if not isinstance(array := self.of(node.target), _SEQUENCES):
                    raise QasmError("sizeof needs an array")
                return len(array)
        raise unsupported_node(node)

    def call(self, node: ast.FunctionCall, destination: Any = None) -> Any:
        """The value of a call. A subroutine may measure its result into `destination`."""
        name = node.name.name
        if self.subroutines is None or name not in self.subroutines:
            return self._function(name, [self.of(each) for each in node.arguments])
        if (result := self.subroutines.call(node, destination)) is None:
            raise QasmError(f"subroutine {name!r} returns no value")
        return result

    def measures(self, node: object) -> bool:
        """Whether a node is a measurement, or a call of a subroutine that may make one."""
        if isinstance(node, ast.FunctionCall) and self.subroutines is not None:
            return self.subroutines.measures(node.name.name)
        return is_measurement(node)

    def _member(self, node: Any) -> Any:
        value = self.of(node)
        # Rows that are named could double an array's size on every line.
        if isinstance(value, list) and not isinstance(node, ast.ArrayLiteral):
            raise unsupported("a row of an array that is not written out")
        if measured.is_measured(value):
            raise unsupported("a measured value in an array or a set")
        return value

    def discrete(self, node: Any) -> Any:
        """The value of an expression in a place that wants integers or bits."""
        before, self._wants_whole = self._wants_whole, True
        try:
            return self.of(node)
        finally:
            self._wants_whole = before

    def for_type(self, kind: Any, node: Any) -> Any:
        """The value of an expression that is about to be converted to a type."""
        wants_whole = isinstance(getattr(kind, "base_type", kind), _DISCRETE_TYPES)
        return self.discrete(node) if wants_whole else self.of(node)

    def whole(self, node: Any) -> int:
        """An index, a size or a count."""
        if isinstance(node, ast.IntegerLiteral):
            return int(node.value)
        with self.pure("an index or a size"):
            value = self.discrete(node)
        if isinstance(value, ParameterExpression):
            raise NeedsValue(value)
        if measured.is_measured(value):
            raise unsupported("an index, a size or a count that depends on a measurement")
        if not isinstance(value, int | float) or value != int(value):
            raise QasmError("a whole number is needed")
        return int(value)

    def angle(self, node: Any) -> Any:
        """A real number, or an expression in free parameters."""
        value = self.of(node)
        if isinstance(value, ParameterExpression):
            return value * 1.0 if self._is_integer(value) else value
        if measured.is_measured(value):
            raise unsupported("an angle that depends on a measurement", "Choose it with an if")
        if not isinstance(value, int | float) or not abs(value) <= LARGEST_ANGLE:
            raise QasmError("an angle must be a finite real number")
        return float(value)

    def duration(self, node: Any) -> tuple[Any, str | None]:
        """A length and its unit, or an expression in stretches and None."""
        value = self.of(node)
        if known.is_time(value) and getattr(value, "type", None) == types.Duration():
            return value, None
        if not isinstance(value, Time) or not 0 <= value.length <= LARGEST_ANGLE:
            raise QasmError("a finite length of time is needed, such as 160dt or 2us")
        whole = value.unit == "dt" and value.length == int(value.length)
        if value.unit == "dt" and not whole:
            raise QasmError(f"{value.length:g}dt is no whole number of dt")
        return int(value.length) if whole else value.length, value.unit

    def bits(self, node: Any, kind: type[Qubit] | type[Clbit]) -> list[Any]:
        """The qubits, or the classical bits, that an operand names."""
        found = list(as_sequence(self.discrete(node)))
        if not all(isinstance(bit, kind) for bit in found):
            raise QasmError(f"{'qubits' if kind is Qubit else 'classical bits'} are needed here")
        return found

    def span(self, node: ast.RangeDefinition, size: int | None = None) -> range:
        """A range, which includes both its ends. With `size`, it selects from a register."""
        step = 1 if node.step is None else self.whole(node.step)
        if not step or (size is None and None in (node.start, node.end)):
            raise QasmError("a range needs a start, an end and a step other than 0")
        first, last = (0, -1) if step > 0 else (-1, 0)
        first = first if node.start is None else self.whole(node.start)
        last = last if node.end is None else self.whole(node.end)
        if size is not None:
            first, last = (end + size if end < 0 else end for end in (first, last))
        positions = range(first, last + (1 if step > 0 else -1), step)
        if size is not None and not positions:
            raise QasmError("this range selects nothing")
        if size is not None and not (0 <= positions[0] < size and 0 <= positions[-1] < size):
            raise QasmError(
                f"the range {first}:{last} is out of range for a size of {size}",
                remedy=f"A range includes both its ends, so keep them from 0 to {size - 1}",
            )
        return positions

    def width(self, kind: Any) -> int | None:
        """The number of bits that a type declares."""
        if getattr(kind, "size", None) is None:
            return None
        if not 0 < (width := self.whole(kind.size)) <= limits.CLBITS:
            raise QasmError(f"a type's width must be from 1 to {limits.CLBITS:,}")
        return width

    # Casts

    def converted(self, kind: Any, value: Any) -> Any:
        """A value as a declared type holds it."""
        name, width = type(kind).__name__.removesuffix("Type").lower(), self.width(kind)
        if isinstance(kind, ast.ComplexType):
            raise unsupported_node(kind)
        if isinstance(kind, ast.ArrayType | ast.ArrayReferenceType):
            return self._array(kind, value)
        if isinstance(kind, ast.DurationType | ast.StretchType):
            if known.is_time(value):
                return value
        elif measured.is_measured(value):
            return _measured_as(name, width, value)
        elif isinstance(value, ParameterExpression):
            if name == "float":
                return value * 1.0 if self._is_integer(value) else value
            if self._is_integer(value) if name in ("int", "uint") else name == "angle":
                return value
            raise NeedsValue(value)
        elif isinstance(value, int | float):
            return _known_as(name, width, value)
        raise QasmError(f"this value cannot be held as {name}")

    def _array(self, kind: Any, value: Any, depth: int = 0) -> list[Any]:
        if not isinstance(value, list) or measured.is_measured(value):
            raise QasmError("an array is needed")
        if isinstance(kind, ast.ArrayReferenceType):
            return value
        if len(value) != (size := self.whole(kind.dimensions[depth])):
            raise QasmError(f"an array of size {size} is given {plural(len(value), 'value')}")
        if depth + 1 < len(kind.dimensions):
            return [self._array(kind, row, depth + 1) for row in value]
        return [self.converted(kind.base_type, each) for each in value]

    # Operators

    def _is_integer(self, value: Any) -> bool:
        return isinstance(value, int) or id(value) in self._free_integers

    def _unary(self, symbol: str, value: Any) -> Any:
        if measured.is_measured(value):
            return measured.unary(symbol, value)
        if not isinstance(value, ParameterExpression):
            return known.unary(symbol, value)
        if symbol != "-":
            raise NeedsValue(value)
        return self.free_integer(-value) if self._is_integer(value) else -value

    def _logical(self, symbol: str, left: Any, right: ast.Expression) -> Any:
        """`&&` and `||`, which skip their right side if the left one settles the result."""
        if not isinstance(left, int | float):
            with self.pure(f"the right side of {symbol}"):
                return self._binary(symbol, left, self.of(right))
        if bool(left) == (symbol == "||"):
            return bool(left)
        return self._binary(symbol, left, self.of(right))

    def _binary(self, symbol: str, left: Any, right: Any) -> Any:
        if known.is_time(left) or known.is_time(right):
            return known.time_operation(symbol, left, right)
        if measured.is_measured(left) or measured.is_measured(right):
            return measured.binary(symbol, left, right, self.warn)
        if not all(isinstance(each, int | float | ParameterExpression) for each in (left, right)):
            raise QasmError(f"{symbol} needs numbers")
        integers = self._is_integer(left) and self._is_integer(right)
        if free := [each for each in (left, right) if isinstance(each, ParameterExpression)]:
            if symbol not in ("+", "-", "*", "/", "**") or (integers and symbol == "/"):
                raise NeedsValue(free[0])
            result = known.OPERATORS[symbol](_plain(left), _plain(right))
            return self.free_integer(result) if integers else result
        result = known.binary(symbol, left, right)
        if symbol == "/" and integers and left % right and not self._wants_whole:
            self.warn(
                f"{left:d}/{right:d} is {result} in OpenQASM 3, which divides integers without a "
                f"remainder. If you mean {left / right:g}, write one of them as a real number, "
                f"as in {left:d}/{right:d}.0"
            )
        return result

    def _function(self, name: str, arguments: list[Any]) -> Any:
        name = _SYNONYMS.get(name, name)
        if name in ("mod", "pow") and len(arguments) == 2:
            return self._binary("%" if name == "mod" else "**", *arguments)
        if name in ("rotl", "rotr", "real", "imag"):
            raise unsupported(f"the function {name}")
        if name not in _FUNCTIONS or len(arguments) != 1:
            raise QasmError(f"there is no function {name!r} with these arguments")
        (value,) = arguments
        if measured.is_measured(value):
            raise unsupported(f"{name} of measured bits")
        if not isinstance(value, ParameterExpression):
            try:
                return _FUNCTIONS[name](value)
            except (TypeError, ValueError) as error:
                raise QasmError(f"{name} is not defined for {brief(value)}") from error
        if name != "sqrt" and not hasattr(value, name):
            raise NeedsValue(value)
        return value**0.5 if name == "sqrt" else getattr(value, name)()

    def _indexed(self, value: Any, index: Any) -> Any:
        if isinstance(index, ast.DiscreteSet):
            return _selection(value, [self.whole(each) for each in index.values])
        for position, each in enumerate(index, start=1):
            if not isinstance(each, ast.RangeDefinition):
                value = _element(value, self.whole(each))
            elif position < len(index):
                raise unsupported("a range in any dimension of an array but the last")
            else:
                value = _selection(value, self.span(each, len(_elements(value))))
        return value


def as_sequence(value: Any) -> Any:
    """A register or a list as it is, and anything else as a list of one."""
    return value if isinstance(value, _SEQUENCES) else [value]


def _plain(value: Any) -> Any:
    """A number as an operand of a free parameter, which takes none of our own types."""
    if isinstance(value, ParameterExpression):
        return value
    if not abs(value) <= LARGEST_ANGLE:
        raise OverflowError
    return int(value) if isinstance(value, int) and abs(value) < 2**53 else float(value)


def _known_as(name: str, width: int | None, value: float) -> Any:
    if name == "bool" or (name == "bit" and not width):
        return bool(value)
    if name == "float":
        return float(value)
    if isinstance(value, Unsigned if name == "angle" else Angle):
        raise unsupported("a cast between an angle and its bits", "Use a float, in radians")
    if name == "angle":
        return Angle(value, width)
    if name != "int":
        return Unsigned(int(value), width)
    half = 2 ** (width - 1) if width else 0
    return (int(value) + half) % (2 * half) - half if width else int(value)


def _measured_as(name: str, width: int | None, value: Any) -> Any:
    if name in ("int", "uint"):
        return measured.as_integer(value, width, signed=name == "int")
    if name == "bool" or (name == "bit" and not width):
        return measured.truth(value)
    if name != "bit":
        raise unsupported(f"a value of the type {name} that depends on a measurement")
    if isinstance(value, Clbit | list | ClassicalRegister) and measured.width_of(value) == width:
        return as_sequence(value)
    return measured.as_type(value, types.Uint(width))


def _elements(value: Any) -> Any:
    if isinstance(value, Unsigned):
        return value.bits()
    if not isinstance(value, _SEQUENCES):
        raise unsupported("a range or a set of indices on anything but a register or an array")
    return value


def _selection(value: Any, positions: Any) -> Any:
    elements = _elements(value)
    chosen = [_element(elements, position) for position in positions]
    if isinstance(value, Unsigned):
        return Unsigned(sum(bit << k for k, bit in enumerate(chosen)), len(chosen))
    return chosen


def _element(value: Any, position: int) -> Any:
    if isinstance(value, Unsigned) and value.width:
        value = value.bits()
    if isinstance(value, _SEQUENCES):
        if not -len(value) <= position < len(value):
            raise QasmError(f"index {position} is out of range for a size of {len(value)}")
        return value[position]
    if measured.is_measured(value) and not isinstance(value, Clbit):
        return measured.element(value, position)
    if not isinstance(value, int) or isinstance(value, bool):
        raise QasmError("only a register, an array or an integer takes an index")
    if position < 0:
        raise unsupported("a negative index on an integer")
    return bool(value >> position & 1)
