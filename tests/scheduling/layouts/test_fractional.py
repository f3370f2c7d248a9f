"""On a device that offers rzz, one gate does the work of two."""

import math

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import RZZGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import InstructionProperties

import qschedwidgets as qs

PAIRS = [(0, 1), (1, 2), (2, 3)]


def chip(gate, errors):
    """A line whose rzz runs one way only, with these errors."""
    backend = GenericBackendV2(
        4, [gate, "rz", "sx", "x"], coupling_map=[*map(list, PAIRS)], control_flow=True, seed=0
    )
    table = {pair: InstructionProperties(7e-8, error) for pair, error in errors.items()}
    backend.target.add_instruction(RZZGate(Parameter("t")), table, angle_bounds=[(0, math.pi / 2)])
    return qs.load_device(backend.target)


@pytest.mark.parametrize("gate", ["cz", "ecr"])
@pytest.mark.parametrize("optimize", [True, False])
def test_rzz_is_kept_in_range_where_it_works_and_replaced_where_it_does_not(gate, optimize):
    device = chip(gate, {(1, 0): 0.01, (1, 2): 1.0})
    for angle in (0.4, -0.9, 2.0, -2.2, 7.5):
        circuit = QuantumCircuit(4)
        for pair in PAIRS:
            circuit.rzz(angle, *pair)
            circuit.h(pair[1])
        plan = qs.schedule([circuit], device, optimize=optimize, pinned={0: range(4)})
        sent = plan.batches[0].circuit.remove_final_measurements(inplace=False)
        assert (sent.count_ops()["rzz"], sent.count_ops()[gate]) == (1, 4)
        assert Operator(sent).equiv(Operator(circuit))
        for item in sent.data:
            where = tuple(sent.find_bit(qubit).index for qubit in item.qubits)
            assert device.target.instruction_supported(item.name, where, parameters=item.params)


def test_rzz_is_noisy_in_simulation_and_survives_saving(tmp_path):
    circuit = QuantumCircuit(2)
    circuit.rzz(-1, 0, 1)
    circuit.measure_all()
    plan = qs.schedule([circuit], chip("cz", dict.fromkeys(PAIRS, 0.3)), optimize=False)
    # An error of 0.3 depolarises with chance 0.4, and three outcomes in four are then wrong.
    assert qs.simulate(plan, 4000)[0].counts["00"] / 4000 == pytest.approx(0.7, abs=0.04)
    assert (
        qs.load_plan(plan.save(tmp_path / "plan.json")).batches[0].circuit.count_ops()["rzz"] == 1
    )
