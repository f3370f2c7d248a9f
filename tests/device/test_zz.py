import json
import pickle
from statistics import median

import pytest

import qschedwidgets as qs
from qschedwidgets.device.record import device_from_record, device_record
from qschedwidgets.device.snapshots import fake_backend, read_snapshot
from qschedwidgets.device.zz import read_zz
from tests.workloads import device, line


def saved(properties, folder):
    (folder / "properties.json").write_text(json.dumps(properties))
    return qs.load_device(folder / "properties.json")


@pytest.mark.parametrize(
    ("name", "kilohertz"), [("kolkata", 61), ("brisbane", 62), ("boston", 4.1)]
)
def test_the_median_zz_of_some_snapshots(name, kilohertz):
    zz = device(name).zz
    assert set(zz) <= set(device(name).couplers)
    assert median(map(abs, zz.values())) == pytest.approx(1000 * kilohertz, rel=0.02)


def test_a_calibration_with_no_zz_or_only_zeros_has_none():
    assert device("fez").zz == device("almaden").zz == {}


def test_a_name_a_backend_a_file_a_record_and_a_pickle_all_give_the_same(tmp_path):
    kolkata, properties = device("kolkata"), read_snapshot("kolkata")[1]
    listed = {entry["name"]: entry["value"] for entry in properties["general"]}
    assert kolkata.zz[12, 15] == pytest.approx(listed["zz_1215"] * 1e9)
    record = json.loads(json.dumps(device_record(kolkata)))
    for other in (
        qs.load_device(fake_backend("kolkata")),
        saved(properties, tmp_path),
        device_from_record(record),
        pickle.loads(pickle.dumps(kolkata)),
    ):
        assert other.zz == kolkata.zz
    del record["zz"]
    assert device_from_record(record).zz == {}


def test_entries_that_cannot_be_trusted_are_left_out():
    entries = [
        ("zz_717", 5e-5, "GHz"),
        ("zz_21", -3, "kHz"),
        ("zz_113", 1e-5, "GHz"),  # 1-13, or 11-3
        ("zz_23", float("nan"), "GHz"),
        ("zz_34", "5", "GHz"),
        ("zz_45", 5, "furlongs"),
        ("zz_56", 0, "GHz"),
        ("zz_89", 1e-5, "GHz"),  # no coupler
    ]
    general = [dict(zip(("name", "value", "unit"), entry, strict=True)) for entry in entries]
    couplers = [(7, 17), (1, 2), (1, 13), (3, 11), (2, 3), (3, 4), (4, 5), (5, 6)]
    assert read_zz([*general, None], couplers) == pytest.approx({(7, 17): 5e4, (1, 2): -3e3})


@pytest.mark.parametrize("gate", ["cx", "sx"])
def test_a_gate_that_is_operational_nowhere_is_not_taken_for_ideal(gate, tmp_path):
    properties = read_snapshot("manila")[1]
    for entry in properties["gates"]:
        if entry["gate"] == gate:
            entry["parameters"].append({"name": "operational", "value": 0, "unit": ""})
    broken = saved(properties, tmp_path)
    assert broken.couplers == broken.dead_couplers == device("manila").couplers
    assert device_from_record(device_record(broken)).live_couplers == ()
    with pytest.raises(qs.QSchedError):
        qs.schedule([line(2)], broken)
    if gate == "cx":
        assert 0 < qs.schedule([line(1)], broken).mean_success < 1
