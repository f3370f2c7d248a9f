"""Calling a student's function so that it cannot hang the kernel or flood the page.

A thread watches each call, and raises an exception inside one that takes too long or too much
memory. It raises again until the call ends, because a bare `except:` may swallow the first. This
works on every platform and in any thread, which a signal would not. It cannot interrupt a single
operation that never returns to Python, such as `sum(itertools.count())`.
"""

from __future__ import annotations

import ctypes
import io
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from typing import Any, Self

import psutil
from IPython.utils.capture import capture_output

from ..values import plain_data
from .source import running_loop

# A right answer needs a few milliseconds. Processor time is what counts, so that a busy server
# stops nobody; the clock is for a loop that sleeps.
_PROCESSOR_SECONDS, _CLOCK_SECONDS = 1.0, 5.0
_MEMORY_BYTES = 100 * 2**20
_POLL_SECONDS = 0.02
_MOST_PRINTED_LINES, _MOST_PRINTED_CHARACTERS = 8, 800


class Stopped(BaseException):
    """Ends a call. It is no `Exception`, so that a student's `except Exception` lets it pass."""


@dataclass(frozen=True)
class Outcome:
    """How one call ended.

    Attributes:
        returned: Its result, as plain data.
        raised: The exception's name and message, if it raised one.
        loop: None unless it had to be stopped. Then it is the first line of the loop that was
            running, or "" if that is not known.
        printed: The start of what it printed.
    """

    returned: Any = None
    raised: str = ""
    loop: str | None = None
    printed: str = ""

    @property
    def stopped(self) -> bool:
        """Whether it had to be stopped."""
        return self.loop is not None


class _Prints(io.StringIO):
    """Keeps the start of what is written, and drops the rest."""

    def write(self, text: str) -> int:
        super().write(text[: max(0, _MOST_PRINTED_CHARACTERS + 1 - self.tell())])
        return len(text)

    def start(self) -> str:
        """The first few lines, with a mark if there were more."""
        whole = self.getvalue().rstrip()
        shown = "\n".join(whole[:_MOST_PRINTED_CHARACTERS].split("\n")[:_MOST_PRINTED_LINES])
        return shown if shown == whole else f"{shown}\n… and more"


class Watchdog:
    """Use it in a `with` block, and make any number of `call`s from the same thread."""

    def __init__(self) -> None:
        self._caller = threading.get_ident()
        self._lock, self._finished = threading.Lock(), threading.Event()
        self._running: object | None = None  # a token for the call in progress
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        self._cleanup.enter_context(capture_output(stdout=False, stderr=False))  # for `display`
        process = psutil.Process()
        arguments = process, process.memory_info().rss
        thread = threading.Thread(target=self._watch, args=arguments, daemon=True)
        thread.start()
        self._cleanup.callback(thread.join)
        self._cleanup.callback(self._finished.set)
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def call(self, function: Callable[..., Any], *arguments: Any, most: int = 5000) -> Outcome:
        """Call a function. At most `most` items of its result are taken."""
        prints = _Prints()
        with redirect_stdout(prints), redirect_stderr(prints):
            try:
                try:
                    self._running = object()
                    returned = plain_data(function(*arguments), most)
                finally:
                    with self._lock:
                        self._running = None
                    _take_pending_exception()
            except Stopped as stop:
                loop = running_loop(stop.__traceback__)
                return Outcome(loop=loop, printed=prints.start())
            except (Exception, SystemExit) as error:
                raised = f"{type(error).__name__}: {error}"[:200]
                return Outcome(raised=raised, printed=prints.start())
        return Outcome(returned, printed=prints.start())

    def _watch(self, process: psutil.Process, memory: int) -> None:
        watched, limits = None, (0.0, 0.0, 0)
        while not self._finished.wait(_POLL_SECONDS):
            running, earlier, memory = self._running, memory, process.memory_info().rss
            used = time.process_time(), time.monotonic(), memory
            if running is not watched or self._is_importing():
                watched = running
                limits = (
                    used[0] + _PROCESSOR_SECONDS,
                    used[1] + _CLOCK_SECONDS,
                    earlier + _MEMORY_BYTES,
                )
            elif any(amount > limit for amount, limit in zip(used, limits, strict=True)):
                with self._lock:
                    if running is not None and self._running is running:
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(
                            ctypes.c_ulong(self._caller), ctypes.py_object(Stopped)
                        )

    def _is_importing(self) -> bool:
        """A first import can be slow and large, and stopping it would leave a broken module."""
        for frame, _ in traceback.walk_stack(sys._current_frames()[self._caller]):
            if frame.f_code is Watchdog.call.__code__:
                break
            if frame.f_code.co_filename.startswith("<frozen importlib"):
                return True
        return False


def _take_pending_exception() -> None:
    """Python delivers an exception from another thread when a function is entered, as here."""
