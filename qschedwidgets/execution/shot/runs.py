"""Running each placement of a batch many times, with its noise events on record."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Bools, Floats
from ...base.progress import Progress, silent
from ...circuits.naming import kind_of
from ...scheduling.layouts.workload import describe
from ...scheduling.plan import Placement
from ..aer import check_width, ideal_outcomes, sample
from ..results import in_source_order, outcome_keys, routed_order
from .blocks import Block, blocks, is_timed
from .trajectories import CHUNK, Shots, draw, joined

# Each shot that meets a fault needs a state of its own, and all should take only moments.
MOST_QUBITS, MOST_OPERATIONS = 10, 2_000


@dataclass(frozen=True, eq=False)
class CircuitRun:
    """One placement, run many times.

    Attributes:
        placement: What ran, and where.
        blocks: Its blocks, in the order in which they end.
        shots: The bits and the noise events of each shot.
        ideal: The outcomes that it gives without noise, likeliest first. Each is a row of clbits.
        chances: The probability of each of those outcomes.
        untraced: Why its faults are not on record, or "" if they are. If not, Aer ran it, and it
            has no blocks.
        timed: Whether its blocks have their real lengths.
    """

    placement: Placement
    blocks: Sequence[Block]
    shots: Shots
    ideal: Bools
    chances: Floats
    untraced: str
    timed: bool

    @property
    def start(self) -> float:
        """When its first operation begins. Every run ends at 0."""
        return min((block.start for block in self.blocks), default=-self.placement.duration * 1e9)

    @cached_property
    def clbits(self) -> list[int]:
        """The routed circuit's clbit behind each character of an outcome, from the left."""
        return [*map(int, np.argsort(routed_order(self.placement.routed.source))[::-1])]

    def _keys(self, rows: Bools) -> list[str]:
        source = self.placement.routed.source
        return outcome_keys(source, in_source_order(source, rows))

    @cached_property
    def outcomes(self) -> list[str]:
        """Each shot's outcome, as `counts` keys it."""
        return self._keys(self.shots.bits)

    @cached_property
    def ideal_chances(self) -> dict[str, float]:
        """The chance of each outcome without noise, likeliest first."""
        return dict(zip(self._keys(self.ideal), self.chances.tolist(), strict=True))

    @cached_property
    def can_be_wrong(self) -> bool:
        """Whether one outcome can show that a shot went wrong: some never come without noise."""
        written = {
            item.clbits for item in self.placement.circuit.data if kind_of(item) == "measure"
        }
        return bool(self.untraced) or len(self.ideal_chances) < 2 ** len(written)

    def is_wrong(self, shot: int) -> bool:
        """Whether a shot gave an outcome that never comes without noise."""
        had_fault = bool(self.untraced or self.shots.faults[shot])  # `ideal` may be only a sample
        return had_fault and self.outcomes[shot] not in self.ideal_chances

    def went_wrong(self, shot: int) -> bool:
        """Whether its outcome is wrong; if no outcome could be, whether it met a fault."""
        return self.is_wrong(shot) if self.can_be_wrong else bool(self.shots.faults[shot])

    @cached_property
    def counts(self) -> Counter[str]:
        """The marginal of all the shots."""
        return Counter(self.outcomes if self.shots.bits.shape[1] else ())


def why_untraced(p: Placement) -> str:
    """Why a placement's faults cannot be followed; "" if they can."""
    if p.circuit.has_control_flow_op() or p.circuit.num_vars or "store" in p.circuit.count_ops():
        return "has control flow"
    if p.circuit.num_qubits > MOST_QUBITS:
        return f"has more than {MOST_QUBITS} qubits"
    if len(p.circuit) > MOST_OPERATIONS:
        return f"has more than {MOST_OPERATIONS:,} operations"
    return ""


def sample_runs(
    placements: Sequence[Placement], count: int, seed: int, idle: bool, progress: Progress = silent
) -> tuple[CircuitRun, ...]:
    """Sample `count` shots of each placement. They are never entangled, so each runs alone."""
    for p in placements:
        check_width(p.circuit, describe(p.index, p.routed.source))
    runs, chunks = [], -(-count // CHUNK)
    for done, p in enumerate(placements):
        description, untraced = describe(p.index, p.routed.source), why_untraced(p)
        circuit_blocks, drawn = [] if untraced else blocks(p, idle), []
        width, clbits = p.circuit.num_qubits, p.circuit.num_clbits
        rng = np.random.default_rng([seed, p.index, *p.qubits])
        for chunk in range(chunks):
            progress("Drawing shots", done * chunks + chunk, len(placements) * chunks)
            drawn.append(
                _by_aer(p, description, idle, rng)
                if untraced
                else draw(circuit_blocks, width, clbits, rng)
            )
        shots = joined(drawn, count)
        rows, chances = ideal_outcomes(p.circuit, description, shots.bits)
        order = np.argsort(-np.round(chances, 9), kind="stable")
        ideal = rows[order], np.array(chances)[order]
        runs.append(CircuitRun(p, circuit_blocks, shots, *ideal, untraced, is_timed(p)))
    return tuple(runs)


def _by_aer(p: Placement, description: str, idle: bool, rng: np.random.Generator) -> Shots:
    from ..noise import DeviceNoise  # loads Aer

    noise = DeviceNoise(p.device)
    circuit, model = noise.dressed(p.circuit, p.qubits, {}, idle), noise.model(p.circuit, p.qubits)
    bits = sample(circuit, description, CHUNK, int(rng.integers(2**62)), model)
    return Shots(bits, [[] for _ in range(CHUNK)], {})
