"""A panel with steps. Its pages are drawn ahead, and the browser plays them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, ClassVar

from markupsafe import Markup

from ..figures.markup import with_badges
from .nodes import Node
from .panel import Panel
from .setting import Setting, count


def step_setting(default: int) -> Setting[int]:
    """The `step` of a panel that opens on this one."""
    meaning = "The step on screen, counted from 0. -1 is the last."
    return Setting(default, count(-(10**9)), help=meaning)


class Stepping(Panel):
    """A panel with a `step`, counted from 0. Set it to -1 for the last.

    When the inputs change it starts again, unless it was at the end: then it shows the new end.
    `_layout` must depend only on the settings and on `_run`.
    """

    step = step_setting(0)
    _seen: tuple[Hashable, int] | None = None
    _moved_by_step: ClassVar[tuple[str, ...]] = ()
    _settling = False

    def _run(self) -> tuple[Hashable, Sequence[Any]]:
        """What the steps depend on, and the steps."""
        raise NotImplementedError

    def _at(self, step: int) -> dict[str, Any]:
        """The values that going to a step gives to the settings in `_moved_by_step`."""
        return {}

    @property
    def steps(self) -> Sequence[Any]:
        """Every step, each with its `line` of pseudocode and its `text`."""
        return self._run()[1]

    @property
    def current(self) -> Any:
        """The step on screen."""
        key, steps = self._run()
        position = self.step
        if self._seen and self._seen[0] != key and "step" not in self._model.touched:
            position = -1 if position >= self._seen[1] - 1 > 0 else 0
        self._seen = key, len(steps)
        self._settling = True
        try:
            self.step = _within(position, len(steps))
        finally:
            self._settling = False
        return steps[self.step]

    def notify_change(self, change: Any) -> None:
        """Going to a step may move other settings with it."""
        stepped = change["name"] == "step" and self._moved_by_step and self._seen
        if not stepped or self._settling or self._model.undoing:
            super().notify_change(change)
            return
        with self._model.changing():
            self.update(**self._at(_within(self.step, len(self.steps))))
            super().notify_change(change)

    def _position(self) -> int:
        self.current  # noqa: B018 - brings `step` up to date
        return self.step

    def first(self) -> None:
        """Go to the first step."""
        self._position()
        self.step = 0

    def back(self) -> None:
        """Go one step back."""
        self.step = max(0, self._position() - 1)

    def forward(self) -> None:
        """Go one step on."""
        self.step = min(len(self.steps) - 1, self._position() + 1)

    def next_decision(self) -> None:
        """Go on to the next step that changes something."""
        steps = self.steps
        later = range(self._position() + 1, len(steps))
        self.step = next((i for i in later if steps[i].decisive), len(steps) - 1)

    def last(self) -> None:
        """Go to the last step."""
        self.step = len(self.steps) - 1

    def _stepper(self, text: str | None = None, badges: Mapping[str, Markup] | None = None) -> Node:
        """The buttons, and the step's sentence or else `text`. Its words may have `badges`."""
        step, steps = self.current, self.steps
        place = {"index": self.step, "count": len(steps)}
        decisions = [i for i, each in enumerate(steps) if each.decisive]
        shown: Node = {"text": text or step.text, "decisions": decisions}
        if badges:
            shown["html"] = str(with_badges(shown["text"], badges))
        return {"kind": "stepper", "name": "step", **place, **shown}

    def _frames_key(self) -> Any:
        moved = ("step", *self._moved_by_step)
        return self._run()[0], {k: v for k, v in self.state.items() if k not in moved}

    def _frame(self, step: int, owner: Panel) -> Node:
        """The owner's page as it would be at a step. No observer hears of it."""
        values = {"step": step, **self._at(step)}
        before = {name: getattr(self, name) for name in values}
        self._trait_values.update(values)
        try:
            return owner._draw()
        finally:
            self._trait_values.update(before)


def _within(position: int, size: int) -> int:
    return max(0, size + position) if position < 0 else min(position, size - 1)
