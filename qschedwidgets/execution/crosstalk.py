"""An optional model of crosstalk between the circuits of a batch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.errors import real_number
from ..scheduling.layouts.emit import timeline
from ..scheduling.plan import Batch

_NEGLIGIBLE = 1e-5


@dataclass(frozen=True)
class Crosstalk:
    """Two-qubit gates that run at the same time in nearby circuits add error to each other.

    The numbers are your assumption, not a measurement of any device. The added error is
    random and local, so each circuit can still be simulated on its own qubits.

    Attributes:
        strength: The error added to a gate by one on an adjacent coupler that runs all the while.
        decay: The factor by which that falls with each idle qubit between the two.
    """

    strength: float
    decay: float = 0.25

    def __post_init__(self) -> None:
        object.__setattr__(self, "strength", real_number("crosstalk", self.strength, 0, 1))
        object.__setattr__(self, "decay", real_number("decay", self.decay, 0, 1))

    def __str__(self) -> str:
        return (
            f"Crosstalk of strength {self.strength:g} and decay {self.decay:g} is your assumption, "
            "not a measurement."
        )

    def added_errors(self, batch: Batch) -> list[dict[int, float]]:
        """For each placement, the error added to the gate at each position of its circuit."""
        device = batch.placements[0].device
        gates, spans = [], []
        for number, p in enumerate(batch.placements):
            times = timeline(p.circuit, device.target, p.qubits)
            for position, item in enumerate(p.circuit.data):
                if (
                    item.name in (*device.coupler_gates, "rzz")
                    and times[position][0] > times[position][1]
                ):
                    ends = [p.qubits[p.circuit.find_bit(qubit).index] for qubit in item.qubits]
                    gates.append((number, position, *ends))
                    spans.append(times[position])
        added: list[dict[int, float]] = [{} for _ in batch.placements]
        if not gates:
            return added
        (owner, _, left, right), (starts, stops) = np.array(gates).T, np.array(spans).T
        for (number, position, a, b), (start, stop) in zip(gates, spans, strict=True):
            together = (np.minimum(start, starts) - np.maximum(stop, stops)) / (start - stop)
            near = np.minimum(device.distances[a], device.distances[b])
            apart = np.minimum(near[left], near[right])
            felt = (owner != number) & (together > 0) & np.isfinite(apart)
            each = self.strength * together[felt] * self.decay ** (apart[felt] - 1)
            if (error := float(1 - np.prod(1 - each))) > _NEGLIGIBLE:
                added[number][position] = error
        return added
