"""Each circuit is translated and routed once, and cut down to its active qubits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import UnrollForLoops

from ....base.errors import QSchedError, brief, plural, reason
from ....base.words import named_qubits
from ....circuits.definitions import as_defined
from ....circuits.delays import in_dt
from ....circuits.guards import check_circuit
from ....circuits.wires import active_qubits, cut_down, walk
from ....device.model import CONTROL_FLOW, Device
from ..fractional import offers_rzz
from ..passes import Reseedable, transpiler
from ..pins import without_qubits
from ..routed import NOT_GATES, Edges, Routed, count_terms, edges_of, gate_counts, graph_of

_CANNOT_BE_BUILT = {*CONTROL_FLOW, "measure", "reset", "delay"}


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
        self._gates = [*device.coupler_gates[:1], *["rzz"] * (rzz and offers_rzz(device))]
        self._chip = graph_of(device.num_qubits, device.live_couplers)
        self._chip.remove_nodes_from(sorted(device.dead_qubits))
        self._managers: dict[tuple[int, tuple[int, ...]], PassManager] = {}
        self._quick: dict[tuple[int, ...], Reseedable] = {}
        self._targets: dict[tuple[int, ...], Target] = {}
        self._witnesses: dict[tuple[int, Edges], tuple[int, ...]] = {}

    def route(
        self,
        circuit: QuantumCircuit,
        who: str,
        *,
        parameters: bool = False,
        place: Place | None = None,
    ) -> Routed:
        """Route a copy of the circuit, anywhere or on one place. `who` names it in errors."""
        with self._translating(circuit, who):
            source = circuit.copy()
            plain = self._checked(source, who, parameters)
            if place:
                return replace(self._placed(source, plain, who, place), pinned=place.pinned)
            return self._routed(source, plain, who)

    def rerouted(self, routed: Routed, attempt: int) -> Routed | None:
        """Another routing of a circuit that needed swaps, by a quicker SABRE with another seed."""
        assert routed.unrouted is not None
        room = self._room(routed.unrouted.num_qubits, "The circuit")
        if room not in self._quick:
            self._quick[room] = Reseedable(self._target(room), 2 * self.optimize)
        try:
            wide = self._quick[room].run(routed.unrouted, self.seed ^ (attempt + 1))
            return self._narrowed(routed.source, wide, room)
        except QiskitError:  # on a chip in pieces, this seed found no room
            return None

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
        """A place that suits all these circuits, by their names in errors."""
        used: set[int] = set()
        gates: list[list[tuple[int, ...]]] = []
        for who, circuit in circuits.items():
            with self._translating(circuit, who):
                plain, own = self._checked(circuit, who, parameters), _active(circuit)
                used.update(own)
                gates.append([tuple(own[q] for q in pair) for pair in self._pairs(plain)])
        roles = {qubit: role for role, qubit in enumerate(sorted(used))}
        pairs = max(gates, key=len)  # swaps are chosen for the deepest, and reach the others' too
        pairs += sorted({pair for own in gates for pair in own}.difference(pairs))
        flat = _skeleton(len(roles), [(roles[a], roles[b]) for a, b in pairs])
        qubits = self._witness(len(roles), edges_of(count_terms(flat)[0]))
        if not qubits:
            who = f"{next(iter(circuits))}, with those that are together with it,"
            room = self._room(len(roles), who)
            try:
                wide = self._manager(0, room).run(flat)
            except QiskitError:
                raise self._no_room(len(roles), who) from None
            start = wide.layout.initial_index_layout(True)
            qubits = tuple(room[q] for q in dict.fromkeys([*start, *_active(wide)]))
        return Place(tuple(zip(roles, qubits, strict=False)), qubits[len(roles) :])

    @contextmanager
    def _translating(self, circuit: QuantumCircuit, who: str) -> Iterator[None]:
        check_circuit(circuit, who)
        try:
            yield
        except QiskitError as error:
            offered = ", ".join(sorted(self.device.target.operation_names))
            raise QSchedError(
                f"{who} cannot be translated for {self.device.name}, which offers {offered}. "
                f"Rewrite it, or choose another device. Qiskit says: {reason(error)}."
            ) from error

    def _checked(self, circuit: QuantumCircuit, who: str, parameters: bool) -> QuantumCircuit:
        """The circuit on its active qubits, once we know that the device could run it."""
        circuit = as_defined(circuit, self.device.target)
        device, active = self.device, active_qubits(circuit)
        if not active:
            raise QSchedError(f"{who} has no gates or measurements. Add some, or leave it out.")
        if len(active) > device.num_qubits:
            raise QSchedError(
                f"{who} is wider than the device: it uses {len(active)} qubits and {device.name} "
                f"has {device.num_qubits}. Choose a larger device."
            )
        used = set(circuit.count_ops())
        if circuit.has_control_flow_op():
            used = {name for name, _, _ in walk(circuit)}
        if "initialize" in used:
            used.add("reset")
        if lacking := sorted((used & _CANNOT_BE_BUILT).difference(device.target.operation_names)):
            raise QSchedError(
                f"{who} uses {' and '.join(lacking)}, which {device.name} lacks. "
                "Rewrite it without, or choose a device that has it."
            )
        if "for_loop" in used and circuit.parameters:  # loop variables would clash in a batch
            circuit = UnrollForLoops()(circuit)
        free = [p.name for p in circuit.parameters if not parameters]
        if free := free + [var.name for var in circuit.iter_input_vars()]:
            raise QSchedError(
                f"{who} has parameters without values: {brief(free)}. "
                "Call assign_parameters first, or sweep them with PackingSampler."
            )
        return in_dt(cut_down(circuit, active), device.target)

    def _routed(self, source: QuantumCircuit, plain: QuantumCircuit, who: str) -> Routed:
        """Most circuits need no SABRE."""
        if routed := self._unswapped(source, plain, None):
            return routed
        room, start = self._room(plain.num_qubits, who), tuple[int, ...]()
        try:
            if plain.has_control_flow_op():
                # SABRE's layout does not look inside blocks, and would scatter their qubits.
                wide = self._manager(0, room).run(_skeleton(plain.num_qubits, self._pairs(plain)))
                start = tuple(wide.layout.initial_index_layout(True))
            routed = self._sabre(source, plain, room, start)
            return routed if start else replace(routed, unrouted=plain)
        except QiskitError:
            if plain.num_qubits <= len(self._largest_piece):
                raise
            raise self._no_room(plain.num_qubits, who) from None

    def _placed(
        self, source: QuantumCircuit, plain: QuantumCircuit, who: str, place: Place
    ) -> Routed:
        """The circuit on these qubits, with swaps among them if it needs any."""
        starts, name = dict(place.start), self.device.name
        start = [starts[q] for q in _active(source)]
        if excluded := sorted(set(self.exclude).intersection(start)):
            raise QSchedError(
                f"{who} is pinned to {named_qubits(excluded)}, which exclude rules out. "
                "Change the pin, or exclude."
            )
        if dead := sorted(self.device.dead_qubits.intersection(start)):
            raise QSchedError(
                f"{who} is pinned to {named_qubits(dead)}, which the calibration of {name} marks "
                "as dead. Pin it elsewhere."
            )
        if routed := self._unswapped(source, plain, start):
            return routed
        allowed = sorted({*starts.values(), *place.spare} - self.device.dead_qubits)
        inside = self._chip.subgraph(allowed)
        pieces = [{inside[q] for q in piece} for piece in rx.connected_components(inside)]
        piece_of = {q: number for number, piece in enumerate(pieces) for q in piece}
        for a, b in sorted({(start[a], start[b]) for a, b in self._pairs(plain)}):
            if piece_of[a] != piece_of[b]:
                cause = "no path of live couplers joins them within its pinned qubits"
                if b in self.device.neighbours[a]:
                    cause = "their coupler is dead"
                raise QSchedError(
                    f"{who} has a gate on qubits {a} and {b} of {name}, and {cause}. "
                    "Pin it to connected qubits."
                )
        reached = {piece_of[q] for q in start}
        room = tuple(q for q in allowed if piece_of[q] in reached)
        return self._sabre(source, plain, room, tuple(map(room.index, start)))

    def _unswapped(
        self, source: QuantumCircuit, plain: QuantumCircuit, start: Sequence[int] | None
    ) -> Routed | None:
        """The circuit in its own shape, if that fits the chip, or fits the qubits of `start`.

        Many need no more than light optimisation, which also adds fewer one-qubit gates.
        """
        options = []
        for level in (1, 2) if self.optimize else (0,):
            circuit = self._manager(level).run(plain)
            if start and circuit.layout is not None:
                break  # it has dropped a swap, and would end on other qubits than were asked for
            active = _active(circuit) or [0]
            if len(active) < circuit.num_qubits or circuit.layout is not None:
                circuit = cut_down(circuit, [circuit.qubits[q] for q in active])
            terms, repeated = count_terms(circuit)
            if start:
                witness = tuple(start[q] for q in active)
                fits = all(self.device.live[witness[a], witness[b]] for a, b in edges_of(terms))
            else:
                fits = bool(witness := self._witness(len(active), edges_of(terms)))
            if fits:
                options.append(Routed(source, circuit, terms, witness, self.optimize))
                if not repeated:
                    break
        return min(options, key=gate_counts, default=None)

    def _sabre(
        self,
        source: QuantumCircuit,
        plain: QuantumCircuit,
        room: tuple[int, ...],
        start: tuple[int, ...],
    ) -> Routed:
        """With swaps, on the qubits of `room`. `start` holds positions in it, if it is given."""
        level = 2 if self.optimize else 0
        if start:
            wide = transpiler(self._target(room), level, self.seed, True, start).run(plain)
        else:
            wide = self._manager(level, room).run(plain)
        return self._narrowed(source, wide, room)

    def _narrowed(
        self, source: QuantumCircuit, wide: QuantumCircuit, room: tuple[int, ...]
    ) -> Routed:
        role = {q: i for i, q in enumerate(wide.layout.initial_index_layout())}
        active = sorted(_active(wide), key=role.__getitem__)
        circuit = cut_down(wide, [wide.qubits[q] for q in active])
        witness = tuple(room[q] for q in active)
        return Routed(source, circuit, count_terms(circuit)[0], witness, self.optimize)

    def _pairs(self, plain: QuantumCircuit) -> list[tuple[int, ...]]:
        """The qubits of each two-qubit gate, in order, inside control flow too."""
        operations = walk(self._manager(int(self.optimize)).run(plain))
        return [where for name, where, _ in operations if len(where) == 2 and name not in NOT_GATES]

    @cached_property
    def _largest_piece(self) -> list[int]:
        return max(map(sorted, rx.connected_components(self._chip)), key=len, default=[])

    def _room(self, width: int, who: str) -> tuple[int, ...]:
        """The qubits that SABRE may use: the chip's largest piece, or all if that is too small."""
        largest = self._largest_piece
        room = tuple(largest if width <= len(largest) else sorted(self._chip.node_indices()))
        if width > len(room) or len(largest) < 2:
            raise self._no_room(width, who)
        return room

    def _no_room(self, width: int, who: str) -> QSchedError:
        remedy = "Exclude fewer qubits" if self.exclude else "Choose another device"
        return QSchedError(
            f"{who} has no live layout on {self.device.name}: it uses {width} qubits, and the "
            f"largest working piece of the chip has {len(self._largest_piece)}. {remedy}."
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

    def _manager(self, level: int, qubits: tuple[int, ...] = ()) -> PassManager:
        """A transpiler for `_target(qubits)`, which all circuits share."""
        if (level, qubits) not in self._managers:
            manager = transpiler(self._target(qubits), level, self.seed, bool(qubits))
            self._managers[level, qubits] = manager
        return self._managers[level, qubits]

    def _target(self, qubits: tuple[int, ...]) -> Target:
        """The device's gates: on these qubits, or else with all pairs coupled."""
        if qubits in self._targets:
            return self._targets[qubits]
        real, local = self.device.target, {q: i for i, q in enumerate(qubits)}
        target = Target(num_qubits=len(qubits) or real.num_qubits, dt=real.dt)
        for name in sorted(real.operation_names):
            operation = real.operation_from_name(name)
            if name in CONTROL_FLOW or name in self.device.errors:
                target.add_instruction(operation, name=name)
        inside = (pair for pair in self.device.live_couplers if local.keys() >= set(pair))
        live = [(local[a], local[b]) for a, b in inside]
        for name in self._gates:
            both_ways = dict.fromkeys([*live, *((b, a) for a, b in live)])
            target.add_instruction(real.operation_from_name(name), both_ways or None, name=name)
        return self._targets.setdefault(qubits, target)


def _active(circuit: QuantumCircuit) -> list[int]:
    return [circuit.find_bit(qubit).index for qubit in active_qubits(circuit)]


def _skeleton(width: int, pairs: Sequence[Sequence[int]]) -> QuantumCircuit:
    flat = QuantumCircuit(width)
    for pair in pairs:
        flat.cx(*pair)
    return flat
