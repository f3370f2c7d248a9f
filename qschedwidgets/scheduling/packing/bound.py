"""The zone bound: a lower bound on the number of batches, with a proof that anyone can check.

Put prices on the zones that add up to 1. A batch touches each zone at most once, so its placements
have a total price of at most 1. If the circuits' lowest-priced candidates add up to T, then no plan
has fewer than T batches. That holds for any prices.

The best prices are the duals of a linear program: spread each circuit over its candidates, in
fractions, so that the busiest zone has the least load. It is solved by Dantzig-Wolfe decomposition,
with Wentges's smoothing of the duals.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from ...base.arrays import Bools, Floats, Ints
from ..layouts.candidates import Candidates
from ..layouts.zones import mask_prices
from .colgen.aggregation import aggregate
from .colgen.classes import PackingClasses
from .highs import add_columns, highs
from .params import BOUND, NO_DEADLINE, Run


def round_up(bound: float) -> int:
    """The whole number that a fractional bound proves, allowing for a solver's tolerance."""
    return math.ceil(bound * (1 - 1e-6))


@dataclass(frozen=True, eq=False)
class Bound:
    """A lower bound, and its proof.

    Attributes:
        value: The sum over the circuits of their lowest-priced candidate's price.
        prices: One for each zone. They add up to 1.
        largest_group: The size of the largest tied group, whose members each need a batch.
    """

    value: float
    prices: Floats
    largest_group: int = 1

    @property
    def batches(self) -> int:
        """No plan over these candidates has fewer batches."""
        return max(self.largest_group, round_up(self.value))


def lower_bound(
    candidates: Candidates,
    run: Run = NO_DEADLINE,
    demand: Floats | None = None,
    *,
    stop_above: float | None = None,
) -> Bound:
    """The best zone bound found. Stopping early leaves it true, only weaker.

    Args:
        candidates: What the circuits may choose from.
        run: The deadline and the progress callback.
        demand: The shots of each circuit type. With it, `value` is a bound on executions.
        stop_above: Stop as soon as the bound is above this many batches, or its whole number is
            known. That is quicker, and leaves the prices rough. With infinity, only the whole
            number is waited for.
    """
    zones, classes = candidates.zones, PackingClasses.of(candidates)
    (masks, has_mask), counts = classes.incidence, classes.total(demand)
    spans = list(pairwise(has_mask.indptr.tolist()))
    program = _LeastLoad(len(zones), _rows(classes, counts), counts)
    per_class = max(1, BOUND.columns // len(counts))

    prices = np.full(len(zones), 1 / len(zones))
    strongest, lp_load = Bound(0.0, prices), math.inf
    for round_ in range(BOUND.rounds):
        run.progress("Bounding the batches", round_, BOUND.rounds)
        smoothed = (prices + BOUND.smoothing * strongest.prices) / (BOUND.smoothing + 1)
        for trial in (prices, smoothed) if round_ else (prices,):
            priced = mask_prices(masks, trial)[has_mask.indices]
            lowest_priced = np.array([a + _smallest(priced[a:b], per_class) for a, b in spans])
            value = math.fsum(counts * priced[lowest_priced].min(axis=1))
            strongest = max(strongest, Bound(value, trial), key=lambda bound: bound.value)
            program.add(zones.unpack(masks[has_mask.indices[lowest_priced]]))
        if _converged(strongest, lp_load, stop_above) or run.seconds_left() < 0:
            break
        lp_load, prices = program.solve()
    return replace(strongest, largest_group=max(each.tied for each in candidates.types))


def _converged(bound: Bound, lp_load: float, stop_above: float | None) -> bool:
    """Whether to stop. No prices can give a bound above `lp_load`, the program's objective."""
    if lp_load <= 1:  # No prices can prove more than one batch, or else the solver has failed.
        return True
    # More rounds cannot raise the whole number, or would take too long to in a large plan.
    batches_known = bound.batches >= lp_load - 1e-6 or (
        lp_load > BOUND.many_batches and bound.value >= BOUND.many_batches_accuracy * lp_load
    )
    if stop_above is not None:
        return batches_known or bound.batches > stop_above
    return batches_known and bound.value >= BOUND.accuracy * lp_load


def _rows(classes: PackingClasses, counts: Floats) -> Ints:
    """Each class's row. Classes that share masks share a row, which keeps the program sparse."""
    row = np.arange(len(counts))
    if len(counts) > BOUND.rows:
        # Ask for half as many aggregates as rows, since up to twice the number may come back.
        uniform = np.ones(len(classes.candidates.zones))
        row[classes.of_type] = aggregate(classes, counts, uniform, BOUND.rows // 2).of_type
    return row % BOUND.rows


def _smallest(values: Floats, count: int) -> Ints:
    """The positions of the `count` smallest values, repeated if there are too few."""
    if count == 1:
        return np.array([values.argmin()])
    return np.resize(np.argsort(np.round(values, 9), kind="stable")[:count], count)


class _LeastLoad:
    """The master program. A column is one way for one row's circuits to load the zones.

    Minimise L, such that every zone's load is at most L, and each row's columns are used at least
    once in all. `highs` maximises under upper limits, so the objective and those rows are negated.
    """

    def __init__(self, zones: int, row: Ints, counts: Floats) -> None:
        self.zones, self.rows = zones, int(row.max()) + 1
        self._scale = counts.sum() / self.rows  # Counts of shots would make it ill-conditioned.
        self._sum = sparse.csr_array((counts / self._scale, (row, np.arange(len(row)))))
        limits = np.repeat([0.0, -1.0], [zones, self.rows])
        column_of_l = np.repeat([-1.0, 0.0], [zones, self.rows])[:, None]
        self._solver = highs(column_of_l, limits, -np.ones(1), np.full(1, np.inf))

    def add(self, touched: Bools) -> None:
        """Add columns. `touched[c, k]` marks the zones of the k-th choice of class c."""
        loads = (self._sum @ touched.reshape(len(touched), -1)).reshape(-1, self.zones)
        owners = np.repeat(np.eye(self.rows), touched.shape[1], axis=0)
        add_columns(self._solver, np.hstack([loads, -owners]))

    def solve(self) -> tuple[float, Floats]:
        """The load of the busiest zone, and the zones' prices. The load is 0 if HiGHS fails."""
        self._solver.run()
        if self._solver.getModelStatus().name != "kOptimal":
            return 0.0, np.full(self.zones, 1 / self.zones)
        prices = np.round(np.abs(self._solver.getSolution().row_dual[: self.zones]), 9)
        return self._scale * self._solver.getObjectiveValue(), prices / prices.sum()
