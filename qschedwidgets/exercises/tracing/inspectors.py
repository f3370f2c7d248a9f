"""What one call of a student's function means on the chip, or on the graph."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Hashable, Sequence
from itertools import combinations, product
from typing import Any

from ...base.errors import plural
from ...device.model import Device
from ...figures.chip import Patch, Ring, chip_figure
from ...figures.style import (
    BAD,
    FAINT,
    FOCUS,
    GOOD,
    MUTED,
    Spec,
    colour,
    drawing,
    ink_on,
    points,
    segments,
)
from .. import solutions
from ..diagnosis import Allowed, Greedy, Overlap, diagnosis_for
from ..values import Case, readable
from .arguments import Access, Report, WatchedList, WatchedNeighbours, watched_distances

Captioned = tuple[Spec, str]
"""A figure, and how to read it."""

_TABLES = ("neighbours", "distance", "couplers")
_MOST_VERTICES = 20  # in a drawing of a graph


class CallInspector:
    """For any function. Subclasses say what the function reads, and draw the call."""

    legend = ""
    """How to read `picture`."""

    def __init__(self, solution: Callable[..., Any], case: Case, device: Device) -> None:
        self.key, self.case, self.device = solution.__name__, case, device
        self.diagnosis = diagnosis_for(solution, case)

    @property
    def arguments(self) -> dict[str, str]:
        """The call's arguments, as they read. The chip's tables are left to the picture."""
        names = inspect.signature(self.diagnosis.solution).parameters
        pairs = zip(names, self.case, strict=False)
        return {name: readable(value) for name, value in pairs if name not in _TABLES}

    def watched(self, case: Case, report: Report) -> Case:
        """The arguments, such that reading them calls `report`."""
        return case

    def describe(self, access: Access) -> str:
        """What the function has just read, in a sentence."""
        return ""

    def deciding_step(self, part: Hashable, accesses: Sequence[Access]) -> int | None:
        """The step at which a part of the result should have been settled, if that is known."""
        return None

    def picture(self, access: Access, found: Sequence[Any]) -> Spec | None:
        """One step, given what the function has just read and the parts that it has found."""
        return None

    def result_picture(self, got: Any) -> Captioned | None:
        """What is wrong with a result."""
        return None

    def _wrong_parts(self, got: Any) -> list[Any]:
        has_form = self.diagnosis.parts(got) is not None
        return [wrong.part for wrong in self.diagnosis.differences(got)] if has_form else []


def _last(accesses: Sequence[Access], matches: Callable[[Access], bool]) -> int | None:
    return max((i for i, access in enumerate(accesses) if access and matches(access)), default=None)


class _Boundary(CallInspector):
    legend = (
        "Purple is where your function is looking. A ring marks a qubit that it has collected, "
        "and a red square one that it should not have."
    )

    def watched(self, case: Case, report: Report) -> Case:
        return WatchedList(case[0], report), WatchedNeighbours(case[1], report)

    def describe(self, access: Access) -> str:
        if len(access) == 1:
            return f"It is at qubit {access[0]}."
        side = "inside" if access[1] in self.case[0] else "outside"
        return f"Qubit {access[0]}'s neighbour {access[1]} is {side} the layout."

    def deciding_step(self, part: Hashable, accesses: Sequence[Access]) -> int | None:
        return _last(accesses, lambda access: access[0] == part)

    def _squares(self, qubits: Sequence[int]) -> Ring:
        on_chip = [q for q in qubits if 0 <= q < self.device.num_qubits]
        return Ring("wrong", on_chip, BAD, "square-open")

    def picture(self, access: Access, found: Sequence[Any]) -> Spec:
        right = self.diagnosis.expected
        rings = [
            Ring("looking", access[:1], FOCUS, "circle"),
            Ring("found", [q for q in found if q in right]),
            self._squares([q for q in found if q not in right]),
        ]
        return chip_figure(self.device, [Patch(self.case[0], colour(0))], rings, access, FOCUS)

    def result_picture(self, got: Any) -> Captioned | None:
        squares = self._squares(self._wrong_parts(got))
        if not squares.qubits:
            return None
        drawn = chip_figure(self.device, [Patch(self.case[0], colour(0), "A")], [squares])
        return drawn, "A is the layout. Red squares mark the qubits that your result has wrong."


class _Measuring(CallInspector):
    """For a function that reads the table of distances."""

    legend = "The purple line is the distance that your function has just read."
    table_at = 3

    def watched(self, case: Case, report: Report) -> Case:
        at = self.table_at
        return (*case[:at], watched_distances(case[at], report), *case[at + 1 :])

    def describe(self, access: Access) -> str:
        p, q = access
        return f"Qubits {p} and {q} are at distance {self.case[self.table_at][p][q]}."

    def _patches(self) -> list[Patch]:
        raise NotImplementedError

    def picture(self, access: Access, found: Sequence[Any]) -> Spec:
        path = self.device.shortest_path(*access) if access else ()
        rings = [Ring("looking", access, FOCUS)]
        return chip_figure(self.device, self._patches(), rings, path, FOCUS)


class _Overlap(_Measuring):
    diagnosis: Overlap

    def deciding_step(self, part: Hashable, accesses: Sequence[Access]) -> int | None:
        a, b, buffer, distance = self.case[:4]
        near = {(p, q) for p, q in product(a, b) if distance[p][q] <= buffer}
        return next((i for i, pair in enumerate(accesses) if {pair, pair[::-1]} & near), None)

    def _patches(self) -> list[Patch]:
        patches = [Patch(self.case[i], colour(i), tag) for i, tag in enumerate("ab")]
        return sorted(patches, key=lambda patch: -len(patch.qubits))  # one may lie in the other

    def result_picture(self, got: Any) -> Captioned | None:
        if self.diagnosis.parts(got) is None:
            return None
        a, b = self.case[:2]
        path: Sequence[int] = ()
        if not self.diagnosis.problem(got):  # then it measured from a qubit that it should not have
            marked = [q for q in {*a, *b} if self.diagnosis.forbidden_read([q])]
            caption = "Red squares mark the inner qubits, which need no measuring."
        elif marked := list({*a} & {*b}):
            caption = "Red squares mark the qubits that both layouts use."
        else:
            marked, caption = list(self.diagnosis.closest()), "Red marks the closest two qubits."
            path = self.device.shortest_path(*marked)
        squares = [Ring("wrong", sorted(marked), BAD, "square-open")]
        return (
            (chip_figure(self.device, self._patches(), squares, path), caption) if marked else None
        )


class _Edges(_Measuring):
    table_at = 2

    def _patches(self) -> list[Patch]:
        vertices = enumerate(self.case[0])
        return [Patch(qubits, colour(circuit), str(v)) for v, (circuit, qubits) in vertices]

    def result_picture(self, got: Any) -> Captioned | None:
        patches = self._patches()
        for u, v in self._wrong_parts(got)[:1]:
            if 0 <= u < v < len(patches):
                drawn = chip_figure(self.device, [patches[u], patches[v]])
                return drawn, f"These are the layouts of vertices {u} and {v}."
        return None


class _Greedy(CallInspector):
    diagnosis: Greedy
    legend = "Green is your clique so far, and purple is the edge that your function has reached."

    def watched(self, case: Case, report: Report) -> Case:
        return (WatchedList(case[0], report),)

    def describe(self, access: Access) -> str:
        return f"It is at edge {list(access)}."

    def deciding_step(self, part: Any, accesses: Sequence[Access]) -> int | None:
        edge = self.diagnosis.deciding_edge(part)
        return _last(accesses, lambda access: list(access) == edge)

    def picture(self, access: Access, found: Sequence[Any]) -> Spec | None:
        edges = {tuple(sorted(edge)) for edge in self.case[0]}
        vertices = sorted({end for edge in edges for end in edge})
        if len(vertices) > _MOST_VERTICES:
            return None
        turn = 2 * math.pi / len(vertices)
        at = {v: (3 * math.sin(k * turn), -2 * math.cos(k * turn)) for k, v in enumerate(vertices)}
        pairs = set(combinations(sorted({*found} & {*vertices}), 2))

        def lines(name: str, chosen: Any, *style: Any) -> Spec:
            return segments(name, ((at[u], at[v]) for u, v in sorted(chosen)), *style)

        fills = [GOOD if v in found else FAINT for v in vertices]
        traces = [
            lines("edges", edges, MUTED, 1.5),
            lines("found", pairs & edges, GOOD, 5),
            lines("wrong", pairs - edges, BAD, 3, "dot"),
            lines("looking", [access] if access else [], FOCUS, 4),
            points(
                "vertices",
                at.values(),
                [str(v) for v in vertices],
                marker={"color": fills, "size": 30, "line": {"width": 0}},
                textfont={"size": 14, "color": [ink_on(fill) for fill in fills]},
            ),
        ]
        return drawing([], (-3.6, 3.6, -2.5, 2.5), 44, over=[t for t in traces if t["x"]])

    def result_picture(self, got: Any) -> Captioned | None:
        found = self.diagnosis.parts(got)
        if found is None or not (drawn := self.picture((), found)):
            return None
        broken = any(trace["name"] == "wrong" for trace in drawn["data"])
        missing = " A red dotted line marks a pair that no edge joins." if broken else ""
        return drawn, f"Green is what your function returned.{missing}"


class _Allowed(CallInspector):
    diagnosis: Allowed
    legend = "Purple is the coupler that your function has reached."

    def watched(self, case: Case, report: Report) -> Case:
        return case[0], WatchedList(case[1], report)

    def describe(self, access: Access) -> str:
        layouts = plural(self.diagnosis.touching(access), "layout")
        return f"Coupler {access[0]}–{access[1]} is touched by {layouts}."

    def deciding_step(self, part: Hashable, accesses: Sequence[Access]) -> int | None:
        crowded = (i for i, pair in enumerate(accesses) if self.diagnosis.touching(pair) > 1)
        return next(crowded, None)

    def _drawn(self, ring: Ring, path: Access = ()) -> Spec:
        patches = [Patch(qubits, colour(i), str(i)) for i, qubits in enumerate(self.case[0])]
        return chip_figure(self.device, patches, [ring], path, FOCUS)

    def picture(self, access: Access, found: Sequence[Any]) -> Spec:
        return self._drawn(Ring("looking", access, FOCUS), access)

    def result_picture(self, got: Any) -> Captioned | None:
        if self.diagnosis.parts(got) is None:
            return None
        crowded = self.diagnosis.crowded()
        caption = "Red squares mark that coupler's ends." if crowded else "These are the layouts."
        return self._drawn(Ring("wrong", crowded, BAD, "square-open")), caption


_INSPECTORS: dict[Callable[..., Any], type[CallInspector]] = {
    solutions.boundary: _Boundary,
    solutions.overlap: _Overlap,
    solutions.fast_overlap: _Overlap,
    solutions.edges: _Edges,
    solutions.greedy: _Greedy,
    solutions.allowed: _Allowed,
}


def inspector_for(solution: Callable[..., Any], case: Case, device: Device) -> CallInspector:
    """The inspector of one call of a function that should do what `solution` does."""
    return _INSPECTORS.get(solution, CallInspector)(solution, case, device)
