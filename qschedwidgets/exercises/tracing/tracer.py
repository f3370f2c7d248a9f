"""Running a student's function line by line, and finding where it first goes wrong."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from types import CodeType, FrameType
from typing import Any

from ..diagnosis import Diagnosis
from ..values import copied, plain_data, readable
from .arguments import Access
from .inspectors import CallInspector
from .source import Function, lines_of
from .watchdog import Outcome, Stopped, Watchdog

_MOST_LINES = 10_000  # that are run
_MOST_TURNS = 20  # of a loop that is known not to end
_MOST_STEPS = 250  # that are shown; each is drawn ahead, with its chip
_STEPS_AFTER_MISTAKE = 20
_MOST_ITEMS = 200  # of a variable, which is copied at every step


@dataclass(frozen=True)
class TraceStep:
    """The state just after one `line` ran, counted from 1.

    Attributes:
        variables: The function's variables, as they read. The arguments are left out.
        access: What it last read from its arguments.
        found: The parts that its result holds so far.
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
        """The position of the step at which it goes wrong, if it does."""
        return next((i for i, step in enumerate(self.steps) if step.wrong), None)


@dataclass(frozen=True)
class _State:
    line: int
    values: dict[str, Any]
    access: Access


def _nested(code: CodeType) -> set[CodeType]:
    """A function's code, and that of its comprehensions and inner functions."""
    return {code}.union(*(_nested(c) for c in code.co_consts if isinstance(c, CodeType)))


class _Recorder:
    """A trace function. Python reports a line before it runs, so each is recorded one late."""

    def __init__(self, code: CodeType, first_line: int, loop_line: int | None) -> None:
        self.codes, self.first_line, self.loop_line = _nested(code), first_line, loop_line
        self.arguments = code.co_varnames[: code.co_argcount]
        self.states: list[_State] = []
        self.access: Access = ()
        self.running: tuple[FrameType, int] | None = None
        self.outermost: FrameType | None = None
        self.lines_run = self.turns = 0

    def report(self, *access: int) -> None:
        self.access = access

    def __call__(self, frame: FrameType, event: str, _: Any) -> _Recorder | None:
        if frame.f_code not in self.codes:
            return None
        self.outermost = self.outermost or frame
        if event in ("line", "return"):
            self._record()
        if event == "line":
            self.running = frame, frame.f_lineno
            self.lines_run += 1
            self.turns += frame.f_lineno - self.first_line + 1 == self.loop_line
            if self.lines_run > _MOST_LINES or self.turns > _MOST_TURNS:
                raise Stopped
        elif event == "return" and frame.f_back and frame.f_back.f_code in self.codes:
            self.running = frame.f_back, frame.f_back.f_lineno
        return self

    def _record(self) -> None:
        if self.running and self.outermost:
            (frame, line), access = self.running, self.access
            values = {
                name: plain_data(value, _MOST_ITEMS)
                for name, value in {**self.outermost.f_locals, **frame.f_locals}.items()
                # Reading an iterator would use it up.
                if name not in self.arguments and not hasattr(value, "__next__")
                if name.isidentifier() and not callable(value)
            }
            self.access = access  # copying the values may have read an argument
            state = _State(line - self.first_line + 1, values, access)
            if [state] != self.states[-1:]:
                self.states.append(state)


def _growth(diagnosis: Diagnosis, states: Sequence[_State], got: Any) -> list[list[Hashable]]:
    """The parts that the result held at each step, if some variable ends up holding it."""
    result = diagnosis.parts(got)
    for name, value in reversed(states[-1].values.items()) if result is not None else ():
        held = diagnosis.parts(value) if isinstance(value, list) else None
        if held is not None and set(held) == set(result or ()):
            return [diagnosis.parts(state.values.get(name)) or [] for state in states]
    return [[] for _ in states]


def _first_wrong(
    inspector: CallInspector, states: Sequence[_State], growth: Sequence[list[Hashable]], got: Any
) -> tuple[int, str]:
    """The earliest step that can be blamed for a wrong result, and what is wrong."""
    diagnosis, end = inspector.diagnosis, len(states) - 1
    if diagnosis.parts(got) is None:
        return end, diagnosis.problem(got) or ""
    accesses = [state.access for state in states]
    first_read = next((i for i, access in enumerate(accesses) if access), 0)
    due, blamed = Counter(diagnosis.parts(diagnosis.expected)), []
    for wrong in diagnosis.differences(got):
        part = wrong.part
        held = [parts.count(part) > due[part] if wrong.extra else part in parts for parts in growth]
        changes = [i for i in range(1, len(states)) if held[i] != held[i - 1]]
        if changes and (changes[-1] >= first_read or not wrong.extra):
            blamed.append((changes[-1], wrong.text))  # it came in for good, or was dropped
        else:
            deciding = inspector.deciding_step(part, accesses)
            blamed.append((end if deciding is None else deciding, wrong.text))
    forbidden = ((i, why) for i, a in enumerate(accesses) if (why := diagnosis.forbidden_read(a)))
    return min(blamed, key=lambda pair: pair[0]) if blamed else next(forbidden, (end, ""))


def _first_repeat(states: Sequence[_State], loop_line: int | None) -> tuple[int, str]:
    """The step at which an endless loop starts a turn just as it started an earlier one."""
    turns: list[_State] = []
    for position, state in enumerate(states):
        if state.line == loop_line:
            if state in turns:
                return position, "The loop starts another turn, and no variable has changed."
            turns.append(state)
    return len(states) - 1, "What would have to change for the loop to end?"


def _sentence(inspector: CallInspector, before: _State, now: _State) -> str:
    changed = [
        f"{name} is now {readable(value)}"
        for name, value in now.values.items()
        if name not in before.values or repr(before.values[name]) != repr(value)
    ]
    said = f"Line {now.line}: {'; '.join(changed)}." if changed else f"Line {now.line} ran."
    is_new = now.access and now.access != before.access
    return f"{said} {inspector.describe(now.access)}" if is_new else said


def _ending(outcome: Outcome, diagnosis: Diagnosis, is_endless: bool) -> str:
    if outcome.stopped and is_endless:
        return "It was stopped here, as it was not coming to an end"
    if outcome.stopped:
        return "It was stopped here, as there are too many steps to show"
    if outcome.raised:
        return f"It raises {outcome.raised}"
    returns = f"It returns {readable(outcome.returned)}"
    if diagnosis.problem(outcome.returned):
        return f"{returns}, and should return {readable(diagnosis.expected)}"
    return f"{returns}, which is right"


def trace(
    function: Function, inspector: CallInspector, right: bool, loop: str | None = None
) -> Trace | None:
    """Follow a function through the inspector's case. None if it has no lines to follow.

    `loop` is as in the `Outcome` of an earlier call on that case.
    """
    lines, first_line = lines_of(function)
    if not lines:
        return None
    loop_line = next((n for n, line in enumerate(lines, 1) if loop and line.strip() == loop), None)
    recorder, previous = _Recorder(function.__code__, first_line, loop_line), sys.gettrace()
    arguments = inspector.watched(copied(inspector.case), recorder.report)

    def traced() -> Any:
        sys.settrace(recorder)
        try:
            return plain_data(function(*arguments))
        finally:
            sys.settrace(previous)

    with Watchdog() as watchdog:
        outcome = watchdog.call(traced)
    diagnosis, got = inspector.diagnosis, outcome.returned
    states = recorder.states or [_State(1, {}, ())]
    growth, end = _growth(diagnosis, states, got), len(states) - 1
    if outcome.stopped and loop is not None:
        wrong_at, why = _first_repeat(states, loop_line)
    elif outcome.stopped or outcome.raised:
        wrong_at, why = end, ""
    else:
        wrong_at, why = _first_wrong(inspector, states, growth, got)
    ending = _ending(outcome, diagnosis, loop is not None)
    last_shown = min(wrong_at + _STEPS_AFTER_MISTAKE, len(states))
    skipped = 0 if right else max(0, last_shown - _MOST_STEPS)
    steps = []
    for i in range(skipped, min(len(states), skipped + _MOST_STEPS)):
        now, wrong = states[i], i == wrong_at and not right
        text = _sentence(inspector, states[i - 1] if i else _State(0, {}, ()), now)
        text = f"Line {now.line}: {ending}." if i == end else text
        text = f"✗ {text} {why.replace('`', '')}".strip() if wrong else text
        found = (diagnosis.parts(got) or []) if i == end else growth[i]
        decisive = wrong or i == end or (i > 0 and growth[i] != growth[i - 1])
        variables = {name: readable(value) for name, value in now.values.items()}
        steps.append(TraceStep(now.line, text, decisive, variables, now.access, found, wrong))
    return Trace(inspector, lines, steps, skipped)
