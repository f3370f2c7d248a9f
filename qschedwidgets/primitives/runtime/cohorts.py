"""Which circuits may share a batch, given what Runtime will do to it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ...device.model import Device
from ...execution.aer import final_measurements
from ...scheduling.layouts.routed import Routed
from .limits import Service
from .twirling import layer_error, layers

WAITING_ERROR = 0.005
"""The most that waiting through a neighbour's layers may add to a circuit's estimated error."""


class Cohort(NamedTuple):
    """Circuits share a batch only if their cohorts are equal, and a job only if their lanes are."""

    lane: int = 0
    timing: Hashable = None


def cohorts(
    routed: Sequence[Routed],
    whos: Sequence[str],
    points: Sequence[Hashable],
    service: Service,
    device: Device,
) -> list[Cohort]:
    """The cohort of each circuit. `points` is equal for copies of one point.

    Control flow may stall the whole chip, and has limits of its own, so it takes another lane.
    Where twirling cannot let a shallow circuit start late, only similar depths share a batch.
    """
    if not service.runtime:
        return [Cohort()] * len(routed)
    layered = service.twirls_gates or (service.twirls and service.starts_early)
    found: dict[Routed, Cohort] = {}
    depths: dict[Routed, tuple[int, int]] = {}
    timed = set()
    for number, (each, who) in enumerate(zip(routed, whos, strict=True)):
        if each in found:
            continue
        circuit = each.circuit
        doubtful = service.check(circuit, who)
        found[each] = Cohort(2 + number if doubtful else int(circuit.has_control_flow_op()))
        # A delay or an early measurement would hold up, for everyone, the layer that it falls in.
        if layered and any(i.name == "delay" and i.is_parameterized() for i in circuit.data):
            timed.add(each)
        elif service.twirls and (
            final_measurements(circuit) is None or (layered and "delay" in circuit.count_ops())
        ):
            found[each] = Cohort(timing=each)
        elif layered and not service.starts_late:
            own = [layers(routing.circuit) for routing in each.routings]
            depths[each] = max(own), min(own)
    error, deepest = layer_error(device) if depths else 0, None
    for each in sorted(depths, key=lambda each: (depths[each], each.width), reverse=True):
        most, least = depths[each]
        if deepest is None or (deepest - least) * each.width * error > WAITING_ERROR:
            deepest = most
        found[each] = Cohort(timing=deepest)
    pairs = zip(routed, points, strict=True)
    return [Cohort(timing=point) if each in timed else found[each] for each, point in pairs]
