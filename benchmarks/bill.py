"""The bill for circuits of unlike lengths, and the plans for workloads with tied circuits."""

from unittest.mock import patch

import numpy as np

import qschedwidgets as qs
from qschedwidgets.scheduling.packing import auto
from tests.workloads import check_plan, device, echo, mixed, qaoa

from .measure import built, timed, verdict

SHOTS = 10_000


def echoes(count, width):
    """Echoes of 2 to 400 microseconds, shuffled. `width` is given the rank, from the shortest."""
    lengths = np.geomspace(2, 400, count)
    return [echo(lengths[k], width(k)) for k in np.random.default_rng(0).permutation(count)]


def sorted_by_hand(circuits, chip):
    """The bill if each batch in turn takes as many of the longest circuits as one batch holds."""
    alone = built(circuits, chip).placements
    waiting, seconds = [circuits[p.index] for p in sorted(alone, key=lambda p: -p.duration)], 0
    while waiting:
        low, high = 1, min(len(waiting), chip.num_qubits)
        while low < high:
            middle = (low + high + 1) // 2
            fits = len(qs.schedule(waiting[:middle], chip, progress=False).batches) == 1
            low, high = (middle, high) if fits else (low, middle - 1)
        seconds += built(waiting[:low], chip).billed_time(SHOTS) - 2
        waiting = waiting[low:]
    return seconds + 2


def bill():
    yield (
        "Workload", "Batches", "Bill, s", "Success", "Not grouped: batches", "Bill, s", "Success",
        "Sorted by hand: bill, s", "Seconds", "Target: no more than by hand",
    )  # fmt: skip
    for title, circuits, name in [
        ("160 of 1 qubit", echoes(160, lambda _: 1), "brisbane"),
        ("160 of 2 qubits", echoes(160, lambda _: 2), "fez"),
        ("90 of 2 to 6 qubits", echoes(90, lambda k: 2 + k % 5), "sherbrooke"),
        ("90, the wider the longer", echoes(90, lambda k: 2 + k // 15), "torino"),
    ]:
        by_hand = sorted_by_hand(circuits, device(name))
        for shots in (None, SHOTS):
            plan, seconds = timed(lambda: built(circuits, device(name), shots=shots))  # noqa: B023
            check_plan(plan, len(circuits))
            with patch.object(auto, "group_by_length", lambda *_: ()):
                spread = built(circuits, device(name), shots=shots)
            ours, theirs = (each.billed_time(each.shots or SHOTS) for each in (plan, spread))
            yield (
                f"{title}, {name}, by {'shots' if shots else 'batches'}",
                len(plan.batches), f"{ours:.1f}", f"{plan.mean_success:.3f}",
                len(spread.batches), f"{theirs:.1f}", f"{spread.mean_success:.3f}",
                f"{by_hand:.1f}", f"{seconds:.1f}", verdict(round(ours, 1) <= round(by_hand, 1)),
            )  # fmt: skip


def together():
    yield "Workload", "Tied", "Plan / bound", "Success", "Untied: plan / bound", "Success"
    triples = [[i, i + 8, i + 16] for start in range(0, 96, 24) for i in range(start, start + 8)]
    for title, circuits, name, groups, shots in [
        ("mixed-300", mixed(300), "fez", [[0, 8]], None),
        ("mixed-300", mixed(300), "brisbane", [[7, 15]], None),
        ("60 QAOA", qaoa(60), "sherbrooke", [[0, 10]], None),
        ("mixed-30 × 4,096", mixed(30), "fez", [[2, 10]], 4096),
        ("24 equal × 4,096", mixed(3)[2:] * 24, "fez", [range(24)], 4096),
        ("mixed-96", mixed(96), "fez", triples, None),
    ]:
        cells = []
        for tied in (groups, None):
            plan = built(circuits, device(name), together=tied, shots=shots)
            check_plan(plan, len(circuits))
            size, bound = plan.executions or len(plan.batches), plan.executions_bound
            cells += [f"{size:,} / {bound or plan.lower_bound:,}", f"{plan.mean_success:.3f}"]
        yield f"{title}, {name}", f"{len(groups)} × {len(groups[0])}", *cells


TABLES = {"bill": bill, "together": together}
