"""From candidates to batches: which solver runs for which options."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..base.errors import QSchedError, plural
from ..base.progress import Progress
from .layouts.candidates import Candidates, Packing
from .layouts.workload import Workload
from .packing.auto import Search, first_fit
from .packing.bound import Bound, at_least, lower_bound, zone_worth
from .packing.clique_cuts import lifted
from .packing.greedy import greedy_batches
from .packing.ilp import ilp_batches
from .packing.shots.demand import TRIES, Demand, objective
from .packing.shots.solve import fewest_executions
from .paper.steps import last
from .settings import Settings

_LADDER = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.4)
_LOOSE = 1.03  # of the bound on executions: a plan above this is worth a second, slower bound


@dataclass(frozen=True)
class Solution:
    candidates: Candidates
    packing: Packing
    bound: int
    timed_out: bool = False
    proofs: Sequence[bool] = ()
    shots: int | None = None
    executions_bound: int | None = None

    @property
    def objective(self) -> float:
        return objective(self.shots or 1, len(self.packing))


def choose_batches(
    workload: Workload, settings: Settings, deadline: float, progress: Progress
) -> Solution:
    """Choose each batch's candidates, by the method and for the goal that the settings name."""
    if settings.max_batches is not None:
        return _within(workload, settings, settings.max_batches, deadline, progress)
    candidates = settings.candidates(workload)
    if asked := settings.asked(len(workload)):
        return _by_shots(Demand(candidates, asked), settings, deadline, progress)
    return _pack(candidates, settings, deadline, progress)


def _by_shots(demand: Demand, settings: Settings, deadline: float, progress: Progress) -> Solution:
    """The fewest executions."""
    candidates = demand.candidates
    bound = lower_bound(candidates, progress, deadline, demand.of_kinds)
    if settings.method == "auto":
        cut, least = fewest_executions(demand, bound, settings.seed, deadline, progress)
        search = Search(demand.cut(cut.shots)[0], settings.seed, None, deadline, progress)
        end, shots = last(search.polished(cut.packing, bound, cut.jammed)), cut.shots
        best = Solution(candidates, end.packing, 1, end.timed_out, shots=shots)
    else:
        least, tried = bound.load, list[Solution]()
        for shots, batches in demand.options(zone_worth(candidates, bound))[:TRIES]:
            if not tried or objective(shots, batches) < min(each.objective for each in tried):
                answer = _pack(demand.cut(shots)[0], settings, deadline, progress)
                tried.append(replace(answer, shots=shots))
        best = min(tried, key=lambda each: each.objective)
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
) -> Solution:
    if settings.method == "auto":
        end = last(Search(candidates, settings.seed, enough, deadline, progress).steps(known))
        return Solution(candidates, end.packing, end.bound, end.timed_out)
    ilp = settings.method == "ilp"
    bound = lower_bound(
        candidates, progress, (3 * time.monotonic() + deadline) / 4 if ilp else math.inf
    )
    free = candidates
    if candidates.tied_groups:
        free = candidates.untied(first_fit(candidates, bound, settings.seed).packing())
    if ilp:
        packing, proofs, late = ilp_batches(free, bound, deadline, progress)
    else:
        packing, proofs, late, placed = [], [], False, 0
        for batch in greedy_batches(free):
            packing.append(batch)
            progress("Taking cliques", placed := placed + len(batch), len(free.type_index))
    return Solution(candidates, candidates.restated(free, packing), bound.batches, late, proofs)


def _within(
    workload: Workload, settings: Settings, most: int, deadline: float, progress: Progress
) -> Solution:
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
