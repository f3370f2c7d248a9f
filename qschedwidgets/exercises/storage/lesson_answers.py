"""One student's answers to one lesson, which all its widgets share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import QSchedError, brief
from ..catalogue import Catalogue, identity, numbering
from .answer_file import AnswerFile
from .persistent import Persistent, file_stem
from .record import Record


def file_name(student: str, seed: int, lesson: int, edition: int) -> str:
    """Editions that number their lessons differently have different files."""
    return f"{file_stem(student, seed)}{edition_tag(edition)}_lesson_{lesson}.json"


def edition_tag(edition: int) -> str:
    """The part of a file's or a column's name that tells the edition. The first two have none."""
    return "" if numbering(edition) == 1 else f"_edition_{edition}"


class LessonAnswers(Persistent):
    """A record for each exercise."""

    def __init__(
        self, catalogue: Catalogue, student: str, seed: int, lesson: int, edition: int,
        folder: Path | None,
    ) -> None:  # fmt: skip
        super().__init__(folder, file_name(student, seed, lesson, edition))
        self.catalogue, self.student, self.seed = catalogue, student, seed
        self.lesson, self.edition = lesson, edition
        self.records: defaultdict[str, Record] = defaultdict(Record)
        self._unknown: dict[str, Any] = {}
        self._claimed_at = 0.0

    def as_file(self) -> AnswerFile:
        """All of it, as it stands."""
        who = self.student, self.seed, self.lesson, self.edition
        others = {
            k: r.entry() for k, r in self.records.items() if k not in self.catalogue.exercises
        }
        more: dict[str, Any] = {"unknown": self._unknown | others, "claimed_at": self._claimed_at}
        return AnswerFile(self.catalogue, *who, dict(self.records), **more)

    def text(self) -> str:
        """An answer file."""
        return self.as_file().text()

    def merge(self, data: bytes, name: str) -> None:
        """Add another copy's records."""
        self.add_file(AnswerFile.read(data, name, self.catalogue), name)

    def add_file(self, other: AnswerFile, name: str) -> None:
        """Add a file's records, if they answer the same questions."""
        if (identity(other.student), other.seed) != (identity(self.student), self.seed):
            seed = f" and seed={other.seed}" if other.seed != self.seed else ""
            raise QSchedError(
                f"{name} answers other questions than these. If it is yours, set "
                f"student={brief(other.student)}{seed} in the first cell, and choose Run All Cells."
            )
        if (other.lesson, numbering(other.edition)) != (self.lesson, numbering(self.edition)):
            raise QSchedError(f"{name} is for lesson {other.lesson} of edition {other.edition}.")
        self.edition = max(self.edition, other.edition)
        self._unknown |= other.unknown
        self._claimed_at = max(self._claimed_at, other.claimed_at)
        self._drop_claimed()
        self.add({key: r for key, r in other.records.items() if not self._was_claimed(r)})

    def add(self, records: Mapping[str, Record]) -> None:
        """Merge records into ours."""
        for key, record in records.items():
            if record != self.records[key]:
                self.records[key] = self.records[key].merged(record)

    def change(self, key: str, how: Callable[[Record], Record]) -> None:
        """Change one record, and save it."""
        self.sync(write=False)  # another kernel may have seen a hint, or solved it
        record = how(self.records[key])
        if record != self.records[key]:
            if self._was_claimed(record):  # the claimed work was done by a clock ahead of ours
                record = replace(record, changed_at=self._claimed_at + 0.001)
            self.records[key] = record
            self.sync()
        self.refresh(only_summaries=True)

    @property
    def started(self) -> dict[str, Record]:
        """The records that hold any work."""
        return {key: record for key, record in self.records.items() if record.is_started}

    def take_over(self, nameless: LessonAnswers) -> None:
        """Move here the work that was done without a name, unless it cannot be saved here."""
        if work := nameless.started:
            self.edition = max(self.edition, nameless.edition)
            self.add({key: record.claimed() for key, record in work.items()})
            self.sync()
            if not self.notice:
                nameless._claimed_at = max(0.001, *(record.changed_at for record in work.values()))
                nameless._drop_claimed()
                nameless.sync()

    def _was_claimed(self, record: Record) -> bool:
        return bool(self._claimed_at) and record.changed_at <= self._claimed_at

    def _drop_claimed(self) -> None:
        self.records |= {k: Record() for k, r in self.records.items() if self._was_claimed(r)}
