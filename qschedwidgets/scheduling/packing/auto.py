"""What `method="auto"` does, in order. The terms are in `scheduling/__init__.py`.

`solving.choose_batches` calls one of the first three functions. Each stage improves `best`, the
best plan so far, and yields steps for a learner to watch. First fit always runs, so there is always
a valid plan. Every later stage does nothing if it cannot help, or once the deadline has passed.

Cost cannot tell apart the layouts of a very deep circuit, so `schedule.best_free_for_deep` gives
such circuits their best free layout afterwards.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...base.arrays import Floats
from ..layouts.candidates import Candidates
from . import narration
from .bound import lower_bound
from .branch_and_bound import branch_on_batches, branch_on_cost
from .colgen.generation import columns_are_quicker, generate_columns
from .greedy import compare_with_greedy
from .incumbent import Incumbent, Solution, finish
from .local_search.assignment import reassign_slots
from .local_search.batch_removal import first_fit_decreasing, remove_batches, remove_batches_again
from .local_search.cost_reduction import descend, negotiate_cost
from .local_search.length_grouping import group_by_length
from .narration import Steps
from .params import Run
from .shots.demand import Demand
from .shots.solve import chunk_incumbent, shot_solution, split_by_columns, split_by_search


def by_batches(best: Incumbent) -> Steps:
    """The default: the fewest batches, and then the least cost."""
    yield narration.bounded(best)  # `best` starts with a lower bound, from a linear program.
    yield from reduce_batches(best)
    yield from compare_with_greedy(best)  # Take the paper's greedy plan if that is better.
    yield from reduce_cost_and_bill(best)


def within_batches(
    allowed: Candidates, best_layouts: Candidates, max_batches: int, run: Run
) -> Iterator[Solution]:
    """With `max_batches`: up to three plans, of which the caller takes the first that fits."""
    quick = lower_bound(allowed, run, stop_above=max_batches - 1)  # Is there a batch to spare?
    if quick.batches <= max_batches:
        # 1. Every circuit on its best layout, if the bound for those layouts permits it.
        if lower_bound(best_layouts, run, stop_above=max_batches).batches <= max_batches:
            on_best = replace(Incumbent.start(best_layouts, run), may_retry_removal=False)
            yield replace(finish(by_batches, on_best), bound=quick.batches)
        # 2. Any allowed layout. Batches are removed only down to `max_batches`.
        yield finish(by_batches, Incumbent(allowed, quick, run, max_batches))
    if quick.batches >= max_batches:
        # 3. The same, guided by better prices. If nothing fits, the error quotes this plan.
        refined = lower_bound(allowed, run, stop_above=math.inf)
        yield finish(by_batches, Incumbent(allowed, refined, run, max_batches))


def by_shots(demand: Demand, seconds: Floats, run: Run) -> Solution:
    """With `shots`: few executions. Circuits are cut into chunks, which all run one shot count."""
    bound = lower_bound(demand.candidates, run, demand.by_type)
    # Choose the shot count and pack its chunks by column generation.
    split, min_executions = split_by_columns(demand, bound, run)
    if split is None or not split.skip_local_search:
        # That failed or ended far above the bound, so try first fit and batch removal too.
        split = split_by_search(demand, bound, run, partial(reduce_batches, columns=False), split)
    best = chunk_incumbent(demand, split, bound, seconds, run)
    solution = replace(finish(reduce_cost_and_bill, best), shots=split.shots)
    return shot_solution(demand, solution, min_executions, run)  # Clique cuts may raise the bound.


def reduce_batches(best: Incumbent, columns: bool = True) -> Steps:
    """Make a first plan, and take batches away until it meets the bound or `max_batches`."""
    first_fit_decreasing(best)  # Place the circuits that need the scarcest zones first.
    columns_first = columns and columns_are_quicker(best)
    yield narration.first_fitted(best, columns_first)
    if columns_first:
        yield from generate_columns(best)  # Solve it as a cutting-stock problem.
    yield from remove_batches(best)  # Empty one batch at a time, and resolve the overlaps.
    yield from branch_on_batches(best)  # If it is small, find one batch fewer or rule that out.
    if columns and not columns_first:
        yield from generate_columns(best)
        yield from remove_batches_again(best)  # If it is small, retry with many more moves.


def reduce_cost_and_bill(best: Incumbent) -> Steps:
    """Lower the cost, which is error, and the bill too if the circuits differ much in length."""
    yield from reduce_cost(best)
    yield from group_by_length(best)  # Put long circuits together, if that saves enough money.
    if best.grouped:
        yield from reduce_cost(best)  # This time, no batch may get longer.
    yield narration.ended(best)


def reduce_cost(best: Incumbent) -> Steps:
    """Move circuits to better qubits, without adding to the batches."""
    if best.can_lower_cost():
        gap = best.gap
        yield from negotiate_cost(best, gap)  # Let circuits compete for the best qubits.
        yield from reassign_slots(best)  # Exchange circuits among the slots, for the least cost.
        yield from descend(best, gap)  # Move each circuit to the best qubits that are free.
        yield from branch_on_cost(best)  # If it is small, search for the least cost.
