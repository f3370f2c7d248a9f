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
from itertools import pairwise

import numpy as np
from scipy import sparse

from ...base.arrays import Bools, Floats, Ints
from ...base.progress import Progress, silent
from ..layouts.candidates import Candidates
from ..layouts.zones import pay
from .colgen.aggregation import families
from .colgen.classes import Sorts, sorts_of
from .highs import add_columns, highs

_GROUPS = 64  # with more sorts than this, several share a row of the program
_COLUMNS = 80  # for each trial of prices; with more, the program slows faster than it improves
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


def zone_worth(candidates: Candidates, bound: Bound) -> Floats:
    """The least that a placement of each kind pays for its zones."""
    return np.array([paid.min() for paid in candidates.paid(bound.prices)])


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
    sorts = sorts_of(candidates)
    (masks, offered), counts = sorts.footprints, sorts.total(demands)
    spans = list(pairwise(offered.indptr.tolist()))
    program = _LeastBusy(len(zones), _groups(sorts, counts), counts)
    each_round = max(1, _COLUMNS // len(counts))

    prices = np.full(len(zones), 1 / len(zones))
    best, upper = Bound(0.0, prices), math.inf
    for round_ in range(_ROUNDS):
        progress("Bounding the batches", round_, _ROUNDS)
        # Prices drawn towards the best so far swing less, and converge sooner.
        for trial in (prices, (prices + 3 * best.prices) / 4)[: 1 + bool(round_)]:
            paid = pay(masks, trial)[offered.indices]
            cheapest = np.array([a + _least(paid[a:b], each_round) for a, b in spans])
            load = math.fsum(counts * paid[cheapest].min(axis=1))
            best = max(best, Bound(load, trial), key=lambda bound: bound.load)
            program.add(zones.unpack(masks[offered.indices[cheapest]]))
        settled = best.batches >= upper - 1e-6 or (upper > 50 and best.load >= 0.995 * upper)
        close = upper <= 1 or (best.load >= 0.99 * upper and settled)
        if against is not None:
            close = close or settled or best.batches > against
        if close or time.monotonic() > deadline:
            break
        upper, prices = program.solve()
    return Bound(best.load, best.prices, max(kind.tied for kind in candidates.types))


def _groups(sorts: Sorts, counts: Floats) -> Ints:
    """Each sort's row. A family's members choose alike, which keeps the program sparse."""
    group = np.arange(len(counts))
    if len(counts) > _GROUPS:
        even = np.ones(len(sorts.candidates.zones))
        group[sorts.of_kind] = families(sorts, counts, even, _GROUPS // 2).of_kind
    return group % _GROUPS


def _least(values: Floats, count: int) -> Ints:
    if count == 1:
        return np.array([values.argmin()])
    return np.resize(np.argsort(np.round(values, 9), kind="stable")[:count], count)


class _LeastBusy:
    """The program that mixes each group's ways of loading the zones, to least load the busiest."""

    def __init__(self, zones: int, group: Ints, counts: Floats) -> None:
        self.zones, self.groups = zones, int(group.max()) + 1
        self._scale = counts.sum() / self.groups  # so that shots are no harder on it than circuits
        self._sum = sparse.csr_array((counts / self._scale, (group, np.arange(len(group)))))
        most = np.repeat([0.0, -1.0], [zones, self.groups])
        self._solver = highs(-1 - most[:, None], most, -np.ones(1), np.full(1, np.inf))

    def add(self, picks: Bools) -> None:
        """More ways: the zones that are touched, by sort and then by way."""
        loads = (self._sum @ picks.reshape(len(picks), -1)).reshape(-1, self.zones)
        owners = np.repeat(np.eye(self.groups), picks.shape[1], axis=0)
        add_columns(self._solver, np.hstack([loads, -owners]))

    def solve(self) -> tuple[float, Floats]:
        """The greatest load, and the zones' prices."""
        self._solver.run()
        if self._solver.getModelStatus().name != "kOptimal":
            return 0.0, np.full(self.zones, 1 / self.zones)
        prices = np.round(np.abs(self._solver.getSolution().row_dual[: self.zones]), 9)
        return self._scale * self._solver.getObjectiveValue(), prices / prices.sum()
