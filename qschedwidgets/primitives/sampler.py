"""`PackingSampler`: a sampler that packs its pubs onto the chip, and unpacks the results.

Its `_submit` is the one path from pubs to jobs. The estimator and the backend take it too.
"""

from __future__ import annotations

import copy
import inspect
import threading
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

from qiskit import QuantumCircuit
from qiskit.primitives import BaseSamplerV2, DataBin, SamplerPubResult

from ..base import limits
from ..base.errors import QSchedError, brief, flag, whole_number
from ..base.progress import Progress, reporting
from ..circuits.guards import check_count
from ..device.model import Device
from ..execution.split import bit_array
from ..scheduling.settings import Settings
from .chip import (
    Calibrations,
    DeviceBackend,
    check_chip,
    check_operations,
    chip_of,
    device_for,
    was_placed,
)
from .job import Finish, PackedJob, nested
from .planner import Order, Planner
from .program import Sampled
from .pubs import Request, checked_places, points, sampler_pubs, without_padding
from .runtime.limits import Service
from .simulators import mixes_methods, repeats_shots, reseeded

_PLANNING = threading.RLock()  # clients call `run` from threads; a lock of its own would not pickle


class Unavailable(QSchedError, AttributeError):
    """Refuses a property. Also an AttributeError, so that `hasattr` and debuggers pass over it."""


class PackingSampler(BaseSamplerV2):  # type: ignore[misc]
    """Wraps any V2 sampler. It takes circuits as they are, transpiled or not.

    A later call with the same circuits and new values reuses the plan, until the calibration
    changes. Each result's `metadata["measured_qubits"][point][copy][clbit]` is a physical qubit.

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
        buffer: As for `schedule`, as are `epsilon`, `keep`, `max_batches`, `method`, `seed`,
            `time_limit`, `optimize`, `idle` and `progress`.
        copies: Share each circuit's shots among so many copies of it. "auto" places each as often
            as gives the fewest executions.
        keep_layout: Whether a circuit that is transpiled, is as wide as the chip, or runs on it as
            it stands keeps its qubits and its gates.
        default_shots: For pubs without a count. By default the wrapped sampler's, or else 1024.
    """

    def __init__(
        self,
        sampler: Any,
        device: Any = None,
        buffer: int = 1,
        epsilon: float | None = None,
        *,
        keep: float | None = None,
        max_batches: int | None = None,
        method: str = "auto",
        seed: int = 0,
        time_limit: float = 60.0,
        optimize: bool = True,
        idle: bool = False,
        copies: int | Literal["auto"] = 1,
        keep_layout: bool = False,
        default_shots: int | None = None,
        progress: Progress | bool | None = None,
    ) -> None:
        if isinstance(sampler, type) or not isinstance(sampler, BaseSamplerV2):
            raise QSchedError(
                f"Expected a V2 sampler to wrap, such as SamplerV2(backend); got {brief(sampler)}."
            )
        self.sampler, self.device, self._progress = sampler, device_for(sampler, device), progress
        self.settings = Settings(
            buffer, epsilon, keep, max_batches, method, seed, time_limit, optimize, idle=idle
        )
        if not (isinstance(copies, str) and copies == "auto"):
            copies = whole_number('copies, unless it is "auto",', copies, 1, limits.CIRCUITS)
        elif max_batches is not None:
            raise QSchedError(
                'copies="auto" chooses the batches itself. Give epsilon instead of max_batches.'
            )
        self.copies, self.keep_layout = copies, flag("keep_layout", keep_layout)
        if default_shots is not None:
            default_shots = whole_number("default_shots", default_shots, 1, limits.SHOTS)
        self._default_shots, self._planner = default_shots, Planner()

    @classmethod
    def _under(cls, owner: object, sampler: Any, *args: Any, **options: Any) -> PackingSampler:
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
        """The shots of a pub that names none."""
        holders = (self.sampler, getattr(self.sampler, "options", None))
        theirs = (getattr(holder, "default_shots", None) for holder in holders)
        return self._default_shots or next((n for n in theirs if isinstance(n, int)), 1024)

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
        """
        checked = sampler_pubs(pubs, shots, self.default_shots)
        requests, finishes = [], []
        for number, pub in enumerate(checked):
            circuit = pub.circuit  # the caller may change it while the job runs
            registers = {r.name: [circuit.find_bit(bit).index for bit in r] for r in circuit.cregs}
            finishes.append(partial(_result, pub.shape, registers, copy.copy(circuit.metadata)))
            bare = circuit if self.keep_layout else without_padding(circuit)
            requests.append(Request(number, bare, points(number, pub), pub.shots))
        circuits = [pub.circuit for pub in checked]
        return self._submit(circuits, requests, finishes, pinned, together, dry_run)

    def _submit(
        self,
        circuits: Sequence[QuantumCircuit],
        requests: Sequence[Request],
        finishes: Sequence[Finish],
        pinned: Any,
        together: Any,
        dry_run: bool,
    ) -> PackedJob:
        """Plan for the requests of the pubs that have these circuits, and send the batches."""
        sampler, device, service = self.sampler, self.device, Service.of(self.sampler)
        check_chip(sampler, device)
        options = {"dry_run": True} if flag("dry_run", dry_run) else {}
        if options and not {"dry_run", "kwargs"} & set(inspect.signature(sampler.run).parameters):
            raise QSchedError(
                f"{type(sampler).__name__} has no dry run; Runtime's sampler has. Leave it out."
            )
        kept = {
            number: tuple(range(circuit.num_qubits))
            for number, circuit in enumerate(circuits)
            if self.keep_layout and was_placed(circuit, device)
        }
        pins, groups = checked_places(pinned, together, len(circuits))
        names = [str(circuit.name) for circuit in circuits]
        count = sum(len(r.values) for r in requests) * (1 if self.copies == "auto" else self.copies)
        check_count("The job", "circuits", count, limits.CIRCUITS)
        if not count:
            return PackedJob(None, requests, names, [], finishes)
        apart = mixes_methods(sampler) or (self.copies != 1 and repeats_shots(sampler))
        order = Order(
            device, self.settings, self.copies, kept | pins, groups, frozenset(kept), service, apart
        )
        with _PLANNING, reporting(self._progress) as report:
            program = self._planner.program(order, requests, report)
        check_operations(sampler, device, program.operations)
        pubs = program.pubs(requests, (chip_of(sampler) or device).target)
        sends = [
            partial(_send, sampler, service, number, own, shots=program.shots, **options)
            for number, own in enumerate(pubs)
        ]
        return PackedJob(program, requests, names, sends, finishes)


def _send(sampler: Any, service: Service, number: int, pubs: list[Any], **options: Any) -> Any:
    with _PLANNING, service.sparing_idle_qubits(sampler):
        return reseeded(sampler, number).run(pubs, **options)


def _result(
    shape: tuple[int, ...], registers: dict[str, list[int]], own: Any, sampled: Sequence[Sampled]
) -> SamplerPubResult:
    ((bits, qubits),) = sampled
    shots, where = bits.shape[1], nested(qubits, shape)
    bits = bits.reshape(shape + bits.shape[1:])
    arrays = {name: bit_array(bits[..., at]) for name, at in registers.items()}
    metadata = {"shots": shots, "circuit_metadata": own, "measured_qubits": where}
    return SamplerPubResult(DataBin(**arrays, shape=shape), metadata)
