"""Running through a program's statements, and writing the circuit that they stand for.

Whatever no measurement decides is worked out here: constants, variables, loops and branches.
The rest becomes Qiskit's control flow.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from openqasm3 import ast
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Parameter, Qubit
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import IGate
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Layout, TranspileLayout

from ...base import limits
from ...base.errors import plural, reason
from . import measured
from .braket import Pragmas
from .calls import PHASES, Calls, check_length
from .gates import Known
from .syntax import as_version_3, statements
from .text import GIVE_VALUES, Fault, unmarked
from .values import Time, Values, Variable, names_in, unsupported, walk

_MOST_UNROLLED = 20_000  # turns, with those of the loops round it; past that, a loop stays one
_MOST_WHILE_TURNS = 100_000


class _Jump(Exception):
    """A `break` or a `continue` in a loop that is being unrolled."""


def run(
    code: str,
    version: int,
    known: dict[str, Known],
    inputs: Mapping[str, float],
    warn: Callable[[str, int], None],
) -> tuple[QuantumCircuit, set[str]]:
    """The circuit of a program that has no version line, and the names of its inputs."""
    program = Program(version, known, inputs, warn)
    if physical := {int(number) for number in re.findall(r"\$(\d+)", code)}:
        program.add_physical(physical)
    program.run(statements(as_version_3(code) if version == 2 else code))
    return program.finish(), program.asked


class Program:
    """The state of one program, as far as it has been read."""

    def __init__(
        self,
        version: int,
        known: dict[str, Known],
        inputs: Mapping[str, float],
        warn: Callable[[str, int], None],
    ) -> None:
        self.circuit = QuantumCircuit()
        self.asked: set[str] = set()
        self._inputs, self._line = inputs, 1
        self._warn: Callable[[str], None] = lambda text: warn(text, self._line)
        self._values = Values(version == 3, self._warn)
        self._calls = Calls(known, self._values, self._write_gate)
        self._pragmas = Pragmas(self.circuit, self._operand)
        self._free: list[Parameter] = []
        self._physical = False
        self._length = self._steps = 0
        self._turns = 1
        self._around: list[str] = []  # "unrolled", "loop" or "branch", from the outside in

    def add_physical(self, numbers: set[int]) -> None:
        """Make the qubits that the program calls $0, $1 and so on."""
        self.circuit.add_bits([Qubit() for _ in range(max(numbers) + 1)])
        self._values.scope.update({f"${n}": Variable(self.circuit.qubits[n]) for n in numbers})
        self._physical = True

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
            except Fault as fault:
                fault.line = fault.line or line
                raise
            except ZeroDivisionError as error:
                raise Fault("a number is divided by zero", line) from error
            except OverflowError as error:
                raise Fault("a number is too large, past any limit", line) from error
            except RecursionError as error:
                raise Fault("gates, blocks or expressions nest too deeply", line) from error
            except (QiskitError, TypeError, ValueError, AttributeError, RuntimeError) as error:
                raise Fault(reason(error), line) from error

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

    def _grow(self, operations: int) -> None:
        self._length += operations
        check_length(self._length)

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
                raise Fault("this is no statement; a gate needs its qubits")
            case _:
                raise unsupported(node)

    # Operations

    def _qubits(self, nodes: list[Any]) -> list[Qubit]:
        """The qubits that operands name, each once; all of them if there is no operand."""
        named = (qubit for node in nodes for qubit in self._values.bits(node, Qubit))
        return list(dict.fromkeys(named) if nodes else self.circuit.qubits)

    def _operand(self, text: str) -> list[Qubit]:
        try:
            (node,) = statements(f"barrier {text};")
        except Fault as fault:
            raise Fault(fault.problem) from fault
        return self._qubits(node.qubits)

    def _call(self, name: str, arguments: list[Any], modifiers: list[Any], on: list[Any]) -> None:
        controls = sum(map(self._calls.controls, modifiers))
        if controls > len(on):
            raise Fault(f"gate {name!r} has more controls than qubits")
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
            raise Fault(f"gate {name!r} takes {wanted}, not {len(on)}")
        for qubits in self._calls.operands(on):
            self._grow(length)
            self.circuit.append(operation, qubits)

    def _measure(self, measure: Any, target: Any) -> None:
        if not isinstance(measure, ast.QuantumMeasurement):
            raise unsupported(measure)
        if target is None:
            raise Fault("a measurement needs a bit for its result, as in c[0] = measure q[0]")
        qubits, clbits = self._qubits([measure.qubit]), self._values.bits(target, Clbit)
        if len(qubits) != len(clbits):
            raise Fault(f"{plural(len(qubits), 'qubit')} cannot go to {plural(len(clbits), 'bit')}")
        self._grow(len(qubits))
        self.circuit.measure(qubits, clbits)

    def _time(self, node: Any) -> tuple[Any, str | None]:
        value = self._values.of(node)
        if isinstance(value, expr.Stretch):
            return value, None
        if not isinstance(value, Time) or value.length < 0:
            raise Fault("a length of time is needed, such as 160dt or 2us")
        whole = value.unit == "dt" and value.length == int(value.length)
        return int(value.length) if whole else value.length, value.unit

    # Names

    def _name(self, name: str, variable: Variable) -> None:
        if name in self._values.scope.maps[0]:
            raise Fault(f"{name!r} is declared twice")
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
            raise Fault(
                f"the circuit has more {what} than the limit of {limit:,}",
                remedy="Make it smaller, or raise the limit in qschedwidgets.limits",
            )
        if count < 0:
            raise Fault("a register cannot have a negative size")
        if size is None:
            self._name(name, Variable(bit := Qubit() if quantum else Clbit()))
            circuit.add_bits([bit])
        else:
            kind = QuantumRegister if quantum else ClassicalRegister
            self._name(name, Variable(register := kind(count, self._register_name(name))))
            circuit.add_register(register)

    def _declare_qubits(self, node: ast.QubitDeclaration) -> None:
        if self._physical:
            raise Fault("declared qubits cannot be mixed with physical ones, such as $0")
        self._add_bits(node.qubit.name, node.size, quantum=True)

    def _declare(self, node: Any) -> None:
        name, kind, values = node.identifier.name, node.type, self._values
        start = getattr(node, "init_expression", None)
        constant = isinstance(node, ast.ConstantDeclaration)
        if isinstance(node, ast.IODeclaration) and node.io_identifier.name == "input":
            self._name(name, Variable(self._input(name, kind), kind, constant=True))
        elif isinstance(kind, ast.BitType) and not constant:
            if len(values.scope.maps) > 1:
                raise Fault("bits must be declared outside any block, as the counts hold them")
            self._add_bits(name, kind.size, quantum=False)
            if isinstance(start, ast.QuantumMeasurement):
                self._measure(start, node.identifier)
            elif start is not None and values.discrete(start) != 0:
                self._assign(node.identifier, "", start)
        elif isinstance(kind, ast.StretchType) and start is None:
            self._name(name, Variable(self.circuit.add_stretch(name)))
        elif isinstance(kind, ast.ArrayType) and start is None:
            raise Fault("an array needs its values where it is declared")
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
                raise Fault(f"input {name!r} cannot hold {value:g}", remedy="Give another value")
            return held
        if isinstance(kind, ast.BoolType):
            return self.circuit.add_input(name, types.Bool())
        if not isinstance(kind, ast.FloatType | ast.AngleType | ast.IntType | ast.UintType):
            raise Fault(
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
            raise Fault(f"{name!r} depends on a measurement, which only bits and integers may")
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
            raise Fault(f"{name!r} is a constant")
        real = isinstance(variable.kind, ast.FloatType | ast.AngleType | ast.DurationType)
        if symbol:
            source = ast.BinaryExpression(ast.BinaryOperator[symbol], target, source)
        value = values.of(source) if real else values.discrete(source)
        if whole and _is_dummy(name):
            variable.value = value
        elif measured.is_measured(variable.value):
            self._store(values.of(target), value)
        elif not whole or variable.kind is None:
            raise Fault(f"{name!r} cannot be assigned to in this way")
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
            raise Fault("a part of a register can only be set to a number")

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
            raise Fault("a condition must be of bits, or of numbers that have values")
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
            raise Fault("a loop runs over a range, a set, an array or bits")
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
        raise Fault(f"a loop has not ended after {_MOST_WHILE_TURNS:,} turns, which is the limit")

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
            raise Fault("this loop is left on a measurement in a way that is not supported")
        (self.circuit.break_loop if ends else self.circuit.continue_loop)()


def _assigned(target: Any) -> str:
    return str(target.name if isinstance(target, ast.Identifier) else target.name.name)


def _is_dummy(name: str) -> bool:
    """Qiskit copies a switch's target to such a variable, on the line before the switch."""
    return name.startswith("switch_dummy")
