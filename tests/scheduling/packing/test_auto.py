"""The whole pipeline against brute force and against the greedy method."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.packing.bound import lower_bound
from qschedwidgets.scheduling.schedule import solve
from qschedwidgets.scheduling.settings import Settings
from tests.scheduling.brute_force import best_plans, buffers, workloads
from tests.workloads import check_plan, device, mixed


@given(workloads(), buffers, st.sampled_from([0.0, 0.03, 0.1]))
def test_auto_equals_brute_force(workload, buffer, epsilon):
    candidates = workload.candidates(buffer, epsilon)
    costs = best_plans(workload, candidates, buffer)
    plan = solve(workload, Settings(buffer, epsilon))
    check_plan(plan, len(workload))
    assert lower_bound(candidates).batches <= min(costs) == len(plan.batches) == plan.lower_bound
    assert plan.cost == pytest.approx(costs[min(costs)])


@given(workloads(), buffers, st.integers(0, 1))
def test_max_batches_equals_brute_force(workload, buffer, spare):
    costs = best_plans(workload, workload.candidates(buffer), buffer)
    most = min(costs) + spare
    plan = solve(workload, Settings(buffer, max_batches=most))
    assert len(plan.batches) <= most
    assert plan.cost == pytest.approx(min(cost for n, cost in costs.items() if n <= most))


@given(st.lists(st.integers(0, 7), min_size=5, max_size=20), buffers, st.floats(0, 0.15))
def test_bound_then_auto_then_greedy(sizes, buffer, epsilon):
    pool = mixed(8)
    workload = prepare([pool[i] for i in sizes], device("kolkata"))
    auto, greedy = (
        solve(workload, Settings(buffer, epsilon, method=m)) for m in ("auto", "greedy")
    )
    for plan in (auto, greedy):
        check_plan(plan, len(sizes))
    assert greedy.lower_bound <= auto.lower_bound <= len(auto.batches)
    assert (len(auto.batches), auto.cost - 1e-9) <= (len(greedy.batches), greedy.cost)
