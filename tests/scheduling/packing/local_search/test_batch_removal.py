"""The last try of batch removal, for plans that the other stages leave above their bound."""

from dataclasses import replace
from unittest.mock import patch

import qschedwidgets as qs
from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.packing.incumbent import Incumbent
from qschedwidgets.scheduling.packing.local_search import batch_removal
from qschedwidgets.scheduling.packing.params import REMOVAL, MoveBudget, Run
from tests.scheduling.brute_force import check_packing
from tests.workloads import check_plan, device, mixed


def test_the_last_try_succeeds_where_a_short_budget_failed_and_shows_one_step():
    workload = prepare(mixed(30), device("fez"))
    best = Incumbent.start(workload.candidates(1, 0.05), Run())
    short = replace(
        REMOVAL, budget=MoveBudget(1, 1, 1), round_moves=1, decay=0, last_try_factor=500
    )
    with patch.object(batch_removal, "REMOVAL", short):
        batch_removal.first_fit_decreasing(best)
        assert "still overlap" in list(batch_removal.remove_batches(best))[-1].text
        assert len(best.packing) > best.bound
        (step,) = batch_removal.remove_batches_again(best)
    assert len(step.packing) == best.bound
    check_packing(workload, best.candidates, step.packing)
    assert not list(batch_removal.remove_batches_again(best))


def test_a_very_tight_fit_of_real_circuits_meets_its_bound(shared):
    circuits = qs.load_circuits(shared / "qasmbench")
    plan = qs.schedule(circuits, device("sherbrooke"), buffer=2, time_limit=600)
    check_plan(plan, len(circuits))
    assert len(plan.batches) == plan.lower_bound
