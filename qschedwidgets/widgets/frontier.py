"""`FrontierExplorer`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from ..base.errors import QSchedError, brief, plural, real_number
from ..figures.charts import frontier_figure
from ..figures.markup import seconds
from ..figures.report import success_words
from ..scheduling.billing import default_shots
from ..scheduling.comparison.frontier import EPSILONS, FrontierPoint, settings_grid, sweep
from ..scheduling.plan import Plan
from ..scheduling.schedule import solve
from ..ui.nodes import Node, column, figure, hint, row, say, tab, tabs
from ..ui.panel import Setting, count, numbers
from .explorer import INPUTS
from .why import Explaining, all_batches

_HOW_TO_READ = (
    "Up and to the left is better. A line joins the plans that nothing beats at their buffer. "
    "Click a point to open its plan. Scores leave crosstalk out, so this chart shows what a buffer "
    "costs, and not what it saves."
)


def _epsilons(name: str, value: object) -> tuple[float, ...]:
    if not isinstance(value, Iterable):
        raise QSchedError(f"{name} must be a list of numbers; got {brief(value)}.")
    return tuple(real_number(f"Each of {name}", each, 0, 10**9) for each in value)


class FrontierExplorer(Explaining):
    """Sweep epsilon and buffer, and see what fewer batches cost in success.

    A click on a point opens its plan, and sets `epsilon`, `buffer` and `point`.

    Example:
        >>> len(FrontierExplorer(epsilons=[0, 0.1], buffers=[1]).points)
        2
    """

    epsilons: Setting[tuple[float, ...]] = Setting(EPSILONS, _epsilons, help="The values to sweep.")
    buffers: Setting[tuple[int, ...]] = Setting((0, 1, 2), numbers, help="The values to sweep.")
    point: Setting[int | None] = Setting(
        None,
        count(),
        [*INPUTS, "epsilons", "buffers"],
        help="The position in `points` of the plan that is open.",
    )
    explained: Setting[int | None] = Setting(
        None, count(), [*INPUTS, "point"], help=Explaining.explained.help
    )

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
        points, options = self.points, self._options
        least_share = 0.0 if options.max_loss is None else 1 - options.max_loss
        if self.point is not None:
            return points[self._index("point", len(points))].plan
        # The sweep has no max_loss. Its plan stands for these options if it keeps to theirs.
        swept = (
            point.plan
            for point in points
            if replace(point.plan.settings, max_loss=options.max_loss) == options
            and all(p.success >= least_share * p.best_success for p in point.plan.placements)
        )
        if found := next(swept, None):
            return found
        workload = self._workload()
        return self._model.slow(
            "plan", (self._chip_key, options), lambda progress: solve(workload, options, progress)
        )

    def _do_click_frontier(self, position: int) -> None:
        point = self.points[position]
        self.update(buffer=point.buffer, epsilon=point.epsilon, max_loss=None, point=position)

    def _layout(self) -> Node:
        plan = self.plan
        trade_off = re.sub("[_=]", " ", plan.settings.trade_off)
        chart = None
        if plan.scored:
            chart = column(
                figure("frontier", frontier_figure(self.points, plan)), hint(_HOW_TO_READ)
            )
        shots = plural(default_shots(plan), "shot")
        return column(
            self._controls("device buffer trade_off method"),
            say(
                f"At buffer {plan.settings.buffer} and {trade_off}, the plan has "
                f"{plural(len(plan.batches), 'batch')}, and its mean success is "
                f"{success_words(plan)}. At {shots} a batch, the bill is "
                f"{seconds(plan.billed_time())}."
            ),
            row(chart, tabs(tab("Batches", all_batches(plan)), self._why_tab(plan))),
        )
