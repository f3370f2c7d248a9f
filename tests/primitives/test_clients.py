"""Other people's libraries, unmodified, checked against exact or unpacked answers."""

import mthree
import numpy as np
import pytest
from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.circuit.library import efficient_su2, real_amplitudes, z_feature_map
from qiskit.primitives import BackendEstimatorV2, StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import PauliList, SparsePauliOp, Statevector
from qiskit_addon_cutting import (
    generate_cutting_experiments,
    partition_problem,
    reconstruct_expectation_values,
)
from qiskit_algorithms import VQE
from qiskit_algorithms.optimizers import NFT
from qiskit_experiments.framework import BatchExperiment, ParallelExperiment
from qiskit_experiments.library import T1
from qiskit_machine_learning.neural_networks import SamplerQNN

import qschedwidgets as qs
from tests.workloads import device, line

ISING = SparsePauliOp(["ZZ", "XI", "IX"], [1, 0.6, 0.6])


def chip(name="kolkata", noise=False):
    return qs.SimulatedSampler(device(name), noise)


def test_vqe_finds_the_ground_state():
    ansatz, estimator = real_amplitudes(2, reps=1), qs.PackingEstimator(chip("fez"))
    found = VQE(estimator, ansatz, NFT(maxiter=40), initial_point=np.full(4, 0.5))
    found = found.compute_minimum_eigenvalue(ISING)
    least = np.linalg.eigvalsh(ISING.to_matrix())[0]
    reached = Statevector(ansatz.assign_parameters(found.optimal_point)).expectation_value(ISING)
    assert reached.real == pytest.approx(least, abs=0.02)
    assert found.eigenvalue == pytest.approx(least, abs=0.08)


@pytest.mark.parametrize("transpiled", [False, True])
def test_qiskits_backend_estimator(transpiled, monkeypatch):
    backend, circuit, jobs = qs.PackingBackend(chip("fez")), efficient_su2(2, reps=1), []
    run = backend.run
    monkeypatch.setattr(backend, "run", lambda *a, **k: jobs.append(run(*a, **k)) or jobs[-1])
    values = np.random.default_rng(0).uniform(0, 6, (3, circuit.num_parameters))
    exact = StatevectorEstimator().run([(circuit, ISING, values)]).result()[0].data.evs
    if transpiled:
        circuit = transpile(circuit, backend, seed_transpiler=0)
    pub = circuit, ISING.apply_layout(circuit.layout), values
    evs = BackendEstimatorV2(backend=backend).run([pub]).result()[0].data.evs
    assert evs == pytest.approx(exact, abs=0.08)
    assert len(jobs[0].plan.batches) == (6 if transpiled else 1)


@pytest.mark.parametrize("way", ["backend", "parallel", "sampler"])
def test_t1_of_several_qubits(way):
    qubits, noisy = [3, 12, 24], chip(noise=True)
    truth = [noisy.device.target.qubit_properties[q].t1 for q in qubits]
    parts = [T1([q], np.linspace(0, 3 * t1, 8)) for q, t1 in zip(qubits, truth, strict=True)]
    for part in parts:
        part.analysis.set_options(plot=False)
    experiment = (ParallelExperiment if way == "parallel" else BatchExperiment)(parts)
    if way == "sampler":
        data = experiment.run(sampler=qs.PackingSampler(noisy, keep_layout=True), shots=4000)
    else:
        data = experiment.run(qs.PackingBackend(noisy), backend_run=True, shots=4000)
    found = data.block_for_results().analysis_results("T1", dataframe=True)
    fitted = {row.components[0].index: row.value.n for row in found.itertuples()}
    assert [fitted[q] for q in qubits] == pytest.approx(truth, rel=0.1)
    assert max(truth) / min(truth) > 1.3  # so the qubits cannot be mistaken for each other
    assert len(data.jobs()[0].plan.batches) == 8


def test_t1_is_refused_on_a_sampler_that_would_move_it():
    with pytest.raises(qs.QSchedError, match="keep_layout=True"):
        T1([3], [0, 1e-5, 1e-4]).run(sampler=qs.PackingSampler(chip()))


def test_mthree_calibrates_through_the_backend_and_corrects_the_qubits_that_were_read():
    noisy, ones = chip("fez", noise=True), QuantumCircuit(3)
    ones.x(range(3))
    ones.measure_all()
    readout = noisy.device.errors["measure"]
    poor = [int(q) for q in np.argsort(readout) if 0.03 < readout[q] < 0.2][-3:]
    job = qs.PackingSampler(noisy).run([ones, ones], shots=10_000, pinned={1: poor})
    (free,), (kept,) = (result.metadata["measured_qubits"] for result in job.result())
    assert kept == poor
    mitigation = mthree.M3Mitigation(qs.PackingBackend(noisy))
    mitigation.cals_from_system([*free, *kept], shots=10_000, async_cal=False)
    for qubit in kept:
        assert mitigation.single_qubit_cals[qubit][1, 0] == pytest.approx(readout[qubit], abs=0.012)
    counts = job.result()[1].data.meas.get_counts()
    assert mitigation.apply_correction(counts, kept)["111"] == pytest.approx(1, abs=0.03)
    assert mitigation.apply_correction(counts, free)["111"] < 0.9


def test_circuit_cutting():
    circuit = efficient_su2(4, entanglement="linear", reps=1)
    circuit.assign_parameters(np.linspace(0.2, 2, circuit.num_parameters), inplace=True)
    paulis = PauliList(["ZZII", "IZZI", "XIIX"])
    problem = partition_problem(circuit, "AABB", paulis)
    experiments, weights = generate_cutting_experiments(
        problem.subcircuits, problem.subobservables, np.inf
    )
    sampler = qs.PackingSampler(chip("fez"))
    jobs = {label: sampler.run(own, shots=4000) for label, own in experiments.items()}
    results = {label: job.result() for label, job in jobs.items()}
    exact = [Statevector(circuit).expectation_value(pauli).real for pauli in paulis]
    found = reconstruct_expectation_values(results, weights, problem.subobservables)
    assert found == pytest.approx(exact, abs=0.08)
    assert [len(job.plan.batches) for job in jobs.values()] == [1, 1]


def test_a_sampler_qnn_with_a_pass_manager_is_packed(monkeypatch):
    features, ansatz = z_feature_map(2, reps=1), real_amplitudes(2, reps=1)
    sampler, jobs = qs.PackingSampler(chip("fez"), default_shots=4000), []
    run = sampler.run
    monkeypatch.setattr(sampler, "run", lambda *a, **k: jobs.append(run(*a, **k)) or jobs[-1])

    def network(sampler, manager=None):
        return SamplerQNN(
            circuit=features.compose(ansatz),
            input_params=features.parameters,
            weight_params=ansatz.parameters,
            sampler=sampler,
            pass_manager=manager,
        )

    manager = generate_preset_pass_manager(1, target=sampler.device.target, seed_transpiler=0)
    ours, theirs = (
        network(sampler, manager),
        network(StatevectorSampler(default_shots=20_000, seed=0)),
    )
    inputs, weights = np.random.default_rng(0).uniform(0, 3, (6, 2)), [0.3, 1.1, 2.0, 0.7]
    assert ours.forward(inputs, weights) == pytest.approx(theirs.forward(inputs, weights), abs=0.04)
    gradients = (each.backward(inputs[:1], weights)[1] for each in (ours, theirs))
    assert next(gradients) == pytest.approx(next(gradients), abs=0.04)
    assert [(len(job.plan.placements), len(job.plan.batches)) for job in jobs] == [(6, 1), (8, 1)]


def test_extrapolation_over_folded_circuits_that_stay_together():
    half = line(3, layers=3).remove_final_measurements(inplace=False)
    scales, folded = [1, 3, 5], []
    observable = next(
        pauli for pauli in ("XXX", "ZZI", "XXI", "IXX", "XIX", "ZIZ", "XZX", "XII", "IIX", "YYX")
        if abs(exact := Statevector(half).expectation_value(SparsePauliOp(pauli)).real) > 0.99
    )  # fmt: skip
    for scale in scales:
        folded.append(half.copy())
        for _ in range(scale // 2):
            folded[-1].compose(half.inverse().compose(half), inplace=True)
    estimator = qs.PackingEstimator(chip(noise=True), optimize=False, copies="auto", epsilon=0.1)
    pubs = [(circuit, observable) for circuit in folded]
    job = estimator.run(pubs, precision=0.004, together=[[0, 1, 2]])
    first, *others = (result.metadata["measured_qubits"] for result in job.result())
    assert others == [first, first]
    assert max(len(batch.placements) for batch in job.plan.batches) > 1
    values = np.array([result.data.evs * exact for result in job.result()])
    at_zero = np.exp(np.polyfit(scales, np.log(values), 1)[1])
    # Folding does not scale the readout error, so that much is left.
    (copies,), readout = first.values(), device("kolkata").errors["measure"]
    left = np.mean([np.prod(1 - 2 * readout[qubits]) for qubits in copies])
    assert at_zero == pytest.approx(left, abs=0.015)
    assert values[0] < left - 0.03
