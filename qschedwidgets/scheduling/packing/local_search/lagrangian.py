"""What a zone is worth in a plan of so many batches: the Lagrange multipliers of its capacity."""

from __future__ import annotations

import numpy as np

from ....base.arrays import Floats
from ...layouts.candidates import Candidates
from ...layouts.zones import as_matrix

_ROUNDS = 100


def scarcity(candidates: Candidates, batches: int, known_cost: float) -> tuple[Floats, float]:
    """Prices at which the circuits, each choosing for itself, ask for no zone too often.

    They come from subgradient steps towards `known_cost`, the cost of some valid plan. They only
    guide the search, so a sample of the candidates is enough. With them comes about the least
    that a plan could cost.
    """
    zones, kinds = candidates.zones, candidates.types
    kept = [kind.spread(max(20, 20_000 // len(kinds))) for kind in kinds]
    masks = np.concatenate([kind.masks[k] for kind, k in zip(kinds, kept, strict=True)])
    costs = np.concatenate([kind.costs[k] for kind, k in zip(kinds, kept, strict=True)])
    counts = np.array([len(kind.circuits) for kind in kinds])
    sizes = [len(k) for k in kept]
    starts = np.cumsum([0, *sizes[:-1]])

    flags = zones.unpack(masks)
    bill = as_matrix(flags, costs).tocsr()
    prices = best = np.zeros(len(zones))
    best_value, stride = -np.inf, 1.0
    for _ in range(_ROUNDS):
        charges = np.round(bill @ np.append(prices, 1), 10)
        least = np.minimum.reduceat(charges, starts)
        ties = np.flatnonzero(charges == np.repeat(least, sizes))
        chosen = flags[ties[np.searchsorted(ties, starts)]]
        value = float((least * counts).sum() - batches * prices.sum())
        if value > best_value:
            best_value, best = value, prices
        else:
            stride *= 0.93
        excess = (chosen * counts[:, None]).sum(axis=0) - batches
        excess[(prices <= 0) & (excess < 0)] = 0
        if not excess.any() or value >= known_cost:
            break
        step = stride * (known_cost - value) / int((excess**2).sum())
        prices = np.maximum(0, prices + step * excess)
    return best, best_value
