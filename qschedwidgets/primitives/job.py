"""The job that `PackingSampler.run` returns."""

from __future__ import annotations

import copy
import uuid
from collections.abc import Sequence
from typing import Any

import numpy as np
from qiskit.primitives import BasePrimitiveJob, DataBin, PrimitiveResult, SamplerPubResult
from qiskit.providers import JobStatus

from ..base import limits
from ..base.errors import QSchedError, brief, reason
from ..base.words import listed
from ..execution.split import bit_array, split
from ..scheduling.plan import Plan


class PackedJobError(QSchedError):
    """The wrapped sampler failed. `circuits` names those touched; `__cause__` is its own error."""

    circuits: tuple[str, ...] = ()


def failure(pubs: Sequence[Any], plan: Plan, error: Exception) -> PackedJobError:
    """All batches travel in one job, so its failure touches every pub."""
    names = tuple(str(pub.circuit.name) for pub in pubs)
    touched = listed(f"{number} ({brief(name)})" for number, name in enumerate(names))
    widest = max(sum(len(p.qubits) for p in batch.placements) for batch in plan.batches)
    text = (
        f"The sampler failed on the job for pubs {touched}: {reason(error)}. The batches are for "
        f"{plan.device.name}, and use up to {widest} of its {plan.device.num_qubits} qubits. "
        "Check that the sampler runs on that device."
    )
    if plan.device.num_qubits > limits.SIMULATED_QUBITS:
        text += (
            " If it is a simulator, that may be too many: use Aer's matrix_product_state method, "
            "or schedule and simulate."
        )
    failed = PackedJobError(text)
    failed.circuits = names
    return failed


class PackedJob(BasePrimitiveJob):  # type: ignore[misc]
    """Passes status and cancellation to the wrapped sampler's job.

    Attributes:
        job: That job; None if there was nothing to run.
        plan: The plan that was submitted. Its circuits are the pubs' points, in order.
    """

    def __init__(self, job: Any, plan: Plan | None, pubs: Sequence[Any], copies: int) -> None:
        super().__init__(job.job_id() if job else str(uuid.uuid4()))
        self.job, self.plan, self._pubs, self._copies = job, plan, pubs, copies
        # The caller may change a circuit while the job runs.
        self._registers = [
            {r.name: [pub.circuit.find_bit(bit).index for bit in r] for r in pub.circuit.cregs}
            for pub in pubs
        ]
        self._widths = [pub.circuit.num_clbits for pub in pubs]
        self._metadata = [copy.copy(pub.circuit.metadata) for pub in pubs]
        self._result: PrimitiveResult | None = None

    def result(self, *args: Any, **kwargs: Any) -> PrimitiveResult:
        """One result for each pub, as if it had run alone. Arguments go to the wrapped job."""
        if self._result is None:
            try:
                joint = self.job.result(*args, **kwargs) if self.job else PrimitiveResult([])
            except Exception as error:
                if not self.plan or self.cancelled() or not self.in_final_state():
                    raise  # it did not fail: it was cancelled, or is still running
                raise failure(self._pubs, self.plan, error) from error
            self._result = PrimitiveResult(self._unpacked(joint), dict(joint.metadata))
        return self._result

    def _unpacked(self, joint: PrimitiveResult) -> list[SamplerPubResult]:
        parts = iter(split(self.plan, joint) if self.plan else ())
        found = []
        for number, pub in enumerate(self._pubs):
            bits = np.zeros((pub.size, pub.shots, self._widths[number]), dtype=bool)
            for point in bits:
                own = [next(parts).bits for _ in range(self._copies)]
                if point.size:  # take the copies in turn, so that each has an equal share
                    point[:] = np.stack(own, axis=1).reshape(-1, point.shape[1])[: pub.shots]
            bits = bits.reshape(pub.shape + bits.shape[1:])
            arrays = {
                name: bit_array(bits[..., at]) for name, at in self._registers[number].items()
            }
            metadata = {"shots": pub.shots, "circuit_metadata": self._metadata[number]}
            found.append(SamplerPubResult(DataBin(**arrays, shape=pub.shape), metadata))
        return found

    def status(self) -> Any:
        """The wrapped job's status, in its own terms."""
        return self.job.status() if self.job else JobStatus.DONE

    def done(self) -> bool:
        """Whether the job has succeeded."""
        return not self.job or bool(self.job.done())

    def running(self) -> bool:
        """Whether the job is running."""
        return bool(self.job and self.job.running())

    def cancelled(self) -> bool:
        """Whether the job was cancelled."""
        return bool(self.job and self.job.cancelled())

    def in_final_state(self) -> bool:
        """Whether the job has succeeded, failed or been cancelled."""
        return not self.job or bool(self.job.in_final_state())

    def cancel(self) -> Any:
        """Ask the wrapped job to stop."""
        return self.job.cancel() if self.job else False
