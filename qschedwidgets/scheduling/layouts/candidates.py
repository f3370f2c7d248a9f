"""The candidates of all circuits: what every method chooses from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Ints
from .finding import Layout
from .ranking import Ranking
from .zones import Zones, pay

Choice = tuple[int, int]
"""A circuit's index, and the position of one of its kind's candidates."""

Packing = list[list[Choice]]
"""A plan in the making: the choices of each batch."""


@dataclass(frozen=True, eq=False)
class CircuitType:
    """Circuits that have the same candidates at the same costs. Candidates are best first.

    Where `tied` is above 1, each run of that many `circuits` must take one candidate, and so
    needs that many batches.
    """

    circuits: tuple[int, ...]
    ranking: Ranking
    area: float
    rows: Ints
    scores: Floats
    masks: Ints
    complete: bool
    tied: int = 1

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def costs(self) -> Floats:
        """Each candidate's score times the circuits' area."""
        return self.scores * self.area

    @property
    def layouts(self) -> Ints:
        """Each candidate's qubits."""
        return self.ranking.pool.layouts[self.rows]

    def layout(self, option: int) -> Layout:
        """One candidate."""
        return self.ranking.layout(self.rows[option], self.scores[option])

    def only(self, options: Ints | Sequence[int]) -> CircuitType:
        """The same circuits with fewer candidates."""
        kept = np.unique(options)
        if len(kept) == len(self):
            return self
        rows, scores, masks = self.rows[kept], self.scores[kept], self.masks[kept]
        return replace(self, rows=rows, scores=scores, masks=masks, complete=False)

    def spread(self, count: int, by: Floats | None = None) -> Ints:
        """The positions of `count` candidates: the best in each part of the chip, in turns.

        The best have the least `by`, or else the least score.
        """
        if count >= len(self):
            return np.arange(len(self))
        order = np.argsort(self.scores if by is None else np.round(by, 10), kind="stable")
        place = np.sort(self.layouts[order], axis=1)[:, self.ranking.pool.layouts.shape[1] // 2]
        by_place = np.argsort(place, kind="stable")
        turn = np.empty(len(self), dtype=int)
        turn[by_place] = np.arange(len(self)) - np.searchsorted(place[by_place], place[by_place])
        turn[: count // 4] = 0  # the very best, wherever they lie
        return np.sort(order[np.argsort(turn, kind="stable")[:count]])


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every circuit's candidates, and the zones that say which of them overlap."""

    zones: Zones
    types: tuple[CircuitType, ...]

    @cached_property
    def type_index(self) -> dict[int, int]:
        """The position in `kinds` of each circuit, by the circuit's index."""
        return dict(sorted((c, k) for k, kind in enumerate(self.types) for c in kind.circuits))

    def type_of(self, circuit: int) -> CircuitType:
        """A circuit's kind."""
        return self.types[self.type_index[circuit]]

    @cached_property
    def tied_groups(self) -> dict[int, tuple[int, ...]]:
        """For each circuit that is tied to others, all those that take its candidate."""
        runs = (
            kind.circuits[start : start + kind.tied]
            for kind in self.types
            if kind.tied > 1
            for start in range(0, len(kind.circuits), kind.tied)
        )
        return {circuit: run for run in runs for circuit in run}

    def untied(self, packing: Packing) -> Candidates:
        """For methods that know no ties: tied circuits keep only the candidate that they have."""
        option = dict(choice for batch in packing for choice in batch)
        kinds = [kind for kind in self.types if kind.tied == 1]
        for first, run in self.tied_groups.items():
            if first == run[0]:
                kind = self.type_of(first)
                one = kind.only([option[first]])
                kinds.append(replace(one, circuits=run, tied=1, complete=kind.complete))
        return Candidates(self.zones, tuple(kinds))

    def restated(self, fewer: Candidates, packing: Packing) -> Packing:
        """A packing of a subset of these candidates, with positions among all of them."""
        if fewer is self:
            return packing

        def position(circuit: int, option: int) -> int:
            return int((self.type_of(circuit).rows == fewer.type_of(circuit).rows[option]).argmax())

        return [[(c, position(c, option)) for c, option in batch] for batch in packing]

    @property
    def size(self) -> int:
        """The number of vertices in the compatibility graph."""
        return sum(len(kind) * len(kind.circuits) for kind in self.types)

    @property
    def truncated(self) -> tuple[int, ...]:
        """The circuits whose candidates are only a sample."""
        return tuple(circuit for circuit in self.type_index if not self.type_of(circuit).complete)

    def paid(self, prices: Floats) -> list[Floats]:
        """What each kind's candidates pay for their zones."""
        together = pay(np.concatenate([kind.masks for kind in self.types]), prices)
        return np.split(together, np.cumsum([len(kind) for kind in self.types[:-1]], dtype=int))

    def cost(self, choices: Iterable[Choice]) -> float:
        """The summed cost of some choices."""
        return float(sum(self.type_of(circuit).costs[option] for circuit, option in choices))

    def quality(self, packing: Packing) -> tuple[int, float]:
        """What plans are compared by: batches first, then cost."""
        return len(packing), round(sum(map(self.cost, packing)), 10)

    def of_circuits(self, circuits: Iterable[int]) -> Candidates:
        """The candidates of these circuits alone."""
        wanted: dict[int, list[int]] = {}
        for circuit in circuits:
            wanted.setdefault(self.type_index[circuit], []).append(circuit)
        kinds = (replace(self.types[k], circuits=tuple(wanted[k])) for k in sorted(wanted))
        return Candidates(self.zones, tuple(kinds))

    def narrowed(self, choose: Callable[[CircuitType], Ints | Sequence[int]]) -> Candidates:
        """The same circuits, with the candidates that `choose` keeps of each kind."""
        return Candidates(self.zones, tuple(kind.only(choose(kind)) for kind in self.types))
