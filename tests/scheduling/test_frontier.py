import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest

import qschedwidgets as qs
from tests.workloads import check_plan, mixed


def sweep(executor=None):
    return qs.frontier(mixed(8), "kolkata", [0, 0.05, 0.2], [0, 1], executor=executor)


def test_points_are_the_plans_that_schedule_gives():
    points = sweep()
    for point in points:
        assert point.plan == qs.schedule(mixed(8), "kolkata", point.buffer, point.epsilon)
    assert points[0].batches > points[2].batches
    assert points[0].mean_success > points[2].mean_success
    assert points[0].efficient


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
