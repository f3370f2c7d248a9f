"""`PackingBackend`: packing for clients that call `backend.run`."""

from __future__ import annotations

import copy
import warnings
from collections import Counter
from collections.abc import Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import JobStatus, JobV1
from qiskit.result import Result
from qiskit.result.models import ExperimentResult, ExperimentResultData
from qiskit.transpiler import Target

from ..base import limits
from ..base.errors import QSchedError, brief, flag, whole_number
from ..scheduling.layouts.workload import as_circuits
from ..scheduling.plan import Plan
from .chip import DeviceBackend
from .job import PackedJob
from .program import Sampled
from .pubs import Request, describe, without_padding
from .runtime.limits import Service
from .sampler import PackingSampler, Unavailable

_HARMLESS = ("job_tags", "meas_return")  # neither changes a count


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
        device: As for `PackingSampler`, as are all further arguments.
        keep_layout: False lays out every circuit afresh, which packs transpiled ones too.
    """

    def __init__(
        self, sampler: Any, device: Any = None, *args: Any, keep_layout: bool = True, **options: Any
    ) -> None:
        self._packer = PackingSampler._under(
            self, sampler, device, *args, keep_layout=keep_layout, **options
        )
        super().__init__(self._packer.device)
        self.set_options(shots=self._packer.default_shots)

    @property
    def target(self) -> Target:
        """The device's, with its latest calibration."""
        return self._packer.device.target

    @property
    def description(self) -> None:
        """None. Only Aer asks, as it builds the look-alike that Runtime's primitives would run."""
        text = (
            "A simulator is standing in for this PackingBackend, so nothing is packed or reaches "
            "its sampler. With qiskit-experiments, call run(backend, backend_run=True)."
        )
        if Service.of(self._packer.sampler).remote:  # simulated counts would pass for real ones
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

    def run(self, run_input: Any, **options: Any) -> BackendJob:
        """Run a circuit or a list of them.

        The options are `shots` and `memory`, and the sampler's `pinned`, `together` and `dry_run`.
        """
        given = {**self.options, **{k: v for k, v in options.items() if v is not None}}
        shots = whole_number("shots", given.pop("shots"), 1, limits.SHOTS)
        memory = flag("memory", given.pop("memory"))
        rest = given.pop("pinned", None), given.pop("together", None), given.pop("dry_run", False)
        if (level := given.pop("meas_level", 2)) != 2:
            raise QSchedError(
                f"Packing splits bits, and meas_level={brief(level)} returns none. "
                "Use meas_level=2, or run these circuits unpacked."
            )
        if ignored := sorted(set(given).difference(_HARMLESS)):
            warnings.warn(
                f"PackingBackend ignores {', '.join(ignored)}. Set that on the sampler it wraps.",
                stacklevel=2,
            )
        circuits, requests = as_circuits(run_input), []
        for number, circuit in enumerate(circuits):
            if circuit.num_parameters:
                raise QSchedError(
                    f"{describe(number, circuit)} has parameters without values. "
                    "Call assign_parameters first, or sweep them with PackingSampler."
                )
            bare = circuit if self._packer.keep_layout else without_padding(circuit)
            requests.append(Request(number, bare, np.empty((1, 0)), shots))
        finishes = [partial(_experiment, _header(circuit), memory) for circuit in circuits]
        return BackendJob(self, self._packer._submit(circuits, requests, finishes, *rest))


def _header(circuit: QuantumCircuit) -> dict[str, Any]:
    """What `Result.get_counts` needs to name a circuit and to space its keys."""
    return {
        "name": circuit.name,
        "n_qubits": circuit.num_qubits,
        "memory_slots": circuit.num_clbits,
        "creg_sizes": [[register.name, register.size] for register in circuit.cregs],
        "metadata": copy.copy(circuit.metadata),
    }


def _experiment(
    header: dict[str, Any], memory: bool, sampled: Sequence[Sampled]
) -> ExperimentResult:
    (bits,), (qubits,) = sampled[0].bits, sampled[0].qubits
    rows = np.packbits(bits, axis=1, bitorder="little")
    shots = [hex(int.from_bytes(row.tobytes(), "little")) for row in rows]
    data = ExperimentResultData(counts=dict(Counter(shots)), memory=shots if memory else None)
    return ExperimentResult(
        len(shots), True, data, header=header, status="DONE", metadata={"measured_qubits": qubits}
    )


class BackendJob(JobV1):  # type: ignore[misc]
    """What `PackingBackend.run` returns. `packed` is the job as the sampler would give it."""

    def __init__(self, backend: PackingBackend, packed: PackedJob) -> None:
        super().__init__(backend, packed.job_id())
        self.packed = packed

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
