"""Plans that keep Runtime's rules: cohorts never share a batch, and a job has one shot count."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np

from ...base import limits
from ...base.errors import QSchedError, plural
from ...circuits.guards import check_count
from ...device.model import Device
from ...scheduling.layouts.routed import Routed
from ...scheduling.plan import Batch, Placement, Plan
from ...scheduling.schedule import batch_of, share_shots
from ...scheduling.settings import Settings

Solver = Callable[[Sequence[Routed], Settings], Plan]
"""Makes the plan for some routed circuits."""

_MOST_REPEATS = 4  # A part's shots are divided by up to this, to find a count that suits all parts.


def plan_by_cohort(
    routed: Sequence[Routed], cohorts: Sequence[Hashable], settings: Settings, solve: Solver
) -> Plan:
    """Plan each cohort by itself, and join the plans. The bounds also hold if cohorts may mix."""
    if len(set(cohorts)) == 1:
        return solve(routed, settings)
    parts = _independent_parts(cohorts, settings)
    plans = [solve([routed[i] for i in part], _settings_for(part, settings)) for part in parts]
    device = plans[0].device
    batches_of_part = [
        _separated(_renumbered(plan, part), cohorts, device, settings.buffer)
        for part, plan in zip(parts, plans, strict=True)
    ]
    batches = tuple(batch for batches in batches_of_part for batch in batches)
    bound, shots, executions_bound = max(plan.lower_bound for plan in plans), None, None
    if asked := settings.asked(len(routed)):
        shots, repeated = _at_one_count([plan.shots or 1 for plan in plans], batches_of_part)
        batches = share_shots(repeated, asked)
        executions_bound = max(plan.executions_bound or 1 for plan in plans)
        bound = -(-executions_bound // shots)
    if settings.max_batches and len(batches) > settings.max_batches:
        raise QSchedError(
            "Twirling or control flow keeps some of these circuits apart, and they then take "
            f"{plural(len(batches), 'batch')}. Give epsilon instead of max_batches."
        )
    truncated = (part[i] for part, plan in zip(parts, plans, strict=True) for i in plan.truncated)
    return Plan(
        batches,
        bound,
        settings,
        device,
        truncated=tuple(sorted(truncated)),
        timed_out=any(plan.timed_out for plan in plans),
        shots=shots,
        executions_bound=executions_bound,
    )


def plan_at_fixed_shots(
    routed: Sequence[Routed],
    cohorts: Sequence[Hashable],
    settings: Settings,
    solve: Solver,
    shots: int,
) -> Plan:
    """A plan by shots, where the twirling options dictate how often every batch runs.

    Each circuit gets as few copies as give it its shots, and the copies are packed.
    """
    asked = settings.asked(len(routed))
    assert asked
    counts = [-(-count // shots) for count in asked]
    for group in settings.together:
        most = max(counts[index] for index in group)
        for index in group:
            counts[index] = most
    check_count("The job", "circuits", sum(counts), limits.CIRCUITS)
    originals = [index for index, count in enumerate(counts) for _ in range(count)]
    first_copy = np.cumsum([0, *counts]).tolist()
    pins = dict(settings.pinned)
    of_copies = replace(
        settings,
        shots=None,
        pinned=tuple((copy, pins[index]) for copy, index in enumerate(originals) if index in pins),
        together=tuple(
            tuple(first_copy[index] + copy for index in group)
            for group in settings.together
            for copy in range(counts[group[0]])
        ),
    )
    plan = plan_by_cohort(
        [routed[index] for index in originals],
        [cohorts[index] for index in originals],
        of_copies,
        solve,
    )
    batches = share_shots(_renumbered(plan, originals), asked)
    bound = min(plan.lower_bound, len(batches))
    return replace(
        plan,
        batches=batches,
        lower_bound=bound,
        settings=settings,
        truncated=tuple(sorted({originals[copy] for copy in plan.truncated})),
        shots=shots,
        executions_bound=bound * shots,
    )


def first_fit(placements: Sequence[Placement], device: Device, buffer: int) -> list[Batch]:
    """Batches in which each placement keeps its qubits, and joins the first that has room."""
    members: list[list[Placement]] = []
    blocked: list[set[int]] = []
    for placement in placements:
        free = (k for k, qubits in enumerate(blocked) if qubits.isdisjoint(placement.qubits))
        if (number := next(free, len(members))) == len(members):
            members.append([])
            blocked.append(set())
        members[number].append(placement)
        near = device.distances[list(placement.qubits)].min(axis=0) <= buffer
        blocked[number].update(np.flatnonzero(near).tolist())
    return [batch_of(batch) for batch in members]


def _independent_parts(cohorts: Sequence[Hashable], settings: Settings) -> list[list[int]]:
    """The circuits of each cohort. Cohorts that `together` ties are planned as one part."""
    from scipy.cluster.hierarchy import DisjointSet

    tied, parts = DisjointSet(cohorts), defaultdict(list)
    for group in settings.together:
        for index in group:
            tied.merge(cohorts[group[0]], cohorts[index])
    for index, cohort in enumerate(cohorts):
        parts[tied[cohort]].append(index)
    return list(parts.values())


def _settings_for(part: Sequence[int], settings: Settings) -> Settings:
    """The settings for these circuits alone, numbered from 0."""
    position, shots = {index: k for k, index in enumerate(part)}, settings.shots
    groups = (group for group in settings.together if group[0] in position)
    return replace(
        settings,
        shots=tuple(shots[index] for index in part) if isinstance(shots, tuple) else shots,
        pinned=tuple((position[i], pin) for i, pin in settings.pinned if i in position),
        together=tuple(tuple(position[index] for index in group) for group in groups),
    )


def _renumbered(plan: Plan, indices: Sequence[int]) -> list[Batch]:
    """The plan's batches, in which circuit k has become circuit `indices[k]`."""
    return [
        batch_of(replace(p, index=indices[p.index]) for p in batch.placements)
        for batch in plan.batches
    ]


def _separated(
    batches: list[Batch], cohorts: Sequence[Hashable], device: Device, buffer: int
) -> list[Batch]:
    """The same placements, in batches that hold one cohort each."""
    if all(len({cohorts[p.index] for p in batch.placements}) == 1 for batch in batches):
        return batches
    of_cohort = defaultdict(list)
    for placement in (p for batch in batches for p in batch.placements):
        of_cohort[cohorts[placement.index]].append(placement)
    return [batch for members in of_cohort.values() for batch in first_fit(members, device, buffer)]


def _at_one_count(counts: Sequence[int], parts: Sequence[list[Batch]]) -> tuple[int, list[Batch]]:
    """One count of shots for parts that were planned for these counts, and all their batches.

    A part that needs more shots than the common count repeats its batches.
    """

    def repeats(shots: int) -> list[int]:
        return [-(-count // shots) for count in counts]

    def cost(shots: int) -> tuple[int, int]:
        batches = sum(n * len(part) for n, part in zip(repeats(shots), parts, strict=True))
        return shots * batches, batches

    options = {-(-count // k) for count in counts for k in range(1, _MOST_REPEATS + 1)}
    shots = min((count for count in options if count * _MOST_REPEATS**2 >= max(counts)), key=cost)
    pairs = zip(repeats(shots), parts, strict=True)
    return shots, [batch for times, part in pairs for batch in part * times]
