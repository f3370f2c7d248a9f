"""`Exercises`: what a lesson's notebook calls."""

from __future__ import annotations

import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..base.errors import QSchedError, brief, one_of, whole_number
from ..base.files import PathLike, write_atomically
from .catalogue import EXERCISES, FORMAT, LESSONS, VERSION, question_for
from .sheet import sheet_for
from .view import ExerciseView, HandIn


class Exercises:
    """One student's exercises for one lesson. In a notebook, answers last as long as the kernel.

    Example:
        >>> exercises = Exercises(2, student="your name")
        >>> exercises.check("score", sum).solved
        False

    Args:
        lesson: From 1 to 10.
        student: A name or number. It goes in the answer file, and gives that student their own
            instances.
        seed: Gives everyone new instances, such as for another class.
    """

    def __init__(self, lesson: int, student: str = "", seed: int = 0) -> None:
        if not isinstance(student, str):
            raise QSchedError(f"student must be text, in quotes; got {brief(student)}.")
        self.lesson = whole_number("lesson", lesson, 1, LESSONS)
        self.student, self.seed = student, whole_number("seed", seed, 0, 2**63)
        self._sheet = sheet_for(self.lesson, student, self.seed)
        self._records = self._sheet.records

    def __repr__(self) -> str:
        return f"<Exercises of lesson {self.lesson}: {', '.join(self._records)}>"

    @property
    def solved(self) -> dict[str, bool]:
        """For each exercise, whether the last answer given was right."""
        return {key: record.solved for key, record in self._records.items()}

    def show(self, key: str) -> ExerciseView:
        """An exercise, with its hints and its solution out of sight."""
        exercise = EXERCISES[one_of("exercise", key, self._records)]
        return ExerciseView(exercise, question_for(key, self.student, self.seed), self._sheet)

    def check(self, key: str, answer: Any) -> ExerciseView:
        """Show an exercise with an answer given, such as a function. A wrong one never raises."""
        view = self.show(key)
        view.submit(answer)
        return view

    def hand_in(self) -> HandIn:
        """A button that downloads the answers."""
        name = re.sub(r"\W+", "_", self.student).strip("_")[:60] or "answers"
        return HandIn(f"{name}_lesson_{self.lesson}.json", self.student, self._sheet, self._text)

    def save(self, path: PathLike) -> Path:
        """Write the answers to a file, for `qschedwidgets mark`."""
        return write_atomically(path, self._text())

    def _text(self) -> str:
        answers = {key: asdict(record) for key, record in self._records.items()}
        who = {"student": self.student, "seed": self.seed, "lesson": self.lesson}
        return json.dumps({"format": FORMAT, "version": VERSION, **who, "answers": answers}) + "\n"
