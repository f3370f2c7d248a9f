"""`qschedwidgets schedule`: its options, the plan that they ask for, and what it prints."""

from __future__ import annotations

import argparse
import json
import re
import sys
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from qiskit import QuantumCircuit

from ..base import limits
from ..base.errors import QSchedError, plural, whole_number
from ..base.files import as_path, printable
from ..base.tables import text_table
from ..circuits.files import Reader
from ..circuits.inputs import check_bound, typed_values
from ..device.load import load_device
from ..execution.export import FORMATS
from ..execution.results import Results
from ..execution.simulate import simulate
from ..scheduling.plan import USUAL_SHOTS, Plan
from ..scheduling.schedule import schedule
from ..scheduling.screening import origins, refusals
from ..scheduling.settings import METHODS, Settings

_FACTS = ("lower_bound", "optimal", "timed_out", "truncated", "utilisation", "notes")
_SHOT_FACTS = ("shots", "executions", "executions_bound")


def _counts(text: str) -> int | tuple[int, ...]:
    if not re.fullmatch(r"[1-9]\d{0,15}(,[1-9]\d{0,15})*", text.replace(" ", "")):
        raise argparse.ArgumentTypeError("give a count, such as 4096, or several, such as 50,2000")
    return tuple(map(int, text.replace(" ", "").split(","))) if "," in text else int(text)


def add_options(parser: argparse.ArgumentParser) -> None:
    """Those that share a name with a field of `Settings` set it."""
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="OpenQASM 2 or 3, QPY, or a folder or zip of them")
    add("--device", required=True, metavar="NAME_OR_FILE", help="brisbane, say, or a calibration")
    add("--param", action="append", metavar="NAME=VALUE", help="for an input, as in theta=pi/2")
    add("--skip-bad", action="store_true", help="list what cannot run, and go on without it")
    add("--shots", type=_counts, metavar="N[,N...]", help="for each circuit: fewest executions")
    add("--idle", action="store_true", help="count relaxation while qubits wait")
    add("--buffer", type=int, default=1, help="idle qubits between two circuits (default 1)")
    add("--epsilon", type=float, help="allowed score above each circuit's best (default 0.05)")
    add("--keep", type=float, help="instead: the fraction of layouts to keep")
    add("--max-batches", type=int, help="instead: the best plan in so many batches")
    add("--method", choices=METHODS, default="auto")
    add("--seed", type=int, default=0)
    add("--time-limit", type=float, default=60.0, metavar="SECONDS", help="default 60")
    add("--no-optimize", dest="optimize", action="store_false", help="merge and cancel no gates")
    meaning = "also simulate, with the device's noise; after --shots it needs no count"
    add("--simulate", type=int, nargs="?", const=True, metavar="SHOTS", help=meaning)
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--save", metavar="PLAN.json", help="write the plan")
    add("--report", metavar="REPORT.html", help="write a self-contained report")
    add("--export", metavar="DIR", help="write each batch's circuit")
    add("--format", choices=FORMATS, help="for --export (default qpy)")


def run(options: argparse.Namespace) -> None:
    """Plan, write the files that were asked for, and print."""
    _check(options)
    remarks = _Remarks()
    plan = _planned(options, remarks)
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
        print(json.dumps(_record(plan, results, shots) | vars(remarks), indent=1))
    else:
        _print(plan, results, shots)


def _check(options: argparse.Namespace) -> None:
    inputs = {as_path(path).resolve() for path in (*options.files, options.device)}
    for path in filter(None, (options.save, options.report)):
        if as_path(path).resolve() in inputs:
            raise QSchedError(f"{path} would be overwritten, and is in use. Choose another name.")
        inputs.add(as_path(path).resolve())
    if options.export and as_path(options.export).resolve() in inputs:
        raise QSchedError(f"{options.export} holds the input. Export to a folder of its own.")
    if options.format and not options.export:
        raise QSchedError("--format is for exported batches. Add --export DIR.")
    if options.simulate is not None and options.simulate is not True:
        whole_number("--simulate", options.simulate, 1, limits.SHOTS)
        if options.shots not in (None, options.simulate):
            raise QSchedError("--shots sets each circuit's shots. Give --simulate no count.")


class _Remarks:
    """What is said of the input. It goes to standard error at once, and is kept for the JSON."""

    def __init__(self) -> None:
        self.skipped: list[str] = []
        self.warnings: list[str] = []

    def skip(self, cause: object) -> None:
        self.skipped.append(str(cause))
        print("Skipped:", printable(cause), file=sys.stderr)

    def warn(self, text: str) -> None:
        self.warnings.append(text)
        print("Warning:", printable(text), file=sys.stderr)


def _planned(options: argparse.Namespace, remarks: _Remarks) -> Plan:
    settings, device = Settings.of(options), load_device(options.device)
    reader = Reader(remarks.skip if options.skip_bad else None, typed_values(options.param or ()))
    found = reader.paths(options.files)
    for text in reader.warnings:
        remarks.warn(text)
    circuits = [circuit for _, circuit in found]
    if not options.skip_bad:
        for name, circuit in zip(origins(found), circuits, strict=True):
            check_bound(circuit, name)
        return schedule(circuits, device, **asdict(settings))

    def attempt(circuit: QuantumCircuit) -> None:
        same: Any = {"seed": settings.seed, "optimize": settings.optimize, "idle": settings.idle}
        plan = schedule([circuit], device, method="greedy", epsilon=0, progress=False, **same)
        if options.simulate:
            simulate(plan, 1, alone=False, progress=False)

    asked = settings.asked(len(circuits))
    if not options.simulate:
        with suppress(QSchedError):  # if all can run, that is quicker shown than one by one
            return schedule(circuits, device, **asdict(settings))
    causes = refusals(found, attempt)
    for cause in causes.values():
        remarks.skip(cause)
    kept = [position for position in range(len(circuits)) if position not in causes]
    if not kept:
        raise QSchedError("Everything was skipped, so there is nothing to schedule.")
    if asked and not isinstance(settings.shots, int):
        settings = replace(settings, shots=tuple(asked[position] for position in kept))
    return schedule([circuits[position] for position in kept], device, **asdict(settings))


def _record(plan: Plan, results: Results | None, shots: int) -> dict[str, Any]:
    device, rows = plan.device, plan.rows()
    for row, each in zip(rows, results or (), strict=False):
        row.update(counts=each.counts, fidelity=each.fidelity, alone=each.alone_fidelity)
    return {
        "device": device.name,
        "calibrated": device.calibrated and device.calibrated.isoformat(),
        "batches": len(plan.batches),
        **{name: getattr(plan, name) for name in (*_FACTS, *_SHOT_FACTS)},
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
    success = f"{plan.mean_success:.3f} (estimated)" if plan.device.has_error_rates else "unknown"
    print(printable(plan.summary), text_table(plan.rows()), sep="\n")
    print(f"Mean success {success}; {plan.utilisation:.0%} of the chip in use.")
    print(
        f"At {plural(shots, 'shot')} a batch, billed time is about {plan.billed_time(shots):,.1f} "
        f"s, against {plan.billed_time(shots, packed=False):,.1f} s unpacked.\n{plan.BILLING}"
    )
    for note in plan.notes:
        print("Note:", printable(note))
    if results:
        print("", results.summary, text_table(results.rows()), sep="\n")
