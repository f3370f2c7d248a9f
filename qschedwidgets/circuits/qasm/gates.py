"""The gates that a file may use without defining them, by dialect."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from math import pi
from typing import Any

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Barrier, Delay, Gate, Instruction, Reset
from qiskit.circuit import library as lib

from ..mid_circuit import RESET_VARIANT, variant
from .text import QUANTINUUM_LIBRARIES, STANDARD_LIBRARIES, QasmError


@dataclass(frozen=True)
class BuiltinGate:
    """How many angles and qubits a gate takes, and what makes it from its angles."""

    angles: int
    qubits: int
    make: Callable[..., Instruction]


def _composed(name: str, angles: int, qubits: int, write: Callable[..., object]) -> BuiltinGate:
    def make(*values: Any) -> Gate:
        gate, body = Gate(name, qubits, list(values)), QuantumCircuit(qubits)
        write(body, *values)
        gate.definition = body
        return gate

    return BuiltinGate(angles, qubits, make)


def _delay(length: float) -> Delay:
    if length < 0 or length != int(length):
        raise QasmError(
            f"a delay in OpenQASM 2 has no unit, and {length:g} is no whole number of dt",
            remedy="Export the circuit as OpenQASM 3, which keeps units",
        )
    return Delay(int(length))


def _phase_on(state: str) -> BuiltinGate:
    def write(body: QuantumCircuit, angle: Any) -> None:
        zeros = [qubit for qubit, bit in enumerate(state) if bit == "0"]
        body.x(zeros)
        body.cp(angle, 0, 1)
        body.x(zeros)

    return _composed(f"cphaseshift{state}", 1, 2, write)


def _pswap(body: QuantumCircuit, angle: Any) -> None:
    body.swap(0, 1)
    body.cx(0, 1)
    body.p(angle, 1)
    body.cx(0, 1)


def _gpi(body: QuantumCircuit, axis: Any) -> None:
    body.r(pi, axis, 0)
    body.global_phase = pi / 2


def _ms(body: QuantumCircuit, first: Any, second: Any, angle: Any) -> None:
    body.rz(-first, 0)
    body.rz(-second, 1)
    body.rxx(angle, 0, 1)
    body.rz(first, 0)
    body.rz(second, 1)


def _xxyyzz(body: QuantumCircuit, xx: Any, yy: Any, zz: Any) -> None:
    body.rxx(xx, 0, 1)
    body.ryy(yy, 0, 1)
    body.rzz(zz, 0, 1)


@cache
def _everywhere() -> dict[str, BuiltinGate]:
    """Names that mean the same gate to every program that writes them."""
    known = {
        name: BuiltinGate(len(gate.params), gate.num_qubits, gate.base_class)
        for name, gate in lib.get_standard_gate_name_mapping().items()
        if isinstance(gate, Gate) and gate.num_qubits
    }
    for old in qasm2.LEGACY_CUSTOM_INSTRUCTIONS:
        known[old.name] = BuiltinGate(old.num_params, old.num_qubits, old.constructor)
    synonyms = {
        **{"U": "u", "CX": "cx", "phase": "p", "cphase": "cp", "toffoli": "ccx"},
        **{"cnot": "cx", "ccnot": "ccx", "i": "id", "si": "sdg", "ti": "tdg", "prx": "r"},
        **{"v": "sx", "vi": "sxdg", "phaseshift": "p", "cphaseshift": "cp"},
    }
    return {
        **known,
        **{name: known[usual] for name, usual in synonyms.items()},
        **{f"cphaseshift{state}": _phase_on(state) for state in ("00", "01", "10")},
        "pswap": _composed("pswap", 1, 2, _pswap),
        "xy": BuiltinGate(1, 2, lambda angle: lib.XXPlusYYGate(-angle)),
        "delay": BuiltinGate(1, 1, _delay),
        "reset": BuiltinGate(0, 1, Reset),  # Qiskit writes it into the body of `initialize`
    }


BRAKET = {
    "cv": BuiltinGate(0, 2, lib.CSXGate),
    "xx": BuiltinGate(1, 2, lib.RXXGate),
    "yy": BuiltinGate(1, 2, lib.RYYGate),
    "zz": BuiltinGate(1, 2, lib.RZZGate),
    "gpi": _composed("gpi", 1, 1, _gpi),
    "gpi2": BuiltinGate(1, 1, lambda axis: lib.RGate(pi / 2, axis)),
    "ms": _composed("ms", 3, 2, _ms),
}
"""Other programs use these names for other gates: IonQ counts the angles in turns, Qiskit's `ms`
has one angle, and pytket's `cv` has another phase."""

_QUANTINUUM = {
    "Rz": BuiltinGate(1, 1, lib.RZGate),
    "U1q": BuiltinGate(2, 1, lib.RGate),
    "ZZ": BuiltinGate(0, 2, lambda: lib.RZZGate(pi / 2)),
    "RZZ": BuiltinGate(1, 2, lib.RZZGate),
    "Rxxyyzz": _composed("rxxyyzz", 3, 2, _xxyyzz),
    "sleep": BuiltinGate(1, 1, lambda seconds: Delay(seconds, "s")),
    **{
        f"{kind}{width}": BuiltinGate(0, width, lambda width=width: Barrier(width))
        for kind in ("order", "group")
        for width in range(2, 21)
    },
}


def _is_braket(code: str, version: int, libraries: set[str]) -> bool:
    """Braket alone writes OpenQASM 3 that includes no library, and it signs its pragmas."""
    return version == 3 and (libraries.isdisjoint(STANDARD_LIBRARIES) or "pragma braket" in code)


def builtin_gates(code: str, version: int, libraries: set[str]) -> dict[str, BuiltinGate]:
    """The gates that a file may use without defining them, given the libraries that it includes."""
    gates = dict(_everywhere())
    if _is_braket(code, version, libraries):
        gates |= BRAKET
    if not libraries.isdisjoint(QUANTINUUM_LIBRARIES):
        gates |= _QUANTINUUM
    for name in set(re.findall(rf"\b{RESET_VARIANT}\b", code)):
        gates[name] = BuiltinGate(0, 1, partial(variant, name))
    return gates
