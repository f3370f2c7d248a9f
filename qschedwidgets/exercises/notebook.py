"""`Exercises`: what a lesson's notebook calls."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from IPython import get_ipython

from ..base.errors import QSchedError, brief, one_of, whole_number
from ..base.files import PathLike, as_path, read_bytes, write_atomically
from ..scheduling.settings import Settings
from ..ui.view import kernel
from .assembly import PARTS, Function
from .catalogue import EDITION, EXERCISES, LESSONS, of_lesson, question_for
from .storage.lesson_answers import LessonAnswers, sheet_for, stars_for, supersede_all_but
from .storage.record import FILE_BYTES, Answers
from .widgets.exercise import ExerciseView
from .widgets.game import LessonGame
from .widgets.hand_in import HandIn
from .widgets.scheduler import OwnScheduler


def _home(folder: PathLike | None) -> Path | None:
    """A kernel starts in its notebook's folder, and a later `%cd` must not lose the work."""
    if folder is not None:
        return as_path(folder).absolute()
    return Path(get_ipython().starting_dir) / "my_work" if kernel() else None


class Exercises:
    """One student's exercises for one lesson. In a notebook, work is saved as it is done.

    Example:
        >>> exercises = Exercises(2, student="your name")
        >>> exercises.check("score", sum).solved
        False

    Args:
        lesson: From 1 to 10.
        student: A name or number. It goes in the answer file, and gives that student their own
            instances.
        seed: Gives everyone new instances, such as for another class.
        edition: Which exercises are set. Each edition adds to the one before, so a copy of a
            lesson is always marked out of the exercises that it shows.
        folder: Where work is saved. In a notebook the default is `my_work`, beside it. A script
            saves nothing unless it is given one.
    """

    def __init__(
        self,
        lesson: int,
        student: str = "",
        seed: int = 0,
        *,
        edition: int = 1,
        folder: PathLike | None = None,
    ) -> None:
        if not isinstance(student, str):
            raise QSchedError(f"student must be text, in quotes; got {brief(student)}.")
        self.lesson = whole_number("lesson", lesson, 1, LESSONS)
        self.student, self.seed = student, whole_number("seed", seed, 0, 2**63)
        self.edition = whole_number("edition", edition, 1, EDITION)
        self._folder, self._keys = _home(folder), of_lesson(self.lesson, self.edition)
        self._sheets: dict[int, LessonAnswers] = {}
        self._sheet, self._stars = self._sheet_of(self.lesson), stars_for(student, self._folder)
        self._sheet.edition = max(self._sheet.edition, self.edition)
        supersede_all_but(self._sheet)

    def _sheet_of(self, lesson: int) -> LessonAnswers:
        if lesson not in self._sheets:
            self._sheets[lesson] = sheet_for(lesson, self.student, self.seed, self._folder)
        self._sheets[lesson].sync(write=False)
        return self._sheets[lesson]

    def __repr__(self) -> str:
        return f"<Exercises of lesson {self.lesson}: {', '.join(self._keys)}>"

    @property
    def solved(self) -> dict[str, bool]:
        """For each exercise, whether a right answer has been given."""
        return {key: self._sheet.records[key].solved for key in self._keys}

    def show(self, key: str) -> ExerciseView:
        """An exercise, with its hints and its solution out of sight."""
        exercise = EXERCISES[one_of("exercise", key, of_lesson(self.lesson))]
        if exercise.edition > self.edition:
            raise QSchedError(f"{key} is a newer exercise. Give Exercises edition={EDITION}.")
        question = question_for(key, self.student, self.seed)
        return ExerciseView(exercise, question, self._sheet_of(self.lesson))

    def check(self, key: str, answer: Any) -> ExerciseView:
        """Show an exercise with an answer given, such as a function. A wrong one never raises."""
        view = self.show(key)
        view.submit(answer)
        return view

    def game(self, level: int = 1, **settings: Any) -> LessonGame:
        """A `PackingGame` whose stars are kept with the answers."""
        self._stars.sync(write=False)
        return LessonGame(self._stars, level=level, **settings)

    def scheduler(
        self,
        circuits: Any = None,
        device: Any = "kolkata",
        buffer: int = 1,
        epsilon: float | None = None,
        *,
        boundary: Function | None = None,
        overlap: Function | None = None,
        weights: Function | None = None,
        greedy: Function | None = None,
    ) -> OwnScheduler:
        """Pack circuits with your own functions, and check them. Ours stand in for any left out."""
        parts = dict(zip(PARTS, (boundary, overlap, weights, greedy), strict=True))
        sheets = {name: self._sheet_of(EXERCISES[name].lesson) for name in PARTS}
        return OwnScheduler(parts, circuits, device, Settings(buffer, epsilon), sheets)

    def hand_in(self) -> HandIn:
        """Buttons that download the answers, and load them again."""
        name = re.sub(r"\W+", "_", self.student).strip("_")[:60] or "answers"
        kept = self._sheet_of(self.lesson), self._stars
        return HandIn(f"{name}_lesson_{self.lesson}.json", self._keys, kept, self._text, self._load)

    def save(self, path: PathLike) -> Path:
        """Write the answers to a file, for `qschedwidgets mark` or for `load`."""
        self._sheet.sync(write=False)
        return write_atomically(path, self._text())

    def load(self, path: PathLike) -> None:
        """Add the work in a file of this student's, from any lesson. Nothing solved is undone."""
        self._load(read_bytes(path, FILE_BYTES), as_path(path).name)

    def _load(self, data: bytes, name: str) -> None:
        answers = Answers.read(data, name)
        sheet = self._sheet_of(answers.lesson)
        sheet.merge(data, name)
        sheet.sync()
        sheet.refresh()
        self._stars.add(answers.game)

    def _text(self) -> str:
        who = self.student, self.seed, self.lesson, self.edition
        return Answers(*who, self._sheet.records, self._stars.progress).text()
