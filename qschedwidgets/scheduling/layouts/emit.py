"""From a routed circuit and a layout to operations that the device runs as they stand."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Target
from qiskit.transpiler.passes import GateDirection, GatesInBasis, Optimize1qGatesDecomposition

from ...base.errors import QSchedError, reason
from ...circuits.guards import repeats
from ...device.model import Device
from .fractional import folded
from .idling import delay_seconds
from .passes import translator
from .routed import Routed


def _is_native(dag: DAGCircuit, target: Target) -> bool:
    """Whether the target offers every operation, on its qubits and in its direction."""
    check = GatesInBasis(target=target)
    check.run(dag)
    return bool(check.property_set["all_gates_in_basis"])


def fit(routed: Routed, device: Device, qubits: Sequence[int], who: str) -> QuantumCircuit:
    """The circuit with each two-qubit gate as its coupler runs it. Qubit i stays `qubits[i]`."""
    circuit, target = folded(routed.circuit, device, qubits), device.subtarget(qubits)
    if _is_native(dag := circuit_to_dag(circuit), target):
        return circuit.copy()
    try:
        if len(device.coupler_gates) == 1:
            dag = GateDirection(None, target).run(dag)
        else:
            dag = circuit_to_dag(_pair_by_pair(circuit, device, qubits))
        if routed.optimize:
            dag = Optimize1qGatesDecomposition(target=target).run(dag)
        fitted = dag_to_circuit(dag, copy_operations=False)
        if not _is_native(dag, target):
            fitted = translator(target, routed.optimize).run(fitted)
            if not _is_native(circuit_to_dag(fitted), target):
                raise QiskitError("some gate is not offered there")
    except QiskitError as error:
        raise QSchedError(
            f"{who} cannot run on qubits {list(qubits)} of {device.name}: {reason(error)}."
        ) from error
    return fitted


def _pair_by_pair(circuit: QuantumCircuit, device: Device, qubits: Sequence[int]) -> QuantumCircuit:
    """For chips whose couplers run different gates, which Qiskit cannot repair all at once."""
    wire, fitted = dict(zip(circuit.qubits, qubits, strict=True)), circuit.copy_empty_like()
    translators = cache(lambda pair: translator(device.subtarget(pair), True))
    for item in circuit.data:
        where = tuple(wire[qubit] for qubit in item.qubits)
        if item.is_control_flow():
            blocks = [_pair_by_pair(block, device, where) for block in item.operation.blocks]
            fitted.append(item.replace(operation=item.operation.replace_blocks(blocks)))
        elif item.name in device.coupler_gates and where not in device.target[item.name]:
            gate = QuantumCircuit(2)
            gate.append(item.operation, [0, 1])
            fitted.compose(translators(where).run(gate), item.qubits, inplace=True)
        else:
            fitted.append(item, copy=False)
    return fitted


def timeline(
    circuit: QuantumCircuit, target: Target, qubits: Sequence[int]
) -> list[tuple[float, float]]:
    """For each operation, the seconds from its start and from its end to the circuit's end.

    We assume that operations run as late as they can. A branch counts as its longest block,
    and an unknown length as 0.
    """
    wire = dict(zip(circuit.qubits, qubits, strict=True))
    free: dict[object, float] = {}
    spans = []
    for item in reversed(circuit.data):
        where = tuple(wire[qubit] for qubit in item.qubits)
        if item.is_control_flow():
            blocks = item.operation.blocks
            length = repeats(item.operation) * max(duration(b, target, where) for b in blocks)
        elif item.name == "delay":
            length = delay_seconds(item.operation, target.dt)
        else:
            # A circuit that is not yet fitted may have a gate against its coupler's direction.
            entries = target[item.name] if item.name in target else {}  # noqa: SIM401
            entry = entries.get(where) or entries.get(where[::-1])
            length = getattr(entry, "duration", None) or 0.0
        bits = (*item.qubits, *item.clbits)
        end = max((free.get(bit, 0.0) for bit in bits), default=0.0)
        free.update(dict.fromkeys(bits, end + length))
        spans.append((end + length, end))
    return spans[::-1]


def duration(circuit: QuantumCircuit, target: Target, qubits: Sequence[int]) -> float:
    """The seconds that one shot takes."""
    return max((start for start, _ in timeline(circuit, target, qubits)), default=0.0)
