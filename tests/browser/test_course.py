"""The course as a student meets it: their name, their own code, and work that is kept."""

import inspect
import re
import shutil

import pytest
from playwright.sync_api import expect

import qschedwidgets as qs
from qschedwidgets.exercises.catalogue import EXERCISES, lesson_of, question_for
from qschedwidgets.exercises.grading.marking import mark_folder
from tests.browser.lab import LAPTOP
from tests.browser.player import Player
from tests.exercises.mistakes import collects_outsiders, measures_everything
from tests.exercises.pages import solve as solve_in_python

START = "import qschedwidgets as qs\nexercises = qs.Exercises(9, student={!r})"
KEYS = ["queue_wait", "choose_buffer"]
FIRST = "import qschedwidgets as qs\nexercises = qs.Exercises({}, edition=3)\nexercises"
CELLS = [*(f"exercises.show({key!r})" for key in KEYS), "exercises.hand_in()"]


@pytest.fixture(autouse=True)
def _no_earlier_work(lab):
    shutil.rmtree(lab.folder / "my_work", ignore_errors=True)


def answer(widget, typed, verdict):
    widget.root.locator("input[name=number]").fill(str(typed))
    widget.press("Check")
    widget.shows(verdict)


def solve(lab, student, position):
    answer(lab.widget(position), question_for(KEYS[position], student, 0, 2).solution, "✓ Right")


def download(lab, widget):
    with lab.page.expect_download() as started:
        widget.press("Download my answers")
    return started.value


def start_afresh(lab):
    """A new kernel in an empty folder, as on Binder the next day. Only the browser is the same."""
    shutil.rmtree(lab.folder / "my_work")
    lab.command("notebook:clear-all-cell-outputs")
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    lab.ready()
    lab.command("notebook:run-all-cells")


def give_name(widget, name):
    widget.root.locator("input[name=name]").fill(name)
    widget.press("Use this name")


def test_a_name_is_given_once_and_nothing_before_it_is_lost(lab):
    cells = "exercises.game(1)", 'exercises.show("time_saved")'
    lab.notebook(FIRST.format(1), *cells, **LAPTOP)
    panel, game, question = (lab.widget(position) for position in range(3))
    player = Player(lab.widget(1))
    player.drag(0, player.ask("play.type.layouts[0]"))
    game.shows("★★★", ".qs-stars")
    answer(question, question_for("time_saved", "", 0).solution, "✓ Right")
    give_name(panel, "Ada Lovelace")
    panel.shows("Work of Ada Lovelace: 1 of 2 solved")
    question.shows("before you gave your name, and that still counts")

    start_afresh(lab)  # the browser alone brings back the name, the answer and the stars
    panel.shows("Work of Ada Lovelace: 1 of 2 solved")
    game.shows("★★★", ".qs-levels button >> nth=0")

    panel.press("Not you?")
    give_name(panel, "Bob")
    panel.shows("Work of Bob: 0 of 2 solved")
    expect(question.root).not_to_contain_text("still counts")
    expect(game.root.locator(".qs-levels button").first).not_to_contain_text("★★★")
    panel.press("Not you?")
    give_name(panel, "Ada Lovelce")
    panel.press("Yes, continue as Ada Lovelace")
    panel.shows("Work of Ada Lovelace: 1 of 2 solved")

    lab.notebook(FIRST.format(2), **LAPTOP)
    lab.widget().shows("Work of Ada Lovelace: 0 of 3 solved")


def test_a_download_is_loaded_at_the_top_and_the_next_day_is_explained(lab, tmp_path):
    yesterday = qs.Exercises(14, "Ada", edition=3)
    solve_in_python(yesterday, "queue_wait")
    lab.notebook(FIRST.format(14), *CELLS[::2], **LAPTOP)
    lab.widget(2).shows("0 of 1 solved")
    lab.widget().root.locator("input[name=load]").set_input_files(yesterday.save(tmp_path / "a"))
    lab.widget().shows("Work of Ada: 1 of 1 solved")
    lab.widget(1).shows("✓ Right")
    lab.reopen(**LAPTOP)
    notes = lab.page.locator(".qs-reopened:visible")
    expect(notes).to_have_text([re.compile("Your work is saved.*Run All Cells")] * 3)
    lab.command("notebook:run-all-cells")
    lab.widget(1).shows("✓ Right")
    expect(notes).to_have_count(0)


def test_a_copied_lesson_offers_the_name_that_was_used_before(lab):
    earlier = qs.Exercises(9, "Ada", edition=2, folder=lab.folder / "my_work")
    solve_in_python(earlier, "queue_wait")
    lab.notebook(START.format(""), *CELLS, **LAPTOP)
    lab.widget().press("Continue as Ada")
    lab.widget().shows("✓ Right")
    lab.widget(2).shows("1 of 3 solved")


def test_a_beginners_mistakes_are_explained_and_the_kernel_lives(lab):
    def write(*lines, name="score"):
        body = "".join(f"    {line}\n" for line in ('"""The task."""', *lines))
        lab.run_cell(1, f"def {name}(errors):\n{body}\nexercises.check('score', score)")
        return lab.widget(1)

    lab.notebook(FIRST.format(2), "", **LAPTOP)
    write("return None").shows("Not started yet")
    widget = write("found = []", "while errors:", "    print(found.append([0] * 99))")
    widget.shows("The loop while errors: was still going")
    widget.assert_fits()
    widget.press("Go to where it first goes wrong")
    widget.shows("It was stopped here", ".qs-sentence")
    widget.assert_fits()
    write("print('got', len(errors))", "return sum(errors)").shows("got 2", "[data-name=printed]")
    expect(lab.page.locator(".jp-OutputArea-output[data-mime-type$=stdout]")).to_have_count(0)
    write("return '0.15'").shows("it returned text, not a number")
    write("return 0.15", name="scroe").shows("This cell defines scroe")


def test_every_exercise_fits_a_laptop_with_its_verdict_and_its_hints(lab):
    keys = [key for key in EXERCISES if lesson_of(key) and question_for(key, "", 0).kind != "code"]
    tall = [key for key in keys if question_for(key, "", 0).pictures(()) or key == "solve_ilp"]
    cells = [
        f"view = qs.Exercises({lesson_of(key)}, edition=3).show({key!r})\n"
        "view.hints = 2\nview.submit(view.question.solution)\nview"
        for key in tall
    ]
    lab.notebook("import qschedwidgets as qs", *cells, **LAPTOP)
    for position in range(len(tall)):
        lab.widget(position).shows("✓ Right")
        lab.widget(position).assert_fits()


def test_a_long_function_and_the_scheduler_can_be_stepped_through_on_a_laptop(lab):
    head, body = inspect.getsource(measures_everything).split("\n", 1)
    source = head + '\n    """' + "A line of the task.\n" * 15 + '"""\n' + body
    check = 'exercises.check("fast_overlap", measures_everything)'
    own = "exercises.scheduler(fast_overlap=measures_everything)"
    lab.notebook(FIRST.format(3), f"{source}\n{check}", own, **LAPTOP)
    for widget in (lab.widget(1), lab.widget(2)):
        widget.press("Go to where it first goes wrong")
        widget.shows("distance[p][q] <= buffer", ".qs-lit")
        widget.shows("which is an inner qubit", ".qs-sentence")
        widget.assert_fits()
    widget.press("Hide the steps")
    widget.shows("gave each circuit all 1,000 shots")


def test_answers_survive_run_all_and_a_new_name_retires_old_questions(lab):
    lab.notebook(START.format("one"), *CELLS)
    question, hand_in = lab.widget(0), lab.widget(2)
    hand_in.shows("0 of 3 solved")
    answer(question, "", "just a number")
    answer(question, 999, "not it")
    solve(lab, "one", 0)
    answer(question, 999, "that still counts")
    hand_in.shows("1 of 3 solved")
    lab.command("notebook:run-all-cells")
    question.shows("✓ Right")
    lab.run_cell(0, START.format("two"))
    question.shows("Run its cell again")
    hand_in.shows("Run its cell again")
    lab.run_cell(3)
    hand_in.shows("0 of 3 solved")


def test_the_browser_brings_answers_back_when_the_files_are_gone(lab):
    lab.notebook(START.format("one"), *CELLS[:2])  # they never got as far as handing in
    solve(lab, "one", 0)
    solve(lab, "one", 1)
    lab.page.wait_for_function(
        "Object.values(localStorage).some(text => text.split('\"solved\": true').length == 3)"
    )
    start_afresh(lab)
    for position in (0, 1):
        lab.widget(position).shows("✓ Right")
    assert mark_folder(lab.folder / "my_work")[0]["unaided"] == 2


def test_a_download_needs_no_kernel_and_loads_in_another_browser(lab, tmp_path):
    lab.notebook(START.format("Ada L."), *CELLS)
    solve(lab, "Ada L.", 0)
    lab.widget(2).shows("1 of 3 solved")
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    saved = download(lab, lab.widget(2))
    assert saved.suggested_filename == "Ada_L_lesson_9.json"
    saved.save_as(tmp_path / "ada.json")
    assert mark_folder(tmp_path)[0]["9_queue_wait"] == 1

    shutil.rmtree(lab.folder / "my_work")
    lab.notebook(START.format("Ada L."), *CELLS)
    hand_in, other = lab.widget(2), qs.Exercises(9, "Bob").save(tmp_path / "bob.json")
    hand_in.shows("0 of 3 solved")
    hand_in.root.locator("input[name=load]").set_input_files([other, tmp_path / "ada.json"])
    hand_in.shows("bob.json answers other questions", ".qs-error")
    hand_in.shows("1 of 3 solved")
    lab.widget(0).shows("✓ Right")


def test_a_student_steps_through_their_own_function(lab):
    check = 'qs.Exercises(3).check("boundary", collects_outsiders)'
    lab.notebook("import qschedwidgets as qs", f"{inspect.getsource(collects_outsiders)}\n{check}")
    widget = lab.widget()
    widget.press("Step through my boundary")
    widget.shows("found = []", ".qs-lit")
    widget.step("forward")
    widget.shows("for q in layout", ".qs-lit")
    widget.until(lambda: widget.rings("trace", "looking") == 1)
    widget.shows("Purple is where")
    expect(widget.drawn("trace", "looking")).to_have_css("fill", "rgb(155, 48, 255)")
    widget.press("Go to where it first goes wrong")
    widget.shows("found.append(n)", ".qs-lit")
    widget.shows("is not in the layout", ".qs-sentence")
    widget.until(lambda: widget.rings("trace", "wrong") == 1)
