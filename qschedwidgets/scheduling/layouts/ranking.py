"""A circuit's layouts in order of score, and those that a group of circuits shares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Ints
from ...device.model import Device
from .finding import Layout, Pool
from .routed import Terms
from .scoring import score_layouts


@dataclass(frozen=True, eq=False)
class Ranking:
    """The live layouts of all circuits that have these terms.

    Attributes:
        terms: Those of the circuits' first routing.
        given: The score of each row of the pool, where the terms alone do not tell it.
    """

    device: Device
    terms: Terms
    pool: Pool
    given: Floats | None = None

    def scores(self, rows: Ints | slice = slice(None)) -> Floats:
        """The scores of some rows of the pool; infinite where a layout uses a dead part."""
        if self.given is not None:
            return self.given[rows]
        return score_layouts(self.device, self.terms, self.pool.layouts[rows])

    def ranked(self) -> tuple[Ints, Floats]:
        """The pool's live rows, best first, and their scores. Quick, and too large to keep."""
        scores = self.scores()
        rows = np.argsort(scores, kind="stable")[: np.isfinite(scores).sum()]
        return rows, scores[rows]

    @cached_property
    def leaders(self) -> tuple[Ints, Floats]:
        """Like `ranked`, but only the best layout of each footprint."""
        rows, scores = self.ranked()
        first = np.sort(np.unique(self.pool.footprints[rows], return_index=True)[1])
        return rows[first].astype(np.int32), scores[first]

    def layout(self, row: int, score: float) -> Layout:
        """One row of the pool."""
        routing = 0 if self.pool.routings is None else int(self.pool.routings[row])
        return Layout(tuple(self.pool.layouts[row].tolist()), float(score), routing)

    @cached_property
    def best(self) -> Layout:
        """The layout with the lowest score."""
        return self.layout(self.leaders[0][0], self.leaders[1][0])

    def cutoff(self, epsilon: float | None, keep: float | None) -> float:
        """The worst score that a candidate may have."""
        if keep is not None:
            scores = self.ranked()[1]
            return float(scores[max(1, math.ceil(keep * len(scores) - 1e-9)) - 1])
        return math.inf if epsilon is None else self.best.score + epsilon


@dataclass(frozen=True, eq=False)
class Shared:
    """The layouts of circuits that stay together. A row is the same layout in every ranking.

    Attributes:
        pool: All the qubits that any member uses.
        members: Each member's ranking, over its own columns of the pool.
    """

    pool: Pool
    members: tuple[Ranking, ...]

    def ranking(self, areas: Sequence[float], epsilon: float | None, keep: float | None) -> Ranking:
        """The layouts that are candidates of every member, by the members' mean score.

        If there is none, the layout that comes nearest is the one candidate.
        """
        weights: dict[Ranking, float] = {}
        for member, area in zip(self.members, areas, strict=True):
            weights[member] = weights.get(member, 0.0) + area / sum(areas)
        mean, excess = np.zeros(len(self.pool.layouts)), np.zeros(len(self.pool.layouts))
        for member, weight in weights.items():
            scores = member.scores()
            mean += weight * scores
            excess = np.maximum(excess, scores - min(member.cutoff(epsilon, keep), scores.max()))
        given = np.where(excess <= excess.min(), np.round(mean, 12), np.inf)
        return replace(self.members[0], pool=self.pool, given=given)


def several(parts: Sequence[Ranking]) -> Ranking:
    """One ranking from those of a circuit's routings."""
    if len(parts) == 1:
        return parts[0]
    pools = [part.pool for part in parts]
    routings = np.repeat(np.arange(len(parts), dtype=np.int8), [len(p.layouts) for p in pools])
    pool = Pool(np.vstack([p.layouts for p in pools]), all(p.complete for p in pools), routings)
    return replace(parts[0], pool=pool, given=np.concatenate([part.scores() for part in parts]))
