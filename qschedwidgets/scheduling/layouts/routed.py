"""A circuit in a device's gates, and what scoring and placing need to know of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterExpression

from ...circuits.wires import depth, walk
from ...device.model import CONTROL_FLOW, COUPLER

Edges = tuple[tuple[int, int], ...]
Terms = tuple[tuple[str, tuple[int, ...], int], ...]

NOT_GATES = {*CONTROL_FLOW, "barrier", "delay", "store"}


@dataclass(frozen=True, eq=False)
class Routed:
    """A circuit in the device's gates, not yet tied to a layout or to gate directions.

    Attributes:
        source: A copy of the user's circuit.
        circuit: The routed circuit, on its active qubits.
        terms: How often each noisy operation acts on which of those qubits.
        witness: One live layout, for when the others are too many or too hard to find.
        optimize: Whether its gates may be merged and cancelled.
        pinned: Whether the witness is its only layout.
        others: More routings of the same circuit, of the same width, if it needs swaps.
        unconstrained: If it was routed on a pin or with a group, the circuit as it is routed by
            itself. That tells its best layout.
    """

    source: QuantumCircuit
    circuit: QuantumCircuit
    terms: Terms
    witness: tuple[int, ...]
    optimize: bool
    pinned: bool = False
    others: tuple[Routed, ...] = ()
    unconstrained: Routed | None = None

    @property
    def routings(self) -> tuple[Routed, ...]:
        """This routing and the others. A layout's `routing` is a position here."""
        return (self, *self.others)

    def rewritten(
        self, source: QuantumCircuit, change: Callable[[QuantumCircuit], QuantumCircuit]
    ) -> Routed:
        """Every routing after a change that moves no gate, such as giving parameters values."""
        others = tuple(other.rewritten(source, change) for other in self.others)
        return replace(
            self, source=source, circuit=change(self.circuit), others=others, unconstrained=None
        )

    @property
    def width(self) -> int:
        """The number of active qubits."""
        return len(self.witness)

    @cached_property
    def area(self) -> int:
        """Qubits times depth."""
        return self.width * max(1, depth(self.circuit))

    @property
    def measures(self) -> bool:
        """Whether anything is measured."""
        return any(name.startswith("measure") for name, _, _ in self.terms)

    @property
    def edges(self) -> Edges:
        """The pairs of qubits that need a coupler."""
        return edges_of(self.terms)


def edges_of(terms: Terms) -> Edges:
    """The pairs of qubits that need a coupler."""
    return tuple(sorted({(min(q), max(q)) for name, q, _ in terms if name == COUPLER}))


def count_terms(circuit: QuantumCircuit) -> tuple[Terms, bool]:
    """A circuit's terms, and whether some pair of qubits has two gates in a row."""
    counts: Counter[tuple[str, tuple[int, ...]]] = Counter()
    partner: dict[int, int] = {}
    repeated = False
    for name, qubits, times in walk(circuit):
        if name in NOT_GATES or not qubits:
            for qubit in qubits:
                partner.pop(qubit, None)
        elif len(qubits) == 2:
            a, b = qubits
            repeated = repeated or (partner.get(a) == b and partner.get(b) == a)
            partner[a], partner[b] = b, a
            counts[COUPLER, qubits] += times
        else:
            counts[name, qubits] += times
    return tuple((*key, max(count, 1)) for key, count in sorted(counts.items())), repeated


def without_symbolic_phase(circuit: QuantumCircuit) -> QuantumCircuit:
    """The circuit, whose global phase is set to 0 in place if it has parameters.

    No measurement can see that phase. Merging circuits would add theirs up into one expression,
    which takes far longer than all the rest.
    """
    if isinstance(circuit.global_phase, ParameterExpression):
        circuit.global_phase = 0
    return circuit


def graph_of(size: int, edges: Edges) -> rx.PyGraph[int, None]:
    """A rustworkx graph whose nodes are 0 to size - 1."""
    graph: rx.PyGraph[int, None] = rx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(size))
    graph.add_edges_from_no_data(edges)
    return graph


def gate_counts(routed: Routed) -> tuple[int, int]:
    """The number of two-qubit gates, and of all the operations that take time."""
    two = sum(count for name, _, count in routed.terms if name == COUPLER)
    return two, sum(count for name, _, count in routed.terms if name != "rz")
