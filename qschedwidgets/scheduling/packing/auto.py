"""The whole-plan search behind `method="auto"`: fewest batches first, then least cost.

Its effort is counted in moves, so one seed gives one plan. The deadline is only a safety net.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

import numpy as np

from ...base.arrays import Floats
from ...base.progress import Progress, silent
from ..layouts.candidates import Candidates, Packing
from .bound import Bound, at_least, lower_bound, zone_worth
from .branch_and_bound import exact_packing
from .colgen.classes import Sorts, sorts_of
from .colgen.master import Columns, Relaxed, of_families, suits
from .greedy import greedy_batches
from .local_search.cost_reduction import Cheapener
from .local_search.state import RISE, SOLID, WEIGHT, SearchState, effort, shortlists
from .narration import TOLD_CIRCUITS, TOLD_MOVES, SearchStep, Story

_ROUND = 500  # moves between two looks at the clock, at which old clashes also fade
_EVEN = 0.2  # the share of a zone's worth that is the same for all, so that free zones still count
# Removing a batch takes about as long as columns take for two sorts, or for this many at any size.
_FAR = 10


def _worth(bound: Bound) -> Floats:
    """Each zone's worth, at 1 on average: scarce zones are dearer."""
    return (1 - _EVEN) * bound.prices * len(bound.prices) + _EVEN


def _table(candidates: Candidates, paid: list[Floats], packing: Packing, seed: int) -> SearchState:
    """A table on which circuits prefer the candidates that pay least."""
    return SearchState(
        candidates, shortlists(candidates, paid, WEIGHT / 2, packing), packing, SOLID, seed
    )


def first_fit(candidates: Candidates, bound: Bound, seed: int) -> SearchState:
    """A valid plan, quickly: the circuits that need most scarce room choose first."""
    paid = candidates.paid(_worth(bound))
    table = _table(candidates, paid, [[]], seed)
    need = [round(float(each.min()), 9) for each in paid]
    for _ in range(bound.batches - 1):
        table.add_batch()
    for circuit in sorted(candidates.type_index, key=lambda c: -need[candidates.type_index[c]]):
        if circuit in table.where:  # it came with one that it is tied to
            continue
        table.place(circuit, len(table.members) - 1)
        if table.crowded and circuit in table.tied_groups:
            for _ in table.crowded:
                table.add_batch()
            table.place(circuit)
        elif table.crowded:
            table.lift(circuit)
            table.put(circuit, table.add_batch(), int(table.menu[circuit].base.argmin()))
    return table


class Search:
    """One run. With `enough`, it stops closing batches there, and uses them all to cut the cost."""

    def __init__(
        self,
        candidates: Candidates,
        seed: int = 0,
        enough: int | None = None,
        deadline: float = math.inf,
        progress: Progress = silent,
    ) -> None:
        self.candidates, self.seed, self.enough = candidates, seed, enough
        self.deadline, self.progress = deadline, progress
        self.count = len(candidates.type_index)
        self.now = Story(candidates.zones, [])
        self._combined = False  # whether columns gave a plan

    def steps(self, bound: Bound | None = None) -> Iterator[SearchStep]:
        """Run the search. The last step holds the plan."""
        bound = bound or lower_bound(self.candidates, self.progress, self.deadline)
        yield from self.fewest(bound)
        if not self.candidates.tied_groups:
            yield from self._try_greedy(bound)
        yield from self.polished(self.now.best, bound, self._combined and self._excess() > 0)

    def fewest(self, bound: Bound, columns: bool = True) -> Iterator[SearchStep]:
        """The first half: as few batches as can be found, with `columns` or by search alone."""
        now = self.now
        now.bound = bound.batches
        yield now.bounded(bound)
        table = first_fit(self.candidates, bound, self.seed)
        now.best = first = table.packing()
        sorts = sorts_of(self.candidates)
        columns = columns and not self.candidates.tied_groups
        far = self.count > TOLD_CIRCUITS and self._excess() > min(len(sorts.masks) / 2, _FAR)
        yield now.first_fitted(columns and far)
        if columns and far:
            yield from self._combine(sorts, bound)
        if now.best is not first and self._unsettled():
            table = _table(
                self.candidates, self.candidates.paid(_worth(bound)), now.best, self.seed
            )
        yield from self._close_batches(table, bound)
        yield from self._prove(bound)
        if columns and not far:
            yield from self._combine(sorts, bound)

    def polished(
        self, packing: Packing, bound: Bound, jammed: bool = False
    ) -> Iterator[SearchStep]:
        """The second half: the least cost in a plan's batches."""
        now = self.now
        now.best = packing
        self._late()  # the plan's maker may have been
        if self.enough is None or len(packing) <= self.enough:
            work = Cheapener(self.candidates, self.enough, self.seed, self._late, self.progress)
            for before, now.best, after in work.improvements(packing, bound, jammed):
                yield now.cheapened(before, after)
        yield now.ended()

    def _late(self) -> bool:
        self.now.timed_out = self.now.timed_out or time.monotonic() > self.deadline
        return self.now.timed_out

    def _excess(self) -> int:
        return len(self.now.best) - max(self.now.bound, self.enough or 0)

    def _unsettled(self) -> bool:
        return self._excess() > 0 and not self._late()

    def _close_batches(self, table: SearchState, bound: Bound) -> Iterator[SearchStep]:
        now, first, told = self.now, len(self.now.best), self.count <= TOLD_CIRCUITS
        table.weight[:] = WEIGHT
        worth = np.round(1000 * _worth(bound))
        patience = effort(self.count, 200, 8000, 4)
        patience *= 3 if self.enough else 1  # failing there is an error, not just a batch more
        patience //= 4 if self._combined else 1  # after columns, it works at once or not at all
        while self._unsettled():
            lightest = int((worth @ table.load).argmin())
            evicted = table.close_batch(lightest)
            for circuit in evicted:
                table.place(circuit)
            if told:
                yield now.removed(table, lightest, evicted)
            start = table.moves
            while told and table.crowded and table.moves < start + TOLD_MOVES:
                table.negotiate(1, RISE)
                yield now.moved(table, table.moves - start)
            while not table.negotiate(_ROUND, RISE):
                self.progress("Removing batches", first - len(now.best), first - now.bound)
                # A larger table takes longer to learn its weights, so it forgets more slowly.
                table.forget(1 - 0.2 * min(1, 40 / len(now.best)) ** 2, WEIGHT)
                if table.moves > start + patience or self._late():
                    yield now.stuck(table.moves - start)
                    return
            self.progress("Removing batches", first - len(now.best), first - now.bound)
            now.best = table.packing()
            yield now.parted(table.moves - start)

    def _prove(self, bound: Bound) -> Iterator[SearchStep]:
        now = self.now
        while self._unsettled():
            found, covered = exact_packing(self.candidates, len(now.best) - 1, bound.prices)
            if found:
                now.best = found
                yield now.solved()
            elif covered:
                now.bound = len(now.best)
                yield now.ruled_out()
            else:
                return

    def _combine(self, sorts: Sorts, bound: Bound) -> Iterator[SearchStep]:
        """Column generation, from the batches that we have."""
        if not self._unsettled():
            return
        now, found = self.now, None
        if suits(sorts):
            columns, demand = Columns(sorts, self.seed, self.deadline, self.progress), sorts.total()
            columns.learn(now.best)
            relaxed = columns.relax(demand, self._settled)
            if at_least(relaxed.bound) > now.bound:
                now.bound = at_least(relaxed.bound)
                yield now.relaxed(relaxed.bound)
            if self._excess() > 0:
                goal = max(now.bound, self.enough or 0)
                found = columns.seated(self.candidates, columns.cover(demand, goal, again=3))
        elif made := of_families(
            sorts, None, bound.prices, self.seed, self.deadline, self.progress
        ):
            columns, relaxed = made
            if (goal := at_least(relaxed.runs)) < len(now.best):
                found = columns.seated(self.candidates, columns.dive(columns.sorts.total(), goal))
        if found and len(found) < len(now.best):
            now.best, self._combined = found, True
            yield now.combined()
        self._late()

    def _settled(self, relaxed: Relaxed) -> bool:
        enough = max(self.now.bound, at_least(relaxed.bound), self.enough or 0)
        return at_least(relaxed.runs) <= enough

    def _try_greedy(self, bound: Bound) -> Iterator[SearchStep]:
        """Follow greedy for as long as it could still do as well."""
        candidates, load, now = self.candidates, bound.load, self.now
        packing: Packing = []
        need = zone_worth(candidates, bound)
        for batch in greedy_batches(candidates):
            self.progress("Comparing with greedy", len(packing), len(now.best))
            packing.append(batch)
            load -= sum(need[candidates.type_index[circuit]] for circuit, _ in batch)
            if len(packing) + max(load, 0) > len(now.best) + 1e-6 or self._late():
                return
        if candidates.quality(packing) < candidates.quality(now.best):
            now.best = packing
            yield now.took_greedy()
