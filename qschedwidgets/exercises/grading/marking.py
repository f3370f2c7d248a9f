"""Marking a folder of answer files. Answers are judged as data, and nothing in a file is run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ...base.errors import QSchedError, plural
from ...base.files import PathLike, as_path, read_bytes
from ...base.tables import Row
from ...base.words import listed
from ..authoring import load_catalogue
from ..catalogue import Catalogue, identity, numbering
from ..storage.answer_file import AnswerFile
from ..storage.lesson_answers import edition_tag
from ..storage.names import loosely
from ..storage.persistent import FILE_BYTES
from ..storage.record import WAYS, Record

Lesson = tuple[int, int]
"""An edition's `numbering`, and a lesson's number in it."""

REPORT_TITLE = "<title>Class report</title>"

_EFFORT = {"attempts": "attempts", "hints": "hints", "solutions_seen": "solution_seen"}
_NOT_ANSWERS = {
    ".ipynb": "This is a notebook. Ask for the file from its 'Download my answers' button.",
    ".zip": "This is an archive. Unpack it here, and mark again.",
}


def _merged(first: AnswerFile, second: AnswerFile) -> AnswerFile:
    """Two files for one lesson and seed as one, as the notebook would merge them."""
    records = dict(first.records)
    for key, record in second.records.items():
        records[key] = records[key].merged(record) if key in records else record
    return replace(first, edition=max(first.edition, second.edition), records=records)


@dataclass(frozen=True)
class Student:
    """All that one student handed in from one numbering of the lessons, by the files' names."""

    files: dict[str, AnswerFile]

    @property
    def name(self) -> str:
        """As their first file has it."""
        return next((file.student for file in self.files.values()), "")

    @cached_property
    def editions(self) -> dict[Lesson, int]:
        """The latest edition that they handed in of each lesson."""
        by_edition = sorted(self.files.values(), key=lambda file: file.edition)
        return {(numbering(file.edition), file.lesson): file.edition for file in by_edition}

    @cached_property
    def counted(self) -> dict[str, AnswerFile]:
        """For each exercise, the merged file whose record counts.

        Files with different seeds answer different questions, so there the best record counts.
        """
        merged: dict[tuple[int, int], AnswerFile] = {}
        for file in self.files.values():
            earlier = merged.get((file.lesson, file.seed))
            merged[file.lesson, file.seed] = _merged(earlier, file) if earlier else file
        every = [(record, key, f) for f in merged.values() for key, record in f.records.items()]
        every.sort(key=lambda found: (found[0].solved, found[0].answer is not None))
        return {key: file for _, key, file in every}

    @cached_property
    def records(self) -> dict[str, Record]:
        """The records that count."""
        return {key: file.records[key] for key, file in self.counted.items()}

    @cached_property
    def ways(self) -> dict[str, str | None]:
        """How each exercise was solved, if it was."""
        return {key: f.records[key].way(f.question(key)) for key, f in self.counted.items()}


@dataclass(frozen=True)
class Class:
    """The students in a folder, and what is wrong with each file that is not an answer file."""

    catalogue: Catalogue
    students: list[Student]
    unread: dict[str, str]

    @cached_property
    def lessons(self) -> list[Lesson]:
        """Those that anyone handed in."""
        return sorted({lesson for student in self.students for lesson in student.editions})

    @cached_property
    def is_mixed(self) -> bool:
        """Whether the folder holds work from editions that number their lessons differently."""
        return len({course for course, _ in self.lessons}) > 1

    def set_for(self, student: Student, lesson: Lesson) -> list[str]:
        """The exercises in a student's edition of a lesson, whether or not they handed it in."""
        editions = student.editions.values()
        if lesson[0] not in map(numbering, editions):
            return []
        return self.catalogue.of_lesson(lesson[1], student.editions.get(lesson, max(editions)))

    @cached_property
    def exercises(self) -> list[tuple[Lesson, str]]:
        """The exercises that were set, each after its lesson."""
        pairs = (
            (n, key) for n in self.lessons for s in self.students for key in self.set_for(s, n)
        )
        return list(dict.fromkeys(pairs))

    @cached_property
    def _sizes(self) -> list[tuple[Lesson, int]]:
        """A lesson has a column for each size that it has in the editions handed in."""
        return sorted({(n, len(self.set_for(s, n))) for s in self.students for n in s.editions})

    def rows(self) -> list[Row]:
        """A row for each student, and for each other file."""
        rows = [self._row(s, "; ".join(s.files), self._notes(s)) for s in self.students]
        return rows + [self._row(Student({}), name, note) for name, note in self.unread.items()]

    def _tag(self, lesson: Lesson) -> str:
        return edition_tag(lesson[0]) if self.is_mixed else ""

    def _row(self, student: Student, file: str, note: str) -> Row:
        records, ways = student.records, Counter(student.ways.values())
        marks = {key: int(r.solved) for key, r in records.items() if r.answer is not None}
        keys = {lesson: self.set_for(student, lesson) for lesson in self.lessons}
        solved = {
            (lesson, len(keys[lesson])): sum(marks.get(key, 0) for key in keys[lesson])
            for lesson in student.editions
        }
        totals = {
            "solved": sum(marks.values()),
            "of": sum(map(len, keys.values())),
            **{w: sum(getattr(r, name) for r in records.values()) for w, name in _EFFORT.items()},
        }
        # An exercise's column is left blank in the rows of another numbering.
        columns = {
            f"{lesson[1]}_{key}{self._tag(lesson)}": key if key in keys[lesson] else ""
            for lesson, key in self.exercises
        }
        edition = {"edition": max(student.editions.values(), default=None)}
        return {
            "student": student.name,
            **(edition if self.is_mixed else {}),
            **{
                f"lesson_{lesson[1]}_of_{size}{self._tag(lesson)}": solved.get((lesson, size))
                for lesson, size in self._sizes
            },
            **(totals if student.files else dict.fromkeys(totals)),
            "seed": " ".join(map(str, sorted({each.seed for each in student.files.values()}))),
            "file": file,
            "note": note,
            **{column: marks.get(key) for column, key in columns.items()},
            **{way: ways[way] if student.files else None for way in WAYS},
            **{f"{column}_how": student.ways.get(key) for column, key in columns.items()},
        }

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for student in self.students:
            found.setdefault(loosely(student.name), []).append(student.name)
        return found

    def _notes(self, student: Student) -> str:
        """What a teacher should know before trusting a student's row."""
        files, who = student.files.values(), identity(student.name)
        namesakes = [name for name in self._spellings[loosely(who)] if identity(name) != who]
        anonymous = sum(record.anonymous for record in student.records.values())
        unknown = sorted({key for file in files for key in file.unknown})
        notes = {
            "No name was given.": not who,
            "Several files for one lesson were merged.": len(student.editions) < len(files),
            "The files have different seeds.": len({file.seed for file in files}) > 1,
            "A file calls wrong answers solved: was its name or seed edited?": (
                any(file.unearned for file in files)
            ),
            f"Perhaps the same student as {listed(namesakes)}.": namesakes,
            f"Solved {plural(anonymous, 'exercise')} before giving a name, with the numbers that "
            "everyone gets then.": anonymous,
            f"Not marked: {listed(unknown)}. Give your own exercises with --extra.": unknown,
        }
        return " ".join(text for text, applies in notes.items() if applies)


def _is_our_output(data: bytes) -> bool:
    """Whether a file is a table of marks or a class report, even after a spreadsheet saved it."""
    header = data[:20_000].partition(b"\n")[0]
    is_table = all(name in header for name in (b"student", b"solutions_seen", b"given_away"))
    return (is_table and not header.startswith(b"{")) or REPORT_TITLE.encode() in data[:300]


def _read(file: Path, name: str, catalogue: Catalogue) -> AnswerFile | None:
    """None for a file that holds nothing to mark, and that the teacher need not hear of."""
    if remedy := _NOT_ANSWERS.get(file.suffix.lower()):
        raise QSchedError(remedy)
    data = read_bytes(file, FILE_BYTES)
    try:
        answers = AnswerFile.read(data, name, catalogue)
    except QSchedError:
        if _is_our_output(data):
            return None
        raise
    has_moved = answers.claimed_at and not any(r.is_started for r in answers.records.values())
    return None if has_moved else answers


def read_class(folder: PathLike, extra: PathLike | None = None) -> Class:
    """Judge every file in a folder and its subfolders, apart from hidden ones.

    `extra` is the teacher's file of their own exercises, and the only file that is run.
    """
    home, catalogue = as_path(folder), load_catalogue(extra)
    students: dict[tuple[str, str, int], dict[str, AnswerFile]] = {}
    unread = {}
    for file in sorted(home.rglob("*")):
        name = file.relative_to(home)
        if not file.is_file() or any(part.startswith(".") for part in name.parts):
            continue
        if extra is not None and file.samefile(as_path(extra)):
            continue
        try:
            answers = _read(file, str(name), catalogue)
        except QSchedError as error:
            unread[str(name)] = str(error)
            continue
        if answers:
            who = identity(answers.student)
            key = who, "" if who else str(name), numbering(answers.edition)
            students.setdefault(key, {})[str(name)] = answers
    if not students and not unread:
        raise QSchedError(f"{home} holds no answer files. Check the folder.")
    return Class(catalogue, [Student(students[key]) for key in sorted(students)], unread)


def mark_folder(folder: PathLike, extra: PathLike | None = None) -> list[Row]:
    """A row for each student, over the lessons that anyone handed in, and for each other file."""
    return read_class(folder, extra).rows()


def overview(rows: Sequence[Row]) -> list[Row]:
    """Rows for a terminal: without single exercises, and with the long texts last."""
    keys = sorted((k for k in rows[0] if not k[0].isdigit()), key=lambda k: k in ("file", "note"))
    return [{key: row[key] for key in keys} for row in rows]
