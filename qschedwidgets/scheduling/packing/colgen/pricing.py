"""The pricing problem: the batch of greatest value, when each packing class has a dual value.

It is a set-packing program, with a variable for each mask of each class and a row for each zone.
Its linear relaxation guides quick heuristics, and rules out most variables before HiGHS searches.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from ....base.arrays import Bools, Floats, Ints
from ...layouts.zones import undominated
from ..highs import highs
from ..params import PRICING
from .classes import PackingClasses

Column = tuple[tuple[int, bytes], ...]
"""A batch: for each of its slots, a packing class and a mask."""


class Pricer:
    """Call `relax` with the duals, and then `roundings`, `local_search` or `solve_exactly`.

    Attributes:
        class_of: Each variable's packing class.
        masks: Each variable's mask.
        upper_bound: No batch has a greater value, at the duals that `relax` was last given.
    """

    def __init__(self, classes: PackingClasses, seed: int) -> None:
        zones = classes.candidates.zones
        distinct = (np.unique(masks, axis=0) for masks in classes.masks)
        kept = [masks[sorted(undominated(masks))] for masks in distinct]
        all_masks = np.concatenate(kept)
        self.class_of = np.repeat(np.arange(len(kept)), [len(masks) for masks in kept])
        self.masks = [mask.tobytes() for mask in all_masks]
        self.rng = np.random.default_rng(random.Random(seed).getrandbits(32))
        self.upper_bound = 0.0
        self._bits = [int.from_bytes(mask, "little") for mask in self.masks]
        self._slots = list(zip(self.class_of.tolist(), self.masks, strict=True))
        self._words = np.ascontiguousarray(all_masks.T)
        zone_rows = sparse.csr_array(zones.unpack(all_masks).T)
        class_rows = sparse.csr_array(self.class_of == np.arange(len(kept))[:, None])
        self._rows = sparse.vstack([zone_rows, class_rows]).tocsc()
        self._limits = np.ones(self._rows.shape[0])
        self._zones, self._caps = len(zones), self._limits[len(zones) :]  # The caps are a view.
        self._value: Floats = np.zeros(len(self.masks))
        self._reduced_cost = self._solution = self._value
        # The zones already keep each variable at or below 1. Saying so lets the dual simplex method
        # go on from its last basis when the values change.
        self._lp = highs(self._rows, self._limits, self._value, np.ones(len(self.masks)))

    def relax(self, duals: Floats, caps: Floats) -> None:
        """Solve the linear relaxation, for a batch with at most `caps` slots for each class."""
        self._value, self._caps[:] = duals[self.class_of], caps
        every = np.arange(len(self.masks), dtype=np.int32)
        self._lp.changeColsCost(len(every), every, -self._value)
        for class_, cap in enumerate(caps.tolist()):
            self._lp.changeRowBounds(self._zones + class_, -np.inf, cap)
        self._lp.run()
        found = self._lp.getSolution()
        self._solution, self._reduced_cost = np.array(found.col_value), np.array(found.col_dual)
        solved = self._lp.getModelStatus().name == "kOptimal"
        self.upper_bound = float(-self._lp.getObjectiveValue() if solved else duals @ caps)

    def roundings(self) -> list[Column]:
        """Randomised rounding: fill batches greedily, roughly in the relaxed solution's order."""
        penalty = PRICING.reduced_cost_weight * self._reduced_cost / self._value.max()
        priority = self._solution - penalty
        priority[self._caps[self.class_of] < 1] = -np.inf
        order = np.argsort(-np.round(priority, 9), kind="stable")
        first, rest = np.split(order, [PRICING.shuffled_masks])
        noise = self.rng.random((PRICING.roundings, len(first)))
        noise *= np.linspace(0, 1, PRICING.roundings)[:, None]
        shuffles = first[np.argsort(-np.round(priority[first] + noise, 9), kind="stable")]
        return [self._fill(shuffled, rest) for shuffled in shuffles.tolist()]

    def local_search(self, column: Column) -> Iterator[Column]:
        """Batches near this one: force a mask in, fill the gaps, and go back if much was lost."""
        chosen = [self._variable[slot] for slot in column if slot in self._variable]
        value = self._value[chosen].sum()
        promising = np.argsort(np.round(self._reduced_cost, 9), kind="stable")[: PRICING.max_steps]
        steps = min(PRICING.max_steps, PRICING.steps_per_mask * len(promising))
        for forced in self.rng.choice(promising, steps).tolist():
            trial, taken = [v for v in chosen if not self._bits[v] & self._bits[forced]], 0
            trial.append(forced)
            free = np.flatnonzero(self._avoids(sum(self._bits[v] for v in trial)))
            priority = np.round(self._value[free] * (1 + self.rng.random(len(free))), 9)
            for v in free[np.argsort(-priority, kind="stable")].tolist():
                if not taken & self._bits[v]:
                    taken |= self._bits[v]
                    trial.append(v)
            if (np.bincount(self.class_of[trial], minlength=len(self._caps)) > self._caps).any():
                continue
            if self._value[trial].sum() > value - PRICING.max_step_loss * self.rng.random():
                chosen, value = trial, self._value[trial].sum()
                yield self._column(chosen)

    def solve_exactly(self, seconds: float) -> Column:
        """The best batch that the integer program finds. It also tightens `upper_bound`.

        Only a batch with a value above 1 is of use, so reduced-cost fixing drops most variables.
        """
        useful = self._reduced_cost <= self.upper_bound - 1 + 1e-9
        kept = np.flatnonzero(useful & (self._value > 0))
        solver = highs(
            self._rows[:, kept], self._limits, self._value[kept], np.ones(len(kept)), True
        )
        solver.setOptionValue("time_limit", max(seconds, 1e-3))
        solver.setOptionValue("mip_rel_gap", PRICING.mip_gap)
        solver.run()
        chosen = kept[np.array(solver.getSolution().col_value) > 0.5].tolist()
        bound = -float(solver.getInfo().mip_dual_bound)
        if 0 <= bound <= self.upper_bound:  # Otherwise HiGHS stopped before it had a bound.
            self.upper_bound = max(bound, 1)
        return self._fill(chosen, np.arange(len(self.masks)))

    @cached_property
    def _variable(self) -> dict[tuple[int, bytes], int]:
        return {slot: v for v, slot in enumerate(self._slots)}

    def _column(self, variables: list[int]) -> Column:
        return tuple(sorted([self._slots[v] for v in variables]))

    def _avoids(self, zones: int) -> Bools:
        """Whether each variable's mask keeps off these zones."""
        words = np.frombuffer(zones.to_bytes(len(self.masks[0]), "little"), "<u8")
        return np.asarray(~(self._words & words[:, None]).any(axis=0))

    def _fill(self, first: list[int], rest: Ints) -> Column:
        """Take each variable that fits, in order. Most of the `rest` are ruled out all at once."""
        room, taken, chosen, bits = self._caps.tolist(), 0, [], self._bits
        for order in (first, None):
            for v in rest[self._avoids(taken)[rest]].tolist() if order is None else order:
                if not taken & bits[v] and room[class_ := self._slots[v][0]] >= 1:
                    taken |= bits[v]
                    room[class_] -= 1
                    chosen.append(v)
        return self._column(chosen)
