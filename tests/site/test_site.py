"""The web edition, built by the command and driven from files with the network off."""

import re

import pytest
from playwright.sync_api import expect

from qschedwidgets.cli import main
from tests.browser.conftest import browser  # noqa: F401 - a fixture
from tests.browser.lab import Widget
from tests.browser.player import Finger, Player
from tests.notebooks import LESSONS, NOTEBOOKS, read

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert main(["site", str(folder)]) == 0
    return folder


@pytest.fixture
def visit(browser, site):  # noqa: F811
    problems, contexts = [], []

    def opened(name, **screen):
        contexts.append(browser.new_context(offline=True, **screen))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.on("requestfailed", lambda request: problems.append(request.url))
        page.goto(next(site.glob(f"{name[:2]}*.html")).as_uri())
        return page

    yield opened
    for context in contexts:
        context.close()
    assert problems == []


def widget_of(page, kind, position=0):
    return Widget(page.locator(f".qs[data-widget={kind}]").nth(position))


def test_pages_are_small_share_their_scripts_and_link_only_to_what_is_there(site):
    pages = sorted(site.glob("*.html"))
    assert [page.stem for page in pages] == [name.removesuffix(".ipynb") for name in NOTEBOOKS]
    for page in pages:
        assert page.stat().st_size < 1e6
        text = page.read_text(encoding="utf-8")
        for link in re.findall(r' (?:href|src|data-notebook)="(?!data:)([^"]+)"', text):
            assert (site / link).is_file(), link


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_draws_every_widget_and_fits_a_phone(visit, name):
    page = visit(name, **PHONE)
    for spoiler in page.locator(".spoiler").all():
        expect(spoiler.locator("> :not(summary)").first).to_be_hidden()
        spoiler.locator("> summary").click()
    widgets = page.locator("main [data-notebook]")
    exercises = [cell for cell in read(name).cells if re.search(r"\.(show|check)\(", cell.source)]
    assert widgets.count() > len(exercises)
    expect(page.locator(".qs[data-widget]")).to_have_count(widgets.count())
    expect(page.locator(".qs-coming, .qs-sketch > *, .qs-error:not([hidden])")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert "$" not in "".join(page.locator("main > p, main > details > p").all_text_contents())


def test_levels_play_by_finger_and_their_stars_are_kept(visit):
    page = visit("01", **PHONE)
    game = widget_of(page, "KeptGame")
    player = Player(game, Finger(page))
    game.root.locator(".qs-tray").evaluate("e => e.scrollIntoView()")
    player.drag(0, player.ask("play.type.layouts[0]"))
    game.shows("★★★", ".qs-stars")
    game.press("Run with noise")
    game.shows("That needs Python", ".qs-notice")
    assert game.root.locator(".qs-notice a").get_attribute("href").endswith(LESSONS[0])
    page.reload()
    game = widget_of(page, "KeptGame")
    game.shows("★★★", ".qs-levels button >> nth=0")
    game.press("Level 8: A large chip")
    game.until(lambda: game.marks("chip", "qubits") == 156)


def test_a_control_offers_what_was_recorded_and_steppers_step(visit):
    page = visit("03")
    overlap = widget_of(page, "OverlapExplorer", 1)
    for buffer, verdict in [(3, "3 ≤ 3"), (1, "do not overlap"), (4, "4 ≤ 4")]:
        overlap.slide("buffer", buffer)
        overlap.shows(verdict, ".qs-sentence")
    boundary = widget_of(page, "BoundaryExplorer")
    boundary.step("last")
    boundary.shows("The boundary is qubits 12 and 24")


def test_the_cut_off_can_be_dragged_to_the_nearest_that_was_recorded(visit):
    layouts = widget_of(page := visit("02"), "LayoutExplorer", 1)
    kept = layouts.marks("ranking", "candidates")
    layouts.root.locator(".qs-handle").hover()
    page.mouse.down()
    page.mouse.move(*layouts.point("ranking", "cut off", -1))
    layouts.until(lambda: layouts.marks("ranking", "candidates") > kept)


def test_hover_links_the_graph_to_the_chip(visit):
    graph = widget_of(visit("04"), "GraphExplorer")
    graph.hover("graph", "vertices", 0)
    expect(graph.figure("chip").locator(".qs-guest [data-trace=placed]")).to_have_count(3)


def test_a_shot_can_be_followed_and_maths_is_drawn(visit):
    page = visit("07")
    shot = widget_of(page, "ShotExplorer")
    shot.step("next_decision")
    shot.shows("fails!", ".qs-sentence")
    shot.press("Next shot that went wrong")
    shot.shows("skipped", "[data-name=which]")
    expect(page.locator("math[display=block] msqrt")).to_be_visible()


def test_a_choice_is_judged_and_has_its_hints(visit):
    page = visit("08")
    question = Widget(page.locator(".qs", has_text="How far to trust the estimate"))
    question.press("B does as well as A")
    question.shows("✗")
    question.press("A does better than B")
    question.shows("✓ Right")
    question.root.get_by_role("button", name="Hint").click()
    question.shows("Hint 1:")


def test_a_folder_of_other_files_and_a_bad_repository_are_refused(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["site", str(tmp_path)]) == 2
    assert main(["site", str(tmp_path / "new"), "--repository", "not a name"]) == 2
    said = capsys.readouterr().err
    assert ("holds other files" in said, "OWNER/NAME" in said) == (True, True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
