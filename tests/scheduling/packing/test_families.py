"""Workloads of many unlike circuits, against a plain linear program and the search alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog

import qschedwidgets as qs
from qschedwidgets.base.progress import silent
from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.packing.auto import first_fit
from qschedwidgets.scheduling.packing.bound import lower_bound
from qschedwidgets.scheduling.packing.colgen.aggregation import families
from qschedwidgets.scheduling.packing.colgen.classes import sorts_of
from qschedwidgets.scheduling.packing.colgen.master import of_families, suits
from qschedwidgets.scheduling.schedule import solve
from qschedwidgets.scheduling.settings import Settings
from tests.scheduling.test_algorithms import buffers, check_packing, workloads
from tests.workloads import check_plan, device, distinct, mixed


@pytest.fixture(scope="module")
def unlike():
    return prepare([*map(distinct, range(160))], device("sherbrooke"))


@given(workloads(most=8), buffers, st.integers(1, 4))
def test_every_member_has_all_its_familys_footprints(workload, buffer, count):
    candidates = workload.candidates(buffer, 0.08)
    sorts = sorts_of(candidates)
    merged = families(sorts, sorts.total(), np.ones(len(candidates.zones)), count)
    assert merged.total().sum() == len(workload)
    for family, masks in enumerate(merged.masks):
        kinds = [
            k for k, own in zip(candidates.types, merged.of_kind, strict=True) if own == family
        ]
        shared = set.intersection(*({mask.tobytes() for mask in kind.masks} for kind in kinds))
        assert {mask.tobytes() for mask in masks} == shared != set()


@given(workloads(), buffers)
def test_a_plan_for_the_families_is_a_plan_for_the_circuits(workload, buffer):
    candidates = workload.candidates(buffer, 0.08)
    bound = lower_bound(candidates)
    columns, _ = of_families(sorts_of(candidates), None, bound.prices, 0, np.inf, silent)
    chosen = columns.dive(columns.sorts.total(), bound.batches)
    check_packing(workload, candidates, columns.seated(candidates, chosen))


def test_the_bound_of_many_sorts_is_nearly_that_of_the_whole_program(unlike):
    candidates = unlike.candidates(1, 0.05)
    kinds, zones = candidates.types, candidates.zones
    assert not suits(sorts_of(candidates))
    touch = sparse.vstack([sparse.csr_array(zones.unpack(kind.masks)) for kind in kinds]).T
    owns = sparse.block_diag([np.ones((1, len(kind))) for kind in kinds])
    exact = linprog(
        np.append(np.zeros(touch.shape[1]), 1),
        sparse.hstack([touch, -np.ones((len(zones), 1))]),
        np.zeros(len(zones)),
        sparse.hstack([owns, np.zeros((len(kinds), 1))]),
        [len(kind.circuits) for kind in kinds],
    ).fun
    assert 0.99 * exact <= lower_bound(candidates).load <= exact + 1e-6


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


def test_shots_on_a_square_lattice_do_not_wait_for_a_proof():
    plan = qs.schedule(mixed(3), device("miami"), shots=4096)
    check_plan(plan, 3)
    assert not plan.timed_out
    assert plan.executions <= 1.1 * plan.executions_bound
