"""A lower bill: keep circuits of like length together.

A shot lasts as long as its batch's longest circuit, so long circuits that are spread over every
batch make every batch long. Two plans with fewer long batches are proposed, by stages that serve
elsewhere too. The assignment keeps the plan's places, so it works however tight the plan is, but
only among circuits of one width. First fit, from the longest circuit down, works for any widths.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....base.arrays import Floats
from ...layouts.candidates import Packing
from .. import narration
from ..incumbent import Incumbent
from ..narration import Steps
from ..params import LENGTHS, REMOVAL, SEARCH
from .assignment import reassigned
from .batch_removal import packing_state, remove_batches
from .state import SearchState


def group_by_length(best: Incumbent, seconds: Floats, add_batches: bool) -> Steps:
    """Take a plan with a clearly lower bill, if one is found, and keep its batches that short.

    Args:
        best: The plan so far.
        seconds: What one execution of each circuit is billed, if it is its batch's longest.
        add_batches: Whether the plan may have more batches, if they still cost less.
    """
    if best.target_batches or len(best.packing) == 1:
        return
    grouped = replace(best, seconds=seconds)
    before = grouped.bill(best.packing)
    enough = (1 - LENGTHS.min_saving) * before
    if _least_bill(best, seconds) > enough or best.out_of_time():
        return
    plans = [_by_assignment(grouped, seconds), *_longest_first(grouped)]
    allowed = [plan for plan in plans if add_batches or len(plan) <= len(best.packing)]
    cheapest = min(allowed, key=grouped.bill)
    best.out_of_time()
    if grouped.bill(cheapest) <= enough:
        best.seconds, best.packing = seconds, cheapest
        yield narration.grouped_by_length(best, 1 - best.bill(cheapest) / before)


def _least_bill(best: Incumbent, seconds: Floats) -> float:
    """No plan with as many batches has a lower bill.

    Every batch lasts as long as the shortest circuit, and one as long as the longest. Also, a batch
    holds zones with a total price of at most 1, so its extra length is at least the sum of its
    circuits' extra lengths times their prices.
    """
    types = list(best.candidates.type_index.values())
    prices, extra = best.candidates.least_prices(best.zone_bound.prices), seconds - seconds.min()
    return float(len(best.packing) * seconds.min() + max(extra.max(), prices[types] @ extra))


def _by_assignment(best: Incumbent, seconds: Floats) -> Packing:
    """The same places, with the longest circuits in the batches that are longest already."""
    scaled = LENGTHS.assignment_weight * seconds / seconds.max()
    packing = sorted(best.packing, key=lambda batch: -best.bill([batch]))
    return reassigned(best.candidates, packing, lambda circuits, b: np.outer(scaled[circuits], b))


def _longest_first(best: Incumbent) -> Iterator[Packing]:
    """First fit from the longest circuit down, and then what batch removal makes of that.

    A batch is opened only if negotiation cannot make room, and is as long as the circuit that it
    is opened for. No circuit ever moves into a batch that is shorter than itself.
    """
    state = packing_state(best.candidates, best.zone_bound, [], best.run.seed)
    state.lengths = lengths = best.lengths()
    budget = REMOVAL.budget.moves(best.circuits) // len(best.packing)
    for done, circuit in enumerate(np.argsort(-lengths, kind="stable").tolist()):
        best.run.progress("Grouping by length", done, len(lengths))
        if best.out_of_time():
            return
        if circuit not in state.where:
            _admit(state, circuit, float(lengths[circuit]), max(budget, LENGTHS.min_moves))
    fewer = replace(best, packing=state.packing(), state=state, from_columns=False)
    fewer.proved_batches = len(best.packing)  # There is no need to go below that.
    yield fewer.packing
    yield from (step.packing for step in remove_batches(fewer) if step.line == 3)


def _admit(state: SearchState, circuit: int, length: float, moves: int) -> None:
    """Place a circuit with its tied group, and open batches for any that cannot be fitted in."""
    group = state.tied_groups.get(circuit, (circuit,))
    batches = len(state.members)
    while len(state.members) < len(group):
        state.add_batch(length)
    state.place(circuit, len(state.members) - 1)
    if state.overlaps:
        before = dict(state.where)
        if not state.negotiate(moves, SEARCH.weight_rise):
            for moved in [each for each, place in before.items() if state.where[each] != place]:
                state.remove(moved)
                state.put(moved, *before[moved])
            for member in group:
                if state.where[member][0] in state.overlaps:
                    item = state.remove(member)[1]
                    state.put(member, state.add_batch(length), item)
    if len(state.members) > batches:
        state.weight[:] = SEARCH.initial_weight
