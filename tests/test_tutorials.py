import json
import re
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from qschedwidgets.exercises.catalogue import of_lesson
from qschedwidgets.exercises.grading.marking import mark_folder
from tests.lessons.prose import Prose
from tests.notebooks import COURSE, LESSONS, NOTEBOOKS, execute, read, with_solutions

ROOT = COURSE.parent


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebooks_are_clean_and_their_links_lead_somewhere(name):
    notebook = read(name)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        assert not cell.get("outputs")
        for link in re.findall(r"\]\(([^)]+)\)", cell.source * (cell.cell_type == "markdown")):
            assert (COURSE / link).is_file(), link


def test_the_lessons_the_index_and_the_teachers_guide_agree():
    index = read("index.ipynb").cells[0].source
    guide = (ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    for name in LESSONS:
        cells = read(name).cells
        title, minutes = re.match(r"# (.*?)\n.*About (\d+) minutes", cells[0].source, re.S).groups()
        assert int(minutes) <= 25
        assert re.search(rf"\[{re.escape(title)}\]\({name}\) .* {minutes} \|", index)
        assert f"| {title} | {minutes} |" in guide
        assert "%pip install" in cells[1].source


def printed(cell):
    return "".join(out.text for out in cell.outputs if out.get("name") == "stdout")


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_unsolved_says_what_is_true_and_runs_solved(name, tmp_path):
    notebook = read(name)
    solved = list(with_solutions(notebook.cells))
    assert len(solved) == len(of_lesson(int(name[:2])))

    def then(notebook):
        code = [cell for cell in notebook.cells if cell.cell_type == "code"]
        ran = [(cell.source, cell.execution_count, printed(cell)) for cell in code]
        return [
            new_code_cell("assert not any(exercises.solved.values())"),
            new_code_cell(
                f"import sys\nsys.path.insert(0, {str(ROOT)!r})\n"
                f"from tests.lessons.prose import check\ncheck({name!r}, {ran!r}, globals())"
            ),
            *solved,
            new_code_cell("assert all(exercises.solved.values()), exercises.solved"),
            *(
                new_code_cell(f"own = {cell.source}\nassert own.plan and not own.mistakes")
                for cell in code
                if cell.source.startswith("exercises.scheduler(")
            ),
        ]

    cells = execute(notebook, tmp_path, then).cells
    outputs = [out for cell in cells for out in cell.get("outputs", ())]
    assert [out.text for out in outputs if out.get("name") == "stderr"] == []
    assert any("application/vnd.jupyter.widget-view+json" in out.get("data", ()) for out in outputs)
    (row,) = mark_folder(tmp_path / "my_work")
    assert row["unaided"] == row["of"] == len(solved)


def test_a_claim_that_is_false_stale_or_missing_is_caught():
    answer = "<details><summary>Check your prediction</summary>{}</details>".format
    lesson = Prose(f"In lesson 2, it takes 3 batches. {answer('Two fit.')} {answer('Fewer.')}")
    lesson.says("it takes 4 batches")
    lesson.says("Two fit", False)
    faults = lesson.faults + lesson.unchecked()
    for fault, words in zip(faults, ["should say", "not true", "3 batches", "Fewer"], strict=True):
        assert words in fault


def test_the_lessons_that_users_have_copied_still_run(tmp_path):
    released = json.loads((Path(__file__).parent / "data" / "lessons_v1.json").read_text())
    cells = []
    for name, sources in released.items():
        own = [new_code_cell(source) for source in sources]
        cells += [new_code_cell("%reset -f"), *own, *with_solutions(own)]
        if name[0].isdigit():
            cells.append(new_code_cell("assert all(exercises.solved.values())"))
    execute(new_notebook(cells=cells), tmp_path)
    assert sum(row["solved"] for row in mark_folder(tmp_path / "my_work")) == 31
