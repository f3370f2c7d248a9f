"""The tuning refuses numbers that make no sense."""

import pytest

import qschedwidgets as qs
from qschedwidgets.scheduling.packing.params import CostParams


@pytest.mark.parametrize(
    "change", [{"stale_rounds": 0}, {"stale_rounds": 1.5}, {"weight_kept": 1.2}, {"min_loss": -1}]
)
def test_a_bad_number_is_refused_by_name(change):
    with pytest.raises(qs.QSchedError, match=f"CostParams.{next(iter(change))}"):
        CostParams(**change)
