"""Circuits as bounds and column generation see them: by the zones that they need, not by cost."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ....base.arrays import Floats, Ints
from ...layouts.candidates import Candidates


@dataclass(frozen=True, eq=False)
class PackingClasses:
    """A partition of the circuits into classes whose members can take one another's slots.

    Attributes:
        candidates: The circuits and their candidates.
        of_type: The class of each circuit type.
        masks: For each class, masks that every one of its circuits has among its candidates.
    """

    candidates: Candidates
    of_type: Ints
    masks: list[Ints]

    @classmethod
    def of(cls, candidates: Candidates) -> PackingClasses:
        """The classes that lose no candidate: circuit types with the same masks share one."""
        numbers: dict[bytes, int] = {}
        keys = (each.masks[np.lexsort(each.masks.T)].tobytes() for each in candidates.types)
        of_type = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
        firsts = np.unique(of_type, return_index=True)[1]
        return cls(candidates, of_type, [candidates.types[t].masks for t in firsts])

    def __len__(self) -> int:
        return len(self.masks)

    @cached_property
    def incidence(self) -> tuple[Ints, sparse.csr_array]:
        """The distinct masks of all classes, and a matrix whose row c marks those of class c."""
        masks = np.concatenate(self.masks)
        order = np.lexsort(masks.T)
        masks = masks[order]
        new = np.append(True, (masks[1:] != masks[:-1]).any(axis=1))
        position = np.empty(len(order), dtype=np.int32)
        position[order] = np.cumsum(new) - 1
        starts = np.cumsum([0, *map(len, self.masks)], dtype=np.int32)
        has_mask = sparse.csr_array((np.ones(len(order), dtype=bool), position, starts))
        has_mask.sum_duplicates()  # Two footprints can touch the same zones.
        return masks[new], has_mask

    def total(self, by_type: Any = None) -> Floats:
        """A quantity summed over each class's circuit types. By default, the number of circuits."""
        if by_type is None:
            by_type = [len(each.circuits) for each in self.candidates.types]
        return np.bincount(self.of_type, by_type).astype(float)
