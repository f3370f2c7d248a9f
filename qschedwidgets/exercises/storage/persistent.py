"""Work that outlives its kernel: in a file, and in the browser.

Copies are merged, never replaced, so it does not matter which is newest or who writes last.
"""

from __future__ import annotations

import hashlib
import re
from pathlib import Path
from typing import Protocol
from weakref import WeakSet

from filelock import FileLock

from ...base.errors import QSchedError, reason
from ...base.files import read_bytes, write_atomically
from ..catalogue import identity

FILE_BYTES = 4 * 2**20
_LOCK_SECONDS = 3  # another kernel holds the lock for a few milliseconds


def file_stem(student: str, seed: int = 0) -> str:
    """Readable, and different for two names that are alike but for accents or punctuation."""
    who = identity(student)
    readable = re.sub(r"\W+", "_", who).strip("_")[:40] or "no_name"
    return f"{readable}_{hashlib.sha256(ascii((who, seed)).encode()).hexdigest()[:8]}"


class Listener(Protocol):
    """Whatever shows a `Persistent`."""

    def refresh(self, *, only_summaries: bool = False) -> None:
        """Redraw its widgets: all of them, or only those that sum up the rest."""


class Persistent:
    """Subclasses say what their `text` is, and how to `merge` another copy of it.

    Attributes:
        file: Where it is saved, if anywhere.
        key: Its name in the browser's storage.
        notice: Why the last save failed, if it did.
        listeners: Those that are told when it changes.
    """

    def __init__(self, folder: Path | None, name: str) -> None:
        self.file, self.key = folder / name if folder else None, f"qschedwidgets/{name}"
        self.notice = ""
        self.listeners: WeakSet[Listener] = WeakSet()

    def text(self) -> str:
        """All of it."""
        raise NotImplementedError

    def merge(self, data: bytes, name: str) -> None:
        """Add what another copy knows."""
        raise NotImplementedError

    def sync(self, *, write: bool = True) -> None:
        """Merge the file's copy, and write the result back. A failure only leaves a `notice`."""
        if self.file is None:
            return
        try:
            if write:
                self.file.parent.mkdir(parents=True, exist_ok=True)
                with FileLock(self.file.with_name(f".{self.file.name}.lock"), _LOCK_SECONDS):
                    self._read(self.file)
                    write_atomically(self.file, self.text())
                self.notice = ""
            else:
                self._read(self.file)
        except (QSchedError, OSError, NotImplementedError) as error:
            cause = getattr(error, "strerror", None) or reason(error)
            self.notice = (
                f"Your work is not being saved in {self.file.parent}: {cause}. "
                "You can go on, but download your answers before you leave."
            )

    def _read(self, file: Path) -> None:
        if file.exists():
            try:
                self.merge(read_bytes(file, FILE_BYTES), file.name)
            except QSchedError as error:
                remedy = "That file is left as it is; rename it, and saving starts again"
                raise QSchedError(f"{error} {remedy}") from error

    def restore(self, text: object) -> None:
        """Merge the browser's copy. One that is damaged has nothing to give."""
        before = self.text()
        try:
            self.merge(str(text).encode(errors="replace"), "The browser's copy")
        except QSchedError:
            return
        if self.text() != before:
            self.sync()
            self.refresh()

    def refresh(self, *, only_summaries: bool = False) -> None:
        """Redraw the widgets that show it."""
        for listener in list(self.listeners):
            listener.refresh(only_summaries=only_summaries)
