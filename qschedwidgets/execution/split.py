"""Marginalisation: from each batch's joint shots to each circuit's own."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from qiskit.primitives import BitArray

from ..base.arrays import Bools
from ..base.errors import QSchedError, brief, plural
from ..scheduling.plan import Placement, Plan
from .results import CircuitResult, Results, in_source_order

_REMEDY = "Run [b.circuit for b in plan.batches], in that order, and pass job.result()."


def bit_array(bits: Bools) -> BitArray:
    """A register's shots as a sampler gives them. The last axis of `bits` starts at clbit 0."""
    packed = np.packbits(bits, axis=-1, bitorder="little")[..., ::-1]
    return BitArray(np.ascontiguousarray(packed), bits.shape[-1])


def split(plan: Plan, result: Any) -> Results:
    """Give each circuit the columns of its registers, and as many shots as it asked for."""
    pubs = list(result) if isinstance(result, Iterable) else [result]
    if not all(hasattr(getattr(pub, "data", None), "keys") for pub in pubs):
        raise QSchedError(f"Expected a sampler's result; got {brief(result)}. {_REMEDY}")
    # Batches that differ only in their parameter values are sent as the rows of one pub, whose
    # registers have the names of the first of those batches.
    rows = [(pub, row) for pub in pubs for row in range(getattr(pub.data, "size", 1))]
    if len(rows) != len(plan.batches):
        raise QSchedError(
            f"The plan has {plural(len(plan.batches), 'batch')}, and the result has "
            f"{plural(len(rows), 'item')}. {_REMEDY}"
        )
    parts, kept = [], [list[Bools]() for _ in plan.by_circuit]
    for number, (batch, (pub, row)) in enumerate(zip(plan.batches, rows, strict=True), start=1):
        sent = plan.batches[number - 1 - row]
        metadata = pub.metadata.get("circuit_metadata") or {}
        same_qubits = [p.qubits for p in batch.placements] == [p.qubits for p in sent.placements]
        if metadata.get("qschedwidgets", sent.fingerprint) != sent.fingerprint or not same_qubits:
            raise QSchedError(f"Item {number} of the result is from another batch. {_REMEDY}")
        arrays = [each for each in pub.data.values() if isinstance(each, BitArray)]
        shots = arrays[0].num_shots if arrays else pub.metadata.get("shots", plan.shots or 0)
        if shots < max(p.shots or 0 for p in batch.placements):
            raise QSchedError(
                f"Item {number} of the result has {plural(shots, 'shot')}, and the plan needs "
                f"{plan.shots:,}. Run the batches with shots=plan.shots."
            )
        parts.append(tuple(_marginal(p, pub.data, row, shots, number) for p in sent.placements))
        for p, bits in zip(batch.placements, parts[-1], strict=True):
            kept[p.index].append(bits[: p.shots])
    circuits = tuple(
        CircuitResult(places[0], bits[0] if len(bits) == 1 else np.vstack(bits), placements=places)
        for places, bits in zip(plan.by_circuit, kept, strict=True)
    )
    return Results(plan, circuits, result, parts=tuple(parts))


def _marginal(placement: Placement, data: Any, row: int, shots: int, number: int) -> Bools:
    columns = [np.zeros((shots, 0), dtype=bool)]
    for name, register in zip(placement.registers, placement.routed.circuit.cregs, strict=True):
        array = data[name] if name in data else None  # noqa: SIM401 - a DataBin has no `get`
        if not isinstance(array, BitArray) or array.num_bits != register.size:
            raise QSchedError(
                f"Item {number} of the result lacks register {name} with "
                f"{plural(register.size, 'bit')}, for circuit {placement.index} "
                f"({brief(placement.name)}). {_REMEDY}"
            )
        octets = array.array.reshape(array.size, shots, -1)[row, :, ::-1]
        columns.append(np.unpackbits(octets, axis=1, count=register.size, bitorder="little") > 0)
    return in_source_order(placement.routed.source, np.hstack(columns))
