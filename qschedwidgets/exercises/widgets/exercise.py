"""An exercise on screen."""

from __future__ import annotations

import inspect
import re
from typing import Any

from markupsafe import Markup

from ...base.errors import QSchedError, brief, flag
from ...figures.markup import joined
from ...ui.nodes import Node, button, column, controls, figure, hint, html, row, say, text_box
from ...ui.panel import Setting, count, numbers, toggled
from ..practice import chip
from ..question import Exercise, Feedback, Question, is_blank, is_list_of_ints, outputs, plain_data
from ..storage.lesson_answers import LessonAnswers
from ..storage.record import Record
from ..tracing.inspectors import inspector_for
from ..tracing.source import source_of
from .prose import listing, prose
from .trace_view import Call, TraceView

SUPERSEDED = (
    "This belongs to an earlier name or seed, and will not be handed in. Run its cell again."
)

_Verdict = tuple[Any, Feedback | None]


class ExerciseView(TraceView):
    """Settings: what is `picked`, how many `hints` show, whether the `solution` does, and for a
    function, whether we are `following` it and at which `step`.

    Until something is tried here, it shows the answer that was kept, which may arrive late.
    """

    picked: Setting[tuple[int, ...]] = Setting((), numbers)
    hints = Setting(0, count())
    solution = Setting(False, flag)

    def __init__(self, exercise: Exercise, question: Question, sheet: LessonAnswers) -> None:
        self.exercise, self.question, self._sheet = exercise, question, sheet
        self._verdict: _Verdict | None = None
        self._tried = False
        super().__init__()
        sheet.views.add(self)

    @property
    def _record(self) -> Record:
        return self._sheet.records[self.exercise.key]

    @property
    def solved(self) -> bool:
        """Whether the answer on screen is right."""
        return self._verdict is not None and self._verdict[1] is None

    def update(self, **state: Any) -> None:
        """Change several settings, and catch up with the sheet."""
        record = self._record
        with self._model.changing():
            if not self._tried and record.answer is not None:
                self._judge(record.answer)
            if not record.solved:
                self.hints = max(self.hints, min(record.hints, len(self.exercise.hints)))
            super().update(**state)

    def notify_change(self, change: Any) -> None:
        """Help that comes on screen goes on the record."""
        if change["name"] in ("hints", "solution") and not self._model.undoing:
            shown = min(self.hints, len(self.exercise.hints)), self.solution
            self._sheet.change(self.exercise.key, lambda record: record.helped(*shown))
        super().notify_change(change)

    def submit(self, answer: Any) -> bool:
        """Give an answer: a function, a number, an option, or a list of qubits or vertices."""
        code, function = "", answer
        if self.question.kind != "code":
            answer = plain_data(answer)
        elif callable(answer):
            code, answer = source_of(answer), outputs(answer, self.question.cases)
            answer = None if is_blank(answer) else answer
        else:
            raise QSchedError(f"Pass the function itself, without calling it; got {brief(answer)}.")
        with self._model.changing():
            self._tried = True
            self._judge(answer)
            self._call = self._to_follow(function) if code else None
            self.following = self.following and self._call is not None
            if answer is not None:
                self._sheet.change(
                    self.exercise.key, lambda r: r.answered(answer, self.solved, code)
                )
        return self.solved

    def _to_follow(self, function: Any) -> Call | None:
        """The smallest case that it fails, or else the prompt's example."""
        if not self._verdict:
            return None
        question, fault = self.question, self._verdict[1]
        case = (fault and fault.case) or question.example
        inspector = inspector_for(self.exercise.key, case, chip(), question.layouts(case))
        return Call(function, inspector, right=not fault)

    def _judge(self, answer: Any) -> None:
        self._verdict = None if answer is None else (answer, self.question.judge(answer))
        if self.solved and self.question.kind != "code" and is_list_of_ints(answer):
            self.picked = answer

    def _do_click_question(self, clicked: int | list[int]) -> None:
        one = [clicked] if isinstance(clicked, int) else clicked
        if self.question.kind in ("qubits", "vertices") and len(one) == 1:
            self.picked, self._verdict, self._tried = toggled(self.picked, one[0]), None, True

    def _do_answer(self, value: object) -> None:
        self.submit(self.picked if value is None else value)

    def _do_number(self, text: str) -> None:
        try:
            grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text.strip())  # 1,900, but not 0,034
            value = float(text.replace(",", "" if grouped else "."))
        except ValueError:
            self._verdict = None, Feedback("Type just a number, like 12 or 0.034.")
            self._tried = True
            return
        self.submit(int(value) if value.is_integer() else value)

    def _do_restore(self, text: object) -> None:
        self._sheet.restore(text)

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
            waiting = hint(
                "Not answered yet. Write the function in its notebook cell, and make it return "
                "its result, not print it."
            )
            return None if self._verdict or self._record.solved else waiting
        return controls(
            button("answer", "Check", primary=True), hint("Click again to take one back.")
        )

    def _feedback(self) -> list[Node | None]:
        if not self._verdict:
            return []
        if fault := self._verdict[1]:
            drawn = None if self.following else fault.picture
            picture = row(figure("fault", drawn), hint("")) if drawn else None
            return [say(joined(["✗", prose(fault.text)]), "bad"), picture]
        given = f" It is {self._verdict[0]}." * (self.question.kind == "number")
        passed = f" All {len(self.question.cases)} cases pass." * bool(self.question.cases)
        return [say(joined([f"✓ Right.{given}{passed}", prose(self.exercise.explanation)]), "good")]

    def _earlier(self) -> list[Node | None]:
        """What was kept, where it is not what is on screen."""
        record, code = self._record, listing("earlier", self._record.code)
        if self.solved or (self._verdict and not record.solved):
            return []
        if record.solved:
            text = "✓ You solved this earlier, and that still counts."
            return [say(text + " This was your code." * bool(record.code), "good"), code]
        return [hint("This was your last try."), code] if code else []

    def _solution(self) -> list[Node | None]:
        right, kind = self.question.solution, self.question.kind
        why = say(prose(self.exercise.explanation))
        if kind == "code":
            bare = inspect.signature(right).parameters
            body = inspect.getsource(right).split(":\n", 1)[1]
            return [listing("solution", f"def {right.__name__}({', '.join(bare)}):\n{body}"), why]
        if kind in ("qubits", "vertices"):
            shown = figure("solution", self.question.pictures(right)[0])
            return [row(shown, why, wide=True)]
        return [listing("solution", f"Answer: {right}"), why]

    def _layout(self) -> Node:
        exercise, question, sheet = self.exercise, self.question, self._sheet
        hints = exercise.hints[: self.hints]
        pictures = [
            figure("beside" if position else "question", spec)
            for position, spec in enumerate(question.pictures(self.picked))
        ]
        more = f"Hint ({len(hints)} of {len(exercise.hints)} shown)"
        return column(
            say(SUPERSEDED, "bad") if sheet.superseded else None,
            html(
                "title",
                Markup("<h3>{}</h3><p>{}</p>").format(exercise.title, prose(question.prompt)),
            ),
            row(*pictures, listing("listing", question.listing)),
            self._answering(),
            *self._feedback(),
            *self._follower(),
            *self._earlier(),
            *(say(joined([f"Hint {n}:", prose(text)])) for n, text in enumerate(hints, start=1)),
            controls(
                button("hint", more, disabled=len(hints) == len(exercise.hints)),
                button("solution", "Hide the solution" if self.solution else "Show the solution"),
            ),
            *(self._solution() if self.solution else ()),
            hint(sheet.notice) if sheet.notice else None,
            sheet.in_browser("restore"),
        )
