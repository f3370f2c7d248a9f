"""From a call of a gate to its operation: the file's own gates, modifiers and broadcasting."""

from __future__ import annotations

import difflib
from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction, Qubit
from qiskit.circuit.library import CUGate, GlobalPhaseGate

from ....base.errors import plural
from ...definitions import Definitions
from ...guards import MAX_GATE_DEPTH
from ..gates import BRAKET, BuiltinGate
from ..text import QasmError, unmarked, unsupported
from .trees import names_in, walk
from .values import NeedsValue, Values, Variable
from .writer import Writer, check_length

PHASES = ("gphase", "global_phase")
"""A global phase takes any number of qubits, and acts on none."""

_MAX_ROOT_QUBITS = 8  # a fractional power needs the gate's matrix
_DISPUTED_PHASE = ("U", "u2", "u3")  # OpenQASM 3 and Qiskit give these different global phases


@dataclass(frozen=True)
class _DefinedGate:
    """A `gate` statement, the names in its body, and how many levels of gates it stands on."""

    node: ast.QuantumGateDefinition
    names: set[str]
    depth: int
    has_disputed_phase: bool


class GateCalls:
    """The gates of one program. Their names are kept apart from those of its registers.

    `run` runs statements in the present scope.
    """

    def __init__(
        self,
        builtins: dict[str, BuiltinGate],
        version: int,
        writer: Writer,
        values: Values,
        run: Callable[[list[Any]], None],
    ) -> None:
        self._builtins, self._version = builtins, version
        self._writer, self._values, self._run = writer, values, run
        self._defined: dict[str, _DefinedGate] = {}
        self._instances: dict[tuple[Any, ...], tuple[Any, int]] = {}  # by name and angles
        self._definitions = Definitions()

    def __contains__(self, name: str) -> bool:
        return name in self._defined or name in self._builtins or name in PHASES

    def define(self, node: ast.QuantumGateDefinition) -> None:
        """Take note of a gate. Its body is written anew for each set of angles."""
        name = unmarked(node.name.name)
        arguments = [each.name for each in (*node.arguments, *node.qubits)]
        if name in self._defined:
            raise QasmError(f"gate {name!r} is defined twice")
        if len(set(arguments)) < len(arguments):
            raise QasmError(f"gate {name!r} has two arguments of one name")
        depth, disputed = 1, False
        for call in walk(node.body):
            if isinstance(call, ast.QuantumGate):
                inner = unmarked(call.name.name)
                self._check_defined(inner, call.span.start_line if call.span else None)
                disputed = disputed or self._has_disputed_phase(inner)
                if inner in self._defined:
                    depth = max(depth, 1 + self._defined[inner].depth)
        if depth > MAX_GATE_DEPTH:
            raise QasmError(f"gates nest more than {MAX_GATE_DEPTH} deep", remedy="Flatten them")
        self._defined[name] = _DefinedGate(node, names_in(node.body), depth, disputed)

    def _has_disputed_phase(self, name: str) -> bool:
        if name in self._defined:
            return self._defined[name].has_disputed_phase
        return self._version == 3 and name in _DISPUTED_PHASE

    def _check_defined(self, name: str, line: int | None = None) -> None:
        if name in self:
            return
        if name in BRAKET:
            raise QasmError(
                f"gate {name!r} is not defined, and programs differ on what it means",
                line,
                "Define it in the file. Braket's is taken only in OpenQASM 3 with no include",
            )
        near = difflib.get_close_matches(name[:100].lower(), [*self._defined, *self._builtins], n=1)
        guess = f" (did you mean {near[0]!r}?)" if near and near[0] != name else ""
        raise QasmError(f"gate {name!r} is not defined{guess}", line, "Define it before it is used")

    def operation(self, name: str, arguments: list[Any], modifiers: list[Any]) -> tuple[Any, int]:
        """The operation of a call, and how many operations it expands to."""
        self._check_defined(name := unmarked(name))
        defined, length = self._defined.get(name), 1
        builtin = self._builtins.get(name, BuiltinGate(1, 0, GlobalPhaseGate))
        if len(arguments) != (wanted := len(defined.node.arguments) if defined else builtin.angles):
            raise QasmError(f"gate {name!r} takes {plural(wanted, 'angle')}, not {len(arguments)}")
        if defined:
            operation, length = self._instance(name, defined, arguments)
        else:
            operation = builtin.make(*map(self._values.angle, arguments))
        if self._has_disputed_phase(name) and any(map(self._shows_global_phase, modifiers)):
            self._values.warn(
                f"under ctrl or a fractional pow, the global phase of {name!r} matters. U, u2 and "
                "u3 are given Qiskit's phase, which differs from the OpenQASM 3 specification's"
            )
        for modifier in reversed(modifiers):
            if not isinstance(operation, Gate):
                raise QasmError(f"{name!r} is not unitary, so it takes no modifier")
            operation, length = self._modified(self._definitions.exact(operation), length, modifier)
        return operation, length

    def _shows_global_phase(self, modifier: Any) -> bool:
        if modifier.modifier.name != "pow":
            return bool(self.controls(modifier))
        exponent = self._exponent(modifier)
        return not (isinstance(exponent, float) and exponent.is_integer())

    def _exponent(self, modifier: Any) -> Any:
        with self._values.pure("a power"):
            return self._values.angle(modifier.argument)

    def _instance(self, name: str, gate: _DefinedGate, arguments: list[Any]) -> tuple[Any, int]:
        node, values, angles = gate.node, self._values, []
        for parameter, argument in zip(node.arguments, arguments, strict=True):
            try:
                with values.pure("an argument of a gate"):
                    angles.append(values.angle(argument))
            except QasmError:
                # Qiskit passes amplitudes and Pauli strings to bodies that ignore them.
                if parameter.name in gate.names:
                    raise
                angles.append(0.0)
        if (key := (name, *angles)) not in self._instances:
            body = QuantumCircuit(width := len(node.qubits))
            constants = {n: each for n, each in values.scope.maps[-1].items() if each.constant}
            bound = zip((*node.arguments, *node.qubits), (*angles, *body.qubits), strict=True)
            scope = ChainMap({n.name: Variable(v, constant=True) for n, v in bound}, constants)
            with values.within(scope), values.pure("a gate"), self._writer.redirected(body):
                self._run(node.body)
                length = self._writer.length
            unitary = all(isinstance(item.operation, Gate) for item in body.data)
            instance = Gate(name, width, angles) if unitary else Instruction(name, width, 0, angles)
            instance.definition = body
            self._instances[key] = instance, max(1, length)
        return self._instances[key]

    def _modified(self, gate: Any, length: int, modifier: Any) -> tuple[Any, int]:
        word = modifier.modifier.name
        if word == "inv":
            return gate.inverse(), length
        if word == "pow":
            return self._power(gate, length, self._exponent(modifier))
        count = self.controls(modifier)
        state = 2**count - 1 if word == "ctrl" else 0
        if not gate.num_qubits:  # under one control, a global phase is a phase gate
            angle = gate.params[0]
            body = QuantumCircuit(1, name="controlled_phase", global_phase=0 if state else angle)
            body.p(angle if state else -angle, 0)
            gate, count, state = body.to_gate(), count - 1, state >> 1
            if not count:
                return gate, length
        if isinstance(gate, CUGate):
            # With more controls, Qiskit would lose cu's fourth angle on taking the inverse.
            gate = gate.definition.to_gate()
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
            with suppress(TypeError):  # which may not take a free parameter
                return gate.power(exponent), length
        if not isinstance(exponent, float):
            raise NeedsValue(exponent)
        if exponent.is_integer():
            check_length(length * abs(exponent))
            body, step = QuantumCircuit(gate.num_qubits, name="power"), gate
            if exponent < 0:
                step = self._definitions.exact(gate.inverse())
            for _ in range(int(abs(exponent))):
                body.append(step, body.qubits, copy=False)
            return body.to_gate(), max(1, length * int(abs(exponent)))
        if gate.num_qubits > _MAX_ROOT_QUBITS or gate.is_parameterized():
            raise unsupported(
                f"a root of a gate with free angles, or of more than {_MAX_ROOT_QUBITS} qubits,"
            )
        return gate.power(exponent), 4**gate.num_qubits

    def broadcast(self, operands: list[Any]) -> Iterator[list[Qubit]]:
        """The qubits of each application. A register stands for each of its qubits in turn."""
        registers = [self._values.bits(node, Qubit) for node in operands]
        sizes = {len(register) for register in registers} - {1}
        if len(sizes) > 1:
            raise QasmError("registers of different sizes are given to one gate")
        for position in range(sizes.pop() if sizes else 1):
            qubits = [register[position % len(register)] for register in registers]
            if len(set(qubits)) < len(qubits):
                raise QasmError("a gate is given one qubit twice")
            yield qubits
