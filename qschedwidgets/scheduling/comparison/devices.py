"""`compare_devices`: the same work on several devices."""

from __future__ import annotations

import html
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...base.errors import QSchedError, brief
from ...base.progress import Progress, reporting
from ...base.tables import Row, text_table
from ...device.load import load_device
from ...device.model import Device
from ..billing import ASSUMPTIONS, USUAL_SHOTS
from ..layouts.workload import as_circuits
from ..plan import Plan
from ..schedule import solve, workload_for
from ..settings import Settings, with_options

_FORMATS = {"mean_success": "{:.3f}", "billed_time": "{:,.1f} s", "unpacked_time": "{:,.1f} s"}
_HEADINGS = {"billed_time": "billed, packed", "unpacked_time": "billed, unpacked"}


class DeviceComparison(list[Row]):
    """A dictionary for each device, in the order given. It prints as a table.

    The keys are "device", "calibrated", "qubits", "batches", "executions", "mean_success",
    "billed_time" and "unpacked_time" (in seconds), and "note". For a device that cannot run the
    work, the figures are None and the note says why.

    Attributes:
        plans: Each device's plan, or None.
    """

    def __init__(self, rows: Iterable[Row], plans: Sequence[Plan | None], caption: str) -> None:
        super().__init__(rows)
        self.plans, self._caption = tuple(plans), caption

    def _cells(self) -> list[Row]:
        """The figures as they are shown, without the notes."""
        return [
            {
                _HEADINGS.get(key, key.replace("_", " ")): _shown(key, value)
                for key, value in row.items()
                if key != "note"
            }
            for row in self
        ]

    def _notes(self) -> list[str]:
        return [*(f"{row['device']}: {row['note']}" for row in self if row["note"]), self._caption]

    def __repr__(self) -> str:
        return "\n".join([text_table(self._cells()), *self._notes()]) if self else "[]"

    def _repr_html_(self) -> str:
        def tagged(tag: str, texts: Iterable[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        rows = self._cells()
        head = "".join(f"<tr>{tagged('th', row)}</tr>" for row in rows[:1])
        body = "".join(f"<tr>{tagged('td', row.values())}</tr>" for row in rows)
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        return table + tagged("p", self._notes())


def _shown(key: str, value: object) -> str:
    if value is None:
        return "-"
    return _FORMATS.get(key, "{:,}" if isinstance(value, int) else "{}").format(value)


@with_options()
def compare_devices(
    circuits: Any,
    devices: Iterable[Any],
    *,
    progress: Progress | bool | None = None,
    **options: Any,
) -> DeviceComparison:
    """Schedule the same circuits on each of several devices, and compare success and bills.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> rows = compare_devices([benchmark_circuit("qaoa", 6)] * 3, ["fez", "manila"])
        >>> [(row["device"], row["batches"]) for row in rows]
        [('fez', 1), ('manila', None)]

    Args:
        circuits: As for `schedule`.
        devices: A list of anything that `load_device` takes.
        progress: As for `schedule`.

    Returns:
        A list with a row for each device: its batches, mean success, and bill packed and unpacked.
        A device that cannot run the work gets a row that says why. `plans` has the plans.

    Raises:
        QSchedError: If an option is wrong, or a device cannot be loaded.
    """
    settings, circuits = Settings(**options), as_circuits(circuits)
    settings.asked(len(circuits))  # a wrong number of counts is no device's fault
    if isinstance(devices, str | os.PathLike | Mapping) or not isinstance(devices, Iterable):
        raise QSchedError(
            f"devices must be a list, such as ['fez', 'brisbane']; got {brief(devices)}."
        )
    loaded = [load_device(source) for source in devices]
    if not loaded:
        raise QSchedError("There are no devices to compare. Give at least one.")
    rows, plans = [], list[Plan | None]()
    with reporting(progress) as report:
        for device in loaded:
            named = _naming(device, report)
            try:
                plan = solve(workload_for(circuits, device, settings, None, named), settings, named)
                rows.append(_row(device) | _figures(plan))
                plans.append(plan)
            except QSchedError as error:
                rows.append(_row(device) | {"note": str(error)})
                plans.append(None)
    shots = "" if settings.shots else f"Each circuit runs {USUAL_SHOTS:,} shots. "
    caption = f"{shots}Success is estimated from each device's calibration. {ASSUMPTIONS}"
    return DeviceComparison(rows, plans, caption)


def _naming(device: Device, progress: Progress) -> Progress:
    return lambda stage, done, total: progress(f"{device.name}: {stage}", done, total)


def _row(device: Device) -> Row:
    """A device's row, with no figures yet."""
    day = device.calibrated and device.calibrated.isoformat()
    figures = dict.fromkeys(["batches", "executions", *_FORMATS])
    return {"device": device.name, "calibrated": day, "qubits": device.num_qubits, **figures}


def _figures(plan: Plan) -> Row:
    notes = [] if plan.scored else ["It has no error rates, so success is unknown."]
    if plan.timed_out:
        notes.append("The time limit cut the work short, so another run may differ.")
    return {
        "batches": len(plan.batches),
        "executions": plan.executions or USUAL_SHOTS * len(plan.batches),
        "mean_success": plan.mean_success if plan.scored else None,
        "billed_time": plan.billed_time(),
        "unpacked_time": plan.billed_time(packed=False),
        "note": " ".join(notes),
    }
