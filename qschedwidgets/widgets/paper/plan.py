"""`PlanExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

from markupsafe import Markup

from ...base.errors import QSchedError
from ...base.progress import Progress
from ...base.words import listed
from ...execution.storage import plan_text
from ...figures.charts import scores_figure, stacks_figure
from ...figures.chip import Ring, batches_figure, chip_figure, circuit_patch
from ...figures.markup import grid, table
from ...figures.report import plan_facts, success_words
from ...figures.style import BAD, inert
from ...scheduling.layouts.candidates import Candidates
from ...scheduling.packing.auto import Search
from ...scheduling.packing.narration import SEARCH_CODE, SearchStep
from ...scheduling.plan import Plan
from ...scheduling.schedule import solve
from ...scheduling.settings import METHODS
from ...ui.nodes import Node, button, code, column, controls, figure, hint, html, row, say, section
from ...ui.panel import Setting, among, count
from ..explorer import INPUTS
from ..stepper import Stepper
from ..why import Explaining, all_batches, batch_chip

_VIEWS = {"batches": "Batches", "methods": "Methods side by side", "search": "Watch the search"}
_ILP_SECONDS, _MOST_ROWS = 10.0, 100


class PlanExplorer(Stepper, Explaining):
    """A whole plan, and how it was found: `PlanExplorer(circuits, "brisbane")`.

    Settings: `view` ("batches", "methods" or "search"), `batch` (counted from 0), `explained` (a
    circuit), `step`, and the options of `schedule`. `from_plan(plan)` opens a plan that you have.
    """

    view = Setting("batches", among(*_VIEWS))
    batch = Setting(0, count(), INPUTS)

    _example = tuple(("real_amplitudes", 3 + i % 8) for i in range(10))

    @property
    def plan(self) -> Plan:
        """The plan on screen."""
        return self._plan()

    def _do_click_batches(self, clicked: tuple[int, str]) -> None:
        super()._do_click_batches(clicked)
        self.batch = clicked[0]

    def _do_click_chip(self, qubit: int) -> None:
        self._explain_qubit(self.plan.batches[self.batch], qubit)

    def _do_click_scores(self, circuit: int) -> None:
        self._explain(circuit)

    _do_click_table = _do_click_scores

    def _do_download_plan(self, _: object) -> tuple[str, str]:
        return "plan.json", plan_text(self.plan)

    def _layout(self) -> Node:
        pages = {"batches": self._batches, "methods": self._methods, "search": self._searching}
        return column(
            self._controls("device buffer trade_off method shots idle"),
            controls(self._choice("view", _VIEWS), button("download_plan", "Download the plan")),
            *pages[self.view](),
        )

    def _batches(self) -> list[Node]:
        plan = self.plan
        if self.explained is not None and self._model.touched & {"explained", "batch"} == {
            "explained"
        }:
            circuit = self._index("explained", len(self.circuits))
            if all(p.index != circuit for p in plan.batches[self.batch].placements):
                self.batch = plan.rows()[circuit]["batch"] - 1
        number = self._index("batch", len(plan.batches))
        batch = plan.batches[number]
        slider = self._slider("batch", "Batch", (0, len(plan.batches) - 1, 1), base=1)
        use = hint(f"This batch uses {batch.utilisation:.0%} of the qubits. Grey marks the buffer.")
        rows = plan.rows()
        if len(rows) > _MOST_ROWS:  # not all are shown, so this batch's come first
            rows.sort(key=lambda each: each["batch"] != number + 1)
        picked = -1 if self.explained is None else self.explained
        several = len(plan.batches) > 1
        chip = column(
            batch_chip(plan, batch, self.explained), controls(slider if several else None, use)
        )
        scores = figure("scores", scores_figure(plan)) if plan.scored else None
        return [
            say(f"{plan.summary}."),
            row(chip, all_batches(plan, number) if several else None),
            self._why(plan, marked=True),
            row(html("table", table(rows, _MOST_ROWS, picked)), scores, wide=True),
            html("facts", plan_facts(plan)),
            hint("A score is an estimated error.", *plan.notes),
        ]

    def _rivals(self) -> dict[str, Plan | str]:
        workload, options = self._workload(), self._options

        def race(progress: Progress) -> dict[str, Plan | str]:
            found: dict[str, Plan | str] = {}
            for method in METHODS[::-1]:
                limit = (
                    min(options.time_limit, _ILP_SECONDS) if method == "ilp" else options.time_limit
                )
                try:
                    found[method] = solve(
                        workload, replace(options, method=method, time_limit=limit), progress
                    )
                except QSchedError as error:  # only this method may fail to meet max_batches
                    found[method] = str(error)
            return {method: found[method] for method in ("greedy", "ilp", "auto")}

        return self._model.slow("rivals", (self._chip_key, replace(options, method="auto")), race)

    def _methods(self) -> list[Node]:
        rivals = self._rivals()
        plans = {method: plan for method, plan in rivals.items() if isinstance(plan, Plan)}
        most = max((len(plan.batches) for plan in plans.values()), default=1)
        head = ["method", "batches", *["executions"] * bool(self.shots), "lower bound"]
        head += ["mean success", "qubits in use", "cost"]
        rows = [("", [method, *_figures(plan)]) for method, plan in plans.items()]
        stacks = [
            column(
                html("title", Markup("<h3>{}</h3>").format(m)), figure(m, stacks_figure(p, most))
            )
            for m, p in plans.items()
        ]
        notes = [f"{m}: {p}" for m, p in rivals.items() if isinstance(p, str)]
        notes += [
            f"{m}: {note}"
            for m, p in plans.items()
            for note in p.notes
            if note not in p.device.notes
        ]
        return [
            *(
                [say(_stranding(plans["greedy"], plans["auto"]))]
                if {"greedy", "auto"} <= plans.keys()
                else []
            ),
            row(*stacks),
            html("methods", grid(head, rows)),
            hint(
                "Each block is a circuit: #3 is its number, and its height is its qubits.", *notes
            ),
        ]

    def _search(self) -> tuple[Hashable, Candidates, tuple[SearchStep, ...]]:
        workload, options = self._workload(), replace(self._options, method="auto")

        def run(progress: Progress) -> tuple[Candidates, tuple[SearchStep, ...]]:
            candidates = workload.candidates(options.buffer, options.epsilon, options.keep)
            search = Search(candidates, options.seed, options.max_batches, progress=progress)
            return candidates, tuple(search.steps())

        key = self._chip_key, options
        return key, *self._model.slow("search", key, run)

    def _run(self) -> tuple[Hashable, Sequence[SearchStep]]:
        key, _, steps = self._search()
        return key, steps

    def _searching(self) -> list[Node]:
        step, candidates = self.current, self._search()[1]
        if step.packing:
            batches = [
                [circuit_patch(c, candidates.type_of(c).layout(o).qubits) for c, o in choices]
                for choices in step.packing
            ]
            homes = (n for n, batch in enumerate(step.packing) if step.mover in dict(batch))
            room = max(len(each.packing or ()) for each in self.steps)
            spec = batches_figure(self.device, batches, next(homes, None), step.clashes, room=room)
            picture, key = (
                figure("search", inert(spec)),
                "Red squares mark the qubits of zones that two circuits claim.",
            )
        else:
            rings = [Ring("scarce", step.scarce, BAD, "square-open")]
            picture = figure("zones", inert(chip_figure(self.device, rings=rings)))
            key = "Red squares mark the qubits of the crowded zones, where many good layouts meet."
        zone = "A zone is a small patch of the chip that only one circuit in a batch may touch."
        once = ["Here each circuit is placed once. The plan by shots starts from such a search."]
        notes = hint(key, zone, *once * bool(self.shots))
        return [
            self._stepper(),
            row(
                section("picture", picture), column(code(SEARCH_CODE, step.line), notes), wide=True
            ),
        ]


def _figures(plan: Plan) -> list[object]:
    """A row of the methods' table. With shots, the bound is on executions."""
    work = [plan.executions, plan.executions_bound] if plan.shots else [plan.lower_bound]
    return [len(plan.batches), *work, success_words(plan), f"{plan.utilisation:.0%}", plan.cost]


def _stranding(greedy: Plan, auto: Plan) -> str:
    """What greedy's first and last batches have to say about its extra ones."""
    if auto.shots:
        return f"Greedy needs {greedy.executions:,} executions, and auto {auto.executions:,}."
    if len(greedy.batches) <= len(auto.batches):
        return "Here greedy needs no more batches than auto. Try more circuits, or another epsilon."
    first, final = (
        listed(sorted(len(p.qubits) for p in b.placements))
        for b in (greedy.batches[0], greedy.batches[-1])
    )
    return (
        f"Greedy needs {len(greedy.batches)} batches and auto {len(auto.batches)}. Greedy takes "
        f"the cheapest circuits first, on the best qubits: its first batch has circuits of "
        f"{first} qubits, and its last of {final} qubits. "
        "What is left at the end has no small partners to fill the gaps."
    )
