"""`QueueExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from statistics import fmean

import numpy as np

from ..base.errors import QSchedError, brief, real_number
from ..figures.charts import queue_figure
from ..figures.chip import chip_figure
from ..figures.markup import badge, facts, joined
from ..scheduling.queue import QUEUE_CODE, QueueRun, QueueStep, play_queue, queue_steps
from ..ui.nodes import Node, below, code, column, figure, hint, html, row, tab, tabs
from ..ui.panel import Setting
from .stepper import Stepper
from .why import Explaining, batch_chip


def _times(name: str, value: object) -> tuple[float, ...]:
    if not isinstance(value, Iterable):
        raise QSchedError(f"{name} must be a list of times; got {brief(value)}.")
    return tuple(real_number("An arrival time", each, 0) for each in value)


class QueueExplorer(Stepper, Explaining):
    """Circuits arrive over time, and share the chip with whichever others are waiting.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> circuits = [benchmark_circuit("qaoa", 3)] * 2
        >>> QueueExplorer(circuits, arrivals=[0, 0.5]).run.waits
        (0.0, 0.5)
    """

    rate = Setting(
        2.5,
        lambda name, value: real_number(name, value, 0.01, 1e6),
        help="How many circuits arrive, on average and at random, while one batch runs.",
    )
    arrivals: Setting[tuple[float, ...] | None] = Setting(
        None,
        _times,
        ["circuits", "rate"],
        help="In place of `rate`: when each circuit arrives. A batch takes one unit of time.",
    )

    _example = tuple(("real_amplitudes", (3, 5, 4, 9, 3, 4)[i % 6]) for i in range(18))

    @property
    def run(self) -> QueueRun:
        """The whole run, with its plan and waiting times."""
        workload, options = self._workload(), self._options
        gaps = np.random.default_rng(self.seed).exponential(1 / self.rate, len(workload))
        times = self.arrivals
        if times is None:
            times = tuple(np.round(np.cumsum(gaps) - gaps[0], 2).tolist())
        key = self._chip_key, options, times
        return self._model.slow("queue", key, lambda p: play_queue(workload, times, options, 1, p))

    def _run(self) -> tuple[Hashable, Sequence[QueueStep]]:
        run = self.run
        key = self._chip_key, self._options, run.arrivals
        return key, self._model.quick("queue steps", key, lambda: tuple(queue_steps(run)))

    def _do_click_chip(self, qubit: int) -> None:
        if (batch := self.current.batch) is not None:
            self._explain_qubit(self.run.plan.batches[batch], qubit)

    def _layout(self) -> Node:
        run, step = self.run, self.current
        chip = figure("chip", chip_figure(self.device))
        if step.batch is not None:
            chip = batch_chip(run.plan, run.plan.batches[step.batch], self.explained)
        waiting = joined(map(badge, step.waiting[:40])) if step.waiting else "none"
        numbers = facts(
            (f"{fmean(run.waits):.1f} / {max(run.waits):.1f}", "mean / longest wait, packed"),
            (
                f"{fmean(run.waits_alone):.1f} / {max(run.waits_alone):.1f}",
                "with one circuit at a time",
            ),
        )
        rate = self._slider("rate", "Arrivals per batch", (0.5, 8, 0.5))
        return column(
            self._controls("device buffer trade_off", rate),
            self._stepper(),
            row(
                tabs(
                    tab(
                        "Timeline",
                        figure("timeline", queue_figure(run, step.now)),
                        html("facts", numbers),
                    ),
                    tab("Pseudocode", code(QUEUE_CODE, step.line)),
                    self._why_tab(run.plan, marked=True),
                ),
                column(html("waiting", "Waiting, by circuit number: ", waiting), chip),
                wide=True,
            ),
            below(
                hint("Every batch takes one unit of time. The waits are those of the whole run.")
            ),
        )
