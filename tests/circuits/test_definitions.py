"""Each expected value comes from the same gates written out flat, with no name to go by."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Statevector

import qschedwidgets as qs
from qschedwidgets.circuits.definitions import as_defined
from tests.workloads import device

NAMES = [
    *sorted(set(get_standard_gate_name_mapping()) - {"delay"}),  # which Qiskit cannot append
    *("barrier", "unitary", "initialize", "qft", "mcx", "permutation", "clifford"),
    *("linear_function", "PauliEvolution", "annotated", "plain"),
]


def body(name, width, angle=0.7):
    part = QuantumCircuit(width, name=name)
    for qubit in range(width):
        part.ry(angle + qubit, qubit)
    for qubit in range(1, width):
        part.cx(qubit - 1, qubit)
    return part


def holding(*operations):
    circuit = QuantumCircuit(max(operation.num_qubits for operation in operations))
    for operation in operations:
        circuit.append(operation, range(operation.num_qubits))
    return circuit


def assert_gives(plan, flats):
    for result, flat in zip(qs.simulate(plan, 1, noise=False), flats, strict=True):
        expected = Statevector(flat).probabilities_dict(decimals=12)
        expected = {str(key): chance for key, chance in expected.items()}
        assert result.ideal == pytest.approx(expected, abs=1e-8), result.name


def measured(circuit):
    return circuit.measure_all(inplace=False)


@pytest.mark.parametrize(("chip", "convert"), [("brisbane", "to_gate"), ("fez", "to_instruction")])
def test_a_subcircuit_keeps_its_body_under_any_name(chip, convert, tmp_path):
    known, circuits, flats = get_standard_gate_name_mapping(), [], []
    for name in NAMES:
        width = max(1, known[name].num_qubits) if name in known else 2
        first, second = body(name, width), body(name, width, 0.2)
        outer = holding(getattr(second, convert)())
        circuits.append(measured(holding(getattr(first, convert)(), getattr(outer, convert)())))
        circuits[-1].name = name
        flats.append(first.compose(second))
    plan = qs.schedule(circuits, device(chip), method="greedy")
    assert_gives(plan, flats)
    reopened = qs.load_plan(plan.save(tmp_path / "plan.json"))
    assert_gives(reopened, flats)
    assert_gives(qs.schedule(reopened.circuits, device(chip), method="greedy"), flats)


@pytest.mark.parametrize("annotated", [False, True])
@pytest.mark.parametrize("name", ["x", "h", "rz", "plain"])
@pytest.mark.parametrize("state", [0, 1])
def test_under_a_control(name, annotated, state):
    angle = Parameter("angle")
    inner = holding(body(name, 1, angle if name == "rz" else 0.7).to_gate())
    for gate in (inner.data[0].operation, inner.to_gate()):
        circuit, flat = QuantumCircuit(2), QuantumCircuit(2)
        circuit.ry(1, 0)
        circuit.append(gate.control(1, ctrl_state=state, annotated=annotated), [0, 1])
        circuit.assign_parameters({angle: 0.7}, strict=False, inplace=True)
        flat.ry(1, 0)
        flat.cry(0.7, 0, 1, ctrl_state=state)
        assert_gives(qs.schedule([measured(circuit)], device("kolkata")), [flat])


def test_inside_a_branch():
    circuit = QuantumCircuit(1, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 0)):
        circuit.append(body("z", 1, np.pi).to_gate(), [0])
    circuit.measure(0, 0)
    assert qs.simulate(qs.schedule([circuit], device("fez")), 8, noise=False)[0].counts == {"1": 8}


def test_an_equal_gate_becomes_the_native_one_and_keeps_its_phase():
    ecr = QuantumCircuit(2, name="ecr")
    ecr.s(0)
    ecr.sx(1)
    ecr.cx(0, 1)
    ecr.x(0)
    circuit = holding(ecr.to_gate())
    settled = as_defined(circuit)
    assert settled.data[0].is_standard_gate()
    assert Operator(settled) == Operator(ecr)
    assert not circuit.data[0].is_standard_gate()
    ecr.rz(1e-6, 0)
    assert as_defined(holding(ecr.to_gate())).data[0].name == "own_ecr"


def test_a_class_of_the_users_and_parameters_that_are_still_free():
    class Mine(Gate):
        def _define(self):
            self.definition = body("any", 1, self.params[0])

    angle = Parameter("angle")
    settled = as_defined(holding(Mine("rz", 1, [2 * angle])))
    assert Operator(settled.assign_parameters([0.4])) == Operator(body("any", 1, 0.8))
    assert "rz" not in settled.count_ops()


def test_other_circuits_are_not_copied():
    circuit = measured(holding(body("plain", 2).to_gate()))
    assert as_defined(circuit) is circuit
