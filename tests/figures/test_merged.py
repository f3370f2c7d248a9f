"""The drawing of a merged batch agrees with the circuit that is sent."""

import re

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

import qschedwidgets as qs
from qschedwidgets.figures.merged import merged_figure
from qschedwidgets.figures.style import colour


def crossed():
    """Two registers, written out of order, with one bit that is never written."""
    first, second = ClassicalRegister(2, "first"), ClassicalRegister(2, "second")
    circuit = QuantumCircuit(QuantumRegister(3), first, second)
    circuit.h(0)
    circuit.cx(0, [1, 2])
    circuit.measure([0, 1, 2], [second[1], first[0], second[0]])
    return circuit


@pytest.mark.parametrize(("device", "copies"), [("kolkata", 1), ("fez", 5)])
def test_each_measurement_names_the_bit_that_it_writes(device, copies):
    circuits = [crossed(), qs.benchmark_circuit("qaoa", 4)] * copies
    (batch,) = qs.schedule(circuits, device, epsilon=0.3).batches
    sent = batch.circuit
    written = {
        (sent.find_bit(item.qubits[0]).index, sent.find_bit(item.clbits[0]).index)
        for item in sent.data
        if item.name == "measure"
    }
    traces = {trace["name"]: trace for trace in merged_figure(batch)["data"]}
    hovers = traces["measures"]["hovertext"]
    assert {tuple(map(int, re.findall(r"\d+", hover))) for hover in hovers} == written

    wires, labels = traces["qubits"], traces["bits"]
    assert dict(zip(wires["text"], wires["marker"]["color"], strict=True)) == {
        str(qubit): colour(p.index) for p in batch.placements for qubit in p.qubits
    }
    starts = list(zip(wires["x"], wires["y"], wires["text"], strict=True))
    beside = {
        (int(max(w for w in starts if abs(w[1] - y) < 0.01 and w[0] < x)[2]), int(bit))
        for x, y, text in zip(labels["x"], labels["y"], labels["text"], strict=True)
        for bit in re.findall(r"\d+", text)
    }
    assert beside == written
