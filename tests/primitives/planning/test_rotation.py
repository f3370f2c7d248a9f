"""Every point of an estimator's pub sees the same mixture of layouts."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import efficient_su2, real_amplitudes
from qiskit.primitives import StatevectorEstimator

import qschedwidgets as qs
from tests.primitives.hydrogen import curve
from tests.primitives.rehearsal import Rehearsal
from tests.workloads import device

pytestmark = pytest.mark.filterwarnings("ignore:Properties of fake")


def estimator(name="fez", noise=False, **options):
    return qs.PackingEstimator(qs.SimulatedSampler(device(name), noise), **options)


def mixtures(plan):
    """For each of a plan's circuits, the shots that it runs on each layout."""
    found = [Counter() for _ in plan.by_circuit]
    for placement in plan.placements:
        found[placement.index][placement.qubits] += placement.shots
    return found


def test_equal_points_scatter_as_their_error_bars_say_and_most_of_the_bill_is_saved():
    pub, _ = curve([0.735] * 21)
    ratios = {}
    for copies in (None, 1):
        job = estimator(noise=True, copies=copies).run([pub], precision=0.005)
        data = job.result()[0].data
        ratios[copies] = data.evs.std(ddof=1) / data.stds.mean()
        assert job.plan.billed_time() < job.plan.billed_time(packed=False) / 20
    assert 0.6 < ratios[None] < 1.4
    assert ratios[1] > 4


@st.composite
def sweeps(draw):
    width = draw(st.integers(1, 4))
    circuit = efficient_su2(width, reps=1, entanglement=draw(st.sampled_from(["linear", "full"])))
    terms = draw(st.sets(st.text("XZ", min_size=width, max_size=width), min_size=1, max_size=2))
    values = np.random.default_rng(0).uniform(0, 6, (draw(st.integers(1, 9)), 4 * width))
    return (
        circuit,
        dict.fromkeys(sorted(terms), 1),
        values,
        draw(st.sampled_from([0.5, 0.07, 0.01])),
    )


@settings(max_examples=20)
@given(st.lists(sweeps(), min_size=1, max_size=3), st.integers(0, 2), st.sampled_from([0.02, 0.2]))
def test_any_mix_of_sweeps_gives_a_valid_plan_with_equal_shares(pubs, buffer, epsilon):
    pubs = [(real_amplitudes(2, reps=1), "ZZ", np.zeros((2, 4)), 0.1), *pubs]
    plan = estimator("kolkata", buffer=buffer, epsilon=epsilon, exclude=[12]).plan(pubs)
    shares = iter(mixtures(plan))
    for _, observable, values, precision in pubs:
        for _ in [observable] if isinstance(observable, str) else observable:
            first, *others = (next(shares) for _ in values)
            assert first.total() == np.ceil(round(precision**-2, 6))
            assert all(other == first for other in others)
    for batch in plan.batches:
        for k, p in enumerate(batch.placements):
            taken = [qubit for other in batch.placements[:k] for qubit in other.qubits]
            assert (plan.device.distances[list(p.qubits)][:, taken] > buffer).all()
            assert p.score <= p.best_score + epsilon + 1e-9
            assert 12 not in p.qubits
            assert p.shots <= plan.shots
    assert plan.executions >= plan.executions_bound


def test_a_sweep_travels_as_the_rows_of_one_circuit_and_its_points_rotate():
    pub, _ = curve(np.linspace(0.5, 1, 5))
    sampler = Rehearsal("fez")
    job = qs.PackingEstimator(sampler).run([pub], precision=0.02)
    assert (len(sampler.sent), len(job.plan.batches)) == (1, 5)
    assert all(len({p.index for p in batch.placements}) == 10 for batch in job.plan.batches)
    split = job.plan.split(job.job.result())
    assert [sum(result.counts.values()) for result in split] == [2500] * 10


def test_a_term_has_one_mixture_though_its_neighbours_change_and_so_have_equal_pubs():
    circuit, values = real_amplitudes(2, reps=1), np.linspace(0, 2, 12).reshape(3, 4)
    changing = circuit, [{"ZI": 1}, {"ZI": 1, "IZ": 1}, {"ZZ": 1, "ZI": 1}], values
    pubs = [changing, *((circuit.copy(), {"XX": 1, "YY": 1}, row) for row in values)]
    first, *others = results = estimator().run(pubs).result()
    a, b, c = first.metadata["measured_qubits"]
    assert a == b == c
    a, b, c = (result.metadata["measured_qubits"] for result in others)
    assert a == b == c
    for result, exact in zip(results, StatevectorEstimator().run(pubs).result(), strict=True):
        assert result.data.evs == pytest.approx(exact.data.evs, abs=0.1)


def test_copies_together_and_max_batches_pack_as_the_sampler_does():
    pub, _ = curve([0.6, 0.7, 0.8])
    once = estimator(copies=1).plan([pub])
    assert (len(once.batches), len(once.placements)) == (1, 6)
    tied = estimator().plan([pub], together=[[0]])
    assert (len(tied.batches), len({p.qubits for p in tied.placements})) == (6, 1)
    with pytest.warns(UserWarning, match="max_batches.*different qubits"):
        assert len(estimator(max_batches=1).plan([pub]).batches) == 1
    pinned = estimator().plan([pub], pinned={0: [20, 21]})
    assert mixtures(pinned) == [{(20, 21): 4096}] * 6


def test_points_of_different_lengths_do_not_share_a_batch():
    circuit = QuantumCircuit(1)
    circuit.x(0)
    circuit.delay(Parameter("t"), 0, "us")
    pub = circuit, "Z", [[1], [50], [400]]
    for sampler in (
        qs.SimulatedSampler(device("fez")),
        Rehearsal("fez", twirling={"enable_gates": True}),
    ):
        plan = qs.PackingEstimator(sampler).plan([pub])
        assert [len({p.index for p in batch.placements}) for batch in plan.batches] == [1] * 3
        assert mixtures(plan) == [mixtures(plan)[0]] * 3
