"""One plan, in which circuits of different cohorts never share a batch."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...base.errors import QSchedError, plural
from ...base.progress import Progress
from ...device.model import Device
from ...scheduling.layouts.routed import Routed
from ...scheduling.layouts.workload import rank
from ...scheduling.plan import Batch, Placement, Plan
from ...scheduling.schedule import solve
from ...scheduling.settings import Settings

_MOST_CUTS = 4  # of one part's shots, in search of a count that suits all parts


def plan_apart(
    device: Device,
    routed: Sequence[Routed],
    cohorts: Sequence[Hashable],
    settings: Settings,
    progress: Progress,
    began: float,
) -> Plan:
    """Plan each cohort by itself, and join the plans. The bounds allow for mixing cohorts."""

    def solved(indices: Sequence[int]) -> Plan:
        own, some = _narrowed(settings, indices), [routed[i] for i in indices]
        workload = rank(device, some, None, progress, idle=own.idle, together=own.together)
        return solve(workload, own, progress, began)

    if len(set(cohorts)) == 1:
        return solved(range(len(routed)))
    parts = [(indices, solved(indices)) for indices in _parts(cohorts, settings)]
    sorted_out = [
        _sorted_out(_renumbered(plan, indices), cohorts, device, settings.buffer)
        for indices, plan in parts
    ]
    plans, shots, executions = [plan for _, plan in parts], None, None
    batches, bound = [b for own in sorted_out for b in own], max(p.lower_bound for p in plans)
    if asked := settings.asked(len(routed)):
        shots, batches = _at_one_count([plan.shots or 1 for plan in plans], sorted_out, asked)
        executions = max(plan.executions_bound or 1 for plan in plans)
        bound = -(-executions // shots)
    if settings.max_batches and len(batches) > settings.max_batches:
        raise QSchedError(
            "Twirling or control flow keeps some of these circuits apart, and they then take "
            f"{plural(len(batches), 'batch')}. Give epsilon instead of max_batches."
        )
    truncated = tuple(sorted(indices[i] for indices, plan in parts for i in plan.truncated))
    late = any(plan.timed_out for plan in plans)
    return Plan(
        tuple(map(_batch, batches)), bound, settings, device, truncated, late, shots, executions
    )


def _parts(cohorts: Sequence[Hashable], settings: Settings) -> list[list[int]]:
    """The circuits of each cohort. Cohorts that `together` ties are planned as one."""
    from scipy.cluster.hierarchy import DisjointSet

    tied, parts = DisjointSet(cohorts), defaultdict(list)
    for group in settings.together:
        for index in group:
            tied.merge(cohorts[group[0]], cohorts[index])
    for index, cohort in enumerate(cohorts):
        parts[tied[cohort]].append(index)
    return list(parts.values())


def _narrowed(settings: Settings, indices: Sequence[int]) -> Settings:
    """The settings for these circuits alone, numbered from 0."""
    new, shots = {index: position for position, index in enumerate(indices)}, settings.shots
    return replace(
        settings,
        shots=tuple(shots[i] for i in indices) if isinstance(shots, tuple) else shots,
        pinned=tuple((new[i], pin) for i, pin in settings.pinned if i in new),
        together=tuple(tuple(new[i] for i in g) for g in settings.together if g[0] in new),
    )


def _renumbered(plan: Plan, indices: Sequence[int]) -> list[list[Placement]]:
    return [[replace(p, index=indices[p.index]) for p in b.placements] for b in plan.batches]


def _sorted_out(
    batches: list[list[Placement]], cohorts: Sequence[Hashable], device: Device, buffer: int
) -> list[list[Placement]]:
    """Batches of one cohort each. A placement keeps its qubits, and takes the first that fits."""
    if all(len({cohorts[p.index] for p in batch}) == 1 for batch in batches):
        return batches
    open_: dict[Hashable, list[tuple[list[Placement], set[int]]]] = defaultdict(list)
    for p in (p for batch in batches for p in batch):
        own = open_[cohorts[p.index]]
        if not (found := next((b for b in own if b[1].isdisjoint(p.qubits)), None)):
            own.append(found := ([], set()))
        found[0].append(p)
        near = device.distances[list(p.qubits)].min(axis=0) <= buffer
        found[1].update(np.flatnonzero(near).tolist())
    return [batch for own in open_.values() for batch, _ in own]


def _at_one_count(
    counts: Sequence[int], parts: Sequence[list[list[Placement]]], asked: Sequence[int]
) -> tuple[int, list[list[Placement]]]:
    """One count for all parts, as a job has only one. A hungrier part repeats its batches."""

    def repeats(shots: int) -> list[int]:
        return [-(-count // shots) for count in counts]

    def cost(shots: int) -> tuple[int, int]:
        batches = sum(n * len(part) for n, part in zip(repeats(shots), parts, strict=True))
        return shots * batches, batches

    cuts = {-(-count // k) for count in counts for k in range(1, _MOST_CUTS + 1)}
    shots = min((cut for cut in cuts if cut * _MOST_CUTS**2 >= max(counts)), key=cost)
    batches = [list(b) for n, part in zip(repeats(shots), parts, strict=True) for b in part * n]
    places = defaultdict(list)
    for batch in batches:
        for slot, p in enumerate(batch):
            places[p.index].append((batch, slot))
    for index, own in places.items():
        own.sort(key=lambda at: at[0][at[1]].qubits)  # so that a group keeps equal shares
        for k, (batch, slot) in enumerate(own):
            batch[slot] = replace(batch[slot], shots=len(range(k, asked[index], len(own))))
    needed = ([p for p in batch if p.shots] for batch in batches)
    return shots, [batch for batch in needed if batch]


def _batch(placements: Iterable[Placement]) -> Batch:
    seen, ordered = Counter[int](), []
    for p in sorted(placements, key=lambda p: p.index):
        ordered.append(replace(p, copy=seen[p.index]))
        seen[p.index] += 1
    return Batch(tuple(ordered))
