"""What a panel puts on its wire: a page, the reel of its steps, and where it stands."""

from __future__ import annotations

from itertools import count
from typing import Any, Protocol

from .frame_cache import Pool, Reel, dumps
from .nodes import Node, stepper_in
from .wire import packed

_runs = count(1)


class Source(Protocol):
    """What a feed needs of a panel."""

    _tree: Node
    _status: dict[str, Any]

    def _steps_key(self) -> Any: ...
    def _page_at(self, step: int) -> Node: ...


class Feed:
    """Sends only what the browser lacks. A step that it has already costs a few bytes."""

    def __init__(self, wire: Any) -> None:
        self.wire = wire
        self.heard: dict[str, int] = {}  # the last message dealt with, from each view on screen
        self._place: dict[str, Any] = {}
        self._key: Any = None
        self._reel: Reel | None = None

    def report(self, panel: Source) -> None:
        """Send the status, and say what has been heard."""
        self.wire._wire_state = {**self._place, "status": panel._status, "heard": dict(self.heard)}

    def show(self, panel: Source) -> None:
        """Send a newly drawn page. Its reel follows, so that the page need not wait for it."""
        page, run = panel._tree, self._place.get("run")
        stepper = stepper_in(page)
        step, key = (stepper["index"], panel._steps_key()) if stepper else (None, None)
        reel = self._reel if stepper and key == self._key else None
        paged = not (reel and step is not None and reel.shows(step, page))
        if reel and paged and step in reel.frames and not reel.shows(step, panel._page_at(step)):
            reel = None  # something other than a setting has changed
        self._key, self._reel = key, reel
        self._place = {"run": run if reel else next(_runs), "step": step, "paged": paged}
        with self.wire.hold_sync():
            if paged:
                self.wire._wire_page = packed(dumps(page))
            self.report(panel)
        if stepper and step is not None and not (reel and reel.covers(step)):
            self._reel = reel = Reel(stepper["count"], step, panel._page_at, Pool())
            text = reel.pool.text(run=self._place["run"], frames=reel.frames)
            self.wire._wire_reel = packed(text)
