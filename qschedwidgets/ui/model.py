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
from typing import Any, NamedTuple, Protocol, TypeVar

from ..base.errors import QSchedError
from ..base.progress import Progress, reporting
from ..device.model import Device

T = TypeVar("T")
_REMEMBERED = 4  # values of each kind
_MOST_UNDO = 50
_ONE_DRAG = 1.0  # seconds; a control's changes that follow faster than this are undone together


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


Snapshot = list[tuple[Member, dict[str, Any]]]
"""The settings of every panel."""


@dataclass(eq=False)
class _Pending(BaseException):
    """A page needs slow work that has not been done."""

    slot: str
    key: Hashable
    work: Callable[[Progress], Any]


class _Gesture(NamedTuple):
    """Something that the user did, by the name of its control, and the settings before it."""

    control: str
    time: float
    before: Snapshot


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
        self._good: Snapshot = []  # the last settings that could be drawn
        self._history: list[_Gesture] = []
        self._next_history: Callable[[], list[_Gesture]] | None = None  # if this change succeeds
        self._depth, self._from_browser, self._failures = 0, False, 0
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
            if self._from_browser:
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
                    self._from_browser = from_browser
                    self._redraw()
            except _Pending as pending:
                if not outermost:
                    raise
                self._start(pending)
            except BaseException as error:
                if outermost:
                    self._roll_back()
                if not (outermost and from_browser):
                    raise
                plain = isinstance(error, QSchedError)
                self._announce(str(error) if plain else f"{type(error).__name__}: {error}")
            finally:
                self._depth -= 1
                if outermost:
                    self._from_browser = False
                    self.touched.clear()

    def warn(self, text: str) -> None:
        """Show a problem that does not undo the change in hand."""
        self._warning = text

    def cancel(self) -> None:
        """Stop the slow work, and go back to the last state that was shown."""
        with self.changing(from_browser=True):
            self._roll_back()

    @property
    def can_undo(self) -> bool:
        """Whether the user has made a change that `undo` can take back."""
        return bool(self._history)

    def make_undoable(self, control: str, *, continuous: bool = False) -> None:
        """Let the user undo the change in hand. A `continuous` control's drag counts as one."""
        history, gesture = self._history, _Gesture(control, time.monotonic(), self._good)

        def with_gesture() -> list[_Gesture]:
            if all(panel.state == state for panel, state in gesture.before):
                return history
            last = history[-1] if history and continuous else None
            if last and last.control == control and gesture.time - last.time < _ONE_DRAG:
                return [*history[:-1], last._replace(time=gesture.time)]
            return [*history, gesture][-_MOST_UNDO:]

        self._next_history = with_gesture

    def undo(self) -> None:
        """Go back to the settings from before the user's last change."""
        if history := self._history:
            with self.changing():
                self._restore(history[-1].before)
                self._next_history = lambda: history[:-1]

    def _redraw(self) -> None:
        history = self._history
        self._history = self._next_history() if self._next_history else history
        try:
            pages = [(panel, panel._draw()) for panel in self.members if panel._is_live]
        except BaseException:
            self._history = history
            raise
        self._next_history = None
        for panel, page in pages:
            panel._tree = page
        self._good = [(panel, panel.state) for panel in self.members]
        self._job, warning, self._warning = None, self._warning, ""
        self.touched.clear()
        self._announce(warning, drawn=True)

    def _roll_back(self) -> None:
        self._job, self._warning, self._next_history = None, "", None
        self._restore(self._good)
        self._status({})

    def _restore(self, snapshot: Snapshot) -> None:
        self.undoing = True
        for panel, state in snapshot:
            for name, value in state.items():
                with suppress(Exception):  # an observer that failed may fail again
                    setattr(panel, name, value)
        self.undoing = False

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
