"""The job that the primitives return: the wrapped sampler's jobs, and each pub's share of them."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from qiskit.primitives import BasePrimitiveJob, PrimitiveResult
from qiskit.providers import JobStatus

from ..base import limits
from ..base.errors import QSchedError, brief, reason
from ..base.words import listed
from ..scheduling.plan import Plan
from .program import Program, Sampled, blank
from .pubs import Request

Finish = Callable[[Sequence[Sampled]], Any]
"""Makes one pub's result from what its requests gave."""


class PackedJobError(QSchedError):
    """The wrapped sampler failed. `__cause__` is its own error.

    Attributes:
        circuits: The names of the pubs that have no result.
        results: For each pub its result, or None if it is one of those.
    """

    circuits: tuple[str, ...] = ()
    results: Sequence[Any] = ()


def nested(items: Sequence[Any], shape: tuple[int, ...]) -> Any:
    """One item for each point, as lists within lists that have a pub's shape."""
    array = np.empty(len(items), dtype=object)
    for position, item in enumerate(items):
        array[position] = item
    return array.reshape(shape).tolist()


class JobGroup(BasePrimitiveJob):  # type: ignore[misc]
    """Any number of jobs as one. Its id is the first's."""

    def __init__(self, jobs: list[Any]) -> None:
        super().__init__(jobs[0].job_id() if jobs else str(uuid.uuid4()))
        self.jobs = jobs

    def result(self, *args: Any, **kwargs: Any) -> PrimitiveResult:
        """The jobs' results, end to end."""
        return PrimitiveResult([pub for job in self.jobs for pub in job.result(*args, **kwargs)])

    def status(self) -> Any:
        """In the wrapped jobs' own terms: that of one that is under way, or else that failed."""
        statuses = [job.status() for job in self.jobs]
        ranks: dict[Any, int] = {"RUNNING": 0, "ERROR": 2, "CANCELLED": 3, "DONE": 4}
        return min(
            statuses, key=lambda s: ranks.get(getattr(s, "name", s), 1), default=JobStatus.DONE
        )

    def done(self) -> bool:
        """Whether all of the work has succeeded."""
        return all(job.done() for job in self.jobs)

    def running(self) -> bool:
        """Whether some of it is running."""
        return any(job.running() for job in self.jobs)

    def cancelled(self) -> bool:
        """Whether some of it was cancelled."""
        return any(job.cancelled() for job in self.jobs)

    def in_final_state(self) -> bool:
        """Whether all of it has succeeded, failed or been cancelled."""
        return all(job.in_final_state() for job in self.jobs)

    def cancel(self) -> Any:
        """Ask whatever has not ended to stop."""
        if len(self.jobs) == 1:
            return self.jobs[0].cancel()
        answers = [job.cancel() for job in self.jobs if not job.in_final_state()]
        return any(answer is not False for answer in answers)


class _Unsent(JobGroup):
    """Stands for a job that the sampler would not take."""

    def __init__(self, error: Exception) -> None:
        super().__init__([])
        self.error = error

    def result(self, *args: Any, **kwargs: Any) -> PrimitiveResult:
        raise self.error

    def status(self) -> Any:
        return JobStatus.ERROR

    def done(self) -> bool:
        return False


class PackedJob(JobGroup):
    """Passes status and cancellation to the wrapped sampler's jobs, and unpacks their results.

    Attributes:
        jobs: Those jobs: one, unless the work had to be split.
    """

    def __init__(
        self,
        program: Program | None,
        requests: Sequence[Request],
        names: Sequence[str],
        sends: Sequence[Callable[[], Any]],
        finishes: Sequence[Finish],
    ) -> None:
        self._program, self._requests, self._names = program, requests, names
        self._sends, self._finishes = sends, finishes
        self._result: PrimitiveResult | None = None
        self._joint: dict[int, PrimitiveResult] = {}
        jobs = [self._sent(0)] if sends else []
        if jobs and isinstance(jobs[0], _Unsent):  # nothing is under way, so say so at once
            raise self._failure([None] * len(names), jobs[0].error) from jobs[0].error
        super().__init__(jobs + [self._sent(k) for k in range(1, len(sends))])

    def _sent(self, number: int) -> Any:
        try:
            return self._sends[number]()
        except Exception as error:
            return _Unsent(error)

    @property
    def job(self) -> Any:
        """The wrapped job, or all of them as one; None if there was nothing to run."""
        return JobGroup(self.jobs) if len(self.jobs) > 1 else next(iter(self.jobs), None)

    @cached_property
    def plan(self) -> Plan | None:
        """The plan that was submitted. Its circuits are the pubs' points, in order."""
        return self._program.bound_plan(self._requests) if self._program else None

    def result(self, *args: Any, **kwargs: Any) -> PrimitiveResult:
        """One result for each pub, as if it had run alone. Arguments go to the wrapped job."""
        if self._result is None:
            errors = [e for k in range(len(self.jobs)) if (e := self._fetch(k, *args, **kwargs))]
            if errors and not self._joint and self.cancelled():
                raise errors[0]
            results = self._unpacked()
            if errors:
                raise self._failure(results, errors[0]) from errors[0]
            self._result = PrimitiveResult(
                results, dict(self._joint[0].metadata) if self.jobs else {}
            )
        return self._result

    def resubmit(self) -> None:
        """Send again the jobs that failed or were cancelled. Those that succeeded are kept."""
        for number, job in enumerate(self.jobs):
            if job.in_final_state() and self._fetch(number):
                self.jobs[number] = self._sent(number)

    def _fetch(self, number: int, *args: Any, **kwargs: Any) -> Exception | None:
        """Wait for one job, and keep its result. Returns the error if it has none."""
        if self._program and number not in self._joint:
            try:
                joint = self.jobs[number].result(*args, **kwargs)
            except Exception as error:
                if not self.jobs[number].in_final_state():
                    raise  # it did not fail: the wait ran out
                return error
            if error_text := self._program.fault(number, joint):
                return QSchedError(error_text)
            self._joint[number] = joint
        return None

    def _unpacked(self) -> list[Any]:
        if self._program:
            sampled = self._program.read(self._requests, self._joint)
        else:
            sampled = [blank(request, request.circuit.num_clbits) for request in self._requests]
        shares: list[list[Any]] = [[] for _ in self._names]
        for request, own in zip(self._requests, sampled, strict=True):
            shares[request.pub].append(own)
        return [self._finishes[k](own) if all(own) else None for k, own in enumerate(shares)]

    def _failure(self, results: Sequence[Any], error: Exception) -> PackedJobError:
        assert self._program
        plan, names = self._program.plan, self._names
        lost = [number for number, result in enumerate(results) if result is None]
        touched = listed(f"{number} ({brief(names[number])})" for number in lost)
        widest = max(sum(len(p.qubits) for p in batch.placements) for batch in plan.batches)
        text = f"The sampler failed on the job for pubs {touched}: {reason(error)}. "
        if self._joint:
            text += (
                f"{len(self._joint)} of the {len(self.jobs)} jobs finished. The other pubs' "
                "results are in this error's `results`, and job.resubmit() sends only what failed."
            )
        else:
            text += (
                f"The batches are for {plan.device.name}, and use up to {widest} of its "
                f"{plan.device.num_qubits} qubits. Check that the sampler runs on that device."
            )
            if plan.device.num_qubits > limits.SIMULATED_QUBITS:
                text += (
                    " If it is a simulator, that may be too many: use SimulatedSampler, or Aer's "
                    "matrix_product_state method."
                )
        failed = PackedJobError(text)
        failed.circuits, failed.results = tuple(names[number] for number in lost), results
        return failed
