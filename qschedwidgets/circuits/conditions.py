"""Classical expressions over clbits: building them, and moving them onto other clbits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

from qiskit.circuit import (
    BoxOp,
    ClassicalRegister,
    Clbit,
    Delay,
    IfElseOp,
    Store,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.classical import expr, types


def bits_as_integer(bits: Sequence[Clbit]) -> expr.Expr:
    """The unsigned integer that some clbits spell, lowest bit first."""
    integer = types.Uint(len(bits))
    terms = [expr.shift_left(expr.cast(bit, integer), k) for k, bit in enumerate(bits) if k]
    return _balanced(expr.bit_or, [expr.cast(bits[0], integer), *terms])


def bits_equal(bits: Sequence[Clbit], number: int) -> expr.Expr:
    """Whether some clbits spell a number. It needs no shift, which Aer and devices may lack."""
    if number >> len(bits):
        return expr.logic_and(bits[0], expr.logic_not(bits[0]))
    tests = [expr.lift(b) if number >> k & 1 else expr.logic_not(b) for k, b in enumerate(bits)]
    return _balanced(expr.logic_and, tests)


def _balanced(join: Any, terms: Sequence[expr.Expr]) -> expr.Expr:
    """Join terms as a shallow tree, because Qiskit walks expressions recursively."""
    if len(terms) <= 4:
        return reduce(join, terms)
    half = len(terms) // 2
    return join(_balanced(join, terms[:half]), _balanced(join, terms[half:]))


class ClassicalMap:
    """Rewrites conditions and expressions for another circuit.

    Args:
        clbits: The new clbit for each old one.
        registers: The new circuit's registers. A register that has no counterpart among them
            is read bit by bit.
        variables: The new variable or stretch for each one that is renamed.
    """

    def __init__(
        self,
        clbits: Mapping[Any, Any],
        registers: Sequence[ClassicalRegister],
        variables: Mapping[expr.Expr, expr.Expr],
    ) -> None:
        self._clbits, self._variables = clbits, variables
        self._registers = {tuple(register): register for register in registers}

    def _register(self, old: ClassicalRegister) -> ClassicalRegister | list[Clbit]:
        bits = [self._clbits[bit] for bit in old]
        return self._registers.get(tuple(bits), bits)

    def operation(self, operation: Any) -> Any:
        """An operation with its condition, target or duration mapped, but not its blocks.

        Control flow may be changed in place, so pass a new one, as `replace_blocks` gives.
        """
        if isinstance(operation, IfElseOp | WhileLoopOp):
            operation.condition = self.condition(operation.condition)
        elif isinstance(operation, BoxOp):
            operation.duration = self.value(operation.duration)
        elif isinstance(operation, SwitchCaseOp):
            target = self.value(operation.target)
            return SwitchCaseOp(target, operation.cases_specifier(), label=operation.label)
        elif isinstance(operation, Store):
            return Store(self.value(operation.lvalue), self.value(operation.rvalue))
        elif isinstance(operation, Delay) and operation.unit == "expr":
            return Delay(self.value(operation.duration))
        return operation

    def condition(self, condition: Any) -> Any:
        """The condition of an `if` or a `while`."""
        if isinstance(condition, expr.Expr):
            return self.value(condition)
        target, number = condition
        if isinstance(target, Clbit):
            return self._clbits[target], number
        new = self._register(target)
        return bits_equal(new, int(number)) if isinstance(new, list) else (new, number)

    def value(self, node: Any) -> Any:
        """A clbit, a register or an expression. Anything else is returned as it is."""
        if isinstance(node, Clbit):
            return self._clbits[node]
        if isinstance(node, ClassicalRegister):
            new = self._register(node)
            return bits_as_integer(new) if isinstance(new, list) else new
        if isinstance(node, expr.Var) and not node.standalone:
            return expr.lift(self.value(node.var))
        if isinstance(node, expr.Var | expr.Stretch):
            return self._variables.get(node, node)
        if isinstance(node, expr.Cast):
            return expr.Cast(self.value(node.operand), node.type, implicit=node.implicit)
        if isinstance(node, expr.Unary):
            return expr.Unary(node.op, self.value(node.operand), node.type)
        if isinstance(node, expr.Index):
            return expr.Index(self.value(node.target), self.value(node.index), node.type)
        if isinstance(node, expr.Binary):
            return self._binary(node)
        return node

    def _binary(self, node: expr.Binary) -> expr.Expr:
        is_equality = node.op in (expr.Binary.Op.EQUAL, expr.Binary.Op.NOT_EQUAL)
        register = getattr(node.left, "var", None)
        if is_equality and isinstance(register, ClassicalRegister):
            bits = self._register(register)
            if isinstance(bits, list) and isinstance(node.right, expr.Value):
                equal = bits_equal(bits, node.right.value)
                return equal if node.op == expr.Binary.Op.EQUAL else expr.logic_not(equal)
        return expr.Binary(node.op, self.value(node.left), self.value(node.right), node.type)
