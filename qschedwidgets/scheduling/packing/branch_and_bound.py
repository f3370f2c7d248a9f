"""Branch and bound, which settles small workloads for good.

Candidates are numbered so that a set of them is an integer. Each batch keeps the set that still
fits, and the kind with the fewest places left chooses next.
"""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import Floats, bitset, lowest, members
from ..layouts.candidates import Candidates, CircuitType, Packing
from ..layouts.zones import pay

_CIRCUITS, _VERTICES = 20, 4000


def _undominated(kind: CircuitType, by_cost: bool) -> list[int]:
    """The options for which no other, that is no dearer if `by_cost`, touches fewer zones."""
    zones = [int.from_bytes(mask.tobytes(), "little") for mask in kind.masks]
    kept: list[int] = []
    for option in sorted(range(len(kind)), key=lambda o: 0 if by_cost else zones[o].bit_count()):
        if all(zones[other] & ~zones[option] for other in kept):
            kept.append(option)
    return kept


def exact_packing(
    candidates: Candidates, batches: int, prices: Floats, below: float | None = None
) -> tuple[Packing | None, bool]:
    """A plan of at most so many batches: any, or else the cheapest found that costs under `below`.

    `prices` are the bound's. The flag says that every possibility was covered: then None means
    that there is no such plan.
    """
    kinds = candidates.types
    if candidates.tied_groups:
        return None, False
    if len(candidates.type_index) > _CIRCUITS or sum(map(len, kinds)) > _VERTICES:
        return None, False
    pairs = [(k, o) for k, kind in enumerate(kinds) for o in _undominated(kind, below is not None)]
    masks = np.array([kinds[k].masks[o] for k, o in pairs])
    apart = [bitset(np.asarray((masks & mask).sum(axis=1, dtype=bool) == 0)) for mask in masks]
    owners = np.array([k for k, _ in pairs])
    own = [bitset(owners == k) for k in range(len(kinds))]
    cost = [0.0 if below is None else float(kinds[k].costs[o]) for k, o in pairs]
    paid = pay(masks, prices)
    needs = np.array([paid[owners == k].min() for k in range(len(kinds))])
    waste = (paid - needs[owners]).tolist()
    left = [len(kind.circuits) for kind in kinds]

    free, path = [(1 << len(pairs)) - 1] * batches, list[tuple[int, int]]()
    best, limit, tries = list[tuple[int, int]](), math.inf if below is None else below, 0
    budget = 20_000 if below is None else 4000

    def extend(spent: float, slack: float, opened: int) -> None:
        """`slack` is the price of the zones that can still be left idle or wasted."""
        nonlocal best, limit, tries
        tries += 1
        usable, floor, next_kind = free[: opened + 1], spent, (math.inf, -1, 0.0)
        for k, waiting in enumerate(left):
            if waiting:
                places = anywhere = 0
                for room in usable:
                    places += (room & own[k]).bit_count()
                    anywhere |= room
                if not places:
                    return
                least = cost[lowest(anywhere & own[k])]
                floor += waiting * least
                next_kind = min(next_kind, (places, k, least))
        _, k, least = next_kind
        if k < 0:
            best, limit = list(path), spent
            return
        left[k] -= 1
        before = list(free)
        for v, b in sorted((v, b) for b, room in enumerate(usable) for v in members(room & own[k])):
            if floor - least + cost[v] >= limit - 1e-12 or tries > budget:
                break
            room = free[b]
            if waste[v] <= slack:
                free[b] = room & apart[v]
                path.append((v, b))
                extend(spent + cost[v], slack - waste[v], max(opened, b + 1))
                path.pop()
            # That covered every plan with this choice, whichever equal circuit makes it.
            free[b] = room ^ 1 << v if b < opened else room
        free[:] = before
        left[k] += 1

    extend(0.0, batches - float(needs @ np.array(left)) + 1e-6, 0)
    packing: Packing = [[] for _ in range(batches)]
    circuits = [iter(kind.circuits) for kind in kinds]
    for v, batch in best:
        packing[batch].append((next(circuits[pairs[v][0]]), pairs[v][1]))
    return [choices for choices in packing if choices] or None, tries <= budget
