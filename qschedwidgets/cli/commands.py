"""The `qschedwidgets` command."""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ..base.errors import QSchedError
from ..base.files import as_path, csv_text, printable, write_atomically
from ..base.progress import reporting
from ..base.tables import text_table
from . import schedule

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

    schedule.add_options(commands.add_parser("schedule", help="pack circuit files into batches"))

    site = commands.add_parser("site", help="build the course as static web pages")
    site.add_argument("dir", help="a new or empty folder, or one that this has built before")
    site.add_argument("--repository", metavar="OWNER/NAME", help="link to its lessons on Binder")

    mark = commands.add_parser("mark", help="mark a folder of students' answer files")
    mark.add_argument("folder")
    mark.add_argument("--csv", metavar="MARKS.csv", help="write every exercise's mark")
    mark.add_argument("--report", metavar="CLASS.html", help="write one page on what was hard")
    return parser


def _course() -> Path:
    package = Path(__file__).parents[1]
    return next(p for p in (package / "tutorials", package.parent / "tutorials") if p.is_dir())


def copy_tutorials(folder: Path) -> int:
    """Copy the files that are not there yet. Returns how many."""
    home, copied = _course(), 0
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


def _site(options: argparse.Namespace) -> None:
    from ..site.build import build_site

    with reporting(None) as progress:
        first = build_site(_course(), as_path(options.dir).resolve(), options.repository, progress)
    print(f"Built the web edition. Open {first}")


def _mark(options: argparse.Namespace) -> None:
    from ..exercises.grading.marking import overview, read_class
    from ..exercises.grading.report import save_class_report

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
            schedule.run(options)
        elif options.command == "site":
            _site(options)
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
