"""A sampler that goes as far as Runtime's own `prepare`. Nothing reaches a network."""

from unittest import mock

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit_ibm_runtime import SamplerV2
from qiskit_ibm_runtime.executor_sampler.prepare import prepare

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend


class Rehearsal(SamplerV2):
    """Runtime's sampler as far as `prepare`. The pubs then go to an ideal simulator, untwirled."""

    def __init__(self, backend, **options):
        super().__init__(fake_backend(backend) if isinstance(backend, str) else backend, options)
        self.programs, self.dry_runs, self.failing = [], [], set()
        self.ideal = qs.SimulatedSampler(self.backend(), noise=False)

    def run(self, pubs, *, shots=None, dry_run=False):
        self.programs.append(prepare(pubs, self.options, shots, backend=self.backend())[0])
        self.dry_runs.append(dry_run)
        job = self.ideal.run(pubs, shots=shots)
        if len(self.programs) - 1 in self.failing:
            job.result()
            job.result, job.status = mock.Mock(side_effect=OSError("too warm")), lambda: "ERROR"
            job.in_final_state = lambda: True
        return job

    @property
    def sent(self):
        return [item.circuit for program in self.programs for item in program.items]


def rehearsed(backend, pubs, packing=None, run=None, **options):
    sampler = Rehearsal(backend, **options)
    return sampler, qs.PackingSampler(sampler, **packing or {}).run(pubs, **run or {})


def deep(layers):
    circuit = QuantumCircuit(2, name=f"deep_{layers}")
    for _ in range(layers):
        circuit.cz(0, 1)
        circuit.barrier()
    circuit.measure_all()
    return circuit


def turning():
    circuit = QuantumCircuit(2, name="turning")
    circuit.ry(Parameter("angle"), 0)
    circuit.cx(0, 1)
    circuit.measure_all()
    return circuit
