"""Which circuits may share a batch, and which a job, given what Runtime will do to them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from qiskit import QuantumCircuit

from ...device.model import Device
from ...execution.aer import final_measurements
from ...scheduling.layouts.routed import Routed
from .limits import Service
from .twirling import layer_error, two_qubit_depth

WAITING_ERROR = 0.005
"""The most that waiting through a neighbour's layers may add to a circuit's estimated error."""


class Cohort(NamedTuple):
    """Circuits may share a batch only if their cohorts are equal.

    Attributes:
        job_class: Circuits may share a job only if this is equal. It is 0 for a circuit without
            control flow, 1 for one with it, and unique for one that the service may refuse.
        timing: Equal for circuits that do not hold one another up when they are twirled.
    """

    job_class: int = 0
    timing: Hashable = None


def cohorts(
    routed: Sequence[Routed],
    descriptions: Sequence[str],
    points: Sequence[Hashable],
    service: Service,
    device: Device,
) -> list[Cohort]:
    """The cohort of each circuit. `points` holds equal values for the copies of one point.

    Control flow may stall the whole chip, and has limits of its own, so it goes in another job.
    Where twirling cannot let a shallow circuit start late, only similar depths share a batch.
    """
    if not service.runtime:
        return [Cohort()] * len(routed)
    layered = service.twirls_gates or (service.twirls and service.starts_early)
    cohort_of: dict[Routed, Cohort] = {}
    depth_ranges: dict[Routed, tuple[int, int]] = {}
    timed_by_point = set()
    for number, (member, description) in enumerate(zip(routed, descriptions, strict=True)):
        if member in cohort_of:
            continue
        circuit = member.circuit
        may_be_refused = service.check(circuit, description)
        job_class = 2 + number if may_be_refused else int(circuit.has_control_flow_op())
        cohort_of[member] = Cohort(job_class)
        # A delay or an early measurement would hold up, for everyone, the layer that it falls in.
        if layered and has_variable_delay(circuit):
            timed_by_point.add(member)
        elif service.twirls and (
            final_measurements(circuit) is None or (layered and "delay" in circuit.count_ops())
        ):
            cohort_of[member] = Cohort(timing=member)
        elif layered and not service.starts_late:
            depths = [two_qubit_depth(routing.circuit) for routing in member.routings]
            depth_ranges[member] = max(depths), min(depths)
    if depth_ranges:
        cohort_of |= _by_depth(depth_ranges, layer_error(device))
    return [
        Cohort(timing=point) if member in timed_by_point else cohort_of[member]
        for member, point in zip(routed, points, strict=True)
    ]


def has_variable_delay(circuit: QuantumCircuit) -> bool:
    """Whether the length of some delay depends on a parameter."""
    return any(item.name == "delay" and item.is_parameterized() for item in circuit.data)


def _by_depth(depth_ranges: Mapping[Routed, tuple[int, int]], error: float) -> dict[Routed, Cohort]:
    """Go from the deepest circuit down, and start a new cohort when waiting would cost too much.

    A range holds the greatest and the least depth among a circuit's routings, and `error` is
    what one qubit suffers in one layer.
    """
    cohort_of, cohort_depth = {}, None
    for member in sorted(depth_ranges, key=lambda m: (depth_ranges[m], m.width), reverse=True):
        greatest, least = depth_ranges[member]
        if cohort_depth is None or (cohort_depth - least) * member.width * error > WAITING_ERROR:
            cohort_depth = greatest
        cohort_of[member] = Cohort(timing=cohort_depth)
    return cohort_of
