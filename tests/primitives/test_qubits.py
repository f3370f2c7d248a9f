"""Qubits that matter: where circuits run, and what the results say of it."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.primitives import BaseSamplerV2

import qschedwidgets as qs
from tests.workloads import device, line


class Telltale(BaseSamplerV2):
    """Reads each qubit as one bit of its own number, so that shots tell where they were taken."""

    def __init__(self, name, bit):
        self.ideal, self.bit = qs.SimulatedSampler(device(name), noise=False), bit

    def run(self, pubs, *, shots=None):
        told = []
        for circuit, values in (pub if isinstance(pub, tuple) else (pub, None) for pub in pubs):
            new = circuit.copy_empty_like()
            for parameter in circuit.parameters:
                new.rz(parameter, 0)
            for item in circuit.get_instructions("measure"):
                if circuit.find_bit(item.qubits[0]).index >> self.bit & 1:
                    new.x(item.qubits[0])
                new.append(item)
            told.append((new, values))
        return self.ideal.run(told, shots=shots)


def triangle():
    """It needs a swap, measures out of order, and leaves a clbit unwritten."""
    circuit = QuantumCircuit(3, 4)
    circuit.ry(Parameter("a"), 0)
    for pair in ((0, 1), (1, 2), (2, 0), (0, 1)):
        circuit.cx(*pair)
    circuit.measure([0, 1, 2], [3, 0, 1])
    return circuit


def where(job):
    return [result.metadata["measured_qubits"] for result in job.result()]


def ideal(name="kolkata", **options):
    return qs.PackingSampler(qs.SimulatedSampler(device(name), noise=False), **options)


@pytest.mark.parametrize("copies", [1, 3, "auto"])
def test_measured_qubits_name_the_qubit_behind_every_bit_of_every_shot(copies):
    pub, seen = (triangle(), np.arange(6).reshape(2, 3, 1), 50), 0
    for bit in range(5):
        sampler = qs.PackingSampler(Telltale("kolkata", bit), "kolkata", copies=copies)
        result = sampler.run([pub, line(2)], shots=7).result()[0]
        seen = seen + (result.data.c.to_bool_array("little").astype(int) << bit)
    for i, j in np.ndindex(2, 3):
        own = result.metadata["measured_qubits"][i][j]
        assert copies in (len(own), "auto")
        assert all(qubits[2] is None for qubits in own)
        assert seen[i, j].tolist() == [[q or 0 for q in own[s % len(own)]] for s in range(50)]


def test_auto_copies_need_fewer_executions_and_keep_every_shot():
    job = ideal("fez", copies="auto").run([(line(3), None, 4096), (line(4), None, 301)])
    assert [result.data.meas.num_shots for result in job.result()] == [4096, 301]
    executions = sum(pub.data[next(iter(pub.data))].num_shots for pub in job.job.result())
    assert executions == job.plan.executions < 4096 / 10
    with pytest.raises(qs.QSchedError, match="epsilon instead"):
        ideal(copies="auto", max_batches=2)


def test_pins_and_groups_hold_for_every_point_and_are_saved(tmp_path):
    sweep = triangle(), [[0], [1]]
    job = ideal().run([line(2), sweep, line(3), sweep], pinned={0: [25, 26]}, together=[[1, 3]])
    pinned, first, _, second = where(job)
    assert pinned == [[25, 26]]
    assert first == second == [first[0]] * 2
    settings = qs.load_plan(job.plan.save(tmp_path / "plan.json")).settings
    assert (settings.pinned, settings.together) == (((0, (25, 26)),), ((1, 2, 4, 5),))


def test_copies_of_a_group_pair_off():
    first, second = where(ideal(copies=3).run([line(2), line(2, layers=3)], together=[[0, 1]]))
    assert first == second
    assert len(first) == 3


def test_a_transpiled_circuit_packs_by_the_qubits_it_uses_or_stays_where_it_is():
    bare = line(2).remove_final_measurements(inplace=False)
    wide = transpile(bare, target=device("fez").target, initial_layout=[100, 101])
    padded = wide.measure_all(inplace=False)
    job = ideal("fez").run([padded] * 8, shots=100)
    assert len(job.plan.batches) == 1
    assert set(job.result()[7].data.meas.get_int_counts()) == {0, 3 << 100}
    assert [k for k, qubit in enumerate(where(job)[7][0]) if qubit is not None] == [100, 101]
    measured = transpile(line(2), target=device("fez").target, initial_layout=[100, 101])
    kept, free = where(ideal("fez", keep_layout=True).run([measured, line(2)]))
    assert kept == [[100, 101]] != free


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pinned": {1: [0, 26]}}, "Pub 1 .*qubits 0 and 26"),
        ({"pinned": {1: [0]}}, "Pub 1 .*pin names 1"),
        ({"pinned": {1: [0, 99]}}, "Pub 1 .*qubit 99"),
        ({"pinned": {1: [4, 4]}}, "pub 1 names qubit 4 twice"),
        ({"pinned": {2: [0, 1]}}, "pub 2"),
        ({"pinned": [0, 1]}, "pinned must"),
        ({"together": [0, 1]}, "together must"),
        ({"together": [[0, 1], [1]]}, "pub 1 twice"),
    ],
)
def test_impossible_pins_and_groups_are_refused_by_pub(options, message):
    with pytest.raises(qs.QSchedError, match=message):
        ideal().run([(triangle(), [[0], [1]]), line(2)], **options)
