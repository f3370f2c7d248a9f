"""What all of a lesson's widgets share: a session, and the browser's copies of its work."""

from __future__ import annotations

from ...ui.nodes import Node, say
from ...ui.panel import Panel
from ..session import Session
from ..storage.persistent import Persistent

_SUPERSEDED = (
    "This belongs to an earlier name or seed, and will not be handed in. Run its cell again."
)


class LessonPanel(Panel):
    """Subclasses set `_session` before anything is drawn, and add themselves to its `views`."""

    _session: Session

    def _in_browser(self, *stores: Persistent) -> list[Node]:
        """Unseen nodes that keep these in the browser, with the student's name."""
        every = dict.fromkeys([self._session.names, *stores])
        return [self._kept(store.key, store.text(), store.restore) for store in every]

    def _superseded(self) -> Node | None:
        return say(_SUPERSEDED, "bad") if self._session.superseded else None

    def _reopened_note(self) -> str:
        saved = "" if self._session.answers.notice else "Your work is saved. "
        return saved + super()._reopened_note()
