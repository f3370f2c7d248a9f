"""`SimulatedSampler`: a whole chip on Aer, one independent part of a circuit at a time."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Clbit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.primitives import (
    BaseSamplerV2,
    DataBin,
    PrimitiveJob,
    PrimitiveResult,
    SamplerPubResult,
)
from qiskit.primitives.containers.sampler_pub import SamplerPub

from ..base import limits
from ..base.arrays import Bools, Floats
from ..base.errors import QSchedError, flag, whole_number
from ..circuits.delays import waits_in_dt
from ..circuits.wires import unboxed
from ..device.load import load_device
from ..device.model import Device
from ..execution.aer import check_width, sample_each
from ..execution.crosstalk import Crosstalk, StaticZZ, crosstalk_model
from ..execution.crosstalk.assumed import errors_on_chip
from ..execution.crosstalk.static_zz import check_joint_width, with_zz
from ..execution.simulate import check_volume
from ..execution.split import bit_array
from ..scheduling.layouts.workload import MOST_SEED
from .chip import Calibrations, operations, unsupported
from .pubs import describe, points, sampler_pubs


class SimulatedSampler(BaseSamplerV2):  # type: ignore[misc]
    """Stands in for a device's sampler, with no account.

    Like a device, it takes circuits in the device's own gates, and qubit i is physical qubit i.
    Parts of a circuit that share no gate and no classical bit are simulated apart. That is exact,
    and a full chip needs no more memory than its widest part.

    Example:
        >>> from qschedwidgets import PackingSampler, benchmark_circuit
        >>> sampler = PackingSampler(SimulatedSampler("fez", noise=False))
        >>> job = sampler.run([benchmark_circuit("qaoa", 6)] * 10, shots=50)
        >>> job.result()[9].data.meas.get_counts()
        {'000000': 50}

    Args:
        device: Anything that `load_device` takes.
        noise: Whether to use the device's gate, readout and relaxation errors, as in `simulate`.
        seed: Each run draws new shots, and one seed gives one series of runs. None for any.
        default_shots: For pubs without a count.
        crosstalk: As for `simulate`. It acts between the circuits of a packed batch, or else
            between the independent parts of a circuit.

    Raises:
        QSchedError: If an option is wrong, or `StaticZZ()` meets a device that lists no ZZ.
    """

    def __init__(
        self,
        device: Any,
        noise: bool = True,
        seed: int | None = 0,
        *,
        default_shots: int = 1024,
        crosstalk: StaticZZ | Crosstalk | float | None = None,
    ) -> None:
        self._calibrations, self.noise = Calibrations(load_device(device)), flag("noise", noise)
        self.seed = None if seed is None else whole_number("seed", seed, 0, MOST_SEED)
        self.default_shots = whole_number("default_shots", default_shots, 1, limits.SHOTS)
        self.crosstalk = crosstalk_model(crosstalk, self.noise)
        if isinstance(self.crosstalk, StaticZZ):
            self.crosstalk.rates(self.device)  # refuses a device without ZZ now, not at a run
        self._random = np.random.default_rng(self.seed)
        self._noise: Any = None

    @property
    def device(self) -> Device:
        """The device, with its backend's latest calibration."""
        return self._calibrations.current()

    def run(self, pubs: Iterable[Any], *, shots: int | None = None) -> PrimitiveJob:
        """Check the pubs, and start to simulate them.

        Args:
            pubs: As for any sampler, with circuits in the device's own gates.
            shots: For pubs without a count, in place of `default_shots`.

        Returns:
            A job whose `result()` has one item for each pub.

        Raises:
            QSchedError: If a circuit is not valid for the device, or is too wide to simulate.
        """
        checked = sampler_pubs(pubs, shots, self.default_shots)
        check_volume(
            max((pub.shots for pub in checked), default=0),
            sum(pub.size * pub.circuit.num_clbits for pub in checked),
        )
        device = self.device
        if self.noise and getattr(self._noise, "device", None) is not device:
            from ..execution.noise import DeviceNoise  # loads Aer

            self._noise = DeviceNoise(device)
        noise, random = self._noise if self.noise else None, self._random.spawn(1)[0]
        tasks = [self._task(number, pub, device, noise) for number, pub in enumerate(checked)]
        job = PrimitiveJob(
            lambda: PrimitiveResult([task.run(noise, random) for task in tasks], {"version": 2})
        )
        job._submit()
        return job

    def _task(self, number: int, pub: SamplerPub, device: Device, noise: Any) -> _Task:
        circuit, who = pub.circuit.copy(), describe(number, pub.circuit)
        if lacking := unsupported(operations(circuit), device.target):
            raise QSchedError(
                f"{who} has {lacking}, which {device.name} does not offer. Transpile it for the "
                "device, or wrap this sampler in a PackingSampler."
            )
        if (noise or self.crosstalk) and not device.target.dt and waits_in_dt(circuit):
            raise QSchedError(
                f"{who} has a delay in dt, and {device.name} does not say how long that is. Give "
                "the delay in us or ns, choose a device that has dt, or use noise=False."
            )
        if circuit.num_stretches:
            raise QSchedError(f"Aer cannot simulate the stretch in {who}. Give it a length.")
        values, parts = points(number, pub), _parts(circuit)
        for part in parts:
            check_width(part.circuit, f"One part of {who}")
        if self.crosstalk:
            sweeps = self._with_crosstalk(circuit, values, device, noise, who)
        else:
            sweeps = [_Sweep(part, range(len(values)), values) for part in parts]
        return _Task(who, circuit, sweeps, pub.shape, pub.shots, self.crosstalk)

    def _with_crosstalk(
        self, circuit: QuantumCircuit, values: Floats, device: Device, noise: Any, who: str
    ) -> list[_Sweep]:
        """The parts of each point, with their noise written in. A delay may differ by point."""
        model, qubits, owners = self.crosstalk, range(circuit.num_qubits), _owners(circuit)
        sweeps = []
        for point, row in enumerate(values.tolist()):
            bound = circuit.assign_parameters(row)
            if isinstance(model, StaticZZ):
                bound = noise.dressed(unboxed(bound), qubits, {}) if noise else unboxed(bound)
                bound = with_zz(bound, device, qubits, owners, model.rates(device))
            elif model:
                bound = noise.dressed(bound, qubits, errors_on_chip(model, bound, device, owners))
            for part in _parts(bound):
                check_joint_width(len(part.qubits), f"Some parts of {who}")
                sweeps.append(_Sweep(part, [point], None))
        return sweeps


@dataclass(frozen=True)
class _Part:
    """Operations that nothing else affects: on these physical qubits, filling these clbits."""

    circuit: QuantumCircuit
    qubits: list[int]
    clbits: list[Clbit]


@dataclass(frozen=True)
class _Sweep:
    """A part at some points of a pub. Without `values`, it is bound and has its noise already."""

    part: _Part
    points: Sequence[int]
    values: Floats | None

    def circuits(self, whole: QuantumCircuit, noise: Any) -> list[QuantumCircuit]:
        """The part's circuit at each point, ready for Aer."""
        circuit = self.part.circuit
        if self.values is None:
            return [circuit]
        column = {parameter: k for k, parameter in enumerate(whole.parameters)}
        rows = self.values[:, [column[parameter] for parameter in circuit.parameters]]
        bound = map(circuit.assign_parameters, rows.tolist())
        return [noise.dressed(each, self.part.qubits, {}) if noise else each for each in bound]


@dataclass(frozen=True)
class _Task:
    """One pub, checked and cut into parts."""

    who: str
    circuit: QuantumCircuit
    sweeps: list[_Sweep]
    shape: tuple[int, ...]
    shots: int
    crosstalk: StaticZZ | Crosstalk | None

    def run(self, noise: Any, random: np.random.Generator) -> SamplerPubResult:
        circuit = self.circuit
        bits: Bools = np.zeros((math.prod(self.shape), self.shots, circuit.num_clbits), dtype=bool)
        for sweep in self.sweeps if len(bits) else ():
            part, bound = sweep.part, sweep.circuits(circuit, noise)
            model = noise and noise.model(part.circuit, part.qubits)
            in_whole, in_part = (_positions(c, part.clbits) for c in (circuit, part.circuit))
            seeds = [int(random.integers(2**62)) for _ in bound]
            samples = sample_each(bound, self.who, self.shots, seeds, model)
            for point, rows in zip(sweep.points, samples, strict=True):
                bits[point][:, in_whole] = rows[:, in_part]
        bits = bits.reshape(self.shape + bits.shape[1:])
        arrays = {r.name: bit_array(bits[..., _positions(circuit, r)]) for r in circuit.cregs}
        metadata = {"shots": self.shots, "circuit_metadata": circuit.metadata}
        if self.crosstalk:
            metadata["crosstalk"] = str(self.crosstalk)
        return SamplerPubResult(DataBin(**arrays, shape=self.shape), metadata)


def _positions(circuit: QuantumCircuit, bits: Iterable[Any]) -> list[int]:
    return [circuit.find_bit(bit).index for bit in bits]


def _connected_wires(dag: DAGCircuit) -> tuple[Any, dict[Any, Any]]:
    """The wires in disjoint sets that operations connect, and a wire of each operation.

    A barrier connects nothing. The DAG knows which bits and variables a condition reads.
    """
    from scipy.cluster.hierarchy import DisjointSet

    joined, first = DisjointSet(dag.wires), dict[Any, Any]()
    for wire in dag.wires:
        for node in dag.nodes_on_wire(wire, only_ops=True):
            if node.name != "barrier":
                joined.merge(wire, first.setdefault(node, wire))
    return joined, first


def _owners(circuit: QuantumCircuit) -> list[int]:
    """For each qubit, a number that it shares with the rest of its part.

    In a packed batch, the parts that write to one placement's registers count as one.
    """
    joined, _ = _connected_wires(circuit_to_dag(circuit, copy_operations=False))
    first_bit: dict[str, Clbit] = {}
    for register in circuit.cregs if "qschedwidgets" in circuit.metadata else ():
        for bit in register:
            joined.merge(bit, first_bit.setdefault(re.sub(r"_\d+$", "", register.name), bit))
    numbers: dict[Any, int] = {}
    return [numbers.setdefault(joined[qubit], len(numbers)) for qubit in circuit.qubits]


def _parts(circuit: QuantumCircuit) -> list[_Part]:
    """The independent parts that write some clbit."""
    dag = circuit_to_dag(circuit, copy_operations=False)
    joined, first = _connected_wires(dag)
    items: dict[Any, list[CircuitInstruction]] = defaultdict(list)
    for node in dag.op_nodes():
        if node in first:
            items[joined[first[node]]].append(CircuitInstruction(node.op, node.qargs, node.cargs))
        elif node.name == "barrier":
            across = defaultdict(list)
            for qubit in node.qargs:
                across[joined[qubit]].append(qubit)
            for root, qubits in across.items():
                items[root].append(CircuitInstruction(Barrier(len(qubits)), qubits))
    parts = (_part(circuit, joined.subset(root), inside) for root, inside in items.items())
    return [part for part in parts if part.clbits]


def _part(whole: QuantumCircuit, wires: set[Any], items: Sequence[CircuitInstruction]) -> _Part:
    qubits, clbits = ([b for b in bits if b in wires] for bits in (whole.qubits, whole.clbits))
    registers = [register for register in whole.cregs if wires.issuperset(register)]
    circuit = QuantumCircuit(qubits, clbits, *registers)
    for var in whole.iter_declared_vars():
        if var in wires:
            circuit.add_uninitialized_var(var)
    for item in items:
        circuit.append(item, copy=False)
    return _Part(circuit, _positions(whole, qubits), clbits)
