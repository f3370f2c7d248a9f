"""Turning a plan's batches into the pubs of jobs.

Batches that differ only in their parameters' values are sent as the rows of one pub, which is
called a sweep here. The sweeps are then divided among jobs, so that each keeps to IBM's limits.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector

from ...base.errors import QSchedError
from ...scheduling.billing import JOB_EXECUTIONS
from ...scheduling.layouts.routed import Routed
from ...scheduling.plan import Batch, Plan
from ..runtime import limits as runtime_limits
from ..runtime.twirling import ending_together


@dataclass(frozen=True, eq=False)
class Sweep:
    """Batches that differ only in their parameters' values, and so travel as rows of one pub.

    A slot is a position among a batch's placements. In every batch of a sweep, one slot holds
    the same routed circuit on the same qubits.
    """

    batches: tuple[Batch, ...]
    twirled: bool

    @cached_property
    def columns(self) -> list[tuple[int, int]]:
        """For each parameter of `circuit`: its slot, and its position in that source circuit."""
        columns = []
        for slot, placement in enumerate(self.batches[0].placements):
            used = set(placement.routed.circuit.parameters)  # Routing may have dropped some.
            parameters = enumerate(placement.routed.source.parameters)
            columns += [(slot, position) for position, parameter in parameters if parameter in used]
        return columns

    @cached_property
    def parameters(self) -> ParameterVector:
        """A parameter for each column. Fitting a circuit to its layout may drop some of these."""
        return ParameterVector("p", len(self.columns))

    @cached_property
    def circuit(self) -> QuantumCircuit:
        """The first batch, in which every placement has parameters of its own."""
        placements = list(self.batches[0].placements)
        renamings: dict[int, dict[Parameter, Parameter]] = defaultdict(dict)
        for (slot, position), parameter in zip(self.columns, self.parameters, strict=True):
            renamings[slot][placements[slot].routed.source.parameters[position]] = parameter
        for slot, renaming in renamings.items():
            routed = placements[slot].routed
            renamed = routed.circuit.assign_parameters(renaming, flat_input=True)
            placements[slot] = replace(placements[slot], routed=replace(routed, circuit=renamed))
        circuit = Batch(tuple(placements)).circuit
        circuit.global_phase = 0
        mixed = len({p.routed for p in self.batches[0].placements}) > 1
        return ending_together(circuit, placements) if self.twirled and mixed else circuit

    @cached_property
    def needs_binding(self) -> bool:
        """Whether its parameters must be given their values before it is sent."""
        return any(must_be_bound(p.routed) for p in self.batches[0].placements)


def must_be_bound(routed: Routed) -> bool:
    """A delay must be aligned and an rzz folded into range, and Aer binds nothing in a block."""
    circuit = routed.circuit
    return bool(circuit.num_parameters) and (
        circuit.has_control_flow_op()
        or any(item.name in ("delay", "rzz") and item.is_parameterized() for item in circuit.data)
    )


def as_sweeps(plan: Plan, routed: Sequence[Routed], twirled: bool, movable: bool) -> list[Sweep]:
    """Group the batches into sweeps. `routed` holds each of the plan's circuits.

    If they are `movable`, batches that hold points of the same circuits all move to the best of
    their arrangements, which makes the sweeps few. Circuits that are together, or that the paper's
    methods placed, keep their qubits.
    """
    tied = {index for group in plan.settings.together for index in group}
    movable = movable and plan.settings.method == "auto"
    needs_binding = {member: must_be_bound(member) for member in set(routed)}
    alike: dict[Hashable, list[Batch]] = defaultdict(list)
    for number, batch in enumerate(plan.batches):
        members = [routed[p.index] for p in batch.placements]
        key: Hashable = number
        has_parameters = any(member.circuit.num_parameters for member in members)
        if has_parameters and not any(needs_binding[member] for member in members):
            key = tuple(
                (member, None if movable and p.index not in tied else p.qubits)
                for member, p in zip(members, batch.placements, strict=True)
            )
        alike[key].append(batch)
    sweeps = []
    for batches in alike.values():
        best = min(batches, key=lambda batch: sum(p.score * p.area for p in batch.placements))
        sweeps.append(Sweep(tuple(_arranged_like(best, batch) for batch in batches), twirled))
    return sweeps


def _arranged_like(model: Batch, batch: Batch) -> Batch:
    """The batch, with each placement moved to the layout that the model has in that slot."""
    pairs = list(zip(batch.placements, model.placements, strict=True))
    if all(p.qubits == there.qubits and p.routed is there.routed for p, there in pairs):
        return batch
    moved = (
        replace(there, index=p.index, name=p.name, shots=p.shots, copy=p.copy) for p, there in pairs
    )
    return replace(batch, placements=tuple(moved))


def split_into_jobs(
    sweeps: Sequence[Sweep],
    job_classes: Sequence[int],
    descriptions: Sequence[str],
    shots: int,
    service: runtime_limits.Service,
    job_per_sweep: bool,
) -> list[list[Sweep]]:
    """The sweeps of each job. A new job starts with each job class, and at each of IBM's limits.

    `job_classes` and `descriptions` have an entry for each of the plan's circuits.
    """
    randomizations, shots_each = service.randomized_shots(shots)
    executions = randomizations * shots_each
    if executions > JOB_EXECUTIONS:
        raise QSchedError(
            f"One batch would run {executions:,} times, and a job's limit is "
            f"{JOB_EXECUTIONS:,}. Ask for fewer shots, or share them among copies."
        )

    def job_class(sweep: Sweep) -> int:
        return job_classes[sweep.batches[0].placements[0].index]

    jobs: list[list[Sweep]] = [[]]
    # The last job has so many batches, and they take so many instructions on each qubit.
    rows, used = 0, np.zeros(sweeps[0].circuit.num_qubits, dtype=np.int64)
    for sweep in sorted(sweeps, key=job_class):
        load = service.instructions(sweep.circuit) if service.runtime else np.zeros_like(used)
        if load.max() > runtime_limits.JOB_INSTRUCTIONS:
            deepest = max(sweep.batches[0].placements, key=lambda p: load[list(p.qubits)].max())
            raise QSchedError(
                f"{descriptions[deepest.index]} takes about {load.max():,} instructions on one "
                f"qubit, and the limit for a job is {runtime_limits.JOB_INSTRUCTIONS:,}. "
                "Shorten it."
            )
        waiting, load = sweep.batches, load * randomizations
        while waiting:
            room_by_load = ((runtime_limits.JOB_INSTRUCTIONS - used) // np.maximum(load, 1)).min()
            room = min(JOB_EXECUTIONS // executions - rows, int(room_by_load))
            if rows and (job_per_sweep or room < 1 or job_class(jobs[-1][0]) != job_class(sweep)):
                jobs.append([])
                rows, used = 0, np.zeros_like(used)
                continue
            taken, waiting = waiting[: max(room, 1)], waiting[max(room, 1) :]
            is_whole = len(taken) == len(sweep.batches)
            jobs[-1].append(sweep if is_whole else replace(sweep, batches=taken))
            rows, used = rows + len(taken), used + load * len(taken)
    return jobs
