"""Circuits that are too large, or hold NaN or infinity, are refused before they are transpiled."""

import io
from math import inf, nan

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qpy
from qiskit.circuit import AnnotatedOperation, Gate, Parameter, PowerModifier
from qiskit.circuit.library import MCMTGate, PauliEvolutionGate, RZGate, UnitaryGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from qiskit.synthesis import LieTrotter, MatrixExponential, QDrift, SuzukiTrotter

import qschedwidgets as qs
from qschedwidgets.circuits.guards import check_circuit
from qschedwidgets.circuits.reading.files import Reader
from tests.reading import THREE, TWO, outcomes, read
from tests.workloads import device

HAMILTONIAN = SparsePauliOp(["ZZI", "IXX", "YII"], [1, 0.5, 0.2])


def holding(*operations):
    circuit = QuantumCircuit(max(operation.num_qubits for operation in operations))
    for operation in operations:
        circuit.append(operation, range(operation.num_qubits), copy=False)
    return circuit


def defined(name, *operations):
    gate = Gate(name, max(operation.num_qubits for operation in operations), [])
    gate.definition = holding(*operations)
    return gate


def doubled(times, name="layer"):
    gate = RZGate(0.1)
    for _ in range(times):
        gate = defined(name, gate, gate)
    return gate


def evolution(synthesis, operator=HAMILTONIAN, time=1.0):
    return PauliEvolutionGate(operator, time, synthesis=synthesis)


def in_a_loop(operation, turns):
    circuit = QuantumCircuit(operation.num_qubits)
    with circuit.for_loop(range(turns)):
        circuit.append(operation, circuit.qubits)
    return circuit


DOUBLING = "gate g0(t) a { rz(t) a; }" + "".join(
    f"gate g{n + 1}(t) a {{ g{n}(2*t) a; g{n}(2*t+1) a; }}" for n in range(50)
)
HUGE = {
    "many Trotter steps": lambda: holding(evolution(LieTrotter(reps=10**6))),
    "more steps than a float holds": lambda: holding(evolution(LieTrotter(reps=10**400))),
    "a high order": lambda: holding(evolution(SuzukiTrotter(order=30))),
    "qDRIFT for a long time": lambda: holding(evolution(QDrift(), time=1e4)),
    "a wide matrix": lambda: holding(evolution(MatrixExponential(), SparsePauliOp("X" * 20))),
    "an evolution in a gate": lambda: holding(defined("g", evolution(LieTrotter(reps=10**6)))),
    "an evolution in a loop": lambda: in_a_loop(evolution(LieTrotter(reps=1000)), 1000),
    "after a small gate of its name": lambda: holding(doubled(1), doubled(40)),
    "a lazy power": lambda: holding(AnnotatedOperation(doubled(1), PowerModifier(10**9))),
    "under a lazy control": lambda: holding(doubled(40).control(1, annotated=True)),
    "from Qiskit's reader": lambda: qasm2.loads(TWO + DOUBLING + "qreg q[1]; g50(1) q[0];"),
}


@pytest.mark.parametrize("name", HUGE)
def test_a_huge_circuit_is_refused_before_it_is_expanded(name):
    with pytest.raises(qs.QSchedError, match=r"Circuit 0.*more operations.*limit"):
        qs.schedule([HUGE[name]()], device("kolkata"))


def test_a_small_gate_does_not_take_the_size_of_a_large_namesake(monkeypatch):
    monkeypatch.setattr(qs.limits, "OPERATIONS", 40)
    check_circuit(holding(doubled(5), *[doubled(1) for _ in range(4)]), "32 + 4 * 2 gates")
    with pytest.raises(qs.QSchedError, match="more operations"):
        check_circuit(holding(doubled(5), *[doubled(1) for _ in range(5)]), "32 + 5 * 2 gates")


def test_depth_is_seen_through_gates_that_were_already_counted():
    chain = [RZGate(1)]
    for level in range(150):
        chain.append(defined(f"g{level}", chain[-1]))
    with pytest.raises(qs.QSchedError, match="nests gates"):
        check_circuit(holding(*chain), "The chain")


def test_an_ordinary_evolution_still_runs():
    circuit = holding(evolution(SuzukiTrotter(reps=3), SparsePauliOp("XXI"), np.pi / 2))
    circuit.measure_all()
    assert outcomes([circuit]) == ["110"]


def in_a_branch(angle):
    circuit = QuantumCircuit(1, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 0)):
        circuit.rz(angle, 0)
    return circuit


def with_phase(angle):
    circuit = holding(RZGate(1))
    circuit.global_phase = angle
    return circuit


def delayed(seconds):
    circuit = holding(RZGate(1))
    circuit.delay(abs(seconds), 0, "s")
    return circuit


PLACES = {
    "a rotation": lambda x: holding(RZGate(x)),
    "a definition": lambda x: holding(defined("g", RZGate(1)), defined("g", RZGate(x))),
    "a branch": in_a_branch,
    "the global phase": with_phase,
    "a delay": delayed,
    "a lazy control": lambda x: holding(AnnotatedOperation(defined("g", RZGate(x)), [])),
    "a lazy power": lambda x: holding(AnnotatedOperation(RZGate(1), PowerModifier(x))),
    "many targets": lambda x: holding(MCMTGate(RZGate(x), 1, 2)),
    "a matrix": lambda x: holding(UnitaryGate(np.diag([1, x]), check_input=False)),
    "an evolution's time": lambda x: holding(evolution(LieTrotter(), time=x)),
    "a Hamiltonian": lambda x: holding(PauliEvolutionGate(SparseObservable.from_list([("X", x)]))),
}


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("number", [nan, -inf])
@pytest.mark.parametrize("place", PLACES)
def test_a_number_that_is_not_finite_is_refused_wherever_it_is(place, number):
    with pytest.raises(qs.QSchedError, match=r"Circuit 0.*(?i:nan|inf).*finite"):
        qs.schedule([PLACES[place](number)], device("fez"))


def test_angles_whose_sum_would_be_infinite_are_refused():
    with pytest.raises(qs.QSchedError, match="finite"):
        qs.schedule([holding(RZGate(1.5e308), RZGate(1.5e308))], device("fez"))


@pytest.mark.parametrize(
    "text",
    [
        TWO + "qreg q[1];\nrz(1e999) q[0];",
        TWO + "qreg q[1];\nrz(1e999 - 1e999) q[0];",
        TWO + "qreg q[1];\ngate g(t) a { rz(t * 1e200) a; } g(1e200) q[0];",
        THREE + "qubit q;\nrz(1e999) q;",
        THREE + "qubit q;\ngphase(1e308 * 10); x q;",
        THREE + "qubit q;\ndelay[1e999ns] q;",
    ],
)
def test_a_file_is_refused_with_the_line_of_its_angle(text):
    with pytest.raises(qs.QSchedError, match=r"file\.qasm, line 4: .*(finite|too large)"):
        read(text)


@pytest.mark.parametrize(("angle", "values"), [(nan, {}), (1e200 * Parameter("t"), {"t": 1e200})])
def test_a_qpy_file_is_refused_when_it_is_read(angle, values):
    qpy.dump(holding(RZGate(angle)), stream := io.BytesIO())
    with pytest.raises(qs.QSchedError, match=r"bad\.qpy"):
        Reader(parameters=values).uploads([("bad.qpy", stream.getvalue())])
