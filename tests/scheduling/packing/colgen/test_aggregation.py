"""Workloads of many unlike circuits, against a plain linear program and the search alone."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

import qschedwidgets as qs
from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.packing.bound import lower_bound
from qschedwidgets.scheduling.packing.colgen import generation
from qschedwidgets.scheduling.packing.colgen.aggregation import aggregate
from qschedwidgets.scheduling.packing.colgen.classes import PackingClasses
from qschedwidgets.scheduling.packing.local_search.batch_removal import first_fit
from qschedwidgets.scheduling.packing.params import COLUMNS, Run
from qschedwidgets.scheduling.schedule import solve
from qschedwidgets.scheduling.settings import Settings
from tests.scheduling.brute_force import buffers, check_packing, workloads
from tests.workloads import check_plan, device, distinct, mixed


@pytest.fixture(scope="module")
def unlike():
    return prepare([*map(distinct, range(160))], device("sherbrooke"))


@given(workloads(most=8), buffers, st.integers(1, 4))
def test_every_member_has_all_the_masks_of_its_aggregate(workload, buffer, count):
    candidates = workload.candidates(buffer, 0.08)
    classes = PackingClasses.of(candidates)
    merged = aggregate(classes, classes.total(), np.ones(len(candidates.zones)), count)
    assert merged.total().sum() == len(workload)
    for number, masks in enumerate(merged.masks):
        types = [
            each for each, n in zip(candidates.types, merged.of_type, strict=True) if n == number
        ]
        shared = set.intersection(*({mask.tobytes() for mask in type_.masks} for type_ in types))
        assert {mask.tobytes() for mask in masks} == shared != set()


@given(workloads(), buffers)
def test_a_plan_for_the_aggregates_is_a_plan_for_the_circuits(workload, buffer):
    candidates = workload.candidates(buffer, 0.08)
    bound = lower_bound(candidates)
    with patch.object(generation, "COLUMNS", replace(COLUMNS, max_masks=1)):
        master, _ = generation.solve_master(candidates, bound.prices, Run(), lambda _: False)
    assume(master.aggregated)
    chosen = master.integer_solution(master.classes.total(), bound.batches)
    check_packing(workload, candidates, master.packing(candidates, chosen))


def test_a_plan_by_shots_is_aggregated_at_a_smaller_size_than_one_by_batches():
    candidates = prepare([*map(distinct, range(40))], device("sherbrooke")).candidates(1, 0.05)
    prices, shots = lower_bound(candidates).prices, np.full(len(candidates.types), 2000.0)
    by_batches, _ = generation.solve_master(candidates, prices, Run(), lambda _: True)
    by_shots, _ = generation.solve_master(candidates, prices, Run(), lambda _: True, shots)
    assert by_shots.aggregated
    assert not by_batches.aggregated


def test_splits_that_gain_little_can_be_left_out(unlike):
    candidates = unlike.candidates(1, 0.05)
    classes, prices = PackingClasses.of(candidates), lower_bound(candidates).prices
    every, some, none = (
        len(aggregate(classes, classes.total(), prices, 96, gain)) for gain in (0, 0.005, np.inf)
    )
    assert none < some < every
    assert none == len(aggregate(classes, classes.total(), prices, none))


def test_the_bound_of_many_classes_is_nearly_that_of_the_whole_program(unlike):
    candidates = unlike.candidates(1, 0.05)
    types, zones = candidates.types, candidates.zones
    assert len(PackingClasses.of(candidates)) > COLUMNS.max_classes
    touch = sparse.vstack([sparse.csr_array(zones.unpack(type_.masks)) for type_ in types]).T
    owns = sparse.block_diag([np.ones((1, len(type_))) for type_ in types])
    exact = linprog(
        np.append(np.zeros(touch.shape[1]), 1),
        sparse.hstack([touch, -np.ones((len(zones), 1))]),
        np.zeros(len(zones)),
        sparse.hstack([owns, np.zeros((len(types), 1))]),
        [len(type_.circuits) for type_ in types],
    ).fun
    assert 0.99 * exact <= lower_bound(candidates).value <= exact + 1e-6


def test_a_long_plan_of_unlike_circuits_comes_near_its_bound():
    workload = prepare([*map(distinct, range(150))] * 6, device("fez"))
    candidates, plan = workload.candidates(1, 0.05), solve(workload, Settings(time_limit=600))
    check_plan(plan, 900)
    quick = first_fit(candidates, lower_bound(candidates), 0).packing()
    assert len(plan.batches) <= 1.04 * plan.lower_bound < len(quick)


def test_unlike_circuits_get_their_shots_in_few_executions(unlike):
    asked = [100 * (1 + i % 5) for i in range(len(unlike))]
    plan = solve(unlike, Settings(shots=asked, time_limit=600))
    check_plan(plan, len(unlike))
    assert plan.executions <= 1.1 * plan.executions_bound


@pytest.mark.parametrize("count", [2, 3])  # Three circuits are aggregated, and two are not.
def test_shots_on_a_square_lattice_do_not_wait_for_a_proof(count):
    plan = qs.schedule(mixed(count), device("miami"), shots=4096)
    check_plan(plan, count)
    assert not plan.timed_out
    assert plan.executions <= 1.1 * plan.executions_bound
