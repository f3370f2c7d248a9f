"""Circuits of like length share batches where that lowers the bill."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qschedwidgets as qs
from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.packing import auto
from qschedwidgets.scheduling.settings import Settings
from qschedwidgets.scheduling.solving import search_steps
from tests.scheduling.brute_force import buffers
from tests.workloads import check_plan, device, echo, line, mixed

LONG, SHORT = 500, 5  # microseconds


def ungrouped(*arguments, **options):
    with patch.object(auto, "group_by_length", lambda _: ()):
        return qs.schedule(*arguments, **options)


def long_batches(plan):
    return sum(batch.duration > 0.9e-6 * LONG for batch in plan.batches)


@pytest.mark.parametrize(("long_width", "short_width"), [(3, 3), (2, 4), (4, 2)])
def test_the_long_circuits_take_no_more_batches_than_they_need_alone(long_width, short_width):
    long, short = echo(LONG, long_width), echo(SHORT, short_width)
    circuits = [long, short, short, short] * 6
    plan, before = (way(circuits, "kolkata", epsilon=0.1) for way in (qs.schedule, ungrouped))
    check_plan(plan, len(circuits))
    alone = qs.schedule([long] * 6, "kolkata", epsilon=0.1)
    assert long_batches(plan) == len(alone.batches) < long_batches(before)
    assert len(plan.batches) == len(before.batches)


def test_a_sweep_of_delays_costs_no_more_than_sorting_it_by_hand():
    lengths = np.random.default_rng(3).permutation(np.linspace(1, 600, 40))
    plan = qs.schedule([echo(t, 2) for t in lengths], "kolkata", epsilon=0.1)
    size = max(len(batch.placements) for batch in plan.batches)
    by_hand = sorted((p.duration for p in plan.placements), reverse=True)[::size]
    assert sum(batch.duration for batch in plan.batches) <= 1.005 * sum(by_hand)


def test_by_shots_long_circuits_take_about_the_executions_that_they_need_alone():
    long, short = [echo(LONG, 3)] * 3, [echo(SHORT, 2)] * 17
    plan, alone = (qs.schedule(c, "kolkata", shots=3000) for c in (long + short, long))
    check_plan(plan, 20)
    assert long_batches(plan) <= -(-alone.executions // plan.shots)
    assert plan.device_time() < 0.9 * ungrouped(long + short, "kolkata", shots=3000).device_time()


def test_depth_counts_as_well_as_delays():
    circuits = [line(2, layers) for layers in (1, 1, 1, 300)] * 5
    plan, before = (way(circuits, device("kolkata"), keep=1) for way in (qs.schedule, ungrouped))
    assert plan.device_time() < 0.95 * before.device_time()


def test_a_small_saving_changes_nothing():
    circuits = [*mixed(12), echo(8, 2)]
    assert qs.schedule(circuits, "kolkata") == ungrouped(circuits, "kolkata")


@pytest.mark.parametrize("options", [{"method": "greedy"}, {"method": "ilp"}, {"max_batches": 3}])
def test_the_papers_methods_and_max_batches_ignore_length(options):
    plans = (
        qs.schedule([echo(t, 3) for t in lengths], "kolkata", **options)
        for lengths in ([LONG, SHORT] * 4, [SHORT] * 8)
    )
    ours, theirs = ([[(p.index, p.qubits) for p in b.placements] for b in x.batches] for x in plans)
    assert ours == theirs


def test_the_steps_that_a_learner_watches_tell_of_it():
    workload = prepare([echo(t, 3) for t in (LONG, SHORT, SHORT, SHORT) * 4], device("kolkata"))
    _, steps = search_steps(workload, Settings())
    assert any("put the long circuits together" in step.text for step in steps)


@settings(max_examples=20)
@given(
    st.lists(st.tuples(st.sampled_from([1, 90, 700]), st.integers(1, 3)), min_size=2, max_size=9),
    buffers,
    st.sampled_from([None, 12]),
    st.booleans(),
)
def test_plans_stay_valid_and_never_cost_more(shapes, buffer, shots, tied):
    circuits = [echo(40, shapes[0][1]), *(echo(*shape) for shape in shapes)]
    options = {"shots": shots, "together": [[0, 1]] if tied else None}
    plan, before = (
        way(circuits, "guadalupe", buffer, 0.03, **options) for way in (qs.schedule, ungrouped)
    )
    check_plan(plan, len(circuits))
    assert plan.billed_time() <= before.billed_time()
    assert shots or len(plan.batches) <= len(before.batches)
    if tied:
        first, second = (sorted(p.qubits for p in plan.by_circuit[i]) for i in (0, 1))
        assert first == second
