"""One shot again, slowly: what each qubit holds after each block, and how far the faults reach.

A fault E followed by a gate U is the same as U followed by the fault U E U†. Carrying the faults
forward like this gives one operator that turns the state without them into the state with them.
The qubits that it acts on are those that the error has spread to.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .blocks import Block, Complexes
from .trajectories import (
    MATRICES,
    Shots,
    apply,
    chance_of_one,
    ground,
    measurement_operators,
    normalised,
    not_decayed,
)

BIT, PHASE, MIXED = "bit", "phase", "mixed"
FAINTEST = 0.01
"""A qubit has no mark if less than this share of the error acts on it."""

_WIDEST = 7  # wires of an error that is carried exactly; it has 4 ** wires entries


@dataclass(frozen=True)
class Snapshot:
    """For each wire: its chance of reading 1, and its mark: `BIT`, `PHASE`, `MIXED` or ""."""

    ones: tuple[float, ...]
    marks: tuple[str, ...]


class _Error:
    """The faults so far, as an operator on the `wires` that they act on.

    The tensor is laid out like one state of twice as many qubits: its rows, then its columns.
    """

    def __init__(self) -> None:
        self.wires: list[int] = []
        self.tensor: Complexes = np.ones(1, dtype=complex)

    def _axes(self, wires: Sequence[int]) -> list[int]:
        """Widen it to these wires. Returns the position of each one's row; its column is next."""
        for wire in wires:
            if wire not in self.wires:
                self.wires.append(wire)
                self.tensor = np.multiply.outer(self.tensor, np.eye(2))
        return [2 * self.wires.index(wire) for wire in wires]

    def _parts(self, wire: int) -> Complexes:
        """[i, j] is what goes with |i><j| on this wire."""
        row = 2 * self.wires.index(wire) + 1
        return np.moveaxis(self.tensor, (row, row + 1), (0, 1))

    def add(self, matrix: Complexes, wires: Sequence[int]) -> None:
        rows = self._axes(wires)
        if (both := apply(matrix, self.tensor, rows)).any():
            self.tensor = normalised(both)

    def carry(self, gate: Complexes, wires: Sequence[int]) -> None:
        if not set(wires).isdisjoint(self.wires):
            rows = self._axes(wires)
            self.tensor = apply(gate.conj(), apply(gate, self.tensor, rows), [r + 1 for r in rows])

    def drop(self, wire: int) -> None:
        """Forget a wire. The weights are unrelated, so nothing on the other wires cancels."""
        if wire in self.wires:
            weights = np.array([[1, 0.7j], [0.9, 0.3 + 0.5j]])
            self.tensor = normalised(np.tensordot(weights, self._parts(wire)))
            self.wires.remove(wire)

    def mark(self, wire: int) -> str:
        """A wire that it no longer acts on is dropped, which keeps the tensor small."""
        if wire not in self.wires:
            return ""
        (a, b), (c, d) = self._parts(wire)
        flip, phase = np.vdot(b, b).real + np.vdot(c, c).real, np.vdot(a - d, a - d).real / 2
        if flip + phase < 1e-12:
            self.drop(wire)
        return BIT if flip >= FAINTEST else PHASE if phase >= FAINTEST else ""


def replay(blocks: Sequence[Block], width: int, shots: Shots, shot: int) -> Iterator[Snapshot]:
    """A snapshot after each block.

    Once the error is on more than `_WIDEST` wires, it is followed only roughly: a fault, or a gate
    that touches a mark, marks all of its wires `MIXED`.
    """
    state, marks, ones = ground(width), [""] * width, [0.0] * width
    error: _Error | None = _Error()
    for number, block in enumerate(blocks):
        faults = [f for f in shots.faults[shot] if f.block == number and f.what != "misread"]
        if number in shots.measured:
            outcome = measurement_operators(block)[int(shots.measured[number][shot])]
            state = normalised(apply(MATRICES[outcome], state, block.wires))
        if block.kind == "reset":
            marks[block.wires[0]] = ""
            if error:
                error.drop(block.wires[0])
        for position, operation in enumerate(block.operations):
            if operation.matrix is not None:
                state = apply(operation.matrix, state, block.wires)
                if error:
                    error.carry(operation.matrix, block.wires)
            for fault in (f for f in faults if f.operation == position):
                state = normalised(apply(MATRICES[fault.what], state, fault.wires))
                if error:
                    error.add(MATRICES[fault.what], fault.wires)
            for wire, decay in zip(block.wires, operation.decay, strict=True):
                not_decayed(state, wire, decay)
        touched = MIXED if faults or any(marks[wire] for wire in block.wires) else ""
        for wire in block.wires if error or faults or block.name else ():
            marks[wire] = error.mark(wire) if error else touched
        if error and len(error.wires) > _WIDEST:
            error = None
        for wire in range(width) if faults or number in shots.measured else block.wires:
            ones[wire] = float(chance_of_one(state, wire)[0])
        yield Snapshot(tuple(ones), tuple(marks))
