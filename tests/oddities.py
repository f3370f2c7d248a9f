"""Circuits with the features that packers get wrong."""

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Qubit
from qiskit.circuit.classical import expr


def oddities():
    a, b = ClassicalRegister(2, "a"), ClassicalRegister(3, "b")
    registers = QuantumCircuit(QuantumRegister(2), QuantumRegister(200), a, b, name="registers")
    registers.x(0)
    registers.h(150)
    registers.barrier()
    registers.measure([0, 150], [3, 0])

    loose = QuantumCircuit([Qubit(), Qubit(), Clbit(), Clbit(), Clbit()], name="loose")
    loose.x(1)
    loose.measure([0, 1], [2, 0])

    both = QuantumCircuit([Qubit(), Clbit()], a, name="loose and registered")
    both.x(0)
    both.measure([0, 0], [0, 2])

    inner = QuantumCircuit(3, name="custom")
    inner.h(0)
    inner.cswap(0, 1, 2)
    parts = QuantumCircuit(6, name="<b>parts</b>")
    parts.x(1)
    parts.append(inner.to_gate(), [0, 1, 2])
    parts.ry(1, 3)
    parts.swap(3, 4)
    parts.delay(200, 4, "ns")
    parts.measure_all()

    dynamic = QuantumCircuit(QuantumRegister(3), a, b, name="=dynamic")
    dynamic.h([0, 1])
    dynamic.measure([0, 1], a)
    dynamic.reset(0)
    with dynamic.if_test((a, 2)) as otherwise:
        dynamic.x(2)
        dynamic.cx(2, 0)
    with otherwise:
        dynamic.cx(1, 2)
        with dynamic.if_test(expr.logic_and(a[0], a[1])):
            dynamic.cx(1, 0)
    dynamic.measure(range(3), b)

    unmeasured = QuantumCircuit(2, name="unmeasured")
    unmeasured.cx(0, 1)
    return [registers, loose, both, parts, dynamic, dynamic.copy("again"), unmeasured]
