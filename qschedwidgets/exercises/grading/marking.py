"""Marking a folder of answer files. Answers are judged as data, and nothing in a file is run."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...base.errors import QSchedError
from ...base.files import PathLike, as_path, read_bytes
from ...base.tables import Row
from ...base.words import listed
from ..catalogue import identity, of_lesson, question_for
from ..storage.record import FILE_BYTES, WAYS, Answers, Record

_EFFORT = {"attempts": "attempts", "hints": "hints", "solutions_seen": "solution_seen"}
_NOT_ANSWERS = {
    ".ipynb": "This is a notebook. Ask for the file from its 'Download my answers' button.",
    ".zip": "This is an archive. Unpack it here, and mark again.",
}


def _solved(answers: Answers) -> int:
    return sum(record.solved for record in answers.records.values())


@dataclass(frozen=True)
class Student:
    """All that one student handed in, by the names of the files."""

    files: dict[str, Answers]

    @property
    def name(self) -> str:
        """As their first file has it."""
        return next((each.student for each in self.files.values()), "")

    @cached_property
    def best(self) -> dict[int, Answers]:
        """For each lesson, the file that counts."""
        return {each.lesson: each for each in sorted(self.files.values(), key=_solved)}

    @cached_property
    def records(self) -> dict[str, Record]:
        """The records that count."""
        return {key: r for each in self.best.values() for key, r in each.records.items()}

    @cached_property
    def ways(self) -> dict[str, str | None]:
        """How each exercise was solved, if it was."""
        return {
            key: record.way(question_for(key, each.student, each.seed))
            for each in self.best.values()
            for key, record in each.records.items()
        }

    def set_in(self, lesson: int) -> list[str]:
        """The exercises in their own edition of a lesson, whether or not they handed it in."""
        own = [self.best[lesson]] if lesson in self.best else self.best.values()
        return of_lesson(lesson, max((each.edition for each in own), default=1))


@dataclass(frozen=True)
class Class:
    """The students in a folder, and what is wrong with each file that is not an answer file."""

    students: list[Student]
    unread: dict[str, str]

    @cached_property
    def lessons(self) -> list[int]:
        """Those that anyone handed in."""
        return sorted({lesson for student in self.students for lesson in student.best})

    @cached_property
    def keys(self) -> dict[str, int]:
        """The exercises that were set, each with its lesson."""
        return {key: n for n in self.lessons for s in self.students for key in s.set_in(n)}

    @cached_property
    def _sizes(self) -> list[tuple[int, int]]:
        """A lesson has a column for each size that it has in the editions handed in."""
        return sorted({(n, len(s.set_in(n))) for s in self.students for n in s.best})

    def rows(self) -> list[Row]:
        """A row for each student, and for each other file."""
        rows = [self._row(s, "; ".join(s.files), self._notes(s)) for s in self.students]
        return rows + [self._row(Student({}), name, note) for name, note in self.unread.items()]

    def _row(self, student: Student, file: str, note: str) -> Row:
        records, ways = student.records, Counter(student.ways.values())
        marks = {key: int(r.solved) for key, r in records.items() if r.answer is not None}
        lessons = {(n, len(student.set_in(n))): _solved(a) for n, a in student.best.items()}
        totals = {
            "solved": sum(marks.values()),
            "of": sum(len(student.set_in(lesson)) for lesson in self.lessons),
            **{w: sum(getattr(r, name) for r in records.values()) for w, name in _EFFORT.items()},
        }
        return {
            "student": student.name,
            **{f"lesson_{n}_of_{size}": lessons.get((n, size)) for n, size in self._sizes},
            **(totals if student.files else dict.fromkeys(totals)),
            "seed": " ".join(map(str, sorted({each.seed for each in student.files.values()}))),
            "file": file,
            "note": note,
            **{f"{lesson}_{key}": marks.get(key) for key, lesson in self.keys.items()},
            **{way: ways[way] if student.files else None for way in WAYS},
            **{f"{lesson}_{key}_how": student.ways.get(key) for key, lesson in self.keys.items()},
        }

    @cached_property
    def _spellings(self) -> dict[tuple[str, ...], list[str]]:
        found: dict[tuple[str, ...], list[str]] = {}
        for student in self.students:
            found.setdefault(_loosely(student.name), []).append(student.name)
        return found

    def _notes(self, student: Student) -> str:
        """What a teacher should know before trusting a student's row."""
        files, who = student.files.values(), identity(student.name)
        namesakes = [name for name in self._spellings[_loosely(who)] if identity(name) != who]
        notes = {
            "No name was given.": not who,
            "Several files for one lesson: the best counts.": len(student.best) < len(files),
            "The files have different seeds.": len({each.seed for each in files}) > 1,
            "A file calls wrong answers solved: was its name or seed edited?": (
                any(each.unearned for each in files)
            ),
            f"Perhaps the same student as {listed(namesakes)}.": namesakes,
        }
        return " ".join(text for text, applies in notes.items() if applies)


def _loosely(student: str) -> tuple[str, ...]:
    """A name without its accents, its punctuation and the order of its words."""
    spelt = unicodedata.normalize("NFKD", identity(student))
    letters = (c for c in spelt if not unicodedata.combining(c))
    return tuple(sorted(re.findall(r"[^\W_]+", "".join(letters))))


def _read(file: Path, name: str) -> Answers:
    if remedy := _NOT_ANSWERS.get(file.suffix.lower()):
        raise QSchedError(remedy)
    return Answers.read(read_bytes(file, FILE_BYTES), name)


def read_class(folder: PathLike) -> Class:
    """Judge every file in a folder and its subfolders, apart from hidden ones."""
    home = as_path(folder)
    files = [
        file
        for file in sorted(home.rglob("*"))
        if file.is_file() and not any(part[0] == "." for part in file.relative_to(home).parts)
    ]
    if not files:
        raise QSchedError(f"{home} holds no answer files. Check the folder.")
    students: dict[tuple[str, str], dict[str, Answers]] = {}
    unread = {}
    for file in files:
        name = str(file.relative_to(home))
        try:
            answers = _read(file, name)
        except QSchedError as error:
            unread[name] = str(error)
            continue
        who = identity(answers.student)
        students.setdefault((who, "" if who else name), {})[name] = answers
    return Class([Student(students[key]) for key in sorted(students)], unread)


def mark_folder(folder: PathLike) -> list[Row]:
    """A row for each student, over the lessons that anyone handed in, and for each other file."""
    return read_class(folder).rows()


def overview(rows: Sequence[Row]) -> list[Row]:
    """Rows for a terminal: without single exercises, and with the long texts last."""
    keys = sorted((k for k in rows[0] if not k[0].isdigit()), key=lambda k: k in ("file", "note"))
    return [{key: row[key] for key in keys} for row in rows]
