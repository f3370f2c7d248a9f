"""The packing game, as a lesson shows it: with the student's stars kept."""

from __future__ import annotations

from typing import Any

from ...ui.nodes import Node, column, hint
from ...widgets.game import PackingGame
from ..session import Session
from .lesson_panel import LessonPanel


class LessonGame(LessonPanel, PackingGame):
    """All of a student's games share their stars, in this kernel and in later ones."""

    def __init__(self, session: Session, **state: Any) -> None:
        self._session = session
        super().__init__(progress=session.stars.progress, **state)
        session.views.add(self)
        self.observe(lambda change: session.stars.add(change["new"]), "progress")

    def update(self, **state: Any) -> None:
        """Change several settings, and catch up with the stars won elsewhere."""
        super().update(**({"progress": self._session.stars.progress} | state))

    @property
    def _storage_key(self) -> str:
        return self._session.stars.key

    def _layout(self) -> Node:
        stars = self._session.stars
        notice = hint(stars.notice) if stars.notice else None
        return column(super()._layout(), notice, *self._in_browser(stars))
