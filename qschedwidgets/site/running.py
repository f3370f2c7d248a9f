"""Running one of the course's notebooks, and keeping what each cell shows."""

from __future__ import annotations

import ast
import contextlib
import io
import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from markupsafe import Markup

from ..execution.results import Results
from ..exercises.widgets.exercise import ExerciseView
from ..scheduling.plan import Plan
from ..ui.nodes import Node, column, figure
from ..ui.panel import Panel
from ..widgets import PlanExplorer, ResultsExplorer
from .exploring import record
from .text import code_html, markdown_html

_NOTEBOOK_ONLY = "notebook-only"  # a tag; such a cell is run, but the page leaves it out
_SPOILER = "spoiler"  # a tag; the page hides this cell's output until the reader has predicted it
_FOLD = Markup('<details class="{}"><summary>{}</summary>{}</details>')


class _Still(Panel):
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
    if isinstance(value, Plan):
        return PlanExplorer.from_plan(value)
    if isinstance(value, Results):
        return ResultsExplorer.from_results(value)
    if isinstance(value, go.Figure):
        return _Still(value)
    return value if isinstance(value, Panel) else None


def _cell(source: str, printed: str, value: Any, notebook: str, spoiler: bool) -> Iterator[Markup]:
    """Code that only makes a picture is folded away. Code that prints is part of the lesson."""
    widget = _widget(value)
    printed += "" if widget or value is None else repr(value)
    output = record(widget).html(notebook) if widget else Markup()
    if printed:
        output += Markup('<pre class="output" tabindex="0">{}</pre>').format(printed.rstrip())
    if not widget:
        yield code_html(source)
    yield _FOLD.format("spoiler", "I have predicted: show me", output) if spoiler else output
    if widget and not isinstance(widget, ExerciseView) and not source.startswith("exercises."):
        yield _FOLD.format("source", "The code", code_html(source))


def lesson_html(file: Path, notebook: str) -> Markup:
    """A notebook's cells and outputs. `notebook` is where readers are sent for Python.

    This changes the working folder while it runs, so give it a process of its own.
    """
    parts: list[Markup] = []
    names: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(file.parent / "examples", "examples")
        for cell in json.loads(file.read_text(encoding="utf-8"))["cells"]:
            source = "".join(cell["source"])
            tags = cell["metadata"].get("tags", ())
            shown = _NOTEBOOK_ONLY not in tags
            if cell["cell_type"] == "code":
                printed, value = _run(source, file.name, names)
                parts += _cell(source, printed, value, notebook, _SPOILER in tags) if shown else ()
            elif shown:
                parts.append(markdown_html(source))
    return Markup("\n").join(parts)
