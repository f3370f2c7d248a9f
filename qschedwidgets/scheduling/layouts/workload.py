"""Circuits made ready for one device: the slow part, which any number of plans can share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from qiskit import QuantumCircuit

from ...base import limits
from ...base.errors import QSchedError, brief, whole_number
from ...base.progress import Progress, silent
from ...circuits.guards import check_count
from ...device.load import load_device
from ...device.model import Device
from .candidates import Candidates, CircuitType
from .finding import Layout
from .pins import Groups, Pins, check_indices, pin_of_group, without_qubits
from .ranking import GroupRanking, Ranker, Ranking, Tolerance
from .routed import Routed
from .routing import Place, Router
from .scoring import CostFunction
from .zones import Zones

MOST_CANDIDATES = 2_000_000
"""Over all types of circuit. Beyond it each keeps a spread share, and the plan says so."""

_FEWEST_KEPT = 50  # candidates of one type, however many types there are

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
    """Circuits routed for a device, with their layouts ranked.

    Attributes:
        groups: The circuits that stay together, and the layouts that they share.
        exclude: The physical qubits that no layout uses.
        unconstrained: For each circuit that is pinned or in a group, its layouts if it were not.
    """

    device: Device
    routed: tuple[Routed, ...]
    rankings: tuple[Ranking, ...]
    groups: dict[tuple[int, ...], GroupRanking] = field(default_factory=dict)
    exclude: tuple[int, ...] = ()
    unconstrained: dict[int, Ranking] = field(default_factory=dict)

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

    def best(self, index: int) -> tuple[Layout, Routed]:
        """A circuit's best layout, whatever its pin or group, and the routing that it is for."""
        best, routed = self.rankings[index].best, self.routed[index]
        free = self.unconstrained.get(index)
        if free and routed.unconstrained and free.best.beats(best):
            best, routed = free.best, routed.unconstrained
        return best, routed.routings[best.routing]

    def candidates(
        self,
        buffer: int,
        epsilon: float | None = None,
        keep: float | None = None,
        max_loss: float | None = None,
    ) -> Candidates:
        """The layouts within the limits given, or else all. `Settings.candidates` passes them."""
        tolerance = Tolerance(epsilon, keep, max_loss)
        # Circuits, or groups of them, are of one type if their rankings and areas are the same.
        by_type: dict[tuple[Ranking | GroupRanking, tuple[float, ...]], list[int]] = {}
        grouped = {index for group in self.groups for index in group}
        for index, (ranking, area) in enumerate(zip(self.rankings, self.areas, strict=True)):
            if index not in grouped:
                by_type.setdefault((ranking, (area,)), []).append(index)
        for group, shared in self.groups.items():
            by_type.setdefault((shared, tuple(self.areas[i] for i in group)), []).extend(group)
        zones, types = Zones(self.device, buffer), []
        most = max(_FEWEST_KEPT, MOST_CANDIDATES // len(by_type))
        for (source, areas), circuits in by_type.items():
            if isinstance(source, GroupRanking):
                ranking = source.ranking(areas, tolerance)
                rows, scores = ranking.leaders
            else:
                ranking, (rows, scores) = source, source.candidate_rows(tolerance)
            pool, area = ranking.pool, sum(areas) / len(areas)
            masks = zones.masks(pool.layouts[rows])
            whole = CircuitType(
                tuple(circuits), ranking, area, rows, scores, masks, pool.complete, len(areas)
            )
            types.append(whole.only(whole.spread(most)))
        return Candidates(zones, tuple(types))


def prepare(
    circuits: Any,
    device: Any,
    seed: int = 0,
    cost_function: CostFunction | None = None,
    progress: Progress = silent,
    optimize: bool = True,
    *,
    idle: bool = False,
    pinned: Pins = (),
    together: Groups = (),
    exclude: tuple[int, ...] = (),
) -> Workload:
    """Route the circuits, and find and score their layouts."""
    circuits, device = as_circuits(circuits), load_device(device)
    if cost_function is not None and not callable(cost_function):
        raise QSchedError(f"cost_function must be a function; got {brief(cost_function)}.")
    router = Router(device, whole_number("seed", seed, 0, MOST_SEED), optimize, exclude=exclude)
    routed = route_all(router, circuits, pinned, together, progress)
    return rank(
        device, routed, cost_function, progress, idle=idle, together=together, exclude=exclude
    )


def route_all(
    router: Router,
    circuits: Sequence[QuantumCircuit],
    pinned: Pins = (),
    together: Groups = (),
    progress: Progress = silent,
    *,
    parameters: bool = False,
    who: Callable[[int, QuantumCircuit], str] = describe,
) -> list[Routed]:
    """Route each circuit: on its pin, on its group's place, or anywhere."""
    check_indices(len(circuits), pinned, together)
    pins = dict(pinned)
    for group in together:
        if pin := pin_of_group(group, pins):
            pins = {i: pin[: circuits[i].num_qubits] for i in group} | pins
    places = {i: router.pin(circuits[i], who(i, circuits[i]), pin) for i, pin in pins.items()}
    common: dict[tuple[int, ...], Place] = {}
    for group in together:
        if len(group) > 1 and group[0] not in places:
            different = {id(circuits[i]): i for i in group}
            if (key := tuple(different)) not in common:
                named = {who(i, circuits[i]): circuits[i] for i in different.values()}
                common[key] = router.common_place(named, parameters)
            places.update(dict.fromkeys(group, common[key]))
    routed: dict[tuple[int, Place | None], Routed] = {}
    for index, circuit in enumerate(circuits):
        progress("Routing circuits", index, len(circuits))
        if (id(circuit), place := places.get(index)) not in routed:
            routed[id(circuit), place] = router.route(
                circuit, who(index, circuit), parameters=parameters, place=place
            )
    return [routed[id(circuit), places.get(index)] for index, circuit in enumerate(circuits)]


def rank(
    device: Device,
    routed: Sequence[Routed],
    cost_function: CostFunction | None = None,
    progress: Progress = silent,
    *,
    idle: bool = False,
    together: Groups = (),
    exclude: tuple[int, ...] = (),
) -> Workload:
    """Find and score the layouts of circuits, as `route_all` gave them."""
    ranker = Ranker(without_qubits(device, exclude), cost_function, idle)
    free = {index: r.unconstrained for index, r in enumerate(routed) if r.unconstrained}
    numbers: dict[Hashable, int] = {}  # A long key would be hashed anew at every lookup.
    key_of = {r: numbers.setdefault(ranker.key(r), len(numbers)) for r in {*routed, *free.values()}}
    ranker.finder.share_among(len({key_of[r] for r in routed}))
    by_key: dict[int, Ranking] = {}

    def ranked_alone(index: int, routing: Routed) -> Ranking:
        if key_of[routing] not in by_key:
            progress("Finding layouts", index, len(routed))
            by_key[key_of[routing]] = ranker.alone(routing, describe(index, routing.source))
        return by_key[key_of[routing]]

    unconstrained = {}
    for index, routing in free.items():
        with suppress(QSchedError):  # It may have no live layout but the one that it was given.
            unconstrained[index] = ranked_alone(index, routing)
    rankings: dict[int, Ranking] = {}
    groups: dict[tuple[int, ...], GroupRanking] = {}
    shared: dict[Hashable, GroupRanking] = {}
    for group in together:
        progress("Finding layouts", len(rankings), len(routed))
        members, alone = [routed[i] for i in group], [*map(unconstrained.get, group)]
        if len(group) > 1 and not members[0].pinned:
            keys = [key_of[member] for member in members]
            if (key := (*keys, *alone, *(member.witness for member in members))) not in shared:
                labels = [describe(i, routed[i].source) for i in group]
                shared[key] = ranker.together(members, keys, labels, alone)
            groups[group] = shared[key]
            rankings.update(zip(group, shared[key].members, strict=True))
    for index, routing in enumerate(routed):
        if index not in rankings:
            rankings[index] = ranked_alone(index, routing)
    in_order = tuple(rankings[index] for index in range(len(routed)))
    return Workload(device, tuple(routed), in_order, groups, exclude, unconstrained)


def ranked_layouts(circuit: QuantumCircuit, device: Any, seed: int = 0) -> list[Layout]:
    """A circuit's live layouts, best first: all of them, or a spread sample if there are too many.

    Example:
        >>> from qschedwidgets import benchmark_circuit
        >>> len(ranked_layouts(benchmark_circuit("qaoa", 2), "kolkata"))
        56

    Args:
        circuit: An ordinary, untranspiled circuit.
        device: Anything that `load_device` takes.
        seed: As for `schedule`. It matters only if the circuit needs swaps.

    Returns:
        The layouts, each with its `qubits`, its `score` and its `success`.

    Raises:
        QSchedError: If the circuit cannot run on the device.
    """
    ranking = prepare([circuit], device, seed).rankings[0]
    return ranking.layouts(ranking.ranked()[0])
