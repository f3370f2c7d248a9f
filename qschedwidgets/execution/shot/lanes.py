"""The placements of a batch side by side, each with its blocks and its shots."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Bools, Floats
from ...base.progress import Progress, silent
from ...scheduling.layouts.workload import describe
from ...scheduling.plan import Placement
from ..aer import check_width, ideal_outcomes, sample
from ..results import in_source_order, outcome_keys, routed_order
from .blocks import Block, blocks, is_timed
from .trajectories import CHUNK, Shots, draw, joined

# Each shot that meets a fault needs a state of its own, and all should take only moments.
MOST_QUBITS, MOST_OPERATIONS = 10, 2_000


@dataclass(frozen=True, eq=False)
class Lane:
    """One placement, run many times.

    Attributes:
        placement: What ran, and where.
        blocks: In the order of their ends.
        shots: What happened.
        ideal: The outcomes that it gives without noise, likeliest first. Each is a row of clbits.
        chances: Of each of those.
        sealed: If its faults are not on record, why not. It then has no blocks, and Aer ran it.
        timed: Whether its blocks have their real lengths.
    """

    placement: Placement
    blocks: Sequence[Block]
    shots: Shots
    ideal: Bools
    chances: Floats
    sealed: str
    timed: bool

    @property
    def start(self) -> float:
        """When its first operation begins. Every lane ends at 0."""
        return min((block.start for block in self.blocks), default=-self.placement.duration * 1e9)

    @cached_property
    def clbits(self) -> list[int]:
        """The routed circuit's clbit behind each character of an outcome, from the left."""
        return [*map(int, np.argsort(routed_order(self.placement.routed.source))[::-1])]

    def _keys(self, rows: Bools) -> list[str]:
        source = self.placement.routed.source
        return outcome_keys(source, in_source_order(source, rows))

    @cached_property
    def pieces(self) -> list[str]:
        """Each shot's outcome, as `counts` keys it."""
        return self._keys(self.shots.bits)

    @cached_property
    def answers(self) -> dict[str, float]:
        """The chance of each piece without noise, likeliest first."""
        return dict(zip(self._keys(self.ideal), self.chances.tolist(), strict=True))

    @cached_property
    def telling(self) -> bool:
        """Whether one outcome can show that a shot went wrong: some never come without noise."""
        written = {item.clbits for item in self.placement.circuit.data if item.name == "measure"}
        return bool(self.sealed) or len(self.answers) < 2 ** len(written)

    def is_wrong(self, shot: int) -> bool:
        """Whether a shot gave an outcome that never comes without noise."""
        struck = bool(self.sealed or self.shots.faults[shot])  # `ideal` may be only a sample
        return struck and self.pieces[shot] not in self.answers

    def went_wrong(self, shot: int) -> bool:
        """Whether its outcome is wrong; if no outcome could be, whether it met a fault."""
        return self.is_wrong(shot) if self.telling else bool(self.shots.faults[shot])

    @cached_property
    def counts(self) -> Counter[str]:
        """The marginal of all the shots."""
        return Counter(self.pieces if self.shots.bits.shape[1] else ())


def why_sealed(p: Placement) -> str:
    """Why a placement's faults cannot be followed; "" if they can."""
    if p.circuit.has_control_flow_op() or p.circuit.num_vars or "store" in p.circuit.count_ops():
        return "has control flow"
    if p.circuit.num_qubits > MOST_QUBITS:
        return f"has more than {MOST_QUBITS} qubits"
    return f"has more than {MOST_OPERATIONS:,} operations" * (len(p.circuit) > MOST_OPERATIONS)


def run_lanes(
    placements: Sequence[Placement], count: int, seed: int, idle: bool, progress: Progress = silent
) -> tuple[Lane, ...]:
    """So many shots of each placement. They are never entangled, so each has its own luck."""
    for p in placements:
        check_width(p.circuit, describe(p.index, p.routed.source))
    lanes, chunks = [], -(-count // CHUNK)
    for done, p in enumerate(placements):
        who, sealed = describe(p.index, p.routed.source), why_sealed(p)
        own, parts = [] if sealed else blocks(p, idle), []
        width, clbits = p.circuit.num_qubits, p.circuit.num_clbits
        rng = np.random.default_rng([seed, p.index, *p.qubits])
        for chunk in range(chunks):
            progress("Drawing shots", done * chunks + chunk, len(placements) * chunks)
            parts.append(_by_aer(p, who, idle, rng) if sealed else draw(own, width, clbits, rng))
        shots = joined(parts, count)
        rows, chances = ideal_outcomes(p.circuit, who, shots.bits)
        order = np.argsort(-np.round(chances, 9), kind="stable")
        ideal = rows[order], np.array(chances)[order]
        lanes.append(Lane(p, own, shots, *ideal, sealed, is_timed(p)))
    return tuple(lanes)


def _by_aer(p: Placement, who: str, idle: bool, rng: np.random.Generator) -> Shots:
    from ..noise import DeviceNoise  # loads Aer

    noise = DeviceNoise(p.device)
    circuit, model = noise.dressed(p.circuit, p.qubits, {}, idle), noise.model(p.circuit, p.qubits)
    bits = sample(circuit, who, CHUNK, int(rng.integers(2**62)), model)
    return Shots(bits, [[] for _ in range(CHUNK)], {})
