"""The whole-plan search behind `method="auto"`: fewest batches first, then least cost.

Its effort is counted in moves, so one seed gives one plan. The deadline is only a safety net.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import plural
from ...base.progress import Progress, silent
from ...base.words import listed, named_qubits
from ..layouts.candidates import Candidates, Packing
from ..stages.steps import Step
from .bound import Bound, at_least, lower_bound, pay, zone_worth
from .columns import Columns, Relaxed, suits
from .exact import exact_packing
from .greedy import greedy_batches
from .prices import scarcity
from .pricing import Sorts
from .table import SOLID, Table, menus

SEARCH_CODE = (
    "bound ← what the crowded zones allow",
    "place the hardest circuits first",
    "while batches > bound:",
    "  remove the lightest batch",
    "  move circuits that overlap",
    "  if overlaps remain: undo; stop",
    "if still above: combine whole batches",
    "try cheaper layouts, keeping it valid",
    "return the plan",
)

# A cell's first weight, and what each clash adds to it. Against a typical `_GAIN`, a circuit
# puts up with a clash for a few dozen moves, which is long enough for its rival to find room.
_WEIGHT, _RISE, _GAIN = 100, 30, 1000
_ROUND = 500  # moves between two looks at the clock, at which old clashes also fade
_EVEN = 0.2  # the share of a zone's worth that is the same for all, so that free zones still count
_STALE = 0.005  # of the first gap: a round that gains less than this has gained nothing
_NARRATED_MOVES, _NARRATED_CIRCUITS = 8, 60  # as much as a reader will follow


def _effort(count: int, each: int, base: int, slope: int) -> int:
    """Moves for so many circuits: many `each` for a few, and then only a few more for each more."""
    return min(each * count, base + slope * count)


def _worth(bound: Bound) -> Floats:
    """Each zone's worth, at 1 on average: scarce zones are dearer."""
    return (1 - _EVEN) * bound.prices * len(bound.prices) + _EVEN


@dataclass(frozen=True)
class SearchStep(Step):
    """The plan so far. It has overlaps while `clashes` (batch, qubits) is not empty."""

    packing: Packing
    bound: int
    scarce: tuple[int, ...] = ()
    mover: int | None = None
    clashes: tuple[tuple[int, tuple[int, ...]], ...] = ()
    timed_out: bool = False


def first_fit(candidates: Candidates, bound: Bound, seed: int) -> Table:
    """A valid plan, quickly: the circuits that need most scarce room choose first."""
    worth = _worth(bound)
    paid = [pay(kind.masks, worth) for kind in candidates.kinds]
    table = Table(candidates, menus(candidates, paid, _WEIGHT / 2), [[]], SOLID, seed)
    need = [round(float(each.min()), 9) for each in paid]
    for _ in range(bound.batches - 1):
        table.add_batch()
    for circuit in sorted(candidates.kind_of, key=lambda c: -need[candidates.kind_of[c]]):
        if circuit in table.where:  # it came with one that it is tied to
            continue
        table.place(circuit, len(table.members) - 1)
        if table.crowded and circuit in table.mates:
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
        self.count = len(candidates.kind_of)
        self.best: Packing = []
        self.bound, self.timed_out = 1, False

    def steps(self, bound: Bound | None = None) -> Iterator[SearchStep]:
        """Run the search. The last step holds the plan."""
        bound = bound or lower_bound(self.candidates, self.progress, self.deadline)
        yield from self.fewest(bound)
        yield from self.cheapest(bound)

    def fewest(self, bound: Bound) -> Iterator[SearchStep]:
        """The first half: as few batches as can be found."""
        self.bound = bound.batches
        yield self._explain(bound)
        table = first_fit(self.candidates, bound, self.seed)
        self.best = table.packing()
        text = "The circuits that need the most scarce room choose first, and the rest fill in"
        yield self._step(2, f"{text}: {plural(len(self.best), 'batch')}.")
        yield from self._close_batches(table, bound)
        yield from self._prove(bound)
        if self._too_many() and not self._late():
            yield from self._combine()

    def polished(self, packing: Packing, bound: Bound) -> Iterator[SearchStep]:
        """Only lower the cost, of a plan that came from elsewhere."""
        self.best = packing
        yield from self._cheapen(bound)
        yield self._step(9, f"The plan has {plural(len(self.best), 'batch')}.")

    def cheapest(self, bound: Bound) -> Iterator[SearchStep]:
        """The second half: the least cost in those batches."""
        if not self.candidates.mates:
            yield from self._try_greedy(bound)
        if self.enough is None or len(self.best) <= self.enough:
            yield from self._cheapen(bound)
        verdict = "meets the bound, so no plan has fewer with these candidates"
        if len(self.best) > self.bound:
            verdict = f"is above the bound of {self.bound}, so fewer may be possible"
        yield self._step(9, f"The plan has {plural(len(self.best), 'batch')}. That {verdict}.")

    def _step(self, line: int, text: str) -> SearchStep:
        return SearchStep(line, text, True, self.best, self.bound, timed_out=self.timed_out)

    def _late(self) -> bool:
        self.timed_out = self.timed_out or time.monotonic() > self.deadline
        return self.timed_out

    def _too_many(self) -> bool:
        return len(self.best) > max(self.bound, self.enough or 0)

    def _explain(self, bound: Bound) -> SearchStep:
        zones = self.candidates.zones.qubits[bound.prices >= 0.6 * bound.prices.max()]
        scarce = tuple(np.flatnonzero(zones.any(axis=0)).tolist())
        text = "No zone is in enough demand to force a second batch, so the bound is 1."
        if self.bound > 1:
            text = (
                f"Room is scarcest round {named_qubits(scarce)}. However the circuits spread out, "
                f"some zone is wanted {bound.load:.2f} times or more, and a batch can give it "
                f"out only once. So no plan has fewer than {self.bound} batches."
            )
        return SearchStep(1, text, True, [], self.bound, scarce if self.bound > 1 else ())

    def _snapshot(self, table: Table, line: int, text: str, mover: int | None) -> SearchStep:
        zones = self.candidates.zones.qubits
        numbers = [b for b, members in enumerate(table.members) if members]
        clashes = tuple(
            (
                numbers.index(b),
                tuple(np.flatnonzero(zones[table.load[:, b] > 1].any(axis=0)).tolist()),
            )
            for b in sorted(table.crowded)
        )
        return SearchStep(line, text, line == 4, table.packing(), self.bound, (), mover, clashes)

    def _close_batches(self, table: Table, bound: Bound) -> Iterator[SearchStep]:
        table.weight[:] = _WEIGHT
        worth = np.round(1000 * _worth(bound)).astype(int)
        narrate, first = self.count <= _NARRATED_CIRCUITS, len(self.best)
        while self._too_many() and not self._late():
            lightest = int((worth @ table.load).argmin())
            evicted = table.close_batch(lightest)
            for circuit in evicted:
                table.place(circuit)
            if narrate:
                text = f"Remove batch {lightest + 1}. Its circuits ({listed(evicted)}) squeeze in"
                yield self._snapshot(table, 4, f"{text} where they overlap least.", None)
            start = table.moves
            while narrate and table.crowded and table.moves < start + _NARRATED_MOVES:
                table.negotiate(1, _RISE)
                batch = table.where[table.mover][0]
                text = (
                    f"Move {table.moves - start}: circuit {table.mover} overlaps, so it looks "
                    f"again and picks batch {batch + 1}"
                )
                if batch in table.crowded:
                    text += "; the penalty for the zones that it still shares goes up"
                if table.crowded and table.moves == start + _NARRATED_MOVES:
                    text += ". It goes on like this, and we skip to the outcome"
                yield self._snapshot(table, 5, f"{text}.", table.mover)
            patience = _effort(self.count, 200, 4000, 5)
            patience *= 3 if self.enough else 1  # failing there is an error, not just a batch more
            while not table.negotiate(_ROUND, _RISE):
                self.progress("Removing batches", first - len(self.best), first - self.bound)
                # A larger table takes longer to learn its weights, so it forgets more slowly.
                table.forget(1 - 0.2 * min(1, 40 / len(self.best)) ** 2, _WEIGHT)
                if table.moves > start + patience or self._late():
                    text = f"After {table.moves - start:,} moves some circuits still overlap."
                    yield self._step(6, f"{text} Go back to {plural(len(self.best), 'batch')}.")
                    return
            self.progress("Removing batches", first - len(self.best), first - self.bound)
            self.best = table.packing()
            text = f"After {plural(table.moves - start, 'move')} nothing overlaps"
            yield self._step(3, f"{text}: a valid plan of {plural(len(self.best), 'batch')}.")

    def _prove(self, bound: Bound) -> Iterator[SearchStep]:
        while self._too_many() and not self._late():
            fewer = len(self.best) - 1
            found, covered = exact_packing(self.candidates, fewer, bound.prices)
            if found:
                self.best = found
                yield self._step(3, f"A systematic search finds {plural(len(found), 'batch')}.")
            elif covered:
                self.bound = fewer + 1
                text = f"This workload is small enough to try everything, and {fewer} will not do."
                yield self._step(6, f"{text} The bound rises to {self.bound}.")
            else:
                return

    def _combine(self) -> Iterator[SearchStep]:
        """Column generation, from the batches that we have."""
        if not suits(sorts := Sorts(self.candidates)):
            return
        columns, demand = Columns(sorts, self.seed, self.deadline, self.progress), sorts.total()
        columns.learn(self.candidates, self.best)

        def settled(now: Relaxed) -> bool:
            return at_least(now.runs) <= max(self.bound, at_least(now.bound), self.enough or 0)

        relaxed = columns.relax(demand, settled)
        if at_least(relaxed.bound) > self.bound:
            self.bound = at_least(relaxed.bound)
            text = f"Even in fractions, whole batches take {relaxed.bound:.2f} runs or more."
            yield self._step(7, f"{text} The bound rises to {self.bound}.")
        if self._too_many():
            found = columns.cover(demand, max(self.bound, self.enough or 0))
            if len(found) < len(self.best):
                self.best = columns.seated(self.candidates, found)
                text = "Well-filled batches, each used as often as it helps"
                yield self._step(7, f"{text}, make a plan of {plural(len(self.best), 'batch')}.")
        self._late()

    def _try_greedy(self, bound: Bound) -> Iterator[SearchStep]:
        """Follow greedy for as long as it could still do as well."""
        candidates, load = self.candidates, bound.load
        packing: Packing = []
        need = zone_worth(candidates, bound)
        for batch in greedy_batches(candidates):
            self.progress("Comparing with greedy", len(packing), len(self.best))
            packing.append(batch)
            load -= sum(need[candidates.kind_of[circuit]] for circuit, _ in batch)
            if len(packing) + max(load, 0) > len(self.best) + 1e-6 or self._late():
                return
        if candidates.quality(packing) < candidates.quality(self.best):
            self.best = packing
            yield self._step(8, "Here greedy's plan is a better start, so go on from that.")

    def _cheapen(self, bound: Bound) -> Iterator[SearchStep]:
        candidates = self.candidates
        cost = candidates.quality(self.best)[1]
        gap = cost - sum(kind.costs[0] * len(kind.circuits) for kind in candidates.kinds)
        if gap < 1e-9:
            return
        batches = min(self.enough or len(self.best), self.count)
        scale = _GAIN * self.count / gap
        for found in self._proposals(bound, batches, cost, scale):
            fewer = self.enough is None and len(found) < len(self.best)
            if self.enough is None and len(found) > len(self.best):
                continue
            if (lower := candidates.quality(found)[1]) < cost or fewer:
                text = f"Circuits trade places for quieter qubits: the cost goes from {cost:.4f}"
                self.best, cost = found, lower
                yield self._step(8, f"{text} to {cost:.4f}.")

    def _proposals(
        self, bound: Bound, batches: int, cost: float, scale: float
    ) -> Iterator[Packing]:
        """Valid plans. Circuits rush for good qubits, and then negotiate their overlaps away."""
        candidates = self.candidates

        def table_of(charges: list[np.ndarray], factor: float) -> Table:
            start = self.best + [[]] * (batches - len(self.best)) if self.enough else self.best
            lists = menus(candidates, charges, factor, start)
            return Table(candidates, lists, start, _WEIGHT, self.seed)

        if not self._late():
            prices = scarcity(candidates, batches, cost)
            table = table_of([k.costs + pay(k.masks, prices) for k in candidates.kinds], scale)
            budget = _effort(self.count, 100, 2500, 18)
            stale = 0
            while table.moves < budget and not self._late() and not (self.enough and stale == 3):
                before = candidates.quality(self.best)[1]
                for circuit in sorted(table.where, key=lambda _: table.random()):
                    table.move(circuit)
                start, rise = table.moves, _RISE
                while not table.negotiate(100, rise) and table.moves < budget and not self._late():
                    self.progress("Lowering the cost", table.moves, budget)
                    rise = _RISE << min(10, (table.moves - start) // (200 + 6 * self.count))
                if not table.crowded:
                    yield table.packing()
                # With batches to spare, rounds are short and soon stop gaining.
                gained = (before - candidates.quality(self.best)[1]) * scale / (_GAIN * self.count)
                stale = stale + 1 if gained < _STALE and table.moves < start + 100 else 0
                self.progress("Lowering the cost", min(table.moves, budget), budget)
                table.forget(0.5, 1)
        if not self._late():
            table = table_of([kind.costs for kind in candidates.kinds], 1000 * scale)
            table.settle()
            yield table.packing()
            limit = batches if self.enough else len(self.best)
            cost = candidates.quality(self.best)[1]
            if found := exact_packing(candidates, limit, bound.prices, cost)[0]:
                yield found
