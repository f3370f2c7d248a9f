"""HiGHS, called directly, so that a program which grows is solved again from its last basis."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ...base.arrays import Floats
from .params import COLUMNS

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


def highs(rows: Any, limits: Floats, values: Floats, upper: Floats, integer: bool = False) -> Any:
    """A solver, ready to maximise `values @ x` where `rows @ x <= limits` and `0 <= x <= upper`.

    A linear program uses the dual simplex method, which is the quicker for column generation's,
    until `add_columns` changes that.
    """
    import highspy

    solver, rows, count = highspy.Highs(), sparse.csr_array(rows, dtype=float), len(values)
    options = {"output_flag": False, "presolve": "off", "mip_max_nodes": COLUMNS.mip_nodes}
    # Our own heuristics have run already, and HiGHS's would take most of its time.
    options |= {f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens")}
    options |= {"mip_allow_restart": False, "mip_pscost_minreliable": 1}
    if not integer:
        options["simplex_strategy"] = _DUAL_SIMPLEX
    for name, value in options.items():
        solver.setOptionValue(name, value)
    every = np.arange(count, dtype=np.int32)
    solver.addVars(count, np.zeros(count), upper)
    solver.changeColsCost(count, every, -values)
    lower = np.full(len(limits), -np.inf)
    solver.addRows(len(limits), lower, limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    if integer:
        solver.changeColsIntegrality(count, every, np.ones(count, dtype=np.uint8))
    return solver


def add_columns(solver: Any, columns: Floats, value: float = 0) -> None:
    """Add a variable from 0 up for each row of `columns`, with this `value` in the objective."""
    count, (variables, rows) = len(columns), np.nonzero(columns)
    starts = np.searchsorted(variables, np.arange(count)).astype(np.int32)
    costs, lower, upper = (np.full(count, each, dtype=float) for each in (-value, 0, np.inf))
    entries = rows.astype(np.int32), columns[variables, rows]
    solver.addCols(count, costs, lower, upper, len(rows), starts, *entries)
    # The last solution is still feasible, so the primal simplex method can go on from it.
    solver.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
