"""The fewest executions: which count of shots to run, and the batches for its chunks."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass, replace

import numpy as np

from ....base.arrays import Floats
from ....base.progress import Progress
from ...layouts.candidates import Packing
from ...paper.steps import last
from ..auto import Search
from ..bound import Bound, lower_bound, zone_worth
from ..colgen.classes import sorts_of
from ..colgen.master import Columns, of_families, suits
from ..colgen.pricing import Column
from .demand import TRIES, Demand, objective

_MANY = 40  # families
_TILED = 1.005  # of the zones' bound: above it, how batches tile is what limits a plan
_GOOD = 1.04  # of the bound: the search seldom beats families that come this near
_NEAR = 0.98  # of the known batches' runs; to prove a bound nearer than this takes ten times longer


@dataclass(frozen=True, eq=False)
class Cut:
    """Each batch's shots, and a packing of `demand.cut(shots)`. `Cheapener` explains `jammed`."""

    shots: int
    packing: Packing
    jammed: bool = False

    @property
    def objective(self) -> float:
        """What such plans are compared by."""
        return objective(self.shots, len(self.packing))


def fewest_executions(
    demand: Demand, bound: Bound, seed: int, deadline: float, progress: Progress
) -> tuple[Cut, float]:
    """The best plan found, and a bound on executions. `bound` is the zones' for this demand."""
    sorts, worth = sorts_of(demand.candidates), zone_worth(demand.candidates, bound)
    if suits(sorts):
        columns, least = Columns(sorts, seed, deadline, progress), bound.load
        relaxed = columns.relax(
            sorts.total(demand.of_kinds), lambda now: max(now.bound, least) >= _NEAR * now.runs
        )
        if relaxed.bound >= least:
            least, worth = relaxed.bound, relaxed.worth[sorts.of_kind]
        return _by_columns(demand, columns, worth * relaxed.runs / least), least
    cuts = []
    if made := of_families(sorts, demand.of_kinds, bound.prices, seed, deadline, progress):
        columns, relaxed = made
        cuts.append(_by_columns(demand, columns, worth * relaxed.runs / bound.load, rough=True))
        if cuts[0].shots * len(cuts[0].packing) <= _GOOD * bound.load:
            return replace(cuts[0], jammed=relaxed.runs > _TILED * bound.load), bound.load
    for shots, batches in demand.options(worth)[:TRIES]:
        if not cuts or objective(shots, batches) < min(cut.objective for cut in cuts):
            chunks = demand.cut(shots)[0]
            search = Search(chunks, seed, None, deadline, progress)
            end = last(search.fewest(lower_bound(chunks, progress, deadline), columns=False))
            cuts.append(Cut(shots, end.packing))
    return min(cuts, key=lambda cut: cut.objective), bound.load


def _by_columns(demand: Demand, columns: Columns, worth: Floats, rough: bool = False) -> Cut:
    """`rough` is for families. With many, saving the last batch is slow and seldom works."""
    sorts, cover = columns.sorts, columns.dive if rough else columns.cover

    def tightened(shots: int, chosen: list[Column]) -> int:
        """Spare places let every batch run fewer shots."""
        places = np.bincount([sort for column in chosen for sort, _ in column])
        span = range(demand.fewest_shots, shots + 1)
        return span[
            bisect_left(span, True, key=lambda s: all(sorts.total(demand.chunks(s)) <= places))
        ]

    plans: list[tuple[float, int, list[Column]]] = []
    for shots, batches in demand.options(worth, spare=rough and len(sorts.masks) > _MANY)[:TRIES]:
        if plans and objective(shots, batches) >= min(plans)[0]:
            break
        chosen = cover(sorts.total(demand.chunks(shots)), batches)
        shots = tightened(shots, chosen)
        plans.append((objective(shots, len(chosen)), shots, chosen))
    _, shots, chosen = min(plans)
    return Cut(shots, columns.seated(demand.cut(shots)[0], chosen))
