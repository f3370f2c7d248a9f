"""Circuits that need swaps, against plain Qiskit."""

from statistics import mean

import numpy as np
from qiskit import transpile
from qiskit.circuit.library import efficient_su2
from qiskit.synthesis import synth_qft_full

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from qschedwidgets.scheduling.layouts.routing import Router
from tests.workloads import SHARED, device, plan_successes, successes

from .measure import built, verdict


def swaps():
    """Circuits whose shape does not fit the chip, each alone, against Qiskit's best effort."""
    yield "Device", "Circuits", "Ours", "Level 3", "Mean gain", "Worst", "0.005; none 0.02 worse"
    circuits = [qs.benchmark_circuit("adder", n) for n in range(3, 9)]
    for n in range(3, 7):
        circuits.append(synth_qft_full(n, do_swaps=False).measure_all(inplace=False))
        ring = efficient_su2(n + 1, reps=2, entanglement="circular")
        angles = np.random.default_rng(n).uniform(0, 6, ring.num_parameters)
        circuits.append(ring.assign_parameters(angles).measure_all(inplace=False))
    circuits += qs.load_circuits(SHARED / "qasmbench") if SHARED.is_dir() else []
    for name in ("fez", "brisbane", "torino"):
        backend, router, pairs = fake_backend(name), Router(device(name), 0), []
        for circuit in circuits:
            if router.route(circuit, "It").unrouted is not None:
                theirs = transpile(circuit, backend, optimization_level=3, seed_transpiler=0)
                (rival,) = successes(theirs, backend.target, [range(backend.num_qubits)])
                pairs.append((*plan_successes(built([circuit], device(name), epsilon=0)), rival))
        gains = [a - b for a, b in pairs]
        met = verdict(mean(gains) >= 0.005 and min(gains) >= -0.02)
        both = (f"{mean(side):.3f}" for side in zip(*pairs, strict=True))
        yield name, len(pairs), *both, f"{mean(gains):+.3f}", f"{min(gains):+.3f}", met


TABLES = {"swaps": swaps}
