"""Idle time, against Qiskit's own scheduling and plain Aer."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import average_gate_fidelity
from qiskit_aer import AerSimulator
from qiskit_aer.noise import thermal_relaxation_error

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from tests.workloads import assert_same_distribution, chip, device, distance, line

SHOTS = 20_000


def scheduled(plan):
    """The batch with the delays that Qiskit gives it, and none on qubits that it does not use."""
    (batch,), target = plan.batches, plan.device.target
    options = {"layout_method": "trivial", "routing_method": "none", "scheduling_method": "alap"}
    padded = transpile(batch.circuit, target=target, optimization_level=0, **options)
    used = {padded.qubits[q] for p in batch.placements for q in p.qubits}
    padded.data = [item for item in padded.data if used.issuperset(item.qubits)]
    return padded


def test_the_simulation_agrees_with_aer_on_the_scheduled_batch():
    backend = fake_backend("kolkata")
    circuits = [qs.benchmark_circuit("adder", 4), line(2)]
    plan = qs.schedule(circuits, backend, epsilon=0.2, idle=True)
    simulator = AerSimulator.from_backend(backend, method="density_matrix", seed_simulator=1)
    joint = simulator.run(scheduled(plan), shots=SHOTS).result().get_counts()
    theirs = [{}, {}]
    for key, count in joint.items():
        for own, part in zip(theirs, reversed(key.split()), strict=True):
            own[part] = own.get(part, 0) + count
    for ours, own in zip(qs.simulate(plan, SHOTS, alone=False), theirs, strict=True):
        assert_same_distribution(ours.counts, own)
    assert distance(qs.simulate(plan, SHOTS, alone=False, idle=False)[0].counts, theirs[0]) > 0.03


@pytest.mark.parametrize("name", ["kolkata", "fez"])
def test_the_score_counts_the_delays_that_qiskit_schedules(name):
    circuit = qs.benchmark_circuit("adder", 5)
    plan = qs.schedule([circuit], device(name), idle=True)
    target, padded, success, begun = plan.device.target, scheduled(plan), 1.0, set()
    for item in padded.data:
        qubits = tuple(padded.find_bit(q).index for q in item.qubits)
        if item.name == "delay" and qubits[0] in begun:
            own = target.qubit_properties[qubits[0]]
            wait = thermal_relaxation_error(
                own.t1, min(own.t2, 2 * own.t1), item.params[0] * target.dt
            )
            success *= average_gate_fidelity(wait.to_quantumchannel())
        elif item.name not in ("delay", "barrier"):
            success *= 1 - (target[item.name][qubits].error or 0)
            begun.update(qubits)
    assert plan.placements[0].score == pytest.approx(1 - success, abs=2e-3)
    assert (
        plan.placements[0].score > qs.schedule([circuit], device(name)).placements[0].score + 0.02
    )


def waiting_inside_if():
    circuit = QuantumCircuit(2, 2)
    circuit.x([0, 1])
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.delay(100, 1, "us")
    circuit.measure(1, 1)
    return circuit


@pytest.mark.parametrize("idle", [False, True])
def test_a_delay_inside_if_relaxes_its_qubit(idle):
    plan = qs.schedule([waiting_inside_if()], device("fez"), idle=idle)
    (p,), bits = plan.placements, qs.simulate(plan, 4000, alone=False)[0].bits
    left = np.exp(-100e-6 / plan.device.target.qubit_properties[p.qubits[1]].t1)
    assert left < 0.85
    assert bits[bits[:, 0], 1].mean() == pytest.approx(left, abs=0.03)
    assert (p.score > 0.1) == idle


def test_a_calibration_without_coherence_times_says_so():
    plain, idle = (qs.schedule([line(3)], chip(3, [(0, 1), (1, 2)]), idle=i) for i in (False, True))
    assert idle.placements == plain.placements
    assert "lacks T1 and T2" in idle.notes[0]
