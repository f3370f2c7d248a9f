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
_STAGES = {name: kind for group in _PATH.values() for name, kind in group.items()}


class Workbench(Explorer):
    """The whole path, from circuits to results: `Workbench()`, or `Workbench(circuits, device)`.

    Settings: `stage`, and the options of `schedule`. `stages` holds each stage's explorer, as in
    `workbench.stages["results"].shots = 4096`.
    """

    stage = Setting("plan", among(*_STAGES))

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
        own = message.get("set") in self._settings or hasattr(self, f"_do_{message.get('do')}")
        return self if own else self.stages[message["scope"]]

    def _do_limit_by(self, name: str) -> None:
        if name == "max_batches":
            self.update(max_batches=len(self.plan.batches), shots=None)
        else:
            self.update(**{name: DEFAULT_EPSILON if name == "epsilon" else 0.5})

    def _layout(self) -> Node:
        device, buffer, dial = self._inputs("device", "buffer", "trade_off")
        kinds = {"epsilon": "Epsilon", "keep": "Keep", "max_batches": "Max batches"}
        kind = menu("limit_by", "", kinds, dial["name"], "do", "How batches trade against fidelity")
        tabs = self._choice("stage", {name: name.capitalize() for name in _STAGES}, tabs=True)
        return column(
            controls(
                device,
                buffer,
                kind,
                {**dial, "label": ""},
                *self._inputs("method", "shots", "idle"),
            ),
            {**tabs, "groups": [(title, len(group)) for title, group in _PATH.items()]},
            {**self.stages[self.stage]._layout(), "scope": self.stage},
        )
