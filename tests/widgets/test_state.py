"""The widgets from Python, and their answers to messages such as the browser sends."""

import gc
import json
import threading
import weakref

import ipywidgets
import plotly.graph_objects as go
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qschedwidgets as qs
from qschedwidgets.ui.nodes import descendants
from qschedwidgets.ui.wire import packed
from qschedwidgets.widgets import explorer
from tests.oddities import oddities
from tests.widgets.messages import send
from tests.workloads import line, mixed

EXPLORERS = [
    getattr(qs, name) for name in qs.__all__ if name.endswith(("Explorer", "Workbench", "Game"))
]


@pytest.mark.parametrize("kind", EXPLORERS)
@pytest.mark.parametrize("given", ["example", "own", "one qubit"])
def test_each_works_in_one_line_and_gives_plain_figures(kind, given):
    inputs = {"example": (), "own": (oddities()[2:], "fez"), "one qubit": ([line(1)], "armonk")}
    widget = kind(*inputs[given])
    assert kind is qs.PackingGame or isinstance(widget.figure(), go.Figure)
    assert len(packed(widget._page)) < 40_000
    for node in descendants(json.loads(widget._page)):
        assert "<b>parts" not in json.dumps([node.get("html"), node.get("spec")])
    assert ipywidgets.VBox([widget]).get_state()["children"] == [f"IPY_MODEL_{widget.model_id}"]
    widget.close()


@settings(max_examples=12)
@given(st.data())
def test_any_sequence_of_clicks_leaves_it_usable(data):
    bench = qs.Workbench(mixed(3), stage=data.draw(st.sampled_from(list(qs.Workbench().stages))))
    for _ in range(15):
        moves = []
        for node in descendants(json.loads(bench._page)):
            kind, name = node["kind"], node["name"]
            if kind == "button" and not node["disabled"]:
                moves.append([{"do": name, "value": node["value"]}])
            elif kind in ("choice", "select") and name != "shots":
                moves.append(
                    [{node.get("verb", "set"): name, "value": v} for v, _ in node["options"][:11]]
                )
            elif kind == "slider":
                moves.append([{"set": name, "value": node[end]} for end in ("min", "max")])
            elif kind == "stepper":
                moves += [[{"set": "step", "value": i} for i in range(node["count"])]] * 3
            elif kind == "figure":
                points = [p for trace in node["spec"]["data"] for p in trace.get("customdata", ())]
                moves += [[{"do": f"click_{name}", "value": p} for p in points]] * 3 * bool(points)
        send(bench, **data.draw(st.sampled_from(data.draw(st.sampled_from(moves)))))
        assert "Error" not in bench._status.get("error", "")


def test_a_change_flows_to_later_stages_without_routing_again(monkeypatch):
    bench = qs.Workbench(mixed(5), "kolkata")
    monkeypatch.setattr(explorer, "workload_for", None)
    stages, seen = bench.stages, []
    bench.observe(lambda change: seen.append(len(bench.plan.batches)), "epsilon")
    stages["results"].simulate()
    assert bench.results.plan is bench.plan
    stages["layouts"].update(circuit=2, rank=7, epsilon=0.0)
    assert (bench.results, seen) == (None, [len(bench.plan.batches)])
    assert bench.plan == qs.schedule(mixed(5), "kolkata", epsilon=0)
    assert set(stages["boundary"].boundary) <= set(stages["layouts"].picked.qubits)
    assert stages["overlap"].qubits == stages["layouts"].picked.qubits
    bench.keep = 0.5
    assert (bench.epsilon, stages["graph"].keep) == (None, 0.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"buffer": -1}, "buffer must be"),
        ({"buffer": 2, "device": "armonk"}, "wider"),
        ({"epsilon": 0.1, "keep": 0.5}, "only one"),
        ({"max_batches": 1}, "are needed"),
        ({"bufer": 2}, "Did you mean 'buffer'"),
        ({"batch": 99}, "batch is 99"),
        ({"circuits": None}, "cannot be None"),
    ],
)
def test_a_refused_change_changes_nothing(change, message):
    widget = qs.PlanExplorer()
    state, page = widget.state, widget._page
    with pytest.raises(qs.QSchedError, match=message):
        widget.update(**change)
    assert (widget.state, widget._page) == (state, page)


def test_an_observers_error_shows_in_the_widget():
    widget = qs.BoundaryExplorer()
    widget.observe(lambda change: 1 / (change["new"] - 2), "step")
    send(widget, set="step", value=2)
    assert ("ZeroDivisionError" in widget._status["error"], widget.step) == (True, 0)
    send(widget, set="step", value=3)
    assert (widget._status, widget.step) == ({}, 3)


def test_a_stale_result_never_replaces_a_newer_one(monkeypatch):
    widget, solve, gate, workers = qs.PlanExplorer(), explorer.solve, threading.Event(), []

    def held(workload, options, progress):
        if options.buffer == 3:
            workers.append(threading.current_thread())
            gate.wait(60)
        return solve(workload, options)

    monkeypatch.setattr(explorer, "solve", held)
    send(widget, wait=False, set="buffer", value=3)
    send(widget, set="buffer", value=0)
    page = widget._page
    gate.set()
    workers[0].join()
    assert (widget._page, widget.plan.settings.buffer) == (page, 0)


def test_a_given_plan_and_its_results_are_shown_as_they_are(plan, tmp_path):
    bench = qs.Workbench.from_plan(plan)
    assert bench.plan is plan
    bench.buffer = 0
    assert bench.plan.settings.buffer == 0
    results = plan.split(qs.simulate(plan, shots=20).joint)
    assert qs.ResultsExplorer.from_results(results).results is results
    assert "mixed_5" in results._repr_mimebundle_()["text/html"]
    assert "Plotly.newPlot" in bench.save_html(tmp_path / "chip.html", "chip").read_text()


def test_a_closed_widget_can_be_shown_again_or_collected():
    widget = qs.BoundaryExplorer(step=3)
    first, page = widget.model_id, widget._page
    widget.close()
    assert widget._repr_mimebundle_()
    assert (widget.model_id != first, widget._page) == (True, page)
    widget.close()
    reference = weakref.ref(widget)
    del widget
    gc.collect()
    assert reference() is None


def test_the_examples_show_what_the_lessons_say():
    clique = qs.CliqueExplorer()
    assert (len(clique.greedy), len(clique.best)) == (2, 3)
    assert qs.BoundaryExplorer(qubits=[12, 15, 17, 18, 21, 23, 24]).boundary == (12, 24)
    assert {4, 5} <= {step.line for step in qs.PlanExplorer().steps}
