"""The course as a student meets it: the first lesson, their own code, and work that is kept."""

import inspect
import shutil

import pytest

import qschedwidgets as qs
from qschedwidgets.exercises.catalogue import question_for
from qschedwidgets.exercises.grading.marking import mark_folder
from tests.browser.player import Player
from tests.exercises.mistakes import collects_outsiders
from tests.notebooks import LESSONS

START = "import qschedwidgets as qs\nexercises = qs.Exercises(9, student={!r})"
KEYS = ["queue_wait", "choose_buffer"]
CELLS = [*(f"exercises.show({key!r})" for key in KEYS), "exercises.hand_in()"]


@pytest.fixture(autouse=True)
def _no_earlier_work(lab):
    shutil.rmtree(lab.folder / "my_work", ignore_errors=True)


def answer(widget, typed, verdict):
    widget.root.locator("input").fill(str(typed))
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


def test_the_first_lesson_from_run_all_to_stars_that_outlive_the_kernel(lab):
    lab.open(LESSONS[0], height=1400)
    lab.command("notebook:run-all-cells")
    player = Player(game := lab.widget())
    player.drag(0, player.ask("play.type.layouts[0]"))
    game.shows("★★★", ".qs-stars")
    plan, exercise = lab.widget(1), lab.widget(2)
    plan.slide("buffer", 4)
    plan.shows("Batch 1 of 3")
    exercise.click("question", "qubits", 0)
    exercise.until(lambda: exercise.rings("question", "picked") == 1)
    exercise.press("Check")
    exercise.shows("needs 3 qubits, and you picked 1")
    assert lab.received < 3e6
    start_afresh(lab)
    lab.widget().shows("★★★", ".qs-levels button >> nth=0")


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
    widget.press("Go to where it first goes wrong")
    widget.shows("found.append(n)", ".qs-lit")
    widget.shows("is not in the layout", ".qs-sentence")
    widget.until(lambda: widget.rings("trace", "wrong") == 1)
