"""Circuits made ready for one device: the slow part, which any number of plans can share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from qiskit import QuantumCircuit

from ...base import limits
from ...base.errors import QSchedError, brief, whole_number
from ...base.progress import Progress, silent
from ...circuits.guards import check_count
from ...device.load import load_device
from ...device.model import Device
from .candidates import Candidates, Kind
from .finding import Layout, LayoutFinder, Pool
from .ranking import Ranking
from .routing import Routed, Router
from .scoring import BackendView, CostFunction, custom_scores, score_layouts
from .zones import Zones

MOST_CANDIDATES = 2_000_000
"""Over all kinds of circuit. Beyond it each keeps a spread share, and the plan says so."""

MOST_SEED = 2**63 - 1


def describe(index: int, circuit: QuantumCircuit) -> str:
    """How errors name a circuit."""
    return f"Circuit {index} ({brief(circuit.name)})"


def as_circuits(circuits: Any) -> list[QuantumCircuit]:
    """One circuit or many, as a checked list."""
    if isinstance(circuits, QuantumCircuit):
        return [circuits]
    if isinstance(circuits, str | bytes) or not isinstance(circuits, Iterable):
        raise QSchedError(
            f"Expected a list of circuits; got {brief(circuits)}. Read files with load_circuits."
        )
    found: list[QuantumCircuit] = []
    for index, circuit in enumerate(circuits):
        if not isinstance(circuit, QuantumCircuit):
            raise QSchedError(
                f"Item {index} is {brief(circuit)}, not a QuantumCircuit. "
                "Read files with load_circuits."
            )
        check_count("The workload", "circuits", index + 1, limits.CIRCUITS)
        found.append(circuit)
    if not found:
        raise QSchedError("There are no circuits to schedule. Give at least one.")
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Workload:
    """Circuits routed for a device, with their layouts ranked."""

    device: Device
    routed: tuple[Routed, ...]
    rankings: tuple[Ranking, ...]

    def __len__(self) -> int:
        return len(self.routed)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The circuits' names."""
        return tuple(str(routed.source.name) for routed in self.routed)

    @cached_property
    def areas(self) -> tuple[float, ...]:
        """Each circuit's qubits times depth, divided by the largest."""
        largest = max(routed.area for routed in self.routed)
        return tuple(routed.area / largest for routed in self.routed)

    def candidates(
        self, buffer: int, epsilon: float | None = None, keep: float | None = None
    ) -> Candidates:
        """The layouts within `epsilon` of the best, or the best fraction `keep`, or else all."""
        groups: dict[tuple[Ranking, float], list[int]] = {}
        for index, key in enumerate(zip(self.rankings, self.areas, strict=True)):
            groups.setdefault(key, []).append(index)
        zones, kinds = Zones(self.device, buffer), []
        for (ranking, area), circuits in groups.items():
            rows, scores = ranking.leaders
            count = np.searchsorted(scores, ranking.cutoff(epsilon, keep), side="right")
            rows, scores = rows[:count], scores[:count]
            masks = zones.masks(ranking.pool.layouts[rows])
            kind = Kind(tuple(circuits), ranking, area, rows, scores, masks, ranking.pool.complete)
            kinds.append(kind.only(kind.spread(max(50, MOST_CANDIDATES // len(groups)))))
        return Candidates(zones, tuple(kinds))


def prepare(
    circuits: Any,
    device: Any,
    seed: int = 0,
    cost_function: CostFunction | None = None,
    progress: Progress = silent,
    optimize: bool = True,
) -> Workload:
    """Route the circuits, and find and score their layouts."""
    circuits, device = as_circuits(circuits), load_device(device)
    if cost_function is not None and not callable(cost_function):
        raise QSchedError(f"cost_function must be a function; got {brief(cost_function)}.")
    router = Router(device, whole_number("seed", seed, 0, MOST_SEED), optimize)
    routed: dict[int, Routed] = {}
    for index, circuit in enumerate(circuits):
        progress("Routing circuits", index, len(circuits))
        if id(circuit) not in routed:
            routed[id(circuit)] = router.route(circuit, describe(index, circuit))
    return rank(device, [routed[id(circuit)] for circuit in circuits], cost_function, progress)


def rank(
    device: Device,
    routed: Sequence[Routed],
    cost_function: CostFunction | None = None,
    progress: Progress = silent,
) -> Workload:
    """Find and score the layouts of routed circuits. Circuits with equal terms share the work."""
    noisy = {name for name, table in device.errors.items() if table.any()} | {"coupler"}
    keys = [
        id(each) if cost_function else (each.width, tuple(t for t in each.terms if t[0] in noisy))
        for each in routed
    ]
    finder = LayoutFinder(device, int(np.clip(600_000 // len(set(keys)), 400, 12_000)))
    view = BackendView(device)
    rankings: dict[object, Ranking] = {}
    for index, (key, each) in enumerate(zip(keys, routed, strict=True)):
        if key in rankings:
            continue
        progress("Finding layouts", index, len(routed))
        pool, who, custom = finder.find(each), describe(index, each.source), None
        if cost_function:
            live = np.isfinite(score_layouts(device, each.terms, pool.layouts))
            pool = Pool(pool.layouts[live], pool.complete)
            if live.any():
                custom = custom_scores(cost_function, each.circuit, pool.layouts, view, who)
        rankings[key] = Ranking(device, each.terms, pool, custom)
        if not len(rankings[key].leaders[0]):
            raise QSchedError(
                f"{who} has no live layout on {device.name}: every one needs an operation on a "
                "qubit where it is dead or missing. Choose another device."
            )
    return Workload(device, tuple(routed), tuple(rankings[key] for key in keys))


def ranked_layouts(circuit: QuantumCircuit, device: Any, seed: int = 0) -> list[Layout]:
    """A circuit's live layouts, best first: all of them, or a spread sample if there are too many.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> len(ranked_layouts(benchmark_circuit("qaoa", 2), "kolkata"))
        56
    """
    ranking = prepare([circuit], device, seed).rankings[0]
    return [ranking.layout(row, score) for row, score in zip(*ranking.ranked(), strict=True)]
