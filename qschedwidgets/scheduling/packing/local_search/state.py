"""The state of the local search, and its one move: a circuit takes the slot with least penalty.

The method is negotiated congestion, as in McMurchie and Ebeling's router PathFinder. Circuits may
overlap during the search. A cell is one zone in one batch, and has a weight. A slot's penalty is
its candidate's base penalty, plus each cell's weight for every other circuit in that cell. A cell
that stays shared gains weight, until one of its circuits prefers a worse layout or another batch.

All penalties are whole numbers, so one seed gives one answer on any machine. They are held as
floats, which multiply faster and are exact at these sizes.
"""

from __future__ import annotations

import random
from bisect import bisect_right
from collections.abc import Sequence
from itertools import chain
from operator import neg

import numpy as np

from ....base.arrays import Floats, Ints, members
from ...layouts.candidates import Candidates, Choice, CircuitType, Packing
from ...layouts.zones import Zones, as_matrix
from ..params import SEARCH

_MAX_WEIGHT = 2**30  # No sum of such weights loses precision, or reaches PROHIBITIVE.

PROHIBITIVE = 2**40
"""A weight at which no circuit overlaps another if it has any alternative."""


class Shortlist:
    """The candidates that the search considers for one circuit type. Each is an `item`.

    Attributes:
        options: Each item's position among all the type's candidates.
        masks: Each item's zones, as bits.
        flags: The same, as a row of booleans.
        base: Each item's penalty where it overlaps nothing.
        matrix: `flags`, with `base` as one more column. Multiplied by the zones' penalties with a
            1 after them, it gives each item's whole penalty.
    """

    def __init__(self, zones: Zones, type_: CircuitType, options: Ints, base: Floats) -> None:
        self.options: list[int] = options.tolist()
        self.masks = type_.masks[options]
        self.base = np.round(np.minimum(base, _MAX_WEIGHT))
        self.flags = zones.unpack(self.masks)
        self.matrix = as_matrix(self.flags, self.base)


def shortlists(
    candidates: Candidates,
    penalties: Sequence[Floats],
    scale: float,
    packing: Sequence[Sequence[Choice]] = (),
) -> list[Shortlist]:
    """For each circuit type, its candidates of least penalty from all over the chip.

    Args:
        candidates: All the candidates.
        penalties: For each circuit type, a number for each candidate. Lower is better.
        scale: Turns a penalty above the type's least into a base penalty, in units of weight.
        packing: A plan whose candidates must be on the shortlists too.
    """
    in_use: list[list[int]] = [[] for _ in candidates.types]
    for circuit, option in chain.from_iterable(packing):
        in_use[candidates.type_index[circuit]].append(option)
    share = SEARCH.total_shortlists // len(in_use)
    length = min(max(share, SEARCH.min_shortlist), SEARCH.max_shortlist)
    found = []
    for type_, penalty, used in zip(candidates.types, penalties, in_use, strict=True):
        options = np.union1d(type_.spread(length, penalty), np.array(used, dtype=int))
        base = (penalty - penalty.min())[options] * scale
        found.append(Shortlist(candidates.zones, type_, options, base))
    return found


class SearchState:
    """A plan in which circuits may overlap.

    Attributes:
        shortlist: Each circuit's shortlist.
        where: The batch and the item of each circuit that is placed.
        circuits_in: For each batch, its circuits and the zones that each touches, as bits.
        load: The number of circuits in each cell, by zone and then by batch.
        weight: Each cell's weight, likewise.
        overlaps: For each batch that has any, the zones with a load above 1, as bits.
        moves: The number of moves so far, by which effort is measured.
        last_moved: The circuit that `move` was last called for.
        lengths: If set, each circuit's length. It may then move only to batches that are as long.
        batch_lengths: The length of each batch in that case, which must never rise along the list.
    """

    def __init__(
        self,
        candidates: Candidates,
        shortlists: Sequence[Shortlist],
        packing: Packing,
        weight: int,
        seed: int,
    ) -> None:
        self.shortlist = {circuit: shortlists[t] for circuit, t in candidates.type_index.items()}
        self.tied_groups = candidates.tied_groups
        self.random = random.Random(seed).random  # Python keeps only this method's output stable.
        self.where: dict[int, tuple[int, int]] = {}
        self.circuits_in: list[dict[int, int]] = [{} for _ in packing]
        self.load = np.zeros((len(candidates.zones), len(packing)))
        self.weight = np.full_like(self.load, weight)
        self.overlaps: dict[int, int] = {}
        self.moves, self.last_moved = 0, -1
        self.lengths: Floats | None = None
        self.batch_lengths = [0.0] * len(packing)
        self._batch_loads = list(self.load.T)  # Views of the columns, which are quicker to reach.
        # The loads again, as bit-sliced counters: entry k of a batch has bit k of every zone's
        # load. They tell which zones are shared without a pass over the array.
        self._load_bits = [[0] for _ in packing]
        self._buffer = np.ones((len(candidates.zones) + 1, 0))  # Reused by `_penalties`.
        for batch, choices in enumerate(packing):
            for circuit, option in choices:
                self.put(circuit, batch, self.shortlist[circuit].options.index(option))

    def packing(self) -> Packing:
        """The batches that are not empty."""
        return [
            [(c, self.shortlist[c].options[self.where[c][1]]) for c in sorted(circuits)]
            for circuits in self.circuits_in
            if circuits
        ]

    def put(self, circuit: int, batch: int, item: int) -> None:
        """Place a circuit that is not placed."""
        shortlist = self.shortlist[circuit]
        mask = int.from_bytes(shortlist.masks[item].tobytes(), "little")
        self.where[circuit], self.circuits_in[batch][circuit] = (batch, item), mask
        self._batch_loads[batch] += shortlist.flags[item]
        counter, shared = self._load_bits[batch], self.overlaps.get(batch, 0)
        if newly_shared := mask & (counter[0] | shared):
            self.overlaps[batch] = shared | newly_shared
        carry = mask  # Add 1 to the counter of each of these zones.
        for k, bits in enumerate(counter):
            counter[k], carry = bits ^ carry, bits & carry
        if carry:
            counter.append(carry)

    def remove(self, circuit: int) -> tuple[int, int]:
        """Take a circuit out of its batch. Returns the batch and the item that it had."""
        batch, item = self.where.pop(circuit)
        borrow, counter = self.circuits_in[batch].pop(circuit), self._load_bits[batch]
        self._batch_loads[batch] -= self.shortlist[circuit].flags[item]
        shared = 0
        for k, bits in enumerate(counter):
            counter[k], borrow = bits ^ borrow, ~bits & borrow
            shared |= counter[k] if k else 0
        if shared:
            self.overlaps[batch] = shared
        else:
            self.overlaps.pop(batch, None)
        return batch, item

    def limit_lengths(self, lengths: Floats, extra: int = 0) -> None:
        """Let no batch get longer than it is, or than the batch `extra` positions before it is.

        The batches must be in order of length, longest first.
        """
        longest = [float(lengths[list(circuits)].max()) for circuits in self.circuits_in]
        self.lengths = lengths
        self.batch_lengths = [longest[max(0, batch - extra)] for batch in range(len(longest))]

    def _open_to(self, circuit: int) -> int:
        """The number of batches, from the first, that a circuit may move to."""
        if self.lengths is None:
            return len(self.circuits_in)
        return bisect_right(self.batch_lengths, -self.lengths[circuit], key=neg)

    def _penalties(self, circuit: int, count: int, *spans: slice) -> Floats:
        """An unplaced circuit's penalty by item and batch, for `count` batches.

        They are those of the `spans`, one after another, or else the first of the plan.
        """
        if self._buffer.shape[1] != count:
            self._buffer = np.ones((len(self.load) + 1, count))
        if spans:
            parts = [self.load[:, span] * self.weight[:, span] for span in spans]
            np.concatenate(parts, axis=1, out=self._buffer[:-1])
        else:
            np.multiply(self.load[:, :count], self.weight[:, :count], self._buffer[:-1])
        penalties: Floats = self.shortlist[circuit].matrix @ self._buffer
        return penalties

    def cheapest(self, circuit: int, home: int | None = None) -> tuple[int, int]:
        """The batch and the item of least penalty for an unplaced circuit.

        In a long plan, only a random window of batches is looked at. It wraps round the end of the
        plan, and its last column is `home`: the batch that the circuit has just left.
        """
        self.moves += 1
        count, window_size = self._open_to(circuit), SEARCH.window
        first = int(self.random() * count)  # The window starts at a random batch.
        if count > window_size:
            end = first + window_size - 1
            last = end % count if home is None else home
            spans = slice(first, min(end, count)), slice(max(0, end - count)), slice(last, last + 1)
            item, column = divmod(
                int(self._penalties(circuit, window_size, *spans).argmin()), window_size
            )
            return (last if column == window_size - 1 else (first + column) % count), item
        penalty = self._penalties(circuit, count)
        item, batch = divmod(int(penalty.argmin()), count)
        # Among batches of equal penalty, prefer one from `first` on, so that circuits spread out.
        later = first + int(penalty[item, first:].argmin()) if first > batch else batch
        return (later if penalty.item(item, later) == penalty.item(item, batch) else batch), item

    def place(self, circuit: int, home: int | None = None) -> None:
        """Put an unplaced circuit where its penalty is least. Its tied group moves with it."""
        if circuit not in self.tied_groups:
            self.put(circuit, *self.cheapest(circuit, home))
            return
        group, count = self.tied_groups[circuit], self._open_to(circuit)
        for member in group:
            if member in self.where:
                self.remove(member)
        self.moves += len(group)
        batches = np.roll(np.arange(count), int(self.random() * count))
        penalty = self._penalties(circuit, count)[:, batches]
        item = int(np.sort(penalty, axis=1)[:, : len(group)].sum(axis=1).argmin())
        by_penalty = batches[np.argsort(penalty[item], kind="stable")]
        for member, batch in zip(group, by_penalty, strict=False):
            self.put(member, int(batch), item)

    def move(self, circuit: int) -> bool:
        """Move a circuit to where its penalty is least. Returns whether that is a new slot."""
        self.last_moved, before = circuit, self.remove(circuit)
        self.place(circuit, before[0])
        return self.where[circuit] != before

    def descend(self) -> None:
        """Move each circuit in turn to the best slot that is free, a few times over."""
        self.weight[:], start = PROHIBITIVE, self.moves
        for _ in range(SEARCH.descent_passes):
            moved = sum(self.move(circuit) for circuit in sorted(self.where))
            if not moved or self.moves >= start + SEARCH.descent_moves:
                break

    def negotiate(self, moves: int, rise: int) -> bool:
        """Move overlapping circuits, at random, until none is left or the moves run out.

        After each move, the cells that the circuit still shares gain `rise` in weight. Returns
        whether the plan is now free of overlaps.
        """
        for _ in range(moves):
            if not self.overlaps:
                break
            batch = list(self.overlaps)[int(self.random() * len(self.overlaps))]
            shared = self.overlaps[batch]
            overlapping = [c for c, zones in self.circuits_in[batch].items() if zones & shared]
            circuit = overlapping[int(self.random() * len(overlapping))]
            self.move(circuit)
            batch = self.where[circuit][0]
            for zone in members(self.circuits_in[batch][circuit] & self.overlaps.get(batch, 0)):
                self.weight[zone, batch] = min(self.weight.item(zone, batch) + rise, _MAX_WEIGHT)
        return not self.overlaps

    def decay(self, kept: float, floor: int) -> None:
        """Keep only a share of each weight above `floor`, so that past overlaps count for less."""
        self.weight[:] = np.floor(floor + (self.weight - floor) * kept)

    def add_batch(self, length: float = 0.0) -> int:
        """Open an empty batch, with prohibitive weights. Returns its number."""
        self.load = np.pad(self.load, ((0, 0), (0, 1)))
        self.weight = np.pad(self.weight, ((0, 0), (0, 1)), constant_values=PROHIBITIVE)
        self._batch_loads = list(self.load.T)
        self._load_bits.append([0])
        self.circuits_in.append({})
        self.batch_lengths.append(length)
        return len(self.circuits_in) - 1

    def remove_batch(self, batch: int) -> list[int]:
        """Delete a batch from a plan without overlaps. Returns its circuits, now unplaced."""
        circuits = list(self.circuits_in.pop(batch))
        self.load, self.weight = np.delete(self.load, batch, 1), np.delete(self.weight, batch, 1)
        self._batch_loads = list(self.load.T)
        del self._load_bits[batch], self.batch_lengths[batch]
        self.where = {c: (b - (b > batch), i) for c, (b, i) in self.where.items() if b != batch}
        return circuits
