"""Handing one job's pubs to the wrapped sampler."""

from __future__ import annotations

import inspect
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from ...base.errors import QSchedError
from ..runtime.limits import Service
from ..simulators import build_noise_model, reseeded

LOCK = threading.RLock()
"""Held while a plan is made or a sampler's options are changed, as clients call from threads.

There is one for all the primitives, since an object that held a lock could not be pickled.
"""


def takes_job_tags(sampler: Any) -> bool:
    """Whether a sampler can tag its jobs, as Runtime's can."""
    return hasattr(getattr(getattr(sampler, "options", None), "environment", None), "job_tags")


def check_dry_run(sampler: Any) -> None:
    """Refuse a dry run on a sampler that has none."""
    if not {"dry_run", "kwargs"} & set(inspect.signature(sampler.run).parameters):
        raise QSchedError(
            f"{type(sampler).__name__} has no dry run; Runtime's sampler has. Leave it out."
        )


@dataclass(frozen=True)
class Submission:
    """The jobs of one call, ready to be sent, or to be sent again.

    Attributes:
        service: The sampler's options, as they were when the plan was made.
        pubs: The pubs of each job.
        job_tags: Tags to add to those that the sampler gives every job.
        simulator_advice: What to tell the user if a local simulator fails on these pubs.
    """

    sampler: Any
    service: Service
    pubs: Sequence[list[Any]]
    shots: int
    dry_run: bool = False
    job_tags: Sequence[str] = ()
    simulator_advice: str = ""

    def send(self, number: int) -> Any:
        """Submit one job, and return the sampler's handle for it."""
        options = {"dry_run": True} if self.dry_run else {}
        with LOCK, ExitStack() as changes:
            if Service.of(self.sampler) != self.service:
                raise QSchedError(
                    "The sampler's twirling, decoupling or rep_delay has changed since this job "
                    "was planned. Set it back, or call run again."
                )
            if self.service.decouples:
                # No pulses go to the buffers, or to a circuit that has yet to start.
                decoupling = self.sampler.options.dynamical_decoupling
                changes.enter_context(_set_meanwhile(decoupling, "skip_reset_qubits", True))
            if self.job_tags:
                environment = self.sampler.options.environment
                tags = list(dict.fromkeys([*(environment.job_tags or ()), *self.job_tags]))
                changes.enter_context(_set_meanwhile(environment, "job_tags", tags))
            build_noise_model(self.sampler)
            sampler = reseeded(self.sampler, number)
            return sampler.run(self.pubs[number], shots=self.shots, **options)


@contextmanager
def _set_meanwhile(options: Any, name: str, value: Any) -> Iterator[None]:
    before = getattr(options, name)
    setattr(options, name, value)
    try:
        yield
    finally:
        setattr(options, name, before)
