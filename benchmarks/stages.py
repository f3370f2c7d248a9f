"""What each stage of `method="auto"` is worth: turn it off, and plan the same workloads again."""

from contextlib import ExitStack
from unittest.mock import patch

import numpy as np

import qschedwidgets as qs
from qschedwidgets.scheduling.packing import auto
from qschedwidgets.scheduling.packing.colgen import generation
from qschedwidgets.scheduling.packing.colgen.master import RestrictedMaster
from qschedwidgets.scheduling.packing.local_search import cost_reduction
from qschedwidgets.scheduling.packing.shots import solve as shots
from qschedwidgets.scheduling.schedule import solve, workload_for
from qschedwidgets.scheduling.settings import Settings
from tests.workloads import SHARED, check_plan, device, distinct, echo, mixed, qaoa

SPLIT_BY_SEARCH = auto.split_by_search


def no_steps(*_):
    return ()


def columns_or_else_search(*arguments):
    return arguments[-1] or SPLIT_BY_SEARCH(*arguments)


# For each stage: where it is looked up, its name there, and a stand-in that does nothing.
STAGES = {
    "Batch removal": (auto, "remove_batches", no_steps),
    "Branch and bound on batches": (auto, "branch_on_batches", no_steps),
    "Column generation": (auto, "generate_columns", no_steps),
    # Column generation gives up if aggregation leaves a great many classes.
    "Aggregation": (generation, "aggregate", lambda *_: range(10**6)),
    "Pricing by local search": (RestrictedMaster, "_price_by_local_search", lambda *_: False),
    "Last try of batch removal": (auto, "remove_batches_again", no_steps),
    "Comparison with greedy": (auto, "compare_with_greedy", no_steps),
    "Cost negotiation": (auto, "negotiate_cost", no_steps),
    "Lagrange multipliers": (
        cost_reduction,
        "multipliers",
        lambda candidates, _, cost: (np.zeros(len(candidates.zones)), cost),
    ),
    "Assignment": (auto, "reassign_slots", no_steps),
    "Descent": (auto, "descend", no_steps),
    "Branch and bound on cost": (auto, "branch_on_cost", no_steps),
    "Grouping by length": (auto, "group_by_length", no_steps),
    "Shots by columns": (auto, "split_by_columns", lambda _, bound, run: (None, bound.value)),
    "Shots by search after columns": (auto, "split_by_search", columns_or_else_search),
    "Clique cuts": (shots, "with_clique_cuts", lambda _: None),
}


def cases():
    """Small random workloads, and then a larger one for each stage that needs it."""
    pool, rng = mixed(8), np.random.default_rng(0)
    for _ in range(16):
        circuits = [pool[i] for i in rng.integers(8, size=rng.integers(4, 16))]
        yield circuits, "kolkata", {"buffer": int(rng.integers(3)), "epsilon": rng.uniform(0, 0.1)}
    rng = np.random.default_rng(1)
    for k in range(14):  # In these, every circuit is in a tied group.
        picks, size = rng.integers(6, size=rng.integers(2, 7)), 2 + k % 3
        circuits = [pool[i] for i in picks for _ in range(size)]
        groups = [range(i, i + size) for i in range(0, len(circuits), size)]
        count, epsilon = int(rng.choice([10, 100, 1000])), rng.uniform(0.02, 0.1)
        for asked in (None, count):
            options = {"together": groups, "epsilon": epsilon, "shots": asked}
            yield circuits, "kolkata" if k % 2 else "guadalupe", options
    unlike = [*map(distinct, range(120))]
    yield mixed(30), "fez", {}
    yield mixed(30), "brisbane", {"max_batches": 3}
    yield mixed(30), "brisbane", {"max_batches": 2}
    yield mixed(300), "fez", {}
    yield qaoa(60), "sherbrooke", {}
    if SHARED.is_dir():
        yield qs.load_circuits(SHARED / "qasmbench"), "sherbrooke", {"buffer": 2}
    yield unlike * 4, "fez", {}
    yield mixed(8), "kolkata", {"shots": 500}
    yield unlike[:80], "sherbrooke", {"shots": 400}
    yield mixed(3), "miami", {"shots": 4096}
    yield [echo(length, 3) for length in rng.uniform(1, 400, 20)], "kolkata", {}


def outcome(workload, settings):
    """The plan's batches or executions, the bound on them, its cost and its device time."""
    try:
        plan = solve(workload, settings)
    except qs.QSchedError:  # It has missed `max_batches`.
        return np.inf, np.inf, np.inf, 0
    check_plan(plan, len(workload))
    size = plan.executions or max(len(plan.batches), settings.max_batches or 0)
    return size, plan.executions_bound or plan.lower_bound, round(plan.cost, 9), plan.device_time()


def stages():
    yield "Turned off", "Ran in", "Larger plan", "Weaker bound", "Higher cost", "Higher bill"
    counts = {name: np.zeros(5, dtype=int) for name in STAGES}
    for circuits, name, options in cases():
        settings = Settings(time_limit=600, **options)
        workload = workload_for(circuits, device(name), settings)
        with ExitStack() as stack:
            spies = {
                stage: stack.enter_context(
                    patch.object(home, key, autospec=True, side_effect=getattr(home, key))
                )
                for stage, (home, key, _) in STAGES.items()
            }
            size, bound, cost, seconds = outcome(workload, settings)
        for stage in (stage for stage, spy in spies.items() if spy.called):
            with patch.object(*STAGES[stage]):
                new_size, new_bound, new_cost, new_seconds = outcome(workload, settings)
            worse = [new_size > size, new_bound < bound]
            worse += [new_cost > cost, new_seconds > 1.05 * seconds] if new_size == size else [0, 0]
            counts[stage] += [True, *worse]
    for stage, row in counts.items():
        yield stage, *row


TABLES = {"stages": stages}
