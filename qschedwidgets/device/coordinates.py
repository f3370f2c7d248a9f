"""Where to draw each qubit: as IBM draws its chips, or by distance for any other graph."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..base.arrays import Floats

Pair = tuple[int, int]


def _heavy_hex(lines: int, width: int, first_bridge: int) -> list[Sequence[int]]:
    """The occupied columns of each row: full lines, joined by a bridge at every fourth column."""
    rows: list[Sequence[int]] = []
    for line in range(lines):
        rows += [range(width), range((first_bridge + 2 * line) % 4, width, 4)]
    return rows


def _ibm_cells(num_qubits: int) -> list[Pair]:
    """The (column, row) of each qubit of IBM's heavy-hex chip of this size, if there is one."""
    rows: list[Sequence[int]]
    if num_qubits == 7:
        rows = [range(3), [1], range(3)]
    elif num_qubits == 16:
        rows = [[3], range(7), [1, 5], range(1, 6), [3]]
    elif num_qubits == 27:
        rows = [[3, 7], range(10), [1, 5, 9], range(1, 11), [3, 7]]
    elif num_qubits in (65, 127):
        lines, width = (5, 11) if num_qubits == 65 else (7, 15)
        rows = [range(width - 1), *_heavy_hex(lines, width, 0)[1:-2], range(1, width)]
    elif num_qubits == 133:
        rows = _heavy_hex(7, 15, 0)
    elif num_qubits == 156:
        rows = _heavy_hex(8, 16, 3)[:-1]
    else:
        return []
    cells = [(column, row) for row, columns in enumerate(rows) for column in columns]
    return sorted(cells) if num_qubits in (16, 27) else cells  # Falcons count down the columns


def ibm_couplers(num_qubits: int, known: Iterable[Pair]) -> set[Pair]:
    """All couplers of the IBM chip that `known` is nearly all of; empty if it is no such chip.

    Calibrations sometimes leave dead couplers out, but crosstalk still crosses them.
    """
    cells = _ibm_cells(num_qubits)
    qubit = {cell: q for q, cell in enumerate(cells)}
    beside = ((q, qubit.get(to)) for (x, y), q in qubit.items() for to in ((x + 1, y), (x, y + 1)))
    complete = {(min(a, b), max(a, b)) for a, b in beside if b is not None}
    given = set(known)
    return complete if given <= complete and len(given) >= 0.8 * len(complete) else set()


def _row_by_row(num_qubits: int, couplers: Sequence[Pair]) -> list[Pair]:
    """Cells for a lattice that is numbered like a page of text; empty for any other graph."""
    steps: dict[int, list[tuple[int, int, int]]] = {q: [] for q in range(num_qubits)}
    for a, b in couplers:
        right, down = (1, 0) if b == a + 1 else (0, 1)
        steps[a].append((b, right, down))
        steps[b].append((a, -right, -down))
    cells, queue = {0: (0, 0)}, [0]
    for qubit in queue:
        for other, right, down in steps[qubit]:
            cell = (cells[qubit][0] + right, cells[qubit][1] + down)
            if other not in cells:
                queue.append(other)
            if cells.setdefault(other, cell) != cell:
                return []
    if len(set(cells.values())) < num_qubits:
        return []
    return [cells[q] for q in range(num_qubits)]


def _by_distance(distances: Floats) -> Floats:
    """Positions whose distances follow those on the chip.

    Classical multidimensional scaling gives a start, which stress majorisation (SMACOF) refines.
    """
    n = len(distances)
    wanted = np.minimum(distances, distances[np.isfinite(distances)].max() + 1)
    centre = np.eye(n) - 1 / n
    values, vectors = np.linalg.eigh(-0.5 * centre @ wanted**2 @ centre)
    points = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)
    weights = 1 / (wanted + np.eye(n)) ** 2 - np.eye(n)
    inverse = np.linalg.pinv(np.diag(weights.sum(1)) - weights)
    for _ in range(200 if n < 500 else 20):
        distance = np.linalg.norm(points[:, None] - points[None], axis=2) + np.eye(n)
        pull = weights * wanted / distance
        points = inverse @ (np.diag(pull.sum(1)) - pull) @ points
    distance = np.linalg.norm(points[:, None] - points[None], axis=2) + np.diag([np.inf] * n)
    return np.asarray(points / np.median(distance.min(axis=1)))


def draw_positions(couplers: Sequence[Pair], distances: Floats) -> Floats:
    """The column and row of each qubit, starting from zero."""
    n = len(distances)
    cells = _ibm_cells(n) if ibm_couplers(n, couplers) else _row_by_row(n, couplers)
    points = np.array(cells, dtype=float) if cells else _by_distance(distances)
    return np.asarray(np.round(points - points.min(axis=0), 3))
