"""From routed circuits to their rankings. Circuits that would score alike share the work."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...base.errors import QSchedError
from ...device.model import COUPLER, Device
from .finding import LayoutFinder, Pool
from .idling import Clock, rhythm
from .ranking import GroupRanking, Ranking, merged
from .routed import Routed
from .scoring import BackendView, CostFunction, custom_scores


class Ranker:
    """Finds and scores layouts: by error rates, with idle time or without, or by a function."""

    def __init__(self, device: Device, cost_function: CostFunction | None, idle: bool) -> None:
        if cost_function and idle:
            raise QSchedError(
                "cost_function replaces our score, and idle=True adds to it. Give only one of them."
            )
        self.device, self.cost_function, self.idle = device, cost_function, idle
        self.finder = LayoutFinder(device)
        self._noisy = {name for name, table in device.errors.items() if table.any()} | {COUPLER}
        self._view = BackendView(device)

    @cached_property
    def _clock(self) -> Clock:
        return Clock(self.device)

    def key(self, routed: Routed) -> Hashable:
        """Equal for circuits that have the same layouts and scores."""
        if self.cost_function:
            return id(routed)
        return routed.pinned and routed.witness, *(
            (
                each.width,
                tuple(term for term in each.terms if term[0] in self._noisy),
                self.idle and rhythm(each.circuit, self.device.target.dt),
            )
            for each in routed.routings
        )

    def alone(self, routed: Routed, who: str) -> Ranking:
        """The layouts of all a circuit's routings."""
        parts = [self._scored(each, self.finder.find(each), who) for each in routed.routings]
        return self._checked(merged(parts), who)

    def together(
        self, members: Sequence[Routed], keys: Sequence[Hashable], whos: Sequence[str]
    ) -> GroupRanking:
        """The layouts of circuits that were routed on one place: that place, moved as a whole."""
        place = tuple(dict.fromkeys(q for member in members for q in member.witness))
        alike = {
            (key, each.witness): (each, who)
            for key, each, who in zip(keys, members, whos, strict=True)
        }
        counts: Counter[tuple[str, tuple[int, ...]]] = Counter()
        for each, _ in alike.values():
            for name, qubits, count in each.terms:
                counts[name, tuple(place.index(each.witness[q]) for q in qubits)] += count
        terms = tuple((*key, count) for key, count in sorted(counts.items()))
        pool = self.finder.find(replace(members[0], terms=terms, witness=place))
        parts = {}
        for key, (each, who) in alike.items():
            own = pool.layouts[:, [place.index(q) for q in each.witness]]
            parts[key] = self._checked(self._scored(each, Pool(own, pool.complete), who), who)
        live = np.logical_and.reduce([np.isfinite(part.scores()) for part in parts.values()])
        if not live.any():
            raise QSchedError(
                f"{whos[0]} and the circuits that are together with it have no live layout in "
                f"common on {self.device.name}. Make the group smaller, or choose another device."
            )
        parts = {key: part.only(np.flatnonzero(live)) for key, part in parts.items()}
        rankings = tuple(parts[key, each.witness] for key, each in zip(keys, members, strict=True))
        return GroupRanking(Pool(pool.layouts[live], pool.complete), rankings)

    def _scored(self, routed: Routed, pool: Pool, who: str) -> Ranking:
        ranking = Ranking(self.device, routed.terms, pool)
        if self.idle:
            waits = self._clock.log_success(
                rhythm(routed.circuit, self.device.target.dt), pool.layouts
            )
            return replace(ranking, given_logs=ranking.log_successes() + waits)
        if self.cost_function:
            given = ranking.scores()
            if (live := np.isfinite(given)).any():
                layouts = pool.layouts[live]
                given[live] = custom_scores(
                    self.cost_function, routed.circuit, layouts, self._view, who
                )
            return replace(ranking, given_scores=given)
        return ranking

    def _checked(self, ranking: Ranking, who: str) -> Ranking:
        if len(ranking.leaders[0]):
            return ranking
        if self.cost_function and np.isfinite(replace(ranking, given_scores=None).scores()).any():
            raise QSchedError(f"cost_function must give {who} some scores, each 0 or more.")
        raise QSchedError(
            f"{who} has no live layout on {self.device.name}: every one needs an operation on a "
            "qubit where it is dead or missing. Choose another device, or other qubits."
        )
