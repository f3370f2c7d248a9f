"""`CrosstalkExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from ..base.errors import QSchedError, brief, one_of
from ..base.progress import Progress
from ..device.model import Device
from ..execution.crosstalk import StaticZZ
from ..execution.crosstalk.buffers import BufferLoss, buffer_losses
from ..execution.crosstalk.narration import buffer_steps, kilohertz, ramsey_steps
from ..execution.crosstalk.ramsey import NEIGHBOUR_GATES, Ramsey, run_ramsey, typical_line
from ..execution.crosstalk.static_zz import TYPICAL_ZZ, lists_zz
from ..figures.crosstalk import (
    circuits_figure,
    counts_figure,
    losses_figure,
    phase_figure,
    touching_figure,
)
from ..figures.style import shortened
from ..scheduling.paper.steps import Step
from ..scheduling.schedule import workload_for
from ..ui.nodes import Node, beside, column, controls, figure, hint, row, section
from ..ui.panel import Setting, among, count
from .explorer import example_circuits, named_device
from .stepper import Stepper

_VIEWS = {
    "neighbour": "1. What a neighbour does",
    "distance": "2. Move it away",
    "buffer": "3. Is a buffer worth it?",
}
_CHIPS = {"sherbrooke": "sherbrooke (strong ZZ)", "boston": "boston (weak ZZ)"}
_EXAMPLE_DEVICE = "kolkata"
_READING_TIME, _TICK = 5000, 900  # milliseconds that Play gives a new idea, and a microsecond


def _state(name: str, value: object) -> str:
    return one_of(name, str(value) if value in (0, 1) else value, NEIGHBOUR_GATES)


def _static_zz(name: str, value: object) -> StaticZZ:
    if not isinstance(value, StaticZZ):
        raise QSchedError(f"{name} must be StaticZZ() or StaticZZ(hertz); got {brief(value)}.")
    return value


class CrosstalkExplorer(Stepper):
    """Watch one circuit disturb another, and see when a buffer is worth having.

    The first two views run two one-qubit circuits on `device`. The third packs `circuits` with
    each buffer, and weighs the crosstalk that it saves against the worse layouts that it costs.

    Example:
        >>> CrosstalkExplorer(neighbour="0", step=-1).wrong_shots
        0
    """

    view = Setting("neighbour", among(*_VIEWS), help="Which of the three ideas is on show.")
    neighbour = Setting(
        "1", _state, ["view"], help='The other circuit\'s state: "0", "1", or "+" for both at once.'
    )
    gap = Setting(
        0, count(0, 1), ["view"], help="The idle qubits between the two circuits, 0 or 1."
    )
    chip = Setting(
        "sherbrooke",
        among(*_CHIPS, "device"),
        help='Where the third view packs the circuits. "device" stands for `device`.',
    )
    crosstalk: Setting[StaticZZ | None] = Setting(
        None,
        _static_zz,
        help="The ZZ to use. By default the calibration's, or an assumed 60 kHz if it lists none.",
    )

    _example = (("qaoa", 4),) * 16

    @property
    def wrong_shots(self) -> int:
        """In how many of 1,000 shots the victim reads 1, after the whole wait."""
        return self._ramsey().wrong(-1)

    @property
    def losses(self) -> list[BufferLoss]:
        """For buffers 0, 1 and 2: the `plan`, and what it loses `to_crosstalk` and `to_layouts`."""
        circuits, chip, options = self.circuits, self._chip_in_view, self._options
        model = self._zz_on(chip)
        if self.chip != "device":  # these name the qubits of `device`
            options = replace(options, pinned=(), exclude=())

        def work(progress: Progress) -> list[BufferLoss]:
            workload = workload_for(circuits, chip, options, None, progress)
            return buffer_losses(workload, model, options, progress)

        return self._model.slow("buffers", (circuits, chip, options, model), work)

    @property
    def _chip_in_view(self) -> Device:
        return self.device if self.chip == "device" else named_device(self.chip)

    @property
    def _ramsey_device(self) -> Device:
        """The device, unless it has no three qubits in a row."""
        usable = self._model.quick("line", self.device, lambda: typical_line(self.device))
        return self.device if usable else named_device(_EXAMPLE_DEVICE)

    def _zz_on(self, device: Device) -> StaticZZ:
        return self.crosstalk or StaticZZ(None if lists_zz(device) else TYPICAL_ZZ)

    def _ramsey(self) -> Ramsey:
        device, neighbour, gap = self._ramsey_device, self.neighbour, self.gap
        model = self._zz_on(device)

        def work(progress: Progress) -> Ramsey:
            line = typical_line(device)
            assert line
            return run_ramsey(device, line, model, neighbour, gap, progress)

        return self._model.slow("ramsey", (device, model, neighbour, gap), work)

    def _run(self) -> tuple[Hashable, Sequence[Step]]:
        key = tuple(value for name, value in self.state.items() if name not in ("step", "only"))
        if self.view == "buffer":
            losses, model = self.losses, self._zz_on(self._chip_in_view)
            return key, self._model.quick("steps", key, lambda: [*buffer_steps(losses, model)])
        run = self._ramsey()
        return key, self._model.quick("steps", key, lambda: [*ramsey_steps(run)])

    def update(self, **state: Any) -> None:
        """Change several settings, and redraw once. If one is refused, none changes."""
        with self._model.changing():
            super().update(**state)
            if "step" in state:  # a change of view has moved it
                self.step = state["step"]

    def notify_change(self, change: Any) -> None:
        """A view opens at its first step. The second repeats the first, so it opens at its last."""
        if change["name"] != "view" or self._model.undoing:
            super().notify_change(change)
            return
        with self._model.changing():
            self.step = -1 if change["new"] == "distance" else 0
            self._model.touched.add("step")
            super().notify_change(change)

    def _layout(self) -> Node:
        page = self._buffer_view() if self.view == "buffer" else self._ramsey_view()
        return column(self._choice("view", _VIEWS, tabs=True), *page)

    def _ramsey_view(self) -> list[Node]:
        run, step, device = self._ramsey(), self.current, self._ramsey_device
        states = {"0": "0", "1": "1", "+": "both (a superposition)"}
        places = {0: "next to the victim", 1: "one qubit further away"}
        if self.view == "neighbour":
            control = self._choice("neighbour", states, label="The neighbour holds")
        else:
            control = self._choice("gap", places, label="The neighbour is")
        source = self._source(device)
        if device is not self.device:
            source = f"{self.device.name} has no three qubits in a row to show this on. {source}"
        return [
            controls(control, self._prompt()),
            self._stepper() | {"pause": _READING_TIME if step.line == 2 else _TICK},
            figure("circuits", circuits_figure(run, step)),
            row(
                figure("phase", phase_figure(run, step)), figure("counts", counts_figure(run, step))
            ),
            section("source", hint(f"{source} All other noise is switched off.")),
        ]

    def _buffer_view(self) -> list[Node]:
        losses, step, chips = self.losses, self.current, dict(_CHIPS)
        if self.crosstalk and self.crosstalk.hertz is not None:  # both then have the same ZZ
            chips = {name: name for name in chips}
        is_example = self.circuits is example_circuits(self._example)
        if self.chip == "device" or not is_example or self.device.name != _EXAMPLE_DEVICE:
            chips["device"] = f"your device: {shortened(self.device.name)}"
        plan = losses[step.buffer].plan
        assert plan
        several = f" The first of {len(plan.batches)} batches is drawn." if plan.batches[1:] else ""
        return [
            controls(self._choice("chip", chips, label="Chip"), self._prompt()),
            self._stepper() | {"pause": _READING_TIME},
            beside(
                figure("batch", touching_figure(plan.batches[0])),
                figure("losses", losses_figure(losses, step)),
                section("source", hint(self._source(plan.device) + several)),
                hint(
                    "Both losses are estimates, not runs on the chip. Only static ZZ is counted, "
                    "and a real chip has other kinds of crosstalk too."
                ),
            ),
        ]

    def _prompt(self) -> Node:
        """What to try next, once the steps have run to their end."""
        if self._position() < len(self.steps) - 1:
            text = "Press Next to add a buffer." if self.view == "buffer" else "Press Play."
            return section("prompt", hint(text) if self.step == 0 else None)
        if self.view == "neighbour":
            text = "← Try the other two. Then go on to tab 2."
        elif self.view == "distance":
            text = "Is that free? Go on to tab 3." if self.gap else "← Now move it away."
        else:
            text = "← Now try another chip."
        return section("prompt", hint(text))

    def _source(self, device: Device) -> str:
        """Where the ZZ on screen comes from."""
        hertz = self._zz_on(device).hertz
        if hertz is None:
            return f"The strength of the crosstalk, ZZ, is as it was measured on {device.label}."
        if self.crosstalk:
            return f"The ZZ of {kilohertz(hertz)} is your assumption, not a measurement."
        return (
            f"{device.name} lists no ZZ, so {kilohertz(hertz)} is assumed. "
            "To change that, pass crosstalk=qs.StaticZZ(hertz)."
        )
