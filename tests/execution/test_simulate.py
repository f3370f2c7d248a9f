import csv
import io

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import hellinger_fidelity
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

import qschedwidgets as qs
from qschedwidgets.base.words import listed
from qschedwidgets.device.snapshots import fake_backend
from qschedwidgets.execution import aer
from qschedwidgets.execution.fidelity import interval
from tests.oddities import oddities
from tests.workloads import assert_same_distribution, check_plan, device, line, mixed, plain_counts


@pytest.mark.parametrize("name", ["brisbane", "fez"])
def test_qasmbench_agrees_with_plain_aer(shared, name):
    circuits = qs.load_circuits(shared / "qasmbench")
    plan = qs.schedule(circuits, device(name))
    check_plan(plan, 26)
    results = qs.simulate(plan, shots=4000, noise=False, alone=False)
    for circuit, result in zip(circuits, results, strict=True):
        assert_same_distribution(result.counts, plain_counts(circuit))
        assert_same_distribution(result.counts, {k: p * 1e9 for k, p in result.ideal.items()})


@pytest.mark.parametrize("name", ["brisbane", "fez"])
def test_oddities_agree_with_plain_aer_merged_or_not(name):
    *circuits, _ = everything = oddities()
    plan = qs.schedule(everything, device(name), epsilon=0.2)
    check_plan(plan, len(everything))
    sampler = SamplerV2(seed=1, options={"backend_options": {"method": "matrix_product_state"}})
    merged = plan.split(sampler.run([b.circuit for b in plan.batches], shots=600).result())
    for results in (merged, qs.simulate(plan, shots=2000, noise=False)):
        for circuit, result in zip(circuits, results, strict=False):
            assert_same_distribution(result.counts, plain_counts(circuit))
        assert (results[-1].counts, results[-1].fidelity) == ({}, None)
    assert 0.7 < qs.simulate(plan, shots=300).mean_fidelity < 1


def test_noise_agrees_with_aers_own_model_of_the_whole_batch():
    waiting = QuantumCircuit(1)
    waiting.x(0)
    waiting.delay(60, 0, "us")
    waiting.measure_all()
    plan = qs.schedule([line(3, 3), mixed(2)[1], waiting], "kolkata", epsilon=0.2)
    sampler = SamplerV2.from_backend(AerSimulator.from_backend(fake_backend("kolkata")), seed=2)
    theirs = plan.split(sampler.run([b.circuit for b in plan.batches], shots=20_000).result())
    ours = qs.simulate(plan, shots=20_000)
    for a, b in zip(ours, theirs, strict=True):
        assert_same_distribution(a.counts, b.counts)
        assert a.fidelity == pytest.approx(hellinger_fidelity(a.counts, a.ideal), abs=1e-9)
        assert a.interval[0] < a.fidelity < a.interval[1] <= 1


def test_joint_shots_are_independent_repeatable_and_add_up():
    plan = qs.schedule([line(2), line(2)], device("fez"))
    results = qs.simulate(plan, shots=4000, noise=False, seed=3)
    joint = results.joint_counts(0)
    assert_same_distribution(joint, {(a, b): 10**6 for a in ("00", "11") for b in ("00", "11")})
    assert joint["00", "00"] + joint["00", "11"] == results[0].counts["00"]
    assert joint == qs.simulate(plan, shots=4000, noise=False, seed=3).joint_counts(0)
    assert joint != qs.simulate(plan, shots=4000, noise=False, seed=4).joint_counts(0)


def test_wilsons_interval_matches_the_textbook():
    assert interval({"0": 81, "1": 19}, {"0": 1}) == pytest.approx((0.7222, 0.8749), abs=1e-4)


def test_crosstalk_falls_with_the_buffer_and_is_called_an_assumption():
    losses = []
    for buffer in (0, 2):
        plan = qs.schedule([mixed(2)[1]] * 4, "kolkata", buffer, keep=1)
        quiet, loud = (qs.simulate(plan, shots=6000, crosstalk=c) for c in (None, 0.05))
        assert loud[0].alone_counts == quiet[0].alone_counts
        losses.append(quiet.mean_fidelity - loud.mean_fidelity)
    assert losses[0] > 0.05
    assert losses[0] > 2 * losses[1]
    assert all("assumption" in text for text in (repr(loud), loud.csv(), loud.csv("counts")))
    assert "assumption" not in repr(quiet)


def test_crosstalk_between_two_gates_is_as_stated():
    plan = qs.schedule([line(2), line(2)], device("fez"), epsilon=1)
    a, b = plan.placements
    apart = min(plan.device.distances[p, q] for p in a.qubits for q in b.qubits)
    added = qs.Crosstalk(0.1, decay=0.9).added_errors(plan.batches[0])
    assert [*added[0].values()] == pytest.approx([0.1 * 0.9 ** (apart - 1)], rel=0.3)


def test_csv_keeps_names_as_text():
    results = qs.simulate(qs.schedule([line(2, name="=1+1")], "kolkata"), shots=50)
    for table in ("fidelity", "counts"):
        assert next(csv.DictReader(io.StringIO(results.csv(table))))["name"] == "'=1+1"


def test_limits_and_wrong_results(plan):
    wide = qs.schedule([line(40)], device("fez"))
    check_plan(wide, 1)
    with pytest.raises(qs.QSchedError, match=r"line_40.*limit for simulation"):
        qs.simulate(wide)
    with pytest.raises(qs.QSchedError, match=r"shots.*above the limit"):
        qs.simulate(plan, shots=10**12)
    joint = list(qs.simulate(plan, shots=5, noise=False).joint)
    for wrong, message in (
        (joint[1:], "result has"),
        (joint[::-1], "lacks register"),
        ({"0": 1}, "Expected"),
    ):
        with pytest.raises(qs.QSchedError, match=message):
            plan.split(wrong)
    one, other = (qs.schedule([line(2, name=name)], "kolkata") for name in "ab")
    with pytest.raises(qs.QSchedError, match="another batch"):
        one.split(SamplerV2().run([other.batches[0].circuit]).result())


def test_a_register_that_nothing_writes_gives_no_results():
    unmeasured = QuantumCircuit(2, 3, name="unmeasured")
    unmeasured.h(0)
    results = qs.simulate(qs.schedule([unmeasured, line(2)], device("fez")), shots=20)
    assert results[0].counts == results[0].alone_counts == {}
    assert {outcome[0] for outcome in results.joint_counts(0)} == {""}
    assert "No results for circuit 0" in results.summary
    rows = csv.DictReader(io.StringIO(results.csv("counts")))
    assert [row["outcome"] for row in rows if row["name"] == "unmeasured"] == ["No results"]


def test_packed_beating_alone_gets_a_word_only_beyond_shot_noise():
    waiting = QuantumCircuit(1)  # its score leaves out the wait, which is what matters
    waiting.x(0)
    waiting.delay(100, 0, "us")
    waiting.measure_all()
    plan = qs.schedule([waiting] * 8, "brisbane", keep=1)
    results = qs.simulate(plan, shots=4000)
    better = [r.index for r in results if r.interval[0] > r.alone_interval[1]]
    assert 0 < len(better) < 8
    assert f"{listed(better)}. The best layout is best by its score" in results.summary
    assert "beats alone" not in qs.simulate(plan, shots=4000, noise=False).summary


def test_ibms_mid_circuit_operations_run_with_their_own_readout_error():
    boston = device("boston")
    fast_measure, fast_reset = map(boston.target.operation_from_name, ("measure_2", "reset_2"))
    circuit = QuantumCircuit(2, 3)
    circuit.x(0)
    circuit.append(fast_measure, [0], [0])
    with circuit.if_test((0, 1)):
        circuit.x(1)
        circuit.append(fast_reset, [0])
    circuit.append(fast_measure, [0], [1])
    circuit.measure(1, 2)
    gaps = boston.errors["measure_2"] - boston.errors["measure"]
    qubit = int(np.argmax(np.where(boston.errors["measure_2"] < 0.5, gaps, 0)))
    plan = qs.schedule([circuit], boston, pinned={0: [qubit, boston.neighbours[qubit][0]]})
    assert qs.simulate(plan, 30, noise=False)[0].counts == {"101": 30}
    sampler = qs.SimulatedSampler(boston)
    sampled = plan.split(sampler.run([plan.batches[0].circuit], shots=5000).result())
    for results in (qs.simulate(plan, 5000), sampled):
        misread = 1 - results[0].bits[:, 0].mean()
        assert misread == pytest.approx(boston.errors["measure_2"][qubit], abs=gaps[qubit] / 2)
        assert results[0].ideal == {"101": 1}


@pytest.mark.parametrize("width", [4, 11])
def test_long_work_can_be_stopped_between_calls_that_change_no_count(width, monkeypatch):
    plan, reports = qs.schedule([line(width, 2)], device("fez")), []
    whole = qs.simulate(plan, 40, alone=False)[0].counts
    monkeypatch.setattr(aer, "_STATEVECTOR_WORK", 2e6)
    monkeypatch.setattr(aer, "_DENSITY_MATRIX_WORK", 2e3)
    sliced = qs.simulate(plan, 40, alone=False, progress=lambda *report: reports.append(report))
    assert sliced[0].counts == whole
    assert len(reports) > 3
