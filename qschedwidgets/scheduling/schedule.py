"""`schedule`: from circuits and a device to a plan."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..base.errors import QSchedError, plural
from ..base.progress import Progress, reporting, silent
from .layouts.candidates import Candidates, Choice, Packing
from .layouts.scoring import CostFunction
from .layouts.workload import Workload, prepare
from .packing.bound import lower_bound
from .packing.greedy import greedy_batches
from .packing.ilp import ilp_batches
from .packing.search import Search
from .plan import Batch, Placement, Plan
from .settings import Settings
from .stages.steps import last

_LADDER = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4, None)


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
    cost_function: CostFunction | None = None,
    progress: Progress | bool | None = None,
) -> Plan:
    """Pack circuits into batches that each run as one job.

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
        cost_function: Scores layouts, as in mapomatic, in place of the error rates.
        progress: True or False for a progress bar, or a function of (stage, done, total).
    """
    began = time.monotonic()
    settings = Settings(buffer, epsilon, keep, max_batches, method, seed, time_limit, optimize)
    with reporting(progress) as report:
        workload = prepare(circuits, device, seed, cost_function, report, optimize)
        return solve(workload, settings, report, began)


@dataclass(frozen=True)
class _Answer:
    candidates: Candidates
    packing: Packing
    bound: int
    timed_out: bool = False
    proofs: Sequence[bool] = ()


def solve(
    workload: Workload, settings: Settings, progress: Progress = silent, began: float | None = None
) -> Plan:
    """The plan for a prepared workload. Nothing is transpiled or enumerated here."""
    deadline = (time.monotonic() if began is None else began) + settings.time_limit
    if settings.max_batches is None:
        candidates = workload.candidates(settings.buffer, settings.epsilon, settings.keep)
        answer = _pack(candidates, settings, deadline, progress)
    else:
        answer = _within(workload, settings, settings.max_batches, deadline, progress)
    candidates, proofs = answer.candidates, answer.proofs or [False] * len(answer.packing)
    packing = sorted(answer.packing, key=min) if settings.method == "auto" else answer.packing
    batches = tuple(
        make_batch(workload, candidates, choices, proved)
        for choices, proved in zip(packing, proofs, strict=True)
    )
    truncated = candidates.truncated
    return Plan(batches, answer.bound, settings, workload.device, truncated, answer.timed_out)


def make_batch(
    workload: Workload, candidates: Candidates, choices: Sequence[Choice], proved: bool = False
) -> Batch:
    """The batch that some choices describe."""
    placements = []
    for index, option in sorted(choices):
        kind = candidates.kind(index)
        here, best = kind.layout(option), kind.ranking.best
        placements.append(
            Placement(
                index,
                workload.names[index],
                here.qubits,
                here.score,
                best.score,
                best.qubits,
                kind.area,
                workload.routed[index],
                workload.device,
            )
        )
    return Batch(tuple(placements), proved)


def _pack(
    candidates: Candidates,
    settings: Settings,
    deadline: float,
    progress: Progress,
    enough: int | None = None,
) -> _Answer:
    if settings.method == "auto":
        end = last(Search(candidates, settings.seed, enough, deadline, progress).steps())
        return _Answer(candidates, end.packing, end.bound, end.timed_out)
    if settings.method == "ilp":
        bound = lower_bound(candidates, progress, (3 * time.monotonic() + deadline) / 4)
        packing, proofs, late = ilp_batches(candidates, bound, deadline, progress)
        return _Answer(candidates, packing, bound.batches, late, proofs)
    packing, placed = [], 0
    for batch in greedy_batches(candidates):
        packing.append(batch)
        progress("Taking cliques", placed := placed + len(batch), len(candidates.kind_of))
    return _Answer(candidates, packing, lower_bound(candidates, progress).batches)


def _within(
    workload: Workload, settings: Settings, most: int, deadline: float, progress: Progress
) -> _Answer:
    """The best plan in so many batches.

    The search weighs all layouts at once, unless everyone can have their best. The paper's methods
    have no such dial, so they get the least epsilon on a ladder that is enough.
    """
    everything = workload.candidates(settings.buffer)
    bound = lower_bound(everything, progress, deadline).batches
    auto = settings.method == "auto"
    fewest, late = len(workload), False
    for epsilon in (None,) if bound > most else (0.0, None) if auto else _LADDER:
        candidates = everything
        if epsilon is not None:
            candidates = workload.candidates(settings.buffer, epsilon)
            if lower_bound(candidates, progress, deadline).batches > most:
                continue
        enough = most if epsilon is None else None
        answer = _pack(candidates, settings, deadline, progress, enough)
        bound = max(bound, answer.bound) if epsilon is None else bound
        fewest, late = min(fewest, len(answer.packing)), late or answer.timed_out
        if fewest <= most:
            return replace(answer, bound=bound, timed_out=late)
    needed = f"{fewest} are needed"
    if fewest > bound:
        needed = f"at least {bound} are needed, and the fewest found is {fewest}"
    verdict = "do not fit" if bound > most else "were not fitted"
    raise QSchedError(
        f"The circuits {verdict} in {plural(most, 'batch')} on {workload.device.name}: {needed}. "
        f"Use max_batches={fewest}, a smaller buffer or a larger device."
    )
