"""`together` keeps its rule, and costs the other circuits nothing."""

import itertools
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qschedwidgets as qs
from qschedwidgets.scheduling.layouts.workload import prepare
from qschedwidgets.scheduling.schedule import solve
from qschedwidgets.scheduling.settings import Settings
from tests.scheduling.brute_force import buffers, too_close
from tests.workloads import check_plan, chips, device, line, mixed, qaoa


def check_ties(plan):
    for group in plan.settings.together:
        places = [Counter((p.qubits, p.shots) for p in plan.by_circuit[i]) for i in group]
        assert all(each == places[0] for each in places)


def best_by_brute_force(candidates, groups):
    """The fewest batches and then the least cost, if each group takes one candidate."""
    chip, buffer, found = candidates.zones.device, candidates.zones.buffer, []
    types = [candidates.type_of(group[0]) for group in groups]
    for options in itertools.product(*(range(len(each)) for each in types)):
        chosen = [(t, o) for t, o, group in zip(types, options, groups, strict=True) for _ in group]
        qubits = [type_.layout(option).qubits for type_, option in chosen]
        pairs = itertools.combinations(range(len(chosen)), 2)
        conflicts = [(a, b) for a, b in pairs if too_close(chip, qubits[a], qubits[b], buffer)]
        batches = next(
            count
            for count in itertools.count(1)
            for batch in itertools.product(range(count), repeat=len(chosen))
            if all(batch[a] != batch[b] for a, b in conflicts)
        )
        found.append((batches, sum(type_.costs[option] for type_, option in chosen)))
    return min(found)


@settings(max_examples=20)
@given(chips(8), st.lists(st.integers(1, 3), min_size=3, max_size=3), st.integers(1, 2), buffers)
def test_small_tied_workloads_equal_brute_force(chip, widths, second_size, buffer):
    groups = [(0, 1), (2, 3)[:second_size], (2 + second_size,)]
    circuits = [line(width) for width, group in zip(widths, groups, strict=True) for _ in group]
    options = Settings(buffer, 0.04, together=groups[:second_size])
    workload = prepare(circuits, chip, together=options.together)
    batches, cost = best_by_brute_force(options.candidates(workload), groups)
    plan = solve(workload, options)
    check_plan(plan, len(circuits))
    check_ties(plan)
    assert (len(plan.batches), plan.lower_bound) == (batches, batches)
    assert plan.cost == pytest.approx(cost)


def test_one_pair_does_not_weaken_the_bound_or_add_a_batch():
    circuits = qaoa(60)
    tied, free = (
        qs.schedule(circuits, device("sherbrooke"), together=groups) for groups in ([[1, 11]], None)
    )
    check_plan(tied, 60)
    check_ties(tied)
    assert len(tied.batches) == tied.lower_bound == len(free.batches)


@pytest.mark.parametrize(
    ("circuits", "group"), [(mixed(12), [1, 9]), ([line(4)] * 10, range(10))], ids=["pair", "sweep"]
)
def test_ties_add_few_executions(circuits, group):
    tied, free = (
        qs.schedule(circuits, device("torino"), shots=2000, together=groups)
        for groups in ([group], None)
    )
    check_plan(tied, len(circuits))
    check_ties(tied)
    assert tied.executions <= 1.03 * free.executions
