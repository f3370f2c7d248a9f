"""A student's code, run cell by cell in IPython as a notebook would run it."""

import html
import json
import re
import sys

import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from qschedwidgets.ui.nodes import descendants
from tests.exercises.pages import text_of


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs cells, and returns the last one's value. `start` is a new kernel's first cell."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # IPython replaces it
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell.instance(config=config, ipython_dir=str(tmp_path))

    def run(*cells, start=None):
        if start:
            shell.reset()
            first = f"exercises = qs.Exercises({start}, 'a', edition=3, folder={str(tmp_path)!r})"
            cells = (f"import qschedwidgets as qs\n{first}", *cells)
        for cell in cells:
            result = shell.run_cell(cell, store_history=True)
            result.raise_error()
        return result.result

    yield run
    InteractiveShell.clear_instance()


def cell(key, arguments, *lines, name=None):
    body = "".join(f"    {line}\n" for line in lines)
    return f"def {name or key}({arguments}):\n{body}\nexercises.check({key!r}, {key})"


def listing(view, name):
    (node,) = (n for n in descendants(view._layout()) if n["name"] == name)
    return html.unescape(re.sub("</?pre[^>]*>", "", node["html"]))


@pytest.mark.parametrize(
    "lines",
    [
        ["i = 0", "while i < len(errors):", "    print('at', i)"],
        ["found = []", "while True:", "    found.append([0] * 1000)"],
        ["text = 'x'", "while text:", "    text += text"],
        ["x = 0", "for error in errors:", "    errors.append(error)"],
        [
            "x = 0",
            "while True:",
            "    try:",
            "        x = max(errors) + x",
            "    except:",
            "        pass",
        ],
    ],
)
def test_a_loop_that_does_not_end_is_stopped_and_can_be_stepped_through(lines, run, capsys):
    view = run(cell("score", "errors", *lines), start=2)
    assert f"<code>{html.escape(lines[1])}</code> was still going" in text_of(view)
    view.first_wrong()
    assert view.current.wrong
    assert view.current.line >= 3
    assert view.steps[0].line == 2
    assert "at 0" not in capsys.readouterr().out


def test_the_stepper_stops_where_nothing_changes_any_more(run):
    view = run(cell("score", "errors", "i = 0", "while i < 1:", "    j = i + 1"), start=2)
    view.first_wrong()
    assert (view.current.line, "no variable has changed" in view.current.text) == (3, True)


def test_the_scheduler_stops_a_part_that_does_not_end(run):
    own = run(
        "def greedy(edges):\n  while edges:\n    pass",
        "exercises.scheduler(greedy=greedy)",
        start=6,
    )
    assert "while edges:` was still going" in own.mistakes["greedy"]


@pytest.mark.parametrize("line", ["return score(errors)", "raise SystemExit", "return 10**10**4"])
def test_other_accidents_are_only_wrong_answers(line, run):
    assert "qs-bad" in text_of(run(cell("score", "errors", line), start=2))


def test_only_the_failing_cases_prints_are_shown(run, capsys):
    lines = "print('got', len(errors))", "return sum(errors)"
    view = run(cell("score", "errors", *lines), start=2)
    assert listing(view, "printed") == "got 2"
    assert "got 1" not in capsys.readouterr().out


def test_printing_the_result_is_no_attempt_and_is_explained(run):
    view = run(cell("score", "errors", "print(errors[0])"), start=2)
    assert "printing a value does not return it" in text_of(view)
    assert view._record.attempts == 0


def test_code_is_saved_before_it_is_run_and_comes_back(run, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(cell("score", "errors", "raise KeyboardInterrupt"), start=2)
    (file,) = tmp_path.glob("*lesson_2.json")
    assert "raise KeyboardInterrupt" in json.loads(file.read_text())["answers"]["score"]["draft"]
    view = run(cell("score", "errors", "return None"), start=2)
    assert "raise KeyboardInterrupt" in listing(view, "earlier")


def test_an_untouched_stub_does_not_repeat_its_task(run):
    page = text_of(run(cell("score", "errors", '"""The task."""', "return None"), start=2))
    assert "Not started yet" in page
    assert "For example" not in page
    assert "qs-bad" not in page


def test_a_misspelt_correction_is_noticed(run):
    wrong = cell("score", "errors", "return sum(errors)")
    assert "This cell defines" not in text_of(run(wrong, start=2))
    view = run(cell("score", "errors", "return 0.5", name="scroe"))
    assert "This cell defines <code>scroe</code>" in text_of(view)


FAST = "return bool({*a} & {*b}) or near(boundary(a, neighbours), boundary(b, neighbours), buffer, distance)"  # noqa: E501
NEAR = "def near(a, b, buffer, distance):\n    return any(distance[p][q] <= buffer for p, q in product(a, b))"  # noqa: E501
FAST_CELL = cell("fast_overlap", "a, b, buffer, distance, neighbours", FAST)


def test_a_function_that_fails_because_of_an_earlier_one_says_so(run):
    stub = cell("boundary", "layout, neighbours", "return None")
    view = run("from itertools import product", NEAR, stub, FAST_CELL, start=3)
    assert "calls your <code>boundary</code>, which is not right yet" in text_of(view)


def test_the_text_to_copy_in_runs_in_a_new_kernel(run):
    boundary = cell(
        "boundary",
        "layout, near",
        '"""The\n    task."""',
        "return [q for q in layout if {*near[q]} - {*layout}]",
    )
    lesson_3 = ["from itertools import product", NEAR, "exercises.check('overlap', near)", boundary]
    assert run(*lesson_3, FAST_CELL, start=3).solved
    weights = cell(
        "weights", "costs, edges", "raw = np.take(costs, edges).sum(1)", "return raw.max() - raw"
    )
    assert run("import numpy as np", weights, start=4).solved
    assert not run(cell("greedy", "edges", "return edges[0]"), start=5).solved
    text = listing(run("exercises.scheduler()", start=6), "kept")
    assert "greedy" not in text
    assert "task" not in text
    assert text.count("def boundary") == 1
    own = run(text)
    assert (own.mistakes, text_of(own).count("✓ yours")) == ({}, 4)
    assert "still to write edges, greedy and marginalise, in lessons 4, 5 and 6" in text_of(own)
