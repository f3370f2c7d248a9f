from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import efficient_su2
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import SparseObservable, SparsePauliOp

import qschedwidgets as qs
from qschedwidgets.primitives.bases import without_final_measurements
from tests.workloads import device


def ideal(name="kolkata", **options):
    return qs.PackingEstimator(qs.SimulatedSampler(device(name), noise=False), **options)


def assert_agree(ours, exact):
    for a, b in zip(ours, exact, strict=True):
        assert a.data.evs.shape == a.data.stds.shape == b.data.evs.shape
        assert (abs(a.data.evs - b.data.evs) <= 5 * a.data.stds + 0.02).all()


@st.composite
def pubs(draw):
    width, rng = draw(st.integers(1, 3)), np.random.default_rng(draw(st.integers(0, 99)))
    circuit = efficient_su2(width, reps=1, entanglement="full")
    own, points = draw(
        st.sampled_from([((), ()), ((3,), ()), ((), (2,)), ((2,), (2,)), ((2, 1), (1, 2))])
    )
    observables = np.empty(own, dtype=object)
    for index in np.ndindex(own):
        terms = draw(
            st.sets(st.text("IXYZ", min_size=width, max_size=width), min_size=1, max_size=3)
        )
        observables[index] = {term: rng.uniform(-1, 1) for term in sorted(terms)}
    return circuit, observables.tolist(), rng.uniform(0, 6, (*points, circuit.num_parameters))


@settings(max_examples=20)
@given(st.lists(pubs(), min_size=1, max_size=2), st.sampled_from([1, 2]))
def test_it_broadcasts_like_the_statevector_estimator(pubs, copies):
    ours = ideal(copies=copies).run(pubs, precision=0.02).result()
    assert_agree(ours, StatevectorEstimator().run(pubs).result())


@pytest.mark.parametrize("keep_layout", [False, True])
def test_an_observable_may_have_a_layout_applied(keep_layout):
    circuit = efficient_su2(3, reps=1, entanglement="full")  # needs a swap
    energy = SparsePauliOp(["ZZI", "XIX", "IYI", "III"], [1, 0.5, -0.7, 2])
    values = np.random.default_rng(0).uniform(0, 6, (2, circuit.num_parameters))
    wide = transpile(
        circuit, target=device("fez").target, initial_layout=[20, 21, 22], seed_transpiler=0
    )
    job = ideal("fez", keep_layout=keep_layout).run(
        [(wide, energy.apply_layout(wide.layout), values)]
    )
    assert_agree(job.result(), StatevectorEstimator().run([(circuit, energy, values)]).result())
    points = job.result()[0].metadata["measured_qubits"]
    read = {q for point in points for copies in point.values() for q in np.ravel(copies)}
    assert (read == {20, 21, 22}) == keep_layout
    assert len(job.plan.batches) == (4 if keep_layout else 2)


@pytest.mark.parametrize("sign", [1, -1])
def test_standard_errors_match_the_spread_where_terms_are_correlated(sign):
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.ry(0.7, 1)
    energy = SparsePauliOp(["ZI", "IZ", "XX"], [1, sign, 0.5])
    estimator = qs.PackingEstimator(StatevectorSampler(seed=np.random.default_rng(0)), "manila")
    runs = [estimator.run([(circuit, energy)], precision=0.1).result()[0] for _ in range(200)]
    evs, stds = np.array([(run.data.evs, run.data.stds) for run in runs]).T
    # Adding the terms' variances would give 0.145 for both; the truth is 0.19 and 0.076.
    assert stds.mean() == pytest.approx(evs.std(), rel=0.15)
    assert (runs[0].metadata["shots"], runs[0].metadata["target_precision"]) == (100, 0.1)


def test_projectors_constants_and_measured_circuits():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.x(1)
    circuit.measure_all()
    observables = [SparseObservable(label) for label in ("1+", "0+", "Z-", "II")]
    assert ideal().run([(circuit, observables)]).result()[0].data.evs.tolist() == [1, 0, 0, 1]
    job = ideal().run([(circuit, {"II": 2.5})])
    assert (job.result()[0].data.evs, job.result()[0].data.stds, job.plan) == (2.5, 0, None)
    assert circuit.count_ops()["measure"] == 2


def test_without_control_flow_the_measurements_that_qiskit_calls_final_are_ignored():
    rng = np.random.default_rng(0)
    for _ in range(100):
        circuit = QuantumCircuit(3, 3)
        for kind, a, b in rng.integers(3, size=(6, 3)).tolist():
            [circuit.h, partial(circuit.measure, cbit=a), partial(circuit.barrier, b)][kind](a)
        expected = circuit.remove_final_measurements(inplace=False).count_ops().get("measure")
        assert without_final_measurements(circuit).count_ops().get("measure") == expected


def test_bad_input():
    circuit = QuantumCircuit(2)
    for call, message in (
        (lambda: ideal().run([circuit]), "Pub 0 cannot be estimated"),
        (lambda: ideal().run([(circuit, "ZZ"), (circuit, "Z")]), "Pub 1 cannot be estimated"),
        (lambda: ideal().run([(circuit, "ZZ")], precision=0), "precision must be"),
        (lambda: ideal().run([(circuit, "ZZ", None, 1e-9)]), "precision of Pub 0"),
        (lambda: ideal(default_precision="fine"), "default_precision"),
        (lambda: qs.PackingEstimator(StatevectorEstimator(), "fez"), "V2 sampler"),
        (
            lambda: qs.PackingEstimator(qs.PackingSampler(StatevectorSampler(), "fez")),
            "own packing",
        ),
    ):
        with pytest.raises(qs.QSchedError, match=message):
            call()
