"""The `qschedwidgets` command."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..base.errors import QSchedError
from ..base.files import as_path, csv_text, printable, write_atomically
from ..base.progress import reporting
from ..base.tables import text_table
from . import lab, schedule


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise QSchedError(f"{message}. See '{self.prog} --help'.")


def _parser() -> _Parser:
    parser = _Parser(prog="qschedwidgets", description="Pack quantum circuits onto one device.")
    commands = parser.add_subparsers(dest="command", required=True)

    opening = commands.add_parser(
        "lab", help="open the tutorials in JupyterLab", epilog="Other options go to JupyterLab."
    )
    opening.add_argument("dir", nargs="?", default="qschedwidgets-tutorials", help="working folder")
    opening.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")

    schedule.add_options(commands.add_parser("schedule", help="pack circuit files into batches"))

    site = commands.add_parser("site", help="build the course as static web pages")
    site.add_argument("dir", help="a new or empty folder, or one that this has built before")
    site.add_argument("--repository", metavar="OWNER/NAME", help="link to its lessons on Binder")

    mark = commands.add_parser("mark", help="mark a folder of students' answer files")
    mark.add_argument("folder")
    mark.add_argument("--csv", metavar="MARKS.csv", help="write every exercise's mark")
    mark.add_argument("--report", metavar="CLASS.html", help="write one page on what was hard")
    mark.add_argument("--extra", metavar="EXERCISES.py", help="your own exercises; it is run")
    return parser


def _site(options: argparse.Namespace) -> None:
    from ..site.build import build_site

    with reporting(None) as progress:
        first = build_site(
            lab.course(), as_path(options.dir).resolve(), options.repository, progress
        )
    print(f"Built the web edition. Open {first}")


def _mark(options: argparse.Namespace) -> None:
    from ..exercises.grading.marking import overview, read_class
    from ..exercises.grading.report import save_class_report

    group = read_class(options.folder, options.extra)
    home = as_path(options.folder)
    in_use = {(home / name).resolve() for each in group.students for name in each.files}
    if options.extra:
        in_use.add(as_path(options.extra).resolve())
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
        arguments = list(sys.argv[1:] if argv is None else argv)
        if arguments[:1] == ["lab"]:
            arguments = lab.with_values_attached(arguments)
        options, extra = parser.parse_known_args(arguments)
        if options.command == "lab":
            lab.run(options.dir, options.copy_only, extra)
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
