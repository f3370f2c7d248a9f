"""The end of a lesson: how far the student is, and their answers as a file."""

from __future__ import annotations

import re

from ...base.words import listed
from ...ui.nodes import Node, column, download, hint, say
from ..storage.lesson_answers import edition_tag
from .student import StudentPanel


class HandIn(StudentPanel):
    """Says what has been solved, downloads the answers as they stand, and loads earlier ones."""

    _shows_tally = False  # its first line does

    def _page_body(self) -> Node:
        session, answers = self._session, self._session.answers
        unsolved = (key for key in session.keys if not answers.records[key].solved)
        left = [f"“{session.catalogue.exercises[key].title}”" for key in unsolved]
        stem = re.sub(r"\W+", "_", session.student).strip("_")[:60] or "answers"
        file_name = f"{stem}{edition_tag(session.edition)}_lesson_{session.lesson}.json"
        notes = []
        if session.is_nameless:
            notes.append("Your answers carry no name yet, so give it before you hand them in.")
        if answers.file and not answers.notice:
            notes.append(
                f"Each answer is saved as you give it, in the folder {answers.file.parent.name} "
                "and in this browser. Binder and Colab keep no folders, so there, download too."
            )
        tally = self._tally()
        return column(
            say(f"{tally}. Still to do: {listed(left)}.") if left else say(f"{tally}.", "good"),
            *self._student_bar(
                download("download", "Download my answers", file_name, session.download())
            ),
            hint(" ".join(notes)) if notes else None,
            *self._all_in_browser(),
        )
