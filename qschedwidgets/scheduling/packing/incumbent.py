"""The best plan so far, which the stages of `auto.py` share, and what a solver returns."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ...base.arrays import Floats
from ..layouts.candidates import Candidates, Packing
from .bound import Bound, lower_bound
from .local_search.state import SearchState
from .params import Run


@dataclass(frozen=True)
class Solution:
    """What any method returns. `Plan` explains `timed_out`, `shots` and `executions_bound`.

    Attributes:
        candidates: Those that the options of `packing` refer to.
        packing: The batches.
        bound: No plan has fewer batches.
        proofs: For each batch, whether the ILP proved it best. Other methods leave it empty.
    """

    candidates: Candidates
    packing: Packing
    bound: int
    timed_out: bool = False
    proofs: Sequence[bool] = ()
    shots: int | None = None
    executions_bound: int | None = None


@dataclass
class Incumbent:
    """The best valid plan that a run has found, and what is known of the problem.

    Attributes:
        candidates: What the circuits may choose from.
        zone_bound: The bound from the zones, whose prices guide the search.
        run: The seed, the deadline and the progress callback.
        max_batches: If given, batches are removed only down to this number, and all of them
            may be used to lower the cost.
        packing: The plan. It is empty until the first fit.
        known_full: Whether the stage that made the plan found it too full to negotiate.
        from_columns: Whether column generation has improved the plan.
        state: The local search that made the first plan, for batch removal to continue.
        proved_batches: A bound that a later stage has proved, which may be above the zones'.
        seconds: What one execution of each circuit is billed. Without it, the bill is ignored.
        may_add_batches: Whether the plan may get more batches, if that lowers the bill.
        grouped: Whether circuits have been grouped by length. No stage may then raise the bill.
        may_retry_removal: Whether batch removal may have its last try, which is slow.
        timed_out: Whether a stage has found the deadline passed.
    """

    candidates: Candidates
    zone_bound: Bound
    run: Run
    max_batches: int | None = None
    packing: Packing = field(default_factory=list)
    known_full: bool = False
    from_columns: bool = False
    state: SearchState | None = None
    proved_batches: int = 1
    seconds: Floats | None = None
    may_add_batches: bool = False
    grouped: bool = False
    may_retry_removal: bool = True
    timed_out: bool = False

    @classmethod
    def start(cls, candidates: Candidates, run: Run, seconds: Floats | None = None) -> Incumbent:
        """A run that has its zone bound, and no plan yet."""
        return cls(candidates, lower_bound(candidates, run), run, seconds=seconds)

    @property
    def circuits(self) -> int:
        """The number of circuits."""
        return len(self.candidates.type_index)

    @property
    def bound(self) -> int:
        """No plan has fewer batches than this."""
        return max(self.zone_bound.batches, self.proved_batches)

    @property
    def stop_at(self) -> int:
        """The number of batches at which the search for fewer stops."""
        return max(self.bound, self.max_batches or 0)

    @property
    def usable_batches(self) -> int:
        """The number of batches that a cheaper plan may have."""
        return min(self.max_batches or len(self.packing), self.circuits)

    @property
    def too_full_to_negotiate(self) -> bool:
        """Whether a local search would be unlikely to get back to a plan without overlaps.

        We assume so if column generation made the plan, and still did not reach `stop_at`.
        """
        return self.known_full or (self.from_columns and len(self.packing) > self.stop_at)

    @property
    def cost(self) -> float:
        """The plan's cost."""
        return self.candidates.quality(self.packing)[1]

    def bill(self, packing: Packing) -> float:
        """The billed seconds for one shot of every batch."""
        seconds = self.seconds
        assert seconds is not None
        return math.fsum(max(seconds[circuit] for circuit, _ in batch) for batch in packing)

    @cached_property
    def lengths(self) -> Floats:
        """`seconds`, with each tied group as long as its longest member, since it moves as one."""
        assert self.seconds is not None
        return self.candidates.group_maxima(self.seconds)

    def longest_first(self) -> Packing:
        """The plan, with its batches in order of their `lengths`."""
        return sorted(self.packing, key=lambda batch: -max(self.lengths[c] for c, _ in batch))

    @property
    def gap(self) -> float:
        """The cost above that of giving every circuit its best candidate."""
        types = self.candidates.types
        return float(self.cost - sum(each.costs[0] * len(each.circuits) for each in types))

    def note_timeout(self) -> None:
        """Mark the plan as timed out if the deadline has passed."""
        self.timed_out = self.run.seconds_left() < 0

    def out_of_time(self) -> bool:
        """Whether a stage must stop for the deadline. If so, that is noted in `timed_out`."""
        self.note_timeout()
        return self.timed_out

    def wants_fewer(self) -> bool:
        """Whether the plan has more batches than `stop_at`, and there is time left."""
        return len(self.packing) > self.stop_at and not self.out_of_time()

    def can_lower_cost(self) -> bool:
        """Whether there is time left and a gap to close, in a plan that is within `max_batches`."""
        fits = len(self.packing) <= self.usable_batches
        return not self.out_of_time() and fits and self.gap >= 1e-9


def finish(stages: Callable[[Incumbent], Iterable[object]], best: Incumbent) -> Solution:
    """Run some stages to their end, with nobody watching."""
    deque(stages(best), maxlen=0)
    return Solution(best.candidates, best.packing, best.bound, best.timed_out)
