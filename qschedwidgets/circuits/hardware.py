"""Summary figures of how our estimates compare with other people's runs on real hardware.

Nothing is fitted to these runs. docs/benchmarks.md gives the methods. The sources are:

- Brisbane: the runs that HyperQ's authors saved, in `benchmark_result_osdi25` of the repository
  1640675651/HyperQ. Their circuits are from PNNL's QASMBench.
- Fez and Kingston: Anish Patel's Manacitra (dogma-guru/manacitra, doi 10.5281/zenodo.23228518).
  Its circuit has two qubits and three CZ gates.
- Marrakesh: three of IBM's calibration files, from Kesendo/R-equals-C-Psi-squared.
"""

from typing import NamedTuple


class Runs(NamedTuple):
    """One circuit's runs, and their mean success: as we estimate it, and as it was measured."""

    circuit: str
    runs: int
    estimated: float
    measured: float


class Ranking(NamedTuple):
    """How well a prediction puts pairs of qubits in the order of their measured success.

    `correlation` is Spearman's, and `low` and `high` bound its 95% bootstrap interval.
    `best_tenth` is how far the measured success of the tenth ranked best lies above the mean.
    """

    label: str
    pairs: int
    correlation: float
    low: float
    high: float
    best_tenth: float


class Comparison(NamedTuple):
    """The mean success of some runs: as we estimate it, and as it was measured."""

    label: str
    runs: int
    estimated: float
    measured: float


class Drift(NamedTuple):
    """A plan's estimated mean success some days after it was made, if `kept` or `replanned`.

    `worse` counts the circuits whose success fell by over 0.05, and `dead` those that cannot run.
    """

    days: int
    kept: float
    replanned: float
    worse: int
    dead: int


RUNS = (
    Runs("iswap_n2", 5, 0.935, 0.882),
    Runs("grover_n2", 5, 0.931, 0.904),
    Runs("hs4_n4", 5, 0.888, 0.823),
    Runs("toffoli_n3", 5, 0.871, 0.811),
    Runs("basis_change_n3", 5, 0.834, 0.720),
    Runs("fredkin_n3", 5, 0.833, 0.668),
    Runs("adder_n4", 5, 0.779, 0.642),
    Runs("basis_trotter_n4", 4, 0.000, 0.060),
)
"""One of HyperQ's five sets of runs on Brisbane, by circuit."""

ESTIMATED, MEASURED = 0.778, 0.705
"""The means over those runs."""

RANK_OVER_ALL, RANK_WITHIN_A_CIRCUIT = 0.84, 0.06
"""Spearman's correlation of the two: as they are, and less each circuit's own mean."""

RANKINGS = (
    Ranking("our score, on the day", 172, 0.71, 0.61, 0.78, 0.044),
    Ranking("our score, two days old", 172, 0.56, 0.43, 0.66, 0.036),
    Ranking("a measurement, two days old", 172, 0.80, 0.71, 0.87, 0.063),
)
"""Every live coupler of Fez. The score tells bad from good, and goes stale."""

RANKINGS_OF_THE_GOOD = (
    Ranking("the best quarter of Fez", 43, 0.24, -0.09, 0.54, 0.012),
    Ranking("well-scored pairs of Fez", 27, 0.53, 0.18, 0.76, 0.008),
    Ranking("well-scored pairs of Kingston", 27, -0.24, -0.55, 0.13, 0.009),
)
"""Couplers that all score well, ranked by our score. It hardly orders them."""

OPTIMISM = (
    Comparison("pairs of Fez", 172, 0.948, 0.899),
    Comparison("the pair of Fez that fell furthest short", 1, 0.913, 0.056),
    Comparison("circuits on Brisbane", 178, 0.796, 0.707),
)
"""The estimate is above what was measured. Brisbane's region with a dead coupler is left out."""

DENSE_PACKING_LOSS = (0.0013, 0.0005)
"""Success lost with 27 pairs active in place of 6, on Fez and Kingston, and its standard error."""

DRIFT = (
    Drift(0, 0.910, 0.910, 0, 0),
    Drift(5, 0.882, 0.905, 7, 0),
    Drift(10, 0.903, 0.916, 0, 0),
)
"""A plan for 30 circuits of 3 to 10 qubits, scored on three calibrations of Marrakesh."""
