"""Column generation from start to end: choose the classes, solve the master, and round it.

The master ignores ties. That is a relaxation, so its bound holds. `enforce_groups` mends its plan.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from itertools import chain

from ....base.arrays import Floats
from ...layouts.candidates import Candidates, Choice, Packing
from .. import narration
from ..bound import round_up
from ..incumbent import Incumbent
from ..narration import Steps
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
    max_masks = COLUMNS.max_masks if demand is None else COLUMNS.max_masks_by_shots
    if len(classes) <= COLUMNS.max_classes and sum(map(len, classes.masks)) <= max_masks:
        master = RestrictedMaster(classes, run)
        master.add_packing([batch for batch in start or () if batch])
        return master, master.solve(classes.total(demand), good_enough)
    effort = THOROUGH if demand is None else QUICK
    classes = aggregate(classes, classes.total(demand), prices, AGGREGATION.count, effort.min_gain)
    if len(classes) > 2 * AGGREGATION.count:
        return None
    totals = classes.total(demand)
    classes, least_prices = without_wasteful_masks(classes, totals, prices, effort, run.seed)
    master = RestrictedMaster(classes, run, effort)
    return master, master.solve_stabilised(totals, least_prices)


def _reaches(goal: int) -> Callable[[Relaxation], bool]:
    """Tells whether a relaxation has come down to a number of batches, or to its own bound."""
    return lambda now: round_up(now.objective) <= max(goal, round_up(now.bound))


def enforce_groups(
    candidates: Candidates, relaxed: Packing, prices: Floats, run: Run
) -> Packing | None:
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
    fixed_option: dict[int, int] = {}
    # For each circuit type and option that a group is fixed on, the same slot as a choice among the
    # fixed candidates. There the group has only one candidate, so its option is 0.
    stand_in: dict[tuple[int, int], Choice] = {}
    for t, type_ in enumerate(candidates.types):
        for first, *_ in type_.groups if type_.tied > 1 else ():
            option = fixed_option[first] = uses[t].most_common(1)[0][0]
            uses[t][option] -= type_.tied
            stand_in[t, option] = first, 0
    if len(stand_in) > COLUMNS.max_classes:
        return None
    fixed = candidates.with_groups_fixed(fixed_option)
    # The relaxed batches are a good start, less the slots that no group was fixed on.
    start = [
        [
            stand_in.get((candidates.type_index[c], option), (c, option))
            for c, option in batch
            if c not in candidates.tied_groups or (candidates.type_index[c], option) in stand_in
        ]
        for batch in relaxed
    ]
    if not (solved := solve_master(fixed, prices, run, _reaches(len(relaxed)), start=start)):
        return None
    master = solved[0]
    chosen = master.integer_solution(master.classes.total(), len(relaxed))
    return candidates.restated(fixed, master.packing(fixed, chosen))


def columns_are_quicker(best: Incumbent) -> bool:
    """Whether a large plan has so many batches to lose that removing them would take longer."""
    if best.circuits <= COLUMNS.small_workload:
        return False
    removals = len(PackingClasses.of(best.candidates)) / COLUMNS.classes_per_removal
    return len(best.packing) - best.stop_at > min(removals, COLUMNS.max_removals)


def generate_columns(best: Incumbent) -> Steps:
    """Raise the bound and lower the number of batches, by column generation."""
    if not best.wants_fewer():
        return

    candidates, prices, run = best.candidates, best.zone_bound.prices, best.run
    if solved := solve_master(candidates, prices, run, _reaches(best.stop_at), start=best.packing):
        master, relaxation = solved
        if round_up(relaxation.bound) > best.bound:
            best.proved_batches = round_up(relaxation.bound)
            yield narration.bound_raised(best, relaxation.bound)
        goal = round_up(relaxation.objective) if master.aggregated else best.stop_at
        if goal < len(best.packing):
            chosen = master.integer_solution(master.classes.total(), goal, COLUMNS.dives)
            found: Packing | None = master.packing(candidates, chosen)
            if found and len(found) < len(best.packing):
                found = enforce_groups(candidates, found, prices, run)
            if found and len(found) < len(best.packing):
                best.packing, best.from_columns = found, True
                yield narration.combined(best)
    best.note_timeout()
