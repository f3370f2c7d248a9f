"""Moving a circuit onto other qubits and classical bits, control flow included."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Barrier, CircuitInstruction, Clbit, Qubit

from .guards import repeats

_PASSIVE = ("barrier", "delay")


def walk(
    circuit: QuantumCircuit, wires: Sequence[int] | None = None, times: int = 1
) -> Iterator[tuple[str, tuple[int, ...], int]]:
    """The name, qubits and number of runs of every operation, inside control flow too."""
    index = dict(zip(circuit.qubits, wires or range(circuit.num_qubits), strict=True))
    for item in circuit.data:
        own = item.qubits
        qubits = (index[own[0]],) if len(own) == 1 else tuple([index[qubit] for qubit in own])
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
    held = [bit for group in groups for bit in group]
    if len(held) != len(set(held)):
        return [list(range(circuit.num_clbits))]
    loose = sorted(set(range(circuit.num_clbits)).difference(held))
    return [group for group in (*groups, loose) if group]


def add_registers(into: QuantumCircuit, circuit: QuantumCircuit, prefix: str) -> list[Clbit]:
    """Give `into` a register for each of the circuit's groups. Returns the new bits, in order."""
    bits: dict[int, Clbit] = {}
    for number, group in enumerate(clbit_groups(circuit)):
        register = ClassicalRegister(len(group), f"{prefix}_{number}")
        into.add_register(register)
        bits.update(zip(group, register, strict=True))
    return [bits[index] for index in range(circuit.num_clbits)]


def graft(
    into: QuantumCircuit,
    circuit: QuantumCircuit,
    qubits: Sequence[int | Qubit],
    clbits: Sequence[Clbit],
    prefix: str = "",
) -> None:
    """Append a circuit on the given wires. `prefix` keeps its variables apart from others'."""
    start = len(into.data)
    own = (*circuit.iter_declared_vars(), *circuit.iter_declared_stretches())
    names = {var.name: prefix + var.name for var in own if prefix}
    into.compose(circuit, qubits, clbits, inplace=True, inline_captures=True, var_remap=names)
    if not circuit.has_control_flow_op():
        return
    # `compose` leaves the old bits inside blocks, where exporters and simulators trip on them.
    for position in range(start, len(into.data)):
        into.data[position] = _rewired(into.data[position], into)


def _rewired(item: CircuitInstruction, outer: QuantumCircuit) -> CircuitInstruction:
    """The instruction, with any blocks written on its own bits."""
    if not item.is_control_flow():
        return item
    blocks = []
    for block in item.operation.blocks:
        registers = [register for register in outer.cregs if set(register).issubset(item.clbits)]
        new = _blank(block, item.qubits, item.clbits, registers)
        bit = dict(zip(block.qubits + block.clbits, item.qubits + item.clbits, strict=True))
        for inner in block.data:
            qubits, clbits = [bit[q] for q in inner.qubits], [bit[c] for c in inner.clbits]
            new.append(_rewired(inner.replace(qubits=qubits, clbits=clbits), new), copy=False)
        blocks.append(new)
    return item.replace(operation=item.operation.replace_blocks(blocks))


def _blank(
    like: QuantumCircuit,
    qubits: Sequence[Qubit],
    clbits: Sequence[Clbit],
    registers: Sequence[ClassicalRegister],
) -> QuantumCircuit:
    """An empty circuit on these bits, with the other's phase and variables."""
    new = QuantumCircuit(list(qubits), list(clbits), *registers, captures=like.iter_captures())
    new.global_phase = like.global_phase
    for var in like.iter_declared_vars():
        new.add_uninitialized_var(var)
    for stretch in like.iter_declared_stretches():
        new.add_stretch(stretch)
    return new


def unboxed(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit with each `box` replaced by what it holds."""
    if not circuit.has_control_flow_op():
        return circuit
    flat = circuit.copy_empty_like()
    for item in circuit.data:
        blocks = [*map(unboxed, item.operation.blocks)] if item.is_control_flow() else []
        if item.name == "box":
            graft(flat, blocks[0], item.qubits, item.clbits)
        elif blocks:
            flat.append(item.replace(operation=item.operation.replace_blocks(blocks)), copy=False)
        else:
            flat.append(item, copy=False)
    return flat


def cut_down(circuit: QuantumCircuit, qubits: Sequence[Qubit]) -> QuantumCircuit:
    """A copy on these qubits alone, in this order, with one register for each clbit group."""
    if list(qubits) != circuit.qubits:
        kept, narrow = set(qubits), _blank(circuit, qubits, circuit.clbits, circuit.cregs)
        for item in circuit.data:
            if kept.issuperset(item.qubits):
                narrow._append(item)  # Qiskit's documented fast path, which checks nothing
            elif item.name == "barrier" and (rest := [q for q in item.qubits if q in kept]):
                narrow.append(Barrier(len(rest), item.label), rest)
        circuit = narrow
    plain = QuantumCircuit(QuantumRegister(len(qubits), "q"), name="routed")
    graft(plain, circuit, range(len(qubits)), add_registers(plain, circuit, "c"))
    return plain
