"""A circuit's layouts in order of score."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Ints
from ...device.model import Device
from .finding import Layout, Pool
from .routing import Terms
from .scoring import score_layouts


@dataclass(frozen=True, eq=False)
class Ranking:
    """The live layouts of all circuits that have these terms."""

    device: Device
    terms: Terms
    pool: Pool
    custom: Floats | None = None

    def ranked(self) -> tuple[Ints, Floats]:
        """The pool's live rows, best first, and their scores. Quick, and too large to keep."""
        scores = self.custom
        if scores is None:
            scores = score_layouts(self.device, self.terms, self.pool.layouts)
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
        return Layout(tuple(self.pool.layouts[row].tolist()), float(score))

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
