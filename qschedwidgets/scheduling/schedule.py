"""`schedule`: from circuits and a device to a plan."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..base.progress import Progress, reporting, silent
from .layouts.candidates import Candidates, Choice
from .layouts.scoring import CostFunction
from .layouts.workload import Workload, as_circuits, prepare
from .packing.shots.demand import shares
from .plan import Batch, Placement, Plan
from .settings import Settings
from .solving import choose_batches


def schedule(
    circuits: Any,
    device: Any,
    buffer: int = 1,
    epsilon: float | None = None,
    *,
    keep: float | None = None,
    max_batches: int | None = None,
    method: str = "auto",
    seed: int = 0,
    time_limit: float = 60.0,
    optimize: bool = True,
    shots: int | Iterable[int] | None = None,
    idle: bool = False,
    pinned: Mapping[int, Sequence[int]] | None = None,
    together: Iterable[Iterable[int]] | None = None,
    cost_function: CostFunction | None = None,
    progress: Progress | bool | None = None,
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
        buffer: The least number of idle qubits between two circuits.
        epsilon: How much worse than its best a circuit's score may be. 0.05 unless `keep` or
            `max_batches` is given instead.
        keep: The fraction of each circuit's layouts, from the best, that it may use.
        max_batches: Use any live layout, and get the least cost in so many batches.
        method: "auto" plans all batches together; "greedy" and "ilp" are the paper's two.
        seed: One seed gives one plan, unless `plan.timed_out`.
        time_limit: Seconds after which "auto" and "ilp" settle for the valid plan that they have.
            Routing counts towards it, but is never cut short.
        optimize: Whether gates may be merged and cancelled, which a barrier also prevents. Turn it
            off for randomised benchmarking, noise folding and the like.
        shots: One count for all the circuits, or one for each. The plan then has the fewest
            executions, not the fewest batches, and places a circuit as often as helps.
        idle: Whether scores count relaxation while a qubit waits.
        pinned: `{0: [4, 5, 6]}` starts circuit 0's qubit k on the k-th of these physical qubits.
            Any swaps stay among them.
        together: `[[1, 2, 3]]` gives these circuits the same qubits, in the same roles and
            shares. They then run in different batches.
        cost_function: Scores layouts, as in mapomatic, in place of the error rates.
        progress: True or False for a progress bar, or a function of (stage, done, total).
    """
    began = time.monotonic()
    paper = buffer, epsilon, keep, max_batches, method, seed, time_limit, optimize
    settings = Settings(*paper, shots, idle, pinned, together)  # type: ignore[arg-type]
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
    """`prepare`, with the options that concern it: seed, optimize, idle, pinned and together."""
    circuits = as_circuits(circuits)
    settings.asked(len(circuits))  # refuses a wrong number of counts, before the slow part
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
    )


def solve(
    workload: Workload, settings: Settings, progress: Progress = silent, began: float | None = None
) -> Plan:
    """The plan for a prepared workload. Nothing is transpiled or enumerated here."""
    deadline = (time.monotonic() if began is None else began) + settings.time_limit
    asked = settings.asked(len(workload))
    answer = choose_batches(workload, settings, deadline, progress)
    candidates, proofs = answer.candidates, answer.proofs or [False] * len(answer.packing)
    packing = sorted(answer.packing, key=min) if settings.method == "auto" else answer.packing
    batches = tuple(
        make_batch(workload, candidates, choices, proved)
        for choices, proved in zip(packing, proofs, strict=True)
    )
    return Plan(
        _shared_out(batches, asked) if asked else batches,
        answer.bound,
        settings,
        workload.device,
        candidates.truncated,
        answer.timed_out,
        answer.shots,
        answer.executions_bound,
    )


def make_batch(
    workload: Workload, candidates: Candidates, choices: Sequence[Choice], proved: bool = False
) -> Batch:
    """The batch that some choices describe."""
    placements, copies = [], Counter[int]()
    for index, option in sorted(choices):
        kind, ranking = candidates.type_of(index), workload.rankings[index]
        here, best, routings = kind.layout(option), ranking.best, workload.routed[index].routings
        if kind.ranking is not ranking:  # a group's: this member has its own qubits and score
            here = ranking.layout(kind.rows[option], ranking.scores(kind.rows[[option]])[0])
        placements.append(
            Placement(
                index,
                workload.names[index],
                here.qubits,
                here.score,
                best.score,
                best.qubits,
                workload.areas[index],
                routings[here.routing],
                workload.device,
                copy=copies[index],
                best_routed=routings[best.routing],
            )
        )
        copies[index] += 1
    return Batch(tuple(placements), proved)


def _shared_out(batches: Sequence[Batch], asked: Sequence[int]) -> tuple[Batch, ...]:
    """The batches, with each placement's share of its circuit's shots.

    Odd shots go by the candidates' order, so that circuits that are together share alike.
    """
    homes: list[list[tuple[tuple[int, ...], int, int]]] = [[] for _ in asked]
    for number, batch in enumerate(batches):
        for p in batch.placements:
            homes[p.index].append((p.qubits, number, p.copy))
    share = {
        (index, *home[1:]): count
        for index, own in enumerate(homes)
        for home, count in zip(sorted(own), shares(asked[index], len(own)), strict=True)
    }
    return tuple(
        replace(
            batch,
            placements=tuple(
                replace(p, shots=share[p.index, number, p.copy]) for p in batch.placements
            ),
        )
        for number, batch in enumerate(batches)
    )
