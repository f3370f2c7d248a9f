"""A Ramsey experiment beside a neighbour: the smallest pair of circuits that shows static ZZ."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from statistics import median

from qiskit import QuantumCircuit

from ...base.progress import Progress, silent
from ...device.model import Device
from ...scheduling.schedule import schedule
from ..simulate import simulate
from .static_zz import StaticZZ

NEIGHBOUR_GATES = {"0": None, "1": "x", "+": "h"}
"""The gate that prepares each state of the neighbour."""

MICROSECONDS = range(9)
"""The waits that are tried. At 60 kHz, half a turn takes about 8 µs."""

SHOTS = 1000

Line = tuple[int, int, int]


@dataclass(frozen=True)
class Ramsey:
    """The victim does H, waits, and does H again, so that by itself it always reads 0.

    Attributes:
        line: Three qubits in a row. The victim is on the first.
        hertz: The ZZ of the coupler between the first two.
        neighbour: The other circuit's state, a key of `NEIGHBOUR_GATES`.
        gap: The idle qubits between the two circuits: 0 or 1.
        counts: For each wait, how often the victim and the neighbour read each pair of bits.
    """

    line: Line
    hertz: float
    neighbour: str
    gap: int
    counts: tuple[Counter[tuple[str, ...]], ...]

    def turns(self, microseconds: float) -> float:
        """How far the victim's phase has turned by then, where the neighbour is 1."""
        felt = self.gap == 0 and self.neighbour != "0"
        return abs(self.hertz) * microseconds * 1e-6 if felt else 0.0

    def wrong(self, microseconds: int) -> int:
        """The shots in which the victim reads 1, after a wait of that length."""
        return sum(count for bits, count in self.counts[microseconds].items() if bits[0] == "1")


def typical_line(device: Device) -> Line | None:
    """Three live qubits in a row, whose ends share no coupler; None if there are none.

    The first coupler's ZZ is the nearest to the device's median, among those that list one.
    """
    lines = [
        (a, b, c)
        for b in range(device.num_qubits)
        for a in device.neighbours[b]
        for c in device.neighbours[b]
        if device.live[a, b] and device.live[b, c] and device.distances[a, c] == 2
    ]
    usual = median(map(abs, device.zz.values())) if device.zz else 0.0

    def unusual(line: Line) -> tuple[bool, float]:
        hertz = device.zz.get((min(line[:2]), max(line[:2])))
        return hertz is None, abs(abs(hertz or 0.0) - usual)

    return min(lines, key=unusual, default=None)


def run_ramsey(
    device: Device,
    line: Line,
    model: StaticZZ,
    neighbour: str,
    gap: int,
    progress: Progress = silent,
) -> Ramsey:
    """Schedule and simulate the two circuits at each wait, with static ZZ as the only noise."""
    hertz, counts = model.rates(device)[min(line[:2]), max(line[:2])], []
    for wait in MICROSECONDS:
        progress("Simulating", wait, len(MICROSECONDS))
        circuits = [_waiting("h", wait, "h"), _waiting(NEIGHBOUR_GATES[neighbour], wait, None)]
        pins = {0: [line[0]], 1: [line[1 + gap]]}
        plan = schedule(circuits, device, 0, pinned=pins, method="greedy", progress=False)
        results = simulate(plan, SHOTS, False, crosstalk=model, alone=False, progress=False)
        counts.append(Counter(results.joint_counts(0)))
    return Ramsey(line, hertz, neighbour, gap, tuple(counts))


def _waiting(before: str | None, microseconds: int, after: str | None) -> QuantumCircuit:
    circuit = QuantumCircuit(1, 1)
    if before:
        getattr(circuit, before)(0)
    circuit.delay(microseconds, 0, "us")
    if after:
        getattr(circuit, after)(0)
    circuit.measure(0, 0)
    return circuit
