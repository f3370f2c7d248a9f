"""Small random workloads, and their answers by brute force."""

import itertools

import numpy as np
from hypothesis import strategies as st

from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.paper.graph import vertices_of
from tests.workloads import chips, line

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
        layouts = [candidates.type_of(c).layout(option).qubits for c, option in batch]
        for a, b in itertools.combinations(layouts, 2):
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
