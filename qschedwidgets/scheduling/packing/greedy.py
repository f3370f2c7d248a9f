"""The paper's greedy clique, on a compatibility graph that is too large to build.

It gives the same batches as `paper/clique.py`, and holds each set of vertices as one integer.

Once the heaviest edge is taken, the next edge that the paper's Algorithm 4 accepts always joins the
clique's cheapest member to the cheapest vertex that fits. So no edges need to be listed or sorted.
The circuits of one type share their vertices, which stay in the graph while one of them is waiting.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

import numpy as np

from ...base.arrays import bitset, lowest, members
from ..layouts.candidates import Candidates, Choice, Packing
from . import narration
from .incumbent import Incumbent
from .local_search.batch_removal import fix_groups_by_first_fit
from .narration import Steps

_CACHED_TYPES = 200  # Each cached set has a bit for every vertex, so this bounds the memory.


class _Graph:
    """Vertices numbered from the cheapest, with neighbours worked out when they are wanted.

    Attributes:
        waiting: For each circuit type, the circuits that are in no batch yet.
        touching: For each zone, the vertices that touch it.
        alive: The vertices whose circuit type still has a circuit waiting.
    """

    def __init__(self, candidates: Candidates, waiting: list[deque[int]]) -> None:
        self.waiting, self.zones = waiting, candidates.zones
        types = [(t, each) for t, each in enumerate(candidates.types) if waiting[t]]
        type_ = np.concatenate([np.full(len(each), t, dtype=np.int32) for t, each in types])
        option = np.concatenate([np.arange(len(each), dtype=np.int32) for _, each in types])
        cost = np.concatenate([each.costs for _, each in types])
        order = np.lexsort((type_, option, cost))
        self.type_of, self.option, self.cost = type_[order], option[order], cost[order]
        self.masks = np.concatenate([each.masks for _, each in types])[order]
        octets = np.ascontiguousarray(self.masks.view(np.uint8).T)
        self.touching = [bitset(octets[z // 8] & (1 << z % 8) > 0) for z in range(len(self.zones))]
        self.alive = (1 << len(order)) - 1
        self._of_type: dict[int, int] = {}

    def of_type(self, type_: int) -> int:
        """The vertices of one circuit type."""
        if type_ not in self._of_type:
            if len(self._of_type) > _CACHED_TYPES:
                self._of_type.clear()
            self._of_type[type_] = bitset(self.type_of == type_)
        return self._of_type[type_]

    def disjoint(self, vertex: int, among: int) -> int:
        """Those of `among` that do not overlap a vertex."""
        near = 0
        for zone in np.flatnonzero(self.zones.unpack(self.masks[vertex])).tolist():
            near |= self.touching[zone] & among
        return among ^ near

    def neighbours(self, vertex: int, among: int) -> int:
        """Those of `among` that an edge joins to a vertex."""
        found, type_ = self.disjoint(vertex, among), int(self.type_of[vertex])
        if found and len(self.waiting[type_]) == 1:
            found ^= found & self.of_type(type_)
        return found

    def components(self) -> Iterator[int]:
        """The connected components that have an edge."""
        unseen = self.alive
        while unseen:
            component = frontier = 1 << lowest(unseen)
            unseen ^= component
            scatter = 0
            while frontier and unseen:
                # Vertices of about equal cost lie together. Taking scattered ones, by a
                # golden-ratio stride, reaches the rest of the chip sooner.
                scatter = (scatter + 0x9E3779B1) % frontier.bit_length()
                vertex = scatter + lowest(frontier >> scatter)
                found = self.neighbours(vertex, unseen)
                frontier ^= found | 1 << vertex
                component, unseen = component | found, unseen ^ found
            if component & (component - 1):
                yield component

    def heaviest_edge(self, component: int) -> tuple[float, int, int]:
        """The paper's heaviest edge is the one whose ends cost least: that cost, and the ends."""
        best, among = (np.inf, 0, 0), component
        tried: dict[bytes, set[int]] = {}
        while among:
            u = lowest(among)
            among ^= 1 << u
            if 2 * self.cost[u] > best[0]:
                break
            # A mask that two cheaper circuit types have tried cannot give a better edge:
            # any partner has the type of at most one of the two, so it could join the other.
            types = tried.setdefault(self.masks[u].tobytes(), set())
            if len(types) < 2:
                types.add(int(self.type_of[u]))
                if found := self.neighbours(u, among):
                    v = lowest(found)
                    best = min(best, (self.cost[u] + self.cost[v], u, v))
                    among &= (1 << v) - 1  # A dearer first end needs a cheaper second end.
        return best

    def clique(self, first: int, second: int, component: int) -> list[int]:
        """Grow a clique from an edge, by the cheapest vertex that fits."""
        clique: list[int] = []
        free, vertex = component, first
        while free:
            clique.append(vertex)
            free, type_ = self.disjoint(vertex, free), int(self.type_of[vertex])
            if np.count_nonzero(self.type_of[clique] == type_) == len(self.waiting[type_]):
                free ^= free & self.of_type(type_)
            vertex = second if len(clique) == 1 else lowest(free)
        return clique

    def best_clique(self) -> list[int]:
        """The largest of the components' cliques, then the cheapest; never empty."""
        starts = sorted((self.heaviest_edge(part), part) for part in self.components())
        cliques = [self.clique(u, v, part) for (_, u, v), part in starts]
        return min(
            cliques,
            key=lambda clique: (-len(clique), sum(self.cost[clique].tolist())),
            default=[next(members(self.alive))],
        )


def greedy_batches(candidates: Candidates) -> Iterator[list[Choice]]:
    """The paper's greedy plan: take a clique, remove its circuits, repeat."""
    waiting = [deque(type_.circuits) for type_ in candidates.types]
    graph = _Graph(candidates, waiting)
    while any(waiting):
        # Rebuild the graph when half of its vertices are gone, to keep the sets short.
        if graph.alive.bit_count() < len(graph.type_of) // 2:
            graph = _Graph(candidates, waiting)
        batch = []
        for vertex in graph.best_clique():
            type_ = int(graph.type_of[vertex])
            batch.append((waiting[type_].popleft(), int(graph.option[vertex])))
            if not waiting[type_]:
                graph.alive ^= graph.of_type(type_)
        yield batch


def compare_with_greedy(best: Incumbent) -> Steps:
    """Take greedy's plan if it is better, so that `method="auto"` is never the worse of the two.

    Greedy is abandoned as soon as the zone bound shows that it will need more batches.
    """
    candidates, load = best.candidates, best.zone_bound.value
    fixed = fix_groups_by_first_fit(candidates, best.zone_bound, best.run.seed)
    packing: Packing = []
    least_price = candidates.least_prices(best.zone_bound.prices)
    for batch in greedy_batches(fixed):
        best.run.progress("Comparing with greedy", len(packing), len(best.packing))
        packing.append(batch)
        load -= sum(least_price[candidates.type_index[circuit]] for circuit, _ in batch)
        if len(packing) + max(load, 0) > len(best.packing) + 1e-6 or best.out_of_time():
            return
    packing = candidates.restated(fixed, packing)
    if candidates.quality(packing) < candidates.quality(best.packing):
        best.packing = packing
        yield narration.took_greedy(best)
