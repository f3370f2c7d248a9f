"""A lower bound on the number of batches, with a certificate that anyone can check.

Put prices on the zones that add up to 1. A batch touches each zone at most once, so it can pay at
most 1. If every circuit's cheapest candidate pays so much that the total is T, then no plan has
fewer than T batches. That holds for any prices; a linear program finds the best ones, and it is
the dual of "spread the circuits fractionally so that the busiest zone is least busy".
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...base.arrays import Floats, Ints
from ...base.progress import Progress, silent
from ..layouts.candidates import Candidates
from .pricing import Sorts

_GROUPS = 64  # with more kinds than this, several share a row of the program
_ROUNDS = 60  # a safety net: the bound holds after any round


def at_least(bound: float) -> int:
    """The whole number that a bound proves, allowing for a solver's tolerance."""
    return math.ceil(bound * (1 - 1e-6))


@dataclass(frozen=True, eq=False)
class Bound:
    """`load` is what the circuits must pay at these `prices`, one price for each zone."""

    load: float
    prices: Floats
    tied: int = 1

    @property
    def batches(self) -> int:
        """No plan over these candidates has fewer batches."""
        return max(self.tied, at_least(self.load))


def pay(masks: Ints, prices: Floats) -> Floats:
    """The summed prices of the zones in each mask, looked up eight zones at a time."""
    octets = np.ascontiguousarray(masks).view(np.uint8)
    padded = np.pad(prices, (0, 8 * octets.shape[1] - len(prices))).reshape(-1, 8)
    tables = (padded[:, None, :] * _BITS).sum(axis=2)
    total = np.zeros(len(masks))
    for position in np.flatnonzero(padded.any(axis=1)):
        total += tables[position][octets[:, position]]
    return total


_BITS = np.arange(256)[:, None] >> np.arange(8) & 1


def zone_worth(candidates: Candidates, bound: Bound) -> Floats:
    """The least that a placement of each kind pays for its zones."""
    return np.array([pay(kind.masks, bound.prices).min() for kind in candidates.kinds])


def lower_bound(
    candidates: Candidates,
    progress: Progress = silent,
    deadline: float = math.inf,
    demands: Floats | None = None,
    *,
    against: int | None = None,
) -> Bound:
    """The best bound found. Stopping early leaves it true, only weaker.

    `demands` has each kind's shots, for a bound on executions. With `against`, it stops once it is
    above that many batches, or its whole number is settled, though the prices are not.
    """
    zones = candidates.zones
    sorts = Sorts(candidates)
    masks, counts = np.concatenate(sorts.masks), sorts.total(demands)
    ends = np.cumsum([len(own) for own in sorts.masks])
    spans = list(zip([0, *ends[:-1]], ends, strict=True))
    group = np.arange(len(counts)) % _GROUPS
    groups = int(group.max()) + 1
    each_round = max(1, 150 // len(counts))

    loads: list[Floats] = []  # a column is one way for a group to load the zones
    owners: list[int] = []
    prices = np.full(len(zones), 1 / len(zones))
    best, upper = Bound(0.0, prices), math.inf
    for round_ in range(_ROUNDS):
        progress("Bounding the batches", round_, _ROUNDS)
        # Prices drawn towards the best so far swing less, and converge sooner.
        for trial in (prices, (prices + 3 * best.prices) / 4)[: 1 + bool(round_)]:
            paid = pay(masks, trial)
            cheapest = [a + _least(paid[a:b], each_round) for a, b in spans]
            load = float(sum(n * paid[c].min() for n, c in zip(counts, cheapest, strict=True)))
            best = max(best, Bound(load, trial), key=lambda bound: bound.load)
            for turn in range(each_round):
                picks = [c[turn % len(c)] for c in cheapest]
                columns = np.zeros((groups, len(zones)))
                np.add.at(columns, group, zones.unpack(masks[picks]) * counts[:, None])
                loads += list(columns)
                owners += range(groups)
        settled = best.batches >= upper - 1e-6 or (upper > 50 and best.load >= 0.995 * upper)
        close = upper <= 1 or (best.load >= 0.99 * upper and settled)
        if against is not None:
            close = close or settled or best.batches > against
        if close or time.monotonic() > deadline:
            break
        upper, prices = _least_busy(np.array(loads), np.array(owners), groups)
    return Bound(best.load, best.prices, max(kind.tied for kind in candidates.kinds))


def _least(values: Floats, count: int) -> Ints:
    if count == 1:
        return np.array([values.argmin()])
    return np.argsort(np.round(values, 9), kind="stable")[:count]


def _least_busy(loads: Floats, owners: Ints, groups: int) -> tuple[float, Floats]:
    """Mix each group's columns to minimise the greatest load. Returns it, and the zones' prices."""
    count, zones = loads.shape
    result = linprog(
        np.append(np.zeros(count), 1),
        A_ub=sparse.hstack([sparse.csc_array(loads.T), -np.ones((zones, 1))]),
        b_ub=np.zeros(zones),
        A_eq=sparse.csc_array((np.ones(count), (owners, np.arange(count))), (groups, count + 1)),
        b_eq=np.ones(groups),
        method="highs-ds",
        options={"presolve": False},
    )
    if not result.success:
        return 0.0, np.full(zones, 1 / zones)
    prices = np.round(np.maximum(-result.ineqlin.marginals, 0), 9)
    return float(result.fun), prices / prices.sum()
