"""Many quick runs of SABRE on one circuit, each judged before any is translated.

Translating a routing and counting its gates takes longer than finding it, so a try is judged by an
estimate of its two-qubit gates, and only the best of each shape goes on.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import rustworkx as rx
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Layout, PropertySet, Target
from qiskit.transpiler.passes import SabreLayout

from ....device.model import COUPLER, Device
from ..finding.growth import grow_best
from ..routed import Edges, Terms, graph_of
from ..scoring import log_successes
from .regions import Region

_ONE_GATE = frozenset(("cx", "cy", "cz", "ch", "ecr"))  # these take one native gate


class Effort(NamedTuple):
    """SABRE's settings for one try. Beside its random starts, it always has three of its own."""

    iterations: int
    random_starts: int
    swap_trials: int

    def sabre(self, target: Target, seed: int) -> SabreLayout:
        """The pass that makes this effort."""
        return SabreLayout(
            target,
            seed=seed,
            max_iterations=self.iterations,
            layout_trials=self.random_starts,
            swap_trials=self.swap_trials,
        )


AS_GIVEN = Effort(iterations=0, random_starts=0, swap_trials=2)
"""Routes from the starts as they are. Moving them to save a swap can cost gates that merged."""

QUICK = Effort(iterations=2, random_starts=3, swap_trials=2)
"""SABRE picks its trial with the fewest swaps. With few trials, we pick instead, by gates."""

PATIENT = Effort(iterations=5, random_starts=2, swap_trials=2)
"""For a wide circuit, whose qubits take more passes to move to a good start."""

THOROUGH = Effort(iterations=2, random_starts=20, swap_trials=20)
"""The effort of Qiskit's level 2."""


@dataclass(frozen=True, eq=False)
class Try:
    """One routing, not yet in the device's gates.

    Attributes:
        dag: The circuit with its swaps. Its qubit i is the physical `region.qubits[i]`.
        region: Where it was routed.
        order: The dag's qubits: first where each of the circuit's starts, and then the rest.
        starts: How many qubits the circuit had before it was routed.
        gates_on: An estimate of the two-qubit gates that each pair of the dag's qubits will have.
    """

    dag: DAGCircuit
    region: Region
    order: tuple[int, ...]
    starts: int
    gates_on: Mapping[tuple[int, int], int]

    @cached_property
    def used(self) -> list[int]:
        """The dag's qubits that it uses, with any that only its swaps pass through."""
        return sorted({*self.order[: self.starts], *(q for edge in self.gates_on for q in edge)})

    @property
    def width(self) -> int:
        """The number of qubits that it uses."""
        return len(self.used)

    @cached_property
    def gates(self) -> int:
        """An estimate of all its two-qubit gates."""
        return sum(self.gates_on.values())

    @property
    def edges(self) -> Edges:
        """The pairs of the dag's qubits that have a gate."""
        return tuple(sorted(self.gates_on))

    def least_loss(self, device: Device) -> float:
        """An estimate of minus its log success, where it is or on the best layout to be found."""
        used = self.used
        terms: Terms = tuple(
            (COUPLER, (used.index(a), used.index(b)), count)
            for (a, b), count in self.gates_on.items()
            if count
        )
        if "measure" in device.errors:
            terms += tuple(("measure", (qubit,), 1) for qubit in range(len(used)))
        here = [self.region.qubits[position] for position in used]
        layouts = np.vstack([[here], grow_best(device, terms, len(used))])
        return float(-log_successes(device, terms, layouts).max())

    @cached_property
    def shape(self) -> rx.PyGraph[int, None]:
        """Its couplers as a graph, without the qubits that have none."""
        joined = sorted({qubit for edge in self.edges for qubit in edge})
        return graph_of(len(self.order), self.edges).subgraph(joined)

    def has_shape_of(self, other: Try) -> bool:
        """Whether the two shapes are isomorphic, as far as a short search can tell."""
        a, b = self.shape, other.shape
        if sorted(map(a.degree, a.node_indices())) != sorted(map(b.degree, b.node_indices())):
            return False
        return rx.is_isomorphic(a, b, id_order=False, call_limit=5000)


def interactions(dag: DAGCircuit) -> list[tuple[str, int, int]]:
    """The name and the two qubits of each two-qubit gate, in an order in which they can run."""
    index = {qubit: i for i, qubit in enumerate(dag.qubits)}
    gates = ((node.name, node.qargs) for node in dag.two_qubit_ops())
    return [(name, index[a], index[b]) for name, (a, b) in gates]


def estimated_gates(gates: Iterable[tuple[str, int, int]], merge: bool) -> Counter[tuple[int, int]]:
    """The native gates that these take on each pair. With `merge`, those in a row are merged.

    Any run on one pair takes three at most, and a swap beside a single CNOT takes two.
    """
    runs: list[list[int]] = []  # Each holds its two qubits, its gates but for swaps, and its swaps.
    latest: dict[int, list[int]] = {}
    for name, a, b in gates:
        run = latest.get(a)
        if not merge or run is None or run is not latest.get(b):
            runs.append(run := [min(a, b), max(a, b), 0, 0])
            latest[a] = latest[b] = run
        if name == "swap":
            run[3] += 1
        else:
            run[2] += 1 if name in _ONE_GATE else 2
    counts = Counter[tuple[int, int]]()
    for a, b, count, swaps in runs:
        counts[a, b] += (2 if count == 1 else 3) if swaps % 2 else min(count, 3)
    return counts


def path_starts(gates: Sequence[tuple[str, int, int]], width: int) -> list[list[int]]:
    """Orders in which to lay a circuit's qubits along a path: by first use, and by last use.

    Where one qubit meets all the others, it then starts at one end and walks past them in turn.
    """
    used = [qubit for _, a, b in gates for qubit in (a, b)]
    return [list(dict.fromkeys([*order, *range(width)])) for order in (used, used[::-1])]


def run_sabre(
    sabre: SabreLayout,
    dag: DAGCircuit,
    region: Region,
    starts: Sequence[Sequence[int]],
    merge: bool,
) -> Try:
    """One try on a region. Each of `starts` lists the circuit's qubits along the region's."""
    layouts = [Layout({dag.qubits[q]: k for k, q in enumerate(start)}) for start in starts]
    sabre.property_set = PropertySet(sabre_starting_layouts=layouts)
    routed = sabre.run(dag)
    found, positions = sabre.property_set["layout"], sabre.property_set["original_qubit_indices"]
    order = tuple(found[qubit] for qubit in positions)
    return Try(
        routed, region, order, dag.num_qubits(), estimated_gates(interactions(routed), merge)
    )
