"""`frontier`: the work that a plan takes against its success, across epsilon and buffer."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from ...base.errors import QSchedError, brief
from ...base.progress import Progress, reporting, silent
from ..billing import default_shots
from ..layouts.workload import Workload
from ..plan import Plan
from ..schedule import solve, workload_for
from ..settings import Settings, with_options

EPSILONS = (0.0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2)


@dataclass(frozen=True)
class FrontierPoint:
    """One plan of a sweep.

    It is `efficient` if it is Pareto-optimal at its buffer: no other plan there does better on
    executions or on success without doing worse on the other.
    """

    epsilon: float
    buffer: int
    batches: int
    mean_success: float
    efficient: bool
    plan: Plan

    @property
    def executions(self) -> int:
        """Shots times batches. A sweep without `shots` counts 1,024 for each batch."""
        return _executions(self.plan)

    @property
    def billed_time(self) -> float:
        """The estimated seconds that IBM bills for those executions."""
        return self.plan.billed_time()

    def __repr__(self) -> str:
        return (
            f"<epsilon={self.epsilon:g} buffer={self.buffer}: batches={self.batches} "
            f"mean_success={self.mean_success:.3f} billed_time={self.billed_time:.1f}"
            f"{' efficient' if self.efficient else ''}>"
        )


@with_options("method", "seed", "optimize", "shots", "time_limit", "idle", "exclude")
def frontier(
    circuits: Any,
    device: Any,
    epsilons: Iterable[float] = EPSILONS,
    buffers: Iterable[int] = (0, 1, 2),
    *,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> list[FrontierPoint]:
    """Plan once for each epsilon and buffer. The circuits are routed only once.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> circuits = [benchmark_circuit("qaoa", 3)] * 4
        >>> strict, loose = frontier(circuits, "kolkata", [0, 0.2], [1], shots=4096)
        >>> loose.billed_time < strict.billed_time, loose.mean_success < strict.mean_success
        (True, True)

    Args:
        circuits: As for `schedule`.
        device: As for `schedule`.
        epsilons: The values to try.
        buffers: The values to try.
        executor: Runs the plans side by side: a `ProcessPoolExecutor`, or Dask's
            `client.get_executor()`. The answers are the same.
        progress: As for `schedule`.
        time_limit: Seconds for each point, after which it settles for the valid plan that it has.

    Returns:
        A point for each buffer and epsilon in turn, with the best plan found that is valid there,
        and its bill. After them come any more that a larger buffer found, so that a smaller one
        never comes out worse.

    Raises:
        QSchedError: If an option is wrong, or a circuit does not fit the device.
    """
    if executor is not None and not isinstance(executor, Executor):
        raise QSchedError(
            f"executor must be a concurrent.futures.Executor; got {brief(executor)}. "
            "For Dask, pass client.get_executor()."
        )
    grid = settings_grid(epsilons, buffers, Settings(**options))
    with reporting(progress) as report:
        return sweep(workload_for(circuits, device, grid[0], None, report), grid, executor, report)


def settings_grid(
    epsilons: Iterable[float], buffers: Iterable[int], rest: Settings
) -> list[Settings]:
    """The settings of each point, buffer by buffer. `rest` gives the other options."""
    if not isinstance(epsilons, Iterable) or not isinstance(buffers, Iterable):
        raise QSchedError("epsilons and buffers must be lists, such as [0.02, 0.05] and [1].")
    epsilons = list(epsilons)
    grid = [replace(rest, buffer=b).with_trade_off(epsilon=e) for b in buffers for e in epsilons]
    if not grid:
        raise QSchedError("There is nothing to sweep. Give at least one epsilon and one buffer.")
    return grid


def _plans(
    workload: Workload, grid: Sequence[Settings], executor: Executor | None
) -> Iterator[Plan]:
    if executor is None:
        yield from (solve(workload, settings) for settings in grid)
        return
    futures = [executor.submit(solve, workload, settings) for settings in grid]
    try:
        yield from (future.result() for future in futures)
    finally:
        for future in futures:
            future.cancel()


def sweep(
    workload: Workload,
    grid: Sequence[Settings],
    executor: Executor | None = None,
    progress: Progress = silent,
) -> list[FrontierPoint]:
    """The points of a prepared workload."""
    plans: list[Plan] = []
    for plan in _plans(workload, grid, executor):
        plans.append(plan)
        progress("Sweeping", len(plans), len(grid))
    best = [_best_for(plan, plans) for plan in plans]

    def at(buffer: int) -> list[Plan]:
        return [plan for plan in best if plan.settings.buffer == buffer]

    # A plan for a larger buffer is valid at a smaller one. Add any that nothing there matches.
    for buffer in sorted({plan.settings.buffer for plan in plans}, reverse=True):
        for plan in sorted(best, key=_objectives):
            rivals = at(buffer)
            if plan.settings.buffer > buffer and not any(_as_good(r, plan) for r in rivals):
                base = next(r for r in rivals if r.settings.epsilon == plan.settings.epsilon)
                best.append(_with_batches_of(base, plan))

    def point(plan: Plan) -> FrontierPoint:
        epsilon, buffer = plan.settings.epsilon or 0.0, plan.settings.buffer
        dominated = any(_as_good(rival, plan) and not _as_good(plan, rival) for rival in at(buffer))
        return FrontierPoint(
            epsilon, buffer, len(plan.batches), plan.mean_success, not dominated, plan
        )

    return [*map(point, best)]


def _executions(plan: Plan) -> int:
    return len(plan.batches) * default_shots(plan)


def _objectives(plan: Plan) -> tuple[int, float]:
    """Executions, and minus the mean success. Lower is better in both."""
    return _executions(plan), -plan.mean_success if plan.scored else 0.0


def _as_good(plan: Plan, other: Plan) -> bool:
    """Whether a plan is at least as good as another in both objectives."""
    return all(a <= b for a, b in zip(_objectives(plan), _objectives(other), strict=True))


def _best_for(plan: Plan, plans: Sequence[Plan]) -> Plan:
    """A plan for a larger buffer or a smaller epsilon is valid here too, and may be better."""
    buffer, epsilon = plan.settings.buffer, plan.settings.epsilon or 0.0
    valid = (
        p for p in plans if p.settings.buffer >= buffer and (p.settings.epsilon or 0) <= epsilon
    )
    better = (other for other in valid if _as_good(other, plan))
    return _with_batches_of(plan, min((plan, *better), key=_objectives))


def _with_batches_of(base: Plan, other: Plan) -> Plan:
    """Another plan's batches and shots, under the settings and bounds of `base`."""
    if other is base:
        return base
    bound = base.lower_bound
    if other.shots and other.shots != base.shots:  # the bound on batches held for other shots
        bound = math.ceil((base.executions_bound or 1) / other.shots)
    batches = tuple(replace(batch, proved=False) for batch in other.batches)
    return replace(base, batches=batches, shots=other.shots, lower_bound=bound)
