"""A plan made ready to send: parameter values go in, and the pubs of each job come out."""

from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Target

from ...base.arrays import Floats, Ints
from ...base.errors import QSchedError, reason
from ...circuits.delays import in_dt
from ...circuits.mid_circuit import standard_name
from ...execution.results import routed_order
from ...scheduling.layouts.fractional import folded
from ...scheduling.layouts.routed import Routed
from ...scheduling.plan import Placement, Plan
from ..chip import Operations, operations
from ..pubs import Request, check_angles, risky_angles
from ..results.unpacking import MARK, RequestShape, Slot, Unpacker, mark
from .sweeps import Sweep, must_be_bound


class Origin(NamedTuple):
    """What one of the plan's circuits stands for: a copy of a point of a request."""

    request: int
    point: int
    copy: int


@dataclass(frozen=True, eq=False)
class Program:
    """All that stays the same from one call of a loop to the next.

    Attributes:
        plan: Its circuits still have their parameters.
        jobs: The sweeps of each job. Their batches are the plan's, in order.
        origins: The origin of each of the plan's circuits.
        value_shapes: The number of points and of parameters of each request.
        unpacker: Finds each request's shots in the jobs' results.
    """

    plan: Plan
    jobs: list[list[Sweep]]
    origins: Sequence[Origin]
    value_shapes: Sequence[tuple[int, ...]]
    unpacker: Unpacker

    @classmethod
    def of(
        cls,
        plan: Plan,
        shots: int,
        jobs: list[list[Sweep]],
        origins: Sequence[Origin],
        requests: Sequence[Request],
        twirled: bool,
    ) -> Program:
        """The program that runs every batch of these jobs for so many shots."""
        # A point's placements take turns to give its shots, those with the larger shares first.
        copies: dict[tuple[int, int], list[Placement]] = defaultdict(list)
        for p in sorted(plan.placements, key=lambda p: (p.index, -(p.shots or 0), p.qubits)):
            copies[origins[p.index][:2]].append(p)
        turn = {id(p): k for placements in copies.values() for k, p in enumerate(placements)}

        def shape(number: int, request: Request) -> RequestShape:
            points = range(len(request.values))
            qubits = [[measured_qubits(p) for p in copies[number, point]] for point in points]
            return RequestShape(request.pub, request.shots, request.circuit.num_clbits, qubits)

        def slot(column: Sequence[Placement]) -> Slot:
            first = column[0]
            sizes = (register.size for register in first.routed.circuit.cregs)
            return Slot(
                list(zip(first.registers, sizes, strict=True)),
                routed_order(first.routed.source),
                [(*origins[p.index][:2], turn[id(p)]) for p in column],
            )

        def slots(sweep: Sweep) -> list[Slot]:
            rows = (batch.placements for batch in sweep.batches)
            return [slot(column) for column in zip(*rows, strict=True)]

        shapes = [shape(number, request) for number, request in enumerate(requests)]
        unpacker = Unpacker(shapes, [list(map(slots, job)) for job in jobs], shots, twirled)
        return cls(plan, jobs, origins, [request.values.shape for request in requests], unpacker)

    @cached_property
    def operations(self) -> Operations:
        """All that the chip must offer."""
        sweeps = (sweep for job in self.jobs for sweep in job)
        return list(dict.fromkeys(item for sweep in sweeps for item in operations(sweep.circuit)))

    @cached_property
    def _value_positions(self) -> dict[Sweep, Ints]:
        """By row and parameter of a sweep, where its value is among all the requests' values."""
        starts = np.cumsum([0, *(points * width for points, width in self.value_shapes)])
        first_value = np.array(
            [starts[o.request] + o.point * self.value_shapes[o.request][1] for o in self.origins]
        )
        positions = {}
        for sweep in (sweep for job in self.jobs for sweep in job):
            columns = [sweep.columns[parameter.index] for parameter in sweep.circuit.parameters]
            slots, offsets = np.array(columns, dtype=int).reshape(-1, 2).T
            indices = np.array([[p.index for p in batch.placements] for batch in sweep.batches])
            positions[sweep] = first_value[indices[:, slots]] + offsets
        return positions

    @cached_property
    def _risky_angles(self) -> dict[int, set[ParameterExpression]]:
        """Each request's angles that may have no value at some point."""
        routed = {self.origins[p.index].request: p.routed for p in self.plan.placements}
        angles = {member: risky_angles(member.circuit) for member in set(routed.values())}
        return {request: angles[member] for request, member in routed.items() if angles[member]}

    def pubs(self, requests: Sequence[Request], target: Target, call_id: str) -> list[list[Any]]:
        """The pubs of each job. `target` gives the time step that delays are sent in."""
        for number, angles in self._risky_angles.items():
            check_angles(requests[number], angles)
        all_values = np.concatenate([request.values.ravel() for request in requests])

        def pub(sweep: Sweep, label: str) -> Any:
            circuit, values = sweep.circuit, all_values[self._value_positions[sweep]]
            if sweep.needs_binding:
                circuit = self._bound_batch(sweep, values[0], requests)
            if sweep.needs_binding or target is not self.plan.device.target:
                circuit = in_dt(circuit, target)
            circuit = copy.copy(circuit)  # Later calls share its gates, but not its metadata.
            circuit.metadata = {**circuit.metadata, MARK: label}
            if not circuit.num_parameters and len(values) == 1:
                return circuit
            return circuit, values[0] if len(values) == 1 else values

        return [
            [pub(sweep, mark(call_id, job, number)) for number, sweep in enumerate(sweeps)]
            for job, sweeps in enumerate(self.jobs)
        ]

    def _bound_batch(
        self, sweep: Sweep, values: Floats, requests: Sequence[Request]
    ) -> QuantumCircuit:
        """The one batch of a sweep that cannot be sent with parameters."""
        try:
            circuit = sweep.circuit.assign_parameters(values.tolist())
        except QiskitError as error:
            for p in sweep.batches[0].placements:
                request, point, _ = self.origins[p.index]
                try:
                    _bound(p.routed, requests[request].values[point], self.plan.device.target)
                except QiskitError:
                    raise QSchedError(
                        f"{requests[request].description} cannot take the values of point "
                        f"{point}: {reason(error)}. Change them."
                    ) from error
            raise QSchedError(
                f"A parameter cannot take its value: {reason(error)}. Change it."
            ) from error
        return folded(circuit, self.plan.device, range(circuit.num_qubits))

    def bound_plan(self, requests: Sequence[Request]) -> Plan:
        """The plan with each point's values in its circuits."""

        @cache
        def bound(routed: Routed, request: int, point: int) -> Routed:
            return _bound(routed, requests[request].values[point], self.plan.device.target)

        can_sweep = cache(lambda routed: not must_be_bound(routed))
        swept: dict[tuple[Routed, tuple[int, ...]], Placement] = {}

        def with_values(p: Placement) -> Placement:
            request, point, _ = self.origins[p.index]
            if not self.value_shapes[request][1]:
                return p
            best = p.best_routed and bound(p.best_routed, request, point)
            result = replace(p, routed=bound(p.routed, request, point), best_routed=best)
            if can_sweep(p.routed):
                # The device runs the same gates at every point, so they are timed only once.
                vars(result)["duration"] = swept.setdefault((p.routed, p.qubits), p).duration
            return result

        if not any(parameters for _, parameters in self.value_shapes):
            return self.plan
        batches = (
            replace(batch, placements=tuple(map(with_values, batch.placements)))
            for batch in self.plan.batches
        )
        return replace(self.plan, batches=tuple(batches))


def measured_qubits(placement: Placement) -> list[int | None]:
    """For each clbit of the caller's circuit, the physical qubit that is last measured into it."""
    measured = _measured_wires(placement.routed)
    return [None if wire is None else placement.qubits[wire] for wire in measured]


@lru_cache(maxsize=16)
def _measured_wires(routed: Routed) -> list[int | None]:
    """For each of the source's clbits, the routed qubit that is last measured into it."""
    measured: list[int | None] = [None] * routed.source.num_clbits

    def visit(circuit: QuantumCircuit, qubits: Sequence[int], clbits: Sequence[int]) -> None:
        wire = dict(zip(circuit.qubits + circuit.clbits, [*qubits, *clbits], strict=True))
        for item in circuit.data:
            if standard_name(item.name) == "measure":
                measured[wire[item.clbits[0]]] = wire[item.qubits[0]]
            for block in item.operation.blocks if item.is_control_flow() else ():
                visit(block, [wire[q] for q in item.qubits], [wire[c] for c in item.clbits])

    visit(routed.circuit, range(routed.width), routed_order(routed.source))
    return measured


def _bound(routed: Routed, values: Floats, target: Target) -> Routed:
    """A routed circuit, with these values for its source's parameters."""
    if not len(values):
        return routed
    value_of = dict(zip(routed.source.parameters, values.tolist(), strict=True))
    source = routed.source.assign_parameters(value_of)
    source.name = routed.source.name
    return routed.rewritten(
        source, lambda circuit: in_dt(circuit.assign_parameters(value_of, strict=False), target)
    )
