"""One shot of a batch's circuits, and the frames at which the explorer stops to show it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...base.arrays import Bools
from .blocks import Block
from .replay import BIT, MIXED, Snapshot, replay
from .runs import CircuitRun
from .trajectories import NoiseEvent

Event = Literal["fault", "spread", "change", "readout", "gate", "wait"]
Stage = Event | Literal["start", "read", "misread", "joint", "cut", "pile"]

_BY_INTEREST: tuple[Event, ...] = ("fault", "spread", "change", "readout")
_MOST_EVENTS, _MOST_UNEVENTFUL = 26, 8  # before the last readouts; those without error
_PILES = (1, 2, 3, 5, 10, 30, 100, 300, 1_000, 10_000)
_MOST_REPLAYS = 24  # shots that are replayed in search of one to open with


class BlockIndex(NamedTuple):
    """Where a block is: the position of its run, and its position in that run."""

    run: int
    block: int


@dataclass(frozen=True)
class Frame:
    """What a step shows.

    Attributes:
        stage: What has just happened.
        time: Nanoseconds, up to the end of the shot at 0.
        done: How many blocks of each run have ended.
        run: The run that it is about, if there is one.
        block: Likewise, the block in that run.
        skipped_faults: How many faults since the last frame have no frame of their own.
        piled: How many shots the marginals hold: this one, and those after it.
    """

    stage: Stage
    time: float
    done: tuple[int, ...]
    run: int | None = None
    block: int | None = None
    skipped_faults: int = 0
    piled: int = 0


@dataclass(frozen=True, eq=False)
class ShotHistory:
    """One `shot` of the `runs` that are drawn.

    The batch's other placements have so many clbits `before` theirs, and so many `after`.
    """

    runs: Sequence[CircuitRun]
    shot: int
    before: int = 0
    after: int = 0

    @property
    def count(self) -> int:
        """How many shots there are in all."""
        return len(self.runs[0].shots.bits)

    @cached_property
    def start(self) -> float:
        """When the first operation begins."""
        return min(run.start for run in self.runs)

    @cached_property
    def snapshots(self) -> list[list[Snapshot]]:
        """For each run: one at the start, and one after each block."""
        by_run = []
        for run in self.runs:
            width = len(run.placement.qubits)
            later = replay(run.blocks, width, run.shots, self.shot) if run.blocks else ()
            by_run.append([Snapshot((0.0,) * width, ("",) * width), *later])
        return by_run

    def block(self, at: BlockIndex) -> Block:
        """The block at an index."""
        return self.runs[at.run].blocks[at.block]

    def faults(self, at: BlockIndex) -> list[NoiseEvent]:
        """This shot's faults in one block."""
        return [f for f in self.runs[at.run].shots.faults[self.shot] if f.block == at.block]

    def marks(self, at: BlockIndex) -> list[tuple[str, str]]:
        """For each wire of a block: its mark before, and its mark after."""
        before, after = self.snapshots[at.run][at.block : at.block + 2]
        return [(before.marks[w], after.marks[w]) for w in self.block(at).wires]

    def final_readouts(self, position: int) -> list[BlockIndex]:
        """The readouts that end a run."""
        return [
            BlockIndex(position, n)
            for n, block in enumerate(self.runs[position].blocks)
            if block.final
        ]

    def measured(self, at: BlockIndex) -> int:
        """What a readout or a reset really found."""
        return int(self.runs[at.run].shots.measured[at.block][self.shot])

    def piled(self, count: int) -> list[int]:
        """The numbers of `count` shots from this one on. After the last comes the first."""
        return [(self.shot + k) % self.count for k in range(count)]

    def tally(self, position: int, count: int) -> Counter[str]:
        """A run's marginal, of the shots that are `piled`."""
        outcomes = self.runs[position].outcomes
        return Counter(outcomes[shot] for shot in self.piled(count))

    def fault_counts(self, position: int, count: int) -> Counter[int]:
        """For each block of a run, how many faults it met in the shots that are `piled`."""
        faults = self.runs[position].shots.faults
        return Counter(fault.block for shot in self.piled(count) for fault in faults[shot])

    def wrong_bits(self, position: int, shot: int) -> Bools:
        """The clbits by which a shot's outcome differs from the nearest right answer.

        Of 000 and 111, the nearest to 011 is 000 if the errors reached the last two qubits.
        """
        run, bits = self.runs[position], self.runs[position].shots.bits[shot]
        if not run.is_wrong(shot):
            return np.zeros(len(bits), dtype=bool)
        weights = np.full(len(bits), len(bits) + 1)
        misread = {f.block for f in run.shots.faults[shot] if f.what == "misread"}
        for number, block in enumerate(run.blocks):
            if block.kind == "measure":
                mark = self.snapshots[position][number].marks[block.wires[0]]
                if number in misread or (shot == self.shot and mark in (BIT, MIXED)):
                    weights[block.clbit] = 1
        differences = run.ideal ^ bits
        return np.asarray(differences[(differences @ weights).argmin()])

    def event(self, at: BlockIndex) -> Event:
        """The most notable thing that a block did in this shot."""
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
    def order(self) -> list[BlockIndex]:
        """The blocks of all runs by their ends, without the last readouts."""
        places = (
            BlockIndex(k, n)
            for k, run in enumerate(self.runs)
            for n, block in enumerate(run.blocks)
            if not block.final
        )
        return sorted(places, key=lambda at: self.block(at).end)


def frames(history: ShotHistory) -> Iterator[Frame]:
    """Every frame, in order: gates, readouts, the joint string, its split, and more shots."""
    done, selected, skipped_faults = [0] * len(history.runs), _blocks_to_show(history), 0
    yield Frame("start", history.start, tuple(done))
    for at in history.order:
        done[at.run] += 1
        if at in selected:
            yield Frame(history.event(at), history.block(at).end, tuple(done), *at, skipped_faults)
        skipped_faults = 0 if at in selected else skipped_faults + len(history.faults(at))
    for k, run in enumerate(history.runs):
        done[k] = len(run.blocks)
        if run.untraced or history.final_readouts(k):
            yield Frame("read", 0, tuple(done), k, skipped_faults=skipped_faults)
            skipped_faults = 0
        if any(history.faults(at) for at in history.final_readouts(k)):
            yield Frame("misread", 0, tuple(done), k)
    yield Frame("joint", 0, tuple(done), skipped_faults=skipped_faults)
    yield Frame("cut", 0, tuple(done))
    for piled in (*(n for n in _PILES if 2 * n <= history.count), history.count):
        yield Frame("pile", 0, tuple(done), piled=piled)


def _blocks_to_show(history: ShotHistory) -> set[BlockIndex]:
    """The blocks that get a frame: the first notable ones, and a spread of uneventful ones."""
    events = {at: history.event(at) for at in history.order}
    reached: dict[tuple[int, int], BlockIndex] = {}  # where each wire is first marked
    for at in history.order:
        for wire, (_, mark) in zip(history.block(at).wires, history.marks(at), strict=True):
            if mark:
                reached.setdefault((at.run, wire), at)
    firsts = set(reached.values())
    eventful = [at for kind in _BY_INTEREST for at, event in events.items() if event == kind]
    eventful.sort(key=lambda at: events[at] != "fault" and at not in firsts)
    gates = [
        at for at, event in events.items() if event == "gate" and _has_visible_effect(history, at)
    ]
    waits = [at for at, event in events.items() if event == "wait"]
    longest = sorted(waits, key=lambda at: history.block(at).start - history.block(at).end)[:1]
    picks = np.linspace(0, len(gates) - 1, min(len(gates), _MOST_UNEVENTFUL - len(longest)))
    uneventful = [*longest, *(gates[round(k)] for k in picks)]
    return {
        *eventful[: _MOST_EVENTS - min(len(uneventful), 4)],
        *uneventful[: max(4, _MOST_EVENTS - len(eventful))],
    }


def _has_visible_effect(history: ShotHistory, at: BlockIndex) -> bool:
    """Whether a gate joins two qubits, or plainly changes what one would read."""
    before, after = history.snapshots[at.run][at.block : at.block + 2]
    wires = history.block(at).wires
    return len(wires) > 1 or abs(after.ones[wires[0]] - before.ones[wires[0]]) > 0.25


def wrong_shots(runs: Sequence[CircuitRun]) -> list[int]:
    """The shots in which some run went wrong."""
    shots = range(len(runs[0].shots.bits))
    return [shot for shot in shots if any(run.went_wrong(shot) for run in runs)]


def opening_shot(runs: Sequence[CircuitRun]) -> int:
    """A shot with the most to show, from few faults: an error that spreads, and a misread bit."""

    def dullness(shot: int) -> tuple[bool, bool, int, int]:
        faults = [run.shots.faults[shot] for run in runs]
        misread = [fault.what == "misread" for of_run in faults for fault in of_run]
        return all(misread), not any(misread), len(misread), max(map(len, faults))

    ranked = sorted(wrong_shots(runs), key=dullness)
    for shot in ranked[:_MOST_REPLAYS]:
        for run in (run for run in runs if run.went_wrong(shot)):
            history = ShotHistory([run], shot)
            spreads = (at for at in history.order if history.event(at) == "spread")
            if any(after == BIT for at in spreads for was, after in history.marks(at) if not was):
                return shot
    return ranked[0] if ranked else 0
