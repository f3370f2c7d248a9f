import json
import re
from pathlib import Path

import nbformat
import pytest

from qschedwidgets.exercises.catalogue import of_lesson
from qschedwidgets.exercises.marking import mark_folder
from tests.notebooks import COURSE, LESSONS, NOTEBOOKS, execute, read, with_solutions


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebooks_are_clean_and_their_links_lead_somewhere(name):
    notebook = read(name)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        assert not cell.get("outputs")
        for link in re.findall(r"\]\(([^)]+)\)", cell.source * (cell.cell_type == "markdown")):
            assert (COURSE / link).is_file(), link


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_unsolved_and_then_solved(name, tmp_path):
    notebook = read(name)
    solved = list(with_solutions(notebook.cells))
    assert len(solved) == len(of_lesson(int(name[:2]), 1))
    notebook.cells += [
        nbformat.v4.new_code_cell("assert not any(exercises.solved.values())"),
        *solved,
        nbformat.v4.new_code_cell("assert all(exercises.solved.values()), exercises.solved"),
    ]
    outputs = [out for cell in execute(notebook, tmp_path).cells for out in cell.get("outputs", ())]
    assert [out.text for out in outputs if out.get("name") == "stderr"] == []
    assert any("application/vnd.jupyter.widget-view+json" in out.get("data", ()) for out in outputs)


def test_the_lessons_that_users_have_copied_still_run(tmp_path):
    released = json.loads((Path(__file__).parent / "data" / "lessons_v1.json").read_text())
    cells = []
    for name, sources in released.items():
        own = [nbformat.v4.new_code_cell(source) for source in sources]
        cells += [nbformat.v4.new_code_cell("%reset -f"), *own, *with_solutions(own)]
        if name[0].isdigit():
            cells.append(nbformat.v4.new_code_cell("assert all(exercises.solved.values())"))
    execute(nbformat.v4.new_notebook(cells=cells), tmp_path)
    assert sum(row["solved"] for row in mark_folder(tmp_path / "my_work")) == 31
