"""Fewer batches by local search: make a first plan, then remove one batch at a time.

These stages prefer the candidates that keep off scarce zones, by the zone bound's prices. None
looks at cost.
"""

from __future__ import annotations

from functools import partial
from itertools import chain

import numpy as np

from ....base.arrays import Floats
from ...layouts.candidates import Candidates, Packing
from .. import narration
from ..bound import Bound
from ..incumbent import Incumbent, finish
from ..narration import NARRATED_CIRCUITS, NARRATED_MOVES, Steps
from ..params import COLUMNS, REMOVAL, SEARCH
from .state import PROHIBITIVE, SearchState, shortlists


def _scarcity(bound: Bound) -> Floats:
    """The zones' prices, scaled to a mean of 1, and with none at 0."""
    return (1 - REMOVAL.uniform_price) * bound.prices * len(bound.prices) + REMOVAL.uniform_price


def packing_state(candidates: Candidates, bound: Bound, packing: Packing, seed: int) -> SearchState:
    """A local search in which circuits prefer the candidates that keep off scarce zones."""
    prices = candidates.prices(_scarcity(bound))
    lists = shortlists(candidates, prices, REMOVAL.zone_penalty, packing)
    return SearchState(candidates, lists, packing, PROHIBITIVE, seed)


def first_fit(candidates: Candidates, bound: Bound, seed: int) -> SearchState:
    """A valid plan, quickly, in the manner of first-fit decreasing for bin packing.

    A circuit's size is the price of its lowest-priced candidate. Largest first, each takes the best
    qubits that are free, or else opens a batch.
    """
    state = packing_state(candidates, bound, [[]] * bound.batches, seed)
    size = [round(price, 9) for price in candidates.least_prices(_scarcity(bound)).tolist()]
    for circuit in sorted(candidates.type_index, key=lambda c: -size[candidates.type_index[c]]):
        if circuit in state.where:  # It was placed with its tied group.
            continue
        state.place(circuit, len(state.circuits_in) - 1)
        if state.overlaps and circuit in state.tied_groups:
            for _ in state.overlaps:
                state.add_batch()
            state.place(circuit)
        elif state.overlaps:
            state.remove(circuit)
            state.put(circuit, state.add_batch(), int(state.shortlist[circuit].base.argmin()))
    return state


def fix_groups_by_first_fit(candidates: Candidates, bound: Bound, seed: int) -> Candidates:
    """For the paper's methods: each tied group keeps only the candidate that first fit gives it."""
    if not candidates.tied_groups:
        return candidates
    return candidates.with_groups_fixed(dict(chain(*first_fit(candidates, bound, seed).packing())))


def first_fit_decreasing(best: Incumbent) -> None:
    """Give a run its first plan. The deadline never cuts this short."""
    best.state = first_fit(best.candidates, best.zone_bound, best.run.seed)
    best.packing = best.state.packing()


def remove_batches(best: Incumbent, stop_at: int = 1, last_try: bool = False) -> Steps:
    """Remove the emptiest batch and negotiate the overlaps away, until that fails.

    It stops sooner at `best.stop_at` batches, or at `stop_at` if that is more. The `last_try` has
    a much longer budget.
    """
    if not best.wants_fewer():
        return
    state = best.state
    if state is None or best.from_columns or last_try:
        state = packing_state(best.candidates, best.zone_bound, best.packing, best.run.seed)
    state.weight[:] = SEARCH.initial_weight
    scarcity = np.round(1000 * _scarcity(best.zone_bound))  # Whole numbers add up exactly.
    budget = REMOVAL.budget.moves(best.circuits)
    if last_try:
        budget *= REMOVAL.last_try_factor
    else:
        budget *= REMOVAL.max_batches_factor if best.max_batches else 1
        budget //= REMOVAL.after_columns_divisor if best.from_columns else 1
    at_first, narrated = len(best.packing), best.circuits <= NARRATED_CIRCUITS
    while len(best.packing) > stop_at and best.wants_fewer():
        emptiest = int((scarcity @ state.load).argmin())
        if state.lengths is not None:  # Only the shortest batch's circuits fit into all the others.
            emptiest = len(state.circuits_in) - 1
        displaced = state.remove_batch(emptiest)
        for circuit in displaced:
            state.place(circuit)
        if narrated:
            yield narration.removed(best, state, emptiest, displaced)
        start = state.moves
        while narrated and state.overlaps and state.moves < start + NARRATED_MOVES:
            state.negotiate(1, SEARCH.weight_rise)
            yield narration.moved(best, state, state.moves - start)
        decay = REMOVAL.decay * min(1, REMOVAL.decay_batches / len(best.packing)) ** 2
        while True:
            best.run.progress(
                "Removing batches", at_first - len(best.packing), at_first - best.bound
            )
            if state.negotiate(REMOVAL.round_moves, SEARCH.weight_rise):
                break
            state.decay(1 - decay, SEARCH.initial_weight)
            if state.moves > start + budget or best.out_of_time():
                yield narration.gave_up(best, state.moves - start)
                return
        best.packing = state.packing()
        yield narration.resolved(best, state.moves - start)


def remove_batches_again(best: Incumbent) -> Steps:
    """Retry batch removal with a longer budget, for a small workload that is above `stop_at`.

    It comes last because earlier stages often prove that there is no batch to remove. A plan that
    column generation has improved is too full for it.
    """
    small = best.circuits <= COLUMNS.small_workload
    if best.may_retry_removal and small and not best.too_full_to_negotiate:
        before = len(best.packing)
        finish(partial(remove_batches, last_try=True), best)  # Its moves are not shown.
        if len(best.packing) < before:
            yield narration.removed_at_last(best)
