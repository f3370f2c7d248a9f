"""The integer program against brute force."""

import pytest
from hypothesis import given

from qschedwidgets.scheduling.packing.ilp import ilp_batch
from qschedwidgets.scheduling.paper.graph import vertices_of
from tests.scheduling.brute_force import buffers, cliques, workloads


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
