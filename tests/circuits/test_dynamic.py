"""Random nested control flow through `schedule` and `simulate`, against exact outcomes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qschedwidgets as qs
from tests.dynamic import assert_counts_fit, looping_target, programs
from tests.workloads import check_plan, device

SHOTS = 500


@pytest.fixture(scope="module")
def looping_chip():
    return qs.load_device(looping_target())


def assert_runs_right(circuits, expected, chip, **options):
    plan = qs.schedule(circuits, chip, method="greedy", **options)
    check_plan(plan, len(circuits))
    results = qs.simulate(plan, SHOTS, noise=False, alone=False)
    for result, program in zip(results, expected, strict=True):
        assert_counts_fit(result.counts, program.chances())
    return plan


@settings(max_examples=20)
@given(programs(), programs(), st.sampled_from(["brisbane", "fez"]), st.booleans())
def test_nested_branches_share_a_batch(first, second, chip, optimize):
    circuits = [first.circuit(), second.circuit()]
    assert_runs_right(circuits, [first, second], device(chip), optimize=optimize)


@settings(max_examples=30)
@given(programs(loops=True, symbolic=True), st.booleans())
def test_loops_and_switches_with_phases_that_were_bound(looping_chip, program, optimize):
    circuit = program.circuit()
    circuit.assign_parameters(program.values(circuit), inplace=True)
    assert_runs_right([circuit], [program], looping_chip, optimize=optimize)
