"""The search as a learner watches it: its pseudocode, and a step for each thing that it does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools
from ...base.errors import plural
from ...base.words import listed, named_qubits
from ..layouts.candidates import Packing
from ..layouts.zones import Zones
from ..paper.steps import Step
from .bound import Bound
from .local_search.state import SearchState

SEARCH_CODE = (
    "bound ← what the crowded zones allow",
    "place the hardest circuits first",
    "while batches > bound:",
    "  remove the lightest batch",
    "  move circuits that overlap",
    "  if overlaps remain: undo; stop",
    "if still above: combine whole batches",
    "try cheaper layouts, keeping it valid",
    "return the plan",
)

TOLD_MOVES, TOLD_CIRCUITS = 8, 60  # as much as a reader will follow
_SCARCE = 0.6  # of the dearest zone's price


@dataclass(frozen=True)
class SearchStep(Step):
    """The plan so far. It has overlaps while `clashes` (batch, qubits) is not empty."""

    packing: Packing
    bound: int
    scarce: tuple[int, ...] = ()
    mover: int | None = None
    clashes: tuple[tuple[int, tuple[int, ...]], ...] = ()
    timed_out: bool = False


@dataclass
class Story:
    """What a search has reached. Each method gives the step that tells of one event."""

    zones: Zones
    best: Packing
    bound: int = 1
    timed_out: bool = False

    def bounded(self, bound: Bound) -> SearchStep:
        """The zones have been priced."""
        if self.bound == 1:
            text = "No zone is in enough demand to force a second batch, so the bound is 1."
            return SearchStep(1, text, True, [], 1)
        scarce = self._qubits(bound.prices >= _SCARCE * bound.prices.max())
        text = (
            f"Room is scarcest round {named_qubits(scarce)}. However the circuits spread out, "
            f"some zone is wanted {bound.load:.2f} times or more, and a batch can give it "
            f"out only once. So no plan has fewer than {self.bound} batches."
        )
        return SearchStep(1, text, True, [], self.bound, scarce)

    def first_fitted(self, far: bool) -> SearchStep:
        """There is a first valid plan, which may be `far` from the bound."""
        text = "The circuits that need the most scarce room choose first, and the rest fill in"
        skip = " Removing so many one by one is slow, so try line 7 first." * far
        return self._step(2, f"{text}: {self._batches}.{skip}")

    def removed(self, table: SearchState, batch: int, circuits: Sequence[int]) -> SearchStep:
        """A batch's circuits have been put among the others."""
        text = f"Remove batch {batch + 1}. Its circuits ({listed(circuits)}) squeeze in"
        return self._snapshot(table, 4, f"{text} where they overlap least.", None)

    def moved(self, table: SearchState, move: int) -> SearchStep:
        """One circuit has chosen again."""
        batch = table.where[table.mover][0]
        text = (
            f"Move {move}: circuit {table.mover} overlaps, so it looks again and picks "
            f"batch {batch + 1}"
        )
        if batch in table.crowded:
            text += "; the penalty for the zones that it still shares goes up"
        if table.crowded and move == TOLD_MOVES:
            text += ". It goes on like this, and we skip to the outcome"
        return self._snapshot(table, 5, f"{text}.", table.mover)

    def parted(self, moves: int) -> SearchStep:
        """The negotiation has worked."""
        text = f"After {plural(moves, 'move')} nothing overlaps"
        return self._step(3, f"{text}: a valid plan of {self._batches}.")

    def stuck(self, moves: int) -> SearchStep:
        """It has not."""
        text = f"After {moves:,} moves some circuits still overlap."
        return self._step(6, f"{text} Go back to {self._batches}.")

    def solved(self) -> SearchStep:
        """Branch and bound has found fewer batches."""
        return self._step(3, f"A systematic search finds {self._batches}.")

    def ruled_out(self) -> SearchStep:
        """It has shown that there cannot be fewer."""
        text = f"This workload is small enough to try everything, and {self.bound - 1} will not do."
        return self._step(6, f"{text} The bound rises to {self.bound}.")

    def relaxed(self, runs: float) -> SearchStep:
        """Columns have raised the bound."""
        text = f"Even in fractions, whole batches take {runs:.2f} runs or more."
        return self._step(7, f"{text} The bound rises to {self.bound}.")

    def combined(self) -> SearchStep:
        """Columns have given fewer batches."""
        text = "Well-filled batches, each used as often as it helps"
        return self._step(7, f"{text}, make a plan of {self._batches}.")

    def took_greedy(self) -> SearchStep:
        """Greedy has done better."""
        return self._step(8, "Here greedy's plan is a better start, so go on from that.")

    def cheapened(self, before: float, after: float) -> SearchStep:
        """The cost has fallen."""
        text = f"Circuits trade places for quieter qubits: the cost goes from {before:.4f}"
        return self._step(8, f"{text} to {after:.4f}.")

    def ended(self) -> SearchStep:
        """The plan is final."""
        verdict = "meets the bound, so no plan has fewer with these candidates"
        if len(self.best) > self.bound:
            verdict = f"is above the bound of {self.bound}, so fewer may be possible"
        return self._step(9, f"The plan has {self._batches}. That {verdict}.")

    @property
    def _batches(self) -> str:
        return plural(len(self.best), "batch")

    def _qubits(self, zones: Bools) -> tuple[int, ...]:
        return tuple(np.flatnonzero(self.zones.qubits[zones].any(axis=0)).tolist())

    def _step(self, line: int, text: str) -> SearchStep:
        return SearchStep(line, text, True, self.best, self.bound, timed_out=self.timed_out)

    def _snapshot(self, table: SearchState, line: int, text: str, mover: int | None) -> SearchStep:
        numbers = [b for b, members in enumerate(table.members) if members]
        clashes = tuple(
            (numbers.index(b), self._qubits(table.load[:, b] > 1)) for b in sorted(table.crowded)
        )
        return SearchStep(line, text, line == 4, table.packing(), self.bound, (), mover, clashes)
