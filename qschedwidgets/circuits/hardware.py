"""Our estimate beside runs on ibm_brisbane that the authors of HyperQ saved.

They are in `benchmark_result_osdi25` of the repository 1640675651/HyperQ, and their circuits are
from PNNL's QASMBench. docs/benchmarks.md gives the method. Nothing is fitted to them.
"""

from typing import NamedTuple


class Runs(NamedTuple):
    """One circuit's runs, and their mean success: as we estimate it, and as it was measured."""

    circuit: str
    runs: int
    estimated: float
    measured: float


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

ESTIMATED, MEASURED = 0.778, 0.705
"""The means over all runs."""

RANK_OVER_ALL, RANK_WITHIN_A_CIRCUIT = 0.84, 0.06
"""Spearman's correlation of the two: as they are, and less each circuit's own mean."""
