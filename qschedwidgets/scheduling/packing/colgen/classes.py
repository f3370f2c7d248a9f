"""Circuits as bounds and columns see them: by the room that they need, whatever it costs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ....base.arrays import Floats, Ints
from ...layouts.candidates import Candidates


@dataclass(frozen=True, eq=False)
class Sorts:
    """Circuits that can take one another's places.

    Attributes:
        of_kind: Each kind's sort.
        masks: Each sort's footprints, as the zones that they touch. Each of its kinds has them all.
    """

    candidates: Candidates
    of_kind: Ints
    masks: list[Ints]

    @cached_property
    def footprints(self) -> tuple[Ints, sparse.csr_array]:
        """Every mask once, and a matrix whose row marks those of a sort."""
        masks = np.concatenate(self.masks)
        order = np.lexsort(masks.T)
        masks = masks[order]
        new = np.append(True, (masks[1:] != masks[:-1]).any(axis=1))
        position = np.empty(len(order), dtype=np.int32)
        position[order] = np.cumsum(new) - 1
        starts = np.cumsum([0, *map(len, self.masks)], dtype=np.int32)
        offered = sparse.csr_array((np.ones(len(order), dtype=bool), position, starts))
        offered.sum_duplicates()  # two sets of qubits can touch the same zones
        return masks[new], offered

    def total(self, of_kinds: Any = None) -> Floats:
        """A quantity summed over each sort's kinds. By default, their circuits."""
        if of_kinds is None:
            of_kinds = [len(kind.circuits) for kind in self.candidates.types]
        return np.bincount(self.of_kind, of_kinds).astype(float)


def sorts_of(candidates: Candidates) -> Sorts:
    """Kinds that differ only in cost are one sort."""
    numbers: dict[bytes, int] = {}
    keys = (kind.masks[np.lexsort(kind.masks.T)].tobytes() for kind in candidates.types)
    of_kind = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    firsts = np.unique(of_kind, return_index=True)[1]
    return Sorts(candidates, of_kind, [candidates.types[k].masks for k in firsts])
