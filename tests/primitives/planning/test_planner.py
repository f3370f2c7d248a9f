"""A plan is reused exactly when nothing that it depends on has changed."""

import copy

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.transpiler import InstructionProperties

import qschedwidgets as qs
from qschedwidgets.primitives.planning import planner
from tests.workloads import device, line


@pytest.fixture
def plans(monkeypatch):
    made, solve = [], planner.solve
    monkeypatch.setattr(planner, "solve", lambda *a: made.append(solve(*a)) or made[-1])
    return made


def ideal(name="kolkata"):
    return qs.SimulatedSampler(device(name), noise=False)


def turning():
    circuit = QuantumCircuit(1, name="turning")
    circuit.ry(Parameter("angle"), 0)
    return circuit


@pytest.mark.parametrize("copies", [1, "auto"])
def test_new_values_reuse_the_plan_and_earlier_jobs_keep_theirs(plans, copies):
    estimator, circuit = qs.PackingEstimator(ideal(), copies=copies), turning()
    values, jobs = np.zeros(1), []
    for values[0] in (0, np.pi / 2, np.pi):
        jobs.append(estimator.run([(circuit.copy(), ["Z", "X"], values)]))
    evs = np.array([job.result()[0].data.evs for job in jobs])
    assert evs == pytest.approx(np.array([[1, 0], [0, 1], [-1, 0]]), abs=0.07)
    assert len(plans) == 1
    assert [job.plan.circuits[0].data[0].params for job in jobs] == [[0], [np.pi / 2], [np.pi]]


def test_a_circuit_that_was_changed_in_place_is_planned_again(plans):
    sampler, inner = qs.PackingSampler(ideal("fez")), QuantumCircuit(1)
    inner.id(0)
    circuit = QuantumCircuit(2, 2)
    circuit.append(gate := Gate("mine", 1, []), [0], copy=False)
    gate.definition = inner
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.measure(1, 1)

    def outcome():
        return next(iter(sampler.run([circuit], shots=1).result()[0].data.c.get_counts()))

    assert [outcome(), outcome(), len(plans)] == ["00", "00", 1]
    inner.x(0)
    assert outcome() == "11"
    turned = circuit.data[2].operation
    turned.condition = (circuit.clbits[0], 0)
    circuit.data[2] = circuit.data[2].replace(operation=turned)
    assert outcome() == "01"


def test_delays_that_differ_only_in_their_unit_are_not_confused():
    sampler, lengths = qs.PackingSampler(ideal("fez")), []
    for unit in ("us", "ns"):
        circuit = QuantumCircuit(1, 1, name="waits")
        circuit.delay(40, 0, unit)
        circuit.measure(0, 0)
        lengths.append(sampler.run([circuit]).plan.batches[0].circuit.data[0].operation.duration)
    assert lengths == [10_000, 10]


def test_a_target_that_was_changed_in_place_gets_a_new_plan(plans):
    target = copy.deepcopy(device("guadalupe").target)
    sampler, circuit = qs.PackingSampler(qs.SimulatedSampler(target)), line(2)
    before = [sampler.run([circuit]).plan.placements[0].qubits for _ in range(2)][-1]
    target.update_instruction_properties("measure", before[:1], InstructionProperties(1e-6, 0.4))
    assert before[0] not in sampler.run([circuit]).plan.placements[0].qubits
    assert len(plans) == 2


def test_shots_pins_and_options_are_part_of_the_plan_and_a_sampler_can_be_copied(plans):
    sampler, circuit = qs.PackingSampler(ideal()), line(2)
    calls = [{}, {"shots": 5}, {"pinned": {0: [0, 1]}}]
    for options in calls * 2:
        sampler.run([circuit], **options).result()
    assert len(plans) == 3
    sampler.copies = 2
    assert len(sampler.run([circuit]).plan.placements) == 2
    assert copy.deepcopy(sampler).run([circuit]).result()[0].data.meas.num_shots == 1024
