"""Many shots of one circuit, by the method of quantum trajectories (Monte Carlo wave functions).

Most shots meet no fault, so shots share a state until something tells them apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from qiskit.quantum_info import Pauli

from ...base.arrays import Bools, Floats, Ints
from .blocks import Block, Complexes, Operation

CHUNK = 1024
"""Shots that are drawn together. A shot's result does not depend on how many more are asked for."""

_PAULIS = {1: list("XYZ"), 2: ["".join(pair) for pair in product("IXYZ", repeat=2)][1:]}

MATRICES: dict[str, Complexes] = {
    **{name: Pauli(name[::-1]).to_matrix() for name in (*_PAULIS[1], *_PAULIS[2])},
    "decay": np.array([[0, 1], [0, 0]], dtype=complex),
    "is 0": np.array([[1, 0], [0, 0]], dtype=complex),
    "is 1": np.array([[0, 0], [0, 1]], dtype=complex),
}
"""What can happen to a state at random. A Pauli's name has a letter for each wire, in order."""


@dataclass(frozen=True)
class NoiseEvent:
    """An error after one `operation` of a `block`. `what` is a Pauli, "decay" or "misread"."""

    block: int
    operation: int
    wires: tuple[int, ...]
    what: str


@dataclass(frozen=True, eq=False)
class Shots:
    """Shots of one circuit, and all that was random in them.

    Attributes:
        bits: One row for each shot, one column for each of the routed circuit's clbits.
        faults: Each shot's, in order.
        measured: For each readout and reset, by its block: whether each shot really had a 1 there.
    """

    bits: Bools
    faults: list[list[NoiseEvent]]
    measured: dict[int, Bools]


def apply(matrix: Complexes, states: Complexes, wires: Sequence[int]) -> Complexes:
    """A matrix, or one for each state, on some wires. Axis 0 counts states; w + 1 is wire w."""
    axes = [w + 1 for w in reversed(wires)]
    front = np.moveaxis(states, axes, range(1, len(axes) + 1))
    applied = matrix @ front.reshape(len(states), 2 ** len(axes), -1)
    return np.moveaxis(applied.reshape(front.shape), range(1, len(axes) + 1), axes)


def chance_of_one(states: Complexes, wire: int) -> Floats:
    """For each state. They need not be normalised."""
    weights = np.moveaxis(states.real**2 + states.imag**2, wire + 1, 1)
    zero, one = weights.reshape(len(states), 2, -1).sum(axis=2).T
    return np.asarray(one / (zero + one))


def not_decayed(states: Complexes, wire: int, chance: float) -> None:
    """In place: a qubit that could have decayed, and did not, is a little less likely to be 1."""
    np.moveaxis(states, wire + 1, 0)[1] *= np.sqrt(1 - chance)


def ground(width: int) -> Complexes:
    """One state, with every qubit at 0."""
    return np.eye(1, 2**width, dtype=complex).reshape(1, *[2] * width)


def normalised(states: Complexes) -> Complexes:
    """Each state at length 1."""
    lengths = np.linalg.norm(states.reshape(len(states), -1), axis=1)
    return np.asarray(states / lengths.reshape(-1, *[1] * (states.ndim - 1)))


class _Ensemble:
    """The states of some shots: shot s is in `states[row[s]]`."""

    def __init__(self, width: int, rng: np.random.Generator) -> None:
        self.states, self.row, self.rng = ground(width), np.zeros(CHUNK, dtype=int), rng
        self.faults: list[list[NoiseEvent]] = [[] for _ in range(CHUNK)]

    def apply_to(
        self, shots: Ints, which: Ints, names: Sequence[str], wires: Sequence[int]
    ) -> None:
        """Apply to each of the shots the matrix that `which` picks for it."""
        keys, positions = np.unique(self.row[shots] * len(names) + which, return_inverse=True)
        matrices = np.array([MATRICES[name] for name in names])[keys % len(names)]
        changed = normalised(apply(matrices, self.states[keys // len(names)], wires))
        self.row[shots] = len(self.states) + positions
        kept, self.row = np.unique(self.row, return_inverse=True)
        self.states = np.concatenate([self.states[kept[kept < len(self.states)]], changed])

    def inject(self, shots: Ints, names: Sequence[str], wires: tuple[int, ...], *when: int) -> None:
        """Apply one of the named errors to each of the shots, with equal chances, and record it."""
        if len(shots):
            which = self.rng.integers(len(names), size=len(shots))
            self.apply_to(shots, which, names, wires)
            for shot, k in zip(shots.tolist(), which.tolist(), strict=True):
                self.faults[shot].append(NoiseEvent(when[0], when[1], wires, names[k]))

    def sample_shots(self, chance: float) -> Ints:
        """The shots in which an event of this probability happens."""
        return np.flatnonzero(self.rng.random(CHUNK) < chance) if chance else self.row[:0]

    def operate(self, operation: Operation, wires: tuple[int, ...], *when: int) -> None:
        if operation.matrix is not None:
            self.states = apply(operation.matrix, self.states, wires)
        self.inject(self.sample_shots(operation.pauli), _PAULIS[len(wires)], wires, *when)
        for wire, decay, dephase in zip(wires, operation.decay, operation.dephase, strict=True):
            if len(at_risk := self.sample_shots(decay)):  # of which only those that are 1 can fall
                ones = chance_of_one(self.states[self.row[at_risk]], wire)
                self.inject(at_risk[self.rng.random(len(ones)) < ones], ["decay"], (wire,), *when)
            if decay:
                not_decayed(self.states, wire, decay)
            self.inject(self.sample_shots(dephase), ["Z"], (wire,), *when)

    def collapse(self, block: Block) -> Bools:
        """Measure a qubit. A reset then takes a 1 down to 0."""
        ones = self.rng.random(CHUNK) < chance_of_one(self.states, block.wires[0])[self.row]
        self.apply_to(np.arange(CHUNK), ones.astype(int), measurement_operators(block), block.wires)
        return np.asarray(ones)


def measurement_operators(block: Block) -> tuple[str, str]:
    """What a readout or a reset does to the state, if it finds a 0 and if it finds a 1."""
    return "is 0", "decay" if block.kind == "reset" else "is 1"


def draw(blocks: Sequence[Block], width: int, clbits: int, rng: np.random.Generator) -> Shots:
    """One `CHUNK` of shots."""
    ensemble, bits, measured = _Ensemble(width, rng), np.zeros((CHUNK, clbits), dtype=bool), {}
    for number, block in enumerate(blocks):
        if block.kind in ("measure", "reset"):
            measured[number] = ensemble.collapse(block)
        if block.kind == "measure":
            bits[:, block.clbit] = measured[number]
            for shot in ensemble.sample_shots(block.rate).tolist():
                bits[shot, block.clbit] ^= True
                ensemble.faults[shot].append(NoiseEvent(number, 0, block.wires, "misread"))
        for position, operation in enumerate(block.operations):
            ensemble.operate(operation, block.wires, number, position)
    return Shots(bits, ensemble.faults, measured)


def joined(chunks: Sequence[Shots], count: int) -> Shots:
    """The first `count` shots of some chunks."""
    measured = {
        key: np.concatenate([c.measured[key] for c in chunks])[:count] for key in chunks[0].measured
    }
    faults = [of_shot for chunk in chunks for of_shot in chunk.faults][:count]
    return Shots(np.concatenate([chunk.bits for chunk in chunks])[:count], faults, measured)
