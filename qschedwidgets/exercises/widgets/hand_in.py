"""The end of a lesson: how far the student is, and their answers as a file."""

from __future__ import annotations

from collections.abc import Callable

from ...base.errors import QSchedError
from ...base.words import listed
from ...ui.nodes import Node, column, controls, download, hint, say, upload
from ...ui.panel import Panel
from ..catalogue import EXERCISES
from ..storage.lesson_answers import LessonAnswers, Stars
from .exercise import SUPERSEDED


class HandIn(Panel):
    """Says what has been solved, downloads the answers as they stand, and loads earlier ones."""

    def __init__(
        self,
        file_name: str,
        keys: list[str],
        kept: tuple[LessonAnswers, Stars],
        text: Callable[[], str],
        load: Callable[[bytes, str], object],
    ) -> None:
        self._file_name, self._keys, self._text, self._load = file_name, keys, text, load
        self._sheet, self._stars = kept
        self._loaded: list[str] = []
        super().__init__()
        for each in kept:
            each.views.add(self)
            each.summaries.add(self)

    def _do_restore(self, text: object) -> None:
        self._sheet.restore(text)

    def _do_restore_stars(self, text: object) -> None:
        self._stars.restore(text)

    def _do_load(self, files: list[tuple[str, bytes]]) -> None:
        self._loaded, errors = [], []
        for name, data in files:
            try:
                self._load(data, name)
                self._loaded.append(name)
            except QSchedError as error:
                errors.append(str(error))
        if errors:
            self._model.warn("\n".join(errors))

    def _layout(self) -> Node:
        sheet = self._sheet
        if sheet.superseded:
            return say(SUPERSEDED, "bad")
        left = [f"“{EXERCISES[key].title}”" for key in self._keys if not sheet.records[key].solved]
        tally = f"{len(self._keys) - len(left)} of {len(self._keys)} solved."
        notes = [f"They are marked as {sheet.student}'s."]
        if not sheet.student.strip():
            notes = ["They carry no name. To hand in, set student= and run every cell again."]
        if sheet.file and not sheet.notice:
            notes.append(
                f"Each answer is saved as you give it, in the folder {sheet.file.parent.name} and "
                "in this browser. Binder and Colab keep no folders, so there, download them too."
            )
        return column(
            say(f"{tally} Still to do: {listed(left)}.") if left else say(tally, "good"),
            say(sheet.notice, "bad") if sheet.notice else None,
            say(f"Loaded {listed(self._loaded)}.", "good") if self._loaded else None,
            controls(
                download("download", "Download my answers", self._file_name, self._text()),
                upload("load", "Load my answers", multiple=True),
            ),
            hint(" ".join(notes)),
            sheet.in_browser("restore"),
            self._stars.in_browser("restore_stars"),
        )
