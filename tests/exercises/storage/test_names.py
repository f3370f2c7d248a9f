"""Giving a name once, changing it, and the work that was done before."""

import json
import shutil
from pathlib import Path

import pytest

import qschedwidgets as qs
from qschedwidgets.exercises import solutions
from qschedwidgets.exercises.grading.marking import mark_folder
from tests.exercises.pages import done, solve, text_of

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture
def lesson(tmp_path):
    """Opens a lesson in one folder, as a new kernel would."""
    return lambda number, *student: qs.Exercises(number, *student, edition=3, folder=tmp_path)


def type_name(exercises, name):
    panel = exercises.hand_in()
    panel._do_name(name)
    return panel


def test_a_name_is_typed_once_for_all_lessons(lesson):
    type_name(lesson(1), "  Ada  Lovelace ")
    assert (lesson(2).student, lesson(2, "Bob").student) == ("Ada Lovelace", "Bob")
    assert "Work of <b>Ada Lovelace</b>" in text_of(lesson(3).hand_in())


def test_work_without_a_name_moves_to_the_name_in_every_lesson(lesson, tmp_path):
    solve(lesson(1), "time_saved")
    exercises = lesson(3)
    solve(exercises, "click_halo")
    exercises.show("click_boundary").solution = True
    halo, code = exercises.show("click_halo"), exercises.check("overlap", solutions.overlap)
    type_name(exercises, "Ada")
    assert "before you gave your name, and that still counts" in text_of(halo)
    assert code.solved
    assert (done(lesson(1)), done(lesson(3))) == ({"time_saved"}, {"click_halo", "overlap"})
    solve(exercises, "click_boundary")
    (row,) = mark_folder(tmp_path)
    assert (row["student"], row["solved"], row["3_click_boundary_how"]) == ("Ada", 4, "given_away")
    assert "Solved 2 exercises before giving a name" in row["note"]


def test_the_next_student_gets_nothing_of_the_last(lesson):
    exercises = lesson(3)
    code = exercises.check("overlap", solutions.overlap)
    nameless = exercises._session.answers
    in_the_browser = nameless.text()
    type_name(exercises, "Ada")
    panel = type_name(exercises, "Bob")
    nameless.restore(in_the_browser)
    assert (done(exercises), code.solved) == (set(), False)
    assert "without giving a name" not in text_of(panel)
    type_name(exercises, "ada")
    assert done(exercises) == {"overlap"}


def test_somebody_elses_nameless_work_is_offered_and_not_taken(lesson):
    solve(lesson(1), "time_saved")
    exercises = lesson(1, "Bob")
    panel = exercises.hand_in()
    assert done(exercises) == set()
    assert "1 exercise here without giving a name" in text_of(panel)
    panel._do_claim(None)
    assert done(exercises) == {"time_saved"}


def test_an_open_lesson_takes_up_a_name_that_was_given_in_another(lesson):
    first = lesson(1)
    type_name(lesson(2), "Ada")
    first.hand_in()
    assert first.student == "Ada"


@pytest.mark.parametrize("typed", ["Ada Lovelce", "lovelace, ada", "Ada"])
def test_a_misspelt_name_gets_an_offer_of_the_earlier_one(typed, lesson):
    solve(lesson(1, "Ada Lovelace"), "time_saved")
    assert "Yes, continue as Ada Lovelace" in text_of(lesson(1, typed).hand_in())
    exercises = lesson(1)
    panel = type_name(exercises, typed)
    assert (exercises.student, "Yes, continue as Ada Lovelace" in text_of(panel)) == ("", True)
    panel._do_open(typed)
    assert (exercises.student, "Is that you?" in text_of(panel)) == (typed, False)


def test_a_name_from_a_released_folder_is_offered(tmp_path):
    shutil.copytree(DATA / "my_work_v2", tmp_path, dirs_exist_ok=True)
    panel = qs.Exercises(10, student="", edition=2, folder=tmp_path).hand_in()
    assert "Continue as Ada L." in text_of(panel)


def test_a_download_gives_its_name_and_a_nameless_one_is_taken_over(lesson, tmp_path):
    for student, key in [("Ada", "time_saved"), ("", "make_room")]:
        elsewhere = qs.Exercises(1, student, edition=3)
        solve(elsewhere, key)
        lesson(1).load(elsewhere.save(tmp_path / ".download"))
    assert (lesson(1).student, done(lesson(1))) == ("Ada", {"time_saved", "make_room"})


def test_a_file_says_version_3_only_if_an_older_reader_would_mark_it_otherwise(tmp_path):
    def version(exercises):
        return json.loads(exercises.save(tmp_path / "a.json").read_text())["version"]

    old = qs.Exercises(9, edition=2)
    solve(old, "queue_wait")
    assert (version(old), version(qs.Exercises(9, edition=3))) == (2, 3)
    type_name(old, "Ada")
    assert version(old) == 3


def test_a_name_stays_text(lesson):
    assert (
        "<i>" not in type_name(lesson(1), "<i>Ada")._layout()["children"][1]["children"][0]["html"]
    )


def test_filling_in_student_and_running_the_cell_again_keeps_the_tally(tmp_path, monkeypatch):
    for name, value in {"kernel": lambda: True, "_sessions": {}, "_stores": {}}.items():
        monkeypatch.setattr(f"qschedwidgets.exercises.session.{name}", value)
    nameless = qs.Exercises(9, student="", edition=2, folder=tmp_path)
    on_screen = nameless.hand_in()
    solve(nameless, "queue_wait")
    assert done(qs.Exercises(9, student="Ada", edition=2, folder=tmp_path)) == {"queue_wait"}
    assert "Run its cell again" in text_of(on_screen)
    assert done(qs.Exercises(9, student="Bob", edition=2, folder=tmp_path)) == set()
    assert [(row["student"], row["solved"]) for row in mark_folder(tmp_path)] == [("Ada", 1)]
