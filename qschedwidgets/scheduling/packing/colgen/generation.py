"""Column generation from start to end: choose the classes, solve the master, and round it.

The master ignores ties. That is a relaxation, so its bound holds. `with_ties` mends its plan.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from itertools import chain

from ....base.arrays import Floats
from ...layouts.candidates import Candidates, Packing
from .. import narration
from ..bound import round_up
from ..incumbent import Incumbent
from ..narration import NARRATED_CIRCUITS, Steps
from ..params import AGGREGATION, COLUMNS, QUICK, THOROUGH, Run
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
    classes = PackingClasses.of(candidates)
    if len(classes) <= COLUMNS.max_classes and sum(map(len, classes.masks)) <= COLUMNS.max_masks:
        master = RestrictedMaster(classes, run)
        master.add_packing([batch for batch in start or () if batch])
        return master, master.solve(classes.total(demand), good_enough)
    classes = aggregate(classes, classes.total(demand), prices, AGGREGATION.count)
    if len(classes) > 2 * AGGREGATION.count:
        return None
    effort, totals = THOROUGH if demand is None else QUICK, classes.total(demand)
    classes, least_prices = without_wasteful_masks(classes, totals, prices, effort, run.seed)
    master = RestrictedMaster(classes, run, effort)
    return master, master.solve_stabilised(totals, least_prices)


def _reaches(goal: int) -> Callable[[Relaxation], bool]:
    """Tells whether a relaxation has come down to a number of batches, or to its own bound."""
    return lambda now: round_up(now.objective) <= max(goal, round_up(now.bound))


def with_ties(candidates: Candidates, relaxed: Packing, prices: Floats, run: Run) -> Packing | None:
    """A plan that keeps the ties, from one that ignores them.

    Each tied group is fixed on a candidate that the relaxed plan uses often. Its members are then
    ordinary circuits, and the master is solved again, so that the others can make room for them.
    Each fixed candidate is a packing class of its own, so with too many this returns None.
    """
    if not candidates.tied_groups:
        return relaxed
    uses = [Counter[int]() for _ in candidates.types]
    for circuit, option in chain.from_iterable(relaxed):
        uses[candidates.type_index[circuit]][option] += 1
    fixings = []
    for type_, count in zip(candidates.types, uses, strict=True):
        for group in type_.groups if type_.tied > 1 else ():
            option = count.most_common(1)[0][0]
            count[option] -= len(group)
            fixings.append((group[0], option))
    # For each circuit type and option that is fixed, a choice that stands for it in `fixed`.
    fixed_on = {(candidates.type_index[c], option): (c, 0) for c, option in fixings}
    if len(fixed_on) > COLUMNS.max_classes:
        return None
    fixed = candidates.untied([fixings])
    # The relaxed batches are a good start, less the places that no group was fixed on.
    start = [
        [
            fixed_on.get((candidates.type_index[c], option), (c, option))
            for c, option in batch
            if c not in candidates.tied_groups or (candidates.type_index[c], option) in fixed_on
        ]
        for batch in relaxed
    ]
    if not (solved := solve_master(fixed, prices, run, _reaches(len(relaxed)), start=start)):
        return None
    master = solved[0]
    chosen = master.integer_solution(master.classes.total(), len(relaxed))
    return candidates.restated(fixed, master.packing(fixed, chosen))


def columns_are_quicker(best: Incumbent) -> bool:
    """Whether a large plan is so far above its goal that removing batches would take longer."""
    if best.circuits <= NARRATED_CIRCUITS:  # Removal is quick here, and a learner can watch it.
        return False
    removals = len(PackingClasses.of(best.candidates)) / COLUMNS.classes_per_removal
    return len(best.packing) - best.goal > min(removals, COLUMNS.max_removals)


def generate_columns(best: Incumbent) -> Steps:
    """Raise the bound and lower the number of batches, by column generation."""
    if not best.wants_fewer():
        return

    candidates, prices, run = best.candidates, best.zone_bound.prices, best.run
    if solved := solve_master(candidates, prices, run, _reaches(best.goal), start=best.packing):
        master, relaxation = solved
        if round_up(relaxation.bound) > best.bound:
            best.proved_batches = round_up(relaxation.bound)
            yield narration.bound_raised(best, relaxation.bound)
        goal = round_up(relaxation.objective) if master.aggregated else best.goal
        if goal < len(best.packing):
            chosen = master.integer_solution(master.classes.total(), goal, COLUMNS.dives)
            found: Packing | None = master.packing(candidates, chosen)
            if found and len(found) < len(best.packing):
                found = with_ties(candidates, found, prices, run)
            if found and len(found) < len(best.packing):
                best.packing, best.from_columns = found, True
                yield narration.combined(best)
    best.out_of_time()  # This records it if the deadline has cut the work short.
