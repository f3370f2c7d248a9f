"""Refusing a circuit that a device cannot run, in words that say why."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from ....base.errors import QSchedError, brief, reason
from ....circuits.definitions import as_defined
from ....circuits.delays import in_dt
from ....circuits.guards import check_circuit
from ....circuits.wires import active_qubits, restrict_to_qubits, walk
from ....device.model import CONTROL_FLOW, Device
from .loops import unrolled

_CANNOT_BE_BUILT = {*CONTROL_FLOW, "measure", "reset", "delay"}


@contextmanager
def translating(circuit: QuantumCircuit, device: Device, who: str) -> Iterator[None]:
    """Check the circuit's limits, and turn the transpiler's errors into ours."""
    check_circuit(circuit, who)
    try:
        yield
    except QiskitError as error:
        offered = ", ".join(sorted(device.target.operation_names))
        raise QSchedError(
            f"{who} cannot be translated for {device.name}, which offers {offered}. "
            f"Rewrite it, or choose another device. Qiskit says: {reason(error)}."
        ) from error


def runnable(circuit: QuantumCircuit, device: Device, who: str, parameters: bool) -> QuantumCircuit:
    """The circuit on its active qubits, if the device could run it.

    With `parameters`, it may have parameters that have no values yet.
    """
    circuit = as_defined(circuit, device.target)
    active = active_qubits(circuit)
    if not active:
        raise QSchedError(f"{who} has no gates or measurements. Add some, or leave it out.")
    if len(active) > device.num_qubits:
        raise QSchedError(
            f"{who} is wider than the device: it uses {len(active)} qubits and {device.name} "
            f"has {device.num_qubits}. Choose a larger device."
        )
    used = set(circuit.count_ops())
    if circuit.has_control_flow_op():
        used = {name for name, _, _ in walk(circuit)}
    if "initialize" in used:
        used.add("reset")
    if lacking := sorted((used & _CANNOT_BE_BUILT).difference(device.target.operation_names)):
        raise QSchedError(
            f"{who} uses {' and '.join(lacking)}, which {device.name} lacks. "
            "Rewrite it without, or choose a device that has it."
        )
    if "for_loop" in used and circuit.parameters:  # Loop indices would clash in a batch.
        circuit = unrolled(circuit)
    unbound = [] if parameters else [parameter.name for parameter in circuit.parameters]
    if unbound := unbound + [var.name for var in circuit.iter_input_vars()]:
        raise QSchedError(
            f"{who} has parameters without values: {brief(unbound)}. "
            "Call assign_parameters first, or sweep them with PackingSampler."
        )
    return in_dt(restrict_to_qubits(circuit, active), device.target)
