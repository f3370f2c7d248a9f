"""Workloads and independent checks that the tests and the benchmarks share."""

import itertools
import math
from functools import cache
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import ControlFlowOp, Measure, Parameter
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate, real_amplitudes
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

import qschedwidgets as qs

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


def qaoa(count):
    """QAOA circuits of 3 to 12 qubits, in turn."""
    return [qs.benchmark_circuit("qaoa", 3 + i % 10, seed=i) for i in range(count)]


def mixed(count):
    """Mirrored real-amplitude circuits of 3 to 10 qubits, in turn."""
    circuits = []
    for i in range(count):
        ansatz = real_amplitudes(3 + i % 8, reps=1, entanglement="linear")
        angles = np.random.default_rng(i).uniform(0, 2 * np.pi, ansatz.num_parameters)
        half = ansatz.assign_parameters(angles)
        circuit = half.copy(f"mixed_{i}")
        circuit.barrier()
        circuit.compose(half.inverse(), inplace=True)
        circuit.measure_all()
        circuits.append(circuit)
    return circuits


def distinct(i):
    """A line whose couplers are each used a random number of times."""
    rng = np.random.default_rng(i)
    circuit = QuantumCircuit(4 + i % 6)
    for q in range(circuit.num_qubits - 1):
        for _ in range(rng.integers(1, 5)):
            circuit.cx(q, q + 1)
            circuit.barrier(q, q + 1)
        circuit.sx(q)
    circuit.measure_all()
    return circuit


def scattered(i):
    """Two or three pairs, and some lone qubits."""
    pairs = 2 + i % 2
    circuit = QuantumCircuit(2 * pairs + 1 + i % 4)
    circuit.h(range(circuit.num_qubits))
    for pair in range(pairs):
        circuit.cx(2 * pair, 2 * pair + 1)
    circuit.measure_all()
    return circuit


def echo(microseconds, width=1):
    """A Hahn echo on the first qubit of a GHZ state, which lasts about so long."""
    circuit = line(width).remove_final_measurements(inplace=False)
    circuit.delay(microseconds / 2, 0, unit="us")
    circuit.x(0)
    circuit.delay(microseconds / 2, 0, unit="us")
    circuit.measure_all()
    return circuit


def after_a_branch(circuit, *qubits):
    """The circuit after a measurement, and an X or a CNOT that depends on its outcome."""
    dynamic = circuit.copy_empty_like()
    dynamic.h(0)
    dynamic.measure(0, 0)
    with dynamic.if_test((dynamic.clbits[0], 1)):
        (dynamic.x if len(qubits) == 1 else dynamic.cx)(*qubits)
    return dynamic.compose(circuit)


def operations(circuit, wires=None):
    """(name, physical qubits) of everything in a circuit, inside control flow too."""
    for item in circuit.data:
        qubits = tuple(circuit.find_bit(q).index for q in item.qubits)
        qubits = tuple(wires[q] for q in qubits) if wires else qubits
        yield item.name, qubits
        if isinstance(item.operation, ControlFlowOp):
            for block in item.operation.blocks:
                yield from operations(block, qubits)


def successes(circuit, target, groups):
    """The product of (1 - error) over the emitted operations on each group of qubits.

    Another packer may emit a gate against its coupler's direction. It gets that coupler's error.
    """
    owner = {q: i for i, group in enumerate(groups) for q in group}
    products = [1.0] * len(groups)
    for name, qubits in operations(circuit):
        if name not in ("barrier", "if_else"):
            entry = target[name][qubits if qubits in target[name] else qubits[::-1]]
            products[owner[qubits[0]]] *= 1 - (entry.error or 0)
    return products


def plan_successes(plan):
    return [
        value
        for batch in plan.batches
        for value in successes(
            batch.circuit, plan.device.target, [p.qubits for p in batch.placements]
        )
    ]


def check_plan(plan, count):
    """Every circuit gets its due, and every batch is valid, live and keeps the buffer."""
    target, placed = plan.device.target, [p for b in plan.batches for p in b.placements]
    if (asked := plan.settings.shots) is None:
        assert sorted(p.index for p in placed) == list(range(count))
    else:
        given = np.bincount([p.index for p in placed], [p.shots for p in placed], count)
        assert given.tolist() == np.broadcast_to(asked, count).tolist()
        assert all(1 <= p.shots <= plan.shots for p in placed)
        assert 1 <= plan.executions_bound <= plan.executions == plan.shots * len(plan.batches)
    assert 1 <= plan.lower_bound <= len(plan.batches)
    graph = CouplingMap(plan.device.couplers)
    graph.make_symmetric()
    for qubit in range(graph.size(), target.num_qubits):
        graph.add_physical_qubit(qubit)
    apart = graph.distance_matrix
    for batch in plan.batches:
        for a, b in itertools.combinations(batch.placements, 2):
            assert apart[np.ix_(a.qubits, b.qubits)].min() > plan.settings.buffer
        owner = {q: n for n, p in enumerate(batch.placements) for q in p.qubits}
        assert batch.circuit.num_qubits == target.num_qubits
        for name, qubits in operations(batch.circuit):
            assert len({owner[q] for q in qubits}) <= 1, f"{name} spans two circuits"
            if name not in ("barrier", "store"):
                assert target.instruction_supported(name, qubits), (name, qubits)
                assert (getattr(target[name].get(qubits), "error", 0) or 0) < 1
        for p in batch.placements:
            slack = math.inf if plan.settings.epsilon is None else plan.settings.epsilon
            assert p.best_score <= p.score
            if p.score > p.best_score + slack + 1e-12:
                tied = any(p.index in group for group in plan.settings.together)
                assert tied or p.index in dict(plan.settings.pinned)
                assert plan.notes


@cache
def device(name):
    return qs.load_device(name)


def distance(a, b):
    """The total variation distance between two sets of counts or chances."""
    n, m = sum(a.values()), sum(b.values())
    return sum(abs(a.get(key, 0) / n - b.get(key, 0) / m) for key in {*a, *b}) / 2


def plain_counts(circuit, shots=4000):
    """What Aer gives for the circuit by itself."""
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(seed_simulator=1)
    ready = transpile(circuit, basis_gates=["u", "cx", "if_else"], optimization_level=0)
    return simulator.run(ready, shots=shots).result().get_counts()


def assert_same_distribution(ours, theirs):
    """Equal within shot noise, and with every likely key on both sides."""
    n, m = sum(ours.values()), sum(theirs.values())
    for key in {*ours, *theirs}:
        p, q = ours.get(key, 0) / n, theirs.get(key, 0) / m
        mean = (p * n + q * m) / (n + m)
        assert abs(p - q) <= 5 * math.sqrt(mean * (1 - mean) * (1 / n + 1 / m)) + 3 / min(n, m), key


def chip(num_qubits, pairs, seed=0):
    """A device on any graph, with random errors."""
    rng = np.random.default_rng(seed)
    target = Target(num_qubits=num_qubits, dt=1e-9)
    for gate, worst in (
        (SXGate(), 1e-3),
        (XGate(), 1e-3),
        (RZGate(Parameter("a")), 0),
        (Measure(), 0.1),
    ):
        errors = {
            (q,): InstructionProperties(5e-8, rng.uniform(0, worst)) for q in range(num_qubits)
        }
        target.add_instruction(gate, errors)
    both = {}
    for a, b in pairs:
        both[a, b] = both[b, a] = InstructionProperties(3e-7, rng.uniform(0.001, 0.05))
    target.add_instruction(CZGate(), both)
    return qs.load_device(target)


def line(width, layers=1, name=None):
    """A GHZ state along a line."""
    circuit = QuantumCircuit(width, name=name or f"line_{width}")
    for _ in range(layers):
        circuit.h(0)
        for q in range(width - 1):
            circuit.cx(q, q + 1)
        circuit.barrier()
    circuit.measure_all()
    return circuit


@st.composite
def chips(draw, most=9):
    """A path with a few more couplers."""
    n = draw(st.integers(4, most))
    qubit = st.integers(0, n - 1)
    extra = draw(st.lists(st.tuples(qubit, qubit).filter(lambda p: p[0] != p[1]), max_size=3))
    return chip(n, [*itertools.pairwise(range(n)), *extra], draw(st.integers(0, 999)))
