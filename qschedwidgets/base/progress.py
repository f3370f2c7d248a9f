"""Progress reports. A callback that raises stops the work that called it."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .errors import QSchedError, brief

Progress = Callable[[str, int, int], None]
"""Called with the stage's name, the units done and the units in all."""

_PATIENCE = 1.5  # seconds before an unrequested bar appears


def silent(stage: str, done: int, total: int) -> None:
    """Report nothing."""


@contextmanager
def reporting(progress: Progress | bool | None) -> Iterator[Progress]:
    """Turn a `progress` argument into a callback.

    None shows a bar for long work in a terminal or a notebook, True always, and False never.
    """
    if callable(progress):
        yield progress
        return
    if progress is not None and not isinstance(progress, bool):
        raise QSchedError(f"progress must be True, False or a function; got {brief(progress)}.")
    notebook = type(sys.stdout).__module__.startswith("ipykernel")
    if progress is False or not (progress or notebook or (sys.stderr and sys.stderr.isatty())):
        yield silent
        return

    due, shown = time.monotonic() + (0 if progress else _PATIENCE), False
    show = _in_notebook() if notebook else _in_terminal

    def report(stage: str, done: int, total: int) -> None:
        nonlocal due, shown
        if time.monotonic() >= due:
            due, shown = time.monotonic() + 0.1, True
            filled = 24 * min(done, total) // max(total, 1)
            show(f"{stage} |{'#' * filled:.<24}| {done}/{total}")

    try:
        yield report
    finally:
        if shown:
            show("")


def _in_terminal(line: str) -> None:
    print(f"\r{line:<70}\r", end="", file=sys.stderr, flush=True)


def _in_notebook() -> Callable[[str], None]:
    """One output that is rewritten, and leaves no blank line among the cell's own prints."""
    from IPython.display import DisplayHandle

    handle = DisplayHandle()
    send = handle.display

    def show(line: str) -> None:
        nonlocal send
        send({"text/plain": line} if line else {}, raw=True)
        send = handle.update

    return show
