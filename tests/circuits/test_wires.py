"""Our quick depth against Qiskit's."""

from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import GlobalPhaseGate

from qschedwidgets.circuits.wires import depth


def conditioned(circuit, a, b):
    with circuit.if_test((b % 2, 1)):
        circuit.x(a)


MOVES = [
    lambda circuit, a, b: circuit.h(a),
    lambda circuit, a, b: circuit.cx(a, b),
    lambda circuit, a, b: circuit.barrier(a),
    lambda circuit, a, b: circuit.barrier(a, b),
    lambda circuit, a, b: circuit.delay(16, a),
    lambda circuit, a, b: circuit.reset(a),
    lambda circuit, a, b: circuit.measure(a, b % 2),
    lambda circuit, a, b: circuit.append(GlobalPhaseGate(1), []),
]
HIDDEN = [
    conditioned,
    lambda circuit, a, b: circuit.store(circuit.clbits[0], expr.lift(circuit.clbits[1])),
]


@given(st.sampled_from([MOVES, MOVES + HIDDEN]), st.data())
def test_depth_is_qiskits(moves, data):
    circuit = QuantumCircuit(4, 2)
    steps = st.tuples(st.sampled_from(moves), st.permutations(range(4)))
    for move, (a, b, *_) in data.draw(st.lists(steps, max_size=25)):
        move(circuit, a, b)
    assert depth(circuit) == circuit.depth()
