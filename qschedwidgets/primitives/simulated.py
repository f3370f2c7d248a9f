"""`SimulatedSampler`: a whole chip on Aer, one independent part of a circuit at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Clbit
from qiskit.converters import circuit_to_dag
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
from ..device.load import load_device
from ..device.model import Device
from ..execution.aer import check_width, sample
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
    """

    def __init__(
        self, device: Any, noise: bool = True, seed: int | None = 0, *, default_shots: int = 1024
    ) -> None:
        self._calibrations, self.noise = Calibrations(load_device(device)), flag("noise", noise)
        self.seed = None if seed is None else whole_number("seed", seed, 0, MOST_SEED)
        self.default_shots = whole_number("default_shots", default_shots, 1, limits.SHOTS)
        self._random = np.random.default_rng(self.seed)
        self._noise: Any = None

    @property
    def device(self) -> Device:
        """The device, with its backend's latest calibration."""
        return self._calibrations.current()

    def run(self, pubs: Iterable[Any], *, shots: int | None = None) -> PrimitiveJob:
        """Check the pubs, and start to simulate them."""
        checked = sampler_pubs(pubs, shots, self.default_shots)
        check_volume(
            max((pub.shots for pub in checked), default=0),
            sum(pub.size * pub.circuit.num_clbits for pub in checked),
        )
        device = self.device
        tasks = [self._task(number, pub, device) for number, pub in enumerate(checked)]
        if self.noise and getattr(self._noise, "device", None) is not device:
            from ..execution.noise import DeviceNoise  # loads Aer

            self._noise = DeviceNoise(device)
        noise, random = self._noise if self.noise else None, self._random.spawn(1)[0]
        job = PrimitiveJob(
            lambda: PrimitiveResult([task.run(noise, random) for task in tasks], {"version": 2})
        )
        job._submit()
        return job

    def _task(self, number: int, pub: SamplerPub, device: Device) -> _Task:
        circuit, who = pub.circuit.copy(), describe(number, pub.circuit)
        if lacking := unsupported(operations(circuit), device.target):
            raise QSchedError(
                f"{who} has {lacking}, which {device.name} does not offer. Transpile it for the "
                "device, or wrap this sampler in a PackingSampler."
            )
        if self.noise and not device.target.dt and waits_in_dt(circuit):
            raise QSchedError(
                f"{who} has a delay in dt, and {device.name} does not say how long that is. Give "
                "the delay in us or ns, choose a device that has dt, or use noise=False."
            )
        if circuit.num_stretches:
            raise QSchedError(f"Aer cannot simulate the stretch in {who}. Give it a length.")
        parts = _parts(circuit)
        for part in parts:
            check_width(part.circuit, f"One part of {who}")
        return _Task(who, circuit, parts, points(number, pub), pub.shape, pub.shots)


@dataclass(frozen=True)
class _Part:
    """Operations that nothing else affects: on these physical qubits, filling these clbits."""

    circuit: QuantumCircuit
    qubits: list[int]
    clbits: list[Clbit]


@dataclass(frozen=True)
class _Task:
    who: str
    circuit: QuantumCircuit
    parts: list[_Part]
    values: Floats
    shape: tuple[int, ...]
    shots: int

    def run(self, noise: Any, random: np.random.Generator) -> SamplerPubResult:
        circuit = self.circuit
        bits: Bools = np.zeros((len(self.values), self.shots, circuit.num_clbits), dtype=bool)
        column = {parameter: k for k, parameter in enumerate(circuit.parameters)}
        for part in self.parts:
            model = noise and noise.model(part.circuit, part.qubits)
            own = self.values[:, [column[parameter] for parameter in part.circuit.parameters]]
            there, here = (_positions(c, part.clbits) for c in (circuit, part.circuit))
            for point, values in zip(bits, own.tolist(), strict=True):
                bound = part.circuit.assign_parameters(values)
                bound = noise.dressed(bound, part.qubits, {}) if noise else bound
                seed = int(random.integers(2**62))
                point[:, there] = sample(bound, self.who, self.shots, seed, model)[:, here]
        bits = bits.reshape(self.shape + bits.shape[1:])
        arrays = {r.name: bit_array(bits[..., _positions(circuit, r)]) for r in circuit.cregs}
        metadata = {"shots": self.shots, "circuit_metadata": circuit.metadata}
        return SamplerPubResult(DataBin(**arrays, shape=self.shape), metadata)


def _positions(circuit: QuantumCircuit, bits: Iterable[Any]) -> list[int]:
    return [circuit.find_bit(bit).index for bit in bits]


def _parts(circuit: QuantumCircuit) -> list[_Part]:
    """The independent parts that write some clbit. A barrier joins nothing."""
    from scipy.cluster.hierarchy import DisjointSet

    dag = circuit_to_dag(circuit, copy_operations=False)
    joined, first = DisjointSet(dag.wires), dict[Any, Any]()
    for wire in dag.wires:  # the DAG knows which bits and variables a condition reads
        for node in dag.nodes_on_wire(wire, only_ops=True):
            if node.name != "barrier":
                joined.merge(wire, first.setdefault(node, wire))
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
    parts = (_part(circuit, joined.subset(root), own) for root, own in items.items())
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
