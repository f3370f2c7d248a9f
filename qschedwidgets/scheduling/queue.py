"""The queue: circuits arrive over time, and each batch is drawn from those waiting.

The circuit that has waited longest is always in the next batch. So none starves, and none starts
later than it would with one circuit a batch.
"""

from __future__ import annotations

import math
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
from .layouts.routing.variety import varied
from .layouts.workload import Workload, as_circuits, describe, prepare, rank
from .packing.bound import lower_bound
from .packing.local_search.state import SearchState, shortlists
from .paper.steps import Step
from .plan import Plan
from .schedule import make_batch
from .settings import Settings

QUEUE_CODE = (
    "when a circuit arrives: it waits",
    "when the chip is free and some wait:",
    "  take the oldest, then all that fit",
    "when none is left: stop",
)

_LOOKAHEAD = 100  # circuits, from the oldest, that one batch is drawn from


def fill_batch(candidates: Candidates, waiting: Sequence[int], seed: int) -> list[Choice]:
    """Admit circuits oldest first, letting those already in shift to make room."""
    waiting = waiting[:_LOOKAHEAD]
    own = candidates.of_circuits(waiting)
    costs = [kind.costs for kind in own.types]
    spread = max(float(cost[-1] - cost[0]) for cost in costs) or 1.0
    table = SearchState(own, shortlists(own, costs, 1000 / spread), [[]], 1000, seed)
    refused: set[int] = set()
    for circuit in waiting:
        if own.type_index[circuit] in refused:
            continue
        before = dict(table.where)
        table.put(circuit, *table.cheapest(circuit))
        if not table.negotiate(40, 500):
            refused.add(own.type_index[circuit])
            for each in list(table.where):
                table.lift(each)
            for each, place in before.items():
                table.put(each, *place)
        table.forget(0, 1000)
    table.settle()
    return table.packing()[0]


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
    """

    def __init__(
        self,
        device: Any,
        buffer: int = 1,
        epsilon: float | None = None,
        *,
        seed: int = 0,
        optimize: bool = True,
    ) -> None:
        self._settings = Settings(buffer, epsilon, seed=seed, optimize=optimize)
        self._router = Router(load_device(device), self._settings.seed, optimize)
        self._waiting: dict[int, Workload] = {}
        self._tickets = 0

    def __len__(self) -> int:
        return len(self._waiting)

    def submit(self, circuit: QuantumCircuit) -> int:
        """Add a circuit, and return its ticket. One that cannot run is refused here."""
        (circuit,) = as_circuits([circuit])
        routed = self._router.route(circuit, describe(self._tickets, circuit))
        routed = varied(self._router, [routed], silent).get(routed, routed)
        self._waiting[self._tickets] = rank(self._router.device, [routed])
        self._tickets += 1
        return self._tickets - 1

    def next_batch(self) -> tuple[list[int], Plan]:
        """Take a batch off the queue: its tickets, and a plan of those circuits in that order."""
        if not self._waiting:
            raise QSchedError("The queue is empty. Submit a circuit first, or check len(queue).")
        settings, device = self._settings, self._router.device

        def together(tickets: Sequence[int]) -> Workload:
            parts = [self._waiting[ticket] for ticket in tickets]
            routed, rankings = zip(*((p.routed[0], p.rankings[0]) for p in parts), strict=True)
            return Workload(device, routed, rankings)

        oldest = list(self._waiting)[:_LOOKAHEAD]
        offered = settings.candidates(together(oldest))
        chosen = fill_batch(offered, range(len(oldest)), settings.seed)
        tickets = [oldest[position] for position, _ in chosen]
        workload = together(tickets)
        # The choices count among the candidates offered, which may have been only a share.
        kinds = (
            replace(offered.type_of(position), circuits=(i,), area=workload.areas[i])
            for i, (position, _) in enumerate(chosen)
        )
        candidates = Candidates(offered.zones, tuple(kinds))
        batch = make_batch(workload, candidates, [(i, c[1]) for i, c in enumerate(chosen)])
        for ticket in tickets:
            del self._waiting[ticket]
        return tickets, Plan((batch,), 1, settings, device, candidates.truncated)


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


def simulate_queue(
    circuits: Any,
    device: Any,
    arrivals: Iterable[float],
    buffer: int = 1,
    epsilon: float | None = None,
    *,
    job_time: float = 1.0,
    seed: int = 0,
    optimize: bool = True,
    progress: Progress | bool | None = None,
) -> QueueRun:
    """Play a queue in which circuit i arrives at `arrivals[i]` and every job takes `job_time`."""
    settings = Settings(buffer, epsilon, seed=seed, optimize=optimize)
    with reporting(progress) as report:
        workload = prepare(circuits, device, seed, None, report, optimize)
        return play_queue(workload, arrivals, settings, job_time, report)


def play_queue(
    workload: Workload,
    arrivals: Iterable[float],
    settings: Settings,
    job_time: float = 1.0,
    progress: Progress = silent,
) -> QueueRun:
    """`simulate_queue` for a prepared workload."""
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
    batches, starts, free = [], [], -math.inf
    while pending:
        progress("Playing the queue", len(times) - len(pending), len(times))
        now = max(free, times[pending[0]])
        waiting = [circuit for circuit in pending[:_LOOKAHEAD] if times[circuit] <= now]
        choices = fill_batch(candidates, waiting, settings.seed)
        for circuit, _ in choices:
            waits[circuit] = now - times[circuit]
            pending.remove(circuit)
        batches.append(make_batch(workload, candidates, choices))
        starts.append(now)
        free = now + job_time
    bound = lower_bound(candidates).batches
    plan = Plan(tuple(batches), bound, settings, workload.device, candidates.truncated)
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
