"""Stepping through a student's own function, line by line and on the chip."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from markupsafe import Markup

from ...base.errors import QSchedError, flag
from ...figures.markup import joined
from ...ui.nodes import Node, button, code, column, controls, figure, hint, html, row
from ...ui.panel import Setting
from ...ui.stepping import Stepping
from ..tracing.inspectors import CallInspector
from ..tracing.source import lines_of
from ..tracing.tracer import Trace, TraceStep, trace

_MOST_LINES = 12  # on screen at once, so that the lit one is in view with the stepper's buttons


def _lines_around(whole: Trace, lit: int) -> Node:
    """A function's lines. Of a long one, only those near the lit line, and not its docstring."""
    lines, start = whole.lines, 0
    if len(lines) > _MOST_LINES:
        body = min(step.line for step in whole.steps) - 1
        start = max(body, min(lit - _MOST_LINES // 2, len(lines) - _MOST_LINES))
    return code(lines[start : start + _MOST_LINES], lit, start + 1)


@dataclass(eq=False)
class Call:
    """A function on one case. It is run again, line by line, only if somebody asks to see it.

    `loop` is as in the `Outcome` of the first call.
    """

    function: Callable[..., Any]
    inspector: CallInspector
    right: bool
    loop: str | None = None

    @cached_property
    def trace(self) -> Trace | None:
        """Its steps, if its source can be found."""
        return trace(self.function, self.inspector, self.right, self.loop)


class TraceView(Stepping):
    """While `following` is on, the page steps through the `_call` that a subclass has set."""

    following = Setting(False, flag, help="Whether the function's steps are shown.")
    _call: Call | None = None

    def _trace(self) -> Trace:
        if not self._call or not self._call.trace:
            raise QSchedError(
                "There is no function to step through. Write one with def, and run its cell."
            )
        return self._call.trace

    def _run(self) -> tuple[Hashable, Sequence[TraceStep]]:
        return self._call, self._trace().steps

    def first_wrong(self) -> None:
        """Go to the step at which the function first goes wrong, or to its end if it is right."""
        found = self._trace().first_wrong
        self.update(following=True, step=-1 if found is None else found)

    def _do_follow(self, _: object) -> None:
        self.update(following=not self.following, step=0)

    def _do_first_wrong(self, _: object) -> None:
        self.first_wrong()

    def _trace_nodes(self) -> list[Node | None]:
        """The buttons that open the steps and, if they are open, the step."""
        call = self._call
        if not call or not lines_of(call.function)[0]:
            return []
        label = "Hide the steps" if self.following else f"Step through my {call.inspector.key}"
        jump = button("first_wrong", "Go to where it first goes wrong", primary=True)
        buttons = controls(None if call.right else jump, button("follow", label))
        return [buttons, *(self._step(self._trace(), self.current) if self.following else ())]

    def _step(self, whole: Trace, step: TraceStep) -> list[Node | None]:
        inspector = whole.inspector
        values = [*inspector.arguments.items(), *step.variables.items()]
        listing = _lines_around(whole, step.line)
        shape = Markup("<code><b>{}</b> = {}</code>")
        variables = html("variables", joined((shape.format(*pair) for pair in values), " \u2003"))
        drawn = inspector.picture(step.access, step.found)
        skipped = f"The first {whole.skipped:,} steps are left out."
        return [
            self._stepper(),
            variables,
            row(listing, column(figure("trace", drawn), hint(inspector.legend)) if drawn else None),
            hint(skipped) if whole.skipped else None,
        ]
