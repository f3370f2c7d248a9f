"""Branches and loops. Those that no measurement decides are unrolled as the file is read."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from openqasm3 import ast
from qiskit.circuit import ClassicalRegister, ParameterExpression
from qiskit.circuit.classical import types

from ..text import QasmError, unsupported
from . import measured
from .known import Unsigned
from .trees import assigned_names, names_in, walk
from .values import NeedsValue, Values, Variable
from .variables import Variables
from .writer import Block, Writer, check_length

_MAX_UNROLLED = 20_000  # iterations, with the enclosing loops'; past it, a loop stays one if it can
_MAX_WHILE_ITERATIONS = 100_000
_LOOPS = (ast.ForInLoop, ast.WhileLoop)
_ASSIGNMENTS = (ast.ClassicalAssignment, ast.QuantumMeasurementStatement)
_JUMPS = (ast.BreakStatement, ast.ContinueStatement)


class _Break(Exception):
    """Leaves a loop that is being unrolled."""


class _Continue(Exception):
    """Leaves one iteration of a loop that is being unrolled."""


class ControlFlow:
    """Runs `if`, `switch`, `for`, `while` and `box`. `run` runs statements in the present scope."""

    def __init__(
        self,
        writer: Writer,
        values: Values,
        variables: Variables,
        run: Callable[[list[Any]], None],
    ) -> None:
        self._writer, self._values, self._variables, self._run = writer, values, variables, run

    def scoped(self, body: list[Any], names: dict[str, Variable] | None = None) -> None:
        """Run statements in a scope of their own, which starts with `names`."""
        with self._values.within(self._values.scope.new_child(names)):
            self._run(body)

    def _block(
        self, kind: Block, body: list[Any], names: dict[str, Variable] | None = None
    ) -> None:
        with self._writer.inside(kind):
            self.scoped(body, names)

    def _prepare(self, body: object, test: Any = None) -> None:
        """Get ready to write a block of the circuit's own control flow."""
        self._variables.move_into_circuit(assigned_names(body))
        self._writer.before_reading(test)
        self._writer.grow(1)

    def _test(self, node: Any) -> Any:
        value = self._values.discrete(node)
        if isinstance(value, ParameterExpression):
            raise NeedsValue(value)
        if not measured.is_measured(value) and not isinstance(value, int | float):
            raise QasmError("a condition must be of bits or numbers")
        return value

    def branch(self, node: ast.BranchingStatement) -> None:
        """Run `if`."""
        test = self._test(node.condition)
        if not measured.is_measured(test):
            self.scoped(node.if_block if test else node.else_block)
            return
        self._prepare([node.if_block, node.else_block], test)
        with self._writer.circuit.if_test(measured.condition(test)) as otherwise:
            self._block(Block.BRANCH, node.if_block)
        if node.else_block:
            with otherwise:
                self._block(Block.BRANCH, node.else_block)

    def switch(self, node: ast.SwitchStatement) -> None:
        """Run `switch`."""
        target, values = self._test(node.target), self._values
        cases = [([*map(values.whole, labels)], body.statements) for labels, body in node.cases]
        default = node.default.statements if node.default else []
        if not measured.is_measured(target):
            self.scoped(next((body for labels, body in cases if target in labels), default))
            return
        patterns = [
            ([measured.bit_pattern(target, label, values.warn) for label in labels], body)
            for labels, body in cases
        ]
        cases = [([p for p in found if p is not None], body) for found, body in patterns]
        if not (cases := [(labels, body) for labels, body in cases if labels]):
            self.scoped(default)  # the target's bits can match no case
            return
        self._prepare([cases, default], target)
        bits = measured.bits_of(target)
        if isinstance(bits, list):
            bits = bits[0] if len(bits) == 1 else measured.as_type(bits, types.Uint(len(bits)))
        with self._writer.circuit.switch(bits) as case:
            for labels, body in cases:
                with case(*labels):
                    self._block(Block.BRANCH, body)
            if default:
                with case(case.DEFAULT):
                    self._block(Block.BRANCH, default)

    def box(self, node: ast.Box) -> None:
        """Run `box`. Only one with a duration is kept in the circuit."""
        if node.duration is None:
            self.scoped(node.body)
            return
        length, unit = self._values.duration(node.duration)
        self._writer.flush()
        with self._writer.circuit.box(duration=length, unit=unit):
            self._block(Block.BRANCH, node.body)

    def for_loop(self, node: ast.ForInLoop) -> None:
        """Run `for`."""
        writer, name, items = self._writer, node.identifier.name, self._items(node)
        check_length(writer.iterations * len(items) * max(1, len(node.block)))
        outer, writer.iterations = writer.iterations, writer.iterations * max(1, len(items))
        try:
            assigns = any(isinstance(each, ast.ClassicalAssignment) for each in walk(node.block))
            repeats_itself = not assigns and name not in names_in(node.block)
            is_long = repeats_itself and writer.iterations > _MAX_UNROLLED
            if is_long or self._may_be_left_on_a_measurement(node.block):
                self._for_in_circuit(node, items)
                return
            # Qiskit's loop parameters are real numbers, though it declares them as integers.
            kind = ast.FloatType(None) if _is_qiskits_index(name) else node.type
            for item in items:
                index = Variable(self._values.converted(kind, item), kind, constant=True)
                if not self._iteration(node.block, {name: index}):
                    break
        finally:
            writer.iterations = outer

    def _items(self, node: ast.ForInLoop) -> Any:
        over = node.set_declaration
        if isinstance(over, ast.RangeDefinition):
            return self._values.span(over)
        items = self._values.of(over)
        if measured.is_measured(items) and names_in(over).intersection(assigned_names(node.block)):
            raise unsupported("a loop over bits that it also changes")
        if not isinstance(items, list | ClassicalRegister | Unsigned):
            raise QasmError("a loop runs over a range, a set, an array or bits")
        return items.bits() if isinstance(items, Unsigned) else items

    def _for_in_circuit(self, node: ast.ForInLoop, items: Any) -> None:
        writer, name = self._writer, node.identifier.name
        if name not in names_in(node.block):
            items = items if isinstance(items, range) else range(len(items))
        elif not isinstance(items, range) and not all(type(item) is int for item in items):
            raise unsupported("a loop that a measurement may leave, over anything but integers,")
        self._prepare(node.block)
        before = writer.length
        with writer.circuit.for_loop(items) as index:
            if not _is_qiskits_index(name) and not isinstance(node.type, ast.FloatType):
                self._values.free_integer(index)
            try:
                self._block(Block.LOOP, node.block, {name: Variable(index, constant=True)})
            except NeedsValue as error:
                if index not in error.parameters:
                    raise
                raise unsupported(
                    f"using the index {name!r} as anything but an angle, in a loop that a "
                    "measurement may leave with break or continue,",
                    "Write the iterations out, each inside an if",
                ) from error
        writer.grow((writer.length - before) * max(0, len(items) - 1))

    def while_loop(self, node: ast.WhileLoop) -> None:
        """Run `while`."""

        def test() -> Any:
            with self._values.pure("the condition of a while loop"):
                return self._test(node.while_condition)

        may_be_left = self._may_be_left_on_a_measurement(node.block)
        can_end = names_in(node.while_condition).intersection(assigned_names(node.block)) or any(
            isinstance(each, ast.BreakStatement | ast.ReturnStatement) for each in walk(node.block)
        )
        for _ in range(_MAX_WHILE_ITERATIONS):
            if not measured.is_measured(holds := test()) and not holds:
                return
            if may_be_left or measured.is_measured(holds):
                self._prepare(node.block)
                self._writer.before_reading(holds := test())  # its variables may have just moved
                holds = holds if measured.is_measured(holds) else bool(holds)
                with self._writer.circuit.while_loop(measured.condition(holds)):
                    self._block(Block.LOOP, node.block)
                return
            if not can_end:
                raise QasmError("this loop never ends, as nothing in it changes its condition")
            if not self._iteration(node.block):
                return
        raise QasmError(
            f"a loop has not ended after {_MAX_WHILE_ITERATIONS:,} iterations, which is the limit"
        )

    def _may_be_left_on_a_measurement(self, body: list[Any]) -> bool:
        """Whether a loop has a `break` or a `continue` of its own that a measurement may decide."""
        tests = []
        for node in walk(body, skip=_LOOPS):
            if isinstance(node, ast.BranchingStatement | ast.SwitchStatement) and any(
                isinstance(inner, _JUMPS) for inner in walk(node, skip=_LOOPS)
            ):
                tests.append(
                    node.target if isinstance(node, ast.SwitchStatement) else node.condition
                )
        if not tests:
            return False
        scope = self._values.scope
        measured_names = {name for name in scope if measured.is_measured(scope[name].value)}

        def is_measured(node: object) -> bool:
            calls = map(self._values.measures, walk(node))
            return not measured_names.isdisjoint(names_in(node)) or any(calls)

        for node in walk(body):
            if isinstance(node, ast.ClassicalDeclaration) and is_measured(node.init_expression):
                measured_names.add(node.identifier.name)
            elif isinstance(node, _ASSIGNMENTS) and is_measured(node):
                measured_names.update(assigned_names(node))
        return is_measured(tests)

    def _iteration(self, body: list[Any], names: dict[str, Variable] | None = None) -> bool:
        """Run one iteration of an unrolled loop. Returns whether the loop goes on."""
        self._writer.step(len(body))
        try:
            self._block(Block.UNROLLED_LOOP, body, names)
        except _Break:
            return False
        except _Continue:
            pass
        return True

    def jump(self, node: ast.BreakStatement | ast.ContinueStatement) -> None:
        """Run `break` or `continue`."""
        writer, is_break = self._writer, isinstance(node, ast.BreakStatement)
        loops = [block for block in writer.enclosing if block is not Block.BRANCH]
        if writer.enclosing[-1:] == [Block.UNROLLED_LOOP]:
            raise _Break if is_break else _Continue
        if loops[-1:] != [Block.LOOP]:
            raise unsupported(
                "a break or a continue that a measurement decides only indirectly",
                "Test the measured bits in the if that holds it",
            )
        writer.flush()
        if is_break:
            writer.circuit.break_loop()
        else:
            writer.circuit.continue_loop()


def _is_qiskits_index(name: str) -> bool:
    return name.startswith("_loop_i_")
