"""Circuits that need swaps get several routings, and each of them is the same circuit."""

import math
from statistics import median

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import zz_feature_map
from qiskit.circuit.random import random_circuit
from qiskit.synthesis import synth_qft_full
from qiskit_aer.primitives import SamplerV2

import qschedwidgets as qs
from qschedwidgets.scheduling.layouts.routing import Router
from qschedwidgets.scheduling.layouts.routing.loops import unrolled
from qschedwidgets.scheduling.layouts.workload import prepare
from tests.workloads import (
    after_a_branch,
    assert_same_distribution,
    check_plan,
    chip,
    device,
    line,
    plain_counts,
    plan_successes,
    successes,
)


def fourier(width=5):
    circuit = line(width).remove_final_measurements(inplace=False).compose(synth_qft_full(width))
    return circuit.measure_all(inplace=False)


def star(width, hub):
    """One qubit meets all the others."""
    circuit = QuantumCircuit(width)
    circuit.h(range(width))
    for qubit in set(range(width)) - {hub}:
        circuit.cx(qubit, hub)
    return circuit.measure_all(inplace=False)


def assert_not_behind_qiskit(circuit, device):
    target = device.target
    theirs = (transpile(circuit, target=target, seed_transpiler=seed) for seed in range(3))
    rival = median(successes(c, target, [range(target.num_qubits)])[0] for c in theirs)
    assert plan_successes(qs.schedule([circuit], device, epsilon=0))[0] >= 0.95 * rival


@pytest.mark.parametrize("optimize", [True, False])
def test_every_routing_gives_the_circuits_counts(optimize):
    drawn = [random_circuit(4 + seed, 5, 3, measure=True, seed=seed) for seed in range(3)]
    circuits = [fourier(), star(6, 2), qs.benchmark_circuit("adder", 6), *drawn]
    circuits += [after_a_branch(drawn[2], 0, 5), after_a_branch(drawn[2], 1)]
    workload = prepare(circuits, device("fez"), optimize=optimize)
    assert any(routed.others for routed in workload.routed)
    for circuit, first in zip(circuits, workload.routed, strict=True):
        expected = plain_counts(circuit)
        for routed in first.routings:
            assert all(
                workload.device.live[routed.witness[a], routed.witness[b]] for a, b in routed.edges
            )
            assert_same_distribution(plain_counts(routed.circuit), expected)


@pytest.mark.parametrize(("name", "width", "hub"), [("fez", 40, 39), ("torino", 25, 7)])
def test_a_hub_walks_along_a_path_at_two_gates_a_step(name, width, hub):
    ops = qs.schedule([star(width, hub)], device(name)).placements[0].circuit.count_ops()
    assert ops["cz"] <= 2 * width


@pytest.mark.parametrize("name", ["kingston", "sherbrooke"])
def test_the_best_placement_is_not_behind_plain_qiskit(name):
    for circuit in (star(20, 0), fourier(8), random_circuit(12, 5, 2, measure=True, seed=1)):
        assert_not_behind_qiskit(circuit, device(name))


@pytest.mark.parametrize("qubits", [(1,), (0, 4)])
@pytest.mark.parametrize(("name", "width"), [("fez", 16), ("torino", 12)])
def test_a_dynamic_circuit_is_not_behind_plain_qiskit(name, width, qubits):
    assert_not_behind_qiskit(after_a_branch(fourier(width), *qubits), device(name))


def test_a_circuits_routings_do_not_depend_on_its_companions():
    deep = QuantumCircuit(4)
    for _ in range(1500):
        for pair in ((0, 1), (1, 2), (2, 0), (0, 3)):
            deep.cx(*pair)
    circuits = [fourier(6), star(7, 3)]
    together = prepare([deep, fourier(7), *circuits], device("fez"))
    for index, circuit in enumerate(circuits, 2):
        alone = prepare([circuit], device("fez"))
        assert alone.rankings[0].best == together.rankings[index].best
        ours, theirs = (w.routed[i].routings for w, i in ((alone, 0), (together, index)))
        assert [routed.circuit for routed in ours] == [routed.circuit for routed in theirs]


def test_toffoli_gates_that_cancel_need_no_swaps():
    circuit = line(3).remove_final_measurements(inplace=False)
    circuit.ccx(0, 1, 2)
    circuit.ccx(0, 1, 2)
    assert qs.schedule([circuit], device("kolkata")).placements[0].circuit.count_ops()["cx"] == 2


def test_a_well_connected_corner_of_a_large_chip_is_used():
    wheel = [(60, q) for q in range(61, 66)]
    tail = [(q, q + 1) for q in range(60)]
    circuit = star(7, 0).remove_final_measurements(inplace=False)
    plan = qs.schedule([circuit.compose(star(7, 0))], chip(66, [*tail, *wheel]), optimize=False)
    assert plan.placements[0].circuit.count_ops()["cz"] == 12


def test_a_circuit_wider_than_any_piece_of_the_chip_is_split_or_refused():
    pieces = chip(8, [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7)])
    pair = QuantumCircuit(6)
    pair.x([0, 3])
    for a, b in ((0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)):
        pair.cx(a, b)
    pair.measure_all()
    plan = qs.schedule([pair], pieces)
    check_plan(plan, 1)
    assert qs.simulate(plan, 10, noise=False)[0].counts == plain_counts(pair, 10)
    with pytest.raises(qs.QSchedError, match="largest working piece of the chip has 4"):
        qs.schedule([fourier(6)], pieces)


def test_loops_are_unrolled_round_branches_and_kept_round_a_break():
    angle, circuit = Parameter("angle"), QuantumCircuit(2, 2)
    with circuit.for_loop(range(3)) as turn:
        circuit.rx(angle * turn, 0)
        circuit.measure(0, 0)
        with circuit.if_test((circuit.clbits[0], 1)), circuit.for_loop(range(3)):
            circuit.x(1)
    with circuit.for_loop(range(3)), circuit.switch(circuit.clbits[0]) as case, case(0, 1):
        circuit.x(1)
        circuit.break_loop()
    circuit.measure(1, 1)
    flat = unrolled(circuit)
    assert (flat.count_ops()["if_else"], flat.count_ops()["for_loop"]) == (3, 1)
    assert list(flat.parameters) == [angle]
    sampler = qs.PackingSampler(SamplerV2(), device("fez"))
    short = circuit.copy_empty_like()
    short.append(circuit.data[0])
    short.measure(1, 1)
    bits = sampler.run([(short, [[0], [math.pi]])], shots=20).result()[0].data.c
    # With pi, qubit 0 reads 0, 1 and 1, so qubit 1 is flipped twice.
    assert [bits.get_counts(point) for point in range(2)] == [{"00": 20}, {"01": 20}]


def test_no_routing_keeps_a_symbolic_phase_for_a_batch_to_add_up():
    router = Router(device("fez"), 0)
    for circuit in (zz_feature_map(2), zz_feature_map(4)):
        for routed in router.route(circuit, "It", parameters=True).routings:
            assert isinstance(routed.circuit.global_phase, float)
            assert set(routed.circuit.parameters) == set(circuit.parameters)


def test_a_plan_that_mixes_routings_is_valid_scored_as_emitted_and_saved(tmp_path):
    adder = qs.benchmark_circuit("adder", 6)
    plan = qs.schedule([adder], device("fez"), epsilon=0.1, shots=50, method="greedy")
    check_plan(plan, 1)
    assert len({p.routed for p in plan.placements}) > 1
    scores = [1 - p.score for batch in plan.batches for p in batch.placements]
    assert plan_successes(plan) == pytest.approx(scores, abs=1e-6)
    again = qs.load_plan(plan.save(tmp_path / "plan.json"))
    assert qs.simulate(again, noise=False)[0].fidelity == 1
