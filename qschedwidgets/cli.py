"""The `qschedwidgets` command."""

from __future__ import annotations

import argparse
import json
import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import NoReturn

from qiskit import QuantumCircuit

from .base import limits
from .base.errors import QSchedError, whole_number
from .base.files import as_path, csv_text, printable, write_atomically
from .base.tables import text_table
from .circuits.files import Reader
from .circuits.inputs import check_bound, typed_values
from .device.load import load_device
from .execution.export import FORMATS
from .execution.simulate import simulate
from .scheduling.plan import Plan
from .scheduling.schedule import schedule
from .scheduling.screening import origins, refusals
from .scheduling.settings import METHODS, Settings

_OFFLINE = (
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise QSchedError(f"{message}. See '{self.prog} --help'.")


def _parser() -> _Parser:
    parser = _Parser(prog="qschedwidgets", description="Pack quantum circuits onto one device.")
    commands = parser.add_subparsers(dest="command", required=True)

    lab = commands.add_parser(
        "lab", help="open the tutorials in JupyterLab", epilog="Other options go to JupyterLab."
    )
    lab.add_argument("dir", nargs="?", default="qschedwidgets-tutorials", help="working folder")
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")

    pack = commands.add_parser("schedule", help="pack circuit files into batches")
    add = pack.add_argument
    add("files", nargs="+", metavar="FILE", help="OpenQASM 2 or 3, QPY, or a folder or zip of them")
    add(
        "--device", required=True, metavar="NAME_OR_FILE", help="such as brisbane, or a calibration"
    )
    add(
        "--param",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="for an input, as in theta=pi/2; may be repeated",
    )
    add(
        "--skip-bad",
        action="store_true",
        help="list the files and circuits that cannot run, and go on without them",
    )
    add("--buffer", type=int, default=1, help="idle qubits between two circuits (default 1)")
    add("--epsilon", type=float, help="allowed score above each circuit's best (default 0.05)")
    add("--keep", type=float, help="instead: the fraction of layouts to keep")
    add("--max-batches", type=int, help="instead: the best plan in so many batches")
    add("--method", choices=METHODS, default="auto")
    add("--seed", type=int, default=0)
    add("--time-limit", type=float, default=60.0, metavar="SECONDS", help="default 60")
    add("--no-optimize", dest="optimize", action="store_false", help="merge and cancel no gates")
    add("--simulate", type=int, metavar="SHOTS", help="also simulate, with the device's noise")
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--save", metavar="PLAN.json", help="write the plan")
    add("--report", metavar="REPORT.html", help="write a self-contained report")
    add("--export", metavar="DIR", help="write each batch's circuit")
    add("--format", choices=FORMATS, help="for --export (default qpy)")

    mark = commands.add_parser("mark", help="mark a folder of students' answer files")
    mark.add_argument("folder")
    mark.add_argument("--csv", metavar="MARKS.csv", help="write every exercise's mark")
    mark.add_argument("--report", metavar="CLASS.html", help="write one page on what was hard")
    return parser


def copy_tutorials(folder: Path) -> int:
    """Copy the files that are not there yet. Returns how many."""
    package = Path(__file__).parent
    home = next(p for p in (package / "tutorials", package.parent / "tutorials") if p.is_dir())
    copied = 0
    try:
        for file in sorted(home.rglob("*")):
            relative = file.relative_to(home)
            hidden = any(part.startswith((".", "__")) for part in relative.parts)
            if file.is_file() and not hidden and not os.path.lexists(folder / relative):
                (folder / relative).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, folder / relative)
                copied += 1
    except OSError as error:
        raise QSchedError(
            f"Cannot copy the tutorials to {folder}: {error.strerror}. Choose another folder."
        ) from error
    return copied


def _lab(options: argparse.Namespace, extra: Sequence[str]) -> None:
    folder = as_path(options.dir).resolve()
    print(f"Copied {copy_tutorials(folder)} files to {folder}. Those already there were kept.")
    if not options.copy_only:
        from jupyterlab.labapp import main as jupyterlab

        os.chdir(folder)
        jupyterlab([*_OFFLINE, "--LabApp.default_url=/lab/tree/index.ipynb", *extra])


def _check_options(options: argparse.Namespace) -> None:
    inputs = {as_path(path).resolve() for path in (*options.files, options.device)}
    for path in filter(None, (options.save, options.report)):
        if as_path(path).resolve() in inputs:
            raise QSchedError(f"{path} would be overwritten, and is in use. Choose another name.")
        inputs.add(as_path(path).resolve())
    if options.export and as_path(options.export).resolve() in inputs:
        raise QSchedError(f"{options.export} holds the input. Export to a folder of its own.")
    if options.format and not options.export:
        raise QSchedError("--format is for exported batches. Add --export DIR.")
    if options.simulate is not None:
        whole_number("--simulate", options.simulate, 1, limits.SHOTS)


def _tell(kind: str, text: object) -> None:
    print(f"{kind}: {printable(text)}", file=sys.stderr)


def _planned(options: argparse.Namespace) -> tuple[Plan, list[str], list[str]]:
    """The plan, the cause of each thing that was skipped, and the files' warnings."""
    settings, device, skipped = Settings.of(options), load_device(options.device), list[str]()

    def skip(cause: object) -> None:
        skipped.append(str(cause))
        _tell("Skipped", cause)

    def attempt(circuits: list[QuantumCircuit], settings: Settings) -> Plan:
        plan = schedule(circuits, device, **asdict(settings))
        if options.skip_bad and options.simulate is not None:
            simulate(plan, 1, alone=False, progress=False)
        return plan

    reader = Reader(skip if options.skip_bad else None, typed_values(options.param))
    found = reader.paths(options.files)
    for text in reader.warnings:
        _tell("Warning", text)
    if not options.skip_bad:
        for name, (_, circuit) in zip(origins(found), found, strict=True):
            check_bound(circuit, name)
    try:
        return attempt([circuit for _, circuit in found], settings), skipped, reader.warnings
    except QSchedError:
        if not options.skip_bad:
            raise
    alone = Settings(seed=settings.seed, optimize=settings.optimize, method="greedy", epsilon=0)
    causes = refusals(found, lambda circuit: attempt([circuit], alone))
    for cause in causes.values():
        skip(cause)
    kept = [position for position in range(len(found)) if position not in causes]
    if not kept:
        raise QSchedError("Everything was skipped, so there is nothing to schedule.")
    return attempt([found[k][1] for k in kept], settings), skipped, reader.warnings


def _schedule(options: argparse.Namespace) -> None:
    _check_options(options)
    plan, skipped, warnings = _planned(options)
    device = plan.device
    if options.save:
        plan.save(options.save)
    if options.export:
        plan.export(options.export, options.format or "qpy")
    results = None
    if options.simulate is not None:
        results = simulate(plan, options.simulate, seed=options.seed)
    if options.report:
        (results or plan).report(options.report)
    if options.json:
        rows = plan.rows()
        for row, each in zip(rows, results or (), strict=False):
            row.update(counts=each.counts, fidelity=each.fidelity, alone=each.alone_fidelity)
        facts = ("lower_bound", "optimal", "timed_out", "truncated", "utilisation", "mean_success")
        record = {"device": device.name, "batches": len(plan.batches)}
        record |= {name: getattr(plan, name) for name in (*facts, "notes")}
        record |= {"skipped": skipped, "warnings": warnings}
        print(json.dumps(record | {"settings": asdict(plan.settings), "circuits": rows}, indent=1))
        return
    print(printable(plan.summary), text_table(plan.rows()), sep="\n")
    print(f"Mean success {plan.mean_success:.3f}; {plan.utilisation:.0%} of the chip in use.")
    for note in plan.notes:
        print("Note:", printable(note))
    if results:
        print("", results.summary, text_table(results.rows()), sep="\n")


def _mark(options: argparse.Namespace) -> None:
    from .exercises.marking import overview, read_class
    from .exercises.report import save_class_report

    group = read_class(options.folder)
    home = as_path(options.folder)
    in_use = {(home / name).resolve() for each in group.students for name in each.files}
    for path in filter(None, (options.csv, options.report)):
        if as_path(path).resolve() in in_use:
            raise QSchedError(f"{path} would be overwritten, and is in use. Choose another name.")
        in_use.add(as_path(path).resolve())
    rows = group.rows()
    if options.csv:
        write_atomically(options.csv, csv_text([list(rows[0]), *(list(r.values()) for r in rows)]))
    if options.report:
        save_class_report(group, options.report)
    print(text_table(overview(rows)))


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one line on stderr, and exit status 2."""
    parser = _parser()
    try:
        options, extra = parser.parse_known_args(argv)
        if options.command == "lab":
            _lab(options, extra)
        elif extra:
            parser.error(f"unknown arguments: {' '.join(extra)}")
        elif options.command == "schedule":
            _schedule(options)
        else:
            _mark(options)
    except QSchedError as error:
        print(f"qschedwidgets: {printable(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
