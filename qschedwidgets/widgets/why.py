"""Clicking a circuit in a plan: its drawing, what its score is made of, and why it is there."""

from __future__ import annotations

from collections.abc import Sequence

from markupsafe import Markup

from ..base.progress import Progress
from ..figures.charts import parts_figure
from ..figures.chip import (
    Ring,
    batch_patches,
    batches_figure,
    buffer_ring,
    chip_figure,
    excluded_ring,
)
from ..figures.circuit import SIDE_COLUMNS, placement_figure
from ..figures.markup import badge, paragraphs
from ..figures.style import colour
from ..scheduling.layouts.scoring import score_parts
from ..scheduling.plan import Batch, Plan
from ..ui.nodes import Node, figure, hint, html, scrolling, section, tab
from ..ui.panel import Setting, count
from .explorer import INPUTS, Explorer


def batch_chip(plan: Plan, batch: Batch, explained: int | None = None) -> Node:
    """One batch on the chip, with its buffer, and the best layout of the circuit `explained`."""
    taken = [q for p in batch.placements for q in p.qubits]
    rings = [buffer_ring(plan.device, taken, plan.settings.buffer)]
    rings.append(excluded_ring(plan.settings.exclude))
    for p in [p for p in plan.placements if p.index == explained][:1]:
        rings.append(Ring("best", p.best_qubits, colour(p.index), "diamond-open"))
    return figure("chip", chip_figure(plan.device, batch_patches(batch), rings))


def all_batches(plan: Plan, lit: int | None = None) -> Node:
    """Every batch on a small chip."""
    patches = [batch_patches(batch) for batch in plan.batches]
    return figure("batches", batches_figure(plan.device, patches, lit))


class Explaining(Explorer):
    """An explorer that shows a plan, and answers a click on one of its circuits."""

    explained: Setting[int | None] = Setting(
        None, count(), INPUTS, help="The circuit whose place is explained, as after a click on it."
    )

    def _explain(self, circuit: int | None) -> None:
        self.explained = None if circuit == self.explained else circuit

    def _explain_qubit(self, batch: Batch, qubit: int) -> None:
        self._explain(next((p.index for p in batch.placements if qubit in p.qubits), None))

    def _do_click_batches(self, clicked: tuple[int, str]) -> None:
        self._explain(int(clicked[1].removeprefix("c")))

    def _why_tab(self, plan: Plan, *, marked: bool = False) -> Node:
        """`_why` as a tab, which comes to the front when a circuit is clicked."""
        return tab("Why?", self._why(plan, marked=marked), raised_by=self.explained)

    def _why(self, plan: Plan, *, marked: bool = False) -> Node:
        """The answer, for a column beside the chip. With `marked`, that shows its best layout."""
        if self.explained is None:
            return section("why", hint("Why is a circuit where it is? Click it."))
        circuit = self._index("explained", len(self.circuits))

        def work(progress: Progress) -> tuple[Plan, Sequence[str]]:
            return plan, plan.explain(circuit).splitlines()  # The plan is kept, so its id is too.

        reasons = self._model.slow("why", (id(plan), circuit), work)[1]
        placement = next(p for p in plan.placements if p.index == circuit)
        heading = Markup("<h3>Why is {} there?</h3>").format(badge(circuit))
        parts = score_parts(plan.device, placement.routed.terms, placement.qubits)
        return section(
            "why",
            scrolling(
                html("reasons", heading, paragraphs(reasons, "")),
                hint("Diamonds on the chip mark its best layout.") if marked else None,
                figure("drawing", placement_figure(placement, SIDE_COLUMNS)),
                figure("parts", parts_figure(parts, circuit, placement.score)),
            ),
        )
