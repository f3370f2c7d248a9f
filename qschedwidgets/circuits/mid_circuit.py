"""IBM's quicker mid-circuit operations, `measure_2` and `reset_2`.

They are instructions of a device, with their own errors and lengths. Qiskit and Aer do not know
that they measure and reset.
"""

from __future__ import annotations

import re

from qiskit import QuantumCircuit
from qiskit.circuit import Instruction, Measure, Reset

from .wires import walk

RESET_VARIANT = r"reset_\d+"

_VARIANT = re.compile(rf"measure_\d+|{RESET_VARIANT}")


def standard_name(name: str) -> str:
    """The name "measure" for `measure_2`, and "reset" for `reset_2`. Other names stay the same."""
    return name.partition("_")[0] if _VARIANT.fullmatch(name) else name


def variant(name: str) -> Instruction:
    """The instruction that a device offers under a name such as `measure_2`."""
    return Instruction(name, 1, 1 if standard_name(name) == "measure" else 0, [])


def variants_in(circuit: QuantumCircuit) -> set[str]:
    """The names of the variants that a circuit in a device's gates uses."""
    names = circuit.count_ops()
    if circuit.has_control_flow_op():
        names = {name for name, _, _ in walk(circuit)}
    return {name for name in names if standard_name(name) != name}


def with_standard_operations(circuit: QuantumCircuit) -> QuantumCircuit:
    """A circuit in a device's gates, with each variant replaced by a plain measurement or reset.

    The variant's name becomes the label, which is what Aer looks up in a noise model.
    """
    if not variants_in(circuit):
        return circuit
    standard = circuit.copy_empty_like()
    for item in circuit.data:
        if item.is_control_flow():
            blocks = map(with_standard_operations, item.operation.blocks)
            item = item.replace(operation=item.operation.replace_blocks(list(blocks)))
        elif standard_name(item.name) != item.name:
            operation = Measure if item.clbits else Reset
            item = item.replace(operation=operation(label=item.name))
        standard.append(item, copy=False)
    return standard
