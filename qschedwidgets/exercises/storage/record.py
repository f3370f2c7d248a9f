"""An answer file: what a student did with each exercise of one lesson."""

from __future__ import annotations

import json
import time
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ...base.errors import QSchedError, whole_number
from ...base.files import read_record
from ..catalogue import EDITION, LESSONS, of_lesson, question_for
from ..question import Question, is_number

FORMAT, VERSION = "qschedwidgets-answers", 2
FILE_BYTES = 4 * 2**20

UNAIDED, WITH_HINTS, GIVEN_AWAY = WAYS = ("unaided", "with_hints", "given_away")
"""The ways to have solved an exercise."""

_MOST_WRONG = 6  # more than any choice has wrong options; the first mistakes say the most


def _distinct(answers: list[Any]) -> list[Any]:
    return [each for i, each in enumerate(answers) if each not in answers[:i]][:_MOST_WRONG]


@dataclass(frozen=True)
class Record:
    """One exercise. Tries and help are counted until it is solved, and then stay as they are.

    Attributes:
        answer: The latest right answer, or else the latest. For code it holds the outputs.
        wrong: The first few wrong answers.
        code: The text of the function that gave `answer`. It is only ever shown.
        solved_at: When the first right answer was given, in seconds since 1970.
        changed_at: When anything last changed.
    """

    answer: Any = None
    solved: bool = False
    attempts: int = 0
    hints: int = 0
    solution_seen: bool = False
    wrong: list[Any] = field(default_factory=list)
    code: str = ""
    solved_at: float = 0.0
    changed_at: float = 0.0

    def _now(self) -> float:
        """Later than the last change, even if that was made by a clock that is ahead of ours."""
        return max(round(time.time(), 3), round(self.changed_at + 0.001, 3))

    def answered(self, answer: Any, right: bool, code: str = "") -> Record:
        """The record after a try. Running the same cell again is no new try."""
        if (self.solved and not right) or (answer, code) == (self.answer, self.code):
            return self
        latest = replace(self, answer=answer, code=code, changed_at=self._now())
        if self.solved or answer == self.answer:
            return latest
        if right:
            latest = replace(latest, solved=True, solved_at=latest.changed_at)
        wrong = self.wrong if right else _distinct([*self.wrong, answer])
        return replace(latest, attempts=self.attempts + 1, wrong=wrong)

    def helped(self, hints: int, solution: bool) -> Record:
        """The record after so many hints, and perhaps the solution, have been on screen."""
        seen = replace(
            self, hints=max(self.hints, hints), solution_seen=self.solution_seen or solution
        )
        return self if self.solved or seen == self else replace(seen, changed_at=self._now())

    def merged(self, other: Record) -> Record:
        """What two copies know between them. Help counts if it came before the first success."""
        both = sorted([self, other], key=lambda each: (each.changed_at, repr(each)))
        solved_at = min((each.solved_at for each in both if each.solved), default=None)
        before = [
            each
            for each in both
            if solved_at is None
            or (each.solved_at if each.solved else each.changed_at) <= solved_at
        ]
        latest = max(reversed(both), key=lambda each: (each.solved, each.answer is not None))
        wrong = _distinct([answer for each in before for answer in each.wrong])
        return replace(
            latest,
            attempts=max(len(wrong) + latest.solved, *(each.attempts for each in before)),
            hints=max(each.hints for each in before),
            solution_seen=any(each.solution_seen for each in before),
            wrong=wrong,
            solved_at=solved_at or 0.0,
            changed_at=(latest if latest.solved else both[1]).changed_at,
        )

    def way(self, question: Question) -> str | None:
        """How it was solved, if it was."""
        if not self.solved:
            return None
        # Version 1 did not list the wrong answers, so each earlier try is taken to be a new one.
        tried = sum(each in question.options for each in self.wrong) or self.attempts - 1
        exhausted = question.kind == "choice" and tried >= len(question.options) - 1
        if self.solution_seen or exhausted:
            return GIVEN_AWAY
        return WITH_HINTS if self.hints else UNAIDED


def _record(entry: dict[str, Any], question: Question) -> Record:
    """Every answer is judged afresh. What a file says about being solved earns nothing."""
    answer, wrong, code = (entry.get(name) for name in ("answer", "wrong", "code"))
    solved_at, changed_at = (
        float(entry[name]) if is_number(entry.get(name)) else 0.0
        for name in ("solved_at", "changed_at")
    )
    return Record(
        answer,
        answer is not None and question.judge(answer) is None,
        whole_number("attempts", entry.get("attempts", 0), 0),
        whole_number("hints", entry.get("hints", 0), 0),
        bool(entry.get("solution_seen")),
        wrong[:_MOST_WRONG] if isinstance(wrong, list) else [],
        code if isinstance(code, str) else "",
        solved_at,
        changed_at,
    )


@dataclass(frozen=True)
class Answers:
    """A whole file. `unearned` says that the file which was read calls a wrong answer solved."""

    student: str
    seed: int
    lesson: int
    edition: int
    records: dict[str, Record]
    game: Any = None
    unearned: bool = False

    @classmethod
    def read(cls, data: bytes, name: str) -> Answers:
        """A file of any version so far."""
        whole = read_record(data, name, FORMAT, VERSION, "an answer file")
        student, answers = whole.get("student"), whole.get("answers")
        if not isinstance(student, str) or not isinstance(answers, dict):
            raise QSchedError(f"{name} lacks its student or its answers. Ask for it again.")
        seed = whole_number("seed", whole.get("seed"), 0)
        lesson = whole_number("lesson", whole.get("lesson"), 1, LESSONS)
        edition = whole_number("edition", whole.get("edition", 1), 1, EDITION)
        records = {
            key: _record(answers[key], question_for(key, student, seed))
            for key in of_lesson(lesson, edition)
            if isinstance(answers.get(key), dict)
        }
        unearned = any(answers[k].get("solved") and not r.solved for k, r in records.items())
        return cls(student, seed, lesson, edition, records, whole.get("game"), unearned)

    def text(self) -> str:
        """The file's content."""
        whole: dict[str, Any] = {"format": FORMAT, "version": VERSION}
        whole |= {name: getattr(self, name) for name in ("student", "seed", "lesson", "edition")}
        keys = of_lesson(self.lesson, self.edition)
        whole["answers"] = {key: asdict(self.records.get(key, Record())) for key in keys}
        return json.dumps(whole | ({"game": self.game} if self.game else {})) + "\n"
