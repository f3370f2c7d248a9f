"""What students have stored keeps its marks. The release that wrote version 1 made the data."""

import json
from pathlib import Path

import pytest

from qschedwidgets.exercises.grading.marking import mark_folder
from tests.exercises.instances import STUDENTS, digest

DATA = Path(__file__).parents[1] / "data"
INSTANCES = json.loads((DATA / "instances.json").read_text())


@pytest.mark.parametrize("key", INSTANCES)
def test_a_released_exercise_keeps_its_instances(key):
    assert [digest(key, *student) for student in STUDENTS] == INSTANCES[key]


def test_right_answers_of_version_1_keep_full_marks():
    (row,) = mark_folder(DATA / "answers_v1")
    assert (row["solved"], row["of"]) == (31, 31)


def test_a_class_of_version_1_keeps_every_cell_of_its_table(tmp_path):
    for name, content in json.loads((DATA / "class_v1.json").read_text()).items():
        (tmp_path / name).write_text(json.dumps(content))
    then = json.loads((DATA / "class_v1_marks.json").read_text()).values()
    for old, new in zip(then, mark_folder(tmp_path), strict=True):
        assert list(new.items())[: len(old)] == list(old.items())
