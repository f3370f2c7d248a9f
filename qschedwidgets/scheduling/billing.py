"""What a plan costs to run: its time on the device, and IBM's bill for it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ..base import limits
from ..base.errors import whole_number
from ..device.model import Device
from .purpose import ForJobs, ForQueue

JOB_SECONDS = 2.0
"""The fixed charge for each sub-job, by IBM's guide "Workload usage"."""

JOB_EXECUTIONS = 10_000_000
"""The most circuits times shots in one job, by IBM's guide "Job limits"."""

USUAL_SHOTS = 1024
"""The shots of each batch, where no count is given."""

ASSUMPTIONS = (
    "Billed time is an estimate by IBM's formula: 2 s for the job, and for each execution the "
    "delay between shots, the circuit's length and a reset. Unpacked, the same circuits share "
    "one job too, each with its own shots. In a queue, whatever runs is a job of its own. "
    "Queueing is not billed."
)


class Timed(Protocol):
    """A batch or a placement."""

    @property
    def duration(self) -> float:
        """The seconds that one shot takes."""


class Billable(Protocol):
    """The members of `Plan` that its bill depends on."""

    @property
    def batches(self) -> Sequence[Timed]:
        """The batches, in the order in which they are sent."""

    @property
    def by_circuit(self) -> Sequence[Sequence[Timed]]:
        """Each circuit's placements."""

    @property
    def shots(self) -> int | None:
        """The shots of every batch, if it was planned by shots."""

    @property
    def asked(self) -> Sequence[int] | None:
        """The shots of each circuit, if it was planned by shots."""

    @property
    def made_for(self) -> ForQueue | ForJobs | None:
        """What decides how the batches are split into jobs."""


class Run(NamedTuple):
    """One circuit that is sent to the device: how often it runs, and the seconds of one shot."""

    shots: int
    seconds: float


Job = Sequence[Run]


def default_shots(plan: Billable) -> int:
    """The shots of each batch that a plan is billed for, unless another count is named."""
    if isinstance(plan.made_for, ForJobs):
        return plan.made_for.shots
    return plan.shots or USUAL_SHOTS


def jobs_of(plan: Billable, shots: int | None, packed: bool) -> list[Job]:
    """The jobs that would be sent: of the plan's batches, or else of its circuits one by one."""
    if shots is None:
        shots = default_shots(plan)
    shots = whole_number("shots", shots, 1, limits.SHOTS)
    if packed:
        runs = [Run(shots, batch.duration) for batch in plan.batches]
    else:
        pairs = zip(_unpacked_shots(plan, shots), plan.by_circuit, strict=True)
        runs = [Run(count, placements[0].duration) for count, placements in pairs]
    if isinstance(plan.made_for, ForQueue):
        return [[run] for run in runs]
    # Batches that were packed again by hand no longer belong to the sampler's jobs.
    if isinstance(plan.made_for, ForJobs) and packed and sum(plan.made_for.job_sizes) == len(runs):
        remaining = iter(runs)
        return [[next(remaining) for _ in range(size)] for size in plan.made_for.job_sizes]
    return [runs]


def _unpacked_shots(plan: Billable, shots: int) -> Sequence[int]:
    """The shots that each circuit gets from the plan, if every batch runs `shots` times."""
    asked = plan.made_for.asked if isinstance(plan.made_for, ForJobs) else plan.asked
    if asked and shots == default_shots(plan):
        return asked
    return [shots * len(placements) for placements in plan.by_circuit]


def reset_seconds(device: Device) -> float:
    """The length of the device's slowest reset, or 0 if it is not known."""
    resets = device.target["reset"].values() if "reset" in device.target else ()
    return max((getattr(reset, "duration", None) or 0.0 for reset in resets), default=0.0)


def device_time(jobs: Sequence[Job], device: Device) -> float:
    """The seconds of every shot, and of the delay that follows it."""
    return sum(run.shots * (run.seconds + device.rep_delay) for job in jobs for run in job)


def billed_time(jobs: Sequence[Job], device: Device) -> float:
    """The device time, a reset for each execution, and the fixed charge for each job."""
    executions = [sum(run.shots for run in job) for job in jobs]
    charges = sum(math.ceil(count / JOB_EXECUTIONS) for count in executions)
    resets = sum(executions) * reset_seconds(device)
    return JOB_SECONDS * charges + device_time(jobs, device) + resets
