"""The batch that is worth most, when each sort of circuit has a value.

It is an integer program with a variable for each footprint and a row for each zone. Its linear
relaxation guides quick guesses, and rules most footprints out before HiGHS has to search.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from ....base.arrays import Bools, Floats, Ints
from ..highs import highs
from .classes import Sorts

Column = tuple[tuple[int, bytes], ...]
"""A batch: for each placement, its sort and the zones that it touches."""

_GUESSES, _SHORTLIST = 24, 400  # together about as quick as the relaxation that they start from
_KICKS, _DIP = 1000, 0.02  # a wander's steps, and the most of a batch's worth that one may lose


def lean(masks: Ints) -> Ints:
    """The masks that do not touch all of another's zones and more."""
    masks = np.unique(masks, axis=0)
    inside = [np.count_nonzero(~(masks & ~mask).any(axis=1)) for mask in masks]
    return np.asarray(masks[np.array(inside) == 1])


class Pricer:
    """Call `relax` with the values, and then `guesses` or `best`."""

    def __init__(self, sorts: Sorts, seed: int) -> None:
        zones, own = sorts.candidates.zones, [lean(masks) for masks in sorts.masks]
        self.sort = np.repeat(np.arange(len(own)), [len(masks) for masks in own])
        self.masks = [mask.tobytes() for masks in own for mask in masks]
        self._bits = [int.from_bytes(mask, "little") for mask in self.masks]
        self._words = np.ascontiguousarray(np.concatenate(own).T)
        touched = sparse.csr_array(zones.unpack(np.concatenate(own)).T)
        belongs = sparse.csr_array(self.sort == np.arange(len(own))[:, None])
        self._rows, self._zones = sparse.vstack([touched, belongs]).tocsc(), len(zones)
        self._most = np.ones(self._rows.shape[0])
        self._value: Floats = np.zeros(len(self.sort))
        self._loss = self._x = self._value
        self._lp = highs(self._rows, self._most, self._value, np.full(len(self.sort), np.inf))
        self.random = np.random.default_rng(random.Random(seed).getrandbits(32))
        self.ceiling = 0.0

    def relax(self, values: Floats, caps: Floats) -> float:
        """What no batch can be worth more than, with at most `caps` placements of each sort."""
        self._value, self._most[self._zones :] = values[self.sort], caps
        every = np.arange(len(self.sort), dtype=np.int32)
        self._lp.changeColsCost(len(every), every, -self._value)
        for sort, cap in enumerate(caps.tolist()):
            self._lp.changeRowBounds(self._zones + sort, -np.inf, cap)
        self._lp.run()
        solution = self._lp.getSolution()
        self._x, self._loss = np.array(solution.col_value), np.array(solution.col_dual)
        solved = self._lp.getModelStatus().name == "kOptimal"
        self.ceiling = -float(self._lp.getObjectiveValue()) if solved else float(values @ caps)
        return self.ceiling

    def guesses(self) -> list[Column]:
        """Batches filled in about the order in which the relaxation likes the footprints."""
        liking = self._x - 4 * self._loss / self._value.max()
        liking[self._most[self._zones :][self.sort] < 1] = -np.inf
        order = np.argsort(-np.round(liking, 9), kind="stable")
        first, rest = order[:_SHORTLIST], order[_SHORTLIST:]
        noise = self.random.random((_GUESSES, len(first))) * np.linspace(0, 1, _GUESSES)[:, None]
        orders = first[np.argsort(-np.round(liking[first] + noise, 9), kind="stable")].tolist()
        return [self._filled(own, rest) for own in orders]

    def wander(self, column: Column) -> Iterator[Column]:
        """Batches near this one: force a footprint in, fill up, and go back if much was lost."""
        chosen = [self._position[place] for place in column if place in self._position]
        worth, caps = self._value[chosen].sum(), self._most[self._zones :]
        likely = np.argsort(np.round(self._loss, 9), kind="stable")[:_KICKS]
        for v in self.random.choice(likely, min(_KICKS, 3 * len(likely))).tolist():
            trial, taken = [u for u in chosen if not self._bits[u] & self._bits[v]] + [v], 0
            free = np.flatnonzero(self._apart(sum(self._bits[u] for u in trial)))
            liking = np.round(self._value[free] * (1 + self.random.random(len(free))), 9)
            for u in free[np.argsort(-liking, kind="stable")].tolist():
                if not taken & self._bits[u]:
                    taken |= self._bits[u]
                    trial.append(u)
            allowed = (np.bincount(self.sort[trial], minlength=len(caps)) <= caps).all()
            if allowed and (own := self._value[trial].sum()) > worth - _DIP * self.random.random():
                chosen, worth = trial, own
                yield tuple(sorted((int(self.sort[u]), self.masks[u]) for u in chosen))

    @cached_property
    def _position(self) -> dict[tuple[int, bytes], int]:
        return {
            place: v for v, place in enumerate(zip(self.sort.tolist(), self.masks, strict=True))
        }

    def _apart(self, taken: int) -> Bools:
        """Whether each footprint keeps off these zones."""
        words = np.frombuffer(taken.to_bytes(len(self.masks[0]), "little"), "<u8")
        return np.asarray(~(self._words & words[:, None]).any(axis=0))

    def _filled(self, first: list[int], rest: Ints) -> Column:
        """Each footprint that fits, in order. Most of the `rest` are ruled out all at once."""
        room, taken, chosen = self._most[self._zones :].tolist(), 0, []
        for order in (first, None):
            if order is None:
                order = rest[self._apart(taken)[rest]].tolist()
            for v in order:
                if not taken & self._bits[v] and room[sort := int(self.sort[v])] >= 1:
                    taken |= self._bits[v]
                    room[sort] -= 1
                    chosen.append((sort, self.masks[v]))
        return tuple(sorted(chosen))

    def best(self, above: float, seconds: float) -> tuple[Column, float]:
        """The best batch found, and a ceiling on all that are worth more than `above`."""
        kept = np.flatnonzero((self._loss <= self.ceiling - above + 1e-9) & (self._value > 0))
        solver = highs(self._rows[:, kept], self._most, self._value[kept], np.ones(len(kept)), True)
        solver.setOptionValue("time_limit", max(seconds, 1e-3))
        solver.setOptionValue("mip_rel_gap", 1e-3)
        solver.run()
        chosen = kept[np.array(solver.getSolution().col_value) > 0.5].tolist()
        ceiling = -float(solver.getInfo().mip_dual_bound)
        if not 0 <= ceiling <= self.ceiling:  # it stopped before it had one
            ceiling = self.ceiling
        return self._filled(chosen, np.arange(len(self.sort))), max(ceiling, above)
