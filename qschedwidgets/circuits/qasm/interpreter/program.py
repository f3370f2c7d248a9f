"""Running through a program's statements, and writing the circuit that they stand for.

Whatever no measurement decides is worked out here: constants, variables, loops and branches.
The rest becomes Qiskit's control flow.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from openqasm3 import ast
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import Qubit
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import IGate
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Layout, TranspileLayout

from ....base.errors import plural, reason
from ..gates import BuiltinGate
from ..syntax import as_version_3, statements
from ..text import QasmError, unmarked
from . import measured
from .braket import Pragmas
from .calls import PHASES, Calls, check_length
from .declarations import Declarations
from .values import Time, Values, Variable, names_in, unsupported, walk

_MOST_UNROLLED = 20_000  # turns, with those of the loops round it; past that, a loop stays one
_MOST_WHILE_TURNS = 100_000


class _Jump(Exception):
    """A `break` or a `continue` in a loop that is being unrolled."""


def run(
    code: str,
    version: int,
    known: dict[str, BuiltinGate],
    inputs: Mapping[str, float],
    warn: Callable[[str, int], None],
) -> tuple[QuantumCircuit, set[str]]:
    """The circuit of a program that has no version line, and the names of its inputs."""
    program = Program(version, known, inputs, warn)
    if physical := {int(number) for number in re.findall(r"\$(\d+)", code)}:
        program.add_physical(physical)
    program.run(statements(as_version_3(code) if version == 2 else code))
    return program.finish(), program.asked


class Program(Declarations):
    """The state of one program, as far as it has been read."""

    def __init__(
        self,
        version: int,
        known: dict[str, BuiltinGate],
        inputs: Mapping[str, float],
        warn: Callable[[str, int], None],
    ) -> None:
        self._line = 1
        self._warn: Callable[[str], None] = lambda text: warn(text, self._line)
        super().__init__(Values(version == 3, self._warn), inputs)
        self._calls = Calls(known, self._values, self._write_gate)
        self._pragmas = Pragmas(self.circuit, self._operand)
        self._steps, self._turns = 0, 1
        self._around: list[str] = []  # "unrolled", "loop" or "branch", from the outside in

    def finish(self) -> QuantumCircuit:
        """The circuit, once every statement has been run."""
        circuit = self.circuit
        self._pragmas.finish()
        for parameter in set(self._free).difference(circuit.parameters):
            circuit.global_phase += parameter - parameter  # an unused input can still be bound
        if self._physical:
            positions = {qubit: index for index, qubit in enumerate(circuit.qubits)}
            circuit._layout = TranspileLayout(Layout(positions), positions)
        return circuit

    def run(self, block: Iterable[Any]) -> None:
        """Run statements in the present scope."""
        for node in block:
            self._line = line = node.span.start_line
            try:
                self._statement(node)
            except QasmError as error:
                error.line = error.line or line
                raise
            except ZeroDivisionError as error:
                raise QasmError("a number is divided by zero", line) from error
            except OverflowError as error:
                raise QasmError("a number is too large, past any limit", line) from error
            except RecursionError as error:
                raise QasmError("gates, blocks or expressions nest too deeply", line) from error
            except (QiskitError, TypeError, ValueError, AttributeError, RuntimeError) as error:
                raise QasmError(reason(error), line) from error

    def _block(self, block: list[Any], kind: str | None = None, /, **names: Variable) -> None:
        around, self._around = self._around, self._around + ([kind] if kind else [])
        try:
            with self._values.within(self._values.scope.new_child(names)):
                self.run(block)
        finally:
            self._around = around

    def _write_gate(self, block: list[Any], body: QuantumCircuit) -> int:
        before = self.circuit, self._length, self._line
        self.circuit, self._length = body, 0
        try:
            self.run(block)
            return self._length
        finally:
            self.circuit, self._length, self._line = before

    def _statement(self, node: Any) -> None:
        circuit = self.circuit
        match node:
            case ast.QuantumGate(duration=None):
                self._call(node.name.name, node.arguments, node.modifiers, node.qubits)
            case ast.QuantumPhase():
                self._call("gphase", [node.argument], node.modifiers, node.qubits)
            case ast.ExpressionStatement(expression=ast.FunctionCall() as call):
                self._call(call.name.name, call.arguments, [], [])
            case ast.QuantumMeasurementStatement():
                self._measure(node.measure, node.target)
            case ast.QuantumBarrier():
                self._grow(1)
                circuit.barrier(self._qubits(node.qubits))
            case ast.QuantumReset():
                self._grow(len(qubits := self._qubits([node.qubits])))
                circuit.reset(qubits)
            case ast.DelayInstruction():
                self._grow(len(qubits := self._qubits(node.qubits)))
                length, unit = self._time(node.duration)
                circuit.delay(length, qubits, unit)
            case ast.QuantumGateDefinition():
                self._calls.define(node)
            case ast.QubitDeclaration():
                self._declare_qubits(node)
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration() | ast.IODeclaration():
                self._declare(node)
            case ast.AliasStatement():
                self._alias(node)
            case ast.ClassicalAssignment():
                self._assign(node.lvalue, node.op.name[:-1], node.rvalue)
            case ast.BranchingStatement():
                self._branch(node)
            case ast.SwitchStatement():
                self._switch(node)
            case ast.ForInLoop():
                self._for(node)
            case ast.WhileLoop():
                self._while(node)
            case ast.BreakStatement() | ast.ContinueStatement():
                self._jump(isinstance(node, ast.BreakStatement))
            case ast.Box() if node.duration is not None:
                length, unit = self._time(node.duration)
                with circuit.box(duration=length, unit=unit):
                    self._block(node.body, "branch")
            case ast.Box():
                self._block(node.body)
            case ast.CompoundStatement():
                self._block(node.statements)
            case ast.Pragma():
                if not self._pragmas.apply(node.command):
                    self._warn(f"the pragma {node.command[:40]!r} was passed over")
            case ast.ExpressionStatement():
                raise QasmError("this is no statement; a gate needs its qubits")
            case _:
                raise unsupported(node)

    # Operations

    def _operand(self, text: str) -> list[Qubit]:
        try:
            (node,) = statements(f"barrier {text};")
        except QasmError as error:
            raise QasmError(error.problem) from error
        return self._qubits(node.qubits)

    def _call(self, name: str, arguments: list[Any], modifiers: list[Any], on: list[Any]) -> None:
        controls = sum(map(self._calls.controls, modifiers))
        if controls > len(on):
            raise QasmError(f"gate {name!r} has more controls than qubits")
        operation, length = self._calls.operation(name, arguments, modifiers)
        if unmarked(name) in PHASES and operation.num_qubits == controls:
            self._qubits(on)
            on = on[:controls]
            if not controls:
                self.circuit.global_phase += operation.params[0]
                return
        if isinstance(operation, IGate) and on:  # PennyLane gives one identity several qubits
            self._grow(len(qubits := self._qubits(on)))
            self.circuit.id(qubits)
            return
        if operation.num_qubits != len(on):
            wanted = plural(operation.num_qubits, "qubit")
            raise QasmError(f"gate {name!r} takes {wanted}, not {len(on)}")
        for qubits in self._calls.operands(on):
            self._grow(length)
            self.circuit.append(operation, qubits)

    def _time(self, node: Any) -> tuple[Any, str | None]:
        value = self._values.of(node)
        if isinstance(value, expr.Stretch):
            return value, None
        if not isinstance(value, Time) or not 0 <= value.length < 1e300:
            raise QasmError("a finite length of time is needed, such as 160dt or 2us")
        whole = value.unit == "dt" and value.length == int(value.length)
        return int(value.length) if whole else value.length, value.unit

    # Control flow

    def _branch(self, node: ast.BranchingStatement) -> None:
        test = self._test(node.condition)
        if not measured.is_measured(test):
            self._block(node.if_block if test else node.else_block)
            return
        self._hand_over_assigned([node.if_block, node.else_block])
        with self.circuit.if_test(measured.condition(test)) as otherwise:
            self._block(node.if_block, "branch")
        if node.else_block:
            with otherwise:
                self._block(node.else_block, "branch")

    def _test(self, node: Any) -> Any:
        value = self._values.discrete(node)
        if not measured.is_measured(value) and not isinstance(value, int | float):
            raise QasmError("a condition must be of bits, or of numbers that have values")
        return value

    def _switch(self, node: ast.SwitchStatement) -> None:
        target, values = self._test(node.target), self._values
        cases = [([*map(values.whole, labels)], body.statements) for labels, body in node.cases]
        default = node.default.statements if node.default else []
        if not measured.is_measured(target):
            self._block(next((body for labels, body in cases if target in labels), default))
            return
        self._hand_over_assigned([cases, default])
        if isinstance(target, list):
            target = measured.as_type(target, types.Uint(len(target)))
        with self.circuit.switch(target) as case:
            for labels, body in [*cases, ([case.DEFAULT], default)][: len(cases) + bool(default)]:
                with case(*labels):
                    self._block(body, "branch")

    def _is_left_on_a_measurement(self, block: list[Any]) -> bool:
        """Whether a loop's body has a `break` or a `continue` that a measurement may decide."""
        scope = self._values.scope
        return any(
            name in scope and measured.is_measured(scope[name].value)
            for node in walk(block)
            if isinstance(node, ast.BranchingStatement | ast.SwitchStatement)
            and any(isinstance(n, ast.BreakStatement | ast.ContinueStatement) for n in walk(node))
            for name in names_in(
                node.target if isinstance(node, ast.SwitchStatement) else node.condition
            )
        )

    def _for(self, node: ast.ForInLoop) -> None:
        values, name, over = self._values, node.identifier.name, node.set_declaration
        turns = values.span(over) if isinstance(over, ast.RangeDefinition) else values.of(over)
        if not isinstance(turns, range | list | ClassicalRegister):
            raise QasmError("a loop runs over a range, a set, an array or bits")
        check_length(self._turns * (count := len(turns)) * max(1, len(node.block)))
        assigns = any(isinstance(each, ast.ClassicalAssignment) for each in walk(node.block))
        same = not assigns and name not in names_in(node.block)
        outer, self._turns = self._turns, self._turns * max(1, count)
        try:
            if (same and self._turns > _MOST_UNROLLED) or self._is_left_on_a_measurement(
                node.block
            ):
                self._hand_over_assigned(node.block)
                before = self._length
                with self.circuit.for_loop(turns) as index:
                    self._block(node.block, "loop", **{name: Variable(index, constant=True)})
                self._grow((self._length - before) * (count - 1))
                return
            # Qiskit's loop parameters are real numbers, though it declares them as integers.
            kind = ast.FloatType(None) if name.startswith("_loop_i_") else node.type
            for turn in turns:
                index = Variable(values.converted(kind, turn), kind, constant=True)
                if not self._turn(node.block, **{name: index}):
                    break
        finally:
            self._turns = outer

    def _while(self, node: ast.WhileLoop) -> None:
        for _ in range(_MOST_WHILE_TURNS):
            test = self._test(node.while_condition)
            if not measured.is_measured(test) and not test:
                return
            if measured.is_measured(test) or self._is_left_on_a_measurement(node.block):
                self._hand_over_assigned(node.block)
                with self.circuit.while_loop(measured.condition(self._test(node.while_condition))):
                    self._block(node.block, "loop")
                return
            if not self._turn(node.block):
                return
        raise QasmError(
            f"a loop has not ended after {_MOST_WHILE_TURNS:,} turns, which is the limit"
        )

    def _turn(self, block: list[Any], /, **names: Variable) -> bool:
        """One turn of an unrolled loop. False if it ends the loop."""
        self._steps += max(1, len(block))
        check_length(self._steps)
        try:
            self._block(block, "unrolled", **names)
        except _Jump as jump:
            return not jump.args[0]
        return True

    def _jump(self, ends: bool) -> None:
        if self._around[-1] == "unrolled":
            raise _Jump(ends)
        if next(kind for kind in reversed(self._around) if kind != "branch") == "unrolled":
            raise QasmError("this loop is left on a measurement in a way that is not supported")
        (self.circuit.break_loop if ends else self.circuit.continue_loop)()
