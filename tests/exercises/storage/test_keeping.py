"""Each `Exercises` here has a sheet of its own, so two of them behave as two kernels do."""

import json
import multiprocessing
import os
from pathlib import Path

import pytest

import qschedwidgets as qs
from qschedwidgets.exercises import solutions
from qschedwidgets.exercises.grading.marking import mark_folder
from qschedwidgets.exercises.tracing.source import source_of
from tests.exercises.pages import done, solve, text_of

V1 = Path(__file__).parents[2] / "data" / "answers_v1"


def test_work_comes_back_in_a_new_kernel(tmp_path):
    first = qs.Exercises(3, "Ada", folder=tmp_path)
    solve(first, "click_halo")
    first.check("boundary", solutions.boundary)
    first.show("flaw_boundary").hints = 1
    second = qs.Exercises(3, " ADA", folder=tmp_path)
    assert done(second) == {"click_halo", "boundary"}
    halo = second.show("click_halo")
    assert halo.solved
    assert list(halo.picked) == halo.question.solution
    assert second.show("flaw_boundary").hints == 1
    blank = text_of(second.check("boundary", lambda layout, neighbours: None))
    assert "solved this earlier" in blank
    assert "def boundary(" in blank


def test_a_right_answer_survives_a_later_wrong_one(tmp_path):
    exercises = qs.Exercises(2, "a", folder=tmp_path)
    exercises.check("score", solutions.score)
    view = exercises.check("score", sum)
    assert not view.solved
    assert "do not add" in text_of(view)
    assert "still counts" in text_of(view)
    assert exercises.solved["score"]
    assert mark_folder(tmp_path)[0]["2_score"] == 1


def test_running_a_cell_again_is_no_new_attempt(tmp_path):
    for function in (sum, sum, sum, solutions.score, solutions.score):
        qs.Exercises(2, "a", folder=tmp_path).check("score", function)
    assert mark_folder(tmp_path)[0]["attempts"] == 2


def test_students_in_one_folder_keep_apart(tmp_path):
    who = [("José", 0), ("Jose", 0), ("Jose", 1), ("a/b", 0), ("a b", 0), ("../..", 0), ("", 0)]
    keys = list(qs.Exercises(3).solved)
    for n, (student, seed) in enumerate(who):
        solve(qs.Exercises(3, student, seed, folder=tmp_path), keys[n % 3])
    for n, (student, seed) in enumerate(who):
        assert done(qs.Exercises(3, student, seed, folder=tmp_path)) == {keys[n % 3]}
    assert len(list(tmp_path.glob("*.json"))) == len(who)


def keep_trying(folder, key, start):
    view = qs.Exercises(9, "a", folder=folder).show(key)
    start.wait()
    for wrong in range(1000, 1040):
        view.submit(wrong)
    view.submit(view.question.solution)


def test_kernels_that_write_at_once_lose_nothing(tmp_path):
    context = multiprocessing.get_context("spawn")
    start = context.Barrier(2)
    keys = ["least_epsilon", "queue_wait"]
    other = context.Process(target=keep_trying, args=(tmp_path, keys[1], start))
    other.start()
    keep_trying(tmp_path, keys[0], start)
    other.join()
    (row,) = mark_folder(tmp_path)
    assert (row["solved"], row["attempts"]) == (2, 82)


@pytest.mark.parametrize(("peek_first", "way"), [(True, "given_away"), (False, "unaided")])
@pytest.mark.parametrize("order", [1, -1])
def test_help_on_another_machine_counts_if_it_came_first(
    peek_first, way, order, tmp_path, monkeypatch
):
    peeker, solver = qs.Exercises(9, "a"), qs.Exercises(9, "a")
    monkeypatch.setattr("time.time", lambda: 100 if peek_first else 300)
    peeker.show("queue_wait").solution = True
    monkeypatch.setattr("time.time", lambda: 200)
    solve(solver, "queue_wait")
    monkeypatch.undo()
    both = qs.Exercises(9, "a", folder=tmp_path / "both")
    for each in [peeker, solver, peeker, solver][::order]:
        both.load(each.save(tmp_path / "a.json"))
    assert mark_folder(tmp_path / "both")[0]["9_queue_wait_how"] == way


def test_a_file_of_version_1_is_loaded_into_widgets_on_screen(tmp_path):
    exercises = qs.Exercises(1, "Student 1", edition=2, folder=tmp_path)
    view, hand_in = exercises.show("time_saved"), exercises.hand_in()
    hand_in._do_load([(f"{n}.json", (V1 / f"lesson_{n}.json").read_bytes()) for n in (1, 3)])
    assert view.solved
    assert "2 of 3 solved" in text_of(hand_in)
    assert len(done(qs.Exercises(3, "student 1", folder=tmp_path))) == 5


def test_somebody_elses_file_is_refused_with_the_remedy():
    exercises = qs.Exercises(1, "b", seed=4)
    with pytest.raises(qs.QSchedError, match="student='student 1' and seed=0"):
        exercises.load(V1 / "lesson_1.json")
    assert done(exercises) == set()


def test_a_file_that_only_says_solved_solves_nothing(tmp_path):
    file = qs.Exercises(9, "a").save(tmp_path / "a.json")
    file.write_text(file.read_text().replace('null, "solved": false', '-1, "solved": true'))
    exercises = qs.Exercises(9, "a")
    exercises.load(file)
    assert done(exercises) == set()


def test_a_folder_that_cannot_be_written_gives_a_notice(tmp_path):
    (tmp_path / "taken").write_text("a file, so that not even root can write beneath it")
    exercises = qs.Exercises(2, "a", folder=tmp_path / "taken" / "work")
    view = exercises.check("score", solutions.score)
    assert view.solved
    assert "not being saved" in text_of(view)
    assert "not being saved" in text_of(exercises.hand_in())
    assert json.loads(exercises.save(tmp_path / "a.json").read_text())["answers"]["score"]["solved"]


def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    exercises = qs.Exercises(2, "a", folder=tmp_path)
    solve(exercises, "best_layout")

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in text_of(exercises.check("score", solutions.score))
    assert mark_folder(tmp_path)[0]["solved"] == 1
    monkeypatch.undo()
    assert "No space left" not in text_of(exercises.check("candidates", solutions.candidates))
    assert mark_folder(tmp_path)[0]["solved"] == 3


@pytest.mark.parametrize(
    "damage", ['{"format": "qsc', '{"format": "qschedwidgets-answers", "version": 9}']
)
def test_a_file_that_cannot_be_read_is_not_overwritten(damage, tmp_path):
    solve(qs.Exercises(2, "a", folder=tmp_path), "best_layout")
    (file,) = tmp_path.glob("*.json")
    file.write_text(damage)
    view = qs.Exercises(2, "a", folder=tmp_path).check("score", solutions.score)
    assert view.solved
    assert "rename it" in text_of(view)
    assert file.read_text() == damage


def test_a_script_writes_nothing_unasked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qs.Exercises(2, "a").check("score", solutions.score)
    assert list(tmp_path.iterdir()) == []


def test_a_function_is_kept_with_what_it_needs_from_its_cell(tmp_path):
    needed = ["import math", "ONE = 1", "def good(e):\n    return ONE - e"]
    needed.append("def score(errors):\n    return ONE - math.prod(map(good, errors))")
    cell = tmp_path / "cell.py"
    cell.write_text("\n".join(["import os", *needed, "result = score([])"]))
    names = {}
    exec(compile(cell.read_text(), cell, "exec"), names)
    assert source_of(names["score"]) == "\n\n".join(needed)
