"""A table of zones against batches, on which circuits negotiate for room.

Circuits may overlap while they negotiate. Each cell has a weight, which a circuit pays for every
other circuit that is there. A cell that stays crowded gets heavier, until someone finds a dearer
layout or another batch worth moving to. All sums are of whole numbers, so one seed gives
one answer. They are held as floats, which multiply faster and are exact at these sizes.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import chain

import numpy as np

from ....base.arrays import Floats, Ints, members
from ...layouts.candidates import Candidates, Choice, CircuitType, Packing
from ...layouts.zones import Zones, as_matrix

_WINDOW = 48  # batches that one move looks at, so that a move's time does not grow with the plan
_HEAVIEST = 2**30  # so that no sum of weights can overflow, or outweigh SOLID
# A menu's least and greatest length, and the length of all together, which bounds their memory.
_MENU, _MENUS_IN_ALL = (50, 500), 150_000

WEIGHT, RISE = 100, 30
"""A cell's first weight, and what each clash adds: a few clashes make a cell worth avoiding."""

SOLID = 2**40
"""A weight at which no circuit overlaps another if it can help it."""


def effort(count: int, each: int, base: int, slope: int) -> int:
    """Moves for so many circuits: many `each` for a few, and then only a few more for each more."""
    return min(each * count, base + slope * count)


class Shortlist:
    """The candidates that one kind of circuit chooses from, and what each costs it.

    `bill`, times the zones' prices with a 1 after them, gives what each item pays in all.
    """

    def __init__(self, zones: Zones, kind: CircuitType, options: Ints, base: Floats) -> None:
        self.options: list[int] = options.tolist()
        self.masks = kind.masks[options]
        self.base = np.round(np.minimum(base, _HEAVIEST))
        self.flags = zones.unpack(self.masks)
        self.bill = as_matrix(self.flags, self.base)

    def bits(self, item: int) -> int:
        """The zones that an item touches, as a set of bits."""
        return int.from_bytes(self.masks[item].tobytes(), "little")


def shortlists(
    candidates: Candidates,
    charges: Sequence[Floats],
    scale: float,
    packing: Sequence[Sequence[Choice]] = (),
) -> list[Shortlist]:
    """For each kind, a short list of its least charged candidates, and those in use.

    A candidate's base price is what it is charged above the least, times `scale`.
    """
    used: list[list[int]] = [[] for _ in candidates.types]
    for circuit, option in chain.from_iterable(packing):
        used[candidates.type_index[circuit]].append(option)
    length = int(np.clip(_MENUS_IN_ALL // len(used), *_MENU))
    found = []
    for kind, charge, own in zip(candidates.types, charges, used, strict=True):
        options = np.union1d(kind.spread(length, charge), np.array(own, dtype=int))
        found.append(
            Shortlist(candidates.zones, kind, options, (charge - charge.min())[options] * scale)
        )
    return found


class SearchState:
    """Where every circuit is, and each cell's `load` and `weight`, by zone and then by batch."""

    def __init__(
        self,
        candidates: Candidates,
        shortlists: Sequence[Shortlist],
        packing: Packing,
        weight: int,
        seed: int,
    ) -> None:
        self.menu = {circuit: shortlists[k] for circuit, k in candidates.type_index.items()}
        self.tied_groups = candidates.tied_groups
        self.random = random.Random(seed).random  # the one method that Python keeps stable
        self.load = np.zeros((len(candidates.zones), len(packing)))
        self.weight = np.full_like(self.load, weight)
        self._loads = list(self.load.T)  # views, by batch
        self._digits = [[0] for _ in packing]  # a batch's loads in binary: a set of zones a digit
        self._prices = np.ones((len(candidates.zones) + 1, 0))  # kept, as making it takes time
        self.members: list[dict[int, int]] = [{} for _ in packing]  # circuit -> its zones' bits
        self.where: dict[int, tuple[int, int]] = {}  # circuit -> batch, item
        self.crowded: dict[int, int] = {}  # batch -> the bits of its crowded zones
        self.moves = 0
        self.mover = -1  # the circuit that moved last
        for batch, choices in enumerate(packing):
            for circuit, option in choices:
                self.put(circuit, batch, self.menu[circuit].options.index(option))

    def packing(self) -> Packing:
        """The batches that hold something."""
        return [
            [(c, self.menu[c].options[self.where[c][1]]) for c in sorted(own)]
            for own in self.members
            if own
        ]

    def put(self, circuit: int, batch: int, item: int) -> None:
        """Place a circuit."""
        menu = self.menu[circuit]
        self.where[circuit] = batch, item
        self.members[batch][circuit] = carry = menu.bits(item)
        self._loads[batch] += menu.flags[item]
        digits = self._digits[batch]
        if clash := carry & (digits[0] | (crowded := self.crowded.get(batch, 0))):
            self.crowded[batch] = crowded | clash
        for place, digit in enumerate(digits):
            digits[place], carry = digit ^ carry, digit & carry
        if carry:
            digits.append(carry)

    def lift(self, circuit: int) -> tuple[int, int]:
        """Take a circuit off the table. Returns where it was."""
        batch, item = self.where.pop(circuit)
        borrow, digits = self.members[batch].pop(circuit), self._digits[batch]
        self._loads[batch] -= self.menu[circuit].flags[item]
        crowded = 0
        for place, digit in enumerate(digits):
            digits[place], borrow = digit ^ borrow, ~digit & borrow
            crowded |= place and digits[place]
        if crowded:
            self.crowded[batch] = crowded
        else:
            self.crowded.pop(batch, None)
        return batch, item

    def _paid(self, circuit: int, *spans: slice) -> Floats:
        """What a lifted circuit would pay for each item, in these batches or else in all."""
        count = _WINDOW if spans else len(self.members)
        if self._prices.shape[1] != count:
            self._prices = np.ones((len(self.load) + 1, count))
        if spans:
            parts = [self.load[:, span] * self.weight[:, span] for span in spans]
            np.concatenate(parts, axis=1, out=self._prices[:-1])
        else:
            np.multiply(self.load, self.weight, self._prices[:-1])
        paid: Floats = self.menu[circuit].bill @ self._prices
        return paid

    def cheapest(self, circuit: int, home: int | None = None) -> tuple[int, int]:
        """The batch and item where a lifted circuit pays least. `home` is always looked at."""
        self.moves += 1
        count = len(self.members)
        first = int(self.random() * count)  # so that ties do not all go to one batch
        if count > _WINDOW:
            end = first + _WINDOW - 1
            last = end % count if home is None else home
            spans = slice(first, end), slice(max(0, end - count)), slice(last, last + 1)
            item, column = divmod(int(self._paid(circuit, *spans).argmin()), _WINDOW)
            return (last if column == _WINDOW - 1 else (first + column) % count), item
        paid = self._paid(circuit)
        item, batch = divmod(int(paid.argmin()), count)
        later = first + int(paid[item, first:].argmin()) if first > batch else batch
        return (later if paid.item(item, later) == paid.item(item, batch) else batch), item

    def place(self, circuit: int, home: int | None = None) -> None:
        """Put a circuit where it pays least. Those tied to it come too, wherever they were."""
        if circuit not in self.tied_groups:
            self.put(circuit, *self.cheapest(circuit, home))
            return
        mates, count = self.tied_groups[circuit], len(self.members)
        for mate in mates:
            if mate in self.where:
                self.lift(mate)
        self.moves += len(mates)
        batches = np.roll(np.arange(count), int(self.random() * count))
        paid = self._paid(circuit)[:, batches]
        item = int(np.sort(paid, axis=1)[:, : len(mates)].sum(axis=1).argmin())
        for mate, batch in zip(mates, batches[np.argsort(paid[item], kind="stable")], strict=False):
            self.put(mate, int(batch), item)

    def move(self, circuit: int) -> bool:
        """Move a circuit to where it pays least. Returns whether that is somewhere new."""
        self.mover, before = circuit, self.lift(circuit)
        self.place(circuit, before[0])
        return self.where[circuit] != before

    def settle(self) -> None:
        """Let every circuit take the cheapest room that is free, a few times over."""
        self.weight[:] = SOLID
        for _ in range(3):
            if not sum(self.move(circuit) for circuit in sorted(self.where)):
                break

    def negotiate(self, moves: int, rise: int) -> bool:
        """Move overlapping circuits until none is left, or the moves run out."""
        for _ in range(moves):
            if not self.crowded:
                break
            batch = list(self.crowded)[int(self.random() * len(self.crowded))]
            clash = self.crowded[batch]
            rivals = [circuit for circuit, bits in self.members[batch].items() if bits & clash]
            circuit = rivals[int(self.random() * len(rivals))]
            self.move(circuit)
            batch = self.where[circuit][0]
            for zone in members(self.members[batch][circuit] & self.crowded.get(batch, 0)):
                self.weight[zone, batch] = min(self.weight.item(zone, batch) + rise, _HEAVIEST)
        return not self.crowded

    def forget(self, keep: float, least: int) -> None:
        """Lighten all cells, so that old quarrels fade."""
        self.weight[:] = np.floor(least + (self.weight - least) * keep)

    def add_batch(self) -> int:
        """Open an empty batch, and return its number."""
        self.load = np.pad(self.load, ((0, 0), (0, 1)))
        self.weight = np.pad(self.weight, ((0, 0), (0, 1)), constant_values=SOLID)
        self._loads = list(self.load.T)
        self._digits.append([0])
        self.members.append({})
        return len(self.members) - 1

    def close_batch(self, batch: int) -> list[int]:
        """Remove a batch from a table with no overlaps. Returns its circuits, now lifted."""
        circuits = list(self.members.pop(batch))
        self.load, self.weight = np.delete(self.load, batch, 1), np.delete(self.weight, batch, 1)
        self._loads = list(self.load.T)
        del self._digits[batch]
        self.where = {c: (b - (b > batch), i) for c, (b, i) in self.where.items() if b != batch}
        return circuits
