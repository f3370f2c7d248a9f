"""HiGHS, called directly: a program that grows is then solved on from its last answer."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from ...base.arrays import Floats

_NODES = 200  # a limit on work, not on time, so that one seed gives one plan
_PRIMAL = 4  # the simplex method whose last answer stays valid when costs change or columns come


def highs(rows: Any, most: Floats, values: Floats, upper: Floats, whole: bool = False) -> Any:
    """A solver, ready to maximise `values @ x` where `rows @ x <= most` and `0 <= x <= upper`."""
    import highspy

    solver, rows, count = highspy.Highs(), sparse.csr_array(rows, dtype=float), len(values)
    options = {"output_flag": False, "presolve": "off", "mip_max_nodes": _NODES}
    # Our own guesses have been made already, and HiGHS's would take most of its time.
    options |= {f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens")}
    options |= {"mip_allow_restart": False, "mip_pscost_minreliable": 1}
    if not whole:
        options["simplex_strategy"] = _PRIMAL
    for name, value in options.items():
        solver.setOptionValue(name, value)
    every = np.arange(count, dtype=np.int32)
    solver.addVars(count, np.zeros(count), upper)
    solver.changeColsCost(count, every, -values)
    least = np.full(len(most), -np.inf)
    solver.addRows(len(most), least, most, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    if whole:
        solver.changeColsIntegrality(count, every, np.ones(count, dtype=np.uint8))
    return solver


def add_columns(solver: Any, columns: Floats, value: float = 0) -> None:
    """One more variable for each row of `columns`, from 0 up."""
    count, (own, rows) = len(columns), np.nonzero(columns)
    starts = np.searchsorted(own, np.arange(count)).astype(np.int32)
    costs, least, most = (np.full(count, each, dtype=float) for each in (-value, 0, np.inf))
    entries = rows.astype(np.int32), columns[own, rows]
    solver.addCols(count, costs, least, most, len(rows), starts, *entries)
