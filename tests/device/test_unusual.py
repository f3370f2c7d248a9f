"""Older calibration files, and devices that are not like IBM's."""

import json
import math

import pytest
from qiskit.circuit import Gate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, Target

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from tests.workloads import line, mixed

OLD_SHEET = """Qubit,T1 (µs),T2 (µs),Freqency (GHz),Readout error,Single-qubit U3 error rate,\
CNOT error rate,Date
Q0,61.5,70.25,5.1,3.1e-2,1.2e-3,cx0_1: 2.5e-2,Tue Oct 15 2019 09:10:11 GMT+0200 (CEST)
Q1,48,52,4.9,4.2e-2,1.6e-3,"cx1_0: 2.5e-2 , cx1_2: 3.5e-2",
Q2,55,40,5.0,5.3e-2,2.2e-3,cx2_1: 3.5e-2,
"""


def test_a_sheet_of_2019(tmp_path):
    (file := tmp_path / "ibmq_old.csv").write_text(OLD_SHEET, encoding="utf-8")
    device = qs.load_device(file)
    assert device.errors["measure"].tolist() == [0.031, 0.042, 0.053]
    assert [device.target["cx"][pair].error for pair in device.couplers] == [0.025, 0.035]
    assert (str(device.calibrated), device.dead_qubits) == ("2019-10-15", frozenset())
    assert device.target.qubit_properties[0].t2 == pytest.approx(70.25e-6)


def test_properties_saved_as_json_give_the_backends_own_plan(tmp_path):
    backend, file = fake_backend("kolkata"), tmp_path / "saved.json"
    file.write_text(json.dumps(backend.properties().to_dict(), default=str))
    ours, theirs = (qs.schedule(mixed(4), source) for source in (file, backend))
    assert ours.batches == theirs.batches
    assert ours.device.calibrated == theirs.device.calibrated


def without_errors():
    return Target.from_configuration(["rz", "sx", "cx", "measure"], 6, CouplingMap.from_line(6))


def test_no_error_data_means_unknown_success(tmp_path):
    plan = qs.schedule([line(2), line(3)], without_errors())
    assert math.isnan(plan.mean_success)
    assert [row["score"] for row in plan.rows()] == [None, None]
    assert "<b>unknown</b>" in plan.report(tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("stage", ["device", "layouts", "plan", "shot", "results", "frontier"])
def test_no_stage_shows_a_success_without_error_data(stage):
    bench = qs.Workbench([line(2), line(3)], without_errors(), stage=stage)
    assert "success is 1" not in bench._page
    assert "nan" not in bench._page.lower()


def test_an_all_to_all_device_says_what_a_buffer_does_there():
    plan = qs.schedule([line(2)] * 2, GenericBackendV2(5, seed=0), epsilon=1)
    assert len(plan.batches) == 2
    assert any("only one circuit a batch" in note for note in plan.notes)


def test_a_device_that_needs_move_gates_is_refused_by_name():
    target = without_errors()
    target.add_instruction(Gate("move", 2, []), {(0, 1): None})
    with pytest.raises(qs.QSchedError, match="needs MOVE gates"):
        qs.load_device(target)
