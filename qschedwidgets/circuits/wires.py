"""Moving a circuit onto other qubits and classical bits, control flow included."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import (
    Barrier,
    Clbit,
    Qubit,
)
from qiskit.circuit.classical import expr, types
from qiskit.transpiler import Layout, TranspileLayout

from .conditions import ClassicalMap
from .guards import repeats

_PASSIVE = ("barrier", "delay")


def walk(
    circuit: QuantumCircuit, wires: Sequence[int] | None = None, times: int = 1
) -> Iterator[tuple[str, tuple[int, ...], int]]:
    """Every operation, inside control flow too, as its name, its qubits and how often it runs.

    Qubits are given by index, or as their entries in `wires`. A `for` loop multiplies how often
    the operations in its body run, and other control flow counts once.
    """
    index = dict(zip(circuit.qubits, wires or range(circuit.num_qubits), strict=True))
    for item in circuit.data:
        bits = item.qubits
        qubits = (index[bits[0]],) if len(bits) == 1 else tuple([index[qubit] for qubit in bits])
        yield item.name, qubits, times
        if item.is_control_flow():
            for block in item.operation.blocks:
                yield from walk(block, qubits, times * repeats(item.operation))


def depth(circuit: QuantumCircuit) -> int:
    """The same as `circuit.depth()`, which is slow because it makes an object of every gate."""
    if circuit.has_control_flow_op() or "store" in circuit.count_ops():  # these have hidden wires
        return int(circuit.depth())
    level = dict.fromkeys([*circuit.qubits, *circuit.clbits], 0)
    for item in circuit.data:
        wires, step = item.qubits + item.clbits, not item.is_directive()
        if len(wires) == 1:
            level[wires[0]] += step
        elif wires:
            level.update(dict.fromkeys(wires, max([level[wire] for wire in wires]) + step))
    return max(level.values(), default=0)


def active_qubits(circuit: QuantumCircuit) -> list[Qubit]:
    """The qubits that something other than a barrier or a delay touches."""
    used: set[Qubit] = set()
    for item in circuit.data:
        if item.name not in _PASSIVE:
            used.update(item.qubits)
            if len(used) == circuit.num_qubits:
                break
    return [qubit for qubit in circuit.qubits if qubit in used]


def clbit_groups(circuit: QuantumCircuit) -> list[list[int]]:
    """The circuit's clbits, each once, grouped as a sampler's registers will hold them.

    A group is one of the circuit's registers, or all the clbits that are in none. Where
    registers share clbits, there is one group.
    """
    groups = [[circuit.find_bit(bit).index for bit in register] for register in circuit.cregs]
    registered = [bit for group in groups for bit in group]
    if len(registered) != len(set(registered)):
        return [list(range(circuit.num_clbits))]
    loose = sorted(set(range(circuit.num_clbits)).difference(registered))
    return [group for group in (*groups, loose) if group]


def add_registers(into: QuantumCircuit, circuit: QuantumCircuit, prefix: str) -> list[Clbit]:
    """Give `into` a register for each of the circuit's groups. Returns the new bits, in order."""
    bits: dict[int, Clbit] = {}
    for number, group in enumerate(clbit_groups(circuit)):
        register = ClassicalRegister(len(group), f"{prefix}_{number}")
        into.add_register(register)
        bits.update(zip(group, register, strict=True))
    return [bits[index] for index in range(circuit.num_clbits)]


def append_circuit(
    into: QuantumCircuit,
    circuit: QuantumCircuit,
    qubits: Sequence[int | Qubit],
    clbits: Sequence[Clbit],
    prefix: str = "",
) -> None:
    """Append a circuit to `into`, on the given qubits and clbits.

    `prefix` is put before the names of its variables, to keep them apart from other circuits'.
    """
    classical = circuit.has_control_flow_op() or circuit.num_identifiers
    if not classical and "store" not in circuit.count_ops():
        into.compose(circuit, qubits, clbits, inplace=True)
        return
    # `compose` leaves the old bits inside blocks, which exporters and simulators misread.
    new_qubits = [qubit if isinstance(qubit, Qubit) else into.qubits[qubit] for qubit in qubits]
    _append_rewired(into, circuit, [*new_qubits, *clbits], {}, prefix)


def _append_rewired(
    into: QuantumCircuit,
    circuit: QuantumCircuit,
    wires: Sequence[Qubit | Clbit],
    outer_variables: Mapping[Any, Any],
    prefix: str,
) -> None:
    """Append a circuit, and rewrite its blocks and conditions in the bits of `into` at any depth.

    `wires` has the new bit for each of the circuit's qubits, and then for each of its clbits.
    """
    new_bit = dict(zip(circuit.qubits + circuit.clbits, wires, strict=True))
    variables = dict(outer_variables)
    for old in circuit.iter_input_vars():
        into.add_input(old)
    for old in circuit.iter_declared_vars():
        variables[old] = expr.Var.new(_unused_name(into, prefix + old.name), old.type)
        into.add_uninitialized_var(variables[old])
    for old in circuit.iter_declared_stretches():
        variables[old] = into.add_stretch(_unused_name(into, prefix + old.name))
    classical = ClassicalMap(new_bit, into.cregs, variables)
    into.global_phase += circuit.global_phase
    for item in circuit.data:
        qubits, clbits = [new_bit[q] for q in item.qubits], [new_bit[c] for c in item.clbits]
        item = item.replace(qubits=qubits, clbits=clbits)
        if item.is_control_flow():
            registers = [register for register in into.cregs if set(clbits).issuperset(register)]
            blocks = []
            for block in item.operation.blocks:
                captures = [variables.get(old, old) for old in block.iter_captures()]
                blocks.append(QuantumCircuit(qubits, clbits, *registers, captures=captures))
                _append_rewired(blocks[-1], block, qubits + clbits, variables, prefix)
            item = item.replace(operation=item.operation.replace_blocks(blocks))
        if not item.is_standard_gate():
            item = item.replace(operation=classical.operation(item.operation))
        into.append(item, copy=False)


def _unused_name(circuit: QuantumCircuit, name: str) -> str:
    while circuit.has_identifier(name):
        name += "_"
    return name


def unboxed(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit with each `box` replaced by what it holds."""
    if not circuit.has_control_flow_op():
        return circuit
    flat = circuit.copy_empty_like()
    for item in circuit.data:
        blocks = [*map(unboxed, item.operation.blocks)] if item.is_control_flow() else []
        if item.name == "box":
            append_circuit(flat, blocks[0], item.qubits, item.clbits)
        elif blocks:
            flat.append(item.replace(operation=item.operation.replace_blocks(blocks)), copy=False)
        else:
            flat.append(item, copy=False)
    return flat


def with_safe_stores(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit in a form whose variables and `store` operations Aer simulates correctly.

    Aer misplaces the bits of variables, so each goes in a register. It also keeps an operation
    inside its block only by the qubits that they share, so that a `store` in a block without
    qubits would run whatever the condition. Each block is therefore put on all the qubits.

    The new clbits follow the circuit's own, so a caller can cut them off the results. Blocks must
    be written on the circuit's own bits, as `append_circuit` leaves them. A circuit that needs no
    change, or that Aer will refuse anyway, is returned as it is.
    """
    variables = list(dict.fromkeys(_declared_variables(circuit)))
    operations = walk(circuit) if circuit.has_control_flow_op() else ()
    if not variables and not any(name == "store" for name, _, _ in operations):
        return circuit
    if circuit.num_stretches or any(v.type.kind not in (types.Bool, types.Uint) for v in variables):
        return circuit
    registers, places = [], {}
    for number, variable in enumerate(variables):
        is_bool = variable.type == types.Bool()
        registers.append(ClassicalRegister(1 if is_bool else variable.type.width, f"var{number}"))
        places[variable] = expr.lift(registers[-1][0] if is_bool else registers[-1])
    clbits = [*circuit.clbits, *(bit for register in registers for bit in register)]
    classical = ClassicalMap({bit: bit for bit in circuit.clbits}, circuit.cregs, places)

    def rewritten(old: QuantumCircuit) -> QuantumCircuit:
        new = empty_like(circuit, circuit.qubits, clbits, variables=False)
        new.global_phase = old.global_phase
        for register in registers:
            new.add_register(register)
        for item in old.data:
            operation, wires = item.operation, (item.qubits, item.clbits)
            if item.is_control_flow():
                operation = operation.replace_blocks([rewritten(b) for b in operation.blocks])
                wires = circuit.qubits, clbits
            new.append(classical.operation(operation), *wires, copy=False)
        return new

    return rewritten(circuit)


def _declared_variables(circuit: QuantumCircuit) -> Iterator[expr.Var]:
    yield from circuit.iter_declared_vars()
    for item in circuit.data if circuit.has_control_flow_op() else ():
        for block in item.operation.blocks if item.is_control_flow() else ():
            yield from _declared_variables(block)


def empty_like(
    circuit: QuantumCircuit,
    qubits: Sequence[Qubit],
    clbits: Sequence[Clbit],
    variables: bool = True,
) -> QuantumCircuit:
    """An empty circuit on these bits, with the other's classical registers, phase and inputs.

    It has the other's stretches too, and its declared variables unless `variables` is False.
    """
    empty = QuantumCircuit(list(qubits), list(clbits), *circuit.cregs)
    empty.global_phase = circuit.global_phase
    for variable in circuit.iter_input_vars():
        empty.add_input(variable)
    for variable in circuit.iter_declared_vars() if variables else ():
        empty.add_uninitialized_var(variable)
    for stretch in circuit.iter_declared_stretches():
        empty.add_stretch(stretch)
    return empty


def mark_as_physical(circuit: QuantumCircuit) -> None:
    """Give a circuit the trivial layout, which tells Qiskit that its qubits are a device's own."""
    positions = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    circuit._layout = TranspileLayout(Layout(positions), positions)


def restrict_to_qubits(circuit: QuantumCircuit, qubits: Sequence[Qubit]) -> QuantumCircuit:
    """A copy on these qubits alone, in this order, with one register for each clbit group."""
    if list(qubits) != circuit.qubits:
        kept, narrow = set(qubits), empty_like(circuit, qubits, circuit.clbits)
        for item in circuit.data:
            if kept.issuperset(item.qubits):
                narrow._append(item)  # Qiskit's documented fast path, which checks nothing
            elif item.name == "barrier" and (rest := [q for q in item.qubits if q in kept]):
                narrow.append(Barrier(len(rest), item.label), rest)
        circuit = narrow
    plain = QuantumCircuit(QuantumRegister(len(qubits), "q"), name="routed")
    append_circuit(plain, circuit, range(len(qubits)), add_registers(plain, circuit, "c"))
    return plain
