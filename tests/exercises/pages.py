"""Opening exercises without a browser, and reading what they show."""

import json

import qschedwidgets as qs
from qschedwidgets.exercises.catalogue import lesson_of


def text_of(view):
    return json.dumps(view._layout(), separators=(",", ":"), ensure_ascii=False)


def shown(key, seed=0):
    """An exercise, in the latest edition that has it."""
    edition = 3 if lesson_of(key) else 2
    return qs.Exercises(lesson_of(key, edition), seed=seed, edition=edition).show(key)


def checked(key, answer):
    view = shown(key)
    view.submit(answer)
    return view


def solve(exercises, key):
    view = exercises.show(key)
    assert view.submit(view.question.solution)


def done(exercises):
    return {key for key, solved in exercises.solved.items() if solved}
