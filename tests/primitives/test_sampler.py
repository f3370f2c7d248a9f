import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import ParameterVector
from qiskit.primitives import BaseSamplerV2, StatevectorSampler
from qiskit_aer.primitives import SamplerV2

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from qschedwidgets.scheduling.layouts.routing import Router
from tests.workloads import assert_same_distribution, device, line


def aer():
    return SamplerV2(seed=7, options={"backend_options": {"method": "matrix_product_state"}})


@st.composite
def pubs(draw):
    width = draw(st.integers(1, 3))
    sizes = draw(st.sampled_from([[width], [1, width], [width, 9]]))
    registers = [ClassicalRegister(n, name) for n, name in zip(sizes, ["z", "c0_0"], strict=False)]
    circuit = QuantumCircuit(QuantumRegister(width), *registers, metadata={"width": width})
    angles = ParameterVector("t", draw(st.integers(0, 3)))
    circuit.x(0)
    for k, angle in enumerate(angles):
        circuit.ry(angle, k % width)
        if width > 1:
            circuit.cx(k % width, (k + 1) % width)
    circuit.measure(range(width), draw(st.permutations(range(sum(sizes))))[:width])
    shape = draw(st.sampled_from([(), (2,), (2, 1, 2)])) if angles else ()
    values = np.random.default_rng(draw(st.integers(0, 99))).uniform(0, 6, (*shape, len(angles)))
    return circuit, values, draw(st.sampled_from([None, 1, 301]))


@settings(max_examples=25)
@given(st.lists(pubs(), min_size=1, max_size=3), st.sampled_from([1, 2, 3, "auto"]))
def test_it_agrees_with_the_statevector_sampler(pubs, copies):
    sampler = qs.SimulatedSampler(device("kolkata"), noise=False) if copies == "auto" else aer()
    ours = (
        qs.PackingSampler(sampler, device("kolkata"), copies=copies).run(pubs, shots=400).result()
    )
    theirs = StatevectorSampler(seed=1).run(pubs, shots=400).result()
    for a, b in zip(ours, theirs, strict=True):
        assert a.metadata.pop("measured_qubits")
        assert (a.metadata, a.data.shape, list(a.data)) == (b.metadata, b.data.shape, list(b.data))
        for name in b.data:
            assert a.data[name].array.shape == b.data[name].array.shape
            assert a.data[name].num_bits == b.data[name].num_bits
        for point in np.ndindex(b.data.shape) if b.metadata["shots"] > 1 else ():
            assert_same_distribution(
                a.join_data().get_counts(point), b.join_data().get_counts(point)
            )


def test_a_sweep_is_routed_once_and_copies_share_the_shots(monkeypatch):
    calls, route = [], Router.route
    monkeypatch.setattr(Router, "route", lambda *a, **k: calls.append(1) or route(*a, **k))
    circuit = QuantumCircuit(2)
    circuit.rzz(ParameterVector("t", 1)[0], 0, 1)
    circuit.measure_all()
    job = qs.PackingSampler(aer(), "brisbane", copies=4).run([(circuit, [[0], [1], [2]], 100)])
    assert job.result()[0].data.meas.array.shape == (3, 100, 1)
    assert (len(calls), len(job.plan.placements), len(job.plan.batches)) == (1, 12, 1)
    assert job.job.result()[0].metadata["shots"] == 25
    assert job.done()
    assert job.status().name == "DONE"


def test_a_job_can_be_pickled():
    job = qs.PackingSampler(aer(), device("kolkata")).run([line(2)], shots=20)
    assert pickle.loads(pickle.dumps(job)).result()[0].data.meas == job.result()[0].data.meas


def test_copies_in_different_batches_are_independent_under_one_seed():
    coin = line(1)
    sampler = qs.PackingSampler(StatevectorSampler(seed=1), "manila", buffer=4, copies=2)
    first, again = (sampler.run([coin], shots=200).result()[0].data.meas.array for _ in range(2))
    assert (first == again).all()
    assert 0.3 < (first[::2] == first[1::2]).mean() < 0.7


def test_a_simulator_that_runs_out_of_room_gets_a_remedy():
    job = qs.PackingSampler(StatevectorSampler(), "brisbane").run([line(2)])
    with pytest.raises(qs.PackedJobError, match=r"2 of its 127 qubits.*matrix_product_state"):
        job.result()


@pytest.mark.filterwarnings("ignore")
def test_runtimes_local_mode():
    from qiskit_ibm_runtime import SamplerV2 as RuntimeSampler

    backend = fake_backend("guadalupe")
    sampler = qs.PackingSampler(RuntimeSampler(backend), backend)
    job = sampler.run([(line(2), None, 300), (line(3), None, 500)])
    for pub, shots, ones in zip(job.result(), (300, 500), ("11", "111"), strict=True):
        assert pub.data.meas.num_shots == shots
        assert 0.35 < pub.data.meas.get_counts()[ones] / shots < 0.6
    assert job.done()


class Broken(BaseSamplerV2):
    """Its own job, which fails unless it is cancelled first."""

    stopped = False

    def run(self, pubs, *, shots=None):
        return self

    def job_id(self):
        return "job-1"

    def result(self):
        raise RuntimeError("cancelled" if self.stopped else "the fridge is warm")

    def cancel(self):
        self.stopped = True

    def cancelled(self):
        return self.stopped

    def in_final_state(self):
        return True


def test_failure_names_the_circuits_and_cancelling_passes_through():
    job = qs.PackingSampler(Broken(), "kolkata").run([line(2), line(3)])
    with pytest.raises(qs.PackedJobError, match=r"line_2.*line_3.*fridge") as caught:
        job.result()
    assert caught.value.circuits == ("line_2", "line_3")
    job.cancel()
    assert (job.cancelled(), job.job_id()) == (True, "job-1")
    with pytest.raises(RuntimeError, match="cancelled"):
        job.result()


def test_edges_and_bad_pubs():
    sampler = qs.PackingSampler(SamplerV2(default_shots=33), "kolkata")
    assert sampler.run([line(2)]).result()[0].data.meas.num_shots == 33
    assert len(sampler.run([]).result()) == 0
    for bad, message in (
        (line(2), "list of pubs"),
        ([(line(2), [1])], "Pub 0"),
        ([line(2), line(40)], "Pub 1.*wider"),
    ):
        with pytest.raises(qs.QSchedError, match=message):
            sampler.run(bad)
