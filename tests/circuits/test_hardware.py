import pytest

from qschedwidgets.circuits import hardware
from tests import hardware as evidence


def test_the_figures_that_the_course_quotes_are_those_that_the_runs_give(shared):
    rows, means, ranks = evidence.summary()
    assert {each.circuit for each in hardware.RUNS} == set(rows)
    for name, *figures in hardware.RUNS:
        assert figures == pytest.approx(rows[name], abs=0.0015)
    assert means == pytest.approx([hardware.ESTIMATED, hardware.MEASURED], abs=0.001)
    quoted = [hardware.RANK_OVER_ALL, hardware.RANK_WITHIN_A_CIRCUIT]
    assert ranks == pytest.approx(quoted, abs=0.01)


@pytest.mark.parametrize(
    ("quoted", "computed", "rounding"),
    [
        (hardware.RANKINGS, evidence.fez_rankings, 0.0051),
        (hardware.RANKINGS_OF_THE_GOOD, evidence.good_rankings, 0.0051),
        (hardware.OPTIMISM, evidence.optimism, 0.001),
        (hardware.DRIFT, evidence.drift, 0.002),
        ([hardware.DENSE_PACKING_LOSS], lambda: evidence.crowding()[:1], 0.00005),
    ],
)
def test_the_summary_figures_are_those_that_the_benchmark_computes(
    shared, quoted, computed, rounding
):
    for ours, theirs in zip(quoted, computed(), strict=True):
        assert tuple(ours) == pytest.approx(tuple(theirs), abs=rounding)
