"""Noise-aware packing of many quantum circuits onto one device, with widgets that explain it.

>>> import qschedwidgets as qs
>>> plan = qs.schedule([qs.benchmark_circuit("qaoa", n) for n in (3, 4, 5)], "fez")
>>> len(plan.batches), plan.optimal
(1, True)
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from .base import limits
from .base.errors import QSchedError
from .circuits.families import benchmark_circuit
from .circuits.reading.files import load_circuits
from .device.load import load_device
from .device.model import Device
from .device.snapshots import device_names
from .execution.crosstalk import Crosstalk, StaticZZ
from .execution.results import CircuitResult, Results
from .execution.simulate import simulate
from .execution.storage import load_plan
from .primitives.backend import PackingBackend
from .primitives.estimator import PackingEstimator
from .primitives.job import PackedJobError, load_job
from .primitives.sampler import PackingSampler
from .primitives.simulated import SimulatedSampler
from .scheduling.comparison.devices import compare_devices
from .scheduling.comparison.frontier import frontier
from .scheduling.layouts.finding import Layout
from .scheduling.layouts.workload import ranked_layouts
from .scheduling.plan import Batch, Placement, Plan
from .scheduling.queue import CircuitQueue, simulate_queue
from .scheduling.schedule import schedule

if TYPE_CHECKING:
    from .exercises.notebook import Exercises
    from .widgets import (
        BoundaryExplorer,
        CliqueExplorer,
        CrosstalkExplorer,
        DeviceExplorer,
        FrontierExplorer,
        GraphExplorer,
        LayoutExplorer,
        OverlapExplorer,
        PackingGame,
        PlanExplorer,
        QueueExplorer,
        ResultsExplorer,
        ShotExplorer,
        Workbench,
    )

__version__ = "0.2.0"

__all__ = [
    "Batch",
    "BoundaryExplorer",
    "CircuitQueue",
    "CircuitResult",
    "CliqueExplorer",
    "Crosstalk",
    "CrosstalkExplorer",
    "Device",
    "DeviceExplorer",
    "Exercises",
    "FrontierExplorer",
    "GraphExplorer",
    "Layout",
    "LayoutExplorer",
    "OverlapExplorer",
    "PackedJobError",
    "PackingBackend",
    "PackingEstimator",
    "PackingGame",
    "PackingSampler",
    "Placement",
    "Plan",
    "PlanExplorer",
    "QSchedError",
    "QueueExplorer",
    "Results",
    "ResultsExplorer",
    "ShotExplorer",
    "SimulatedSampler",
    "StaticZZ",
    "Workbench",
    "benchmark_circuit",
    "compare_devices",
    "device_names",
    "frontier",
    "limits",
    "load_circuits",
    "load_device",
    "load_job",
    "load_plan",
    "ranked_layouts",
    "schedule",
    "simulate",
    "simulate_queue",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """Widgets load on first use, so that scheduling alone needs no Plotly or ipywidgets."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = ".exercises.notebook" if name == "Exercises" else ".widgets"
    return getattr(importlib.import_module(home, __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
