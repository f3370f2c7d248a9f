"""The paper's scheduler, put together from a learner's own four functions.

Every call is compared with the solution's. A wrong result is still used if it has the right form,
so that the learner sees what it does to the plan.
"""

from __future__ import annotations

import copy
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
from .question import plain_data
from .tracing.inspectors import CallInspector, Case, inspector_for

PARTS = ("boundary", "overlap", "weights", "greedy")

MOST_VERTICES = 200
"""Every pair goes through the learner's Python, and their greedy may search a list of the edges."""

Function = Callable[..., Any]


@dataclass(frozen=True)
class Mistake:
    """The first call of one part that went wrong."""

    inspector: CallInspector
    text: str


class _Stuck(Exception):
    """A part raised, or returned what the next part cannot use."""


class Assembly:
    """Runs the parts. Those that are not among the learner's `own` are the solutions."""

    def __init__(self, device: Device, buffer: int, own: Mapping[str, Function]) -> None:
        self.device, self.buffer, self.own = device, buffer, dict(own)
        self.calls: Counter[str] = Counter()
        self.mistakes: dict[str, Mistake] = {}
        far = [[int(d) if d < math.inf else d for d in row] for row in device.distances.tolist()]
        self._tables = {"boundary": dict(enumerate(map(list, device.neighbours))), "overlap": far}
        self._lent = copy.deepcopy(self._tables)  # theirs to spoil
        self._layouts: list[Sequence[int]] = []

    def _try(self, part: str, case: Case) -> tuple[Any, Mistake | None]:
        """A part's result if it can be used, and what is wrong with it."""
        ours, theirs = ([t[part]] if part in t else [] for t in (self._tables, self._lent))
        inspector = inspector_for(part, (*case, *ours), self.device, self._layouts)
        try:
            got = plain_data(self.own[part](*_copied(case), *theirs), most=10**6)
        except Exception as error:
            return None, Mistake(
                inspector, f"It raised {type(error).__name__}: {error}"[:200] + "."
            )
        if inspector.items(got) is None:
            return None, Mistake(inspector, "What it returned has not the form that is asked for.")
        whys = [why for _, _, why in inspector.differences(got)]
        return got, Mistake(inspector, whys[0]) if whys else None

    def _call(self, part: str, *case: Any, usable: Callable[[Any], bool] = lambda _: True) -> Any:
        self.calls[part] += 1
        if part not in self.own:
            table = [self._tables[part]] if part in self._tables else []
            return getattr(solutions, part)(*case, *table)
        got, mistake = self._try(part, case)
        if mistake and part not in self.mistakes:
            self.mistakes[part] = self._shrunk(part, case) or mistake
        if got is None or not usable(got):
            raise _Stuck
        return got

    def _shrunk(self, part: str, case: Case) -> Mistake | None:
        """The same mistake on the first few edges, which can be stepped through."""
        sizes = range(1, min(len(case[-1]), 60)) if part in ("weights", "greedy") else ()
        mistakes = (self._try(part, (*case[:-1], case[-1][:size]))[1] for size in sizes)
        return next(filter(None, mistakes), None)

    def _edges(self, vertices: Sequence[Vertex]) -> list[list[int]]:
        """Algorithms 1 to 3. Only boundaries are measured, once no qubit is shared."""
        layouts, on_chip = [list(v.layout.qubits) for v in vertices], range(self.device.num_qubits)
        ends = [
            self._call("boundary", own, usable=lambda got: all(q in on_chip for q in got))
            for own in layouts
        ]
        return [
            [u, v]
            for u, v in combinations(range(len(vertices)), 2)
            if vertices[u].circuit != vertices[v].circuit
            and not {*layouts[u]} & {*layouts[v]}
            and not self._call("overlap", ends[u], ends[v], self.buffer)
        ]

    def _clique(self, costs: list[float], edges: list[list[int]]) -> list[int]:
        """Algorithm 4: the largest of the components' cliques, and then the cheapest."""
        weights = self._call("weights", costs, edges, usable=lambda got: len(got) == len(edges))
        heaviest_first = [edges[i] for i in sorted(range(len(edges)), key=lambda i: -weights[i])]
        graph: rx.PyGraph[None, None] = rx.PyGraph()
        graph.extend_from_edge_list([(u, v) for u, v in edges])
        cliques = [
            self._call("greedy", [e for e in heaviest_first if e[0] in part], usable=_among(part))
            for part in rx.connected_components(graph)
            if len(part) > 1
        ]
        return list(min(cliques, key=lambda own: (-len(own), sum(costs[v] for v in own))))

    def pack(self, candidates: Candidates) -> Packing | None:
        """Take a clique, remove its circuits, and start again. None if a part cannot go on."""
        vertices = vertices_of(candidates)
        self._layouts = [v.layout.qubits for v in vertices]
        costs, waiting, packing = [v.cost for v in vertices], set(range(len(vertices))), []
        try:
            edges = self._edges(vertices)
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


def _copied(value: Any) -> Any:
    """Like `deepcopy` for nested lists, and several times quicker."""
    return [_copied(each) for each in value] if isinstance(value, list | tuple) else value


def _among(vertices: set[int]) -> Callable[[Any], bool]:
    return lambda got: bool(got) and {*got} <= vertices


def breaches(candidates: Candidates, packing: Packing, buffer: int) -> list[tuple[int, int, int]]:
    """The position of a batch and two of its circuits, wherever they may not run together.

    This uses none of the learner's functions, so it is a check on all of them.
    """
    device = candidates.zones.device
    return [
        (position, a[0], b[0])
        for position, batch in enumerate(packing)
        for a, b in combinations(sorted(batch), 2)
        for layouts in [[candidates.type_of(c).layout(option).qubits for c, option in (a, b)]]
        if a[0] == b[0] or overlaps(device, layouts[0], layouts[1], buffer)
    ]
