"""Why a circuit is where it is: facts, worked out from the plan alone.

Nothing here knows how a plan was made, so the facts hold for any method, for a plan from a file
and for one packed by hand. `explain.py` puts them into words. Batches count from 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..base.arrays import Ints
from ..base.errors import QSchedError, whole_number
from ..base.words import listed
from ..device.model import Device
from .layouts.candidates import CircuitType
from .layouts.finding import Layout
from .layouts.routed import Routed
from .layouts.workload import Workload, prepare, rank
from .layouts.zones import Zones
from .settings import Settings

if TYPE_CHECKING:
    from .plan import Placement, Plan

TIE = 1e-9
"""Scores that differ by less are equal."""

# Trying to rearrange a batch needs its circuits' layouts again, and an answer should come at once.
_MOST_REARRANGED = 24  # circuits, over all the earlier batches
_MOST_TRIES = 5_000  # candidates, for one batch

Verdict = Literal["free", "cut off", "unscored", "blocked"]


@dataclass(frozen=True)
class Clash:
    """A placement that overlaps a layout.

    Attributes:
        circuit: Whose placement it is.
        qubits: All of its qubits.
        shared: Those that the layout needs too.
        path: If there are none, the path that is too short, from the layout to the placement.
        on_its_best: Whether the placement is as good as its circuit's best layout.
    """

    circuit: int
    qubits: tuple[int, ...]
    shared: tuple[int, ...]
    path: tuple[int, ...]
    on_its_best: bool


@dataclass(frozen=True)
class Seat:
    """One placement of the circuit.

    Attributes:
        batch: Where it is.
        layout: Its qubits, and its score there.
        loss: That score, less the best layout's.
        clashes: The other placements of this batch that overlap the best layout.
        better: The best layout that the others leave free, if that is known to beat this one.
    """

    batch: int
    layout: Layout
    loss: float
    clashes: tuple[Clash, ...]
    better: Layout | None


@dataclass(frozen=True)
class Room:
    """What an earlier batch, as it stands, has for the circuit.

    Attributes:
        batch: Which batch.
        verdict: A candidate is "free"; or all free layouts are "cut off"; or a layout is free but
            "unscored"; or every layout that the circuit may take is "blocked".
        layout: The best free layout, unless it is blocked. Its score is NaN if unscored.
        blockers: The circuits there that overlap some candidate; if it is blocked, some layout.
        rearranged: Whether it would fit if they moved among their own candidates. None if there
            is no need, or if that was not settled.
    """

    batch: int
    verdict: Verdict
    layout: Layout | None
    blockers: tuple[int, ...]
    rearranged: bool | None


@dataclass(frozen=True)
class Reasons:
    """All that can be said of one circuit's place in a plan.

    Attributes:
        circuit: Its position among those scheduled.
        name: Its name.
        settings: The plan's.
        best: Its best layout.
        seats: Its placements, in the order of their batches.
        earlier: One for each batch before its first.
        best_is_free: The batches without it in which nothing overlaps its best layout.
        pinned: Whether the user chose its qubits.
        together: The other circuits that must see the same qubits.
        scored: Whether the plan's scores could be worked out again. Those of a `cost_function`
            cannot, and then nothing is claimed about which layouts were candidates.
        complete: Whether all its layouts were looked at, and not just a sample.
    """

    circuit: int
    name: str
    settings: Settings
    best: Layout
    seats: tuple[Seat, ...]
    earlier: tuple[Room, ...]
    best_is_free: tuple[int, ...]
    pinned: bool
    together: tuple[int, ...]
    scored: bool
    complete: bool


def reasons(plan: Plan, circuit: int) -> Reasons:
    """The facts about one circuit's place in a plan."""
    circuit, settings = whole_number("circuit", circuit, 0), plan.settings
    batches = [batch.placements for batch in plan.batches]
    own = [(n, p) for n, batch in enumerate(batches) for p in batch if p.index == circuit]
    if not own:
        known = sorted({p.index for batch in batches for p in batch})
        raise QSchedError(f"The plan has no circuit {circuit}. Its circuits are {listed(known)}.")
    (start, first), zones = own[0], Zones(plan.device, settings.buffer)
    best, options = Layout(first.best_qubits, first.best_score), _options(first, settings, zones)
    seats = []
    for number, p in own:
        others = [other for other in batches[number] if other is not p]
        free = options.best_free(_taken(others, zones))
        better = free if free and free.score < p.score - TIE else None
        in_the_way = clashes(best.qubits, others, zones)
        loss = p.score - best.score
        seats.append(Seat(number, Layout(p.qubits, p.score), loss, in_the_way, better))
    earlier, budget = [], _MOST_REARRANGED
    for number in reversed(range(start)):  # the nearest are the likeliest to have room
        budget -= len(batches[number])
        earlier.append(_room(number, batches[number], options, settings, zones, budget >= 0))
    wanted, used = _mask(best.qubits, zones), {number for number, _ in own}
    vacant = (n for n, batch in enumerate(batches) if not (_taken(batch, zones) & wanted).any())
    return Reasons(
        circuit,
        first.name,
        settings,
        best,
        tuple(seats),
        tuple(reversed(earlier)),
        tuple(n for n in vacant if n not in used),
        _is_pinned(circuit, settings),
        _partners(circuit, settings),
        options.scored,
        options.complete and circuit not in plan.truncated,
    )


def clashes(qubits: Sequence[int], others: Sequence[Placement], zones: Zones) -> tuple[Clash, ...]:
    """The placements that overlap a layout: first those that hold its qubits, then those near."""
    found = []
    for other in others:
        apart = zones.device.distances[np.ix_(qubits, other.qubits)]
        if apart.min() <= zones.buffer:
            shared = tuple(sorted(set(qubits) & set(other.qubits)))
            a, b = divmod(int(apart.argmin()), len(other.qubits))
            path = () if shared else zones.device.shortest_path(qubits[a], other.qubits[b])
            content = other.score <= other.best_score + TIE
            found.append(Clash(other.index, other.qubits, shared, path, content))
    return tuple(sorted(found, key=lambda clash: not clash.shared))


def _is_pinned(circuit: int, settings: Settings) -> bool:
    return circuit in dict(settings.pinned)


def _partners(circuit: int, settings: Settings) -> tuple[int, ...]:
    groups = settings.together
    return tuple(c for group in groups if circuit in group for c in group if c != circuit)


def _mask(qubits: Sequence[int], zones: Zones) -> Ints:
    return zones.masks(np.array([qubits]))


def _taken(placements: Sequence[Placement], zones: Zones) -> Ints:
    """The zones that some placements touch."""
    qubits = [q for p in placements for q in p.qubits]
    return _mask(qubits, zones) if qubits else np.zeros_like(_mask([0], zones))


@dataclass(frozen=True, eq=False)
class _Options:
    """Where one circuit could go by itself, best first, with the zones that each layout touches.

    The first `allowed` are its candidates. Without a `kind`, it can only stay as it is `placed`.
    `final` says that no other candidate exists.
    """

    placed: Layout
    kind: CircuitType | None
    masks: Ints
    allowed: int
    scored: bool
    complete: bool
    final: bool

    def first_free(self, taken: Ints) -> int | None:
        free = np.flatnonzero(~(self.masks & taken).any(axis=1))
        return int(free[0]) if len(free) else None

    def best_free(self, taken: Ints) -> Layout | None:
        if (option := self.first_free(taken)) is None:
            return None
        layout = self.kind.layout(option) if self.kind else self.placed
        return layout if self.scored else Layout(layout.qubits, math.nan)


def _options(p: Placement, settings: Settings, zones: Zones) -> _Options:
    placed, here = Layout(p.qubits, p.score), _mask(p.qubits, zones)
    if (pinned := _is_pinned(p.index, settings)) or _partners(p.index, settings):
        return _Options(placed, None, here, 1, scored=True, complete=True, final=pinned)
    for workload in _workloads(p.routed, p.device, settings):
        kind = workload.candidates(settings.buffer).type_of(0)
        same = kind.scores[(kind.masks == here).all(axis=1)]
        if abs(kind.scores[0] - p.best_score) < TIE and (same < p.score + TIE).any():
            kept = settings.candidates(workload).type_of(0)
            return _Options(placed, kind, kind.masks, len(kept), True, kind.complete, kind.complete)
    return _Options(placed, kind, kind.masks, len(kind), False, kind.complete, final=False)


def _workloads(routed: Routed, device: Device, settings: Settings) -> Iterator[Workload]:
    """The circuit as `schedule` would prepare it; failing that, as the plan has it routed.

    A saved plan holds the circuit as it was emitted, which scores a little differently. A sweep's
    points were routed before they had values, so routing one again may give other gates.
    """
    with suppress(QSchedError):
        yield _prepared(
            routed, device, settings.seed, settings.optimize, settings.idle, settings.exclude
        )
    yield rank(device, [routed], idle=settings.idle, exclude=settings.exclude)


@lru_cache(maxsize=2 * _MOST_REARRANGED)
def _prepared(
    routed: Routed, device: Device, seed: int, optimize: bool, idle: bool, exclude: tuple[int, ...]
) -> Workload:
    return prepare([routed.source], device, seed, optimize=optimize, idle=idle, exclude=exclude)


def _room(
    number: int,
    batch: Sequence[Placement],
    options: _Options,
    settings: Settings,
    zones: Zones,
    rearrange: bool,
) -> Room:
    taken = _taken(batch, zones)
    option = options.first_free(taken)
    reach = np.bitwise_or.reduce(options.masks[: None if option is None else options.allowed])
    verdict: Verdict = "blocked"
    if option is not None:
        verdict = "free" if option < options.allowed else "cut off"
        verdict = verdict if options.scored else "unscored"
    blockers = sorted({p.index for p in batch if (_mask(p.qubits, zones) & reach).any()})
    rearranged = None
    if rearrange and options.scored and verdict != "free":
        rearranged = _all_fit([options, *(_options(p, settings, zones) for p in batch)])
    return Room(number, verdict, options.best_free(taken), tuple(blockers), rearranged)


def _all_fit(circuits: Sequence[_Options]) -> bool | None:
    """Whether each circuit can have a candidate in one batch; None if that was not settled."""
    tries = _MOST_TRIES

    def fit(waiting: list[Ints]) -> bool:
        nonlocal tries
        if not waiting:
            return True
        hardest, *rest = sorted(waiting, key=len)
        for mask in hardest:
            if (tries := tries - 1) < 0:
                return False
            if fit([masks[~(masks & mask).any(axis=1)] for masks in rest]):
                return True
        return False

    if not all(each.scored for each in circuits):
        return None
    if fit([each.masks[: each.allowed] for each in circuits]):
        return True
    return False if tries >= 0 and all(each.final for each in circuits) else None
