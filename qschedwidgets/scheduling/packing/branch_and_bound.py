"""Branch and bound, which solves small workloads exactly.

The candidates of all circuit types are numbered as vertices, so that a set of them is an integer.
Each batch keeps the set that still fits into it (forward checking), and the circuit type with the
fewest slots left is branched on next.
"""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import Floats, bitset, lowest, members
from ..layouts.candidates import Candidates, Packing
from ..layouts.zones import mask_prices, undominated
from . import narration
from .incumbent import Incumbent
from .local_search.cost_reduction import offer
from .narration import Steps
from .params import EXACT


def branch_on_batches(best: Incumbent) -> Steps:
    """Find a plan with one batch fewer, again and again, or prove that there is none."""
    while best.wants_fewer():
        fewer = len(best.packing) - 1
        found, exhausted = exact_packing(best.candidates, fewer, best.zone_bound.prices)
        if found:
            best.packing = found
            yield narration.branched(best)
        elif exhausted:
            best.proved_batches = len(best.packing)
            yield narration.ruled_out(best)
        else:
            return


def branch_on_cost(best: Incumbent) -> Steps:
    """Look for a plan of lower cost with no more batches."""
    if not best.out_of_time():
        prices = best.zone_bound.prices
        if found := exact_packing(best.candidates, best.usable_batches, prices, best.cost)[0]:
            yield from offer(best, found)


def exact_packing(
    candidates: Candidates, batches: int, prices: Floats, below: float | None = None
) -> tuple[Packing | None, bool]:
    """Search for a plan with at most so many batches, up to a limit on nodes.

    Args:
        candidates: What the circuits may choose from. A large workload is not searched at all.
        batches: The most batches that the plan may have.
        prices: Zone prices that add up to at most 1, such as the zone bound's. They prune the tree.
        below: If given, look for the plan of least cost below this. Otherwise, for any plan.

    Returns:
        The plan or None, and whether the whole tree was searched. If it was, None proves that
        there is no such plan.
    """
    types, by_cost = candidates.types, below is not None
    if len(candidates.type_index) > EXACT.max_circuits:
        return None, False
    if sum(map(len, types)) > EXACT.max_candidates:
        return None, False
    vertices = [(t, o) for t, each in enumerate(types) for o in undominated(each.masks, by_cost)]
    masks = np.array([types[t].masks[option] for t, option in vertices])
    compatible = [bitset(np.asarray((masks & mask).sum(axis=1, dtype=bool) == 0)) for mask in masks]
    vertex_type = np.array([t for t, _ in vertices])
    of_type = [bitset(vertex_type == t) for t in range(len(types))]
    cost = [float(types[t].costs[option]) if by_cost else 0.0 for t, option in vertices]
    price = mask_prices(masks, prices)
    least_price = np.array([price[vertex_type == t].min() for t in range(len(types))])
    waste = (price - least_price[vertex_type]).tolist()
    unplaced = [len(each.circuits) for each in types]

    fitting = [(1 << len(vertices)) - 1] * batches  # The vertices that still fit into each batch.
    path, best_path = list[tuple[int, int]](), list[tuple[int, int]]()  # Pairs of vertex and batch.
    cost_limit = math.inf if below is None else below
    nodes, max_nodes = 0, EXACT.cost_nodes if by_cost else EXACT.batch_nodes

    def branch(spent: float, spare_price: float, opened: int) -> None:
        """Place one more circuit, in every way that could lead to a better plan.

        Args:
            spent: The cost of the circuits that are placed.
            spare_price: The price that may still go to waste. The batches can hold a price of 1
                each, and every circuit needs at least its type's least price.
            opened: The number of batches that are not empty.
        """
        nonlocal best_path, cost_limit, nodes
        nodes += 1
        usable = fitting[: opened + 1]  # Empty batches are all alike, so only one is tried.
        cost_bound, most_constrained = spent, (math.inf, -1, 0.0)
        for t, count in enumerate(unplaced):
            if count:
                slots = anywhere = 0
                for fits in usable:
                    slots += (fits & of_type[t]).bit_count()
                    anywhere |= fits
                if not slots:
                    return
                least_cost = cost[lowest(anywhere & of_type[t])]
                cost_bound += count * least_cost
                if count % types[t].tied:  # A tied group is partly placed, so it goes next.
                    slots = 0
                most_constrained = min(most_constrained, (slots, t, least_cost))
        _, t, least_cost = most_constrained
        if t < 0:  # Every circuit is placed.
            best_path, cost_limit = list(path), spent
            return
        choices = 1 << path[-1][0] if unplaced[t] % types[t].tied else of_type[t]
        unplaced[t] -= 1
        before = list(fitting)
        for v, b in sorted(
            (v, b) for b, fits in enumerate(usable) for v in members(fits & choices)
        ):
            if cost_bound - least_cost + cost[v] >= cost_limit - 1e-12 or nodes > max_nodes:
                break
            fits = fitting[b]
            if waste[v] <= spare_price:
                fitting[b] = fits & compatible[v]
                path.append((v, b))
                branch(spent + cost[v], spare_price - waste[v], max(opened, b + 1))
                path.pop()
            # Every plan with v in batch b has now been tried, whichever circuit of the type has
            # it, so the sibling branches may not use it. The empty batch is exempt, since it
            # stands for all the empty ones, which must stay alike.
            fitting[b] = (fits & ~(1 << v)) if b < opened else fits
        fitting[:] = before
        unplaced[t] += 1

    branch(0.0, batches - float(least_price @ np.array(unplaced)) + 1e-6, 0)
    packing: Packing = [[] for _ in range(batches)]
    circuits = [iter(each.circuits) for each in types]
    for v, batch in best_path:
        t, option = vertices[v]
        packing[batch].append((next(circuits[t]), option))
    return [batch for batch in packing if batch] or None, nodes <= max_nodes
