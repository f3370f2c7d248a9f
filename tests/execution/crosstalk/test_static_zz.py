import math
from functools import reduce

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator, Pauli, Statevector
from scipy.linalg import expm, logm

import qschedwidgets as qs
from qschedwidgets.execution import aer
from qschedwidgets.execution.crosstalk.buffers import buffer_losses, lost_to_zz
from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.settings import Settings
from tests.dynamic import assert_counts_fit, programs
from tests.workloads import assert_same_distribution, device, line

WAIT = 5e-6


def ramsey(echo=False):
    circuit = QuantumCircuit(1)
    circuit.h(0)
    circuit.delay(WAIT / 2, 0, "s")
    if echo:
        circuit.x(0)
    circuit.delay(WAIT / 2, 0, "s")
    circuit.h(0)
    circuit.measure_all()
    return circuit


def neighbour(angle):
    circuit = QuantumCircuit(1)
    circuit.ry(angle, 0)
    circuit.delay(2 * WAIT, 0, "s")
    circuit.measure_all()
    return circuit


def pinned(circuits, places, name="kolkata"):
    return qs.schedule(circuits, device(name), 0, optimize=False, pinned=dict(enumerate(places)))


def zz_only(plan, model=None, shots=20_000):
    return qs.simulate(plan, shots, False, crosstalk=model or qs.StaticZZ(), alone=False)


def share(result, key):
    return result.counts.get(key, 0) / result.shots


@pytest.mark.parametrize("hertz", [None, 35e3])
@pytest.mark.parametrize("angle", [0, math.pi / 2, math.pi])
def test_ramsey_fringe_is_the_analytic_one(angle, hertz):
    plan = pinned([ramsey(), neighbour(angle)], [[1], [2]])
    results = zz_only(plan, qs.StaticZZ(hertz))
    turned = math.sin(math.pi * (hertz or plan.device.zz[1, 2]) * WAIT) ** 2
    assert share(results[0], "1") == pytest.approx(math.sin(angle / 2) ** 2 * turned, abs=0.012)
    assert ("1", "0") not in results.joint_counts(0)  # wrong only when the neighbour read 1


def test_an_echo_or_one_idle_qubit_removes_it():
    assert zz_only(pinned([ramsey(echo=True), neighbour(math.pi)], [[1], [2]]))[0].fidelity > 0.999
    apart = zz_only(pinned([ramsey(), neighbour(math.pi)], [[1], [3]]))
    assert apart[0].counts == {"0": 20_000}
    assert "changes nothing here" in apart.summary


def continuous_evolution(plan):
    """Outcome chances when every gate is a steady drive over its length, with ZZ on throughout."""
    target, qubits = plan.device.target, [q for p in plan.placements for q in p.qubits]
    n, drives, kicks = len(qubits), [], []

    def on(matrix, where):
        whole = Operator(np.eye(2**n))
        return whole.compose(Operator(matrix), [qubits.index(q) for q in where]).data

    for p in plan.placements:
        free = dict.fromkeys(p.qubits, 0.0)
        for item in reversed(p.circuit.data):
            where = tuple(p.qubits[p.circuit.find_bit(q).index] for q in item.qubits)
            length = 0 if item.name == "barrier" else target[item.name][where].duration
            end = min(free[q] for q in where)
            start = end - length
            free.update(dict.fromkeys(where, start))
            if item.name == "ecr":
                middle, cross = start + length / 2, Pauli("XZ").to_matrix() * math.pi / 4 / length
                drives += [(start, middle, on(cross, where)), (middle, end, on(-cross, where))]
                kicks.append((middle, on(Pauli("X").to_matrix(), where[:1])))
            elif item.name == "rz":
                kicks.append((end, on(item.matrix, where)))
            elif item.name not in ("barrier", "measure"):
                drives.append((start, end, on(1j * logm(item.matrix) / length, where)))
    first, second = (set(p.qubits) for p in plan.placements)
    static = sum(
        2 * math.pi * hertz * on(np.diag([0, 0, 0, 1]), pair)
        for pair, hertz in plan.device.zz.items()
        if first & set(pair) and second & set(pair)
    )
    times = sorted({time for each in drives for time in each[:2]} | {time for time, _ in kicks})
    state = np.eye(2**n, dtype=complex)[0]
    for now, later in zip(times, [*times[1:], 0], strict=True):
        state = reduce(lambda v, k: k[1] @ v if k[0] == now else v, reversed(kicks), state)
        total = static + sum(drive for start, end, drive in drives if start <= now < end)
        state = expm(-1j * total * (later - now)) @ state
    return Statevector(state)


@pytest.mark.parametrize(
    ("name", "places"), [("sherbrooke", [[0, 1], [2, 3]]), ("kolkata", [[0, 1], [2, 3]])]
)
def test_it_agrees_with_a_continuous_evolution(name, places):
    circuits = [qs.benchmark_circuit("qaoa", 2, seed=seed, reps=3) for seed in (1, 2)]
    plan = pinned(circuits, places, name)
    exact = continuous_evolution(plan)
    expected = [1 - exact.probabilities(wires)[0] for wires in ([0, 1], [2, 3])]
    assert max(expected) > 0.02
    assert [1 - r.fidelity for r in zz_only(plan)] == pytest.approx(expected, rel=0.15, abs=0.003)
    losses = lost_to_zz(plan.batches[0], qs.StaticZZ().rates(plan.device))
    assert losses == pytest.approx(expected, rel=0.12)


def test_it_comes_on_top_of_the_other_noise_and_spares_the_run_alone():
    circuits = [qs.benchmark_circuit("qaoa", 2, seed=seed, reps=3) for seed in (1, 2)]
    plan = pinned(circuits, [[0, 1], [2, 3]], "sherbrooke")
    plain, faint, full = (
        qs.simulate(plan, 20_000, crosstalk=model, idle=True)
        for model in (None, qs.StaticZZ(1e-3), qs.StaticZZ())
    )
    for a, b, c, only in zip(plain, faint, full, zz_only(plan), strict=True):
        assert_same_distribution(a.counts, b.counts)
        assert c.fidelity == pytest.approx(a.fidelity * only.fidelity, abs=0.03)
        assert c.alone_counts == a.alone_counts
    assert "from the device's calibration" in full.csv()
    assert "your assumption" in faint.summary


def test_a_condition_still_comes_after_the_measurement_that_it_reads():
    dynamic = QuantumCircuit(2, 2)
    dynamic.x(0)
    dynamic.measure(0, 0)
    with dynamic.if_test((dynamic.cregs[0], 1)):
        dynamic.x(1)
    dynamic.measure(1, 1)
    results = zz_only(pinned([dynamic, dynamic], [[0, 1], [2, 3]], "sherbrooke"), shots=50)
    assert [r.counts for r in results] == [{"11": 50}] * 2
    assert "approximate for control flow" in results.summary


@settings(max_examples=8)
@given(programs(), programs())
def test_a_vanishing_zz_changes_no_program_with_control_flow(first, second):
    row = list(range(8))  # qubits 0 to 7 of Fez lie in a line
    places = [row[: first.num_qubits], row[first.num_qubits :][: second.num_qubits]]
    plan = pinned([each.circuit(bound=True) for each in (first, second)], places, "fez")
    sampler = qs.SimulatedSampler(device("fez"), False, crosstalk=qs.StaticZZ(1e-3))
    sampled = plan.split(sampler.run([b.circuit for b in plan.batches], shots=200).result())
    for results in (zz_only(plan, qs.StaticZZ(1e-3), 200), sampled):
        for program, result in zip((first, second), results, strict=True):
            assert_counts_fit(result.counts, program.chances())


def test_the_method_for_wide_groups_gives_the_same_counts(monkeypatch):
    circuits = [qs.benchmark_circuit("qaoa", 2, seed=seed, reps=2) for seed in (1, 2)]
    plan = pinned(circuits, [[0, 1], [3, 2]])
    options = {"crosstalk": qs.StaticZZ(200e3), "idle": True, "alone": False}
    exact = qs.simulate(plan, 20_000, **options)
    monkeypatch.setattr(aer, "_DENSITY_MATRIX_QUBITS", 0)
    monkeypatch.setattr(aer, "_MATRIX_PRODUCT_QUBITS", 4)
    assert_same_distribution(
        qs.simulate(plan, 1500, **options).joint_counts(0), exact.joint_counts(0)
    )


def test_unknown_zz_is_never_taken_for_zero():
    for name, words in (("fez", "lists no ZZ"), ("kingston", "only 9 of its 176")):
        with pytest.raises(qs.QSchedError, match=rf"{words}.*StaticZZ\(60e3\)"):
            zz_only(qs.schedule([line(2)], device(name)))
    with pytest.raises(qs.QSchedError, match="lists no ZZ"):
        qs.SimulatedSampler(device("fez"), crosstalk=qs.StaticZZ())
    chip = device("sherbrooke")
    a, b = next(
        pair for pair in chip.couplers if pair not in chip.zz and chip.dead_qubits.isdisjoint(pair)
    )
    results = zz_only(pinned([ramsey(), neighbour(math.pi)], [[a], [b]], "sherbrooke"))
    assert share(results[0], "1") > 0.5
    assert "median stands in on 1" in results.summary


def test_a_group_past_the_limit_is_refused_with_a_remedy(monkeypatch):
    plan = pinned([line(2), line(2)], [[0, 1], [2, 3]])
    monkeypatch.setattr(qs.limits, "SIMULATED_QUBITS", 3)
    with pytest.raises(qs.QSchedError, match=r"circuits 0 and 1 touch.*4 qubits.*buffer=1"):
        zz_only(plan)
    ramseys = pinned([ramsey()] * 4, [[0], [1], [2], [3]])
    with pytest.raises(qs.QSchedError, match=r"touch.*4 qubits"):
        qs.SimulatedSampler("kolkata", crosstalk=qs.StaticZZ()).run([ramseys.batches[0].circuit])


@pytest.mark.parametrize("wrong", [qs.StaticZZ, "zz", True, 2])
def test_a_wrong_model_is_refused(plan, wrong):
    with pytest.raises(qs.QSchedError, match="crosstalk must be"):
        qs.simulate(plan, crosstalk=wrong)


@pytest.mark.parametrize("model", [qs.StaticZZ(), qs.Crosstalk(0.05)])
def test_the_simulated_sampler_agrees_with_simulate(model):
    unentangled = QuantumCircuit(2)  # its two qubits touch, and are still one circuit
    unentangled.h([0, 1])
    unentangled.delay(WAIT, unit="s")
    unentangled.h([0, 1])
    unentangled.measure_all()
    circuits = [qs.benchmark_circuit("qaoa", 2, seed=seed, reps=3) for seed in (1, 2)]
    plan = pinned([*circuits, unentangled], [[0, 1], [2, 3], [12, 13]])
    sampler = qs.SimulatedSampler("kolkata", crosstalk=model)
    theirs = plan.split(sampler.run([plan.batches[0].circuit], shots=20_000).result())
    ours = qs.simulate(plan, 20_000, crosstalk=model, alone=False)
    for a, b in zip(ours, theirs, strict=True):
        assert_same_distribution(a.counts, b.counts)
    assert ours[0].fidelity < qs.simulate(plan, 20_000, alone=False)[0].fidelity - 0.01


def test_the_simulated_sampler_sweeps_a_ramsey_delay_beside_an_unmeasured_neighbour():
    chip, ticks = device("kolkata"), np.array([0, 16_000, 32_000])
    circuit = QuantumCircuit(3, 1)
    circuit.x(2)
    circuit.barrier()
    circuit.sx(1)
    circuit.delay(Parameter("ticks"), 1)
    circuit.sx(1)
    circuit.measure(1, 0)
    sampler = qs.SimulatedSampler(chip, noise=False, crosstalk=qs.StaticZZ())
    ones = sampler.run([(circuit, ticks[:, None])], shots=10_000).result()[0].data.c.array
    expected = np.cos(math.pi * chip.zz[1, 2] * ticks * chip.target.dt) ** 2
    assert ones.mean(axis=(1, 2)) == pytest.approx(expected, abs=0.02)


def test_pairwise_losses_are_those_of_the_whole_plan():
    circuits = [qs.benchmark_circuit("qaoa", 3, seed=seed, reps=2) for seed in range(4)]
    workload = prepare(circuits, device("kolkata"))
    tight, *spaced = buffer_losses(workload, qs.StaticZZ(), Settings())
    assert tight.to_crosstalk > 0.01
    assert tight.to_crosstalk == pytest.approx(1 - zz_only(tight.plan).mean_fidelity, rel=0.15)
    assert [each.to_crosstalk for each in spaced] == [0, 0]
    assert spaced[0].to_layouts == tight.plan.mean_success - spaced[0].plan.mean_success > 0
