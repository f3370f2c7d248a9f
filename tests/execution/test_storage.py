import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from qiskit import qasm3, qpy
from qiskit_aer.primitives import SamplerV2

import qschedwidgets as qs
from tests.oddities import oddities
from tests.workloads import check_plan, device, line, operations


@pytest.mark.parametrize("name", ["brisbane", "fez"])
def test_a_plan_comes_back_whole(tmp_path, name):
    plan = qs.schedule(oddities(), device(name))
    again = qs.load_plan(plan.save(tmp_path / "plan.json"))
    check_plan(again, len(plan.placements))
    assert (again, again.circuits) == (plan, plan.circuits)
    assert [b.circuit for b in again.batches] == [b.circuit for b in plan.batches]
    assert again.device_time() == plan.device_time()
    ours, theirs = (qs.simulate(p, shots=50, alone=False) for p in (again, plan))
    assert [r.counts for r in ours] == [r.counts for r in theirs]


def test_a_plan_saved_by_one_process_splits_in_another(tmp_path):
    code = (
        "import sys, qschedwidgets as qs; from tests.workloads import line; "
        "plan = qs.schedule([line(2), line(3)], 'kolkata'); "
        "plan.save(sys.argv[1] + '/plan.json'); plan.export(sys.argv[1])"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True)
    with (tmp_path / "batch_1.qpy").open("rb") as stream:
        result = SamplerV2().run(qpy.load(stream)).result()
    results = qs.load_plan(tmp_path / "plan.json").split(result)
    assert [set(r.counts) for r in results] == [{"00", "11"}, {"000", "111"}]


def test_version_1_still_opens():
    plan = qs.load_plan(Path(__file__).parents[1] / "data" / "plan_v1.json")
    check_plan(plan, 3)
    assert [p.name for p in plan.placements] == ["line_3", "loose", "registers"]
    results = plan.split(SamplerV2().run([b.circuit for b in plan.batches]).result())
    assert [set(r.counts) for r in results] == [{"000", "111"}, {"001"}, {"010 00", "010 01"}]


def test_version_2_still_opens():
    """The figures are those that the plan gave in the release that wrote it."""
    plan = qs.load_plan(Path(__file__).parents[1] / "data" / "plan_v2.json")
    check_plan(plan, 4)
    assert (len(plan.batches), plan.shots, plan.asked) == (12, 10, (100, 60, 60, 30))
    assert (plan.settings.pinned, plan.settings.together) == (((0, (12, 13, 14)),), ((1, 2),))
    assert (plan.billed_time(), plan.mean_success) == pytest.approx((2.03222215, 0.79271155))
    assert "best layout" not in plan.explain(0)  # That file gives the pin as the best.
    results = plan.split(SamplerV2().run([b.circuit for b in plan.batches], shots=10).result())
    assert [r.counts for r in results][:3] == [{"000": 100}, {"000": 60}, {"000": 60}]


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_plan_gains_no_max_loss_and_saves_again_whole(tmp_path, version):
    plan = qs.load_plan(Path(__file__).parents[1] / "data" / f"plan_v{version}.json")
    assert (plan.settings.epsilon, plan.settings.max_loss, plan.made_for) == (0.05, None, None)
    again = qs.load_plan(plan.save(tmp_path / "plan.json"))
    assert (again, again.circuits, again.rows()) == (plan, plan.circuits, plan.rows())
    assert [b.circuit for b in again.batches] == [b.circuit for b in plan.batches]


def test_a_plan_keeps_its_options_its_purpose_and_its_devices_zz(tmp_path):
    circuits, chip = [line(3), line(9), line(4)], device("kolkata")
    options = {"max_loss": 0.1, "exclude": [25]}
    queued = qs.simulate_queue(circuits, chip, [0, 0, 5], **options).plan
    sent = qs.PackingSampler(SamplerV2(), chip, **options).run(circuits, shots=77).plan
    for plan in (queued, sent):
        again = qs.load_plan(plan.save(tmp_path / "plan.json"))
        assert (again.settings.max_loss, again.settings.exclude) == (0.1, (25,))
        assert again.made_for == plan.made_for is not None
        assert (again.billed_time(), again.explain(2)) == (plan.billed_time(), plan.explain(2))
        assert again.device.zz == chip.zz != {}


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda r: r.update(version=4), "version 4.*Upgrade"),
        (lambda r: r["settings"].update(exclude=list(range(27))), "excluded qubit"),
        (lambda r: r.update(made_for={"kind": "queue", "first_batches": [0]}), "each circuit"),
        (lambda r: r.update(made_for={"kind": "jobs", "job_sizes": [1] * 9}), "each batch once"),
        (lambda r: r.update(made_for={"kind": "party"}), "kind of plan"),
        (lambda r: r["batches"][0]["placements"][0].update(log_success=2), "log_success"),
        (lambda r: r.pop("format"), "not a saved plan"),
        (lambda r: r.pop("device"), "'device' is missing"),
        (lambda r: r["batches"].pop(), "each circuit once"),
        (lambda r: r["settings"].update(buffer=30), "overlaps"),
        (lambda r: r["batches"][0]["placements"][0]["qubits"].pop(), "does not match"),
        (lambda r: r["sources"].update(qpy=r["sources"]["qpy"][:400]), "damaged"),
    ],
)
def test_damage_is_named(tmp_path, plan, damage, message):
    file = plan.save(tmp_path / "plan.json")
    record = json.loads(file.read_text())
    damage(record)
    file.write_text(json.dumps(record))
    with pytest.raises(qs.QSchedError, match=message):
        qs.load_plan(file)


def test_a_failed_save_leaves_the_old_file(tmp_path, plan, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(qs.QSchedError, match="No space"):
        plan.save(tmp_path / "plan.json")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_qasm_export_keeps_physical_qubits_and_registers(tmp_path):
    plan = qs.schedule([line(3), oddities()[0]], device("brisbane"), epsilon=0.2)
    (file,) = plan.export(tmp_path, "qasm3")
    again, original = qasm3.loads(file.read_text()), plan.batches[0].circuit
    assert "$" in file.read_text()
    assert list(operations(again)) == list(operations(original))
    assert again.cregs == original.cregs
