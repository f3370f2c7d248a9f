"""What Runtime's own `prepare` would send. Nothing here is submitted, or reaches a network."""

import copy
import io
from unittest import mock

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qpy
from qiskit.circuit import Parameter
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.quantum_info import Statevector
from qiskit.transpiler import InstructionProperties
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2 as AerSampler
from qiskit_ibm_runtime import IBMBackend, SamplerV2
from qiskit_ibm_runtime.utils.utils import is_isa_circuit

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from qschedwidgets.primitives.runtime import limits as runtime
from tests.primitives.rehearsal import Rehearsal, deep, rehearsed, turning
from tests.workloads import assert_same_distribution, device, line, operations

pytestmark = pytest.mark.filterwarnings("ignore:Properties of fake")


def test_another_chip_is_refused_even_of_the_same_family():
    for ours, theirs in (("brisbane", "kingston"), ("fez", "kingston")):
        with pytest.raises(qs.QSchedError, match=f"{ours}.*runs on fake_{theirs}"):
            qs.PackingSampler(Rehearsal(theirs), ours)
    with pytest.raises(qs.QSchedError, match="runs on kolkata"):
        qs.PackingSampler(qs.SimulatedSampler("kolkata"), "mumbai")
    sampler = Rehearsal("kingston")
    with pytest.raises(qs.QSchedError, match=r"which fake_kingston does not offer"):
        qs.PackingSampler(sampler, device("brisbane").target).run([line(2)])
    assert not sampler.programs


def test_a_name_follows_the_samplers_newer_calibration_and_a_device_warns():
    sampler = Rehearsal("manila")
    properties = sampler.backend().properties()
    properties = copy.copy(properties)
    properties.last_update_date = properties.last_update_date.replace(year=2030)
    sampler.backend().properties = lambda *_: properties
    assert qs.PackingSampler(sampler, "ibm_manila").device.calibrated.year == 2030
    with pytest.warns(UserWarning, match=r"chosen for manila \(calibrated.*2030"):
        assert qs.PackingSampler(sampler, device("manila")).device is device("manila")


def test_a_refreshed_backend_gets_a_new_plan():
    sampler = Rehearsal("guadalupe")
    packer = qs.PackingSampler(sampler, sampler.backend())
    before = packer.run([line(2)]).plan.placements[0].qubits
    target = copy.deepcopy(sampler.backend().target)
    target.update_instruction_properties("measure", before[:1], InstructionProperties(1e-6, 0.4))
    sampler.backend()._target = target  # as `refresh` does
    assert before[0] not in packer.run([line(2)]).plan.placements[0].qubits


def test_a_csv_device_sends_delays_in_the_backends_dt(tmp_path):
    file = tmp_path / "mine.csv"
    file.write_text("Qubit,T1 (us),Readout error,sx error\n0,100,0.01,0.001\n")
    fixed, swept = QuantumCircuit(1, 1), QuantumCircuit(1, 1)
    for circuit, length in ((fixed, 100), (swept, Parameter("t"))):
        circuit.delay(length, 0, "us")
        circuit.measure(0, 0)
    sampler, _ = rehearsed("fez", [fixed, (swept, [100])], {"device": file})
    qpy.dump(sampler.sent, wire := io.BytesIO())
    arrived = [
        c.get_instructions("delay")[0].operation for c in qpy.load(io.BytesIO(wire.getvalue()))
    ]
    assert [(d.duration * sampler.backend().dt, d.unit) for d in arrived] == [
        (pytest.approx(100e-6), "dt")
    ] * 2


def test_work_past_ten_million_executions_is_split_into_jobs():
    sampler = Rehearsal("manila")
    sampler.ideal = mock.Mock()
    pub = turning(), np.zeros((26, 1)), 1_000_000
    job = qs.PackingSampler(sampler, buffer=5).run([pub])
    assert [sum(item.size() for item in p.items) * p.shots for p in sampler.programs] == [
        10_000_000, 10_000_000, 6_000_000
    ]  # fmt: skip
    assert len(job.jobs) == 3


def test_work_past_the_instructions_of_a_qubit_is_split_or_refused(monkeypatch):
    monkeypatch.setattr(runtime, "JOB_INSTRUCTIONS", 2500)
    sampler, job = rehearsed("manila", [deep(80)] * 5, {"buffer": 5, "epsilon": 0})
    weight = {"rz": 1, "sx": 2, "x": 2, "cx": 5, "measure": 10, "barrier": 0}
    assert len(sampler.programs) == 3
    for program in sampler.programs:
        load = np.zeros(5)
        for item in program.items:
            for name, qubits in operations(item.circuit):
                load[list(qubits)] += weight[name]
        assert 1000 < load.max() <= 2500
    assert [r.data.meas.get_counts() for r in job.result()] == [{"00": 4096}] * 5
    with pytest.raises(qs.QSchedError, match=r"Pub 1 .*instructions on one qubit"):
        rehearsed("manila", [line(2), deep(300)])


def test_a_failed_job_loses_nothing_that_finished_and_can_be_sent_again(monkeypatch):
    monkeypatch.setattr("qschedwidgets.primitives.planning.sweeps.JOB_EXECUTIONS", 200)
    sampler = Rehearsal("manila")
    sampler.failing = {1}
    pubs = [(turning(), [[0], [np.pi], [0], [np.pi], [0]]), line(3)]
    job = qs.PackingSampler(sampler, buffer=5).run(pubs, shots=100)
    with pytest.raises(qs.PackedJobError, match=r"pubs 0 .*too warm.*2 of the 3 jobs") as caught:
        job.result()
    lost, kept = caught.value.results
    assert (lost, set(kept.data.meas.get_counts())) == (None, {"000", "111"})
    assert (caught.value.circuits, job.status()) == (("turning",), "ERROR")
    job.resubmit()
    counts = [job.result()[0].data.meas.get_counts(k) for k in range(5)]
    assert counts == [{"00": 100}, {"11": 100}, {"00": 100}, {"11": 100}, {"00": 100}]
    assert (len(sampler.programs), job.done()) == (4, True)


def dynamic(fault):
    bits = ClassicalRegister(33 if fault == "32 bits" else 2, "bits")
    circuit = QuantumCircuit(QuantumRegister(2), bits, name="dynamic")
    circuit.measure(0, 0)
    with circuit.for_loop(range(2)) if fault == "loop" else circuit.if_test((bits, 0)):
        circuit.x(1)
        if fault == "control flow inside":
            with circuit.if_test((bits[0], 1)):
                circuit.x(0)
        elif fault == "measure inside":
            circuit.measure(1, 1)
        elif fault == "reset inside":
            circuit.reset(0)
    circuit.measure(1, 1)
    return circuit


@pytest.mark.parametrize(
    "fault", ["control flow inside", "measure inside", "reset inside", "32 bits", "loop"]
)
def test_what_the_service_refuses_never_shares_a_job(fault):
    pubs = [line(2), dynamic(fault), dynamic(None), line(3)]
    with pytest.warns(UserWarning, match=f"Pub 1 .*{fault}.*refuses"):
        sampler, job = rehearsed("fez", pubs)
    assert [[p.index for p in b.placements] for b in job.plan.batches] == [[0, 3], [2], [1]]
    assert (len(sampler.programs), len(job.result())) == (3, 4)
    fake = sampler.backend()
    sampler._backend = mock.Mock(IBMBackend, wraps=fake, target=fake.target, num_qubits=156)
    sampler._backend.name = "ibm_fez"
    with pytest.raises(qs.QSchedError, match=f"Pub 1 .*{fault}.*Nothing was sent"):
        qs.PackingSampler(sampler, device("fez")).run(pubs)
    assert len(sampler.programs) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"execution": {"meas_type": "kerneled"}}, "meas_type='kerneled'"),
        ({"twirling": {"enable_measure": True}}, "Pub 1 .*control flow.*twirling"),
        ({"dynamical_decoupling": {"enable": True}}, "Pub 1 .*control flow.*decoupling"),
    ],
)
def test_options_that_cannot_work_are_refused_before_anything_is_sent(options, message):
    sampler = Rehearsal("manila", **options)
    with pytest.raises(qs.QSchedError, match=message):
        qs.PackingSampler(sampler).run([line(2), dynamic(None)])
    assert not sampler.programs


def test_too_few_twirled_shots_a_dry_run_and_the_delay_between_shots():
    twirling = {"enable_gates": True, "num_randomizations": 4, "shots_per_randomization": 10}
    with pytest.raises(qs.QSchedError, match="4 x 10 = 40 shots, and a batch needs 41"):
        rehearsed("manila", [(line(2), None, 41)], twirling=twirling)
    sampler, job = rehearsed(
        "manila", [line(2)], run={"dry_run": True}, execution={"rep_delay": 4e-4}
    )
    assert (sampler.dry_runs, job.plan.device.rep_delay) == ([True], 4e-4)
    with pytest.raises(qs.QSchedError, match="no dry run"):
        qs.PackingSampler(StatevectorSampler(), "manila").run([line(2)], dry_run=True)


def test_a_batch_that_measures_nothing_does_not_break_runtimes_decoder():
    silent, unwritten = QuantumCircuit(5), QuantumCircuit(5, 2)
    for circuit in (silent, unwritten):
        circuit.x(range(5))
    sampler = qs.PackingSampler(SamplerV2(fake_backend("manila")))
    nothing, zeros, bell = sampler.run([silent, unwritten, line(2)], shots=50).result()
    assert (list(nothing.data), zeros.data.c.get_counts()) == ([], {"00": 50})
    assert (bell.data.meas.num_shots, zeros.metadata["measured_qubits"]) == (50, [[None, None]])


def test_two_circuits_may_have_a_stretch_of_one_name():
    pubs = [QuantumCircuit(1, 1), QuantumCircuit(1, 1)]
    for circuit in pubs:
        circuit.x(0)
        circuit.delay(circuit.add_stretch("gap"), 0)
        circuit.measure(0, 0)
    sampler = Rehearsal("fez")
    sampler.ideal = mock.Mock()
    qs.PackingSampler(sampler).run(pubs)
    (sent,) = sampler.sent
    lengths = [item.operation.duration for item in sent.get_instructions("delay")]
    assert set(lengths) == set(sent.iter_declared_stretches())
    assert len(set(lengths)) == 2


def test_fractional_gates_are_used_and_their_angles_are_in_range():
    circuit, angle = QuantumCircuit(3), Parameter("angle")
    circuit.h(range(3))
    circuit.rzz(angle, 0, 1)
    circuit.rzz(-2.2, 2, 1)
    circuit.rx(0.8, range(3))
    angles = [[0.4], [-0.9], [2.0], [7.5]]
    pubs = [(circuit.measure_all(inplace=False), angles, 4000)]
    sampler, job = rehearsed("fractional", pubs)
    for sent in sampler.sent:
        assert (sent.count_ops()["rzz"], "cx" in sent.count_ops()) == (2, False)
        assert is_isa_circuit(sent, sampler.backend().target) == ""
        assert all(0 <= item.params[0] <= np.pi / 2 for item in sent.get_instructions("rzz"))
    for point, value in enumerate(angles):
        exact = Statevector(circuit.assign_parameters(value))
        exact.seed(0)
        assert_same_distribution(
            job.result()[0].data.meas.get_counts(point), exact.sample_counts(10**5)
        )
    sampler, _ = rehearsed("fractional", pubs, twirling={"enable_gates": True})
    assert not any("rzz" in sent.count_ops() for sent in sampler.sent)  # it cannot be twirled


def test_a_sweep_is_sent_as_values_for_one_circuit():
    angles = np.random.default_rng(0).choice([0, np.pi], (60, 1))
    sampler, job = rehearsed("guadalupe", [(turning(), angles, 10)])
    assert len(sampler.sent) <= 3 < len(job.plan.batches)
    expected = [{"11" if angle else "00": 10} for (angle,) in angles]
    assert [job.result()[0].data.meas.get_counts(k) for k in range(60)] == expected
    assert [each.counts for each in job.plan.split(job.job.result())] == expected
    assert [each.counts for each in qs.simulate(job.plan, 10, False, alone=False)] == expected


def test_decoupling_pulses_only_qubits_that_are_in_use():
    circuit = line(4, layers=3)
    sampler, job = rehearsed("guadalupe", [circuit, line(2)], dynamical_decoupling={"enable": True})
    (sent,), (batch,) = sampler.sent, job.plan.batches
    pulsed = {qubits[0] for name, qubits in operations(sent) if name == "x"}
    assert set() < pulsed <= {qubit for p in batch.placements for qubit in p.qubits}
    assert sampler.options.dynamical_decoupling.skip_reset_qubits is False


@pytest.mark.parametrize("kind", ["aer", "backend"])
def test_aers_mixed_methods_do_not_reach_the_user(kind):
    backend = fake_backend("guadalupe")
    sampler = AerSampler.from_backend(backend, seed=1)
    if kind == "backend":
        sampler = BackendSamplerV2(backend=AerSimulator.from_backend(backend, seed_simulator=1))
    packer = qs.PackingSampler(sampler, backend, buffer=0, epsilon=0.5)
    job = packer.run([line(4) for _ in range(5)], shots=300)
    assert len({len(batch.placements) for batch in job.plan.batches}) > 1
    for result in job.result():
        assert 90 < result.data.meas.get_counts().get("1111", 0) < 170


def test_copies_do_not_repeat_their_shots_under_runtimes_seed():
    sampler = SamplerV2(fake_backend("manila"), {"simulator": {"seed_simulator": 1}})
    job = qs.PackingSampler(sampler, buffer=4, copies=2).run([line(1)], shots=400)
    shots = job.result()[0].data.meas.array
    assert 0.35 < (shots[::2] == shots[1::2]).mean() < 0.65
    assert sampler.options.simulator.seed_simulator == 1


def test_a_coupler_that_has_died_since_the_calibration_is_refused():
    sampler = Rehearsal("manila")
    sampler.backend()._target = target = copy.deepcopy(sampler.backend().target)
    for pair in ((0, 1), (1, 0)):
        target.update_instruction_properties("cx", pair, InstructionProperties(3e-7, 1.0))
    with pytest.raises(qs.QSchedError, match=r"cx on qubits 0, 1.*out of service"):
        qs.PackingSampler(sampler, device("manila")).run([line(2)], pinned={0: [0, 1]})
    assert not sampler.programs


@pytest.mark.parametrize("angle", [lambda x: 1 / x, lambda x: x.log(), lambda x: (x - 1) ** 0.5])
def test_a_point_at_which_an_angle_has_no_value_is_refused_by_name(angle):
    circuit, sampler = QuantumCircuit(1), Rehearsal("manila")
    circuit.rx(angle(Parameter("x")), 0)
    circuit.measure_all()
    packer = qs.PackingSampler(sampler)
    packer.run([line(2), (circuit, [[1], [2]])]).result()
    with pytest.raises(qs.QSchedError, match=r"Pub 1 .*point 1"):
        packer.run([line(2), (circuit, [[1], [0]])])
    assert len(sampler.programs) == 1


@pytest.mark.parametrize(("slope", "value"), [(1e300, 1e10), (4, 1e308), (1, np.nan)])
def test_an_angle_that_would_not_be_finite_is_refused(slope, value):
    circuit = QuantumCircuit(1)
    circuit.rx(slope * Parameter("x"), 0)
    with pytest.raises(qs.QSchedError, match="Pub 0"):
        qs.PackingSampler(Rehearsal("manila")).plan([(circuit, [value])])


def test_a_delay_inside_an_if_relaxes_as_it_does_in_aer():
    backend, circuit = fake_backend("fractional"), QuantumCircuit(2, 2)
    circuit.x([0, 1])
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.delay(round(backend.qubit_properties(1).t1 / backend.dt / 16) * 16, 1)
    circuit.measure(1, 1)
    theirs = AerSimulator.from_backend(backend).run(circuit, shots=4000, seed_simulator=1)
    job = qs.PackingSampler(qs.SimulatedSampler(backend), keep_layout=True).run(
        [circuit], shots=4000
    )
    ours = job.result()[0].data.c.get_counts()
    assert_same_distribution(ours, theirs.result().get_counts())
    assert ours["11"] < 2000
