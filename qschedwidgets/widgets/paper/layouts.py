"""`LayoutExplorer`."""

from __future__ import annotations

from ...base.arrays import Floats, Ints
from ...base.errors import plural
from ...figures.charts import parts_figure, ranking_figure
from ...figures.chip import chip_figure, circuit_patch
from ...figures.circuit import circuit_figure
from ...figures.markup import facts
from ...scheduling.layouts.finding import Layout
from ...scheduling.layouts.scoring import score_parts
from ...ui.nodes import Node, column, figure, hint, html, row, say
from ...ui.panel import Setting, count
from ..explorer import CHIP, Explorer, picked_circuit


class LayoutPicker(Explorer):
    """An explorer that has one `circuit` in view, on its layout of some `rank`, counted from 0."""

    circuit = picked_circuit()
    rank = Setting(0, count(), [*CHIP, "circuit"], shared=True)

    def _ranked(self, circuit: int) -> tuple[Ints, Floats]:
        ranking = self._workload().rankings[circuit]
        return self._model.quick("ranked", ranking, ranking.ranked)

    def _picked(self, circuit_setting: str = "circuit", rank_setting: str = "rank") -> Layout:
        circuit = self._index(circuit_setting, len(self.circuits))
        rows, scores = self._ranked(circuit)
        rank = self._index(rank_setting, len(rows))
        return self._workload().rankings[circuit].layout(rows[rank], scores[rank])

    def _rank_slider(self, circuit: int, name: str = "rank") -> Node:
        span = (0, len(self._ranked(circuit)[0]) - 1, 1)
        return self._slider(name, "Layout", span, "1 is the best", base=1)


class LayoutExplorer(LayoutPicker):
    """A circuit's layouts, ranked by score: `LayoutExplorer(circuits, "brisbane")`.

    Settings: `circuit`, `rank` (0 is its best layout), and `epsilon` or `keep`.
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

    def _layout(self) -> Node:
        layout, workload, circuit = self.picked, self._workload(), self.circuit
        ranking = workload.rankings[circuit]
        routed = workload.routed[circuit].routings[layout.routing]
        scores, options = self._ranked(circuit)[1], self._options
        cutoff = ranking.cutoff(options.epsilon, options.keep)
        parts = score_parts(self.device, routed.terms, layout.qubits)
        operations = sum(times for _, _, times, error in parts if error)
        verdict = "a candidate" if layout.score <= cutoff else "past the cut-off"
        verdict = f"which is {layout.score - scores[0]:.3f} above the best: {verdict}"
        verdict = verdict if self.rank else "the best there is"
        numbers = facts(
            (f"{len(scores):,}", "layouts" if ranking.pool.complete else "layouts sampled of many"),
            (f"{int((scores <= cutoff).sum()):,}", "candidates"),
            (f"{scores[0]:.3f}", "best score"),
            (f"{scores[-1]:.3f}", "worst"),
        )
        patch = circuit_patch(circuit, layout.qubits, workload.names[circuit])
        text = (
            f"On layout {self.rank + 1}, all {plural(operations, 'noisy operation')} succeed"
            f"{', and no waiting qubit decays,' * options.idle} with chance "
            f"{1 - layout.score:.3f}. So it scores {layout.score:.3f}, {verdict}."
        )
        unknown = "This device gives no error rates, so its layouts cannot be told apart."
        return column(
            self._controls(
                "device trade_off idle", self._circuit_menu(), self._rank_slider(circuit)
            ),
            say(text if self.device.has_error_rates else unknown),
            row(
                column(
                    figure("ranking", ranking_figure(scores, cutoff, self.rank, circuit)),
                    hint("Click a point to see that layout. Drag the dashed line to set epsilon."),
                ),
                column(figure("chip", chip_figure(self.device, [patch])), html("facts", numbers)),
            ),
            row(
                figure(
                    "drawing", circuit_figure(routed.circuit, self.device, layout.qubits, circuit)
                ),
                figure("parts", parts_figure(parts, circuit, layout.score)),
                wide=True,
            ),
        )
