"""All that is needed to turn the results of a call's jobs into those of its pubs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .expectation import EstimatorReader
from .readout import ReadoutErrors
from .samples import BackendReader, SamplerReader
from .unpacking import Unpacker

Reader = SamplerReader | EstimatorReader | BackendReader


@dataclass(frozen=True)
class Collector:
    """Turns the results of a call's jobs into those of its pubs. This is what `job.save` stores.

    Attributes:
        call_id: A random name, which every circuit that the call sends has in its metadata.
        names: The name of each pub's circuit.
        readers: For each pub, what builds its result.
    """

    call_id: str
    names: Sequence[str]
    readers: Sequence[Reader]
    unpacker: Unpacker

    def results(self, job_results: Mapping[int, Any]) -> list[Any]:
        """Each pub's result, or None if it needs a job whose result is not among these."""
        of_pub: dict[int | None, list[Any]] = defaultdict(list)
        unpacked = self.unpacker.unpack(job_results)
        for request, sampled in zip(self.unpacker.requests, unpacked, strict=True):
            of_pub[request.pub].append(sampled)
        calibrations = of_pub[None]
        if not all(calibrations):
            return [None] * len(self.readers)
        readout = ReadoutErrors.of(calibrations) if calibrations else None
        return [
            reader.result(of_pub[pub], readout) if all(of_pub[pub]) else None
            for pub, reader in enumerate(self.readers)
        ]

    def pubs_needing(self, jobs: Iterable[int]) -> list[int]:
        """The numbers of the pubs whose results depend on any of these jobs."""
        slots = (slot for job in jobs for pub in self.unpacker.jobs[job] for slot in pub)
        pubs = {self.unpacker.requests[row[0]].pub for slot in slots for row in slot.rows}
        return [pub for pub in range(len(self.readers)) if pub in pubs or None in pubs]
