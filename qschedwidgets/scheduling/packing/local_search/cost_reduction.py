"""Lowering a plan's cost, with no more batches."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from ....base.arrays import Floats
from ....base.progress import Progress
from ...layouts.candidates import Candidates, Packing
from ..bound import Bound
from ..branch_and_bound import exact_packing
from .assignment import reseated
from .lagrangian import scarcity
from .state import RISE, WEIGHT, SearchState, effort, shortlists

# What a typical circuit must give up to make room, in the table's units. For that much it puts up
# with a clash for a dozen moves, which is long enough for its rival to find another place.
_LOSS = 450
_LEAST_LOSS = 0.02  # of the first gap; where prices foresee less, they have missed something
_STALE = 0.005  # of the first gap: a round that gains less than this has gained nothing
_KEPT = 0.8  # of the weights, from round to round: with less, the same quarrels come back
_FINE = 1e6  # units for a typical circuit's gap, where only costs are compared


@dataclass
class Cheapener:
    """With `enough`, it may use that many batches. It stops when it is `late`."""

    candidates: Candidates
    enough: int | None
    seed: int
    late: Callable[[], bool]
    progress: Progress
    _best: Packing = field(default_factory=list)
    _cost: float = 0.0

    def improvements(
        self, packing: Packing, bound: Bound, jammed: bool = False
    ) -> Iterator[tuple[float, Packing, float]]:
        """Each better plan, between the old cost and its own.

        In a `jammed` plan, circuits that came to overlap would not part again, so none may.
        """
        self._best, self._cost = packing, self.candidates.quality(packing)[1]
        gap = self._cost - sum(k.costs[0] * len(k.circuits) for k in self.candidates.types)
        for found in self._proposals(bound, gap, jammed) if gap >= 1e-9 else ():
            count, cost = self.candidates.quality(found)
            fewer = 0 if self.enough else len(self._best) - count
            if fewer > 0 or (fewer == 0 and cost < self._cost):
                yield self._cost, found, cost
                self._best, self._cost = found, cost

    def _proposals(self, bound: Bound, gap: float, jammed: bool) -> Iterator[Packing]:
        candidates, count = self.candidates, len(self.candidates.type_index)
        if not jammed and not self.late():
            yield from self._negotiated(gap)
        if not candidates.tied_groups and not self.late():
            yield reseated(candidates, self._best)
        if not self.late():
            table = self._table([kind.costs for kind in candidates.types], _FINE * count / gap)
            table.settle()
            yield table.packing()
            if found := exact_packing(candidates, self._batches, bound.prices, self._cost)[0]:
                yield found

    @property
    def _batches(self) -> int:
        return min(self.enough or len(self._best), len(self.candidates.type_index))

    def _table(self, charges: Sequence[Floats], scale: float) -> SearchState:
        start = self._best + [[]] * (self._batches - len(self._best))
        lists = shortlists(self.candidates, charges, scale, start)
        return SearchState(self.candidates, lists, start, WEIGHT, self.seed)

    def _negotiated(self, gap: float) -> Iterator[Packing]:
        """Circuits rush for good qubits, and then negotiate their overlaps away."""
        candidates, count = self.candidates, len(self.candidates.type_index)
        prices, least = scarcity(candidates, self._batches, self._cost)
        paid = zip(candidates.types, candidates.paid(prices), strict=True)
        loss = max(gap - (self._cost - least), _LEAST_LOSS * gap)
        table = self._table([kind.costs + own for kind, own in paid], _LOSS * count / loss)
        budget, rounds, stale = effort(count, 100, 2000, 20), 0, 0

        def going() -> bool:
            self.progress("Lowering the cost", min(table.moves, budget), budget)
            # Only a finished round gains anything, so the first two get longer.
            return (
                table.moves < budget + min(budget, 2500) * (2, 0.5, 0)[min(rounds, 2)]
                and not self.late()
            )

        while going() and stale < 12:
            before, order = self._cost, sorted(table.where, key=lambda _: table.random())
            for circuit in order[:: 2 if rounds else 1]:
                table.move(circuit)
            start, rise = table.moves, RISE
            while not table.negotiate(100, rise):
                if not going():
                    return
                rise = RISE << min(10, (table.moves - start) // (200 + 6 * count))
            yield table.packing()
            # With batches to spare, rounds are short and soon stop gaining.
            idle = before - self._cost < _STALE * gap and table.moves < start + 100
            rounds, stale = rounds + 1, stale + 1 if idle else 0
            table.forget(_KEPT, 1)
