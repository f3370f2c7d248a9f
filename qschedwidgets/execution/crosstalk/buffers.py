"""What a buffer saves in crosstalk, against what it costs in worse layouts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np
from qiskit import QuantumCircuit

from ...base.errors import QSchedError
from ...base.progress import Progress, silent
from ...circuits.wires import unboxed
from ...device.model import Coupler
from ...scheduling.layouts.workload import Workload, describe
from ...scheduling.plan import Batch, Placement, Plan
from ...scheduling.schedule import solve
from ...scheduling.settings import Settings
from ..aer import final_measurements, ideal_outcomes
from .static_zz import StaticZZ, check_joint_width, joining_couplers, side_by_side

BUFFERS = (0, 1, 2)


@dataclass(frozen=True)
class BufferLoss:
    """The mean success that one buffer's plan loses, by cause.

    Attributes:
        buffer: The buffer.
        plan: The plan; None if the circuits do not fit in as many batches as at a buffer of 1.
        to_crosstalk: Fidelity lost to static ZZ, with no other noise.
        to_layouts: Estimated success lost, against the plan that has no buffer.
    """

    buffer: int
    plan: Plan | None
    to_crosstalk: float = 0.0
    to_layouts: float = 0.0

    @property
    def total(self) -> float:
        """Both losses together."""
        return self.to_crosstalk + self.to_layouts


def buffer_losses(
    workload: Workload, model: StaticZZ, settings: Settings, progress: Progress = silent
) -> list[BufferLoss]:
    """The losses at each of `BUFFERS`, with the number of batches held the same.

    That number is the fewest that a buffer of 1 needs, so a buffer costs layouts and never time.
    """
    rates = model.rates(workload.device)
    anywhere = replace(settings, shots=None, buffer=1).with_trade_off(keep=1.0)
    batches = len(solve(workload, anywhere, progress).batches)
    plans: list[Plan | None] = []
    for buffer in BUFFERS:
        options = replace(anywhere, buffer=buffer).with_trade_off(max_batches=batches)
        try:
            plans.append(solve(workload, options, progress))
        except QSchedError:
            if buffer <= 1:
                raise
            plans.append(None)
    tightest, losses = plans[0], []
    assert tightest
    for buffer, plan in zip(BUFFERS, plans, strict=True):
        if plan is None:
            losses.append(BufferLoss(buffer, None))
            continue
        lost = [loss for batch in plan.batches for loss in lost_to_zz(batch, rates, progress)]
        # A plan with a buffer is valid without one too, so a gain would only be the search's luck.
        cost = max(0.0, tightest.mean_success - plan.mean_success) if plan.scored else 0.0
        losses.append(BufferLoss(buffer, plan, fmean(lost), cost))
    return losses


def lost_to_zz(
    batch: Batch, rates: Mapping[Coupler, float], progress: Progress = silent
) -> list[float]:
    """The Hellinger fidelity that each placement loses to static ZZ, with no other noise.

    Each pair that touches is simulated exactly, and a circuit's fidelities beside each of its
    neighbours are multiplied. So it also works where a chain of circuits is too wide to simulate.
    """
    pairs = dict.fromkeys(
        pair for ends in joining_couplers(batch).values() for pair in (ends, ends[::-1])
    )
    kept = dict.fromkeys(batch.placements, 1.0)
    for done, (victim, neighbour) in enumerate(pairs):
        progress("Simulating crosstalk", done, len(pairs))
        who = f"Circuits {victim.index} and {neighbour.index}"
        check_joint_width(len(victim.qubits) + len(neighbour.qubits), who)
        if victim.routed.measures:
            circuits = [unboxed(p.circuit) for p in (victim, neighbour)]
            ideal = _chances(circuits[0], victim)
            beside = _chances(side_by_side((victim, neighbour), circuits, rates), victim)
            kept[victim] *= sum((ideal[key] * beside[key]) ** 0.5 for key in ideal) ** 2
    return [max(0.0, 1 - fidelity) for fidelity in kept.values()]


def _chances(circuit: QuantumCircuit, first: Placement) -> Mapping[bytes, float]:
    """The chance of each outcome of the placement whose clbits come first in a circuit."""
    width = first.routed.circuit.num_clbits
    if final_measurements(circuit):
        others, circuit = set(circuit.clbits[width:]), circuit.copy()
        circuit.data = [item for item in circuit.data if others.isdisjoint(item.clbits)]
    unseen = np.zeros((0, circuit.num_clbits), dtype=bool)
    rows, chances = ideal_outcomes(circuit, describe(first.index, first.routed.source), unseen)
    found: dict[bytes, float] = defaultdict(float)
    for row, chance in zip(rows, chances, strict=True):
        found[row[:width].tobytes()] += chance
    return found
