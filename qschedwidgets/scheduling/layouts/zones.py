"""Zones: two layouts overlap exactly when they touch the same one.

If two qubits are within b couplers, the middle of the path between them is a qubit (even b) or a
coupler (odd b) that is within b // 2 of both. So the zones are the balls of that radius, and about
150 of them stand in for millions of pairs of layouts.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...base.arrays import Bools, Floats, Ints
from ...device.model import Device


@dataclass(frozen=True, eq=False)
class Zones:
    """The zones of one device at one buffer."""

    device: Device
    buffer: int

    @cached_property
    def qubits(self) -> Bools:
        """Row z marks the qubits of zone z. A zone that lies inside another is left out."""
        balls = self.device.distances <= min(self.buffer // 2, self.device.num_qubits)
        if self.buffer % 2 and self.device.couplers:
            a, b = np.array(self.device.couplers).T
            balls = np.vstack([balls[a] | balls[b], balls])
        packed = np.packbits(balls, axis=1)  # Bytes sort much faster than rows of flags.
        balls = balls[np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)[1][::-1]]
        counts = sparse.csr_array(balls, dtype=np.int32)  # A dense product leaves BLAS spinning.
        inside = (counts @ counts.T).toarray() == balls.sum(axis=1)[:, None]
        return np.asarray(balls[inside.sum(axis=1) == 1])

    def __len__(self) -> int:
        return len(self.qubits)

    @cached_property
    def _qubit_masks(self) -> Ints:
        return qubit_masks(self.qubits)

    def masks(self, layouts: Ints) -> Ints:
        """Each layout's mask: the zones that it touches, as bits, 64 to a word."""
        return union(self._qubit_masks, layouts)

    def unpack(self, masks: Ints) -> Bools:
        """Masks as rows of flags, one flag for each zone."""
        flat = np.ascontiguousarray(masks).view(np.uint8)
        return np.unpackbits(flat, axis=-1, count=len(self), bitorder="little").view(bool)


def qubit_masks(zones: Bools) -> Ints:
    """From a row of qubits for each zone, a mask of zones for each qubit."""
    padded = np.pad(zones.T, ((0, 0), (0, -len(zones) % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")


def union(of_qubit: Ints, layouts: Ints) -> Ints:
    """For each layout, the union of its qubits' masks."""
    masks = of_qubit[layouts[:, 0]]
    for column in layouts.T[1:]:
        masks |= of_qubit[column]
    return masks


def as_matrix(flags: Bools, last: Floats) -> sparse.csc_array:
    """Rows of flags as a sparse matrix, with one more column that holds `last`."""
    count, width = flags.shape
    zone, row = np.divmod(np.flatnonzero(flags.T), count)
    starts = np.append(np.searchsorted(zone, np.arange(width + 1)), len(row) + count)
    rows = np.append(row, np.arange(count)).astype(np.int32)
    values = np.append(np.ones(len(row)), last)
    return sparse.csc_array((values, rows, starts.astype(np.int32)), (count, width + 1))


def mask_prices(masks: Ints, prices: Floats) -> Floats:
    """The summed prices of the zones in each mask, looked up eight zones at a time."""
    octets = np.ascontiguousarray(masks).view(np.uint8)
    padded = np.pad(prices, (0, 8 * octets.shape[1] - len(prices))).reshape(-1, 8)
    tables = (padded[:, None, :] * _BITS).sum(axis=2)
    total = np.zeros(len(masks))
    for position in np.flatnonzero(padded.any(axis=1)):
        total += tables[position][octets[:, position]]
    return total


def undominated(masks: Ints, in_order: bool = False) -> list[int]:
    """The positions of the masks that contain no other mask, from the smallest mask up.

    A layout that touches all of another's zones is never needed to make a plan fit. With
    `in_order`, only an earlier mask can dominate, which suits masks that are sorted by cost.
    """
    sizes = np.unpackbits(np.ascontiguousarray(masks).view(np.uint8), axis=1).sum(axis=1)
    order = np.arange(len(masks)) if in_order else np.argsort(sizes, kind="stable")
    masks = masks[order]
    return [int(order[i]) for i, mask in enumerate(masks) if (masks[:i] & ~mask).any(axis=1).all()]


_BITS = np.arange(256)[:, None] >> np.arange(8) & 1
