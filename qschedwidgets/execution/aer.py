"""Running one circuit on Aer, on its own few qubits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from ..base import limits
from ..base.arrays import Bools
from ..base.errors import QSchedError, reason
from ..circuits.mid_circuit import with_standard_operations
from ..circuits.wires import unboxed, walk, with_safe_stores

IDEAL_SHOTS = 20_000
"""The ideal distribution of a circuit that measures part-way is estimated from so many shots."""

ZZ_LABEL = "static_zz"
"""Marks the gates that stand for static ZZ. Aer looks noise up by label, so they get none."""

_DENSITY_MATRIX_QUBITS = 10  # up to here it beats one statevector for each shot
_MATRIX_PRODUCT_QUBITS = 16  # from here it beats a statevector, for circuits that only ZZ joins
_MOST_OUTCOMES = 65_536

# Python cannot be interrupted while Aer runs, so long work is cut into calls of about a second.
# Work is counted as operations times amplitudes, so that a seed gives one result on any machine.
_STATEVECTOR_WORK, _DENSITY_MATRIX_WORK = 2e8, 8e8
_LEAST_AMPLITUDES = 1024  # an operation on a smaller state takes no less time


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
            classical = item.is_control_flow() or item.name.startswith(
                ("measure", "reset", "store")
            )
            if classical or not measured.isdisjoint(item.qubits):
                return None
    return reads


def _run(circuits: list[QuantumCircuit], who: str, **options: Any) -> list[Any]:
    from qiskit_aer import AerSimulator

    if any(circuit.num_stretches for circuit in circuits):
        raise QSchedError(f"Aer cannot simulate the stretch in {who}. Give that delay a length.")
    if any(circuit.has_control_flow_op() for circuit in circuits):
        # Aer can drop a qubit that no result depends on, and then fail on a block that spans it.
        options["enable_truncation"] = False
    try:
        result = AerSimulator().run([*map(with_safe_stores, circuits)], **options).result()
    except Exception as error:
        raise QSchedError(f"Aer cannot simulate {who}: {reason(error)}.") from error
    if not result.success:  # how Aer reports a lack of memory
        raise QSchedError(f"Aer cannot simulate {who}: {result.status}. Leave it out.")
    return [result.data(number) for number in range(len(circuits))]


def sample(
    circuit: QuantumCircuit,
    who: str,
    shots: int,
    seed: int,
    noise: Any = None,
    between_calls: Callable[[int], None] = lambda done: None,
) -> Bools:
    """One row for each shot, one column for each clbit.

    `noise` is a `NoiseModel`. `between_calls` gets the shots done so far, about once a second,
    and may raise to stop the work.
    """
    circuit = with_standard_operations(unboxed(circuit))
    if not circuit.num_clbits:
        return np.zeros((shots, 0), dtype=bool)
    method, step = _method(circuit, noise), shots
    if method == "density_matrix":
        circuit = _all_but_the_end(circuit, who, noise, between_calls)
    elif _shot_by_shot(circuit, noise):
        step = max(1, int(_STATEVECTOR_WORK / _work(circuit, method)))
    counts: Counter[str] = Counter()
    for done in range(0, shots, step):  # Aer seeds shot k with seed + k
        between_calls(done)
        options = {"seed_simulator": seed + done, "noise_model": noise, "method": method}
        (data,) = _run([circuit], who, shots=(now := min(step, shots - done)), **options)
        counts.update(data.get("counts", {"0x0": now}))
    return _shuffled_rows(counts, circuit.num_clbits, seed)


def sample_each(
    circuits: Sequence[QuantumCircuit], who: str, shots: int, seeds: Sequence[int], noise: Any
) -> Iterator[Bools]:
    """`sample` for circuits that differ only in their angles, with fewer calls to Aer."""
    first = with_standard_operations(unboxed(circuits[0]))
    method = _method(first, noise)
    step = int(_STATEVECTOR_WORK / _work(first, method))
    # Within one call Aer's seeds lie close together, so shot by shot they would repeat each other.
    if step < 2 or (method != "density_matrix" and _shot_by_shot(first, noise)):
        for circuit, seed in zip(circuits, seeds, strict=True):
            yield sample(circuit, who, shots, seed, noise)
        return
    for start in range(0, len(circuits), step):
        some = [
            with_standard_operations(unboxed(circuit)) for circuit in circuits[start : start + step]
        ]
        options = {"seed_simulator": seeds[start], "noise_model": noise, "method": method}
        for data, seed in zip(_run(some, who, shots=shots, **options), seeds[start:], strict=False):
            yield _shuffled_rows(data.get("counts", {"0x0": shots}), first.num_clbits, seed)


def _method(circuit: QuantumCircuit, noise: Any) -> str:
    """The quickest of Aer's exact methods for a circuit."""
    if noise is None or final_measurements(circuit) is None:
        return "statevector"
    if circuit.num_qubits <= _DENSITY_MATRIX_QUBITS:
        return "density_matrix"
    wide = circuit.num_qubits >= _MATRIX_PRODUCT_QUBITS
    if wide and any(item.label == ZZ_LABEL for item in circuit.data):
        return "matrix_product_state"
    return "statevector"


def _shot_by_shot(circuit: QuantumCircuit, noise: Any) -> bool:
    """Whether each shot needs a statevector of its own."""
    noisy_gates = noise is not None and set(noise.noise_instructions) - {"measure"}
    random = noisy_gates or "quantum_channel" in circuit.count_ops()
    return bool(random) or final_measurements(circuit) is None


def _work(circuit: QuantumCircuit, method: str) -> int:
    """Operations times amplitudes, for one pass over the circuit."""
    amplitudes = (4 if method == "density_matrix" else 2) ** circuit.num_qubits
    if method == "matrix_product_state":  # its cost depends on entanglement, so this is rough
        amplitudes = 2**_MATRIX_PRODUCT_QUBITS
    operations = len(circuit.data)
    if circuit.has_control_flow_op():
        operations = sum(times for _, _, times in walk(circuit))
    return int(max(1, operations) * max(amplitudes, _LEAST_AMPLITUDES))


def _all_but_the_end(
    circuit: QuantumCircuit, who: str, noise: Any, between_calls: Callable[[int], None]
) -> QuantumCircuit:
    """Evolve a deep circuit's density matrix in slices. Returns the circuit of the last one."""
    step = int(_DENSITY_MATRIX_WORK / 4**circuit.num_qubits)
    if len(circuit.data) <= step:
        return circuit
    from qiskit_aer.library import SaveDensityMatrix, SetDensityMatrix

    rest = circuit.copy_empty_like()
    for item in sorted(circuit.data, key=lambda item: item.name == "measure"):
        if len(rest.data) >= step and item.name != "measure":
            between_calls(0)
            rest.append(SaveDensityMatrix(circuit.num_qubits), rest.qubits)
            (data,) = _run([rest], who, shots=1, noise_model=noise, method="density_matrix")
            rest = circuit.copy_empty_like()
            rest.append(SetDensityMatrix(data["density_matrix"]), rest.qubits)
        rest.append(item, copy=False)
    return rest


def _shuffled_rows(counts: Mapping[str, int], width: int, seed: int) -> Bools:
    """Aer's counts, which are keyed in hexadecimal, as shots in a random order."""
    keys = sorted(counts)
    numbers = (int(key, 16) % 2**width for key in keys)  # any higher bits held variables
    packed = b"".join(number.to_bytes(-(-width // 8), "little") for number in numbers)
    rows = np.frombuffer(packed, dtype=np.uint8).reshape(len(keys), -1)
    outcomes = np.unpackbits(rows, axis=1, count=width, bitorder="little").view(bool)
    order = np.repeat(np.arange(len(keys)), [counts[key] for key in keys])
    return np.asarray(outcomes[np.random.default_rng(seed).permutation(order)])


def ideal_outcomes(circuit: QuantumCircuit, who: str, seen: Bools) -> tuple[Bools, list[float]]:
    """Outcomes without noise, and their chances.

    Of a very wide distribution, only the likeliest outcomes and those in `seen` are listed.
    """
    circuit = with_standard_operations(unboxed(circuit))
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
    chances = np.round(_run([pure], who, shots=1, method="statevector")[0]["probabilities"], 14)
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
