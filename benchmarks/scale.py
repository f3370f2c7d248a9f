"""Time and memory on large and awkward inputs. Each case gets a fresh process."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

from qiskit import transpile

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from tests.workloads import SHARED, check_plan, distinct, line, mixed, scattered

from .measure import built, peak_megabytes, timed, verdict

ILP = {"method": "ilp", "time_limit": 10}
CASES = {
    "mixed-300, Brisbane": (lambda: mixed(300), "brisbane", {}),
    "mixed-3000, Brisbane": (lambda: mixed(3000), "brisbane", {}),
    "3,000 circuits of random depths, Fez": (lambda: [*map(distinct, range(3000))], "fez", {}),
    "mixed-30, Miami (square lattice)": (lambda: mixed(30), "miami", {}),
    "30 circuits of unconnected parts, Fez": (lambda: [*map(scattered, range(30))], "fez", {}),
    "100 qubits among mixed-30, Fez": (lambda: [line(100), *mixed(30)], "fez", {}),
    "26 QASMBench files, Fez": (lambda: qs.load_circuits(SHARED / "qasmbench"), "fez", {}),
    "ILP in 10 s: 21 equal, `keep=0.5`, Brisbane": (
        lambda: mixed(8)[7:] * 21,
        "brisbane",
        ILP | {"keep": 0.5},
    ),
    "ILP in 10 s: mixed-300, Fez": (lambda: mixed(300), "fez", ILP),
    "ILP in 10 s: mixed-30, `keep=1`, Miami": (lambda: mixed(30), "miami", ILP | {"keep": 1}),
}


def run_case(title):
    make, device, options = CASES[title]
    circuits = make()
    plan, seconds = timed(lambda: built(circuits, device, **options), time.perf_counter)
    peak = peak_megabytes()
    check_plan(plan, len(circuits))
    return len(plan.batches), plan.lower_bound, seconds, peak, plan.timed_out


def in_fresh_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def hard_shapes():
    yield "Case", "Batches / bound", "Seconds", "Peak MB", "Timed out", "Target", ""
    times = []
    for title in CASES:
        if "QASMBench" in title and not SHARED.is_dir():
            continue
        batches, bound, seconds, peak, timed_out = in_fresh_process(run_case, title)
        times.append(seconds)
        goal = "1 GB", verdict(peak < 1000)
        if title.startswith("ILP"):
            goal = "10 s", verdict(seconds <= 10)
        elif title.startswith("3,000"):
            goal = "3% above, 30 s", verdict(batches <= 1.03 * bound and seconds <= 30)
        elif title.startswith("mixed-3000"):
            ratio = seconds / times[0]
            goal = (
                f"12x the row above (is {ratio:.1f}x), 1 GB",
                verdict(ratio <= 12 and peak < 1000),
            )
        yield (
            title,
            f"{batches} / {bound}",
            f"{seconds:.1f}",
            peak,
            "yes" if timed_out else "no",
            *goal,
        )


def full_chip():
    plan = built(mixed(30), "fez")
    _, seconds = timed(lambda: qs.simulate(plan, crosstalk=0.02, progress=False), time.perf_counter)
    return seconds, peak_megabytes()


def simulation():
    from qiskit_aer import AerSimulator

    yield "mixed-30 on Fez, 1,024 shots", "Seconds", "Target", ""
    backend, plan = fake_backend("fez"), built(mixed(30), "fez")
    simulator, ready = AerSimulator.from_backend(backend), transpile(mixed(30), backend)
    _, theirs = timed(lambda: [simulator.run(c).result() for c in ready], time.perf_counter)
    yield "One `AerSimulator.from_backend` run a circuit", f"{theirs:.1f}", "", ""
    for title, alone in [
        ("`simulate(alone=False)`", False),
        ("`simulate`, packed and alone", True),
    ]:
        _, ours = timed(
            lambda a=alone: qs.simulate(plan, alone=a, progress=False), time.perf_counter
        )
        yield (
            title,
            f"{ours:.1f}",
            f"10x faster (is {theirs / ours:.0f}x)",
            verdict(10 * ours <= theirs),
        )
    seconds, peak = in_fresh_process(full_chip)
    yield "The same with crosstalk", f"{seconds:.1f}", f"1 GB (is {peak} MB)", verdict(peak < 1000)


TABLES = {"scale": hard_shapes, "simulation": simulation}
