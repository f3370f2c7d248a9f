"""What students have stored keeps its marks. The releases themselves wrote the data."""

import json
import shutil
from pathlib import Path

import pytest

import qschedwidgets as qs
from qschedwidgets.exercises.catalogue import lessons, of_lesson
from qschedwidgets.exercises.grading.marking import mark_folder
from tests.exercises.instances import STUDENTS, digest

DATA = Path(__file__).parents[1] / "data"
INSTANCES = json.loads((DATA / "instances.json").read_text())


@pytest.mark.parametrize("key", INSTANCES)
def test_a_released_exercise_keeps_its_instances(key):
    assert [digest(key, *student) for student in STUDENTS] == INSTANCES[key]


@pytest.mark.parametrize("lesson", lessons(3))
def test_edition_3_keeps_its_exercises_and_their_instances(lesson):
    then = json.loads((DATA / "instances_3.json").read_text())[str(lesson)]
    now = [
        [key, *(digest(key, *student, 3) for student in STUDENTS)] for key in of_lesson(lesson, 3)
    ]
    assert now == then


def test_right_answers_of_version_1_keep_full_marks():
    (row,) = mark_folder(DATA / "answers_v1")
    assert (row["solved"], row["of"]) == (31, 31)


@pytest.mark.parametrize("version", [1, 2])
def test_a_class_keeps_every_cell_of_its_table(version, tmp_path):
    for name, content in json.loads((DATA / f"class_v{version}.json").read_text()).items():
        (tmp_path / name).write_text(json.dumps(content))
    then = json.loads((DATA / f"class_v{version}_marks.json").read_text()).values()
    for old, new in zip(then, mark_folder(tmp_path), strict=True):
        assert list(new.items())[: len(old)] == list(old.items())


def test_a_folder_of_work_of_version_2_opens(tmp_path):
    shutil.copytree(DATA / "my_work_v2", tmp_path, dirs_exist_ok=True)
    assert qs.Exercises(9, "Ada L.", edition=2, folder=tmp_path).show("queue_wait").solved


def test_a_program_may_still_set_the_student():
    exercises = qs.Exercises(1, "Ada")
    exercises.student = "Bob"
    expected = qs.Exercises(1, "Bob").show("time_saved").question.prompt
    assert (exercises.student, exercises.show("time_saved").question.prompt) == ("Bob", expected)
