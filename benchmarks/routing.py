"""Real circuits, most of which need swaps, beside plain Qiskit in the same run."""

import math
from functools import cache
from statistics import mean, median

import numpy as np
import rustworkx as rx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import efficient_su2
from qiskit.synthesis import synth_qft_full

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from tests.workloads import SHARED, after_a_branch, device, operations, plan_successes, successes

from .measure import built, timed, verdict

MQT_FAMILIES = (
    "ghz", "wstate", "dj", "bv", "qft", "qftentangled", "qpeexact", "ae", "qaoa",
    "vqe_real_amp", "vqe_su2", "qnn", "graphstate",
)  # fmt: skip


@cache
def mqt(family, width):
    """A circuit of MQT Bench, at its algorithmic level."""
    from mqt.bench import BenchmarkLevel, get_benchmark

    options = {"seed": width} if family == "graphstate" else {}
    return get_benchmark(family, BenchmarkLevel.ALG, width, **options)


def dynamic_mqt(family, width):
    """The same circuit, after a measurement and an X gate that depends on its outcome."""
    return after_a_branch(mqt(family, width), 0)


def unlike_100():
    """Thirteen families of MQT Bench at 3 to 10 qubits: the first 100."""
    return [mqt(family, width) for width in range(3, 11) for family in MQT_FAMILIES][:100]


def ising(width, steps, field):
    """Trotter steps of a transverse-field Ising chain."""
    circuit = QuantumCircuit(width, name=f"ising_{field:.2f}")
    for _ in range(steps):
        for first in (0, 1):
            for qubit in range(first, width - 1, 2):
                circuit.rzz(0.2, qubit, qubit + 1)
        circuit.rx(field, range(width))
    return circuit.measure_all(inplace=False)


def log_success(circuit, target):
    """The log of the product of (1 - error) over a circuit on the whole chip."""
    gates = ((name, on) for name, on in operations(circuit) if name not in ("barrier", "if_else"))
    errors = [target[name][on].error or 0 for name, on in gates]
    return sum(math.log1p(-error) for error in errors) if max(errors) < 1 else -math.inf


def needs_swaps(circuit, chip):
    """Whether the circuit's two-qubit gates fit nowhere on the chip as they are."""
    basis = ["u", "cx", "reset"]
    flat = transpile(circuit, basis_gates=basis, optimization_level=2, seed_transpiler=0)
    shape, couplers = rx.PyGraph(multigraph=False), rx.PyGraph()
    shape.extend_from_edge_list([on for name, on in operations(flat) if name == "cx"])
    couplers.extend_from_edge_list(list(chip.live_couplers))
    return not rx.is_subgraph_isomorphic(
        couplers, shape, id_order=False, induced=False, call_limit=10**6
    )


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
        backend, pairs = fake_backend(name), []
        for circuit in circuits:
            if not circuit.has_control_flow_op() and needs_swaps(circuit, device(name)):
                theirs = transpile(circuit, backend, optimization_level=3, seed_transpiler=0)
                (rival,) = successes(theirs, backend.target, [range(backend.num_qubits)])
                pairs.append((*plan_successes(built([circuit], device(name), epsilon=0)), rival))
        gains = [a - b for a, b in pairs]
        met = verdict(mean(gains) >= 0.005 and min(gains) >= -0.02)
        both = (f"{mean(side):.3f}" for side in zip(*pairs, strict=True))
        yield name, len(pairs), *both, f"{mean(gains):+.3f}", f"{min(gains):+.3f}", met


def unlike():
    """unlike-100 on Fez. Each time is the least of three turns, taken beside Qiskit's."""
    head = "Options", "Batches", "Success", "Qiskit's", "CPU time", "Over transpile", "Bill"
    yield *head, "3x; 6x and 8.17 s"
    circuits, backend = unlike_100(), fake_backend("fez")

    def plain():
        return transpile(
            circuits, backend, optimization_level=2, num_processes=1, seed_transpiler=0
        )

    for options, most, most_billed in (({}, 3, math.inf), ({"shots": 4096}, 6, 8.17)):
        ours, theirs = [], []
        for _ in range(3):
            transpiled, seconds = timed(plain)
            theirs.append(seconds)
            plan, seconds = timed(lambda o=options: built(circuits, device("fez"), **o))
            ours.append(seconds)
        rival = mean(math.exp(log_success(circuit, backend.target)) for circuit in transpiled)
        ratio, label = min(ours) / min(theirs), "shots=4096" if options else "defaults"
        figures = f"{plan.mean_success:.3f}", f"{rival:.3f}", f"{min(ours):.1f} s", f"{ratio:.1f}x"
        bill = plan.billed_time(None if options else 4096)
        met = verdict(ratio < most and bill <= most_billed)
        yield label, len(plan.batches), *figures, f"{bill:.2f} s", met


def best():
    """Each MQT Bench circuit alone: its best success over the median of Qiskit's at level 2.

    Where Qiskit's median uses a dead coupler, there is no ratio, and the circuit is only counted.
    """
    yield "Device", "Qubits", "Circuits", "Qiskit dead", "Median", "Worst", "0.95; ahead"
    for name in ("fez", "brisbane"):
        target = fake_backend(name).target
        rows = [(mqt, widths) for widths in ((5, 9), (14, 20), (35, 50))] + [(dynamic_mqt, (9, 20))]
        for make, widths in rows:
            ratios, dead = {}, 0
            for family, width in ((f, w) for w in widths for f in MQT_FAMILIES):
                if family == "ae" and width > 35:  # MQT Bench cannot build it.
                    continue
                circuit = make(family, width)
                theirs = (
                    transpile(circuit, target=target, optimization_level=2, seed_transpiler=seed)
                    for seed in range(3)
                )
                rival = median(log_success(transpiled, target) for transpiled in theirs)
                ours = log_success(built([circuit], device(name)).batches[0].circuit, target)
                if rival == -math.inf:
                    dead += 1
                else:
                    ratios[f"{family} {width}"] = math.exp(min(ours - rival, 700))
            worst, middle = min(ratios, key=ratios.get), median(ratios.values())
            met = verdict(ratios[worst] >= 0.95 and mean(map(math.log, ratios.values())) > 0)
            figures = f"{middle:.2f}", f"{ratios[worst]:.2f} ({worst})"
            label = " and ".join(map(str, widths)) + ", dynamic" * (make is dynamic_mqt)
            yield name, label, len(ratios) + dead, dead, *figures, met


def deep():
    """The least share of its own best success that a circuit has, with deep circuits about."""
    yield "Workload", "Device", "Options", "Batches", "Least share", "Target", "Verdict"
    chains = [ising(10, 50, 0.1 + 0.05 * k) for k in range(12)]
    for name in ("fez", "brisbane"):
        (alone,) = plan_successes(built(chains[:1], device(name), epsilon=0))
        for options in ({}, {"epsilon": 0.05}):
            plan = built(chains, device(name), **options)
            share = min(plan_successes(plan)) / alone
            label, target = ("epsilon=0.05", ("", "")) if options else ("defaults", None)
            target = target or ("0.5", verdict(share >= 0.5))
            yield "12 Ising chains", name, label, len(plan.batches), f"{share:.2g}", *target
    circuits = [mqt(family, 9) for family in MQT_FAMILIES]
    companion = QuantumCircuit(6)
    for _ in range(300):
        companion.compose(synth_qft_full(6), inplace=True)
    plan = built([*circuits, companion.measure_all(inplace=False)], device("fez"))
    share = min(
        p.best_success / qs.ranked_layouts(circuit, device("fez"))[0].success
        for p, circuit in zip(plan.placements, circuits, strict=False)
    )
    label = "The best layouts of 13 circuits, beside 300 Fourier transforms"
    yield label, "fez", "defaults", len(plan.batches), f"{share:.3f}", "1", verdict(share > 0.9999)


TABLES = {"swaps": swaps, "unlike": unlike, "best": best, "deep": deep}
