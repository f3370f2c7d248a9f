import json
import math
import re

import pytest
from qiskit import QuantumCircuit

import qschedwidgets as qs
from qschedwidgets.base.words import percent
from qschedwidgets.circuits.naming import one_qubit_name
from qschedwidgets.figures.circuit import circuit_figure, cost_shade, placement_figure
from qschedwidgets.figures.gates import symbols
from qschedwidgets.figures.style import as_figure
from tests.oddities import oddities


def placed(circuit, device="kolkata"):
    return qs.schedule([circuit], device).placements[0]


def trace(spec, name):
    return next(each for each in spec["data"] if each["name"] == name)


def drawn_score(spec):
    """From the hover labels. Both ends of a two-qubit gate have its label."""
    success = 1.0
    for each in spec["data"]:
        for found in re.findall(r"wrong in ([\d.]+)%", " ".join(each.get("hovertext", ()))):
            share = 0.5 if each["name"] in ("controls", "targets") else 1
            success *= (1 - float(found) / 100) ** share
    return 1 - success


def test_wires_carry_their_qubits_and_marks_the_errors_of_the_target():
    bell = QuantumCircuit(2)
    bell.h(0)
    bell.cx(0, 1)
    bell.measure_all()
    p = placed(bell)
    spec, target = placement_figure(p), p.device.target
    assert trace(spec, "qubits")["text"] == [str(q) for q in p.qubits]
    assert trace(spec, "gates")["text"] == ["H"]
    assert (trace(spec, "controls")["y"], trace(spec, "targets")["y"]) == ([0], [1])
    assert trace(spec, "targets")["marker"]["color"] == [cost_shade(target["cx"][p.qubits].error)]
    assert trace(spec, "readouts")["text"] == [
        percent(target["measure"][q,].error) for q in p.qubits
    ]
    waiting = circuit_figure(p.routed.circuit, p.device)
    assert (trace(waiting, "qubits")["text"], drawn_score(waiting)) == (["q0", "q1"], 0)


@pytest.mark.parametrize(
    ("gate", "arguments", "name"),
    [("h", [], "H"), ("y", [], "Y"), ("ry", [0.7], "Ry"), ("rx", [4], "Rx"), ("u", [1, 2, 3], "U")],
)
def test_native_gates_are_named_by_what_they_amount_to(gate, arguments, name):
    circuit = QuantumCircuit(1)
    getattr(circuit, gate)(*arguments, 0)
    assert one_qubit_name(placed(circuit).routed.circuit.data) == name


@pytest.mark.parametrize("size", [(22, 12), (8, 3), (3, 2)])
def test_any_circuit_fits_its_room_and_its_marks_make_up_its_score(size):
    large = [qs.benchmark_circuit("adder", 5), qs.benchmark_circuit("real_amplitudes", 16)]
    for p in (*qs.schedule([*large, *oddities()[1:3], *oddities()[4:]], "torino").placements,):
        spec, own = placement_figure(p, *size), symbols(p.routed.circuit, p.device, p.qubits)
        assert 1 - math.prod(1 - s.error for s in own) == pytest.approx(p.score)
        assert drawn_score(spec) == pytest.approx(p.score, rel=0.04)  # labels have two figures
        assert spec["layout"]["meta"]["columns"] <= max(size[0] + 4, 11)
        assert spec["layout"]["meta"]["rows"] <= size[1] + 2
        marks = [
            xy for t in spec["data"] if "marker" in t for xy in zip(t["x"], t["y"], strict=True)
        ]
        assert len(marks) == len(set(marks))
        json.dumps(spec, allow_nan=False)
    as_figure(spec)


def test_a_branch_is_drawn_after_the_readout_that_it_depends_on():
    circuit = QuantumCircuit(2, 1)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    spec = placement_figure(placed(circuit, "torino"))
    assert trace(spec, "headings")["text"] == ["<b>if</b>"]
    assert trace(spec, "measures")["x"][0] < trace(spec, "blocks")["x"][0]
