"""Plans in which every point of a sweep sees the same mixture of layouts.

A layout has errors of its own, so two points that run on different layouts differ by more than
shot noise. Here a sweep is given a few layouts that fit side by side, and each point runs an equal
share of its shots on every one of them. In batch b, layout k holds point b + k, counted round the
sweep. So the batches are as full as ever, and slow drift reaches all points much alike.

A sweep here is all the plan's circuits that have one routed circuit and one count of shots. A
pattern is a set of layouts that fit in one batch. It is repeated once for each point.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...base import limits
from ...base.arrays import Ints
from ...circuits.guards import check_count
from ...scheduling.layouts.candidates import Candidates, Choice, CircuitType
from ...scheduling.layouts.routed import Routed
from ...scheduling.layouts.workload import Workload
from ...scheduling.plan import Batch, Plan
from ...scheduling.schedule import make_batch, share_shots
from ...scheduling.settings import Settings
from ..runtime.cohorts import has_variable_delay
from ..runtime.limits import Service

_MOST_CANDIDATES = 2000  # Of one circuit. So many, spread over a chip, fill it as well as all do.
_MOST_TRIED = 5000  # The layouts placed in all trials together, which takes a tenth of a second.
_WORTHWHILE = 1.1  # More layouts, or worse ones, are taken only to save over 10% of executions.


def sweeps_of(routed: Sequence[Routed], asked: Sequence[int]) -> list[list[int]]:
    """The indices of the circuits in each sweep, the longest sweep first."""
    sweeps = defaultdict(list)
    for index, key in enumerate(zip(routed, asked, strict=True)):
        sweeps[key].append(index)
    return sorted(sweeps.values(), key=len, reverse=True)


class _Shortlist(NamedTuple):
    """Some of a circuit's candidates, in the order in which they are tried, and their zones."""

    options: Ints
    masks: Ints


@dataclass(frozen=True)
class _Sweep:
    points: Sequence[int]
    shots: int
    cohort: Hashable
    circuit_type: CircuitType


@dataclass
class _Pattern:
    """Layouts that fit in one batch. Each choice names its sweep by the sweep's first point."""

    repeats: int
    taken_zones: Ints
    choices: list[Choice]


class _Trial(NamedTuple):
    """The patterns that one count of shots for each batch needs."""

    shots: int
    patterns: list[_Pattern]

    @property
    def executions(self) -> int:
        return self.shots * sum(pattern.repeats for pattern in self.patterns)


def rotation_plan(
    workload: Workload, cohorts: Sequence[Hashable], settings: Settings, service: Service
) -> Plan:
    """A plan by shots, in which all points of a sweep have the same layouts in the same shares."""
    asked, candidates = settings.asked(len(workload)), settings.candidates(workload)
    assert asked
    sweeps = [
        _Sweep(points, asked[points[0]], cohorts[points[0]], candidates.type_of(points[0]))
        for points in sweeps_of(workload.routed, asked)
    ]
    trials = list(_trials(sweeps, service))
    least = min(trial.executions for trial in trials)
    chosen = next(trial for trial in trials if trial.executions <= _WORTHWHILE * least)
    # No plan can do better than to keep every qubit busy in every execution.
    qubit_shots = sum(n * routed.width for n, routed in zip(asked, workload.routed, strict=True))
    executions_bound = -(-qubit_shots // workload.device.num_qubits)
    return Plan(
        tuple(_batches(chosen.patterns, sweeps, workload, candidates, asked)),
        -(-executions_bound // chosen.shots),
        replace(settings, method="auto"),
        workload.device,
        candidates.truncated,
        shots=chosen.shots,
        executions_bound=executions_bound,
    )


def _trials(sweeps: Sequence[_Sweep], service: Service) -> Iterator[_Trial]:
    """Patterns for ever more layouts a sweep, and so ever fewer shots a batch.

    Each count is tried with the best layouts first, and then with layouts taken from one end of
    the chip to the other, which leaves smaller gaps.
    """
    types = {sweep.circuit_type for sweep in sweeps}
    by_score, by_position = {}, {}
    for circuit_type in types:
        options = circuit_type.spread(_MOST_CANDIDATES)
        by_score[circuit_type] = _Shortlist(options, circuit_type.masks[options])
        options = options[np.argsort(circuit_type.layouts[options].max(axis=1), kind="stable")]
        by_position[circuit_type] = _Shortlist(options, circuit_type.masks[options])
    tried = 0
    for shots in _shot_counts(sweeps, service):
        counts = [-(-sweep.shots // shots) for sweep in sweeps]
        placements = sum(n * len(sweep.points) for n, sweep in zip(counts, sweeps, strict=True))
        if tried and (tried + 2 * sum(counts) > _MOST_TRIED or placements > limits.CIRCUITS):
            return
        check_count("The job", "circuits", placements, limits.CIRCUITS)
        tried += 2 * sum(counts)
        for shortlists in (by_score, by_position):
            yield _Trial(shots, _first_fit(sweeps, counts, shortlists))


def _shot_counts(sweeps: Sequence[_Sweep], service: Service) -> list[int]:
    """The shots that a batch might run, most first. No sweep needs more layouts than points."""
    if service.fixed_shots:
        return [service.fixed_shots]
    most_shots, most_points = max(sweep.shots for sweep in sweeps), len(sweeps[0].points)
    layouts = [1]
    while layouts[-1] < most_points:
        layouts.append(min(layouts[-1] + 1 + layouts[-1] // 20, most_points))
    return list(dict.fromkeys(service.billed_shots(-(-most_shots // count)) for count in layouts))


def _first_fit(
    sweeps: Sequence[_Sweep], counts: Sequence[int], shortlists: dict[CircuitType, _Shortlist]
) -> list[_Pattern]:
    """Give each sweep so many layouts, each in the first pattern of its cohort that has room."""
    patterns: dict[Hashable, list[_Pattern]] = defaultdict(list)
    first_with_room = Counter[Hashable]()
    for sweep in _in_turn(sweeps, counts):
        shortlist, key = shortlists[sweep.circuit_type], (sweep.cohort, sweep.circuit_type)
        of_cohort = patterns[sweep.cohort]
        while True:
            if first_with_room[key] == len(of_cohort):
                of_cohort.append(_Pattern(len(sweep.points), np.zeros_like(shortlist.masks[0]), []))
            pattern = of_cohort[first_with_room[key]]
            overlaps = np.asarray((shortlist.masks & pattern.taken_zones).any(axis=1))
            if not overlaps[position := int(overlaps.argmin())]:
                break
            first_with_room[key] += 1
        pattern.taken_zones |= shortlist.masks[position]
        pattern.choices.append((sweep.points[0], int(shortlist.options[position])))
    return [pattern for of_cohort in patterns.values() for pattern in of_cohort]


def _in_turn(sweeps: Sequence[_Sweep], counts: Sequence[int]) -> Iterator[_Sweep]:
    """Each sweep so many times. Those of one length take turns, to get equally good layouts."""
    for _, run in groupby(zip(sweeps, counts, strict=True), key=lambda pair: len(pair[0].points)):
        equally_long = list(run)
        for turn in range(max(count for _, count in equally_long)):
            yield from (sweep for sweep, count in equally_long if turn < count)


def _batches(
    patterns: Sequence[_Pattern],
    sweeps: Sequence[_Sweep],
    workload: Workload,
    candidates: Candidates,
    asked: Sequence[int],
) -> Iterator[Batch]:
    """Every pattern once for each point, with the points moved on by one layout each time."""
    points_of = {sweep.points[0]: sweep.points for sweep in sweeps}
    # A batch lasts as long as its longest delay, so points of different lengths are not mixed.
    step = {
        first: 0 if has_variable_delay(workload.routed[first].circuit) else 1 for first in points_of
    }
    models = [make_batch(workload, candidates, pattern.choices) for pattern in patterns]
    for model in share_shots(models, asked):
        for turn in range(max(len(points_of[p.index]) for p in model.placements)):
            placements, copies = [], Counter[int]()
            for p in model.placements:
                if turn < len(points := points_of[p.index]):
                    index = points[(turn + step[p.index] * p.copy) % len(points)]
                    placements.append(replace(p, index=index, copy=copies[index]))
                    copies[index] += 1
            yield Batch(tuple(placements))
