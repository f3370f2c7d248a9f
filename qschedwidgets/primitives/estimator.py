"""`PackingEstimator`: expectation values, with every basis and point measured side by side."""

from __future__ import annotations

import copy
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.primitives import BaseEstimatorV2, DataBin, PubResult
from qiskit.primitives.containers.estimator_pub import EstimatorPub
from qiskit.quantum_info import PauliList

from ..base import limits
from ..base.arrays import Bools, Floats, Ints
from ..base.errors import QSchedError, real_number, reason
from .job import PackedJob, nested
from .program import Sampled
from .pubs import Request, as_list, describe, points
from .sampler import PackingSampler

# Each letter of a term: its basis, and its value when the qubit reads 0 and when it reads 1.
_LETTERS = {
    "X": ("X", 1, -1), "+": ("X", 1, 0), "-": ("X", 0, 1),
    "Y": ("Y", 1, -1), "r": ("Y", 1, 0), "l": ("Y", 0, 1),
    "Z": ("Z", 1, -1), "0": ("Z", 1, 0), "1": ("Z", 0, 1),
}  # fmt: skip
_BASES = str.maketrans({letter: basis for letter, (basis, _, _) in _LETTERS.items()})


class PackingEstimator(BaseEstimatorV2):  # type: ignore[misc]
    """An estimator over any V2 sampler. It takes circuits as they are, transpiled or not.

    `stds` is the standard error from shot noise, with the covariance of terms that are read from
    the same shots. The device's noise is not mitigated.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qschedwidgets import SimulatedSampler
        >>> bell = QuantumCircuit(2)
        >>> _ = bell.h(0), bell.cx(0, 1)
        >>> estimator = PackingEstimator(SimulatedSampler("fez", noise=False))
        >>> estimator.run([(bell, ["XX", "YY", "ZZ"])]).result()[0].data.evs.tolist()
        [1.0, -1.0, 1.0]

    Args:
        sampler: The sampler that runs the batches.
        device: As for `PackingSampler`, as are all further arguments but `default_shots`.
        default_precision: For pubs without one. Each basis gets 1 / precision**2 shots.
    """

    def __init__(
        self,
        sampler: Any,
        device: Any = None,
        *args: Any,
        default_precision: float = 1 / 64,
        **options: Any,
    ) -> None:
        self._packer = PackingSampler._under(self, sampler, device, *args, **options)
        _shots("default_precision", default_precision)
        self.default_precision = float(default_precision)

    def run(
        self,
        pubs: Iterable[Any],
        *,
        precision: float | None = None,
        pinned: Mapping[int, Sequence[int]] | None = None,
        together: Sequence[Sequence[int]] | None = None,
        dry_run: bool = False,
    ) -> PackedJob:
        """Pack every basis of every point, and submit them. The rest is as for the sampler."""
        if precision is not None:
            _shots("precision", precision)
        usual = self.default_precision if precision is None else precision
        given = as_list(pubs, "(circuit, observable)")
        checked = [_coerced(number, pub, usual) for number, pub in enumerate(given)]
        readings = [_Reading.of(number, pub) for number, pub in enumerate(checked)]
        return self._packer._submit(
            [pub.circuit for pub in checked],
            [request for reading in readings for request in reading.requests],
            [reading.result for reading in readings],
            pinned,
            together,
            dry_run,
        )


def _shots(name: str, precision: Any) -> int:
    """Two at least, as one shot has no spread."""
    least = limits.SHOTS**-0.5
    return max(2, math.ceil(round(real_number(name, precision, least) ** -2, 6)))


def _coerced(number: int, pub: Any, precision: float) -> EstimatorPub:
    try:
        return EstimatorPub.coerce(pub, precision)
    except (TypeError, ValueError, QiskitError) as error:
        raise QSchedError(
            f"Pub {number} cannot be estimated: {reason(error)}. "
            "A pub is (circuit, observables, parameter values, precision)."
        ) from error


@lru_cache(maxsize=64)
def _bases(terms: frozenset[str]) -> dict[str, str]:
    """The basis that each term is read in. Terms that commute qubit by qubit share one."""
    paulis = sorted({term.translate(_BASES) for term in terms})
    shared = {}
    for group in PauliList(paulis).group_qubit_wise_commuting() if paulis else ():
        labels = group.to_labels()
        basis = "".join(map(max, zip(*labels, strict=True)))  # I sorts before X, Y and Z
        shared.update(dict.fromkeys(labels, basis))
    return {term: shared[term.translate(_BASES)] for term in terms}


def _measured(circuit: QuantumCircuit, basis: str) -> QuantumCircuit:
    """The circuit, then a measurement in this basis into new clbits, lowest qubit first."""
    letters = {qubit: letter for qubit, letter in enumerate(basis[::-1]) if letter != "I"}
    name = "basis"
    while any(register.name == name for register in circuit.cregs):
        name += "_"
    measured, register = circuit.copy(), ClassicalRegister(len(letters), name)
    measured.add_register(register)
    for qubit, letter in letters.items():
        if letter == "Y":
            measured.sx(qubit)
        elif letter == "X":
            measured.h(qubit)
    measured.measure(list(letters), register)
    return measured


def _term_values(term: str, basis: str, bits: Bools) -> Floats:
    """A term's value in each shot of a basis."""
    letters = [own for own, letter in zip(term[::-1], basis[::-1], strict=True) if letter != "I"]
    values = np.ones(len(bits))
    for letter, column in zip(letters, bits.T[-len(letters) :], strict=True):
        if letter != "I":
            _, zero, one = _LETTERS[letter]
            values *= np.where(column, one, zero)
    return values


@dataclass(frozen=True)
class _Reading:
    """How one pub is measured, and how its result is read from the shots.

    Attributes:
        point: For each element of the result, the number of its parameter point.
        observables: For each element, its terms and their coefficients.
        bases: For each point, the basis of each term that it needs.
        rows: For each basis, in the order of `requests`, the row that each point has in it.
    """

    point: Ints
    observables: Any
    bases: list[dict[str, str]]
    rows: dict[str, dict[int, int]]
    requests: list[Request]
    point_shape: tuple[int, ...]
    metadata: dict[str, Any]

    @classmethod
    def of(cls, number: int, pub: EstimatorPub) -> _Reading:
        who, values = describe(number, pub.circuit), points(number, pub)
        shots, shape = _shots(f"The precision of {who}", pub.precision), pub.parameter_values.shape
        point, observables = np.broadcast_arrays(
            np.arange(len(values)).reshape(shape), np.asarray(pub.observables)
        )
        needed: list[set[str]] = [set() for _ in values]
        for at, terms in zip(point.flat, observables.flat, strict=True):
            needed[at].update(term for term in terms if term.strip("I"))
        bases = [_bases(frozenset(terms)) for terms in needed]
        rows: dict[str, dict[int, int]] = defaultdict(dict)
        for k, own in enumerate(bases):
            for basis in sorted(set(own.values())):
                rows[basis][k] = len(rows[basis])
        circuit = pub.circuit
        if "measure" in circuit.count_ops():  # as Runtime's estimator does
            circuit = circuit.remove_final_measurements(inplace=False)
            circuit.name = pub.circuit.name
        requests = [
            Request(number, _measured(circuit, basis), values[list(own)], shots)
            for basis, own in rows.items()
        ]
        metadata = {
            "target_precision": pub.precision,
            "shots": shots,
            "circuit_metadata": copy.copy(pub.circuit.metadata),
        }
        return cls(point, observables, bases, rows, requests, shape, metadata)

    def result(self, sampled: Sequence[Sampled]) -> PubResult:
        of_basis = dict(zip(self.rows, sampled, strict=True))
        evs, variances = np.zeros(self.point.shape), np.zeros(self.point.shape)
        for index in np.ndindex(self.point.shape):
            point, sums = int(self.point[index]), dict[str, Any]()
            for term, coefficient in self.observables[index].items():
                if (basis := self.bases[point].get(term)) is None:
                    evs[index] += coefficient
                    continue
                bits = of_basis[basis].bits[self.rows[basis][point]]
                sums[basis] = sums.get(basis, 0) + coefficient * _term_values(term, basis, bits)
            for shots in sums.values():  # summing within a shot keeps the terms' covariance
                evs[index] += shots.mean()
                variances[index] += shots.var(ddof=1) / len(shots)
        measured = [
            {basis: self._qubits(basis, of_basis[basis], k) for basis in sorted(set(own.values()))}
            for k, own in enumerate(self.bases)
        ]
        data = DataBin(evs=evs, stds=np.sqrt(variances, out=variances), shape=evs.shape)
        where = nested(measured, self.point_shape)
        return PubResult(data, {**self.metadata, "measured_qubits": where})

    def _qubits(self, basis: str, sampled: Sampled, point: int) -> list[list[int | None]]:
        width = len(basis) - basis.count("I")
        return [qubits[-width:] for qubits in sampled.qubits[self.rows[basis][point]]]
