"""Control flow, lone bits and symbolic phases through the primitives, against exact answers."""

from random import Random

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Parameter
from qiskit.circuit.classical import expr
from qiskit.circuit.library import zz_feature_map
from qiskit.quantum_info import Statevector
from qiskit_machine_learning.kernels import FidelityQuantumKernel
from qiskit_machine_learning.state_fidelities import ComputeUncompute

import qschedwidgets as qs
from tests.dynamic import _Generator, assert_counts_fit, looping_target, programs
from tests.workloads import device

LOOPING = qs.load_device(looping_target())

# A program comes from one random seed, so there is nothing to shrink.
QUICK = settings(max_examples=15, phases=[Phase.generate], report_multiple_bugs=False)

OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "buffer": st.integers(0, 2),
        "copies": st.sampled_from([1, 2]),
        "exclude": st.just([1]),
        "idle": st.booleans(),
        "max_loss": st.just(0.1),
        "method": st.sampled_from(["auto", "greedy"]),
        "optimize": st.booleans(),
    },
)


def ideal(chip=LOOPING):
    return qs.SimulatedSampler(chip, noise=False)


@QUICK
@given(
    st.lists(programs(loops=True, symbolic=True), min_size=1, max_size=2), OPTIONS, st.booleans()
)
def test_the_sampler_gives_every_register_its_exact_distribution(drawn, options, together):
    circuits = [program.circuit() for program in drawn]
    pubs = [(c, [program.values(c)] * 2) for program, c in zip(drawn, circuits, strict=True)]
    groups = [range(len(pubs))] if together else None
    results = qs.PackingSampler(ideal(), **options).run(pubs, shots=300, together=groups).result()
    for program, result in zip(drawn, results, strict=True):
        assert list(result.data) == list(program.registers)
        for name in program.registers:
            assert_counts_fit(result.data[name].get_counts(), program.chances(name))
        joint = {key.replace(" ", ""): chance for key, chance in program.chances().items()}
        assert_counts_fit(result.join_data().get_counts(1), joint)


@QUICK
@given(
    programs(loops=True, symbolic=True, measure_all=False), OPTIONS, st.integers(0, 1), st.data()
)
def test_the_estimator_gives_exact_expectation_values(program, options, level, data):
    width, circuit = program.num_qubits, program.circuit()
    labels = [data.draw(st.text("IXYZ", min_size=width, max_size=width)), "Z".rjust(width, "I")]
    if data.draw(st.booleans()):
        circuit.measure_all()
    pub = circuit, [[label] for label in labels], [program.values(circuit)] * 2
    estimator = qs.PackingEstimator(ideal(), resilience_level=level, default_shots=500, **options)
    evs = estimator.run([pub]).result()[0].data.evs
    for label, row in zip(labels, evs, strict=True):
        exact = program.expectation(label)
        assert row == pytest.approx(exact, abs=5 * np.sqrt(max(1 - exact**2, 0) / 500) + 0.01)


def feeding(kind):
    """Qubit 0 is measured as 1, and that alone makes qubit 1 flip."""
    bits = ClassicalRegister(2, "basis")
    circuit, flip = QuantumCircuit(QuantumRegister(2), bits), QuantumCircuit(1)
    flip.x(0)
    circuit.x(0)
    circuit.measure(0, 0)
    circuit.barrier()
    if kind == "unlisted":  # The instruction does not list the clbit that its condition reads.
        circuit.if_test((bits[0], 1), flip, [1], [])
    elif kind == "switch":
        with circuit.switch(bits) as case, case(1):
            circuit.x(1)
    else:
        if kind == "store":
            circuit.store(bits[1], bits[0])
        conditions = {"bit": (0, 1), "register": (bits, 1), "store": expr.lift(bits[1])}
        with circuit.if_test(conditions[kind]):
            circuit.x(1)
    return circuit


@pytest.mark.parametrize("kind", ["bit", "register", "unlisted", "switch", "store"])
def test_the_estimator_keeps_a_measurement_that_is_read_later(kind):
    (result,) = qs.PackingEstimator(ideal(), default_shots=20).run([(feeding(kind), "ZI")]).result()
    assert result.data.evs == -1


def test_a_state_is_teleported_and_the_measurement_that_ends_the_circuit_is_ignored():
    circuit = QuantumCircuit(3, 3)
    circuit.ry(Parameter("angle"), 0)
    circuit.h(1)
    circuit.cx([1, 0], [2, 1])
    circuit.h(0)
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((1, 1)):
        circuit.x(2)
    with circuit.if_test((0, 1)):
        circuit.z(2)
    circuit.measure(2, 2)
    angles = np.array([0.5, 2.0])
    pub = circuit, [["ZII"], ["XII"]], angles[:, None]
    evs = qs.PackingEstimator(ideal(device("fez"))).run([pub]).result()[0].data.evs
    assert evs == pytest.approx(np.array([np.cos(angles), np.sin(angles)]), abs=0.06)


def test_a_sweep_over_an_if_inside_a_for():
    circuit = QuantumCircuit(2, 2)
    with circuit.for_loop(range(3)) as turn:
        circuit.rx(Parameter("angle") * turn, 0)
        circuit.measure(0, 0)
        with circuit.if_test((0, 1)):
            circuit.x(1)
    circuit.measure(1, 1)
    (result,) = qs.PackingSampler(ideal()).run([(circuit, [[0], [np.pi]])], shots=9).result()
    assert [result.data.c.get_counts(point) for point in range(2)] == [{"00": 9}, {"01": 9}]


def test_clbits_in_no_register_are_returned():
    taken = ClassicalRegister(2, "loose")
    alone = QuantumCircuit(QuantumRegister(2), [Clbit(), Clbit(), Clbit()])
    before = QuantumCircuit(QuantumRegister(2), [Clbit()], taken)
    after = QuantumCircuit(QuantumRegister(2), taken, [Clbit()])
    for circuit, clbit in ((alone, 0), (before, 0), (after, 2)):
        circuit.x(1)
        circuit.measure([0, 1], [1, clbit])
    results = qs.PackingSampler(ideal()).run([alone, before, after], shots=5).result()
    assert [{name: bits.get_counts() for name, bits in r.data.items()} for r in results] == [
        {"loose": {"001": 5}}, *[{"loose": {"00": 5}, "loose_": {"1": 5}}] * 2
    ]  # fmt: skip
    counts = qs.PackingBackend(ideal()).run([alone, before, after], shots=5).result().get_counts()
    assert counts == [{"001": 5}, {"001": 5}, {"1 00": 5}]


def test_a_lone_bit_in_a_file_keeps_its_name(tmp_path):
    (path := tmp_path / "lone.qasm").write_text(
        'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; bit heads; bit[2] pair;'
        "x q[1]; heads = measure q[1]; pair[1] = measure q[0];"
    )
    (result,) = qs.PackingSampler(ideal()).run(qs.load_circuits(path), shots=5).result()
    assert (result.data.heads.get_counts(), result.data.pair.get_counts()) == ({"1": 5}, {"00": 5})


def test_a_fidelity_kernel_whose_circuits_have_symbolic_phases():
    features, samples = zz_feature_map(4), np.random.default_rng(0).uniform(0, 0.5, (12, 4))
    sampler = qs.PackingSampler(ideal(device("fez")), default_shots=2000)
    kernel = FidelityQuantumKernel(feature_map=features, fidelity=ComputeUncompute(sampler))
    states = np.array([Statevector(features.assign_parameters(row)).data for row in samples])
    assert kernel.evaluate(samples) == pytest.approx(abs(states @ states.conj().T) ** 2, abs=0.06)


def test_a_block_may_span_a_qubit_that_no_measurement_depends_on():
    program = _Generator(Random(58), loops=True, symbolic=True).program(measure_all=True)
    circuit = program.circuit()
    sampler = qs.PackingSampler(ideal(), optimize=False)
    (result,) = sampler.run([(circuit, program.values(circuit))], shots=300).result()
    assert_counts_fit(result.data.low.get_counts(), program.chances("low"))
