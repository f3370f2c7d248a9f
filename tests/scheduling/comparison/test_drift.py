import json

import pytest

import qschedwidgets as qs
from qschedwidgets.device.snapshots import read_snapshot
from qschedwidgets.scheduling.comparison.drift import rescore
from tests.workloads import device, line, mixed, successes


def recalibrated(folder, readout=(), couplers=()):
    """Kolkata with other readout errors by qubit, and other errors or None by coupler."""
    properties = read_snapshot("kolkata")[1]
    for qubit, error in dict(readout).items():
        (entry,) = (e for e in properties["qubits"][qubit] if e["name"] == "readout_error")
        entry["value"] = error
    for pair, error in dict(couplers).items():
        for gate in properties["gates"]:
            if set(gate["qubits"]) == set(pair):
                name = "operational" if error is None else "gate_error"
                gate["parameters"].append({"name": name, "value": error or 0, "unit": ""})
    (folder / "later.json").write_text(json.dumps(properties))
    return qs.load_device(folder / "later.json")


def first_coupler(placement):
    return tuple(sorted(placement.qubits[wire] for wire in placement.routed.edges[0]))


@pytest.mark.parametrize("options", [{}, {"idle": True}, {"shots": 500}])
def test_the_same_calibration_changes_nothing(options):
    plan = qs.schedule(mixed(3), "kolkata", **options)
    again = rescore(plan, "kolkata")
    assert [p.score for p in again.placements] == pytest.approx([p.score for p in plan.placements])
    assert (again.worse, again.dead, again.gain) == ((), (), pytest.approx(0))
    assert again.billed_time() == plan.billed_time()
    assert "no gain" in repr(again)


def test_new_scores_are_the_products_of_the_new_error_rates(plan, tmp_path):
    qubit = plan.placements[2].qubits[0]
    later = recalibrated(tmp_path, readout={qubit: 0.2})
    again = rescore(plan, later)
    for old, new in zip(plan.batches, again.batches, strict=True):
        groups = [p.qubits for p in old.placements]
        assert [p.qubits for p in new.placements] == groups
        expected = successes(new.circuit, later.target, groups)
        assert [1 - p.score for p in new.placements] == pytest.approx(list(expected), abs=0.01)
    assert set(again.worse) == {p.index for p in plan.placements if qubit in p.qubits}
    fresh = qs.schedule(mixed(6), later)
    assert again.gain == pytest.approx(fresh.mean_success - again.mean_success)
    assert again.gain > 0
    assert all(p.best_score <= p.score for p in again.placements)
    assert f"a gain of {again.gain:.3f}" in repr(again)
    assert f"{plan.placements[2].score:.4f}" in again.explain(2)
    assert rescore(again, "kolkata").mean_success == pytest.approx(plan.mean_success)


@pytest.mark.parametrize("error", [1, None])
def test_a_placement_on_something_dead_is_named_and_cannot_run(error, tmp_path):
    plan = qs.schedule([line(3), line(2)], "kolkata")
    a, b = first_coupler(plan.placements[1])
    again = rescore(plan, recalibrated(tmp_path, couplers={(a, b): error}))
    assert (again.dead, again.worse, again.placements[1].score) == ((1,), (), 1)
    assert f"1 (coupler {a}-{b})" in repr(again)
    assert again.billed_time() > 2
    with pytest.raises(qs.QSchedError, match=f"coupler {a}-{b}, dead"):
        qs.simulate(again)
    assert qs.simulate(again.replanned, 200).mean_fidelity > 0.8


def test_a_pin_that_has_died_says_why_planning_again_fails(tmp_path):
    plan = qs.schedule([line(2), line(2)], "kolkata", pinned={0: [0, 1]})
    again = rescore(plan, recalibrated(tmp_path, readout={0: 1}))
    assert (again.dead, again.replanned, again.gain) == ((0,), None, None)
    assert "Planning again with the same options fails" in repr(again)
    assert again.placements[0].best_score < 0.05


def test_another_chip_is_refused(plan):
    with pytest.raises(qs.QSchedError, match="not the chip"):
        rescore(plan, device("fez"))
    with pytest.raises(qs.QSchedError, match="uses cx, which peekskill does not offer"):
        rescore(plan, "peekskill")
