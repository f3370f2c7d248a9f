"""Qiskit's default transpiler stages, put together by hand.

`transpile` and the preset pass managers load every installed plugin. Runtime's takes seconds to
import and brings Aer with it, and we use none of them.
"""

from __future__ import annotations

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager, PassManagerConfig, StagedPassManager, Target, passes
from qiskit.transpiler.preset_passmanagers import builtin_plugins as stock
from qiskit.transpiler.preset_passmanagers import generate_translation_passmanager

_GUARD = "qschedwidgets.final"  # labels the barrier that keeps swaps ahead of the last measurements


def translator(target: Target, optimize: bool) -> PassManager:
    """Rewrites gates as the target's, in the directions that it has, and moves no qubit."""
    manager = generate_translation_passmanager(target, coupling_map=target.build_coupling_map())
    if optimize:
        manager.append(passes.Optimize1qGatesDecomposition(target=target))
    return manager


def transpiler(
    target: Target, level: int, seed: int, route: bool, start: Sequence[int] = ()
) -> StagedPassManager:
    """Optimisation level 0, 1 or 2, with or without SABRE, which may be given its `start`."""
    coupling = target.build_coupling_map() if route else None
    config = PassManagerConfig(
        target=target,
        coupling_map=coupling,
        seed_transpiler=seed,
        approximation_degree=1.0,
        initial_layout=list(start) or None,
    )
    merge = passes.Optimize1qGatesDecomposition(target=target)
    tidy = PassManager([passes.InverseCancellation(), merge])
    if level == 2:
        tidy = PassManager(passes.TwoQubitPeepholeOptimization(target))
        for _ in range(2):
            tidy.append([passes.RemoveIdentityEquivalent(), merge])
            tidy.append(passes.CommutativeCancellation(target=target))
        tidy += translator(target, True)
    return StagedPassManager(
        init=stock.DefaultInitPassManager().pass_manager(config, level),
        layout=stock.DefaultLayoutPassManager().pass_manager(config, 2) if route else None,
        routing=stock.DefaultRoutingPassManager().pass_manager(config, 2) if route else None,
        translation=translator(target, level > 0),
        optimization=tidy if level else None,
    )


class Reseedable:
    """For a circuit that is known to need swaps. SABRE makes few trials, so that seeds differ."""

    def __init__(self, target: Target, level: int) -> None:
        self._sabre = passes.SabreLayout(target, swap_trials=4, layout_trials=4)
        self._manager = transpiler(target, level, 0, route=True)
        guard = passes.BarrierBeforeFinalMeasurements(_GUARD)
        self._manager.layout = PassManager([guard, self._sabre])
        self._manager.routing = PassManager(passes.FilterOpNodes(lambda op: op.label != _GUARD))

    def run(self, circuit: QuantumCircuit, seed: int) -> QuantumCircuit:
        """The circuit, routed with this seed."""
        self._sabre.seed = seed
        return self._manager.run(circuit)
