import json

import pytest

from qschedwidgets.cli import lab, main


def write_lesson(file, call):
    file.parent.mkdir(exist_ok=True)
    file.write_text(json.dumps({"cells": [{"source": [f"exercises = qs.{call}\n"]}]}, indent=1))


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(autouse=True)
def started(tmp_path, monkeypatch):
    """A small course of edition 3, and the arguments that JupyterLab would be started with."""
    write_lesson(tmp_path / "package" / "01_why.ipynb", "Exercises(1, edition=3)")
    (tmp_path / "package" / "00_tour.ipynb").write_text("{}")
    (tmp_path / "package" / "index.ipynb").write_text("{}")
    calls = []
    monkeypatch.setattr(lab, "course", lambda: tmp_path / "package")
    monkeypatch.setattr("jupyterlab.labapp.main", calls.append)
    monkeypatch.chdir(tmp_path)
    return calls


@pytest.mark.parametrize(
    ("arguments", "folder", "passed"),
    [
        ("--port 8947", "qschedwidgets-tutorials", ["--port=8947"]),
        ("--port 8947 mine --ip 127.0.0.1", "mine", ["--port=8947", "--ip=127.0.0.1"]),
        ("--no-browser mine", "mine", ["--no-browser"]),
        ("--allow-root mine --port=1", "mine", ["--allow-root", "--port=1"]),
        ("-y mine", "mine", ["-y"]),
    ],
)
def test_the_value_of_an_option_is_not_taken_for_the_folder(
    arguments, folder, passed, started, tmp_path
):
    assert main(["lab", *arguments.split()]) == 0
    assert {file.name for file in tmp_path.iterdir()} == {"package", folder}
    assert started[0][-len(passed) - 1 :] == ["--LabApp.default_url=/lab/tree/index.ipynb", *passed]


@pytest.mark.parametrize("call", ['Exercises(1, student="")', 'Exercises(1, "A (b)", edition=2)'])
def test_an_old_course_is_left_alone_and_the_new_one_goes_beside_it(call, tmp_path, capsys):
    old, new = tmp_path / "course", tmp_path / "course-edition-3"
    write_lesson(old / "01_why.ipynb", call)
    before = contents(old)
    assert main(["lab", "--copy-only", "course"]) == 0
    assert contents(new) == contents(tmp_path / "package")
    assert f"The new course is in {new}" in capsys.readouterr().out
    (new / "index.ipynb").write_text("mine")
    assert main(["lab", "course"]) == 0
    assert tmp_path.cwd() == new
    assert (contents(old), contents(new)["index.ipynb"]) == (before, b"mine")


def test_an_old_lesson_in_a_new_course_does_not_move_it(tmp_path):
    assert main(["lab", "course", "--copy-only"]) == 0
    write_lesson(tmp_path / "course" / "09_old.ipynb", "Exercises(9, edition=2)")
    assert main(["lab", "course", "--copy-only"]) == 0
    assert not (tmp_path / "course-edition-3").exists()
