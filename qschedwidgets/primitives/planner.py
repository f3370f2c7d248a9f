"""From requests to a program, which is kept for the next call that has the same circuits.

Planning sees circuits with their parameters unbound, so new values change nothing in it.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from qiskit import QuantumCircuit

from ..base.progress import Progress
from ..device.model import Device
from ..execution.simulate import check_volume
from ..scheduling.layouts.pins import Groups
from ..scheduling.layouts.routing import Router
from ..scheduling.layouts.workload import route_all
from ..scheduling.settings import Settings
from .program import Program
from .pubs import Pin, Request
from .runtime.cohort_planning import plan_apart
from .runtime.cohorts import cohorts
from .runtime.limits import Service
from .sweeps import as_sweeps, split_into_jobs

_KEPT_PLANS = 8  # an optimiser takes turns between a few: the energy, its gradient, a metric
_KEPT_PLACEMENTS = 20_000


@dataclass(frozen=True)
class Order:
    """All that a program depends on, besides the requests. `pins` and `groups` number pubs.

    Attributes:
        kept: The pubs whose gates stay as they are.
        job_each: Whether each of the wrapped sampler's pubs needs a job of its own.
    """

    device: Device
    settings: Settings
    copies: int | Literal["auto"]
    pins: Mapping[int, Pin]
    groups: Groups
    kept: frozenset[int]
    service: Service
    job_each: bool


class Planner:
    """Makes programs, and keeps the latest."""

    def __init__(self) -> None:
        self._kept: list[tuple[object, list[QuantumCircuit], Program]] = []

    def program(self, order: Order, requests: Sequence[Request], progress: Progress) -> Program:
        """The program of an earlier call that differed only in its values, or else a new one."""
        circuits, positions = _distinct(requests)
        outline = (
            order,
            [(r.pub, len(r.values), r.shots) for r in requests],
            positions,
            [(circuit.name, list(circuit.parameters)) for circuit in circuits],
        )
        for number, (theirs, known, program) in enumerate(self._kept):
            if theirs == outline and known == circuits:
                self._kept.insert(0, self._kept.pop(number))
                return program
        program = _planned(order, requests, progress)
        self._kept.insert(0, (outline, [circuit.copy() for circuit in circuits], program))
        del self._kept[_KEPT_PLANS:]
        while sum(len(each.plan.placements) for _, _, each in self._kept[1:]) > _KEPT_PLACEMENTS:
            self._kept.pop()
        return program


def _distinct(requests: Sequence[Request]) -> tuple[list[QuantumCircuit], list[int]]:
    """The circuits, each once, and the position of each request's. Equal copies count as one."""
    circuits: list[QuantumCircuit] = []
    positions: dict[int, int] = {}
    alike: dict[Hashable, int] = {}
    for circuit in (request.circuit for request in requests):
        if id(circuit) not in positions:
            key = circuit.name, len(circuit.data), *circuit.parameters
            if key not in alike or circuits[alike[key]] != circuit:
                alike[key] = len(circuits)
                circuits.append(circuit)
            positions[id(circuit)] = alike[key]
    return circuits, [positions[id(request.circuit)] for request in requests]


def _planned(order: Order, requests: Sequence[Request], progress: Progress) -> Program:
    began, device, service = time.monotonic(), order.device, order.service
    copies = 1 if order.copies == "auto" else order.copies
    check_volume(1, sum(len(r.values) * r.shots * r.circuit.num_clbits for r in requests))
    # The plan has a circuit for each copy of each point of each request.
    owners = [
        (number, point, copy)
        for number, request in enumerate(requests)
        for point in range(len(request.values))
        for copy in range(copies)
    ]
    of = [requests[number] for number, _, _ in owners]
    group_of = {pub: number for number, group in enumerate(order.groups) for pub in group}
    groups = defaultdict(list)
    for index, (request, (_, _, copy)) in enumerate(zip(of, owners, strict=True)):
        if request.pub in group_of:
            groups[group_of[request.pub], copy].append(index)
    settings = replace(
        order.settings,
        optimize=order.settings.optimize and any(r.pub not in order.kept for r in requests),
        shots=tuple(request.shots for request in of) if order.copies == "auto" else None,
        pinned=tuple((i, order.pins[r.pub]) for i, r in enumerate(of) if r.pub in order.pins),
        together=tuple(map(tuple, groups.values())),
    )
    circuits, positions = _distinct(requests)
    whos = [request.who for request in of]
    optimized = [settings.optimize and request.pub not in order.kept for request in of]
    routings = {
        optimize: route_all(
            Router(device, settings.seed, optimize, rzz=not service.twirls_gates),
            [circuits[positions[number]] for number, _, _ in owners],
            settings.pinned,
            settings.together,
            progress,
            parameters=True,
            who=lambda index, _: whos[index],
        )
        for optimize in set(optimized)
    }
    routed = [routings[optimize][index] for index, optimize in enumerate(optimized)]
    labels = cohorts(routed, whos, [owner[:2] for owner in owners], service, device)
    plan = plan_apart(device, routed, labels, settings, progress, began)
    if service.rep_delay:
        plan = replace(plan, device=replace(device, rep_delay=service.rep_delay))
    shots = plan.shots or -(-max(request.shots for request in of) // copies)
    check_volume(shots, sum(p.routed.circuit.num_clbits for p in plan.placements))
    sizes = [(len(r.values), r.circuit.num_parameters, r.circuit.num_clbits) for r in requests]
    job_classes = [label.job_class for label in labels]
    sweeps = as_sweeps(plan, routed, service.twirls_gates)
    jobs = split_into_jobs(sweeps, job_classes, whos, shots, service, order.job_each)
    batches = tuple(batch for job in jobs for sweep in job for batch in sweep.batches)
    return Program(replace(plan, batches=batches), shots, jobs, owners, sizes, service.twirls)
