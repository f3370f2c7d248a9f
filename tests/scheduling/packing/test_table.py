"""The table's tallies against a recount, and seating against brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qschedwidgets.scheduling.packing.auto import first_fit
from qschedwidgets.scheduling.packing.bound import lower_bound
from qschedwidgets.scheduling.packing.local_search.assignment import reseated
from qschedwidgets.scheduling.packing.local_search.state import SearchState, shortlists
from tests.scheduling.test_algorithms import buffers, check_packing, workloads


def crowd(workload, buffer, batches, draw):
    """A table with every circuit put just anywhere, and some of them moved."""
    candidates = workload.candidates(buffer)
    costs = [kind.costs for kind in candidates.types]
    table = SearchState(candidates, shortlists(candidates, costs, 1000), [[]] * batches, 7, 0)
    for circuit in [*range(len(workload)), *draw.integers(len(workload), size=10).tolist()]:
        if circuit in table.where:
            table.lift(circuit)
        table.put(
            circuit, int(draw.integers(batches)), draw.integers(len(table.menu[circuit].base))
        )
    return table


def recount(table):
    load = np.zeros_like(table.load)
    for circuit, (batch, item) in table.where.items():
        load[:, batch] += table.menu[circuit].flags[item]
    return load


@given(workloads(most=12), buffers, st.integers(1, 3), st.integers(0, 99))
def test_loads_and_crowded_zones_equal_a_recount(workload, buffer, batches, seed):
    table = crowd(workload, buffer, batches, np.random.default_rng(seed))
    table.negotiate(5, 3)
    load = recount(table)
    assert (table.load == load).all()
    crowded = {b: sum(1 << int(z) for z in np.flatnonzero(load[:, b] > 1)) for b in range(batches)}
    assert table.crowded == {b: bits for b, bits in crowded.items() if bits}


@given(workloads(most=8), buffers, st.sampled_from([1, 3, 48, 49, 70]), st.integers(0, 99))
def test_a_circuit_goes_where_it_pays_least(workload, buffer, batches, seed):
    draw = np.random.default_rng(seed)
    table = crowd(workload, buffer, batches, draw)
    table.load += draw.integers(3, size=table.load.shape)
    table.weight[:] = draw.integers(1, 500, size=table.load.shape)
    home, menu = table.lift(0)[0], table.menu[0]
    paid = menu.flags @ (table.load * table.weight) + menu.base[:, None]
    for _ in range(20):
        batch, item = table.cheapest(0, home)
        assert paid[item, batch] == paid[:, batch].min() <= paid[:, home].min()
        unseen = max(0, batches - 47) if batches > 48 else 0  # a long plan is seen in windows
        assert (paid.min(axis=0) < paid[item, batch]).sum() <= unseen


@given(workloads(most=6), buffers)
def test_seating_is_the_cheapest_way_to_share_out_a_plans_footprints(workload, buffer):
    candidates = workload.candidates(buffer, 0.3)
    before = first_fit(candidates, lower_bound(candidates), 0).packing()
    after = reseated(candidates, before)
    check_packing(workload, candidates, after)
    seats = list(itertools.chain(*before))

    def cost(circuit, seat):
        kind, mask = candidates.type_of(circuit), candidates.type_of(seat[0]).masks[seat[1]]
        alike = workload.routed[circuit].width == workload.routed[seat[0]].width
        return kind.costs[(kind.masks == mask).all(axis=1) & alike].min(initial=np.inf)

    costs = [[cost(circuit, seat) for seat in seats] for circuit in range(len(workload))]
    orders = itertools.permutations(range(len(workload)))
    least = min(sum(costs[c][s] for s, c in enumerate(order)) for order in orders)
    assert candidates.quality(after) == (len(before), pytest.approx(least, abs=1e-9))
