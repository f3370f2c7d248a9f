"""One candidate has one label and one colour in every explorer, and the words fit the picture."""

import re

import pytest

import qschedwidgets as qs
from qschedwidgets.figures.style import colour
from tests.widgets.messages import part, send, traces, words

CIRCUITS = [qs.benchmark_circuit("real_amplitudes", n) for n in (3, 4, 5)]
EXAMPLE = {"circuits": CIRCUITS, "device": "kolkata", "epsilon": 0.02}


@pytest.fixture(scope="module")
def vertices():
    graph = qs.GraphExplorer(**EXAMPLE, per_circuit=12).graph
    return {vertex.label: vertex.layout.qubits for vertex in graph.vertices}


def test_a_named_candidate_is_the_graphs(vertices):
    explorer = qs.BoundaryExplorer(**EXAMPLE)
    for label, qubits in vertices.items():
        explorer.update(candidate=label, step=-1)
        (tag,) = traces(explorer, "chip", "tags")
        assert (explorer.qubits, tag["text"]) == (qubits, [f"<b>{label}</b>"])
        assert tag["marker"]["color"] == [colour(int(label[0]))]
        assert label in part(explorer, "step")["text"]


@pytest.mark.parametrize("pair", [("0d", "1a"), ("0a", "2a"), ("1b", "0j")])
def test_a_pair_replaces_a_and_b_in_every_sentence(vertices, pair):
    explorer = qs.OverlapExplorer(**EXAMPLE, pair=pair)
    assert (explorer.qubits, explorer.other) == (vertices[pair[0]], vertices[pair[1]])
    assert all(label in part(explorer, "step")["text"] for label in pair)
    for step in range(len(explorer.steps)):
        explorer.step = step
        assert not re.search(r"\b(A(?! path)|B)\b|\d[a-z] path", words(explorer))


def test_a_layout_that_is_painted_over_loses_its_label():
    explorer = qs.OverlapExplorer(**EXAMPLE, pair=("0d", "1a"))
    send(explorer, do="click_chip", value=0)
    assert traces(explorer, "chip", "tags")[0]["text"] == ["<b>0d</b>", "<b>B</b>"]


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        (("0a", "2e"), "last of circuit 2 is 2d"),
        (("3a", "0a"), "last circuit is 2"),
        (("0a", "A"), "number and a letter"),
        ("0a", "two labels"),
    ],
)
def test_a_label_that_names_nothing_is_refused(pair, message):
    with pytest.raises(qs.QSchedError, match=message):
        qs.OverlapExplorer(**EXAMPLE, pair=pair)


def test_the_layout_explorer_names_and_counts_the_graphs_candidates(vertices):
    explorer, named = qs.LayoutExplorer(**EXAMPLE), {}
    for rank in range(22):
        explorer.rank = rank
        if found := re.search(r"It is candidate (\w+)", words(explorer)):
            named[found[1]] = explorer.picked.qubits
        elif found := re.search(r"same qubits as (\w+), the other way round", words(explorer)):
            assert explorer.picked.qubits[::-1] == vertices[found[1]]
        else:
            assert "past the cut-off" in words(explorer)
    assert named == {label: qubits for label, qubits in vertices.items() if label[0] == "0"}
    assert f"{len(named)}candidates" in words(explorer)


def test_greedy_on_a_part_of_the_graph_says_what_its_plan_has():
    bench = qs.Workbench(stage="clique", method="greedy")
    bench.stages["clique"].last()
    assert "Only a part of the graph is drawn" in words(bench)
    ending = part(bench, "step")["text"].partition("On the whole graph")[2]
    labels = re.findall(r"\d+[a-z]+", ending)
    assert len(labels) == len(bench.plan.batches[0].placements)
    for label, placement in zip(labels, bench.plan.batches[0].placements, strict=True):
        bench.stages["boundary"].candidate = label
        picked = bench.stages["layouts"]
        assert (picked.circuit, picked.picked.qubits) == (placement.index, placement.qubits)


def test_a_dense_graph_draws_its_heaviest_edges_and_says_so():
    circuits = [qs.benchmark_circuit("real_amplitudes", 3 + i % 3) for i in range(7)]
    explorer = qs.GraphExplorer(circuits, "fez", per_circuit=12, most_circuits=7, only=["graph"])
    graph = explorer.graph

    def drawn():
        return {tuple(e) for t in traces(explorer, "graph", "edges") for e in t["meta"]["data"]}

    assert drawn() == {(e.u, e.v) for e in sorted(graph.edges, key=graph.weight, reverse=True)[:30]}
    caption = f"Of {len(graph.edges):,} edges, the 30 heaviest are drawn"
    assert traces(explorer, "graph", "caption")[0]["text"] == [caption]
    explorer.picked = [20]
    assert drawn() == {(e.u, e.v) for e in graph.edges if 20 in (e.u, e.v)}


def test_a_tiny_success_is_a_number():
    deep = qs.benchmark_circuit("real_amplitudes", 5).remove_final_measurements(inplace=False)
    for _ in range(8):
        deep = deep.compose(deep)
    explorer = qs.LayoutExplorer([deep], "kolkata", optimize=False)
    success = explorer.picked.success
    assert 0 < success < 1e-5
    shown = [float(number) for number in re.findall(r"\d\.?\d*e-\d+", words(explorer))]
    assert shown[0] == pytest.approx(success, rel=0.06)
    for stage in ("circuits", "layouts", "plan"):
        bench = qs.Workbench([deep], optimize=False, stage=stage)
        assert "1.000" not in words(bench), stage
