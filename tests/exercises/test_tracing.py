import inspect
import re
import sys

import pytest

from qschedwidgets.exercises import solutions
from qschedwidgets.exercises.catalogue import EXERCISES, question_for
from qschedwidgets.exercises.practice import chip
from qschedwidgets.exercises.question import outputs
from qschedwidgets.exercises.tracing.inspectors import inspector_for
from qschedwidgets.exercises.tracing.tracer import trace
from tests.exercises.test_checkers import WRONG_FUNCTIONS


def followed(key, function, seed=0):
    question = question_for(key, "", seed)
    fault = question.judge(outputs(function, question.cases))
    case = fault.case if fault else question.cases[len(question.cases) // 2]
    return trace(function, inspector_for(key, case, chip(), question.layouts(case)), not fault)


def collects_outsiders(layout, neighbours):
    found = []
    for q in layout:
        for n in neighbours[q]:
            if n not in layout:
                found.append(n)  # wrong: is not in the layout
    return found


def collects_twice(layout, neighbours):
    found = []
    for q in layout:
        for n in neighbours[q]:
            if n not in layout:
                found += [q]  # wrong: twice
    return sorted(found)


def asks_one_neighbour(layout, neighbours):
    found = set()
    for q in layout:
        if neighbours[q][0] not in layout:  # wrong: and yet is left out
            found.add(q)
    return found


def removes_too_much(layout, neighbours):
    found = list(layout)
    for q in layout:
        if any(n in layout for n in neighbours[q]):
            found.remove(q)  # wrong: and yet is left out
    return found


def strictly_nearer(a, b, buffer, distance):
    for p in a:
        for q in b:
            if distance[p][q] < buffer:  # wrong: and yet no overlap
                return True
    return False


def too_wary(a, b, buffer, distance):
    for p in a:
        for q in b:
            if distance[p][q] <= buffer + 1:
                return True  # wrong: more than the buffer
    return False


def unflipped(costs, edges):
    found = []
    for u, v in edges:
        found.append(costs[u] + costs[v])  # wrong: should weigh
    return found


def takes_everything(edges):
    clique = []
    for edge in edges:
        for end in edge:
            if end not in clique:
                clique.append(end)  # wrong: No edge joins
    return clique


def only_takes_pairs(edges):
    clique = []
    for u, v in edges:
        fits = all(any({x, m} == {*e} for e in edges) for x in (u, v) for m in clique)
        if fits:  # wrong: Greedy accepts edge
            clique += [u, v]
    return clique


def raises(layout, neighbours):
    first = layout[0]
    near = neighbours[first + 100]  # wrong: raises KeyError
    return list(near)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("key", "function"),
    [
        *(("boundary", f) for f in (collects_outsiders, collects_twice, asks_one_neighbour)),
        *(("boundary", f) for f in (removes_too_much, raises)),
        *(("overlap", f) for f in (strictly_nearer, too_wary)),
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


@pytest.mark.parametrize("key", WRONG_FUNCTIONS)
def test_every_function_can_be_followed_and_drawn(key):
    right = followed(key, getattr(solutions, key))
    assert right.first_wrong is None
    assert right.steps[-1].text.endswith("which is right.") or len(right.steps) == 250
    for function in [
        *(f for f, _ in WRONG_FUNCTIONS[key] if f is not sum),
        lambda *case: [[-5], "x"],
        lambda *case: [999],
    ]:
        found = followed(key, function)
        step = found.steps[found.first_wrong]
        assert step.text.startswith("✗")
        assert 1 <= step.line <= len(found.lines)
        drawn = found.inspector.picture(step.access, step.found)
        assert (drawn is not None) == (key in ("boundary", "overlap", "edges", "greedy", "allowed"))


def test_all_the_functions_to_write_are_covered():
    assert set(WRONG_FUNCTIONS) == {
        key for key in EXERCISES if question_for(key, "", 0).kind == "code"
    }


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
    assert found.steps[-1].found == found.inspector.expected != []


def test_a_loop_that_never_ends_is_stopped():
    def endless(layout, neighbours):
        turns = 0
        while True:
            turns += 1

    before = sys.gettrace()
    case = question_for("boundary", "", 0).cases[0]
    found = trace(endless, inspector_for("boundary", case, chip()), right=False)
    assert "stopped after" in found.steps[found.first_wrong].text
    assert found.skipped > 0
    assert sys.gettrace() is before
