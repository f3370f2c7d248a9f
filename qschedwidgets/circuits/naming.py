"""What a device's own operations are, in the words that a student knows."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate

_ROOT = math.sqrt(0.5)
# A one-qubit gate, less its phase, is a I - i (b X + c Y + d Z). These are (a, b, c, d).
_FAMILIAR = {
    "I": (1, 0, 0, 0), "X": (0, 1, 0, 0), "Y": (0, 0, 1, 0), "Z": (0, 0, 0, 1),
    "H": (0, _ROOT, 0, _ROOT), "√X": (_ROOT, _ROOT, 0, 0), "S": (_ROOT, 0, 0, _ROOT),
}  # fmt: skip


def kind_of(item: CircuitInstruction) -> str:
    """A gate is a "turn" of one qubit or acts on a "pair". Whatever is classical is ""."""
    if item.is_standard_gate() or isinstance(item.operation, Gate):
        return "turn" if len(item.qubits) == 1 else "pair"
    return next((k for k in ("measure", "reset", "delay", "barrier") if k in item.name), "")


def turn_name(items: Iterable[CircuitInstruction]) -> str:
    """What some one-qubit gates amount to: "H", "Ry" and the like, or else "U"."""
    whole = np.eye(2, dtype=complex)
    for item in items:
        if (matrix := item.matrix) is None:
            return "U"
        whole = matrix @ whole
    top, bottom = whole[:, 0] / np.sqrt(whole[0, 0] * whole[1, 1] - whole[0, 1] * whole[1, 0])
    parts = np.array([top.real, -bottom.imag, bottom.real, -top.imag])
    for name, known in _FAMILIAR.items():
        if abs(parts @ known) > 1 - 1e-12:
            return name
    axes = np.flatnonzero(np.abs(parts[1:]) > 1e-7)
    return f"R{'xyz'[axes[0]]}" if len(axes) == 1 else "U"
