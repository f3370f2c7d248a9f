"""More routings for circuits that need swaps. One routing has one shape, and shapes pack apart."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import rustworkx as rx

from ....base.progress import Progress
from ..routed import Routed, gate_counts, graph_of
from .router import Router

_SEEDS, _MOST_SHAPES = 12, 6  # more seeds seldom find a new shape that is worth having
_GATES_IN_ALL = 100_000  # routed again, over a workload: a few seconds
_DEARER = 1.5  # a routing with so many times the two-qubit gates is never near the best


def varied(router: Router, routed: Sequence[Routed], progress: Progress) -> dict[Routed, Routed]:
    """For each circuit that needed swaps, its cheapest routing, with `others` of other shapes.

    A large workload gets fewer tries for each circuit. It has variety enough to pack well.
    """
    swapped = [each for each in dict.fromkeys(routed) if each.unrouted is not None]
    seeds = min(_SEEDS, _GATES_IN_ALL // max(1, sum(len(each.circuit.data) for each in swapped)))
    found = {}
    for done, each in enumerate(swapped):
        progress("Trying other routings", done, len(swapped))
        tries = (router.rerouted(each, attempt) for attempt in range(seeds))
        first, *others = _shapes([replace(each, unrouted=None), *filter(None, tries)])
        found[each] = replace(first, others=tuple(others))
    return found


def _shapes(routings: Iterable[Routed]) -> list[Routed]:
    """The cheapest of each shape, as wide as the cheapest of all."""
    best, *rest = sorted(routings, key=lambda own: (gate_counts(own)[0], own.width, own.area))
    kept = [best]
    for each in rest:
        shape = graph_of(each.width, each.edges)
        cheap = gate_counts(each)[0] <= _DEARER * gate_counts(best)[0]
        new = not any(rx.is_isomorphic(shape, graph_of(own.width, own.edges)) for own in kept)
        if cheap and new and each.width == best.width:
            kept.append(each)
    return kept[:_MOST_SHAPES]
