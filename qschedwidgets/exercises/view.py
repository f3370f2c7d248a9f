"""An exercise on screen."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from typing import Any

from markupsafe import Markup

from ..base.errors import QSchedError, brief, flag
from ..base.words import listed
from ..figures.markup import joined
from ..ui.nodes import Node, button, column, controls, figure, hint, html, row, say, text_box
from ..ui.panel import Panel, Setting, count, numbers, toggled
from .catalogue import EXERCISES
from .question import Exercise, Fault, Question, is_list_of_ints, outputs, plain_data
from .sheet import Sheet

_SUPERSEDED = (
    "This belongs to an earlier name or seed, and will not be handed in. Run its cell again."
)


def _prose(text: str) -> Markup:
    """Text, in which backquotes mark code."""
    parts = enumerate(text.split("`"))
    return joined((Markup("<code>{}</code>").format(p) if i % 2 else p for i, p in parts), "")


def _listing(name: str, text: str) -> Node | None:
    return html(name, Markup("<pre>{}</pre>").format(text)) if text else None


class ExerciseView(Panel):
    """Settings: what is `picked`, how many `hints` show, and whether the `solution` does."""

    picked: Setting[tuple[int, ...]] = Setting((), numbers)
    hints = Setting(0, count())
    solution = Setting(False, flag)

    def __init__(self, exercise: Exercise, question: Question, sheet: Sheet) -> None:
        self.exercise, self.question, self._sheet = exercise, question, sheet
        self._record = record = sheet.records[exercise.key]
        self._verdict: tuple[Any, Fault | None] | None = None
        super().__init__(hints=record.hints)
        if record.answer is not None:
            self._judge(record.answer)
        sheet.views.add(self)

    @property
    def solved(self) -> bool:
        """Whether the last answer was right."""
        return self._record.solved

    def submit(self, answer: Any) -> bool:
        """Give an answer: a function, a number, an option, or a list of qubits or vertices."""
        if self.question.kind != "code":
            answer = plain_data(answer)
        elif callable(answer):
            answer = outputs(answer, self.question.cases)
            if all(each == {"returned": None} for each in answer):
                answer = None  # the notebook's blank function is not an attempt
        else:
            raise QSchedError(f"Pass the function itself, without calling it; got {brief(answer)}.")
        self._record.attempts += answer is not None
        self._judge(answer)
        self._sheet.refresh(HandIn)
        return self.solved

    def _judge(self, answer: Any) -> None:
        given = answer is not None
        fault = self.question.judge(answer) if given else None
        self._record.answer, self._record.solved = answer, given and fault is None
        with self._model.changing():
            self._verdict = (answer, fault) if given else None
            if fault is None and is_list_of_ints(answer):
                self.picked = answer

    def _do_click_question(self, clicked: int | list[int]) -> None:
        one = [clicked] if isinstance(clicked, int) else clicked
        if self.question.kind in ("qubits", "vertices") and len(one) == 1:
            self.picked, self._verdict = toggled(self.picked, one[0]), None

    def _do_answer(self, value: object) -> None:
        self.submit(self.picked if value is None else value)

    def _do_number(self, text: str) -> None:
        try:
            grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text.strip())  # 1,900, but not 0,034
            value = float(text.replace(",", "" if grouped else "."))
        except ValueError:
            self._verdict = None, Fault("Type just a number, like 12 or 0.034.")
            return
        self.submit(int(value) if value.is_integer() else value)

    def _do_hint(self, _: object) -> None:
        self.hints += 1

    def _do_solution(self, _: object) -> None:
        self.solution = not self.solution

    def _answering(self) -> Node | None:
        question, given = self.question, self._verdict and self._verdict[0]
        if question.kind == "choice":
            return controls(*(button("answer", o, o, primary=o == given) for o in question.options))
        if question.kind == "number":
            return text_box("number", "Check", "Your answer")
        if question.kind == "code":
            waiting = hint("Not answered yet. Make the function return its result, not print it.")
            return None if self._verdict else waiting
        return controls(
            button("answer", "Check", primary=True), hint("Click again to take one back.")
        )

    def _feedback(self) -> list[Node | None]:
        if not self._verdict:
            return []
        if fault := self._verdict[1]:
            picture = (
                row(figure("fault", fault.picture), hint(""), wide=True) if fault.picture else None
            )
            return [say(joined(["✗", _prose(fault.text)]), "bad"), picture]
        passed = f" All {len(self.question.cases)} cases pass." * bool(self.question.cases)
        return [say(joined([f"✓ Right.{passed}", _prose(self.exercise.explanation)]), "good")]

    def _solution(self) -> list[Node | None]:
        right, kind = self.question.solution, self.question.kind
        why = say(_prose(self.exercise.explanation))
        if kind == "code":
            bare = inspect.signature(right).parameters
            body = inspect.getsource(right).split(":\n", 1)[1]
            return [_listing("solution", f"def {right.__name__}({', '.join(bare)}):\n{body}"), why]
        if kind in ("qubits", "vertices"):
            shown = figure("solution", self.question.pictures(right)[0])
            return [row(shown, why, wide=True)]
        return [_listing("solution", f"Answer: {right}"), why]

    def _layout(self) -> Node:
        exercise, question, record = self.exercise, self.question, self._record
        hints = exercise.hints[: self.hints]
        record.hints = max(record.hints, len(hints))
        record.solution_seen |= self.solution and not record.solved
        pictures = [
            figure("beside" if position else "question", spec)
            for position, spec in enumerate(question.pictures(self.picked))
        ]
        more = f"Hint ({len(hints)} of {len(exercise.hints)} shown)"
        return column(
            say(_SUPERSEDED, "bad") if self._sheet.superseded else None,
            html(
                "title",
                Markup("<h3>{}</h3><p>{}</p>").format(exercise.title, _prose(question.prompt)),
            ),
            row(*pictures, _listing("listing", question.listing)),
            self._answering(),
            *self._feedback(),
            *(say(joined([f"Hint {n}:", _prose(text)])) for n, text in enumerate(hints, start=1)),
            controls(
                button("hint", more, disabled=len(hints) == len(exercise.hints)),
                button("solution", "Hide the solution" if self.solution else "Show the solution"),
            ),
            *(self._solution() if self.solution else ()),
        )


class HandIn(Panel):
    """Says what has been answered, and downloads the answers as they stand."""

    def __init__(self, file_name: str, student: str, sheet: Sheet, text: Callable[[], str]) -> None:
        self._file_name, self._student, self._sheet, self._text = file_name, student, sheet, text
        super().__init__()
        sheet.views.add(self)

    def _do_download(self, _: object) -> tuple[str, str]:
        return self._file_name, self._text()

    def _layout(self) -> Node:
        if self._sheet.superseded:
            return say(_SUPERSEDED, "bad")
        records = self._sheet.records
        left = [f"“{EXERCISES[key].title}”" for key, each in records.items() if not each.solved]
        tally = f"{len(records) - len(left)} of {len(records)} solved."
        note = f"They are marked as {self._student}'s. Binder keeps nothing, so do this last."
        if not self._student.strip():
            note = "They carry no name. To hand in, set student= and run every exercise cell again."
        return column(
            say(f"{tally} Still to do: {listed(left)}.") if left else say(tally, "good"),
            controls(button("download", "Download my answers", primary=True), hint(note)),
        )
