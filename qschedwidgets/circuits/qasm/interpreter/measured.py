"""Expressions over measured bits, which only the device can work out."""

from __future__ import annotations

from functools import reduce
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from ..text import QasmError

_COMPARISONS = {
    **{"==": expr.equal, "!=": expr.not_equal, "<": expr.less, ">": expr.greater},
    **{"<=": expr.less_equal, ">=": expr.greater_equal},
}
_BITWISE = {"&": expr.bit_and, "|": expr.bit_or, "^": expr.bit_xor}
_ARITHMETIC = {"+": expr.add, "-": expr.sub, "*": expr.mul, "/": expr.div}
_SHIFTS = {"<<": expr.shift_left, ">>": expr.shift_right}
_MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<=", "==": "==", "!=": "!="}


def is_measured(value: object) -> bool:
    """Whether a value is known only while the circuit runs."""
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], Clbit)
    return isinstance(value, Clbit | ClassicalRegister | expr.Expr)


def _lifted(value: Any) -> expr.Expr:
    if isinstance(value, list) and is_measured(value):
        whole = types.Uint(len(value))
        terms = [expr.shift_left(expr.cast(bit, whole), k) for k, bit in enumerate(value) if k]
        return reduce(expr.bit_or, terms, expr.cast(value[0], whole))
    if not is_measured(value) and not (isinstance(value, int) and value >= 0):
        raise QasmError("measured bits go only with whole numbers, 0 or more")
    return expr.lift(value)


def _width(value: expr.Expr) -> int:
    return int(getattr(value.type, "width", 1))


def as_type(value: Any, kind: types.Type) -> expr.Expr:
    """A value as a truth value, or as an unsigned integer of some width."""
    if isinstance(value, int) and value >= 0:
        return expr.lift(bool(value) if kind == types.Bool() else value % 2**kind.width, kind)
    if kind == types.Bool():
        return truth(value)
    lifted = _lifted(value)
    return lifted if lifted.type == kind else expr.cast(lifted, kind)


def truth(value: Any) -> expr.Expr:
    """Whether a value is other than 0."""
    lifted = _lifted(value)
    return lifted if lifted.type == types.Bool() else expr.not_equal(lifted, 0)


def unary(symbol: str, value: Any) -> Any:
    """`!value` or `~value`."""
    if symbol == "-":
        raise QasmError("measured bits have no sign")
    lifted = _lifted(value)
    if symbol == "!" or lifted.type == types.Bool():
        return expr.logic_not(truth(lifted))
    return expr.bit_not(lifted)


def binary(symbol: str, left: Any, right: Any) -> Any:
    """An operation on two values, of which one at least is measured."""
    if symbol in ("&&", "||"):
        if not is_measured(left):
            left, right = right, left
        if not is_measured(right):
            return truth(left) if bool(right) == (symbol == "&&") else bool(right)
        return (expr.logic_and if symbol == "&&" else expr.logic_or)(truth(left), truth(right))
    if symbol in _COMPARISONS and not is_measured(left):
        symbol, left, right = _MIRRORED[symbol], right, left
    plain = symbol in ("==", "!=") and isinstance(right, int) and right >= 0
    if plain and (simple := _equality(left, right, symbol == "==")) is not None:
        return simple
    a, b = _lifted(left), _lifted(right)
    if symbol in _SHIFTS:
        wide = _width(a) if is_measured(left) else max(_width(a), 32)
        return _SHIFTS[symbol](as_type(left, types.Uint(wide)), as_type(b, types.Uint(_width(b))))
    build = (_COMPARISONS | _BITWISE | _ARITHMETIC).get(symbol)
    if build is None:
        raise QasmError(f"Qiskit has no {symbol} for measured bits")
    if a.type == b.type == types.Bool() and symbol in (*_BITWISE, "==", "!="):
        return build(a, b)
    kind = types.Uint(max(_width(a), _width(b), 32 if symbol in _ARITHMETIC else 1))
    return build(as_type(left, kind), as_type(right, kind))


def _equality(bits: Any, number: int, equal: bool) -> Any:
    """The plainest form of `bits == number` or its opposite, as devices run those best."""
    if isinstance(bits, Clbit):
        bits = [bits]
    if isinstance(bits, expr.Expr):
        return None
    if number >> len(bits):
        return not equal
    if len(bits) == 1 and (isinstance(bits, list) or not equal):
        return expr.lift(bits[0]) if bool(number) == equal else expr.logic_not(bits[0])
    if isinstance(bits, ClassicalRegister):
        return (expr.equal if equal else expr.not_equal)(bits, number)
    each = [expr.lift(b) if number >> k & 1 else expr.logic_not(b) for k, b in enumerate(bits)]
    every = reduce(expr.logic_and, each)
    return every if equal else expr.logic_not(every)


def condition(value: Any) -> Any:
    """What `if_test` takes: a bit or register with its value where that will do."""
    test = truth(value)

    def held(node: expr.Expr) -> bool:
        return isinstance(node, expr.Var) and not node.standalone

    if held(test):
        return test.var, True
    if isinstance(test, expr.Unary) and held(test.operand):
        return test.operand.var, False
    equality = isinstance(test, expr.Binary) and test.op == expr.Binary.Op.EQUAL
    if equality and held(test.left) and isinstance(test.right, expr.Value):
        return test.left.var, test.right.value
    return test
