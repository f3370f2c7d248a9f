"""Keep a plan's footprints where they are, and give each to the circuit that gains most by it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...layouts.candidates import Candidates, Choice, Packing

_AT_ONCE = 600  # circuits in one assignment, whose time grows as their cube


def reseated(candidates: Candidates, packing: Packing) -> Packing:
    """A plan that touches the same zones, and costs no more. It knows nothing of ties."""
    by_width: dict[int, list[tuple[int, int]]] = {}
    for number, batch in enumerate(packing):
        for position, (circuit, _) in enumerate(batch):
            width = candidates.type_of(circuit).ranking.pool.layouts.shape[1]
            by_width.setdefault(width, []).append((number, position))
    found = [list(batch) for batch in packing]
    for alike in by_width.values():
        parts = -(-len(alike) // _AT_ONCE)
        for seats in (alike[start::parts] for start in range(parts)):
            choices = _assigned(candidates, [packing[b][position] for b, position in seats])
            for (b, position), choice in zip(seats, choices, strict=True):
                found[b][position] = choice
    return found


def _assigned(candidates: Candidates, choices: Sequence[Choice]) -> Sequence[Choice]:
    """For the footprint of each of these choices, the circuit that should have it."""
    kinds, row = np.unique([candidates.type_index[c] for c, _ in choices], return_inverse=True)
    if len(kinds) == 1:
        return choices
    masks = np.array([candidates.type_of(circuit).masks[option] for circuit, option in choices])
    whole = f"V{masks[0].nbytes}"
    seats, column = np.unique(masks.view(whole).ravel(), return_inverse=True)
    options = np.zeros((len(kinds), len(seats)), dtype=int)
    costs = np.full(options.shape, np.inf)
    for number, k in enumerate(kinds):
        kind = candidates.types[k]
        own = np.ascontiguousarray(kind.masks).view(whole).ravel()
        seat = np.searchsorted(seats, own) % len(seats)
        fitting = np.flatnonzero(seats[seat] == own)
        seat, best = np.unique(seat[fitting], return_index=True)  # candidates are best first
        options[number, seat], costs[number, seat] = fitting[best], kind.costs[fitting[best]]
    takers = linear_sum_assignment(np.round(costs, 12)[np.ix_(row, column)].T)[1]
    return [(choices[t][0], int(options[row[t], s])) for t, s in zip(takers, column, strict=True)]
