"""Keep a plan's slots where they are, and solve a linear assignment of circuits to them.

A slot is a batch and a mask. A circuit can take it if one of its candidates has exactly that mask,
so the new plan touches the same zones as the old, and is valid however tightly that was packed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from ....base.arrays import Floats, Ints
from ...layouts.candidates import Candidates, Choice, Packing
from ..incumbent import Incumbent
from ..narration import Steps
from ..params import COST
from .cost_reduction import offer

Penalty = Callable[[Ints, Ints], Floats]
"""Given circuits and batches, what each circuit costs more in each of those batches."""


def reassign_slots(best: Incumbent) -> Steps:
    """Exchange circuits among the plan's slots so that the total cost is least."""

    def too_long(circuits: Ints, batches: Ints) -> Floats:
        longest = np.array([best.bill([batch]) for batch in best.packing])
        return np.where(np.asarray(best.seconds)[circuits, None] > longest[batches], np.inf, 0)

    if not best.out_of_time():
        penalty = too_long if best.grouped else None
        yield from offer(best, reassigned(best.candidates, best.packing, penalty))


def reassigned(candidates: Candidates, packing: Packing, penalty: Penalty | None = None) -> Packing:
    """The plan of least cost with the same slots. Untied circuits of one width exchange slots."""
    by_width: dict[int, list[tuple[int, int]]] = {}
    for number, batch in enumerate(packing):
        for position, (circuit, _) in enumerate(batch):
            width = candidates.type_of(circuit).ranking.pool.layouts.shape[1]
            if circuit not in candidates.tied_groups:
                by_width.setdefault(width, []).append((number, position))
    found = [list(batch) for batch in packing]
    for same_width in by_width.values():
        parts = -(-len(same_width) // COST.assignment_size)
        for positions in (same_width[start::parts] for start in range(parts)):
            choices = [packing[b][position] for b, position in positions]
            extra = penalty(np.array(choices)[:, 0], np.array(positions)[:, 0]) if penalty else None
            choices = list(_assign(candidates, choices, extra))
            for (b, position), choice in zip(positions, choices, strict=True):
                found[b][position] = choice
    return found


def _assign(
    candidates: Candidates, choices: Sequence[Choice], extra: Floats | None
) -> Sequence[Choice]:
    """For the slot of each of these choices, the circuit that should have it, and its option."""
    types, row = np.unique([candidates.type_index[c] for c, _ in choices], return_inverse=True)
    if len(types) == 1 and extra is None:
        return choices
    masks = np.array([candidates.type_of(circuit).masks[option] for circuit, option in choices])
    as_bytes = f"V{masks[0].nbytes}"  # Viewed so, a mask is one value that can be sorted.
    distinct, column = np.unique(masks.view(as_bytes).ravel(), return_inverse=True)
    options = np.zeros((len(types), len(distinct)), dtype=int)
    costs = np.full(options.shape, np.inf)
    for number, t in enumerate(types):
        type_ = candidates.types[t]
        offered = np.ascontiguousarray(type_.masks).view(as_bytes).ravel()
        nearest = np.searchsorted(distinct, offered) % len(distinct)
        matching = np.flatnonzero(distinct[nearest] == offered)
        # Candidates are best first, so the first with each mask costs least.
        found, first = np.unique(nearest[matching], return_index=True)
        options[number, found], costs[number, found] = matching[first], type_.costs[matching[first]]
    costs = np.round(costs, 12)[np.ix_(row, column)]
    takers = linear_sum_assignment((costs if extra is None else costs + extra).T)[1]
    return [(choices[i][0], int(options[row[i], m])) for i, m in zip(takers, column, strict=True)]
