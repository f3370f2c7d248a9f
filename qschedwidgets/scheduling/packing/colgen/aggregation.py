"""Aggregation: merge thousands of packing classes into a few, which keep the masks that they share.

Circuits of one shape have most of their candidates in common, however their gates differ. So we
start from the fewest aggregates that share anything, and keep splitting the one that gains most by
it, as in divisive clustering. Any plan for the aggregates is a plan for the circuits. Candidates
are left out, so a bound for the aggregates is not a bound for the circuits.
"""

from __future__ import annotations

import random
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ....base.arrays import Floats, Ints
from ...layouts.zones import mask_prices
from ..params import AGGREGATION, Effort
from .classes import PackingClasses


@dataclass(frozen=True, eq=False)
class _Aggregate:
    """Some classes, the masks that they share, and the `halves` and `gain` of their best split."""

    classes: Ints
    shared: Ints
    gain: float
    halves: tuple[Ints, ...]


def _merge(classes: Ints, has_mask: sparse.csr_array, demand: Floats, price: Floats) -> _Aggregate:
    """Merge some classes, and find their best split.

    A split separates the classes that have some mask from those that lack it. Each half then
    shares more masks, and gains by the logarithm of how many more. Low-priced ones count most.
    """
    rows, demand = has_mask[classes], demand[classes]
    masks, holders = np.unique(rows.indices, return_counts=True)
    weight = np.exp(np.maximum(price[masks].min() - price[masks], -200))  # It never reaches 0.
    shared = holders == len(classes)
    if shared.all():
        return _Aggregate(classes, masks, 0.0, ())
    tried = np.flatnonzero(~shared)
    order = np.argsort(-np.round(np.log(weight * holders), 9)[tried], kind="stable")
    tried = tried[order[: AGGREGATION.split_masks]]
    has = rows[:, masks[tried]].toarray()
    gain, bits = np.zeros(len(tried)), np.packbits(has, axis=0)
    for half, half_bits in ((has, bits), (~has, np.packbits(~has, axis=0))):
        # Entry [s, m] tells whether everyone in this half of split s has mask m.
        newly_shared = ~(half_bits[:, :, None] & ~bits[:, None, :]).any(axis=0)
        growth = (newly_shared * weight[tried]).sum(axis=1) / weight[shared].sum()
        gain += (half.T * demand).sum(axis=1) * np.log1p(growth)
    side = has[:, np.round(gain, 6).argmax()]
    return _Aggregate(classes, masks[shared], round(gain.max(), 6), (classes[side], classes[~side]))


def aggregate(
    classes: PackingClasses, demand: Floats, prices: Floats, count: int, min_gain: float = 0.0
) -> PackingClasses:
    """Merge classes into `count` aggregates, or up to twice as many if so few cannot share masks.

    Args:
        classes: What is to be merged. It is returned as it is if its classes share too little.
        demand: Each class's circuits or shots.
        prices: The zones' prices, which tell which masks are worth keeping.
        count: The number of aggregates wanted.
        min_gain: Stop short of `count` once the best gain is below this times the total demand.
    """
    masks, has_mask = classes.incidence
    price = mask_prices(masks, prices)
    least = np.minimum.reduceat(price[has_mask.indices], has_mask.indptr[:-1])
    price /= AGGREGATION.softness * np.average(least, weights=demand) or 1
    found, left = list[_Aggregate](), np.arange(len(demand))
    while len(left):
        if len(found) == 2 * count:
            return classes
        rows = has_mask[left]
        has_commonest = rows[:, [np.bincount(rows.indices).argmax()]].toarray().ravel()
        found.append(_merge(left[has_commonest], has_mask, demand, price))
        left = left[~has_commonest]
    while len(found) < count and (split := max(found, key=lambda each: each.gain)).halves:
        if split.gain < min_gain * demand.sum():
            break
        found.remove(split)
        found += [_merge(half, has_mask, demand, price) for half in split.halves]
    number_of = np.empty(len(demand), dtype=int)
    for number, each in enumerate(found):
        number_of[each.classes] = number
    shared = [masks[each.shared] for each in found]
    return PackingClasses(classes.candidates, number_of[classes.of_type], shared)


def without_wasteful_masks(
    classes: PackingClasses, demand: Floats, prices: Floats, effort: Effort, seed: int
) -> tuple[PackingClasses, Floats]:
    """The classes with only their low-priced masks, and the lowest price in each class."""
    priced = [np.round(mask_prices(masks, prices), 9) for masks in classes.masks]
    least = np.array([price.min() for price in priced])
    waste = AGGREGATION.max_waste * np.average(least, weights=demand)
    limit = effort.total_masks // len(classes)
    kept, rng = [], np.random.default_rng(random.Random(seed).getrandbits(32))
    for masks, price in zip(classes.masks, priced, strict=True):
        order = np.argsort(
            price + AGGREGATION.noise * waste * rng.random(len(price)), kind="stable"
        )
        kept.append(masks[order[price[order] <= price.min() + waste][:limit]])
    return replace(classes, masks=kept), least
