"""`pinned` and `together`."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile

import qschedwidgets as qs
from tests.workloads import check_plan, chips, device, line, mixed, operations


def marked(width, qubit):
    """An x on one qubit shows where that qubit starts."""
    circuit = QuantumCircuit(width)
    circuit.x(qubit)
    circuit.barrier()
    return circuit


def triangle(folds=1, mark=0):
    circuit = marked(3, mark)
    for _ in range(folds):
        for a, b in ((0, 1), (1, 2), (2, 0)):
            circuit.cx(a, b)
        circuit.barrier()
    circuit.measure_all()
    return circuit


def first_x(placement):
    return next(
        q for name, (q, *_) in operations(placement.circuit, placement.qubits) if name == "x"
    )


def answers(plan):
    return [set(each.counts) for each in qs.simulate(plan, noise=False, alone=False)]


@pytest.mark.parametrize("method", ["auto", "greedy", "ilp"])
@pytest.mark.parametrize("shots", [None, 100])
def test_pinned_circuits_stay_and_the_rest_pack_round_them(method, shots):
    pinned = {0: [64, 63, 62], 2: [62, 63, 64, 65, 66]}
    plan = qs.schedule(mixed(4), device("brisbane"), pinned=pinned, method=method, shots=shots)
    check_plan(plan, 4)
    for index, qubits in pinned.items():
        assert {p.qubits for p in plan.by_circuit[index]} == {tuple(qubits)}
    assert (plan.executions or len(plan.batches)) == 2 * (shots or 1)


@pytest.mark.parametrize("circuit", [qs.benchmark_circuit("trotter", 3), triangle()])
def test_a_pin_has_a_price_against_the_circuits_true_best(circuit, tmp_path):
    best = qs.ranked_layouts(circuit, "kolkata")[0]
    made = qs.schedule([circuit], "kolkata", pinned={0: [14, 11, 8]})
    for plan in (made, qs.load_plan(made.save(tmp_path / "plan.json"))):
        (p,) = plan.placements
        assert (p.best_qubits, plan.rows()[0]["best_score"]) == (best.qubits, best.score)
        assert f"The pin costs {round(p.score, 3) - round(best.score, 3):.3f}." in plan.explain(0)
        assert "These circuits are pinned to layouts beyond epsilon" in plan.notes[-1]
        (result,) = qs.simulate(plan, 2000)
        assert result.alone_fidelity > result.fidelity + 0.02


def test_control_flow_across_two_pieces_of_a_pin_that_needs_swaps_is_refused():
    circuit = QuantumCircuit(5, 1).compose(triangle().remove_final_measurements(inplace=False))
    circuit.measure(0, 0)
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.x([3, 4])
    with pytest.raises(qs.QSchedError, match="control flow on qubits 20 and 40"):
        qs.schedule([circuit], device("fez"), pinned={0: [0, 1, 2, 20, 40]})
    check_plan(qs.schedule([circuit] * 2, device("fez"), together=[[0, 1]]), 2)


def test_a_group_member_is_measured_against_its_best_outside_the_group():
    plan = qs.schedule([line(2), line(12)], "kolkata", together=[[0, 1]])
    best = [qs.ranked_layouts(circuit, "kolkata")[0].score for circuit in (line(2), line(12))]
    assert [p.best_score for p in plan.placements] == best


@pytest.mark.parametrize("mark", range(3))
def test_swaps_stay_inside_the_pin_and_each_qubit_starts_on_its_own(mark):
    plan = qs.schedule([triangle(mark=mark)], "kolkata", pinned={0: [4, 0, 1]})
    check_plan(plan, 1)
    assert plan.placements[0].qubits == (4, 0, 1)
    assert first_x(plan.placements[0]) == (4, 0, 1)[mark]
    assert answers(plan) == answers(qs.schedule([triangle(mark=mark)], "kolkata"))


def test_a_transpiled_circuit_keeps_its_qubits_and_gates():
    chip = device("fez")  # which has dead couplers among the idle qubits
    wide = transpile(triangle(), target=chip.target, seed_transpiler=0)
    plan = qs.schedule([wide], chip, pinned={0: range(156)}, optimize=False)
    ours, theirs = (
        Counter(op for op in operations(c) if op[0] != "barrier")
        for c in (plan.batches[0].circuit, wide)
    )
    assert ours == theirs


@pytest.mark.parametrize("shots", [None, 300])
@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_folded_circuits_that_need_swaps_start_alike(shots, method, tmp_path):
    circuits = [triangle(1), triangle(3), triangle(5), line(4)]
    plan = qs.schedule(circuits, "kolkata", together=[[0, 1, 2]], shots=shots, method=method)
    check_plan(plan, 4)
    seen = [Counter((p.qubits, first_x(p), p.shots) for p in own) for own in plan.by_circuit[:3]]
    assert seen[0] == seen[1] == seen[2]
    assert answers(plan) == answers(qs.schedule(circuits, "kolkata"))
    assert qs.load_plan(plan.save(tmp_path / "plan.json")).settings.together == ((0, 1, 2),)


def test_members_with_different_gates_keep_their_roles():
    readout = marked(4, 2)
    readout.measure_all()
    part = QuantumCircuit(4, 1)
    part.cx(3, 0)
    part.measure(0, 0)
    chain = QuantumCircuit(4)
    chain.cx([0, 1], [1, 2])
    chain.measure_all()
    plan = qs.schedule([readout, part, chain], device("brisbane"), together=[[0, 1, 2]])
    check_plan(plan, 3)
    all_four, ends, same = (p.qubits for p in plan.placements)
    assert (same, ends) == (all_four, (all_four[0], all_four[3]))


def test_a_group_takes_its_layouts_in_turn():
    circuits = [line(3, layers) for layers in (1, 1, 1)]
    tied, free = (
        qs.schedule(circuits, "kolkata", epsilon=0.1, shots=900, together=groups)
        for groups in ([[0, 1, 2]], None)
    )
    assert tied.executions <= 1.02 * free.executions < 900


@settings(max_examples=25)
@given(
    chips(),
    st.lists(st.tuples(st.integers(1, 3), st.integers(1, 3)), min_size=1, max_size=3),
    st.integers(0, 2),
    st.sampled_from([{}, {"shots": 24}, {"keep": 0.5}, {"epsilon": 0}, {"max_batches": 9}]),
)
def test_groups_share_layouts_and_shares_in_valid_plans(chip, groups, buffer, options):
    circuits, together = [], []
    for width, members in groups:
        together.append(range(len(circuits), len(circuits) + members))
        circuits += [line(width, 1 + k) for k in range(members)]
    plan = qs.schedule(circuits, chip, buffer, together=together, **options)
    check_plan(plan, len(circuits))
    for group in together:
        assert (
            len({tuple(sorted((p.qubits, p.shots) for p in plan.by_circuit[i])) for i in group})
            == 1
        )


def test_a_pin_holds_for_its_group_and_is_saved(tmp_path):
    plan = qs.schedule([line(2), line(2, 2)], "kolkata", pinned={1: [7, 4]}, together=[[0, 1]])
    assert [p.qubits for p in plan.placements] == [(7, 4)] * 2
    assert qs.load_plan(plan.save(tmp_path / "plan.json")) == plan


DEAD = device("brisbane").dead_couplers[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pinned": {0: [0]}}, "has 2 qubits, and its pin names 1"),
        ({"pinned": {0: [3, 3]}}, "qubit 3 twice"),
        ({"pinned": {0: [0, 127]}}, "are 0 to 126"),
        ({"pinned": {0: [0, 9]}}, "qubits 0 and 9.*no path"),
        ({"pinned": {0: DEAD}}, "coupler is dead"),
        ({"pinned": {2: [0, 1]}}, "names circuit 2"),
        ({"pinned": [0, 1]}, "such as"),
        ({"pinned": {0: {0, 1}}}, "such as"),
        ({"together": [0, 1]}, "list of groups"),
        ({"together": [[0, 1], [1]]}, "circuit 1 twice"),
        ({"together": [[0, 5]]}, "names circuit 5"),
        ({"together": [[0, 1]], "max_batches": 1}, "2 are needed"),
        ({"together": [[0, 1]], "pinned": {0: [0, 1], 1: [1, 0]}}, "different qubits"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(options, message):
    with pytest.raises(qs.QSchedError, match=message):
        qs.schedule([line(2), line(2)], device("brisbane"), **options)
