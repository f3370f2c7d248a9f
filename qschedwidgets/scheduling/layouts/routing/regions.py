"""The parts of a chip on which SABRE is tried.

SABRE knows nothing of error rates, and its work grows with the chip. So it gets a small region
with no poor coupler in it. A routing is not tied to its region: its layouts are then found all over
the chip. But a wide routing fits in few other places, and there the region decides its score.
"""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from ....base.arrays import Floats
from ....device.model import COUPLER, Device
from ..finding.growth import grow_best
from ..routed import Edges, Terms

_SMALLEST_REGION = 20  # qubits
_ROOM_FACTOR = 2  # a region has this many qubits for each of the circuit's

POOR, MEDIOCRE = 4.0, 2.0
"""A coupler is called this if its error is so many times the median."""


class Region(NamedTuple):
    """Physical qubits, and the couplers among them that swaps may use.

    SABRE also tries the circuit's qubit k on the k-th of `qubits`, so their order matters.
    """

    qubits: tuple[int, ...]
    couplers: Edges


class Regions:
    """Chooses regions of one device's live qubits."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._good_distances: dict[float, Floats] = {}
        self._compact: dict[tuple[int, float], Region | None] = {}
        self._paths: dict[int, Region | None] = {}
        self._around: dict[int, Region | None] = {}

    def among(self, qubits: tuple[int, ...]) -> Region:
        """These qubits, with every live coupler between them."""
        inside = set(qubits)
        return Region(qubits, tuple(c for c in self.device.live_couplers if inside.issuperset(c)))

    def whole(self, width: int) -> Region:
        """The chip's largest piece, or every live qubit if the circuit is wider than that."""
        if width <= len(self.largest_piece):
            return self.among(self.largest_piece)
        return self.among(tuple(sorted({*range(self.device.num_qubits)} - self.device.dead_qubits)))

    @cached_property
    def largest_piece(self) -> tuple[int, ...]:
        """The most qubits that live couplers join."""
        labels = csgraph.connected_components(self.device.live)[1]
        piece = np.flatnonzero(labels == np.bincount(labels).argmax()).tolist()
        return tuple(qubit for qubit in piece if qubit not in self.device.dead_qubits)

    @cached_property
    def is_irregular(self) -> bool:
        """Whether some qubit has more couplers than any in a small region, which would miss it."""
        region, degrees = self.compact(1), self.device.live.sum(axis=1)
        inside = np.bincount(np.ravel(region.couplers)) if region and region.couplers else [0]
        return bool(max(inside) < degrees.max())

    @cached_property
    def _losses(self) -> Floats:
        """Each coupler's loss over the median's, with a little for the readouts at its ends."""
        device = self.device
        losses = np.where(device.live, -device.log_success[COUPLER], np.inf)
        readout = device.errors.get("measure", np.zeros(device.num_qubits))
        losses = losses + (readout[:, None] + readout) / 10 + 1e-9
        return np.asarray(losses / np.median(losses[device.live]))

    @cached_property
    def _distances(self) -> Floats:
        """The least summed loss between two qubits."""
        return np.asarray(csgraph.dijkstra(self._losses))

    def compact(self, width: int, poor: float = POOR) -> Region | None:
        """The qubits nearest to the best centre, on good couplers; None if those join too few.

        A coupler is good if its loss is at most `poor` times the median.
        """
        if poor not in self._good_distances:
            good_losses = np.where(self._losses <= poor, self._losses, np.inf)
            self._good_distances[poor] = csgraph.dijkstra(good_losses)
        if (width, poor) not in self._compact:
            distances, enough = self._good_distances[poor], max(width, _SMALLEST_REGION // 2)
            centre = np.sort(distances, axis=1)[:, :enough].sum(axis=1).argmin()
            size = min(int(np.isfinite(distances[centre]).sum()), self._size(width))
            qubits = tuple(np.argsort(distances[centre], kind="stable")[:size].tolist())
            good = tuple(c for c in self.among(qubits).couplers if self._losses[c] <= poor)
            self._compact[width, poor] = Region(qubits, good) if size >= max(width, 2) else None
        return self._compact[width, poor]

    def path(self, width: int) -> Region | None:
        """A path of good couplers, in order; None if none was found.

        If there is no path so long, it is a shorter one, and then the qubits nearest to it.
        """
        if width not in self._paths:
            lengths = (width, width * 7 // 8, width * 3 // 4)
            path = next(filter(None, map(self._best_path, lengths)), ())
            region = self._widened(path, width) if path else None
            self._paths[width] = region if region and len(region.qubits) == width else None
        return self._paths[width]

    def around_path(self, width: int) -> Region | None:
        """The same path, and then the qubits beside it, for swaps to pass through."""
        if width not in self._around:
            path = self.path(width)
            self._around[width] = path and self._widened(path.qubits, self._size(width))
        return self._around[width]

    def _widened(self, qubits: tuple[int, ...], size: int) -> Region:
        """These qubits, and then the nearest others, up to `size` in all."""
        distances = self._distances[list(qubits)].min(axis=0)
        nearest = np.argsort(distances, kind="stable")[: min(size, np.isfinite(distances).sum())]
        return self.among((*qubits, *nearest[len(qubits) :].tolist()))

    def _size(self, width: int) -> int:
        return max(_SMALLEST_REGION, _ROOM_FACTOR * width)

    def _best_path(self, length: int) -> tuple[int, ...]:
        if length < 2:
            return ()
        terms: Terms = tuple((COUPLER, pair, 4) for pair in pairwise(range(length)))
        if "measure" in self.device.errors:
            terms += tuple(("measure", (qubit,), 1) for qubit in range(length))
        found = grow_best(self.device, terms, length)
        return tuple(found[0].tolist()) if len(found) else ()
