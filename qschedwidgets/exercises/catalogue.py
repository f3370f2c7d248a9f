"""All the exercises, and each student's own instance of them."""

from __future__ import annotations

import unicodedata

from . import graphs, layouts, running
from .question import Dice, Exercise, Question

EXERCISES: dict[str, Exercise] = {
    found.key: found
    for module in (layouts, graphs, running)
    for found in vars(module).values()
    if isinstance(found, Exercise)
}
LESSONS = max(each.lesson for each in EXERCISES.values())

FORMAT, VERSION = "qschedwidgets-answers", 1


def identity(student: str) -> str:
    """A name without the differences of case and spacing that one person's typing has."""
    return " ".join(unicodedata.normalize("NFKC", student).casefold().split())


def of_lesson(lesson: int) -> list[str]:
    """The keys of a lesson's exercises, easiest first."""
    return [key for key, each in EXERCISES.items() if each.lesson == lesson]


def question_for(key: str, student: str, seed: int) -> Question:
    """One student's instance of an exercise."""
    return EXERCISES[key].make(Dice(ascii((key, identity(student), seed))))
