"""What is wrong with the result of one call of a student's function.

The checker, the stepper and the student's own scheduler all ask here, so they always agree.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from ..base.errors import plural
from . import solutions
from .values import DECIMALS, Case, close, is_list_of_ints, is_number, plain_data, type_in_words


@dataclass(frozen=True)
class Difference:
    """A part of a result that is `extra`, or else is missing, and why that is wrong."""

    part: Hashable
    extra: bool
    text: str


def _alike(got: Any, expected: Any) -> bool:
    if isinstance(got, list) and isinstance(expected, list):
        return len(got) == len(expected) and all(map(_alike, got, expected))
    if isinstance(got, dict) and isinstance(expected, dict):
        return got.keys() == expected.keys() and all(_alike(got[k], expected[k]) for k in got)
    return close(got, expected, DECIMALS) if is_number(expected) else bool(got == expected)


class Diagnosis:
    """Compares a result with the solution's as a whole. It suits any function.

    Attributes:
        solution: The right function.
        case: The arguments.
        expected: What the solution returns for them, as plain data.
    """

    returns = ""
    """The form of a right result, in words. By default it is the type of `expected`."""

    distances_at: int | None = None
    """The position of the table of distances, if it matters which of them the function reads."""

    def __init__(self, solution: Callable[..., Any], case: Case) -> None:
        self.solution, self.case = solution, case
        self.expected = plain_data(solution(*case), most=None)

    def parts(self, result: Any) -> list[Hashable] | None:
        """The parts of a result that can each be right or wrong; None if it has the wrong form."""
        return [] if type_in_words(result) == type_in_words(self.expected) else None

    def differences(self, got: Any) -> Iterator[Difference]:
        """All that is wrong with a result that has the right form."""
        if not _alike(got, self.expected):
            yield Difference(None, True, self._explain_whole(got))

    def _explain_whole(self, got: Any) -> str:
        return "Work this case out by hand, and compare each step with your code."

    def forbidden_read(self, measured: Collection[int]) -> str | None:
        """Why the function should not have read distances from these qubits, if it should not."""
        return None

    def problem(self, got: Any) -> str | None:
        """The first thing that is wrong with a result, in a sentence or two."""
        if self.parts(got) is not None:
            return next((difference.text for difference in self.differences(got)), None)
        wanted = self.returns or type_in_words(self.expected)
        if got is None:
            return (
                f"It returned nothing, and should return {wanted}. Every path through the "
                "function must end in a `return`, and printing a value does not return it."
            )
        if isinstance(got, list | dict) and type(got) is type(self.expected):
            return f"It should return {wanted}, and what it returned holds something else."
        return f"That is the wrong type: it returned {type_in_words(got)}, not {wanted}."


class _ByParts(Diagnosis):
    """For a result that is a collection of parts, in any order. By default they are numbers."""

    def parts(self, result: Any) -> list[Hashable] | None:
        return list(result) if is_list_of_ints(result) else None

    def differences(self, got: Any) -> Iterator[Difference]:
        found, due = Counter(self.parts(got)), Counter(self.parts(self.expected))
        for part in found - due:
            repeated = f"{self._name(part)} is in the result twice, and should be there once."
            yield Difference(part, True, repeated if due[part] else self._why_extra(part, got))
        for part in due - found:
            yield Difference(part, False, self._why_missing(part))

    def _name(self, part: Any) -> str:
        return str(part)

    def _why_extra(self, part: Any, got: Any) -> str:
        raise NotImplementedError

    def _why_missing(self, part: Any) -> str:
        raise NotImplementedError


class _Score(Diagnosis):
    def _explain_whole(self, got: Any) -> str:
        if close(got, sum(self.case[0]), DECIMALS):
            return "Errors do not add: the chances of success multiply."
        if close(got, 1 - self.expected, DECIMALS):
            return "That is the chance of success. A score is the chance of at least one failure."
        return "A score is the chance that at least one operation fails."


class _Candidates(_ByParts):
    returns = "a list of positions, which are whole numbers"

    def _name(self, part: Any) -> str:
        return f"Position {part}"

    def _compared(self, position: int, relation: str) -> str:
        scores, epsilon = self.case
        return (
            f"Position {position} scores {scores[position]:g}, which is {relation} the lowest "
            f"score plus epsilon, {min(scores) + epsilon:g}."
        )

    def _why_extra(self, part: Any, got: Any) -> str:
        if part not in range(len(self.case[0])):
            return f"There is no position {part}. Positions are counted from zero."
        return f"{self._compared(part, 'more than')} So it is not a candidate."

    def _why_missing(self, part: Any) -> str:
        return f"{self._compared(part, 'no more than')} So it is a candidate."


class _Boundary(_ByParts):
    returns = "a list of qubits"

    def _name(self, part: Any) -> str:
        return f"Qubit {part}"

    def _why_extra(self, part: Any, got: Any) -> str:
        if part in self.case[0]:
            return f"Qubit {part} has no neighbour outside the layout, so it is an inner qubit."
        return f"Qubit {part} is not in the layout, so it cannot be on its boundary."

    def _why_missing(self, part: Any) -> str:
        return f"Qubit {part} has a neighbour outside the layout, and yet is left out."


class Overlap(_ByParts):
    """For `overlap`. Its result has one part if it is True, and none if it is False."""

    returns = "True or False"

    def parts(self, result: Any) -> list[Hashable] | None:
        """One part for True, and none for False."""
        if result not in (True, False):
            return None
        return ["overlap"] if result else []

    def closest(self) -> tuple[int, int]:
        """The qubit of each layout that is nearest to the other."""
        a, b, _, distance = self.case[:4]
        return min(product(a, b), key=lambda pair: distance[pair[0]][pair[1]])

    def _measured(self, relation: str) -> str:
        (p, q), (buffer, distance) = self.closest(), self.case[2:4]
        return (
            f"The closest qubits, {p} and {q}, are at distance {distance[p][q]}. That is "
            f"{relation} the buffer of {buffer}"
        )

    def _why_extra(self, part: Any, got: Any) -> str:
        if not all(self.case[:2]):
            return "An empty list of qubits is close to nothing."
        return f"{self._measured('more than')}, so there is no overlap."

    def _why_missing(self, part: Any) -> str:
        return f"{self._measured('at most')}, and yet no overlap is reported."


class _FastOverlap(Overlap):
    distances_at = 3

    def _why_missing(self, part: Any) -> str:
        if shared := {*self.case[0]} & {*self.case[1]}:
            return (
                f"Both layouts use qubit {min(shared)}, so they overlap, however far apart their "
                "boundaries are. Test for a shared qubit first."
            )
        return super()._why_missing(part)

    def forbidden_read(self, measured: Collection[int]) -> str | None:
        a, b, *_, neighbours = self.case
        allowed = {*solutions.boundary(a, neighbours), *solutions.boundary(b, neighbours)}
        for qubit in sorted({*measured} - allowed, key=lambda q: (q not in (*a, *b), q)):
            where = "an inner qubit" if qubit in (*a, *b) else "in neither layout"
            return (
                f"It read a distance from qubit {qubit}, which is {where}. The fast test looks "
                "for a shared qubit without measuring, and then measures only between the two "
                "boundaries."
            )
        return None


class _Edges(_ByParts):
    returns = "a list of pairs of positions, `[u, v]`"

    def parts(self, result: Any) -> list[Hashable] | None:
        pairs = isinstance(result, list) and all(is_list_of_ints(e) and len(e) == 2 for e in result)
        return [tuple(sorted(edge)) for edge in result] if pairs else None

    def _name(self, part: Any) -> str:
        return f"The edge between {part[0]} and {part[1]}"

    def _apart(self, u: int, v: int) -> str:
        vertices, _, distance = self.case
        gap = min(distance[p][q] for p in vertices[u][1] for q in vertices[v][1])
        return f"Vertices {u} and {v} are at distance {gap}"

    def _why_extra(self, part: Any, got: Any) -> str:
        (u, v), (vertices, buffer, _) = part, self.case
        if not 0 <= u < v < len(vertices):
            return "An edge is a pair of two different positions in the list of vertices."
        if vertices[u][0] == vertices[v][0]:
            return f"Vertices {u} and {v} are the same circuit, so no edge joins them."
        return f"{self._apart(u, v)}, and an edge needs more than {buffer}."

    def _why_missing(self, part: Any) -> str:
        return (
            f"{self._apart(*part)}, which is more than the buffer. They are of different "
            "circuits, so an edge joins them."
        )


class _Weights(_ByParts):
    """A part is a position, with the weight there if that is wrong."""

    returns = "a list of numbers"

    def parts(self, result: Any) -> list[Hashable] | None:
        if not isinstance(result, list) or not all(map(is_number, result)):
            return None
        due = dict(enumerate(self.expected))
        return [
            (position, None if position in due and close(got, due[position], DECIMALS) else got)
            for position, got in enumerate(result)
        ]

    def _why_extra(self, part: Any, got: Any) -> str:
        return self._why_missing(part)

    def _why_missing(self, part: Any) -> str:
        position, (costs, edges) = part[0], self.case
        if position >= len(edges):
            return f"There is one weight for each edge, so {plural(len(edges), 'weight')} in all."
        weight, cost = self.expected[position], sum(costs[end] for end in edges[position])
        return (
            f"Edge {list(edges[position])} should weigh {weight:.4f}: the largest summed cost "
            f"among the edges, {weight + cost:.4f}, less its own, {cost:.4f}."
        )


class Greedy(_ByParts):
    """For `greedy`. The parts are the clique's vertices."""

    returns = "a list of vertices, which are whole numbers"

    def _name(self, part: Any) -> str:
        return f"Vertex {part}"

    def deciding_edge(self, vertex: int) -> list[int] | None:
        """The edge with which greedy takes a vertex in, or else the first that offers it."""
        offers = [list(edge) for edge in self.case[0] if vertex in edge]
        taken = [edge for edge in offers if {*edge} <= {*self.expected}]
        return next(iter(taken or offers), None)

    def _why_extra(self, part: Any, got: Any) -> str:
        edges, edge = [list(edge) for edge in self.case[0]], self.deciding_edge(part)
        if edge is None:
            return f"No edge has a vertex {part}."
        joined = {frozenset(pair) for pair in edges}
        for other in got:
            if other != part and {part, other} not in joined:
                return f"No edge joins {part} and {other}, so that is not a clique."
        earlier = edges[: edges.index(edge)]
        clique = [member for member in self.expected if self.deciding_edge(member) in earlier]
        end, member = next(
            (end, member)
            for end, member in product(edge, clique)
            if end not in clique and {end, member} not in joined
        )
        whole = f" An edge is taken whole or not at all, so {part} is refused with it."
        return (
            f"Going through the edges in the order given, greedy refuses {edge}, because {end} is "
            f"not joined to {member}, which is in the clique by then.{'' if end == part else whole}"
        )

    def _why_missing(self, part: Any) -> str:
        return (
            f"Greedy accepts edge {self.deciding_edge(part)}, and so takes in vertex {part}. It "
            "accepts every edge whose new ends are joined to all of the clique."
        )


class Allowed(_ByParts):
    """For `allowed`. Its result has one part if it is False, and none if it is True."""

    returns = "True or False"

    def parts(self, result: Any) -> list[Hashable] | None:
        """One part for False, and none for True."""
        if result not in (True, False):
            return None
        return [] if result else ["crowded"]

    def touching(self, coupler: Collection[int]) -> int:
        """How many layouts use an end of a coupler."""
        return sum(bool({*coupler} & {*layout}) for layout in self.case[0])

    def crowded(self) -> list[int]:
        """The first coupler that two layouts touch, if there is one."""
        return next((list(pair) for pair in self.case[1] if self.touching(pair) > 1), [])

    def _why_extra(self, part: Any, got: Any) -> str:
        return "No coupler is touched by two layouts. One layout may use both of its ends."

    def _why_missing(self, part: Any) -> str:
        a, b = self.crowded()
        return f"Two layouts touch coupler {a}–{b}, so the batch is not allowed."


class _Marginalise(Diagnosis):
    returns = "a dictionary from bitstrings to whole numbers"

    def parts(self, result: Any) -> list[Hashable] | None:
        is_counts = isinstance(result, dict) and all(
            isinstance(count, int | float) for count in result.values()
        )
        return [] if is_counts else None

    def differences(self, got: Any) -> Iterator[Difference]:
        if {key: count for key, count in got.items() if count != 0} != self.expected:
            yield Difference(None, True, self._explain_whole(got))

    def _explain_whole(self, got: Any) -> str:
        counts, clbits = self.case
        if any(len(key) != len(clbits) or key.strip("01") for key in got):
            return "Each key should be a string of bits, with one bit for each of `clbits`."
        if not all(map(is_number, got.values())) or sum(got.values()) != sum(counts.values()):
            return "Each shot counts once, and none may be lost: outcomes that agree add up."
        return "Clbit 0 is on the right of an outcome, and `clbits[0]` is on the right of a key."


class _Fidelity(Diagnosis):
    def _explain_whole(self, got: Any) -> str:
        if close(got, math.sqrt(self.expected), DECIMALS):
            return "The sum must be squared."
        return "The fidelity is (Σ √(p q))², with p the share of shots and q the ideal chance."


_DIAGNOSES: dict[Callable[..., Any], type[Diagnosis]] = {
    solutions.score: _Score,
    solutions.candidates: _Candidates,
    solutions.boundary: _Boundary,
    solutions.overlap: Overlap,
    solutions.fast_overlap: _FastOverlap,
    solutions.edges: _Edges,
    solutions.weights: _Weights,
    solutions.greedy: Greedy,
    solutions.allowed: Allowed,
    solutions.marginalise: _Marginalise,
    solutions.fidelity: _Fidelity,
}


def diagnosis_for(solution: Callable[..., Any], case: Case) -> Diagnosis:
    """The diagnosis of one call of a function that should do what `solution` does."""
    return _DIAGNOSES.get(solution, Diagnosis)(solution, case)
