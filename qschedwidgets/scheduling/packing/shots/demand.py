"""Plans by shots: the fewest executions, where a circuit may be placed as often as helps.

Every batch runs the same number of shots. So a circuit that asks for d shots is cut into
ceil(d / shots) chunks, and the chunks are packed like any circuits. What is left to choose is
that one number.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....base import limits
from ....base.arrays import Floats, Ints
from ...layouts.candidates import Candidates
from ..bound import at_least

# Twice the batches must save 1% of the executions: each takes time to build, send and load.
_BATCH_PENALTY = math.log2(1.01)
_BATCH_SHOTS = 0.25  # and each counts as a little longer, or tiny demands get a batch a shot
# A circuit's last chunk is half empty on average, so 24 chunks waste 2%. A small workload can
# afford more, up to what is planned and built in a second or two.
_CHUNKS_EACH, _CHUNKS_ANYWAY = 24, 1000
TRIES = 6
"""The counts of shots that are tried. After so many, the hopes are within 1% of each other."""


def objective(shots: int, batches: int) -> float:
    """What plans by shots are compared by: executions, and a little for each batch."""
    return float((shots + _BATCH_SHOTS) * batches ** (1 + _BATCH_PENALTY))


def shares(asked: int, placements: int) -> list[int]:
    """Shots in equal shares, to within one."""
    each, extra = divmod(asked, placements)
    return [each + (k < extra) for k in range(placements)]


@dataclass(frozen=True, eq=False)
class Demand:
    """The shots that each circuit asks for, by its index."""

    candidates: Candidates
    asked: Sequence[int]

    def __post_init__(self) -> None:
        assert list(self.candidates.type_index) == list(range(len(self.asked)))

    @property
    def of_kinds(self) -> Floats:
        """The shots that each kind asks for in all."""
        return np.bincount(list(self.candidates.type_index.values()), self.asked).astype(float)

    @cached_property
    def _hungriest(self) -> Ints:
        """Tied circuits need equally many chunks, so each counts as the hungriest of them."""
        asked = np.array(self.asked)
        for run in set(self.candidates.tied_groups.values()):
            asked[list(run)] = asked[list(run)].max()
        return asked

    def chunks(self, shots: int) -> Floats:
        """How many chunks each kind has."""
        own = -(-self._hungriest // shots)
        return np.bincount(list(self.candidates.type_index.values()), own).astype(float)

    def cut(self, shots: int) -> tuple[Candidates, list[int]]:
        """The chunks as circuits to pack, and the circuit that each of them belongs to."""
        counts, owners, kinds = -(-self._hungriest // shots), list[int](), []
        for kind in self.candidates.types:
            first = len(owners)
            for start in range(0, len(kind.circuits), kind.tied):
                run = kind.circuits[start : start + kind.tied]
                owners += run * int(counts[run[0]])
            kinds.append(replace(kind, circuits=tuple(range(first, len(owners)))))
        return Candidates(self.candidates.zones, tuple(kinds)), owners

    @cached_property
    def fewest_shots(self) -> int:
        """Below this, there would be too many chunks, or one with no shot."""
        asked = self._hungriest
        most = min(max(_CHUNKS_EACH * len(asked), _CHUNKS_ANYWAY), limits.CIRCUITS)
        counts = range(1, int(asked.max()) + 1)
        least = 1 + bisect_left(counts, True, key=lambda s: (-(-asked // s)).sum() <= most)
        for run in set(self.candidates.tied_groups.values()):
            least = max(least, -(-int(asked[run[0]]) // min(self.asked[c] for c in run)))
        return min(least, int(asked.max()))

    def options(self, worth: Floats, spare: int = 0) -> list[tuple[int, int]]:
        """Numbers of shots, each with the batches that it should need, most hopeful first.

        `worth` is the part of a batch that a chunk of each kind takes up, and `spare` the
        batches that rounding is expected to waste.
        """
        asked = self._hungriest
        each = worth[list(self.candidates.type_index.values())]
        tied = max(kind.tied for kind in self.candidates.types)

        def batches(shots: int) -> int:
            return max(tied, at_least(float(-(-asked // shots) @ each)))

        found, shots = [], int(asked.max())
        while shots >= self.fewest_shots:
            need = batches(shots)
            span = range(self.fewest_shots, shots + 1)
            shots = span[bisect_left(span, True, key=lambda s: batches(s) <= need)]
            found.append((shots, need + spare))
            shots -= 1
        return sorted(found, key=lambda option: objective(*option))
