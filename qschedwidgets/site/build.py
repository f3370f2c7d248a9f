"""`qschedwidgets site`: every page, and the one copy of the scripts that they share."""

from __future__ import annotations

import multiprocessing
import os
import re
import shutil
import tempfile
import zipfile
from concurrent.futures import ProcessPoolExecutor
from importlib.resources import files
from pathlib import Path

from plotly.offline import get_plotlyjs

from ..base.errors import QSchedError, brief
from ..base.progress import Progress, silent
from ..ui.standalone import page_script
from .pages import ARCHIVE, RUNNING, in_reading_order, index_page, page_html, running_page
from .running import Lesson, run_lesson
from .text import code_css

_MARK = ".qschedwidgets-site"  # says that a folder's pages are ours to replace
_PAGE_FILES = ("page.css", "page.js")
_MOST_WORKERS = 4  # to limit the memory that a build takes


def _notebook_link(name: str, repository: str | None) -> str:
    if repository:
        path = f"lab/tree/tutorials/{name}.ipynb"
        return f"https://mybinder.org/v2/gh/{repository}/HEAD?urlpath={path}"
    return f"{RUNNING}.html"  # a browser would show a link to the file itself as raw JSON


def _run_all(notebooks: list[Path], repository: str | None, progress: Progress) -> list[Lesson]:
    links = [_notebook_link(file.stem, repository) for file in notebooks]
    workers = min(os.cpu_count() or 1, _MOST_WORKERS)
    lessons: list[Lesson] = []
    progress("Recording the lessons", 0, len(notebooks))
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        for lesson in pool.map(run_lesson, notebooks, links):
            lessons.append(lesson)
            progress("Recording the lessons", len(lessons), len(notebooks))
    return lessons


def _archive(course: Path, target: Path) -> None:
    """The notebooks and their files, without anybody's work."""
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(course.rglob("*")):
            name = file.relative_to(course)
            if not any(part.startswith((".", "__")) or part == "my_work" for part in name.parts):
                archive.write(file, Path("course", name))


def _write(course: Path, folder: Path, repository: str | None, progress: Progress) -> None:
    pages = _run_all(sorted(course.glob("*.ipynb")), repository, progress)
    lessons = in_reading_order(pages)
    if len(lessons) == len(pages):
        pages.append(index_page(lessons))
    if not repository:
        pages.append(running_page())
        _archive(course, folder / ARCHIVE)
    for page in pages:
        name = page.name if (course / f"{page.name}.ipynb").exists() else lessons[0].name
        html = page_html(page, lessons, _notebook_link(name, repository))
        (folder / f"{page.name}.html").write_text(html, encoding="utf-8")
    shared = {name: (files(__package__) / name).read_text("utf-8") for name in _PAGE_FILES}
    shared["page.css"] += code_css()
    shared |= {"widgets.js": page_script(), "plotly.js": get_plotlyjs()}
    (folder / "shared").mkdir()
    for name, text in shared.items():
        (folder / "shared" / name).write_text(text, encoding="utf-8")
    if (course / "pictures").is_dir():
        shutil.copytree(course / "pictures", folder / "pictures")
    (folder / _MARK).write_text("`qschedwidgets site` may replace its files here.\n")


def build_site(
    course: Path, folder: Path, repository: str | None = None, progress: Progress = silent
) -> Path:
    """Build the pages of a course's notebooks, and return the first.

    With a GitHub `repository`, pages link to their notebooks on Binder. Otherwise they link to a
    page that says how to run them, and offers them for download.
    """
    if repository is not None and not re.fullmatch(r"[\w.-]+/[\w.-]+", repository):
        raise QSchedError(f"--repository must be like OWNER/NAME; got {brief(repository)}.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        seen = [file for file in folder.iterdir() if not file.name.startswith(".")]
        if seen and not (folder / _MARK).exists():
            raise QSchedError(
                f"{folder} holds other files, which the pages might replace. Choose a new or "
                "empty folder."
            )
        with tempfile.TemporaryDirectory(prefix=".building-", dir=folder) as draft:
            _write(course, Path(draft), repository, progress)
            for part in sorted(Path(draft).rglob("*")):
                target = folder / part.relative_to(draft)
                target.mkdir(exist_ok=True) if part.is_dir() else part.replace(target)
    except OSError as error:
        raise QSchedError(
            f"Cannot write the pages to {folder}: {error.strerror}. Choose another folder."
        ) from error
    return folder / "index.html"
