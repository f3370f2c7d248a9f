import pytest

import qschedwidgets as qs
from qschedwidgets.exercises import solutions
from tests.exercises.functions import WRONG, parts
from tests.exercises.mistakes import collects_outsiders, strictly_nearer, takes_everything
from tests.exercises.pages import checked, text_of


def test_a_wrong_function_is_followed_on_the_case_that_it_fails():
    view = qs.Exercises(3).check("boundary", collects_outsiders)
    assert "Go to where it first goes wrong" in text_of(view)
    assert "trace" not in view.figures()
    view.first_wrong()
    assert (view.current.line, view.current.wrong) == (6, True)
    (outsider,) = view.current.found
    assert f"Qubit {outsider} is not in the layout" in text_of(view)
    assert len(next(view.figure("trace").select_traces({"name": "wrong"})).x) == 1
    view.back()
    assert view.current.found == []


def test_a_new_try_is_followed_afresh_and_a_blank_one_is_not():
    view = qs.Exercises(3).check("boundary", collects_outsiders)
    view.first_wrong()
    view.submit(solutions.boundary)
    view.last()
    assert view.current.text.endswith("which is right.")
    assert "first goes wrong" not in text_of(view)
    view.submit(lambda layout, neighbours: None)
    assert "Step through" not in text_of(view)
    with pytest.raises(qs.QSchedError, match="no function to step through"):
        view.first_wrong()


def test_following_is_not_help():
    exercises = qs.Exercises(3)
    view = exercises.check("overlap", strictly_nearer)
    view.first_wrong()
    assert (view._record.attempts, view._record.hints) == (1, 0)


@pytest.mark.parametrize("key", WRONG)
def test_every_function_is_shown_with_its_own_lines(key):
    view = checked(key, getattr(solutions, key))
    view.update(following=True, step=-1)
    assert f"def {key}(" in text_of(view)


def test_a_built_in_has_no_lines_to_follow():
    assert "Step through" not in text_of(qs.Exercises(2).check("score", sum))


@pytest.mark.parametrize("part", [{"overlap": strictly_nearer}, {"greedy": takes_everything}])
def test_a_schedulers_first_mistake_can_be_stepped_through(part):
    circuits = [qs.benchmark_circuit("qaoa", n) for n in (2, 3, 4)]
    own = qs.Exercises(5).scheduler(circuits, epsilon=0.03, **parts(2) | part)
    own.first_wrong()
    ((name, function),) = part.items()
    assert "# wrong" in own._trace().lines[own.current.line - 1]
    assert f"def {function.__name__}(" in text_of(own)
    assert list(own.figures()) == ["trace"]
    assert list(own.mistakes) == [name]
