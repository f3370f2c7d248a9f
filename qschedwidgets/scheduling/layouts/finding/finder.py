"""A layout, a pool of layouts, and the search that fills the pool.

Growing layouts in arrays is several times quicker than mapomatic's search, and a test holds the two
equal. mapomatic takes over where there are too many partial layouts to hold.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import rustworkx as rx
from mapomatic import matching_layouts
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from ....base.arrays import Ints
from ....device.model import Device
from ..routed import Edges, Routed, graph_of
from ..scoring import NEAR_ONE, exact_log, success_of
from .growth import grow_all, grow_sample, growth_order

MOST_LAYOUTS = 60_000
"""Up to this many layouts, a circuit has them all listed."""

# Beyond that it gets a sample. A workload's samples share one budget, which bounds time and memory.
_SAMPLED_IN_ALL, _SMALLEST_SAMPLE, _LARGEST_SAMPLE = 600_000, 400, 12_000

_SCORE_TIE, _LOG_TIE = 1e-9, 1e-5  # Scores, and logs of successes, that differ by less are equal.


@dataclass(frozen=True)
class Layout:
    """Physical qubits for a routed circuit's qubits, in order, and the score that they give.

    Example:
        >>> import qschedwidgets as qs
        >>> best = qs.ranked_layouts(qs.benchmark_circuit("qaoa", 3), "kolkata")[0]
        >>> best.qubits, round(best.score, 3)
        ((23, 24, 25), 0.063)

    Attributes:
        qubits: The physical qubit for each of the routed circuit's qubits.
        score: The estimated chance of an error, from 0 to 1.
        routing: Which routing these qubits are for. A circuit that needs swaps has several.
        log_success: The natural log of 1 - score, which stays exact where the score rounds to 1.
    """

    qubits: tuple[int, ...]
    score: float
    routing: int = field(default=0, repr=False)
    log_success: float = field(default=math.nan, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "log_success", exact_log(self.score, self.log_success))

    @property
    def success(self) -> float:
        """The estimated chance of no error: 1 - score, and exact even if it is tiny."""
        return success_of(self.score, self.log_success)

    def beats(self, other: Layout) -> bool:
        """Whether it is better than another layout, by more than a rounding error."""
        if NEAR_ONE < min(self.score, other.score) <= max(self.score, other.score) <= 1:
            return self.log_success > other.log_success + _LOG_TIE
        return self.score < other.score - _SCORE_TIE


@dataclass(frozen=True, eq=False)
class Pool:
    """Layouts, one to a row. `complete` is false if they are a sample.

    `routings` gives each row's routing, if the circuit has several.
    """

    layouts: Ints
    complete: bool
    routings: Ints | None = None

    @cached_property
    def qubit_sets(self) -> Ints:
        """A number for each row, equal where two rows use the same qubits."""
        rows = np.ascontiguousarray(np.sort(self.layouts, axis=1).astype(">u2"))
        keys = rows.view(f"V{2 * rows.shape[1]}").ravel()
        return np.unique(keys, return_inverse=True)[1].astype(np.int32)


class LayoutFinder:
    """Finds layouts on one device, once for each interaction graph."""

    def __init__(self, device: Device) -> None:
        self.device, self.sample_size = device, _LARGEST_SAMPLE
        self._coupling = CouplingMap()
        for qubit in range(device.num_qubits):
            self._coupling.add_physical_qubit(qubit)
        for a, b in device.live_couplers:
            self._coupling.add_edge(a, b)
        self._pools: dict[tuple[int, Edges], Pool | None] = {}
        self._by_degrees: dict[tuple[int, ...], list[tuple[Edges, Pool | None]]] = {}

    def share_among(self, circuits: int) -> None:
        """Make samples small enough for so many different circuits."""
        share = _SAMPLED_IN_ALL // circuits
        self.sample_size = min(max(share, _SMALLEST_SAMPLE), _LARGEST_SAMPLE)

    def find(self, routed: Routed) -> Pool:
        """The circuit's layouts on live couplers."""
        if routed.pinned:
            return Pool(np.array([routed.witness], dtype=np.int16), complete=True)
        key = (routed.width, routed.edges)
        if key not in self._pools:
            self._pools[key] = self._all_layouts(*key)
        if pool := self._pools[key]:
            return pool
        rows = grow_sample(self.device, routed, self.sample_size)
        if len(rows) < 50:  # growth runs into dead ends when a circuit fills much of the chip
            matched = self._match(*key, call_limit=30_000)
            rows = np.vstack([rows, matched[:: 1 + len(matched) // self.sample_size]])
        rows = np.unique(np.vstack([rows, [routed.witness]]).astype(np.int16), axis=0)
        return Pool(rows, complete=False)

    def _all_layouts(self, width: int, edges: Edges) -> Pool | None:
        """All layouts, borrowed from an isomorphic graph if one was met; None if too many."""
        graph = graph_of(width, edges)
        alike = self._by_degrees.setdefault(tuple(sorted(map(graph.degree, range(width)))), [])
        for other, pool in alike:
            search = rx.vf2_mapping(graph, graph_of(width, other), id_order=False, call_limit=5000)
            if mapping := dict(next(search, {})):
                return pool and Pool(pool.layouts[:, [mapping[q] for q in range(width)]], True)
        rows = grow_all(self.device, width, edges, MOST_LAYOUTS)
        if rows is None and self._count_bound(width, edges) <= MOST_LAYOUTS:
            rows = self._match(width, edges, call_limit=None)
        pool = None if rows is None else Pool(rows[np.lexsort(rows.T[::-1])], complete=True)
        alike.append((edges, pool))
        return pool

    def _match(self, width: int, edges: Edges, call_limit: int | None) -> Ints:
        skeleton = QuantumCircuit(width)
        for a, b in edges:
            skeleton.cz(a, b)
        found = matching_layouts(skeleton, self._coupling, False, call_limit)
        return np.array(found, dtype=np.int16).reshape(-1, width)

    def _count_bound(self, width: int, edges: Edges) -> float:
        """An upper bound on the layouts, since mapomatic's own limit cuts without saying so.

        It counts the ways to lay a spanning forest on the chip without stepping straight back.
        """
        live = self.device.live.astype(float)
        # ways[q][u, v]: ways to lay q's subtree, if q is on v and its parent on u
        ways: dict[int, list[np.ndarray]] = {q: [] for q in range(width)}
        total = 1.0
        for qubit, earlier in reversed(growth_order(width, edges)):
            below, as_root = live.copy(), np.ones(len(live))
            for child in ways.pop(qubit):
                onward = child.sum(axis=1)
                below = np.minimum(below * (onward[None, :] - child.T), MOST_LAYOUTS + 1)
                as_root = np.minimum(as_root * onward, MOST_LAYOUTS + 1)
            if earlier:
                ways[earlier[0]].append(below)
            else:
                total = min(total * float(as_root.sum()), MOST_LAYOUTS + 1)
        return total
