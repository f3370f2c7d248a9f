"""`FrontierExplorer`."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..base.errors import QSchedError, brief, plural, real_number
from ..figures.charts import frontier_figure
from ..scheduling.frontier import EPSILONS, FrontierPoint, settings_grid, sweep
from ..scheduling.plan import Plan
from ..ui.nodes import Node, column, figure, hint, row, say
from ..ui.panel import Setting, numbers
from .why import Explaining, all_batches


def _epsilons(name: str, value: object) -> tuple[float, ...]:
    if not isinstance(value, Iterable):
        raise QSchedError(f"{name} must be a list of numbers; got {brief(value)}.")
    return tuple(real_number(f"Each of {name}", each, 0, 10**9) for each in value)


class FrontierExplorer(Explaining):
    """Batches against fidelity: `FrontierExplorer(circuits, "kolkata", buffers=[0, 1])`.

    Settings: the `epsilons` and `buffers` to sweep. A click on a point sets `epsilon` and
    `buffer`, and so opens its plan.
    """

    epsilons: Setting[tuple[float, ...]] = Setting(EPSILONS, _epsilons)
    buffers: Setting[tuple[int, ...]] = Setting((0, 1, 2), numbers)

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
        swept = (point.plan for point in self.points if point.plan.settings == self._options)
        return next(swept, None) or self._plan()

    def _do_click_frontier(self, position: int) -> None:
        point = self.points[position]
        self.update(buffer=point.buffer, epsilon=point.epsilon)

    def _layout(self) -> Node:
        plan = self.plan
        trade_off = re.sub("[_=]", " ", plan.settings.trade_off)
        return column(
            self._controls("device buffer trade_off method"),
            say(
                f"At buffer {self.buffer} and {trade_off}, the plan has "
                f"{plural(len(plan.batches), 'batch')}, and its mean success is "
                f"{plan.mean_success:.3f}."
            ),
            row(figure("frontier", frontier_figure(self.points, plan)), all_batches(plan)),
            self._why(plan),
            hint(
                "Up and to the left is better. Click a point to open its plan, or hover for its "
                "epsilon. Scores know nothing of crosstalk, so here a buffer only costs."
            ),
        )
