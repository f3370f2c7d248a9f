import json
import pickle
from datetime import date

import numpy as np
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

import qschedwidgets as qs
from qschedwidgets.device.record import device_from_record, device_record
from qschedwidgets.device.snapshots import fake_backend
from tests.workloads import check_plan, chip, device, line


def entries(target):
    return {
        (name, qubits): (getattr(entry, "duration", None), getattr(entry, "error", None))
        for name in target.operation_names
        for qubits, entry in target[name].items()
    }


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", qs.device_names())
def test_every_fake_backend_has_its_own_target_and_schedules(name):
    ours, theirs = qs.load_device(name), fake_backend(name).target
    mine, expected = entries(ours.target), entries(theirs)
    assert mine.keys() == expected.keys()
    for key, values in expected.items():
        assert mine[key] == pytest.approx(values), key
    assert [q.t1 for q in ours.target.qubit_properties] == pytest.approx(
        [q.t1 for q in theirs.qubit_properties]
    )
    assert len(np.unique(ours.coordinates, axis=0)) == ours.num_qubits
    circuits = [line(3), line(2)] if ours.live_couplers else [line(1)]
    check_plan(qs.schedule(circuits, ours), len(circuits))


@pytest.mark.parametrize(("name", "dead"), [("brisbane", 1), ("fez", 7), ("torino", 11)])
def test_dead_couplers_are_known(name, dead):
    assert len(device(name).dead_couplers) == dead


@pytest.mark.parametrize("name", ["kolkata", "brisbane", "torino", "fez", "miami"])
def test_ibm_chips_are_drawn_on_a_grid(name):
    points = device(name).coordinates
    assert {np.abs(points[a] - points[b]).sum() for a, b in device(name).couplers} == {1}


def test_any_other_graph_is_drawn_with_room_between_qubits():
    points = chip(9, [(q, (q + 1) % 9) for q in range(9)] + [(0, 4)]).coordinates
    apart = np.linalg.norm(points[:, None] - points[None], axis=2) + np.eye(9)
    assert apart.min() > 0.5


@pytest.mark.parametrize("coupling", [None, CouplingMap.from_grid(3, 4, bidirectional=False)])
def test_backends_and_bare_targets(coupling):
    backend = GenericBackendV2(12, coupling_map=coupling, seed=1)
    for source in (backend, backend.target):
        check_plan(qs.schedule([line(3), qs.benchmark_circuit("adder", 4)], source), 2)


def test_names_are_forgiving_and_a_misspelling_gets_the_nearest():
    assert qs.load_device("FakeKolkataV2").name == qs.load_device("ibmq_kolkata").name == "kolkata"
    with pytest.raises(qs.QSchedError, match="Did you mean 'brisbane'"):
        qs.load_device("brisbain")
    with pytest.raises(qs.QSchedError, match="Cannot use 5"):
        qs.load_device(5)


def test_the_calibration_date_is_known_and_kept(tmp_path):
    fez = device("fez")
    assert fez.label == "fez (calibrated 2025-02-26)"
    assert qs.load_device(fake_backend("manila")).calibrated == device("manila").calibrated
    assert pickle.loads(pickle.dumps(fez)).calibrated == fez.calibrated == date(2025, 2, 26)
    record = json.loads(json.dumps(device_record(fez)))
    assert device_from_record(record).calibrated == fez.calibrated
    del record["calibrated"]
    assert device_from_record(record).label == "fez"
    for stamp, day in [("_2025-01-27T00_05_47Z", date(2025, 1, 27)), ("_2025-13-40", None)]:
        file = tmp_path / f"ibm_one_calibrations{stamp}.csv"
        file.write_text("Qubit,T1 (us),Readout error,sx error\n0,100,0.01,0.001\n")
        assert qs.load_device(file).calibrated == day


def test_a_device_says_whether_it_has_error_rates():
    bare = qs.load_device(GenericBackendV2(3, noise_info=False))
    assert not bare.has_error_rates
    assert not device_from_record(device_record(bare)).has_error_rates
    assert device("fez").has_error_rates
