"""Readout mitigation, in the tensor-product model of Bravyi and others (arXiv:2006.14044).

Each qubit misreads a 0 with one chance and a 1 with another, whatever the other qubits do. A
term of an observable is a product over qubits, so it can be corrected one factor at a time, and
the work grows only with its weight. mthree corrects whole distributions instead, and its error
bars leave out the uncertainty of the calibration.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools, Floats, Ints
from .unpacking import Sampled

LEAST_CONTRAST = 0.1
"""A qubit is not corrected if its two error rates add up to within this of 1. Its readout then
says almost nothing, and a first-order error bar would not hold."""


@dataclass(frozen=True)
class ReadoutErrors:
    """The readout errors that one call's calibration circuits measured.

    Attributes:
        rates: By physical qubit and prepared state, the share of shots that were misread.
        variances: The variance of each of those estimates.
    """

    rates: Floats
    variances: Floats

    @classmethod
    def of(cls, calibrations: Sequence[Sampled]) -> ReadoutErrors:
        """From requests that come in pairs: some qubits prepared in 0, then the same ones in 1."""
        measured = [np.array(qubits[0][0]) for _, qubits in calibrations]
        rates, variances = np.zeros((2, 1 + max(qubits.max() for qubits in measured), 2))
        for number, (qubits, (bits, _)) in enumerate(zip(measured, calibrations, strict=True)):
            state = number % 2
            misread = bits.reshape(-1, len(qubits)) != state
            rates[qubits, state] = misread.mean(axis=0)
            variances[qubits, state] = misread.var(axis=0, ddof=1) / len(misread)
        return cls(rates, variances)

    @property
    def contrasts(self) -> Floats:
        """For each qubit, 1 minus its two error rates; NaN if it cannot be corrected."""
        contrasts = 1 - self.rates.sum(axis=1)
        return np.where(abs(contrasts) < LEAST_CONTRAST, np.nan, contrasts)

    def corrected(self, eigenvalues: Floats, bits: Bools, qubits: Ints) -> tuple[Floats, Floats]:
        """A term's value in each shot, such that their mean is that of a perfect readout.

        Args:
            eigenvalues: For each of the term's factors, its values in the states 0 and 1.
            bits: By shot and factor, what was read.
            qubits: By shot and factor, the physical qubit that was read.

        Returns:
            The values, and the derivative of their mean with respect to each of `rates`.
        """
        at_zero, at_one = eigenvalues.T
        contrasts, rates = self.contrasts[qubits], self.rates[qubits]
        # Applying the inverse of a qubit's 2 x 2 assignment matrix to the two eigenvalues.
        offsets = rates[..., 0] * at_one + rates[..., 1] * at_zero
        factors = (np.where(bits, at_one, at_zero) - offsets) / contrasts
        # The product of all the other factors, without dividing by one that may be zero.
        ones = np.ones((len(bits), 1))
        before = np.cumprod(np.hstack([ones, factors[:, :-1]]), axis=1)
        after = np.cumprod(np.hstack([ones, factors[:, :0:-1]]), axis=1)[:, ::-1]
        others = before * after / (contrasts * len(bits))
        slopes = [
            np.bincount(qubits.ravel(), (others * (factors - value)).ravel(), len(self.rates))
            for value in (at_one, at_zero)
        ]
        return factors.prod(axis=1), np.stack(slopes, axis=1)
