"""A student's stars in the game, which all lessons and editions share."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ...base.files import read_record
from ..values import is_number
from .persistent import Persistent, file_stem

_FORMAT, _VERSION = "qschedwidgets-game", 1


def _merit(result: Any) -> tuple[float, ...]:
    """What a level's results are compared by. It is empty for what is not a result."""
    names = ("stars", "batches", "cost")
    if isinstance(result, dict) and all(is_number(result.get(name)) for name in names):
        return result["stars"], -result["batches"], -result["cost"]
    return ()


class Stars(Persistent):
    """The best result in each level of the game."""

    def __init__(self, student: str, folder: Path | None) -> None:
        # The file is hidden, so that a folder of work can be marked as it stands.
        super().__init__(folder, f".{file_stem(student)}_game.json")
        self.progress: dict[str, Any] = {}

    def text(self) -> str:
        """A file of progress."""
        whole = {"format": _FORMAT, "version": _VERSION, "progress": self.progress}
        return json.dumps(whole, sort_keys=True) + "\n"

    def merge(self, data: bytes, name: str) -> None:
        """Add a file's progress."""
        whole = read_record(data, name, _FORMAT, _VERSION, "the game's progress")
        self._improve(whole.get("progress"))

    def _improve(self, progress: Any) -> bool:
        better = {
            level: result
            for level, result in (progress.items() if isinstance(progress, dict) else ())
            if _merit(result) > _merit(self.progress.get(level))
        }
        self.progress = self.progress | better
        return bool(better)

    def add(self, progress: Any) -> None:
        """Keep whichever of these results are the best so far."""
        if self._improve(progress):
            self.sync()
            self.refresh()
