"""From a call of a gate to its operation: the file's own gates, modifiers and broadcasting."""

from __future__ import annotations

import difflib
from collections import ChainMap
from collections.abc import Callable, Iterator
from typing import Any

from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction, Qubit
from qiskit.circuit.library import GlobalPhaseGate

from ....base import limits
from ....base.errors import plural
from ...definitions import Definitions
from ...guards import MAX_GATE_DEPTH
from ..gates import BRAKET, BuiltinGate
from ..text import GIVE_VALUES, QasmError, unmarked
from .values import Values, Variable, names_in, walk

PHASES = ("gphase", "global_phase")
"""A global phase takes any number of qubits, and acts on none."""

_WIDEST_ROOT = 8  # a fractional power needs the gate's matrix

Write = Callable[[list[ast.Statement], QuantumCircuit], int]
"""Writes statements into a circuit, and returns how many operations they expand to."""


def check_length(operations: float) -> None:
    """Refuse a program that has grown past the limit."""
    if operations > limits.OPERATIONS:
        raise QasmError(
            "the circuit has more operations, with its gates and loops expanded, than the limit "
            f"of {limits.OPERATIONS:,}",
            remedy="Make it smaller, or raise the limit in qschedwidgets.limits",
        )


class Calls:
    """The gates of one program. They have names of their own, apart from its registers'."""

    def __init__(self, known: dict[str, BuiltinGate], values: Values, write: Write) -> None:
        self._known, self._values, self._write = known, values, write
        self._own: dict[str, ast.QuantumGateDefinition] = {}
        self._mentioned: dict[str, set[str]] = {}
        self._depths: dict[str, int] = {}
        self._made: dict[tuple[Any, ...], tuple[Any, int]] = {}
        self._definitions = Definitions()

    def define(self, node: ast.QuantumGateDefinition) -> None:
        """Take note of a gate. Its body is written anew for each set of angles."""
        name, given = unmarked(node.name.name), [n.name for n in (*node.arguments, *node.qubits)]
        if name in self._own:
            raise QasmError(f"gate {name!r} is defined twice")
        if len(set(given)) < len(given):
            raise QasmError(f"gate {name!r} has two arguments of one name")
        depth = 1
        for call in walk(node.body):
            if isinstance(call, ast.QuantumGate):
                inner = unmarked(call.name.name)
                self._check_defined(inner, call.span.start_line if call.span else None)
                depth = max(depth, 1 + self._depths.get(inner, 0))
        if depth > MAX_GATE_DEPTH:
            raise QasmError(f"gates nest more than {MAX_GATE_DEPTH} deep", remedy="Flatten them")
        self._own[name], self._depths[name] = node, depth
        self._mentioned[name] = names_in(node.body)

    def _check_defined(self, name: str, line: int | None = None) -> None:
        if name in self._own or name in self._known or name in PHASES:
            return
        if name in BRAKET:
            raise QasmError(
                f"gate {name!r} is not defined, and programs differ on what it means",
                line,
                "Define it in the file. Braket's is taken only in OpenQASM 3 with no include",
            )
        near = difflib.get_close_matches(name[:100].lower(), [*self._own, *self._known], n=1)
        guess = f" (did you mean {near[0]!r}?)" if near and near[0] != name else ""
        raise QasmError(f"gate {name!r} is not defined{guess}", line, "Define it before it is used")

    def operation(self, name: str, arguments: list[Any], modifiers: list[Any]) -> tuple[Any, int]:
        """The operation of a call, and how many it expands to."""
        self._check_defined(name := unmarked(name))
        own, length = self._own.get(name), 1
        known = self._known.get(name, BuiltinGate(1, 0, GlobalPhaseGate))
        if len(arguments) != (wanted := len(own.arguments) if own else known.angles):
            raise QasmError(f"gate {name!r} takes {plural(wanted, 'angle')}, not {len(arguments)}")
        if own:
            operation, length = self._defined(name, own, arguments)
        else:
            operation = known.make(*map(self._values.angle, arguments))
        for modifier in reversed(modifiers):
            if not isinstance(operation, Gate):
                raise QasmError(f"{name!r} is not unitary, so it takes no modifier")
            operation, length = self._modified(self._definitions.exact(operation), length, modifier)
        return operation, length

    def _defined(self, name: str, node: Any, arguments: list[Any]) -> tuple[Any, int]:
        angles = []
        for parameter, argument in zip(node.arguments, arguments, strict=True):
            try:
                angles.append(self._values.angle(argument))
            except (
                QasmError
            ):  # Qiskit passes amplitudes and Pauli strings to bodies that ignore them
                if parameter.name in self._mentioned[name]:
                    raise
                angles.append(0.0)
        if (key := (name, *angles)) not in self._made:
            body, outer = QuantumCircuit(len(node.qubits)), self._values.scope.maps[-1]
            constants = {n: variable for n, variable in outer.items() if variable.constant}
            given = zip((*node.arguments, *node.qubits), (*angles, *body.qubits), strict=True)
            local = {each.name: Variable(value, constant=True) for each, value in given}
            with self._values.within(ChainMap(local, constants)):
                length = self._write(node.body, body)
            unitary = all(isinstance(item.operation, Gate) for item in body.data)
            width = body.num_qubits
            made = Gate(name, width, angles) if unitary else Instruction(name, width, 0, angles)
            made.definition = body
            self._made[key] = made, max(1, length)
        return self._made[key]

    def _modified(self, gate: Any, length: int, modifier: Any) -> tuple[Any, int]:
        word = modifier.modifier.name
        if word == "inv":
            return gate.inverse(), length
        if word == "pow":
            return self._power(gate, length, self._values.angle(modifier.argument))
        count = self.controls(modifier)
        state = 2**count - 1 if word == "ctrl" else 0
        if not gate.num_qubits:  # under one control, a global phase is a phase gate
            angle = gate.params[0]
            body = QuantumCircuit(1, name="controlled_phase", global_phase=0 if state else angle)
            body.p(angle if state else -angle, 0)
            gate, count, state = body.to_gate(), count - 1, state >> 1
            if not count:
                return gate, length
        check_length(length * count)
        return gate.control(count, ctrl_state=state, annotated=False), length * count

    def controls(self, modifier: Any) -> int:
        """How many control qubits a modifier adds."""
        if modifier.modifier.name not in ("ctrl", "negctrl"):
            return 0
        count = 1 if modifier.argument is None else self._values.whole(modifier.argument)
        if count < 1:
            raise QasmError("a gate needs 1 control or more")
        return count

    def _power(self, gate: Any, length: int, exponent: Any) -> tuple[Any, int]:
        if not gate.num_qubits:
            return GlobalPhaseGate(gate.params[0] * exponent), length
        if type(gate).power is not Gate.power:  # it has a closed form
            return gate.power(exponent), length
        if not isinstance(exponent, float):
            raise QasmError("this power needs a value", remedy=GIVE_VALUES)
        if exponent.is_integer():
            check_length(length * abs(exponent))
            body, step = QuantumCircuit(gate.num_qubits, name="power"), gate
            if exponent < 0:
                step = self._definitions.exact(gate.inverse())
            for _ in range(int(abs(exponent))):
                body.append(step, body.qubits, copy=False)
            return body.to_gate(), max(1, length * int(abs(exponent)))
        if gate.num_qubits > _WIDEST_ROOT or gate.is_parameterized():
            raise QasmError(
                f"a root needs a gate with known angles, on {_WIDEST_ROOT} qubits at most"
            )
        return gate.power(exponent), 4**gate.num_qubits

    def operands(self, nodes: list[Any]) -> Iterator[list[Qubit]]:
        """The qubits of each application. A register stands for each of its qubits in turn."""
        rows = [self._values.bits(node, Qubit) for node in nodes]
        sizes = {len(row) for row in rows} - {1}
        if len(sizes) > 1:
            raise QasmError("registers of different sizes are given to one gate")
        for turn in range(sizes.pop() if sizes else 1):
            qubits = [row[turn % len(row)] for row in rows]
            if len(set(qubits)) < len(qubits):
                raise QasmError("a gate is given one qubit twice")
            yield qubits
