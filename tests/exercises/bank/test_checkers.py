import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp

import qschedwidgets as qs
from qschedwidgets.base.words import listed
from qschedwidgets.exercises import solutions as right
from qschedwidgets.exercises.catalogue import EXERCISES, question_for
from qschedwidgets.exercises.diagnosis import diagnosis_for
from qschedwidgets.exercises.question import judge_call
from tests.exercises.functions import RIGHT, WRONG
from tests.exercises.pages import checked, shown, text_of


def wrong_answers(key, question):
    solution = question.solution
    if question.kind == "code":
        return [
            *WRONG[key],
            (lambda *case: "<b>", ""),
            (lambda *case: [[{}], 10**400], ""),
        ]
    if question.kind == "choice":
        return [(option, "") for option in question.options if option != solution]
    if question.kind == "number":
        return [(x, "") for x in (solution + 1, solution * 1.2, "many", math.nan, True)]
    everything = list(range(8 if question.kind == "vertices" else 27))
    return [(x, "") for x in ([], solution[1:], everything, [999], 5)]


@pytest.mark.parametrize("key", EXERCISES)
@pytest.mark.parametrize("seed", range(3))
def test_the_solution_passes_and_plausible_mistakes_fail(key, seed):
    view = shown(key, seed)
    for answer, rule in wrong_answers(key, view.question):
        assert not view.submit(answer), answer
        assert re.search(f"qs-bad.*{rule}", text_of(view)), answer
    assert view.submit(view.question.solution)
    assert "qs-good" in text_of(view)


@pytest.mark.parametrize("key", EXERCISES)
def test_help_is_out_of_sight_until_asked_for(key):
    view = shown(key)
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
    assert "Not started yet" in text_of(view)


def test_a_function_that_stops_returning_loses_its_verdict():
    view = qs.Exercises(2).check("score", sum)
    assert not view.submit(lambda errors: None)
    assert "Not started" in text_of(view)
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
            assert fault.category if fault else answer == pytest.approx(question.solution, abs=0.5)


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
    assert checked(key, answer).solved


NAMES = [f"student {n}" for n in range(40)]


def passes(question, function):
    """As `run` and `judge` would say, but it stops at the first case that fails."""
    for position in range(0, len(question.cases), 16):
        cases = question.cases[position : position + 16]
        outputs = replace(question, cases=cases).run(function)[0]
        diagnoses = (diagnosis_for(question.solution, case) for case in cases)
        if any(judge_call(*pair, "It") for pair in zip(diagnoses, outputs, strict=True)):
            return False
    return True


def test_every_function_to_write_has_wrong_and_right_versions():
    coding = {key for key in EXERCISES if question_for(key, "", 0).kind == "code"}
    assert set(WRONG) == set(RIGHT) == coding


@pytest.mark.parametrize("key", WRONG)
def test_no_wrong_function_passes_and_no_right_one_fails_for_any_student(key):
    verdicts = set()
    for name in NAMES:
        question = question_for(key, name, 0)
        verdicts |= {("wrong", n) for n, (f, _) in enumerate(WRONG[key]) if passes(question, f)}
        verdicts |= {("right", n) for n, f in enumerate(RIGHT[key]) if not passes(question, f)}
    assert verdicts == set()


@pytest.mark.parametrize("key", WRONG)
@pytest.mark.parametrize("result", ["0.15", "True"])
def test_text_is_called_text(key, result):
    assert "wrong type: it returned text" in text_of(checked(key, lambda *case: result))


def test_a_path_without_a_return_is_named():
    def overlap(a, b, buffer, distance):
        if right.overlap(a, b, buffer, distance):
            return True

    assert "returned nothing, and should return True or False" in text_of(
        checked("overlap", overlap)
    )


@pytest.mark.parametrize("key", ["edge_weight", "price_bound", "zz_phase", "parameter_shift"])
def test_a_known_mistake_is_never_marked_right(key):
    for name in NAMES:
        question = question_for(key, name, 0)
        assert all(question.judge(wrong) for wrong in question.known_wrong)


def numbers_in(text):
    return [float(found) for found in re.findall(r"(?<![\w/])-?\d+(?:\.\d+)?(?!\w)", text)]


@pytest.mark.parametrize("name", NAMES[:20])
def test_the_new_exercises_can_be_worked_from_what_they_show(name):
    def right_if(key, answer):
        assert question_for(key, name, 0).judge(answer(question_for(key, name, 0))) is None, key

    def edge_weight(q):
        (largest, costliest), (s, w, d, t, v, e) = numbers_in(q.prompt), numbers_in(q.listing)
        return costliest - round(s * round(w * d / largest, 3), 3) - round(t * v * e / largest, 3)

    def zz_phase(q):
        kilohertz, _, microseconds = numbers_in(q.prompt)
        return round(360 * kilohertz * 1e3 * microseconds * 1e-6, 1)

    def parameter_shift(q):
        theta, above, below, rate = numbers_in(q.prompt)
        return round(theta - rate * (above - below) / 2, 3)

    def price_bound(q):
        head, _, _, *rows = q.listing.split("\n")
        prices = {zone: Fraction(price) for zone, price in re.findall(r"(\w) (0\.\d)", head)}
        assert sum(prices.values()) == 1
        total = 0
        for _, count, *candidates in (re.split(" {2,}", row) for row in rows):
            total += int(count) * min(sum(map(prices.get, c.split(" and "))) for c in candidates)
        return math.ceil(total)

    def solve_ilp(q):
        names, costs = (line.split()[1:] for line in q.listing.split("\n")[:2])
        assert sum(map(float, costs)) < 1
        sums = [[n in line for n in names] for line in q.listing.split("\n") if "≤" in line]
        limits = LinearConstraint(np.array(sums, float), ub=1)
        best = milp([float(c) - 1 for c in costs], constraints=limits, integrality=1, bounds=(0, 1))
        assert len(set(q.options)) == 4
        return listed(name for name, x in zip(names, best.x, strict=True) if x > 0.5)

    for worked in (edge_weight, zz_phase, parameter_shift, price_bound, solve_ilp):
        right_if(worked.__name__, worked)
