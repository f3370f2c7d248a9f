"""One test for each place where the paper's text cannot be followed literally."""

import itertools

import pytest

import qschedwidgets as qs
from qschedwidgets.circuits.paper import TABLE_2
from qschedwidgets.scheduling.paper.clique import clique_steps, greedy_clique
from qschedwidgets.scheduling.paper.graph import CompatibilityGraph, Edge, Vertex, build_graph
from qschedwidgets.scheduling.paper.overlap import find_boundary, overlaps
from tests.workloads import chip, line

PATH = chip(9, itertools.pairwise(range(9)))


def vertex(circuit, qubits, score=0.1, option=0):
    return Vertex(circuit, option, qs.Layout(qubits, score))


def graph_of(circuits, scores, pairs):
    vertices = tuple(
        vertex(c, (i,), s, i) for i, (c, s) in enumerate(zip(circuits, scores, strict=True))
    )
    return CompatibilityGraph(vertices, tuple(Edge(u, v, scores[u] + scores[v]) for u, v in pairs))


def test_the_boundary_holds_the_layouts_own_qubits_once():
    assert find_boundary(PATH, [2, 3, 4]) == (2, 4)
    assert find_boundary(PATH, [4]) == (4,)


def test_a_distance_equal_to_the_buffer_overlaps():
    assert overlaps(PATH, [0, 1], [2, 3], 1)
    assert not overlaps(PATH, [0, 1], [3, 4], 1)
    assert not overlaps(PATH, [0, 1], [2, 3], 0)


def test_an_edge_joins_different_circuits_that_do_not_overlap():
    vertices = [vertex(0, (0, 1)), vertex(0, (7, 8), option=1), vertex(1, (2, 3))]
    assert [(e.u, e.v) for e in build_graph(PATH, vertices, 1).edges] == [(1, 2)]


def test_an_unchosen_layout_forbids_nothing():
    """On five qubits the two ends fit together, though both overlap the middle."""
    five = chip(5, itertools.pairwise(range(5)))
    (batch,) = qs.schedule([line(2), line(2)], five, keep=1, method="ilp").batches
    assert sorted(sorted(p.qubits) for p in batch.placements) == [[0, 1], [3, 4]]


def test_one_more_circuit_outweighs_any_cost():
    def dear(circuit, layouts, backend):
        return [(layout, 50.0 + sum(layout)) for layout in layouts]

    plan = qs.schedule([line(2)] * 3, PATH, keep=1, method="ilp", cost_function=dear)
    assert [len(batch.placements) for batch in plan.batches] == [3]


def test_a_graph_with_one_edge_or_none_still_gives_a_batch():
    assert greedy_clique(graph_of([0, 1], [0.2, 0.1], [(0, 1)])) == (0, 1)
    assert greedy_clique(graph_of([0, 1], [0.2, 0.1], [])) == (1,)


def test_a_triple_beats_a_better_pair():
    graph = graph_of([0, 1, 0, 1, 2], [0.01, 0.01, 0.3, 0.3, 0.3], [(0, 1), (2, 3), (2, 4), (3, 4)])
    assert sorted(greedy_clique(graph)) == [2, 3, 4]


def test_an_edges_other_end_must_be_the_selected_vertex():
    """Vertex 3 is circuit 0 on another layout. Edge 2-3 must not bring it in beside vertex 0."""
    graph = graph_of([0, 1, 2, 0], [0.1, 0.1, 0.2, 0.15], [(0, 1), (2, 3), (1, 2), (1, 3)])
    assert greedy_clique(graph) == (0, 1)
    verdicts = {(s.edge.u, s.edge.v): s.verdict for s in clique_steps(graph) if s.edge}
    assert "already placed" in verdicts[1, 3]


def test_table_2_repeats_a_cell_that_cannot_be_right():
    assert TABLE_2[5][1] == TABLE_2[3][1]
    plan = qs.schedule([qs.benchmark_circuit("real_amplitudes", n) for n in (3, 5)], "kolkata")
    three, five = qs.simulate(plan, shots=8000)
    assert five.alone_interval[1] < three.alone_interval[0]


def test_the_worked_example():
    graph = graph_of([0, 1, 1], [0.0932, 0.0833, 0.0873], [(0, 1), (0, 2)])
    assert (graph.edges[0].raw, graph.top) == pytest.approx((0.1765, 0.1805))
    assert graph.weight(graph.edges[0]) == pytest.approx(0.004)
