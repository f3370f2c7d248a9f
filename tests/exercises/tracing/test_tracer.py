import inspect
import re
import sys

import pytest

from qschedwidgets.exercises import solutions
from qschedwidgets.exercises.catalogue import question_for
from qschedwidgets.exercises.practice import chip
from qschedwidgets.exercises.tracing.inspectors import inspector_for
from qschedwidgets.exercises.tracing.tracer import trace
from tests.exercises.functions import WRONG
from tests.exercises.mistakes import (
    asks_one_neighbour,
    collects_outsiders,
    collects_twice,
    measures_everything,
    only_takes_pairs,
    raises,
    removes_too_much,
    strictly_nearer,
    takes_everything,
    too_wary,
    unflipped,
)


def followed(key, function, seed=0):
    question = question_for(key, "", seed)
    feedback = question.judge(question.run(function)[0])
    case = question.cases[feedback.case if feedback else len(question.cases) // 2]
    return trace(function, inspector_for(question.solution, case, chip()), not feedback)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("key", "function"),
    [
        *(("boundary", f) for f in (collects_outsiders, collects_twice, asks_one_neighbour)),
        *(("boundary", f) for f in (removes_too_much, raises)),
        *(("overlap", f) for f in (strictly_nearer, too_wary)),
        ("fast_overlap", measures_everything),
        ("weights", unflipped),
        *(("greedy", f) for f in (takes_everything, only_takes_pairs)),
    ],
)
def test_the_first_wrong_step_is_on_the_line_at_fault(key, function, seed):
    found = followed(key, function, seed)
    step = found.steps[found.first_wrong]
    why = re.search("# wrong: (.*)", inspect.getsource(function))[1]
    assert "# wrong" in found.lines[step.line - 1], step
    assert why in step.text


@pytest.mark.parametrize("key", WRONG)
def test_every_function_can_be_followed_and_drawn(key):
    right = followed(key, getattr(solutions, key))
    assert right.first_wrong is None
    assert right.steps[-1].text.endswith("which is right.") or len(right.steps) == 250
    for function in [
        *(f for f, _ in WRONG[key] if inspect.isfunction(f)),
        lambda *case: [[-5], "x"],
        lambda *case: [999],
    ]:
        found = followed(key, function)
        step = found.steps[found.first_wrong]
        assert step.text.startswith("✗")
        assert 1 <= step.line <= len(found.lines)
        drawn = found.inspector.picture(step.access, step.found)
        assert (drawn is not None) == bool(found.inspector.legend)


def test_a_comprehension_is_followed_qubit_by_qubit():
    found = followed("boundary", solutions.boundary)
    layout = found.inspector.case[0]
    assert list(dict.fromkeys(step.access[0] for step in found.steps if step.access)) == layout
    assert {step.variables.get("q") for step in found.steps} >= set(map(str, layout))


def test_watching_changes_no_result():
    def lazy(layout, neighbours):
        waiting, alias = iter(layout), layout
        return [q for q in waiting if set(neighbours[q]) - set(alias)]

    found = followed("boundary", lazy)
    assert found.steps[-1].found == found.inspector.diagnosis.expected != []


def test_a_loop_that_never_ends_is_stopped():
    def endless(layout, neighbours):
        turns = 0
        while True:
            turns += 1

    before = sys.gettrace()
    case = question_for("boundary", "", 0).cases[0]
    found = trace(endless, inspector_for(solutions.boundary, case, chip()), False, "while True:")
    assert "stopped here" in found.steps[found.first_wrong].text
    assert found.skipped == 0
    assert sys.gettrace() is before


def test_a_long_call_that_ends_is_not_called_endless():
    def slow(layout, neighbours):
        for turn in range(20_000):
            layout = [turn]
        return layout

    found = followed("boundary", slow)
    assert "too many steps to show" in found.steps[found.first_wrong].text
    assert found.skipped > 0
