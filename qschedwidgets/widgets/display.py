"""How a plan and its results show at the end of a cell."""

from __future__ import annotations

from typing import Any

from ..execution.results import Results
from ..figures.markup import paragraphs, table
from ..scheduling.explanation.notes import table_rows
from ..scheduling.plan import Plan
from ..ui.panel import Panel
from ..ui.view import kernel
from .paper.plan import PlanExplorer
from .results import ResultsExplorer


def explorer_for(value: object) -> Panel | None:
    """The widget that shows a plan or its results. None for anything else."""
    if isinstance(value, Results):
        return ResultsExplorer.from_results(value)
    return PlanExplorer.from_plan(value) if isinstance(value, Plan) else None


def mimebundle(plan: Plan, results: Results | None = None) -> Any:
    """An explorer where widgets work, and a table where they do not."""
    shown = results or plan
    bundle = {
        "text/plain": repr(shown),
        "text/html": str(
            paragraphs([shown.summary]) + table(results.rows() if results else table_rows(plan))
        ),
    }
    if not (widget := kernel() and explorer_for(shown)):
        return bundle
    data, metadata = widget._repr_mimebundle_()  # Colab needs the metadata
    return {**data, **bundle}, metadata
