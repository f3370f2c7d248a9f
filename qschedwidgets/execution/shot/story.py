"""One shot of some lanes, as the few scenes that are worth a step. `narration.py` has the words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...base.arrays import Bools
from .blocks import Block
from .lanes import Lane
from .replay import BIT, MIXED, Snapshot, replay
from .trajectories import Fault

Event = Literal["fault", "spread", "change", "readout", "gate", "wait"]
Stage = Event | Literal["start", "read", "misread", "joint", "cut", "pile"]

_BY_INTEREST: tuple[Event, ...] = ("fault", "spread", "change", "readout")
_MOST_EVENTS, _MOST_QUIET = 26, 8  # steps before the last readouts; those in which all goes well
_PILES = (1, 2, 3, 5, 10, 30, 100, 300, 1_000, 10_000)
_MOST_AUDITIONS = 24  # shots that are replayed in search of one to open with


class Place(NamedTuple):
    """A block, by its lane's position and its own."""

    lane: int
    block: int


@dataclass(frozen=True)
class Scene:
    """What a step shows.

    Attributes:
        stage: What has just happened.
        time: Nanoseconds, up to the end of the shot at 0.
        done: How many blocks of each lane have ended.
        lane: The lane that it is about, if there is one.
        block: Likewise, the block in that lane.
        untold: Faults since the scene before, which get no scene of their own.
        piled: How many shots the marginals hold: this one, and those after it.
    """

    stage: Stage
    time: float
    done: tuple[int, ...]
    lane: int | None = None
    block: int | None = None
    untold: int = 0
    piled: int = 0


@dataclass(frozen=True, eq=False)
class Story:
    """One `shot` of the `lanes` that are drawn.

    The batch's other placements have so many clbits `before` theirs, and so many `after`.
    """

    lanes: Sequence[Lane]
    shot: int
    before: int = 0
    after: int = 0

    @property
    def count(self) -> int:
        """How many shots there are in all."""
        return len(self.lanes[0].shots.bits)

    @cached_property
    def start(self) -> float:
        """When the first operation begins."""
        return min(lane.start for lane in self.lanes)

    @cached_property
    def snapshots(self) -> list[list[Snapshot]]:
        """For each lane: one at the start, and one after each block."""
        found = []
        for lane in self.lanes:
            width = len(lane.placement.qubits)
            later = replay(lane.blocks, width, lane.shots, self.shot) if lane.blocks else ()
            found.append([Snapshot((0.0,) * width, ("",) * width), *later])
        return found

    def block(self, at: Place) -> Block:
        """The block at a place."""
        return self.lanes[at.lane].blocks[at.block]

    def faults(self, at: Place) -> list[Fault]:
        """This shot's faults in one block."""
        return [f for f in self.lanes[at.lane].shots.faults[self.shot] if f.block == at.block]

    def marks(self, at: Place) -> list[tuple[str, str]]:
        """For each wire of a block: its mark before, and its mark after."""
        before, after = self.snapshots[at.lane][at.block : at.block + 2]
        return [(before.marks[w], after.marks[w]) for w in self.block(at).wires]

    def finals(self, lane: int) -> list[Place]:
        """The readouts that end a lane."""
        return [Place(lane, n) for n, block in enumerate(self.lanes[lane].blocks) if block.final]

    def found(self, at: Place) -> int:
        """What a readout or a reset really found."""
        return int(self.lanes[at.lane].shots.found[at.block][self.shot])

    def piled(self, count: int) -> list[int]:
        """So many shots from this one on. After the last comes the first."""
        return [(self.shot + k) % self.count for k in range(count)]

    def tally(self, lane: int, count: int) -> Counter[str]:
        """A lane's marginal, of the shots that are `piled`."""
        pieces = self.lanes[lane].pieces
        return Counter(pieces[shot] for shot in self.piled(count))

    def blamed(self, lane: int, shot: int) -> Bools:
        """The clbits by which a shot's piece differs from the nearest right answer.

        Of 000 and 111, the nearest to 011 is 000 if the errors reached the last two qubits.
        """
        own, bits = self.lanes[lane], self.lanes[lane].shots.bits[shot]
        if not own.is_wrong(shot):
            return np.zeros(len(bits), dtype=bool)
        weights = np.full(len(bits), len(bits) + 1)
        misread = {f.block for f in own.shots.faults[shot] if f.what == "misread"}
        for number, block in enumerate(own.blocks):
            if block.kind == "measure":
                mark = self.snapshots[lane][number].marks[block.wires[0]] * (shot == self.shot)
                if number in misread or mark in (BIT, MIXED):
                    weights[block.clbit] = 1
        differences = own.ideal ^ bits
        return np.asarray(differences[(differences @ weights).argmin()])

    def event(self, at: Place) -> Event:
        """The most telling thing that a block did in this shot."""
        marks = self.marks(at)
        if self.faults(at):
            return "fault"
        if any(after and not before for before, after in marks):
            return "spread"
        if any(after != before for before, after in marks):
            return "change"
        kind = self.block(at).kind
        if kind in ("measure", "reset"):
            return "readout"
        return "wait" if kind in ("wait", "delay") else "gate"

    @cached_property
    def order(self) -> list[Place]:
        """The blocks of all lanes by their ends, without the last readouts."""
        places = (
            Place(k, n)
            for k, lane in enumerate(self.lanes)
            for n, block in enumerate(lane.blocks)
            if not block.final
        )
        return sorted(places, key=lambda at: self.block(at).end)


def scenes(story: Story) -> Iterator[Scene]:
    """Time runs, the lanes are read, the joint string is cut, and more shots pile up."""
    done, told, untold = [0] * len(story.lanes), _worth_telling(story), 0
    yield Scene("start", story.start, tuple(done))
    for at in story.order:
        done[at.lane] += 1
        if at in told:
            yield Scene(story.event(at), story.block(at).end, tuple(done), *at, untold)
        untold = 0 if at in told else untold + len(story.faults(at))
    for k, lane in enumerate(story.lanes):
        done[k] = len(lane.blocks)
        if lane.sealed or story.finals(k):
            yield Scene("read", 0, tuple(done), k, untold=untold)
            untold = 0
        if any(story.faults(at) for at in story.finals(k)):
            yield Scene("misread", 0, tuple(done), k)
    yield Scene("joint", 0, tuple(done), untold=untold)
    yield Scene("cut", 0, tuple(done))
    for piled in (*(n for n in _PILES if 2 * n <= story.count), story.count):
        yield Scene("pile", 0, tuple(done), piled=piled)


def _worth_telling(story: Story) -> set[Place]:
    """The earliest of the most telling events, and some quiet ones spread over the shot."""
    events = {at: story.event(at) for at in story.order}
    reached: dict[tuple[int, int], Place] = {}  # where each wire is first marked
    for at in story.order:
        for wire, (_, mark) in zip(story.block(at).wires, story.marks(at), strict=True):
            if mark:
                reached.setdefault((at.lane, wire), at)
    firsts = set(reached.values())
    loud = [at for kind in _BY_INTEREST for at, event in events.items() if event == kind]
    loud.sort(key=lambda at: events[at] != "fault" and at not in firsts)
    gates = [at for at, event in events.items() if event == "gate" and _shows(story, at)]
    waits = [at for at, event in events.items() if event == "wait"]
    longest = sorted(waits, key=lambda at: story.block(at).start - story.block(at).end)[:1]
    picks = np.linspace(0, len(gates) - 1, min(len(gates), _MOST_QUIET - len(longest)))
    quiet = [*longest, *(gates[round(k)] for k in picks)]
    return {*loud[: _MOST_EVENTS - min(len(quiet), 4)], *quiet[: max(4, _MOST_EVENTS - len(loud))]}


def _shows(story: Story, at: Place) -> bool:
    """Whether a gate joins two qubits, or plainly changes what one would read."""
    before, after = story.snapshots[at.lane][at.block : at.block + 2]
    wires = story.block(at).wires
    return len(wires) > 1 or abs(after.ones[wires[0]] - before.ones[wires[0]]) > 0.25


def wrong_shots(lanes: Sequence[Lane]) -> list[int]:
    """The shots in which some lane went wrong."""
    shots = range(len(lanes[0].shots.bits))
    return [shot for shot in shots if any(lane.went_wrong(shot) for lane in lanes)]


def opening_shot(lanes: Sequence[Lane]) -> int:
    """A shot with the most to show, from few faults: an error that spreads, and a misread bit."""

    def promise(shot: int) -> tuple[bool, bool, int, int]:
        faults = [lane.shots.faults[shot] for lane in lanes]
        misread = [fault.what == "misread" for own in faults for fault in own]
        return all(misread), not any(misread), len(misread), max(map(len, faults))

    hopefuls = sorted(wrong_shots(lanes), key=promise)
    for shot in hopefuls[:_MOST_AUDITIONS]:
        for lane in (lane for lane in lanes if lane.went_wrong(shot)):
            story = Story([lane], shot)
            spreads = (at for at in story.order if story.event(at) == "spread")
            if any(after == BIT for at in spreads for was, after in story.marks(at) if not was):
                return shot
    return hopefuls[0] if hopefuls else 0
