"""`qschedwidgets schedule`: its options, the plans that they ask for, and what it prints."""

from __future__ import annotations

import argparse
import json
import re
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from qiskit import QuantumCircuit

from ..base import limits
from ..base.errors import QSchedError, plural, whole_number
from ..base.files import as_path, printable
from ..base.tables import text_table
from ..base.words import listed
from ..circuits.reading.files import Found, Reader
from ..circuits.reading.inputs import check_bound, typed_values
from ..device.load import load_device
from ..device.model import Device
from ..execution.export import FORMATS
from ..execution.results import Results
from ..execution.simulate import simulate
from ..scheduling.billing import USUAL_SHOTS
from ..scheduling.comparison.devices import compare_devices
from ..scheduling.explanation.notes import table_rows
from ..scheduling.layouts.pins import without_qubits
from ..scheduling.plan import Plan
from ..scheduling.schedule import schedule
from ..scheduling.screening import origins, refusals
from ..scheduling.settings import METHODS, OPTIONS, Settings

_PLAN_FACTS = (
    *("lower_bound", "optimal", "timed_out", "truncated", "utilisation", "notes"),
    *("shots", "executions", "executions_bound"),
)
_NEED_ONE_PLAN = ("simulate", "save", "report", "export")
_PYTHON_ONLY = ("pinned", "together")  # they name circuits by index, which a folder does not show


def _shot_counts(text: str) -> int | tuple[int, ...]:
    if not re.fullmatch(r"[1-9]\d{0,15}(,[1-9]\d{0,15})*", text.replace(" ", "")):
        raise argparse.ArgumentTypeError("give a count, such as 4096, or several, such as 50,2000")
    return tuple(map(int, text.replace(" ", "").split(","))) if "," in text else int(text)


def _qubit_numbers(text: str) -> list[int]:
    if not re.fullmatch(r"\s*\d{1,9}([,\s]+\d{1,9})*[,\s]*", text):
        raise argparse.ArgumentTypeError("give qubits by number, such as 3,77")
    return [int(number) for number in re.findall(r"\d+", text)]


# How an option is typed, where its declared type does not say.
_SYNTAX: dict[str, dict[str, Any]] = {
    "method": {"choices": METHODS},
    "time_limit": {"type": float, "metavar": "SECONDS"},
    "shots": {"type": _shot_counts, "metavar": "N[,N...]"},
    "exclude": {"type": _qubit_numbers, "action": "extend", "metavar": "Q[,Q...]"},
}


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments. Those of scheduling come from their one declaration."""
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="OpenQASM 2 or 3, QPY, or a folder or zip of them")
    meaning = "brisbane, say, or a calibration file; give it several times to compare devices"
    add("--device", required=True, action="append", metavar="NAME_OR_FILE", help=meaning)
    add("--param", action="append", metavar="NAME=VALUE", help="for an input, as in theta=pi/2")
    add("--skip-bad", action="store_true", help="list what cannot run, and go on without it")
    add("--json", action="store_true", help="print JSON in place of the table")
    _add_scheduling_options(parser.add_argument_group("scheduling"))

    add = parser.add_argument_group("with one device").add_argument
    meaning = "also simulate, with the device's noise; after --shots it needs no count"
    add("--simulate", type=int, nargs="?", const=True, metavar="SHOTS", help=meaning)
    add("--save", metavar="PLAN.json", help="write the plan")
    add("--report", metavar="REPORT.html", help="write a self-contained report")
    add("--export", metavar="DIR", help="write each batch's circuit")
    add("--format", choices=FORMATS, help="for --export (default qpy)")


def _add_scheduling_options(group: argparse._ArgumentGroup) -> None:
    for name, default, annotation, description in OPTIONS.values():
        if name in _PYTHON_ONLY:
            continue
        text = re.sub(r"`(\w+)`", lambda found: _flag(found[1]), description).replace("%", "%%")
        if default is True:
            text += " It is on unless this flag is given."
            group.add_argument(_flag(f"no_{name}"), dest=name, action="store_false", help=text)
        elif default is False:
            group.add_argument(_flag(name), action="store_true", help=text)
        else:
            syntax = _SYNTAX.get(name) or {"type": int if annotation.startswith("int") else float}
            text += "" if default is None else f" Default: {default}."
            group.add_argument(_flag(name), default=default, help=text, **syntax)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass
class _Remarks:
    """What is said of the input. It goes to standard error at once, and is kept for the JSON."""

    skipped: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def skip(self, cause: object) -> None:
        self.skipped.append(str(cause))
        print("Skipped:", printable(cause), file=sys.stderr)

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        print("Warning:", printable(text), file=sys.stderr)


def run(options: argparse.Namespace) -> None:
    """Read the input, and then plan for one device or compare several."""
    _check(options)
    settings, remarks = Settings.of(options), _Remarks()
    devices = [load_device(source) for source in options.device]
    if len(devices) == 1:
        without_qubits(devices[0], settings.exclude)  # or a wrong number would skip every circuit
    reader = Reader(remarks.skip if options.skip_bad else None, typed_values(options.param or ()))
    found = reader.paths(options.files)
    for text in reader.warnings:
        remarks.warn(text)
    if not options.skip_bad:
        for name, (_, circuit) in zip(origins(found), found, strict=True):
            check_bound(circuit, name)
    if len(devices) > 1:
        _compare(found, devices, settings, options, remarks)
    else:
        _deliver(_plan(found, devices[0], settings, options, remarks), options, remarks)


def _check(options: argparse.Namespace) -> None:
    """Refuse flags that do not go together, before any work is done."""
    given = [_flag(name) for name in _NEED_ONE_PLAN if getattr(options, name) is not None]
    if len(options.device) > 1 and given:
        raise QSchedError(
            f"{listed(given)} cannot be used with several devices, which give no single plan. "
            "Compare them first, and then run again with the --device that you choose."
        )
    in_use = {as_path(path).resolve() for path in (*options.files, *options.device)}
    for path in filter(None, (options.save, options.report)):
        if as_path(path).resolve() in in_use:
            raise QSchedError(f"{path} would be overwritten, and is in use. Choose another name.")
        in_use.add(as_path(path).resolve())
    if options.export and as_path(options.export).resolve() in in_use:
        raise QSchedError(f"{options.export} holds the input. Export to a folder of its own.")
    if options.format and not options.export:
        raise QSchedError("--format is for exported batches. Add --export DIR.")
    if options.simulate is not None and options.simulate is not True:
        whole_number("--simulate", options.simulate, 1, limits.SHOTS)
        if options.shots not in (None, options.simulate):
            raise QSchedError("--shots sets each circuit's shots. Give --simulate no count.")


def _plan(
    found: list[Found],
    device: Device,
    settings: Settings,
    options: argparse.Namespace,
    remarks: _Remarks,
) -> Plan:
    circuits = [circuit for _, circuit in found]
    if options.skip_bad:
        if not options.simulate:
            with suppress(QSchedError):  # if all can run, that is quicker shown than one by one
                return schedule(circuits, device, **asdict(settings))
        circuits, settings = _runnable(found, [device], settings, bool(options.simulate), remarks)
    return schedule(circuits, device, **asdict(settings))


def _runnable(
    found: list[Found],
    devices: list[Device],
    settings: Settings,
    simulated: bool,
    remarks: _Remarks,
) -> tuple[list[QuantumCircuit], Settings]:
    """The circuits that some device can run, and the settings with only their shots."""
    quick = replace(settings.with_trade_off(epsilon=0), method="greedy", shots=None)

    def attempt(circuit: QuantumCircuit) -> None:
        errors = []
        for device in devices:
            try:
                plan = schedule([circuit], device, progress=False, **asdict(quick))
            except QSchedError as error:
                errors.append(error)
            else:
                if simulated:
                    simulate(plan, 1, alone=False, progress=False)
                return
        raise errors[0]

    shots = settings.asked(len(found))
    causes = refusals(found, attempt)
    for cause in causes.values():
        remarks.skip(cause)
    kept = [position for position in range(len(found)) if position not in causes]
    if not kept:
        raise QSchedError("Everything was skipped, so there is nothing to schedule.")
    if shots and not isinstance(settings.shots, int):
        settings = replace(settings, shots=tuple(shots[position] for position in kept))
    return [found[position][1] for position in kept], settings


def _compare(
    found: list[Found],
    devices: list[Device],
    settings: Settings,
    options: argparse.Namespace,
    remarks: _Remarks,
) -> None:
    """Print a row for each device. All get the same circuits, so that the rows can be compared."""
    circuits = [circuit for _, circuit in found]
    if options.skip_bad:
        circuits, settings = _runnable(found, devices, settings, False, remarks)
    rows = compare_devices(circuits, devices, **asdict(settings))
    if not any(rows.plans):
        causes = " ".join(f"{row['device']}: {row['note']}" for row in rows)
        raise QSchedError(f"No device can run these circuits. {causes}")
    if options.json:
        record = {"devices": list(rows), "settings": asdict(settings)}
        print(json.dumps(record | asdict(remarks), indent=1))
    else:
        print(*map(printable, repr(rows).split("\n")), sep="\n")


def _deliver(plan: Plan, options: argparse.Namespace, remarks: _Remarks) -> None:
    """Write the files that were asked for, simulate, and print."""
    if options.save:
        plan.save(options.save)
    if options.export:
        plan.export(options.export, options.format or "qpy")
    shots = None if options.simulate is True or plan.shots else options.simulate
    results = simulate(plan, shots, seed=options.seed) if options.simulate else None
    if options.report:
        (results or plan).report(options.report)
    shots = plan.shots or shots or USUAL_SHOTS
    if options.json:
        print(json.dumps(_record(plan, results, shots) | asdict(remarks), indent=1))
    else:
        _print(plan, results, shots)


def _record(plan: Plan, results: Results | None, shots: int) -> dict[str, Any]:
    device, rows = plan.device, plan.rows()
    for row, result in zip(rows, results or (), strict=False):
        row.update(counts=result.counts, fidelity=result.fidelity, alone=result.alone_fidelity)
    return {
        "device": device.name,
        "calibrated": device.calibrated and device.calibrated.isoformat(),
        "batches": len(plan.batches),
        **{name: getattr(plan, name) for name in _PLAN_FACTS},
        "mean_success": plan.mean_success if device.has_error_rates else None,
        "billed_time": {
            "packed": plan.billed_time(shots),
            "unpacked": plan.billed_time(shots, packed=False),
            "shots": shots,
            "assumptions": plan.BILLING,
        },
        "settings": asdict(plan.settings),
        "circuits": rows,
    }


def _print(plan: Plan, results: Results | None, shots: int) -> None:
    mean = f"{plan.mean_success:.1e}" if plan.mean_success < 0.001 else f"{plan.mean_success:.3f}"
    success = f"{mean} (estimated)" if plan.device.has_error_rates else "unknown"
    print(printable(plan.summary), text_table(table_rows(plan)), sep="\n")
    print(f"Mean success {success}; {plan.utilisation:.0%} of the chip in use.")
    print(
        f"At {plural(shots, 'shot')} a batch, billed time is about {plan.billed_time(shots):,.1f} "
        f"s, against {plan.billed_time(shots, packed=False):,.1f} s unpacked.\n{plan.BILLING}"
    )
    for note in plan.notes:
        print("Note:", printable(note))
    if results:
        print("", results.summary, text_table(results.rows()), sep="\n")
