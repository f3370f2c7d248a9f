"""The four families of circuits in the paper's experiments."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import real_amplitudes

from ..base import limits
from ..base.errors import one_of, whole_number


def _real_amplitudes(n: int, reps: int, rng: np.random.Generator) -> QuantumCircuit:
    ansatz = real_amplitudes(n, reps=reps, entanglement="linear")
    return ansatz.assign_parameters(rng.uniform(0, 2 * np.pi, ansatz.num_parameters))


def _qaoa(n: int, reps: int, rng: np.random.Generator) -> QuantumCircuit:
    """Max-cut on a path: even edges, odd edges, then the mixer."""
    circuit = QuantumCircuit(n)
    circuit.h(range(n))
    for gamma, beta in rng.uniform(0.2, np.pi - 0.2, (reps, 2)):
        for q in (*range(0, n - 1, 2), *range(1, n - 1, 2)):
            circuit.rzz(gamma, q, q + 1)
        circuit.rx(beta, range(n))
    return circuit


def _trotter(n: int, reps: int, rng: np.random.Generator) -> QuantumCircuit:
    """Steps of a Heisenberg chain in a random field, from alternating spins."""
    circuit = QuantumCircuit(n)
    circuit.x(range(0, n, 2))
    field, step = rng.uniform(-1, 1, n), rng.uniform(0.3, 0.7)
    for _ in range(reps):
        for q in (*range(0, n - 1, 2), *range(1, n - 1, 2)):
            for term in (circuit.rxx, circuit.ryy, circuit.rzz):
                term(step, q, q + 1)
        for q in range(n):
            circuit.rz(step * field[q], q)
    return circuit


def _adder(n: int, reps: int, rng: np.random.Generator) -> QuantumCircuit:
    """The ripple-carry adder of Cuccaro, Draper, Kutin and Moulton, on random inputs.

    The qubits are the carry in, then b and a bit by bit, then a carry out if n is even.
    """
    circuit = QuantumCircuit(n)
    bits = (n - 1) // 2
    for q in 1 + np.flatnonzero(rng.integers(0, 2, 2 * bits)):
        circuit.x(int(q))
    stages = [(2 * i, 2 * i + 1, 2 * i + 2) for i in range(bits)]
    for _ in range(reps):
        for carry, b, a in stages:
            circuit.cx(a, b)
            circuit.cx(a, carry)
            circuit.ccx(carry, b, a)
        if n % 2 == 0:
            circuit.cx(n - 2, n - 1)
        for carry, b, a in reversed(stages):
            circuit.ccx(carry, b, a)
            circuit.cx(a, carry)
            circuit.cx(carry, b)
    return circuit


FAMILIES: dict[str, Callable[[int, int, np.random.Generator], QuantumCircuit]] = {
    "real_amplitudes": _real_amplitudes,
    "qaoa": _qaoa,
    "trotter": _trotter,
    "adder": _adder,
}


def benchmark_circuit(
    family: str, num_qubits: int, mirrored: bool = True, seed: int = 0, *, reps: int = 1
) -> QuantumCircuit:
    """A measured circuit from one of the paper's families.

    Example:
        >>> benchmark_circuit("qaoa", 5).name
        'qaoa_5'

    Args:
        family: "real_amplitudes", "qaoa", "trotter" or "adder".
        num_qubits: 2 or more; 3 or more for the adder.
        mirrored: Append the inverse, so that the ideal outcome is all zeros.
        seed: Chooses the angles, or the adder's inputs.
        reps: How many layers, steps or additions.

    Returns:
        A circuit named after its family and width, which measures every qubit into `meas`.

    Raises:
        QSchedError: If the family is unknown, or a number is out of range.
    """
    build = FAMILIES[one_of("circuit family", family, FAMILIES)]
    narrowest = 3 if family == "adder" else 2
    n = whole_number(f"num_qubits of {family}", num_qubits, narrowest, limits.QUBITS)
    reps = whole_number("reps", reps, 1, max(1, limits.OPERATIONS // (10 * n)))
    half = build(n, reps, np.random.default_rng(whole_number("seed", seed, 0)))
    circuit = half.copy(f"{family}_{n}")
    if mirrored:
        circuit.barrier()  # or the transpiler cancels the two halves
        circuit.compose(half.inverse(), inplace=True)
    circuit.measure_all()
    return circuit
