"""What the panels of one widget share: remembered work, and changes that succeed or are undone.

A change from Python does its slow work at once, and raises if that fails. A change from the
browser does it on a thread. Work is remembered by its inputs and pages are drawn from the present
state, so a stale result cannot replace a newer one.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from ..base.errors import QSchedError
from ..base.progress import Progress, reporting
from ..device.model import Device

T = TypeVar("T")
_REMEMBERED = 4  # values of each kind


class Member(Protocol):
    """What a model needs of a panel."""

    comm: Any
    _tree: Any
    _status: Any

    @property
    def _settings(self) -> dict[str, Any]: ...
    @property
    def state(self) -> dict[str, Any]: ...
    @property
    def _is_live(self) -> bool: ...
    def _draw(self) -> Any: ...
    def _publish(self, drawn: bool) -> None: ...


@dataclass(eq=False)
class _Pending(BaseException):
    """A page needs slow work that has not been done."""

    slot: str
    key: Hashable
    work: Callable[[Progress], Any]


class _Superseded(BaseException):
    """Stops work that nobody is waiting for any more."""


class Model:
    """The shared state of the panels in `members`."""

    def __init__(self) -> None:
        self.members: list[Member] = []
        self.pinned: dict[tuple[str, Hashable], Any] = {}  # given to us, so never forgotten
        self.own_devices: list[Device] = []  # kept on offer while another is in use
        self.touched: set[str] = set()  # the settings of the change in hand
        self.undoing = False
        self.lock = threading.RLock()
        self._memo: dict[str, dict[Hashable, Any]] = {}
        self._good: list[tuple[Member, dict[str, Any]]] = []
        self._depth, self._hurried, self._failures = 0, False, 0
        self._job: _Pending | None = None
        self._warning = ""

    def quick(self, slot: str, key: Hashable, work: Callable[[], T]) -> T:
        """A remembered value that takes no time worth mentioning."""
        with self.lock:
            if (slot, key) in self.pinned:
                return self.pinned[slot, key]  # type: ignore[no-any-return]
            known = self._memo.setdefault(slot, {})
            value: T = known.pop(key) if key in known else work()
            known[key] = value
            if len(known) > _REMEMBERED:
                del known[next(iter(known))]
            return value

    def slow(self, slot: str, key: Hashable, work: Callable[[Progress], T]) -> T:
        """A remembered value. `work` may run on a thread, so it must read no settings."""

        def now() -> T:
            if self._hurried:
                raise _Pending(slot, key, work)
            with reporting(None) as progress:
                return work(progress)

        return self.quick(slot, key, now)

    def forget(self) -> None:
        """Drop what can be worked out again."""
        with self.lock:
            self._memo, self._job = {}, None

    @contextmanager
    def changing(self, *, from_browser: bool = False) -> Iterator[None]:
        """Group changes. When the outermost group ends, pages are redrawn, or all is undone."""
        with self.lock:
            self._depth += 1
            outermost = self._depth == 1
            try:
                yield
                if outermost:
                    self._hurried = from_browser
                    self._redraw()
            except _Pending as pending:
                if not outermost:
                    raise
                self._start(pending)
            except BaseException as error:
                if outermost:
                    self._undo()
                if not (outermost and from_browser):
                    raise
                plain = isinstance(error, QSchedError)
                self._announce(str(error) if plain else f"{type(error).__name__}: {error}")
            finally:
                self._depth -= 1
                if outermost:
                    self._hurried = False
                    self.touched.clear()

    def warn(self, text: str) -> None:
        """Show a problem that does not undo the change in hand."""
        self._warning = text

    def cancel(self) -> None:
        """Stop the slow work, and go back to the last state that was shown."""
        with self.changing(from_browser=True):
            self._undo()

    def _redraw(self) -> None:
        pages = [(panel, panel._draw()) for panel in self.members if panel._is_live]
        for panel, page in pages:
            panel._tree = page
        self._good = [(panel, panel.state) for panel in self.members]
        self._job, warning, self._warning = None, self._warning, ""
        self.touched.clear()
        self._announce(warning, drawn=True)

    def _undo(self) -> None:
        self._job, self._warning, self.undoing = None, "", True
        for panel, state in self._good:
            for name, value in state.items():
                with suppress(Exception):  # an observer that failed may fail again
                    setattr(panel, name, value)
        self.undoing = False
        self._status({})

    def _announce(self, error: str, *, drawn: bool = False) -> None:
        self._failures += bool(error)  # so that the same error twice is still news
        self._status({"error": error, "serial": self._failures} if error else {}, drawn=drawn)

    def _status(self, status: dict[str, Any], *, drawn: bool = False) -> None:
        for panel in self.members:
            panel._status = status
            panel._publish(drawn)

    def _start(self, job: _Pending) -> None:
        if not self._job or (self._job.slot, self._job.key) != (job.slot, job.key):
            self._job = job.with_traceback(None)
            self._status({"stage": "Working"})
            threading.Thread(target=self._work, args=(job,), daemon=True).start()

    def _work(self, job: _Pending) -> None:
        due = time.monotonic() + 0.2

        def progress(stage: str, done: int, total: int) -> None:
            nonlocal due
            if self._job is not job:
                raise _Superseded
            if time.monotonic() > due:
                due = time.monotonic() + 0.2
                with self.lock:
                    if self._job is job:
                        self._status({"stage": stage, "done": done, "total": total})

        value, failure = None, None
        try:
            value = job.work(progress)
        except BaseException as error:  # a panic in Qiskit's Rust code is not an Exception
            failure = error
        with self.lock:
            if self._job is job:
                with self.changing(from_browser=True):
                    if failure:
                        raise failure
                    self.quick(job.slot, job.key, lambda: value)
