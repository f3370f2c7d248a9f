"""Qiskit's transpiler, set up once for one device and shared by all its circuits.

The targets here have the device's gates but no error rates, and every coupler runs both ways. So
a circuit comes out the same wherever it is later placed.
"""

from __future__ import annotations

from collections.abc import Sequence

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import StagedPassManager, Target
from qiskit.transpiler.passes import BarrierBeforeFinalMeasurements, FilterOpNodes

from ....circuits.wires import active_qubits, restrict_to_qubits
from ....device.model import CONTROL_FLOW, Device
from ..fractional import offers_rzz
from ..passes import run_on_dag, transpiler, unroller
from ..routed import Routed, count_terms, without_symbolic_phase
from .regions import Region
from .sabre import Try

_GUARD = "qschedwidgets.final"  # labels the barrier that keeps swaps ahead of the last measurements


class Compiler:
    """Translates and optimises circuits. `rzz` allows that gate, if the device has it."""

    def __init__(self, device: Device, seed: int, optimize: bool, rzz: bool) -> None:
        self.device, self.seed, self.optimize = device, seed, optimize
        self._level = 2 if optimize else 0
        self._gates = list(device.coupler_gates[:1])
        if rzz and offers_rzz(device):
            self._gates.append("rzz")
        self._targets: dict[Region | None, Target] = {}
        self._managers: dict[int, StagedPassManager] = {}
        self._unroller = unroller(self.target(None), optimize)

    def target(self, region: Region | None) -> Target:
        """The device's gates: on a region's qubits in order, or else with all pairs coupled."""
        if region in self._targets:
            return self._targets[region]
        real, (qubits, couplers) = self.device.target, region or ((), ())
        target = Target(num_qubits=len(qubits) or real.num_qubits, dt=real.dt)
        for name in sorted(real.operation_names):
            if name in CONTROL_FLOW or name in self.device.errors:
                target.add_instruction(real.operation_from_name(name), name=name)
        local = {qubit: i for i, qubit in enumerate(qubits)}
        pairs = [(local[a], local[b]) for a, b in couplers]
        for name in self._gates:
            both_ways = dict.fromkeys([*pairs, *((b, a) for a, b in pairs)])
            target.add_instruction(real.operation_from_name(name), both_ways or None, name=name)
        return self._targets.setdefault(region, target)

    def _manager(self, level: int) -> StagedPassManager:
        if level not in self._managers:
            self._managers[level] = transpiler(self.target(None), level, self.seed)
        return self._managers[level]

    def translated(self, circuit: QuantumCircuit, level: int) -> QuantumCircuit:
        """The circuit in the device's gates, with no swaps added."""
        return without_symbolic_phase(self._manager(level).run(circuit))

    def simplified(self, circuit: QuantumCircuit) -> DAGCircuit:
        """The circuit as SABRE needs it: gates on two qubits at most, merged if that is allowed."""
        dag = run_on_dag(self._unroller, circuit_to_dag(circuit))
        if self.optimize:
            dag = run_on_dag(self._manager(self._level).init, dag)
        return BarrierBeforeFinalMeasurements(_GUARD).run(dag)

    def finished(self, source: QuantumCircuit, attempt: Try) -> Routed:
        """One of SABRE's tries, in the device's gates and on its active qubits."""
        wide = FilterOpNodes(lambda node: node.label != _GUARD).run(attempt.dag)
        position, idle = {qubit: i for i, qubit in enumerate(wide.qubits)}, set(wide.idle_wires())
        kept = [i for i in attempt.order if wide.qubits[i] not in idle] or [attempt.order[0]]
        wide.remove_qubits(*(qubit for qubit, i in position.items() if i not in kept))
        dag, register = DAGCircuit(), QuantumRegister(len(kept), "q")
        dag.name = wide.name
        dag.add_qreg(register)
        dag.add_clbits(wide.clbits)
        for clbits in wide.cregs.values():
            dag.add_creg(clbits)
        dag.compose(wide, [register[kept.index(position[qubit])] for qubit in wide.qubits])
        manager = self._manager(self._level)
        for stage in filter(None, (manager.translation, manager.optimization)):
            dag = run_on_dag(stage, dag)
        circuit = dag_to_circuit(dag, copy_operations=False)
        return self._on_active(
            source, circuit, range(len(kept)), [attempt.region.qubits[i] for i in kept]
        )

    def routed_from(
        self, source: QuantumCircuit, circuit: QuantumCircuit, region: Region, start: Sequence[int]
    ) -> Routed:
        """The circuit with swaps in a region. Its qubit k starts at position `start[k]` there."""
        wide = transpiler(self.target(region), self._level, self.seed, start).run(circuit)
        return self._on_active(source, wide, wide.layout.initial_index_layout(), region.qubits)

    def _on_active(
        self,
        source: QuantumCircuit,
        circuit: QuantumCircuit,
        order: Sequence[int],
        physical: Sequence[int],
    ) -> Routed:
        """The circuit on its active qubits, taken in `order`. Its qubit i is on `physical[i]`."""
        circuit = without_symbolic_phase(circuit)
        active = sorted(active_indices(circuit) or [order[0]], key=order.index)
        if active != list(range(circuit.num_qubits)) or circuit.layout is not None:
            circuit = restrict_to_qubits(circuit, [circuit.qubits[q] for q in active])
        witness = tuple(physical[q] for q in active)
        return Routed(source, circuit, count_terms(circuit)[0], witness, self.optimize)


def active_indices(circuit: QuantumCircuit) -> list[int]:
    """The indices of the qubits that something other than a barrier or a delay touches."""
    return [circuit.find_bit(qubit).index for qubit in active_qubits(circuit)]
