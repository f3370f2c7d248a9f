"""Unrolling `for` loops, so that a circuit's only parameters are those that its caller binds.

Qiskit's `UnrollForLoops` fails on an `if` without an `else`, and misses a `break` in a `switch`.
"""

from __future__ import annotations

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from ....circuits.wires import append_circuit
from ..routed import without_symbolic_phase


def unrolled(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit with its `for` loops written out, at any depth.

    A loop stays if it has a `break` or `continue`, or if its index is a real-time variable.
    """
    if not circuit.has_control_flow_op():
        return circuit
    flat = circuit.copy_empty_like()
    for item in circuit.data:
        if not item.is_control_flow():
            flat.append(item, copy=False)
        elif item.name == "for_loop" and _can_unroll(*item.operation.params[1:]):
            values, index, body = item.operation.params
            body = without_symbolic_phase(unrolled(body).copy())
            for value in values:
                turn = body.assign_parameters({index: value}, strict=False) if index else body
                append_circuit(flat, turn, item.qubits, item.clbits, f"t{len(flat.data)}_")
        else:
            blocks = [unrolled(block) for block in item.operation.blocks]
            flat.append(item.replace(operation=item.operation.replace_blocks(blocks)), copy=False)
    return flat


def _can_unroll(index: object, body: QuantumCircuit) -> bool:
    return isinstance(index, Parameter | None) and not _leaves_early(body)


def _leaves_early(body: QuantumCircuit) -> bool:
    """Whether a loop's body has a `break` or `continue` that is not an inner loop's."""
    for item in body.data:
        if item.name in ("break_loop", "continue_loop"):
            return True
        is_branch = item.is_control_flow() and item.name not in ("for_loop", "while_loop")
        if is_branch and any(map(_leaves_early, item.operation.blocks)):
            return True
    return False
