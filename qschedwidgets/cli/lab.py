"""`qschedwidgets lab`: copying the course to a working folder, and opening it in JupyterLab."""

from __future__ import annotations

import os
import re
import shlex
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..base.errors import QSchedError
from ..base.files import as_path

_OFFLINE = (
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
)
_OUR_OPTIONS = ("--copy-only", "--help", "-h")


def course() -> Path:
    """The folder of the lessons that come with the package."""
    package = Path(__file__).parents[1]
    return next(p for p in (package / "tutorials", package.parent / "tutorials") if p.is_dir())


def copy_tutorials(folder: Path) -> int:
    """Copy the files that are not there yet. Returns how many."""
    home, copied = course(), 0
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


def _editions(folder: Path) -> set[int]:
    """The editions of the lessons in a folder. A lesson that names none is of the first."""
    found = set()
    for notebook in folder.glob("[0-9]*.ipynb"):
        with suppress(OSError):
            text = notebook.read_text(encoding="utf-8", errors="replace")
            if call := re.search(r"\bExercises\(", text):
                edition = re.search(r"\bedition *= *(\d{1,3})", text[call.end() :][:500])
                found.add(int(edition[1]) if edition else 1)
    return found


def _home_for(folder: Path) -> Path:
    """The folder itself, or one beside it if it holds another edition of the course."""
    edition = max(_editions(course()))
    while (found := _editions(folder)) and edition not in found:
        folder = folder.parent / f"{folder.name}-edition-{edition}"
    return folder


def with_values_attached(arguments: Sequence[str]) -> list[str]:
    """Write JupyterLab's `--port 8947` as `--port=8947`, so that it is not taken for the folder."""
    attached: list[str] = []
    for argument in arguments:
        if attached and not argument.startswith("-") and _takes_value(attached[-1]):
            attached[-1] += f"={argument}"
        else:
            attached.append(argument)
    return attached


def _takes_value(option: str) -> bool:
    is_ours = any(ours.startswith(option) for ours in _OUR_OPTIONS)
    if not option.startswith("-") or "=" in option or is_ours:
        return False
    from jupyterlab.labapp import LabApp

    flags = (name for key in LabApp.flags for name in ([key] if isinstance(key, str) else key))
    return option.lstrip("-") not in flags


def run(folder: str, copy_only: bool, for_jupyterlab: Sequence[str]) -> None:
    """Copy what is missing, and start JupyterLab on the index."""
    asked = as_path(folder).resolve()
    home = _home_for(asked)
    print(f"Copied {copy_tutorials(home)} files to {home}. Those already there were kept.")
    if home != asked:
        print(
            f"{asked} holds another edition of the course, so it was left as it is, with its work. "
            f"The new course is in {home}.\n"
            f"To go on with the other edition, run: jupyter lab {shlex.quote(str(asked))}",
            flush=True,
        )
    if not copy_only:
        from jupyterlab.labapp import main as jupyterlab

        os.chdir(home)
        jupyterlab([*_OFFLINE, "--LabApp.default_url=/lab/tree/index.ipynb", *for_jupyterlab])
