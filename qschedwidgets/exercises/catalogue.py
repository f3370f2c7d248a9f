"""All the exercises, and each student's own instance of them."""

from __future__ import annotations

import unicodedata
from functools import lru_cache

from . import costs, graphs, layouts, running
from .question import Dice, Exercise, Question

EXERCISES: dict[str, Exercise] = {
    found.key: found
    for module in (layouts, graphs, running, costs)
    for found in vars(module).values()
    if isinstance(found, Exercise)
}
LESSONS = max(each.lesson for each in EXERCISES.values())
EDITION = max(each.edition for each in EXERCISES.values())


def identity(student: str) -> str:
    """A name without the differences of case and spacing that one person's typing has."""
    return " ".join(unicodedata.normalize("NFKC", student).casefold().split())


def of_lesson(lesson: int, edition: int = EDITION) -> list[str]:
    """The keys of the exercises that one edition of a lesson sets."""
    return [key for key, e in EXERCISES.items() if e.lesson == lesson and e.edition <= edition]


@lru_cache(maxsize=200)
def question_for(key: str, student: str, seed: int) -> Question:
    """One student's instance of an exercise."""
    return EXERCISES[key].make(Dice(ascii((key, identity(student), seed))))
