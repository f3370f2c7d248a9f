"""Keeps the browser's copy of a panel up to date. `docs/protocol.md` describes what is sent."""

from __future__ import annotations

from itertools import count
from typing import Any, Protocol

from .frame_cache import FrameCache, Pool, dumps
from .nodes import Node, stepper_in
from .wire import packed

_run_ids = count(1)


class Source(Protocol):
    """What `PageSync` needs of a panel."""

    _tree: Node
    _status: dict[str, Any]

    def _steps_key(self) -> Any: ...
    def _page_at(self, step: int) -> Node: ...


class PageSync:
    """Sends only what the browser lacks. A step that it already has costs a few bytes.

    Attributes:
        heard: For each view on screen, the serial number of its last message that was handled.
    """

    def __init__(self, wire: Any) -> None:
        self.wire = wire
        self.heard: dict[str, int] = {}
        self._position: dict[str, Any] = {}
        self._steps_key: Any = None
        self._frames: FrameCache | None = None

    def report(self, panel: Source) -> None:
        """Send the panel's status, and acknowledge the messages that have been handled."""
        state = {**self._position, "status": panel._status, "heard": dict(self.heard)}
        self.wire._wire_state = state

    def show(self, panel: Source) -> None:
        """Send a newly drawn page. Its other steps follow, so the page need not wait for them."""
        page = panel._tree
        stepper = stepper_in(page)
        step, key = (stepper["index"], panel._steps_key()) if stepper else (None, None)
        frames = self._frames if stepper and key == self._steps_key else None
        send_page = not (frames and step is not None and frames.shows(step, page))
        cached = frames and send_page and step in frames.pages
        if frames and cached and step is not None and not frames.shows(step, panel._page_at(step)):
            frames = None  # Something other than a setting has changed, so the cache is stale.
        self._steps_key, self._frames = key, frames
        run = self._position.get("run") if frames else next(_run_ids)
        self._position = {"run": run, "step": step, "paged": send_page}
        with self.wire.hold_sync():
            if send_page:
                self.wire._wire_page = packed(dumps(page))
            self.report(panel)
        if stepper and step is not None and not (frames and frames.covers(step)):
            self._frames = frames = FrameCache(stepper["count"], step, panel._page_at, Pool())
            self.wire._wire_frames = packed(frames.pool.text(run=run, frames=frames.pages))
