"""The tables that the packing game is played from. The browser only looks up and intersects."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ...base.arrays import Ints
from ...device.model import COUPLER, Device
from ...scheduling.layouts.candidates import CircuitType
from ...scheduling.layouts.scoring import score_layouts
from ...scheduling.plan import Plan
from ...scheduling.puzzle import Placements, Puzzle
from ..chip import chip_figure
from ..circuit import circuit_figure
from ..heat import heat, qubit_fills
from ..style import FAINT, Spec, colour, inert, ink_on, shortened

_MOST_LAYOUTS = 12_000  # over all types of circuit, which keeps the page near half a megabyte


def _offered(
    puzzle: Puzzle, circuit_type: CircuitType, used: Sequence[tuple[int, Collection[int]]]
) -> Ints:
    """All of a type's layouts or, if they are many, a sample that has those in use. Best first."""
    share = max(200, _MOST_LAYOUTS // len(puzzle.layouts.types))
    if len(circuit_type) <= share:
        return np.arange(len(circuit_type))
    circuits, half = circuit_type.circuits, share // 2
    allowed = circuit_type.only(np.flatnonzero(circuit_type.scores <= puzzle.cutoff(circuits[0])))
    in_use = np.array([puzzle.option(c, qubits) for c, qubits in used if c in circuits])
    return np.unique(np.concatenate([allowed.spread(half), circuit_type.spread(half), in_use]))


def _type_table(puzzle: Puzzle, circuit_type: CircuitType, options: Ints) -> Spec:
    """For each layout: its qubits, its score, and the score of its readouts and couplers alone."""
    device, first = puzzle.workload.device, circuit_type.circuits[0]
    routings, layouts = puzzle.workload.routed[first].routings, circuit_type.layouts[options]
    routing = np.array([circuit_type.layout(option).routing for option in options])
    parts = np.zeros((2, len(options)))
    for number, routed in enumerate(routings):
        for row, name in enumerate(("measure", COUPLER)):
            terms = tuple(term for term in routed.terms if term[0] == name)
            parts[row, routing == number] = score_layouts(device, terms, layouts[routing == number])
    scores, cutoff = circuit_type.scores[options], puzzle.cutoff(first)
    return {
        "layouts": layouts.tolist(),
        "scores": scores.round(9).tolist(),
        "readouts": parts[0].round(3).tolist(),
        "couplers": parts[1].round(3).tolist(),
        "allowed": int((scores <= cutoff).sum()),
        "cutoff": cutoff if math.isfinite(cutoff) and cutoff < circuit_type.scores[-1] else None,
        "area": circuit_type.area,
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
    layouts = board["types"][board["circuits"][circuit]["type"]]["layouts"]
    return any(map(set(qubits).issuperset, layouts))


def board_tables(puzzle: Puzzle, references: Mapping[str, Plan], placements: Placements) -> Spec:
    """All that the browser needs to play, but for the level's words and goals.

    `references` are the plans that the player's is compared with, by their labels. Par is the last.
    The tables include the layouts of those plans, and of `placements`.
    """
    device, types = puzzle.workload.device, puzzle.layouts.types
    colours = heat(device)
    used = [(circuit, qubits) for circuit, (_, qubits) in placements.items()]
    used += [(p.index, p.qubits) for plan in references.values() for p in plan.placements]
    offered = [_offered(puzzle, circuit_type, used) for circuit_type in types]

    def positions(plan: Plan) -> list[Spec]:
        found = {}
        for number, batch in enumerate(plan.batches):
            for p in batch.placements:
                options = offered[puzzle.layouts.type_index[p.index]]
                option = int(np.searchsorted(options, puzzle.option(p.index, p.qubits)))
                found[p.index] = {"batch": number, "option": option}
        return [found[circuit] for circuit in sorted(found)]

    fills = qubit_fills(device, colours)
    return {
        "chip": inert(chip_figure(device)),
        "at": device.coordinates.tolist(),
        "fills": [(fill, ink_on(fill)) for fill in fills],
        "shades": {f"{a}-{b}": colours.shades.get((a, b), FAINT) for a, b in device.live_couplers},
        "dead": list(device.dead_couplers),
        "buffer": puzzle.par.settings.buffer,
        "rule": puzzle.par.settings.trade_off.replace("=", " ").replace(", ", " with "),
        "near": _too_near(device, puzzle.par.settings.buffer),
        "room": puzzle.room,
        "types": [
            _type_table(puzzle, circuit_type, each)
            for circuit_type, each in zip(types, offered, strict=True)
        ],
        "circuits": [
            {"type": puzzle.layouts.type_index[i], "name": shortened(name, 18)}
            | {"colour": colour(i), "ink": ink_on(colour(i))}
            for i, name in enumerate(puzzle.workload.names)
        ],
        "references": [
            {"label": label, "placements": positions(plan)} for label, plan in references.items()
        ],
    }
