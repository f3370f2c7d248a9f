"""Operators and casts on values that are known while the file is read.

Signed integers, floats and truth values are Python's own. The other types are defined here.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from qiskit.circuit import Duration
from qiskit.circuit.classical import expr

from ....base import limits
from ...delays import SECONDS
from ..text import QasmError, unsupported

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"**": operator.pow, "&": operator.and_, "|": operator.or_, "^": operator.xor},
    **{"<<": operator.lshift, ">>": operator.rshift, "==": operator.eq, "!=": operator.ne},
    **{"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    "%": lambda a, b: abs(a) % abs(b) * (1 if a >= 0 else -1),
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
}
_BITWISE = ("&", "|", "^", "<<", ">>")
_STRETCH_OPERATORS = {"+": expr.add, "-": expr.sub, "*": expr.mul, "/": expr.div}
_FLOAT_BITS = 52  # an angle with more bits than a float's fraction needs no rounding


class Unsigned(int):
    """A `bit[n]` or a `uint`. `~` and `<<` depend on its width, which is None for a bare `uint`."""

    width: int | None

    def __new__(cls, value: int, width: int | None) -> Unsigned:
        if value < 0 and not width:
            raise unsupported("a negative number in a uint that has no width", "Give it a width")
        self = super().__new__(cls, value % 2**width if width else value)
        self.width = width
        return self

    def bits(self) -> list[bool]:
        """Its bits, lowest first."""
        if not self.width:
            raise unsupported("taking bits from a uint that has no width", "Give it a width")
        return [bool(self >> position & 1) for position in range(self.width)]


class Angle(float):
    """An `angle`: a multiple of 2π / 2**width, from 0 up to 2π."""

    width: int | None

    def __new__(cls, radians: float, width: int | None) -> Angle:
        if width and width <= _FLOAT_BITS:
            radians = round(radians / math.tau * 2**width) % 2**width * math.tau / 2**width
        self = super().__new__(cls, radians % math.tau % math.tau)  # -1e-20 first rounds up to 2π
        self.width = width
        return self


class Time(NamedTuple):
    """A length of time."""

    length: float
    unit: str


def is_time(value: object) -> bool:
    """Whether a value is a length of time, or an expression in stretches."""
    return isinstance(value, Time) or (isinstance(value, expr.Expr) and value.const)


def unary(symbol: str, value: Any) -> Any:
    """The result of `-`, `!` or `~`."""
    if symbol == "-":
        if is_time(value):
            return time_operation("*", value, -1)
        return Angle(-value, value.width) if isinstance(value, Angle) else -value
    if not isinstance(value, int):
        raise unsupported(f"{symbol} on anything but a truth value or a whole number")
    if symbol == "!" or isinstance(value, bool):
        return not value
    return Unsigned(~value, value.width) if isinstance(value, Unsigned) else ~value


def binary(symbol: str, left: float, right: float) -> Any:
    """The result of an operator on two numbers. One integer over another drops the remainder."""
    if isinstance(left, Angle) or isinstance(right, Angle):
        return _angle_operation(symbol, left, right)
    if not (isinstance(left, int) and isinstance(right, int)):
        if symbol in _BITWISE:
            raise QasmError(f"{symbol} needs whole numbers")
        return OPERATORS[symbol](left, right)
    if symbol == "/":
        return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    digits = max(0, left.bit_length() - 1)
    growth = {"**": digits * right, "<<": digits + right, "*": digits + right.bit_length()}
    if growth.get(symbol, 0) > limits.CLBITS:
        raise OverflowError
    result = OPERATORS[symbol](left, right)
    operands = [left] if symbol in ("<<", ">>") else [left, right]
    widths = [each.width or 0 for each in operands if isinstance(each, Unsigned)]
    if symbol not in _BITWISE or not widths:
        return result
    width = max(widths) if all(widths) else None
    # Beside a number that its width cannot hold, an unsigned operand is promoted to a plain int.
    promoted = any(each < 0 or (width and each >> width) for each in operands)
    return result if promoted else Unsigned(result, width)


def _angle_operation(symbol: str, left: Any, right: Any) -> Any:
    both = isinstance(left, Angle) and isinstance(right, Angle)
    angle, other = (left, right) if isinstance(left, Angle) else (right, left)
    if symbol in _BITWISE or (both and (symbol == "/" or left.width != right.width)):
        raise unsupported(f"{symbol} on these values of the type angle", "Declare them as float")
    result = OPERATORS[symbol](float(left), float(right))
    if (both and symbol in ("+", "-")) or (symbol == "*" and isinstance(other, int)):
        return Angle(result, angle.width)
    if symbol == "/" and isinstance(right, int):
        rounded = Angle(result, angle.width)
        if not math.isclose(rounded, result):
            raise unsupported("a division that an angle's bits cannot hold", "Declare it as float")
        return rounded
    return result  # beside a float, an angle is promoted to a float


def time_operation(symbol: str, left: Any, right: Any) -> Any:
    """The result of an operator where an operand is a length of time, or has a stretch in it."""
    if isinstance(left, expr.Expr) or isinstance(right, expr.Expr):
        if symbol not in _STRETCH_OPERATORS:
            raise unsupported(f"{symbol} on a stretch")
        return _STRETCH_OPERATORS[symbol](_lifted(left), _lifted(right))
    if symbol == "*" and isinstance(right, Time):
        left, right = right, left
    if isinstance(left, Time) and isinstance(right, int | float) and symbol in ("*", "/"):
        return Time(OPERATORS[symbol](left.length, right), left.unit)
    if isinstance(left, Time) and isinstance(right, Time) and symbol in ("+", "-", "/"):
        if left.unit != right.unit and "dt" in (left.unit, right.unit):
            return time_operation(symbol, _lifted(left), right)  # only the device knows dt
        scale = SECONDS.get(right.unit, 1) / SECONDS.get(left.unit, 1)
        result = OPERATORS[symbol](left.length, right.length * scale)
        return result if symbol == "/" else Time(result, left.unit)
    raise unsupported(f"{symbol} on a length of time, in this way,")


def _lifted(value: Any) -> expr.Expr:
    """A time or a factor, as a part of an expression in stretches."""
    if isinstance(value, expr.Expr) and value.const:
        return value
    number = value.length if isinstance(value, Time) else value
    if not isinstance(number, int | float) or not math.isfinite(number):
        raise QasmError("a stretch goes only with finite numbers and lengths of time")
    if not isinstance(value, Time):
        return expr.lift(int(value) if isinstance(value, int) and value >= 0 else float(value))
    if value.unit != "dt":
        return expr.lift(getattr(Duration, value.unit)(float(number)))
    if number != int(number):
        raise QasmError(f"{number:g}dt is no whole number of dt")
    return expr.lift(Duration.dt(int(number)))
