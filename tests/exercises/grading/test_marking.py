import csv
import json

import pytest

import qschedwidgets as qs
from qschedwidgets.cli import main
from qschedwidgets.exercises.grading.marking import mark_folder, read_class
from qschedwidgets.exercises.grading.report import save_class_report, tallies
from tests.exercises.pages import done, solve


def hand_in(folder, student, lesson, count, edition=1):
    exercises = qs.Exercises(lesson, student, edition=edition)
    for key in list(exercises.solved)[:count]:
        view = exercises.show(key)
        view.submit(view.question.solution)
    return exercises.save(folder / f"{len(list(folder.iterdir()))}.json")


def test_a_folder_becomes_a_table(tmp_path, capsys):
    folder = tmp_path / "class"
    folder.mkdir()
    honest = hand_in(folder, "=s1", 3, 5)
    hand_in(folder, "=S1 ", 2, 1)
    blank = hand_in(folder, "s2", 3, 0)
    blank.write_text(blank.read_text().replace('"solved": false', '"solved": true'))
    (folder / "copied.json").write_text(
        json.dumps(json.loads(honest.read_text()) | {"student": "s3"})
    )
    (folder / "cut.json").write_text(honest.read_text()[:50])
    (folder / "new.JSON").write_text(honest.read_text().replace('"version": 2', '"version": 9'))
    assert main(["mark", str(folder), "--csv", str(tmp_path / "marks.csv")]) == 0
    with (tmp_path / "marks.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    marks = [(row["student"], row["solved"], row["of"]) for row in rows[:3]]
    assert marks == [("'=s1", "6", "8"), ("s2", "0", "8"), ("s3", "1", "8")]
    assert (rows[0]["3_boundary"], rows[0]["2_score"], rows[2]["3_boundary"]) == ("1", "", "0")
    assert [row["lesson_2_of_3"] for row in rows[:3]] == ["1", "", ""]
    assert ["edited" in row["note"] for row in rows[:3]] == [False, True, True]
    assert "cut short" in rows[3]["note"]
    assert "Upgrade" in rows[4]["note"]
    assert "cut.json" in capsys.readouterr().out


def test_no_file_that_was_handed_in_goes_unmentioned(tmp_path):
    hand_in(tmp_path, "Élève Un", 2, 1).rename(tmp_path / "saved.json.txt")
    hand_in(tmp_path, "un, eleve", 2, 2)
    for name in ("x.ipynb", "y.zip", "z.png", ".DS_Store"):
        (tmp_path / name).write_bytes(b"\0\1")
    rows = mark_folder(tmp_path)
    assert [row["solved"] for row in rows] == [2, 1, None, None, None]
    notes = ["same student as Élève Un", "as un, eleve", "notebook", "archive", "not an answer"]
    for row, note in zip(rows, notes, strict=True):
        assert note in row["note"]


def test_each_student_is_marked_out_of_their_own_edition(tmp_path):
    hand_in(tmp_path, "a", 7, 9)
    hand_in(tmp_path, "b", 7, 9, edition=2)
    hand_in(tmp_path, "b", 6, 1, edition=2)
    old, new = mark_folder(tmp_path)
    assert [(row["solved"], row["of"]) for row in (old, new)] == [(3, 6), (5, 8)]
    assert (old["lesson_7_of_3"], old["lesson_7_of_4"], old["7_idle_wait"]) == (3, None, None)
    assert (new["lesson_7_of_3"], new["lesson_7_of_4"], new["7_idle_wait"]) == (None, 4, 1)


def act(view, script):
    wrong = [each for each in view.question.options if each != view.question.solution]
    for action in script.split():
        if action == "hint":
            view.hints += 1
        elif action == "peek":
            view.solution = True
            view.solution = False
        else:
            view.submit(view.question.solution if action == "right" else wrong[int(action)])


@pytest.mark.parametrize(
    ("script", "way"),
    [
        ("right", "unaided"),
        ("0 1 0 1 right", "unaided"),
        ("right hint peek 0 1 2", "unaided"),
        ("0 hint right", "with_hints"),
        ("hint peek right", "given_away"),
        ("0 1 2 right", "given_away"),
        ("hint peek 0", None),
    ],
)
def test_a_mark_says_how_it_was_earned(script, way, tmp_path):
    act(qs.Exercises(3, "a", folder=tmp_path).show("flaw_boundary"), script)
    (row,) = mark_folder(tmp_path)
    assert row["3_flaw_boundary_how"] == way
    counts = {name: row[name] for name in ("unaided", "with_hints", "given_away")}
    assert counts == {name: int(name == way) for name in counts}


def outside_neighbours(layout, neighbours):
    return [n for q in layout for n in neighbours[q] if n not in layout]


def test_the_report_groups_one_mistake_over_different_instances(tmp_path):
    work = tmp_path / "work"
    for n in range(5):
        exercises = qs.Exercises(3, f"<b>pupil {n}", folder=work)
        act(exercises.show("flaw_boundary"), "right")
        view = exercises.check("boundary", outside_neighbours if n else lambda *case: 1 / 0)
        view.submit(outside_neighbours)
        if n > 2:
            view.submit(view.question.solution)
    group = read_class(work)
    by_key = {tally.key: tally for tally in tallies(group)}
    assert by_key["boundary"].outcomes == {"unaided": 2, "unsolved": 3}
    assert by_key["boundary"].mistakes == {
        "Qubit … is not in the layout, so it cannot be on its boundary.": 5,
        "It raised `ZeroDivisionError`.": 1,
    }
    assert by_key["overlap"].outcomes == {"untried": 5}
    assert main(["mark", str(work), "--report", str(tmp_path / "class.html")]) == 0
    page = (tmp_path / "class.html").read_text()
    hardest = page[page.index("The hardest") : page.index("Every exercise")]
    assert "Write the boundary<td>2 of 5<td>0" in hardest
    assert "Find the flaw" not in hardest
    assert "cannot prove" in page
    assert "pupil" not in page


def test_marking_runs_none_of_the_code_in_a_file(tmp_path):
    file = hand_in(tmp_path, "a", 2, 3)
    content = json.loads(file.read_text())
    content["answers"]["score"] |= {
        "code": f"open({str(tmp_path / 'ran')!r}, 'w')",
        "wrong": ["<script>", [{"raised": "<script>"}] * 21, None],
    }
    file.write_text(json.dumps(content))
    page = save_class_report(read_class(tmp_path), tmp_path / ".class.html").read_text()
    assert "<script>" not in page
    assert not (tmp_path / "ran").exists()


def test_marks_are_not_written_over_a_students_file(tmp_path, capsys):
    file = hand_in(tmp_path, "a", 2, 3)
    before = file.read_text()
    assert main(["mark", str(tmp_path), "--report", str(file)]) == 2
    assert "overwritten" in capsys.readouterr().err
    assert file.read_text() == before


def test_two_downloads_of_one_lesson_add_up(tmp_path):
    for sitting, keys in enumerate([["queue_wait"], ["least_epsilon", "choose_buffer"]]):
        exercises = qs.Exercises(9, "a")
        exercises.check("queue_wait", -1)
        for key in keys:
            solve(exercises, key)
        exercises.save(tmp_path / f"{sitting}.json")
    (row,) = mark_folder(tmp_path)
    assert (row["lesson_9_of_3"], row["solved"], row["unaided"]) == (3, 3, 3)
    assert "merged" in row["note"]


def test_downloads_with_different_seeds_add_up_too(tmp_path):
    for seed, key in enumerate(["queue_wait", "least_epsilon"]):
        exercises = qs.Exercises(9, "a", seed)
        solve(exercises, key)
        exercises.save(tmp_path / f"{seed}.json")
    (row,) = mark_folder(tmp_path)
    assert (row["solved"], row["seed"]) == (2, "0 1")


def test_marks_in_the_folder_are_passed_over(tmp_path):
    hand_in(tmp_path, "a", 2, 3)
    command = [
        "mark",
        str(tmp_path),
        "--csv",
        f"{tmp_path}/m.csv",
        "--report",
        f"{tmp_path}/c.html",
    ]
    assert main(command) == 0
    first = [(tmp_path / name).read_text() for name in ("m.csv", "c.html")]
    assert main(command) == 0
    assert [(tmp_path / name).read_text() for name in ("m.csv", "c.html")] == first
    (tmp_path / "roll.csv").write_text("student,solved\n")
    assert list(read_class(tmp_path).unread) == ["roll.csv"]


def test_editions_whose_lessons_differ_are_never_mixed(tmp_path):
    solve(qs.Exercises(7, "a", edition=2, folder=tmp_path), "fold")
    solve(qs.Exercises(7, "a", edition=2, folder=tmp_path), "idle_wait")
    new = qs.Exercises(7, "a", edition=3, folder=tmp_path)
    assert done(new) == set()
    solve(new, "shot_noise")
    old_row, new_row = mark_folder(tmp_path)
    assert [(r["edition"], r["solved"], r["of"]) for r in (old_row, new_row)] == [
        (2, 2, 4),
        (3, 1, 3),
    ]
    assert (old_row["7_idle_wait"], old_row["7_idle_wait_edition_3"]) == (1, None)
    assert (new_row["lesson_7_of_4"], new_row["lesson_7_of_3_edition_3"]) == (None, 1)
    assert (
        "7 (edition 3). The size"
        in save_class_report(read_class(tmp_path), tmp_path / ".c").read_text()
    )
    with pytest.raises(qs.QSchedError, match="from edition 2"):
        new.load(qs.Exercises(7, "a", edition=2).save(tmp_path / ".old.json"))


def test_all_of_edition_3_can_be_solved_and_marked(tmp_path):
    for lesson in range(1, 17):
        hand_in(tmp_path, "a", lesson, 9, edition=3)
    (row,) = mark_folder(tmp_path)
    assert (row["solved"], row["of"], row["note"]) == (40, 40, "")
    assert (row["lesson_3_of_6"], row["16_collect_later_how"]) == (6, "unaided")
