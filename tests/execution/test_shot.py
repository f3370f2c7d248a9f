"""Shots with their faults on record are held to Aer, and to Qiskit's own states and operators."""

from collections import Counter
from copy import deepcopy
from functools import cache

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Kraus, Pauli, Statevector, SuperOp, pauli_basis
from qiskit.transpiler import InstructionProperties, QubitProperties
from scipy.stats import chi2_contingency

import qschedwidgets as qs
from qschedwidgets.execution.noise import DeviceNoise
from qschedwidgets.execution.shot.replay import BIT, MIXED, PHASE, replay
from qschedwidgets.execution.shot.runs import sample_runs
from qschedwidgets.execution.shot.trajectories import MATRICES, NoiseEvent, Shots
from tests.oddities import oddities

SHOTS = 8192


@cache
def restless(name="kolkata"):
    """A device whose qubits relax so fast that a mistake about relaxation would show."""

    target = deepcopy(qs.load_device(name).target)
    target.qubit_properties = [
        QubitProperties(t1=(8 + q % 5) * 1e-6, t2=(5 + 4 * (q % 4)) * 1e-6)
        for q in range(target.num_qubits)
    ]
    for gate in {"cx", "ecr", "cz"} & set(target):
        for pair, known in target[gate].items():
            worse = InstructionProperties(known.duration, min(1, 0.09 + known.error))
            target.update_instruction_properties(gate, pair, worse)
    return qs.load_device(target)


def ghz(width):
    circuit = QuantumCircuit(width, name="ghz")
    circuit.h(0)
    circuit.cx(range(width - 1), range(1, width))
    circuit.measure_all()
    return circuit


def reused():
    circuit = QuantumCircuit(2, 3, name="reused")
    circuit.ry(2, 0)
    circuit.cx(0, 1)
    circuit.measure(0, 0)
    circuit.reset(0)
    circuit.delay(3, 1, "us")
    circuit.cx(1, 0)
    circuit.measure([0, 1], [2, 1])
    return circuit


def alike(a, b):
    """The chance that one distribution gives counts as far apart as these."""
    common = [key for key in {*a, *b} if a.get(key, 0) + b.get(key, 0) >= 20]
    table = np.array([[part.get(key, 0) for key in common] for part in (a, b)])
    table = np.column_stack([table, [sum(a.values()), sum(b.values())] - table.sum(axis=1)])
    return chi2_contingency(table[:, table.any(axis=0)]).pvalue


def run_of(circuit, device="kolkata", shots=1024, idle=False):
    return sample_runs(qs.schedule([circuit], device).placements, shots, 0, idle)[0]


@pytest.mark.parametrize(
    ("device", "idle"),
    [
        ("kolkata", False),
        ("brisbane", True),
        ("fez", False),
        ("restless", False),
        ("restless", True),
    ],
)
def test_many_shots_agree_with_simulate(device, idle):
    circuits = [ghz(4), qs.benchmark_circuit("qaoa", 3), reused()]
    circuits.append(qs.benchmark_circuit("real_amplitudes", 3, mirrored=False))
    plan = qs.schedule(circuits, restless() if device == "restless" else device)
    results = qs.simulate(plan, SHOTS, alone=False, idle=idle)
    runs = sample_runs(plan.placements, SHOTS, 0, idle)
    for run, result in zip(runs, results, strict=True):
        assert not run.untraced
        assert alike(run.counts, result.counts) > 0.001, result.name
    if device == "restless":  # the comparison can tell even waiting from not waiting
        other = qs.simulate(plan, SHOTS, alone=False, idle=not idle)
        assert alike(runs[0].counts, other[0].counts) < 1e-6


@pytest.mark.parametrize("device", ["brisbane", "restless"])
def test_each_gates_faults_add_up_to_aers_own_channel(device):
    run = run_of(ghz(3), restless() if device == "restless" else device)
    noise, checked = DeviceNoise(run.placement.device), 0
    for block in (b for b in run.blocks if b.kind in ("one_qubit", "two_qubit")):
        paulis = [pauli.to_matrix() for pauli in pauli_basis(len(block.wires))[1:]]
        for item, part in zip(block.items, block.operations, strict=True):
            kept = np.sqrt(1 - part.pauli) * np.eye(len(part.matrix))
            ours = SuperOp(Kraus([kept, *(np.sqrt(part.pauli / len(paulis)) * m for m in paulis)]))
            for k, (g, z) in enumerate(zip(part.decay, part.dephase, strict=True)):
                decay = Kraus([np.diag([1, np.sqrt(1 - g)]), np.sqrt(g) * MATRICES["decay"]])
                dephase = Kraus([np.sqrt(1 - z) * np.eye(2), np.sqrt(z) * MATRICES["Z"]])
                ours = ours.compose(decay, [k]).compose(dephase, [k])
            where = tuple(run.placement.qubits[w] for w in block.wires)
            theirs = noise._gate_error(item.name, where)
            expected = SuperOp(theirs).data if theirs else np.eye(len(ours.data))
            assert np.allclose(ours.data, expected, atol=1e-9)
            checked += theirs is not None
    assert checked >= 3


def test_the_faults_on_record_are_the_ones_that_made_the_bits():
    """Each shot is built again as a Qiskit circuit, with its faults written in as gates."""
    run, met = run_of(qs.benchmark_circuit("adder", 4), "brisbane"), Counter()
    for shot, faults in enumerate(run.shots.faults[:300]):
        kinds = {fault.what for fault in faults}
        if not faults:
            assert run.outcomes[shot] == "0000"
        if not faults or "decay" in kinds:
            continue
        circuit, read = QuantumCircuit(4), {}
        for number, block in enumerate(run.blocks):
            part = [fault for fault in faults if fault.block == number]
            if block.kind == "measure":
                read[block.wires[0]] = int(run.shots.bits[shot, block.clbit]) ^ len(part)
                continue
            for position, item in enumerate(block.items):
                circuit.append(item.operation, block.wires)
                for fault in (f for f in part if f.operation == position):
                    circuit.pauli(fault.what[::-1], fault.wires)
        chances = Statevector(circuit).probabilities()
        assert chances[sum(bit << wire for wire, bit in read.items())] > 1e-6
        met.update({"misread": "misread" in kinds, "wrong": run.is_wrong(shot)})
        met.update({"harmless": not run.is_wrong(shot)})
    assert min(met.values()) >= 3


def test_an_error_spreads_as_a_pauli_does_through_clifford_gates():
    circuit = ghz(4).remove_final_measurements(inplace=False)
    circuit.h(range(4))
    circuit.cx(1, 2)
    run, seen = run_of(circuit, "fez"), set()
    first = next(n for n, block in enumerate(run.blocks) if block.kind == "two_qubit")
    wires = run.blocks[first].wires
    for what in ("XI", "IZ", "YX", "ZZ", "IY"):
        shots = Shots(run.shots.bits, [[NoiseEvent(first, 0, wires, what)]], {})
        pauli = Pauli("IIII").compose(Pauli(what[::-1]), wires)
        for number, snapshot in enumerate(replay(run.blocks, 4, shots, 0)):
            block = run.blocks[number]
            if number > first and block.items:
                part = QuantumCircuit(4)
                for item in block.items:
                    part.append(item.operation, block.wires)
                pauli = pauli.evolve(Clifford(part), frame="s")
            marks = [BIT if x else PHASE * int(z) for x, z in zip(pauli.x, pauli.z, strict=True)]
            assert list(snapshot.marks) == (marks if number >= first else [""] * 4)
            seen.add(sum(map(bool, snapshot.marks)))
    assert max(seen) > 2


def test_a_replay_ends_in_the_bits_of_its_shot():
    run = run_of(reused(), restless(), idle=True)
    assert {"decay", "misread", "Z"} <= {f.what for part in run.shots.faults for f in part}
    for shot in range(150):
        for number, snapshot in enumerate(replay(run.blocks, 2, run.shots, shot)):
            if (block := run.blocks[number]).kind == "measure":
                flipped = NoiseEvent(number, 0, block.wires, "misread") in run.shots.faults[shot]
                assert snapshot.ones[block.wires[0]] == run.shots.bits[shot, block.clbit] ^ flipped


def test_an_error_that_is_too_wide_to_carry_still_marks_all_that_it_reaches():
    run = run_of(ghz(10))
    first = next(n for n, block in enumerate(run.blocks) if block.kind == "two_qubit")
    shots = Shots(run.shots.bits, [[NoiseEvent(first, 0, run.blocks[first].wires, "XX")]], {})
    *_, end = replay(run.blocks, 10, shots, 0)
    assert set(end.marks) == {BIT, MIXED}


def test_blocks_have_the_devices_lengths_and_fill_each_row():
    run = run_of(ghz(4))
    p = run.placement
    assert run.start == pytest.approx(-1e9 * p.duration)
    for block in (b for b in run.blocks if b.items):
        where = tuple(p.qubits[w] for w in block.wires)
        seconds = sum(p.device.target[item.name][where].duration for item in block.items)
        assert block.end - block.start == pytest.approx(1e9 * seconds, abs=0.01)
    for wire in range(4):
        row = [block for block in run.blocks if wire in block.wires]
        assert [b.end for b in row] == [*(b.start for b in row[1:]), 0]
    assert any(block.kind == "wait" for block in run.blocks)


def test_a_shot_does_not_depend_on_how_many_are_drawn():
    assert run_of(ghz(3), shots=2000).outcomes[:50] == run_of(ghz(3), shots=50).outcomes


def test_odd_circuits_give_the_keys_and_counts_of_simulate():
    plan = qs.schedule(oddities()[:5], "torino")
    runs = sample_runs(plan.placements, 1024, 0, False)
    assert [run.untraced for run in runs[3:]] == ["", "has control flow"]
    for run, result in zip(runs, qs.simulate(plan, 1024, alone=False), strict=True):
        assert alike(run.counts, result.counts) > 0.001, result.name
