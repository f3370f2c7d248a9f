"""What one call of a learner's function means on the chip.

The function is given arguments that report what is read from them. So the chip can show where it
is looking, whatever its variables are called.
"""

from __future__ import annotations

import inspect
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

from ...base.errors import brief, plural
from ...device.model import Device
from ...figures.chip import Patch, Ring, chip_figure
from ...figures.style import BAD, FOCUS, Spec, colour
from .. import solutions
from ..question import DECIMALS, close, is_list_of_ints, is_number, plain_data, rounded

Access = tuple[int, ...]
"""A qubit, or a pair of qubits or of vertices."""

Note = Callable[..., None]
Case = tuple[Any, ...]


class _Items(list[Any]):
    """Reports each item that a loop reaches, and its end. A search inside the loop is not one."""

    def __init__(self, items: Sequence[Any], note: Note) -> None:
        super().__init__(items)
        self._note, self._loops = note, 0

    def __iter__(self) -> Iterator[Any]:
        self._loops += 1
        try:
            for item in super().__iter__():
                if self._loops == 1:
                    self._note(*(item if isinstance(item, list | tuple) else [item]))
                yield item
            if self._loops == 1:
                self._note()
        finally:
            self._loops -= 1


class _Row(list[Any]):
    """One qubit's distances. Reports each that is read."""

    def __init__(self, qubit: int, row: Sequence[Any], note: Note) -> None:
        super().__init__(row)
        self._qubit, self._note = qubit, note

    def __getitem__(self, other: Any) -> Any:
        value = super().__getitem__(other)
        if isinstance(other, int):
            self._note(self._qubit, other % len(self))
        return value


def _distances(table: Sequence[Sequence[Any]], note: Note) -> list[_Row]:
    return [_Row(qubit, row, note) for qubit, row in enumerate(table)]


class CallInspector:
    """For any function. Subclasses know the parts of a result, and how to draw the call."""

    key_words = ""  # how to read the picture

    def __init__(
        self, key: str, case: Case, device: Device, layouts: Sequence[Sequence[int]] = ()
    ) -> None:
        self.key, self.case, self.device, self.layouts = key, case, device, layouts
        self.expected = plain_data(getattr(solutions, key)(*case), most=None)

    @property
    def arguments(self) -> dict[str, str]:
        """The call's own arguments, as they read. The chip's tables are left to the picture."""
        names = inspect.signature(getattr(solutions, self.key)).parameters
        return {
            name: brief(rounded(value))
            for name, value in zip(names, self.case, strict=True)
            if name not in ("neighbours", "distance", "couplers")
        }

    def watched(self, case: Case, note: Note) -> Case:
        """The arguments, such that reading them calls `note`."""
        return case

    def describe(self, access: Access) -> str:
        """A look, in a sentence."""
        return ""

    def items(self, result: Any) -> list[Hashable] | None:
        """The parts of a result, if it has the right form."""
        return None

    def differences(self, got: Any) -> list[tuple[Hashable, bool, str]]:
        """Each part that is wrong: the part, whether it is extra or else missing, and why."""
        if (own := self.items(got)) is None:
            return []
        theirs, due = Counter(own), Counter(self.items(self.expected))
        return [
            (item, True, "That is in the result twice." if due[item] else self._why(item, True))
            for item in theirs - due
        ] + [(item, False, self._why(item, False)) for item in due - theirs]

    def _why(self, item: Any, extra: bool) -> str:
        return f"{item} {'does not belong' if extra else 'belongs'} in the result."

    def _decided_by(self, item: Any) -> Callable[[Access], bool]:
        """Tells the looks during which a part should have been settled."""
        return lambda access: False

    def passes_over(self, item: Hashable, accesses: Sequence[Access]) -> int | None:
        """The last moment at which a part could still have been settled rightly."""
        decides = self._decided_by(item)
        return max(
            (i for i, access in enumerate(accesses) if access and decides(access)), default=None
        )

    def picture(self, access: Access, found: Sequence[Any]) -> Spec | None:
        """The chip at one moment."""
        return None


class _Positions(CallInspector):
    def items(self, result: Any) -> list[Hashable] | None:
        return list(result) if is_list_of_ints(result) else None


class _Boundary(_Positions):
    key_words = "Yellow is where your function is looking. A ring marks what it has collected."

    def watched(self, case: Case, note: Note) -> Case:
        class Neighbours(dict[int, Any]):
            def __getitem__(self, qubit: int) -> Any:
                near = super().__getitem__(qubit)
                note(qubit)
                return _Items(near, partial(note, qubit))

        return _Items(case[0], note), Neighbours(case[1])

    def describe(self, access: Access) -> str:
        if len(access) == 1:
            return f"It is at qubit {access[0]}."
        side = "inside" if access[1] in self.case[0] else "outside"
        return f"Qubit {access[0]}'s neighbour {access[1]} is {side} the layout."

    def _why(self, item: Any, extra: bool) -> str:
        if not extra:
            return f"Qubit {item} has a neighbour outside the layout, and yet is left out."
        if item in self.case[0]:
            return f"Qubit {item} has no neighbour outside the layout, and yet is kept."
        return f"Qubit {item} is not in the layout, so it cannot be on its boundary."

    def _decided_by(self, item: Any) -> Callable[[Access], bool]:
        return lambda access: access[0] == item

    def picture(self, access: Access, found: Sequence[Any]) -> Spec:
        real = [q for q in found if 0 <= q < self.device.num_qubits]
        rings = [
            Ring("looking", access[:1], FOCUS, "circle"),
            Ring("found", [q for q in real if q in self.expected]),
            Ring("wrong", [q for q in real if q not in self.expected], BAD, "square-open"),
        ]
        return chip_figure(self.device, [Patch(self.case[0], colour(0))], rings, access, FOCUS)


class _Measuring(CallInspector):
    """For a function whose last argument is the table of distances."""

    key_words = "The yellow line is the distance that your function has just read."

    def watched(self, case: Case, note: Note) -> Case:
        return (*case[:-1], _distances(case[-1], note))

    def describe(self, access: Access) -> str:
        p, q = access
        return f"Qubits {p} and {q} are at distance {self.case[-1][p][q]}."

    def _drawn(self, patches: Sequence[Patch], access: Access) -> Spec:
        path = self.device.shortest_path(*access) if access else ()
        return chip_figure(self.device, patches, [Ring("looking", access, FOCUS)], path, FOCUS)


class _Overlap(_Measuring):
    def items(self, result: Any) -> list[Hashable] | None:
        return ["overlap"] * bool(result) if result in (True, False) else None

    def _why(self, item: Any, extra: bool) -> str:
        a, b, buffer, distance = self.case
        if not a or not b:
            return "An empty list of qubits is close to nothing."
        p, q = min(product(a, b), key=lambda pair: distance[pair[0]][pair[1]])
        closest = f"The closest qubits, {p} and {q}, are at distance {distance[p][q]}"
        if extra:
            return f"{closest}. That is more than the buffer of {buffer}, so there is no overlap."
        return f"{closest}. That is at most the buffer of {buffer}, and yet no overlap is reported."

    def passes_over(self, item: Hashable, accesses: Sequence[Access]) -> int | None:
        a, b, buffer, distance = self.case
        near = {(p, q) for p, q in product(a, b) if distance[p][q] <= buffer}
        return next((i for i, access in enumerate(accesses) if {access, access[::-1]} & near), None)

    def picture(self, access: Access, found: Sequence[Any]) -> Spec:
        return self._drawn([Patch(self.case[i], colour(i), "ab"[i]) for i in (0, 1)], access)


class _Edges(_Measuring):
    def items(self, result: Any) -> list[Hashable] | None:
        pairs = isinstance(result, list) and all(is_list_of_ints(e) and len(e) == 2 for e in result)
        return [tuple(sorted(edge)) for edge in result] if pairs else None

    def _why(self, item: Any, extra: bool) -> str:
        return f"Vertices {item[0]} and {item[1]} should {'not ' * extra}be joined."

    def picture(self, access: Access, found: Sequence[Any]) -> Spec:
        vertices = enumerate(self.case[0])
        return self._drawn([Patch(own, colour(c), str(v)) for v, (c, own) in vertices], access)


class _Weights(CallInspector):
    def items(self, result: Any) -> list[Hashable] | None:
        if not isinstance(result, list) or not all(map(is_number, result)):
            return None
        due = dict(enumerate(self.expected))
        return [
            (i, None if i in due and close(value, due[i], DECIMALS) else value)
            for i, value in enumerate(result)
        ]

    def _why(self, item: Any, extra: bool) -> str:
        position, edges = item[0], self.case[1]
        if position >= len(edges):
            return f"There should be only {plural(len(edges), 'weight')}."
        return f"Edge {edges[position]} should weigh {self.expected[position]:.4f}."


class _Greedy(_Positions):
    key_words = "Coloured layouts are your clique so far. Yellow rings are the ends of the edge."

    def watched(self, case: Case, note: Note) -> Case:
        return (_Items(case[0], note),)

    def describe(self, access: Access) -> str:
        return f"It is at edge {list(access)}."

    def _bringing(self, vertex: int) -> list[int]:
        """The edge with which greedy takes a vertex in: its first that lies in the clique."""
        return next(list(e) for e in self.case[0] if vertex in e and {*e} <= {*self.expected})

    def _why(self, item: Any, extra: bool) -> str:
        if not extra:
            return f"Greedy accepts edge {self._bringing(item)}, and so takes in vertex {item}."
        for member in self.expected:
            if sorted([item, member]) not in map(sorted, self.case[0]):
                return f"No edge joins {item} to {member}, which greedy has taken."
        return f"Greedy does not take vertex {item}."

    def _decided_by(self, item: Any) -> Callable[[Access], bool]:
        edge = tuple(self._bringing(item)) if item in self.expected else None
        return lambda access: access == edge

    def picture(self, access: Access, found: Sequence[Any]) -> Spec:
        real = [v for v in dict.fromkeys(found) if 0 <= v < len(self.layouts)][:10]
        patches = [Patch(self.layouts[v], colour(i), str(v)) for i, v in enumerate(real)]
        ends = [q for v in access for q in self.layouts[v]]
        return chip_figure(self.device, patches, [Ring("looking", ends, FOCUS)])


class _Allowed(CallInspector):
    key_words = "Yellow is the coupler that your function has reached."

    def watched(self, case: Case, note: Note) -> Case:
        return case[0], _Items(case[1], note)

    def _touching(self, coupler: Sequence[int]) -> int:
        return sum(bool({*coupler} & {*own}) for own in self.case[0])

    def describe(self, access: Access) -> str:
        layouts = plural(self._touching(access), "layout")
        return f"Coupler {access[0]}–{access[1]} is touched by {layouts}."

    def items(self, result: Any) -> list[Hashable] | None:
        return ["crowded"] * (not result) if result in (True, False) else None

    def _why(self, item: Any, extra: bool) -> str:
        if extra:
            return "No coupler is touched by two layouts, so the batch is allowed."
        a, b = next(coupler for coupler in self.case[1] if self._touching(coupler) > 1)
        return f"Two layouts touch coupler {a}–{b}, and yet the batch is allowed."

    def passes_over(self, item: Hashable, accesses: Sequence[Access]) -> int | None:
        return next((i for i, access in enumerate(accesses) if self._touching(access) > 1), None)

    def picture(self, access: Access, found: Sequence[Any]) -> Spec:
        patches = [Patch(own, colour(i), str(i)) for i, own in enumerate(self.case[0])]
        return chip_figure(self.device, patches, [Ring("looking", access, FOCUS)], access, FOCUS)


_INSPECTORS: dict[str, type[CallInspector]] = {
    "candidates": _Positions,
    "boundary": _Boundary,
    "overlap": _Overlap,
    "edges": _Edges,
    "weights": _Weights,
    "greedy": _Greedy,
    "allowed": _Allowed,
}


def inspector_for(
    key: str, case: Case, device: Device, layouts: Sequence[Sequence[int]] = ()
) -> CallInspector:
    """The lens for one call of the function that an exercise asks for."""
    return _INSPECTORS.get(key, CallInspector)(key, case, device, layouts)
