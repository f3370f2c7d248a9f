"""`ShotExplorer`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from markupsafe import Markup
from qiskit import QuantumCircuit

from ..base.errors import plural
from ..base.progress import Progress
from ..base.words import listed
from ..execution.shot.history import Frame, ShotHistory, opening_shot, wrong_shots
from ..execution.shot.narration import ShotStep, shot_steps, simplifications
from ..execution.shot.runs import CircuitRun, sample_runs, why_untraced
from ..figures.chip import Patch, Ring, chip_figure, circuit_patch
from ..figures.markup import paragraphs
from ..figures.shot.outcomes import marginals_figure
from ..figures.shot.timeline import Timeline
from ..figures.style import BAD, FAINT, Spec
from ..scheduling.billing import USUAL_SHOTS
from ..scheduling.plan import Batch, Placement, Plan
from ..ui.nodes import Node, below, button, column, figure, html, row, scrolling
from ..ui.panel import Setting, count
from .explorer import INPUTS, Circuits
from .stepper import Stepper

_MOST_ROWS, _MOST_CIRCUITS = 14, 4  # on one page, so that it is on screen with its buttons
_MOST_PILED = 20_000
_DRAWN = (*INPUTS, "batch", "page", "pile")


@cache
def _simple_circuits() -> Circuits:
    """Circuits whose right answers need no sums: all bits equal, and all bits 1."""
    found = []
    for name, width in (("ghz", 4), ("bell", 2), ("dominoes", 3)):
        found.append(circuit := QuantumCircuit(width, name=name))
        (circuit.x if name == "dominoes" else circuit.h)(0)
        circuit.cx(range(width - 1), range(1, width))
        circuit.measure_all()
    return Circuits(found)


def _pages(batch: Batch) -> list[list[Placement]]:
    """A batch's placements, as many at a time as can be drawn."""
    pages: list[list[Placement]] = []
    rows = _MOST_ROWS
    for p in batch.placements:
        height = 1 if why_untraced(p) else len(p.qubits)
        if rows + height > _MOST_ROWS or len(pages[-1]) == _MOST_CIRCUITS:
            pages.append([])
            rows = 0
        pages[-1].append(p)
        rows += height
    return pages


@dataclass(frozen=True, eq=False)
class _PageShots:
    """The shots of one page: those that went `wrong`, and the one to open with."""

    runs: Sequence[CircuitRun]
    timeline: Timeline
    wrong: list[int]
    opening: int


class ShotExplorer(Stepper):
    """Follow one shot of a batch, fault by fault, and then let many shots pile up.

    With `idle=True`, qubits also relax while they wait.

    Example:
        >>> explorer = ShotExplorer(pile=100)
        >>> sum(explorer.counts[0].values())
        100
    """

    batch = Setting(0, count(), INPUTS, help="The batch that is drawn, from 0.")
    page = Setting(
        0, count(), [*INPUTS, "batch"], help="Which part of a large batch is drawn, from 0."
    )
    pile = Setting(
        USUAL_SHOTS, count(1, _MOST_PILED), ["circuits"], help="How many shots, up to 20,000."
    )
    shot: Setting[int | None] = Setting(
        None, count(), _DRAWN, help="The shot to follow, from 0. None picks one with much to show."
    )
    skipped: Setting[int | None] = Setting(
        None, count(), [*_DRAWN, "shot"], help="How many good shots `next_wrong_shot` passed over."
    )

    def _begin(self, state: dict[str, Any]) -> None:
        if not self._embedded and state["circuits"] is None and "_plan" not in state:
            # The example's circuits are so short that few of their shots have much to show.
            state = {"pile": 10_000, **state, "circuits": _simple_circuits()}
        super()._begin(state)

    @property
    def plan(self) -> Plan:
        """The plan whose batch is drawn."""
        return self._plan()

    @property
    def counts(self) -> dict[int, dict[str, int]]:
        """The marginal of each circuit on screen, once all the shots have piled up."""
        found: dict[int, Counter[str]] = {}
        for run in self._drawn().runs:
            found.setdefault(run.placement.index, Counter()).update(run.counts)
        return {circuit: dict(sorted(counts.items())) for circuit, counts in found.items()}

    def next_shot(self) -> None:
        """Go to the start of the next shot, however it went."""
        self.update(shot=(self._shot() + 1) % self.pile, step=0)

    def next_wrong_shot(self) -> None:
        """Go to the start of the next shot that went wrong, if any did, and set `skipped`."""
        now = self._shot()
        if ahead := [(shot - now - 1) % self.pile for shot in self._drawn().wrong]:
            self.update(shot=(now + 1 + min(ahead)) % self.pile, skipped=min(ahead), step=0)

    def _do_next_shot(self, _: object) -> None:
        self.next_shot()

    def _do_next_wrong(self, _: object) -> None:
        self.next_wrong_shot()

    def _batch(self) -> tuple[Batch, list[list[Placement]]]:
        batch = self.plan.batches[self._index("batch", len(self.plan.batches))]
        key = self._chip_key, self._options, self.batch
        return batch, self._model.quick("shot pages", key, lambda: _pages(batch))

    def _drawn(self) -> _PageShots:
        pages = self._batch()[1]
        given = pages[self._index("page", len(pages))], self.pile, self.seed, self.idle

        def work(progress: Progress) -> _PageShots:
            runs = sample_runs(*given, progress)
            return _PageShots(runs, Timeline(runs), wrong_shots(runs), opening_shot(runs))

        key = self._chip_key, self._options, self.batch, self.page, *given[1:]
        return self._model.slow("shots", key, work)

    def _shot(self) -> int:
        if self.shot is None:
            self.shot = self._drawn().opening
        return self._index("shot", self.pile)

    def _which(self) -> str:
        """Which shot this is, and how it was come to."""
        drawn, which = self._drawn(), f"Shot {self._shot() + 1:,} of {self.pile:,}"
        if self.skipped is not None:
            good = plural(self.skipped, "good shot") if self.skipped else "none"
            return f"{which}: skipped {good} to reach it."
        if not drawn.wrong:
            return f"{which}. None of them goes wrong."
        if self.shot == drawn.opening:
            return f"{which}, picked from the {len(drawn.wrong):,} that go wrong."
        return f"{which}."

    def _history(self) -> tuple[ShotHistory, Sequence[ShotStep]]:
        drawn, shot, pages = self._drawn(), self._shot(), self._batch()[1]
        preface = "" if self.skipped is None else self._which()

        def narrate() -> tuple[ShotHistory, Sequence[ShotStep]]:
            sizes = [sum(p.circuit.num_clbits for p in page) for page in pages]
            history = ShotHistory(
                drawn.runs, shot, sum(sizes[: self.page]), sum(sizes[self.page + 1 :])
            )
            return history, tuple(shot_steps(history, preface))

        return self._model.quick("history", (drawn, shot, preface), narrate)

    def _run(self) -> tuple[Hashable, Sequence[ShotStep]]:
        return (self._drawn(), self._shot()), self._history()[1]

    def _menus(self) -> list[Node]:
        batches, pages, menus = self.plan.batches, self._batch()[1], []
        if len(batches) > 1:
            near = range(max(0, self.batch - 100), min(len(batches), self.batch + 100))
            menus.append(self._select("batch", "Batch", {n: str(n + 1) for n in near}))
        if len(pages) > 1:
            held = (listed(dict.fromkeys(p.index for p in page)) for page in pages)
            names = {
                n: f"{circuits} (page {n + 1} of {len(pages)})" for n, circuits in enumerate(held)
            }
            why = "The batch is too large to draw at once"
            menus.append(self._select("page", "Circuits", names, why))
        return menus

    def _chip(self, history: ShotHistory, frame: Frame) -> Node:
        """The batch, with rings where the error is. Placements on other pages are grey."""
        drawn = [run.placement for run in history.runs]
        patches = [
            circuit_patch(p.index, p.qubits, p.name) if p in drawn else Patch(p.qubits, FAINT)
            for p in self._batch()[0].placements
        ]
        struck = [
            qubit
            for p, snapshots, done in zip(drawn, history.snapshots, frame.done, strict=True)
            for qubit, mark in zip(p.qubits, snapshots[done].marks, strict=True)
            if mark and frame.piled <= 1
        ]
        return figure("chip", chip_figure(self.device, patches, [Ring("error", struck, BAD)]))

    def _layout(self) -> Node:
        drawn, history, frame = self._drawn(), self._history()[0], self.current.frame
        notes = paragraphs(simplifications(drawn.runs, self.idle))
        timeline, piles = _stacked(
            drawn.timeline.figure(history, frame), marginals_figure(history, frame)
        )
        side = scrolling(
            button("next_wrong", "Next shot that went wrong", disabled=not drawn.wrong),
            button("next_shot", "Next shot"),
            html("which", self._which()),
            self._controls("device idle", *self._menus()),
            self._chip(history, frame),
        )
        pictures = column(figure("timeline", timeline), figure("marginals", piles))
        return column(
            self._stepper(),
            {**row(pictures, side), "name": "shot"},
            below(html("simplified", Markup("<b>What this picture simplifies</b>"), notes)),
        )


def _stacked(*drawings: Spec) -> list[Spec]:
    """Drawings that shrink together, so that each piece of the bit string stays over its pile."""
    rows = sum(each["layout"]["meta"]["rows"] for each in drawings)
    return [
        {**each, "layout": {**each["layout"], "meta": {**each["layout"]["meta"], "stacked": rows}}}
        for each in drawings
    ]
