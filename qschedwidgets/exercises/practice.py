"""Random layouts and graphs on the practice chip, which is wired like Kolkata."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import product
from typing import Any

from ..device.load import load_device
from ..device.model import Device
from ..figures.chip import Patch, Ring, chip_figure
from ..figures.style import BAD, Spec, colour
from ..scheduling.layouts.finding import Layout
from ..scheduling.paper.graph import CompatibilityGraph, Vertex, build_graph
from .question import Feedback, Question, SeededRandom, is_list_of_ints


@cache
def chip() -> Device:
    """The practice chip."""
    return load_device("kolkata")


def neighbours() -> dict[int, list[int]]:
    """The wiring, as learners' functions get it."""
    return {qubit: list(near) for qubit, near in enumerate(chip().neighbours)}


@cache
def distance() -> list[list[int]]:
    """The distances, as learners' functions get them."""
    return list(chip().distances.astype(int).tolist())


def gap(a: Collection[int], b: Collection[int]) -> int:
    """The distance between the closest qubits of two layouts."""
    return min(distance()[p][q] for p in a for q in b)


def random_layout(rng: SeededRandom, size: int) -> list[int]:
    """Connected qubits."""
    qubits = [rng.integer(0, chip().num_qubits - 1)]
    while len(qubits) < size:
        qubits.append(
            rng.pick(sorted({n for q in qubits for n in chip().neighbours[q]} - {*qubits}))
        )
    return sorted(qubits)


def random_graph(
    rng: SeededRandom, circuits: int, each: int, size: tuple[int, int] = (3, 5)
) -> CompatibilityGraph:
    """A compatibility graph at buffer 1, in which no two edges weigh the same."""
    while True:
        vertices = []
        for circuit in range(circuits):
            width = rng.integer(*size)
            scores = sorted(rng.real(0.02, 0.2) for _ in range(each))
            for option, score in enumerate(scores):
                vertices.append(
                    Vertex(circuit, option, Layout(tuple(random_layout(rng, width)), score))
                )
        found = build_graph(chip(), vertices, 1)
        if 0 < len(found.edges) == len({round(edge.raw, 6) for edge in found.edges}):
            return found


def draw(
    *layouts: Collection[int], tags: Sequence[str] = "ABCDEFGH", red: Collection[int] = ()
) -> Spec:
    """Layouts on the chip, with red squares on some qubits."""
    patches = [Patch(own, colour(i), tags[i]) for i, own in enumerate(layouts)]
    return chip_figure(chip(), patches, [Ring("wrong", red, BAD, "square-open")])


def draw_vertices(vertices: Sequence[Vertex]) -> Spec:
    """Some vertices' layouts on the chip, with red squares on the qubits that they share."""
    uses = Counter(q for v in vertices for q in v.layout.qubits)
    patches = [Patch(v.layout.qubits, colour(v.circuit), v.label) for v in vertices]
    shared = [q for q, times in uses.items() if times > 1]
    return chip_figure(chip(), patches, [Ring("shared", shared, BAD, "square-open")])


def on_chip(value: object) -> list[int]:
    """Those of a learner's numbers that are qubits."""
    numbers: Any = value if is_list_of_ints(value) else []
    return [q for q in numbers if 0 <= q < chip().num_qubits]


def qubit_question(
    prompt: str,
    layouts: Sequence[Collection[int]],
    solution: Collection[int],
    fault: Callable[[set[int]], str | None],
) -> Question:
    """A question that is answered by clicking qubits."""

    def pictures(picked: Sequence[int]) -> list[Spec]:
        patches = [Patch(own, colour(i), "AB"[i]) for i, own in enumerate(layouts)]
        return [chip_figure(chip(), patches, [Ring("picked", picked)])]

    def judge(answer: object) -> Feedback | None:
        if on_chip(answer) != answer:
            return Feedback("The answer is a list of this chip's qubits.")
        text = fault(set(on_chip(answer)))
        return Feedback(text) if text else None

    return Question("qubits", prompt, sorted(solution), judge, pictures)


def vertex_question(
    prompt: str,
    own: CompatibilityGraph,
    solution: Sequence[int],
    fault: Callable[[set[int]], str | None],
    pictures: Callable[[Sequence[int]], list[Spec]],
    listing: str = "",
) -> Question:
    def judge(answer: Any) -> Feedback | None:
        if not is_list_of_ints(answer) or not {*answer} <= {*range(len(own.vertices))}:
            return Feedback("The answer is a list of the graph's vertices.")
        text = fault(set(answer))
        return Feedback(text) if text else None

    return Question("vertices", prompt, sorted(solution), judge, pictures, listing)


def why_joined(own: CompatibilityGraph, u: int, v: int) -> str:
    a, b = own.vertices[u], own.vertices[v]
    if a.circuit == b.circuit:
        return f"{a.label} and {b.label} are the same circuit, which runs only once."
    apart = gap(a.layout.qubits, b.layout.qubits)
    verdict = "so an edge joins them" if apart > 1 else "so they overlap"
    return f"{a.label} and {b.label} are at distance {apart} and the buffer is 1, {verdict}."


def random_counts(rng: SeededRandom, width: int, most: int) -> dict[str, int]:
    keys = rng.shuffled("".join(bits) for bits in product("01", repeat=width))[:most]
    return {key: rng.integer(1, 99) for key in sorted(keys)}
