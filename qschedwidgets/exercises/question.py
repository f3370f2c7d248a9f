"""What an exercise is made of.

Students' saved answers are marked by making their questions again. So a question may depend only
on its `Dice` and on the practice chip's wiring, and must not change once it is released.
A new exercise belongs to a new edition, so that earlier files are marked out of what they were.
"""

from __future__ import annotations

import copy
import math
import random
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from ..base.errors import brief
from ..figures.style import Spec

T = TypeVar("T")

DECIMALS = 1e-4
"""How near a function's number must be: one that is rounded to four decimals passes."""

_LONGEST_OUTPUT = 2000  # characters; several times the longest right one
_NUMBERS = re.compile(r"(?<![\w.\[])\d+(\.\d+|[a-z]\b)?")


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
    """Why an answer is wrong, and a picture of it.

    Attributes:
        slip: What the mistake is called in a class report, where the text will not do.
        case: The arguments that a function failed on.
    """

    text: str
    picture: Spec | None = None
    category: str = ""
    case: tuple[Any, ...] | None = None

    @property
    def kind(self) -> str:
        """The same for every student who makes this mistake, whatever their own numbers."""
        return self.category or _without_numbers(self.text)


def _without_numbers(text: str) -> str:
    return re.sub(r"qubits …((,| and) …)+", "qubit …", _NUMBERS.sub("…", text))


@dataclass(frozen=True)
class Question:
    """One student's instance of an exercise.

    Attributes:
        kind: "qubits" or "vertices" to click, a "choice", a "number", or "code".
        prompt: The task. Text in backquotes is shown as code.
        solution: A right answer; for "code", a function.
        judge: Finds the fault in an answer, which for "code" is the outputs on the cases.
        pictures: The figures to show, given what has been clicked. The first takes the clicks.
        listing: Fixed-width text that goes with the prompt.
        options: What a "choice" is among.
        cases: The arguments that "code" is tried on, smallest first.
        layouts: For a case that numbers the vertices of a graph, each one's qubits.
    """

    kind: str
    prompt: str
    solution: Any
    judge: Callable[[Any], Feedback | None]
    pictures: Callable[[Sequence[int]], list[Spec]] = lambda picked: []
    listing: str = ""
    options: Sequence[str] = ()
    cases: Sequence[tuple[Any, ...]] = field(default=(), repr=False)
    layouts: Callable[[tuple[Any, ...]], Sequence[Sequence[int]]] = lambda case: ()

    @property
    def example(self) -> tuple[Any, ...]:
        """A case that is small, but not trivial."""
        return _example(self.cases)


def _example(cases: Sequence[T]) -> T:
    return cases[len(cases) // 3]


@dataclass(frozen=True)
class Exercise:
    """A way to make questions, with help that suits them all."""

    key: str
    lesson: int
    title: str
    hints: tuple[str, ...]
    explanation: str
    make: Callable[[SeededRandom], Question]
    edition: int


def exercise(
    lesson: int, title: str, *hints: str, why: str, edition: int = 1
) -> Callable[[Callable[[SeededRandom], Question]], Exercise]:
    """Turn a function that makes questions into an exercise that is named after it."""
    return lambda make: Exercise(make.__name__, lesson, title, hints, why, make, edition)


def plain_data(value: Any, depth: int = 0, most: int | None = 5000) -> Any:
    """What a function returned, as JSON will keep it. Sets are sorted, and tuples become lists.

    Only the first `most` items of anything are taken, as a generator may never end.
    """
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if value is None or isinstance(value, bool | str) or is_number(value):
        return value
    if depth < 4 and isinstance(value, Mapping):
        return {str(key): plain_data(each, depth + 1) for key, each in value.items()}
    if depth < 4 and isinstance(value, Iterable):
        items = [plain_data(each, depth + 1) for each in islice(value, most)]
        return sorted(items, key=repr) if isinstance(value, set | frozenset) else items
    return brief(value)


def is_number(value: object) -> bool:
    """Whether it is an ordinary, finite number."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100


def close(got: object, expected: float, within: float = 1e-9) -> bool:
    """Whether it is a number near the expected one."""
    return is_number(got) and math.isclose(got, expected, abs_tol=within)  # type: ignore[arg-type]


def is_list_of_ints(value: object) -> bool:
    """Whether it is a list of whole numbers."""
    return isinstance(value, list) and all(type(each) is int for each in value)


def rounded(value: Any) -> Any:
    """A result for reading, without the noise in a float's last digits."""
    if isinstance(value, list):
        return [rounded(each) for each in value]
    return round(value, 6) if isinstance(value, float) else value


def outputs(function: Callable[..., Any], cases: Sequence[tuple[Any, ...]]) -> list[Any]:
    """Try a learner's function on its own copy of each case. An exception is an output too."""
    found = []
    for case in cases:
        try:
            got = plain_data(function(*copy.deepcopy(case)))
            found.append({"returned": got if len(repr(got)) <= _LONGEST_OUTPUT else brief(got)})
        except Exception as error:
            found.append({"raised": f"{type(error).__name__}: {error}"[:200]})
    return found


def is_blank(found: Sequence[Any]) -> bool:
    """Whether these are the outputs of a function that returns nothing, as the notebook's does."""
    return all(each == {"returned": None} for each in found)


def number(
    prompt: str, value: float, mistakes: Mapping[float, str], within: float = 1e-9, **more: Any
) -> Question:
    """A question whose answer is a number. `slips` explains the likely wrong ones."""

    def judge(answer: object) -> Feedback | None:
        if close(answer, value, within):
            return None
        for wrong, text in mistakes.items():
            if close(answer, wrong, within):
                return Feedback(text, category=text)
        return Feedback(
            f"{brief(answer)} is not it. Try a hint.", category="(No slip that we know.)"
        )

    return Question("number", prompt, value, judge, **more)


def choice(
    rng: SeededRandom,
    prompt: str,
    right: str,
    wrong: Mapping[str, str],
    mistakes: Mapping[str, str] | None = None,
    **more: Any,
) -> Question:
    """A question with one right option. Each wrong one comes with its own reply.

    `slips` names the wrong options, if they mean something else to each student.
    """

    def judge(answer: object) -> Feedback | None:
        if isinstance(answer, str) and answer in wrong:
            return Feedback(
                wrong[answer], category=mistakes[answer] if mistakes else f"Chose “{answer}”."
            )
        return None if answer == right else Feedback("Pick one of the options.")

    return Question("choice", prompt, right, judge, options=rng.shuffled([right, *wrong]), **more)


def coding(
    prompt: str,
    solution: Callable[..., Any],
    cases: Iterable[tuple[Any, ...]],
    rule: Callable[..., str | None],
    picture: Callable[..., Spec] | None = None,
    given: Mapping[str, Any] | None = None,
    **more: Any,
) -> Question:
    """A function to write.

    `rule(got, expected, *case)` names what an output breaks, and `picture(got, *case)` draws it.
    The `given` arguments follow each case's own, and are the same every time.
    """
    fixed, own = dict(given or {}), sorted(cases, key=lambda case: len(repr(case)))
    whole = [(*case, *fixed.values()) for case in own]

    def called(case: tuple[Any, ...]) -> str:
        return f"{solution.__name__}({', '.join([*map(repr, case), *fixed])})"

    def judge(answer: object) -> Feedback | None:
        if not isinstance(answer, list) or len(answer) != len(own):
            return Feedback("These are not the outputs for this question's cases.")
        for case, full, output in zip(own, whole, answer, strict=True):
            output = output if isinstance(output, dict) else {}
            got, expected = output.get("returned"), plain_data(solution(*full))
            call = f"`{called(case)}`"
            if "raised" in output:
                text = f"{call} raised `{output['raised']}`."
                error = re.match(r"\w{1,30}Error", str(output["raised"]))
                category = f"It raised `{error[0] if error else 'Exception'}`."
            elif broken := rule(got, expected, *case):
                theirs, ours = (brief(rounded(each)) for each in (got, expected))
                text = f"{call} gave `{theirs}`, and should give `{ours}`. {broken}"
                category = _without_numbers(broken)
            else:
                continue
            drawn = picture and picture(got, *case)
            return Feedback(f"The smallest case that fails: {text}", drawn, category, full)
        return None

    example = [f"{name} = {brief(value)}" for name, value in fixed.items()]
    example.append(f"{called(_example(own))}\n# gives {rounded(solution(*_example(whole)))!r}")
    listing = "\n".join(["# For example:", *example])
    return Question("code", prompt, solution, judge, listing=listing, cases=whole, **more)
