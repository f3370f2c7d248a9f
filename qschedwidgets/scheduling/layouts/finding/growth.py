"""Growing layouts a qubit at a time, for circuits that may have too many to list.

Square lattices and unconnected parts give millions. A cut-off search would stay in one corner,
so the sample is grown from every qubit of the chip, keeping the best few from each.
"""

from __future__ import annotations

import numpy as np
import rustworkx as rx
from scipy.optimize import linear_sum_assignment

from ....base.arrays import Bools, Floats, Ints
from ....device.model import COUPLER, Device
from ..routed import Edges, Routed, Terms, edges_of, graph_of
from ..scoring import qubit_terms

Order = list[tuple[int, list[int]]]

# The penalty for each coupler between a qubit and the first one, in typical errors of a qubit.
# Compact layouts pack better; loose ones score better.
_COMPACTNESS = (0.0, 0.1, 2.0)
_PART_STARTS, _PART_STARTS_IN_SAMPLE = 40, 6  # the places tried for each further part of a circuit
_BEAM = 4000  # the best search keeps this many partial layouts, divided by the circuit's width


def growth_order(width: int, edges: Edges) -> Order:
    """Each qubit with its neighbours that come earlier. Large parts first, lone qubits last."""
    graph = graph_of(width, edges)
    order: Order = []
    placed: dict[int, int] = {}
    for part in sorted(map(sorted, rx.connected_components(graph)), key=lambda p: (-len(p), p)):
        queue = [max(part, key=graph.degree)]
        for qubit in queue:
            near = sorted(graph.neighbors(qubit))
            order.append((qubit, sorted((q for q in near if q in placed), key=placed.__getitem__)))
            placed[qubit] = len(placed)
            queue += [q for q in near if q not in queue]
    return order


def _free_qubits(device: Device, rows: Ints, used: Bools, earlier: list[int]) -> Bools:
    """For each partial layout, the physical qubits that the next qubit could take."""
    free = ~used
    for neighbour in earlier:
        free &= device.live[rows[:, neighbour]]
    return free


def _empty(device: Device, count: int, width: int) -> tuple[Ints, Bools]:
    used = np.zeros((count, device.num_qubits), dtype=bool)
    used[:, sorted(device.dead_qubits)] = True
    return np.zeros((count, width), dtype=np.int16), used


def _extended(rows: Ints, used: Bools, parent: Ints, qubit: int, to: Ints) -> tuple[Ints, Bools]:
    rows, used = rows[parent], used[parent]
    rows[:, qubit] = to
    used[np.arange(len(to)), to] = True
    return rows, used


def grow_all(device: Device, width: int, edges: Edges, limit: int) -> Ints | None:
    """Every layout, or None as soon as there are more partial ones than `limit`."""
    # Row q lists the live neighbours of qubit q, and is padded with -1.
    degree = device.live.sum(axis=1)
    neighbours = np.argsort(~device.live, axis=1, kind="stable")[:, : degree.max()].astype(np.int16)
    neighbours[np.arange(degree.max()) >= degree[:, None]] = -1
    alive = np.delete(np.arange(device.num_qubits, dtype=np.int16), sorted(device.dead_qubits))
    rows, placed = np.zeros((1, width), dtype=np.int16), list[int]()
    for qubit, earlier in growth_order(width, edges):
        if earlier:
            options = neighbours[rows[:, earlier[0]]]
        elif len(rows) * (len(alive) - len(placed)) > limit:
            return None
        else:
            options = np.tile(alive, (len(rows), 1))
        free = options >= 0
        for other in placed:
            free &= options != rows[:, other, None]
        for other in earlier[1:]:
            free &= device.live[rows[:, other, None], options]
        if np.count_nonzero(free) > limit:
            return None
        rows = np.repeat(rows, free.sum(axis=1), axis=0)
        rows[:, qubit] = options[free]
        placed.append(qubit)
    return rows


def grow_sample(device: Device, routed: Routed, size: int) -> Ints:
    """About `size` good layouts, from all over the chip."""
    qubit_loss = -qubit_terms(device, routed.terms, routed.width)
    finite = qubit_loss[np.isfinite(qubit_loss)]
    usual = float(np.median(finite)) if len(finite) else 0.0
    anchors = np.repeat(np.arange(device.num_qubits), len(_COMPACTNESS))
    weights = np.tile(_COMPACTNESS, device.num_qubits) * max(usual, 1e-4)
    distance_loss = weights[:, None] * np.minimum(device.distances[anchors], device.num_qubits)
    beam = max(1, min(size, 60_000 // routed.width) // len(anchors))
    spread = _beam_search(device, routed.terms, qubit_loss, distance_loss, anchors, beam)
    best = grow_best(device, routed.terms, routed.width)
    return np.vstack([spread, best, _assign_lone_qubits(best[:20].copy(), routed, qubit_loss)])


def grow_best(device: Device, terms: Terms, width: int) -> Ints:
    """The best layouts that one wide beam search finds, best first. There may be none."""
    qubit_loss, anywhere = -qubit_terms(device, terms, width), np.zeros((1, device.num_qubits))
    return _beam_search(device, terms, qubit_loss, anywhere, None, max(_BEAM // width, 20))


def _beam_search(
    device: Device,
    terms: Terms,
    qubit_loss: Floats,
    distance_loss: Floats,
    anchors: Ints | None,
    beam: int,
) -> Ints:
    """One beam search for each row of `distance_loss`, an extra cost on each qubit."""
    width, edges = len(qubit_loss), edges_of(terms)
    order = growth_order(width, edges)
    needed_degree = np.bincount(np.array(edges, dtype=int).ravel(), minlength=width)
    degree = device.live.sum(axis=1)
    gates = {qubits: count for name, qubits, count in terms if name == COUPLER}
    coupler = -device.log_success[COUPLER]

    rows, used = _empty(device, len(distance_loss), width)
    group, loss = np.arange(len(distance_loss)), np.zeros(len(distance_loss))
    for position, (qubit, earlier) in enumerate(order):
        free = _free_qubits(device, rows, used, earlier)
        free &= (degree >= needed_degree[qubit]) & np.isfinite(qubit_loss[qubit])
        if position == 0 and anchors is not None:
            free &= np.arange(device.num_qubits) == anchors[:, None]
        elif position and not earlier:  # a new part could start anywhere: try the best places
            price = np.where(free, qubit_loss[qubit] + distance_loss[group], np.inf)
            if needed_degree[qubit]:
                choices = _PART_STARTS if anchors is None else _PART_STARTS_IN_SAMPLE
                rejected = np.argsort(price, axis=1, kind="stable")[:, choices:]
                np.put_along_axis(free, rejected, False, axis=1)
            else:
                free &= np.arange(device.num_qubits) == price.argmin(axis=1)[:, None]
        parent, to = np.nonzero(free)
        group = group[parent]
        loss = loss[parent] + qubit_loss[qubit, to] + distance_loss[group, to]
        for other in earlier:
            count = gates.get((qubit, other), 0) + gates.get((other, qubit), 0)
            loss += count * coupler[rows[parent, other], to]
        # A part's first qubit is not yet judged by its couplers, so all its options go on.
        kept = np.lexsort((loss, group))
        if earlier or not needed_degree[qubit]:
            kept = kept[np.arange(len(kept)) - np.searchsorted(group[kept], group[kept]) < beam]
        rows, used = _extended(rows, used, parent[kept], qubit, to[kept])
        group, loss = group[kept], loss[kept]
    return rows


def _assign_lone_qubits(rows: Ints, routed: Routed, qubit_loss: Floats) -> Ints:
    """Give the qubits that need no coupler the best of the physical qubits that are left."""
    joined = sorted({q for edge in routed.edges for q in edge})
    lone = sorted(set(range(routed.width)).difference(joined))
    for row in rows if lone else ():
        price = qubit_loss[lone].copy()
        price[:, row[joined]] = np.inf
        row[lone] = linear_sum_assignment(price)[1]
    return rows
