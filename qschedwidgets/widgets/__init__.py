"""One widget for each stage of the scheduler, and the Workbench that holds them all."""

from .bench.workbench import Workbench
from .crosstalk import CrosstalkExplorer
from .device import DeviceExplorer
from .frontier import FrontierExplorer
from .game import PackingGame
from .paper.clique import CliqueExplorer
from .paper.graph import GraphExplorer
from .paper.layouts import LayoutExplorer
from .paper.overlap import BoundaryExplorer, OverlapExplorer
from .paper.plan import PlanExplorer
from .queue import QueueExplorer
from .results import ResultsExplorer
from .shot import ShotExplorer

__all__ = [
    "BoundaryExplorer",
    "CliqueExplorer",
    "CrosstalkExplorer",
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
