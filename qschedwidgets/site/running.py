"""Running one of the course's notebooks, and keeping what each cell shows."""

from __future__ import annotations

import ast
import contextlib
import io
import json
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from markupsafe import Markup

from ..exercises.notebook import Exercises
from ..exercises.widgets.exercise import ExerciseView
from ..exercises.widgets.hand_in import HandIn
from ..ui.nodes import Node, column, figure
from ..ui.panel import Panel
from ..widgets.display import explorer_for
from .exercises import record_exercise
from .recording import record
from .text import code_html, markdown_html

_NOTEBOOK_ONLY = "notebook-only"  # a tag; such a cell is run, but the page leaves it out
_SPOILER = "spoiler"  # a tag; the page hides this cell's output until the reader has predicted it
_FOLD = Markup('<details class="{}"><summary>{}</summary>{}</details>')


@dataclass(frozen=True)
class Lesson:
    """A notebook as a page.

    Attributes:
        name: The notebook's file name, without its ending.
        title: Its first heading, or else its name.
        body: Its cells and their outputs.
        exercises: The keys of the exercises that can be answered on the page.
    """

    name: str
    title: str
    body: Markup
    exercises: tuple[str, ...]


class _PlainFigure(Panel):
    """A plain Plotly figure, drawn by the page's shared scripts."""

    def __init__(self, plain: go.Figure) -> None:
        self._spec = json.loads(plain.to_json())
        self._spec["layout"] = {"height": 450, **self._spec["layout"]}
        super().__init__()

    def _layout(self) -> Node:
        return column(figure("figure", self._spec))


def _run(source: str, name: str, names: dict[str, Any]) -> tuple[str, Any]:
    """What one of our own cells prints, and the value of its last line."""
    tree, printed = ast.parse(source, name), io.StringIO()
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    with contextlib.redirect_stdout(printed):
        exec(compile(tree, name, "exec"), names)
        value = None
        if isinstance(last, ast.Expr):
            value = eval(compile(ast.Expression(last.value), name, "eval"), names)
    return printed.getvalue(), value


def _widget(value: Any) -> Panel | None:
    if isinstance(value, go.Figure):
        return _PlainFigure(value)
    return value if isinstance(value, Panel) else explorer_for(value)


def _text_output(printed: str, value: Any) -> Markup:
    """What a cell printed, and then its value, as a table if it makes one."""
    is_ours = type(value).__module__.startswith("qschedwidgets.")
    table = value._repr_html_() if is_ours and hasattr(value, "_repr_html_") else ""
    if value is not None and not table:
        printed += repr(value)
    text = Markup('<pre class="output" tabindex="0">{}</pre>').format(printed.rstrip())
    return (text if printed else Markup()) + (
        Markup('<div class="table">{}</div>').format(Markup(table)) if table else ""
    )


def _cell(source: str, printed: str, value: Any, notebook: str, spoiler: bool) -> Iterator[Markup]:
    """Code that only makes a picture is folded away. Code that prints is part of the lesson."""
    if isinstance(value, Exercises | HandIn):  # they name a student and save files
        return
    if isinstance(value, ExerciseView):
        yield record_exercise(value, notebook).html(notebook)
        return
    if widget := _widget(value):
        output = _text_output(printed, None) + record(widget).html(notebook)
    else:
        output = _text_output(printed, value)
        yield code_html(source)
    yield _FOLD.format("spoiler", "I have predicted: show me", output) if spoiler else output
    if widget and not source.startswith("exercises."):
        yield _FOLD.format("source", "The code", code_html(source))


def run_lesson(file: Path, notebook: str) -> Lesson:
    """Run a notebook, and record its widgets. `notebook` is where readers are sent for Python.

    This changes the working folder while it runs, so give it a process of its own.
    """
    parts: list[Markup] = []
    names: dict[str, Any] = {}
    exercises = []
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        if (file.parent / "examples").is_dir():
            shutil.copytree(file.parent / "examples", "examples")
        for cell in json.loads(file.read_text(encoding="utf-8"))["cells"]:
            source = "".join(cell["source"])
            tags = cell["metadata"].get("tags", ())
            printed, value = "", None
            if cell["cell_type"] == "code":
                printed, value = _run(source, file.name, names)
            if _NOTEBOOK_ONLY in tags:
                continue
            if cell["cell_type"] != "code":
                parts.append(markdown_html(source))
                continue
            parts += _cell(source, printed, value, notebook, _SPOILER in tags)
            if isinstance(value, ExerciseView) and value.question.kind != "code":
                exercises.append(value.exercise.key)
    body = Markup("\n").join(parts)
    heading = str(body).partition("<h1>")[2].partition("</h1>")[0]
    return Lesson(file.stem, Markup(heading).striptags() or file.stem, body, tuple(exercises))
