"""Each algorithm against brute force, on small random chips."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.layouts.zones import Zones
from qschedwidgets.scheduling.packing.bound import lower_bound
from qschedwidgets.scheduling.packing.greedy import greedy_batches
from qschedwidgets.scheduling.packing.ilp import ilp_batch
from qschedwidgets.scheduling.paper.clique import greedy_clique
from qschedwidgets.scheduling.paper.graph import build_graph, vertices_of
from qschedwidgets.scheduling.paper.overlap import overlaps
from qschedwidgets.scheduling.schedule import solve
from qschedwidgets.scheduling.settings import Settings
from tests.workloads import check_plan, chips, device, line, mixed

buffers = st.integers(0, 2)


def too_close(chip, a, b, buffer):
    reached = set(a)
    for _ in range(buffer):
        reached |= {q for pair in chip.couplers if reached & set(pair) for q in pair}
    return bool(reached & set(b))


@st.composite
def workloads(draw, most=4):
    shapes = st.tuples(st.integers(1, 3), st.integers(1, 2))
    return prepare(
        [line(*s) for s in draw(st.lists(shapes, min_size=1, max_size=most))], draw(chips())
    )


def check_packing(workload, candidates, packing):
    assert sorted(c for batch in packing for c, _ in batch) == list(range(len(workload)))
    for batch in packing:
        own = [candidates.type_of(c).layout(option).qubits for c, option in batch]
        for a, b in itertools.combinations(own, 2):
            assert not too_close(workload.device, a, b, candidates.zones.buffer)


def cliques(chip, vertices, buffer):
    """Every valid batch."""
    found = [()]
    for v in vertices:
        found += [
            (*clique, v)
            for clique in found
            if not any(
                u.circuit == v.circuit or too_close(chip, u.layout.qubits, v.layout.qubits, buffer)
                for u in clique
            )
        ]
    return found[1:]


def best_plans(workload, candidates, buffer):
    """The least cost in each number of batches."""
    cheapest = {}
    for clique in cliques(workload.device, vertices_of(candidates), buffer):
        key = frozenset(v.circuit for v in clique)
        cheapest[key] = min(cheapest.get(key, np.inf), sum(v.cost for v in clique))
    costs = {}
    for numbers in itertools.product(range(len(workload)), repeat=len(workload)):
        parts = [frozenset(np.flatnonzero(np.array(numbers) == n)) for n in set(numbers)]
        if all(part in cheapest for part in parts):
            total = sum(cheapest[part] for part in parts)
            costs[len(parts)] = min(costs.get(len(parts), np.inf), total)
    return costs


@given(st.one_of(chips(12), st.just("kolkata").map(device)), st.integers(0, 5), st.data())
def test_boundaries_and_zones_agree_with_all_pairs(chip, buffer, data):
    qubits = st.lists(st.integers(0, chip.num_qubits - 1), min_size=1, max_size=6, unique=True)
    zones = Zones(chip, buffer)
    for _ in range(10):
        a, b = data.draw(qubits), data.draw(qubits)
        expected = too_close(chip, a, b, buffer)
        assert overlaps(chip, a, b, buffer) == expected
        assert (zones.masks(np.array([a])) & zones.masks(np.array([b]))).any() == expected


@given(workloads(), buffers)
def test_greedy_is_a_maximal_clique_and_its_fast_twin_agrees(workload, buffer):
    candidates = workload.candidates(buffer, 0.08)
    graph = build_graph(workload.device, vertices_of(candidates), buffer)
    chosen = {graph.vertices[v] for v in greedy_clique(graph)}
    everything = [set(c) for c in cliques(workload.device, graph.vertices, buffer)]
    assert chosen in everything
    assert not any(chosen < other for other in everything)
    fast = next(greedy_batches(candidates))
    assert sorted((candidates.type_index[c], option) for c, option in fast) == sorted(
        (candidates.type_index[v.circuit], v.option) for v in chosen
    )


@given(workloads(), buffers)
def test_the_ilp_equals_brute_force(workload, buffer):
    candidates = workload.candidates(buffer, 0.08)
    size, cost = min(
        (-len(clique), sum(v.cost for v in clique))
        for clique in cliques(workload.device, vertices_of(candidates), buffer)
    )
    batch, proved = ilp_batch(candidates, 30)
    assert proved
    assert (len(batch), candidates.cost(batch)) == (-size, pytest.approx(cost, abs=1e-7))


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
