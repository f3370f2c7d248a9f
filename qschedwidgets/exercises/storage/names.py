"""The names that have been used in a folder and a browser, and the one to carry on with."""

from __future__ import annotations

import difflib
import json
import re
import time
import unicodedata
from contextlib import suppress
from pathlib import Path

from ...base.errors import QSchedError
from ...base.files import read_bytes, read_record
from ..catalogue import identity
from ..values import is_number
from . import answer_file
from .persistent import FILE_BYTES, Persistent

_FORMAT, _VERSION = "qschedwidgets-names", 1
_ALIKE = 0.8  # difflib's ratio; one wrong letter in five is still alike


def loosely(student: str) -> str:
    """A name without its accents, its punctuation and the order of its words."""
    spelt = unicodedata.normalize("NFKD", identity(student))
    letters = "".join(c for c in spelt if not unicodedata.combining(c))
    return " ".join(sorted(re.findall(r"[^\W_]+", letters)))


class Names(Persistent):
    """Remembers who works here.

    Attributes:
        current: The name that was last given on screen. Lessons that have no `student=` open it.
    """

    def __init__(self, folder: Path | None) -> None:
        super().__init__(folder, ".names.json")
        self.current, self._chosen_at = "", 0.0
        self._known: dict[str, str] = {}  # by identity
        self._files_read: set[Path] = set()

    @property
    def known(self) -> list[str]:
        """Every name that was given on screen, or that has a file of work."""
        with suppress(OSError):
            for file in sorted(self.file.parent.glob("*_lesson_*.json")) if self.file else ():
                if file not in self._files_read:
                    self._files_read.add(file)
                    self._learn_from(file)
        return sorted(self._known.values())

    def _learn_from(self, file: Path) -> None:
        with suppress(QSchedError):
            data, version = read_bytes(file, FILE_BYTES), answer_file.VERSION
            self._learn(read_record(data, "", answer_file.FORMAT, version, "").get("student"))

    def _learn(self, name: object) -> None:
        if isinstance(name, str) and identity(name):
            self._known.setdefault(identity(name), name)

    def probably_meant(self, name: str) -> str | None:
        """An earlier name that a new one looks like a misspelling of."""
        spellings = {loosely(known): known for known in self.known}
        if not identity(name) or identity(name) in self._known:
            return None
        near = difflib.get_close_matches(loosely(name), spellings, 1, _ALIKE)
        words = set(loosely(name).split())
        shorter = [
            s for s in spellings if words and s and (words < {*s.split()} or {*s.split()} < words)
        ]
        return next((spellings[spelling] for spelling in (*near, *shorter)), None)

    def choose(self, name: str) -> None:
        """Make a name the current one."""
        self.sync(write=False)
        self._learn(name)
        self.current = name
        self._chosen_at = max(round(time.time(), 3), round(self._chosen_at + 0.001, 3))
        self.sync()

    def text(self) -> str:
        """A file of names."""
        whole = {"format": _FORMAT, "version": _VERSION, "known": self.known}
        return json.dumps(whole | {"current": self.current, "chosen_at": self._chosen_at}) + "\n"

    def merge(self, data: bytes, name: str) -> None:
        """Add another copy's names. The later choice is the current one."""
        whole = read_record(data, name, _FORMAT, _VERSION, "a list of names")
        for known in whole["known"] if isinstance(whole.get("known"), list) else ():
            self._learn(known)
        current, when = whole.get("current"), whole.get("chosen_at", 0.0)
        if isinstance(current, str) and is_number(when) and when > self._chosen_at:
            self.current, self._chosen_at = current, when
