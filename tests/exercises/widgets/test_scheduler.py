import pytest

import qschedwidgets as qs
from qschedwidgets.exercises import solutions
from tests.exercises.functions import WRONG, parts
from tests.exercises.mistakes import (
    collects_outsiders,
    measures_everything,
    raises,
    strictly_nearer,
    takes_everything,
    too_wary,
    unflipped,
)
from tests.exercises.pages import text_of

RIGHT = parts(2)


def footprints(plan):
    return [sorted((p.index, p.qubits) for p in batch.placements) for batch in plan.batches]


@pytest.mark.parametrize(
    ("device", "buffer", "epsilon"),
    [("kolkata", 1, 0.05), ("kolkata", 0, 0.02), ("guadalupe", 2, 0.1), ("brisbane", 1, 0.01)],
)
def test_right_parts_make_the_real_greedy_plan(device, buffer, epsilon):
    kinds = [("qaoa", 3), ("real_amplitudes", 4), ("trotter", 5), ("qaoa", 6), ("trotter", 2)]
    circuits = [qs.benchmark_circuit(*kind) for kind in kinds]
    own = qs.Exercises(5).scheduler(circuits, device, buffer, epsilon, **RIGHT)
    real = qs.schedule(circuits, device, buffer, epsilon, method="greedy")
    assert footprints(own.plan) == footprints(real)
    assert own.mistakes == {}
    assert "✓ Your scheduler packs 5 circuits" in text_of(own)


def test_their_plan_runs_and_is_saved_like_any_other(tmp_path):
    plan = qs.Exercises(5).scheduler(**RIGHT).plan
    assert footprints(qs.load_plan(plan.save(tmp_path / "plan.json"))) == footprints(plan)
    assert qs.simulate(plan, 20, noise=False, alone=False).mean_fidelity == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "function", "valid", "verdict"),
    [
        ("overlap", strictly_nearer, False, "cannot run: circuits"),
        ("greedy", takes_everything, False, "cannot run: circuit"),
        ("boundary", raises, False, "stopped, because of your boundary"),
        ("greedy", lambda edges: [], False, "stopped, because of your greedy"),
        ("greedy", lambda edges: [10**6], False, "stopped, because of your greedy"),
        ("weights", lambda costs, edges: [1], False, "stopped, because of your weights"),
        ("boundary", lambda *case: [-1], False, "stopped, because of your boundary"),
        ("boundary", collects_outsiders, True, "plan is valid"),
        ("overlap", too_wary, True, "plan is valid"),
        ("weights", unflipped, True, "plan is valid"),
    ],
)
def test_a_wrong_part_is_named_and_its_effect_is_shown(name, function, valid, verdict):
    circuits = [qs.benchmark_circuit("qaoa", n) for n in (2, 3, 3, 4, 4)]
    own = qs.Exercises(5).scheduler(circuits, epsilon=0.03, **RIGHT | {name: function})
    assert list(own.mistakes) == [name]
    assert (own.plan is not None) == valid
    assert verdict in text_of(own)


def test_functions_from_earlier_lessons_are_offered_as_text(tmp_path):
    qs.Exercises(3, "a", folder=tmp_path).check("overlap", solutions.overlap)
    exercises = qs.Exercises(5, "a", folder=tmp_path)
    page = text_of(exercises.scheduler(greedy=solutions.greedy, weights=lambda *case: None))
    assert "With your greedy, it packs" in page
    assert "def overlap(" in page
    assert "exercises.scheduler(overlap=overlap, greedy=greedy)" in page
    assert "lessons 3 and 4" in page


def test_a_large_graph_is_sampled_and_says_so():
    circuits = [qs.benchmark_circuit("qaoa", 4)] * 3
    own = qs.Exercises(5).scheduler(circuits, "fez", overlap=solutions.overlap)
    assert len(own.plan.batches) == 1
    assert "was given 198 of the" in text_of(own)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"greedy": [0, 1]}, "your function"),
        ({"buffer": -1}, "buffer"),
        ({"circuits": "x"}, "list"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(qs.QSchedError, match=message):
        qs.Exercises(5).scheduler(**arguments)


def test_in_edition_3_all_seven_parts_pack_run_and_split_the_running_example():
    own = qs.Exercises(6, edition=3).scheduler(**parts(3))
    circuits = [qs.benchmark_circuit("real_amplitudes", n) for n in (3, 4, 5)]
    real = qs.schedule(circuits, "kolkata", epsilon=0.02, method="greedy")
    assert footprints(own.plan) == footprints(real)
    assert own.mistakes == {}
    assert text_of(own).count("✓ yours") == 7
    assert own.run.clbits == {0: [0, 1, 2], 1: [3, 4, 5, 6]}
    results = qs.simulate(real, 1000, alone=False)
    assert own.run.counts == {index: results[index].counts for index in (0, 1)}
    assert "✓ Your marginalise gave" in text_of(own)


@pytest.mark.parametrize(
    ("name", "function", "words"),
    [
        ("marginalise", WRONG["marginalise"][0][0], "did not give the counts"),
        ("marginalise", lambda counts, clbits: 1 / 0, "ZeroDivisionError"),
        ("edges", WRONG["edges"][0][0], "same circuit"),
        ("edges", lambda *case: [[0, 99]], "stopped, because of your edges"),
        ("fast_overlap", lambda *case: False, "cannot run"),
        ("fast_overlap", measures_everything, "inner qubit"),
    ],
)
def test_each_part_of_edition_3_matters(name, function, words):
    own = qs.Exercises(6, edition=3).scheduler(**{name: function})
    assert list(own.mistakes) == [name]
    assert words in text_of(own)
