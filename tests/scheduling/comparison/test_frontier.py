import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest

import qschedwidgets as qs
from tests.workloads import check_plan, mixed


def sweep(executor=None):
    return qs.frontier(mixed(8), "kolkata", [0, 0.05, 0.2], [0, 1], executor=executor)


def test_each_point_is_at_least_as_good_as_the_plan_that_schedule_gives():
    points = sweep()
    assert [(p.buffer, p.epsilon) for p in points[:6]] == [
        (b, e) for b in (0, 1) for e in (0, 0.05, 0.2)
    ]
    for point in points[:6]:
        plan = qs.schedule(mixed(8), "kolkata", point.buffer, point.epsilon)
        assert point.plan.settings == plan.settings
        assert point.batches <= len(plan.batches)
        assert point.mean_success >= plan.mean_success
    assert points[0].batches > points[2].batches
    assert points[0].mean_success > points[2].mean_success
    assert points[0].efficient


def test_a_smaller_buffer_never_comes_out_worse():
    points = qs.FrontierExplorer().points
    for point in points:
        check_plan(point.plan, 10)
        for buffer in range(point.buffer + 1):
            assert any(
                p.batches <= point.batches and p.mean_success >= point.mean_success
                for p in points
                if p.buffer == buffer and p.efficient
            )


def test_a_process_pool_gives_the_same():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        points = sweep(pool)
    assert points == sweep()
    check_plan(points[-1].plan, 8)


def test_a_local_dask_cluster_gives_the_same():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert sweep(client.get_executor()) == sweep()


def test_with_shots_points_are_judged_by_executions_and_give_their_bills(tmp_path):
    shots = [4000, 300, 1000, 2500]
    points = qs.frontier(mixed(4), "kolkata", [0, 0.03, 0.2], [0, 1], shots=shots, time_limit=20)
    for point in points:
        plan = qs.load_plan(point.plan.save(tmp_path / "plan.json"))  # checks shares and bounds
        assert (plan.asked, plan.settings.time_limit) == (tuple(shots), 20)
        assert point.executions == plan.executions
        assert point.billed_time == pytest.approx(plan.billed_time())
        beaten = any(
            p.executions <= point.executions and p.mean_success > point.mean_success
            for p in points
            if p.buffer == point.buffer
        )
        assert point.efficient != beaten
    assert points[2].billed_time < points[0].billed_time
    direct = qs.schedule(mixed(4), "kolkata", 1, 0.03, shots=shots)
    assert points[4].executions <= direct.executions
