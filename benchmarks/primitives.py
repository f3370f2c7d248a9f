"""What the primitives cost on the client, before anything runs."""

import statistics

import numpy as np
from qiskit.circuit.library import efficient_su2, real_amplitudes
from qiskit.primitives import BaseSamplerV2
from qiskit.quantum_info import SparsePauliOp

import qschedwidgets as qs

from .measure import timed, verdict


class Sink(BaseSamplerV2):
    """Takes pubs and runs nothing, so that only our own time counts. It is its own job."""

    def run(self, pubs, *, shots=None):
        self.pubs = pubs
        return self

    def job_id(self):
        return "sink"


def ising(width):
    pairs = [("ZZ", [q, q + 1], 1) for q in range(width - 1)]
    return SparsePauliOp.from_sparse_list(pairs + [("X", [q], 1) for q in range(width)], width)


def second_call():
    yield "Call", "Device", "Batches", "Circuits sent", "First, ms", "Later, ms", "Ratio", "A tenth"
    line, ring = real_amplitudes(5, reps=2), efficient_su2(6, reps=2, entanglement="circular")
    rng = np.random.default_rng(0)
    for name in ("fez", "brisbane"):
        device = qs.load_device(name)
        qs.PackingSampler(Sink(), device, copies="auto").run([qs.benchmark_circuit("adder", 4)])
        for label, circuit, observable, points, copies in (
            ("Sampler, 1 point", line, None, 1, 1),
            ("Sampler, 1 point, auto", line, None, 1, "auto"),
            ("Sampler, 20 points", line, None, 20, 1),
            ("Sampler, 500 points", line, None, 500, 1),
            ("Estimator, 1 point", ring, ising(6), 1, 1),
            ("Estimator, 20 points, auto", ring, ising(6), 20, "auto"),
        ):
            kind = qs.PackingSampler if observable is None else qs.PackingEstimator
            primitive = kind(sink := Sink(), device, copies=copies, progress=False)
            pub = (circuit.measure_all(False),) if observable is None else (circuit, observable)
            calls = []
            for values in rng.uniform(0, 6, (6, points, circuit.num_parameters)):
                calls.append(timed(lambda: primitive.run([(*pub, values)])))  # noqa: B023
            (job, first), later = calls[0], statistics.median(time for _, time in calls[1:])
            yield (
                label, name, len(job.plan.batches), len(sink.pubs), f"{first * 1e3:.0f}",
                f"{later * 1e3:.1f}", f"{later / first:.3f}", verdict(later <= first / 10),
            )  # fmt: skip


TABLES = {"loops": second_call}
