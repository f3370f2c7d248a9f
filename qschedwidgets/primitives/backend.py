"""`PackingBackend`: packing for clients that call `backend.run`."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np
from qiskit.providers import JobStatus, JobV1
from qiskit.result import Result
from qiskit.transpiler import Target

from ..base import limits
from ..base.errors import QSchedError, brief, flag, whole_number
from ..base.progress import Progress
from ..scheduling.layouts.scoring import CostFunction
from ..scheduling.layouts.workload import as_circuits
from ..scheduling.plan import Plan
from .chip import DeviceBackend
from .job.group import Unavailable
from .job.packed import PackedJob
from .job.submission import takes_job_tags
from .pubs import Request, describe
from .results.samples import BackendReader
from .runtime.limits import Service
from .sampler import PackingSampler, with_packing_options


@with_packing_options
class PackingBackend(DeviceBackend):
    """A backend with the device's target, whose `run` packs its circuits onto a V2 sampler.

    A circuit that was placed on purpose keeps its qubits and its gates: one that is transpiled,
    is as wide as the chip, or runs on the device as it stands. Any other is laid out afresh.

    Example:
        >>> from qschedwidgets import SimulatedSampler, benchmark_circuit
        >>> backend = PackingBackend(SimulatedSampler("fez", noise=False))
        >>> job = backend.run([benchmark_circuit("qaoa", n) for n in (3, 4)], shots=9)
        >>> job.result().get_counts()
        [{'000': 9}, {'0000': 9}]

    Args:
        sampler: The sampler that runs the batches.
        device: Anything that `load_device` takes. By default the sampler's own.
        copies: Share each circuit's shots among so many copies of it. "auto" places each as often
            as gives the fewest executions.
        keep_layout: False lays out every circuit afresh, which packs transpiled ones too.
        default_shots: For a run without a count. By default the wrapped sampler's, or else 1024.
        cost_function: Scores layouts, as in mapomatic, in place of the error rates.
        progress: True or False for a progress bar, or a function of (stage, done, total).

    Raises:
        QSchedError: If an option is not valid, or the sampler runs on another chip.
    """

    def __init__(
        self,
        sampler: Any,
        device: Any = None,
        buffer: int = 1,
        epsilon: float | None = None,
        *,
        copies: int | Literal["auto"] = 1,
        keep_layout: bool = True,
        default_shots: int | None = None,
        cost_function: CostFunction | None = None,
        progress: Progress | bool | None = None,
        **options: Any,
    ) -> None:
        self._packer = PackingSampler._inside(
            self,
            sampler,
            device,
            buffer,
            epsilon,
            copies=copies,
            keep_layout=keep_layout,
            default_shots=default_shots,
            cost_function=cost_function,
            progress=progress,
            **options,
        )
        super().__init__(self._packer.device)
        self.set_options(shots=self._packer.default_shots)

    @property
    def target(self) -> Target:
        """The device's target, with its latest calibration."""
        return self._packer.device.target

    @property
    def description(self) -> None:
        """Always None, and a warning.

        Only Aer reads this, when Runtime's primitives build a simulator to stand in for a backend.
        """
        text = (
            "A simulator is standing in for this PackingBackend, so nothing is packed or reaches "
            "its sampler. With qiskit-experiments, call run(backend, backend_run=True)."
        )
        if Service.of(self._packer.sampler).remote:  # Simulated counts would pass for real.
            raise Unavailable(text)
        warnings.warn(text, stacklevel=2)

    @description.setter
    def description(self, value: str | None) -> None:
        pass

    def configuration(self) -> SimpleNamespace:
        """The few facts that clients such as mthree still look for here."""
        device = self._packer.device
        return SimpleNamespace(
            num_qubits=device.num_qubits,
            coupling_map=[list(pair) for pair in device.couplers],
            default_rep_delay=device.rep_delay,
            max_shots=limits.SHOTS,
            max_experiments=limits.CIRCUITS,
            simulator=not Service.of(self._packer.sampler).remote,
        )

    def run(
        self,
        run_input: Any,
        *,
        shots: int | None = None,
        memory: bool | None = None,
        job_tags: Sequence[str] | None = None,
        pinned: Mapping[int, Sequence[int]] | None = None,
        together: Sequence[Sequence[int]] | None = None,
        dry_run: bool | None = False,
        **options: Any,
    ) -> BackendJob:
        """Pack a circuit or a list of them, and submit them.

        Args:
            run_input: The circuits, without free parameters.
            shots: For each circuit. By default `backend.options.shots`.
            memory: Whether the result lists every shot. By default `backend.options.memory`.
            job_tags: Added to the tags of Runtime's jobs. Other samplers' jobs have none.
            pinned: For a circuit's number, the physical qubit that each of its qubits starts on.
            together: Groups of circuits' numbers, which see the same qubits.
            dry_run: Passed to Runtime's sampler.
            options: Any other option is ignored, with a warning.

        Returns:
            The job, whose `result()` is a `qiskit.result.Result`.

        Raises:
            QSchedError: If a circuit cannot run, or `meas_level` is not 2. Nothing has been sent.
            PackedJobError: If the wrapped sampler refuses the first job.
        """
        options |= {"shots": shots, "memory": memory}
        given = {**self.options, **{k: v for k, v in options.items() if v is not None}}
        shots = whole_number("shots", given.pop("shots"), 1, limits.SHOTS)
        memory = flag("memory", given.pop("memory"))
        if (level := given.pop("meas_level", 2)) != 2:
            raise QSchedError(
                f"Packing splits bits, and meas_level={brief(level)} returns none. "
                "Use meas_level=2, or run these circuits unpacked."
            )
        given.pop("meas_return", None)  # It has no meaning at that level.
        if given:
            warnings.warn(
                f"PackingBackend ignores {', '.join(sorted(given))}. Set that on the sampler it "
                "wraps.",
                stacklevel=2,
            )
        circuits, requests = as_circuits(run_input), []
        for number, circuit in enumerate(circuits):
            if circuit.num_parameters:
                raise QSchedError(
                    f"{describe(number, circuit)} has parameters without values. "
                    "Call assign_parameters first, or sweep them with PackingSampler."
                )
            unpadded = self._packer._unpadded(circuit)
            requests.append(Request(number, unpadded, np.empty((1, 0)), shots))
        readers = [BackendReader.of(circuit, memory) for circuit in circuits]
        call = self._packer._prepare(
            circuits,
            requests,
            readers,
            pinned,
            together,
            False if dry_run is None else dry_run,
            job_tags=self._checked_tags(job_tags),
        )
        return BackendJob(self, call.submit())

    def _checked_tags(self, job_tags: Any) -> list[str]:
        """The tags to send. Clients such as mthree tag every job, so a simulator only warns."""
        if job_tags is None:
            return []
        is_list = isinstance(job_tags, Iterable) and not isinstance(job_tags, str)
        tags = list(job_tags) if is_list else []
        if not is_list or not all(isinstance(tag, str) for tag in tags):
            raise QSchedError(f"job_tags must be a list of strings; got {brief(job_tags)}.")
        if tags and not takes_job_tags(self._packer.sampler):
            name = type(self._packer.sampler).__name__
            warnings.warn(f"PackingBackend ignores job_tags, as a {name} has none.", stacklevel=3)
            return []
        return tags


class BackendJob(JobV1):  # type: ignore[misc]
    """What `PackingBackend.run` returns. `packed` is the job as the sampler would give it."""

    def __init__(self, backend: PackingBackend, packed: PackedJob) -> None:
        super().__init__(backend, packed.job_id())
        self.packed = packed

    def __getattr__(self, name: str) -> Any:
        """It has `usage`, `metrics` and `error_message` if the wrapped jobs do."""
        if name not in ("usage", "metrics", "error_message"):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(self.packed, name)

    def job_id(self) -> str:
        """The id of the first wrapped job."""
        return self.packed.job_id()

    @property
    def plan(self) -> Plan | None:
        """The plan that was submitted."""
        return self.packed.plan

    def submit(self) -> None:
        """Send again whatever failed. `run` has submitted the job already."""
        self.packed.resubmit()

    def result(self, *args: Any, **kwargs: Any) -> Result:
        """Each circuit's counts. Arguments go to the wrapped job."""
        return Result(
            backend_name=self.backend().name,
            backend_version=self.backend().backend_version,
            job_id=self.job_id(),
            success=True,
            results=list(self.packed.result(*args, **kwargs)),
            status="COMPLETED",
        )

    def status(self) -> JobStatus:
        """The wrapped job's status. Runtime gives it by name."""
        status = self.packed.status()
        return JobStatus[status] if isinstance(status, str) else status

    def cancel(self) -> Any:
        """Ask the wrapped job to stop."""
        return self.packed.cancel()
