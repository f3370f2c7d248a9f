"""An exercise on screen."""

from __future__ import annotations

import ast
import inspect
import re
import textwrap
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from ...base.errors import QSchedError, brief, flag
from ...figures.markup import joined
from ...ui.nodes import (
    Node,
    below,
    beside,
    button,
    column,
    controls,
    figure,
    hint,
    html,
    row,
    say,
    text_box,
)
from ...ui.panel import Setting, count, numbers, toggled
from ...ui.view import kernel
from ..catalogue import identity, numbering
from ..practice import chip
from ..question import Feedback, Question
from ..session import Session
from ..storage.record import Record
from ..tracing.inspectors import Captioned, inspector_for
from ..tracing.source import Function, is_stub, source_of
from ..values import is_list_of_ints, plain_data
from .prose import listing, prose
from .student import StudentControls
from .trace_view import Call, TraceView

_CLICKED = ("qubits", "vertices")
_CALLS_EARLIER = {"fast_overlap": ("boundary",), "edges": ("boundary", "overlap", "fast_overlap")}


@dataclass(frozen=True)
class _Verdict:
    """An answer, with its `feedback` if it is wrong, and what its failing call `printed`."""

    answer: Any
    feedback: Feedback | None
    printed: str = ""


def _without_annotations(function: Function) -> str:
    """A solution's text, with a first line like that of the student's own function."""
    source = textwrap.dedent(inspect.getsource(function))
    definition = ast.parse(source).body[0]
    if not isinstance(definition, ast.FunctionDef):
        return source
    body = source.splitlines()[definition.body[0].lineno - 1 :]
    names = ", ".join(inspect.signature(function).parameters)
    is_one_line = definition.body[0].lineno == definition.lineno
    return source if is_one_line else "\n".join([f"def {function.__name__}({names}):", *body])


class ExerciseView(StudentControls, TraceView):
    """One exercise, with its hints and its solution.

    Until something is tried here, it shows the answer that was kept, which may arrive late.
    """

    picked: Setting[tuple[int, ...]] = Setting((), numbers, help="What has been clicked.")
    hints = Setting(0, count(), help="How many hints are shown.")
    solution = Setting(False, flag, help="Whether the solution is shown.")

    def __init__(self, key: str, session: Session) -> None:
        self.exercise, self._session = session.catalogue.exercises[key], session
        self._shown_for = identity(session.student)
        self._verdict: _Verdict | None = None
        self._function: Function | None = None
        self._tried = False
        self._remarks: list[str] = []
        # The lessons of the first editions show no panel at their top, so one exercise stands in.
        is_old = numbering(session.edition) == 1
        self._has_bar = is_old and bool(kernel()) and session.first_shown in (None, key)
        session.first_shown = session.first_shown or key
        super().__init__()
        session.views.add(self)
        if self._has_bar:
            session.summaries.add(self)

    @property
    def question(self) -> Question:
        """The student's instance."""
        return self._session.question(self.exercise.key)

    @property
    def _record(self) -> Record:
        return self._session.answers.records[self.exercise.key]

    @property
    def solved(self) -> bool:
        """Whether the answer on screen is right."""
        return self._verdict is not None and self._verdict.feedback is None

    def update(self, **state: Any) -> None:
        """Change several settings, and catch up with the work that is kept."""
        with self._model.changing():
            if self._shown_for != identity(self._session.student):
                self._start_again()
            record = self._record
            if not self._tried:
                self._judge(None if record.anonymous else record.answer)
            if not record.solved:
                self.hints = max(self.hints, min(record.hints, len(self.exercise.hints)))
            super().update(**state)

    def _start_again(self) -> None:
        """Another name has another instance. A student who had no name keeps their function."""
        function = None if self._shown_for and not self._is_untouched else self._function
        self._shown_for = identity(self._session.student)
        self._verdict, self._call, self._function = None, None, None
        self._tried, self._remarks = False, []
        self._trait_values.update(picked=(), hints=0, solution=False, following=False, step=0)
        if function:
            self.submit(function)

    def notify_change(self, change: Any) -> None:
        """Help that comes on screen goes on the record."""
        if change["name"] in ("hints", "solution") and not self._model.undoing:
            shown = min(self.hints, len(self.exercise.hints)), self.solution
            self._session.answers.change(self.exercise.key, lambda record: record.helped(*shown))
        super().notify_change(change)

    def submit(self, answer: Any) -> bool:
        """Give an answer: a function, a number, an option, or a list of qubits or vertices.

        Returns:
            Whether it is right.

        Raises:
            QSchedError: If a coding exercise is given something other than a function.
        """
        if self.question.kind == "code" and not callable(answer):
            raise QSchedError(f"Pass the function itself, without calling it; got {brief(answer)}.")
        with self._model.changing():
            self._tried = True
            if self.question.kind == "code":
                self._submit_function(answer)
            else:
                self._judge(plain_data(answer))
                self._keep()
        return self.solved

    def _submit_function(self, function: Function) -> None:
        question, key = self.question, self.exercise.key
        self._function, self._verdict, self._call, self._remarks = function, None, None, []
        if not is_stub(function):
            code = source_of(function)
            self._session.answers.change(key, lambda record: record.drafted(code))
            outputs, outcomes = question.run(function)
            feedback = question.judge(outputs)
            failed = None if feedback is None else outcomes[feedback.case or 0]
            self._verdict = _Verdict(outputs, feedback, failed.printed if failed else "")
            if code:
                case = question.cases[feedback.case or 0] if feedback else question.example
                inspector = inspector_for(question.solution, case, chip())
                self._call = Call(
                    function, inspector, not feedback, failed.loop if failed else None
                )
            if feedback:
                self._remarks = self._wrong_helpers(function, code)
            elif any(outcome.printed for outcome in outcomes):
                self._remarks = ["What it printed is shown only for a case that fails."]
            if any(output.get("returned", True) is not None for output in outputs):
                self._keep(code)  # a function that returns nothing at all is no attempt yet
        self.following = self.following and self._call is not None

    def _wrong_helpers(self, function: Function, code: str) -> list[str]:
        """A word on each function of an earlier exercise that this one calls, if it is wrong."""
        remarks = []
        for key in _CALLS_EARLIER.get(self.exercise.key, ()):
            helper = getattr(function, "__globals__", {}).get(key)
            if inspect.isfunction(helper) and re.search(rf"\b{key}\(", code):
                question = self._session.question(key)
                # A helper of the student's own may happen to have an exercise's name.
                is_that_exercise = helper.__code__.co_argcount == len(question.example)
                if is_that_exercise and question.judge(question.run(helper)[0]):
                    remarks.append(
                        f"It calls your `{key}`, which is not right yet. Finish that one first, "
                        "run its cell, and then run this cell again."
                    )
        return remarks

    def remark(self, text: str) -> None:
        """Show a sentence above the verdict, until the next answer."""
        with self._model.changing():
            self._remarks = [text, *self._remarks]

    def _judge(self, answer: Any) -> None:
        self._verdict = None if answer is None else _Verdict(answer, self.question.judge(answer))
        if self.solved and self.question.kind in _CLICKED and is_list_of_ints(answer):
            self.picked = answer

    def _keep(self, code: str = "") -> None:
        if verdict := self._verdict:
            self._session.answers.change(
                self.exercise.key, lambda record: record.answered(verdict.answer, self.solved, code)
            )

    def _do_click_question(self, clicked: int | list[int]) -> None:
        ends = [clicked] if isinstance(clicked, int) else clicked  # an edge has two
        if self.question.kind in _CLICKED and len(ends) == 1:
            self.picked, self._verdict, self._tried = toggled(self.picked, ends[0]), None, True

    def _do_answer(self, value: object) -> None:
        self.submit(self.picked if value is None else value)

    def _do_number(self, text: str) -> None:
        text = text.strip().replace("−", "-")
        try:
            grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text)  # 1,900, but not 0,034
            value = float(text.replace(",", "" if grouped else "."))
        except ValueError:
            self._verdict = _Verdict(None, Feedback("Type just a number, like 12 or 0.034."))
            self._tried = True
            return
        self.submit(int(value) if value.is_integer() else value)

    def _do_hint(self, _: object) -> None:
        self.hints += 1

    def _do_solution(self, _: object) -> None:
        self.solution = not self.solution

    @property
    def _is_untouched(self) -> bool:
        return self._function is not None and is_stub(self._function)

    @property
    def _task_is_in_cell(self) -> bool:
        """From edition 3 on, a coding task stands in its stub's docstring."""
        return self._session.edition >= 3 and bool(self._function and self._function.__doc__)

    def _answering(self) -> Node | None:
        question, given = self.question, self._verdict and self._verdict.answer
        if question.kind == "choice":
            return controls(*(button("answer", o, o, primary=o == given) for o in question.options))
        if question.kind == "number":
            return text_box("number", "Check", "Your answer")
        if question.kind in _CLICKED:
            return controls(
                button("answer", "Check", primary=True), hint("Click again to take one back.")
            )
        if self._verdict or self._record.solved:
            return None
        if self._is_untouched:
            text = "Not started yet. In the cell above, put your code in place of `return None`, "
            return hint(prose(f"{text}and press Shift+Enter to check it."))
        return hint("Not answered yet. Write the function in its notebook cell, and run that cell.")

    def _failure_picture(self, verdict: _Verdict) -> Captioned | None:
        question, position = self.question, verdict.feedback and verdict.feedback.case
        if not isinstance(position, int) or self.following:
            return None
        output = verdict.answer[position]
        inspector = inspector_for(question.solution, question.cases[position], chip())
        got = output.get("returned") if isinstance(output, dict) else None
        return inspector.result_picture(got)

    def _feedback(self) -> list[Node | None]:
        verdict, question = self._verdict, self.question
        remarks: list[Node | None] = [say(prose(text)) for text in self._remarks]
        if not verdict:
            return remarks
        if not verdict.feedback:
            given = f" It is {verdict.answer}." if question.kind == "number" else ""
            passed = f" All {len(question.cases)} cases pass." if question.cases else ""
            text = joined([f"✓ Right.{given}{passed}", prose(self.exercise.explanation)])
            return [say(text, "good"), *remarks]
        words = [*remarks, say(joined(["✗", prose(verdict.feedback.text)]), "bad")]
        if verdict.printed and not self.following:
            words += [hint("On that case it printed:"), listing("printed", verdict.printed)]
        if not (picture := self._failure_picture(verdict)):
            return words
        return [row(column(*words), column(figure("fault", picture[0]), hint(picture[1])))]

    def _earlier(self) -> list[Node | None]:
        """What was kept, where it is not what is on screen."""
        record = self._record
        if self.solved:
            return []
        if record.solved:
            when = "before you gave your name" if record.anonymous else "earlier"
            text = f"✓ You solved this {when}, and that still counts."
            if record.anonymous and self.question.kind != "code":
                text += " Your name has its own version, which you may try too."
            code = "" if self.following else record.code
            text += " This was your code." if code else ""
            return [say(text, "good"), listing("earlier", code)]
        is_in_cell = self._function is not None and not self._is_untouched
        code = "" if is_in_cell else record.draft or record.code
        return [hint("This was your last try."), listing("earlier", code)] if code else []

    def _solution(self) -> list[Node | None]:
        right, kind = self.question.solution, self.question.kind
        why = None if self.solved else say(prose(self.exercise.explanation))
        if kind == "code":
            return [listing("solution", _without_annotations(right)), why]
        if kind in _CLICKED:
            return [beside(figure("solution", self.question.pictures(right)[0]), why)]
        return [listing("solution", f"Answer: {right}"), why]

    def _help(self) -> list[Node | None]:
        every = self.exercise.hints
        shown = every[: self.hints]
        more = button("hint", f"Hint ({len(shown)} of {len(every)} shown)", disabled=shown == every)
        toggle = button("solution", "Hide the solution" if self.solution else "Show the solution")
        return [
            controls(more if every else None, toggle),
            *(say(joined([f"Hint {n}:", prose(text)])) for n, text in enumerate(shown, start=1)),
        ]

    def _layout(self) -> Node:
        question, answers = self.question, self._session.answers
        pictures = [
            figure("beside" if position else "question", spec)
            for position, spec in enumerate(question.pictures(self.picked))
        ]
        title, example = Markup("<h3>{}</h3>").format(self.exercise.title), None
        if not self._task_is_in_cell and not self.following:
            title += Markup("<p>{}</p>").format(prose(question.prompt))
            example = listing("listing", question.listing)
        work = [self._answering(), *self._feedback(), *self._trace_nodes()]
        aids = [*self._earlier(), *self._help()]
        last = self._solution() if self.solution else []
        if self.following:  # the steps need the whole of a laptop's screen
            last = [*aids, *last]
        else:
            work += aids
        has_bar = self._has_bar and not self._session.superseded
        return column(
            self._superseded(),
            *(self._student_bar() if has_bar else ()),
            html("title", title),
            *(
                [beside(pictures[0], example, *work)]
                if len(pictures) == 1
                else [row(*pictures, example), *work]
            ),
            below(*last) if last else None,
            hint(answers.notice) if answers.notice and not has_bar else None,
            *(self._all_in_browser() if has_bar else self._in_browser(answers)),
        )
