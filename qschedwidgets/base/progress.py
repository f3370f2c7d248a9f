"""Progress reports. A callback that raises stops the work that called it."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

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
    stream = sys.stdout if notebook else sys.stderr  # a notebook paints stderr as an error
    if progress is False or not (progress or notebook or (stream and stream.isatty())):
        yield silent
        return

    start = time.monotonic() + (0 if progress else _PATIENCE)
    bar: Any = None

    def report(stage: str, done: int, total: int) -> None:
        nonlocal bar
        if time.monotonic() < start:
            return
        if bar is None:
            from tqdm import tqdm

            shape = "{desc} |{bar:24}| {n}/{total}"
            bar = tqdm(desc=stage, total=total, file=stream, leave=False, bar_format=shape)
        bar.desc, bar.total, bar.miniters = stage, max(total, 1), 0
        bar.update(done - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()
