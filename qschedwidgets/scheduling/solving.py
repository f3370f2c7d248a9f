"""From a workload to batches: which solver runs for which options.

`packing/auto.py` has the default method. The paper's two methods plan one batch at a time, and
this module gives them the same three modes: by batches, within `max_batches`, and by shots.
"""

from __future__ import annotations

import math
import time
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats
from ..base.errors import QSchedError, plural
from ..base.progress import Progress, silent
from .billing import reset_seconds
from .layouts.candidates import Candidates
from .layouts.emit import duration
from .layouts.workload import Workload
from .packing import auto
from .packing.bound import lower_bound
from .packing.greedy import greedy_batches
from .packing.ilp import ilp_batches
from .packing.incumbent import Incumbent, Solution, finish
from .packing.local_search.batch_removal import fix_groups_by_first_fit
from .packing.narration import SearchStep
from .packing.params import PAPER, Run
from .packing.shots.demand import Demand, ShotSplit
from .packing.shots.solve import shot_solution
from .settings import Settings


def choose_batches(
    workload: Workload, settings: Settings, deadline: float, progress: Progress
) -> Solution:
    """Choose each batch's candidates, by the method and in the mode that the settings name.

    Raises:
        QSchedError: If no plan within `max_batches` is found.
    """
    run, method = Run(settings.seed, deadline, progress), settings.method
    candidates = settings.candidates(workload)
    if max_batches := settings.max_batches:
        if method == "auto":
            best_layouts = _at_epsilon(workload, settings, 0.0)
            attempts = auto.within_batches(candidates, best_layouts, max_batches, run)
        else:
            attempts = _paper_within_batches(workload, candidates, settings, max_batches, run)
        return _first_that_fits(attempts, max_batches, workload)
    if asked := settings.asked(len(workload)):
        demand = Demand(candidates, asked)
        if method == "auto":
            return auto.by_shots(demand, billed_seconds(workload), run)
        return _paper_by_shots(demand, method, run)
    if method == "auto":
        return finish(auto.by_batches, Incumbent.start(candidates, run, billed_seconds(workload)))
    return _paper_by_batches(candidates, method, run)


def search_steps(
    workload: Workload, settings: Settings, progress: Progress = silent
) -> tuple[Candidates, tuple[SearchStep, ...]]:
    """The candidates, and each step that `method="auto"` takes to place every circuit once."""
    run = Run(settings.seed, progress=progress)
    best = Incumbent.start(settings.candidates(workload), run, billed_seconds(workload))
    best.max_batches = settings.max_batches
    return best.candidates, tuple(auto.by_batches(best))


def billed_seconds(workload: Workload) -> Floats:
    """What one execution of each circuit is billed, if it runs alone on its best layout."""
    device, lengths, found = workload.device, dict[Hashable, float](), []
    for routed, ranking in zip(workload.routed, workload.rankings, strict=True):
        # Circuits with the same gates and depth are about as long, unless they wait or branch.
        plain = (
            "delay" not in routed.circuit.count_ops() and not routed.circuit.has_control_flow_op()
        )
        if (key := (ranking, routed.area) if plain else routed) not in lengths:
            circuit = routed.routings[ranking.best.routing].circuit
            lengths[key] = duration(circuit, device.target, ranking.best.qubits)
        found.append(lengths[key])
    return np.asarray(np.add(found, device.rep_delay + reset_seconds(device)))


def _at_epsilon(workload: Workload, settings: Settings, epsilon: float) -> Candidates:
    """The candidates with an epsilon in place of `max_batches`."""
    return replace(settings, max_batches=None, epsilon=epsilon).candidates(workload)


def _first_that_fits(
    attempts: Iterable[Solution], max_batches: int, workload: Workload
) -> Solution:
    """The first attempt within `max_batches`, or else an error that says how many are needed."""
    bound, fewest, timed_out = 1, len(workload), False
    for attempt in attempts:
        bound, fewest = max(bound, attempt.bound), min(fewest, len(attempt.packing))
        timed_out = timed_out or attempt.timed_out
        if fewest <= max_batches:
            return replace(attempt, bound=bound, timed_out=timed_out)
    needed = f"{fewest} are needed"
    if fewest > bound:
        needed = f"at least {bound} are needed, and the fewest found is {fewest}"
    verdict = "do not fit" if bound > max_batches else "were not fitted"
    raise QSchedError(
        f"The circuits {verdict} in {plural(max_batches, 'batch')} on {workload.device.name}: "
        f"{needed}. Use max_batches={fewest}, a smaller buffer or a larger device."
    )


def _paper_by_batches(candidates: Candidates, method: str, run: Run) -> Solution:
    """Take the best batch that the method finds, remove its circuits, and repeat."""
    bound_seconds = PAPER.bound_time * run.seconds_left() if method == "ilp" else math.inf
    bound = lower_bound(candidates, replace(run, deadline=time.monotonic() + bound_seconds))
    fixed = fix_groups_by_first_fit(candidates, bound, run.seed)
    if method == "ilp":
        packing, proofs, timed_out = ilp_batches(fixed, bound, run)
    else:
        packing, proofs, timed_out, placed = [], [], False, 0
        for batch in greedy_batches(fixed):
            packing.append(batch)
            run.progress("Taking cliques", placed := placed + len(batch), len(fixed.type_index))
    packing = candidates.restated(fixed, packing)
    return Solution(candidates, packing, bound.batches, timed_out, proofs)


def _paper_within_batches(
    workload: Workload, allowed: Candidates, settings: Settings, max_batches: int, run: Run
) -> Iterator[Solution]:
    """Plans at rising epsilons, and last with every layout that is allowed."""
    bound = lower_bound(allowed, run, stop_above=max_batches - 1).batches
    for epsilon in PAPER.epsilons if bound <= max_batches else ():
        fewer = _at_epsilon(workload, settings, epsilon)
        if lower_bound(fewer, run, stop_above=max_batches).batches <= max_batches:
            yield replace(_paper_by_batches(fewer, settings.method, run), bound=bound)
    solution = _paper_by_batches(allowed, settings.method, run)
    yield replace(solution, bound=max(bound, solution.bound))


def _paper_by_shots(demand: Demand, method: str, run: Run) -> Solution:
    """Pack the chunks of a few shot counts, and keep the plan with the fewest executions."""
    bound, tried = lower_bound(demand.candidates, run, demand.by_type), dict[int, Solution]()

    def pack(shots: int, _: int) -> ShotSplit:
        tried[shots] = _paper_by_batches(demand.chunks(shots), method, run)
        return ShotSplit(shots, tried[shots].packing)

    split = demand.best_split(demand.candidates.least_prices(bound.prices), pack)
    assert split is not None
    return shot_solution(demand, replace(tried[split.shots], shots=split.shots), bound.value, run)
