"""Several jobs of the wrapped sampler, treated as one."""

from __future__ import annotations

import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from numbers import Real
from types import MethodType
from typing import Any

from qiskit.primitives import BasePrimitiveJob, PrimitiveResult
from qiskit.providers import JobStatus

from ...base.errors import QSchedError, reason

FAILED_STATES = ("ERROR", "CANCELLED")
FINAL_STATES = ("DONE", *FAILED_STATES)

# A group has the status of its job that comes first here. Any other status ranks as 1.
_STATUS_RANKS = {"RUNNING": 0, "ERROR": 2, "CANCELLED": 3, "DONE": 4}


class Unavailable(QSchedError, AttributeError):
    """An attribute that this object lacks. As an AttributeError, it lets `hasattr` answer."""


def _name(status: Any) -> str:
    """Qiskit gives a status as a member of an enum, and Runtime as a string."""
    return str(getattr(status, "name", status))


def state_of(job: Any) -> str | None:
    """The name of a job's status, or None if the service could not be asked."""
    try:
        return _name(job.status())
    except Exception:
        return None


def sharing_timeout(options: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The options for one wait after another, each with what is left of their `timeout`."""
    began, timeout = time.monotonic(), options.get("timeout")
    yield options
    while isinstance(timeout, Real):
        yield options | {"timeout": max(float(timeout) - (time.monotonic() - began), 0.0)}
    while True:
        yield options


def _where_wrapped_jobs_have_it(method: Callable[..., Any]) -> Any:
    """Make a method that exists only if the wrapped jobs have one of the same name."""

    @wraps(method)
    def bound(group: JobGroup) -> MethodType:
        for job in group.sent_jobs:
            if not hasattr(job, method.__name__):
                raise Unavailable(
                    f"The wrapped job, a {type(job).__name__}, has no {method.__name__}. "
                    "Runtime's jobs have."
                )
        return MethodType(method, group)

    return property(bound)


class JobGroup(BasePrimitiveJob):  # type: ignore[misc]
    """Any number of jobs as one.

    Attributes:
        jobs: The jobs.
        replaced_jobs: Jobs that failed or were cancelled, and whose work was then sent again.
    """

    def __init__(self, jobs: list[Any]) -> None:
        super().__init__(str(uuid.uuid4()))
        self.jobs = jobs
        self.replaced_jobs: list[Any] = []

    @property
    def sent_jobs(self) -> list[Any]:
        """The jobs, without those that the sampler never took."""
        return [job for job in self.jobs if not isinstance(job, UnsentJob)]

    def job_id(self) -> str:
        """The id of the first of `jobs`."""
        return str(next((job.job_id() for job in self.sent_jobs), self._job_id))

    def result(self, *args: Any, **kwargs: Any) -> PrimitiveResult:
        """The jobs' results, end to end."""
        return PrimitiveResult([pub for job in self.jobs for pub in job.result(*args, **kwargs)])

    def status(self) -> Any:
        """The status of a job that is under way, or else of one that failed, or else DONE."""
        statuses = [job.status() for job in self.jobs]
        return min(statuses, key=lambda s: _STATUS_RANKS.get(_name(s), 1), default=JobStatus.DONE)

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

    def cancel(self) -> bool:
        """Ask every job that has not ended to stop.

        Returns:
            Whether any job was cancelled.

        Raises:
            QSchedError: If some job could not be cancelled, and may still run. The others have
                been cancelled by then.
        """
        stopped, errors = False, {}
        for job in self.sent_jobs:
            if state_of(job) in FINAL_STATES:
                continue
            try:
                stopped |= job.cancel() is not False
            except Exception as error:
                if state_of(job) not in FINAL_STATES:  # Otherwise it has ended in the meantime.
                    errors[job.job_id()] = error
        if errors:
            first = next(iter(errors.values()))
            raise QSchedError(
                f"Could not cancel {', '.join(errors)}, which may still run: {reason(first)}. "
                "No other job is left running. Call cancel() again."
            ) from first
        return stopped

    @_where_wrapped_jobs_have_it
    def wait_for_final_state(self, timeout: float | None = None, **options: Any) -> None:
        """Wait until every job has ended, for at most `timeout` seconds in all.

        Further options, such as `poll_interval`, go to the wrapped jobs.
        """
        waits = sharing_timeout({"timeout": timeout, **options})
        for job in self.sent_jobs:
            job.wait_for_final_state(**next(waits))

    @_where_wrapped_jobs_have_it
    def error_message(self) -> str | None:
        """Why the jobs that failed did so, or None if none has failed."""
        return "\n".join(filter(None, (job.error_message() for job in self.jobs))) or None

    @_where_wrapped_jobs_have_it
    def usage(self, *args: Any, **kwargs: Any) -> float:
        """The seconds billed for all the jobs, with `replaced_jobs`. Arguments go to each."""
        billed = [*self.sent_jobs, *self.replaced_jobs]
        return sum(job.usage(*args, **kwargs) or 0 for job in billed)

    @_where_wrapped_jobs_have_it
    def metrics(self) -> dict[str, Any]:
        """The wrapped job's metrics.

        Of several jobs, with `replaced_jobs`, "usage" holds the sums, "timestamps" the first start
        and the last finish, and "jobs" each one's own metrics, by its id.
        """
        by_id = {job.job_id(): job.metrics() for job in [*self.sent_jobs, *self.replaced_jobs]}
        if len(by_id) == 1:
            return dict(*by_id.values())
        usages = [metrics.get("usage") or {} for metrics in by_id.values()]
        times = [metrics.get("timestamps") or {} for metrics in by_id.values()]
        return {"usage": _total_usage(usages), "timestamps": _time_span(times), "jobs": by_id}


def _total_usage(usages: Sequence[dict[str, Any]]) -> dict[str, Any]:
    total: dict[str, Any] = {}
    for key in dict.fromkeys(key for usage in usages for key in usage):
        values = [usage[key] for usage in usages if usage.get(key) is not None]
        if values and all(isinstance(value, Real) for value in values):
            total[key] = sum(values)
        elif values:
            total[key] = "pending" if "pending" in values else values[0]
    return total


def _time_span(timestamps: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The timestamps are ISO 8601 strings in UTC, so they sort by time."""
    span = {
        key: min(filter(None, (times.get(key) for times in timestamps)), default=None)
        for key in ("created", "running")
    }
    ends = [times.get("finished") for times in timestamps]
    return span | {"finished": max(map(str, ends)) if ends and all(ends) else None}


class UnsentJob(JobGroup):
    """Stands for work that the sampler has not taken. `error` says why."""

    def __init__(self, error: Exception) -> None:
        super().__init__([])
        self.error = error

    def result(self, *args: Any, **kwargs: Any) -> PrimitiveResult:
        """Raise the error."""
        raise self.error

    def status(self) -> Any:
        """Always ERROR."""
        return JobStatus.ERROR

    def done(self) -> bool:
        """Always False."""
        return False

    def error_message(self) -> str:
        """Why it was not sent."""
        return f"A job was not sent: {reason(self.error)}."
