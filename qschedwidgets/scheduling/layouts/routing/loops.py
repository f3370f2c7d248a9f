"""Rewriting loops, so that a circuit can be routed and can share a batch."""

from __future__ import annotations

from contextlib import nullcontext
from itertools import groupby

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Parameter

from ....circuits.wires import append_circuit, walk
from ..routed import without_symbolic_phase

_JUMPS = ("break_loop", "continue_loop")


def unrolled(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit with its `for` loops written out, at any depth.

    Its only parameters are then those that its caller binds. A loop stays if it has a `break` or
    `continue`, or if its index is a real-time variable. Qiskit's `UnrollForLoops` fails on an `if`
    without an `else`, and misses a `break` in a `switch`.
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


def safe_for_swaps(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit, rewritten so that no `break` or `continue` can leave its qubits swapped.

    SABRE undoes a block's swaps at the end of the block, which such a jump skips. So the gates
    between jumps get a block of their own, which is a loop of one turn.
    """
    if not any(name in _JUMPS for name, _, _ in walk(circuit)):
        return circuit
    safe, has_jump = circuit.copy_empty_like(), _leaves_early(circuit)
    for jumps, group in groupby(circuit.data, _jumps):
        items = list(group)
        needs_block = has_jump and not jumps and any(len(item.qubits) > 1 for item in items)
        with safe.for_loop(range(1)) if needs_block else nullcontext():
            for item in items:
                operation = item.operation
                if item.is_control_flow():
                    operation = operation.replace_blocks([*map(safe_for_swaps, operation.blocks)])
                safe.append(operation, item.qubits, item.clbits, copy=False)
    return safe


def _can_unroll(index: object, body: QuantumCircuit) -> bool:
    return isinstance(index, Parameter | None) and not _leaves_early(body)


def _leaves_early(body: QuantumCircuit) -> bool:
    """Whether a loop's body has a `break` or `continue` that is not an inner loop's."""
    return any(map(_jumps, body.data))


def _jumps(item: CircuitInstruction) -> bool:
    """Whether this is a `break` or `continue`, or a branch that holds one."""
    if item.name in _JUMPS:
        return True
    is_branch = item.is_control_flow() and item.name not in ("for_loop", "while_loop")
    return is_branch and any(map(_leaves_early, item.operation.blocks))
