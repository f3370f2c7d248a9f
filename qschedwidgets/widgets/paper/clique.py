"""`CliqueExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, ClassVar

from ...base.errors import QSchedError, flag, plural
from ...base.progress import Progress
from ...base.words import listed
from ...figures.chip import Ring, batches_figure, buffer_ring, chip_figure
from ...figures.graph import graph_figure
from ...figures.markup import badge, grid, joined
from ...figures.style import BAD, inert
from ...scheduling.packing.greedy import greedy_batches
from ...scheduling.packing.ilp import ilp_batch
from ...scheduling.paper.clique import CLIQUE_CODE, clique_steps, obstacle
from ...scheduling.paper.narration import CliqueStep
from ...ui.nodes import Node, button, code, column, controls, figure, hint, html, row, say, section
from ...ui.panel import Setting, among, count, numbers, toggled
from .graph import SUBSET, GraphView

_MODES = {"watch": "Watch greedy", "play": "Build your own"}
_LISTED = 5  # edges round the current one


class CliqueExplorer(GraphView):
    """Greedy's clique, edge by edge, or your own: `CliqueExplorer(mode="play")`.

    Settings: `mode` ("watch" or "play"), `step`, `mine` (your vertices, as positions in
    `graph.vertices`), `compare`, `per_circuit`, `most_circuits`, `buffer` and `epsilon`.
    """

    mode = Setting("watch", among(*_MODES))
    mine: Setting[tuple[int, ...]] = Setting((), numbers, SUBSET)
    refused: Setting[int | None] = Setting(None, count(), [*SUBSET, "mine"])
    compare = Setting(False, flag, SUBSET)

    _example_settings: ClassVar[dict[str, Any]] = {"epsilon": 0.02, "per_circuit": 12}

    @property
    def greedy(self) -> tuple[int, ...]:
        """Greedy's batch, as positions in `graph.vertices`."""
        return tuple(self.steps[-1].clique)

    @property
    def best(self) -> tuple[int, ...]:
        """The ILP's batch on the same graph."""
        return self._solved()[0]

    def _solved(self) -> tuple[tuple[int, ...], bool]:
        subset = self._subset()

        def solve(progress: Progress) -> tuple[tuple[int, ...], bool]:
            choices, proved = ilp_batch(subset.candidates, 10)
            own = enumerate(subset.graph.vertices)
            return tuple(i for i, v in own if (v.circuit, v.option) in choices), proved

        return self._model.slow("ilp", self._subset_key, solve)

    def _run(self) -> tuple[Hashable, Sequence[CliqueStep]]:
        graph, key = self.graph, self._subset_key
        return key, self._model.quick("clique", key, lambda: tuple(clique_steps(graph)))

    def _do_click_graph(self, vertices: list[int]) -> None:
        if self.mode == "watch":  # go to where greedy meets this edge or vertex
            met = (
                i
                for i, s in enumerate(self.steps)
                if s.edge and {s.edge.u, s.edge.v} >= {*vertices}
            )
            self.step = next(met, self.step)
        elif len(vertices) == 1:
            (vertex,) = vertices
            if vertex in self.mine or obstacle(self.graph, self.mine, vertex) is None:
                self.mine = toggled(self.mine, vertex)
            else:
                self.refused = vertex

    def _do_clear(self, _: object) -> None:
        self.update(mine=(), refused=None, compare=False)

    def _do_compare(self, _: object) -> None:
        self.compare = True

    def _layout(self) -> Node:
        return column(
            self._controls("device buffer trade_off", *self._subset_controls()),
            controls(self._choice("mode", _MODES)),
            *(self._watching() if self.mode == "watch" else self._playing()),
            hint(self._subset_note()),
            self._subset().links,
        )

    def _pictures(
        self, clique: Sequence[int], focus: Sequence[int], blocked: Sequence[int]
    ) -> tuple[Node, Node]:
        graph = self.graph
        outside = set(range(len(graph.vertices))).difference(clique, focus)
        dimmed = {v for v in outside if obstacle(graph, clique, v) is not None}
        taken = [q for v in clique for q in graph.vertices[v].layout.qubits]
        rings = [buffer_ring(self.device, taken, self.buffer)]
        rings += [
            Ring("refused", graph.vertices[v].layout.qubits, BAD, "square-open")
            for v in blocked[:1]
        ]
        return (
            figure("graph", graph_figure(graph, graph.edges, "flipped", focus, clique, dimmed)),
            figure("chip", chip_figure(self.device, self._patches(clique), rings)),
        )

    def _watching(self) -> list[Node]:
        step, graph = self.current, self.graph
        judged = [(i, s) for i, s in enumerate(self.steps) if s.edge]
        done = sum(i <= self.step for i, _ in judged)
        first = max(0, min(done - _LISTED // 2, len(judged) - _LISTED))
        rows, keys = [], []
        for i, s in judged[first : first + _LISTED]:
            keys.append(f"e{s.edge.u}-{s.edge.v}")
            ends = ((graph.vertices[v], f"v{v}") for v in (s.edge.u, s.edge.v))
            verdict = {"accepted": "✓ accepted", "inside": "already inside"}.get(s.verdict)
            cells = [
                joined(badge(v.circuit, v.label, key) for v, key in ends),
                graph.weight(s.edge),
            ]
            cells.append((verdict or f"✗ {s.verdict}") if i <= self.step else "")
            rows.append(("qs-lit" if i == self.step else "qs-past" * (i < self.step), cells))
        focus = (step.edge.u, step.edge.v) if step.edge else ()
        picture, chip = self._pictures(step.clique, focus, step.blocked)
        edges = html("edges", grid(["edge", "weight", "verdict"], rows, keys))
        key = hint("Square vertices are in the clique, and grey ones can no longer join it.")
        left, right = column(picture, key), column(chip, code(CLIQUE_CODE, step.line), edges)
        return [self._stepper(), row(left, right)]

    def _playing(self) -> list[Node]:
        graph, mine = self.graph, self._vertices("mine")
        for position, vertex in enumerate(mine):
            if (member := obstacle(graph, mine[:position], vertex)) is not None:
                raise QSchedError(f"mine is not a batch: {self._why(vertex, member)}")
        free = [v for v in range(len(graph.vertices)) if obstacle(graph, mine, v) is None]
        text = "Click vertices to build a batch. Place as many circuits as you can."
        if mine:
            room = f"{listed(graph.labels(free))} could still join" if free else "No more can join"
            text = f"Your batch has {self._worth(mine)}. {room}. Click a member to take it out."
        verdict, blocked = say(text), tuple[int, ...]()
        if self.refused is not None:
            vertex = self._index("refused", len(graph.vertices))
            if (member := obstacle(graph, mine, vertex)) is not None:
                verdict, blocked = say(self._why(vertex, member), "bad"), (vertex, member)
        buttons = controls(
            button("compare", "Compare with greedy and the ILP", primary=True),
            button("clear", "Start again"),
        )
        picture, chip = self._pictures(mine, blocked, blocked)
        return [
            verdict,
            row(picture, column(chip, buttons)),
            section("contest", *(self._contest() if self.compare else ())),
        ]

    def _why(self, vertex: int, member: int) -> str:
        return str(next(s.text for s in self._subset().steps if {*s.pair} == {vertex, member}))

    def _mark(self, clique: Sequence[int]) -> tuple[int, float]:
        return -len(clique), round(self.graph.cost(clique), 9)

    def _worth(self, clique: Sequence[int]) -> str:
        return f"{plural(len(clique), 'circuit')}, cost {self._mark(clique)[1]:.4f}"

    def _contest(self) -> list[Node]:
        best, proved = self._solved()
        entries = {"You": self.mine, "Greedy": self.greedy, "ILP": best}
        you, greedy, ilp = map(self._mark, entries.values())
        text = "You beat greedy" if you < greedy else "You tie with greedy"
        text = "Greedy is ahead of you" if you > greedy else text
        text += ", and you match the ILP." if you <= ilp else ", and the ILP found a better batch."
        text += " It proved that none is better on this graph." * proved
        if not (subset := self._subset()).is_whole:
            whole = self._model.slow(
                "greedy", self._subset_key, lambda _: next(greedy_batches(subset.whole))
            )
            text += (
                " That is only the subset drawn: on the whole graph, greedy's first batch has "
                f"{plural(len(whole), 'circuit')}."
            )
        titles = [f"{who}: {self._worth(clique)}" for who, clique in entries.items()]
        batches = [self._patches(clique) for clique in entries.values()]
        return [
            say(text, "good" if you <= ilp else "say"),
            figure("contest", inert(batches_figure(self.device, batches, across=3, titles=titles))),
        ]
