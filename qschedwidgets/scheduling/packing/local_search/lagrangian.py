"""Lagrangian relaxation of the rule that each batch touches a zone at most once."""

from __future__ import annotations

import numpy as np

from ....base.arrays import Floats
from ...layouts.candidates import Candidates
from ...layouts.zones import as_matrix
from ..params import COST


def multipliers(candidates: Candidates, batches: int, known_cost: float) -> tuple[Floats, float]:
    """A cost for each zone, at which circuits choosing alone use none over `batches` times.

    They come from the subgradient method with Polyak's step length, on a sample of the candidates.

    Args:
        candidates: What the circuits may choose from.
        batches: The number of batches in the plan.
        known_cost: The cost of some valid plan, which the steps aim at.

    Returns:
        The multiplier of each zone, and the dual value, which estimates the least possible cost.
    """
    zones, types = candidates.zones, candidates.types
    samples = [each.spread(max(COST.min_sample, COST.total_sample // len(types))) for each in types]
    masks = np.concatenate([each.masks[kept] for each, kept in zip(types, samples, strict=True)])
    costs = np.concatenate([each.costs[kept] for each, kept in zip(types, samples, strict=True)])
    counts = np.array([len(each.circuits) for each in types])
    sizes = [len(kept) for kept in samples]
    starts = np.cumsum([0, *sizes[:-1]])

    flags = zones.unpack(masks)
    matrix = as_matrix(flags, costs).tocsr()
    lambdas = best_lambdas = np.zeros(len(zones))
    best_value, step_scale = -np.inf, 1.0
    for _ in range(COST.subgradient_steps):
        relaxed_costs = np.round(matrix @ np.append(lambdas, 1), 10)
        least = np.minimum.reduceat(relaxed_costs, starts)
        minimisers = np.flatnonzero(relaxed_costs == np.repeat(least, sizes))
        chosen = flags[minimisers[np.searchsorted(minimisers, starts)]]
        value = float((least * counts).sum() - batches * lambdas.sum())
        if value > best_value:
            best_value, best_lambdas = value, lambdas
        else:
            step_scale *= COST.step_decay
        subgradient = (chosen * counts[:, None]).sum(axis=0) - batches
        subgradient[(lambdas <= 0) & (subgradient < 0)] = 0
        if not subgradient.any() or value >= known_cost:
            break
        step = step_scale * (known_cost - value) / int((subgradient**2).sum())
        lambdas = np.maximum(0, lambdas + step * subgradient)
    return best_lambdas, best_value
