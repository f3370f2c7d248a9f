"""One stepper for all the algorithms. Stepping is indexing into the steps that the core took."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from ..ui.nodes import Node
from ..ui.panel import Setting, count
from .explorer import Explorer


class Stepper(Explorer):
    """An explorer with a `step`, counted from 0. Set it to -1 for the last.

    When the inputs change it starts again, unless it was at the end: then it shows the new end.
    """

    step = Setting(0, count(-(10**9)))
    _seen: tuple[Hashable, int] | None = None

    def _run(self) -> tuple[Hashable, Sequence[Any]]:
        """What the steps depend on, and the steps."""
        raise NotImplementedError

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
        self.step = max(0, len(steps) + position) if position < 0 else min(position, len(steps) - 1)
        return steps[self.step]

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

    def _do_first(self, _: object) -> None:
        self.first()

    def _do_back(self, _: object) -> None:
        self.back()

    def _do_forward(self, _: object) -> None:
        self.forward()

    def _do_next_decision(self, _: object) -> None:
        self.next_decision()

    def _do_last(self, _: object) -> None:
        self.last()

    def _stepper(self, text: str | None = None) -> Node:
        step = self.current
        place = {"index": self.step, "count": len(self.steps), "decisive": step.decisive}
        return {"kind": "stepper", "name": "step", "text": text or step.text, **place}
