"""What a plan was made for, where that changes its bill or the reasons for its batches."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class ForQueue:
    """A queue's plan. Each batch is a job of its own, and holds only circuits that had arrived.

    Attributes:
        first_batches: For each circuit, the position of the first batch that left after it came.
    """

    first_batches: tuple[int, ...]


@dataclass(frozen=True)
class ForJobs:
    """The plan of a sampler's or an estimator's call.

    Attributes:
        job_sizes: The number of batches in each job. The jobs take the plan's batches in order.
        shots: How often every batch runs, with any shots that twirling adds.
        asked: The shots that each of the plan's circuits needs, which it would run if unpacked.
        cohorts: A number for each circuit. Those whose numbers differ may not share a batch. It is
            empty if any circuits may.
    """

    job_sizes: tuple[int, ...]
    shots: int
    asked: tuple[int, ...]
    cohorts: tuple[int, ...] = ()
