"""Growing layouts a qubit at a time, for circuits that may have too many to list.

Square lattices and unconnected parts give millions. A cut-off search would stay in one corner,
so the sample is grown from every qubit of the chip, keeping the best few from each.
"""

from __future__ import annotations

import numpy as np
import rustworkx as rx
from scipy.optimize import linear_sum_assignment

from ...base.arrays import Bools, Floats, Ints
from ...device.model import COUPLER, Device
from .routed import Edges, Routed, graph_of
from .scoring import qubit_terms

Order = list[tuple[int, list[int]]]

# How strongly a layout is drawn to its first qubit, in typical errors of a qubit per coupler.
# Compact layouts pack better; loose ones score better.
_PULLS = (0.0, 0.1, 2.0)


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


def _openings(device: Device, rows: Ints, used: Bools, earlier: list[int]) -> Bools:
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
    rows, used = _empty(device, 1, width)
    for qubit, earlier in growth_order(width, edges):
        free = _openings(device, rows, used, earlier)
        if np.count_nonzero(free) > limit:
            return None
        parent, to = np.divmod(np.flatnonzero(free), device.num_qubits)  # quicker than nonzero
        rows, used = _extended(rows, used, parent, qubit, to)
    return rows


def grow_sample(device: Device, routed: Routed, size: int) -> Ints:
    """About `size` good layouts, from all over the chip."""
    own = -qubit_terms(device, routed.terms, routed.width)
    usual = float(np.median(own[np.isfinite(own)])) if np.isfinite(own).any() else 0.0
    anchors = np.repeat(np.arange(device.num_qubits), len(_PULLS))
    pulls = np.tile(_PULLS, device.num_qubits) * max(usual, 1e-4)
    drag = pulls[:, None] * np.minimum(device.distances[anchors], device.num_qubits)
    beam = max(1, min(size, 60_000 // routed.width) // len(anchors))
    spread = _beam(device, routed, own, drag, anchors, beam)
    beam = max(20, min(size // 4, 4000 // routed.width))
    best = _beam(device, routed, own, np.zeros((1, device.num_qubits)), None, beam)
    return np.vstack([spread, best, _settle_lone_qubits(best[:20].copy(), routed, own)])


def _beam(
    device: Device, routed: Routed, own: Floats, drag: Floats, anchors: Ints | None, beam: int
) -> Ints:
    """One beam search for each row of `drag`, an extra cost on each physical qubit."""
    order = growth_order(routed.width, routed.edges)
    needs = np.bincount(np.array(routed.edges, dtype=int).ravel(), minlength=routed.width)
    has = device.live.sum(axis=1)
    gates = {qubits: count for name, qubits, count in routed.terms if name == COUPLER}
    coupler = -device.log_success[COUPLER]

    rows, used = _empty(device, len(drag), routed.width)
    group, loss = np.arange(len(drag)), np.zeros(len(drag))
    for position, (qubit, earlier) in enumerate(order):
        free = _openings(device, rows, used, earlier)
        free &= (has >= needs[qubit]) & np.isfinite(own[qubit])
        if position == 0 and anchors is not None:
            free &= np.arange(device.num_qubits) == anchors[:, None]
        elif position and not earlier:  # a new part could start anywhere: try the best places
            choices = 1 if not needs[qubit] else 6 if anchors is not None else 40
            price = np.where(free, own[qubit] + drag[group], np.inf)
            dearer = np.argsort(price, axis=1, kind="stable")[:, choices:]
            np.put_along_axis(free, dearer, False, axis=1)
        parent, to = np.nonzero(free)
        group, loss = group[parent], loss[parent] + own[qubit, to] + drag[group[parent], to]
        for other in earlier:
            count = gates.get((qubit, other), 0) + gates.get((other, qubit), 0)
            loss += count * coupler[rows[parent, other], to]
        # A part's first qubit is not yet judged by its couplers, so all its options go on.
        kept = np.lexsort((loss, group))
        if earlier or not needs[qubit]:
            kept = kept[np.arange(len(kept)) - np.searchsorted(group[kept], group[kept]) < beam]
        rows, used = _extended(rows, used, parent[kept], qubit, to[kept])
        group, loss = group[kept], loss[kept]
    return rows


def _settle_lone_qubits(rows: Ints, routed: Routed, own: Floats) -> Ints:
    """Give the qubits that need no coupler the best of the physical qubits that are left."""
    joined = sorted({q for edge in routed.edges for q in edge})
    lone = sorted(set(range(routed.width)).difference(joined))
    for row in rows if lone else ():
        price = own[lone].copy()
        price[:, row[joined]] = np.inf
        row[lone] = linear_sum_assignment(price)[1]
    return rows
