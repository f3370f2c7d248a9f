"""A circuit's layouts in order of score, and those that a group of circuits shares."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....base.arrays import Floats, Ints
from ....device.model import Device
from ..finding import Layout, Pool
from ..routed import Terms
from ..scoring import NEAR_ONE, SCORE_DIGITS, log_success_of, log_successes, score_of

# Near 1, scores are too coarse to tell layouts apart, and the logs of their successes decide.
# Those are compared to this many decimals, so that rounding errors never break a true tie.
_LOG_DIGITS = 6
_LOG_TIE = 10.0**-_LOG_DIGITS
_FINE_EPSILON = 1e-9  # Scores are too coarse to apply an epsilon below this.


class Tolerance(NamedTuple):
    """How far below its best a layout may be, by the options of these names. All given apply."""

    epsilon: float | None = None
    keep: float | None = None
    max_loss: float | None = None


@dataclass(frozen=True, eq=False)
class Ranking:
    """The live layouts of all circuits that have these terms.

    Attributes:
        terms: Those of the circuits' first routing.
        given_scores: The score of each row of the pool, where that is not the chance of an error.
        given_logs: The log success of each row, where the terms alone do not tell it.
    """

    device: Device
    terms: Terms
    pool: Pool
    given_scores: Floats | None = None
    given_logs: Floats | None = None

    def log_successes(self, rows: Ints | slice = slice(None)) -> Floats:
        """The log success of some rows of the pool. It stays exact where a score rounds to 1."""
        if self.given_logs is not None:
            return self.given_logs[rows]
        if self.given_scores is not None:
            return log_success_of(self.given_scores[rows])
        return log_successes(self.device, self.terms, self.pool.layouts[rows])

    def scores(self, rows: Ints | slice = slice(None)) -> Floats:
        """The scores of some rows of the pool; infinite where a layout uses a dead part."""
        if self.given_scores is not None:
            return self.given_scores[rows]
        return score_of(self.log_successes(rows))

    def ranked(self) -> tuple[Ints, Floats]:
        """The pool's live rows, best first, and their scores. Quick, and too large to keep."""
        logs = self.log_successes()
        scores = score_of(logs) if self.given_scores is None else self.given_scores
        live = np.isfinite(scores)
        if scores.max(where=live, initial=0) > NEAR_ONE:
            order = np.lexsort((-np.round(logs, _LOG_DIGITS), scores))
        else:
            order = np.argsort(scores, kind="stable")
        rows = order[: live.sum()]
        return rows, scores[rows]

    @cached_property
    def leaders(self) -> tuple[Ints, Floats]:
        """Like `ranked`, but with only the best layout on each set of qubits."""
        rows, scores = self.ranked()
        first = np.sort(np.unique(self.pool.qubit_sets[rows], return_index=True)[1])
        return rows[first].astype(np.int32), scores[first]

    def layout(self, row: int, score: float | None = None) -> Layout:
        """One row of the pool. Passing its `score`, if that is at hand, saves working it out."""
        rows = np.array([row])
        score = float(self.scores(rows)[0] if score is None else score)
        log_success = float(self.log_successes(rows)[0]) if score > NEAR_ONE else math.nan
        routing = 0 if self.pool.routings is None else int(self.pool.routings[row])
        return Layout(tuple(self.pool.layouts[row].tolist()), score, routing, log_success)

    def layouts(self, rows: Ints) -> list[Layout]:
        """Some rows of the pool."""
        qubits, logs = map(tuple, self.pool.layouts[rows].tolist()), self.log_successes(rows)
        scores = score_of(logs) if self.given_scores is None else self.given_scores[rows]
        routings = np.zeros_like(rows) if self.pool.routings is None else self.pool.routings[rows]
        return list(map(Layout, qubits, scores.tolist(), routings.tolist(), logs.tolist()))

    @cached_property
    def best(self) -> Layout:
        """The layout with the lowest score."""
        return self.layout(self.leaders[0][0], self.leaders[1][0])

    def cutoff(
        self, epsilon: float | None, keep: float | None, max_loss: float | None = None
    ) -> float:
        """The worst score that a candidate may have."""
        return self.limits(Tolerance(epsilon, keep, max_loss))[0]

    def limits(self, tolerance: Tolerance) -> tuple[float, float]:
        """The worst score that a candidate may have, and the least log success."""
        (epsilon, keep, max_loss), best = tolerance, self.best
        worst_score, least_log = math.inf, -math.inf
        if keep is not None:
            rows, scores = self.ranked()
            last = max(1, math.ceil(keep * len(rows) - 1e-9)) - 1
            worst_score = float(scores[last])
            if worst_score > 1 - _FINE_EPSILON:
                least_log = self.layout(rows[last], worst_score).log_success - _LOG_TIE
        elif epsilon is not None:
            worst_score = best.score + epsilon
            if epsilon < _FINE_EPSILON and (not epsilon or epsilon < best.success):
                loss = epsilon and epsilon / best.success
                least_log = best.log_success + math.log1p(-loss) - _LOG_TIE
        # A cost function's best score may be 1 or more, which leaves no success to lose.
        if max_loss is not None and max_loss < 1 and best.log_success > -math.inf:
            floor = best.log_success + math.log1p(-max_loss) - 10.0**-SCORE_DIGITS
            least_log = max(least_log, floor)
            worst_score = min(worst_score, max(best.score, float(score_of(np.array(floor)))))
        return worst_score, least_log

    def candidate_rows(self, tolerance: Tolerance) -> tuple[Ints, Floats]:
        """Those of the `leaders` that are within the tolerance."""
        worst_score, least_log = self.limits(tolerance)
        rows, scores = self.leaders
        count = np.searchsorted(scores, worst_score, side="right")
        if least_log > -math.inf and scores[count - 1] > NEAR_ONE:
            count = np.count_nonzero(self.log_successes(rows[:count]) >= least_log)
        return rows[:count], scores[:count]

    def excess(self, limits: tuple[float, float]) -> tuple[Floats, Floats]:
        """How far each row of the pool is past the limits: in score, and in log success."""
        worst_score, least_log = limits
        over = np.maximum(self.scores() - worst_score, 0)
        if least_log == -math.inf or worst_score <= NEAR_ONE:
            return over, np.zeros(len(over))
        return over, np.maximum(least_log - self.log_successes(), 0)

    def only(self, rows: Ints) -> Ranking:
        """The ranking of some rows of the pool, for a circuit that has one routing."""
        pool = Pool(self.pool.layouts[rows], self.pool.complete)
        scores = None if self.given_scores is None else self.given_scores[rows]
        return replace(self, pool=pool, given_scores=scores, given_logs=self.log_successes(rows))


@dataclass(frozen=True, eq=False)
class GroupRanking:
    """The layouts of circuits that stay together. A row is the same layout in every ranking.

    Attributes:
        pool: All the qubits that any member uses.
        members: Each member's ranking, over its own columns of the pool.
        alone: Each member's ranking if it were in no group, which may hold better layouts.
    """

    pool: Pool
    members: tuple[Ranking, ...]
    alone: tuple[Ranking, ...]

    def ranking(self, areas: Sequence[float], tolerance: Tolerance) -> Ranking:
        """The layouts that are candidates of every member, by the members' mean score.

        If there is none, each member is held to its best layout in the group instead. If there is
        still none, the layout that comes nearest is the one candidate.
        """
        weights: dict[Ranking, float] = {}
        for member, area in zip(self.members, areas, strict=True):
            weights[member] = weights.get(member, 0.0) + area / sum(areas)
        mean_score = np.sum([w * member.scores() for member, w in weights.items()], axis=0)
        mean_log = np.sum([w * member.log_successes() for member, w in weights.items()], axis=0)
        for references in (self.alone, self.members):
            pairs = set(zip(self.members, references, strict=True))
            over, under = np.max([m.excess(ref.limits(tolerance)) for m, ref in pairs], axis=0)
            if not (over + under).all():
                break
        nearest = over <= over.min()
        nearest &= under <= under[nearest].min()
        scores = np.where(nearest, np.round(mean_score, SCORE_DIGITS), np.inf)
        return replace(self.members[0], pool=self.pool, given_scores=scores, given_logs=mean_log)


def merged(parts: Sequence[Ranking]) -> Ranking:
    """One ranking from those of a circuit's routings."""
    if len(parts) == 1:
        return parts[0]
    pools = [part.pool for part in parts]
    routings = np.repeat(np.arange(len(parts), dtype=np.int8), [len(p.layouts) for p in pools])
    pool = Pool(np.vstack([p.layouts for p in pools]), all(p.complete for p in pools), routings)
    if parts[0].given_scores is not None:
        return replace(parts[0], pool=pool, given_scores=np.hstack([p.scores() for p in parts]))
    return replace(parts[0], pool=pool, given_logs=np.hstack([p.log_successes() for p in parts]))
