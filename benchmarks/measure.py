"""What the benchmarks share. Each table is a generator of rows, the first of which is its head."""

import time
from pathlib import Path

import qschedwidgets as qs


def timed(work, clock=time.process_time):
    start = clock()
    value = work()
    return value, clock() - start


def built(circuits, device, **options):
    """A plan with every batch's circuit made."""
    plan = qs.schedule(circuits, device, progress=False, **options)
    assert all(batch.circuit.data for batch in plan.batches)
    return plan


def verdict(met):
    return "met" if met else "**missed**"


def peak_megabytes():
    """This process's peak memory, on Linux. `getrusage` would include its parent's."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) // 1024
