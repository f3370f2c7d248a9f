"""Operators and casts on values that depend on a measurement, as Qiskit's classical expressions.

Such a value is a clbit, a register, a list of clbits, an expression or an `Integer`. Qiskit's
integers have no sign, so whatever could be negative is refused.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from ...conditions import bits_as_integer, bits_equal
from ..text import QasmError, unsupported

INT_WIDTH = 32
"""The width of an `int` or a `uint` that declares none."""

_COMPARISONS = {
    **{"==": expr.equal, "!=": expr.not_equal, "<": expr.less, ">": expr.greater},
    **{"<=": expr.less_equal, ">=": expr.greater_equal},
}
_BITWISE = {"&": expr.bit_and, "|": expr.bit_or, "^": expr.bit_xor}
_ARITHMETIC = {"+": expr.add, "-": expr.sub, "*": expr.mul, "/": expr.div}
_SHIFTS = {"<<": expr.shift_left, ">>": expr.shift_right}
_MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "==": "==", "!=": "!="}

Warn = Callable[[str], None]


@dataclass(frozen=True)
class Integer:
    """Measured bits as an `int` or a `uint`, which may be wider than they are.

    They are widened only for arithmetic, so that a comparison stays one that devices run well.
    """

    bits: Any
    width: int
    signed: bool

    @property
    def may_be_negative(self) -> bool:
        """Whether a measurement can set the sign bit. We assume that no wide sum overflows."""
        is_wide_result = isinstance(self.bits, expr.Expr) and self.width >= INT_WIDTH
        return self.signed and width_of(self.bits) >= self.width and not is_wide_result


def is_measured(value: object) -> bool:
    """Whether a value is known only while the circuit runs."""
    if isinstance(value, list):
        return bool(value) and all(isinstance(bit, Clbit) for bit in value)
    if isinstance(value, expr.Expr):
        return not value.const
    return isinstance(value, Clbit | ClassicalRegister | Integer)


def bits_of(value: Any) -> Any:
    """A value without the integer type that it may have been cast to."""
    return value.bits if isinstance(value, Integer) else value


def width_of(value: Any) -> int:
    """How many bits a measured value or a whole number has."""
    if isinstance(value, list | ClassicalRegister):
        return len(value)
    if isinstance(value, expr.Expr):
        return int(getattr(value.type, "width", 1))
    if isinstance(value, int):
        return getattr(value, "width", None) or max(1, value.bit_length())
    return value.width if isinstance(value, Integer) else 1


def _lifted(value: Any) -> expr.Expr:
    value = bits_of(value)
    if isinstance(value, int) and value >= 0:
        return expr.lift(value if isinstance(value, bool) else int(value))
    if not is_measured(value):
        raise _no_sign("combining measured bits with anything but a whole number, 0 or more,")
    return bits_as_integer(value) if isinstance(value, list) else expr.lift(value)


def _no_sign(construct: str) -> QasmError:
    return unsupported(construct, "Measured values have no sign, so use uint, or compare the bits")


def _is_signed(value: Any) -> bool:
    return isinstance(value, Integer) and value.signed


def _check_not_negative(value: Any, use: str) -> None:
    if isinstance(value, Integer) and value.may_be_negative:
        raise _no_sign(f"{use} a measured int[{value.width}], which may be negative,")


def as_type(value: Any, kind: types.Type) -> expr.Expr:
    """A value as a truth value, or as an unsigned integer of some width."""
    if kind == types.Bool():
        return expr.lift(bool(value)) if isinstance(value, int) else truth(value)
    if isinstance(value, int) and value >= 0:
        return expr.lift(int(value) % 2**kind.width, kind)
    if kind.width > width_of(value):
        _check_not_negative(value, "widening")
    lifted = _lifted(value)
    return lifted if lifted.type == kind else expr.cast(lifted, kind)


def as_integer(value: Any, width: int | None, signed: bool) -> Integer:
    """The cast to `int[width]` or `uint[width]`."""
    width = width or max(INT_WIDTH, width_of(bits_of(value)) + (not isinstance(value, Integer)))
    if width > width_of(value):
        _check_not_negative(value, "widening")
    bits = bits_of(value)
    if width < width_of(bits):
        bits = as_type(bits, types.Uint(width))
    return Integer(bits, width, signed)


def truth(value: Any) -> expr.Expr:
    """Whether a value is other than 0."""
    value = bits_of(value)
    if isinstance(value, list) and is_measured(value):
        return expr.lift(value[0]) if len(value) == 1 else expr.logic_not(bits_equal(value, 0))
    lifted = _lifted(value)
    return lifted if lifted.type == types.Bool() else expr.not_equal(lifted, 0)


def element(value: Any, position: int) -> Any:
    """One bit of an `Integer` or an expression."""
    if not -width_of(value) <= position < width_of(value):
        raise QasmError(f"index {position} is out of range for a size of {width_of(value)}")
    bits, position = bits_of(value), position % width_of(value)
    if position >= width_of(bits):
        return False
    if isinstance(bits, list | ClassicalRegister):
        return expr.lift(bits[position])
    if (lifted := _lifted(bits)).type == types.Bool():
        return lifted
    return truth(expr.bit_and(lifted, 1 << position))  # Aer has no `expr.index`


def unary(symbol: str, value: Any) -> Any:
    """The result of `!` or `~`."""
    if symbol == "!" or (symbol == "~" and width_of(value) == 1 and not _is_signed(value)):
        return expr.logic_not(truth(value))
    if symbol == "-" or _is_signed(value):
        raise _no_sign(f"a negative result of {symbol} on measured bits")
    return expr.bit_not(as_type(value, types.Uint(width_of(value))))


def binary(symbol: str, left: Any, right: Any, warn: Warn) -> Any:
    """The result of an operator where one operand at least is measured."""
    if symbol in ("&&", "||"):
        return _logical(symbol, left, right)
    if symbol in _COMPARISONS:
        if not is_measured(left):
            symbol, left, right = _MIRRORED[symbol], right, left
        return _comparison(symbol, left, right, warn)
    build = (_BITWISE | _ARITHMETIC | _SHIFTS).get(symbol)
    if build is None:
        raise unsupported(f"{symbol} on measured bits")
    for operand in (left, right):
        _check_not_negative(operand, f"{symbol} on")
    if symbol in _BITWISE and _is_truth_value(left) and _is_truth_value(right):
        return build(truth(left), truth(right))
    operands = [left] if symbol in _SHIFTS else [left, right]
    width, signed = max(map(width_of, operands)), any(map(_is_signed, operands))
    # A lone bit is promoted to an int for arithmetic, and so is a plain number that is shifted.
    promoted = type(left) is int and symbol in _SHIFTS
    if signed or promoted or (symbol not in _BITWISE and any(map(_is_truth_value, operands))):
        width, signed = max(width, INT_WIDTH), True
    if symbol == "-" and signed:
        raise _no_sign("a signed subtraction of measured values")
    if symbol in ("+", "-", "*") and width < INT_WIDTH:
        warn(f"{symbol} on {width} measured bits is taken modulo {2**width}, as in Qiskit")
    if symbol == "&":  # as in `c & ~1`
        left, right = (each % 2**width if isinstance(each, int) else each for each in (left, right))
    right_type = types.Uint(width_of(right) if symbol in _SHIFTS else width)
    result = build(as_type(left, types.Uint(width)), as_type(right, right_type))
    return Integer(result, width, signed=True) if signed else result


def _is_truth_value(value: Any) -> bool:
    if isinstance(value, expr.Expr):
        return bool(value.type == types.Bool())
    return isinstance(value, bool | Clbit)


def _logical(symbol: str, left: Any, right: Any) -> Any:
    if not is_measured(left):
        left, right = right, left
    if is_measured(right):
        return (expr.logic_and if symbol == "&&" else expr.logic_or)(truth(left), truth(right))
    if not isinstance(right, int | float):
        raise QasmError(f"{symbol} needs bits, or numbers that have values")
    return truth(left) if bool(right) == (symbol == "&&") else bool(right)


def bit_pattern(value: Any, number: int, warn: Warn) -> int | None:
    """The bits that make a measured value equal to a number, or None if none do."""
    if isinstance(value, Integer) and value.may_be_negative:
        half = 2 ** (value.width - 1)
        if half <= number < 2 * half:  # the specification's own examples mean it so
            warn(f"int[{value.width}] cannot be {number}, so it is read as uint[{value.width}]")
        if -half <= number < 0:
            number += 2 * half
    return None if number < 0 or number >> width_of(bits_of(value)) else int(number)


def _comparison(symbol: str, left: Any, right: Any, warn: Warn) -> Any:
    if symbol in ("==", "!=") and isinstance(right, int):
        number = bit_pattern(left, right, warn)
        return symbol == "!=" if number is None else _equality(bits_of(left), number, symbol)
    for operand in (left, right):
        _check_not_negative(operand, f"{symbol} on")
    left, right = bits_of(left), bits_of(right)
    if symbol in ("==", "!=") and _is_truth_value(left) and _is_truth_value(right):
        return _COMPARISONS[symbol](truth(left), truth(right))
    kind = types.Uint(max(width_of(left), width_of(right)))
    return _COMPARISONS[symbol](as_type(left, kind), as_type(right, kind))


def _equality(bits: Any, number: int, symbol: str) -> expr.Expr:
    """The plainest form of `bits == number` or `bits != number`, as devices run those best."""
    equal = symbol == "=="
    if isinstance(bits, ClassicalRegister) and (equal or len(bits) > 1):
        return _COMPARISONS[symbol](bits, number)
    if width_of(bits) == 1:
        test = truth([*bits] if isinstance(bits, ClassicalRegister) else bits)
        return test if bool(number) == equal else expr.logic_not(test)
    if isinstance(bits, list):
        return bits_equal(bits, number) if equal else expr.logic_not(bits_equal(bits, number))
    return _COMPARISONS[symbol](bits, number)


def condition(value: Any) -> Any:
    """What `if_test` takes: a bit or a register with its value, where that will do."""
    test = truth(value)

    def is_bits(node: expr.Expr) -> bool:
        return isinstance(node, expr.Var) and not node.standalone

    if is_bits(test):
        return test.var, True
    if isinstance(test, expr.Unary) and is_bits(test.operand):
        return test.operand.var, False
    is_equality = isinstance(test, expr.Binary) and test.op == expr.Binary.Op.EQUAL
    if is_equality and is_bits(test.left) and isinstance(test.right, expr.Value):
        return test.left.var, test.right.value
    return test


def sources(value: Any) -> set[Any]:
    """The clbits and the circuit's variables that a value is read from."""
    value = bits_of(value)
    if isinstance(value, expr.Expr):
        leaves = list(expr.iter_vars(value))
        return set().union(*({leaf} if leaf.standalone else sources(leaf.var) for leaf in leaves))
    if not is_measured(value):
        return set()
    return {value} if isinstance(value, Clbit) else set(value)
