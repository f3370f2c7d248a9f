"""Column generation from start to end: choose the classes, solve the master, and round it."""

from __future__ import annotations

from collections.abc import Callable

from ....base.arrays import Floats
from ...layouts.candidates import Candidates, Packing
from .. import narration
from ..bound import round_up
from ..incumbent import Incumbent
from ..narration import NARRATED_CIRCUITS, Steps
from ..params import AGGREGATION, COLUMNS, Run
from .aggregation import aggregate, without_wasteful_masks
from .classes import PackingClasses
from .master import Relaxation, RestrictedMaster


def solve_master(
    candidates: Candidates,
    prices: Floats,
    run: Run,
    good_enough: Callable[[Relaxation], bool],
    demand: Floats | None = None,
    start: Packing | None = None,
) -> tuple[RestrictedMaster, Relaxation] | None:
    """Generate columns for the packing classes as they are, or aggregated if they are too many.

    Args:
        candidates: What the circuits may choose from.
        prices: The zone bound's prices, which guide aggregation.
        run: The seed, the deadline and the progress callback.
        good_enough: Tells when to stop, for classes that are not aggregated.
        demand: The shots of each circuit type. By default, its number of circuits.
        start: Batches to start from, for classes that are not aggregated.

    Returns:
        The master and its relaxation, or None if the classes are many and share too little.
    """
    if candidates.tied_groups:
        return None
    classes = PackingClasses.of(candidates)
    if len(classes) <= COLUMNS.max_classes and sum(map(len, classes.masks)) <= COLUMNS.max_masks:
        master = RestrictedMaster(classes, run)
        master.add_packing(start or [])
        return master, master.solve(classes.total(demand), good_enough)
    classes = aggregate(classes, classes.total(demand), prices, AGGREGATION.count)
    if len(classes) > 2 * AGGREGATION.count:
        return None
    classes, least_prices = without_wasteful_masks(classes, classes.total(demand), prices, run.seed)
    master = RestrictedMaster(classes, run, aggregated=True)
    return master, master.solve_stabilised(classes.total(demand), least_prices)


def columns_are_quicker(best: Incumbent) -> bool:
    """Whether a large plan is so far above its goal that removing batches would take longer."""
    if best.circuits <= NARRATED_CIRCUITS or best.candidates.tied_groups:
        return False
    removals = len(PackingClasses.of(best.candidates)) / COLUMNS.classes_per_removal
    return len(best.packing) - best.goal > min(removals, COLUMNS.max_removals)


def generate_columns(best: Incumbent) -> Steps:
    """Raise the bound and lower the number of batches, by column generation."""
    if not best.wants_fewer():
        return

    def good_enough(relaxation: Relaxation) -> bool:
        return round_up(relaxation.objective) <= max(best.goal, round_up(relaxation.bound))

    candidates, prices = best.candidates, best.zone_bound.prices
    if solved := solve_master(candidates, prices, best.run, good_enough, start=best.packing):
        master, relaxation = solved
        if round_up(relaxation.bound) > best.bound:
            best.proved_batches = round_up(relaxation.bound)
            yield narration.bound_raised(best, relaxation.bound)
        goal = round_up(relaxation.objective) if master.aggregated else best.goal
        if goal < len(best.packing):
            chosen = master.integer_solution(master.classes.total(), goal, COLUMNS.dives)
            if len(found := master.packing(candidates, chosen)) < len(best.packing):
                best.packing, best.from_columns = found, True
                yield narration.combined(best)
    best.out_of_time()
