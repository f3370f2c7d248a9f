"""Arguments that report what a student's function reads from them.

With these, the chip can show where a function is looking, whatever its variables are called.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

Access = tuple[int, ...]
"""What was read: a qubit, or a pair of qubits or of vertices. It is empty when a loop ends."""

Report = Callable[..., None]
"""Takes the numbers of an `Access` as its arguments."""


class WatchedList(list[Any]):
    """Reports each item that a loop reaches, and the loop's end.

    A second loop inside the first is taken to be a search, and is not reported.
    """

    def __init__(self, items: Sequence[Any], report: Report) -> None:
        super().__init__(items)
        self._report, self._loops = report, 0

    def __iter__(self) -> Iterator[Any]:
        self._loops += 1
        try:
            for item in super().__iter__():
                if self._loops == 1:
                    self._report(*(item if isinstance(item, list | tuple) else [item]))
                yield item
            if self._loops == 1:
                self._report()
        finally:
            self._loops -= 1


class WatchedNeighbours(dict[int, Any]):
    """Reports each qubit that is looked up, and each neighbour that a loop then reaches."""

    def __init__(self, neighbours: dict[int, Any], report: Report) -> None:
        super().__init__(neighbours)
        self._report = report

    def __getitem__(self, qubit: int) -> Any:
        near = super().__getitem__(qubit)
        self._report(qubit)
        return WatchedList(near, partial(self._report, qubit))


class _WatchedRow(list[Any]):
    def __init__(self, qubit: int, row: Sequence[Any], report: Report) -> None:
        super().__init__(row)
        self._qubit, self._report = qubit, report

    def __getitem__(self, other: Any) -> Any:
        value = super().__getitem__(other)
        if not isinstance(other, slice):
            self._report(self._qubit, int(other) % len(self))
        return value

    def __iter__(self) -> Iterator[Any]:
        return (self[other] for other in range(len(self)))


def watched_distances(table: Sequence[Sequence[Any]], report: Report) -> list[list[Any]]:
    """A copy of the table, which reports the two qubits of each distance that is read."""
    return [_WatchedRow(qubit, row, report) for qubit, row in enumerate(table)]
