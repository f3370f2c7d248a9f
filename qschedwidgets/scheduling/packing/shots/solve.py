"""The stages of a plan by shots: choose the shot count, pack its chunks, and bound the result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....base.arrays import Floats
from ..bound import Bound, lower_bound, round_up
from ..clique_cuts import with_clique_cuts
from ..colgen.generation import enforce_groups, solve_master
from ..colgen.master import Relaxation
from ..incumbent import Incumbent, Solution, finish
from ..narration import Steps
from ..params import SHOTS, Run
from .demand import Demand, ShotSplit


def split_by_columns(demand: Demand, bound: Bound, run: Run) -> tuple[ShotSplit | None, float]:
    """Solve the master problem with shots as its demand, and round it at a few shot counts.

    Args:
        demand: The shots that are asked for.
        bound: The zone bound for that demand.
        run: The seed, the deadline and the progress callback.

    Returns:
        The best split, or None if column generation does not suit the workload, and a lower bound
        on executions.
    """

    def good_enough(relaxation: Relaxation) -> bool:
        return max(relaxation.bound, bound.value) >= SHOTS.accuracy * relaxation.objective

    solved = solve_master(demand.candidates, bound.prices, run, good_enough, demand.by_type)
    if solved is None:
        return None, bound.value
    master, relaxation = solved
    classes, min_executions = master.classes, max(bound.value, relaxation.bound)
    sizes = demand.candidates.least_prices(bound.prices)
    if relaxation.bound >= bound.value:
        sizes = relaxation.duals[classes.of_type]

    def pack(shots: int, batches: int) -> ShotSplit | None:
        chosen = master.integer_solution(classes.total(demand.chunks_by_type(shots)), batches)
        slots = np.bincount([class_ for column in chosen for class_, _ in column])
        # Spare slots can hold more chunks, which lets every batch run fewer shots.
        shots = demand.lowest_count(
            shots, lambda count: all(classes.total(demand.chunks_by_type(count)) <= slots)
        )
        chunks = demand.chunks(shots)
        packing = enforce_groups(chunks, master.packing(chunks, chosen), bound.prices, run)
        return ShotSplit(shots, packing) if packing else None

    # The sizes add up to the lower bound. Scale them to what the known columns achieve.
    sizes = sizes * relaxation.objective / min_executions
    slow = master.aggregated and len(classes) > SHOTS.many_aggregates
    split = demand.best_split(sizes, pack, try_only_best=slow)
    if split is None:
        return None, min_executions
    exact = not master.aggregated and not demand.candidates.tied_groups
    good = exact or split.shots * len(split.packing) <= SHOTS.good_ratio * min_executions
    full = master.aggregated and relaxation.objective > SHOTS.full_ratio * bound.value
    return replace(split, skip_local_search=good, full=full), min_executions


def split_by_search(
    demand: Demand,
    bound: Bound,
    run: Run,
    stages: Callable[[Incumbent], Steps],
    known: ShotSplit | None,
) -> ShotSplit:
    """Pack the chunks of a few shot counts with `stages`. Returns the best split, or `known`."""

    def pack(shots: int, _: int) -> ShotSplit:
        return ShotSplit(shots, finish(stages, Incumbent.start(demand.chunks(shots), run)).packing)

    # Where column generation found the batches hard to fill, the search gets only one try.
    sizes, one_try = demand.candidates.least_prices(bound.prices), bool(known and known.full)
    split = demand.best_split(sizes, pack, known, try_only_best=one_try)
    assert split is not None
    return split


def chunk_incumbent(
    demand: Demand, split: ShotSplit, bound: Bound, seconds: Floats, run: Run
) -> Incumbent:
    """A split's chunks and their plan, for the stages that know only circuits and batches."""
    return Incumbent(
        demand.chunks(split.shots),
        replace(bound, value=bound.value / split.shots),
        run,
        packing=split.packing,
        known_full=split.full,
        seconds=seconds[demand.owners(split.shots)],
        may_add_batches=True,
    )


def shot_solution(demand: Demand, of_chunks: Solution, min_executions: float, run: Run) -> Solution:
    """Turn a solution for the chunks into one for the circuits, with its bound on executions."""
    assert of_chunks.shots
    shots, packing, owners = of_chunks.shots, of_chunks.packing, demand.owners(of_chunks.shots)
    loose = shots * len(packing) > SHOTS.cuts_ratio * min_executions
    if loose and (with_cuts := with_clique_cuts(demand.candidates)):
        min_executions = max(min_executions, lower_bound(with_cuts, run, demand.by_type).value)
    return replace(
        of_chunks,
        candidates=demand.candidates,
        packing=[[(owners[chunk], option) for chunk, option in batch] for batch in packing],
        bound=max(of_chunks.bound, round_up(min_executions / shots)),
        executions_bound=round_up(min_executions),
    )
