"""Marking a folder of answer files. The files hold data only, and nothing in them is run."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import QSchedError, whole_number
from ..base.files import PathLike, as_path, read_bytes, read_record
from ..base.tables import Row
from ..base.words import listed
from .catalogue import FORMAT, LESSONS, VERSION, identity, of_lesson, question_for

_FILE_BYTES = 4 * 2**20
_EFFORT = ("attempts", "hints", "solutions_seen")
_NOT_ANSWERS = {
    ".ipynb": "This is a notebook. Ask for the file from its 'Download my answers' button.",
    ".zip": "This is an archive. Unpack it here, and mark again.",
}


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
    unearned: int


def _marked(file: Path, name: str) -> _Sheet:
    """Every answer is judged afresh. What a file says about being solved earns nothing."""
    if remedy := _NOT_ANSWERS.get(file.suffix.lower()):
        raise QSchedError(remedy)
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
    unearned = sum(bool(entry.get("solved")) and not marks.get(k) for k, entry in entries.items())
    return _Sheet(name, student, seed, lesson, marks, attempts, hints, seen, unearned)


def _notes(sheets: Sequence[_Sheet], namesakes: Sequence[str]) -> str:
    """What a teacher should know before trusting a student's row."""
    notes = {
        "No name was given.": not sheets[0].student.strip(),
        "Several files for one lesson: the best counts.": (
            len({sheet.lesson for sheet in sheets}) < len(sheets)
        ),
        "The files have different seeds.": len({sheet.seed for sheet in sheets}) > 1,
        "A file calls wrong answers solved: was its name or seed edited?": (
            any(sheet.unearned for sheet in sheets)
        ),
        f"Perhaps the same student as {listed(namesakes)}.": namesakes,
    }
    return " ".join(text for text, applies in notes.items() if applies)


def _row(sheets: Sequence[_Sheet], lessons: Sequence[int], file: str, note: str) -> Row:
    best = {s.lesson: s for s in sorted(sheets, key=lambda s: sum(s.marks.values()))}
    marks = {key: int(mark) for sheet in best.values() for key, mark in sheet.marks.items()}
    keys = {key: lesson for lesson in lessons for key in of_lesson(lesson)}
    totals = {
        "solved": sum(marks.values()),
        "of": len(keys),
        **{w: sum(getattr(s, w) for s in best.values()) for w in _EFFORT},
    }
    return {
        "student": sheets[0].student if sheets else "",
        **{
            f"lesson_{n}_of_{len(of_lesson(n))}": sum(best[n].marks.values()) if n in best else None
            for n in lessons
        },
        **(totals if sheets else dict.fromkeys(totals)),
        "seed": " ".join(map(str, sorted({sheet.seed for sheet in sheets}))),
        "file": file,
        "note": note,
        **{f"{lesson}_{key}": marks.get(key) for key, lesson in keys.items()},
    }


def _loosely(student: str) -> tuple[str, ...]:
    """A name without its accents, its punctuation and the order of its words."""
    letters = (c for c in unicodedata.normalize("NFKD", student) if not unicodedata.combining(c))
    return tuple(sorted(re.findall(r"[^\W_]+", "".join(letters))))


def mark_folder(folder: PathLike) -> list[Row]:
    """A row for each student, over the lessons that anyone handed in, and for each other file."""
    home = as_path(folder)
    files = [
        file
        for file in sorted(home.rglob("*"))
        if file.is_file() and not any(part[0] == "." for part in file.relative_to(home).parts)
    ]
    if not files:
        raise QSchedError(f"{home} holds no answer files. Check the folder.")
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
    lessons = sorted({sheet.lesson for sheets in students.values() for sheet in sheets})
    loose = {key: _loosely(key[0]) for key in students}
    rows = []
    for key, sheets in sorted(students.items()):
        alike = [students[k][0].student for k in loose if k[0] != key[0] and loose[k] == loose[key]]
        rows.append(_row(sheets, lessons, "; ".join(s.file for s in sheets), _notes(sheets, alike)))
    return rows + [_row([], lessons, name, note) for name, note in bad.items()]
