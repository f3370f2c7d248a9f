"""`simulate`: a plan on Aer.

The circuits of a batch are never entangled, so each is simulated on its own qubits and the shots
are laid side by side. That is exact, and a full chip needs no more memory than its widest circuit.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, SamplerPubResult

from ..base import limits
from ..base.arrays import Bools
from ..base.errors import QSchedError, brief, flag, whole_number
from ..base.progress import Progress, reporting
from ..scheduling.layouts.workload import MOST_SEED, describe
from ..scheduling.plan import USUAL_SHOTS, Placement, Plan
from .aer import check_width, distinct, sample
from .crosstalk import Crosstalk
from .results import Results, in_source_order, keyed
from .split import bit_array, split


def simulate(
    plan: Plan,
    shots: int | None = None,
    noise: bool = True,
    seed: int = 0,
    *,
    crosstalk: Crosstalk | float | None = None,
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
        crosstalk: A `Crosstalk` model, or just its strength. It is your assumption, not a
            measurement.
        alone: Whether to run each circuit alone on its best layout too, for comparison.
        idle: Whether qubits relax while they wait. By default, as the plan was scored.
        progress: As for `schedule`.
    """
    shots, seed = check_run(plan, shots), whole_number("seed", seed, 0, MOST_SEED)
    noise, alone = flag("noise", noise), flag("alone", alone)
    idle = plan.settings.idle if idle is None else flag("idle", idle)
    if crosstalk is not None and not isinstance(crosstalk, Crosstalk):
        crosstalk = Crosstalk(crosstalk)
    crosstalk = crosstalk if crosstalk and crosstalk.strength else None
    if crosstalk and not noise:
        raise QSchedError("Crosstalk adds to the device's noise. Use noise=True, or leave it out.")
    if noise and plan.untimed:
        raise QSchedError(
            f"{describe(plan.untimed[0], plan.by_circuit[plan.untimed[0]][0].routed.source)} has a "
            f"delay in dt, and {plan.device.name} does not say how long that is. Give the delay "
            "in us or ns, choose a device that has dt, or use noise=False."
        )
    from .noise import DeviceNoise  # loads Aer

    device_noise = DeviceNoise(plan.device)

    def run(p: Placement, count: int, stream: int, extra: Mapping[int, float]) -> Bools:
        circuit, model = p.circuit, None
        if noise:
            model = device_noise.model(circuit, p.qubits)
            circuit = device_noise.dressed(circuit, p.qubits, extra, idle)
        # Aer seeds shot k with seed + k, so near seeds would give circuits the same luck.
        own = int(np.random.default_rng([seed, p.index, stream]).integers(2**62))
        return sample(circuit, describe(p.index, p.routed.source), count, own, model)

    # A circuit's placements that meet the same noise are one run of Aer, dealt out in turn.
    alike: list[dict[Hashable, list[tuple[int, Placement]]]] = [{} for _ in plan.by_circuit]
    extras: dict[Hashable, Mapping[int, float]] = {}
    for number, batch in enumerate(plan.batches):
        added = crosstalk.added_errors(batch) if crosstalk else [{}] * len(batch.placements)
        for p, extra in zip(batch.placements, added, strict=True):
            key: Hashable = (p.qubits, p.routed, *extra.items()) if noise else p.routed
            alike[p.index].setdefault(key, []).append((number, p))
            extras[key] = extra
    registers: list[dict[str, BitArray]] = [{} for _ in plan.batches]
    alone_counts, asked = {}, plan.asked or [shots] * len(plan.by_circuit)
    with reporting(progress) as report:
        for index, runs in enumerate(alike):
            for turn, (key, homes) in enumerate(runs.items()):
                report("Simulating circuits", index, len(alike))
                bits = run(homes[0][1], shots * len(homes), 2 * turn, extras[key])
                for (number, p), own in zip(homes, np.vsplit(bits, len(homes)), strict=True):
                    cuts = np.cumsum([register.size for register in p.routed.circuit.cregs])[:-1]
                    parts = map(bit_array, np.hsplit(own, cuts))
                    registers[number].update(zip(p.registers, parts, strict=False))
            if alone:
                best = plan.by_circuit[index][0].at_best
                bits = in_source_order(best.routed.source, run(best, asked[index], 1, {}))
                alone_counts[index] = keyed(best.routed.source, *distinct(bits))
    pubs = [SamplerPubResult(DataBin(**own), {"shots": shots}) for own in registers]
    results = split(plan, PrimitiveResult(pubs))
    return replace(
        results,
        circuits=tuple(replace(r, alone_counts=alone_counts.get(r.index)) for r in results),
        noise=noise,
        crosstalk=crosstalk,
        idle=idle and noise,
    )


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
