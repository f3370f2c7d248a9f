"""The queue: circuits arrive over time, and each batch is drawn from those waiting.

The circuit that has waited longest is always in the next batch. So none starves, and none starts
later than it would with one circuit a batch.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qiskit import QuantumCircuit

from ..base.errors import QSchedError, brief, plural, real_number
from ..base.progress import Progress, reporting, silent
from ..base.words import listed
from ..device.load import load_device
from .layouts.candidates import Candidates, Choice
from .layouts.routing import Router
from .layouts.workload import Workload, as_circuits, describe
from .packing.bound import lower_bound
from .packing.local_search.state import SearchState, shortlists
from .paper.steps import Step
from .plan import Plan
from .purpose import ForQueue
from .schedule import best_free_for_deep, make_batch, workload_for, workload_of_routed
from .settings import Settings, with_options

QUEUE_CODE = (
    "when a circuit arrives: it waits",
    "when the chip is free and some wait:",
    "  take the oldest, then all that fit",
    "when none is left: stop",
)

_LOOKAHEAD = 100  # circuits, from the oldest, that one batch is drawn from
_CONFLICT_WEIGHT = 1000  # an overlap weighs as much as the widest range of one circuit's costs
_MOVES = 40  # that the circuits in a batch may make, to let one more in
_OPTIONS = ("max_loss", "seed", "optimize", "exclude")


def fill_batch(candidates: Candidates, waiting: Sequence[int], seed: int) -> list[Choice]:
    """Admit circuits oldest first, letting those already in shift to make room."""
    waiting = waiting[:_LOOKAHEAD]
    offered = candidates.of_circuits(waiting)
    costs = [circuit_type.costs for circuit_type in offered.types]
    spread = max(float(cost[-1] - cost[0]) for cost in costs) or 1.0
    choices = shortlists(offered, costs, _CONFLICT_WEIGHT / spread)
    state = SearchState(offered, choices, [[]], _CONFLICT_WEIGHT, seed)
    refused: set[int] = set()  # types of circuit that found no room
    for circuit in waiting:
        if offered.type_index[circuit] in refused:
            continue
        before = dict(state.where)
        state.put(circuit, *state.cheapest(circuit))
        if not state.negotiate(_MOVES, _CONFLICT_WEIGHT // 2):
            refused.add(offered.type_index[circuit])
            for placed in list(state.where):
                state.remove(placed)
            for placed, place in before.items():
                state.put(placed, *place)
        state.decay(0, _CONFLICT_WEIGHT)
    state.descend()
    return best_free_for_deep(offered, state.packing()[0])


def _fill_with_groups(
    candidates: Candidates, waiting: Sequence[int], chosen: dict[tuple[int, ...], int], seed: int
) -> list[Choice]:
    """`fill_batch`, where a group sends its oldest member, on the candidate that its first took.

    `chosen` holds that candidate for each group that has run, and is brought up to date.
    """
    groups = candidates.tied_groups
    oldest = {groups[circuit]: circuit for circuit in reversed(waiting) if circuit in groups}
    types = list(candidates.of_circuits(c for c in waiting if c not in groups).types)
    for group, circuit in sorted(oldest.items()):
        single = replace(candidates.type_of(circuit), circuits=(circuit,), tied=1)
        types.append(single.only([chosen[group]]) if group in chosen else single)
    offered = replace(candidates, types=tuple(types))
    choices = fill_batch(offered, [c for c in waiting if c in offered.type_index], seed)
    return [
        (circuit, chosen.setdefault(groups[circuit], option) if circuit in groups else option)
        for circuit, option in choices
    ]


@with_options("buffer", "epsilon", *_OPTIONS)
class CircuitQueue:
    """A live queue. Submit circuits as they come, and draw a batch whenever the device is free.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> queue = CircuitQueue("brisbane")
        >>> queue.submit(benchmark_circuit("qaoa", 4))
        0
        >>> tickets, plan = queue.next_batch()
        >>> tickets, len(plan.batches), len(queue)
        ([0], 1, 0)

    Args:
        device: Anything that `load_device` takes.

    Raises:
        QSchedError: If the device or an option is not valid.
    """

    def __init__(
        self, device: Any, buffer: int = 1, epsilon: float | None = None, **options: Any
    ) -> None:
        self._settings = settings = Settings(buffer, epsilon, **options)
        self._device = load_device(device)
        self._router = Router(
            self._device, settings.seed, settings.optimize, exclude=settings.exclude
        )
        self._waiting: dict[int, Workload] = {}
        self._tickets = 0

    def __len__(self) -> int:
        return len(self._waiting)

    def submit(self, circuit: QuantumCircuit) -> int:
        """Add a circuit to the queue.

        Returns:
            Its ticket. Tickets count from 0.

        Raises:
            QSchedError: If the circuit cannot run on the device. The queue is then as it was.
        """
        (circuit,) = as_circuits([circuit])
        routed = self._router.route(circuit, describe(self._tickets, circuit))
        self._waiting[self._tickets] = workload_of_routed([routed], self._device, self._settings)
        self._tickets += 1
        return self._tickets - 1

    def next_batch(self) -> tuple[list[int], Plan]:
        """Take a batch off the queue. It always holds the circuit that has waited longest.

        Returns:
            The batch's tickets, and a plan of those circuits in that order.

        Raises:
            QSchedError: If the queue is empty.
        """
        if not self._waiting:
            raise QSchedError("The queue is empty. Submit a circuit first, or check len(queue).")
        settings, device = self._settings, self._device

        def workload_of(tickets: Sequence[int]) -> Workload:
            parts = [self._waiting[ticket] for ticket in tickets]
            routed, rankings = zip(*((p.routed[0], p.rankings[0]) for p in parts), strict=True)
            return Workload(device, routed, rankings, exclude=settings.exclude)

        oldest = list(self._waiting)[:_LOOKAHEAD]
        offered = settings.candidates(workload_of(oldest))
        chosen = fill_batch(offered, range(len(oldest)), settings.seed)
        tickets = [oldest[position] for position, _ in chosen]
        workload = workload_of(tickets)
        # The choices count among the candidates offered, which may have been only a share.
        types = (
            replace(offered.type_of(position), circuits=(i,), area=workload.areas[i])
            for i, (position, _) in enumerate(chosen)
        )
        candidates = Candidates(offered.zones, tuple(types))
        batch = make_batch(workload, candidates, [(i, c[1]) for i, c in enumerate(chosen)])
        for ticket in tickets:
            del self._waiting[ticket]
        made_for = ForQueue((0,) * len(tickets))
        return tickets, Plan((batch,), 1, settings, device, candidates.truncated, made_for=made_for)


@dataclass(frozen=True)
class QueueRun:
    """What happened in a queue.

    Attributes:
        plan: The batches, in the order in which they ran.
        arrivals: When each circuit arrived.
        starts: When each batch started.
        waits: How long each circuit waited.
        waits_alone: How long it would have waited with one circuit a batch, oldest first.
        job_time: How long any batch takes. A queue sends each as a job of its own.
    """

    plan: Plan
    arrivals: tuple[float, ...]
    starts: tuple[float, ...]
    waits: tuple[float, ...]
    waits_alone: tuple[float, ...]
    job_time: float


@with_options("buffer", "epsilon", *_OPTIONS)
def simulate_queue(
    circuits: Any,
    device: Any,
    arrivals: Iterable[float],
    buffer: int = 1,
    epsilon: float | None = None,
    *,
    job_time: float = 1.0,
    progress: Progress | bool | None = None,
    **options: Any,
) -> QueueRun:
    """Play a queue, in which each batch is drawn from the circuits that have arrived.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> run = simulate_queue([benchmark_circuit("qaoa", 3)] * 3, "brisbane", [0, 0.2, 0.4])
        >>> run.starts
        (0.0, 1.0)

    Args:
        circuits: Ordinary, untranspiled circuits.
        device: Anything that `load_device` takes.
        arrivals: When each circuit arrives.
        job_time: How long any batch takes, in the same unit.
        progress: As for `schedule`.

    Returns:
        The run, with its waiting times and its plan. The plan bills each batch as a job.

    Raises:
        QSchedError: If an option or a time is not valid, or a circuit cannot run on the device.
    """
    settings = Settings(buffer, epsilon, **options)
    with reporting(progress) as report:
        workload = workload_for(circuits, device, settings, None, report)
        return play_queue(workload, arrivals, settings, job_time, report)


def play_queue(
    workload: Workload,
    arrivals: Iterable[float],
    settings: Settings,
    job_time: float = 1.0,
    progress: Progress = silent,
) -> QueueRun:
    """`simulate_queue` for a prepared workload.

    A queue runs each circuit once, by a method of its own, in as many batches as that takes. So
    its plan records no `shots` or `method`, and `max_batches` only allows any live layout.
    """
    settings = replace(settings, shots=None, method="auto")
    if settings.max_batches is not None:
        settings = settings.with_trade_off(epsilon=1.0, max_loss=settings.max_loss)
    if not isinstance(arrivals, Iterable):
        raise QSchedError(f"arrivals must be a list of times; got {brief(arrivals)}.")
    times = tuple(real_number("An arrival time", time, 0, 1e15) for time in arrivals)
    job_time = real_number("job_time", job_time, 1e-9, 1e15)
    if len(times) != len(workload):
        raise QSchedError(
            f"There are {len(workload)} circuits and {len(times)} arrival times. Give one for each."
        )
    candidates = settings.candidates(workload)
    pending = sorted(range(len(times)), key=times.__getitem__)
    alone, waits, free = [0.0] * len(times), [0.0] * len(times), -math.inf
    for circuit in pending:
        alone[circuit] = max(free - times[circuit], 0.0)
        free = max(free, times[circuit]) + job_time
    batches, starts, free = [], list[float](), -math.inf
    chosen: dict[tuple[int, ...], int] = {}
    while pending:
        progress("Playing the queue", len(times) - len(pending), len(times))
        now = max(free, times[pending[0]])
        waiting = [circuit for circuit in pending[:_LOOKAHEAD] if times[circuit] <= now]
        choices = _fill_with_groups(candidates, waiting, chosen, settings.seed)
        for circuit, _ in choices:
            waits[circuit] = now - times[circuit]
            pending.remove(circuit)
        batches.append(make_batch(workload, candidates, choices))
        starts.append(now)
        free = now + job_time
    bound = lower_bound(candidates).batches
    made_for = ForQueue(tuple(bisect_left(starts, time) for time in times))
    plan = Plan(
        tuple(batches), bound, settings, workload.device, candidates.truncated, made_for=made_for
    )
    return QueueRun(plan, times, tuple(starts), tuple(waits), tuple(alone), job_time)


@dataclass(frozen=True)
class QueueStep(Step):
    """The queue at time `now`. `batch` is the position of the one on the chip."""

    now: float = 0.0
    waiting: tuple[int, ...] = ()
    batch: int | None = None


def queue_steps(run: QueueRun) -> Iterator[QueueStep]:
    """A run's arrivals and starts, in order of time."""
    events = [(time, False, circuit) for circuit, time in enumerate(run.arrivals)]
    events += [(time, True, batch) for batch, time in enumerate(run.starts)]
    waiting: tuple[int, ...] = ()
    running = None
    for now, starts, number in sorted(events):
        if running is not None and now > run.starts[running] + run.job_time:
            running = None
        if not starts:
            waiting += (number,)
            width = len(run.plan.placements[number].qubits)
            text = f"At time {now:.2f}, circuit {number} arrives, with {width} qubits."
            yield QueueStep(1, text, False, now, waiting, running)
            continue
        taken = [p.index for p in run.plan.batches[number].placements]
        oldest, running = waiting[0], number
        waiting = tuple(circuit for circuit in waiting if circuit not in taken)
        text = f"At time {now:.2f} batch {number + 1} starts, with the oldest circuit, {oldest}"
        if len(taken) > 1:
            text += f", and also {listed(c for c in taken if c != oldest)}"
        text += f". No room was found for {listed(waiting)}." if waiting else "."
        yield QueueStep(3, text, True, now, waiting, running)
    text = f"All {len(run.arrivals)} circuits have run, in {plural(len(run.starts), 'batch')}."
    yield QueueStep(4, text, True, run.starts[-1] + run.job_time)
