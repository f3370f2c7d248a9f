"""A plan made ready to send: values go in, and each request's own shots come out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression
from qiskit.exceptions import QiskitError
from qiskit.primitives import BitArray
from qiskit.transpiler import Target

from ..base.arrays import Bools, Ints
from ..base.errors import QSchedError, plural, reason
from ..circuits.delays import in_dt
from ..execution.results import routed_order
from ..scheduling.layouts.fractional import folded
from ..scheduling.layouts.routed import Routed
from ..scheduling.plan import Placement, Plan
from .chip import Operations, operations
from .pubs import Request, check_angles, nonlinear_angles
from .sweeps import Sweep

Owner = tuple[int, int, int]
"""The request, the point and the copy that one of the plan's circuits stands for."""


class Sampled(NamedTuple):
    """What one request gave. Of a point's n copies, the k-th gave shots k, k + n, k + 2n, ...

    Attributes:
        bits: By point, shot and clbit.
        qubits: The physical qubit that was read, or None, by point, copy and clbit.
    """

    bits: Bools
    qubits: list[list[list[int | None]]]


def blank(request: Request, clbits: int) -> Sampled:
    """Room for a request's shots."""
    count = len(request.values)
    return Sampled(np.zeros((count, request.shots, clbits), bool), [[] for _ in range(count)])


@dataclass(frozen=True, eq=False)
class Program:
    """All that stays the same from one call of a loop to the next.

    Attributes:
        plan: Its circuits still have their parameters.
        shots: What every batch runs.
        jobs: The sweeps of each job. Their batches are the plan's, in order.
        owners: For each of the plan's circuits.
        sizes: The points, parameters and clbits of each request.
        twirled: Whether shots come in runs, one for each randomization.
    """

    plan: Plan
    shots: int
    jobs: list[list[Sweep]]
    owners: Sequence[Owner]
    sizes: Sequence[tuple[int, int, int]]
    twirled: bool

    @cached_property
    def operations(self) -> Operations:
        """All that the chip must offer."""
        return [*{o: None for job in self.jobs for s in job for o in operations(s.circuit)}]

    @cached_property
    def _sources(self) -> dict[Sweep, Ints]:
        """Where each value of each row of a sweep is, among all the requests' values."""
        starts = np.cumsum([0, *(points * width for points, width, _ in self.sizes)])
        first = np.array([starts[r] + point * self.sizes[r][1] for r, point, _ in self.owners])
        found = {}
        for sweep in (sweep for job in self.jobs for sweep in job):
            columns = [sweep.columns[parameter.index] for parameter in sweep.circuit.parameters]
            slots, offsets = np.array(columns, dtype=int).reshape(-1, 2).T
            indices = np.array([[p.index for p in batch.placements] for batch in sweep.batches])
            found[sweep] = first[indices[:, slots]] + offsets
        return found

    @cached_property
    def _curved(self) -> dict[int, set[ParameterExpression]]:
        """Each request's angles that are not linear in its parameters, so may have no value."""
        routed = {self.owners[p.index][0]: p.routed for p in self.plan.placements}
        found = {each: nonlinear_angles(each.circuit) for each in set(routed.values())}
        return {request: found[each] for request, each in routed.items() if found[each]}

    def pubs(self, requests: Sequence[Request], target: Target) -> list[list[Any]]:
        """The pubs of each job. `target` gives the time step that delays are sent in."""
        for number, angles in self._curved.items():
            check_angles(requests[number], angles)
        flat = np.concatenate([request.values.ravel() for request in requests])

        def pub(sweep: Sweep) -> Any:
            circuit, values = sweep.circuit, flat[self._sources[sweep]]
            if sweep.needs_binding:
                try:
                    circuit = circuit.assign_parameters(values[0].tolist())
                except QiskitError as error:
                    raise self._bad_value(sweep, requests, error) from error
                circuit = folded(circuit, self.plan.device, range(circuit.num_qubits))
            if sweep.needs_binding or target is not self.plan.device.target:
                circuit = in_dt(circuit, target)
            if not circuit.num_parameters and len(values) == 1:
                return circuit
            return circuit, values[0] if len(values) == 1 else values

        return [[pub(sweep) for sweep in job] for job in self.jobs]

    def _bad_value(self, sweep: Sweep, requests: Sequence[Request], error: Exception) -> Exception:
        for p in sweep.batches[0].placements:
            request, point, _ = self.owners[p.index]
            try:
                _bound(p.routed, requests[request].values[point].tolist(), self.plan.device.target)
            except QiskitError:
                return QSchedError(
                    f"{requests[request].who} cannot take the values of point {point}: "
                    f"{reason(error)}. Change them."
                )
        return QSchedError(f"A parameter cannot take its value: {reason(error)}. Change it.")

    def bound_plan(self, requests: Sequence[Request]) -> Plan:
        """The plan with each point's values in its circuits."""

        @cache
        def bound(routed: Routed, request: int, point: int) -> Routed:
            return _bound(routed, requests[request].values[point].tolist(), self.plan.device.target)

        def placed(p: Placement) -> Placement:
            at = self.owners[p.index][:2]
            best = p.best_routed and bound(p.best_routed, *at)
            return replace(p, routed=bound(p.routed, *at), best_routed=best)

        if not any(width for _, width, _ in self.sizes):
            return self.plan
        batches = (replace(b, placements=(*map(placed, b.placements),)) for b in self.plan.batches)
        return replace(self.plan, batches=tuple(batches))

    def fault(self, job: int, result: Any) -> str | None:
        """Why a job's result cannot be read, if it cannot."""
        if len(result) != len(self.jobs[job]):
            return f"it returned {plural(len(result), 'result')} for {len(self.jobs[job])} pubs"
        for sweep, pub in zip(self.jobs[job], result, strict=True):
            for name in (name for p in sweep.batches[0].placements for name in p.registers):
                array = getattr(pub.data, name, None)
                if not isinstance(array, BitArray) or array.size != len(sweep.batches):
                    return f"it returned no bits for register {name}"
                if array.num_shots < self.shots:
                    return f"it returned {array.num_shots:,} of {plural(self.shots, 'shot')}"
        return None

    @cached_property
    def _copies(self) -> dict[tuple[int, int], list[Placement]]:
        """The placements of each point of each request, in the order in which they take turns."""
        found = defaultdict(list)
        for p in sorted(self.plan.placements, key=lambda p: (p.index, -(p.shots or 0), p.qubits)):
            found[self.owners[p.index][:2]].append(p)
        return found

    def read(self, requests: Sequence[Request], results: Mapping[int, Any]) -> list[Sampled | None]:
        """What each request gave, from the jobs that finished; None if it needs another job."""
        sizes = zip(requests, self.sizes, strict=True)
        found = [blank(request, clbits) for request, (_, _, clbits) in sizes]
        turn, reads, lost = {}, cache(_reads), set[int]()
        for (request, point), copies in self._copies.items():
            for k, p in enumerate(copies):
                turn[id(p)] = found[request].bits[point, k :: len(copies)]
                where = [None if q is None else p.qubits[q] for q in reads(p.routed)]
                found[request].qubits[point].append(where)
        for number, job in enumerate(self.jobs):
            if number not in results:
                indices = (p.index for s in job for batch in s.batches for p in batch.placements)
                lost.update(self.owners[index][0] for index in indices)
                continue
            for sweep, pub in zip(job, results[number], strict=True):
                for p, bits in _shots(sweep, pub.data):
                    share = len(own := turn[id(p)])
                    # A short share of twirled shots must still draw on every randomization.
                    spread = np.arange(share) * len(bits) // max(share, 1)
                    own[:] = bits[spread] if self.twirled else bits[:share]
        return [None if number in lost else own for number, own in enumerate(found)]


def _shots(sweep: Sweep, data: Any) -> Iterator[tuple[Placement, Bools]]:
    """Each placement of a sweep that has clbits, and its shots, in its source's order of clbits."""
    for slot, first in enumerate(sweep.batches[0].placements):
        if first.registers:
            bits = np.concatenate([data[r].to_bool_array("little") for r in first.registers], -1)
            bits = bits[..., np.argsort(routed_order(first.routed.source))]
            rows = bits.reshape(len(sweep.batches), *bits.shape[-2:])
            yield from zip((batch.placements[slot] for batch in sweep.batches), rows, strict=True)


def _reads(routed: Routed) -> list[int | None]:
    """For each of the source's clbits, the routed qubit that is last measured into it."""
    found: list[int | None] = [None] * routed.source.num_clbits

    def visit(circuit: QuantumCircuit, qubits: Sequence[int], clbits: Sequence[int]) -> None:
        wire = dict(zip(circuit.qubits + circuit.clbits, [*qubits, *clbits], strict=True))
        for item in circuit.data:
            if item.name.startswith("measure"):
                found[wire[item.clbits[0]]] = wire[item.qubits[0]]
            for block in item.operation.blocks if item.is_control_flow() else ():
                visit(block, [wire[q] for q in item.qubits], [wire[c] for c in item.clbits])

    visit(routed.circuit, range(routed.width), routed_order(routed.source))
    return found


def _bound(routed: Routed, values: Sequence[float], target: Target) -> Routed:
    if not values:
        return routed
    given = dict(zip(routed.source.parameters, values, strict=True))
    source = routed.source.assign_parameters(given)
    source.name = routed.source.name
    return routed.rewritten(
        source, lambda circuit: in_dt(circuit.assign_parameters(given, strict=False), target)
    )
