"""`PlanExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial

from markupsafe import Markup

from ...base.errors import QSchedError
from ...base.progress import Progress
from ...base.words import listed
from ...execution.storage import plan_text
from ...figures.charts import scores_figure, stacks_figure
from ...figures.chip import Ring, batches_figure, chip_figure, circuit_patch
from ...figures.markup import abridged, grid, table
from ...figures.merged import merged_figure
from ...figures.report import plan_facts, success_words
from ...figures.style import BAD, inert
from ...scheduling.explanation.notes import table_rows
from ...scheduling.layouts.candidates import Candidates
from ...scheduling.packing.narration import SEARCH_CODE, SearchStep
from ...scheduling.plan import Plan
from ...scheduling.schedule import solve
from ...scheduling.settings import METHODS
from ...scheduling.solving import search_steps
from ...ui.nodes import (
    Node,
    below,
    button,
    code,
    column,
    controls,
    figure,
    hint,
    html,
    row,
    say,
    scrolling,
    section,
    tab,
    tabs,
)
from ...ui.panel import Setting, among, count
from ..explorer import INPUTS
from ..stepper import Stepper
from ..why import Explaining, all_batches, batch_chip

_VIEWS = {"batches": "Batches", "methods": "Methods side by side", "search": "Watch the search"}
_ILP_SECONDS, _MOST_ROWS = 10.0, 100


class PlanExplorer(Stepper, Explaining):
    """A whole plan, and how it was found. `from_plan(plan)` opens one that you already have.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> circuits = [benchmark_circuit("real_amplitudes", n) for n in (3, 4, 5)]
        >>> len(PlanExplorer(circuits, "kolkata", only=["chip", "merged"]).plan.batches)
        1
    """

    view = Setting(
        "batches", among(*_VIEWS), help="The plan, the three methods side by side, or the search."
    )
    batch = Setting(0, count(), INPUTS, help="The batch on the chip, counted from 0.")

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
        touched = self._model.touched
        if self.explained is not None and "explained" in touched and "batch" not in touched:
            circuit = self._index("explained", len(self.circuits))
            if all(p.index != circuit for p in plan.batches[self.batch].placements):
                self.batch = plan.rows()[circuit]["batch"] - 1
        number = self._index("batch", len(plan.batches))
        batch = plan.batches[number]
        slider = self._slider("batch", "Batch", (0, len(plan.batches) - 1, 1), base=1)
        use = hint(f"This batch uses {batch.utilisation:.0%} of the qubits. Grey marks the buffer.")
        rows = [{**each, "qubits": abridged(each["qubits"])} for each in table_rows(plan)]
        if len(rows) > _MOST_ROWS:  # not all are shown, so this batch's come first
            rows.sort(key=lambda each: each["batch"] != number + 1)
        picked = -1 if self.explained is None else self.explained
        several = len(plan.batches) > 1
        merged_key = hint(
            "This one circuit is sent for the whole batch. Idle qubits are left out. Hover over a "
            "wire to find it on the chip."
        )
        return [
            say(f"{plan.summary}."),
            row(
                column(
                    batch_chip(plan, batch, self.explained),
                    controls(slider if several else section("batch"), use),
                    None if several else section("batches"),  # `only` may name it at any time
                ),
                tabs(
                    tab("Batches", all_batches(plan, number) if several else None),
                    tab(
                        "Table",
                        html("table", table(rows, _MOST_ROWS, picked)),
                        hint("A score is an estimated error."),
                    ),
                    tab("Scores", figure("scores", scores_figure(plan)) if plan.scored else None),
                    tab("Merged", figure("merged", merged_figure(batch)), merged_key),
                    tab("Totals", scrolling(html("facts", plan_facts(plan)))),
                    self._why_tab(plan, marked=True),
                    tab("⚠ Notes", scrolling(hint(*plan.notes)) if plan.notes else None),
                ),
            ),
        ]

    def _plans_by_method(self) -> dict[str, Plan | str]:
        workload, options = self._workload(), self._options

        def solve_each(progress: Progress) -> dict[str, Plan | str]:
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

        return self._model.slow(
            "outcomes", (self._chip_key, replace(options, method="auto")), solve_each
        )

    def _methods(self) -> list[Node]:
        outcomes = self._plans_by_method()
        plans = {method: plan for method, plan in outcomes.items() if isinstance(plan, Plan)}
        most = max((len(plan.batches) for plan in plans.values()), default=1)
        head = ["method", "batches", *(["executions"] if self.shots else []), "lower bound"]
        head += ["mean success", "qubits in use", "cost"]
        rows = [("", [method, *_table_row(plan)]) for method, plan in plans.items()]
        stacks = [
            column(
                html("title", Markup("<h3>{}</h3>").format(m)), figure(m, stacks_figure(p, most))
            )
            for m, p in plans.items()
        ]
        notes = [f"{m}: {p}" for m, p in outcomes.items() if isinstance(p, str)]
        notes += [
            f"{m}: {note}"
            for m, p in plans.items()
            for note in p.notes
            if note not in p.device.notes
        ]
        return [
            *(
                [say(_comparison(plans["greedy"], plans["auto"]))]
                if {"greedy", "auto"} <= plans.keys()
                else []
            ),
            row(*stacks),
            html("methods", grid(head, rows)),
            below(
                hint(
                    "Each block is a circuit: #3 is its number, and its height is its qubits.",
                    *notes,
                )
            ),
        ]

    def _search(self) -> tuple[Hashable, Candidates, tuple[SearchStep, ...]]:
        workload, options = self._workload(), replace(self._options, method="auto")

        key = self._chip_key, options
        return key, *self._model.slow("search", key, partial(search_steps, workload, options))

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
            holding = (n for n, batch in enumerate(step.packing) if step.mover in dict(batch))
            room = max(len(each.packing or ()) for each in self.steps)
            spec = batches_figure(
                self.device, batches, next(holding, None), step.clashes, room=room
            )
            picture, key = (
                figure("search", inert(spec)),
                "Red squares mark the qubits of zones that two circuits claim.",
            )
        else:
            rings = [Ring("scarce", step.scarce, BAD, "square-open")]
            picture = figure("zones", inert(chip_figure(self.device, rings=rings)))
            key = "Red squares mark the qubits of the crowded zones, where many good layouts meet."
        zone = "A zone is a small patch of the chip that only one circuit in a batch may touch."
        once = "Here each circuit is placed once. The plan by shots starts from such a search."
        notes = hint(key, zone, once) if self.shots else hint(key, zone)
        return [
            self._stepper(),
            row(
                section("picture", picture),
                scrolling(code(SEARCH_CODE, step.line), notes),
                wide=True,
            ),
        ]


def _table_row(plan: Plan) -> list[object]:
    """A row of the methods' table. With shots, the bound is on executions."""
    work = [plan.executions, plan.executions_bound] if plan.shots else [plan.lower_bound]
    return [len(plan.batches), *work, success_words(plan), f"{plan.utilisation:.0%}", plan.cost]


def _comparison(greedy: Plan, auto: Plan) -> str:
    """What greedy's first and last batches have to say about its extra ones."""
    if auto.shots:
        return f"Greedy needs {greedy.executions:,} executions, and auto {auto.executions:,}."
    if len(greedy.batches) <= len(auto.batches):
        return "Here greedy needs no more batches than auto. Try more circuits, or another epsilon."
    first, final = (
        sorted(len(p.qubits) for p in batch.placements)
        for batch in (greedy.batches[0], greedy.batches[-1])
    )
    text = (
        f"Greedy needs {len(greedy.batches)} batches and auto {len(auto.batches)}. Greedy takes "
        f"the cheapest circuits first, on the best qubits: its first batch has circuits of "
        f"{listed(first)} qubits, and its last of {listed(final)} qubits."
    )
    if min(final) > min(first):
        text += " What is left at the end has no small partners to fill the gaps."
    return text
