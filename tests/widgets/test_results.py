import pytest
from qiskit import QuantumCircuit

import qschedwidgets as qs
from tests.workloads import line, mixed


@pytest.fixture(scope="module")
def touching():
    circuits = [qs.benchmark_circuit("qaoa", 2, seed=seed) for seed in (1, 2)]
    return qs.schedule(circuits, "kolkata", 0, pinned={0: [0, 1], 1: [2, 3]})


@pytest.mark.parametrize(
    "noise",
    [
        {"crosstalk": qs.Crosstalk(0.05, 0.9)},
        {"idle": True},
        {"crosstalk": qs.StaticZZ(200e3), "idle": True},
        {"crosstalk": qs.StaticZZ(), "noise": False},
    ],
)
def test_changing_only_the_shots_keeps_the_noise_of_the_results(touching, noise):
    widget = qs.ResultsExplorer.from_results(qs.simulate(touching, 100, **noise))
    widget.shots = 500
    again, expected = widget.simulate(), qs.simulate(touching, 500, **noise)
    assert (again.crosstalk, again.origin) == (expected.crosstalk, expected.origin)
    assert [r.counts for r in again] == [r.counts for r in expected]


def test_static_zz_is_offered_as_calibrated_only_where_it_is_listed(touching):
    widget = qs.ResultsExplorer.from_plan(touching, shots=50)
    widget._do_zz("measured")
    assert "It acts on 1 coupler" in widget._page
    assert widget.simulate().crosstalk == qs.StaticZZ()
    assert "as calibrated" not in qs.ResultsExplorer([line(2)], "fez")._page


def test_a_circuit_that_measures_nothing_shows_no_results():
    unmeasured = QuantumCircuit(1, 3)
    unmeasured.x(0)
    widget = qs.ResultsExplorer([unmeasured, line(2)], shots=20, simulated=True)
    assert "No results" in widget.figure("histogram").layout.annotations[0].text
    widget.update(view="marginals", step=-1)
    assert ">000<" not in widget._page


def test_the_answer_to_why_outlasts_the_simulation():
    widget = qs.ResultsExplorer(mixed(3), shots=20)
    widget._do_click_batches((0, "c2"))
    widget.simulate()
    assert (widget.circuit, widget.explained) == (2, 2)
    assert "why" in widget.parts


def test_a_frontier_with_shots_plots_executions_and_gives_the_bill():
    widget = qs.FrontierExplorer(mixed(3), epsilons=[0, 0.05], buffers=[1], shots=2000)
    assert widget.plan is widget.points[1].plan
    assert widget.plan.asked == (2000,) * 3
    assert f"the bill is {widget.points[1].billed_time:.1f} s" in widget._page
    marks = next(trace for trace in widget.figure("frontier").data if trace.name == "buffer 1")
    assert set(marks.x) == {point.executions for point in widget.points}
