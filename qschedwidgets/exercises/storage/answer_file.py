"""An answer file: what a student did with each exercise of one lesson."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from ...base.errors import QSchedError, whole_number
from ...base.files import read_record
from ..catalogue import EDITION, Catalogue, lessons
from ..question import Question
from ..values import is_number
from .record import Record

FORMAT, VERSION = "qschedwidgets-answers", 3


@dataclass(frozen=True)
class AnswerFile:
    """A whole file.

    Attributes:
        game: Each level's best result.
        unknown: Entries for exercises that the catalogue lacks, such as a teacher's. They are
            passed on as they are.
        claimed_at: In a nameless file, the time of the last change that a named student has taken
            over. Copies of that work which turn up later are passed over.
        unearned: Whether the file that was read calls a wrong answer solved.
    """

    catalogue: Catalogue
    student: str
    seed: int
    lesson: int
    edition: int
    records: dict[str, Record]
    game: Any = None
    unknown: dict[str, Any] = field(default_factory=dict)
    claimed_at: float = 0.0
    unearned: bool = False

    @classmethod
    def read(cls, data: bytes, name: str, catalogue: Catalogue) -> AnswerFile:
        """A file of any version so far."""
        whole = read_record(data, name, FORMAT, VERSION, "an answer file")
        student, answers = whole.get("student"), whole.get("answers")
        if not isinstance(student, str) or not isinstance(answers, dict):
            raise QSchedError(f"{name} lacks its student or its answers. Ask for it again.")
        seed = whole_number("seed", whole.get("seed"), 0)
        edition = whole_number("edition", whole.get("edition", 1), 1, EDITION)
        lesson = whole_number("lesson", whole.get("lesson"), 1, lessons(edition)[-1])
        entries = {key: entry for key, entry in answers.items() if isinstance(entry, dict)}
        records = {}
        for key in filter(entries.__contains__, catalogue.of_lesson(lesson, edition)):
            asked_of = "" if entries[key].get("anonymous") else student
            question = catalogue.question(key, asked_of, seed, edition)
            records[key] = Record.read(entries[key], question)
        return cls(
            *(catalogue, student, seed, lesson, edition, records),
            game=whole.get("game"),
            unknown={key: entries[key] for key in entries if key not in catalogue.exercises},
            claimed_at=whole["claimed_at"] if is_number(whole.get("claimed_at")) else 0.0,
            unearned=any(entries[k].get("solved") and not r.solved for k, r in records.items()),
        )

    def question(self, key: str) -> Question:
        """The instance that a record answers."""
        asked_of = "" if self.records[key].anonymous else self.student
        return self.catalogue.question(key, asked_of, self.seed, self.edition)

    def text(self) -> str:
        """The file's content. It says version 2 if a reader of that version would mark it alike."""
        is_new = self.edition > 2 or any(record.anonymous for record in self.records.values())
        whole: dict[str, Any] = {"format": FORMAT, "version": VERSION if is_new else 2}
        whole |= {name: getattr(self, name) for name in ("student", "seed", "lesson", "edition")}
        keys = self.catalogue.of_lesson(self.lesson, self.edition)
        whole["answers"] = self.unknown | {k: self.records.get(k, Record()).entry() for k in keys}
        whole |= {name: value for name in ("game", "claimed_at") if (value := getattr(self, name))}
        return json.dumps(whole) + "\n"
