"""Subroutines (`def`), which are inlined where they are called.

The bits that a subroutine returns are measured straight into the caller's, so the usual
`c = f(q);` needs no clbit or `store` that the file does not show.
"""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Qubit

from ....base.errors import plural
from ...guards import MAX_GATE_DEPTH
from ..text import QasmError, unsupported
from . import measured
from .trees import assigned_names, is_measurement, walk
from .values import HIDDEN, Values, Variable, as_sequence
from .variables import Variables
from .writer import Block, Writer, check_length

_QUANTUM = (ast.QuantumStatement, ast.QuantumPhase)


class _Return(Exception):
    """Leaves the body of a subroutine."""


@dataclass(frozen=True)
class _Summary:
    """What a subroutine does, with those that it calls, whatever its arguments."""

    statements: int
    acts_on_qubits: bool
    measures: bool


@dataclass
class _Frame:
    """A call that is being inlined."""

    definition: ast.SubroutineDefinition
    destination: Any
    result: Any = None


class Subroutines:
    """The subroutines of one program. `run` runs statements in the present scope."""

    def __init__(
        self,
        writer: Writer,
        values: Values,
        variables: Variables,
        run: Callable[[list[Any]], None],
    ) -> None:
        self._writer, self._values, self._variables, self._run = writer, values, variables, run
        self._definitions: dict[str, ast.SubroutineDefinition] = {}
        self._summaries: dict[str, _Summary] = {}
        self._frames: list[_Frame] = []

    def __contains__(self, name: str) -> bool:
        return name in self._definitions

    def define(self, node: ast.SubroutineDefinition) -> None:
        """Take note of a subroutine."""
        if node.name.name in self._definitions:
            raise QasmError(f"subroutine {node.name.name!r} is defined twice")
        self._definitions[node.name.name] = node
        self._summaries.clear()

    def measures(self, name: str) -> bool:
        """Whether a name is that of a subroutine that may measure."""
        return name in self and self._summary(name).measures

    def _summary(self, name: str, callers: tuple[str, ...] = ()) -> _Summary:
        if name in callers:
            raise unsupported(f"recursion, as in subroutine {name!r},", "Write it as a loop")
        if len(callers) > MAX_GATE_DEPTH:
            raise QasmError(f"subroutines nest over {MAX_GATE_DEPTH} deep", remedy="Flatten them")
        if name not in self._summaries:
            nodes = list(walk(self._definitions[name].body))
            calls = [node.name.name for node in nodes if isinstance(node, ast.FunctionCall)]
            inner = [self._summary(called, (*callers, name)) for called in calls if called in self]
            measures = any(map(is_measurement, nodes)) or any(each.measures for each in inner)
            acts = measures or any(isinstance(node, _QUANTUM) for node in nodes)
            statements = 1 + sum(isinstance(node, ast.Statement) for node in nodes)
            self._summaries[name] = _Summary(
                statements + sum(each.statements for each in inner),
                acts or any(each.acts_on_qubits for each in inner),
                measures,
            )
        return self._summaries[name]

    def call(self, node: ast.FunctionCall, destination: Any = None) -> Any:
        """Inline a call, and return its value, or None if it has none.

        If the returned bits were measured into `destination`, that very object is returned.
        """
        name, values = node.name.name, self._values
        definition, summary = self._definitions[name], self._summary(name)
        if len(node.arguments) != len(definition.arguments):
            wanted = plural(len(definition.arguments), "argument")
            raise QasmError(f"subroutine {name!r} takes {wanted}, not {len(node.arguments)}")
        if summary.acts_on_qubits and values.pure_context:
            raise unsupported(
                f"calling {name!r}, which acts on qubits, in {values.pure_context}",
                "Call it in a statement of its own",
            )
        check_length(summary.statements)
        self._writer.step(len(definition.body))
        arguments = [
            values.for_type(getattr(declared, "type", None), given)
            for declared, given in zip(definition.arguments, node.arguments, strict=True)
        ]
        with values.within(ChainMap({}, self._visible_globals())):
            frame = _Frame(definition, self._usable(destination, definition, arguments))
            for declared, value in zip(definition.arguments, arguments, strict=True):
                self._bind(definition, declared, value)
            self._frames.append(frame)
            try:
                with self._writer.inside(Block.SUBROUTINE):
                    self._run(definition.body)
            except _Return:
                pass
            finally:
                self._frames.pop()
        if definition.return_type and frame.result is None:
            raise QasmError(f"subroutine {name!r} ends without returning a value")
        return frame.result

    def _visible_globals(self) -> dict[str, Variable]:
        """A subroutine sees constants and qubits, and no other global variable."""
        return {
            name: variable if variable.constant or _is_qubits(variable.value) else HIDDEN
            for name, variable in self._values.scope.maps[-1].items()
        }

    def _usable(self, destination: Any, definition: Any, arguments: list[Any]) -> Any:
        """The destination, if it has the result's shape and no argument reads it."""
        kind = definition.return_type
        if destination is None or not isinstance(kind, ast.BitType | ast.BoolType):
            return None
        bits = set(as_sequence(destination))
        is_read = any(bits & measured.sources(value) for value in arguments)
        return None if is_read or len(bits) != (self._values.width(kind) or 1) else destination

    def _bind(self, definition: Any, declared: Any, value: Any) -> None:
        """Qubits are passed by reference, and everything else by value."""
        name, values = declared.name.name, self._values
        if isinstance(declared, ast.QuantumArgument):
            size = 1 if declared.size is None else values.whole(declared.size)
            qubits = list(as_sequence(value))
            if not _is_qubits(value) or len(qubits) != size:
                whose = f"argument {name!r} of subroutine {definition.name.name!r}"
                raise QasmError(f"{whose} takes {plural(size, 'qubit')}")
            self._variables.add(name, Variable(qubits[0] if declared.size is None else qubits))
        elif measured.is_measured(value) and name in assigned_names(definition.body):
            copy = Variable(values.converted(declared.type, 0), declared.type)
            self._variables.set(name, self._variables.add(name, copy), value)
        else:
            value = values.converted(declared.type, value)
            self._variables.add(name, Variable(value, declared.type))

    def destination_of(self, declaration: Any) -> Any:
        """The caller's bits, if this declares the variable that every `return` returns."""
        if not self._frames or (frame := self._frames[-1]).destination is None:
            return None
        body, kind = frame.definition.body, declaration.type
        if not isinstance(kind, ast.BitType) or not any(node is declaration for node in body):
            return None
        returned = [node.expression for node in walk(body) if isinstance(node, ast.ReturnStatement)]
        fits = (self._values.width(kind) or 1) == len(as_sequence(frame.destination))
        is_returned = all(each == declaration.identifier for each in returned)
        return frame.destination if fits and is_returned else None

    def leave(self, node: ast.ReturnStatement) -> None:
        """Run `return`."""
        frame, enclosing = self._frames[-1], self._writer.enclosing
        innermost = enclosing[::-1][: enclosing[::-1].index(Block.SUBROUTINE)]
        if any(block is not Block.UNROLLED_LOOP for block in innermost):
            raise unsupported(
                "a return that a measurement decides",
                "Set a variable in each branch, and return it at the end",
            )
        kind, name = frame.definition.return_type, frame.definition.name.name
        if (kind is None) != (node.expression is None):
            raise QasmError(f"this return does not match the return type of subroutine {name!r}")
        if kind is not None:
            frame.result = self._result(frame, name, kind, node.expression)
        raise _Return

    def _result(self, frame: _Frame, name: str, kind: Any, source: Any) -> Any:
        values, destination = self._values, frame.destination
        if values.measures(source):
            variable = Variable(values.converted(kind, 0), kind, destination=destination)
            self._variables.assign_variable(name, variable, source)
            value = variable.value
        else:
            value = values.for_type(kind, source)
        if destination is not None and list(as_sequence(value)) == list(as_sequence(destination)):
            return destination
        return values.converted(kind, value)


def _is_qubits(value: Any) -> bool:
    members = as_sequence(value)
    return len(members) > 0 and isinstance(members[0], Qubit)
