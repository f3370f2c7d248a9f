"""Recording an exercise: its page, its hints, and what the real widget says to each answer.

`ui/static/hosts/answers.js` judges from this. A reply is the number of a node in the recording's
pool, in which `{answer}` stands for the number that was typed.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from markupsafe import Markup

from ..exercises.question import Question
from ..exercises.widgets.exercise import ExerciseView
from ..ui.frame_cache import Pool
from ..ui.nodes import Node, column, figure, html, say, section
from ..ui.panel import Panel
from ..ui.standalone import Recording
from .click_replies import Picks, click_replies
from .recording import record

_MOST_PICTURED = 4  # picks; beyond that, a second picture shows only the last pick
_CODING = Markup(
    '<p class="qs-say"><b>This is a coding exercise, so it belongs to the notebook.</b> This page '
    'cannot run your code. <a href="{}">Open the notebook</a> to do it, or work it out on paper '
    "and compare with the solution.</p>"
)
_NO_RECORD = (
    "✗ That is not among the right answers, and this page has no reply on record for it. Try a "
    "hint, or change your picks."
)


class _WebExercise(ExerciseView):
    """An exercise's page, with an empty place for the reply. It keeps no record of its use."""

    def __init__(self, view: ExerciseView, notebook: str) -> None:
        self._notebook = notebook
        super().__init__(view.exercise.key, view._session)

    def update(self, **state: Any) -> None:
        Panel.update(self, **state)

    def notify_change(self, change: Any) -> None:
        Panel.notify_change(self, change)

    def _answering(self) -> Node | None:
        return None if self.question.kind == "code" else super()._answering()

    def _feedback(self) -> list[Node | None]:
        return [section("reply")]

    def _earlier(self) -> list[Node | None]:
        return []

    def _layout(self) -> Node:
        page = super()._layout()
        if self.question.kind == "code":
            return column(html("coding", _CODING.format(self._notebook)), page)
        return page


def _reply(view: ExerciseView, answer: Any) -> Node:
    view.submit(answer)
    return column(*view._feedback())


def _number_judging(view: ExerciseView, pool: Pool) -> dict[str, Any]:
    question = view.question

    def reply(near: float) -> int:
        # The probe's digits occur nowhere else in the reply, so they mark where the answer goes.
        probe = near + max(question.tolerance, 1e-9 * abs(near)) / 7
        text = json.dumps(_reply(view, probe))
        return pool.add(json.loads(text.replace(repr(probe), "{answer}") if probe else text))

    known = [float(value) for value in (question.solution, *question.known_wrong)]
    view._do_number("?")
    return {
        "unreadable": pool.add(column(*view._feedback())),
        "numbers": [(value, reply(value)) for value in known],  # the right one is first
        "tolerance": question.tolerance,
        "other": reply(2 * max(map(abs, known)) + 2 * question.tolerance + 1),
    }


def _key(picks: Sequence[int] | Picks) -> str:
    return ",".join(map(str, sorted(picks)))


def _second_pictures(question: Question, items: Sequence[int], pool: Pool) -> dict[str, int]:
    """The picture beside the one that is clicked, by the picks that it shows."""
    if len(question.pictures(())) < 2:
        return {}
    a, b = items[-2:]
    shows_all = question.pictures([a, b])[1] != question.pictures([b])[1]
    sizes = range(1, 1 + (min(_MOST_PICTURED, len(question.solution)) if shows_all else 1))
    return {
        _key(picks): pool.add(figure("beside", question.pictures(picks)[1]))
        for size in sizes
        for picks in combinations(items, size)
    }


def _clickable(question: Question) -> list[int]:
    """The qubits or vertices that a question's picture offers."""
    data = (v for trace in question.pictures(())[0]["data"] for v in trace.get("customdata", ()))
    ends = ([value] if isinstance(value, int) else value for value in data)  # an edge has two
    return sorted({each[0] for each in ends if len(each) == 1})


def _click_judging(view: ExerciseView, pool: Pool) -> dict[str, Any]:
    question, items = view.question, _clickable(view.question)
    examples: dict[str, Picks] = {}  # an answer that gets each reply

    def judge(picks: Picks) -> str:
        feedback = question.judge(sorted(picks))
        examples.setdefault(text := feedback.text if feedback else "", picks)
        return text

    replies = click_replies(items, frozenset(question.solution), judge)
    texts = {*replies.table.values(), *(rule.reply for rule in replies.rules)}
    numbers = {text: pool.add(_reply(view, sorted(examples[text]))) for text in sorted(texts)}
    return {
        "right": numbers[""],
        "table": {_key(picks): numbers[text] for picks, text in replies.table.items()},
        "rules": [(item, value, numbers[text]) for item, value, text in replies.rules],
        "other": pool.add(column(say(_NO_RECORD, "bad"))),
        "pictures": _second_pictures(question, items, pool),
    }


def _judging(view: ExerciseView, pool: Pool) -> dict[str, Any]:
    question = view.question
    if question.kind == "choice":
        options = {option: pool.add(_reply(view, option)) for option in question.options}
        return {"table": options, "right": options[question.solution]}
    if question.kind == "number":
        judging = _number_judging(view, pool)
        return {**judging, "right": judging["numbers"][0][1]}
    return _click_judging(view, pool)


def record_exercise(view: ExerciseView, notebook: str) -> Recording:
    """An exercise for a page. `notebook` is where readers are sent for a coding one."""
    page = _WebExercise(view, notebook)
    recording = record(page, lambda message: message.get("do") in ("hint", "solution"))
    if view.question.kind != "code":
        with view._model.changing():  # so that the view is drawn once, and not for every answer
            judging = _judging(view, recording.pool)
        recording.judging = {"key": view.exercise.key, "kind": view.question.kind, **judging}
    return recording
