"""Where each request's shots are in the wrapped sampler's results, and how to gather them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qiskit.primitives import BitArray

from ...base.arrays import Bools
from ...base.errors import plural

MARK = "qschedwidgets_job"
"""The key, in a sent circuit's metadata, that says which call, job and pub it belongs to."""

MeasuredQubits = list[list[list[int | None]]]
"""By point, copy and clbit: the physical qubit that was read, or None if there was none."""


class Sampled(NamedTuple):
    """What one request gave. Of a point's n copies, the k-th gave shots k, k + n, k + 2n, ...

    Attributes:
        bits: The outcomes, by point, shot and clbit.
    """

    bits: Bools
    qubits: MeasuredQubits


class RequestShape(NamedTuple):
    """The size of one request's data.

    Attributes:
        pub: The number of the caller's pub that it serves; None for a readout calibration.
    """

    pub: int | None
    shots: int
    clbits: int
    qubits: MeasuredQubits


class Slot(NamedTuple):
    """One placement of a pub that was sent.

    Attributes:
        registers: The name and the size of each of its registers.
        clbits: For each bit of those registers, in order, its index in the caller's circuit.
        rows: For each row of the pub, the request, the point and the copy that it ran.
    """

    registers: Sequence[tuple[str, int]]
    clbits: Sequence[int]
    rows: Sequence[tuple[int, int, int]]


@dataclass(frozen=True)
class Unpacker:
    """Splits the results of packed jobs into each request's own shots.

    Attributes:
        jobs: For each job and each of its pubs, the slots.
        shots: The shots of every row.
        twirled: Whether the shots come in runs, one for each randomization.
    """

    requests: Sequence[RequestShape]
    jobs: Sequence[Sequence[Sequence[Slot]]]
    shots: int
    twirled: bool

    def problem_with(self, result: Any, job: int, call_id: str) -> str | None:
        """Why this cannot be the result of that job, or None if it can."""
        pubs = self.jobs[job]
        if not hasattr(result, "__len__") or not all(hasattr(pub, "data") for pub in result):
            return "it is empty" if result is None else "it is not a sampler's result"
        if len(result) != len(pubs):
            return f"it has {plural(len(result), 'item')} for {plural(len(pubs), 'pub')}"
        for number, (slots, pub) in enumerate(zip(pubs, result, strict=True)):
            expected = mark(call_id, job, number)
            if (pub.metadata.get("circuit_metadata") or {}).get(MARK, expected) != expected:
                return "it belongs to another job"
            for name, size in (register for slot in slots for register in slot.registers):
                array = getattr(pub.data, name, None)
                shape = size, len(slots[0].rows)
                if not isinstance(array, BitArray) or (array.num_bits, array.size) != shape:
                    return f"it lacks the bits of register {name}"
                if array.num_shots < self.shots:
                    return f"it has {array.num_shots:,} of {plural(self.shots, 'shot')}"
        return None

    def unpack(self, results: Mapping[int, Any]) -> list[Sampled | None]:
        """What each request gave, or None if it needs a job whose result is not among these."""
        bits = [np.zeros((len(r.qubits), r.shots, r.clbits), dtype=bool) for r in self.requests]
        incomplete = set[int]()
        for job, pubs in enumerate(self.jobs):
            for number, slots in enumerate(pubs):
                for slot in slots:
                    if job not in results:
                        incomplete.update(request for request, _, _ in slot.rows)
                    elif slot.registers:
                        self._gather(slot, results[job][number].data, bits)
        return [
            None if number in incomplete else Sampled(bits[number], _copied(request.qubits))
            for number, request in enumerate(self.requests)
        ]

    def _gather(self, slot: Slot, data: Any, bits: Sequence[Bools]) -> None:
        """Copy each row of a slot to its share of its request's shots."""
        columns = [data[name].to_bool_array("little") for name, _ in slot.registers]
        joined = np.concatenate(columns, axis=-1)[..., np.argsort(slot.clbits)]
        rows = joined.reshape(len(slot.rows), *joined.shape[-2:])
        for (request, point, copy), row in zip(slot.rows, rows, strict=True):
            copies = len(self.requests[request].qubits[point])
            share = bits[request][point, copy::copies]
            if self.twirled:  # A short share must still draw on every randomization.
                share[:] = row[np.arange(len(share)) * len(row) // max(len(share), 1)]
            else:
                share[:] = row[: len(share)]


def mark(call_id: str, job: int, pub: int) -> str:
    """The value under `MARK` for one pub of one job."""
    return f"{call_id}-{job}-{pub}"


def _copied(qubits: MeasuredQubits) -> MeasuredQubits:
    """A copy for the caller, since later calls with the same plan share the original."""
    return [[list(copy) for copy in point] for point in qubits]


def nested(items: Sequence[Any], shape: Sequence[int]) -> Any:
    """One item for each point, as lists within lists that have a pub's shape."""
    array = np.empty(len(items), dtype=object)
    for position, item in enumerate(items):
        array[position] = item
    return array.reshape(shape).tolist()
