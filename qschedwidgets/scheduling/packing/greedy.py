"""The greedy clique on a graph too large to build: the twin of `clique.py`, on sets of bits.

Once the heaviest edge is taken, the next edge that Algorithm 4 accepts always joins the clique's
cheapest member to the cheapest vertex that fits. So no edges need to be listed or sorted. Equal
circuits share their vertices here, and a vertex lives while one of them is still waiting.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

import numpy as np

from ...base.arrays import bitset, lowest, members
from ..layouts.candidates import Candidates, Choice


class _Graph:
    """Vertices numbered from the cheapest, with neighbours worked out when they are wanted."""

    def __init__(self, candidates: Candidates, waiting: list[deque[int]]) -> None:
        self.waiting, self.zones = waiting, candidates.zones
        kinds = [(k, kind) for k, kind in enumerate(candidates.types) if waiting[k]]
        kind = np.concatenate([np.full(len(each), k, dtype=np.int32) for k, each in kinds])
        option = np.concatenate([np.arange(len(each), dtype=np.int32) for _, each in kinds])
        cost = np.concatenate([each.costs for _, each in kinds])
        order = np.lexsort((kind, option, cost))
        self.kind, self.option, self.cost = kind[order], option[order], cost[order]
        self.masks = np.concatenate([each.masks for _, each in kinds])[order]
        octets = np.ascontiguousarray(self.masks.view(np.uint8).T)
        self.touching = [bitset(octets[z // 8] & (1 << z % 8) > 0) for z in range(len(self.zones))]
        self.alive = (1 << len(order)) - 1
        self._of_kind: dict[int, int] = {}

    def of_kind(self, kind: int) -> int:
        """The vertices of one kind of circuit."""
        if kind not in self._of_kind:
            if len(self._of_kind) > 200:
                self._of_kind.clear()
            self._of_kind[kind] = bitset(self.kind == kind)
        return self._of_kind[kind]

    def apart(self, vertex: int, among: int) -> int:
        """Those of `among` that do not overlap a vertex."""
        near = 0
        for zone in np.flatnonzero(self.zones.unpack(self.masks[vertex])).tolist():
            near |= self.touching[zone] & among
        return among ^ near

    def neighbours(self, vertex: int, among: int) -> int:
        """Those of `among` that an edge joins to a vertex."""
        found, kind = self.apart(vertex, among), int(self.kind[vertex])
        if found and len(self.waiting[kind]) == 1:
            found ^= found & self.of_kind(kind)
        return found

    def components(self) -> Iterator[int]:
        """The connected components that have an edge."""
        unseen = self.alive
        while unseen:
            component = frontier = 1 << lowest(unseen)
            unseen ^= component
            scatter = 0
            while frontier and unseen:
                # Vertices of about equal cost lie together. Taking scattered ones ends sooner.
                scatter = (scatter + 0x9E3779B1) % frontier.bit_length()
                vertex = scatter + lowest(frontier >> scatter)
                found = self.neighbours(vertex, unseen)
                frontier ^= found | 1 << vertex
                component, unseen = component | found, unseen ^ found
            if component & (component - 1):
                yield component

    def heaviest_edge(self, component: int) -> tuple[float, int, int]:
        """The raw weight and the ends of the edge whose ends cost least."""
        best, among = (np.inf, 0, 0), component
        tried: dict[bytes, set[int]] = {}
        while among:
            u = lowest(among)
            among ^= 1 << u
            if 2 * self.cost[u] > best[0]:
                break
            # A footprint that two cheaper circuits have tried has nothing more to give.
            kinds = tried.setdefault(self.masks[u].tobytes(), set())
            if len(kinds) < 2:
                kinds.add(int(self.kind[u]))
                if found := self.neighbours(u, among):
                    v = lowest(found)
                    best = min(best, (self.cost[u] + self.cost[v], u, v))
                    among &= (1 << v) - 1  # a later start needs an earlier end
        return best

    def clique(self, first: int, second: int, component: int) -> list[int]:
        """Grow a clique from an edge, by the cheapest vertex that fits."""
        clique: list[int] = []
        free, vertex = component, first
        while free:
            clique.append(vertex)
            free, kind = self.apart(vertex, free), int(self.kind[vertex])
            if np.count_nonzero(self.kind[clique] == kind) == len(self.waiting[kind]):
                free ^= free & self.of_kind(kind)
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
    waiting = [deque(kind.circuits) for kind in candidates.types]
    graph = _Graph(candidates, waiting)
    while any(waiting):
        if graph.alive.bit_count() < len(graph.kind) // 2:
            graph = _Graph(candidates, waiting)
        batch = []
        for vertex in graph.best_clique():
            kind = int(graph.kind[vertex])
            batch.append((waiting[kind].popleft(), int(graph.option[vertex])))
            if not waiting[kind]:
                graph.alive ^= graph.of_kind(kind)
        yield batch
