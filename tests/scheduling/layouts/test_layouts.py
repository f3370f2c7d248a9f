import mapomatic
import numpy as np
import pytest
from qiskit import QuantumCircuit

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from qschedwidgets.scheduling.layouts.workload import prepare
from tests.workloads import check_plan, device, line, mixed


@pytest.mark.filterwarnings("ignore")
def test_layouts_and_scores_equal_mapomatics():
    backend, circuit = fake_backend("kolkata"), mixed(3)[2]
    routed = prepare([circuit], "kolkata").routed[0].circuit
    found = mapomatic.matching_layouts(routed, backend)
    theirs = {tuple(q): s for q, s in mapomatic.evaluate_layouts(routed, found, backend)}
    ours = {layout.qubits: layout.score for layout in qs.ranked_layouts(circuit, "kolkata")}
    assert ours == pytest.approx(theirs, abs=1e-10)


def test_a_mapomatic_cost_function_is_used():
    def low_numbers(circuit, layouts, backend):
        error = backend.properties().readout_error
        return [(layout, sum(layout) + error(layout[0])) for layout in layouts]

    plan = qs.schedule([line(2)], "kolkata", cost_function=low_numbers)
    assert sorted(plan.placements[0].qubits) == [0, 1]
    with pytest.raises(qs.QSchedError, match="cost_function failed on Circuit 0"):
        qs.schedule([line(2)], "kolkata", cost_function=lambda c: 1)
    with pytest.raises(qs.QSchedError, match=r"gave no layout of Circuit 0.* a finite score"):
        qs.schedule([line(2)], "kolkata", cost_function=lambda *_: [])


def test_direction_does_not_hide_layouts_and_dead_couplers_do():
    layouts = qs.ranked_layouts(line(10), device("brisbane"))
    assert 2000 < len(layouts) < 2672
    (dead,) = device("brisbane").dead_couplers
    for layout in layouts:
        assert dead not in [tuple(sorted(layout.qubits[i : i + 2])) for i in range(9)]


def test_keep_counts_layouts():
    layouts = qs.ranked_layouts(line(4), "kolkata")
    plan = qs.schedule([line(4)] * 12, "kolkata", keep=0.25)
    assert max(p.score for p in plan.placements) <= layouts[len(layouts) // 4 - 1].score


def test_a_sample_is_spread_over_the_chip_and_reported():
    used = {q for layout in qs.ranked_layouts(line(10), device("miami")) for q in layout.qubits}
    assert len(used) > 0.9 * device("miami").num_qubits
    plan = qs.schedule([line(10), line(2)], device("miami"))
    assert plan.truncated == (0,)
    assert "too many layouts" in plan.notes[0]


def test_lone_qubits_get_the_best_readouts():
    circuit = QuantumCircuit(6)
    circuit.measure_all()
    plan = qs.schedule([circuit] * 3, device("fez"))
    check_plan(plan, 3)
    best = np.sort(device("fez").errors["measure"])[:6]
    assert plan.placements[0].best_score == pytest.approx(1 - np.prod(1 - best))
