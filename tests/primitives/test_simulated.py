import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr
from qiskit.result import marginal_distribution
from qiskit_aer import AerSimulator

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from tests.workloads import assert_same_distribution, device, line, mixed


def test_its_noise_is_that_of_plain_aer_on_the_whole_circuit():
    backend, circuit = fake_backend("manila"), QuantumCircuit(5)
    circuit.sx(0)
    circuit.x([3, 4])
    for _ in range(15):
        circuit.cx(0, 1)
    circuit.delay(400_000, 3)
    circuit.cx(3, 4)
    circuit.measure_all()
    theirs = AerSimulator.from_backend(backend).run(circuit, shots=20_000, seed_simulator=1)
    ours = (
        qs.SimulatedSampler(backend).run([circuit], shots=20_000).result()[0].data.meas.get_counts()
    )
    assert_same_distribution(ours, theirs.result().get_counts())
    assert 0.3 < marginal_distribution(ours, [3])["0"] / 20_000 < 0.7  # it relaxed


def test_a_full_chip_runs_part_by_part():
    plan = qs.schedule(mixed(16), "fez", epsilon=0.2)
    assert max(batch.utilisation for batch in plan.batches) * 156 > 60
    job = qs.SimulatedSampler("fez", noise=False).run([b.circuit for b in plan.batches], shots=20)
    assert [r.counts for r in plan.split(job.result())] == [
        {"0" * circuit.num_qubits: 20} for circuit in plan.circuits
    ]


@pytest.mark.parametrize("link", ["bit", "register", "expression"])
def test_parts_that_share_only_classical_data_stay_joined(link):
    read, out = ClassicalRegister(2, "read"), ClassicalRegister(2, "out")
    circuit = QuantumCircuit(QuantumRegister(60), read, out)
    circuit.sx([0, 30])
    circuit.barrier()
    circuit.measure(0, read[0])
    condition = (read[0], 1) if link == "bit" else (read, 1)
    if link == "expression":
        condition = expr.equal(read, 1)
    with circuit.if_test(condition):
        circuit.x(59)
    circuit.measure([59, 30], out)
    data = (
        qs.SimulatedSampler(device("fez"), noise=False).run([circuit], shots=400).result()[0].data
    )
    first, (copied, other) = data.read.array[:, 0], data.out.to_bool_array("little").T
    assert (first == copied).all()
    assert 0.4 < copied.mean() < 0.6
    assert 0.4 < (copied == other).mean() < 0.6


def test_sweeps_keep_their_shape_and_one_seed_gives_one_series():
    circuit = QuantumCircuit(3, metadata={"a": 1})
    for qubit, name in ((0, "b"), (2, "a")):
        circuit.sx(qubit)
        circuit.rz(Parameter(name), qubit)
        circuit.sx(qubit)
    circuit.measure_all()
    values = np.pi * np.array([[[0, 0], [0, 1]], [[1, 0], [0.5, 0.5]]])

    def series(seed):
        sampler = qs.SimulatedSampler(device("kolkata"), False, seed)
        return [sampler.run([(circuit, values, 50)]).result()[0] for _ in range(2)]

    (first, second), (again, _), (other, _) = series(1), series(1), series(2)
    counts = [first.data.meas.get_counts(at) for at in ((0, 0), (0, 1), (1, 0))]
    assert counts == [{"101": 50}, {"100": 50}, {"001": 50}]
    assert first.metadata == {"shots": 50, "circuit_metadata": {"a": 1}}
    assert first.data.meas == again.data.meas
    assert second.data.meas != first.data.meas != other.data.meas


def test_it_refuses_what_the_device_would_and_what_memory_would(monkeypatch):
    sampler, backwards = qs.SimulatedSampler(device("brisbane")), QuantumCircuit(127)
    backwards.ecr(*next(iter(sampler.device.target["ecr"]))[::-1])
    with pytest.raises(qs.QSchedError, match=r"Pub 0 .* ecr on qubits .*PackingSampler"):
        sampler.run([backwards])
    with pytest.raises(qs.QSchedError, match="h on qubit 0"):
        sampler.run([line(2)])
    monkeypatch.setattr(qs.limits, "SIMULATED_QUBITS", 3)
    with pytest.raises(qs.QSchedError, match="uses 4 qubits"):
        sampler.run([qs.schedule([line(4), line(2)], sampler.device).batches[0].circuit])
