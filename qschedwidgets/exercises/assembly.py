"""The paper's scheduler, put together from a student's own functions.

Every call is compared with the solution's. A wrong result is still used if it has the right form,
so that the student sees what it does to the plan.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import rustworkx as rx

from ..device.model import Device
from ..scheduling.layouts.candidates import Candidates, Packing
from ..scheduling.paper.graph import Vertex, vertices_of
from ..scheduling.paper.overlap import overlaps
from . import solutions
from .question import as_output, judge_call
from .tracing.arguments import watched_distances
from .tracing.inspectors import CallInspector, inspector_for
from .tracing.source import Function
from .tracing.watchdog import Watchdog
from .values import Case, copied

PARTS = ("boundary", "overlap", "fast_overlap", "edges", "weights", "greedy", "marginalise")
"""The functions that a student can plug in, in the order in which they are first called."""

FIRST_PARTS = ("boundary", "overlap", "weights", "greedy")
"""Those of editions 1 and 2."""

MOST_VERTICES = 200
"""Every pair goes through the student's Python, and their greedy may search a list of the edges."""

_TABLES = {
    "boundary": ("neighbours",),
    "overlap": ("distance",),
    "fast_overlap": ("distance", "neighbours"),
    "edges": ("distance",),
}
_SHRINKABLE = {"edges": 0, "weights": 1, "greedy": 0}  # the argument that can be cut short
_LONGEST_SHRUNK = 60


@dataclass(frozen=True)
class Mistake:
    """The first call of one part that went wrong, and the `loop` that it was stopped in, if any."""

    inspector: CallInspector
    text: str
    loop: str | None = None


class _Stuck(Exception):
    """A part raised, did not end, or returned what the next part cannot use."""


class Assembly:
    """Runs the parts. Those that the student has not `written` are the solutions."""

    def __init__(
        self, device: Device, buffer: int, written: Mapping[str, Function], watchdog: Watchdog
    ) -> None:
        self.device, self.buffer, self.written = device, buffer, dict(written)
        self.calls: Counter[str] = Counter()
        self.mistakes: dict[str, Mistake] = {}
        self._watchdog = watchdog
        far = [[int(d) if d < math.inf else d for d in row] for row in device.distances.tolist()]
        self._tables = {
            "neighbours": dict(enumerate(map(list, device.neighbours))),
            "distance": far,
        }
        # The student's functions get copies, which they are free to spoil.
        self._lent = {part: copied(self._tables) for part in _TABLES}
        self._measured: set[int] = set()
        watched = watched_distances(far, lambda *pair: self._measured.update(pair))
        self._lent["fast_overlap"]["distance"] = watched

    def _try(self, part: str, case: Case) -> tuple[Any, Mistake | None]:
        """A part's result if it has the right form, and what is wrong with it."""
        names = _TABLES.get(part, ())
        whole = (*case, *(self._tables[name] for name in names))
        inspector = inspector_for(getattr(solutions, part), whole, self.device)
        arguments = (*copied(case), *(self._lent[part][name] for name in names))
        self._measured.clear()
        outcome = self._watchdog.call(self.written[part], *arguments, most=10**6)
        feedback = judge_call(inspector.diagnosis, as_output(outcome, self._measured), "It")
        got = None if inspector.diagnosis.parts(outcome.returned) is None else outcome.returned
        return got, Mistake(inspector, feedback.text, outcome.loop) if feedback else None

    def _call(self, part: str, *case: Any, usable: Callable[[Any], bool] = lambda _: True) -> Any:
        self.calls[part] += 1
        if part not in self.written:
            tables = (self._tables[name] for name in _TABLES.get(part, ()))
            return getattr(solutions, part)(*case, *tables)
        got, mistake = self._try(part, case)
        if mistake and part not in self.mistakes:
            self.mistakes[part] = self._shrunk(part, case) or mistake
        if got is None or not usable(got):
            raise _Stuck
        return got

    def _shrunk(self, part: str, case: Case) -> Mistake | None:
        """A mistake on the first few edges or vertices, which can be stepped through."""
        if (at := _SHRINKABLE.get(part)) is None:
            return None
        sizes = range(1, min(len(case[at]), _LONGEST_SHRUNK))
        shorter = ((*case[:at], case[at][:size], *case[at + 1 :]) for size in sizes)
        return next(filter(None, (self._try(part, each)[1] for each in shorter)), None)

    def _graph(self, vertices: Sequence[Vertex]) -> list[list[int]]:
        """Algorithms 1 to 3.

        Three of the parts can each decide the edges: `edges`, `fast_overlap`, and `overlap` on the
        boundaries. The first of these that the student wrote does, and the rest are still checked
        on the same pairs.
        """
        layouts, on_chip = [list(v.layout.qubits) for v in vertices], range(self.device.num_qubits)
        boundaries = [
            self._call("boundary", layout, usable=lambda got: all(q in on_chip for q in got))
            for layout in layouts
        ]

        def overlap(u: int, v: int) -> bool:
            shared = bool({*layouts[u]} & {*layouts[v]})
            found = shared or self._call("overlap", boundaries[u], boundaries[v], self.buffer)
            if "fast_overlap" in self.written:
                found = self._call("fast_overlap", layouts[u], layouts[v], self.buffer)
            return bool(found)

        pairs = combinations(range(len(vertices)), 2)
        rivals = ((u, v) for u, v in pairs if vertices[u].circuit != vertices[v].circuit)
        edges = [[u, v] for u, v in rivals if not overlap(u, v)]
        if "edges" in self.written:

            def usable(got: list[list[int]]) -> bool:
                return all(0 <= min(edge) < max(edge) < len(vertices) for edge in got)

            given = [(v.circuit, layout) for v, layout in zip(vertices, layouts, strict=True)]
            edges = sorted(map(sorted, self._call("edges", given, self.buffer, usable=usable)))
        return edges

    def _clique(self, costs: list[float], edges: list[list[int]]) -> list[int]:
        """Algorithm 4: the largest of the components' cliques, and then the cheapest."""
        weights = self._call("weights", costs, edges, usable=lambda got: len(got) == len(edges))
        heaviest_first = [edges[i] for i in sorted(range(len(edges)), key=lambda i: -weights[i])]
        graph: rx.PyGraph[None, None] = rx.PyGraph()
        graph.extend_from_edge_list([(u, v) for u, v in edges])
        cliques = [
            self._call("greedy", [e for e in heaviest_first if e[0] in found], usable=_among(found))
            for found in rx.connected_components(graph)
            if len(found) > 1
        ]
        return list(min(cliques, key=lambda clique: (-len(clique), sum(costs[v] for v in clique))))

    def pack(self, candidates: Candidates) -> Packing | None:
        """Take a clique, remove its circuits, and start again. None if a part cannot go on."""
        vertices = vertices_of(candidates)
        costs, waiting, packing = [v.cost for v in vertices], set(range(len(vertices))), []
        try:
            edges = self._graph(vertices)
            while waiting:
                edges = [edge for edge in edges if {*edge} <= waiting]
                cheapest = min(waiting, key=lambda v: (costs[v], v))
                clique = self._clique(costs, edges) if edges else [cheapest]
                packing.append([(vertices[v].circuit, vertices[v].option) for v in {*clique}])
                placed = {vertices[v].circuit for v in clique}
                waiting = {v for v in waiting if vertices[v].circuit not in placed}
        except _Stuck:
            return None
        return packing

    def split(self, joint: dict[str, int], clbits: Mapping[int, list[int]]) -> dict[int, Any]:
        """Each circuit's counts, given its clbits. There are none if `marginalise` cannot go on."""
        try:
            return {index: self._call("marginalise", joint, bits) for index, bits in clbits.items()}
        except _Stuck:
            return {}


def _among(vertices: set[int]) -> Callable[[Any], bool]:
    return lambda got: bool(got) and {*got} <= vertices


def breaches(candidates: Candidates, packing: Packing, buffer: int) -> list[tuple[int, int, int]]:
    """The position of a batch and two of its circuits, wherever they may not run together.

    This uses none of the student's functions, so it is a check on all of them.
    """
    device = candidates.zones.device
    return [
        (position, a[0], b[0])
        for position, batch in enumerate(packing)
        for a, b in combinations(sorted(batch), 2)
        for layouts in [[candidates.type_of(c).layout(option).qubits for c, option in (a, b)]]
        if a[0] == b[0] or overlaps(device, layouts[0], layouts[1], buffer)
    ]
