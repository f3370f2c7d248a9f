"""`simulate`: a plan on Aer.

The circuits of a batch are not entangled, so each is simulated on its own qubits and the shots are
laid side by side. That is exact, and a full chip needs no more memory than its widest circuit. The
exception is static ZZ, under which circuits that touch are simulated together.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, SamplerPubResult

from ..base import limits
from ..base.arrays import Bools
from ..base.errors import QSchedError, brief, flag, whole_number
from ..base.progress import Progress, reporting
from ..base.words import listed
from ..circuits.wires import unboxed
from ..scheduling.billing import USUAL_SHOTS
from ..scheduling.layouts.workload import MOST_SEED, describe
from ..scheduling.plan import Placement, Plan
from .aer import check_width, sample
from .crosstalk import Crosstalk, StaticZZ, crosstalk_model
from .crosstalk.static_zz import check_joint_width, side_by_side, touching_groups
from .results import Results, counts_of, in_source_order
from .split import bit_array, split

Group = tuple[Placement, ...]
"""Placements that are simulated as one state: a single one, unless static ZZ joins several."""


def simulate(
    plan: Plan,
    shots: int | None = None,
    noise: bool = True,
    seed: int = 0,
    *,
    crosstalk: StaticZZ | Crosstalk | float | None = None,
    alone: bool = True,
    idle: bool | None = None,
    progress: Progress | bool | None = None,
) -> Results:
    """Run every batch of a plan on Aer.

    Example:
        >>> from qschedwidgets import benchmark_circuit, schedule
        >>> plan = schedule([benchmark_circuit("qaoa", 3)], "kolkata")
        >>> simulate(plan, shots=100, noise=False)[0].counts
        {'000': 100}

    Args:
        plan: From `schedule` or `load_plan`.
        shots: For each batch; by default 1,024. A plan that was made with `shots` has its own,
            and gives each circuit exactly what it asked for.
        noise: Whether to use the device's gate, readout and relaxation errors.
        seed: One seed gives one result.
        crosstalk: `StaticZZ()` for the crosstalk that the calibration lists, which is the only
            noise if `noise` is false. Or else a `Crosstalk` that you assume, or just its strength.
        alone: Whether to run each circuit alone on its best layout too, for comparison.
        idle: Whether qubits relax while they wait. By default, as the plan was scored.
        progress: As for `schedule`.

    Returns:
        Each circuit's counts and fidelity, in the order of the circuits.

    Raises:
        QSchedError: If a circuit, or a group that static ZZ joins, has more qubits than
            `limits.SIMULATED_QUBITS`; if `StaticZZ()` meets a device that lists no ZZ; or if
            `shots` contradicts a plan that was made with its own.
    """
    shots, seed = check_run(plan, shots), whole_number("seed", seed, 0, MOST_SEED)
    noise, alone = flag("noise", noise), flag("alone", alone)
    idle = plan.settings.idle if idle is None else flag("idle", idle)
    model = crosstalk_model(crosstalk, noise)
    if (noise or model) and plan.untimed:
        raise QSchedError(
            f"{describe(plan.untimed[0], plan.by_circuit[plan.untimed[0]][0].routed.source)} has a "
            f"delay in dt, and {plan.device.name} does not say how long that is. Give the delay "
            "in us or ns, choose a device that has dt, or use noise=False."
        )
    simulator = _Simulator(plan, noise, idle, seed, model)
    registers: list[dict[str, BitArray]] = [{} for _ in plan.batches]
    alone_counts, asked = {}, plan.asked or [shots] * len(plan.by_circuit)
    with reporting(progress) as report:
        for index, runs in enumerate(simulator.runs()):
            tick = partial(_report, report, index, len(plan.by_circuit))
            for turn, run in enumerate(runs):
                # Even streams are for the plan, and stream 1 is for the circuit alone.
                group, copies = run.groups[0][1], len(run.groups)
                bits = simulator.sample(group, run.extra, shots * copies, 2 * turn, tick)
                for (number, group), rows in zip(run.groups, np.vsplit(bits, copies), strict=True):
                    registers[number].update(_registers(group, rows))
            if alone:
                best = plan.by_circuit[index][0].at_best
                bits = simulator.sample((best,), {}, asked[index], 1, tick)
                bits = in_source_order(best.routed.source, bits)
                alone_counts[index] = counts_of(best.routed, bits)
    pubs = [SamplerPubResult(DataBin(**arrays), {"shots": shots}) for arrays in registers]
    results = split(plan, PrimitiveResult(pubs))
    return replace(
        results,
        circuits=tuple(replace(r, alone_counts=alone_counts.get(r.index)) for r in results),
        noise=noise,
        crosstalk=model,
        idle=idle and noise,
    )


def _report(progress: Progress, circuit: int, circuits: int, shots: int, done: int) -> None:
    """Count circuits, or else the shots of one that takes long."""
    if done:
        progress(f"Simulating the shots of circuit {circuit}", done, shots)
    else:
        progress("Simulating circuits", circuit, circuits)


@dataclass
class _Run:
    """Groups of the same circuits that meet the same noise, and so share one run of Aer.

    Attributes:
        extra: The error that a `Crosstalk` adds at each position of the circuit.
        groups: Each group, after the position of its batch.
    """

    extra: Mapping[int, float]
    groups: list[tuple[int, Group]] = field(default_factory=list)


class _Simulator:
    """A plan, and the noise that it is to meet."""

    def __init__(
        self, plan: Plan, noise: bool, idle: bool, seed: int, model: StaticZZ | Crosstalk | None
    ) -> None:
        from .noise import DeviceNoise  # loads Aer

        self.plan, self.idle, self.seed, self.model = plan, idle, seed, model
        self.noise = DeviceNoise(plan.device) if noise else None
        self.rates = model.rates(plan.device) if isinstance(model, StaticZZ) else {}

    def runs(self) -> list[Sequence[_Run]]:
        """For each circuit, the runs in which it comes first. Refuses a group that is too wide."""
        runs: list[dict[Hashable, _Run]] = [{} for _ in self.plan.by_circuit]
        for number, batch in enumerate(self.plan.batches):
            groups: list[Group] = [(p,) for p in batch.placements]
            if self.rates:
                groups = touching_groups(batch, self.rates)
            extras: list[dict[int, float]] = [{} for _ in groups]
            if isinstance(self.model, Crosstalk):
                extras = self.model.added_errors(batch)
            for group, extra in zip(groups, extras, strict=True):
                who = f"In batch {number + 1}, circuits {listed(p.index for p in group)}"
                check_joint_width(sum(len(p.qubits) for p in group), who)
                place_matters = self.noise or len(group) > 1
                key = (
                    *((p.routed, p.qubits if place_matters else None) for p in group),
                    *extra.items(),
                )
                runs[group[0].index].setdefault(key, _Run(extra)).groups.append((number, group))
        return [list(by_key.values()) for by_key in runs]

    def sample(
        self,
        group: Group,
        extra: Mapping[int, float],
        shots: int,
        stream: int,
        tick: Callable[[int, int], None],
    ) -> Bools:
        """A group's shots: one row for each, with the clbits of each placement in turn."""
        tick(shots, 0)
        first, noise = group[0], self.noise
        circuits = [unboxed(p.circuit) if len(group) > 1 else p.circuit for p in group]
        if noise:
            circuits = [
                noise.dressed(circuit, p.qubits, extra, self.idle)
                for circuit, p in zip(circuits, group, strict=True)
            ]
        circuit = side_by_side(group, circuits, self.rates) if len(group) > 1 else circuits[0]
        model = noise and noise.model(circuit, [qubit for p in group for qubit in p.qubits])
        # Aer seeds shot k with seed + k, so circuits with close seeds would have correlated shots.
        seed = int(np.random.default_rng([self.seed, first.index, stream]).integers(2**62))
        who = describe(first.index, first.routed.source)
        return sample(circuit, who, shots, seed, model, partial(tick, shots))


def _registers(group: Group, bits: Bools) -> dict[str, BitArray]:
    """A group's shots, under the names that its registers have in the batch."""
    names = [name for p in group for name in p.registers]
    sizes = [register.size for p in group for register in p.routed.circuit.cregs]
    return dict(zip(names, map(bit_array, np.hsplit(bits, np.cumsum(sizes)[:-1])), strict=False))


def check_run(plan: Plan, shots: int | None) -> int:
    """Refuse a simulation that is past the limits, before any of it runs. Returns the shots."""
    if not isinstance(plan, Plan):
        raise QSchedError(f"Expected a plan; got {brief(plan)}. Make one with schedule.")
    if shots is not None:
        shots = whole_number("shots", shots, 1, limits.SHOTS)
        if plan.asked and shots != plan.shots and {shots} != set(plan.asked):
            raise QSchedError(
                f"This plan was made for its circuits' own shots, so it cannot run {shots:,}. "
                "Leave shots out, or give schedule the new count."
            )
    shots = plan.shots or shots or USUAL_SHOTS
    for p in plan.placements:
        check_width(p.routed.circuit, describe(p.index, p.routed.source))
    check_volume(shots, sum(p.routed.circuit.num_clbits for p in plan.placements))
    return shots


def check_volume(shots: int, clbits: int) -> None:
    """Refuse more shots than there is room to keep."""
    if shots * clbits > limits.RESULT_BYTES:
        raise QSchedError(
            f"{shots:,} shots of {clbits:,} classical bits are past the limit of "
            f"{limits.RESULT_BYTES / 2**30:g} GB. Use fewer shots or circuits."
        )
