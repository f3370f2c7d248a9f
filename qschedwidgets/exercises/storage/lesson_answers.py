"""One student's answers to one lesson, which all its widgets share, and their stars in the game."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...base.errors import QSchedError, brief
from ...base.files import read_record
from ...ui.view import kernel
from ..catalogue import identity, of_lesson
from ..question import is_number
from .persistent import Persistent, file_stem
from .record import Answers, Record

_GAME_FORMAT, _GAME_VERSION = "qschedwidgets-game", 1


class LessonAnswers(Persistent):
    """A record for each exercise. It is `superseded` while the notebook has another name set."""

    def __init__(self, lesson: int, student: str, seed: int, folder: Path | None) -> None:
        super().__init__(folder, f"{file_stem(student, seed)}_lesson_{lesson}.json")
        self.lesson, self.student, self.seed, self.edition = lesson, student, seed, 1
        self.records = {key: Record() for key in of_lesson(lesson)}
        self.superseded = False

    def text(self) -> str:
        """An answer file."""
        return Answers(self.student, self.seed, self.lesson, self.edition, self.records).text()

    def merge(self, data: bytes, name: str) -> None:
        """Add an answer file's records, if they answer the same questions."""
        other = Answers.read(data, name)
        if (identity(other.student), other.seed) != (identity(self.student), self.seed):
            seed = f" and seed={other.seed}" * (other.seed != self.seed)
            raise QSchedError(
                f"{name} answers other questions than these. If it is yours, set "
                f"student={brief(other.student)}{seed}, and run the cells again."
            )
        if other.lesson != self.lesson:
            raise QSchedError(f"{name} is for lesson {other.lesson}. Load it there.")
        self.edition = max(self.edition, other.edition)
        for key, record in other.records.items():
            if record != self.records[key]:
                self.records[key] = self.records[key].merged(record)

    def change(self, key: str, how: Callable[[Record], Record]) -> None:
        """Change one record, and save it."""
        self.sync(write=False)  # another kernel may have seen a hint, or solved it
        record = how(self.records[key])
        if record != self.records[key]:
            self.records[key] = record
            self.sync()
        self.refresh(only_summaries=True)


def _merit(result: Any) -> tuple[float, ...] | None:
    """What a level's results are compared by; None for what is not a result."""
    names = ("stars", "batches", "cost")
    if isinstance(result, dict) and all(is_number(result.get(name)) for name in names):
        return result["stars"], -result["batches"], -result["cost"]
    return None


class Stars(Persistent):
    """The best result in each level of the game. `won` has those that this kernel saw played."""

    def __init__(self, student: str, folder: Path | None) -> None:
        # Hidden, so that a folder of work can be marked as it stands.
        super().__init__(folder, f".{file_stem(student)}_game.json")
        self.progress: dict[str, Any] = {}
        self.won: dict[str, Any] = {}

    def text(self) -> str:
        """A file of progress."""
        whole = {"format": _GAME_FORMAT, "version": _GAME_VERSION, "progress": self.progress}
        return json.dumps(whole, sort_keys=True) + "\n"

    def merge(self, data: bytes, name: str) -> None:
        """Add a file's progress."""
        whole = read_record(data, name, _GAME_FORMAT, _GAME_VERSION, "the game's progress")
        self._improve(whole.get("progress"))

    def _improve(self, progress: Any) -> dict[str, Any]:
        better = {
            level: result
            for level, result in (progress.items() if isinstance(progress, dict) else ())
            if (_merit(result) or ()) > (_merit(self.progress.get(level)) or ())
        }
        self.progress = self.progress | better
        return better

    def add(self, progress: Any) -> None:
        """Keep whichever of these results are the best so far."""
        if better := self._improve(progress):
            self.won |= better
            self.sync()
            self.refresh()


# A notebook gets its earlier ones back, so that Run All loses nothing even where saving fails.
_sheets: dict[tuple[int, str, int, Path | None], LessonAnswers] = {}
_stars: dict[tuple[str, Path | None], Stars] = {}


def sheet_for(lesson: int, student: str, seed: int, folder: Path | None) -> LessonAnswers:
    """A student's sheet."""
    own = LessonAnswers(lesson, student, seed, folder)
    if kernel():
        own = _sheets.setdefault((lesson, identity(student), seed, folder), own)
    own.student = student
    return own


def supersede_all_but(own: LessonAnswers) -> None:
    """Tell the widgets of the lesson's other sheets that they will not be handed in."""
    for sheet in _sheets.values():
        if sheet.lesson == own.lesson and sheet.superseded == (sheet is own):
            sheet.superseded = sheet is not own
            sheet.refresh()


def stars_for(student: str, folder: Path | None) -> Stars:
    """A student's stars. Those won in this kernel before a name was given are theirs too."""
    own = Stars(student, folder)
    if kernel():
        own = _stars.setdefault((identity(student), folder), own)
    own.sync(write=False)
    if nameless := _stars.get(("", folder)):
        own.add(nameless.won)
    return own
