"""A plan's batches as the pubs of jobs: alike batches share a circuit, and jobs keep to limits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector

from ..base.errors import QSchedError
from ..scheduling.layouts.routed import Routed
from ..scheduling.plan import JOB_EXECUTIONS, Batch, Plan
from .runtime import limits as runtime
from .runtime.twirling import in_step


@dataclass(frozen=True, eq=False)
class Sweep:
    """Batches that differ only in their parameters' values, and so travel as rows of one pub."""

    batches: tuple[Batch, ...]
    twirled: bool

    @cached_property
    def columns(self) -> list[tuple[int, int]]:
        """For each parameter of `circuit`: its placement's slot, and its number in that source."""
        found = []
        for slot, p in enumerate(self.batches[0].placements):
            used = set(p.routed.circuit.parameters)  # routing may have dropped some
            found += [(slot, k) for k, own in enumerate(p.routed.source.parameters) if own in used]
        return found

    @cached_property
    def parameters(self) -> ParameterVector:
        """One for each column. Fitting a layout may drop some of these too."""
        return ParameterVector("p", len(self.columns))

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """The first batch, in which every placement has parameters of its own."""
        placements = list(self.batches[0].placements)
        new: dict[int, dict[Parameter, Parameter]] = defaultdict(dict)
        for (slot, k), parameter in zip(self.columns, self.parameters, strict=True):
            new[slot][placements[slot].routed.source.parameters[k]] = parameter
        for slot, names in new.items():
            routed = placements[slot].routed
            renamed = routed.circuit.assign_parameters(names, flat_input=True)
            placements[slot] = replace(placements[slot], routed=replace(routed, circuit=renamed))
        circuit = Batch(tuple(placements)).circuit
        circuit.global_phase = 0
        alike = len({p.routed for p in self.batches[0].placements}) == 1
        return in_step(circuit, placements) if self.twirled and not alike else circuit

    @cached_property
    def binds_here(self) -> bool:
        """Whether we must put the values in before it is sent."""
        return any(_binds_here(p.routed) for p in self.batches[0].placements)


def _binds_here(routed: Routed) -> bool:
    """A delay must be aligned and an rzz folded into range, and Aer binds nothing in a block."""
    circuit = routed.circuit
    return bool(circuit.num_parameters) and (
        circuit.has_control_flow_op()
        or any(i.name in ("delay", "rzz") and i.is_parameterized() for i in circuit.data)
    )


def _sweeps(plan: Plan, routed: Sequence[Routed], twirled: bool) -> list[Sweep]:
    """Batches that hold points of the same circuits all take the best of their arrangements."""
    fixed = {index for group in plan.settings.together for index in group}
    sweepable = {each: not _binds_here(each) for each in set(routed)}
    alike: dict[Hashable, list[Batch]] = defaultdict(list)
    for number, batch in enumerate(plan.batches):
        own = [routed[p.index] for p in batch.placements]
        key: Hashable = number
        if any(r.circuit.num_parameters for r in own) and all(sweepable[r] for r in own):
            key = tuple(
                (each, p.qubits if plan.settings.method != "auto" or p.index in fixed else None)
                for each, p in zip(own, batch.placements, strict=True)
            )
        alike[key].append(batch)

    def arranged(batch: Batch, like: Batch) -> Batch:
        pairs = zip(batch.placements, like.placements, strict=True)
        moved = (replace(p, qubits=q.qubits, score=q.score, routed=q.routed) for p, q in pairs)
        return batch if batch is like else replace(batch, placements=tuple(moved))

    found = []
    for batches in alike.values():
        best = min(batches, key=lambda batch: sum(p.score * p.area for p in batch.placements))
        found.append(Sweep(tuple(arranged(batch, best) for batch in batches), twirled))
    return found


def in_jobs(
    plan: Plan,
    routed: Sequence[Routed],
    lanes: Sequence[int],
    whos: Sequence[str],
    shots: int,
    service: runtime.Service,
    job_each: bool,
) -> list[list[Sweep]]:
    """The sweeps of each job. A new job starts at each lane, and at each limit."""
    rounds, each = service.rounds(shots)
    if rounds * each > JOB_EXECUTIONS:
        raise QSchedError(
            f"One batch would run {rounds * each:,} times, and a job's limit is "
            f"{JOB_EXECUTIONS:,}. Ask for fewer shots, or share them among copies."
        )
    jobs: list[list[Sweep]] = []
    lane, rows, used = None, 0, np.zeros(plan.device.num_qubits, dtype=np.int64)

    def lane_of(sweep: Sweep) -> int:
        return lanes[sweep.batches[0].placements[0].index]

    for sweep in sorted(_sweeps(plan, routed, service.twirls_gates), key=lane_of):
        load = service.instructions(sweep.circuit) if service.runtime else used * 0
        if load.max() > runtime.JOB_INSTRUCTIONS:
            deepest = max(sweep.batches[0].placements, key=lambda p: load[list(p.qubits)].max())
            raise QSchedError(
                f"{whos[deepest.index]} takes about {load.max():,} instructions on one qubit, and "
                f"the limit for a job is {runtime.JOB_INSTRUCTIONS:,}. Shorten it."
            )
        left, load = sweep.batches, load * rounds
        while left:
            by_load = ((runtime.JOB_INSTRUCTIONS - used) // np.maximum(load, 1)).min()
            room = min(JOB_EXECUTIONS // (rounds * each) - rows, int(by_load))
            if not jobs or (rows and (job_each or room < 1 or lane != lane_of(sweep))):
                jobs.append([])
                lane, rows, used = lane_of(sweep), 0, used * 0
                continue
            taken, left = left[: max(room, 1)], left[max(room, 1) :]
            jobs[-1].append(
                sweep if len(taken) == len(sweep.batches) else replace(sweep, batches=taken)
            )
            rows, used = rows + len(taken), used + load * len(taken)
    return jobs
