"""The web edition of a small course, driven from files with the network off."""

import zipfile

import nbformat
import pytest
from playwright.sync_api import expect

import qschedwidgets as qs
from qschedwidgets.cli import main
from qschedwidgets.site.build import build_site
from tests.browser.player import Finger, Player
from tests.site.reader import PHONE, answer, broken_links, exercise_of, pick, widget_of

START = "import qschedwidgets as qs\n"
CIRCUITS = "[qs.benchmark_circuit('real_amplitudes', n) for n in (3, 4)]"
PROSE = r"""# Prose

SENTENCE

$$\sum_{i} \sqrt{p_i q_i} \le 1$$ and *then* $a <
b$, which costs \$5 or \$6.

| Bars | COLUMNS
|---|RULES
| $|x|$ | COLUMNS

<details><summary>Check your working</summary>

It is **this**: $x_1^2$.

</details>

![A dot](pictures/dot.svg) [Onwards](02_exercises.ipynb)
"""
PROSE = PROSE.replace("SENTENCE", "A long sentence. " * 40).replace("RULES", "---|" * 9)
PROSE = PROSE.replace("COLUMNS", " a_wide_column |" * 9)
EXERCISES = {"time_saved": 1, "make_room": 1, "best_layout": 2, "click_neighbours": 4}
NOTEBOOKS = {
    "00_tour": [
        "# The tour",
        START + "qs.PackingGame()",
        "qs.BoundaryExplorer(qubits=[12, 13], only=['device', 'chip', 'step'])",
        f"qs.LayoutExplorer({CIRCUITS}, only=['ranking'])",
        "qs.OverlapExplorer(only=['buffer', 'step'])",
    ],
    "01_prose": [PROSE],
    "02_exercises": [
        "# Exercises",
        START + "exercises = qs.Exercises(2)\nexercises",
        *(f"qs.Exercises({lesson}).show({key!r})" for key, lesson in EXERCISES.items()),
        "def score(errors):\n    return None\nexercises.check('score', score)",
        "exercises.hand_in()",
    ],
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    course = tmp_path_factory.mktemp("course")
    for name, (text, *code) in NOTEBOOKS.items():
        cells = [nbformat.v4.new_markdown_cell(text), *map(nbformat.v4.new_code_cell, code)]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), course / f"{name}.ipynb")
    for name in ("pictures/dot.svg", "my_work/private.json"):
        (course / name).parent.mkdir()
        (course / name).write_text('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')
    return build_site(course, tmp_path_factory.mktemp("site")).parent


def view_of(key):
    return qs.Exercises(EXERCISES[key]).show(key)


def assert_same_reply(widget, view):
    """The page says what the notebook's widget says."""
    html = next(node["html"] for node in view._feedback() if node)
    words = widget.page.evaluate(
        "html => new DOMParser().parseFromString(html, 'text/html').body.textContent", html
    )
    expect(widget.root.locator("[data-part=reply] [data-name=say]")).to_have_text(words)


def test_the_front_page_leads_with_the_tour_and_every_link_resolves(site, visit):
    assert broken_links(site) == []
    page = visit("index")
    page.locator("main a").first.click()
    expect(page.locator("h1")).to_have_text("The tour")
    page.get_by_role("link", name="Prose →").click()
    page.get_by_role("link", name="Onwards").click()
    expect(page.locator("h1")).to_have_text("Exercises")


def test_open_the_notebook_says_how_to_run_it_and_offers_a_download(site, visit):
    page = visit("01_prose")
    page.get_by_role("link", name="Open the notebook").click()
    expect(page.locator("main")).to_contain_text("qschedwidgets lab")
    link = page.get_by_role("link", name="download all the notebooks").get_attribute("href")
    names = zipfile.ZipFile(site / link).namelist()
    assert "course/01_prose.ipynb" in names
    assert not any("my_work" in name for name in names)


def test_prose_has_short_lines_and_maths_and_a_wide_table_fits_a_phone(visit):
    page = visit("01_prose")
    assert page.locator("main > p").first.bounding_box()["width"] <= 700
    expect(page.locator("math[display=block] msqrt")).to_be_visible()
    expect(page.locator("main > p em")).to_have_text("then")
    expect(page.locator("main")).to_contain_text("which costs $5 or $6")
    expect(page.locator("td")).to_have_count(10)
    expect(page.locator("math")).to_have_count(4)
    page.get_by_text("Check your working").click()
    expect(page.locator("details strong")).to_be_visible()
    assert visit("01_prose", **PHONE).evaluate("document.documentElement.scrollWidth") <= 390


def test_levels_play_by_finger_and_their_stars_are_kept(visit):
    page = visit("00_tour", **PHONE)
    game = widget_of(page, "PackingGame")
    player = Player(game, Finger(page))
    game.root.locator(".qs-tray").evaluate("e => e.scrollIntoView()")
    player.drag(0, player.ask("play.type.layouts[0]"))
    game.shows("★★★", ".qs-stars")
    expect(game.root.get_by_role("button", name="Run with noise")).to_have_count(0)
    game.press("Level 8: A large chip")
    game.until(lambda: game.marks("chip", "qubits") == 156)
    game.press("Level 1: The quiet spot")
    game.shows("★★★", ".qs-finish:visible")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.reload()
    widget_of(page, "PackingGame").shows("★★★", ".qs-levels button >> nth=0")


def test_only_what_was_recorded_is_offered_and_clicks_can_be_undone(visit):
    boundary = widget_of(visit("00_tour"), "BoundaryExplorer")
    expect(boundary.root.locator("select")).to_have_count(0)
    boundary.shows("kolkata")
    live = "f => f.marks().filter(m => m.trace == 'qubits').flatMap(m => m.data ?? [])"
    assert boundary.plot("chip").evaluate(live) == [10, 12, 13, 14, 15]
    for expected in ([12, 13, 14], [12, 13], [12, 13, 14]):
        boundary.click("chip", "qubits", 14)
        boundary.until(lambda expected=expected: boundary.placed() == expected)
    boundary.press("Start again")
    assert boundary.placed() == [12, 13]
    boundary.step("last")
    boundary.shows("The boundary is")


def test_a_slider_and_the_cut_off_stop_at_what_was_recorded(visit):
    overlap = widget_of(page := visit("00_tour"), "OverlapExplorer")
    overlap.step("last")  # and it stays at the end
    for buffer in (4, 0):
        overlap.slide("buffer", buffer)
        overlap.shows(qs.OverlapExplorer(buffer=buffer, step=-1).current.text, ".qs-sentence")
    layouts = widget_of(page, "LayoutExplorer")
    kept = layouts.marks("ranking", "good enough")
    layouts.root.locator(".qs-handle").hover()
    page.mouse.down()
    page.mouse.move(*layouts.point("ranking", "cut off", -1))
    layouts.until(lambda: layouts.marks("ranking", "good enough") > kept)


def test_a_tapped_qubits_tooltip_leaves_the_chip_in_sight(visit):
    page = visit("00_tour", **PHONE)
    boundary = widget_of(page, "BoundaryExplorer")
    page.touchscreen.tap(*boundary.point("chip", "qubits", 4))
    tip = boundary.root.locator(".qs-tip:visible").bounding_box()
    chip = boundary.figure("chip").locator(".qs-surface").bounding_box()
    assert tip["y"] >= chip["y"] + chip["height"] - 1 or tip["y"] + tip["height"] <= chip["y"] + 1


def test_numbers_and_choices_get_the_notebooks_replies(visit):
    page, number, choice = visit("02_exercises"), view_of("time_saved"), view_of("best_layout")
    right, slip = number.question.solution, number.question.known_wrong[0]
    for typed in ("a lot", "", "1,234", "0,5", "\N{MINUS SIGN}3", slip, f"{right}.0"):
        answer(widget := exercise_of(page, number), "number", typed)
        number._do_number(str(typed))
        assert_same_reply(widget, number)
    assert number.solved
    for option in choice.question.options:
        answer(widget := exercise_of(page, choice), "choice", option)
        choice.submit(option)
        assert_same_reply(widget, choice)
    widget.root.get_by_role("button", name="Hint").click()
    widget.shows("Hint 1:")
    assert_same_reply(widget, choice)


def test_clicks_get_the_notebooks_replies_and_any_right_answer_is_kept(visit):
    page, view = visit("02_exercises"), view_of("make_room")
    widget, picked = exercise_of(page, view), set()
    rows = ({q, *near[:2]} for q, near in enumerate(qs.load_device("kolkata").neighbours))
    others = (row for row in rows if row != set(view.question.solution))
    right = next(row for row in others if view.question.judge(sorted(row)) is None)
    for picks in (set(), {0, 9, 26}, {0, 1, 2, 3, 9, 11, 20, 26}, right):
        answer(widget, "qubits", picked ^ picks)
        view.submit(sorted(picked := picks))
        assert_same_reply(widget, view)
        assert widget.rings("question", "picked") == len(picks)
    expect(page.locator("footer .progress")).to_have_text("1 of 4 solved")
    page.reload()
    widget = exercise_of(page, view)
    widget.shows("✓ Right")
    pick(widget, min(right))
    widget.shows("You solved this earlier")


def test_a_picked_vertex_is_shown_on_the_chip_beside_it(visit):
    view = view_of("click_neighbours")
    widget = exercise_of(visit("02_exercises"), view)
    before = widget.marks("beside", "placed")
    answer(widget, "vertices", view.question.solution)
    widget.shows("✓ Right")
    assert widget.marks("beside", "placed") > before


def test_a_coding_exercise_says_first_that_it_belongs_to_the_notebook(visit):
    page = visit("02_exercises")
    widget = exercise_of(page, qs.Exercises(2).show("score"))
    assert widget.root.inner_text().startswith("This is a coding exercise, so it belongs to the")
    expect(page.locator(".qs")).to_have_count(len(EXERCISES) + 1)  # none for a name or a download
    widget.press("Show the solution")
    widget.shows("def score(errors):")
    widget.root.get_by_role("link", name="Open the notebook").click()
    expect(page.locator("h1")).to_have_text("Run the notebooks")


def test_a_folder_of_other_files_and_a_bad_repository_are_refused(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["site", str(tmp_path)]) == 2
    assert main(["site", str(tmp_path / "new"), "--repository", "not a name"]) == 2
    said = capsys.readouterr().err
    assert ("holds other files" in said, "OWNER/NAME" in said) == (True, True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
