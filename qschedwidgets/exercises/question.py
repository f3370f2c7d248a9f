"""What an exercise is made of.

Students' saved answers are marked by making their questions again. So a question may depend only
on its `SeededRandom` and on the practice chip's wiring, and must not change once it is released.
A new exercise, or a new case for an old one, belongs to a new edition.
"""

from __future__ import annotations

import inspect
import random
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ..base.errors import brief
from ..figures.style import Spec
from .diagnosis import Diagnosis, diagnosis_for
from .tracing.arguments import watched_distances
from .tracing.source import Function
from .tracing.watchdog import Outcome, Watchdog
from .values import Case, close, copied, is_list_of_ints, readable, rounded

T = TypeVar("T")

_LONGEST_OUTPUT = 2000  # characters; several times the longest right one
_NUMBERS = re.compile(r"(?<![\w.])\d+(\.\d+|[a-z]\b)?")


class SeededRandom:
    """Random choices built on `random()` alone, which Python keeps the same in every version."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random

    def integer(self, least: int, most: int) -> int:
        """A whole number in the closed range."""
        return least + int(self._random() * (most - least + 1))

    def real(self, least: float, most: float, digits: int = 3) -> float:
        """A rounded number in the range."""
        return round(least + self._random() * (most - least), digits)

    def pick(self, items: Sequence[T]) -> T:
        """One of the items."""
        return items[self.integer(0, len(items) - 1)]

    def shuffled(self, items: Iterable[T]) -> list[T]:
        """The items in a random order."""
        return sorted(items, key=lambda _: self._random())


@dataclass(frozen=True)
class Feedback:
    """Why an answer is wrong.

    Attributes:
        label: What a class report calls the mistake, where the text will not do.
        case: The position of the case that a function failed on.
    """

    text: str
    label: str = ""
    case: int | None = None

    @property
    def category(self) -> str:
        """The same for every student who makes this mistake, whatever their own numbers."""
        return self.label or _without_numbers(self.text)


def _without_numbers(text: str) -> str:
    general = _NUMBERS.sub(lambda n: n[0] if text[: n.start()].endswith("s[") else "…", text)
    return re.sub(r"qubits …((,| and) …)+", "qubit …", general)


@dataclass(frozen=True)
class Question:
    """One student's instance of an exercise.

    Attributes:
        kind: "qubits" or "vertices" to click, a "choice", a "number", or "code".
        prompt: The task. Text in backquotes is shown as code.
        solution: A right answer; for "code", a function.
        judge: Gives feedback on a wrong answer, and None for a right one. For "code", the answer
            is the function's outputs on the cases.
        pictures: The figures to show, given what has been clicked. The first takes the clicks.
        listing: Fixed-width text that goes with the prompt.
        options: What a "choice" is among.
        tolerance: How near a "number" must be.
        known_wrong: The wrong numbers that have a reply of their own.
        cases: The arguments that "code" is tried on, smallest first.
    """

    kind: str
    prompt: str
    solution: Any
    judge: Callable[[Any], Feedback | None]
    pictures: Callable[[Sequence[int]], list[Spec]] = lambda picked: []
    listing: str = ""
    options: Sequence[str] = ()
    tolerance: float = 0.0
    known_wrong: Sequence[float] = ()
    cases: Sequence[Case] = field(default=(), repr=False)

    @property
    def example(self) -> Case:
        """A case that is small, but not trivial."""
        return _example(self.cases)

    def run(self, function: Function) -> tuple[list[dict[str, Any]], list[Outcome]]:
        """A function's outputs on the cases, to judge and to keep, and how each call ended.

        Once a call has had to be stopped, the remaining cases are not tried.
        """
        outputs: list[dict[str, Any]] = [{} for _ in self.cases]
        outcomes = []
        with Watchdog() as watchdog:
            for output, case in zip(outputs, self.cases, strict=True):
                measured: set[int] = set()
                arguments = list(copied(case))
                if (at := diagnosis_for(self.solution, case).distances_at) is not None:
                    arguments[at] = watched_distances(case[at], recording_in(measured))
                outcomes.append(watchdog.call(function, *arguments))
                output |= as_output(outcomes[-1], measured)
                if len(repr(output)) > _LONGEST_OUTPUT:
                    output["returned"] = _shortened(output["returned"])
                if outcomes[-1].stopped:
                    break
        return outputs, outcomes


def _example(cases: Sequence[T]) -> T:
    return cases[len(cases) // 3]


def _shortened(value: Any) -> Any:
    """A result that is too long to be right, cut down to keep the answer file small."""
    return value[:100] if is_list_of_ints(value) else brief(value)


def recording_in(qubits: set[int]) -> Callable[..., None]:
    """A report for `watched_distances`, which adds to a set."""
    return lambda *pair: qubits.update(pair)


def as_output(outcome: Outcome, measured: Iterable[int] = ()) -> dict[str, Any]:
    """How a call ended, as an answer file keeps it."""
    if outcome.stopped:
        return {"stopped": outcome.loop}
    if outcome.raised:
        return {"raised": outcome.raised}
    return {"returned": outcome.returned} | ({"measured": sorted(measured)} if measured else {})


def judge_call(diagnosis: Diagnosis, output: Any, call: str) -> Feedback | None:
    """Feedback on the output of one call. `call` is how the sentence names that call."""
    output = output if isinstance(output, dict) else {}
    if "stopped" in output:
        loop = f"The loop `{str(output['stopped'])[:200]}` was still going. "
        return Feedback(
            f"{call} did not end, so it was stopped. {loop if output['stopped'] else ''}"
            "Check that every turn of a loop brings it nearer to its end.",
            "It did not end.",
        )
    if "raised" in output:
        error = re.match(r"\w{1,30}Error", str(output["raised"]))
        name = error[0] if error else "Exception"
        advice = " Check the spelling, and run the cell that defines that name."
        text = f"{call} raised `{output['raised']}`.{advice if name == 'NameError' else ''}"
        return Feedback(text, f"It raised `{name}`.")
    got, measured = output.get("returned"), output.get("measured")
    if problem := diagnosis.problem(got):
        gave = f"gave `{readable(got)}`, and should give `{readable(diagnosis.expected)}`"
        return Feedback(f"{call} {gave}. {problem}", _without_numbers(problem))
    if problem := diagnosis.forbidden_read(measured if is_list_of_ints(measured) else ()):
        text = f"{call} gave the right result, but did needless work. {problem}"
        return Feedback(text, _without_numbers(problem))
    return None


@dataclass(frozen=True)
class Exercise:
    """A way to make questions, with help that suits them all.

    Attributes:
        lesson: For a teacher's own exercise, the lesson that it is added to.
    """

    key: str
    title: str
    hints: tuple[str, ...]
    explanation: str
    make: Callable[..., Question]
    lesson: int | None = None

    def question(self, rng: SeededRandom, edition: int) -> Question:
        """An instance. Only an exercise that differs between editions is told which."""
        differs = "edition" in inspect.signature(self.make).parameters
        return self.make(rng, edition) if differs else self.make(rng)


def exercise(
    title: str, *hints: str, why: str, lesson: int | None = None
) -> Callable[[Callable[..., Question]], Exercise]:
    """Turn a function that makes questions into an exercise, whose key is the function's name.

    The function takes a `SeededRandom`, and returns what `number`, `choice` or `coding` does.

    Args:
        title: The heading. Here and in every other text, backquotes mark code.
        hints: Shown one at a time, on request.
        why: The explanation that follows a right answer, and goes with the solution.
        lesson: The lesson of edition 3 that a teacher's own exercise is added to.
    """
    return lambda make: Exercise(make.__name__, title, hints, why, make, lesson)


def number(
    prompt: str,
    value: float,
    replies: Mapping[float, str] | None = None,
    within: float = 1e-9,
    listing: str = "",
) -> Question:
    """A question whose answer is a number.

    Args:
        prompt: The task.
        value: The right answer.
        replies: Likely wrong answers, each with what to say to it.
        within: How near an answer must be.
        listing: Fixed-width text to show with the prompt.
    """
    known = dict(replies or {})

    def judge(answer: object) -> Feedback | None:
        if close(answer, value, within):
            return None
        for wrong, text in known.items():
            if close(answer, wrong, within):
                return Feedback(text, label=text)
        return Feedback(f"{brief(answer)} is not it. Try a hint.", "(No mistake that we know.)")

    return Question(
        "number", prompt, value, judge, listing=listing, tolerance=within, known_wrong=tuple(known)
    )


def choice(
    rng: SeededRandom,
    prompt: str,
    right: str,
    wrong: Mapping[str, str],
    labels: Mapping[str, str] | None = None,
    listing: str = "",
    picture: Callable[[], Spec] | None = None,
) -> Question:
    """A question with one right option.

    Args:
        rng: Shuffles the options.
        prompt: The task.
        right: The right option.
        wrong: The other options, each with what to say to it.
        labels: What a class report calls the wrong options, if they differ between students.
        listing: Fixed-width text to show with the prompt.
        picture: Draws a figure to show with the prompt.
    """

    def judge(answer: object) -> Feedback | None:
        if isinstance(answer, str) and answer in wrong:
            return Feedback(wrong[answer], labels[answer] if labels else f"Chose “{answer}”.")
        return None if answer == right else Feedback("Pick one of the options.")

    def pictures(_: Sequence[int]) -> list[Spec]:
        return [picture()] if picture else []

    return Question(
        "choice", prompt, right, judge, pictures, listing, rng.shuffled([right, *wrong])
    )


def coding(
    prompt: str, solution: Function, cases: Iterable[Case], given: Mapping[str, Any] | None = None
) -> Question:
    """A function to write. It must return what the solution does, to four decimals.

    Args:
        prompt: The task.
        solution: A right function, which is shown on request. Its results must be small, and made
            of numbers, text, lists and dictionaries.
        cases: A tuple of arguments for each call.
        given: Arguments that follow those of each case, and are the same every time.
    """
    tables, varying = dict(given or {}), sorted(cases, key=lambda case: len(repr(case)))
    whole = [(*case, *tables.values()) for case in varying]

    def call(case: Case) -> str:
        return f"{solution.__name__}({', '.join([*map(repr, case), *tables])})"

    def judge(answer: object) -> Feedback | None:
        if not isinstance(answer, list) or len(answer) != len(whole):
            return Feedback("These are not the outputs for this question's cases.")
        for position, output in enumerate(answer):
            diagnosis = diagnosis_for(solution, whole[position])
            if wrong := judge_call(diagnosis, output, f"`{call(varying[position])}`"):
                return Feedback(
                    f"The smallest case that fails: {wrong.text}", wrong.label, position
                )
        return None

    example = [f"{name} = {brief(value)}" for name, value in tables.items()]
    example.append(f"{call(_example(varying))}\n# gives {rounded(solution(*_example(whole)))!r}")
    listing = "\n".join(["# For example:", *example])
    return Question("code", prompt, solution, judge, listing=listing, cases=whole)
