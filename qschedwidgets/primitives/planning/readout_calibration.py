"""The batches that measure the readout errors of the qubits that an estimator's plan reads."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from qiskit import QuantumCircuit

from ...scheduling.layouts.routed import Routed
from ...scheduling.layouts.routing.router import Router
from ...scheduling.layouts.scoring import score_layouts
from ...scheduling.plan import Batch, Placement, Plan
from ...scheduling.schedule import batch_of
from ..pubs import Request
from ..runtime.cohort_planning import first_fit

# With fewer shots for each qubit and state, an error of 1% would often not be seen at all.
_LEAST_SHOTS = 256
# All points share the calibration's error, so a long job repeats it, for this share of its batches.
_SHARE_OF_BATCHES = 0.1


def with_calibration(
    plan: Plan, read_together: Iterable[Sequence[int]], shots: int
) -> tuple[Plan, list[Request]]:
    """The plan with calibration circuits after its own, and the requests that they stand for.

    Qubits that a circuit reads together are calibrated together. The requests come in pairs, of
    which the first prepares its qubits in 0 and the second in 1. A request has one point, and so
    one of the plan's circuits, for each time that it is repeated.

    Args:
        plan: The plan of the estimator's circuits.
        read_together: For each of its placements, the physical qubits that it reads.
        shots: What every batch runs.
    """
    groups = _each_qubit_once(read_together)
    router = Router(plan.device, plan.settings.seed, exclude=plan.settings.exclude)
    largest_area = max(p.routed.area for p in plan.placements)

    @cache
    def routed(width: int, state: int) -> Routed:
        circuit, who = _calibration_circuit(width, state), "A readout calibration"
        qubits = next(group for group in groups if len(group) == width)
        return router.route(circuit, who, place=router.pin(circuit, who, qubits))

    def placement(group: int, state: int, index: int) -> Placement:
        qubits = groups[group]
        there = replace(routed(len(qubits), state), witness=qubits)
        score = min(float(score_layouts(plan.device, there.terms, np.array([qubits]))[0]), 1.0)
        area, name = min(there.area / largest_area, 1.0), there.source.name
        share = shots if plan.shots else None
        return Placement(index, name, qubits, score, score, qubits, area, there, plan.device, share)

    numbered = [placement(group, 0, index=group) for group in range(len(groups))]
    patterns = first_fit(numbered, plan.device, plan.settings.buffer)
    affordable = int(_SHARE_OF_BATCHES * len(plan.batches) / (2 * len(patterns)))
    repeats, first_index = max(-(-_LEAST_SHOTS // shots), affordable), len(plan.by_circuit)
    batches: list[Batch] = [
        batch_of(
            placement(p.index, state, first_index + (2 * p.index + state) * repeats + repeat)
            for p in pattern.placements
        )
        for repeat in range(repeats)
        for pattern in patterns
        for state in (0, 1)
    ]
    pins = tuple((p.index, p.qubits) for batch in batches for p in batch.placements)
    settings = replace(
        plan.settings,
        pinned=plan.settings.pinned + pins,
        shots=plan.asked + (shots,) * len(pins) if plan.asked else None,
    )
    requests = [
        Request(None, routed(len(qubits), state).source, np.empty((repeats, 0)), shots)
        for qubits in groups
        for state in (0, 1)
    ]
    return replace(plan, batches=(*plan.batches, *batches), settings=settings), requests


def _each_qubit_once(groups: Iterable[Sequence[int]]) -> list[tuple[int, ...]]:
    """The groups, each without the qubits of those before it. Empty ones are left out."""
    seen, reduced = set[int](), []
    for group in groups:
        if new := tuple(sorted(set(group) - seen)):
            reduced.append(new)
            seen.update(new)
    return reduced


def _calibration_circuit(width: int, state: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width, width, name=f"readout_of_{state}")
    if state:
        circuit.x(range(width))
    circuit.measure(range(width), range(width))
    return circuit
