"""The functions that students write, as they are shown on request. They need no imports."""

from __future__ import annotations

Qubits = list[int]
Table = list[list[int]]


def score(errors: list[float]) -> float:
    success = 1.0
    for error in errors:
        success *= 1 - error
    return 1 - success


def candidates(scores: list[float], epsilon: float) -> list[int]:
    return [i for i, each in enumerate(scores) if each <= min(scores) + epsilon]


def boundary(layout: Qubits, neighbours: dict[int, Qubits]) -> Qubits:
    return [q for q in layout if any(n not in layout for n in neighbours[q])]


def overlap(a: Qubits, b: Qubits, buffer: int, distance: Table) -> bool:
    return any(distance[p][q] <= buffer for p in a for q in b)


def fast_overlap(
    a: Qubits, b: Qubits, buffer: int, distance: Table, neighbours: dict[int, Qubits]
) -> bool:
    if set(a) & set(b):
        return True
    ends_of_a, ends_of_b = boundary(a, neighbours), boundary(b, neighbours)
    return any(distance[p][q] <= buffer for p in ends_of_a for q in ends_of_b)


def edges(vertices: list[tuple[int, Qubits]], buffer: int, distance: Table) -> Table:
    found = []
    for u, (first, a) in enumerate(vertices):
        for v, (second, b) in enumerate(vertices):
            if u < v and first != second and all(distance[p][q] > buffer for p in a for q in b):
                found.append([u, v])
    return found


def weights(costs: list[float], edges: Table) -> list[float]:
    raw = [costs[u] + costs[v] for u, v in edges]
    return [max(raw) - each for each in raw]


def greedy(edges: Table) -> list[int]:
    joined = {frozenset(edge) for edge in edges}
    clique: list[int] = []
    for edge in edges:
        new = [end for end in edge if end not in clique]
        if all({end, member} in joined for end in new for member in clique):
            clique += new
    return clique


def allowed(layouts: list[Qubits], couplers: Table) -> bool:
    return all(sum(a in qubits or b in qubits for qubits in layouts) <= 1 for a, b in couplers)


def marginalise(counts: dict[str, int], clbits: list[int]) -> dict[str, int]:
    marginal: dict[str, int] = {}
    for outcome, count in counts.items():
        key = "".join(outcome[-1 - bit] for bit in reversed(clbits))
        marginal[key] = marginal.get(key, 0) + count
    return marginal


def fidelity(counts: dict[str, int], ideal: dict[str, float]) -> float:
    shots = sum(counts.values())
    return float(sum((n / shots * ideal.get(key, 0)) ** 0.5 for key, n in counts.items()) ** 2)
