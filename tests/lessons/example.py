"""The course's example, worked out from its layouts and the chip's wiring by plain loops."""

from itertools import combinations, pairwise, product
from string import ascii_lowercase

import qschedwidgets as qs

EPSILON = 0.02
DEVICE = qs.load_device("kolkata")
CIRCUITS = [qs.benchmark_circuit("real_amplitudes", n) for n in (3, 4, 5)]
DRAWN = ["0a", "0d", "0j", "1a", "1b", "1e", "2a", "2c", "2d"]
WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]


def places(circuit, device=DEVICE, epsilon=1):
    """The best layout on each set of qubits, best first, down to the cut-off."""
    ranked, found = qs.ranked_layouts(circuit, device), {}
    for layout in ranked:
        if layout.score <= ranked[0].score + epsilon:
            found.setdefault(frozenset(layout.qubits), layout)
    return list(found.values())


LAYOUTS = {
    f"{number}{ascii_lowercase[rank]}": layout
    for number, circuit in enumerate(CIRCUITS)
    for rank, layout in enumerate(places(circuit, epsilon=EPSILON))
}
QUBITS = {label: layout.qubits for label, layout in LAYOUTS.items()}
SCORE = {label: layout.score for label, layout in LAYOUTS.items()}
DEPTHS = [qs.schedule([each], DEVICE).batches[0].circuit.depth() for each in CIRCUITS]
AREAS = [each.num_qubits * depth for each, depth in zip(CIRCUITS, DEPTHS, strict=True)]
SIZES = [area / max(AREAS) for area in AREAS]
COST = {label: score * SIZES[int(label[0])] for label, score in SCORE.items()}


def distance(a, b):
    """Between the closest qubits of two layouts, each given by its label or its qubits."""
    pairs = product(*(QUBITS[each] if isinstance(each, str) else each for each in (a, b)))
    return min(int(DEVICE.distances[pair]) for pair in pairs)


def boundary(qubits):
    return sorted(q for q in qubits if not {*DEVICE.neighbours[q]} <= {*qubits})


def joined(u, v, buffer=1):
    return u[0] != v[0] and distance(u, v) > buffer


def cost(labels):
    return sum(COST[label] for label in labels)


def cliques(labels, size):
    """Every clique of one size, cheapest first."""
    sets = combinations(labels, size)
    return sorted((s for s in sets if all(joined(*pair) for pair in combinations(s, 2))), key=cost)


def weight(edge):
    """In the graph of the nine vertices that are drawn."""
    return cost(cliques(DRAWN, 2)[-1]) - cost(edge)


def labels(plan):
    """The labels of the candidates in each batch of a plan."""
    named = {(int(label[0]), frozenset(qubits)): label for label, qubits in QUBITS.items()}
    return [
        [named[p.index % len(CIRCUITS), frozenset(p.qubits)] for p in batch.placements]
        for batch in plan.batches
    ]


def plan_by(method, circuits=CIRCUITS, **options):
    return qs.schedule(circuits, DEVICE, epsilon=EPSILON, method=method, **options)


def drawn(explorer):
    return explorer.graph.labels(range(len(explorer.graph.vertices)))


def commas(numbers):
    return ", ".join(map(str, numbers))


def with_and(numbers):
    *first, last = numbers
    return f"{commas(first)} and {last}"


def widths(batch):
    return [len(placement.qubits) for placement in batch.placements]


def falls(values):
    return all(a > b for a, b in pairwise(values))


def losses(results):
    return [each.alone_fidelity - each.fidelity for each in results]
