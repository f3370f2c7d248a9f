import csv
import json

import qschedwidgets as qs
from qschedwidgets.cli import main
from qschedwidgets.exercises.marking import mark_folder


def hand_in(folder, student, lesson, solve):
    exercises = qs.Exercises(lesson, student)
    for key in list(exercises.solved)[:solve]:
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
    (folder / "new.JSON").write_text(honest.read_text().replace('"version": 1', '"version": 2'))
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
