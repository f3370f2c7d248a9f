"""What a student did with one exercise."""

from __future__ import annotations

import time
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ...base.errors import whole_number
from ..question import Question
from ..values import is_number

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
        draft: The text of a later function than `code`, saved before it was run.
        anonymous: Whether it was solved before the student gave a name. `answer` then answers the
            instance of a student who has no name.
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
    draft: str = ""
    anonymous: bool = False

    @classmethod
    def read(cls, entry: dict[str, Any], question: Question) -> Record:
        """A file's entry. Its answer is judged afresh, whatever it says about being solved."""
        answer, wrong, code, draft = map(entry.get, ("answer", "wrong", "code", "draft"))
        solved_at, changed_at = (
            float(entry[name]) if is_number(entry.get(name)) else 0.0
            for name in ("solved_at", "changed_at")
        )
        return cls(
            answer,
            answer is not None and question.judge(answer) is None,
            whole_number("attempts", entry.get("attempts", 0), 0),
            whole_number("hints", entry.get("hints", 0), 0),
            bool(entry.get("solution_seen")),
            wrong[:_MOST_WRONG] if isinstance(wrong, list) else [],
            code if isinstance(code, str) else "",
            solved_at,
            changed_at,
            draft if isinstance(draft, str) else "",
            bool(entry.get("anonymous")),
        )

    def entry(self) -> dict[str, Any]:
        """What a file holds. The two rare fields are left out unless they are set."""
        rare = ("draft", "anonymous")
        return {name: value for name, value in asdict(self).items() if value or name not in rare}

    @property
    def is_started(self) -> bool:
        """Whether anything was tried, or any help was shown."""
        return self.answer is not None or bool(self.hints or self.solution_seen or self.draft)

    def _now(self) -> float:
        """Later than the last change, even if that was made by a clock that is ahead of ours."""
        return max(round(time.time(), 3), round(self.changed_at + 0.001, 3))

    def answered(self, answer: Any, right: bool, code: str = "") -> Record:
        """The record after a try. Running the same cell again is no new try."""
        latest = replace(self, answer=answer, code=code, draft="", anonymous=False)
        if (self.solved and not right) or latest == self:
            return self
        latest = replace(latest, changed_at=self._now())
        if self.solved or answer == self.answer:
            return latest
        if right:
            latest = replace(latest, solved=True, solved_at=latest.changed_at)
        wrong = self.wrong if right else _distinct([*self.wrong, answer])
        return replace(latest, attempts=self.attempts + 1, wrong=wrong)

    def drafted(self, code: str) -> Record:
        """The record once a function has been handed in, and before it is run."""
        if code in ("", self.code, self.draft):
            return self
        return replace(self, draft=code, changed_at=self._now())

    def claimed(self) -> Record:
        """A nameless student's record, as it stands once they have a name and other instances.

        A success stays one, and so does any help. Wrong answers to the other instance are dropped.
        """
        if self.solved:
            attempts = min(self.attempts, len(self.wrong) + 1)
            return replace(self, anonymous=True, wrong=[], attempts=attempts)
        draft = self.draft or self.code
        return replace(self, answer=None, attempts=0, wrong=[], code="", draft=draft)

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
        latest = max(
            reversed(both), key=lambda r: (r.solved, not r.anonymous, r.answer is not None)
        )
        wrong = _distinct([answer for each in before for answer in each.wrong])
        return replace(
            latest,
            attempts=max(len(wrong) + latest.solved, *(each.attempts for each in before)),
            hints=max(each.hints for each in before),
            solution_seen=any(each.solution_seen for each in before),
            wrong=wrong,
            solved_at=solved_at or 0.0,
            draft=(latest if latest.solved else both[1]).draft,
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
