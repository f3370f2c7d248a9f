"""Whole batches as columns: Gilmore and Gomory's cutting-stock program.

Run each known batch some number of times, fractions allowed, so that every sort of circuit gets its
demand in the fewest runs. The program's duals give each sort a value, and a batch that is worth
more than 1 would help, so it is added. At any values, the demand's worth divided by the best
batch's is a lower bound. It is tighter than the zones' prices, which let a batch split circuits.
"""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Ints
from ...base.progress import Progress, silent
from ..layouts.candidates import Candidates, Packing
from .pricing import Column, Pricer, Sorts, highs

# Beyond these sizes a round takes seconds, and hundreds of rounds are needed.
_MOST_SORTS, _MOST_CANDIDATES = 64, 8_000
_ROUNDS, _SEARCHES = 120, 12  # of guessing, and of asking HiGHS for the very best batch
_DIVE_ROUNDS = 8  # after each rounding


@dataclass(frozen=True, eq=False)
class Relaxed:
    """No plan has fewer than `bound` runs, and the known batches, in fractions, take `runs`.

    A placement of a sort takes up its `worth` of a batch, at least.
    """

    bound: float
    runs: float
    worth: Floats


def suits(sorts: Sorts) -> bool:
    """Whether the workload is of a size for columns. They cannot keep tied circuits together."""
    small = len(sorts.masks) <= _MOST_SORTS and sum(map(len, sorts.masks)) <= _MOST_CANDIDATES
    return small and not sorts.candidates.mates


class Columns:
    """The batches known so far. They serve any demand on the same candidates."""

    def __init__(
        self, sorts: Sorts, seed: int = 0, deadline: float = math.inf, progress: Progress = silent
    ) -> None:
        self.sorts, self.deadline, self.progress = sorts, deadline, progress
        self._pricer = Pricer(sorts, seed)
        self._known: dict[tuple[int, ...], Column] = {}  # by how many of each sort they hold
        for sort, masks in enumerate(sorts.masks):
            self._add(((sort, masks[0].tobytes()),))

    def learn(self, candidates: Candidates, packing: Packing) -> None:
        """Add a plan's batches. Its kinds must be ours, whichever circuits they have."""
        for batch in packing:
            kinds = ((candidates.kind_of[circuit], option) for circuit, option in batch)
            own = ((self.sorts.of_kind[k], candidates.kinds[k].masks[o]) for k, o in kinds)
            self._add(tuple((int(sort), mask.tobytes()) for sort, mask in own))

    def _add(self, column: Column, values: Floats | None = None) -> bool:
        """With `values`, only if it would help."""
        counts = np.bincount([sort for sort, _ in column], minlength=len(self.sorts.masks))
        if (key := tuple(counts.tolist())) in self._known:
            return False
        if values is not None and counts @ values <= 1 + 1e-6:
            return False
        self._known[key] = column
        return True

    def _program(self, demand: Floats, whole: bool = False) -> tuple[Floats, Floats]:
        """How often each known batch runs, and each sort's value."""
        holds = np.minimum(np.array(list(self._known)), demand)
        count = len(holds)
        solver = highs(-holds.T, -demand, -np.ones(count), np.full(count, np.inf), whole)
        solver.setOptionValue("mip_abs_gap", 0.99)
        solver.run()
        solution = solver.getSolution()
        return np.array(solution.col_value), np.round(np.abs(solution.row_dual), 9)

    def relax(self, demand: Floats, settled: Callable[[Relaxed], bool]) -> Relaxed:
        """Add batches until the answer is `settled`, or until no batch would help."""
        best, searches = Relaxed(0.0, math.inf, np.zeros(len(demand))), 0
        for round_ in range(_ROUNDS):
            self.progress("Trying whole batches", round_, _ROUNDS)
            runs, values = self._program(demand)
            ceiling, helped = self._guess(values, demand)
            if not helped and ceiling > 1 + 1e-6 and not settled(replace(best, runs=runs.sum())):
                column, ceiling = self._pricer.best(1, self.deadline - time.monotonic())
                helped, searches = self._add(column, values), searches + 1
            worth = max(best.worth, values / max(ceiling, 1), key=lambda own: float(own @ demand))
            best = Relaxed(float(worth @ demand), float(runs.sum()), worth)
            spent = searches == _SEARCHES or time.monotonic() > self.deadline
            if spent or not helped or settled(best):
                break
        return best

    def _guess(self, values: Floats, demand: Floats) -> tuple[float, bool]:
        ceiling = self._pricer.relax(values, demand)
        return ceiling, sum(self._add(column, values) for column in self._pricer.guesses()) > 0

    def cover(self, demand: Floats, goal: int) -> list[Column]:
        """Batches with places for the demand: `goal` of them, or as near as we come."""
        chosen = self._dive(demand)
        if len(chosen) > goal and time.monotonic() < self.deadline:
            runs = np.round(self._program(demand, whole=True)[0]).astype(int)
            if (runs @ np.array(list(self._known)) >= demand).all() and runs.sum() < len(chosen):
                chosen = self._repeated(runs)
        return chosen

    def _repeated(self, runs: Ints) -> list[Column]:
        return [
            c for c, times in zip(self._known.values(), runs, strict=True) for _ in range(times)
        ]

    def _dive(self, demand: Floats) -> list[Column]:
        """Take the whole runs, or else the largest fraction, and plan what is left again."""
        chosen: list[Column] = []
        while demand.any():
            runs, values = self._program(demand)
            for _ in range(_DIVE_ROUNDS):
                if time.monotonic() > self.deadline or not self._guess(values, demand)[1]:
                    break
                runs, values = self._program(demand)
            useful = np.array(list(self._known)) @ demand > 0
            whole = np.floor(runs + 1e-6).astype(int) * useful
            whole[(np.round(runs, 6) + useful).argmax()] += not whole.any()
            chosen += self._repeated(whole)
            demand = np.maximum(0, demand - whole @ np.array(list(self._known)))
        return chosen

    def seated(self, candidates: Candidates, chosen: list[Column]) -> Packing:
        """Circuits take their sorts' places. Spare places stay empty."""
        waiting = [deque[int]() for _ in self.sorts.masks]
        for circuit, k in candidates.kind_of.items():
            waiting[self.sorts.of_kind[k]].append(circuit)

        def seat(sort: int, mask: bytes) -> tuple[int, int]:
            masks = candidates.kind(circuit := waiting[sort].popleft()).masks
            return circuit, int((masks == np.frombuffer(mask, masks.dtype)).all(axis=1).argmax())

        batches = [[seat(*place) for place in column if waiting[place[0]]] for column in chosen]
        return [batch for batch in batches if batch]
