"""A lower bill: keep circuits of like length together.

A shot lasts as long as its batch's longest circuit, so long circuits that are spread over every
batch make every batch long. Two plans with fewer long batches are proposed, by stages that serve
elsewhere too. The assignment keeps the plan's slots, so it works however tight the plan is, but
only among circuits of one width. First fit, from the longest circuit down, works for any widths.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ....base.arrays import Floats
from ...layouts.candidates import Packing
from .. import narration
from ..incumbent import Incumbent, finish
from ..narration import Steps
from ..params import LENGTHS, REMOVAL, SEARCH
from .assignment import reassigned
from .batch_removal import packing_state, remove_batches
from .state import SearchState


def group_by_length(best: Incumbent) -> Steps:
    """Take a plan with a clearly lower bill, if one is found.

    `max_batches` is left alone, as it asks for the least cost.
    """
    if best.seconds is None or best.max_batches:
        return
    before = best.bill(best.packing)
    acceptable = (1 - LENGTHS.min_saving) * before
    if _least_bill(best, best.seconds) > acceptable or best.out_of_time():
        return
    plans = [_by_assignment(best), *_by_first_fit(best, acceptable)]
    allowed = [plan for plan in plans if best.may_add_batches or len(plan) <= len(best.packing)]
    lowest_bill = min(allowed, key=best.bill)
    best.note_timeout()
    if best.bill(lowest_bill) <= acceptable:
        best.packing, best.grouped = lowest_bill, True
        yield narration.grouped_by_length(best, 1 - best.bill(lowest_bill) / before)


def _least_bill(best: Incumbent, seconds: Floats) -> float:
    """No plan with as many batches has a lower bill.

    Every batch lasts as long as the shortest circuit, and one as long as the longest. Also, a batch
    holds zones with a total price of at most 1, so its extra length is at least the sum of its
    circuits' extra lengths times their prices.
    """
    types = list(best.candidates.type_index.values())
    prices, extra = best.candidates.least_prices(best.zone_bound.prices), seconds - seconds.min()
    return float(len(best.packing) * seconds.min() + max(extra.max(), prices[types] @ extra))


def _by_assignment(best: Incumbent) -> Packing:
    """The same slots, with the longest circuits in the batches that are longest already."""
    weights = LENGTHS.assignment_weight * best.lengths / best.lengths.max()
    return reassigned(
        best.candidates,
        best.longest_first(),
        lambda circuits, batches: np.outer(weights[circuits], batches),
    )


def _by_first_fit(best: Incumbent, acceptable: float) -> Iterator[Packing]:
    """First fit from the longest circuit down, and then that plan with batches removed.

    A batch is opened only if negotiation cannot make room, and is as long as the circuit that it
    is opened for. No circuit moves into a batch that is shorter than itself. If that leaves more
    batches than the plan had before, a few more of them may be long, while the bill would still be
    `acceptable`.
    """
    candidates, bound, run, batches = best.candidates, best.zone_bound, best.run, len(best.packing)
    state = packing_state(candidates, bound, [], run.seed)
    state.limit_lengths(best.lengths)
    moves = max(REMOVAL.budget.moves(best.circuits) // batches, LENGTHS.min_moves)
    for done, circuit in enumerate(np.argsort(-best.lengths, kind="stable").tolist()):
        run.progress("Grouping by length", done, best.circuits)
        if best.out_of_time():
            return
        if circuit not in state.where:
            _admit(state, circuit, float(best.lengths[circuit]), moves)
    fewer = replace(best, packing=state.packing(), from_columns=False)
    yield fewer.packing
    for extra in (0,) if best.may_add_batches else LENGTHS.extra_long_batches:
        if extra < batches < len(fewer.packing) and fewer.wants_fewer():
            fewer.state = packing_state(candidates, bound, fewer.longest_first(), run.seed)
            fewer.state.limit_lengths(best.lengths, extra)
            if sum(fewer.state.batch_lengths[:batches]) > acceptable:
                return
            yield finish(partial(remove_batches, stop_at=batches), fewer).packing


def _admit(state: SearchState, circuit: int, length: float, moves: int) -> None:
    """Place a circuit with its tied group, and open batches for any that cannot be fitted in."""
    group = state.tied_groups.get(circuit, (circuit,))
    batches = len(state.circuits_in)
    while len(state.circuits_in) < len(group):
        state.add_batch(length)
    state.place(circuit, len(state.circuits_in) - 1)
    if state.overlaps:
        before = dict(state.where)
        if not state.negotiate(moves, SEARCH.weight_rise):
            for moved in [each for each, was in before.items() if state.where[each] != was]:
                state.remove(moved)
                state.put(moved, *before[moved])
            for member in group:
                if state.where[member][0] in state.overlaps:
                    item = state.remove(member)[1]
                    state.put(member, state.add_batch(length), item)
    if len(state.circuits_in) > batches:
        state.weight[:] = SEARCH.initial_weight
