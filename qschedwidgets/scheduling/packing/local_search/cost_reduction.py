"""A lower cost by local search, with no more batches.

Both stages take the `gap`: the plan's cost above that of giving every circuit its best candidate.
It sets the scale on which costs are turned into whole-number penalties.
"""

from __future__ import annotations

from collections.abc import Sequence

from ....base.arrays import Floats
from ...layouts.candidates import Packing
from .. import narration
from ..incumbent import Incumbent
from ..narration import Steps
from ..params import COST, SEARCH
from .lagrangian import multipliers
from .state import SearchState, shortlists

_RESOLUTION = 1e6  # A descent tells costs apart to one part in this many of a circuit's mean gap.


def offer(best: Incumbent, packing: Packing) -> Steps:
    """Take a valid plan if it is better, and does not undo the grouping by length.

    Within `max_batches`, only its cost counts.
    """
    before, (batches, cost) = best.cost, best.candidates.quality(packing)
    saved = 0 if best.max_batches else len(best.packing) - batches
    better = saved > 0 or (saved == 0 and cost < before)
    if better and not (best.grouped and best.bill(packing) > best.bill(best.packing)):
        best.packing = packing
        yield narration.cost_lowered(best, before)


def _state(best: Incumbent, penalties: Sequence[Floats], scale: float) -> SearchState:
    """A local search that starts from the plan, with any spare batches open and empty."""
    start = best.longest_first() if best.grouped else best.packing
    start = start + [[]] * (best.usable_batches - len(start))
    lists = shortlists(best.candidates, penalties, scale, start)
    state = SearchState(best.candidates, lists, start, SEARCH.initial_weight, best.run.seed)
    if best.grouped:
        state.limit_lengths(best.lengths)
    return state


def negotiate_cost(best: Incumbent, gap: float) -> Steps:
    """Iterated local search: move circuits to good qubits even if they overlap, then negotiate.

    A candidate's base penalty is its cost plus the Lagrange multipliers of its zones, so circuits
    that gain little from the best qubits leave them to those that gain much. Each round that ends
    without overlaps offers its plan.
    """
    if best.too_full_to_negotiate or best.out_of_time():
        return
    candidates, circuits = best.candidates, best.circuits
    by_zone, cost_bound = multipliers(candidates, best.usable_batches, best.cost)
    by_candidate = zip(candidates.types, candidates.prices(by_zone), strict=True)
    penalties = [type_.costs + multiplier_sums for type_, multiplier_sums in by_candidate]
    # Estimate the part of the gap that no plan can avoid. Costs are scaled so that its mean for
    # one circuit equals `typical_loss`.
    unavoidable = max(gap - (best.cost - cost_bound), COST.min_loss * gap)
    state = _state(best, penalties, COST.typical_loss * circuits / unavoidable)
    budget, rounds, stale_rounds = COST.budget.moves(circuits), 0, 0
    doubling_moves = COST.doubling_moves + COST.doubling_moves_per_circuit * circuits

    def within_budget() -> bool:
        best.run.progress("Lowering the cost", min(state.moves, budget), budget)
        overrun = COST.overrun[rounds] if rounds < len(COST.overrun) else 0
        limit = budget + min(budget, COST.max_overrun) * overrun
        return state.moves < limit and not best.out_of_time()

    while within_budget() and stale_rounds < COST.stale_rounds:
        before, shuffled = best.cost, sorted(state.where, key=lambda _: state.random())
        for circuit in shuffled[::2] if rounds else shuffled:  # Later rounds disturb only half.
            state.move(circuit)
        start, rise = state.moves, SEARCH.weight_rise
        while not state.negotiate(COST.round_moves, rise):
            doublings = (state.moves - start) // doubling_moves
            if not within_budget() or doublings > COST.max_doublings:
                return
            rise = SEARCH.weight_rise << doublings
        yield from offer(best, state.packing())
        short = state.moves < start + COST.round_moves
        stale = short and before - best.cost < COST.stale_gain * gap
        rounds, stale_rounds = rounds + 1, stale_rounds + 1 if stale else 0
        state.decay(COST.weight_kept, 1)  # Cells that nobody wants become nearly free to share.


def descend(best: Incumbent, gap: float) -> Steps:
    """Move each circuit to its candidate of least cost that overlaps nothing."""
    if not best.out_of_time():
        costs = [type_.costs for type_ in best.candidates.types]
        state = _state(best, costs, _RESOLUTION * best.circuits / gap)
        state.descend()
        yield from offer(best, state.packing())
