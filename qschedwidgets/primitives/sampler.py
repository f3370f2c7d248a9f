"""`PackingSampler`: a sampler that packs its pubs onto the chip, and unpacks the results."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2, DataBin, StatevectorSampler
from qiskit.primitives.containers.sampler_pub import SamplerPub

from ..base import limits
from ..base.errors import QSchedError, brief, reason, whole_number
from ..base.progress import Progress, reporting
from ..circuits.delays import in_dt
from ..circuits.guards import check_count
from ..device.load import load_device
from ..execution.simulate import check_volume
from ..scheduling.layouts.routing import Routed, Router
from ..scheduling.layouts.workload import rank
from ..scheduling.schedule import solve
from ..scheduling.settings import Settings
from .job import PackedJob, failure


class PackingSampler(BaseSamplerV2):  # type: ignore[misc]
    """Wraps any V2 sampler. It takes untranspiled pubs, and submits all batches as one job.

    Example:
        >>> from qiskit_aer.primitives import SamplerV2
        >>> from qschedwidgets import benchmark_circuit
        >>> sampler = PackingSampler(SamplerV2(), "kolkata")
        >>> job = sampler.run([benchmark_circuit("qaoa", n) for n in (3, 4)], shots=50)
        >>> job.result()[1].data.meas.get_counts()
        {'0000': 50}

    Args:
        sampler: The sampler that runs the batches.
        device: Anything that `load_device` takes. It should be the sampler's own.
        buffer: As for `schedule`, as are `epsilon`, `keep`, `max_batches`, `method`, `seed`,
            `time_limit`, `optimize` and `progress`.
        copies: Share each circuit's shots among so many copies of it.
        default_shots: For pubs without a count. By default the wrapped sampler's, or else 1024.
    """

    def __init__(
        self,
        sampler: Any,
        device: Any,
        buffer: int = 1,
        epsilon: float | None = None,
        *,
        keep: float | None = None,
        max_batches: int | None = None,
        method: str = "auto",
        seed: int = 0,
        time_limit: float = 60.0,
        optimize: bool = True,
        copies: int = 1,
        default_shots: int | None = None,
        progress: Progress | bool | None = None,
    ) -> None:
        if isinstance(sampler, type) or not isinstance(sampler, BaseSamplerV2):
            raise QSchedError(
                f"Expected a V2 sampler to wrap, such as SamplerV2(backend); got {brief(sampler)}."
            )
        self.sampler, self.device, self._progress = sampler, load_device(device), progress
        self.settings = Settings(
            buffer, epsilon, keep, max_batches, method, seed, time_limit, optimize
        )
        self.copies = whole_number("copies", copies, 1, limits.CIRCUITS)
        if default_shots is not None:
            default_shots = whole_number("default_shots", default_shots, 1, limits.SHOTS)
        self._default_shots = default_shots

    @property
    def default_shots(self) -> int:
        """The shots of a pub that names none."""
        holders = (self.sampler, getattr(self.sampler, "options", None))
        theirs = (getattr(holder, "default_shots", None) for holder in holders)
        return self._default_shots or next((n for n in theirs if isinstance(n, int)), 1024)

    def run(self, pubs: Iterable[Any], *, shots: int | None = None) -> PackedJob:
        """Pack the pubs and submit them.

        Runtime wants one shot count for a job, so all batches take the largest that any pub
        needs, and each pub keeps the number that it asked for.
        """
        if isinstance(pubs, QuantumCircuit) or not isinstance(pubs, Iterable):
            raise QSchedError(f"Expected a list of pubs; got {brief(pubs)}. Try run([circuit]).")
        usual = self.default_shots if shots is None else whole_number("shots", shots, 1)
        checked = [_coerced(number, pub, usual) for number, pub in enumerate(pubs)]
        count = sum(pub.size for pub in checked) * self.copies
        check_count("The job", "circuits", count, limits.CIRCUITS)
        if not count:
            return PackedJob(None, None, checked, self.copies)
        each = -(-max(pub.shots for pub in checked if pub.size) // self.copies)
        check_volume(each, self.copies * sum(p.size * p.circuit.num_clbits for p in checked))
        with reporting(self._progress) as report:
            workload = rank(self.device, self._routed(checked, report), None, report)
            plan = solve(workload, self.settings, report)
        sampler = self.sampler
        if type(sampler) is StatevectorSampler and isinstance(sampler.seed, Integral):
            # It starts each pub from that seed, so copies in two batches would repeat their shots.
            sampler = StatevectorSampler(seed=np.random.default_rng(int(sampler.seed)))
        try:
            job = sampler.run([batch.circuit for batch in plan.batches], shots=each)
        except Exception as error:
            raise failure(checked, plan, error) from error
        return PackedJob(job, plan, checked, self.copies)

    def _routed(self, pubs: Sequence[SamplerPub], progress: Progress) -> list[Routed]:
        """Every copy of every point of every pub. A circuit is routed once, then bound."""
        router = Router(self.device, self.settings.seed, self.settings.optimize)
        templates: dict[int, Routed] = {}
        found: list[Routed] = []
        for number, pub in enumerate(pubs):
            progress("Routing circuits", number, len(pubs))
            who, parameters = f"Pub {number} ({brief(pub.circuit.name)})", pub.circuit.parameters
            if id(pub.circuit) not in templates:
                templates[id(pub.circuit)] = router.route(pub.circuit, who, parameters=True)
            template = templates[id(pub.circuit)]
            if not parameters:
                found += [template] * (pub.size * self.copies)
                continue
            points = pub.parameter_values.as_array(parameters).reshape(-1, len(parameters))
            if not np.isfinite(points).all():
                raise QSchedError(f"{who} has a parameter value that is NaN or infinite. Fix it.")
            for point in points.tolist():
                values = dict(zip(parameters, point, strict=True))
                source = template.source.assign_parameters(values)
                circuit = template.circuit.assign_parameters(values, strict=False)
                circuit = in_dt(circuit, self.device.target)
                source.name = template.source.name
                found += [replace(template, source=source, circuit=circuit)] * self.copies
        return found


def _coerced(number: int, pub: Any, shots: int) -> SamplerPub:
    try:
        pub = SamplerPub.coerce(pub, shots)
        DataBin(**dict.fromkeys(register.name for register in pub.circuit.cregs))
    except (TypeError, ValueError) as error:
        raise QSchedError(
            f"Pub {number} cannot be sampled: {reason(error)}. "
            "A pub is a circuit, or (circuit, parameter values, shots)."
        ) from error
    whole_number(f"shots of pub {number}", pub.shots, 1, limits.SHOTS)
    return pub
