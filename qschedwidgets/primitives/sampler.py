"""`PackingSampler`: a sampler that packs its pubs onto the chip, and unpacks the results.

Its `_prepare` is the one path from requests to jobs. The estimator and the backend take it too.
"""

from __future__ import annotations

import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from qiskit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2

from ..base import limits
from ..base.errors import QSchedError, brief, flag, whole_number
from ..base.progress import Progress, reporting
from ..circuits.guards import check_count
from ..device.model import Device
from ..scheduling.billing import USUAL_SHOTS
from ..scheduling.layouts.scoring import CostFunction
from ..scheduling.plan import Plan
from ..scheduling.settings import OPTIONS, Settings, with_options
from .chip import (
    Calibrations,
    DeviceBackend,
    check_chip,
    check_operations,
    chip_of,
    device_for,
    was_placed,
)
from .job.group import Unavailable
from .job.packed import PackedJob
from .job.submission import LOCK, Submission, check_dry_run
from .planning.planner import CallOptions, Planner
from .planning.program import Program
from .pubs import Request, checked_places, points, sampler_pubs, without_padding
from .results.collection import Collector, Reader
from .results.samples import SamplerReader
from .results.unpacking import RequestShape, Unpacker
from .runtime.limits import Service, fixed_shots
from .simulators import advice_on_width, mixes_methods, repeats_shots

with_packing_options = with_options(without=("shots", "pinned", "together"))
"""Gives a primitive the scheduling options, but for those that `run` takes."""

refusing_unknown_keywords = with_options(without=OPTIONS)
"""Adds no option to a method, and answers a misspelt keyword with the nearest real one."""


@dataclass(frozen=True)
class PreparedCall:
    """One call's jobs, planned and checked, but not sent. Without a program, nothing need run."""

    collector: Collector
    requests: Sequence[Request]
    program: Program | None = None
    submission: Submission | None = None

    def plan(self) -> Plan | None:
        """The plan that `submit` sends."""
        return self.program.bound_plan(self.requests) if self.program else None

    def submit(self) -> PackedJob:
        """Send the jobs."""
        if self.program is None or self.submission is None:
            return PackedJob(self.collector, [])
        make_plan = partial(self.program.bound_plan, self.requests)
        return PackedJob.submit(self.collector, self.submission, make_plan)


@with_packing_options
class PackingSampler(BaseSamplerV2):  # type: ignore[misc]
    """Wraps any V2 sampler. It takes circuits as they are, transpiled or not.

    A later call with the same circuits and new values reuses the plan, until the calibration
    changes. Each result's `metadata["measured_qubits"][point][copy][clbit]` is a physical qubit.
    Clbits that are in no register are returned as `data.loose`.

    Example:
        >>> from qiskit_aer.primitives import SamplerV2
        >>> from qschedwidgets import benchmark_circuit
        >>> sampler = PackingSampler(SamplerV2(), "kolkata")
        >>> job = sampler.run([benchmark_circuit("qaoa", n) for n in (3, 4)], shots=50)
        >>> job.result()[1].data.meas.get_counts()
        {'0000': 50}

    Args:
        sampler: The sampler that runs the batches.
        device: Anything that `load_device` takes. By default the sampler's own.
        copies: Share each circuit's shots among so many copies of it. "auto" places each as often
            as gives the fewest executions.
        keep_layout: Whether a circuit that is transpiled, is as wide as the chip, or runs on it as
            it stands keeps its qubits and its gates.
        default_shots: For pubs without a count. By default the wrapped sampler's, or else 1024.
        cost_function: Scores layouts, as in mapomatic, in place of the error rates. The circuit
            that it gets still has its parameters.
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
        keep_layout: bool = False,
        default_shots: int | None = None,
        cost_function: CostFunction | None = None,
        progress: Progress | bool | None = None,
        **options: Any,
    ) -> None:
        if isinstance(sampler, type) or not isinstance(sampler, BaseSamplerV2):
            raise QSchedError(
                f"Expected a V2 sampler to wrap, such as SamplerV2(backend); got {brief(sampler)}."
            )
        self.sampler, self.device = sampler, device_for(sampler, device)
        self.settings = Settings(buffer, epsilon, **options)
        if not (isinstance(copies, str) and copies == "auto"):
            copies = whole_number('copies, unless it is "auto",', copies, 1, limits.CIRCUITS)
        elif self.settings.max_batches is not None:
            raise QSchedError(
                'copies="auto" chooses the batches itself. Give epsilon instead of max_batches.'
            )
        self.copies, self.keep_layout = copies, flag("keep_layout", keep_layout)
        if default_shots is not None:
            default_shots = whole_number("default_shots", default_shots, 1, limits.SHOTS)
        if cost_function is not None and not callable(cost_function):
            raise QSchedError(f"cost_function must be a function; got {brief(cost_function)}.")
        self._default_shots, self._cost_function = default_shots, cost_function
        self._progress, self._planner = progress, Planner()

    @classmethod
    def _inside(cls, owner: object, sampler: Any, *args: Any, **options: Any) -> PackingSampler:
        """The sampler that does the packing for another primitive."""
        if isinstance(sampler, cls):
            raise QSchedError(
                f"{type(owner).__name__} does its own packing. Give it the sampler that this "
                "PackingSampler wraps, and the same options."
            )
        return cls(sampler, *args, **options)

    @property
    def device(self) -> Device:
        """The device, with its backend's latest calibration."""
        return self._calibrations.current()

    @device.setter
    def device(self, device: Device) -> None:
        self._calibrations = Calibrations(device)

    @property
    def options(self) -> Any:
        """The wrapped sampler's own options. A change to them holds from the next call."""
        if not hasattr(self.sampler, "options"):
            raise Unavailable(f"The wrapped {type(self.sampler).__name__} has no options.")
        return self.sampler.options

    @options.setter
    def options(self, options: Any) -> None:
        _ = self.options  # A sampler that has no options would ignore new ones.
        self.sampler.options = options

    @property
    def _backend(self) -> Any:
        """What qiskit-experiments builds its circuits for, when it is given a sampler."""
        if not self.keep_layout:
            raise Unavailable(
                "An experiment studies particular qubits, and this sampler would move it. "
                "Make the PackingSampler with keep_layout=True."
            )
        return DeviceBackend(self.device)

    @property
    def default_shots(self) -> int:
        """The shots of a pub that names none.

        As in Runtime, twirling options that fix both their counts replace the sampler's default.
        """
        holders = (self.sampler, getattr(self.sampler, "options", None))
        wrapped = (getattr(holder, "default_shots", None) for holder in holders)
        return (
            self._default_shots
            or fixed_shots(self.sampler)
            or next((count for count in wrapped if isinstance(count, int)), USUAL_SHOTS)
        )

    @refusing_unknown_keywords
    def run(
        self,
        pubs: Iterable[Any],
        *,
        shots: int | None = None,
        pinned: Mapping[int, Sequence[int]] | None = None,
        together: Sequence[Sequence[int]] | None = None,
        dry_run: bool = False,
    ) -> PackedJob:
        """Pack the pubs and submit them.

        Runtime wants one shot count for a job, so all batches take the largest that any copy
        needs, and each pub keeps the number that it asked for.

        Args:
            pubs: Each is a circuit, or (circuit, parameter values, shots).
            shots: For pubs without a count.
            pinned: For a pub's number, the physical qubit that each of its qubits starts on.
            together: Groups of pubs' numbers. All points of a group see the same qubits, in the
                same roles and shares.
            dry_run: Passed to Runtime's sampler.

        Returns:
            The job. Its `result()` has one item for each pub, and its `plan` is what was sent.

        Raises:
            QSchedError: If a pub cannot run. Nothing has been sent then.
            PackedJobError: If the wrapped sampler refuses the first job.
        """
        return self._prepare_pubs(pubs, shots, pinned, together, dry_run).submit()

    @refusing_unknown_keywords
    def plan(
        self,
        pubs: Iterable[Any],
        *,
        shots: int | None = None,
        pinned: Mapping[int, Sequence[int]] | None = None,
        together: Sequence[Sequence[int]] | None = None,
    ) -> Plan | None:
        """What `run` would send, given the same arguments. Nothing is sent.

        Example:
            >>> from qschedwidgets import SimulatedSampler, benchmark_circuit
            >>> sampler = PackingSampler(SimulatedSampler("fez"))
            >>> plan = sampler.plan([benchmark_circuit("qaoa", 3)] * 10, shots=4000)
            >>> round(plan.billed_time()), round(plan.billed_time(packed=False))
            (3, 12)

        Args:
            pubs: As for `run`, as are the other arguments.

        Returns:
            The plan, whose `billed_time()` is the bill for those jobs; None if nothing would run.

        Raises:
            QSchedError: If a pub cannot run.
        """
        return self._prepare_pubs(pubs, shots, pinned, together, False).plan()

    def _prepare_pubs(
        self, pubs: Any, shots: int | None, pinned: Any, together: Any, dry_run: bool
    ) -> PreparedCall:
        checked = sampler_pubs(pubs, shots, self.default_shots)
        requests = [
            Request(number, self._unpadded(pub.circuit), points(number, pub), pub.shots)
            for number, pub in enumerate(checked)
        ]
        readers = [SamplerReader.of(pub) for pub in checked]
        circuits = [pub.circuit for pub in checked]
        return self._prepare(circuits, requests, readers, pinned, together, dry_run)

    def _unpadded(self, circuit: QuantumCircuit) -> QuantumCircuit:
        return circuit if self.keep_layout else without_padding(circuit)

    def _prepare(
        self,
        circuits: Sequence[QuantumCircuit],
        requests: Sequence[Request],
        readers: Sequence[Reader],
        pinned: Any,
        together: Any,
        dry_run: bool,
        *,
        comparable: bool = False,
        mitigated: bool = False,
        job_tags: Sequence[str] = (),
    ) -> PreparedCall:
        """Plan the requests, and make every check that can be made before sending.

        `circuits` and `readers` have an item for each pub. `CallOptions` describes `comparable`
        and `mitigated`.
        """
        sampler, device, service = self.sampler, self.device, Service.of(self.sampler)
        check_chip(sampler, device)
        if flag("dry_run", dry_run):
            check_dry_run(sampler)
        placed = {
            number: tuple(range(circuit.num_qubits))
            for number, circuit in enumerate(circuits)
            if self.keep_layout and was_placed(circuit, device)
        }
        pins, groups = checked_places(pinned, together, len(circuits))
        call_id, names = uuid.uuid4().hex, [str(circuit.name) for circuit in circuits]
        count = sum(len(r.values) for r in requests) * (1 if self.copies == "auto" else self.copies)
        check_count("The job", "circuits", count, limits.CIRCUITS)
        if not count:
            shapes = [RequestShape(r.pub, r.shots, r.circuit.num_clbits, []) for r in requests]
            unpacker = Unpacker(shapes, jobs=[], shots=0, twirled=False)
            return PreparedCall(Collector(call_id, names, readers, unpacker), requests)
        options = CallOptions(
            device=device,
            settings=self.settings,
            cost_function=self._cost_function,
            copies="auto" if comparable and service.fixed_shots else self.copies,
            comparable=comparable,
            mitigated=mitigated,
            pins=placed | pins,
            groups=groups,
            unoptimized=frozenset(placed),
            service=service,
            mixes_methods=mixes_methods(sampler),
            repeats_shots=repeats_shots(sampler),
        )
        with LOCK, reporting(self._progress) as report:
            program = self._planner.program(options, requests, report)
        check_operations(sampler, device, program.operations)
        submission = Submission(
            sampler,
            service,
            program.pubs(requests, (chip_of(sampler) or device).target, call_id),
            program.unpacker.shots,
            bool(dry_run),
            job_tags,
            advice_on_width(sampler, program.plan),
        )
        collector = Collector(call_id, names, readers, program.unpacker)
        return PreparedCall(collector, requests, program, submission)
