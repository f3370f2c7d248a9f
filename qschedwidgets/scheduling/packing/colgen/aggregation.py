"""Thousands of sorts as a few families, each of which keeps the footprints that its members share.

Circuits of one shape have most of their candidates in common, however their gates differ. So we
start from the fewest families that share anything, and keep splitting the one that has lost most.
Any plan for the families is a plan for the circuits.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ....base.arrays import Floats, Ints
from ...layouts.zones import pay
from .classes import Sorts

# A footprint that pays this share of a mean circuit's price more than another counts 1/e as much.
# Much less, and a family clings to one footprint; much more, and it keeps those that no plan uses.
_SOFTNESS = 0.03
_TRIED = 200  # footprints to split a family by: the work grows as their square


@dataclass(frozen=True, eq=False)
class _Family:
    """Some sorts, their `shared` footprints, and the best way to split them."""

    sorts: Ints
    shared: Ints
    gain: float
    halves: tuple[Ints, ...]


def _family(sorts: Ints, offered: sparse.csr_array, demand: Floats, paid: Floats) -> _Family:
    """A split parts those who have some footprint from the rest. Each half then shares more."""
    own, demand = offered[sorts], demand[sorts]
    seen, holders = np.unique(own.indices, return_counts=True)
    appeal = np.exp(np.maximum(paid[seen].min() - paid[seen], -200))  # never quite 0
    everyone = holders == len(sorts)
    if everyone.all():
        return _Family(sorts, seen, 0.0, ())
    some = np.flatnonzero(~everyone)
    some = some[np.argsort(-np.round(np.log(appeal * holders), 9)[some], kind="stable")[:_TRIED]]
    has = own[:, seen[some]].toarray()
    gain, bits = np.zeros(len(some)), np.packbits(has, axis=0)
    for half, own_bits in ((has, bits), (~has, np.packbits(~has, axis=0))):
        gained = ~(own_bits[:, :, None] & ~bits[:, None, :]).any(axis=0)  # by split, by footprint
        more = (gained * appeal[some]).sum(axis=1) / appeal[everyone].sum()
        gain += (half.T * demand).sum(axis=1) * np.log1p(more)
    split = has[:, np.round(gain, 6).argmax()]
    return _Family(sorts, seen[everyone], round(gain.max(), 6), (sorts[split], sorts[~split]))


def families(sorts: Sorts, demand: Floats, prices: Floats, count: int) -> Sorts:
    """`count` families, or more if so few cannot share. `prices` tell which footprints matter."""
    masks, offered = sorts.footprints
    paid = pay(masks, prices)
    least = np.minimum.reduceat(paid[offered.indices], offered.indptr[:-1])
    paid /= _SOFTNESS * np.average(least, weights=demand) or 1
    found, left = list[_Family](), np.arange(len(demand))
    while len(left):
        if len(found) == 2 * count:  # these circuits have little in common
            return sorts
        own = offered[left]
        has = own[:, [np.bincount(own.indices).argmax()]].toarray().ravel()
        found.append(_family(left[has], offered, demand, paid))
        left = left[~has]
    while len(found) < count and (worst := max(found, key=lambda each: each.gain)).halves:
        found.remove(worst)
        found += [_family(half, offered, demand, paid) for half in worst.halves]
    home = np.empty(len(demand), dtype=int)
    for number, family in enumerate(found):
        home[family.sorts] = number
    return Sorts(sorts.candidates, home[sorts.of_kind], [masks[each.shared] for each in found])
