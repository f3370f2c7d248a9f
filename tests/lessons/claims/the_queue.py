import math
from statistics import fmean

import qschedwidgets as qs
from qschedwidgets.scheduling.queue import _LOOKAHEAD
from tests.lessons import example as ex


def check(lesson, says):
    arrivals, circuits = lesson.arrivals, ex.CIRCUITS * 2
    run = lesson.cell("arrivals=arrivals").shown.run
    lesson.takes_as_given("takes 1 minute")
    lesson.has_row("Circuit", *range(len(circuits)))
    lesson.has_row("Qubits", *(each.num_qubits for each in circuits))
    lesson.has_row("Arrives at minute", *arrivals)
    alone = [round(at + wait) for at, wait in zip(arrivals, run.waits_alone, strict=True)]
    says(f"start at minutes {ex.with_and(alone)}")
    says(f"{alone[-1]} − {arrivals[-1]} = {run.waits_alone[-1]:.1f} minutes")

    starts = [round(at + wait) for at, wait in zip(arrivals, run.waits, strict=True)]
    batches = [[p.index for p in batch.placements] for batch in run.plan.batches]
    for minute, batch in enumerate(batches):
        waiting = [i for i, at in enumerate(arrivals) if at <= minute <= starts[i]]
        waits = ex.commas(f"{run.waits[i]:.1f}" for i in batch)
        named = (ex.commas(f"#{i}" for i in each) for each in (waiting, batch))
        lesson.has_row(minute, *named, waits)
    says("starts at minute 1", starts[batches[1][0]] == 1)
    says(f"Circuits {ex.with_and(batches[1])}. Circuit 4 is waiting too, but the two places")
    says("runs alone, on its best layout", ex.labels(run.plan)[0] == ["0a"])
    says(f"mean wait is {fmean(run.waits):.1f} minutes")
    says(f"Without packing it would be {fmean(run.waits_alone):.1f}")
    says("At minute 1, four circuits were waiting", sum(0 < at <= 1 for at in arrivals) == 4)
    says(f"only at the {_LOOKAHEAD} oldest")

    together = qs.simulate_queue((ex.CIRCUITS * 4)[:11], ex.DEVICE, [0] * 11, epsilon=ex.EPSILON)
    says("No circuit starts later", all(map(float.__le__, together.waits, together.waits_alone)))
    lesson.takes_as_given("11 circuits arrive", "a batch holds 3, and that it takes 2 minutes")
    ahead = math.ceil(11 / 3) - 1
    says(f"The first {3 * ahead} circuits fill {ahead} batches")
    says(f"after {ahead} × 2 = {ahead * 2} minutes")
    says(f"after {11 - 1} × 2 = {(11 - 1) * 2}")

    explorer = lesson.cell("QueueExplorer(only").shown
    says(f"Epsilon is {explorer.epsilon}")
    run = explorer.run
    fits = len(ex.plan_by("ilp").batches) == 1
    wide = qs.schedule(ex.CIRCUITS[1:] * 3, ex.DEVICE, epsilon=ex.EPSILON, method="ilp").batches[0]
    says(f"at most {ex.WORDS[len(wide.placements)]} circuits of 4 or 5 qubits")
    says("still has room for one of 3", fits)
    says("arrive faster than", max(run.arrivals) < len(run.arrivals) - 1)
    says(f"waits for over {ex.WORDS[int(run.waits_alone[-1])]} minutes")
    says("every wait is under two minutes", max(run.waits) < 2)
