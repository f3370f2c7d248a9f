"""The results of a sampler's pub and of a backend's circuit."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import DataBin, SamplerPubResult
from qiskit.primitives.containers.sampler_pub import SamplerPub
from qiskit.result.models import ExperimentResult, ExperimentResultData

from ...execution.split import bit_array
from .readout import ReadoutErrors
from .unpacking import Sampled, nested

LOOSE_BITS = "loose"
"""The name under which a sampler's result holds the clbits that are in no register."""


@dataclass(frozen=True)
class SamplerReader:
    """Builds the result of one of a sampler's pubs.

    Attributes:
        registers: For each name in the result's data, the circuit's clbits that it holds.
    """

    shape: Sequence[int]
    registers: dict[str, list[int]]
    circuit_metadata: dict[Any, Any]

    @classmethod
    def of(cls, pub: SamplerPub) -> SamplerReader:
        """Note what is needed now, since the caller may change the circuit while the job runs."""
        circuit = pub.circuit
        registers = {r.name: [circuit.find_bit(bit).index for bit in r] for r in circuit.cregs}
        if loose := sorted(set(range(circuit.num_clbits)).difference(*registers.values())):
            name = LOOSE_BITS
            while name in registers:
                name += "_"
            registers[name] = loose
        return cls(pub.shape, registers, copy.copy(circuit.metadata))

    def result(self, sampled: Sequence[Sampled], readout: ReadoutErrors | None) -> SamplerPubResult:
        """The result, from what the pub's one request gave."""
        ((bits, qubits),) = sampled
        shape = tuple(self.shape)
        metadata = {
            "shots": bits.shape[1],
            "circuit_metadata": self.circuit_metadata,
            "measured_qubits": nested(qubits, shape),
        }
        bits = bits.reshape(shape + bits.shape[1:])
        arrays = {name: bit_array(bits[..., clbits]) for name, clbits in self.registers.items()}
        return SamplerPubResult(DataBin(**arrays, shape=shape), metadata)


@dataclass(frozen=True)
class BackendReader:
    """Builds the result of one of a backend's circuits.

    Attributes:
        header: What `Result.get_counts` needs, to name the circuit and to space its keys.
        memory: Whether every shot is listed.
    """

    header: dict[str, Any]
    memory: bool

    @classmethod
    def of(cls, circuit: QuantumCircuit, memory: bool) -> BackendReader:
        """Note what is needed now, since the caller may change the circuit while the job runs."""
        sizes = [[register.name, register.size] for register in circuit.cregs]
        # Qiskit cuts a key by these sizes, and would drop any bits that they do not cover.
        if (loose := circuit.num_clbits - sum(register.size for register in circuit.cregs)) > 0:
            bits_in_order = [bit for register in circuit.cregs for bit in register]
            loose_last = bits_in_order == circuit.clbits[: len(bits_in_order)]
            sizes = [*sizes, [LOOSE_BITS, loose]] if loose_last else []
        header = {
            "name": circuit.name,
            "n_qubits": circuit.num_qubits,
            "memory_slots": circuit.num_clbits,
            "creg_sizes": sizes,
            "metadata": copy.copy(circuit.metadata),
        }
        return cls(header, memory)

    def result(self, sampled: Sequence[Sampled], readout: ReadoutErrors | None) -> ExperimentResult:
        """The result, from what the circuit's one request gave."""
        (bits,), (qubits,) = sampled[0].bits, sampled[0].qubits
        rows = np.packbits(bits, axis=1, bitorder="little")
        shots = [hex(int.from_bytes(row.tobytes(), "little")) for row in rows]
        return ExperimentResult(
            len(shots),
            True,
            ExperimentResultData(dict(Counter(shots)), memory=shots if self.memory else None),
            header=self.header,
            status="DONE",
            metadata={"measured_qubits": qubits},
        )
