"""Runtime's own job class over a service that lives in memory. Nothing reaches a network."""

import json
from dataclasses import dataclass

from qiskit_ibm_runtime import RuntimeEncoder, RuntimeJobV2
from qiskit_ibm_runtime.api.exceptions import RequestsApiError

from tests.primitives.rehearsal import Rehearsal


@dataclass
class Entry:
    """What the service knows of one job."""

    result: str
    status: str = "Completed"
    reason: str | None = None
    tags: tuple = ()
    seconds: float = 3.0


class MemoryService:
    """Both the API client that a RuntimeJobV2 calls, and the service that finds jobs by id.

    `outages[method, job_id]` is a list of errors, which the next calls raise one by one.
    """

    def __init__(self, entries=None):
        self.entries, self.outages, self.downloads = entries or {}, {}, []

    def _entry(self, method, job_id):
        if errors := self.outages.get((method, job_id)):
            raise errors.pop(0)
        return self.entries[job_id]

    def job(self, job_id):
        if job_id not in self.entries:
            raise RequestsApiError("Job not found", 404)
        return RuntimeJobV2(None, self, job_id, "sampler", self)

    def job_get(self, job_id):
        entry = self._entry("get", job_id)
        return {"state": {"status": entry.status, "reason": entry.reason}}

    def job_results(self, job_id):
        self.downloads.append(job_id)
        return self._entry("results", job_id).result

    def job_cancel(self, job_id):
        entry = self.entries[job_id]
        if entry.status == "Finishing":  # It ends between the question and the request.
            entry.status = "Completed"
        if self._entry("cancel", job_id).status not in ("Queued", "Running"):
            raise RequestsApiError("The job has ended", 409)
        entry.status = "Cancelled"

    def job_metadata(self, job_id):
        day = 1 + list(self.entries).index(job_id)
        usage = {"qpu_charge_time_seconds": self.entries[job_id].seconds, "status": "complete"}
        times = {"created": "08", "running": "09", "finished": "10"}
        stamps = {name: f"2026-01-{day:02}T{hour}:00:00Z" for name, hour in times.items()}
        return {"usage": usage, "timestamps": stamps}


class ServiceSampler(Rehearsal):
    """Leaves each job with a MemoryService. `refusals[n]` is what the n-th submission raises."""

    def __init__(self, backend="manila", **options):
        super().__init__(backend, **options)
        self.service, self.refusals, self.attempts = MemoryService(), {}, 0

    def run(self, pubs, *, shots=None, dry_run=False):
        self.attempts += 1
        if error := self.refusals.get(self.attempts - 1):
            raise error
        result = json.dumps(super().run(pubs, shots=shots).result(), cls=RuntimeEncoder)
        job_id = f"job-{len(self.service.entries)}"
        self.service.entries[job_id] = Entry(result, tags=tuple(self.options.environment.job_tags))
        return self.service.job(job_id)
