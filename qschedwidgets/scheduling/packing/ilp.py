"""The paper's integer program, one batch at a time: most circuits first, then least cost.

There is a 0/1 variable for each candidate of each kind. A kind is chosen no more often than it has
circuits waiting, and a zone is touched at most once.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.progress import Progress, silent
from ..layouts.candidates import Candidates, Choice, Packing
from .auto import first_fit
from .bound import Bound
from .greedy import greedy_batches

_VARIABLES = 6000  # with more, HiGHS overruns its time limit before it starts to search
_SHORTEST = 0.05  # seconds; a shorter solve is not worth setting up


def ilp_batch(
    candidates: Candidates, seconds: float, start: Sequence[Choice] | None = None
) -> tuple[list[Choice], bool]:
    """The best batch found in the time, and whether HiGHS proved that there is no better one."""
    import highspy
    import pulp

    deadline = time.monotonic() + seconds
    start = list(start or next(greedy_batches(candidates)))
    kinds, type_index = candidates.types, candidates.type_index
    begun = {(type_index[circuit], option) for circuit, option in start}
    offered, each = kinds, _VARIABLES
    if sum(map(len, kinds)) > _VARIABLES:
        offered = kinds[: _VARIABLES // 10]
        each = _VARIABLES // len(offered)
    columns = sorted(
        begun | {(k, int(o)) for k, kind in enumerate(offered) for o in kind.spread(each)}
    )
    whole = len(columns) == sum(map(len, kinds))
    touched = candidates.zones.unpack(np.array([kinds[k].masks[o] for k, o in columns]))
    costs = np.array([kinds[k].costs[o] for k, o in columns])
    costs /= costs.max() or 1
    worth = 1 + min(len(type_index), len(candidates.zones))  # more than any batch can cost

    problem = pulp.LpProblem("batch", pulp.LpMinimize)
    x = [problem.add_variable(f"x{i:06}", cat="Binary") for i in range(len(columns))]
    problem += pulp.lpSum((cost - worth) * v for cost, v in zip(costs.tolist(), x, strict=True))
    owners = np.array([k for k, _ in columns])
    for k in np.unique(owners).tolist():
        problem += pulp.lpSum(x[i] for i in np.flatnonzero(owners == k)) <= len(kinds[k].circuits)
    for zone in touched.T[touched.sum(axis=0) > 1]:
        problem += pulp.lpSum(x[i] for i in np.flatnonzero(zone)) <= 1

    class FromGreedy(pulp.HiGHS):  # type: ignore[misc]
        """PuLP 3 has no warm start for HiGHS, and counts no set-up time."""

        def callSolver(self, lp: Any) -> None:
            solution = highspy.HighsSolution()
            solution.col_value = [float(column in begun) for column in columns]
            lp.solverModel.setSolution(solution)
            lp.solverModel.setOptionValue("time_limit", max(1e-3, deadline - time.monotonic()))
            super().callSolver(lp)

    # Presolve can run far past the limit on these dense rows, and gains little.
    problem.solve(FromGreedy(msg=False, gapRel=0, gapAbs=1e-9, presolve="off"))
    model = problem.solverModel  # PuLP 3 reads a time-out as "Optimal", so ask HiGHS
    solution = model.getSolution()
    chosen = np.flatnonzero(np.array(solution.col_value) > 0.5)
    if not solution.value_valid or (touched[chosen].sum(axis=0) > 1).any():
        return start, False
    waiting = [iter(kind.circuits) for kind in kinds]
    found = [(next(waiting[columns[i][0]]), columns[i][1]) for i in chosen]
    best = min(start, found, key=lambda batch: (-len(batch), round(candidates.cost(batch), 12)))
    return best, whole and model.getModelStatus() == highspy.HighsModelStatus.kOptimal


def ilp_batches(
    candidates: Candidates, bound: Bound, deadline: float, progress: Progress = silent
) -> tuple[Packing, list[bool], bool]:
    """Every batch, whether each was proved best, and whether time cut anything short.

    Time is kept back to place what is left, should the solver use up its share.
    """
    began = time.monotonic()
    spare = first_fit(candidates, bound, 0).packing()
    deadline -= 0.2 + 2 * (time.monotonic() - began) + 0.05 * max(0, deadline - began)
    packing: Packing = []
    proofs: list[bool] = []
    waiting, total = set(candidates.type_index), len(candidates.type_index)
    late, pace = False, 0.0
    while waiting and time.monotonic() + pace < deadline:
        progress("Solving the ILP", total - len(waiting), total)
        began = time.monotonic()
        rest = candidates.of_circuits(sorted(waiting))
        batch, proved = next(greedy_batches(rest)), False
        pace = time.monotonic() - began
        to_come = len(waiting) / len(batch)
        share = (deadline - time.monotonic() - pace * to_come) / min(1 + to_come / 2, 8)
        began = time.monotonic()
        if share > _SHORTEST + min(sum(map(len, rest.types)), _VARIABLES) / 20_000:
            batch, proved = ilp_batch(rest, share, batch)
            late = late or (not proved and time.monotonic() - began > 0.9 * share)
        else:
            late = True
        packing.append(batch)
        proofs.append(proved)
        waiting.difference_update(circuit for circuit, _ in batch)
    if waiting:
        left = spare
        if packing:
            empty = Bound(0, bound.prices)
            left = first_fit(candidates.of_circuits(sorted(waiting)), empty, 0).packing()
        packing, proofs, late = packing + left, proofs + [False] * len(left), True
    return packing, proofs, late
