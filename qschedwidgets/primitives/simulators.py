"""What other people's simulators need, if a packed job is to be right on them."""

from __future__ import annotations

import copy
from numbers import Integral
from typing import Any

import numpy as np
from qiskit.primitives import BackendSamplerV2, StatevectorSampler

from ..base import limits
from ..scheduling.plan import Plan
from .chip import backend_of, is_aer
from .simulated import SimulatedSampler


def advice_on_width(sampler: Any, plan: Plan) -> str:
    """What to tell the user if a local simulator fails on a plan; empty if its size is no issue."""
    device = plan.device
    if isinstance(sampler, SimulatedSampler) or device.num_qubits <= limits.SIMULATED_QUBITS:
        return ""
    widest = max(sum(len(p.qubits) for p in batch.placements) for batch in plan.batches)
    return (
        f"The batches are for {device.name}, and use up to {widest} of its {device.num_qubits} "
        "qubits. That may be too many for this simulator: use SimulatedSampler, or Aer's "
        "matrix_product_state method."
    )


def mixes_methods(sampler: Any) -> bool:
    """Whether each circuit needs a job of its own.

    Aer 0.18 returns wrong counts when one noisy job picks a statevector for one circuit and a
    density matrix for a later one. Runtime's client-side sampler already runs them one by one.
    """
    backend = backend_of(sampler)
    if backend is None or any("executor" in kind.__module__ for kind in type(sampler).__mro__):
        return False
    if not is_aer(backend):  # Qiskit's and Runtime's fake backends run on Aer, with noise.
        return any(".fake_provider." in kind.__module__ for kind in type(backend).__mro__)
    options = getattr(sampler, "options", None)
    given = {**backend.options, **(getattr(options, "run_options", None) or {})}
    return given.get("noise_model") is not None and given.get("method") in (None, "automatic")


def build_noise_model(sampler: Any) -> None:
    """Make a fake backend build its simulator now, if it has none yet.

    It would do so in its first job's thread, and a job that began meanwhile would have no noise.
    """
    backend = sampler.backend if isinstance(sampler, BackendSamplerV2) else None
    simulator = getattr(backend, "sim", getattr(backend, "_sim", None))
    if backend is not None and simulator is None and hasattr(backend, "_setup_sim"):
        backend._setup_sim()


def repeats_shots(sampler: Any) -> bool:
    """Whether every pub starts from one seed, as in Runtime's local mode when it is given one."""
    options = getattr(getattr(sampler, "options", None), "simulator", None)
    return isinstance(getattr(options, "seed_simulator", None), Integral)


def reseeded(sampler: Any, job: int) -> Any:
    """The sampler to use for the job of this number, with a seed of its own if it has one.

    Under one seed, the copies of a circuit in different jobs would give the same shots.
    """

    def next_seed(seed: Any) -> int:
        return int(np.random.default_rng([abs(int(seed)), job]).integers(2**31))

    seed: Any
    if type(sampler) is StatevectorSampler and isinstance(sampler.seed, Integral):
        # It starts each pub from an integer seed, but carries a generator on.
        seed = next_seed(sampler.seed) if job else int(sampler.seed)
        return StatevectorSampler(seed=np.random.default_rng(seed))
    if job and isinstance(sampler, BackendSamplerV2):
        seed = sampler.options.seed_simulator
        seed = getattr(sampler.backend.options, "seed_simulator", None) if seed is None else seed
        if seed is not None:
            sampler = copy.copy(sampler)
            sampler._options = copy.copy(sampler.options)
            sampler.options.seed_simulator = next_seed(seed)
    elif job and repeats_shots(sampler):
        sampler, options = copy.copy(sampler), copy.deepcopy(sampler.options)
        options.simulator.seed_simulator = next_seed(options.simulator.seed_simulator)
        vars(sampler).update({"options" if "options" in vars(sampler) else "_options": options})
    elif job and is_aer(sampler):
        seeds = (
            sampler.seed,
            sampler.options.run_options.get("seed_simulator"),
            sampler._backend.options.seed_simulator,
        )
        if (seed := next((seed for seed in seeds if seed is not None), None)) is not None:
            sampler = copy.copy(sampler)
            sampler._seed = next_seed(seed)
    return sampler
