"""From routed circuits to their rankings. Circuits that would score alike share the work."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....base.errors import QSchedError
from ....device.model import COUPLER, Device
from ..finding import LayoutFinder, Pool
from ..idling import IdleTimeModel, timing_of
from ..routed import Routed
from ..scoring import BackendView, CostFunction, custom_scores
from .ranking import GroupRanking, Ranking, merged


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
    def _idle_model(self) -> IdleTimeModel:
        return IdleTimeModel(self.device)

    def key(self, routed: Routed) -> Hashable:
        """Equal for circuits that have the same layouts and scores."""
        if self.cost_function:
            return id(routed)
        return routed.pinned and routed.witness, *(
            (
                routing.width,
                tuple(term for term in routing.terms if term[0] in self._noisy),
                self.idle and timing_of(routing.circuit, self.device.target.dt),
            )
            for routing in routed.routings
        )

    def alone(self, routed: Routed, who: str) -> Ranking:
        """The layouts of all a circuit's routings."""
        parts = [
            self._scored(routing, self.finder.find(routing), who) for routing in routed.routings
        ]
        return self._checked(merged(parts), who)

    def together(
        self,
        members: Sequence[Routed],
        keys: Sequence[Hashable],
        labels: Sequence[str],
        alone: Sequence[Ranking | None],
    ) -> GroupRanking:
        """The layouts of circuits that were routed on one place: that place, moved as a whole.

        Each member has its `key`, its label for errors, and its ranking `alone` if it has one.
        """
        place = tuple(dict.fromkeys(q for member in members for q in member.witness))
        distinct = {
            (key, routing.witness): (routing, who)
            for key, routing, who in zip(keys, members, labels, strict=True)
        }
        counts: Counter[tuple[str, tuple[int, ...]]] = Counter()
        for routing, _ in distinct.values():
            for name, qubits, count in routing.terms:
                counts[name, tuple(place.index(routing.witness[q]) for q in qubits)] += count
        terms = tuple((*key, count) for key, count in sorted(counts.items()))
        pool = self.finder.find(replace(members[0], terms=terms, witness=place))
        parts = {}
        for key, (routing, who) in distinct.items():
            columns = pool.layouts[:, [place.index(q) for q in routing.witness]]
            parts[key] = self._checked(
                self._scored(routing, Pool(columns, pool.complete), who), who
            )
        live = np.logical_and.reduce([np.isfinite(part.scores()) for part in parts.values()])
        if not live.any():
            raise QSchedError(
                f"{labels[0]} and the circuits that are together with it have no live layout in "
                f"common on {self.device.name}. Make the group smaller, or choose another device."
            )
        parts = {key: part.only(np.flatnonzero(live)) for key, part in parts.items()}
        rankings = tuple(
            parts[key, routing.witness] for key, routing in zip(keys, members, strict=True)
        )
        references = tuple(free or tied for free, tied in zip(alone, rankings, strict=True))
        return GroupRanking(Pool(pool.layouts[live], pool.complete), rankings, references)

    def _scored(self, routed: Routed, pool: Pool, who: str) -> Ranking:
        ranking = Ranking(self.device, routed.terms, pool)
        if self.idle:
            waits = self._idle_model.log_success(
                timing_of(routed.circuit, self.device.target.dt), pool.layouts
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
            raise QSchedError(
                f"cost_function gave no layout of {who} a finite score. "
                "It must return at least one (layout, score) pair."
            )
        raise QSchedError(
            f"{who} has no live layout on {self.device.name}: every one needs an operation on a "
            "qubit where it is dead or missing. Choose another device, or other qubits."
        )
