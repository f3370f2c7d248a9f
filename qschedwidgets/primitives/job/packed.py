"""`PackedJob`: the wrapped sampler's jobs, and each pub's share of their results.

A job is paid for, so two rules hold throughout. Work is sent again only if the service says that
it failed or was cancelled. And whatever goes wrong, the caller is left with every job's handle.
"""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from qiskit.primitives import PrimitiveJob, PrimitiveResult

from ...base.errors import QSchedError, brief, reason
from ...base.files import PathLike
from ...base.words import listed
from ...scheduling.plan import Plan
from ...scheduling.settings import UnknownOptionError
from ..results.collection import Collector
from . import storage
from .group import FAILED_STATES, FINAL_STATES, JobGroup, UnsentJob, sharing_timeout, state_of
from .submission import Submission

_MAY_HAVE_ARRIVED = (
    "If the connection broke while it was being sent, look in the service's list of jobs first, "
    "as it may have arrived."
)


class PackedJobError(QSchedError):
    """Some pubs have no result, as a job failed or its result could not be fetched.

    The message says which, and what to do. `__cause__` is the wrapped sampler's own error.

    Attributes:
        circuits: The names of the pubs that have no result.
        results: For each pub its result, or None if it is one of those.
        job: The packed job, which holds the handles of all that was sent.

    Example:
        >>> try:  # doctest: +SKIP
        ...     results = sampler.run(pubs).result()
        ... except PackedJobError as error:
        ...     error.job.resubmit()
        ...     results = error.job.result()
    """

    circuits: tuple[str, ...] = ()
    results: Sequence[Any] = ()
    job: PackedJob | None = None


class PackedJob(JobGroup):
    """What a packing sampler's or estimator's `run` returns.

    It has `usage`, `metrics`, `error_message` and `wait_for_final_state` if its wrapped jobs do.

    Attributes:
        jobs: The wrapped sampler's jobs. There is one, unless the work had to be split.
        replaced_jobs: Those that failed or were cancelled, and that `resubmit` has replaced.
    """

    def __init__(
        self,
        collector: Collector,
        jobs: list[Any],
        submission: Submission | None = None,
        make_plan: Callable[[], Plan] | None = None,
    ) -> None:
        super().__init__(jobs)
        self._collector, self._submission, self._make_plan = collector, submission, make_plan
        self._downloads: dict[int, PrimitiveResult] = {}
        self._result: PrimitiveResult | None = None

    @classmethod
    def submit(
        cls, collector: Collector, submission: Submission, make_plan: Callable[[], Plan]
    ) -> PackedJob:
        """Send every job. If the sampler refuses the first, raise its error at once."""
        interrupted = UnsentJob(QSchedError("the call was interrupted"))
        job = cls(collector, [interrupted] * len(submission.pubs), submission, make_plan)
        with job._naming_jobs_if_stopped(_MAY_HAVE_ARRIVED):
            if error := job._send(0):
                job.jobs[:] = [UnsentJob(error)] * len(job.jobs)
                raise job._failure(dict.fromkeys(range(len(job.jobs)), error)) from error
            errors = {n: error for n in range(1, len(job.jobs)) if (error := job._send(n))}
            if errors:
                # Raising here would leave most callers without the jobs that are under way.
                warnings.warn(str(job._failure(errors)), stacklevel=5)
        return job

    @property
    def job(self) -> Any:
        """The wrapped job, or all of them as one; None if there was nothing to run."""
        return JobGroup(self.jobs) if len(self.jobs) > 1 else next(iter(self.jobs), None)

    @cached_property
    def plan(self) -> Plan | None:
        """The plan that was submitted. Its circuits are the pubs' points, in order.

        It is None if there was nothing to run, and for a job that `load_job` gave.
        """
        return self._make_plan() if self._make_plan else None

    def result(self, *args: Any, **kwargs: Any) -> PrimitiveResult:
        """Wait, and return one result for each pub, as if it had run alone.

        Arguments, such as Runtime's `timeout`, go to the wrapped jobs. What has been downloaded is
        kept, so a second call fetches only what the first could not.

        Raises:
            PackedJobError: If a job failed, or its result could not be fetched or read.
        """
        if self._result is not None:
            return self._result
        self._check_result_arguments(args, kwargs)
        errors, waits = {}, sharing_timeout(kwargs)
        with self._naming_jobs_if_stopped():
            for number in range(len(self.jobs)):
                if error := self._download(number, *args, **next(waits)):
                    errors[number] = error
            if errors and all(_was_cancelled(job) for job in self.jobs):
                raise errors[min(errors)]
        if errors:
            raise self._failure(errors) from errors[min(errors)]
        metadata = dict(getattr(self._downloads.get(0), "metadata", {}))
        self._result = PrimitiveResult(self._collector.results(self._downloads), metadata)
        return self._result

    def resubmit(self) -> None:
        """Send again the jobs that the service says failed or were cancelled, or never took.

        A job that is done is never sent again, even if its result could not be fetched: call
        `result` again for that. If the job was saved, save it again, as it now has other ids.

        Raises:
            QSchedError: If the service cannot be asked about a job, or this job was loaded.
            PackedJobError: If the sampler refuses a job. Any others have been sent by then.
        """
        states = {n: state_of(job) for n, job in enumerate(self.jobs) if n not in self._downloads}
        failed = [number for number, state in states.items() if state in FAILED_STATES]
        if failed and self._submission is None:
            raise QSchedError(
                "A loaded job has no circuits to send again. Run the pubs that have no result; "
                "the error from result() names them, and holds the others' results."
            )
        with self._naming_jobs_if_stopped(_MAY_HAVE_ARRIVED):
            errors = {number: error for number in failed if (error := self._send(number))}
        if errors:
            raise self._failure(errors) from errors[min(errors)]
        if unknown := [self.jobs[n].job_id() for n, state in states.items() if state is None]:
            raise QSchedError(
                f"The service did not give the status of {', '.join(unknown)}, so that work was "
                "not sent again. Try again later."
            )

    def save(self, path: PathLike) -> Path:
        """Write one JSON file, from which `load_job` can finish this job in any later process.

        It does not wait for the job. The file holds the wrapped jobs' ids, and no results.

        Returns:
            The path.

        Raises:
            QSchedError: If the file cannot be written. An older file is then left whole.
        """
        ids = [None if isinstance(job, UnsentJob) else str(job.job_id()) for job in self.jobs]
        return storage.save(path, self._collector, ids)

    def _send(self, number: int) -> Exception | None:
        """Submit one job. Returns the error if the sampler does not take it."""
        assert self._submission is not None
        if not isinstance(before := self.jobs[number], UnsentJob):
            self.replaced_jobs.append(before)
            self.jobs[number] = UnsentJob(QSchedError("the call was interrupted"))
        try:
            self.jobs[number] = self._submission.send(number)
        except Exception as error:
            self.jobs[number] = UnsentJob(error)
            return error
        return None

    def _download(self, number: int, *args: Any, **kwargs: Any) -> Exception | None:
        """Wait for one job, and keep its result. Returns the error if it gives none."""
        if number in self._downloads:
            return None
        job = self.jobs[number]
        try:
            result = job.result(*args, **kwargs)
        except Exception as error:
            if "timeout" in type(error).__name__.lower() and state_of(job) not in FINAL_STATES:
                raise  # The caller's wait ran out, and they expect the sampler's own error.
            return error
        collector = self._collector
        if problem := collector.unpacker.problem_with(result, number, collector.call_id):
            return QSchedError(problem)
        self._downloads[number] = result
        return None

    def _check_result_arguments(self, args: Sequence[Any], kwargs: Mapping[str, Any]) -> None:
        for job in self.sent_jobs:
            try:
                inspect.signature(job.result).bind(*args, **kwargs)
            except TypeError as error:
                known = ", ".join(inspect.signature(job.result).parameters) or "no arguments"
                raise UnknownOptionError(
                    f"result() {reason(error)}. That of the wrapped job takes {known}."
                ) from None

    def _sent_ids(self) -> str:
        """A sentence that names every job, however many there are."""
        ids = ", ".join(str(job.job_id()) for job in self.sent_jobs)
        return f"The ids of the jobs sent: {ids}." if ids else "No job is known to have been sent."

    @contextmanager
    def _naming_jobs_if_stopped(self, if_unsent: str = "") -> Iterator[None]:
        """Give an interrupt, or another library's error, the jobs' ids and this job as `job`."""
        try:
            yield
        except PackedJobError:
            raise
        except BaseException as error:
            note = f"{self._sent_ids()} This error's `job` holds them."
            if if_unsent and len(self.sent_jobs) < len(self.jobs):
                note += f" The next job was not sent, and job.resubmit() sends it. {if_unsent}"
            if error.args:
                error.add_note(note)
            else:
                error.args = (note,)
            vars(error)["job"] = self
            raise

    def _failure(self, errors: Mapping[int, Exception]) -> PackedJobError:
        """The error for these jobs, with the results of the pubs that do not depend on them."""
        names, results = self._collector.names, self._collector.results(self._downloads)
        affected = self._collector.pubs_needing(errors)
        first_of_kind: dict[str, str] = {}
        for number, error in errors.items():
            cause, remedy = self._diagnosis(self.jobs[number], error)
            first_of_kind.setdefault(remedy, f"{cause}: {reason(error)}. {remedy}".strip())
        pubs = listed(f"{pub} ({brief(names[pub])})" for pub in affected)
        sentences = [f"There is no result for pubs {pubs}.", *first_of_kind.values()]
        if self._downloads:
            sentences.append(
                f"{len(self._downloads)} of the {len(self.jobs)} jobs gave results, and those of "
                "the other pubs are in this error's `results`."
            )
        failure = PackedJobError(" ".join([*sentences, self._sent_ids()]))
        failure.circuits = tuple(names[pub] for pub in affected)
        failure.results, failure.job = results, self
        return failure

    def _diagnosis(self, job: Any, error: Exception) -> tuple[str, str]:
        """What happened to a job that gave no result, and what the user can do about it."""
        resend = "Run those pubs again."
        if self._submission:
            resend = "job.resubmit() sends only what failed, was cancelled or was not sent."
        if isinstance(job, UnsentJob):
            by_service = self._submission and self._submission.service.remote
            return "A job was not sent", f"{resend} {_MAY_HAVE_ARRIVED}" if by_service else resend
        state = state_of(job)
        if state == "CANCELLED":
            return f"Job {job.job_id()} was cancelled", resend
        if state == "ERROR":
            if self._submission and isinstance(job, PrimitiveJob) and not self._downloads:
                resend = self._submission.simulator_advice or resend
            return f"Job {job.job_id()} failed", resend
        if state == "DONE":
            return (
                f"Job {job.job_id()} is done, but its result could not be fetched or read",
                "It need not run again. Call result() again, which downloads it anew.",
            )
        return (
            f"The service gave no answer about job {job.job_id()}",
            "It has not said that the job failed. Call result() again.",
        )


def _was_cancelled(job: Any) -> bool:
    try:
        return bool(job.cancelled())
    except Exception:
        return False


def load_job(path: PathLike, jobs: Any) -> PackedJob:
    """Open a file that `job.save` wrote, to collect a sampler's or an estimator's results.

    Example:
        >>> import pathlib, tempfile
        >>> from qschedwidgets import PackingSampler, SimulatedSampler, benchmark_circuit
        >>> sampler = PackingSampler(SimulatedSampler("kolkata", noise=False))
        >>> job = sampler.run([benchmark_circuit("qaoa", 3)], shots=20)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     again = load_job(job.save(pathlib.Path(folder, "job.json")), job.jobs)
        >>> again.result()[0].data.meas.get_counts()
        {'000': 20}

    Args:
        path: The file.
        jobs: The wrapped jobs, in any order, or a service such as `QiskitRuntimeService`, whose
            `job(id)` finds them.

    Returns:
        A job whose `result()` is that of the saved one. It has no `plan`, and cannot resubmit.

    Raises:
        QSchedError: If the file is not a saved job or is damaged, or if one of its jobs is not
            among `jobs`.
    """
    collector, ids = storage.load(path)
    found = _jobs_by_id([job_id for job_id in ids if job_id is not None], jobs, str(path))
    unsent = UnsentJob(QSchedError("the sampler had not taken it when the job was saved"))
    return PackedJob(collector, [unsent if job_id is None else found[job_id] for job_id in ids])


def _jobs_by_id(ids: Sequence[str], source: Any, name: str) -> dict[str, Any]:
    """The jobs of these ids, from a service or from among some jobs."""
    if isinstance(source, JobGroup):
        source = source.jobs
    elif hasattr(source, "job_id"):
        source = [source]
    elif callable(getattr(source, "job", None)):
        source = [_from_service(source, job_id) for job_id in ids]
    given = list(source) if isinstance(source, Iterable) else [source]
    if not all(hasattr(job, "job_id") and hasattr(job, "result") for job in given):
        raise QSchedError(
            f"Expected the wrapped jobs, or a service that finds them by id; got {brief(source)}. "
            f"{name} needs {', '.join(ids)}."
        )
    found = {str(job.job_id()): job for job in given}
    if missing := [job_id for job_id in ids if job_id not in found]:
        raise QSchedError(
            f"{name} belongs to another job: it needs {', '.join(missing)}, and was given "
            f"{listed(found)}. Give the jobs that it was saved with, or the service. After "
            "resubmit(), a job must be saved again."
        )
    return found


def _from_service(service: Any, job_id: str) -> Any:
    try:
        return service.job(job_id)
    except Exception as error:
        raise QSchedError(
            f"The service did not find job {job_id}: {reason(error)}. Check the connection, and "
            "that this is the account and instance that it was sent with."
        ) from error
