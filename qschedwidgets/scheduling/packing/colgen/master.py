"""The master problem of Gilmore and Gomory's method for cutting stock. A column is a whole batch.

Use each known batch some number of times, fractions allowed, so that every packing class gets its
demand in the fewest batches. The duals of this program give each class a value. A batch with a
total value above 1 would help, so the pricing problem looks for one, and it is added.

At any duals, the demand's value divided by the best batch's value is a lower bound (Farley's). It
is tighter than the zone bound, in which a batch may hold fractions of circuits.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ....base.arrays import Floats, Ints
from ...layouts.candidates import Candidates, Choice, Packing
from ..bound import round_up
from ..highs import add_columns, highs
from ..params import COLUMNS, Effort, Run
from .classes import PackingClasses
from .pricing import Column, Pricer


@dataclass(frozen=True, eq=False)
class Relaxation:
    """What the master's linear program has reached.

    Attributes:
        bound: No plan has fewer batches. It is 0 for aggregated classes, which prove nothing.
        objective: The batches that the known columns need, with fractions allowed.
        duals: For each class, the least share of a batch that one of its circuits takes up. For
            aggregated classes, the zone prices estimate it.
    """

    bound: float
    objective: float
    duals: Floats


class RestrictedMaster:
    """The columns found so far. They serve any demand on the same classes.

    A demand has a number for each class: of circuits, of chunks or of shots. An `effort` is
    given if the classes are aggregates.
    """

    def __init__(self, classes: PackingClasses, run: Run, effort: Effort | None = None) -> None:
        self.classes, self.run, self.effort = classes, run, effort
        self.aggregated = effort is not None
        self._pricer = pricer = Pricer(classes, run.seed)
        self._columns: dict[tuple[int, ...], Column] = {}  # By their slots for each class.
        self._slot_counts: Ints = np.zeros(
            (0, len(classes)), dtype=np.int16
        )  # Those keys, as rows.
        self._solver: Any = None  # The last linear program, which new columns can join.
        self._demand: Floats = np.zeros(0)  # That program's demand.
        firsts = np.unique(pricer.class_of, return_index=True)[1].tolist()
        self._add(((class_, pricer.masks[v]),) for class_, v in enumerate(firsts))

    def add_packing(self, packing: Packing) -> None:
        """Add a plan's batches as columns."""
        candidates = self.classes.candidates

        def slot(circuit: int, option: int) -> tuple[int, bytes]:
            t = candidates.type_index[circuit]
            return int(self.classes.of_type[t]), candidates.types[t].masks[option].tobytes()

        self._add(tuple(slot(*choice) for choice in batch) for batch in packing)

    def _add(self, columns: Iterable[Column], duals: Floats | None = None) -> bool:
        """Add the new columns, and return whether any of them helps the linear program.

        With `duals`, a column helps if its value is above 1, and is dropped if that is below 1.
        One whose value is exactly 1 is kept, as it may be what completes a plan of whole batches.
        """
        added, helps = [], False
        for column in columns:
            slots = np.bincount([class_ for class_, _ in column], minlength=len(self.classes))
            key = tuple(slots.tolist())
            value = math.inf if duals is None else float(slots @ duals)
            if key not in self._columns and value > 1 - 1e-6:
                self._columns[key], helps = column, helps or value > 1 + 1e-6
                added.append(slots.astype(np.int16))
        self._slot_counts = np.vstack([self._slot_counts, *added])
        return helps

    def _optimise(self, demand: Floats, integer: bool = False) -> tuple[Floats, Floats]:
        """How often each column is used, and each class's dual value.

        Minimise the sum of the uses, such that each class has slots for its demand. `highs`
        maximises under upper limits, so everything is negated.
        """
        slots = np.minimum(self._slot_counts, demand)
        if not integer and np.array_equal(demand, self._demand):
            add_columns(solver := self._solver, -slots[self._solver.getNumCol() :], -1)
        else:
            count = len(slots)
            solver = highs(-slots.T, -demand, -np.ones(count), np.full(count, np.inf), integer)
            solver.setOptionValue("mip_abs_gap", 0.99)  # The objective is a whole number.
            if not integer:
                if self._solver is not None and self._solver.getNumCol() == count:
                    solver.setBasis(self._solver.getBasis())  # In a dive, little has changed.
                self._solver, self._demand = solver, demand
        solver.run()
        solution = solver.getSolution()
        return np.array(solution.col_value), np.round(np.abs(solution.row_dual), 9)

    def _price_by_rounding(self, demand: Floats, duals: Floats, guide: Floats) -> bool:
        """Look for batches of high value at the `guide` duals, and add those that help."""
        self._pricer.relax(guide, demand)
        return self._add(self._pricer.roundings(), duals)

    def _price_by_local_search(self, uses: Floats, duals: Floats) -> bool:
        """Look for batches near a random one that is in use, and add those that help."""
        start = list(self._columns.values())[self._pricer.rng.choice(np.flatnonzero(uses > 1e-6))]
        return self._add(self._pricer.local_search(start), duals)

    def _exact_pricing_limits(self) -> tuple[int, int]:
        """The numbers of masks above which the integer program is slow, and too slow to use."""
        chip = self.classes.candidates.zones.device
        if 2 * len(chip.couplers) / chip.num_qubits > COLUMNS.dense_degree:
            return COLUMNS.dense_masks, COLUMNS.dense_max_masks
        return COLUMNS.sparse_masks, COLUMNS.sparse_max_masks

    def solve(self, demand: Floats, good_enough: Callable[[Relaxation], bool]) -> Relaxation:
        """Add columns until the relaxation is `good_enough`, or until none would help.

        Each round tries the quick ways of pricing first, and the integer program only if they fail.
        """
        best, pricer = Relaxation(0.0, math.inf, np.zeros(len(demand))), self._pricer
        slow, too_slow = (len(pricer.masks) > limit for limit in self._exact_pricing_limits())
        exact_rounds = 1 if slow else COLUMNS.exact_rounds
        for round_ in range(COLUMNS.rounds):
            self.run.progress("Trying whole batches", round_, COLUMNS.rounds)
            uses, duals = self._optimise(demand)
            best = replace(best, objective=float(uses.sum()))
            added = self._price_by_rounding(demand, duals, duals)
            if not added and pricer.upper_bound > 1 + 1e-6 and not good_enough(best):
                searches = range(COLUMNS.local_searches if slow else 0)
                added = any(self._price_by_local_search(uses, duals) for _ in searches)
                if not added and not too_slow:
                    added = self._add([pricer.solve_exactly(self.run.seconds_left())], duals)
                    exact_rounds -= 1
            feasible = duals / max(pricer.upper_bound, 1)  # At these, no batch is worth over 1.
            if (bound := float(feasible @ demand)) > best.bound:
                best = replace(best, bound=bound, duals=feasible)
            if not added or not exact_rounds or good_enough(best) or self.run.seconds_left() < 0:
                break
        return best

    def solve_stabilised(self, demand: Floats, centre: Floats) -> Relaxation:
        """Add columns until the objective stalls, pricing at duals that are drawn towards `centre`.

        This is Wentges's smoothing with a fixed centre. It suits many classes, and proves no bound.
        """
        assert self.effort is not None
        history, lag = list[float](), self.effort.stall_rounds
        for round_ in range(rounds := 2 * (len(demand) + lag)):
            self.run.progress("Trying whole batches", round_, rounds)
            uses, duals = self._optimise(demand)
            history.append(float(uses.sum()))
            stalled = round_ >= lag and history[-1] > self.effort.stall_ratio * history[-1 - lag]
            if stalled or self.run.seconds_left() < 0:
                break
            # Early duals are far larger than the centre. Scale them so that the whole demand has
            # the same value at both.
            scaled = duals * (centre @ demand) / history[-1]
            smoothed = COLUMNS.stabilisation * centre + (1 - COLUMNS.stabilisation) * scaled
            if not any(self._price_by_rounding(demand, duals, by) for by in (smoothed, duals)):
                self._price_by_local_search(uses, duals)
        return Relaxation(0.0, history[-1], centre)

    def integer_solution(self, demand: Floats, goal: int, dives: int = 1) -> list[Column]:
        """Whole batches with slots for the demand: `goal` of them, or as near as we come.

        It makes up to so many `dives`, and then solves the master as an integer program. Aggregated
        classes get one short dive, as with them the last batch is slow to save, and seldom saved.
        They get the integer program only if they are few.
        """
        if self.aggregated:
            chosen = self._dive(demand, goal)
            if len(demand) > COLUMNS.few_aggregates:
                return chosen
        else:
            chosen = self._dive(demand)
            for _ in range(dives - 1):
                if len(chosen) > goal and self.run.seconds_left() > 0:
                    chosen = min(chosen, self._dive(demand), key=len)
        if len(chosen) > goal and self.run.seconds_left() > 0:
            uses = np.round(self._optimise(demand, integer=True)[0]).astype(int)
            if (uses @ self._slot_counts >= demand).all() and uses.sum() < len(chosen):
                chosen = self._repeated(uses)
        return chosen

    def _repeated(self, uses: Ints) -> list[Column]:
        return [c for c, n in zip(self._columns.values(), uses, strict=True) for _ in range(n)]

    def _dive(self, demand: Floats, goal: int | None = None) -> list[Column]:
        """The diving heuristic: round part of the solution, and solve again for the demand left.

        Each column is taken as often as the integer part of its use. If all uses are below 1, the
        most used column is taken once.

        With a `goal`, it prices new columns only when the goal is at risk, and raises the goal if
        they do not help.
        """
        chosen: list[Column] = []
        while demand.any():
            uses, duals = self._optimise(demand)
            for _ in range((self.effort or COLUMNS).dive_rounds):
                on_course = goal is not None and len(chosen) + round_up(uses.sum()) <= goal
                if on_course or self.run.seconds_left() < 0:
                    break
                helps = self._price_by_rounding(demand, duals, duals)
                # Even if none helps, there may be new columns, and `uses` must cover them all.
                uses, duals = self._optimise(demand)
                if not helps:
                    break
            if goal is not None:
                goal = max(goal, len(chosen) + round_up(uses.sum()))
            useful = self._slot_counts @ demand > 0
            fixed = np.floor(uses + 1e-6).astype(int) * useful
            if not fixed.any():
                fixed[np.where(useful, np.round(uses, 6), -1).argmax()] = 1
            chosen += self._repeated(fixed)
            demand = np.maximum(0, demand - fixed @ self._slot_counts)
        return chosen

    def packing(self, candidates: Candidates, chosen: list[Column]) -> Packing:
        """Put circuits into their classes' slots in some columns. Spare slots stay empty.

        `candidates` has the master's own circuit types, with its circuits or with their chunks.
        """
        waiting = [deque[int]() for _ in self.classes.masks]
        for circuit, t in candidates.type_index.items():
            waiting[self.classes.of_type[t]].append(circuit)

        @cache
        def option(t: int, mask: bytes) -> int:
            masks = candidates.types[t].masks
            return int((masks == np.frombuffer(mask, masks.dtype)).all(axis=1).argmax())

        def fill(class_: int, mask: bytes) -> Choice:
            circuit = waiting[class_].popleft()
            return circuit, option(candidates.type_index[circuit], mask)

        batches = [[fill(*slot) for slot in column if waiting[slot[0]]] for column in chosen]
        return [batch for batch in batches if batch]
