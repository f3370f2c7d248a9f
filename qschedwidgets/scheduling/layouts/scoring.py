"""A layout's score: 1 minus the product of (1 - error) over its gates and measurements."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from ...base.arrays import Floats, Ints
from ...base.errors import QSchedError, reason
from ...device.model import COUPLER, Device
from ...device.snapshots import device_names, fake_backend
from .routed import Terms

CostFunction = Callable[[QuantumCircuit, list[list[int]], Any], Sequence[tuple[Any, float]]]
"""As in mapomatic: `(circuit, layouts, backend) -> [(layout, score), ...]`."""

SCORE_DIGITS = 12
"""Scores are rounded, so that ties, and with them plans, do not depend on the maths library."""

NEAR_ONE = 0.999
"""Above this score, a layout's success is taken from its log, which rounding has not touched."""


def qubit_terms(device: Device, terms: Terms, width: int) -> Floats:
    """Row i holds the log success of circuit qubit i's own operations on each physical qubit."""
    table = np.zeros((width, device.num_qubits))
    table[:, sorted(device.dead_qubits)] = -np.inf
    for name, qubits, count in terms:
        if name != COUPLER:
            table[qubits[0]] += count * device.log_success[name]
    return table


def log_successes(device: Device, terms: Terms, layouts: Ints) -> Floats:
    """The log success of every row of `layouts`; minus infinity where one uses a dead part."""
    table = qubit_terms(device, terms, layouts.shape[1])
    total: Floats = table[np.arange(layouts.shape[1]), layouts].sum(axis=1)
    for name, qubits, count in terms:
        if name == COUPLER:
            a, b = layouts[:, qubits[0]], layouts[:, qubits[1]]
            total += count * device.log_success[COUPLER][a, b]
    return total


def score_of(logs: Floats) -> Floats:
    """The scores that these log successes give. A dead layout's is infinite."""
    return np.where(np.isfinite(logs), np.round(-np.expm1(logs), SCORE_DIGITS) + 0.0, np.inf)


def log_success_of(scores: Floats) -> Floats:
    """The log of 1 - score. It is minus infinity for a score of 1 or more."""
    with np.errstate(divide="ignore"):
        return np.log1p(-np.minimum(scores, 1.0))


def score_layouts(device: Device, terms: Terms, layouts: Ints) -> Floats:
    """The score of every row of `layouts`; infinite where one uses a dead part."""
    return score_of(log_successes(device, terms, layouts))


def exact_log(score: float, log_success: float | None) -> float:
    """The log of 1 - score: the one given, if the score is too near 1 to tell it well."""
    if NEAR_ONE < score <= 1 and log_success is not None and not math.isnan(log_success):
        return log_success
    return math.log1p(-score) if not score >= 1 else -math.inf


def success_of(score: float, log_success: float | None) -> float:
    """1 - score, from the log if the score is too near 1 to tell it well."""
    return math.exp(exact_log(score, log_success)) if NEAR_ONE < score <= 1 else 1 - score


def score_parts(
    device: Device, terms: Terms, qubits: Sequence[int]
) -> list[tuple[str, tuple[int, ...], int, float]]:
    """What one score is made of: the operation, its physical qubits, its count and its error."""
    counts: dict[tuple[str, tuple[int, ...]], int] = {}
    for name, wires, count in terms:
        key = (name, tuple(qubits[q] for q in wires))
        counts[key] = counts.get(key, 0) + count
    return [(*key, count, float(device.errors[key[0]][key[1]])) for key, count in counts.items()]


class BackendView:
    """The `backend` that a cost function gets.

    Layouts are matched without regard to gate direction, so `gate_error` answers for either
    direction. It and `readout_error` work on any device; the rest is the real backend's.
    """

    def __init__(self, device: Device) -> None:
        self._device, self.target, self.name = device, device.target, device.name
        self._real: Any = device.backend
        self._properties: Any = None

    def properties(self) -> BackendView:
        """This view also stands for the backend's properties."""
        return self

    def gate_error(self, gate: str, qubits: int | Sequence[int]) -> float:
        """The error of a gate on a qubit or a pair."""
        where = tuple(qubits) if isinstance(qubits, Sequence) else (qubits,)
        return float(self._device.errors[COUPLER if len(where) == 2 else gate][where])

    def readout_error(self, qubit: int) -> float:
        """The error of a measurement."""
        return self.gate_error("measure", qubit)

    def __getattr__(self, name: str) -> Any:
        if self._real is None and self.name in device_names():
            self._real = fake_backend(self.name)
        if self._real is None:
            raise AttributeError(f"this device has a target, but no {name}")
        if self._properties is None and hasattr(self._real, "properties"):
            self._properties = self._real.properties()
        return getattr(self._real if hasattr(self._real, name) else self._properties, name)


def custom_scores(
    function: CostFunction, circuit: QuantumCircuit, layouts: Ints, view: BackendView, who: str
) -> Floats:
    """Scores from the user's function. A layout that it leaves out is never a candidate."""
    rows = layouts.tolist()
    try:
        given = {tuple(q): float(s) for q, s in function(circuit.copy(), layouts.tolist(), view)}
    except Exception as error:
        raise QSchedError(
            f"cost_function failed on {who}: {reason(error)}. It must take (circuit, layouts, "
            "backend) and return (layout, score) pairs."
        ) from error
    scores = np.array([given.get(tuple(row), np.inf) for row in rows])
    if not (scores >= 0).all():
        raise QSchedError(f"cost_function must give {who} some scores, each 0 or more.")
    return scores
