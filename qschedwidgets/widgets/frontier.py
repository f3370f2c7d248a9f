"""`FrontierExplorer`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from ..base.errors import QSchedError, brief, plural, real_number
from ..figures.charts import frontier_figure
from ..figures.report import success_words
from ..scheduling.frontier import EPSILONS, FrontierPoint, settings_grid, sweep
from ..scheduling.plan import Plan
from ..scheduling.schedule import solve
from ..ui.nodes import Node, column, figure, hint, row, say
from ..ui.panel import Setting, count, numbers
from .explorer import INPUTS
from .why import Explaining, all_batches


def _epsilons(name: str, value: object) -> tuple[float, ...]:
    if not isinstance(value, Iterable):
        raise QSchedError(f"{name} must be a list of numbers; got {brief(value)}.")
    return tuple(real_number(f"Each of {name}", each, 0, 10**9) for each in value)


class FrontierExplorer(Explaining):
    """Batches against fidelity: `FrontierExplorer(circuits, "kolkata", buffers=[0, 1])`.

    Settings: the `epsilons` and `buffers` to sweep. A click on a point sets `epsilon`,
    `buffer` and `point` (a position in `points`), and so opens its plan.
    """

    epsilons: Setting[tuple[float, ...]] = Setting(EPSILONS, _epsilons)
    buffers: Setting[tuple[int, ...]] = Setting((0, 1, 2), numbers)
    point: Setting[int | None] = Setting(None, count(), [*INPUTS, "epsilons", "buffers"])
    explained: Setting[int | None] = Setting(None, count(), [*INPUTS, "point"])

    _example = tuple(("real_amplitudes", 3 + i % 5) for i in range(10))

    @property
    def points(self) -> list[FrontierPoint]:
        """One for each epsilon and buffer."""
        workload = self._workload()
        grid = tuple(settings_grid(self.epsilons, self.buffers, self._options))
        key = self._chip_key, grid
        return self._model.slow("frontier", key, lambda p: sweep(workload, grid, None, p))

    @property
    def plan(self) -> Plan:
        """The plan that is open."""
        points, options = self.points, replace(self._options, shots=None)
        if self.point is not None:
            return points[self._index("point", len(points))].plan
        swept = (point.plan for point in points if point.plan.settings == options)
        if found := next(swept, None):
            return found
        workload = self._workload()
        return self._model.slow(
            "plan", (self._chip_key, options), lambda progress: solve(workload, options, progress)
        )

    def _do_click_frontier(self, position: int) -> None:
        point = self.points[position]
        self.update(buffer=point.buffer, epsilon=point.epsilon, point=position)

    def _layout(self) -> Node:
        plan = self.plan
        trade_off = re.sub("[_=]", " ", plan.settings.trade_off)
        chart = figure("frontier", frontier_figure(self.points, plan)) if plan.scored else None
        return column(
            self._controls("device buffer trade_off method"),
            say(
                f"At buffer {plan.settings.buffer} and {trade_off}, the plan has "
                f"{plural(len(plan.batches), 'batch')}, and its mean success is "
                f"{success_words(plan)}."
            ),
            row(chart, all_batches(plan)),
            self._why(plan),
            hint(
                "Up and to the left is better. A line joins the best plans found for each number "
                "of batches. Click a point to open its plan. Scores leave crosstalk out, so here "
                "a buffer can only cost.",
                *["Here each circuit is placed once, whatever its shots."] * bool(self.shots),
            ),
        )
