"""The assignment of circuits to places, against brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given

from qschedwidgets.scheduling.packing.bound import lower_bound
from qschedwidgets.scheduling.packing.local_search.assignment import reassigned
from qschedwidgets.scheduling.packing.local_search.batch_removal import first_fit
from tests.scheduling.brute_force import buffers, check_packing, workloads


@given(workloads(most=6), buffers)
def test_it_is_the_cheapest_way_to_share_out_a_plans_places(workload, buffer):
    candidates = workload.candidates(buffer, 0.3)
    before = first_fit(candidates, lower_bound(candidates), 0).packing()
    after = reassigned(candidates, before)
    check_packing(workload, candidates, after)
    places = list(itertools.chain(*before))

    def cost(circuit, place):
        type_, mask = candidates.type_of(circuit), candidates.type_of(place[0]).masks[place[1]]
        alike = workload.routed[circuit].width == workload.routed[place[0]].width
        return type_.costs[(type_.masks == mask).all(axis=1) & alike].min(initial=np.inf)

    costs = [[cost(circuit, place) for place in places] for circuit in range(len(workload))]
    orders = itertools.permutations(range(len(workload)))
    least = min(sum(costs[c][s] for s, c in enumerate(order)) for order in orders)
    assert candidates.quality(after) == (len(before), pytest.approx(least, abs=1e-9))
