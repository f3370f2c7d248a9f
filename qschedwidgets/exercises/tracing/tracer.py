"""Running a learner's function line by line, and finding where it first goes wrong."""

from __future__ import annotations

import copy
import sys
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from types import CodeType, FrameType
from typing import Any

from ...base.errors import brief
from ..question import plain_data, rounded
from .inspectors import Access, CallInspector
from .source import own_lines

_MOST_LINES = 10_000  # run; a loop that never ends must not take the kernel with it
_MOST_SHOWN = 250  # each is drawn ahead, with its chip


@dataclass(frozen=True)
class TraceStep:
    """The state just after one `line` ran, counted from 1.

    Attributes:
        variables: The function's own, as they read. The arguments are left out.
        look: What it last read from its arguments.
        found: What its result holds so far.
        wrong: Whether this is where it first goes wrong.
    """

    line: int
    text: str
    decisive: bool
    variables: dict[str, str]
    access: Access
    found: Sequence[Hashable]
    wrong: bool


@dataclass(frozen=True)
class Trace:
    """One call. `skipped` steps came before those that are kept."""

    inspector: CallInspector
    lines: list[str]
    steps: list[TraceStep]
    skipped: int

    @property
    def first_wrong(self) -> int | None:
        """The position of the moment at which it goes wrong, if it does."""
        return next((i for i, moment in enumerate(self.steps) if moment.wrong), None)


@dataclass(frozen=True)
class _Seen:
    line: int
    values: dict[str, Any]
    access: Access


class _TooLong(BaseException):
    """Not an Exception, so that the learner's own `except` lets it pass."""


def _nested(code: CodeType) -> set[CodeType]:
    """A function's code, and that of its comprehensions and inner functions."""
    return {code}.union(*(_nested(c) for c in code.co_consts if isinstance(c, CodeType)))


class _Recorder:
    """A trace function. Python reports a line before it runs, so each is written down one late."""

    def __init__(self, code: CodeType, first: int) -> None:
        self.code, self.own, self.first = code, _nested(code), first
        self.arguments = code.co_varnames[: code.co_argcount]
        self.seen: list[_Seen] = []
        self.access: Access = ()
        self.running: tuple[FrameType, int] | None = None
        self.outer: FrameType | None = None
        self.count = 0

    def note(self, *access: int) -> None:
        self.access = access

    def __call__(self, frame: FrameType, event: str, _: Any) -> _Recorder | None:
        if frame.f_code not in self.own:
            return None
        self.outer = self.outer or frame
        if event in ("line", "return"):
            self._write_down()
        if event == "line":
            self.running, self.count = (frame, frame.f_lineno), self.count + 1
            if self.count > _MOST_LINES:
                raise _TooLong
        elif event == "return" and frame.f_back and frame.f_back.f_code in self.own:
            self.running = frame.f_back, frame.f_back.f_lineno
        return self

    def _write_down(self) -> None:
        if self.running and self.outer:
            (frame, line), access = self.running, self.access
            values = {
                name: plain_data(value)
                for name, value in {**self.outer.f_locals, **frame.f_locals}.items()
                # Reading an iterator would use it up.
                if name not in self.arguments and not hasattr(value, "__next__")
                if name.isidentifier() and not callable(value)
            }
            self.access = access  # what we read ourselves does not count
            seen = _Seen(line - self.first + 1, values, access)
            if [seen] != self.seen[-1:]:
                self.seen.append(seen)


def _growth(inspector: CallInspector, seen: Sequence[_Seen], got: Any) -> list[list[Hashable]]:
    """What the result held at each moment, if some variable ends up holding it."""
    result = inspector.items(got)
    for name, value in reversed(seen[-1].values.items()) if result is not None else ():
        own = inspector.items(value) if isinstance(value, list) else None
        if own is not None and set(own) == set(result or ()):
            return [inspector.items(each.values.get(name)) or [] for each in seen]
    return [[] for _ in seen]


def _first_wrong(
    inspector: CallInspector, seen: Sequence[_Seen], growth: Sequence[Sequence[Hashable]], got: Any
) -> tuple[int, str]:
    """The earliest moment that some difference from the right result can be laid at."""
    end, accesses = len(seen) - 1, [each.access for each in seen]
    began = next((i for i, access in enumerate(accesses) if access), 0)
    due, blamed = Counter(inspector.items(inspector.expected)), []
    for item, extra, why in inspector.differences(got):
        held = [each.count(item) > due[item] if extra else item in each for each in growth]
        changes = [i for i in range(1, len(seen)) if held[i] != held[i - 1]]
        if changes and (changes[-1] >= began or not extra):  # it came in for good, or was dropped
            blamed.append((changes[-1], why))
        elif (passed := inspector.passes_over(item, accesses)) is not None:
            blamed.append((passed, why))
        else:
            blamed.append((end, why))
    return min(blamed, key=lambda each: each[0], default=(end, ""))


def _sentence(inspector: CallInspector, before: _Seen, now: _Seen) -> str:
    changed = [
        f"{name} is now {brief(rounded(value))}"
        for name, value in now.values.items()
        if name not in before.values or repr(before.values[name]) != repr(value)
    ]
    said = f"Line {now.line}: {'; '.join(changed)}." if changed else f"Line {now.line} ran."
    return (
        f"{said} {inspector.describe(now.access)}"
        if now.access and now.access != before.access
        else said
    )


def trace(function: Callable[..., Any], inspector: CallInspector, right: bool) -> Trace | None:
    """Follow a function through the lens's case. None if it has no lines to follow."""
    lines, first = own_lines(function)
    if not lines:
        return None
    recorder, previous = _Recorder(function.__code__, first), sys.gettrace()
    arguments, got = inspector.watched(copy.deepcopy(inspector.case), recorder.note), None
    sys.settrace(recorder)
    try:
        got = plain_data(function(*arguments))
        ending, finished = f"It returns {brief(rounded(got))}", True
    except _TooLong:
        ending, finished = f"It was stopped after {_MOST_LINES:,} lines", False
    except Exception as error:
        ending, finished = f"It raises {type(error).__name__}: {error}"[:200], False
    finally:
        sys.settrace(previous)
    seen = recorder.seen or [_Seen(1, {}, ())]
    growth, end = _growth(inspector, seen, got), len(seen) - 1
    at, why = _first_wrong(inspector, seen, growth, got) if finished else (end, "")
    if finished:
        expected = brief(rounded(inspector.expected))
        ending += ", which is right" if right else f", and should return {expected}"
    skipped = 0 if right else max(0, min(at + 20, len(seen)) - _MOST_SHOWN)
    steps = []
    for i in range(skipped, min(len(seen), skipped + _MOST_SHOWN)):
        now, wrong = seen[i], i == at and not right
        text = _sentence(inspector, seen[i - 1] if i else _Seen(0, {}, ()), now)
        text = f"Line {now.line}: {ending}." if i == end else text
        text = f"✗ {text} {why}".strip() if wrong else text
        found = (inspector.items(got) or []) if i == end else growth[i]
        decisive = wrong or i == end or (i > 0 and growth[i] != growth[i - 1])
        variables = {name: brief(rounded(value)) for name, value in now.values.items()}
        steps.append(TraceStep(now.line, text, decisive, variables, now.access, found, wrong))
    return Trace(inspector, lines, steps, skipped)
