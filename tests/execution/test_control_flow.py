from itertools import combinations

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import BreakLoopOp, ContinueLoopOp
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

import qschedwidgets as qs
from tests.workloads import assert_same_distribution, check_plan, device, plain_counts


def counted_loop(c):
    with c.for_loop(range(3)):
        c.ry(0.5, 0)
        c.cx(0, 2)
        c.cx(2, 1)
        c.cx(0, 1)


def loop_variable(c):
    with c.for_loop(range(3)) as i:
        c.rx(0.4 * i, 0)
        c.cx(0, 1)


def early_exit(c):
    with c.for_loop(range(4)) as i:
        c.rx(0.5 * i, 0)
        c.cx(0, 1)
        c.measure(0, 0)
        with c.if_test((0, 1)):
            c.break_loop()


def until_zero(c):
    c.h(0)
    c.measure(0, 0)
    with c.while_loop((0, 1)):
        c.cx(0, 2)
        c.h(0)
        c.measure(0, 0)


def switch(c):
    c.h([0, 1])
    c.measure([0, 1], [0, 1])
    with c.switch(c.cregs[0]) as case:
        with case(0):
            c.x(2)
        with case(1, 2):
            c.cx(0, 2)
            c.cx(1, 0)


def built(body):
    circuit = QuantumCircuit(3, 3, name=body.__name__)
    body(circuit)
    circuit.measure(range(3), range(3))
    return circuit


@pytest.fixture(scope="module")
def target():
    couplers = CouplingMap.from_heavy_hex(3)
    target = GenericBackendV2(19, coupling_map=couplers, control_flow=True, seed=1).target
    target.add_instruction(BreakLoopOp, name="break_loop")
    target.add_instruction(ContinueLoopOp, name="continue_loop")
    return target


@pytest.mark.parametrize("body", [counted_loop, loop_variable, early_exit, until_zero, switch])
def test_two_copies_share_a_batch_and_survive_saving(body, target, tmp_path):
    circuit, aer = built(body), AerSimulator(seed_simulator=1)
    plan = qs.schedule([circuit, circuit], target, max_batches=1)
    plan = qs.load_plan(plan.save(tmp_path / "plan.json"))
    check_plan(plan, 2)
    expected = aer.run(transpile(circuit, aer), shots=2000).result().get_counts()
    for result in qs.simulate(plan, 2000, noise=False, alone=False):
        assert_same_distribution(result.counts, expected)


@pytest.mark.parametrize("options", [{}, {"together": [[0, 1]]}])
@pytest.mark.parametrize("jump", ["break_loop", "continue_loop"])
def test_a_jump_out_of_a_loop_leaves_no_qubits_swapped(jump, options, target):
    circuit, aer = QuantumCircuit(4, 4), AerSimulator(seed_simulator=1)
    with circuit.for_loop(range(2)):
        for a, b in combinations(range(4), 2):  # No chip of this kind couples every pair.
            circuit.ry(0.3 + 0.4 * b, a)
            circuit.cx(a, b)
        circuit.measure(0, 0)
        with circuit.if_test((0, 1)):
            circuit.cx(3, 0)
            getattr(circuit, jump)()
        circuit.cx(1, 3)
    circuit.measure(range(4), range(4))
    expected = aer.run(circuit, shots=2000).result().get_counts()
    plan = qs.schedule([circuit, circuit], target, **options)
    for result in qs.simulate(plan, 2000, noise=False, alone=False):
        assert_same_distribution(result.counts, expected)


def test_a_box_is_kept_for_the_device_and_opened_for_aer(target):
    circuit = QuantumCircuit(2)
    with circuit.box():
        circuit.h(0)
        circuit.cx(0, 1)
    circuit.measure_all()
    plan = qs.schedule([circuit], target)
    assert "box" in plan.batches[0].circuit.count_ops()
    result = qs.simulate(plan)[0]
    assert result.ideal == pytest.approx({"00": 0.5, "11": 0.5})
    assert 0.9 < result.fidelity < 1


@pytest.mark.parametrize("optimize", [True, False])
@pytest.mark.parametrize("name", ["brisbane", "fez"])
def test_unconnected_gates_in_one_branch_stay_compact(name, optimize):
    circuit = QuantumCircuit(5, 5)
    circuit.swap(1, 3)
    circuit.h(range(4))
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.ccx(1, 2, 3)
        circuit.iswap(4, 0)
    circuit.measure(range(5), range(5))
    plan = qs.schedule([circuit], device(name), optimize=optimize)
    check_plan(plan, 1)
    assert len(plan.placements[0].qubits) == 5
    counts = qs.simulate(plan, 2000, noise=False, alone=False)[0].counts
    assert_same_distribution(counts, plain_counts(circuit))


def test_a_missing_jump_is_named():
    with pytest.raises(qs.QSchedError, match=r"early_exit.*uses break_loop, which fez lacks"):
        qs.schedule([built(early_exit)], device("fez"))
