"""Why a circuit is where it is: facts, worked out from the plan alone.

The facts hold for any method, for a plan from a file and for one packed by hand, because nothing
here relies on how the search went. `sentences.py` puts them into words. Batches count from 0.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from ...base.arrays import Ints
from ...base.errors import QSchedError, whole_number
from ...base.words import listed
from ...device.model import Device
from ..layouts.candidates import CircuitType
from ..layouts.finding import Layout
from ..layouts.routed import Routed
from ..layouts.workload import Workload, prepare, rank
from ..layouts.zones import Zones
from ..plan import Placement, Plan, best_layout_of, layout_of
from ..purpose import ForJobs, ForQueue
from ..settings import Settings

_TIE = 1e-9  # A score that is worked out again must be this near to the plan's.

# Trying to rearrange a batch needs its circuits' layouts again, and an answer should come at once.
_MOST_REARRANGED = 24  # circuits, over all the earlier batches
_MOST_TRIES = 5_000  # candidates, for one batch

Verdict = Literal["free", "cut off", "unscored", "blocked"]

Obstacle = Literal["arrival", "cohort", "group"]
"""Why a batch is closed to a circuit whatever its qubits: it left before the circuit came, a job's
rules keep its circuits apart from this one, or it holds a circuit of the same group."""


@dataclass(frozen=True)
class Conflict:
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
class PlacementFacts:
    """One placement of the circuit.

    Attributes:
        batch: Where it is.
        layout: Its qubits, and its score there.
        loss: That score, less the best layout's.
        is_best: Whether it is as good as the best layout.
        conflicts: The other placements of this batch that overlap the best layout.
        better: The best layout that the others leave free, if that is known to beat this one.
    """

    batch: int
    layout: Layout
    loss: float
    is_best: bool
    conflicts: tuple[Conflict, ...]
    better: Layout | None


@dataclass(frozen=True)
class EarlierBatch:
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
        placements: Its placements, in the order of their batches.
        earlier: One for each batch before its first, but for those that are closed.
        closed: The other batches before its first, and why it could not be in each.
        best_is_free: The other batches, not closed, in which nothing overlaps its best layout.
        pinned: Whether the user chose its qubits.
        queued: Whether a queue made the plan.
        together: The other circuits that must see the same qubits.
        scored: Whether the plan's scores could be worked out again. Those of a `cost_function`
            cannot, and then nothing is claimed about which layouts were candidates.
        complete: Whether all its layouts were looked at, and not just a sample.
    """

    circuit: int
    name: str
    settings: Settings
    best: Layout
    placements: tuple[PlacementFacts, ...]
    earlier: tuple[EarlierBatch, ...]
    closed: tuple[tuple[int, Obstacle], ...]
    best_is_free: tuple[int, ...]
    pinned: bool
    queued: bool
    together: tuple[int, ...]
    scored: bool
    complete: bool


def reasons(plan: Plan, circuit: int) -> Reasons:
    """The facts about one circuit's place in a plan."""
    circuit, settings = whole_number("circuit", circuit, 0), plan.settings
    batches = [batch.placements for batch in plan.batches]
    found = [(n, p) for n, batch in enumerate(batches) for p in batch if p.index == circuit]
    if not found:
        known = sorted({p.index for batch in batches for p in batch})
        raise QSchedError(f"The plan has no circuit {circuit}. Its circuits are {listed(known)}.")
    (start, first), zones = found[0], Zones(plan.device, settings.buffer)
    best, options = best_layout_of(first), _options(first, settings, zones)
    placements = []
    for number, p in found:
        layout, others = layout_of(p), [other for other in batches[number] if other is not p]
        free = options.best_free(_taken(others, zones))
        better = free if free and free.beats(layout) else None
        loss, in_the_way = layout.score - best.score, conflicts(best.qubits, others, zones)
        placements.append(
            PlacementFacts(number, layout, loss, not best.beats(layout), in_the_way, better)
        )
    obstacles = [_obstacle(plan, circuit, number) for number in range(len(batches))]
    earlier, budget = [], _MOST_REARRANGED
    for number in reversed(range(start)):  # The nearest are the likeliest to have room.
        if not obstacles[number]:
            budget -= len(batches[number])
            earlier.append(_earlier(number, batches[number], options, settings, zones, budget >= 0))
    wanted, used = _mask(best.qubits, zones), {number for number, _ in found}
    vacant = (n for n, batch in enumerate(batches) if not (_taken(batch, zones) & wanted).any())
    return Reasons(
        circuit=circuit,
        name=first.name,
        settings=settings,
        best=best,
        placements=tuple(placements),
        earlier=tuple(reversed(earlier)),
        closed=tuple((n, obstacle) for n, obstacle in enumerate(obstacles[:start]) if obstacle),
        best_is_free=tuple(n for n in vacant if n not in used and not obstacles[n]),
        pinned=circuit in settings.pinned_circuits,
        queued=isinstance(plan.made_for, ForQueue),
        together=_partners(circuit, settings),
        scored=options.scored,
        complete=options.complete and circuit not in plan.truncated,
    )


def _obstacle(plan: Plan, circuit: int, number: int) -> Obstacle | None:
    """What closes a batch to a circuit, other than an overlap."""
    purpose, others = plan.made_for, plan.batches[number].placements
    if isinstance(purpose, ForQueue) and number < purpose.first_batches[circuit]:
        return "arrival"
    cohorts = purpose.cohorts if isinstance(purpose, ForJobs) else ()
    if cohorts and any(cohorts[p.index] != cohorts[circuit] for p in others):
        return "cohort"
    if plan.shots or circuit in plan.settings.pinned_circuits:
        return None  # There, only an overlap keeps a group's members apart.
    partners = _partners(circuit, plan.settings)
    return "group" if any(p.index in partners for p in others) else None


def conflicts(
    qubits: Sequence[int], others: Sequence[Placement], zones: Zones
) -> tuple[Conflict, ...]:
    """The placements that overlap a layout: first those that hold its qubits, then those near."""
    found = []
    for other in others:
        apart = zones.device.distances[np.ix_(qubits, other.qubits)]
        if apart.min() <= zones.buffer:
            shared = tuple(sorted(set(qubits) & set(other.qubits)))
            a, b = divmod(int(apart.argmin()), len(other.qubits))
            path = () if shared else zones.device.shortest_path(qubits[a], other.qubits[b])
            on_its_best = not best_layout_of(other).beats(layout_of(other))
            found.append(Conflict(other.index, other.qubits, shared, path, on_its_best))
    return tuple(sorted(found, key=lambda conflict: not conflict.shared))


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

    The first `allowed` are its candidates. Without a `circuit_type`, it can only stay as it is
    `placed`. `final` says that no other candidate exists.
    """

    placed: Layout
    circuit_type: CircuitType | None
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
        layout = self.circuit_type.layout(option) if self.circuit_type else self.placed
        return layout if self.scored else Layout(layout.qubits, math.nan)


def _options(p: Placement, settings: Settings, zones: Zones) -> _Options:
    placed, here = layout_of(p), _mask(p.qubits, zones)
    if (pinned := p.index in settings.pinned_circuits) or _partners(p.index, settings):
        return _Options(placed, None, here, 1, scored=True, complete=True, final=pinned)
    for workload in _workloads(p.routed, p.device, settings):
        every = workload.candidates(settings.buffer).type_of(0)
        same = every.scores[(every.masks == here).all(axis=1)]
        if abs(every.scores[0] - p.best_score) < _TIE and (same < p.score + _TIE).any():
            kept = settings.candidates(workload).type_of(0)
            return _Options(
                placed, every, every.masks, len(kept), True, every.complete, every.complete
            )
    return _Options(placed, every, every.masks, len(every), False, every.complete, final=False)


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


def _earlier(
    number: int,
    batch: Sequence[Placement],
    options: _Options,
    settings: Settings,
    zones: Zones,
    rearrange: bool,
) -> EarlierBatch:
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
    return EarlierBatch(number, verdict, options.best_free(taken), tuple(blockers), rearranged)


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

    if not all(options.scored for options in circuits):
        return None
    if fit([options.masks[: options.allowed] for options in circuits]):
        return True
    return False if tries >= 0 and all(options.final for options in circuits) else None
