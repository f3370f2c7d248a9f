"""The circuit that a program has written so far."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import Enum, auto
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, Clbit, Instruction, Qubit
from qiskit.circuit.classical import expr

from ....base import limits
from ...wires import empty_like
from ..text import QasmError
from . import measured
from .values import as_sequence


class Block(Enum):
    """What a statement can be inside. The circuit holds a `LOOP` or a `BRANCH` as control flow."""

    UNROLLED_LOOP = auto()
    SUBROUTINE = auto()
    LOOP = auto()
    BRANCH = auto()


def check_limit(count: float, limit: int, what: str) -> None:
    """Refuse a program that has more of something than its limit."""
    if count > limit:
        raise QasmError(
            f"the circuit has more {what} than the limit of {limit:,}",
            remedy="Make it smaller, or raise the limit in qschedwidgets.limits",
        )


def check_length(operations: float) -> None:
    """Refuse a program that has grown past the limit on operations."""
    check_limit(operations, limits.OPERATIONS, "operations, with its gates and loops expanded,")


class Writer:
    """Adds to the circuit, counts its operations, and keeps track of its classical bits.

    A `store` is a last resort, since few devices run one. So setting a bit to 0 is put off, and is
    dropped if the bit is 0 already, or is measured into before anything reads it.

    Attributes:
        circuit: The program's circuit, or for a while the body of a gate.
        length: The operations in it, with gates and loops expanded.
        enclosing: The blocks round the present statement, from the outside in.
        iterations: The product of the enclosing `for` loops' lengths.
    """

    def __init__(self) -> None:
        self.circuit = QuantumCircuit()
        self.length, self.iterations = 0, 1
        self.enclosing: list[Block] = []
        self._steps = 0
        self._local_bits: list[Clbit] = []
        self._written: set[Clbit] = set()
        self._to_clear: dict[Clbit, None] = {}
        self._identifiers: set[str] = set()
        self._variables_matter = False

    def grow(self, operations: int) -> None:
        """Count operations that are about to be added."""
        self.length += operations
        check_length(self.length)

    def step(self, statements: int) -> None:
        """Count statements that are about to be run again, whether or not they add anything."""
        self._steps += max(1, statements)
        check_length(self._steps)

    @contextmanager
    def inside(self, block: Block) -> Iterator[None]:
        """Be inside a block for a while."""
        self.enclosing.append(block)
        try:
            yield
            if block in (Block.LOOP, Block.BRANCH):
                self.flush()
        finally:
            self.enclosing.pop()

    @contextmanager
    def redirected(self, body: QuantumCircuit) -> Iterator[None]:
        """Write into the body of a gate for a while, and count its length from 0."""
        before = self.circuit, self.length, self._to_clear
        self.circuit, self.length, self._to_clear = body, 0, {}
        try:
            yield
        finally:
            self.circuit, self.length, self._to_clear = before

    def unused_name(self, name: str) -> str:
        """A name for a variable or a stretch of the circuit, which no other has."""
        if name in self._identifiers:
            return self.unused_name(f"{name}_{len(self._identifiers)}")
        self._identifiers.add(name)
        return name

    def local_bits(self, count: int) -> list[Clbit]:
        """New clbits that are in no register, and so in no result."""
        check_limit(self.circuit.num_clbits + count, limits.CLBITS, "classical bits")
        self.circuit.add_bits(bits := [Clbit() for _ in range(count)])
        self._local_bits += bits
        return bits

    def measure(
        self, operation: Instruction, qubits: Sequence[Qubit], clbits: Sequence[Clbit]
    ) -> None:
        """Measure each qubit into its clbit."""
        self.grow(len(qubits))
        for qubit, clbit in zip(qubits, clbits, strict=True):
            self._to_clear.pop(clbit, None)
            self._written.add(clbit)
            self.circuit.append(operation, [qubit], [clbit])

    def store(self, place: Any, value: Any) -> None:
        """Give a value to clbits, or to one of the circuit's variables."""
        in_pieces = isinstance(measured.bits_of(value), list)
        if isinstance(place, expr.Var):
            self._variables_matter |= not {Block.LOOP, Block.BRANCH}.isdisjoint(self.enclosing)
            self.flush()
            self._append_store(place, value)
        elif isinstance(value, int) and not value:
            in_loop = Block.LOOP in self.enclosing  # where a later statement has run before
            stale = [bit for bit in as_sequence(place) if in_loop or bit in self._written]
            self._to_clear.update(dict.fromkeys(stale))
        elif isinstance(place, Clbit) or (isinstance(place, ClassicalRegister) and not in_pieces):
            self.before_reading(value)
            self._written.update(as_sequence(place))
            self._append_store(place, value)
        elif isinstance(value, int):
            for position, bit in enumerate(place):
                self.store(bit, value >> position & 1)
        else:
            self._store_bit_by_bit(list(place), value)

    def _store_bit_by_bit(self, bits: list[Clbit], value: Any) -> None:
        if measured.sources(value).intersection(bits):  # or a later bit would read a new value
            self._store_bit_by_bit(copy := self.local_bits(len(bits)), value)
            value = copy
        integer = measured.as_integer(value, len(bits), signed=False)
        for position, bit in enumerate(bits):
            self.store(bit, measured.element(integer, position))

    def _append_store(self, place: Any, value: Any) -> None:
        self.grow(1)
        self.circuit.store(place, measured.as_type(value, expr.lift(place).type))

    def before_reading(self, value: Any) -> None:
        """Get ready for a condition or a store that reads this value."""
        self._variables_matter |= any(isinstance(s, expr.Var) for s in measured.sources(value))
        self.flush()

    def flush(self) -> None:
        """Write the zeros that were put off."""
        bits, self._to_clear = self._to_clear, {}
        for bit in bits:
            self._append_store(bit, False)

    def finish(self) -> QuantumCircuit:
        """The circuit, less its variables if nothing depends on them.

        Local bits come first. The keys of counts are cut into registers from the last clbit
        down, so that leaves them out of the keys.
        """
        self.flush()
        old, local = self.circuit, set(self._local_bits)
        drop_variables = bool(old.num_declared_vars) and not self._variables_matter
        if not local and not drop_variables:
            return old
        clbits = [*self._local_bits, *(bit for bit in old.clbits if bit not in local)]
        new = empty_like(old, old.qubits, clbits, variables=not drop_variables)
        for register in old.qregs:
            new.add_register(register)
        for item in old.data:
            sets_variable = item.name == "store" and item.operation.lvalue.standalone
            if not (drop_variables and sets_variable):
                new.append(item, copy=False)
        return new
