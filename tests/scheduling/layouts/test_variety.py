"""Circuits that need swaps get several routings, and each of them is the same circuit."""

import pytest
from qiskit.synthesis import synth_qft_full

import qschedwidgets as qs
from qschedwidgets.scheduling.layouts.routing import Router
from qschedwidgets.scheduling.layouts.workload import prepare, rank
from tests.workloads import (
    assert_same_distribution,
    check_plan,
    device,
    line,
    plain_counts,
    plan_successes,
)


def fourier():
    circuit = line(5).remove_final_measurements(inplace=False).compose(synth_qft_full(5))
    return circuit.measure_all(inplace=False)


def test_every_routing_gives_the_circuits_counts():
    routings = prepare([fourier()], device("fez")).routed[0].routings
    assert len(routings) > 1
    for routed in routings:
        assert_same_distribution(plain_counts(routed.circuit), plain_counts(fourier()))


def test_more_routings_give_more_layouts_and_no_worse_a_best():
    one = rank(device("fez"), [Router(device("fez"), 0).route(fourier(), "It")]).rankings[0]
    every = qs.ranked_layouts(fourier(), device("fez"))
    assert len(every) > len(one.ranked()[0])
    assert every[0].score <= one.best.score


def test_a_plan_that_mixes_routings_is_valid_scored_as_emitted_and_saved(tmp_path):
    adder = qs.benchmark_circuit("adder", 6)
    plan = qs.schedule([adder], device("fez"), epsilon=0.1, shots=50, method="greedy")
    check_plan(plan, 1)
    assert len({p.routed for p in plan.placements}) > 1
    scores = [1 - p.score for batch in plan.batches for p in batch.placements]
    assert plan_successes(plan) == pytest.approx(scores, abs=1e-6)
    again = qs.load_plan(plan.save(tmp_path / "plan.json"))
    assert qs.simulate(again, noise=False)[0].fidelity == 1
