"""`plan` is what `run` sends, and its bill is that of what Runtime's own `prepare` makes of it."""

import numpy as np
import pytest
from qiskit import QuantumCircuit

import qschedwidgets as qs
from tests.primitives.hydrogen import curve
from tests.primitives.rehearsal import Rehearsal, rehearsed, turning
from tests.workloads import line

pytestmark = pytest.mark.filterwarnings("ignore:Properties of fake")


def fixed(randomizations, shots):
    counts = {"num_randomizations": randomizations, "shots_per_randomization": shots}
    return {"enable_measure": True, **counts}


def executions(sampler):
    return sum(p.shots * item.size() for p in sampler.programs for item in p.items)


def assert_billed_as_sent(plan, sampler, unpacked_executions):
    """An execution costs the delay between shots, and under 12 µs for a circuit and a reset."""
    for packed, jobs, count in (
        (True, len(sampler.programs), executions(sampler)),
        (False, 1, unpacked_executions),
    ):
        seconds = (plan.billed_time(packed=packed) - 2 * jobs) / count
        assert 0 < seconds - plan.device.rep_delay < 12e-6


def conditional():
    circuit = QuantumCircuit(1, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(0)
    return circuit


@pytest.mark.parametrize("copies", [1, 3, "auto"])
@pytest.mark.parametrize("twirling", [{}, {"enable_gates": True}, fixed(10, 300)])
def test_a_samplers_price_is_the_bill_of_the_jobs_that_it_then_sends(copies, twirling):
    sampler = Rehearsal("fez", twirling=twirling, execution={"rep_delay": 4e-4})
    packer = qs.PackingSampler(sampler, copies=copies, epsilon=0.01)
    pubs = [(turning(), np.zeros((4, 1))), (line(3) if twirling else conditional(), None, 70)]
    plan = packer.plan(pubs, shots=2500)
    assert not sampler.programs
    job = packer.run(pubs, shots=2500)
    assert job.plan == plan
    assert len(sampler.programs) == (1 if twirling else 2)
    assert_billed_as_sent(plan, sampler, 4 * 2500 + 70)
    assert plan.executions in (None, executions(sampler))
    assert [result.data.meas.num_shots for result in job.result()[:1]] == [2500]


@pytest.mark.parametrize("points", [1, 4])
@pytest.mark.parametrize("twirling", [{}, {"enable_gates": True}, fixed(8, 64)])
def test_an_estimators_price_is_too(points, twirling):
    sampler, (pub, exact) = Rehearsal("fez", twirling=twirling), curve([0.7] * points)
    estimator = qs.PackingEstimator(sampler, default_shots=2000)
    plan, job = estimator.plan([pub]), estimator.run([pub])
    assert job.plan == plan
    assert_billed_as_sent(plan, sampler, 2 * points * 2000)
    assert job.result()[0].data.evs == pytest.approx(exact, abs=0.03)
    assert estimator.plan([]) is None


@pytest.mark.parametrize(("counts", "shots"), [((8, 64), 512), ((50, 200), 10_000)])
@pytest.mark.parametrize("copies", [1, "auto"])
def test_twirling_with_both_counts_fixed_replaces_the_default_shots(counts, shots, copies):
    sampler, job = rehearsed("manila", [line(2)], {"copies": copies}, twirling=fixed(*counts))
    assert job.result()[0].data.meas.num_shots == executions(sampler) == shots
    assert copies == 1 or job.plan.executions == shots


def test_fixed_counts_get_the_copies_that_they_need_and_groups_hold():
    pubs, run = [(line(2), None, 250), (line(2, layers=2), None, 300)], {"together": [[0, 1]]}
    sampler, job = rehearsed("fez", pubs, {"copies": "auto"}, run, twirling=fixed(10, 10))
    first, second = job.result()
    assert (first.data.meas.num_shots, second.data.meas.num_shots) == (250, 300)
    assert first.metadata["measured_qubits"] == second.metadata["measured_qubits"]
    assert job.plan.executions == executions(sampler) == 200
