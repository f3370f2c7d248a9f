"""What the primitives cost on the client, and how well the estimator's error bars hold."""

import itertools
import statistics

import numpy as np
from qiskit.circuit.library import efficient_su2, real_amplitudes, zz_feature_map
from qiskit.primitives import BaseSamplerV2
from qiskit.quantum_info import SparsePauliOp

import qschedwidgets as qs
from tests.primitives.hydrogen import curve, energies_without_readout_errors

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
            ("Estimator, 20 points", ring, ising(6), 20, None),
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


def kernel():
    """The 66 overlaps of 12 samples, as a fidelity kernel asks a sampler for them."""
    yield "Pubs", "Device", "Batches", "run, s", "Under 2 s"
    left, right = (zz_feature_map(4, parameter_prefix=prefix) for prefix in "xy")
    overlap = left.compose(right.inverse()).measure_all(inplace=False)
    samples = np.random.default_rng(0).uniform(0, 3, (12, 4))
    values = [np.concatenate(pair) for pair in itertools.combinations(samples, 2)]
    for name in ("fez", "brisbane"):
        for label, pubs in (
            ("One of 66 points", [(overlap, values)]),
            ("66 of one point", [(overlap.copy(), row) for row in values]),
        ):
            sampler = qs.PackingSampler(Sink(), qs.load_device(name), progress=False)
            job, seconds = timed(lambda: sampler.run(pubs))  # noqa: B023
            yield label, name, len(job.plan.batches), f"{seconds:.2f}", verdict(seconds < 2)


def comparable_points():
    """H2 at 21 equal points on Fez, 40,000 shots a basis. Scatter is pooled over five runs."""
    yield (
        "Options", "Plan, s", "Batches", "Billed, s", "Unpacked, s", "Scatter, mHa", "stds, mHa",
        "Ratio",
    )  # fmt: skip
    device, (pub, _) = qs.load_device("fez"), curve([0.735] * 21)
    for label, options, call in (
        ("Default", {}, {}),
        ("resilience_level=1", {"resilience_level": 1}, {}),
        ("copies=1", {"copies": 1}, {}),
        ('copies="auto", together', {"copies": "auto"}, {"together": [[0]]}),
    ):
        estimator = qs.PackingEstimator(
            qs.SimulatedSampler(device), default_shots=40_000, progress=False, **options
        )
        plan, seconds = timed(lambda: estimator.plan([pub], **call))  # noqa: B023
        runs = [estimator.run([pub], **call).result()[0].data for _ in range(5)]
        scatter = np.sqrt(np.mean([run.evs.var(ddof=1) for run in runs]))
        stds = np.mean([run.stds for run in runs])
        yield (
            label, f"{seconds:.2f}", len(plan.batches), f"{plan.billed_time():.1f}",
            f"{plan.billed_time(packed=False):.0f}", f"{scatter * 1e3:.2f}", f"{stds * 1e3:.2f}",
            f"{scatter / stds:.2f}",
        )  # fmt: skip


def hydrogen_bias():
    """Energies above the exact ones on Fez, as means over 21 points and five runs."""
    yield (
        "Distances, Å", "Unmitigated, mHa", "Mitigated, mHa", "Gates alone, mHa",
        "Rms of (mitigated - gates alone) / stds",
    )  # fmt: skip
    device = qs.load_device("fez")
    for label, distances in (("0.735", [0.735] * 21), ("0.4 to 2.4", np.linspace(0.4, 2.4, 21))):
        pub, exact = curve(distances)
        estimator = qs.PackingEstimator(
            qs.SimulatedSampler(device), resilience_level=1, default_shots=40_000, progress=False
        )
        runs = [estimator.run([pub]).result()[0] for _ in range(5)]
        layouts = runs[0].metadata["measured_qubits"]
        gates_alone = energies_without_readout_errors(pub, layouts, device.target)
        raw = np.array([run.metadata["unmitigated_evs"] for run in runs])
        evs, stds = (np.array([run.data[name] for run in runs]) for name in ("evs", "stds"))
        means = evs.mean(axis=1) - exact.mean()
        yield (
            label, f"{(raw - exact).mean() * 1e3:.1f}",
            f"{means.mean() * 1e3:.1f} ± {means.std(ddof=1) / len(runs) ** 0.5 * 1e3:.1f}",
            f"{(gates_alone - exact).mean() * 1e3:.1f}",
            f"{np.sqrt((((evs - gates_alone) / stds) ** 2).mean()):.2f}",
        )  # fmt: skip


TABLES = {
    "loops": second_call,
    "kernel": kernel,
    "comparable": comparable_points,
    "hydrogen": hydrogen_bias,
}
