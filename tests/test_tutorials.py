import ast
import doctest
import inspect
import json
import re

import pytest
from nbformat.v4 import new_code_cell, new_notebook

from qschedwidgets.exercises import solutions
from qschedwidgets.exercises.catalogue import of_lesson
from qschedwidgets.exercises.grading.marking import mark_folder
from scripts.course_map import course_map
from tests.lessons import example
from tests.lessons.prose import Prose, prose
from tests.notebooks import COURSE, LESSONS, NOTEBOOKS, TOUR, execute, read, with_solutions

ROOT = COURSE.parent


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_notebooks_are_clean_and_their_links_lead_somewhere(name):
    notebook = read(name)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        assert not cell.get("outputs")
        for link in re.findall(r"\]\(([^)]+)\)", cell.source * (cell.cell_type == "markdown")):
            assert (COURSE / link).is_file(), link


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_the_index_and_the_teachers_pages_agree(name):
    index = read("index.ipynb").cells[0].source
    guide, notes = (
        (ROOT / "docs" / page).read_text(encoding="utf-8")
        for page in ("teaching.md", "lesson_notes.md")
    )
    cells = read(name).cells
    title, minutes = re.match(r"# (.*?)\n.*About (\d+) minutes", cells[0].source, re.S).groups()
    assert int(minutes) <= 40
    assert re.search(rf"\[{re.escape(title)}\]\({name}\) .* {minutes} \|", index)
    assert f"| {title} | {minutes} |" in guide
    own_notes = notes.split(f"\n## {title}\n")[1].split("\n## ")[0]
    assert all(part in own_notes for part in ("Objectives", "Misconceptions", "Ask the room"))
    assert "%pip install" in cells[1].source
    assert "\n## Recap\n" in prose(name)


@pytest.mark.parametrize("name", [TOUR, *LESSONS])
def test_a_lessons_map_marks_that_lesson(name):
    picture = f"pictures/map_{name[:2]}.svg"
    assert picture in read(name).cells[0].source
    assert (COURSE / picture).read_text() == course_map(int(name[:2]))


def test_the_map_counts_the_examples_candidates_and_edges():
    assert f"{len(example.LAYOUTS)} candidates" in course_map(0)
    assert f"{len(example.cliques(example.LAYOUTS, 2))} edges" in course_map(0)


def test_the_glossary_names_a_lesson_that_uses_each_word():
    glossary = prose("index.ipynb").split("## Glossary")[1]
    rows = re.findall(r"^\| (.+?) \| .+ \| ([\d, ]+) \|$", glossary, re.M)
    assert len(rows) > 30
    for word, numbers in rows:
        for number in numbers.split(", "):
            assert word.lower() in prose(LESSONS[int(number) - 1]).lower(), (word, number)


def test_the_workbench_notebook_opens_on_the_example_and_its_stages_agree():
    (cell,) = (cell for cell in read("workbench.ipynb").cells if cell.cell_type == "code")
    names = {}
    exec(cell.source, names)
    bench = names["bench"]
    clique = bench.stages["clique"]
    assert example.drawn(clique) == list(example.LAYOUTS)
    assert clique.graph.labels(clique.greedy) == example.labels(bench.plan)[0] == ["0d", "1a"]


def printed(cell):
    return "".join(out.text for out in cell.outputs if out.get("name") == "stdout")


def checking_the_prose(name, notebook):
    """A cell that holds the words of a notebook to what its cells have just done."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    ran = [(cell.source, cell.execution_count, printed(cell)) for cell in code]
    return new_code_cell(
        f"import sys\nsys.path.insert(0, {str(ROOT)!r})\n"
        f"from tests.lessons.prose import check\ncheck({name!r}, {ran!r}, globals())"
    )


def assert_shows_widgets_and_no_warning(notebook):
    outputs = [out for cell in notebook.cells for out in cell.get("outputs", ())]
    assert [out.text for out in outputs if out.get("name") == "stderr"] == []
    assert any("application/vnd.jupyter.widget-view+json" in out.get("data", ()) for out in outputs)


def test_the_tour_runs_and_says_what_is_true(tmp_path):
    notebook = execute(read(TOUR), tmp_path, lambda ran: [checking_the_prose(TOUR, ran)])
    assert_shows_widgets_and_no_warning(notebook)
    assert not any("exercises" in c.source for c in read(TOUR).cells if c.cell_type == "code")


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_runs_unsolved_says_what_is_true_and_runs_solved(name, tmp_path):
    notebook = read(name)
    solved = list(with_solutions(notebook.cells))
    assert len(solved) == len(of_lesson(int(name[:2])))

    def then(notebook):
        return [
            new_code_cell("assert not any(exercises.solved.values())"),
            checking_the_prose(name, notebook),
            *solved,
            new_code_cell("assert all(exercises.solved.values()), exercises.solved"),
        ]

    assert_shows_widgets_and_no_warning(execute(notebook, tmp_path, then))
    (row,) = mark_folder(tmp_path / "my_work")
    assert row["unaided"] == row["of"] == len(solved)


@pytest.mark.parametrize("name", LESSONS)
def test_the_example_in_each_stub_is_what_the_solution_gives(name):
    for cell in read(name).cells:
        if found := re.search(r'exercises\.check\("(\w+)"', cell.source):
            key = found[1]
            (stub,) = (n for n in ast.parse(cell.source).body if getattr(n, "name", "") == key)
            solution = getattr(solutions, key)
            assert [each.arg for each in stub.args.args] == [
                *inspect.signature(solution).parameters
            ]
            task = ast.get_docstring(stub)
            test = doctest.DocTestParser().get_doctest(task, {key: solution}, key, name, 0)
            outcome = doctest.DocTestRunner(verbose=False).run(test)
            assert outcome.attempted
            assert not outcome.failed


def test_a_claim_that_is_false_stale_or_missing_is_caught():
    answer = "<details><summary>Check your prediction</summary>{}</details>".format
    lesson = Prose(f"In lesson 2, it takes 3 batches. {answer('Two fit.')} {answer('Fewer.')}")
    lesson.says("it takes 4 batches")
    lesson.says("Two fit", False)
    faults = lesson.faults + lesson.unchecked()
    for fault, words in zip(faults, ["should say", "not true", "3 batches", "Fewer"], strict=True):
        assert words in fault


@pytest.mark.parametrize(("edition", "exercises"), [(1, 31), (2, 35)])
def test_the_lessons_that_users_have_copied_still_run(edition, exercises, tmp_path):
    released = json.loads((ROOT / "tests" / "data" / f"lessons_v{edition}.json").read_text())
    cells = []
    for name, sources in released.items():
        own = [new_code_cell(source) for source in sources]
        cells += [new_code_cell("%reset -f"), *own, *with_solutions(own)]
        if name[0].isdigit():
            cells.append(new_code_cell("assert all(exercises.solved.values())"))
    execute(new_notebook(cells=cells), tmp_path)
    assert sum(row["solved"] for row in mark_folder(tmp_path / "my_work")) == exercises
