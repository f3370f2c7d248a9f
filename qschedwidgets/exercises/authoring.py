"""What a teacher needs to write exercises of their own. `docs/teaching.md` has an example."""

from __future__ import annotations

from typing import Any

from ..base.errors import QSchedError, brief, reason
from ..base.files import PathLike, as_path, decode, read_bytes
from .catalogue import BUILT_IN, Catalogue
from .question import Exercise, Question, SeededRandom, choice, coding, exercise, number

__all__ = ["SeededRandom", "choice", "coding", "exercise", "number"]

_TRIAL_NAMES = ("", "student 1", "student 2")


def load_catalogue(path: PathLike | None) -> Catalogue:
    """The course's exercises, and those in a teacher's Python file, which is run."""
    if path is None:
        return BUILT_IN
    file = as_path(path).absolute()
    source = decode(read_bytes(file), file.name)
    names: dict[str, Any] = {"__name__": file.stem, "__file__": str(file)}
    try:
        exec(compile(source, file, "exec", dont_inherit=True), names)
        added = [value for value in names.values() if isinstance(value, Exercise)]
        for each in added:
            _try_out(each)
    except QSchedError:
        raise
    except Exception as error:
        raise QSchedError(
            f"{file.name} failed: {type(error).__name__}: {reason(error)}."
        ) from error
    if not added:
        raise QSchedError(f"{file.name} has no exercise. Put @exercise(...) above each function.")
    return Catalogue(added)


def _as_shown(question: Question) -> tuple[Any, ...]:
    return question.prompt, question.listing, question.options, repr(question.cases)


def _try_out(added: Exercise) -> None:
    """Refuse an exercise that could not be marked, before any student meets it."""
    for name in _TRIAL_NAMES:
        first, second = (added.question(SeededRandom(name), 3) for _ in range(2))
        if not isinstance(first, Question):
            raise QSchedError(
                f"{added.key} must return number(...), choice(...) or coding(...); "
                f"got {brief(first)}."
            )
        answers = [
            q.run(q.solution)[0] if q.kind == "code" else q.solution for q in (first, second)
        ]
        if answers[0] != answers[1] or _as_shown(first) != _as_shown(second):
            raise QSchedError(
                f"{added.key} makes another question each time, so it could not be marked. Draw "
                "every random number from the function's argument."
            )
        if wrong := first.judge(answers[0]):
            raise QSchedError(f"The solution of {added.key} fails its own check. {wrong.text}")
