"""Batches and success, against greedy, other packers and the paper."""

from statistics import mean, median

from qiskit import transpile

import qschedwidgets as qs
from qschedwidgets.circuits.paper import TABLE_1, TABLE_2, TABLE_3
from qschedwidgets.device.snapshots import fake_backend
from tests.workloads import (
    SHARED,
    check_plan,
    distinct,
    mixed,
    plan_successes,
    qaoa,
    scattered,
    successes,
)

from .measure import built, timed, verdict


def fewest_batches():
    yield "Workload", "Greedy", "Lower bound", "Auto", "Mean success", "Target", ""
    for count, name, most, least in [
        (30, "kolkata", 10, 0.855),
        (30, "brisbane", 4, 0.83),
        (30, "fez", 2, 0.892),
        (300, "brisbane", 38, 0),
        (300, "fez", 19, 0),
    ]:
        auto, greedy = (built(mixed(count), name, method=m) for m in ("auto", "greedy"))
        check_plan(auto, count)
        batches, success = len(auto.batches), mean(plan_successes(auto))
        target = f"{most}, {least}" if least else most
        met = verdict(batches <= most and success >= least)
        row = len(greedy.batches), auto.lower_bound, batches, f"{success:.3f}", target, met
        yield f"mixed-{count}, {name}", *row


def executions():
    yield (
        "Workload",
        "Executions",
        "Batches",
        "Bound",
        "Above it",
        "Success",
        "Seconds",
        "Target",
        "",
    )
    uneven = [256 * 2 ** (i % 7) for i in range(60)]
    for title, circuits, name, shots, most in [
        ("mixed-5 × 4,096", mixed(5), "fez", 4096, 1030),
        ("One 5-qubit circuit × 16,384", mixed(3)[2:], "fez", 16_384, 1000),
        ("mixed-30 × 4,096", mixed(30), "fez", 4096, 7900),
        ("uneven-60", mixed(60), "fez", uneven, 17_700),
        ("uneven-60", mixed(60), "brisbane", uneven, 34_500),
        ("20 QAOA × 1,000", qaoa(20), "torino", 1000, None),
        ("12 adders, uneven", _adders(12), "marrakesh", uneven[:12], None),
        ("40 that all differ × 2,000", [*map(distinct, range(40))], "sherbrooke", 2000, None),
        ("mixed-8 × 500", mixed(8), "kolkata", 500, None),
        ("300 that all differ, uneven", [*map(distinct, range(300))], "fez", uneven * 5, None),
        ("12 of unconnected parts × 4,096", [*map(scattered, range(12))], "fez", 4096, None),
        ("mixed-3 × 4,096", mixed(3), "miami", 4096, None),
        ("mixed-10 × 4,096", mixed(10), "miami", 4096, None),
    ]:
        plan, seconds = timed(lambda: built(circuits, name, shots=shots))  # noqa: B023
        check_plan(plan, len(circuits))
        above = plan.executions / plan.executions_bound - 1
        met = verdict(above <= 0.1 and plan.executions <= (most or plan.executions))
        yield (
            f"{title}, {name}", f"{plan.executions:,}", len(plan.batches),
            f"{plan.executions_bound:,}", f"{above:.1%}", f"{plan.mean_success:.3f}",
            f"{seconds:.1f}", f"{most:,}" if most else "10% above", met,
        )  # fmt: skip


def _adders(count):
    return [qs.benchmark_circuit("adder", 3 + i % 6, seed=i) for i in range(count)]


def qc_parallelizer(circuits, backend):
    from qc_parallelizer import Parallelizer, packers

    packer = Parallelizer(packer=packers.vf2.NonOptimizing(min_inter_distance=1))
    packer.across(backend, auto_exec=False).run(circuits)
    return [(each.to_circuit(), each) for each in packer.manager.bins if len(each)]


def against_transpile(work, circuits, backend, **options):
    """The value, and the median of three ratios of CPU time. They take turns, as speed drifts."""
    ratios = []
    for _ in range(3):
        _, unit = timed(lambda: transpile(circuits, backend, optimization_level=2, num_processes=1))
        value, seconds = timed(lambda: work(circuits, backend, **options))
        ratios.append(seconds / unit)
    return value, median(ratios)


def peers():
    def figures(batches, values, ratio):
        success = f"{mean(values):.3f} / {min(values):.3f}"
        return f"mixed-{len(values)}", batches, success, f"{ratio:.1f}x"

    yield "Packer", "Workload", "Batches", "Mean / worst success", "CPU time", "Target", ""
    backend = fake_backend("brisbane")
    transpile(mixed(2), backend)  # so that loading plugins is not counted
    for count, targets in [(30, {3: 0.82, 2: 0.75}), (300, {22: 0.77})]:
        circuits = mixed(count)
        try:
            bins, ratio = against_transpile(qc_parallelizer, circuits, backend)
        except ImportError:
            yield "qc-parallelizer", f"mixed-{count}", "not installed", "", "", "", ""
        else:
            values = []
            for circuit, jobs in bins:
                groups = [set(job.circuit.layout.v2p.values()) for job in jobs]
                values += successes(circuit, backend.target, groups)
            yield "qc-parallelizer", *figures(len(bins), values, ratio), "", ""
        for most in [None, *targets]:
            plan, ratio = against_transpile(built, circuits, backend, max_batches=most)
            check_plan(plan, count)
            values, goal = plan_successes(plan), ("", "")
            if most:
                quick = count > 30 or ratio < 2
                goal = f"{targets[most]}, 2x" if count == 30 else targets[most]
                goal = goal, verdict(quick and mean(values) >= targets[most])
            elif count == 300:
                goal = "1x", verdict(ratio < 1)
            name = f"ours, `max_batches={most}`" if most else "ours, defaults"
            yield name, *figures(len(plan.batches), values, ratio), *goal


def general():
    yield "Workload", "Device", "Buffer 0", "Buffer 1", "Buffer 2"
    workloads = {"60 QAOA": qaoa(60), "40 adders": _adders(40)}
    if SHARED.is_dir():
        workloads["26 QASMBench"] = qs.load_circuits(SHARED / "qasmbench")
    for title, circuits in workloads.items():
        for name in ("sherbrooke", "torino", "marrakesh"):
            cells = []
            for buffer in range(3):
                auto, greedy = (
                    built(circuits, name, buffer=buffer, method=m) for m in ("auto", "greedy")
                )
                check_plan(auto, len(circuits))
                cells.append(
                    f"{len(greedy.batches)} / **{len(auto.batches)}** / {auto.lower_bound}"
                )
            yield title, name, *cells


def paper():
    yield "Qubits", "Paper, alone", "Best layout", "Last of the best half", "Worst"
    alone = {width: cells[1] for width, cells in TABLE_2.items()}
    alone[5] = TABLE_1["real_amplitudes"][1]  # Table 2 repeats its 3-qubit cell there
    for width, printed in alone.items():
        circuit = qs.benchmark_circuit("real_amplitudes", width)
        layouts, cells = qs.ranked_layouts(circuit, "kolkata"), []
        for layout in (layouts[0], layouts[len(layouts) // 2 - 1], layouts[-1]):
            plan = built([circuit], "kolkata", cost_function=lambda *_, q=layout.qubits: [(q, 0)])
            cells.append(
                f"{qs.simulate(plan, 20_000, alone=False, progress=False)[0].fidelity:.3f}"
            )
        yield width, f"{printed:.3f}", *cells


def one_batch():
    yield "Device", "Qubits", "Paper", "Greedy", "ILP", "Proved best"
    for (name, width), printed in TABLE_3.items():
        circuits = [qs.benchmark_circuit("real_amplitudes", width)] * 14
        plans = (built(circuits, name, keep=0.5, method=m) for m in ("greedy", "ilp"))
        greedy, ilp = (plan.batches[0] for plan in plans)
        counts = len(greedy.placements), len(ilp.placements)
        yield name, width, printed, *counts, "yes" if ilp.proved else "no"


TABLES = {
    "batches": fewest_batches,
    "executions": executions,
    "peers": peers,
    "general": general,
    "paper": paper,
    "one-batch": one_batch,
}
