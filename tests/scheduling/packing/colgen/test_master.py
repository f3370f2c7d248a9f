"""Column generation against brute force: its bounds are true, and its plans are valid."""

import math
from collections import Counter
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import qschedwidgets as qs
from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.packing.bound import lower_bound, round_up
from qschedwidgets.scheduling.packing.colgen.classes import PackingClasses
from qschedwidgets.scheduling.packing.colgen.master import RestrictedMaster
from qschedwidgets.scheduling.packing.colgen.pricing import Pricer
from qschedwidgets.scheduling.packing.params import COLUMNS, Run
from qschedwidgets.scheduling.paper.graph import vertices_of
from qschedwidgets.scheduling.schedule import solve
from qschedwidgets.scheduling.settings import Settings
from tests.scheduling.brute_force import (
    best_plans,
    buffers,
    check_packing,
    too_close,
    workloads,
)
from tests.workloads import check_plan, device, qaoa


@given(workloads(), buffers)
def test_the_bound_is_true_and_the_plan_is_valid(workload, buffer):
    candidates = workload.candidates(buffer, 0.08)
    fewest, classes = min(best_plans(workload, candidates, buffer)), PackingClasses.of(candidates)
    master = RestrictedMaster(classes, Run())
    bound = round_up(master.solve(classes.total(), lambda _: False).bound)
    assert lower_bound(candidates).batches <= bound <= fewest
    packing = master.packing(candidates, master.integer_solution(classes.total(), bound))
    assert len(packing) == fewest
    check_packing(workload, candidates, packing)


@given(workloads(most=3), buffers, st.lists(st.integers(50, 900), min_size=3, max_size=3))
def test_the_bound_on_executions_is_that_of_every_possible_batch(workload, buffer, asked):
    asked, batches = asked[: len(workload)], [()]
    for v in vertices_of(workload.candidates(buffer, 0.05)):  # a circuit may come several times
        fits = [
            batch
            for batch in batches
            if not any(
                too_close(workload.device, u.layout.qubits, v.layout.qubits, buffer) for u in batch
            )
        ]
        batches += [(*batch, v) for batch in fits]
    held = {
        tuple(map(Counter(v.circuit for v in b).__getitem__, range(len(asked)))) for b in batches
    }
    least = linprog(np.ones(len(held)), -np.array(list(held)).T, -np.array(asked)).fun
    plan = solve(workload, Settings(buffer, 0.05, shots=asked))
    check_plan(plan, len(asked))
    assert 0.975 * least <= plan.executions_bound <= math.ceil(least + 1e-6)
    assert plan.executions_bound <= plan.executions <= 1.1 * least + 1


@pytest.mark.parametrize(("buffer", "zones", "proved"), [(1, 10, 11), (2, 12, 12)])
def test_it_settles_what_the_search_and_the_zones_leave_open(buffer, zones, proved):
    circuits = qaoa(60)
    greedy = qs.schedule(circuits, device("sherbrooke"), buffer, method="greedy")
    plan = qs.schedule(circuits, device("sherbrooke"), buffer)
    check_plan(plan, 60)
    assert (greedy.lower_bound, plan.lower_bound, len(plan.batches)) == (zones, proved, proved)


@pytest.mark.parametrize(("max_masks", "calls"), [(10**6, 1), (1, 0)])
def test_with_many_masks_the_slow_pricing_runs_once_or_never(max_masks, calls):
    circuits = qaoa(60)
    candidates = prepare(circuits, device("sherbrooke")).candidates(1, 0.05)
    classes = PackingClasses.of(candidates)
    optimum = RestrictedMaster(classes, Run()).solve(classes.total(), lambda _: False).objective
    limits = replace(COLUMNS, sparse_masks=1, sparse_max_masks=max_masks)
    exactly = Pricer.solve_exactly
    with (
        patch("qschedwidgets.scheduling.packing.colgen.master.COLUMNS", limits),
        patch.object(Pricer, "solve_exactly", autospec=True, side_effect=exactly) as slow,
    ):
        quick = RestrictedMaster(classes, Run()).solve(classes.total(), lambda _: False)
    assert slow.call_count == calls
    assert quick.bound <= optimum + 1e-6
    assert quick.objective == pytest.approx(optimum, rel=0.01)
