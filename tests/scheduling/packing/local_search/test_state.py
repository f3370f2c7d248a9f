"""The local search's running totals against a recount."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qschedwidgets.scheduling.packing.local_search.state import SearchState, shortlists
from tests.scheduling.brute_force import buffers, workloads


def random_state(workload, buffer, batches, draw):
    """A state with every circuit put just anywhere, and some of them moved."""
    candidates = workload.candidates(buffer)
    costs = [type_.costs for type_ in candidates.types]
    state = SearchState(candidates, shortlists(candidates, costs, 1000), [[]] * batches, 7, 0)
    for circuit in [*range(len(workload)), *draw.integers(len(workload), size=10).tolist()]:
        if circuit in state.where:
            state.remove(circuit)
        state.put(
            circuit, int(draw.integers(batches)), draw.integers(len(state.shortlist[circuit].base))
        )
    return state


def recount(state):
    load = np.zeros_like(state.load)
    for circuit, (batch, item) in state.where.items():
        load[:, batch] += state.shortlist[circuit].flags[item]
    return load


@given(workloads(most=12), buffers, st.integers(1, 3), st.integers(0, 99))
def test_loads_and_overlaps_equal_a_recount(workload, buffer, batches, seed):
    state = random_state(workload, buffer, batches, np.random.default_rng(seed))
    state.negotiate(5, 3)
    load = recount(state)
    assert (state.load == load).all()
    shared = {b: sum(1 << int(z) for z in np.flatnonzero(load[:, b] > 1)) for b in range(batches)}
    assert state.overlaps == {b: bits for b, bits in shared.items() if bits}


@given(workloads(most=8), buffers, st.sampled_from([1, 3, 48, 49, 70]), st.integers(0, 99))
def test_a_circuit_goes_where_its_penalty_is_least(workload, buffer, batches, seed):
    draw = np.random.default_rng(seed)
    state = random_state(workload, buffer, batches, draw)
    state.load += draw.integers(3, size=state.load.shape)
    state.weight[:] = draw.integers(1, 500, size=state.load.shape)
    home, shortlist = state.remove(0)[0], state.shortlist[0]
    penalty = shortlist.flags @ (state.load * state.weight) + shortlist.base[:, None]
    for _ in range(20):
        batch, item = state.cheapest(0, home)
        assert penalty[item, batch] == penalty[:, batch].min() <= penalty[:, home].min()
        unseen = max(0, batches - 47) if batches > 48 else 0  # a long plan is seen in windows
        assert (penalty.min(axis=0) < penalty[item, batch]).sum() <= unseen
