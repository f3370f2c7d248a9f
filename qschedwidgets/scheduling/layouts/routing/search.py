"""The search for a circuit's routings: where SABRE is tried, how often, and which tries are kept.

Several routings are kept, because one routing has one shape. Other shapes fit on other qubits, so
they give a better best layout and tighter batches. All of this depends on the circuit, the device
and the seed alone, and never on the rest of the workload.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice

from qiskit import QuantumCircuit
from qiskit.dagcircuit import DAGCircuit

from ..routed import Routed, gate_counts
from .compiler import Compiler
from .regions import MEDIOCRE, Region, Regions
from .sabre import (
    AS_GIVEN,
    PATIENT,
    QUICK,
    THOROUGH,
    Effort,
    Try,
    interactions,
    path_starts,
    run_sabre,
)

# A longer circuit's tries differ more, so it gets more: one for every few two-qubit gates.
_GATES_FOR_A_QUICK_TRY, _FEWEST_QUICK_TRIES, _MOST_QUICK_TRIES = 3, 4, 24
# Above this width, one more gate in twenty costs a circuit much of its success.
_WIDE, _THOROUGH_TRIES = 10, 4
# A very long circuit gets fewer tries, so that each kind routes about this many gates at most.
_MOST_GATES_ROUTED = 100_000

_WIDE_MARGIN = 0.25  # No choice of couplers makes up for more gates than this share.
_MOST_SHAPES = 6
# A routing is dropped if it has more gates than the best try by this share, and by a swap more.
_MARGIN, _SWAP_GATES = 0.15, 3


def sabre_tries(compiler: Compiler, regions: Regions, dag: DAGCircuit) -> list[Try]:
    """Route a circuit many times. The most promising tries come first.

    A narrow routing fits nearly anywhere, so its gates decide. A wide one may be unable to avoid
    poor couplers, so there the best of them are put in order of their estimated success.
    """
    width, gates = dag.num_qubits(), interactions(dag)
    starts, paths = path_starts(gates, width), (regions.path(width), regions.around_path(width))
    tries = []
    for number, (region, effort) in enumerate(_schedule(regions, width, len(gates))):
        sabre = effort.sabre(compiler.target(region), compiler.seed ^ number)
        given = starts if region in paths and number < _FEWEST_QUICK_TRIES + 1 else ()
        tries.append(run_sabre(sabre, dag, region, given, compiler.optimize))
    tries.sort(key=lambda attempt: (attempt.gates, attempt.width))
    if width <= _WIDE:
        return tries
    close = [attempt for attempt in tries if attempt.gates <= (1 + _WIDE_MARGIN) * tries[0].gates]
    return sorted(close, key=lambda attempt: attempt.least_loss(regions.device))


def _schedule(regions: Regions, width: int, gates: int) -> Iterator[tuple[Region, Effort]]:
    """The region and the effort of each try."""
    whole, compact, path = regions.whole(width), regions.compact(width), regions.path(width)
    affordable = _MOST_GATES_ROUTED // max(gates, 1)
    if path:
        yield path, AS_GIVEN
    places = [place for place in (compact, path, regions.around_path(width)) if place] or [whole]
    count = min(gates // _GATES_FOR_A_QUICK_TRY, _MOST_QUICK_TRIES, affordable)
    for region in islice(cycle(places), max(count, _FEWEST_QUICK_TRIES)):
        yield region, QUICK
    if width > _WIDE:
        places = [place for place in (regions.compact(width, MEDIOCRE), compact) if place]
        for region in islice(cycle(places), min(_MOST_QUICK_TRIES, affordable)):
            yield region, PATIENT
    if width > _WIDE or regions.is_irregular:
        count = max(2, min(_THOROUGH_TRIES, affordable // _MOST_QUICK_TRIES))
        for region in islice(cycle((whole, compact or whole)), count):
            yield region, THOROUGH


def best_routings(compiler: Compiler, source: QuantumCircuit, tries: Sequence[Try]) -> Routed:
    """The best try of each shape, finished: the one with the fewest gates, and its `others`."""
    kept = [first := tries[0]]
    for attempt in tries[1:]:
        is_close = attempt.gates <= (1 + _MARGIN) * first.gates + _SWAP_GATES
        has_room = len(kept) < _MOST_SHAPES and attempt.width == first.width
        if is_close and has_room and not any(map(attempt.has_shape_of, kept)):
            kept.append(attempt)
    best, *rest = sorted((compiler.finished(source, attempt) for attempt in kept), key=gate_counts)
    return replace(best, others=tuple(other for other in rest if other.width == best.width))
