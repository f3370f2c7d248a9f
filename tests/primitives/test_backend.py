import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter
from qiskit.providers import JobStatus
from qiskit_aer import AerSimulator

import qschedwidgets as qs
from tests.workloads import assert_same_distribution, device, line, plain_counts


def ideal(**options):
    return qs.PackingBackend(qs.SimulatedSampler(device("kolkata"), noise=False), **options)


def measured(job):
    return [each.metadata["measured_qubits"][0] for each in job.result().results]


def test_counts_and_memory_are_keyed_as_aer_keys_them():
    a, b = ClassicalRegister(2, "a"), ClassicalRegister(9, "b")
    circuit = QuantumCircuit(QuantumRegister(3), a, b, name="two", metadata={"k": 1})
    circuit.h(0)
    circuit.x(2)
    circuit.measure([0, 2], [b[8], a[0]])
    job = ideal().run([circuit, line(3)], shots=2000, memory=True)
    result = job.result()
    assert_same_distribution(result.get_counts("two"), plain_counts(circuit))
    assert_same_distribution(result.get_counts(1), plain_counts(line(3)))
    assert set(result.get_memory(0)) == {"000000000 01", "100000000 01"}
    assert (len(result.get_memory(0)), result.results[0].header["metadata"]) == (2000, {"k": 1})
    assert (job.status(), len(job.plan.batches)) == (JobStatus.DONE, 1)


def test_circuits_placed_on_purpose_keep_their_qubits_and_gates():
    backend = ideal()
    transpiled = transpile(line(2), backend, initial_layout=[25, 24])
    wide, narrow = QuantumCircuit(27, 1), QuantumCircuit(5, 2)
    wide.h(12)
    wide.measure(12, 0)
    narrow.cx(1, 4)
    narrow.cx(1, 4)
    narrow.measure([4, 1], [0, 1])
    job = backend.run([transpiled, wide, narrow])
    assert measured(job) == [[25, 24], [12], [4, 1]]
    assert [batch.circuit.count_ops()["cx"] for batch in job.plan.batches] == [3]
    assert len(backend.run([transpiled] * 3).plan.batches) == 3
    assert len(ideal(keep_layout=False, epsilon=0.2).run([transpiled] * 3).plan.batches) == 1


def test_other_circuits_are_still_optimised_beside_one_that_is_kept():
    twice = QuantumCircuit(2)
    twice.h(0)
    twice.cx(0, 1)
    twice.cx(0, 1)
    twice.measure_all()
    backend = ideal()
    job = backend.run([transpile(twice, backend, optimization_level=0), twice])
    assert [p.circuit.count_ops().get("cx", 0) for p in job.plan.placements] == [2, 0]


def test_options():
    backend = ideal()
    backend.set_options(shots=7)
    assert sum(backend.run(line(2), seed_simulator=None).result().get_counts().values()) == 7
    assert measured(backend.run(line(2), pinned={0: [3, 5]})) == [[3, 5]]
    with pytest.warns(UserWarning, match="ignores rep_delay"):
        backend.run(line(2), rep_delay=1e-4)
    with pytest.warns(UserWarning, match="backend_run=True"):
        AerSimulator.from_backend(backend)
    unbound = QuantumCircuit(1)
    unbound.rx(Parameter("a"), 0)
    for circuit, options, message in (
        (line(2), {"meas_level": 1}, "meas_level=1"),
        (line(2), {"shots": 0}, "shots"),
        (unbound, {}, "without values"),
        ([], {}, "no circuits"),
    ):
        with pytest.raises(qs.QSchedError, match=message):
            backend.run(circuit, **options)
