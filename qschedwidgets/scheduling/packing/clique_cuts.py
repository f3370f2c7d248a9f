"""Stricter zones, for a tighter bound on chips with short cycles.

On a square of qubits a, b, d, c, a layout that has both c and d overlaps every layout that touches
the zone of a and b, though it does not touch that zone itself. So it may as well be charged for
it: a batch still pays for the zone once at most. Heavy-hex chips have no such squares.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...base.arrays import Bools, Ints
from ..layouts.candidates import Candidates
from ..layouts.zones import Zones, union, words

_MOST_ZONES = 1000  # beyond this, the bound's program is too slow


class _Lifted(Zones):
    """A zone for each coupler that flanks one, and the zones that nothing flanks."""

    @cached_property
    def plain(self) -> Bools:
        """The usual zones."""
        return Zones(self.device, self.buffer).qubits

    @cached_property
    def flanks(self) -> list[tuple[int, int, int]]:
        """Each zone, with each coupler outside it that is too close to all its qubits."""
        far, found = self.device.distances > min(self.buffer, self.device.num_qubits), []
        for c, d in self.device.live_couplers:
            barred = far[c] & far[d]
            barred[[c, d]] = True
            flanked = np.flatnonzero(~(self.plain & barred).any(axis=1)).tolist()
            found += [(zone, c, d) for zone in flanked]
        return found

    @cached_property
    def qubits(self) -> Bools:
        """The flanked zones come first."""
        flanked = [zone for zone, _, _ in self.flanks]
        return np.vstack([self.plain[flanked], np.delete(self.plain, flanked, axis=0)])

    @cached_property
    def _ends(self) -> list[Ints]:
        ends = np.zeros((2, *self.qubits.shape), dtype=bool)
        for number, (_, c, d) in enumerate(self.flanks):
            ends[0, number, c] = ends[1, number, d] = True
        return [words(each) for each in ends]

    def masks(self, layouts: Ints) -> Ints:
        """The zones that each layout touches or flanks."""
        c, d = (union(each, layouts) for each in self._ends)
        return super().masks(layouts) | c & d


def lifted(candidates: Candidates) -> Candidates | None:
    """The same candidates with stricter zones; None if the chip has none, or too many."""
    zones = _Lifted(candidates.zones.device, candidates.zones.buffer)
    if not 0 < len(zones.flanks) <= _MOST_ZONES:
        return None
    kinds = (replace(kind, masks=zones.masks(kind.layouts)) for kind in candidates.types)
    return Candidates(zones, tuple(kinds))
