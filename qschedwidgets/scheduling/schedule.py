"""`schedule`: from circuits and a device to a plan."""

from __future__ import annotations

import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..base.progress import Progress, reporting, silent
from ..device.model import Device
from .layouts.candidates import Candidates, Choice
from .layouts.routed import Routed
from .layouts.scoring import NEAR_ONE, CostFunction
from .layouts.workload import Workload, as_circuits, prepare, rank
from .plan import Batch, Placement, Plan
from .settings import Settings, with_options
from .solving import choose_batches


@with_options()
def schedule(
    circuits: Any,
    device: Any,
    buffer: int = 1,
    epsilon: float | None = None,
    *,
    cost_function: CostFunction | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> Plan:
    """Pack circuits into batches, each of which runs as one circuit.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> circuits = [benchmark_circuit("qaoa", n) for n in (3, 4, 5)]
        >>> len(schedule(circuits, "brisbane", epsilon=0.1).batches)
        1

    Args:
        circuits: Ordinary, untranspiled circuits. They are not changed.
        device: Anything that `load_device` takes.
        cost_function: Scores layouts, as in mapomatic, in place of the error rates.
        progress: True or False for a progress bar, or a function of (stage, done, total).

    Returns:
        The plan. Send each of its batches' `circuit` to a sampler, and `split` the result.

    Raises:
        QSchedError: If an option is not valid, a circuit cannot run on the device, or the circuits
            do not fit in `max_batches`.
    """
    began = time.monotonic()
    settings = Settings(buffer, epsilon, **options)
    with reporting(progress) as report:
        workload = workload_for(circuits, device, settings, cost_function, report)
        return solve(workload, settings, report, began)


def workload_for(
    circuits: Any,
    device: Any,
    settings: Settings,
    cost_function: CostFunction | None = None,
    progress: Progress = silent,
) -> Workload:
    """Route the circuits and rank their layouts, with every option that bears on that."""
    circuits = as_circuits(circuits)
    settings.asked(len(circuits))  # This refuses a wrong number of counts before the slow part.
    return prepare(
        circuits,
        device,
        settings.seed,
        cost_function,
        progress,
        settings.optimize,
        idle=settings.idle,
        pinned=settings.pinned,
        together=settings.together,
        exclude=settings.exclude,
    )


def workload_of_routed(
    routed: Sequence[Routed],
    device: Device,
    settings: Settings,
    cost_function: CostFunction | None = None,
    progress: Progress = silent,
) -> Workload:
    """Like `workload_for`, for circuits that were already routed with these settings."""
    return rank(
        device,
        routed,
        cost_function,
        progress,
        idle=settings.idle,
        together=settings.together,
        exclude=settings.exclude,
    )


def solve(
    workload: Workload, settings: Settings, progress: Progress = silent, began: float | None = None
) -> Plan:
    """The plan for a prepared workload. The time limit counts from `began`, or else from now."""
    deadline = (time.monotonic() if began is None else began) + settings.time_limit
    asked = settings.asked(len(workload))
    solution = choose_batches(workload, settings, deadline, progress)
    candidates, packing = solution.candidates, solution.packing
    if settings.method == "auto":
        packing = sorted((best_free_for_deep(candidates, batch) for batch in packing), key=min)
    proofs = solution.proofs or [False] * len(packing)
    batches = tuple(
        make_batch(workload, candidates, choices, proved)
        for choices, proved in zip(packing, proofs, strict=True)
    )
    return Plan(
        share_shots(batches, asked) if asked else batches,
        solution.bound,
        settings,
        workload.device,
        candidates.truncated,
        solution.timed_out,
        solution.shots,
        solution.executions_bound,
    )


def best_free_for_deep(candidates: Candidates, batch: Sequence[Choice]) -> list[Choice]:
    """The batch, with each very deep circuit moved to the best candidate that is free.

    All such a circuit's scores are nearly 1, so a search by cost cannot tell them apart. But its
    candidates are in the true order of their successes.
    """
    choices = list(batch)
    types = [candidates.type_of(circuit) for circuit, _ in choices]
    deep = [k for k, t in enumerate(types) if t.tied == 1 and t.scores[choices[k][1]] > NEAR_ONE]
    moved = bool(deep)
    while moved:
        moved = False
        for slot in deep:
            masks = np.array(
                [t.masks[option] for t, (_, option) in zip(types, choices, strict=True)]
            )
            taken = np.bitwise_or.reduce(np.delete(masks, slot, axis=0), axis=0)
            circuit, option = choices[slot]
            free = np.flatnonzero(~(types[slot].masks[:option] & taken).any(axis=1))
            if len(free):
                choices[slot], moved = (circuit, int(free[0])), True
    return choices


def make_batch(
    workload: Workload, candidates: Candidates, choices: Sequence[Choice], proved: bool = False
) -> Batch:
    """The batch in which each of these circuits takes the candidate chosen for it."""
    placements = []
    for index, option in sorted(choices):
        circuit_type, ranking = candidates.type_of(index), workload.rankings[index]
        layout = circuit_type.layout(option)
        if circuit_type.ranking is not ranking:  # In a group, each has its own qubits and score.
            layout = ranking.layout(circuit_type.rows[option])
        best, best_routed = workload.best(index)
        placements.append(
            Placement(
                index,
                workload.names[index],
                layout.qubits,
                layout.score,
                best.score,
                best.qubits,
                workload.areas[index],
                workload.routed[index].routings[layout.routing],
                workload.device,
                best_routed=best_routed,
                log_success=layout.log_success,
                best_log_success=best.log_success,
            )
        )
    return batch_of(placements, proved)


def batch_of(placements: Iterable[Placement], proved: bool = False) -> Batch:
    """A batch of these placements, in the order of their circuits, with the copies numbered."""
    numbered, copies = [], Counter[int]()
    for p in sorted(placements, key=lambda p: p.index):
        numbered.append(p if p.copy == copies[p.index] else replace(p, copy=copies[p.index]))
        copies[p.index] += 1
    return Batch(tuple(numbered), proved)


def share_shots(batches: Sequence[Batch], asked: Sequence[int]) -> tuple[Batch, ...]:
    """The batches, with each circuit's shots shared equally among its placements.

    The odd shots go to the placements on the lowest qubits, so circuits that are together get
    equal shares. A placement that is left without a shot is dropped, and so is an empty batch.
    """
    positions: dict[int, list[tuple[tuple[int, ...], int, int]]] = defaultdict(list)
    for number, batch in enumerate(batches):
        for slot, p in enumerate(batch.placements):
            positions[p.index].append((p.qubits, number, slot))
    shares = {}
    for index, found in positions.items():
        share, odd = divmod(asked[index], len(found))
        for turn, (_, number, slot) in enumerate(sorted(found)):
            shares[number, slot] = share + (turn < odd)
    shared = []
    for number, batch in enumerate(batches):
        placements = (replace(p, shots=shares[number, k]) for k, p in enumerate(batch.placements))
        if needed := [p for p in placements if p.shots]:
            shared.append(batch_of(needed, batch.proved))
    return tuple(shared)
