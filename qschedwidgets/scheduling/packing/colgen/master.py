"""Whole batches as columns: Gilmore and Gomory's cutting-stock program.

Run each known batch some number of times, fractions allowed, so that every sort of circuit gets its
demand in the fewest runs. The program's duals give each sort a value, and a batch that is worth
more than 1 would help, so it is added. At any values, the demand's worth divided by the best
batch's is a lower bound. It is tighter than the zones' prices, which let a batch split circuits.
"""

from __future__ import annotations

import math
import random
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....base.arrays import Floats, Ints
from ....base.progress import Progress, silent
from ...layouts.candidates import Candidates, Packing
from ...layouts.zones import pay
from ..bound import at_least
from ..highs import add_columns, highs
from .aggregation import families
from .classes import Sorts
from .pricing import Column, Pricer

# Beyond these sizes a round takes seconds, and hundreds of rounds are needed.
_MOST_SORTS, _MOST_CANDIDATES = 64, 8_000
_ROUNDS, _SEARCHES = 120, 12  # of guessing, and of asking HiGHS for the very best batch
# With over three couplers a qubit, HiGHS takes seconds for the best batch among so many footprints,
# and minutes among so many. So batches come from wandering, and it is asked once, or not at all.
_DENSE, _WANDERS = (200, 1000), 3
_DIVE_ROUNDS = 8  # after each rounding
_FAMILIES = 96  # with fewer, too many footprints go unshared; with more, rounds gain too slowly
# A family keeps the footprints that pay at most this share of a mean circuit's price above its
# cheapest. A full batch cannot afford the others, and rounds are quicker without them.
_WASTE = 0.25
_STALLED = 0.9995  # of the runs of ten rounds ago
_PULL = 0.8  # towards the zones' worth. The program's own values swing too much to guess by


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
    return small and not sorts.candidates.tied_groups


class Columns:
    """The batches known so far. They serve any demand on the same candidates."""

    def __init__(
        self, sorts: Sorts, seed: int = 0, deadline: float = math.inf, progress: Progress = silent
    ) -> None:
        self.sorts, self.deadline, self.progress = sorts, deadline, progress
        self._pricer = Pricer(sorts, seed)
        self._known: dict[tuple[int, ...], Column] = {}  # by how many of each sort they hold
        self._holds: Ints = np.zeros((0, len(sorts.masks)), dtype=np.int16)  # the same, as rows
        self._solver: Any = None  # the last program, which new batches can join
        self._demand: Floats = np.zeros(0)
        for first in np.unique(self._pricer.sort, return_index=True)[1].tolist():
            self._add(((int(self._pricer.sort[first]), self._pricer.masks[first]),))

    def learn(self, packing: Packing) -> None:
        """Add a plan's batches."""
        candidates = self.sorts.candidates
        for batch in packing:
            kinds = ((candidates.type_index[circuit], option) for circuit, option in batch)
            own = ((self.sorts.of_kind[k], candidates.types[k].masks[o]) for k, o in kinds)
            self._add(tuple((int(sort), mask.tobytes()) for sort, mask in own))

    def _add(self, column: Column, values: Floats | None = None) -> bool:
        """With `values`, only if it would help."""
        counts = np.bincount([sort for sort, _ in column], minlength=len(self.sorts.masks))
        if (key := tuple(counts.tolist())) in self._known:
            return False
        if values is not None and counts @ values <= 1 + 1e-6:
            return False
        self._known[key] = column
        self._holds = np.vstack([self._holds, counts.astype(np.int16)])
        return True

    def _program(self, demand: Floats, whole: bool = False) -> tuple[Floats, Floats]:
        """How often each known batch runs, and each sort's value."""
        holds = np.minimum(self._holds, demand)
        if not whole and np.array_equal(demand, self._demand):
            add_columns(solver := self._solver, -holds[self._solver.getNumCol() :], -1)
        else:
            count = len(holds)
            solver = highs(-holds.T, -demand, -np.ones(count), np.full(count, np.inf), whole)
            solver.setOptionValue("mip_abs_gap", 0.99)
            if not whole:
                self._solver, self._demand = solver, demand
        solver.run()
        solution = solver.getSolution()
        return np.array(solution.col_value), np.round(np.abs(solution.row_dual), 9)

    def relax(self, demand: Floats, settled: Callable[[Relaxed], bool]) -> Relaxed:
        """Add batches until the answer is `settled`, or until no batch would help."""
        best, searches = Relaxed(0.0, math.inf, np.zeros(len(demand))), 0
        chip, footprints = self.sorts.candidates.zones.device, len(self._pricer.sort)
        dense = 2 * len(chip.couplers) > 3 * chip.num_qubits and footprints > _DENSE[0]
        for round_ in range(_ROUNDS):
            self.progress("Trying whole batches", round_, _ROUNDS)
            runs, values = self._program(demand)
            ceiling, helped = self._guess(values, demand)
            if not helped and ceiling > 1 + 1e-6 and not settled(replace(best, runs=runs.sum())):
                helped = dense and any(self._wander(runs, values) for _ in range(_WANDERS))
                if not helped and (not dense or footprints <= _DENSE[1]):
                    column, ceiling = self._pricer.best(1, self.deadline - time.monotonic())
                    helped, searches = self._add(column, values), searches + 1
            worth = max(best.worth, values / max(ceiling, 1), key=lambda own: float(own @ demand))
            best = Relaxed(float(worth @ demand), float(runs.sum()), worth)
            spent = searches == (1 if dense else _SEARCHES) or time.monotonic() > self.deadline
            if spent or not helped or settled(best):
                break
        return best

    def approach(self, demand: Floats, worth: Floats) -> float:
        """Guess batches at values drawn towards `worth`, while that pays. Returns the runs."""
        history: list[float] = []
        for round_ in range(rounds := 2 * len(demand) + 20):
            self.progress("Trying whole batches", round_, rounds)
            runs, values = self._program(demand)
            history.append(float(runs.sum()))
            stalled = round_ >= 10 and history[-1] > _STALLED * history[-11]
            if stalled or time.monotonic() > self.deadline:
                break
            pulled = _PULL * worth + (1 - _PULL) * values
            if not any(self._guess(values, demand, by)[1] for by in (pulled, values)):
                self._wander(runs, values)
        return history[-1]

    def _wander(self, runs: Floats, values: Floats) -> bool:
        start = list(self._known.values())[self._pricer.random.choice(np.flatnonzero(runs > 1e-6))]
        return sum(self._add(column, values) for column in self._pricer.wander(start)) > 0

    def _guess(
        self, values: Floats, demand: Floats, by: Floats | None = None
    ) -> tuple[float, bool]:
        ceiling = self._pricer.relax(values if by is None else by, demand)
        return ceiling, sum(self._add(column, values) for column in self._pricer.guesses()) > 0

    def cover(self, demand: Floats, goal: int, again: int = 0) -> list[Column]:
        """Batches with places for the demand: `goal` of them, or as near as we come."""
        chosen = self.dive(demand)
        for _ in range(again):  # a dive leaves new batches, so the next goes another way
            if len(chosen) > goal and time.monotonic() < self.deadline:
                chosen = min(chosen, self.dive(demand), key=len)
        if len(chosen) > goal and time.monotonic() < self.deadline:
            runs = np.round(self._program(demand, whole=True)[0]).astype(int)
            if (runs @ self._holds >= demand).all() and runs.sum() < len(chosen):
                chosen = self._repeated(runs)
        return chosen

    def _repeated(self, runs: Ints) -> list[Column]:
        return [
            c for c, times in zip(self._known.values(), runs, strict=True) for _ in range(times)
        ]

    def dive(self, demand: Floats, goal: int = 0) -> list[Column]:
        """Take the whole runs, or else the largest fraction, and plan what is left again.

        With a `goal`, it looks for new batches only when that is at risk, and gives way if need be.
        """
        chosen: list[Column] = []
        while demand.any():
            runs, values = self._program(demand)
            for _ in range(_DIVE_ROUNDS):
                on_course = len(chosen) + at_least(runs.sum()) <= goal
                if on_course or time.monotonic() > self.deadline:
                    break
                if not self._guess(values, demand)[1]:
                    break
                runs, values = self._program(demand)
            goal = goal and max(goal, len(chosen) + at_least(runs.sum()))
            useful = self._holds @ demand > 0
            whole = np.floor(runs + 1e-6).astype(int) * useful
            whole[(np.round(runs, 6) + useful).argmax()] += not whole.any()
            chosen += self._repeated(whole)
            demand = np.maximum(0, demand - whole @ self._holds)
        return chosen

    def seated(self, candidates: Candidates, chosen: list[Column]) -> Packing:
        """Circuits take their sorts' places. Spare places stay empty."""
        waiting = [deque[int]() for _ in self.sorts.masks]
        for circuit, k in candidates.type_index.items():
            waiting[self.sorts.of_kind[k]].append(circuit)

        def seat(sort: int, mask: bytes) -> tuple[int, int]:
            masks = candidates.type_of(circuit := waiting[sort].popleft()).masks
            return circuit, int((masks == np.frombuffer(mask, masks.dtype)).all(axis=1).argmax())

        batches = [[seat(*place) for place in column if waiting[place[0]]] for column in chosen]
        return [batch for batch in batches if batch]


def of_families(
    sorts: Sorts,
    demand: Floats | None,
    prices: Floats,
    seed: int,
    deadline: float,
    progress: Progress,
) -> tuple[Columns, Relaxed] | None:
    """Columns for a workload that does not suit them as it is; None if its sorts share too little.

    `demand` is by kind. These batches leave candidates out, so they prove no bound.
    """
    if sorts.candidates.tied_groups:
        return None
    merged = families(sorts, sorts.total(demand), prices, _FAMILIES)
    if len(merged.masks) > 2 * _FAMILIES:
        return None
    paid = [np.round(pay(masks, prices), 9) for masks in merged.masks]
    worth, demand = np.array([own.min() for own in paid]), merged.total(demand)
    slack = _WASTE * np.average(worth, weights=demand)
    # Many families take many rounds, so each round must be quicker.
    most = _MOST_CANDIDATES // len(demand) // (2 if len(demand) > _MOST_SORTS else 1)
    kept, draw = [], np.random.default_rng(random.Random(seed).getrandbits(32)).random
    for masks, own in zip(merged.masks, paid, strict=True):
        # Where too many are cheap enough, chance spreads the choice over the chip.
        order = np.argsort(own + slack / 4 * draw(len(own)), kind="stable")
        kept.append(masks[order[own[order] <= own.min() + slack][:most]])
    columns = Columns(replace(merged, masks=kept), seed, deadline, progress)
    return columns, Relaxed(0.0, columns.approach(demand, worth), worth)
