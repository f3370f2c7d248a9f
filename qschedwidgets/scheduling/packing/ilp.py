"""The paper's integer program, one batch at a time: most circuits first, then least cost.

There is a 0/1 variable for each candidate of each circuit type. A type is chosen no more often
than it has circuits waiting, and a zone is touched at most once.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..layouts.candidates import Candidates, Choice, Packing
from .bound import Bound
from .greedy import greedy_batches
from .local_search.batch_removal import first_fit
from .params import PAPER, Run


def ilp_batch(
    candidates: Candidates, seconds: float, start: Sequence[Choice] | None = None
) -> tuple[list[Choice], bool]:
    """The best batch found in the time, and whether HiGHS proved that there is no better one.

    The solver starts from the batch `start`, or else from greedy's. If there are too many
    candidates, it works on a sample of them, and proves nothing.
    """
    import highspy
    import pulp

    deadline = time.monotonic() + seconds
    start = list(start or next(greedy_batches(candidates)))
    types, type_index = candidates.types, candidates.type_index
    in_start = {(type_index[circuit], option) for circuit, option in start}
    offered, per_type = types, PAPER.max_variables
    if sum(map(len, types)) > PAPER.max_variables:
        offered = types[: PAPER.max_variables // PAPER.min_variables_per_type]
        per_type = PAPER.max_variables // len(offered)
    columns = sorted(
        in_start | {(t, int(o)) for t, type_ in enumerate(offered) for o in type_.spread(per_type)}
    )
    complete = len(columns) == sum(map(len, types))
    touched = candidates.zones.unpack(np.array([types[t].masks[o] for t, o in columns]))
    costs = np.array([types[t].costs[o] for t, o in columns])
    costs /= costs.max() or 1
    reward = 1 + min(len(type_index), len(candidates.zones))  # It exceeds any batch's cost.

    problem = pulp.LpProblem("batch", pulp.LpMinimize)
    x = [problem.add_variable(f"x{i:06}", cat="Binary") for i in range(len(columns))]
    problem += pulp.lpSum((cost - reward) * v for cost, v in zip(costs.tolist(), x, strict=True))
    owners = np.array([t for t, _ in columns])
    for t in np.unique(owners).tolist():
        problem += pulp.lpSum(x[i] for i in np.flatnonzero(owners == t)) <= len(types[t].circuits)
    for zone in touched.T[touched.sum(axis=0) > 1]:
        problem += pulp.lpSum(x[i] for i in np.flatnonzero(zone)) <= 1

    class FromGreedy(pulp.HiGHS):  # type: ignore[misc]
        """PuLP 3 has no warm start for HiGHS, and counts no set-up time."""

        def callSolver(self, lp: Any) -> None:
            solution = highspy.HighsSolution()
            solution.col_value = [float(column in in_start) for column in columns]
            lp.solverModel.setSolution(solution)
            lp.solverModel.setOptionValue("time_limit", max(1e-3, deadline - time.monotonic()))
            super().callSolver(lp)

    # Presolve can run far past the limit on these dense rows, and gains little.
    problem.solve(FromGreedy(msg=False, gapRel=0, gapAbs=1e-9, presolve="off"))
    model = problem.solverModel  # PuLP 3 reads a time-out as "Optimal", so ask HiGHS.
    solution = model.getSolution()
    chosen = np.flatnonzero(np.array(solution.col_value) > 0.5)
    if not solution.value_valid or (touched[chosen].sum(axis=0) > 1).any():
        return start, False
    waiting = [iter(type_.circuits) for type_ in types]
    found = [(next(waiting[columns[i][0]]), columns[i][1]) for i in chosen]
    best = min(start, found, key=lambda batch: (-len(batch), round(candidates.cost(batch), 12)))
    return best, complete and model.getModelStatus() == highspy.HighsModelStatus.kOptimal


def ilp_batches(candidates: Candidates, bound: Bound, run: Run) -> tuple[Packing, list[bool], bool]:
    """Every batch, whether each was proved best, and whether time cut anything short.

    Time is kept back to place the remaining circuits by first fit, in case the solver runs out.
    """
    began = time.monotonic()
    fallback = first_fit(candidates, bound, 0).packing()
    # First fit may have to run again, on a machine that has become busier: allow twice its time.
    deadline = run.deadline - 2 * (time.monotonic() - began)
    deadline -= PAPER.reserve_seconds + PAPER.reserve_time * max(0, run.deadline - began)
    packing: Packing = []
    proofs: list[bool] = []
    waiting, total = set(candidates.type_index), len(candidates.type_index)
    timed_out, greedy_seconds = False, 0.0
    while waiting and time.monotonic() + greedy_seconds < deadline:
        run.progress("Solving the ILP", total - len(waiting), total)
        began = time.monotonic()
        rest = candidates.of_circuits(sorted(waiting))
        batch, proved = next(greedy_batches(rest)), False
        greedy_seconds, batches_left = time.monotonic() - began, len(waiting) / len(batch)
        began = time.monotonic()
        seconds = deadline - began - greedy_seconds * batches_left
        # Later batches are easier, so each counts as half of this one.
        seconds /= min(1 + batches_left / 2, PAPER.max_time_parts)
        variables = min(sum(map(len, rest.types)), PAPER.max_variables)
        if seconds > PAPER.set_up_seconds + variables / PAPER.variables_per_second:
            batch, proved = ilp_batch(rest, seconds, batch)
            # A solve that ends well within its time lacks a proof only because it had a sample.
            timed_out = timed_out or (not proved and time.monotonic() - began > 0.9 * seconds)
        else:
            timed_out = True
        packing.append(batch)
        proofs.append(proved)
        waiting.difference_update(circuit for circuit, _ in batch)
    if waiting and packing:
        rest = candidates.of_circuits(sorted(waiting))
        fallback = first_fit(rest, Bound(0, bound.prices), 0).packing()
    if waiting:
        return packing + fallback, proofs + [False] * len(fallback), True
    return packing, proofs, timed_out
