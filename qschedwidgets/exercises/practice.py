"""Random layouts, graphs and counts, and questions to click, on a chip wired like Kolkata."""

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
from .question import Feedback, Question, SeededRandom
from .values import is_list_of_ints

Pictures = Callable[[Sequence[int]], list[Spec]]
Problem = Callable[[set[int]], str | None]
"""Says what is wrong with the qubits or vertices that were picked, if anything is."""


@cache
def chip() -> Device:
    """The practice chip."""
    return load_device("kolkata")


def neighbours() -> dict[int, list[int]]:
    """The wiring, as students' functions get it."""
    return {qubit: list(near) for qubit, near in enumerate(chip().neighbours)}


@cache
def distance() -> list[list[int]]:
    """The distances, as students' functions get them."""
    return list(chip().distances.astype(int).tolist())


def gap(a: Collection[int], b: Collection[int]) -> int:
    """The distance between the closest qubits of two layouts."""
    return min(distance()[p][q] for p in a for q in b)


def random_layout(rng: SeededRandom, size: int) -> list[int]:
    """Connected qubits, in order of their numbers."""
    qubits = [rng.integer(0, chip().num_qubits - 1)]
    while len(qubits) < size:
        next_to = {n for q in qubits for n in chip().neighbours[q]} - {*qubits}
        qubits.append(rng.pick(sorted(next_to)))
    return sorted(qubits)


def layouts_apart(rng: SeededRandom, sizes: tuple[int, int], apart: int) -> list[list[int]]:
    """Two layouts whose closest qubits are at a given distance."""
    while True:
        pair = [random_layout(rng, size) for size in sizes]
        if gap(*pair) == apart:
            return pair


def random_graph(
    rng: SeededRandom, circuits: int, candidates: int, widths: tuple[int, int] = (3, 5)
) -> CompatibilityGraph:
    """A compatibility graph at buffer 1, in which no two edges weigh the same."""
    while True:
        vertices = []
        for circuit in range(circuits):
            width = rng.integer(*widths)
            scores = sorted(rng.real(0.02, 0.2) for _ in range(candidates))
            for option, score in enumerate(scores):
                layout = Layout(tuple(random_layout(rng, width)), score)
                vertices.append(Vertex(circuit, option, layout))
        graph = build_graph(chip(), vertices, 1)
        if 0 < len(graph.edges) == len({round(edge.raw, 6) for edge in graph.edges}):
            return graph


def random_counts(rng: SeededRandom, width: int, most: int) -> dict[str, int]:
    """Counts of at most `most` outcomes."""
    keys = rng.shuffled("".join(bits) for bits in product("01", repeat=width))[:most]
    return {key: rng.integer(1, 99) for key in sorted(keys)}


def draw_layouts(layouts: Sequence[Collection[int]], picked: Collection[int] = ()) -> Spec:
    """Layouts A, B and so on, with rings on some qubits."""
    patches = [Patch(qubits, colour(i), "ABCD"[i]) for i, qubits in enumerate(layouts)]
    return chip_figure(chip(), patches, [Ring("picked", picked)])


def draw_vertices(vertices: Sequence[Vertex]) -> Spec:
    """Some vertices' layouts on the chip, with red squares on the qubits that they share."""
    uses = Counter(q for v in vertices for q in v.layout.qubits)
    patches = [Patch(v.layout.qubits, colour(v.circuit), v.label) for v in vertices]
    shared = [q for q, times in uses.items() if times > 1]
    return chip_figure(chip(), patches, [Ring("shared", shared, BAD, "square-open")])


def why_joined(graph: CompatibilityGraph, u: int, v: int) -> str:
    """Why an edge joins two vertices, or why none does."""
    a, b = graph.vertices[u], graph.vertices[v]
    if a.circuit == b.circuit:
        return f"{a.label} and {b.label} are the same circuit, which runs only once."
    apart = gap(a.layout.qubits, b.layout.qubits)
    verdict = "so an edge joins them" if apart > 1 else "so they overlap"
    return f"{a.label} and {b.label} are at distance {apart} and the buffer is 1, {verdict}."


def _judge_picks(what: str, count: int, problem: Problem) -> Callable[[Any], Feedback | None]:
    def judge(answer: Any) -> Feedback | None:
        if not is_list_of_ints(answer) or not {*answer} <= {*range(count)}:
            return Feedback(f"The answer is a list of {what}.")
        text = problem(set(answer))
        return Feedback(text) if text else None

    return judge


def qubit_question(
    prompt: str, layouts: Sequence[Collection[int]], solution: Collection[int], problem: Problem
) -> Question:
    """A question that is answered by clicking qubits."""
    judge = _judge_picks("this chip's qubits", chip().num_qubits, problem)
    return Question(
        "qubits", prompt, sorted(solution), judge, lambda picked: [draw_layouts(layouts, picked)]
    )


def vertex_question(
    prompt: str,
    graph: CompatibilityGraph,
    solution: Collection[int],
    problem: Problem,
    pictures: Pictures,
) -> Question:
    """A question that is answered by clicking vertices."""
    judge = _judge_picks("the graph's vertices", len(graph.vertices), problem)
    return Question("vertices", prompt, sorted(solution), judge, pictures)
