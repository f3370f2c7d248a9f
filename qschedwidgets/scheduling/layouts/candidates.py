"""The candidates of all circuits: what every method chooses from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Ints
from .finding import Layout
from .ranking import Ranking
from .zones import Zones, mask_prices

Choice = tuple[int, int]
"""A circuit's index, and an option: the position of a candidate among those of its type."""

Packing = list[list[Choice]]
"""A plan in the making: the choices of each batch."""


@dataclass(frozen=True, eq=False)
class CircuitType:
    """Circuits that have the same candidates at the same costs. Candidates are best first.

    Attributes:
        circuits: Their indices in the workload.
        ranking: All their layouts, candidates or not.
        area: Each circuit's qubits times depth, as a fraction of the workload's largest.
        rows: Each candidate's row in the ranking's pool of layouts.
        scores: Each candidate's score.
        masks: Each candidate's zones, as bits.
        complete: Whether these are all the candidates, and not a sample.
        tied: The size of its tied groups, or 1. The circuits of a group are consecutive in
            `circuits`. They must all take the same candidate, and so different batches.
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
    def groups(self) -> list[tuple[int, ...]]:
        """The circuits, in their tied groups. A circuit that is not tied is a group of one."""
        return [self.circuits[i : i + self.tied] for i in range(0, len(self.circuits), self.tied)]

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
        """The options of a sample of `count` candidates, from all over the chip.

        Candidates are grouped by their median qubit, and the groups take turns to give their best.
        The best have the least `by`, or else the least score.
        """
        if count >= len(self):
            return np.arange(len(self))
        order = np.argsort(self.scores if by is None else np.round(by, 10), kind="stable")
        region = np.sort(self.layouts[order], axis=1)[:, self.ranking.pool.layouts.shape[1] // 2]
        by_region = np.argsort(region, kind="stable")
        turn = np.empty(len(self), dtype=int)
        turn[by_region] = np.arange(len(self)) - np.searchsorted(
            region[by_region], region[by_region]
        )
        turn[: count // 4] = 0  # A quarter of the sample is the very best, wherever they lie.
        return np.sort(order[np.argsort(turn, kind="stable")[:count]])


@dataclass(frozen=True, eq=False)
class Candidates:
    """Every circuit's candidates, and the zones that say which of them overlap."""

    zones: Zones
    types: tuple[CircuitType, ...]

    @cached_property
    def type_index(self) -> dict[int, int]:
        """The position in `types` of each circuit's type, by the circuit's index."""
        return dict(sorted((c, t) for t, type_ in enumerate(self.types) for c in type_.circuits))

    def type_of(self, circuit: int) -> CircuitType:
        """A circuit's type."""
        return self.types[self.type_index[circuit]]

    @cached_property
    def tied_groups(self) -> dict[int, tuple[int, ...]]:
        """For each circuit that is tied to others, its whole group."""
        groups = (group for type_ in self.types if type_.tied > 1 for group in type_.groups)
        return {circuit: group for group in groups for circuit in group}

    def group_maxima(self, values: NDArray[Any]) -> NDArray[Any]:
        """A value for each circuit, with those of each tied group raised to the group's largest."""
        raised = values.copy()
        for group in set(self.tied_groups.values()):
            raised[list(group)] = values[list(group)].max()
        return raised

    def with_groups_fixed(self, option: Mapping[int, int]) -> Candidates:
        """The same, but each tied group keeps only the `option` of its first circuit.

        Its circuits then stay together by themselves, so they are no longer marked as tied.
        """
        types = [type_ for type_ in self.types if type_.tied == 1]
        for first, group in self.tied_groups.items():
            if first == group[0]:
                type_ = self.type_of(first)
                one = type_.only([option[first]])
                types.append(replace(one, circuits=group, tied=1, complete=type_.complete))
        return Candidates(self.zones, tuple(types))

    def restated(self, fewer: Candidates, packing: Packing) -> Packing:
        """Renumber the options of a packing of `fewer`, a subset of these candidates, as ours."""
        if fewer is self:
            return packing

        def position(circuit: int, option: int) -> int:
            return int((self.type_of(circuit).rows == fewer.type_of(circuit).rows[option]).argmax())

        return [[(c, position(c, option)) for c, option in batch] for batch in packing]

    @property
    def size(self) -> int:
        """The number of vertices in the compatibility graph."""
        return sum(len(type_) * len(type_.circuits) for type_ in self.types)

    @property
    def truncated(self) -> tuple[int, ...]:
        """The circuits whose candidates are only a sample."""
        return tuple(circuit for circuit in self.type_index if not self.type_of(circuit).complete)

    def prices(self, zone_prices: Floats) -> list[Floats]:
        """For each circuit type, each candidate's price: the sum of its zones' prices."""
        joined = mask_prices(np.concatenate([type_.masks for type_ in self.types]), zone_prices)
        return np.split(joined, np.cumsum([len(type_) for type_ in self.types[:-1]], dtype=int))

    def least_prices(self, zone_prices: Floats) -> Floats:
        """For each circuit type, the price of its lowest-priced candidate."""
        return np.array([prices.min() for prices in self.prices(zone_prices)])

    def cost(self, choices: Iterable[Choice]) -> float:
        """The summed cost of some choices."""
        return float(sum(self.type_of(circuit).costs[option] for circuit, option in choices))

    def quality(self, packing: Packing) -> tuple[int, float]:
        """A sort key for plans, of which the lowest is best: batches first, then cost."""
        return len(packing), round(sum(map(self.cost, packing)), 10)

    def of_circuits(self, circuits: Iterable[int]) -> Candidates:
        """The candidates of these circuits alone."""
        wanted: dict[int, list[int]] = {}
        for circuit in circuits:
            wanted.setdefault(self.type_index[circuit], []).append(circuit)
        types = (replace(self.types[t], circuits=tuple(wanted[t])) for t in sorted(wanted))
        return Candidates(self.zones, tuple(types))

    def narrowed(self, choose: Callable[[CircuitType], Ints | Sequence[int]]) -> Candidates:
        """The same circuits, with the candidates that `choose` keeps of each circuit type."""
        return Candidates(self.zones, tuple(type_.only(choose(type_)) for type_ in self.types))
