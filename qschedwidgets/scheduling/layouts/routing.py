"""Each circuit is translated and routed once, and cut down to its active qubits."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import UnrollForLoops

from ...base.errors import QSchedError, brief, reason
from ...circuits.delays import in_dt
from ...circuits.guards import check_circuit
from ...circuits.wires import active_qubits, cut_down, walk
from ...device.model import CONTROL_FLOW, COUPLER, Device
from .passes import transpiler

Edges = tuple[tuple[int, int], ...]
Terms = tuple[tuple[str, tuple[int, ...], int], ...]

_NOT_GATES = {*CONTROL_FLOW, "barrier", "delay", "store"}
_CANNOT_BE_BUILT = {*CONTROL_FLOW, "measure", "reset", "delay"}


@dataclass(frozen=True, eq=False)
class Routed:
    """A circuit in the device's gates, not yet tied to a layout or to gate directions.

    Attributes:
        source: A copy of the user's circuit.
        circuit: The routed circuit, on its active qubits.
        terms: How often each noisy operation acts on which of those qubits.
        witness: One live layout, for when the others are too many or too hard to find.
        optimize: Whether its gates may be merged and cancelled.
    """

    source: QuantumCircuit
    circuit: QuantumCircuit
    terms: Terms
    witness: tuple[int, ...]
    optimize: bool

    @property
    def width(self) -> int:
        """The number of active qubits."""
        return int(self.circuit.num_qubits)

    @cached_property
    def area(self) -> int:
        """Qubits times depth."""
        return self.width * max(1, int(self.circuit.depth()))

    @property
    def measures(self) -> bool:
        """Whether anything is measured."""
        return any(name.startswith("measure") for name, _, _ in self.terms)

    @property
    def edges(self) -> Edges:
        """The pairs of qubits that need a coupler."""
        return _edges(self.terms)


def _edges(terms: Terms) -> Edges:
    return tuple(sorted({(min(q), max(q)) for name, q, _ in terms if name == COUPLER}))


def survey(circuit: QuantumCircuit) -> tuple[Terms, bool]:
    """A circuit's terms, and whether some pair of qubits has two gates on end."""
    counts: Counter[tuple[str, tuple[int, ...]]] = Counter()
    partner: dict[int, int] = {}
    repeated = False
    for name, qubits, times in walk(circuit):
        if name in _NOT_GATES or not qubits:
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


def graph_of(size: int, edges: Edges) -> rx.PyGraph[int, None]:
    """A rustworkx graph whose nodes are 0 to size - 1."""
    graph: rx.PyGraph[int, None] = rx.PyGraph(multigraph=False)
    graph.add_nodes_from(range(size))
    graph.add_edges_from_no_data(edges)
    return graph


class Router:
    """Routes circuits for one device, over its live couplers only."""

    def __init__(self, device: Device, seed: int, optimize: bool = True) -> None:
        self.device, self.seed, self.optimize = device, seed, optimize
        self._chip = graph_of(device.num_qubits, device.live_couplers)
        self._chip.remove_nodes_from(sorted(device.dead_qubits))
        self._managers: dict[tuple[int, tuple[int, ...]], PassManager] = {}
        self._witnesses: dict[tuple[int, Edges], tuple[int, ...]] = {}

    def route(self, circuit: QuantumCircuit, who: str, *, parameters: bool = False) -> Routed:
        """Route a copy of the circuit. `who` names it in errors."""
        check_circuit(circuit, who)
        source = circuit.copy()
        try:
            plain = self._checked(source, who, parameters)
            return self._routed(source, plain, who)
        except QiskitError as error:
            offered = ", ".join(sorted(self.device.target.operation_names))
            raise QSchedError(
                f"{who} cannot be translated for {self.device.name}, which offers {offered}. "
                f"Rewrite it, or choose another device. Qiskit says: {reason(error)}."
            ) from error

    def _checked(self, circuit: QuantumCircuit, who: str, parameters: bool) -> QuantumCircuit:
        """The circuit on its active qubits, once we know that the device could run it."""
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
        """The cheapest effort that can matter: most circuits need no SABRE, and many no more
        than light optimisation, which also adds fewer one-qubit gates."""
        options = []
        for level in (1, 2) if self.optimize else (0,):
            circuit = self._manager(level).run(plain)
            active = active_qubits(circuit) or circuit.qubits[:1]
            if len(active) < circuit.num_qubits or circuit.layout is not None:
                circuit = cut_down(circuit, active)
            terms, repeated = survey(circuit)
            if witness := self._witness(circuit.num_qubits, _edges(terms)):
                options.append(Routed(source, circuit, terms, witness, self.optimize))
                if not repeated:
                    break
        if options:
            return min(options, key=_gate_counts)
        return self._sabre(source, plain, who)

    def _sabre(self, source: QuantumCircuit, plain: QuantumCircuit, who: str) -> Routed:
        pieces = sorted(map(sorted, rx.connected_components(self._chip)), key=len, reverse=True)
        largest = pieces[0] if pieces else []
        fits = plain.num_qubits <= len(largest)
        qubits = tuple(largest if fits else sorted(self._chip.node_indices()))
        no_room = QSchedError(
            f"{who} has no live layout on {self.device.name}: it uses {plain.num_qubits} qubits, "
            f"and the largest working piece of the chip has {len(largest)}. Choose another device."
        )
        if plain.num_qubits > len(qubits) or len(largest) < 2:
            raise no_room
        level = 2 if self.optimize else 0
        try:
            if plain.has_control_flow_op():
                given = self._start(plain, level, qubits)
                manager = transpiler(self._target(qubits), level, self.seed, True, given)
            else:
                manager = self._manager(level, qubits)
            wide = manager.run(plain)
        except QiskitError as error:
            raise error if fits else no_room from None
        start = {q: i for i, q in enumerate(wide.layout.initial_index_layout())}
        active = sorted(active_qubits(wide), key=lambda q: start[wide.find_bit(q).index])
        circuit = cut_down(wide, active)
        witness = tuple(qubits[wide.find_bit(q).index] for q in active)
        return Routed(source, circuit, survey(circuit)[0], witness, self.optimize)

    def _start(self, plain: QuantumCircuit, level: int, qubits: tuple[int, ...]) -> tuple[int, ...]:
        """Where the qubits of a circuit with control flow should start, as positions in `qubits`.

        SABRE's layout does not look inside blocks, and would scatter their qubits over the chip.
        """
        flat = QuantumCircuit(plain.num_qubits)
        for name, where, _ in walk(self._manager(level).run(plain)):
            if len(where) == 2 and name not in _NOT_GATES:
                flat.cx(*where)
        return tuple(self._manager(0, qubits).run(flat).layout.initial_index_layout(True))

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
        real, local = self.device.target, {q: i for i, q in enumerate(qubits)}
        target = Target(num_qubits=len(qubits) or real.num_qubits, dt=real.dt)
        for name in sorted(real.operation_names):
            operation = real.operation_from_name(name)
            if name in CONTROL_FLOW or name in self.device.errors:
                target.add_instruction(operation, name=name)
        inside = (pair for pair in self.device.live_couplers if local.keys() >= set(pair))
        live = [(local[a], local[b]) for a, b in inside]
        for name in self.device.coupler_gates[:1]:
            both_ways = dict.fromkeys([*live, *((b, a) for a, b in live)])
            target.add_instruction(real.operation_from_name(name), both_ways or None, name=name)
        return target


def _gate_counts(routed: Routed) -> tuple[int, int]:
    """Two-qubit gates, then the one-qubit operations that take time."""
    two = sum(count for name, _, count in routed.terms if name == COUPLER)
    return two, sum(count for name, _, count in routed.terms if name != "rz")
