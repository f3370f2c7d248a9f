"""The tables that the packing game is played from. The browser only looks up and intersects."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from ..base.arrays import Ints
from ..device.model import COUPLER, Device
from ..scheduling.layouts.candidates import CircuitType
from ..scheduling.layouts.scoring import score_layouts
from ..scheduling.plan import Plan
from ..scheduling.puzzle import Hand, Puzzle
from .chip import chip_figure
from .circuit import circuit_figure
from .heat import heat, qubit_fills
from .style import FAINT, Spec, colour, inert, ink_on, shortened

_MOST_LAYOUTS = 12_000  # over all kinds of circuit, which keeps the page near half a megabyte


def _offered(
    puzzle: Puzzle, kind: CircuitType, used: Sequence[tuple[int, Collection[int]]]
) -> Ints:
    """All of a kind's layouts, or a spread share with those in use. Best first."""
    share = max(200, _MOST_LAYOUTS // len(puzzle.layouts.types))
    if len(kind) <= share:
        return np.arange(len(kind))
    allowed = kind.only(np.flatnonzero(kind.scores <= puzzle.cutoff(kind.circuits[0])))
    theirs = np.array([puzzle.option(c, qubits) for c, qubits in used if c in kind.circuits])
    return np.unique(np.concatenate([allowed.spread(share // 2), kind.spread(share // 2), theirs]))


def _kind(puzzle: Puzzle, kind: CircuitType, options: Ints) -> Spec:
    """For each layout: its qubits, its score, and the score of its readouts and couplers alone."""
    device, first = puzzle.workload.device, kind.circuits[0]
    routings, layouts = puzzle.workload.routed[first].routings, kind.layouts[options]
    routing = np.array([kind.layout(option).routing for option in options])
    parts = np.zeros((2, len(options)))
    for number, routed in enumerate(routings):
        for row, name in enumerate(("measure", COUPLER)):
            terms = tuple(term for term in routed.terms if term[0] == name)
            parts[row, routing == number] = score_layouts(device, terms, layouts[routing == number])
    scores, cutoff = kind.scores[options], puzzle.cutoff(first)
    return {
        "layouts": layouts.tolist(),
        "scores": scores.round(9).tolist(),
        "readouts": parts[0].round(3).tolist(),
        "couplers": parts[1].round(3).tolist(),
        "allowed": int((scores <= cutoff).sum()),
        "cutoff": cutoff if math.isfinite(cutoff) and cutoff < kind.scores[-1] else None,
        "area": kind.area,
        "routing": routing.tolist() if len(routings) > 1 else None,
        "drawings": [circuit_figure(each.circuit, device, None, first, 17) for each in routings],
    }


def _too_near(device: Device, buffer: int) -> list[list[tuple[int, ...]]]:
    """For each qubit, the paths to those that another circuit may not use, shortest first."""
    return [
        [
            device.shortest_path(q, int(p))
            for p in np.argsort(far, kind="stable")
            if far[p] <= buffer
        ]
        for q, far in enumerate(device.distances)
    ]


def offers(board: Spec, circuit: int, qubits: Collection[int]) -> bool:
    """Whether the tables have a circuit's layout on these qubits."""
    layouts = board["kinds"][board["circuits"][circuit]["kind"]]["layouts"]
    return any(map(set(qubits).issuperset, layouts))


def board_tables(puzzle: Puzzle, hand: Hand) -> Spec:
    """All that the browser needs to play, but for the level's words and goals."""
    device, kinds, own = puzzle.workload.device, puzzle.layouts.types, heat(puzzle.workload.device)
    plans = {"Greedy": puzzle.greedy, "The solver": puzzle.par}
    rivals = {who: plan for who, plan in plans.items() if plan}
    used = [(circuit, qubits) for circuit, (_, qubits) in hand.items()]
    used += [(p.index, p.qubits) for plan in rivals.values() for p in plan.placements]
    offered = [_offered(puzzle, kind, used) for kind in kinds]

    def seats(plan: Plan) -> list[Spec]:
        found = {}
        for number, batch in enumerate(plan.batches):
            for p in batch.placements:
                options = offered[puzzle.layouts.type_index[p.index]]
                option = int(np.searchsorted(options, puzzle.option(p.index, p.qubits)))
                found[p.index] = {"batch": number, "option": option}
        return [found[circuit] for circuit in sorted(found)]

    fills = qubit_fills(device, own)
    return {
        "chip": inert(chip_figure(device)),
        "at": device.coordinates.tolist(),
        "fills": [(fill, ink_on(fill)) for fill in fills],
        "shades": {f"{a}-{b}": own.shades.get((a, b), FAINT) for a, b in device.live_couplers},
        "dead": list(device.dead_couplers),
        "buffer": puzzle.par.settings.buffer,
        "rule": puzzle.par.settings.trade_off.replace("=", " "),
        "near": _too_near(device, puzzle.par.settings.buffer),
        "room": puzzle.room,
        "kinds": [_kind(puzzle, kind, each) for kind, each in zip(kinds, offered, strict=True)],
        "circuits": [
            {"kind": puzzle.layouts.type_index[i], "name": shortened(name, 18)}
            | {"colour": colour(i), "ink": ink_on(colour(i))}
            for i, name in enumerate(puzzle.workload.names)
        ],
        "rivals": [{"who": who, "seats": seats(plan)} for who, plan in rivals.items()],
    }
