"""Branch and bound, which settles small workloads for good."""

from __future__ import annotations

import math
from itertools import accumulate

from .candidates import Candidates, Packing

_CIRCUITS, _VERTICES, _TRIES = 12, 3000, 150_000


def exact_packing(
    candidates: Candidates, batches: int, below: float = math.inf
) -> tuple[Packing | None, bool]:
    """The cheapest plan found with at most so many batches, and a cost below the given one.

    The flag says that every possibility was covered: then None means that there is no such plan.
    """
    if len(candidates.kind_of) > _CIRCUITS or candidates.size > _VERTICES:
        return None, False
    useful = []
    for kind in candidates.kinds:
        own: list[tuple[float, int, int]] = []
        for option, (cost, mask) in enumerate(zip(kind.costs.tolist(), kind.masks, strict=True)):
            bits = int.from_bytes(mask.tobytes(), "little")
            if all(cheaper & ~bits for _, cheaper, _ in own):
                own.append((cost, bits, option))
        useful.append(own)
    kind_of = candidates.kind_of
    order = sorted(kind_of, key=lambda c: (-useful[kind_of[c]][0][1].bit_count(), kind_of[c]))
    menus = [useful[kind_of[circuit]] for circuit in order]
    rest = list(accumulate((menu[0][0] for menu in menus[::-1]), initial=0.0))[::-1]
    taken, path = [0] * batches, [(0, 0)] * len(order)
    best: list[tuple[int, int]] = []
    tries = 0

    def extend(depth: int, spent: float, opened: int) -> None:
        nonlocal best, below, tries
        if depth == len(order):
            best, below = list(path), spent
            return
        # Equal circuits can swap places, so only one of their orders is tried.
        twin = depth and menus[depth] is menus[depth - 1]
        for cost, bits, option in menus[depth]:
            if spent + cost + rest[depth + 1] >= below - 1e-12 or tries > _TRIES:
                return
            for batch in range(path[depth - 1][0] if twin else 0, min(opened + 1, batches)):
                tries += 1
                if not taken[batch] & bits:
                    taken[batch] ^= bits
                    path[depth] = batch, option
                    extend(depth + 1, spent + cost, max(opened, batch + 1))
                    taken[batch] ^= bits

    extend(0, 0.0, 0)
    packing: Packing = [[] for _ in range(batches)]
    for circuit, (batch, option) in zip(order, best, strict=False):
        packing[batch].append((circuit, option))
    return [choices for choices in packing if choices] or None, tries <= _TRIES
