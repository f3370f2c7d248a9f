import json

import pytest

import qschedwidgets as qs
from qschedwidgets.cli import main
from qschedwidgets.exercises.grading.marking import mark_folder
from tests.exercises.pages import done, solve, text_of

OURS = """
from qschedwidgets.exercises.authoring import choice, coding, exercise, number


@exercise("Idle qubits", "Count the gaps.", why="There is a gap between each two.", lesson=3)
def idle_qubits(rng):
    circuits, buffer = rng.integer(3, 9), rng.integer(1, 3)
    return number(
        f"{circuits} circuits lie along a line, with a buffer of {buffer}. How many qubits idle?",
        (circuits - 1) * buffer,
        {circuits * buffer: "The last circuit needs no gap after it."},
    )


def width(layouts):
    return sum(len(layout) for layout in layouts)


@exercise("Qubits in use", why="Layouts in a batch share no qubit.", lesson=3)
def batch_width(rng):
    cases = [([list(range(rng.integer(1, 5))) for _ in range(n)],) for n in (1, 2, 3, 4)]
    return coding("Write `width(layouts)`: how many qubits the layouts use.", width, cases)


@exercise("A buffer of 0", why="It forbids only sharing.", lesson=4)
def no_buffer(rng):
    return choice(rng, "May two layouts touch?", "Yes", {"No": "Only sharing is forbidden."})
"""


@pytest.fixture
def ours(tmp_path):
    (tmp_path / "ours.py").write_text(OURS)
    return tmp_path / "ours.py"


def test_a_teachers_exercises_are_set_checked_and_marked(ours, tmp_path, capsys):
    work = tmp_path / "work"
    exercises = qs.Exercises(3, "a", edition=3, folder=work, extra=ours)
    assert list(exercises.solved)[-2:] == ["idle_qubits", "batch_width"]
    view = exercises.show("idle_qubits")
    view.submit(view.question.known_wrong[0])
    assert "no gap after it" in text_of(view)
    view = exercises.check("batch_width", lambda layouts: len(layouts))
    assert "should give" in text_of(view)
    view.first_wrong()
    view.solution = True
    assert "def width(layouts):" in text_of(view)
    assert exercises.check("batch_width", lambda layouts: len(sum(layouts, []))).solved  # noqa: RUF017
    solve(exercises, "idle_qubits")
    solve(qs.Exercises(4, "a", edition=3, folder=work, extra=ours), "no_buffer")
    (row,) = mark_folder(work, ours)
    assert (row["lesson_3_of_8"], row["4_no_buffer"], row["of"]) == (2, 1, 14)
    assert main(["mark", str(tmp_path), "--extra", str(ours), "--report", f"{tmp_path}/.c"]) == 0
    assert "ours.py" not in capsys.readouterr().out
    assert "3. Idle qubits" in (tmp_path / ".c").read_text()


def test_their_answers_are_judged_afresh(ours, tmp_path):
    exercises = qs.Exercises(3, "a", edition=3, extra=ours)
    solve(exercises, "idle_qubits")
    (tmp_path / "work").mkdir()
    file = exercises.save(tmp_path / "work" / "a.json")
    content = json.loads(file.read_text())
    content["answers"]["idle_qubits"]["answer"] += 1
    file.write_text(json.dumps(content))
    assert mark_folder(file.parent, ours)[0]["3_idle_qubits"] == 0


def test_without_the_teachers_file_the_answers_are_kept_and_nothing_is_run(ours, tmp_path):
    work = tmp_path / "work"
    solve(qs.Exercises(3, "a", edition=3, folder=work, extra=ours), "idle_qubits")
    solve(qs.Exercises(3, "a", edition=3, folder=work), "click_halo")
    (work / "ours.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert "Not marked: batch_width and idle_qubits" in mark_folder(work)[0]["note"]
    assert not (tmp_path / "ran").exists()
    again = qs.Exercises(3, "a", edition=3, folder=work, extra=ours)
    assert done(again) == {"click_halo", "idle_qubits"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def idle_qubits", "def greedy", "greedy already"),
        (", lesson=4", "", "lesson= of no_buffer"),
        ("rng.integer(3, 9)", "__import__('random').random()", "another question each time"),
        ("return choice", "choice", "must return number"),
        ("def width(layouts):", "def width(layouts)", "SyntaxError"),
        ("@exercise", "# ", "has no exercise"),
    ],
)
def test_a_mistake_in_the_teachers_file_is_named(old, new, message, ours):
    ours.write_text(OURS.replace(old, new))
    with pytest.raises(qs.QSchedError, match=message):
        qs.Exercises(3, edition=3, extra=ours)
