"""One circuit from OpenQASM text.

Qiskit's reader is fast, and right for plain OpenQASM 2 once it is told of no gate that the file
declares. Everything else goes through `interpreter`: Qiskit's reader of OpenQASM 3 binds a gate's
arguments in the order of their names, and neither takes what other programs write.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Gate

from ...base.errors import QSchedError, reason
from ..definitions import as_defined
from ..guards import non_finite_number
from .gates import BuiltinGate, builtin_gates
from .size import check_qasm
from .text import IncludeLoader, QasmError, blank, unmarked, with_includes, without_version

_OPAQUE = re.compile(r"\bopaque\s+(\w+)\s*(?:\(([\w\s,]*)\))?([\w\s,]*);")
_EMPTY_PHASE = re.compile(r"\bgate\s+global_phase\s*\(\s*\w+\s*\)\s*\{\s*\}")
_PLAIN_CALL = re.compile(r"^(?![qc]reg)\w+(?:\([^\n;]*\))? [\w\[\], >-]+;$", re.MULTILINE)
_LONG = 5_000  # lines, which the slower reader takes seconds over


def read_qasm(
    code: str,
    name: str,
    load_include: IncludeLoader,
    inputs: Mapping[str, float],
    warn: Callable[[str], None],
) -> tuple[QuantumCircuit, set[str]]:
    """The circuit in code that has no comments, and the names of the inputs that it declares."""
    code, libraries = with_includes(code, name, load_include)
    check_qasm(code, name)
    version, warned = 2, set[int]()

    def once_a_line(text: str, line: int) -> None:
        if line not in warned and len(warned) < 10:
            warned.add(line)
            warn(f"{name}, line {line}: {text}.")

    try:
        code, version = without_version(code, libraries)
        builtins = builtin_gates(code, version, libraries)
        code = _EMPTY_PHASE.sub(blank, code)  # Qiskit's, on no qubits, which no grammar allows
        if version == 2:
            code = _OPAQUE.sub(partial(_declare_opaque, builtins), code)
        for defined in re.findall(r"\bgate\s+(\w+)", code):
            builtins.pop(defined, None)
        line = 0
        if version == 2:
            found = _by_qiskit(code, builtins)
            if isinstance(found, int):
                line = found
            elif code.count("\n") > _LONG or not non_finite_number(found):
                return found, set()  # a short file's bad angle is left for us to find, by line
        from .interpreter.program import run  # its parser takes a while to load

        if line and code.count("\n") > _LONG:
            try:
                run(_only_line(code, line), version, builtins, inputs, lambda *_: None)
            except QasmError as error:
                if error.line == line:
                    raise
        circuit, input_names = run(code, version, builtins, inputs, once_a_line)
        return as_defined(circuit), input_names
    except QasmError as error:
        where = f"{name}, line {error.line}" if error.line else name
        remedy = error.remedy or f"Correct the OpenQASM {version} there"
        raise QSchedError(f"{where}: {unmarked(error.problem)}. {remedy}.") from error


def _declare_opaque(builtins: dict[str, BuiltinGate], found: re.Match[str]) -> str:
    """An opaque gate is the known one of its name and shape, or else one that has no body."""
    name = found[1]
    angles, qubits = (len(re.findall(r"\w+", found[part] or "")) for part in (2, 3))
    # Qiskit declares a delay again, under a numbered name, for each new length.
    usual = builtins.get("delay" if re.fullmatch(r"delay_\d+", name) else name)
    if usual and (usual.angles, usual.qubits) == (angles, qubits):
        builtins[name] = usual
    else:
        builtins[name] = BuiltinGate(
            angles, qubits, lambda *values: Gate(name, qubits, list(values))
        )
    return blank(found)


def _by_qiskit(code: str, builtins: dict[str, BuiltinGate]) -> QuantumCircuit | int:
    """The circuit if this is plain OpenQASM 2; otherwise the line that is not, or 0."""
    registers = set(re.findall(r"\b[qc]reg\s+(\w+)", code))
    gates = [
        qasm2.CustomInstruction(name, gate.angles, gate.qubits, gate.make, builtin=True)
        for name, gate in builtins.items()
        if name[0].islower() and name != "reset" and name not in registers
    ]
    try:
        circuit = qasm2.loads(
            code,
            include_path=(),
            custom_instructions=gates,
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
        return as_defined(circuit)  # which writes each body, and so finds its faults
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Qiskit's Rust code is not an Exception
        found = re.match(r"<input>:(\d+),", reason(error))
        return int(found[1]) if found else 0


def _only_line(code: str, line: int) -> str:
    """The code less its plain calls, but for one line: enough to show a fault there quickly."""
    lines = code.split("\n")
    return "\n".join(t if n == line else _PLAIN_CALL.sub("", t) for n, t in enumerate(lines, 1))
