"""`QueueExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from ..base.errors import QSchedError, brief, plural, real_number
from ..figures.charts import queue_figure
from ..figures.chip import chip_figure
from ..figures.markup import badge, facts, joined
from ..scheduling.explain import sentences
from ..scheduling.plan import Plan
from ..scheduling.queue import QUEUE_CODE, QueueRun, QueueStep, play_queue, queue_steps
from ..scheduling.reasons import reasons
from ..ui.nodes import Node, code, column, figure, hint, html, row
from ..ui.panel import Setting
from .stepper import Stepper
from .why import Explaining, batch_chip


def _times(name: str, value: object) -> tuple[float, ...]:
    if not isinstance(value, Iterable):
        raise QSchedError(f"{name} must be a list of times; got {brief(value)}.")
    return tuple(real_number("An arrival time", each, 0) for each in value)


class QueueExplorer(Stepper, Explaining):
    """Circuits arrive over time, and share the chip: `QueueExplorer(circuits, rate=3)`.

    Settings: `rate` (random arrivals for each batch's time) or your own `arrivals`; `step`,
    `buffer` and `epsilon`.
    """

    rate = Setting(2.5, lambda name, value: real_number(name, value, 0.01, 1e6))
    arrivals: Setting[tuple[float, ...] | None] = Setting(None, _times, ["circuits", "rate"])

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

    def _reasons(self, plan: Plan, circuit: int) -> Sequence[str]:
        """A circuit cannot join a batch that left before it came."""
        run, facts = self.run, reasons(plan, circuit)
        starts = [
            run.arrivals[p.index] + run.waits[p.index]
            for b in plan.batches
            for p in b.placements[:1]
        ]
        missed = [
            room for room in facts.earlier if starts[room.batch] < run.arrivals[circuit] - 1e-9
        ]
        facts = replace(facts, earlier=facts.earlier[len(missed) :], best_is_free=())
        gone = f"It arrived after {plural(len(missed), 'batch')} had left."
        choice = "merely the choice of the queue, which fills a batch from those that wait"
        return [*sentences(facts, choice), *[gone] * bool(missed)]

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
                column(figure("timeline", queue_figure(run, step.now)), html("facts", numbers)),
                column(
                    html("waiting", "Circuits waiting: ", waiting),
                    chip,
                    code(QUEUE_CODE, step.line),
                ),
            ),
            self._why(run.plan, marked=True),
            hint("Every batch takes one unit of time. The waits are those of the whole run."),
        )
