"""Marking a folder of answer files. The files hold data only, and nothing in them is run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import QSchedError, whole_number
from ..base.files import PathLike, as_path, read_bytes, read_record
from ..base.tables import Row
from .catalogue import EXERCISES, FORMAT, LESSONS, VERSION, identity, of_lesson, question_for

_FILE_BYTES = 4 * 2**20


@dataclass(frozen=True)
class _Sheet:
    file: str
    student: str
    seed: int
    lesson: int
    marks: dict[str, bool]
    attempts: int
    hints: int
    solutions_seen: int


def _marked(file: Path, name: str) -> _Sheet:
    """Every answer is judged afresh. What a file says about being solved is ignored."""
    record = read_record(read_bytes(file, _FILE_BYTES), name, FORMAT, VERSION, "an answer file")
    student, answers = record.get("student"), record.get("answers")
    if not isinstance(student, str) or not isinstance(answers, dict):
        raise QSchedError(f"{name} lacks its student or its answers. Ask for it again.")
    seed = whole_number("seed", record.get("seed"), 0)
    lesson = whole_number("lesson", record.get("lesson"), 1, LESSONS)
    entries = {key: answers[key] for key in of_lesson(lesson) if isinstance(answers.get(key), dict)}
    marks = {
        key: question_for(key, student, seed).judge(entry["answer"]) is None
        for key, entry in entries.items()
        if entry.get("answer") is not None
    }
    attempts, hints = (
        sum(whole_number(what, entry.get(what, 0), 0) for entry in entries.values())
        for what in ("attempts", "hints")
    )
    seen = sum(bool(entry.get("solution_seen")) for entry in entries.values())
    return _Sheet(name, student, seed, lesson, marks, attempts, hints, seen)


def _row(sheets: Sequence[_Sheet], keys: Sequence[str], file: str = "", note: str = "") -> Row:
    best = {s.lesson: s for s in sorted(sheets, key=lambda s: sum(s.marks.values()))}.values()
    marks = {key: int(mark) for sheet in best for key, mark in sheet.marks.items()}
    if len(best) < len(sheets):
        note = "Several files for one lesson: the best counts."
    if sheets and not sheets[0].student.strip():
        note = "No name was given."
    return {
        "student": sheets[0].student if sheets else "",
        "solved": sum(marks.values()) if sheets else None,
        "of": len(keys),
        **{w: sum(getattr(s, w) for s in best) for w in ("attempts", "hints", "solutions_seen")},
        "seed": " ".join(map(str, sorted({sheet.seed for sheet in sheets}))),
        "file": file or "; ".join(sheet.file for sheet in sheets),
        "note": note,
        **{key: marks.get(key) for key in keys},
    }


def mark_folder(folder: PathLike) -> list[Row]:
    """A row for each student, over the lessons that anyone handed in, and for each bad file."""
    home = as_path(folder)
    files = sorted(f for f in home.rglob("*") if f.suffix.lower() == ".json" and f.name[0] != ".")
    if not files:
        raise QSchedError(f"{home} holds no .json answer files. Check the folder.")
    students: dict[tuple[str, str], list[_Sheet]] = {}
    bad = {}
    for file in files:
        name = str(file.relative_to(home))
        try:
            sheet = _marked(file, name)
        except QSchedError as error:
            bad[name] = str(error)
            continue
        who = identity(sheet.student)
        students.setdefault((who, "" if who else name), []).append(sheet)
    lessons = {sheet.lesson for sheets in students.values() for sheet in sheets}
    keys = [key for key, each in EXERCISES.items() if each.lesson in lessons]
    rows = [_row(students[who], keys) for who in sorted(students)]
    return rows + [_row([], keys, name, note) for name, note in bad.items()]
