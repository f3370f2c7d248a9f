"""Braket's pragmas, which hold gates, noise and measurements that the program itself lacks."""

from __future__ import annotations

import cmath
import re
from collections.abc import Callable
from math import pi
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import Qubit
from qiskit.circuit.library import UnitaryGate

from ..text import QasmError

_QUBIT = r"\$\d+|[^\W\d]\w*\[\d+\]"
_FACTOR = re.compile(r"([xyzhi])\s*(?:all|\(([^()]+)\))")
_SAMPLED = ("probability", "sample", "expectation", "variance")


class Pragmas:
    """Applies a program's pragmas to its circuit. `qubits` looks operands up from their text."""

    def __init__(self, circuit: QuantumCircuit, qubits: Callable[[str], list[Qubit]]) -> None:
        self._circuit, self._qubits = circuit, qubits
        self._bases: dict[Qubit, str] = {}
        self._sampled = False

    def apply(self, command: str) -> bool:
        """Act on one pragma. False if it is none that we know."""
        found = re.fullmatch(r"\s*braket\s+(\w+)\s*(.*?)\s*", command)
        if not found:
            return False
        kind, rest = found.groups()
        if kind == "noise":
            raise QasmError(
                "a noise channel is nothing that a device can run",
                remedy="Export the circuit without its noise",
            )
        if kind == "unitary":
            self._unitary(rest)
        elif kind == "result":
            return self._result(rest)
        return kind in ("unitary", "verbatim")

    def _unitary(self, text: str) -> None:
        matrix, _, operands = text.partition(")")
        rows: list[Any] = [
            [complex(re.sub(r"\s", "", cell).replace("im", "j")) for cell in row.split(",")]
            for row in re.findall(r"\[([^\[\]]*)\]", matrix)
        ]
        if not all(cmath.isfinite(cell) for row in rows for cell in row):
            raise QasmError("a matrix must hold finite numbers")
        qubits = [q for operand in operands.split(",") for q in self._qubits(operand)]
        self._circuit.append(UnitaryGate(rows), qubits[::-1])  # Braket's first is the highest bit

    def _result(self, text: str) -> bool:
        kind, _, observable = text.partition(" ")
        if kind not in _SAMPLED:
            return False
        self._sampled = True
        if kind == "probability":
            named = [("z", operand) for operand in re.findall(_QUBIT, observable)]
            named = named or [("z", "")]
        else:
            factors = [_FACTOR.fullmatch(factor.strip()) for factor in observable.split("@")]
            if not all(factors):
                raise QasmError(
                    "only products of x, y, z, h and i can be measured",
                    remedy="Rotate and measure the qubits in the circuit",
                )
            named = [(factor[1], factor[2]) for factor in factors if factor]
        for basis, operand in named:
            for qubit in self._qubits(operand) if operand else self._circuit.qubits:
                if basis != "i" and self._bases.setdefault(qubit, basis) != basis:
                    raise QasmError(
                        "one qubit is to be measured in two bases",
                        remedy="Export one circuit for each basis",
                    )
        return True

    def finish(self) -> None:
        """Results are worked out from shots of every qubit, each in its observable's basis."""
        circuit = self._circuit
        if not self._sampled or "measure" in circuit.count_ops():
            return
        for qubit, basis in self._bases.items():
            if basis == "y":
                circuit.sdg(qubit)
            if basis in ("x", "y"):
                circuit.h(qubit)
            if basis == "h":
                circuit.ry(-pi / 4, qubit)
        used = {qubit for item in circuit.data for qubit in item.qubits}.union(self._bases)
        qubits = [qubit for qubit in circuit.qubits if qubit in used]
        circuit.add_register(register := ClassicalRegister(len(qubits), "meas"))
        circuit.measure(qubits, register)
