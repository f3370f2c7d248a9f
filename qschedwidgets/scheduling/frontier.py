"""Batches against fidelity, across epsilon and buffer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

from ..base.errors import QSchedError, brief
from ..base.progress import Progress, reporting, silent
from .layouts.workload import Workload, prepare
from .plan import Plan
from .schedule import solve
from .settings import Settings

EPSILONS = (0.0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2)


@dataclass(frozen=True)
class FrontierPoint:
    """One plan of a sweep. It is `efficient` if none at its buffer beats it on both counts."""

    epsilon: float
    buffer: int
    batches: int
    mean_success: float
    efficient: bool
    plan: Plan

    def __repr__(self) -> str:
        return (
            f"<epsilon={self.epsilon:g} buffer={self.buffer}: batches={self.batches} "
            f"mean_success={self.mean_success:.3f}{' efficient' * self.efficient}>"
        )


def frontier(
    circuits: Any,
    device: Any,
    epsilons: Iterable[float] = EPSILONS,
    buffers: Iterable[int] = (0, 1, 2),
    *,
    method: str = "auto",
    seed: int = 0,
    optimize: bool = True,
    executor: Executor | None = None,
    progress: Progress | bool | None = None,
) -> list[FrontierPoint]:
    """Plan once for each epsilon and buffer. The circuits are routed only once.

    Each point has the best plan found that is valid at its epsilon and buffer. After them come any
    more that a larger buffer found, so that a smaller one never comes out worse.

    Args:
        circuits: As for `schedule`.
        device: As for `schedule`.
        epsilons: The values to try.
        buffers: The values to try.
        method: As for `schedule`.
        seed: As for `schedule`.
        optimize: As for `schedule`.
        executor: Runs the plans side by side: a `ProcessPoolExecutor`, or Dask's
            `client.get_executor()`. The answers are the same.
        progress: As for `schedule`.
    """
    if executor is not None and not isinstance(executor, Executor):
        raise QSchedError(
            f"executor must be a concurrent.futures.Executor; got {brief(executor)}. "
            "For Dask, pass client.get_executor()."
        )
    grid = settings_grid(epsilons, buffers, Settings(method=method, seed=seed, optimize=optimize))
    with reporting(progress) as report:
        workload = prepare(circuits, device, seed, None, report, optimize)
        return sweep(workload, grid, executor, report)


def settings_grid(
    epsilons: Iterable[float], buffers: Iterable[int], rest: Settings
) -> list[Settings]:
    """The settings of each point, buffer by buffer. `rest` gives the other options."""
    if not isinstance(epsilons, Iterable) or not isinstance(buffers, Iterable):
        raise QSchedError("epsilons and buffers must be lists, such as [0.02, 0.05] and [1].")
    epsilons = list(epsilons)
    rest = replace(rest, keep=None, max_batches=None, shots=None)
    grid = [replace(rest, buffer=b, epsilon=e) for b in buffers for e in epsilons]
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
    cells = [_best_for(plan, plans) for plan in plans]
    for buffer in sorted({plan.settings.buffer for plan in plans}, reverse=True):
        for plan in sorted(cells, key=_marks):
            own = [cell for cell in cells if cell.settings.buffer == buffer]
            if plan.settings.buffer > buffer and not any(_matches(cell, plan) for cell in own):
                home = next(c for c in own if c.settings.epsilon == plan.settings.epsilon)
                cells.append(_borrowed(home, plan))

    def point(plan: Plan) -> FrontierPoint:
        own = (cell for cell in cells if cell.settings.buffer == plan.settings.buffer)
        beaten = any(_matches(cell, plan) and _marks(cell) != _marks(plan) for cell in own)
        options = plan.settings.epsilon or 0.0, plan.settings.buffer
        return FrontierPoint(*options, len(plan.batches), plan.mean_success, not beaten, plan)

    return [*map(point, cells)]


def _marks(plan: Plan) -> tuple[int, float]:
    """Batches, and the mean score. Lower is better."""
    return len(plan.batches), 1 - plan.mean_success if plan.scored else 0.0


def _matches(plan: Plan, other: Plan) -> bool:
    """Whether a plan is at least as good as another on both counts."""
    return all(a <= b for a, b in zip(_marks(plan), _marks(other), strict=True))


def _best_for(plan: Plan, plans: Sequence[Plan]) -> Plan:
    """A plan for a larger buffer or a smaller epsilon is valid here too, and may be better."""
    buffer, epsilon = plan.settings.buffer, plan.settings.epsilon or 0.0
    valid = (
        p for p in plans if p.settings.buffer >= buffer and (p.settings.epsilon or 0) <= epsilon
    )
    return _borrowed(plan, min((plan, *(p for p in valid if _matches(p, plan))), key=_marks))


def _borrowed(home: Plan, plan: Plan) -> Plan:
    """One plan's batches, under another's settings and bound."""
    if plan is home:
        return home
    return replace(home, batches=tuple(replace(batch, proved=False) for batch in plan.batches))
