"""Running one circuit on Aer, on its own few qubits."""

from __future__ import annotations

from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from ..base import limits
from ..base.arrays import Bools
from ..base.errors import QSchedError, reason
from ..circuits.wires import unboxed

IDEAL_SHOTS = 20_000
"""The ideal distribution of a circuit that measures part-way is estimated from so many shots."""

_DENSITY_MATRIX_QUBITS = 10  # up to here it beats one statevector for each shot
_MOST_OUTCOMES = 65_536


def check_width(circuit: QuantumCircuit, who: str) -> None:
    """Refuse a circuit whose state would not fit in memory."""
    if circuit.num_qubits > limits.SIMULATED_QUBITS:
        raise QSchedError(
            f"{who} uses {circuit.num_qubits} qubits, and the limit for simulation is "
            f"{limits.SIMULATED_QUBITS}. Its plan is still good for hardware. To simulate, leave "
            "it out or raise qschedwidgets.limits.SIMULATED_QUBITS."
        )


def final_measurements(circuit: QuantumCircuit) -> dict[int, int] | None:
    """The qubit that each clbit reads; None unless one pure state is measured, at the end."""
    reads: dict[int, int] = {}
    measured = set()
    for item in circuit.data:
        if item.name == "measure":
            measured.add(item.qubits[0])
            reads[circuit.find_bit(item.clbits[0]).index] = circuit.find_bit(item.qubits[0]).index
        elif item.name not in ("barrier", "delay"):
            classical = item.is_control_flow() or item.name in ("reset", "store")
            if classical or not measured.isdisjoint(item.qubits):
                return None
    return reads


def _run(circuit: QuantumCircuit, who: str, **options: Any) -> Any:
    from qiskit_aer import AerSimulator

    if circuit.num_stretches:
        raise QSchedError(f"Aer cannot simulate the stretch in {who}. Give that delay a length.")
    try:
        result = AerSimulator().run(circuit, **options).result()
    except Exception as error:
        raise QSchedError(f"Aer cannot simulate {who}: {reason(error)}.") from error
    if not result.success:  # how Aer reports a lack of memory
        raise QSchedError(f"Aer cannot simulate {who}: {result.status}. Leave it out.")
    return result.data(0)


def sample(circuit: QuantumCircuit, who: str, shots: int, seed: int, noise: Any = None) -> Bools:
    """One row for each shot, one column for each clbit."""
    circuit, width = unboxed(circuit), circuit.num_clbits  # Aer knows no boxes
    if not width:
        return np.zeros((shots, 0), dtype=bool)
    small = circuit.num_qubits <= _DENSITY_MATRIX_QUBITS
    mixed = noise is not None and small and final_measurements(circuit) is not None
    method = "density_matrix" if mixed else "statevector"
    data = _run(circuit, who, shots=shots, seed_simulator=seed, noise_model=noise, method=method)
    counts = sorted(data.get("counts", {"0x0": shots}).items())
    packed = b"".join(int(key, 16).to_bytes(-(-width // 8), "little") for key, _ in counts)
    rows = np.frombuffer(packed, dtype=np.uint8).reshape(len(counts), -1)
    outcomes = np.unpackbits(rows, axis=1, count=width, bitorder="little").view(bool)
    order = np.repeat(np.arange(len(counts)), [count for _, count in counts])
    return np.asarray(outcomes[np.random.default_rng(seed).permutation(order)])


def ideal_outcomes(circuit: QuantumCircuit, who: str, seen: Bools) -> tuple[Bools, list[float]]:
    """Outcomes without noise, and their chances.

    Of a very wide distribution, only the likeliest outcomes and those in `seen` are listed.
    """
    circuit = unboxed(circuit)
    reads = final_measurements(circuit)
    if not reads:
        rows, counts = distinct(sample(circuit, who, IDEAL_SHOTS, 0))
        return rows, [count / IDEAL_SHOTS for count in counts]
    from qiskit_aer.library import SaveProbabilities

    qubits = sorted(set(reads.values()))
    pure = circuit.copy_empty_like()
    for item in circuit.data:
        if item.name != "measure":
            pure.append(item, copy=False)
    pure.append(SaveProbabilities(len(qubits)), qubits)
    chances = np.round(_run(pure, who, shots=1, method="statevector")["probabilities"], 14)
    states = np.flatnonzero(chances > 1e-12)
    if len(states) > _MOST_OUTCOMES:
        column = {qubit: clbit for clbit, qubit in reads.items()}
        observed = seen[:, [column[qubit] for qubit in qubits]] @ (1 << np.arange(len(qubits)))
        states = np.union1d(observed, np.argpartition(chances, -_MOST_OUTCOMES)[-_MOST_OUTCOMES:])
    rows = np.zeros((len(states), circuit.num_clbits), dtype=bool)
    for clbit, qubit in reads.items():
        rows[:, clbit] = states >> qubits.index(qubit) & 1
    return rows, chances[states].tolist()


def distinct(shots: Bools) -> tuple[Bools, list[int]]:
    """The different rows, and how often each occurs."""
    if not shots.shape[1]:
        return shots[:1], [len(shots)]
    packed = np.ascontiguousarray(np.packbits(shots, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    return shots[first], counts.tolist()
