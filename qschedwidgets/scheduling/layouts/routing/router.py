"""The `Router`: a circuit as it is if its shape fits the chip, and otherwise with swaps."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.exceptions import QiskitError

from ....base.errors import QSchedError, plural
from ....base.words import named_qubits
from ....circuits.wires import restrict_to_qubits, walk
from ....device.model import CONTROL_FLOW, Device
from ..pins import without_qubits
from ..routed import NOT_GATES, Edges, Routed, Terms, count_terms, edges_of, gate_counts, graph_of
from .checks import runnable, translating
from .compiler import Compiler, active_indices
from .loops import safe_for_swaps
from .regions import Regions
from .sabre import Try, interactions
from .search import best_routings, sabre_tries


@dataclass(frozen=True)
class Place:
    """Where a circuit is to be routed.

    Attributes:
        start: The physical qubit on which each of its qubits starts, by the qubit's index.
        spare: More qubits that its swaps may pass through.
        pinned: Whether it must stay there, or the place may move as a whole.
    """

    start: tuple[tuple[int, int], ...]
    spare: tuple[int, ...] = ()
    pinned: bool = False


@dataclass(frozen=True)
class _Translation:
    """A circuit in the device's gates with no swap added, on the qubits that are still active.

    Attributes:
        active: The indices that those qubits had before.
        permuted: Whether a swap was dropped, so that qubits end up in one another's places.
        mergeable: Whether some pair has two gates in a row, which a higher level may merge.
    """

    circuit: QuantumCircuit
    terms: Terms
    active: list[int]
    permuted: bool
    mergeable: bool


class Router:
    """Routes circuits for one device, over its live couplers only.

    Args:
        rzz: Whether the fractional gate rzz may be used, if the device has it.
        exclude: Physical qubits that no circuit may use.
    """

    def __init__(
        self,
        device: Device,
        seed: int,
        optimize: bool = True,
        rzz: bool = True,
        exclude: Sequence[int] = (),
    ) -> None:
        device = without_qubits(device, exclude)
        self.device, self.seed, self.optimize, self.exclude = device, seed, optimize, exclude
        self._compiler, self._regions = Compiler(device, seed, optimize, rzz), Regions(device)
        self._chip = graph_of(device.num_qubits, device.live_couplers)
        self._chip.remove_nodes_from(sorted(device.dead_qubits))
        self._witnesses: dict[tuple[int, Edges], tuple[int, ...]] = {}
        # Keyed by a circuit's id. The circuit is kept, so that its id is not reused.
        self._unconstrained: dict[int, tuple[QuantumCircuit, Routed | None]] = {}

    def route(
        self,
        circuit: QuantumCircuit,
        who: str,
        *,
        parameters: bool = False,
        place: Place | None = None,
    ) -> Routed:
        """Route a copy of the circuit, anywhere or on one place. `who` names it in errors."""
        with translating(circuit, self.device, who):
            source = circuit.copy()
            plain = runnable(source, self.device, who, parameters)
            translate = cache(partial(self._translation, plain))
            if not place:
                return self._anywhere(source, plain, translate, who)
            start = self._checked_start(source, place, who)
            unswapped = self._unswapped(source, translate, start)
            routed = unswapped or self._within(source, plain, place, start, who)
        if id(circuit) not in self._unconstrained:
            free = unswapped and (self._unswapped(source, translate) or unswapped)
            with suppress(QSchedError, QiskitError):  # It may fit nowhere but on its place.
                free = free or self._anywhere(source, plain, translate, who)
            self._unconstrained[id(circuit)] = circuit, free
        free = self._unconstrained[id(circuit)][1]
        return replace(routed, pinned=place.pinned, unconstrained=free)

    def pin(self, circuit: QuantumCircuit, who: str, qubits: Sequence[int]) -> Place:
        """The place that a user has asked for."""
        if len(qubits) != circuit.num_qubits:
            raise QSchedError(
                f"{who} has {plural(circuit.num_qubits, 'qubit')}, and its pin names "
                f"{len(qubits)}. Give one physical qubit for each."
            )
        if max(qubits, default=0) >= self.device.num_qubits:
            raise QSchedError(
                f"{who} is pinned to qubit {max(qubits)}, and those of {self.device.name} are 0 "
                f"to {self.device.num_qubits - 1}. Pin it to some of them."
            )
        return Place(tuple(enumerate(qubits)), pinned=True)

    def common_place(self, circuits: Mapping[str, QuantumCircuit], parameters: bool) -> Place:
        """A place that suits all these circuits. Their keys name them in errors."""
        used: set[int] = set()
        gates: list[list[tuple[int, ...]]] = []
        blocks: list[tuple[int, int]] = []
        for who, circuit in circuits.items():
            with translating(circuit, self.device, who):
                plain, active = (
                    runnable(circuit, self.device, who, parameters),
                    active_indices(circuit),
                )
                used.update(active)
                blocks += [(active[a], active[b]) for a, b in _two_qubit_blocks(plain)]
                gates.append([tuple(active[q] for q in pair) for pair in self._pairs(plain)])
        roles = {qubit: role for role, qubit in enumerate(sorted(used))}
        pairs = max(gates, key=len)  # Swaps are chosen for the deepest, and reach the others' too.
        pairs += sorted({pair for some in gates for pair in some}.difference(pairs))
        pairs = [(roles[a], roles[b]) for a, b in pairs]
        qubits = self._witness(len(roles), _edges(pairs))
        if not qubits:
            who = f"{next(iter(circuits))}, with those that are together with it,"
            pairs += [(roles[a], roles[b]) for a, b in sorted(set(blocks))]
            best = self._best_try(len(roles), pairs, who)
            joined = (qubit for edge in best.edges for qubit in edge)
            positions = dict.fromkeys([*best.order[: len(roles)], *joined])
            qubits = tuple(best.region.qubits[position] for position in positions)
        return Place(tuple(zip(roles, qubits, strict=False)), qubits[len(roles) :])

    def _anywhere(
        self,
        source: QuantumCircuit,
        plain: QuantumCircuit,
        translate: Callable[[int], _Translation],
        who: str,
    ) -> Routed:
        """The circuit as it is if that fits the chip, and otherwise its best routings."""
        if plain.has_control_flow_op():
            return self._unswapped(source, translate) or self._dynamic(source, plain, who)
        light = translate(int(self.optimize))
        if self._witness(len(light.active), edges_of(light.terms)):
            routed = self._unswapped(source, translate)
            assert routed is not None
            return routed
        # A full translation is slow, so it waits until the simplified shape is known to fit.
        dag = self._compiler.simplified(plain)
        if self._fits(dag) and (routed := self._unswapped(source, translate)):
            return routed
        return best_routings(self._compiler, source, self._tries(dag, who))

    def _dynamic(self, source: QuantumCircuit, plain: QuantumCircuit, who: str) -> Routed:
        """The best routings of a circuit that has control flow and needs swaps.

        SABRE's layout does not look inside blocks, and would scatter their qubits. So the usual
        search suits a circuit only if most of its two-qubit gates are outside blocks. If any are
        inside, it is routed from the best start for its gates without their blocks.
        """
        plain = safe_for_swaps(plain)
        dag, width = self._compiler.simplified(plain), plain.num_qubits
        inside = sum(map(_two_qubit_gates_inside, dag.control_flow_op_nodes()))
        options = []
        if inside <= len(interactions(dag)):
            options.append(best_routings(self._compiler, source, self._tries(dag, who)))
        if inside:
            best = self._best_try(width, self._pairs(plain), who)
            start = best.order[:width]
            options.append(self._compiler.routed_from(source, plain, best.region, start))
        return min(options, key=gate_counts)

    def _checked_start(self, source: QuantumCircuit, place: Place, who: str) -> list[int]:
        """The physical qubit on which each of the circuit's active qubits starts."""
        starts = dict(place.start)
        start = [starts[q] for q in active_indices(source)]
        if excluded := sorted(set(self.exclude).intersection(start)):
            raise QSchedError(
                f"{who} is pinned to {named_qubits(excluded)}, which exclude rules out. "
                "Change the pin, or exclude."
            )
        if dead := sorted(self.device.dead_qubits.intersection(start)):
            raise QSchedError(
                f"{who} is pinned to {named_qubits(dead)}, which the calibration of "
                f"{self.device.name} marks as dead. Pin it elsewhere."
            )
        return start

    def _within(
        self,
        source: QuantumCircuit,
        plain: QuantumCircuit,
        place: Place,
        start: Sequence[int],
        who: str,
    ) -> Routed:
        """The circuit with swaps among the qubits of its place."""
        allowed = sorted({*dict(place.start).values(), *place.spare} - self.device.dead_qubits)
        inside = self._chip.subgraph(allowed)
        pieces = [{inside[q] for q in piece} for piece in rx.connected_components(inside)]
        piece_of = {q: number for number, piece in enumerate(pieces) for q in piece}
        for a, b in sorted({(start[a], start[b]) for a, b in self._pairs(plain)}):
            if piece_of[a] != piece_of[b]:
                cause = "no path of live couplers joins them within its pinned qubits"
                if b in self.device.neighbours[a]:
                    cause = "their coupler is dead"
                raise QSchedError(
                    f"{who} has a gate on qubits {a} and {b} of {self.device.name}, and {cause}. "
                    "Pin it to connected qubits."
                )
        for a, b in sorted({(start[a], start[b]) for a, b in _two_qubit_blocks(plain)}):
            if piece_of[a] != piece_of[b]:
                raise QSchedError(
                    f"{who} needs swaps, and has control flow on qubits {a} and {b} of "
                    f"{self.device.name}, which no path joins within its pinned qubits. "
                    "Pin it to connected qubits."
                )
        reached = {piece_of[q] for q in start}
        region = self._regions.among(tuple(q for q in allowed if piece_of[q] in reached))
        positions = [*map(region.qubits.index, start)]
        return self._compiler.routed_from(source, safe_for_swaps(plain), region, positions)

    def _translation(self, plain: QuantumCircuit, level: int) -> _Translation:
        circuit = self._compiler.translated(plain, level)
        active, permuted = active_indices(circuit) or [0], circuit.layout is not None
        if len(active) < circuit.num_qubits or permuted:
            circuit = restrict_to_qubits(circuit, [circuit.qubits[q] for q in active])
        terms, mergeable = count_terms(circuit)
        return _Translation(circuit, terms, active, permuted, mergeable)

    def _unswapped(
        self,
        source: QuantumCircuit,
        translate: Callable[[int], _Translation],
        start: Sequence[int] = (),
    ) -> Routed | None:
        """The circuit in its own shape, if that fits the chip, or fits the qubits of `start`.

        Many need no more than light optimisation, which also adds fewer one-qubit gates.
        """
        options = []
        for level in (1, 2) if self.optimize else (0,):
            found = translate(level)
            if start and found.permuted:
                break  # It would end on other qubits than were asked for.
            edges = edges_of(found.terms)
            if start:
                witness = tuple(start[q] for q in found.active)
                fits = all(self.device.live[witness[a], witness[b]] for a, b in edges)
            else:
                fits = bool(witness := self._witness(len(found.active), edges))
            if fits:
                options.append(Routed(source, found.circuit, found.terms, witness, self.optimize))
                if not found.mergeable:
                    break
        return min(options, key=gate_counts, default=None)

    def _tries(self, dag: DAGCircuit, who: str) -> list[Try]:
        """SABRE's tries for a circuit, the most promising first."""
        width, largest = dag.num_qubits(), len(self._regions.largest_piece)
        if largest >= 2 and width <= self._chip.num_nodes():
            try:
                return sabre_tries(self._compiler, self._regions, dag)
            except QiskitError:
                if width <= largest:
                    raise
        remedy = "Exclude fewer qubits" if self.exclude else "Choose another device"
        raise QSchedError(
            f"{who} has no live layout on {self.device.name}: it uses {width} qubits, and the "
            f"largest working piece of the chip has {largest}. {remedy}."
        )

    def _best_try(self, width: int, pairs: Iterable[Sequence[int]], who: str) -> Try:
        """The best try for a circuit that has nothing but a gate on each of these pairs."""
        skeleton = QuantumCircuit(width)
        for pair in pairs:
            skeleton.cx(*pair)
        return self._tries(circuit_to_dag(skeleton), who)[0]

    def _pairs(self, plain: QuantumCircuit) -> list[tuple[int, ...]]:
        """The qubits of each two-qubit gate, in order, inside control flow too."""
        operations = walk(self._compiler.translated(plain, int(self.optimize)))
        return [where for name, where, _ in operations if len(where) == 2 and name not in NOT_GATES]

    def _fits(self, dag: DAGCircuit) -> bool:
        return bool(
            self._witness(dag.num_qubits(), _edges((a, b) for _, a, b in interactions(dag)))
        )

    def _witness(self, width: int, edges: Edges) -> tuple[int, ...]:
        """A live layout that needs no swaps, if one turns up quickly."""
        if (width, edges) not in self._witnesses:
            search = rx.vf2_mapping(
                self._chip,
                graph_of(width, edges),
                subgraph=True,
                induced=False,
                id_order=False,
                call_limit=200_000,
            )
            found = dict(next(search, {}))
            self._witnesses[width, edges] = tuple(sorted(found, key=found.__getitem__))
        return self._witnesses[width, edges]


def _two_qubit_blocks(circuit: QuantumCircuit) -> list[tuple[int, ...]]:
    """The qubits of control flow that spans exactly two. SABRE needs a path between them."""
    return [where for name, where, _ in walk(circuit) if len(where) == 2 and name in CONTROL_FLOW]


def _two_qubit_gates_inside(node: DAGOpNode) -> int:
    """How many two-qubit gates are written in the blocks of one piece of control flow."""
    operations = (operation for block in node.op.blocks for operation in walk(block))
    return sum(len(where) == 2 and name not in NOT_GATES for name, where, _ in operations)


def _edges(pairs: Iterable[Sequence[int]]) -> Edges:
    return tuple(sorted({(min(pair), max(pair)) for pair in set(map(tuple, pairs))}))
