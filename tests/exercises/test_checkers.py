import json
import math
import re
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qschedwidgets as qs
from qschedwidgets.exercises import solutions as right
from qschedwidgets.exercises.catalogue import EDITION, EXERCISES, question_for


def pairs(vertices):
    return combinations(range(len(vertices)), 2)


def overwriting(counts, clbits):
    return {"".join(k[-1 - b] for b in reversed(clbits)): n for k, n in counts.items()}


# Plausible wrong functions, each with the rule that the checker should name.
WRONG_FUNCTIONS = {
    "score": [(sum, "do not add"), (lambda e: 1 - right.score(e), "at least one")],
    "candidates": [
        (lambda s, e: [i for i, x in enumerate(s) if x < min(s) + e], "no more than"),
        (lambda s, e: [i for i, x in enumerate(s) if x <= s[0] + e], "lowest"),
    ],
    "boundary": [
        (lambda own, near: [n for q in own for n in near[q] if n not in own], "belongs to"),
        (lambda own, near: [q for q in own for n in near[q] if n not in own], "once"),
        (lambda own, near: own, "no neighbour outside"),
        (lambda own, near: near[99], "raised.*KeyError"),
    ],
    "overlap": [
        (lambda a, b, n, d: right.overlap(a, b, n - 1, d), "at most the buffer"),
        (lambda a, b, n, d: d[a[0]][b[0]] <= n, "at most the buffer"),
        (lambda a, b, n, d: right.overlap(a, b, n + 1, d), "more than the buffer"),
    ],
    "weights": [
        (lambda c, e: [c[u] + c[v] for u, v in e], "largest summed"),
        (lambda c, e: [1 - c[u] - c[v] for u, v in e], "largest summed"),
    ],
    "edges": [
        (
            lambda v, n, d: [
                p for p in pairs(v) if not right.overlap(v[p[0]][1], v[p[1]][1], n, d)
            ],
            "same circuit",
        ),
        (lambda v, n, d: right.edges(v, n - 1, d), "needs more than"),
        (lambda v, n, d: right.edges(v, n, d) * 2, "once"),
    ],
    "greedy": [
        (lambda e: e[0], "every edge"),
        (lambda e: {v for edge in e for v in edge}, "not a clique"),
        (lambda e: right.greedy(e[::-1]), "order given"),
    ],
    "allowed": [
        (lambda ls, c: sum(map(len, ls)) == len({q for own in ls for q in own}), "Two layouts"),
        (lambda ls, c: all(sum((a in o) + (b in o) for o in ls) <= 1 for a, b in c), "both of its"),
    ],
    "marginalise": [
        (overwriting, "No shot may be lost"),
        (lambda c, bits: right.marginalise(c, sorted(bits)), "on the right"),
        (
            lambda c, bits: right.marginalise({k[::-1]: n for k, n in c.items()}, bits),
            "on the right",
        ),
    ],
    "fidelity": [
        (lambda c, i: math.sqrt(right.fidelity(c, i)), "squared"),
        (lambda c, i: sum(c.get(k, 0) for k in i) / sum(c.values()), "share of shots"),
    ],
}


def wrong_answers(key, question):
    solution = question.solution
    if question.kind == "code":
        return [
            *WRONG_FUNCTIONS[key],
            (lambda *case: "<b>", ""),
            (lambda *case: [[{}], 10**400], ""),
        ]
    if question.kind == "choice":
        return [(option, "") for option in question.options if option != solution]
    if question.kind == "number":
        return [(x, "") for x in (solution + 1, solution * 1.2, "many", math.nan, True)]
    everything = list(range(8 if question.kind == "vertices" else 27))
    return [(x, "") for x in ([], solution[1:], everything, [999], 5)]


def text_of(view):
    return json.dumps(view._layout(), separators=(",", ":"), ensure_ascii=False)


@pytest.mark.parametrize("key", EXERCISES)
@pytest.mark.parametrize("seed", range(3))
def test_the_solution_passes_and_plausible_slips_fail(key, seed):
    view = qs.Exercises(EXERCISES[key].lesson, seed=seed, edition=EDITION).show(key)
    for answer, rule in wrong_answers(key, view.question):
        assert not view.submit(answer), answer
        assert re.search(f"qs-bad.*{rule}", text_of(view)), answer
    assert view.submit(view.question.solution)
    assert "qs-good" in text_of(view)


@pytest.mark.parametrize("key", EXERCISES)
def test_help_is_out_of_sight_until_asked_for(key):
    exercise = EXERCISES[key]
    view = qs.Exercises(exercise.lesson, edition=EDITION).show(key)
    assert "qs-say" not in text_of(view)
    view.hints = 1
    assert "Hint 1:" in text_of(view)
    assert "Hint 2:" not in text_of(view)
    view.solution = True
    assert '"name":"solution"' in text_of(view)


def test_each_student_has_their_own_instance():
    first, same, other = (question_for("click_boundary", name, 0) for name in ("a b", " A  B", "c"))
    assert first.solution == same.solution != other.solution
    assert first.solution != question_for("click_boundary", "a b", 1).solution


def test_the_smallest_failing_case_is_drawn_on_the_chip():
    view = qs.Exercises(3).check("boundary", lambda layout, neighbours: layout)
    figure = view.figure("fault")
    assert 2 <= len(next(figure.select_traces({"name": "placed"})).x) <= 3
    assert len(next(figure.select_traces({"name": "wrong"})).x) == 1


def test_a_blank_function_is_not_an_attempt():
    view = qs.Exercises(3).check("boundary", lambda layout, neighbours: None)
    assert "Not answered yet" in text_of(view)


def test_a_function_that_stops_returning_loses_its_verdict():
    view = qs.Exercises(2).check("score", sum)
    assert not view.submit(lambda errors: None)
    assert "not print" in text_of(view)
    assert "do not add" not in text_of(view)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 30) | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("01", max_size=2), inner),
    max_leaves=6,
)


@given(JSON)
def test_whatever_a_file_holds_gets_a_verdict(value):
    for key in EXERCISES:
        question = question_for(key, "", 0)
        for answer in (value, [{"returned": value}] * len(question.cases)):
            fault = question.judge(answer)
            assert fault.kind if fault else answer == pytest.approx(question.solution, abs=0.5)


@pytest.mark.parametrize(
    ("key", "answer"),
    [
        ("score", lambda e: round(right.score(e), 4)),
        ("fidelity", lambda c, i: round(right.fidelity(c, i), 4)),
        ("weights", lambda c, e: np.float32(right.weights(c, e))),
        ("overlap", lambda *case: int(right.overlap(*case))),
        ("allowed", lambda *case: int(right.allowed(*case))),
        ("marginalise", lambda c, bits: {"0" * len(bits): 0} | right.marginalise(c, bits)),
        ("boundary", lambda *case: iter(right.boundary(*case))),
    ],
)
def test_right_answers_in_other_forms_pass(key, answer):
    assert qs.Exercises(EXERCISES[key].lesson).check(key, answer).solved
