"""`LayoutExplorer`, and the picking of a layout that it shares with the next two stages."""

from __future__ import annotations

import re
from collections.abc import Collection
from string import ascii_lowercase

import numpy as np
from markupsafe import Markup

from ...base.arrays import Floats, Ints
from ...base.errors import QSchedError, brief, plural
from ...figures.charts import parts_figure, ranking_figure
from ...figures.chip import Patch, chip_figure, excluded_ring
from ...figures.circuit import SIDE_COLUMNS, circuit_figure
from ...figures.markup import badge, facts, with_badges
from ...figures.style import colour
from ...scheduling.explanation.notes import TINY, success_text
from ...scheduling.layouts.finding import Layout
from ...scheduling.layouts.scoring import exact_log, score_parts
from ...scheduling.paper.compatibility import candidate_label
from ...ui.nodes import Node, below, column, figure, hint, html, row, say, tab, tabs
from ...ui.panel import Setting, count
from ..explorer import CHIP, Explorer, picked_circuit

_LABEL = re.compile(r"([0-9]{1,9})([a-z]{1,9})")


def checked_label(name: str, value: object) -> str:
    """A check for a candidate's label."""
    if not (isinstance(value, str) and _LABEL.fullmatch(value)):
        raise QSchedError(
            f'{name} names a candidate by its circuit\'s number and a letter, such as "2a"; '
            f"got {brief(value)}."
        )
    return value


def circuit_of(label: str) -> int:
    """The circuit that a label belongs to: 2 for "2a"."""
    return int(label.rstrip(ascii_lowercase))


def success_words(layout: Layout) -> str:
    """A layout's chance of success, as a number however small it is."""
    return success_text(exact_log(layout.score, layout.log_success))


def is_tiny(layout: Layout) -> bool:
    """Whether a layout's score is too near 1 to be read."""
    return 1 - TINY < layout.score <= 1


class LayoutPicker(Explorer):
    """An explorer that has one circuit in view, on one of its layouts."""

    circuit = picked_circuit()
    rank = Setting(
        0,
        count(),
        [*CHIP, "circuit"],
        shared=True,
        help="Which of that circuit's layouts is in view. 0 is its best.",
    )

    def _ranked(self, circuit: int) -> tuple[Ints, Floats]:
        ranking = self._workload().rankings[circuit]
        return self._model.quick("ranked", ranking, ranking.ranked)

    def _picked(self, circuit_setting: str = "circuit", rank_setting: str = "rank") -> Layout:
        circuit = self._index(circuit_setting, len(self.circuits))
        rows, scores = self._ranked(circuit)
        rank = self._index(rank_setting, len(rows))
        return self._workload().rankings[circuit].layout(rows[rank], scores[rank])

    def _candidate_on(self, circuit: int, qubits: Collection[int]) -> tuple[str, list[int]] | None:
        """The label and the layout of the circuit's candidate on this set of qubits, if any."""
        rows = self._candidates().type_of(circuit).rows
        layouts = self._workload().rankings[circuit].pool.layouts[rows]
        if len(qubits) != layouts.shape[1]:
            return None
        matches = np.flatnonzero(np.isin(layouts, list(qubits)).all(axis=1)).tolist()
        if not matches:
            return None
        return candidate_label(circuit, matches[0]), layouts[matches[0]].tolist()

    def _located(self, label: str) -> tuple[int, int]:
        """A candidate's circuit, and its rank among all that circuit's layouts."""
        circuit, position = circuit_of(label), 0
        for letter in label.lstrip("0123456789"):
            position = 26 * position + ord(letter) - ord("a") + 1
        if circuit >= len(self.circuits):
            raise QSchedError(
                f"There is no candidate {label}: the last circuit is {len(self.circuits) - 1}."
            )
        rows = self._candidates().type_of(circuit).rows
        if position > len(rows):
            raise QSchedError(
                f"There is no candidate {label}: at {self._options.trade_off}, the last of circuit "
                f"{circuit} is {candidate_label(circuit, len(rows) - 1)}. "
                "Raise that limit, or name another."
            )
        return circuit, int((self._ranked(circuit)[0] == rows[position - 1]).argmax())

    def _rank_slider(self, circuit: int, name: str = "rank") -> Node:
        span = (0, len(self._ranked(circuit)[0]) - 1, 1)
        return self._slider(name, "Layout", span, "1 is the best", base=1)


class LayoutExplorer(LayoutPicker):
    """A circuit's layouts, ranked by score, and the cut-off that makes some of them candidates.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> explorer = LayoutExplorer([benchmark_circuit("qaoa", 3)], "kolkata", rank=2)
        >>> len(explorer.picked.qubits)
        3
    """

    _example = (("real_amplitudes", 5), ("qaoa", 3), ("trotter", 7), ("adder", 4))

    @property
    def picked(self) -> Layout:
        """The layout on the chip."""
        return self._picked()

    def _do_click_ranking(self, rank: int) -> None:
        self.rank = rank

    def _do_drag_cutoff(self, score: float) -> None:
        self.epsilon = round(max(0.0, score - float(self._ranked(self.circuit)[1][0])), 3)

    def _standing(self, layout: Layout, within_cutoff: bool) -> tuple[str, str]:
        """The layout's label if it is a candidate, and a sentence on whether it is."""
        label, qubits = self._candidate_on(self.circuit, layout.qubits) or ("", [])
        if qubits == list(layout.qubits):
            return label, f"It is candidate {label}."
        if not within_cutoff:
            return "", "It is past the cut-off."
        if not label:
            return "", "It is within the cut-off, but is not among the candidates kept."
        order = "the other way round" if qubits[::-1] == list(layout.qubits) else "in another order"
        return "", f"It has the same qubits as {label}, {order}, and only {label} is kept."

    def _sentence(self, layout: Layout, operations: int, standing: str) -> Markup:
        best = self._workload().rankings[self.circuit].best
        waits = ", and no waiting qubit decays," if self.idle else ""
        chance = (
            f"On layout {self.rank + 1}, all {plural(operations, 'noisy operation')} succeed"
            f"{waits} with chance {success_words(layout)}."
        )
        if is_tiny(layout):
            score = "Its score is almost 1"
            gap = f"and the best layout's chance is {success_words(best)}"
        else:
            score = f"So it scores {layout.score:.3f}"
            above = layout.score - best.score
            gap = f"which is {above:.3f} above the best" if above >= 0.0005 else "about the best"
        text = f"{chance} {score}, {gap if self.rank else 'the best there is'}. {standing}"
        labels = {found[0]: badge(self.circuit, found[0]) for found in _LABEL.finditer(standing)}
        return with_badges(text, labels)

    def _layout(self) -> Node:
        layout, workload, circuit = self.picked, self._workload(), self.circuit
        ranking, (rows, scores) = workload.rankings[circuit], self._ranked(circuit)
        routed = workload.routed[circuit].routings[layout.routing]
        cutoff = ranking.cutoff(*self._options.tolerance)
        parts = score_parts(self.device, routed.terms, layout.qubits)
        operations = sum(times for _, _, times, error in parts if error)
        label, standing = self._standing(layout, layout.score <= cutoff)
        worst = ranking.layout(rows[-1], scores[-1])
        extremes = [(f"{scores[0]:.3f}", "best score"), (f"{worst.score:.3f}", "worst")]
        if is_tiny(ranking.best):
            extremes = [(success_words(ranking.best), "best success")]
            extremes.append((success_words(worst), "worst"))
        numbers = facts(
            (f"{len(scores):,}", "layouts" if ranking.pool.complete else "layouts sampled of many"),
            (f"{len(ranking.leaders[0]):,}", "sets of qubits"),
            (f"{len(self._candidates().type_of(circuit)):,}", "candidates"),
            *extremes,
        )
        name, tag = workload.names[circuit], label or str(circuit)
        patch = Patch(layout.qubits, colour(circuit), tag, name, f"c{circuit}")
        chip = chip_figure(self.device, [patch], [excluded_ring(self.exclude)])
        drawing = circuit_figure(routed.circuit, self.device, layout.qubits, circuit, SIDE_COLUMNS)
        unknown = "This device gives no error rates, so its layouts cannot be told apart."
        scored = self.device.has_error_rates
        return column(
            self._controls(
                "device trade_off idle", self._circuit_menu(), self._rank_slider(circuit)
            ),
            say(self._sentence(layout, operations, standing) if scored else unknown),
            row(
                tabs(
                    tab(
                        "Ranking",
                        figure("ranking", ranking_figure(scores, cutoff, self.rank, circuit)),
                        html("facts", numbers),
                    ),
                    tab("The circuit on it", figure("drawing", drawing)),
                    tab(
                        "What the score is made of",
                        figure("parts", parts_figure(parts, circuit, layout.score)),
                    ),
                ),
                figure("chip", chip),
            ),
            below(hint("Click a point to see its layout. Drag the dashed line to set epsilon.")),
        )
