"""`simulate`: a plan on Aer.

The circuits of a batch are never entangled, so each is simulated on its own qubits and the shots
are laid side by side. That is exact, and a full chip needs no more memory than its widest circuit.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, SamplerPubResult

from ..base import limits
from ..base.arrays import Bools
from ..base.errors import QSchedError, brief, flag, whole_number
from ..base.progress import Progress, reporting
from ..scheduling.layouts.workload import MOST_SEED, describe
from ..scheduling.plan import Placement, Plan
from .aer import check_width, distinct, sample
from .crosstalk import Crosstalk
from .results import Results, in_source_order, keyed
from .split import bit_array, split


def simulate(
    plan: Plan,
    shots: int = 1024,
    noise: bool = True,
    seed: int = 0,
    *,
    crosstalk: Crosstalk | float | None = None,
    alone: bool = True,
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
        shots: For each batch.
        noise: Whether to use the device's gate, readout and relaxation errors.
        seed: One seed gives one result.
        crosstalk: A `Crosstalk` model, or just its strength. It is your assumption, not a
            measurement.
        alone: Whether to run each circuit alone on its best layout too, for comparison.
        progress: As for `schedule`.
    """
    shots, seed = check_run(plan, shots), whole_number("seed", seed, 0, MOST_SEED)
    noise, alone = flag("noise", noise), flag("alone", alone)
    if crosstalk is not None and not isinstance(crosstalk, Crosstalk):
        crosstalk = Crosstalk(crosstalk)
    crosstalk = crosstalk if crosstalk and crosstalk.strength else None
    if crosstalk and not noise:
        raise QSchedError("Crosstalk adds to the device's noise. Use noise=True, or leave it out.")
    if noise and plan.untimed:
        raise QSchedError(
            f"{describe(plan.untimed[0], plan.placements[plan.untimed[0]].routed.source)} has a "
            f"delay in dt, and {plan.device.name} does not say how long that is. Give the delay "
            "in us or ns, choose a device that has dt, or use noise=False."
        )
    from .noise import DeviceNoise  # loads Aer

    device_noise = DeviceNoise(plan.device)

    def run(placement: Placement, stream: int, extra: Mapping[int, float]) -> Bools:
        circuit, model = placement.circuit, None
        if noise:
            model = device_noise.model(circuit, placement.qubits)
            circuit = device_noise.dressed(circuit, placement.qubits, extra)
        # Aer seeds shot k with seed + k, so near seeds would give circuits the same luck.
        own = int(np.random.default_rng([seed, placement.index, stream]).integers(2**62))
        return sample(
            circuit, describe(placement.index, placement.routed.source), shots, own, model
        )

    pubs, alone_counts, done = [], {}, 0
    with reporting(progress) as report:
        for batch in plan.batches:
            registers: dict[str, BitArray] = {}
            added = crosstalk.added_errors(batch) if crosstalk else [{}] * len(batch.placements)
            for p, extra in zip(batch.placements, added, strict=True):
                report("Simulating circuits", done, len(plan.placements))
                done += 1
                cuts = np.cumsum([register.size for register in p.circuit.cregs])[:-1]
                parts = np.hsplit(run(p, 0, extra), cuts)
                registers.update(zip(p.registers, map(bit_array, parts), strict=False))
                if alone:
                    bits = run(replace(p, qubits=p.best_qubits, score=p.best_score), 1, {})
                    bits = in_source_order(p.routed.source, bits)
                    alone_counts[p.index] = keyed(p.routed.source, *distinct(bits))
            pubs.append(SamplerPubResult(DataBin(**registers), {"shots": shots}))
    results = split(plan, PrimitiveResult(pubs))
    return replace(
        results,
        circuits=tuple(replace(r, alone_counts=alone_counts.get(r.index)) for r in results),
        noise=noise,
        crosstalk=crosstalk,
    )


def check_run(plan: Plan, shots: int) -> int:
    """Refuse a simulation that is past the limits, before any of it runs. Returns the shots."""
    if not isinstance(plan, Plan):
        raise QSchedError(f"Expected a plan; got {brief(plan)}. Make one with schedule.")
    shots = whole_number("shots", shots, 1, limits.SHOTS)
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
