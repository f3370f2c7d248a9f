"""The result of an estimator's pub: expectation values and their standard errors."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit.primitives import DataBin, PubResult

from ...base.arrays import Bools, Floats, Ints
from ...base.words import named_qubits
from .readout import ReadoutErrors
from .unpacking import Sampled, nested

EIGENVALUES = {
    **dict.fromkeys("XYZ", (1.0, -1.0)),
    **dict.fromkeys("+r0", (1.0, 0.0)),
    **dict.fromkeys("-l1", (0.0, 1.0)),
}
"""For each letter of a term, its value when the qubit reads 0 and when it reads 1."""


def basis_width(basis: str) -> int:
    """The number of qubits that a basis measures. They fill the circuit's last clbits."""
    return len(basis) - basis.count("I")


@dataclass(frozen=True)
class _BasisShots:
    """The shots of one point in one basis.

    Attributes:
        bits: By shot and measured qubit, lowest first.
        qubits: By copy and measured qubit, the physical qubit that was read.
    """

    basis: str
    bits: Bools
    qubits: Ints

    def term_values(self, term: str, readout: ReadoutErrors | None) -> tuple[Floats, Any]:
        """A term's value in each shot, and the slope of their mean against the readout errors."""
        pairs = zip(term[::-1], self.basis[::-1], strict=True)
        letters = [letter for letter, measured in pairs if measured != "I"]
        columns = [column for column, letter in enumerate(letters) if letter != "I"]
        eigenvalues = np.array([EIGENVALUES[letters[column]] for column in columns])
        bits = self.bits[:, columns]
        if readout is None:
            return np.where(bits, eigenvalues[:, 1], eigenvalues[:, 0]).prod(axis=1), 0.0
        copy_of_shot = np.arange(len(bits)) % len(self.qubits)
        return readout.corrected(eigenvalues, bits, self.qubits[:, columns][copy_of_shot])


@dataclass(frozen=True)
class EstimatorReader:
    """Builds the result of one of an estimator's pubs.

    Attributes:
        observables: Each observable's terms and their coefficients, in row-major order.
        groupings: Each gives the basis that terms are read in. A constant term has none.
        grouping_of_point: For each parameter point, a position in `groupings`.
        points_of_basis: For each of the pub's requests, in order: its basis and its points.
    """

    observables: Sequence[dict[str, float]]
    observables_shape: Sequence[int]
    points_shape: Sequence[int]
    groupings: Sequence[dict[str, str]]
    grouping_of_point: Sequence[int]
    points_of_basis: dict[str, list[int]]
    precision: float
    shots: int
    circuit_metadata: dict[Any, Any]

    def result(self, sampled: Sequence[Sampled], readout: ReadoutErrors | None) -> PubResult:
        """The result, from what each basis gave. With `readout`, its errors are corrected."""
        shots: list[dict[str, _BasisShots]] = [{} for _ in self.grouping_of_point]
        for (basis, points), (bits, qubits) in zip(
            self.points_of_basis.items(), sampled, strict=True
        ):
            last = slice(-basis_width(basis), None)
            for row, point in enumerate(points):
                read = np.array([copy[last] for copy in qubits[row]])
                shots[point][basis] = _BasisShots(basis, bits[row, :, last], read)
        measured = [{b: point[b].qubits.tolist() for b in sorted(point)} for point in shots]
        metadata = {
            "target_precision": self.precision,
            "shots": self.shots,
            "circuit_metadata": self.circuit_metadata,
            "measured_qubits": nested(measured, self.points_shape),
        }
        evs, stds = self._estimates(shots, None)
        if readout is not None:
            used = {q for point in shots for basis in point.values() for q in basis.qubits.flat}
            metadata["unmitigated_evs"] = evs
            metadata["readout_errors"] = _rates_of(sorted(map(int, used)), readout)
            evs, stds = self._estimates(shots, readout)
        return PubResult(DataBin(evs=evs, stds=stds, shape=evs.shape), metadata)

    def _estimates(
        self, shots: Sequence[dict[str, _BasisShots]], readout: ReadoutErrors | None
    ) -> tuple[Floats, Floats]:
        """Every element's expectation value and standard error."""
        points, observables = broadcast_positions(self.points_shape, self.observables_shape)
        evs, variances = np.zeros(points.shape), np.zeros(points.shape)
        for index in np.ndindex(points.shape):
            point, observable = int(points[index]), self.observables[int(observables[index])]
            basis_of = self.groupings[self.grouping_of_point[point]]
            sums: dict[str, Any] = {}  # Adding terms within a shot keeps their covariance.
            slopes: Any = 0.0
            for term, coefficient in observable.items():
                if (basis := basis_of.get(term)) is None:
                    evs[index] += coefficient
                    continue
                values, term_slopes = shots[point][basis].term_values(term, readout)
                sums[basis] = sums.get(basis, 0.0) + coefficient * values
                slopes = slopes + coefficient * term_slopes
            for values in sums.values():
                evs[index] += values.mean()
                variances[index] += values.var(ddof=1) / len(values)
            if readout is not None:  # The calibration's own shot noise, to first order.
                variances[index] += (slopes**2 * readout.variances).sum()
        return evs, np.sqrt(variances, out=variances)


def broadcast_positions(*shapes: Sequence[int]) -> Sequence[Ints]:
    """For each element of the broadcast shape, its row-major position in each of the shapes."""
    positions = (np.arange(np.prod(shape, dtype=int)).reshape(shape) for shape in shapes)
    return np.broadcast_arrays(*positions)


def _rates_of(qubits: Sequence[int], readout: ReadoutErrors) -> dict[int, tuple[float, ...]]:
    """These qubits' error rates, with a warning for any that cannot be corrected."""
    contrasts = readout.contrasts
    if unreadable := [qubit for qubit in qubits if np.isnan(contrasts[qubit])]:
        warnings.warn(
            f"The readout of {named_qubits(unreadable)} hardly tells 0 from 1, so the values that "
            f"depend on it are NaN. Run again with exclude={unreadable}.",
            stacklevel=2,
        )
    return {qubit: tuple(readout.rates[qubit].tolist()) for qubit in qubits}
