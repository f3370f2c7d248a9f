"""The only way for a lower layer to reach a higher one.

`plan.save()` and a plan at the end of a cell are conveniences whose work belongs higher up. They
are looked up here on first use, so scheduling alone never loads Aer, Plotly or ipywidgets.
"""

from __future__ import annotations

import importlib
from typing import Any

_HOMES = {
    "split": "execution.split",
    "save_plan": "execution.storage",
    "export_batches": "execution.export",
    "save_report": "figures.report",
    "mimebundle": "widgets.display",
}


def call(name: str, *args: Any) -> Any:
    """Call one of the functions listed above."""
    return getattr(importlib.import_module(f"qschedwidgets.{_HOMES[name]}"), name)(*args)
