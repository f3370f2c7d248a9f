"""The shots that circuits ask for, and the ways to cut them into chunks.

Every batch runs the same number of shots. So a circuit that asks for d shots is cut into
ceil(d / shots) chunks, and the chunks are packed like any circuits. What is left to choose is
that one shot count.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....base import limits
from ....base.arrays import Floats, Ints
from ...layouts.candidates import Candidates, Packing
from ..bound import round_up
from ..params import SHOTS


def penalised_executions(shots: int, batches: float) -> float:
    """What plans by shots are compared by: executions, plus 1% for each doubling of batches."""
    return float((shots + SHOTS.batch_shots) * batches ** (1 + math.log2(1 + SHOTS.doubling_gain)))


@dataclass(frozen=True, eq=False)
class ShotSplit:
    """A shot count, and a plan for the chunks that it cuts the circuits into.

    Attributes:
        shots: The shots that every batch runs.
        packing: The batches. Their circuits are those of `Demand.chunks(shots)`.
        skip_local_search: Whether first fit and batch removal are unlikely to do better.
        full: Whether it is too full to negotiate, as `Incumbent` explains.
    """

    shots: int
    packing: Packing
    skip_local_search: bool = False
    full: bool = False

    @property
    def penalised_executions(self) -> float:
        """What splits are compared by."""
        return penalised_executions(self.shots, len(self.packing))


@dataclass(frozen=True, eq=False)
class Demand:
    """The shots that each circuit has `asked` for, by its index."""

    candidates: Candidates
    asked: Sequence[int]

    def __post_init__(self) -> None:
        assert list(self.candidates.type_index) == list(range(len(self.asked)))

    @property
    def by_type(self) -> Floats:
        """The shots that each circuit type asks for in all."""
        return np.bincount(list(self.candidates.type_index.values()), self.asked).astype(float)

    @cached_property
    def _planned(self) -> Ints:
        """The shots to make room for. Tied circuits need equally many chunks, so take the most."""
        return self.candidates.group_maxima(np.array(self.asked))

    def _chunk_counts(self, shots: int) -> Ints:
        return -(-self._planned // shots)

    def chunks_by_type(self, shots: int) -> Floats:
        """The number of chunks that each circuit type has at a shot count."""
        types = list(self.candidates.type_index.values())
        return np.bincount(types, self._chunk_counts(shots)).astype(float)

    def owners(self, shots: int) -> list[int]:
        """The circuit that each chunk belongs to. Chunks are numbered type by type."""
        counts = self._chunk_counts(shots).tolist()
        groups = (group for type_ in self.candidates.types for group in type_.groups)
        return [circuit for group in groups for circuit in group * counts[group[0]]]

    def chunks(self, shots: int) -> Candidates:
        """The chunks at a shot count, as circuits to pack."""
        ends = np.cumsum(self.chunks_by_type(shots), dtype=int).tolist()
        spans = zip(self.candidates.types, [0, *ends], ends, strict=False)
        types = (replace(type_, circuits=tuple(range(a, b))) for type_, a, b in spans)
        return Candidates(self.candidates.zones, tuple(types))

    @cached_property
    def min_shots(self) -> int:
        """Below this shot count there would be too many chunks, or a chunk without a shot."""
        planned = self._planned
        limit = max(SHOTS.chunks_per_circuit * len(planned), SHOTS.small_workload_chunks)
        limit, counts = min(limit, limits.CIRCUITS), range(1, int(planned.max()) + 1)
        least = 1 + bisect_left(counts, True, key=lambda s: self._chunk_counts(s).sum() <= limit)
        for group in set(self.candidates.tied_groups.values()):
            least = max(least, -(-int(planned[group[0]]) // min(self.asked[c] for c in group)))
        return min(least, int(planned.max()))

    def lowest_count(self, shots: int, fits: Callable[[int], bool]) -> int:
        """The lowest shot count that `fits`, given that `shots` does."""
        counts = range(self.min_shots, shots + 1)
        return counts[bisect_left(counts, True, key=fits)]

    def _estimates(self, sizes: Floats) -> list[tuple[int, float]]:
        """The lowest shot count for each whole number of batches, and the batches that it fills.

        The last batch may be filled only in part, and then counts as that fraction.
        """
        size = sizes[list(self.candidates.type_index.values())]
        largest_group = max(type_.tied for type_ in self.candidates.types)

        def filled(shots: int) -> float:
            return max(largest_group, float(self._chunk_counts(shots) @ size))

        found, shots = [], int(self._planned.max())
        while shots >= self.min_shots:
            needed = round_up(filled(shots))
            shots = self.lowest_count(shots, lambda s: round_up(filled(s)) <= needed)  # noqa: B023
            found.append((shots, filled(shots)))
            shots -= 1
        return found

    def best_split(
        self,
        sizes: Floats,
        pack: Callable[[int, int], ShotSplit | None],
        best: ShotSplit | None = None,
        try_only_best: bool = False,
    ) -> ShotSplit | None:
        """Try the most promising shot counts, for as long as one could beat the best so far.

        Args:
            sizes: The share of a batch that a chunk of each circuit type takes up.
            pack: Packs the chunks, given a shot count and the batches that it should need.
                It may return None, to give up on this count and all the rest.
            best: A split that is already known.
            try_only_best: For a `pack` that is slow and wastes a batch or two at random. The
                estimates then allow for that waste, and only the best of them is tried.
        """

        def expected(estimate: tuple[int, float]) -> float:
            shots, filled = estimate
            batches = filled + SHOTS.wasted_batches if try_only_best else round_up(filled)
            return penalised_executions(shots, batches)

        estimates = sorted(self._estimates(sizes), key=expected)
        for shots, filled in estimates[: 1 if try_only_best else SHOTS.counts_tried]:
            batches = round_up(filled) + try_only_best
            if best is None or penalised_executions(shots, batches) < best.penalised_executions:
                if (split := pack(shots, batches)) is None:
                    break
                best = (
                    split
                    if best is None or split.penalised_executions < best.penalised_executions
                    else best
                )
        return best
