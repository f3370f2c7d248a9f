"""From requests to a program, which is kept for the next call that has the same circuits.

Planning sees circuits with their parameters unbound, so new values change nothing in it.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from qiskit import QuantumCircuit

from ...base.progress import Progress
from ...device.model import Device
from ...execution.simulate import check_volume
from ...scheduling.layouts.pins import Groups
from ...scheduling.layouts.routed import Routed
from ...scheduling.layouts.routing.router import Router
from ...scheduling.layouts.scoring import CostFunction
from ...scheduling.layouts.workload import Workload, route_all
from ...scheduling.plan import Placement, Plan
from ...scheduling.purpose import ForJobs
from ...scheduling.schedule import solve, workload_of_routed
from ...scheduling.settings import Settings
from ..pubs import Pin, Request
from ..results.expectation import basis_width
from ..runtime.cohort_planning import plan_at_fixed_shots, plan_by_cohort
from ..runtime.cohorts import Cohort, cohorts
from ..runtime.limits import Service
from .program import Origin, Program, measured_qubits
from .readout_calibration import with_calibration
from .rotation import rotation_plan, sweeps_of
from .sweeps import Sweep, as_sweeps, split_into_jobs

_CACHED_PROGRAMS = 8  # An optimiser takes turns between a few: the energy, its gradient, a metric.
_CACHED_PLACEMENTS = 20_000
_COMPARED_CIRCUITS = 4  # A circuit is compared with so many of the latest that look like it.


@dataclass(frozen=True)
class CallOptions:
    """All that a program depends on, besides the requests. `pins` and `groups` number pubs.

    Attributes:
        comparable: Whether the points of a sweep must all see the same mixture of layouts.
        mitigated: Whether to add the circuits that calibrate the readout.
        unoptimized: The pubs whose gates stay as they are.
        mixes_methods: Whether the sampler gives wrong results for several pubs in one job.
        repeats_shots: Whether it starts every pub of a job from the same seed.
    """

    device: Device
    settings: Settings
    cost_function: CostFunction | None
    copies: int | Literal["auto"]
    comparable: bool
    mitigated: bool
    pins: Mapping[int, Pin]
    groups: Groups
    unoptimized: frozenset[int]
    service: Service
    mixes_methods: bool
    repeats_shots: bool


class _Cached(NamedTuple):
    outline: object
    circuits: list[QuantumCircuit]
    program: Program


class Planner:
    """Makes programs, and keeps the latest."""

    def __init__(self) -> None:
        self._cache: list[_Cached] = []

    def program(
        self, options: CallOptions, requests: Sequence[Request], progress: Progress
    ) -> Program:
        """The program of an earlier call that differed only in its values, or else a new one."""
        circuits, positions = _distinct_circuits(requests)
        outline = (
            options,
            [(r.pub, len(r.values), r.shots, r.basis) for r in requests],
            positions,
            [(circuit.name, list(circuit.parameters)) for circuit in circuits],
        )
        for number, cached in enumerate(self._cache):
            if cached.outline == outline and cached.circuits == circuits:
                self._cache.insert(0, self._cache.pop(number))
                return cached.program
        shared = [replace(r, circuit=circuits[k]) for r, k in zip(requests, positions, strict=True)]
        program = _new_program(options, shared, progress)
        self._cache.insert(0, _Cached(outline, [circuit.copy() for circuit in circuits], program))
        del self._cache[_CACHED_PROGRAMS:]
        while sum(len(c.program.plan.placements) for c in self._cache[1:]) > _CACHED_PLACEMENTS:
            self._cache.pop()
        return program


def _distinct_circuits(requests: Sequence[Request]) -> tuple[list[QuantumCircuit], list[int]]:
    """The circuits, each once, and the position of each request's. Equal copies count as one."""
    circuits: list[QuantumCircuit] = []
    positions: dict[int, int] = {}
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for request in requests:
        if id(circuit := request.circuit) not in positions:
            similar = alike[circuit.name, len(circuit.data), request.basis, *circuit.parameters]
            equal = (k for k in similar[-_COMPARED_CIRCUITS:] if circuits[k] == circuit)
            positions[id(circuit)] = next(equal, len(circuits))
            if positions[id(circuit)] == len(circuits):
                similar.append(len(circuits))
                circuits.append(circuit)
    return circuits, [positions[id(request.circuit)] for request in requests]


def _new_program(options: CallOptions, requests: Sequence[Request], progress: Progress) -> Program:
    """Route, pack, add the calibration, and divide the batches among jobs."""
    began, service = time.monotonic(), options.service
    copies = 1 if options.copies == "auto" else options.copies
    check_volume(1, sum(len(r.values) * r.shots * r.circuit.num_clbits for r in requests))
    origins = _origins(requests, copies)
    members = [requests[origin.request] for origin in origins]
    asked = [len(range(o.copy, requests[o.request].shots, copies)) for o in origins]
    descriptions = [request.description for request in members]
    settings = _settings(options, members, origins)
    routed = _routed(options, settings, members, progress)
    labels = cohorts(routed, descriptions, [o[:2] for o in origins], service, options.device)

    def workload(routed: Sequence[Routed], settings: Settings) -> Workload:
        return workload_of_routed(routed, options.device, settings, options.cost_function, progress)

    def solver(routed: Sequence[Routed], settings: Settings) -> Plan:
        return solve(workload(routed, settings), settings, progress, began)

    rotated = options.comparable and len(sweeps_of(routed, asked)) < len(routed)
    if rotated or options.copies == "auto":
        settings = replace(settings, shots=tuple(asked))
    if rotated:
        plan = rotation_plan(workload(routed, settings), labels, settings, service)
    elif settings.shots and service.fixed_shots:
        plan = plan_at_fixed_shots(routed, labels, settings, solver, service.fixed_shots)
    else:
        plan = plan_by_cohort(routed, labels, settings, solver)
    shots = service.billed_shots(plan.shots or max(asked))
    plan = _at_billed_shots(plan, shots, service)
    sweeps = as_sweeps(plan, routed, service.twirls_gates, movable=not rotated)
    plan = replace(plan, batches=tuple(batch for sweep in sweeps for batch in sweep.batches))

    calibrations: list[Request] = []
    if options.mitigated:
        first_added = len(plan.batches)
        read = [_basis_qubits(p, members[p.index]) for p in plan.placements]
        plan, calibrations = with_calibration(plan, read, shots)
        added = _origins(calibrations, 1, first=len(requests))
        origins += added
        asked += [shots] * len(added)
        descriptions += ["A readout calibration"] * len(added)
        # They share a job with the estimator's circuits, unless the service may refuse those.
        labels += [Cohort(min(1, *(c.job_class for c in labels)), "readout")] * len(added)
        sweeps += [Sweep((batch,), twirled=False) for batch in plan.batches[first_added:]]

    check_volume(shots, sum(p.routed.circuit.num_clbits for p in plan.placements))
    has_copies = len(plan.placements) > len(routed) or options.copies != 1
    job_per_sweep = options.mixes_methods or (options.repeats_shots and has_copies)
    job_classes = [label.job_class for label in labels]
    jobs = split_into_jobs(sweeps, job_classes, descriptions, shots, service, job_per_sweep)
    plan = _made_for(plan, jobs, shots, asked, labels)
    return Program.of(plan, shots, jobs, origins, [*requests, *calibrations], service.twirls)


def _basis_qubits(placement: Placement, request: Request) -> list[int]:
    """The physical qubits that a placement of an estimator's request reads in its basis."""
    last = measured_qubits(placement)[-basis_width(request.basis) :]
    return [qubit for qubit in last if qubit is not None]


def _origins(requests: Sequence[Request], copies: int, first: int = 0) -> list[Origin]:
    """The plan has one circuit for each copy of each point of each request."""
    return [
        Origin(number, point, copy)
        for number, request in enumerate(requests, first)
        for point in range(len(request.values))
        for copy in range(copies)
    ]


def _settings(
    options: CallOptions, members: Sequence[Request], origins: Sequence[Origin]
) -> Settings:
    """The settings, with the pubs' pins and groups restated for the plan's circuits."""
    group_of = {pub: number for number, group in enumerate(options.groups) for pub in group}
    pins, groups = [], defaultdict(list)
    for index, (request, origin) in enumerate(zip(members, origins, strict=True)):
        assert request.pub is not None
        if request.pub in options.pins:
            pins.append((index, options.pins[request.pub]))
        if request.pub in group_of:
            groups[group_of[request.pub], origin.copy].append(index)
    any_optimized = any(request.pub not in options.unoptimized for request in members)
    return replace(
        options.settings,
        optimize=options.settings.optimize and any_optimized,
        pinned=tuple(pins),
        together=tuple(map(tuple, groups.values())),
    )


def _routed(
    options: CallOptions, settings: Settings, members: Sequence[Request], progress: Progress
) -> list[Routed]:
    """Each of the plan's circuits, routed. Equal ones share the work, and the object."""
    optimized = [settings.optimize and r.pub not in options.unoptimized for r in members]
    rzz = not options.service.twirls_gates  # Runtime cannot twirl that gate.
    routings = {
        optimize: route_all(
            Router(options.device, settings.seed, optimize, rzz=rzz, exclude=settings.exclude),
            [request.circuit for request in members],
            settings.pinned,
            settings.together,
            progress,
            parameters=True,
            who=lambda index, _: members[index].description,
        )
        for optimize in set(optimized)
    }
    return [routings[optimize][index] for index, optimize in enumerate(optimized)]


def _at_billed_shots(plan: Plan, shots: int, service: Service) -> Plan:
    """The plan with the shots that twirling really runs, and the sampler's delay between them."""
    if plan.shots and plan.executions_bound and plan.shots != shots:
        plan = replace(plan, shots=shots, lower_bound=-(-plan.executions_bound // shots))
    if service.rep_delay:
        plan = replace(plan, device=replace(plan.device, rep_delay=service.rep_delay))
    return plan


def _made_for(
    plan: Plan,
    jobs: Sequence[Sequence[Sweep]],
    shots: int,
    asked: Sequence[int],
    labels: Sequence[Cohort],
) -> Plan:
    """The plan with its batches in the order of the jobs, and all that its bill depends on."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    made_for = ForJobs(
        job_sizes=tuple(sum(len(sweep.batches) for sweep in job) for job in jobs),
        shots=shots,
        asked=tuple(asked),
        cohorts=tuple(numbers[label] for label in labels) if len(numbers) > 1 else (),
    )
    batches = tuple(batch for job in jobs for sweep in job for batch in sweep.batches)
    return replace(plan, batches=batches, made_for=made_for)
