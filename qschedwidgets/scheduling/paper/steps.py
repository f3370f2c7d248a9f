"""What the algorithms yield, so that a learner can watch them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar


@dataclass(frozen=True)
class Step:
    """One moment of an algorithm.

    Attributes:
        line: The line of its pseudocode, counted from 1.
        text: A sentence that says what just happened, and why.
        decisive: Whether this step changed the answer so far.
    """

    line: int
    text: str
    decisive: bool


@dataclass(frozen=True)
class Moment:
    """A step that holds facts alone. Its `text` is put into words only when someone reads it."""

    line: int
    decisive: bool


S = TypeVar("S")


def last(steps: Iterable[S]) -> S:
    """Run an algorithm to its end. The last step holds the answer."""
    return deque(steps, maxlen=1)[0]
