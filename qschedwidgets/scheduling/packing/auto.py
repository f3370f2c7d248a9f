"""What `method="auto"` does, in order. The terms are in `scheduling/__init__.py`.

Each stage improves `best`, the best plan so far, and yields steps for a learner to watch. A stage
does nothing if it cannot help, or once the deadline has passed, so there is always a valid plan.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...base.arrays import Floats
from ..layouts.candidates import Candidates
from . import narration
from .bound import lower_bound
from .branch_and_bound import branch_on_batches, branch_on_cost
from .colgen.generation import columns_are_quicker, generate_columns
from .greedy import compare_with_greedy
from .incumbent import Incumbent, Solution, finish
from .local_search.assignment import reassign_places
from .local_search.batch_removal import first_fit_decreasing, remove_batches
from .local_search.cost_reduction import descend, negotiate_cost
from .local_search.length_grouping import group_by_length
from .narration import Steps
from .params import Run
from .shots.demand import Demand
from .shots.solve import chunk_incumbent, shot_solution, split_by_columns, split_by_search


def by_batches(best: Incumbent) -> Steps:
    """The default goal: the fewest batches, and then the least cost."""
    yield narration.bounded(best)  # `best` starts with a lower bound, from a linear program.
    yield from fewest_batches(best)
    yield from compare_with_greedy(best)  # Take the paper's greedy plan if that is better.
    yield from least_cost(best)


def fewest_batches(best: Incumbent, columns: bool = True) -> Steps:
    """Make a first plan, and take batches away until it meets the bound or the target."""
    first_fit_decreasing(best)  # Place the circuits that need the scarcest zones first.
    columns_first = columns and columns_are_quicker(best)
    yield narration.first_fitted(best, columns_first)
    if columns_first:
        yield from generate_columns(best)  # Solve it as a cutting-stock problem.
    yield from remove_batches(best)  # Empty one batch at a time, and resolve the overlaps.
    yield from branch_on_batches(best)  # If it is small, find one batch fewer or rule that out.
    if columns and not columns_first:
        yield from generate_columns(best)


def least_cost(best: Incumbent) -> Steps:
    """Lower the cost, and the bill too if the circuits differ much in length."""
    yield from lower_cost(best)
    yield from group_by_length(best)  # Put long circuits together, if that saves enough money.
    if best.grouped:
        yield from lower_cost(best)  # This time, no batch may get longer.
    yield narration.ended(best)


def lower_cost(best: Incumbent) -> Steps:
    """Move circuits to better qubits, without adding to the batches."""
    if gap := best.cost_gap():
        yield from negotiate_cost(best, gap)  # Let circuits compete for the best qubits.
        yield from reassign_places(best)  # Give each place to the circuit that gains most by it.
        yield from descend(best, gap)  # Move each circuit to the best place that is free.
        yield from branch_on_cost(best)  # If it is small, search for the least cost.


def within_batches(
    allowed: Candidates, best_only: Candidates, max_batches: int, run: Run
) -> Iterator[Solution]:
    """With `max_batches`: the least cost in so many. The caller takes the first plan that fits."""
    rough = lower_bound(allowed, run, against=max_batches - 1)
    if rough.batches <= max_batches:
        # Try giving every circuit its best layout. Then try all layouts, stopping at the target.
        if lower_bound(best_only, run, against=max_batches).batches <= max_batches:
            yield replace(finish(by_batches, Incumbent.start(best_only, run)), bound=rough.batches)
        yield finish(by_batches, Incumbent(allowed, rough, run, max_batches))
    if rough.batches >= max_batches:
        # The fit is tight or impossible. Refine the bound, whose prices guide the search.
        refined = lower_bound(allowed, run, against=len(allowed.type_index))
        yield finish(by_batches, Incumbent(allowed, refined, run, max_batches))


def by_shots(demand: Demand, seconds: Floats, run: Run) -> Solution:
    """With `shots`: the fewest executions. Circuits are cut into chunks of one shot count."""
    bound = lower_bound(demand.candidates, run, demand.by_type)
    # Choose the shot count and pack its chunks: by column generation, or else as circuits are.
    split, min_executions = split_by_columns(demand, bound, run)
    if split is None or not split.final:
        split = split_by_search(demand, bound, run, lambda best: fewest_batches(best, False), split)
    best = chunk_incumbent(demand, split, bound, seconds, run)
    solution = replace(finish(least_cost, best), shots=split.shots)
    return shot_solution(demand, solution, min_executions, run)  # Clique cuts may raise the bound.
