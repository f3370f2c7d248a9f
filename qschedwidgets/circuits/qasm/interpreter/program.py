"""Running a program's statements in order."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit.circuit import Qubit
from qiskit.circuit.library import IGate
from qiskit.exceptions import QiskitError

from ....base.errors import plural, reason
from ...wires import mark_as_physical
from ..gates import BuiltinGate
from ..syntax import as_version_3, statements
from ..text import QasmError, unmarked
from .braket import Pragmas
from .control_flow import ControlFlow
from .gate_calls import PHASES, GateCalls
from .subroutines import Subroutines
from .trees import unsupported_node
from .values import Values
from .variables import Variables
from .writer import Writer

# How Python and Qiskit object to an operand of the wrong type or size.
_BAD_OPERAND = (QiskitError, TypeError, ValueError, AttributeError, RuntimeError)


def run(
    code: str,
    version: int,
    builtins: dict[str, BuiltinGate],
    inputs: Mapping[str, float],
    warn: Callable[[str, int], None],
) -> tuple[QuantumCircuit, set[str]]:
    """The circuit of a program that has no version line, and the names of its inputs."""
    program = _Program(version, builtins, inputs, warn)
    if physical := {int(number) for number in re.findall(r"\$([0-9]+)", code)}:
        program.variables.add_physical_qubits(physical)
    program.run(statements(as_version_3(code) if version == 2 else code))
    return program.finish(), program.variables.input_names


class _Program:
    """Passes each statement to the part of the interpreter that runs it."""

    def __init__(
        self,
        version: int,
        builtins: dict[str, BuiltinGate],
        inputs: Mapping[str, float],
        warn: Callable[[str, int], None],
    ) -> None:
        self._line = 1
        self._writer = writer = Writer()
        self._values = values = Values(version == 3, lambda text: warn(text, self._line))
        self.variables = Variables(writer, values, inputs)
        self._flow = ControlFlow(writer, values, self.variables, self.run)
        self._subroutines = values.subroutines = Subroutines(
            writer, values, self.variables, self.run
        )
        self._gates = GateCalls(builtins, version, writer, values, self.run)
        self._pragmas = Pragmas(writer.circuit, self._operand)

    def finish(self) -> QuantumCircuit:
        """The circuit, once every statement has been run."""
        self._pragmas.finish()
        circuit = self._writer.finish()
        used = set(circuit.parameters)
        for parameter in self.variables.free_parameters:
            if parameter not in used:
                circuit.global_phase += parameter - parameter  # an unused input can still be bound
        if self.variables.is_physical:
            mark_as_physical(circuit)
        return circuit

    def run(self, block: Iterable[Any]) -> None:
        """Run statements in the present scope."""
        outer_line = self._line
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
            except _BAD_OPERAND as error:
                raise QasmError(reason(error), line) from error
            finally:
                self._line = outer_line

    def _statement(self, node: Any) -> None:
        writer, variables = self._writer, self.variables
        match node:
            case ast.QuantumGate(duration=None):
                self._call_gate(node.name.name, node.arguments, node.modifiers, node.qubits)
            case ast.QuantumPhase():
                self._call_gate("gphase", [node.argument], node.modifiers, node.qubits)
            case ast.ExpressionStatement(expression=ast.FunctionCall() as call):
                if call.name.name in self._subroutines:
                    self._subroutines.call(call)
                else:
                    self._call_gate(call.name.name, call.arguments, [], [])
            case ast.QuantumMeasurementStatement():
                variables.assign(node.target, node.measure)
            case ast.QuantumBarrier():
                writer.grow(1)
                writer.circuit.barrier(variables.qubits(node.qubits))
            case ast.QuantumReset():
                writer.grow(len(qubits := variables.qubits([node.qubits])))
                writer.circuit.reset(qubits)
            case ast.DelayInstruction():
                writer.grow(len(qubits := variables.qubits(node.qubits)))
                length, unit = self._values.duration(node.duration)
                writer.circuit.delay(length, qubits, unit)
            case ast.QuantumGateDefinition():
                self._gates.define(node)
            case ast.SubroutineDefinition():
                self._subroutines.define(node)
            case ast.ReturnStatement():
                self._subroutines.leave(node)
            case ast.QubitDeclaration():
                variables.declare_qubits(node)
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration() | ast.IODeclaration():
                variables.declare(node, self._subroutines.destination_of(node))
            case ast.AliasStatement():
                variables.alias(node)
            case ast.ClassicalAssignment():
                variables.assign(node.lvalue, node.rvalue, node.op.name.removesuffix("="))
            case ast.BranchingStatement():
                self._flow.branch(node)
            case ast.SwitchStatement():
                self._flow.switch(node)
            case ast.ForInLoop():
                self._flow.for_loop(node)
            case ast.WhileLoop():
                self._flow.while_loop(node)
            case ast.BreakStatement() | ast.ContinueStatement():
                self._flow.jump(node)
            case ast.Box():
                self._flow.box(node)
            case ast.CompoundStatement():
                self._flow.scoped(node.statements)
            case ast.Pragma():
                if not self._pragmas.apply(node.command):
                    self._values.warn(f"the pragma {node.command[:40]!r} was passed over")
            case ast.ExpressionStatement():
                raise QasmError("this is no statement; a gate needs its qubits")
            case _:
                raise unsupported_node(node)

    def _operand(self, text: str) -> list[Qubit]:
        """The qubits that an operand in a pragma names."""
        try:
            (node,) = statements(f"barrier {text};")
        except QasmError as error:
            raise QasmError(error.problem) from error  # without the line of our own wrapper
        return self.variables.qubits(node.qubits)

    def _call_gate(
        self, name: str, arguments: list[Any], modifiers: list[Any], operands: list[Any]
    ) -> None:
        if name in self._subroutines and name not in self._gates:
            raise QasmError(f"{name!r} is a subroutine, so its qubits go in brackets: {name}(q)")
        writer, controls = self._writer, sum(map(self._gates.controls, modifiers))
        if controls > len(operands):
            raise QasmError(f"gate {name!r} has more controls than qubits")
        operation, length = self._gates.operation(name, arguments, modifiers)
        if unmarked(name) in PHASES and operation.num_qubits == controls:
            self.variables.qubits(operands)  # they must exist, though it acts on none of them
            operands = operands[:controls]
            if not controls:
                writer.circuit.global_phase += operation.params[0]
                return
        if isinstance(operation, IGate) and operands:  # PennyLane gives it several qubits
            writer.grow(len(qubits := self.variables.qubits(operands)))
            writer.circuit.id(qubits)
            return
        if operation.num_qubits != len(operands):
            wanted = plural(operation.num_qubits, "qubit")
            raise QasmError(f"gate {name!r} takes {wanted}, not {len(operands)}")
        for qubits in self._gates.broadcast(operands):
            writer.grow(length)
            writer.circuit.append(operation, qubits)
