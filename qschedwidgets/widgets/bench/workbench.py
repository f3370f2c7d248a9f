"""`Workbench`: every stage, on one model."""

from __future__ import annotations

from typing import Any

from ...execution.results import Results
from ...scheduling.plan import Plan
from ...scheduling.settings import DEFAULT_EPSILON
from ...ui.nodes import Node, column, controls, menu
from ...ui.panel import Panel, Setting, among
from ..device import DeviceExplorer
from ..explorer import Explorer
from ..frontier import FrontierExplorer
from ..options import LIMITS
from ..paper.clique import CliqueExplorer
from ..paper.graph import GraphExplorer
from ..paper.layouts import LayoutExplorer
from ..paper.overlap import BoundaryExplorer, OverlapExplorer
from ..paper.plan import PlanExplorer
from ..queue import QueueExplorer
from ..results import ResultsExplorer
from ..shot import ShotExplorer
from .circuits import CircuitsStage

_PATH: dict[str, dict[str, type[Explorer]]] = {
    "Inputs": {"circuits": CircuitsStage, "device": DeviceExplorer},
    "The paper's stages": {
        "layouts": LayoutExplorer,
        "boundary": BoundaryExplorer,
        "overlap": OverlapExplorer,
        "graph": GraphExplorer,
        "clique": CliqueExplorer,
        "plan": PlanExplorer,
    },
    "The run": {"shot": ShotExplorer, "results": ResultsExplorer},
    "Further studies": {"frontier": FrontierExplorer, "queue": QueueExplorer},
}
_FIRST_VALUES = {"epsilon": DEFAULT_EPSILON, "keep": 0.5, "max_loss": 0.1}
_STAGES = {name: kind for group in _PATH.values() for name, kind in group.items()}


class Workbench(Explorer):
    """The whole path, from circuits to results, with uploads and pasted OpenQASM.

    `stages` holds each stage's explorer by name. A change in one flows to the others.

    Example:
        >>> bench = Workbench(device="kolkata", stage="graph")
        >>> bench.stages["graph"].step = 5
        >>> bench.plan.settings.buffer
        1
    """

    stage = Setting("plan", among(*_STAGES), help="The tab in front.")

    def _begin(self, state: dict[str, Any]) -> None:
        super()._begin(state)
        self.stages: dict[str, Any] = {n: kind(_model=self._model) for n, kind in _STAGES.items()}

    @property
    def plan(self) -> Plan:
        """The plan on screen."""
        return self._plan()

    @property
    def results(self) -> Results | None:
        """The results on screen; None until the present plan has been simulated."""
        found: Results | None = self.stages["results"].results
        return found

    @property
    def _scope(self) -> str:
        return self.stage

    def _handler(self, message: dict[str, Any]) -> Panel:
        is_mine = message.get("set") in self._settings or hasattr(self, f"_do_{message.get('do')}")
        return self if is_mine else self.stages[message["scope"]]

    def _do_limit_by(self, name: str) -> None:
        limits: dict[str, Any] = dict.fromkeys(LIMITS)
        if name == "max_batches":
            self.update(**limits | {name: len(self.plan.batches)}, shots=None)
        else:
            self.update(**limits | {name: _FIRST_VALUES[name]})

    def _check_plannable(self) -> None:
        """Refuse, on whichever tab it is made, a change that would leave no plan to open."""
        if self.max_batches is not None:
            self._plan()
        elif ("plan", (self._chip_key, self._options)) not in self._model.pinned:
            self._workload()

    def _layout(self) -> Node:
        device, buffer, dial = self._inputs("device", "buffer", "trade_off")
        self._check_plannable()
        kinds = {name: name.replace("_", " ").capitalize() for name in LIMITS}
        kind = menu("limit_by", "", kinds, dial["name"], "do", "How batches trade against fidelity")
        tabs = self._choice("stage", {name: name.capitalize() for name in _STAGES}, tabs=True)
        return column(
            controls(
                device,
                buffer,
                kind,
                {**dial, "label": ""},
                *self._inputs("method", "shots", "idle"),
                self._undo_button(),
            ),
            {**tabs, "groups": [(title, len(group)) for title, group in _PATH.items()]},
            {**self.stages[self.stage]._layout(), "scope": self.stage},
        )
