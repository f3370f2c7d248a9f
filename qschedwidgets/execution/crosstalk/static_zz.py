"""`StaticZZ`: coherent crosstalk, from the ZZ that a calibration lists.

Each coupler between two circuits adds h ζ |11><11| to the Hamiltonian, all the time. So for as long
as both its qubits are 1, their state gains phase at ζ turns a second. Operations run as late as
they can, each acts at the middle of its span, and the phase is applied between them.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import CPhaseGate, RZXGate
from qiskit.converters import circuit_to_dag

from ...base import limits
from ...base.errors import QSchedError, plural, real_number
from ...circuits.mid_circuit import standard_name
from ...circuits.wires import add_registers, append_circuit
from ...device.model import Coupler, Device
from ...device.zz import MOST_ZZ
from ...scheduling.layouts.emit import timeline
from ...scheduling.plan import Batch, Placement, Plan
from ..aer import ZZ_LABEL

TYPICAL_ZZ = 60e3
"""Hertz: about the median of IBM's chips that have fixed couplers, for when one must be assumed."""

_NO_GATE = ("measure", "barrier", "delay")
_COMMUTE_WITH_ZZ = (*_NO_GATE, "id", "rz", "p", "u1", "z", "s", "sdg", "t", "tdg", "cz", "rzz")
_AFTER_THE_END = -1.0


@dataclass(frozen=True)
class StaticZZ:
    """Crosstalk as IBM measures it: while a qubit is 1, its neighbours' phases drift.

    It acts on each coupler that joins two circuits, so a buffer of 1 removes it. Circuits that
    touch are simulated together, and must fit within `limits.SIMULATED_QUBITS` together. The model
    leaves out ZZ inside a circuit and beyond nearest neighbours, rotary tones, dynamical
    decoupling, and crosstalk from drives and readout.

    Example:
        >>> from qschedwidgets import benchmark_circuit, schedule, simulate
        >>> circuits = [benchmark_circuit("qaoa", 3, reps=3)] * 2
        >>> plan = schedule(circuits, "sherbrooke", buffer=0, pinned={0: [0, 1, 2], 1: [3, 4, 5]})
        >>> simulate(plan, noise=False, crosstalk=StaticZZ()).mean_fidelity < 0.99
        True

    Args:
        hertz: One value for every coupler, such as 60e3. By default each has the value in
            `device.zz`, and the median stands in for the few that a calibration may lack.

    Raises:
        QSchedError: If `hertz` is not a number.
    """

    hertz: float | None = None

    def __post_init__(self) -> None:
        if self.hertz is not None:
            checked = real_number("StaticZZ's hertz", self.hertz, -MOST_ZZ, MOST_ZZ)
            object.__setattr__(self, "hertz", checked)

    def __str__(self) -> str:
        if self.hertz is None:
            return "Static ZZ between circuits is from the device's calibration."
        return (
            f"Static ZZ of {self.hertz / 1000:g} kHz on every coupler between circuits is your "
            "assumption, not a measurement."
        )

    def rates(self, device: Device) -> dict[Coupler, float]:
        """The ZZ of every coupler of a device, in hertz.

        Raises:
            QSchedError: If the calibration's values are wanted, and it lacks most of them.
        """
        if self.hertz is not None:
            return dict.fromkeys(device.couplers, self.hertz)
        if not lists_zz(device):
            few = f"ZZ for only {len(device.zz)} of its {len(device.couplers)} couplers"
            raise QSchedError(
                f"The calibration of {device.name} lists {few if device.zz else 'no ZZ'}, so its "
                "crosstalk is unknown, not zero. Assume a value in hertz, as in StaticZZ(60e3), or "
                "choose a device that lists it, such as 'kolkata', 'sherbrooke' or 'boston'. A "
                "calibration CSV has none, nor has a plan saved before version 0.2: there, use "
                "plan.rescored with the backend or its properties."
            )
        usual = median(device.zz.values())
        return {pair: device.zz.get(pair, usual) for pair in device.couplers}

    def describe(self, plan: Plan) -> str:
        """What a reader of a plan's results should know of this model."""
        if self.hertz is None and not lists_zz(plan.device):
            return f"The calibration of {plan.device.name} does not give its ZZ. Assume a value."
        joins = [join for batch in plan.batches for join in joining_couplers(batch).items()]
        if not joins:
            return f"{self} No two circuits share a coupler, so it changes nothing here."
        couplers = {pair for pair, _ in joins}
        sentences = [f"{self} It acts on {plural(len(couplers), 'coupler')} here."]
        if self.hertz is None and (unknown := couplers - plan.device.zz.keys()):
            sentences.append(f"The median stands in on {len(unknown)}, for which none is listed.")
        if any(p.circuit.has_control_flow_op() for _, touching in joins for p in touching):
            sentences.append("It is approximate for control flow, which is timed as one gate.")
        return " ".join(sentences)


def lists_zz(device: Device) -> bool:
    """Whether the calibration gives the ZZ of at least half the couplers."""
    return 2 * len(device.zz) >= max(1, len(device.couplers))


def joining_couplers(batch: Batch) -> dict[Coupler, tuple[Placement, Placement]]:
    """The couplers whose ends are in different placements, and those placements."""
    owner = {qubit: p for p in batch.placements for qubit in p.qubits}
    return {
        (a, b): (owner[a], owner[b])
        for a, b in batch.placements[0].device.couplers
        if a in owner and b in owner and owner[a] is not owner[b]
    }


def touching_groups(batch: Batch, rates: Mapping[Coupler, float]) -> list[tuple[Placement, ...]]:
    """The batch's placements, in the groups that ZZ connects."""
    graph: rx.PyGraph[Placement, None] = rx.PyGraph()
    node = {p: graph.add_node(p) for p in batch.placements}
    for pair, (first, second) in joining_couplers(batch).items():
        if rates[pair]:
            graph.add_edge(node[first], node[second], None)
    groups = sorted(map(sorted, rx.connected_components(graph)))
    return [tuple(graph[number] for number in group) for group in groups]


def check_joint_width(width: int, who: str) -> None:
    """Refuse circuits that ZZ joins into a state too large to simulate."""
    if width > limits.SIMULATED_QUBITS:
        raise QSchedError(
            f"{who} touch, so static ZZ needs their {width} qubits simulated together, and the "
            f"limit is {limits.SIMULATED_QUBITS}. Schedule with buffer=1, simulate fewer or "
            "narrower circuits, use Crosstalk(strength) instead, or raise "
            "qschedwidgets.limits.SIMULATED_QUBITS."
        )


def side_by_side(
    group: Sequence[Placement], circuits: Sequence[QuantumCircuit], rates: Mapping[Coupler, float]
) -> QuantumCircuit:
    """One circuit for a group of placements, with the ZZ between them.

    `circuits` holds each placement's operations. Their qubits and clbits come in that order.
    """
    qubits = [qubit for p in group for qubit in p.qubits]
    owners = [number for number, p in enumerate(group) for _ in p.qubits]
    merged = QuantumCircuit(len(qubits))
    for number, circuit in enumerate(circuits):
        wires = [wire for wire, owner in enumerate(owners) if owner == number]
        append_circuit(
            merged, circuit, wires, add_registers(merged, circuit, f"c{number}"), f"v{number}_"
        )
    return with_zz(merged, group[0].device, qubits, owners, rates)


def with_zz(
    circuit: QuantumCircuit,
    device: Device,
    qubits: Sequence[int],
    owners: Sequence[int],
    rates: Mapping[Coupler, float],
) -> QuantumCircuit:
    """The circuit in order of time, with controlled phases for the ZZ between different owners.

    Wire i of the circuit is the physical `qubits[i]`, and belongs to `owners[i]`.
    """
    wire_of = {qubit: wire for wire, qubit in enumerate(qubits)}
    partners: dict[int, dict[int, float]] = defaultdict(dict)
    for (a, b), hertz in rates.items():
        if hertz and a in wire_of and b in wire_of and owners[wire_of[a]] != owners[wire_of[b]]:
            partners[wire_of[a]][wire_of[b]] = partners[wire_of[b]][wire_of[a]] = hertz

    result = circuit.copy_empty_like()
    # When each wire last had a gate that does not commute with ZZ. Before its first, it is |0>.
    # The phase that builds up on a coupler is applied just before such a gate on either end.
    last_gate: dict[int, float] = {}
    for time, item in _in_order_of_time(circuit, device, qubits, set(partners)):
        if standard_name(item.name) not in _COMMUTE_WITH_ZZ:
            for wire in (circuit.find_bit(qubit).index for qubit in item.qubits):
                for other, hertz in partners.get(wire, {}).items():
                    if wire in last_gate and other in last_gate:
                        seconds = min(last_gate[wire], last_gate[other]) - time
                        if seconds > 0:
                            phase = CPhaseGate(-2 * math.pi * hertz * seconds, label=ZZ_LABEL)
                            result.append(phase, [wire, other])
                last_gate[wire] = time
        result.append(item, copy=False)
    return result


def _in_order_of_time(
    circuit: QuantumCircuit, device: Device, qubits: Sequence[int], exposed: set[int]
) -> list[tuple[float, CircuitInstruction]]:
    """The operations, earliest first, each with the seconds from its moment to the shot's end.

    Final measurements come last of all. They commute with ZZ, and Aer is far quicker that way.
    """
    spans = timeline(circuit, device.target, qubits)
    if circuit.data and not any(start for start, _ in spans):
        raise QSchedError(
            f"{device.name} does not say how long its gates take, and static ZZ grows with time. "
            "Choose a device that lists gate lengths, or use Crosstalk(strength) instead."
        )
    dag = circuit_to_dag(circuit, copy_operations=False)
    events, begins = [], dict[object, float]()
    operations = list(zip(dag.op_nodes(), circuit.data, spans, strict=True))
    for node, item, (start, end) in reversed(operations):
        # The DAG also knows what depends on what through conditions and variables.
        deadline = max((begins[later] for later in dag.op_successors(node)), default=_AFTER_THE_END)
        if standard_name(item.name) in _NO_GATE and deadline == _AFTER_THE_END:
            pulses = [(_AFTER_THE_END, item)]
        else:
            echoed = item.name == "ecr" and any(
                circuit.find_bit(qubit).index in exposed for qubit in item.qubits
            )
            parts = _echoed(item) if echoed else [(0.5, item)]
            pulses = [(max(start - share * (start - end), deadline), part) for share, part in parts]
        begins[node] = pulses[0][0]
        events += reversed(pulses)
    events.reverse()  # the sort is stable, so operations at one moment keep their order
    return sorted(events, key=lambda event: -event[0])


def _echoed(ecr: CircuitInstruction) -> list[tuple[float, CircuitInstruction]]:
    """An ECR's pulses, by the share of its length that has passed.

    It is half a cross-resonance pulse, an X on the control, and the other half. That echo undoes
    part of the ZZ phase. The X is written as the ECR with both halves undone, so that Aer still
    adds the ECR's own error.
    """
    plus, minus = (
        ecr.replace(operation=RZXGate(sign * math.pi / 4, label=ZZ_LABEL)) for sign in (1, -1)
    )
    return [(0.25, plus), (0.5, minus), (0.5, ecr), (0.5, plus), (0.75, minus)]
