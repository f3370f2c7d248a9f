"""What a device's own operations are, in the words that a student knows."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate

_SQRT_HALF = math.sqrt(0.5)
# A one-qubit gate, less its phase, is a I - i (b X + c Y + d Z). These are (a, b, c, d).
_NAMED_GATES = {
    "I": (1, 0, 0, 0), "X": (0, 1, 0, 0), "Y": (0, 0, 1, 0), "Z": (0, 0, 0, 1),
    "H": (0, _SQRT_HALF, 0, _SQRT_HALF), "√X": (_SQRT_HALF, _SQRT_HALF, 0, 0),
    "S": (_SQRT_HALF, 0, 0, _SQRT_HALF),
}  # fmt: skip


def kind_of(item: CircuitInstruction) -> str:
    """The kind of symbol that an operation is drawn as.

    It is "one_qubit" or "two_qubit" for a gate, or else "measure", "reset", "delay" or "barrier".
    A classical operation is not drawn, and gives "".
    """
    if item.is_standard_gate() or isinstance(item.operation, Gate):
        return "one_qubit" if len(item.qubits) == 1 else "two_qubit"
    return next((k for k in ("measure", "reset", "delay", "barrier") if k in item.name), "")


def one_qubit_name(items: Iterable[CircuitInstruction]) -> str:
    """What some one-qubit gates amount to: "H", "Ry" and the like, or else "U"."""
    product = np.eye(2, dtype=complex)
    for item in items:
        if (matrix := item.matrix) is None:
            return "U"
        product = matrix @ product
    top, bottom = product[:, 0] / np.sqrt(
        product[0, 0] * product[1, 1] - product[0, 1] * product[1, 0]
    )
    parts = np.array([top.real, -bottom.imag, bottom.real, -top.imag])
    for name, known in _NAMED_GATES.items():
        if abs(parts @ known) > 1 - 1e-12:
            return name
    axes = np.flatnonzero(np.abs(parts[1:]) > 1e-7)
    return f"R{'xyz'[axes[0]]}" if len(axes) == 1 else "U"
