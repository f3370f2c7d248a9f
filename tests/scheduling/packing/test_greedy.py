"""The fast greedy method against the paper's algorithm, and against brute force."""

from hypothesis import given

from qschedwidgets.scheduling.packing.greedy import greedy_batches
from qschedwidgets.scheduling.paper.clique import greedy_clique
from qschedwidgets.scheduling.paper.graph import build_graph, vertices_of
from tests.scheduling.brute_force import buffers, cliques, workloads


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
