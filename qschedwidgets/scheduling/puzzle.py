"""Packing by hand: the rules that a person's placements must keep, and the solver's to beat."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from ..base.errors import QSchedError, plural, whole_number
from ..base.progress import Progress, silent
from ..base.words import named_qubits
from .layouts.candidates import Candidates, Packing
from .layouts.workload import Workload
from .packing.branch_and_bound import exact_packing
from .packing.ilp import ilp_batch
from .paper.overlap import overlap_steps
from .paper.steps import last
from .plan import Plan
from .schedule import make_batch, solve
from .settings import Settings

Placements = Mapping[int, tuple[int, Collection[int]]]
"""A person's placements: for each circuit that is placed, its batch and its qubits."""

_PROOF_SECONDS = 20.0


@dataclass(frozen=True, eq=False)
class Puzzle:
    """Circuits to place by hand, in `room` batches at most.

    Attributes:
        workload: The circuits and the device.
        room: The most batches that may be used.
        par: The plan to match: the solver's, or one that the user opened.
        proved: Whether no plan has fewer batches than par, or as many at a lower cost.
        greedy: The plan of the paper's greedy method, if it finds one.
    """

    workload: Workload
    room: int
    par: Plan
    proved: bool
    greedy: Plan | None

    @cached_property
    def layouts(self) -> Candidates:
        """Every layout, candidate or not: the best of those on each set of qubits."""
        return self.workload.candidates(self.par.settings.buffer)

    def cutoff(self, circuit: int) -> float:
        """The worst score that a circuit may have."""
        return self.workload.rankings[circuit].cutoff(*self.par.settings.tolerance)

    def option(self, circuit: int, qubits: Collection[int]) -> int:
        """The position among `layouts` of the circuit's layout on some qubits."""
        rows = np.sort(self.layouts.type_of(circuit).layouts, axis=1)
        fits = rows.shape[1] == len(qubits) and (rows == sorted(qubits)).all(axis=1)
        if not np.any(fits):
            raise QSchedError(
                f"Circuit {circuit} has no layout on {named_qubits(qubits)}. It needs "
                f"{plural(rows.shape[1], 'qubit')}, with a live coupler under each two-qubit gate. "
                "ranked_layouts lists its layouts."
            )
        return int(np.argmax(fits))

    def check(self, placements: Placements) -> Packing:
        """The batches that are not empty. A placement that breaks a rule is refused."""
        batches: dict[int, list[tuple[int, int]]] = {}
        for circuit, (batch, qubits) in placements.items():
            whole_number("A placed circuit", circuit, 0, len(self.workload) - 1)
            whole_number(f"The batch of circuit {circuit}", batch, 0, self.room - 1)
            option = self.option(circuit, qubits)
            if (score := self.layouts.type_of(circuit).scores[option]) > self.cutoff(circuit):
                raise QSchedError(
                    f"Circuit {circuit} scores {score:.3f} on {named_qubits(qubits)}, which is "
                    f"past its cut-off of {self.cutoff(circuit):.3f}. Give it quieter qubits."
                )
            batches.setdefault(batch, []).append((circuit, option))
        device, buffer = self.workload.device, self.par.settings.buffer
        for (a, (here, mine)), (b, (there, theirs)) in combinations(placements.items(), 2):
            if (
                here == there
                and (test := last(overlap_steps(device, mine, theirs, buffer))).overlap
            ):
                raise QSchedError(
                    f"Circuits {a} and {b} cannot share a batch there. {test.text} Move one."
                )
        return [batches[number] for number in sorted(batches)]

    def legal_part(self, placements: Placements) -> Placements:
        """Those of the placements that keep the rules. Of two that clash, the first is kept."""
        kept: dict[int, tuple[int, Collection[int]]] = {}
        for circuit, placement in placements.items():
            with suppress(QSchedError):
                self.check({**kept, circuit: placement})
                kept[circuit] = placement
        return kept

    def with_par(self, plan: Plan) -> Puzzle:
        """The same puzzle, with another plan to match."""
        as_good = len(plan.batches) == len(self.par.batches) and plan.cost <= self.par.cost + 1e-9
        return replace(self, par=plan, proved=self.proved and as_good)

    def plan(self, placements: Placements) -> Plan | None:
        """The plan that the placements make; None until every circuit is placed."""
        packing = self.check(placements)
        if len(placements) < len(self.workload):
            return None
        return _repacked(self.par, self.workload, self.layouts, packing)


def placements_of(plan: Plan) -> Placements:
    """A plan's placements, in the form that a person's have."""
    batches = enumerate(plan.batches)
    return {p.index: (number, p.qubits) for number, batch in batches for p in batch.placements}


def _repacked(plan: Plan, workload: Workload, candidates: Candidates, packing: Packing) -> Plan:
    batches = tuple(make_batch(workload, candidates, choices) for choices in packing)
    return replace(plan, batches=batches, timed_out=False)


def make_puzzle(
    workload: Workload, settings: Settings, room: int | None = None, progress: Progress = silent
) -> Puzzle:
    """Find par, and try to prove it best."""
    if settings.shots or settings.together:
        raise QSchedError("By hand, each circuit is placed once. Leave out shots and together.")
    settings = replace(settings, method="auto")
    par = solve(workload, settings, progress)
    candidates = settings.candidates(workload)
    progress("Proving par", 0, 1)
    cheaper: Packing | None
    if len(par.batches) == 1:
        batch, settled = ilp_batch(candidates, min(settings.time_limit, _PROOF_SECONDS))
        cheaper = [batch] if len(batch) == len(workload) else None
        settled = settled and bool(cheaper)
    else:
        prices = np.zeros(len(candidates.zones))
        cheaper, settled = exact_packing(candidates, len(par.batches), prices, par.cost - 1e-9)
    if cheaper and candidates.quality(cheaper) < (len(par.batches), par.cost - 1e-9):
        par = _repacked(par, workload, candidates, cheaper)
    try:
        greedy = solve(workload, replace(settings, method="greedy"), progress)
    except QSchedError:  # it may miss max_batches
        greedy = None
    room = room or settings.max_batches or len(workload)
    return Puzzle(workload, room, par, settled and par.optimal and not par.truncated, greedy)
