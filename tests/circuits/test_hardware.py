import pytest

from qschedwidgets.circuits import hardware
from tests.hardware import summary


def test_the_figures_that_the_course_quotes_are_those_that_the_runs_give(shared):
    rows, means, ranks = summary()
    assert {each.circuit for each in hardware.RUNS} == set(rows)
    for name, *figures in hardware.RUNS:
        assert figures == pytest.approx(rows[name], abs=0.0015)
    assert means == pytest.approx([hardware.ESTIMATED, hardware.MEASURED], abs=0.001)
    quoted = [hardware.RANK_OVER_ALL, hardware.RANK_WITHIN_A_CIRCUIT]
    assert ranks == pytest.approx(quoted, abs=0.01)
