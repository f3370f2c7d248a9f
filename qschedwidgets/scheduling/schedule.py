"""`schedule`: from circuits and a device to a plan."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..base.errors import QSchedError, plural
from ..base.progress import Progress, reporting, silent
from .layouts.candidates import Candidates, Choice, Packing
from .layouts.scoring import CostFunction
from .layouts.workload import Workload, as_circuits, prepare
from .packing.auto import Search, first_fit
from .packing.bound import Bound, at_least, lower_bound, zone_worth
from .packing.clique_cuts import lifted
from .packing.greedy import greedy_batches
from .packing.ilp import ilp_batches
from .packing.shots.demand import TRIES, Demand, burden, shares
from .packing.shots.solve import fewest_executions
from .paper.steps import last
from .plan import Batch, Placement, Plan
from .settings import Settings

_LADDER = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4)
_LOOSE = 1.03  # of the bound on executions: a plan above this is worth a second, slower bound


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


@dataclass(frozen=True)
class _Answer:
    candidates: Candidates
    packing: Packing
    bound: int
    timed_out: bool = False
    proofs: Sequence[bool] = ()
    shots: int | None = None
    executions_bound: int | None = None

    @property
    def burden(self) -> float:
        return burden(self.shots or 1, len(self.packing))


def solve(
    workload: Workload, settings: Settings, progress: Progress = silent, began: float | None = None
) -> Plan:
    """The plan for a prepared workload. Nothing is transpiled or enumerated here."""
    deadline = (time.monotonic() if began is None else began) + settings.time_limit
    asked = settings.asked(len(workload))
    if settings.max_batches is not None:
        answer = _within(workload, settings, settings.max_batches, deadline, progress)
    else:
        candidates = workload.candidates(settings.buffer, settings.epsilon, settings.keep)
        if asked:
            answer = _by_shots(Demand(candidates, asked), settings, deadline, progress)
        else:
            answer = _pack(candidates, settings, deadline, progress)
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
        kind, ranking = candidates.kind(index), workload.rankings[index]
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


def _by_shots(demand: Demand, settings: Settings, deadline: float, progress: Progress) -> _Answer:
    """The fewest executions."""
    candidates = demand.candidates
    bound = lower_bound(candidates, progress, deadline, demand.of_kinds)
    if settings.method == "auto":
        cut, least = fewest_executions(demand, bound, settings.seed, deadline, progress)
        search = Search(demand.cut(cut.shots)[0], settings.seed, None, deadline, progress)
        end, shots = last(search.polished(cut.packing, bound, cut.jammed)), cut.shots
        best = _Answer(candidates, end.packing, 1, end.timed_out, shots=shots)
    else:
        least, tried = bound.load, list[_Answer]()
        for shots, batches in demand.options(zone_worth(candidates, bound))[:TRIES]:
            if not tried or burden(shots, batches) < min(each.burden for each in tried):
                answer = _pack(demand.cut(shots)[0], settings, deadline, progress)
                tried.append(replace(answer, shots=shots))
        best = min(tried, key=lambda each: each.burden)
    assert best.shots
    if best.shots * len(best.packing) > _LOOSE * least and (strict := lifted(candidates)):
        least = max(least, lower_bound(strict, progress, deadline, demand.of_kinds).load)
    owners = demand.cut(best.shots)[1]
    return replace(
        best,
        candidates=candidates,
        packing=[[(owners[chunk], option) for chunk, option in batch] for batch in best.packing],
        bound=max(best.bound, at_least(least / best.shots)),
        executions_bound=at_least(least),
    )


def _pack(
    candidates: Candidates,
    settings: Settings,
    deadline: float,
    progress: Progress,
    enough: int | None = None,
    known: Bound | None = None,
) -> _Answer:
    if settings.method == "auto":
        end = last(Search(candidates, settings.seed, enough, deadline, progress).steps(known))
        return _Answer(candidates, end.packing, end.bound, end.timed_out)
    ilp = settings.method == "ilp"
    bound = lower_bound(
        candidates, progress, (3 * time.monotonic() + deadline) / 4 if ilp else math.inf
    )
    free = candidates
    if candidates.mates:
        free = candidates.untied(first_fit(candidates, bound, settings.seed).packing())
    if ilp:
        packing, proofs, late = ilp_batches(free, bound, deadline, progress)
    else:
        packing, proofs, late, placed = [], [], False, 0
        for batch in greedy_batches(free):
            packing.append(batch)
            progress("Taking cliques", placed := placed + len(batch), len(free.kind_of))
    return _Answer(candidates, candidates.restated(free, packing), bound.batches, late, proofs)


def _within(
    workload: Workload, settings: Settings, most: int, deadline: float, progress: Progress
) -> _Answer:
    """The best plan in so many batches.

    The search weighs all layouts at once, unless everyone can have their best. The paper's methods
    have no such dial, so they get the least epsilon on a ladder that is enough.
    """
    everything, auto = workload.candidates(settings.buffer), settings.method == "auto"
    # A bound that has reached `most` needs refining only if no such plan turns up.
    rough = lower_bound(everything, progress, deadline, against=most - 1)

    def attempts() -> Iterator[tuple[Candidates, Bound | None]]:
        if rough.batches <= most:
            for epsilon in (0.0,) if auto else _LADDER:
                some = workload.candidates(settings.buffer, epsilon)
                if lower_bound(some, progress, deadline, against=most).batches <= most:
                    yield some, None
            yield everything, rough
        if rough.batches > most or (auto and rough.batches == most):
            yield everything, lower_bound(everything, progress, deadline, against=len(workload))

    bound, fewest, late = rough.batches, len(workload), False
    for candidates, prices in attempts():
        answer = _pack(candidates, settings, deadline, progress, most if prices else None, prices)
        bound = max(bound, answer.bound) if prices else bound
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
