"""Our estimates beside other people's runs on real hardware. Nothing is fitted to them.

HyperQ's runs on ibm_brisbane were each in a 7-qubit region, of which only the mean errors are
known. Manacitra's circuit has two qubits and three CZ gates, and ideally always reads 11.
"""

import csv
from functools import cache

import numpy as np
from qiskit.circuit import Measure, Parameter
from qiskit.circuit.library import ECRGate, RZGate, SXGate, XGate
from qiskit.transpiler import InstructionProperties, Target
from scipy.stats import spearmanr

import qschedwidgets as qs
from qschedwidgets.circuits.hardware import Comparison, Drift, Ranking
from tests.workloads import SHARED, mixed

COUPLERS = [(0, 1), (1, 2), (1, 3), (3, 5), (4, 5), (5, 6)]
ONE_QUBIT_ERROR = 0.00025


def region(ecr_error, readout_error):
    target, qubits = Target(num_qubits=7), [(q,) for q in range(7)]
    for gate, places, error in [
        (RZGate(Parameter("angle")), qubits, 0),
        (SXGate(), qubits, ONE_QUBIT_ERROR),
        (XGate(), qubits, ONE_QUBIT_ERROR),
        (ECRGate(), COUPLERS, ecr_error),
        (Measure(), qubits, readout_error),
    ]:
        target.add_instruction(gate, {at: InstructionProperties(error=error) for at in places})
    return target


@cache
def estimate(name, ecr_error, readout_error):
    files = (SHARED / folder / f"{name}.qasm" for folder in ("hardware", "qasmbench"))
    (circuit,) = qs.load_circuits(next(file for file in files if file.exists()))
    return 1 - qs.ranked_layouts(circuit, region(ecr_error, readout_error))[0].score


def table(name):
    """A CSV file's columns: numbers where they can be, and otherwise text."""
    with (SHARED / name).open() as stream:
        rows = list(csv.DictReader(stream))

    def column(key):
        texts = np.array([row[key] for row in rows])
        return texts if key in ("circuit", "device", "set") else texts.astype(float)

    return {key: column(key) for key in rows[0]}


def where(columns, kept):
    return {key: values[kept] for key, values in columns.items()}


def correlation(x, y):
    return float(spearmanr(x, y).statistic)


def with_interval(statistic, *columns, clusters=None):
    """A statistic of some columns, and its 95% percentile interval from 2,000 resamples.

    Rows that have the same value in `clusters` are resampled together.
    """
    clusters = np.arange(len(columns[0])) if clusters is None else clusters
    rows = [np.flatnonzero(clusters == value) for value in np.unique(clusters)]
    draws = np.random.default_rng(0).integers(len(rows), size=(2000, len(rows)))
    picks = (np.concatenate([rows[k] for k in draw]) for draw in draws)
    resampled = [statistic(*(column[pick] for column in columns)) for pick in picks]
    return statistic(*columns), *np.percentile(resampled, [2.5, 97.5]).tolist()


def hyperq_estimates(runs):
    keys = zip(runs["circuit"], runs["mean_ecr_error"], runs["mean_readout_error"], strict=True)
    return np.array([estimate(*key) for key in keys])


def centred(values, circuits):
    """Each value less the mean of its circuit."""
    groups = np.unique(circuits, return_inverse=True)[1]
    return values - (np.bincount(groups, values) / np.bincount(groups))[groups]


def within_a_circuit(estimated, measured, circuits):
    return correlation(centred(estimated, circuits), centred(measured, circuits))


def summary():
    """One set of HyperQ's runs: rows by circuit, the two means, and two rank correlations."""
    runs = table("hardware/hyperq_brisbane.csv")
    names, pairs = runs["circuit"], np.c_[hyperq_estimates(runs), runs["measured_success"]]
    rows = {
        str(name): (int((names == name).sum()), *pairs[names == name].mean(axis=0))
        for name in sorted(set(names))
    }
    return rows, pairs.mean(axis=0), [correlation(*pairs.T), within_a_circuit(*pairs.T, names)]


@cache
def hyperq():
    """All of HyperQ's runs, but for those in the region that has a dead coupler."""
    runs = table("hardware/hyperq_brisbane_all.csv")
    runs = where(runs, runs["max_ecr_error"] < 1)
    return runs | {"estimated": hyperq_estimates(runs)}


def pair_estimates(pairs):
    return (1 - pairs["cz_error"]) ** 3 * (1 - pairs["readout_a"]) * (1 - pairs["readout_b"])


@cache
def fez_pairs():
    """Manacitra's runs on every live coupler of Fez."""
    pairs = table("manacitra/fez_176_pairs.csv")
    pairs = where(pairs, pairs["cz_error"] < 1)
    return pairs | {"estimated": pair_estimates(pairs)}


def ranking(by, prediction, result):
    best_tenth = np.argsort(-prediction, kind="stable")[: len(result) // 10]
    gain = float(result[best_tenth].mean() - result.mean())
    return Ranking(by, len(result), *with_interval(correlation, prediction, result), gain)


def fez_rankings():
    """How well the score orders the couplers of Fez: fresh, stale, and beside a measurement."""
    estimated, first, later = map(fez_pairs().get, ("estimated", "measured_day1", "measured_day3"))
    return (
        ranking("our score, on the day", estimated, first),
        ranking("our score, two days old", estimated, later),
        ranking("a measurement, two days old", first, later),
    )


def good_rankings():
    """How well it orders couplers that all score well."""
    fez, chosen = fez_pairs(), table("manacitra/27_pairs.csv")
    best = where(fez, fez["estimated"] >= np.quantile(fez["estimated"], 0.75))
    found = [ranking("the best quarter of Fez", best["estimated"], best["measured_day1"])]
    for name in ("fez", "kingston"):
        pairs = where(chosen, chosen["device"] == name)
        label = f"well-scored pairs of {name.title()}"
        found.append(ranking(label, pair_estimates(pairs), pairs["measured"]))
    return tuple(found)


def hyperq_rankings():
    """The rank correlation and its interval: over all runs, and within a circuit.

    Runs in one region share its qubits, and are not independent, so whole regions are resampled.
    """
    *columns, regions = map(hyperq().get, ("estimated", "measured", "circuit", "region"))
    return (
        with_interval(correlation, *columns[:2], clusters=regions),
        with_interval(within_a_circuit, *columns, clusters=regions),
    )


def optimism():
    """The mean estimate beside the mean result."""
    fez, brisbane = fez_pairs(), hyperq()
    worst = where(fez, [np.argmax(fez["estimated"] - fez["measured_day1"])])
    return tuple(
        Comparison(label, len(runs[key]), runs["estimated"].mean(), runs[key].mean())
        for label, runs, key in (
            ("pairs of Fez", fez, "measured_day1"),
            ("the pair of Fez that fell furthest short", worst, "measured_day1"),
            ("circuits on Brisbane", brisbane, "measured"),
        )
    )


def mean_and_error(values):
    return values.mean(), values.std(ddof=1) / len(values) ** 0.5


def difference_and_error(values, inside):
    (a, error_a), (b, error_b) = mean_and_error(values[inside]), mean_and_error(values[~inside])
    return a - b, np.hypot(error_a, error_b)


def crowding():
    """Success lost, with its standard error: to dense packing, to touching, to sharing a region."""
    pairs, runs = table("manacitra/dense_vs_spread.csv"), hyperq()
    lost = pairs["spread"] - pairs["dense"]
    shortfall = centred(runs["estimated"] - runs["measured"], runs["circuit"])
    return (
        mean_and_error(lost),
        difference_and_error(lost, pairs["touching_when_dense"] > 0),
        difference_and_error(shortfall, runs["sharing"] > 1),
    )


def drift():
    """A plan for 30 mixed circuits on the first of three calibrations of Marrakesh, on each."""
    devices = [qs.load_device(file) for file in sorted((SHARED / "drift").glob("*.csv"))]
    plan = qs.schedule(mixed(30), devices[0], progress=False)
    found = [Drift(0, plan.mean_success, plan.mean_success, 0, 0)]
    for device in devices[1:]:
        later = plan.rescored(device, progress=False)
        days = (device.calibrated - plan.device.calibrated).days
        successes = later.mean_success, later.replanned.mean_success
        found.append(Drift(days, *successes, len(later.worse), len(later.dead)))
    return tuple(found)
