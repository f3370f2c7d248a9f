"""The values of expressions: numbers, free parameters, lengths of time, qubits and bits."""

from __future__ import annotations

import math
import operator
from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from openqasm3 import ast
from qiskit.circuit import ClassicalRegister, Clbit, ParameterExpression, QuantumRegister, Qubit
from qiskit.circuit.classical import expr, types

from ....base import limits
from ...delays import SECONDS
from ..text import GIVE_VALUES, QasmError
from . import measured

_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_CONSTANTS |= {"euler": math.e, "ℇ": math.e}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"**": operator.pow, "&": operator.and_, "|": operator.or_, "^": operator.xor},
    **{"<<": operator.lshift, ">>": operator.rshift, "==": operator.eq, "!=": operator.ne},
    **{"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    "%": lambda a, b: abs(a) % abs(b) * (1 if a >= 0 else -1),
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{"arcsin": math.asin, "arccos": math.acos, "arctan": math.atan, "abs": abs},
    **{"floor": lambda x: float(math.floor(x)), "ceiling": lambda x: float(math.ceil(x))},
    "popcount": int.bit_count,
}
_SYNONYMS = {"ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan", "Abs": "abs"}
_ROWS = (list, QuantumRegister, ClassicalRegister)


class Time(NamedTuple):
    """A length of time."""

    length: float
    unit: str


@dataclass
class Variable:
    """What a name stands for. `kind` is its declared type, if it is classical."""

    value: Any
    kind: ast.ClassicalType | None = None
    constant: bool = False


def walk(node: object) -> Iterator[ast.QASMNode]:
    """Every node of a syntax tree, or of a list of them."""
    if isinstance(node, ast.QASMNode):
        yield node
        node = list(vars(node).values())
    if isinstance(node, list | tuple):
        for child in node:
            yield from walk(child)


def names_in(node: object) -> set[str]:
    """The identifiers in a syntax tree."""
    return {each.name for each in walk(node) if isinstance(each, ast.Identifier)}


class Values:
    """Works out expressions among the names that are in scope.

    In OpenQASM 3 one integer divided by another is an integer. `warn` hears where that drops a
    remainder, unless an integer was wanted there.
    """

    def __init__(self, whole_division: bool, warn: Callable[[str], None]) -> None:
        self.scope: ChainMap[str, Variable] = ChainMap()
        self._whole_division, self._warn, self._wants_whole = whole_division, warn, False

    @contextmanager
    def within(self, scope: ChainMap[str, Variable]) -> Iterator[None]:
        """Look names up in another scope for a while."""
        outer, self.scope = self.scope, scope
        try:
            yield
        finally:
            self.scope = outer

    def variable(self, name: str) -> Variable:
        """The variable of a name."""
        if name in self.scope:
            return self.scope[name]
        if name in _CONSTANTS:
            return Variable(_CONSTANTS[name], constant=True)
        raise QasmError(f"{name!r} is not declared")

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
            case ast.FloatLiteral() | ast.BooleanLiteral() | ast.BitstringLiteral():
                return node.value
            case ast.BinaryExpression():
                return self.combined(node.op.name, self.of(node.lhs), self.of(node.rhs))
            case ast.UnaryExpression():
                return _unary(node.op.name, self.of(node.expression))
            case ast.IndexExpression():
                return self._indexed(self.of(node.collection), node.index)
            case ast.DurationLiteral():
                return Time(node.value, node.unit.name)
            case ast.FunctionCall():
                return self._called(node.name.name, [self.of(each) for each in node.arguments])
            case ast.Cast():
                return self.typed(node.type, node.argument)
            case ast.ArrayLiteral() | ast.DiscreteSet():
                return [self._member(each) for each in node.values]
            case ast.Concatenation():
                row = [*_row(self.of(node.lhs)), *_row(self.of(node.rhs))]
                if len(row) > limits.CLBITS:
                    raise QasmError(f"++ joins more than the limit of {limits.CLBITS:,} things")
                return row
            case ast.SizeOf() if node.index is None:
                return len(self.of(node.target))
        raise unsupported(node)

    def _member(self, node: Any) -> Any:
        value = self.of(node)
        if isinstance(value, list) and not isinstance(node, ast.ArrayLiteral):
            raise QasmError(
                "the rows of an array must be written out"
            )  # or each line could double it
        return value

    def discrete(self, node: Any) -> Any:
        """The value of an expression in a place that wants integers or bits."""
        before, self._wants_whole = self._wants_whole, True
        try:
            return self.of(node)
        finally:
            self._wants_whole = before

    def whole(self, node: Any) -> int:
        """An index, a size or a count."""
        value = self.discrete(node)
        if isinstance(value, ParameterExpression):
            raise QasmError(f"{value} must have a value when the file is read", remedy=GIVE_VALUES)
        if not isinstance(value, int | float) or value != int(value):
            raise QasmError("a whole number is needed, and one that no measurement decides")
        return int(value)

    def angle(self, node: Any) -> Any:
        """A real number, or an expression in free parameters."""
        value = self.of(node)
        if isinstance(value, ParameterExpression):
            return value
        if not isinstance(value, int | float) or not math.isfinite(value):
            raise QasmError("an angle must be a finite real number that no measurement decides")
        return float(value)

    def bits(self, node: Any, kind: type[Qubit] | type[Clbit]) -> list[Any]:
        """The qubits, or the classical bits, that an operand names."""
        row = list(_row(self.discrete(node)))
        if not all(isinstance(bit, kind) for bit in row):
            raise QasmError(f"{'qubits' if kind is Qubit else 'classical bits'} are needed here")
        return row

    def span(self, node: ast.RangeDefinition, size: int | None = None) -> range:
        """A range, which includes both its ends; over a register if `size` is given."""
        step = 1 if node.step is None else self.whole(node.step)
        if not step or (size is None and None in (node.start, node.end)):
            raise QasmError("a range needs a start, an end and a step other than 0")
        ends = [0, (size or 0) - 1][:: 1 if step > 0 else -1]
        for side, end in enumerate((node.start, node.end)):
            if end is not None:
                ends[side] = self.whole(end)
                if size is not None:  # a range may run past a register's end
                    ends[side] = min(ends[side], size - 1) if ends[side] >= 0 else ends[side] + size
        if size is not None and min(ends) < 0:
            raise QasmError("a range starts before its register does")
        return range(ends[0], ends[1] + (1 if step > 0 else -1), step)

    def width(self, kind: Any) -> int | None:
        """The number of bits that a type declares."""
        if getattr(kind, "size", None) is None:
            return None
        if not 0 < (width := self.whole(kind.size)) <= limits.CLBITS:
            raise QasmError(f"a type's width must be from 1 to {limits.CLBITS:,}")
        return width

    def typed(self, kind: Any, node: Any) -> Any:
        """The value of an expression as a declared type holds it."""
        base = getattr(kind, "base_type", kind)
        whole = isinstance(base, ast.IntType | ast.UintType | ast.BitType | ast.BoolType)
        return self.converted(kind, self.discrete(node) if whole else self.of(node))

    def converted(self, kind: Any, value: Any) -> Any:
        """A value as a declared type holds it. Measured bits are read without a sign."""
        if isinstance(kind, ast.ArrayType) and isinstance(value, list):
            inner = (kind if isinstance(each, list) else kind.base_type for each in value)
            return list(map(self.converted, inner, value))
        width = self.width(kind)
        boolean = isinstance(kind, ast.BoolType) or (isinstance(kind, ast.BitType) and not width)
        whole = isinstance(kind, ast.IntType | ast.UintType | ast.BitType)
        if measured.is_measured(value) and (boolean or whole):
            if boolean:
                return measured.truth(value)
            size = len(value) if isinstance(value, _ROWS) else 0
            if isinstance(kind, ast.IntType) and width and width <= size:
                self._warn(f"measured bits have no sign, so int[{width}] is read as uint[{width}]")
            fits = not width or (isinstance(value, _ROWS) and len(value) <= width)
            return value if fits else measured.as_type(value, types.Uint(width))
        if isinstance(kind, ast.DurationType) and isinstance(value, Time):
            return value
        if isinstance(value, ParameterExpression) and not (boolean or whole):
            return value
        if isinstance(value, ParameterExpression) and value.is_symbol():
            return value
        if isinstance(value, int | float):
            if boolean:
                return bool(value)
            if whole:
                half = 2 ** (width - 1) if width and isinstance(kind, ast.IntType) else 0
                return (int(value) + half) % 2**width - half if width else int(value)
            if isinstance(kind, ast.FloatType):
                return float(value)
            if isinstance(kind, ast.AngleType):
                steps = 2 ** min(width or 64, 64)
                return round(value / math.tau * steps) % steps * math.tau / steps
        raise QasmError(f"this value cannot be held as {type(kind).__name__[:-4].lower()}")

    def combined(self, symbol: str, left: Any, right: Any) -> Any:
        """The result of a binary operator."""
        if measured.is_measured(left) or measured.is_measured(right):
            return measured.binary(symbol, left, right)
        if isinstance(left, Time) or isinstance(right, Time):
            return _timed(symbol, left, right)
        free = isinstance(left, ParameterExpression) or isinstance(right, ParameterExpression)
        if free and symbol not in ("+", "-", "*", "/", "**"):
            raise QasmError(
                f"{symbol} needs values, and a parameter here has none", remedy=GIVE_VALUES
            )
        if not all(isinstance(each, int | float | ParameterExpression) for each in (left, right)):
            raise QasmError(f"{symbol} needs numbers")
        if isinstance(left, int) and isinstance(right, int):
            if symbol == "/":
                return self._quotient(left, right)
            digits = max(0, left.bit_length() - 1)
            grown = {"**": digits * right, "<<": digits + right, "*": digits + right.bit_length()}
            if grown.get(symbol, 0) > limits.CLBITS:
                raise OverflowError
        return _OPERATORS[symbol](left, right)

    def _quotient(self, left: int, right: int) -> int:
        quotient = abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
        if left % right and not self._wants_whole:
            self._warn(
                f"{left}/{right} is {quotient} in OpenQASM 3, which divides integers without a "
                f"remainder. If you mean {left / right:g}, write one of them as a real number, "
                f"as in {left}/{right}.0"
            )
        return quotient

    def _called(self, name: str, arguments: list[Any]) -> Any:
        name = _SYNONYMS.get(name, name)
        if name in ("mod", "pow") and len(arguments) == 2:
            return self.combined("%" if name == "mod" else "**", *arguments)
        if name not in _FUNCTIONS or len(arguments) != 1:
            raise QasmError(f"there is no function {name!r} with these arguments")
        (value,) = arguments
        if isinstance(value, ParameterExpression):
            return value**0.5 if name == "sqrt" else getattr(value, name)()
        return _FUNCTIONS[name](value)

    def _indexed(self, value: Any, index: Any) -> Any:
        if isinstance(index, ast.DiscreteSet):
            return [_element(value, self.whole(each)) for each in index.values]
        for each in index:
            if not isinstance(each, ast.RangeDefinition):
                value = _element(value, self.whole(each))
            elif isinstance(value, _ROWS):
                value = [value[position] for position in self.span(each, len(value))]
            else:
                raise QasmError("only a register or an array takes a range")
        return value


def _row(value: Any) -> Any:
    return value if isinstance(value, _ROWS) else [value]


def _element(value: Any, position: int) -> Any:
    if isinstance(value, _ROWS):
        if not -len(value) <= position < len(value):
            raise QasmError(f"index {position} is out of range for a size of {len(value)}")
        return value[position]
    if isinstance(value, int) and position >= 0:
        return bool(value >> position & 1)
    if isinstance(value, expr.Expr) and position >= 0:
        return expr.index(value, position)
    raise QasmError(f"this has no element {position}")


def _unary(symbol: str, value: Any) -> Any:
    if measured.is_measured(value):
        return measured.unary(symbol, value)
    if symbol == "-":
        return Time(-value.length, value.unit) if isinstance(value, Time) else -value
    if not isinstance(value, int):
        raise QasmError(f"{symbol} needs a truth value or a whole number")
    return not value if symbol == "!" or isinstance(value, bool) else ~value


def _timed(symbol: str, left: Any, right: Any) -> Any:
    if symbol == "*" and isinstance(right, Time):
        left, right = right, left
    if isinstance(left, Time) and isinstance(right, int | float) and symbol in ("*", "/"):
        return Time(_OPERATORS[symbol](left.length, right), left.unit)
    if isinstance(left, Time) and isinstance(right, Time) and symbol in ("+", "-", "/"):
        if left.unit != right.unit and "dt" in (left.unit, right.unit):
            raise QasmError("a time in dt cannot be mixed with one in seconds")
        scale = SECONDS.get(right.unit, 1) / SECONDS.get(left.unit, 1)
        result = _OPERATORS[symbol](left.length, right.length * scale)
        return result if symbol == "/" else Time(result, left.unit)
    raise QasmError(f"{symbol} does not go with a length of time in this way")


def unsupported(node: object) -> QasmError:
    """The refusal of a part of the language that no circuit can hold."""
    what = {
        "SubroutineDefinition": "a subroutine (def)",
        "ExternDeclaration": "an extern function",
        "CalibrationGrammarDeclaration": "pulse calibration (defcalgrammar)",
        "CalibrationDefinition": "pulse calibration (defcal)",
        "CalibrationStatement": "pulse calibration (cal)",
        "ImaginaryLiteral": "a complex number",
        "DurationOf": "durationof",
        "EndStatement": "end",
    }.get(type(node).__name__, "this statement")
    return QasmError(f"{what} is not supported", remedy="Write the circuit without it")
