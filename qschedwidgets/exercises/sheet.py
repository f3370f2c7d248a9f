"""One student's answers to one lesson, which all its widgets share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any
from weakref import WeakSet

from ..ui.panel import Panel
from ..ui.view import kernel
from .catalogue import identity, of_lesson


@dataclass
class Record:
    """What is handed in for one exercise. For code, `answer` holds the outputs, not the code."""

    answer: Any = None
    solved: bool = False
    attempts: int = 0
    hints: int = 0
    solution_seen: bool = False


class Sheet:
    """A record for each exercise. It is `superseded` while the notebook has another name set."""

    def __init__(self, lesson: int) -> None:
        self.records = {key: Record() for key in of_lesson(lesson)}
        self.superseded = False
        self.views: WeakSet[Panel] = WeakSet()

    def refresh(self, kind: type[Panel] = Panel) -> None:
        """Redraw the widgets that show this sheet, or those of one kind."""
        for view in list(self.views):
            if isinstance(view, kind):
                view.update()


_kept: dict[tuple[int, str, int], Sheet] = {}


def sheet_for(lesson: int, student: str, seed: int) -> Sheet:
    """A new sheet. A notebook gets its earlier one back, so that Run All loses no answer."""
    if not kernel():
        return Sheet(lesson)
    own = _kept.setdefault((lesson, identity(student), seed), Sheet(lesson))
    for (other, _, _), sheet in _kept.items():
        if other == lesson and sheet.superseded == (sheet is own):
            sheet.superseded = sheet is not own
            sheet.refresh()
    return own
