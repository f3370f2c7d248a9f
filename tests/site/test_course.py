"""The web edition of the real course, built by the command and checked in general terms."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

import qschedwidgets as qs
from qschedwidgets.cli import main
from tests.notebooks import COURSE
from tests.site.reader import PHONE, answer, broken_links, exercise_of

NAMES = sorted(file.stem for file in COURSE.glob("*.ipynb"))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert main(["site", str(folder)]) == 0
    return folder


def exercises_in(name):
    cells = nbformat.read(COURSE / f"{name}.ipynb", 4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    for key in re.findall(r'exercises\.(?:show|check)\("(\w+)"', code):
        lesson, edition = re.search(r"Exercises\((\d+).*edition=(\d+)", code).groups()
        yield qs.Exercises(int(lesson), edition=int(edition)).show(key)


def test_every_notebook_has_a_small_page_whose_links_resolve(site):
    assert max((site / f"{name}.html").stat().st_size for name in NAMES) < 1.5e6
    assert broken_links(site) == []


@pytest.mark.parametrize("name", NAMES)
def test_a_page_fits_a_phone_draws_its_widgets_and_judges_its_exercises(visit, name):
    page = visit(name, **PHONE)
    for spoiler in page.locator(".spoiler").all():
        expect(spoiler.locator("> :not(summary)").first).to_be_hidden()
        spoiler.locator("> summary").click()
    expect(page.locator(".qs[data-widget]")).to_have_count(page.locator("[data-notebook]").count())
    expect(page.locator(".qs-coming, .qs-sketch > *, .qs-error:not([hidden])")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    prose = "".join(
        page.locator("main > :not([data-notebook]) :is(p, td), main > p").all_inner_texts()
    )
    assert not re.search(r"\\[a-z]+|\$\D", prose)  # maths that was not set
    for view in exercises_in(name):
        widget, question = exercise_of(page, view), view.question
        if question.kind == "code":
            widget.shows("belongs to the notebook")
        else:
            answer(widget, question.kind, question.solution)
            widget.shows("✓ Right")
