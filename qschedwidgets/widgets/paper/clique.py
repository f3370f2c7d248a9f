"""`CliqueExplorer`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, ClassVar

from ...base.errors import QSchedError, flag, plural
from ...base.progress import Progress
from ...base.words import listed
from ...figures.chip import Ring, batches_figure, buffer_ring, chip_figure
from ...figures.graph import graph_figure
from ...figures.markup import badge, grid, joined, with_badges
from ...figures.style import BAD, inert
from ...scheduling.packing.greedy import greedy_batches
from ...scheduling.packing.ilp import ilp_batch
from ...scheduling.paper.clique import CLIQUE_CODE, clique_steps, obstacle
from ...scheduling.paper.compatibility import candidate_label
from ...scheduling.paper.narration import CliqueStep
from ...ui.nodes import (
    Node,
    button,
    code,
    column,
    controls,
    figure,
    hint,
    html,
    row,
    say,
    section,
    tab,
    tabs,
)
from ...ui.panel import Setting, among, count, numbers, toggled
from .graph import SUBSET, GraphView
from .layouts import circuit_of

_MODES = {"watch": "Watch greedy", "play": "Build your own"}
_LISTED = 5  # edges round the current one


class CliqueExplorer(GraphView):
    """Watch greedy grow a clique edge by edge, or build your own and compare.

    Example:
        >>> explorer = CliqueExplorer(mode="play")
        >>> len(explorer.greedy), len(explorer.best)
        (2, 3)
    """

    mode = Setting("watch", among(*_MODES), help="Watch greedy, or play by building your own.")
    mine: Setting[tuple[int, ...]] = Setting(
        (),
        numbers,
        set(SUBSET) - {"buffer", "method", "shots", "time_limit"},  # These keep the vertices.
        help="Your clique, as positions in `graph.vertices`.",
    )
    refused: Setting[int | None] = Setting(
        None, count(), [*SUBSET, "mine"], help="The last vertex that could not join your clique."
    )
    compare = Setting(False, flag, SUBSET, help="Whether greedy's and the ILP's batches show too.")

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
            vertices = enumerate(subset.graph.vertices)
            return tuple(i for i, v in vertices if (v.circuit, v.option) in choices), proved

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
        self.update(compare=True, refused=None)

    def _layout(self) -> Node:
        return column(
            self._controls(
                "device buffer trade_off", self._choice("mode", _MODES), *self._subset_controls()
            ),
            self._subset_note(),
            *(self._watching() if self.mode == "watch" else self._playing()),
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
            rows.append(("qs-lit" if i == self.step else "qs-past" if i < self.step else "", cells))
        focus = (step.edge.u, step.edge.v) if step.edge else ()
        picture, chip = self._pictures(step.clique, focus, step.blocked)
        edges = html("edges", grid(["edge", "weight", "verdict"], rows, keys))
        key = hint(
            "Square vertices are in the clique, and grey ones can no longer join it.", self._key()
        )
        ending = self._ending()
        text = ending if self.step == len(self.steps) - 1 else step.text
        notes = tabs(tab("Edges", edges, key), tab("Pseudocode", code(CLIQUE_CODE, step.line)))
        undrawn = () if self._subset().is_whole else self._whole_batch()
        badges = {label: badge(circuit_of(label), label) for label in undrawn} | self._badges()
        return [self._stepper(text, badges), self._picture_row(picture, chip, notes)]

    def _whole_batch(self) -> list[str]:
        """The labels of greedy's first batch on the whole graph."""
        whole = self._subset().whole
        batch = self._model.slow("greedy", self._subset_key, lambda _: next(greedy_batches(whole)))
        return [candidate_label(circuit, position) for circuit, position in sorted(batch)]

    def _ending(self) -> str:
        """The last step's sentence. On a part of the graph, it says what the whole would give."""
        text = str(self.steps[-1].text)
        if self._subset().is_whole:
            return text
        whole = self._whole_batch()
        if set(whole) == set(self.graph.labels(self.greedy)):
            return f"{text} On the whole graph, greedy finds the same batch."
        return (
            f"{text} That is for the part drawn. On the whole graph, greedy's first batch is "
            f"{listed(whole)}."
        )

    def _legal(self) -> tuple[int, ...]:
        """Your clique, less those vertices that a new buffer no longer allows."""
        kept: tuple[int, ...] = ()
        for vertex in self._vertices("mine"):
            if (member := obstacle(self.graph, kept, vertex)) is None:
                kept += (vertex,)
            elif "mine" in self._model.touched:
                raise QSchedError(f"mine is not a batch: {self._why(vertex, member)}")
        self.mine = kept
        return kept

    def _playing(self) -> list[Node]:
        graph, mine = self.graph, self._legal()
        free = [v for v in range(len(graph.vertices)) if obstacle(graph, mine, v) is None]
        text = "Click vertices to build a batch. Place as many circuits as you can."
        if mine:
            room = f"{listed(graph.labels(free))} could still join" if free else "No more can join"
            text = f"Your batch has {self._worth(mine)}. {room}. Click a member to take it out."
        verdict, blocked = say(with_badges(text, self._badges())), tuple[int, ...]()
        if self.refused is not None:
            vertex = self._index("refused", len(graph.vertices))
            if (member := obstacle(graph, mine, vertex)) is not None:
                reason = with_badges(self._why(vertex, member), self._badges())
                verdict, blocked = say(reason, "bad"), (vertex, member)
        buttons = controls(
            button("compare", "Compare with greedy and the ILP", primary=True),
            button("clear", "Start again"),
        )
        picture, chip = self._pictures(mine, blocked, blocked)
        if not (self.compare and self._shows("contest")):
            return [verdict, row(picture, column(buttons, chip, section("contest")))]
        # The comparison shows your batch too, so it takes the chip's place.
        outcome, chips = self._contest()
        return [
            verdict if blocked else section("contest", outcome),
            row(picture, column(buttons, section("contest", chips)), narrow=True),
        ]

    def _why(self, vertex: int, member: int) -> str:
        return str(next(s.text for s in self._subset().steps if {*s.pair} == {vertex, member}))

    def _merit(self, clique: Sequence[int]) -> tuple[int, float]:
        """Lower is better: more circuits first, and then a lower cost."""
        return -len(clique), round(self.graph.cost(clique), 9)

    def _worth(self, clique: Sequence[int]) -> str:
        return f"{plural(len(clique), 'circuit')}, cost {self._merit(clique)[1]:.4f}"

    def _contest(self) -> list[Node]:
        best, proved = self._solved()
        entries = {"You": self.mine, "Greedy": self.greedy, "ILP": best}
        you, greedy, ilp = map(self._merit, entries.values())
        text = "You beat greedy" if you < greedy else "You tie with greedy"
        text = "Greedy is ahead of you" if you > greedy else text
        text += ", and you match the ILP." if you <= ilp else ", and the ILP found a better batch."
        if proved:
            text += " It proved that none is better on this graph."
        if not self._subset().is_whole and len(self._whole_batch()) != len(self.greedy):
            text += (
                " That is only the part drawn: on the whole graph, greedy's first batch has "
                f"{plural(len(self._whole_batch()), 'circuit')}."
            )
        titles = [f"{who}: {self._worth(clique)}" for who, clique in entries.items()]
        batches = [self._patches(clique) for clique in entries.values()]
        return [
            say(text, "good" if you <= ilp else "say"),
            figure("contest", inert(batches_figure(self.device, batches, across=3, titles=titles))),
        ]
