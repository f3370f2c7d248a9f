"""One widget for each stage of the scheduler, and the Workbench that holds them all."""

from .clique import CliqueExplorer
from .device import DeviceExplorer
from .frontier import FrontierExplorer
from .game import PackingGame
from .graph import GraphExplorer
from .layouts import LayoutExplorer
from .overlap import BoundaryExplorer, OverlapExplorer
from .plan import PlanExplorer
from .queue import QueueExplorer
from .results import ResultsExplorer
from .shot import ShotExplorer
from .workbench import Workbench

__all__ = [
    "BoundaryExplorer",
    "CliqueExplorer",
    "DeviceExplorer",
    "FrontierExplorer",
    "GraphExplorer",
    "LayoutExplorer",
    "OverlapExplorer",
    "PackingGame",
    "PlanExplorer",
    "QueueExplorer",
    "ResultsExplorer",
    "ShotExplorer",
    "Workbench",
]  # fmt: skip
