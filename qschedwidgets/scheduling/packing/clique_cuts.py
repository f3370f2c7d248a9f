"""Clique cuts, which tighten the zone bound on chips with short cycles.

The layouts that touch one zone all overlap each other, so they form a clique of conflicts. Lifting
adds the layouts that overlap all of those without touching the zone, so the bound counts more.

    a - b       At a buffer of 1, the qubits a and b are a zone. A layout that holds both c and d
    |   |       overlaps every layout that touches it. We say that the coupler from c to d flanks
    c - d       the zone, and count that layout as touching it too.

Other buffers work likewise. Heavy-hex chips have no such squares.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...base.arrays import Bools, Ints
from ..layouts.candidates import Candidates
from ..layouts.zones import Zones, qubit_masks, union
from .params import BOUND


class _LiftedZones(Zones):
    """A copy of a zone for each coupler that flanks it, and the zones that nothing flanks."""

    @cached_property
    def plain(self) -> Bools:
        """The usual zones."""
        return Zones(self.device, self.buffer).qubits

    @cached_property
    def flanks(self) -> list[tuple[int, int, int]]:
        """Each (zone, c, d) where every qubit of the zone is within the buffer of c or of d."""
        far, found = self.device.distances > min(self.buffer, self.device.num_qubits), []
        for c, d in self.device.live_couplers:
            excluded = far[c] & far[d]
            excluded[[c, d]] = True
            flanked = np.flatnonzero(~(self.plain & excluded).any(axis=1)).tolist()
            found += [(zone, c, d) for zone in flanked]
        return found

    @cached_property
    def qubits(self) -> Bools:
        """Each lifted zone's qubits, with the flanked zones first."""
        flanked = [zone for zone, _, _ in self.flanks]
        return np.vstack([self.plain[flanked], np.delete(self.plain, flanked, axis=0)])

    @cached_property
    def _ends(self) -> list[Ints]:
        ends = np.zeros((2, *self.qubits.shape), dtype=bool)
        for number, (_, c, d) in enumerate(self.flanks):
            ends[0, number, c] = ends[1, number, d] = True
        return [qubit_masks(each) for each in ends]

    def masks(self, layouts: Ints) -> Ints:
        """The zones that each layout touches or flanks."""
        c, d = (union(each, layouts) for each in self._ends)
        return super().masks(layouts) | c & d


def with_clique_cuts(candidates: Candidates) -> Candidates | None:
    """The same candidates with lifted zones, or None if the chip has no flanks or too many."""
    zones = _LiftedZones(candidates.zones.device, candidates.zones.buffer)
    if not 0 < len(zones.flanks) <= BOUND.max_cuts:
        return None
    types = (replace(type_, masks=zones.masks(type_.layouts)) for type_ in candidates.types)
    return Candidates(zones, tuple(types))
