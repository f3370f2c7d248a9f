"""Our estimates against other people's runs on real hardware, and what a buffer is worth."""

from statistics import fmean

import qschedwidgets as qs
from qschedwidgets.execution.crosstalk.buffers import buffer_losses, lost_to_zz
from qschedwidgets.execution.crosstalk.static_zz import joining_couplers
from qschedwidgets.scheduling.schedule import workload_for
from qschedwidgets.scheduling.settings import Settings
from tests import hardware as evidence
from tests.workloads import SHARED


def _interval(value, low, high):
    return f"{value:.2f} [{low:.2f}, {high:.2f}]"


def hardware():
    yield "Circuit", "Runs", "Estimated", "Measured"
    if SHARED.is_dir():
        rows, means, ranks = evidence.summary()
        for name, (runs, estimated, measured) in sorted(rows.items(), key=lambda row: -row[1][1]):
            yield name, runs, f"{estimated:.3f}", f"{measured:.3f}"
        yield "All", sum(row[0] for row in rows.values()), *(f"{each:.3f}" for each in means)
        yield "Rank correlation: over all runs; within a circuit", "", *(f"{r:.2f}" for r in ranks)


def ranking():
    yield "Ranked", "Runs", "Rank correlation with the result", "The best tenth, above the mean"
    if SHARED.is_dir():
        for prefix, rows in (
            ("Pairs of Fez, by", evidence.fez_rankings()),
            ("By our score,", evidence.good_rankings()),
        ):
            for label, pairs, *correlation, gain in rows:
                yield f"{prefix} {label}", pairs, _interval(*correlation), f"{gain:.3f}"
        runs, (overall, within) = len(evidence.hyperq()["measured"]), evidence.hyperq_rankings()
        yield "Circuits on Brisbane, by our score", runs, _interval(*overall), ""
        yield "The same, within a circuit", runs, _interval(*within), ""


def optimism():
    yield "Mean success of", "Runs", "Estimated", "Measured"
    for label, runs, estimated, measured in evidence.optimism() if SHARED.is_dir() else ():
        yield label, runs, f"{estimated:.3f}", f"{measured:.3f}"


def crowding():
    yield "Success lost to", "Mean ± standard error"
    if SHARED.is_dir():
        labels = (
            "27 active pairs in place of 6, on Fez and Kingston",
            "Touching another pair there, beyond what the others lost",
            "Sharing a region of Brisbane, with one idle qubit between",
        )
        for label, (mean, error) in zip(labels, evidence.crowding(), strict=True):
            yield label, f"{mean:.4f} ± {error:.4f}"


def drift():
    yield "Days later", "The plan, kept", "Planned again", "Fell by over 0.05", "On something dead"
    for days, kept, replanned, worse, dead in evidence.drift() if SHARED.is_dir() else ():
        yield days, f"{kept:.3f}", f"{replanned:.3f}", worse, dead


def buffer():
    """Sixteen circuits of four qubits in one batch, with and without a buffer."""
    yield (
        "Device",
        "Circuits",
        "Lost to ZZ beside one neighbour",
        "Lost to ZZ in the plan with no buffer",
        "Lost to a buffer of 1",
    )
    for device in map(qs.load_device, ("sherbrooke", "boston")):
        for label, family, options in (
            ("real_amplitudes", "real_amplitudes", {}),
            ("qaoa", "qaoa", {}),
            ("qaoa, 3 reps", "qaoa", {"reps": 3}),
            ("qaoa, not mirrored", "qaoa", {"mirrored": False}),
        ):
            circuits = [qs.benchmark_circuit(family, 4, seed=seed, **options) for seed in range(16)]
            workload = workload_for(circuits, device, Settings())
            tight, spaced, _ = buffer_losses(workload, qs.StaticZZ(), Settings())
            (batch,), rates = tight.plan.batches, qs.StaticZZ().rates(device)
            pairs = {frozenset(pair): pair for pair in joining_couplers(batch).values()}
            beside = [loss for pair in pairs.values() for loss in lost_to_zz(qs.Batch(pair), rates)]
            losses = fmean(beside or [0]), tight.to_crosstalk, spaced.to_layouts
            yield device.name, label, *(f"{loss:.2g}" for loss in losses)


TABLES = {
    "hardware": hardware,
    "ranking": ranking,
    "optimism": optimism,
    "crowding": crowding,
    "drift": drift,
    "buffer": buffer,
}
