"""Delays and their units. QPY forgets a delay's unit, and reads every one back as `dt`."""

from __future__ import annotations

import math
from collections.abc import Callable

from qiskit import QuantumCircuit
from qiskit.circuit import Delay
from qiskit.transpiler import Target

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}


def map_delays(circuit: QuantumCircuit, change: Callable[[Delay], Delay]) -> QuantumCircuit:
    """The circuit with each delay passed through `change`, in order, inside blocks too."""
    if "delay" not in circuit.count_ops() and not circuit.has_control_flow_op():
        return circuit
    new = circuit.copy_empty_like()
    for item in circuit.data:
        operation = item.operation
        if item.is_control_flow():
            operation = operation.replace_blocks([map_delays(b, change) for b in operation.blocks])
        elif isinstance(operation, Delay):
            operation = change(operation)
        new.append(item.replace(operation=operation), copy=False)
    return new


def is_timed(delay: Delay) -> bool:
    """Whether a delay is a plain number in a unit other than `dt`."""
    return delay.unit in SECONDS and isinstance(delay.duration, int | float)


def in_dt(circuit: QuantumCircuit, target: Target) -> QuantumCircuit:
    """Delays in the device's own time step, where it has one, and padded to its alignment."""
    alignment = math.lcm(target.pulse_alignment, target.acquire_alignment)

    def convert(delay: Delay) -> Delay:
        steps = delay.duration
        if is_timed(delay) and target.dt:
            steps = round(steps * SECONDS[delay.unit] / target.dt)
        elif delay.unit != "dt" or not isinstance(steps, int):
            return delay
        return Delay(steps + -steps % alignment)

    return map_delays(circuit, convert)


def waits_in_dt(circuit: QuantumCircuit) -> bool:
    """Whether some delay's length depends on the device's time step."""
    return any(
        any(map(waits_in_dt, item.operation.blocks))
        if item.is_control_flow()
        else item.name == "delay" and item.operation.unit == "dt" and item.params[0] != 0
        for item in circuit.data
    )


def without_units(circuit: QuantumCircuit) -> tuple[QuantumCircuit, list[tuple[float, str] | None]]:
    """Split a circuit into one that QPY keeps exactly, and its delays' durations and units.

    A delay in `dt` stays in the circuit, and its entry in the list is None.
    """
    timed: list[tuple[float, str] | None] = []

    def strip(delay: Delay) -> Delay:
        timed.append((delay.duration, delay.unit) if is_timed(delay) else None)
        return Delay(0) if timed[-1] else delay

    return map_delays(circuit, strip), timed


def with_units(circuit: QuantumCircuit, timed: list[tuple[float, str] | None]) -> QuantumCircuit:
    """The inverse of `without_units`."""
    remaining = timed[::-1]

    def restore(delay: Delay) -> Delay:
        duration_and_unit = remaining.pop()
        return Delay(*duration_and_unit) if duration_and_unit else delay

    return map_delays(circuit, restore)
