"""The packing game, as a lesson shows it: with the student's stars kept."""

from __future__ import annotations

from typing import Any

from ...ui.nodes import Node, column, hint
from ...widgets.game import PackingGame
from ..storage.lesson_answers import Stars


class LessonGame(PackingGame):
    """All of a student's games share their stars, in this kernel and in later ones."""

    def __init__(self, stars: Stars, **state: Any) -> None:
        self._kept = stars
        super().__init__(progress=stars.progress, **state)
        stars.views.add(self)
        self.observe(lambda change: stars.add(change["new"]), "progress")

    def update(self, **state: Any) -> None:
        """Change several settings, and catch up with the stars won elsewhere."""
        super().update(**({"progress": self._kept.progress} | state))

    def _do_restore(self, text: object) -> None:
        self._kept.restore(text)

    def _layout(self) -> Node:
        notice = hint(self._kept.notice) if self._kept.notice else None
        return column(super()._layout(), notice, self._kept.in_browser("restore"))
