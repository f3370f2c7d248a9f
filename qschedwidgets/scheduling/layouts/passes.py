"""Qiskit's default transpiler stages, put together by hand.

`transpile` and the preset pass managers load every installed plugin. Runtime's takes seconds to
import and brings Aer with it, and we use none of them.
"""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import PassManager, PassManagerConfig, StagedPassManager, Target, passes
from qiskit.transpiler.optimization_metric import OptimizationMetric
from qiskit.transpiler.preset_passmanagers import builtin_plugins as stock
from qiskit.transpiler.preset_passmanagers import (
    generate_translation_passmanager,
    generate_unroll_3q,
)


def translator(target: Target, optimize: bool) -> PassManager:
    """Rewrites gates as the target's, in the directions that it has, and moves no qubit."""
    manager = generate_translation_passmanager(target, coupling_map=target.build_coupling_map())
    if optimize:
        manager.append(passes.Optimize1qGatesDecomposition(target=target))
    return manager


def unroller(target: Target, optimize: bool) -> PassManager:
    """Rewrites gates on three or more qubits as gates on one or two.

    With `optimize`, inverse pairs cancel first, while two Toffoli gates can still be recognised.
    """
    metric = OptimizationMetric.COUNT_2Q
    manager = PassManager([passes.InverseCancellation()] if optimize else [])
    return manager + generate_unroll_3q(
        target, approximation_degree=1.0, optimization_metric=metric
    )


def transpiler(
    target: Target, level: int, seed: int, start: Sequence[int] = ()
) -> StagedPassManager:
    """Optimisation level 0, 1 or 2. Given the qubits to `start` on, it adds swaps by SABRE."""
    route = bool(start)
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


def run_on_dag(manager: PassManager, dag: DAGCircuit) -> DAGCircuit:
    """Run passes on a DAG, which they may change, without converting it to a circuit and back."""
    state = PassManagerState(WorkflowStatus(), PropertySet())
    return manager.to_flow_controller().execute(dag, state)[0]
