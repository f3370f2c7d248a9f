"""`qschedwidgets site`: every page, and the one copy of the scripts that they share."""

from __future__ import annotations

import multiprocessing
import os
import re
import shutil
import tempfile
from concurrent.futures import ProcessPoolExecutor
from importlib.resources import files
from pathlib import Path

from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ..base.errors import QSchedError, brief
from ..base.progress import Progress, silent
from ..ui.standalone import page_script
from .running import lesson_html
from .text import code_css

_MARK = ".qschedwidgets-site"  # says that a folder's pages are ours to replace
_MOST_WORKERS = 4  # to limit the memory that a build takes

_PAGE = Markup("""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><link rel="stylesheet" href="shared/page.css"></head>
<body><script>
if (matchMedia("(prefers-color-scheme: dark)").matches) document.body.classList.add("dark");
</script>
<nav><a href="index.html">Many circuits, one quantum chip</a>
<a href="{notebook}">Open the notebook</a></nav>
<noscript><p>The pictures on this page need JavaScript.</p></noscript>
<main>
{body}
</main>
<footer>Every picture here was recorded from the real scheduler. To change the code, or to have
your answers kept and marked, use <a href="{notebook}">the notebook</a>.{how}</footer>
<script src="shared/widgets.js"></script>
<script>
// plotly.js holds the page up while it starts, so it waits until every widget is on screen.
(function whenShown() {{
  if (document.querySelector("[data-notebook]:not(:has([data-widget]))")) setTimeout(whenShown, 50);
  else setTimeout(() => {{
    const script = Object.assign(document.createElement("script"), {{ src: "shared/plotly.js" }});
    document.body.append(script);
  }}, 300);
}})();
</script>
</body></html>
""")
_LOCALLY = Markup(
    " With the package installed, <code>qschedwidgets lab</code> opens the whole course."
)


def _notebook_link(name: str, repository: str | None) -> str:
    if repository:
        return f"https://mybinder.org/v2/gh/{repository}/HEAD?urlpath=lab/tree/tutorials/{name}"
    return f"notebooks/{name}"


def _write(course: Path, folder: Path, repository: str | None, progress: Progress) -> None:
    notebooks = sorted(course.glob("*.ipynb"))
    links = [_notebook_link(file.name, repository) for file in notebooks]
    workers = min(os.cpu_count() or 1, _MOST_WORKERS)
    progress("Recording the lessons", 0, len(notebooks))
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        for done, body in enumerate(pool.map(lesson_html, notebooks, links)):
            title = Markup(str(body).partition("</h1>")[0]).striptags()
            page = _PAGE.format(
                title=title, body=body, notebook=links[done], how="" if repository else _LOCALLY
            )
            (folder / f"{notebooks[done].stem}.html").write_text(page, encoding="utf-8")
            progress("Recording the lessons", done + 1, len(notebooks))
    css = (files(__package__) / "page.css").read_text(encoding="utf-8") + code_css()
    (folder / "shared").mkdir()
    shared = {"page.css": css, "widgets.js": page_script(), "plotly.js": get_plotlyjs()}
    for name, text in shared.items():
        (folder / "shared" / name).write_text(text, encoding="utf-8")
    shutil.copytree(course / "pictures", folder / "pictures")
    if not repository:
        own = shutil.ignore_patterns(".*", "my_work", "__*")
        shutil.copytree(course, folder / "notebooks", ignore=own)
    (folder / _MARK).write_text("`qschedwidgets site` may replace its files here.\n")


def build_site(
    course: Path, folder: Path, repository: str | None = None, progress: Progress = silent
) -> Path:
    """Build the pages of a course's notebooks, and return the first.

    With a GitHub `repository`, pages link to their notebooks on Binder, and otherwise to copies.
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
