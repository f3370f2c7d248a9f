import copy
import math
from statistics import median

from qiskit.quantum_info import hellinger_fidelity

from tests.lessons import example as ex


def check(lesson, says):
    assert ex.labels(lesson.plan) == [["0d", "1a"], ["2a"]]
    lesson.takes_as_given("exchanges 0 and 1", "0 plus 1", "0 minus 1")
    told = " ".join(step.text for step in lesson.cell("ShotExplorer").shown.steps)
    says("It can spread within its circuit", "spreads" in told)
    batch = lesson.plan.batches[0].circuit
    gates = [each for each in batch.data if each.name != "barrier"]
    sides = [{batch.find_bit(q).index in ex.QUBITS["0d"] for q in each.qubits} for each in gates]
    says("no gate leads there", all(len(each) == 1 for each in sides))

    counts, ideal = {"00": 40, "11": 50, "01": 10}, {"00": 0.5, "11": 0.5}
    says(f"we run {sum(counts.values())} shots")
    for outcome, shots in counts.items():
        p, q = shots / 100, ideal.get(outcome, 0)
        lesson.has_row(f"`{outcome}`", shots, f"{p:.2f}", f"{q:.2f}", f"{math.sqrt(p * q):.3f}")
    fidelity = hellinger_fidelity(counts, ideal)
    says(f"adds up to {math.sqrt(fidelity):.3f}, and the square of that is **{fidelity:.3f}**")
    says(f"the sum is {hellinger_fidelity(ideal, ideal):.0f}, and so is the fidelity")
    says(f"should never happen, it is {hellinger_fidelity({'01': 1}, ideal):.0f}")
    lesson.takes_as_given("is 1 for all zeros and 0 elsewhere")
    check_shot_noise(lesson, says)
    check_the_forecast(lesson, says)
    check_waiting(lesson, says)


def check_the_forecast(lesson, says):
    def fidelity_on(target):
        plan = lesson.qs.schedule(ex.CIRCUITS[:1], target, pinned={0: ex.QUBITS["0a"]})
        return lesson.qs.simulate(plan, 200_000, alone=False)[0].fidelity

    success = 1 - ex.SCORE["0a"]
    says(f"on `0a` as {success:.3f}")
    says("the fidelity is about 0.946", abs(fidelity_on(ex.DEVICE) - 0.946) < 0.002)
    mended = copy.deepcopy(ex.DEVICE.target)
    qubits = mended.qubit_properties
    mended.qubit_properties = [*qubits[:24], qubits[25], *qubits[25:]]
    says(
        "for qubit 24 that time is unusually short",
        qubits[24].t2 < median(q.t2 for q in qubits) / 3,
    )
    says("The cause is qubit 24", abs(fidelity_on(mended) - success) < 0.002)


def check_shot_noise(lesson, says):
    explorer, loss = lesson.cell("ResultsExplorer").shown, 0.015
    says("from `0a` to `0j`", ex.labels(explorer.plan) == [["0j", "1e", "2a"]])
    measured = ex.losses(lesson.qs.simulate(explorer.plan, 100_000))[0]
    says(f"lost about {loss} of fidelity", abs(measured - loss) < 0.003)
    few = explorer.results[0]
    says(f"Will {explorer.shots} shots show the loss")
    says("At 100 shots the lines are far longer", few.interval[1] - few.interval[0] > 3 * loss)
    explorer.shots = 20_000
    many = explorer.results
    says("choose 20,000 **Shots**", "20,000" in str(explorer._draw()))
    apart = many[0].interval[1] < many[0].alone_interval[0]
    says("At 20,000 shots, circuit 0's two marks have come apart", apart)
    says("its marks still agree", abs(ex.losses(many)[2]) < 0.006)
    for each in many:
        error = math.sqrt(each.fidelity * (1 - each.fidelity) / each.shots)
        reach = (each.interval[1] - each.interval[0]) / 2 / error
        says(f"in 95% of runs, the measured value is within {reach:.2f} standard errors")
    lesson.takes_as_given("are 95% intervals from", "cannot pass 1")
    says("**95% interval**", math.isclose(math.erf(1.96 / math.sqrt(2)), 0.95, abs_tol=1e-4))
    error = math.sqrt(0.95 * 0.05 / 100)
    says(f"$F = 0.95$ and $S = 100$, the standard error is {error:.3f}")
    says(f"reaches {1.96 * error:.3f} on each side")
    says(f"{ex.WORDS[round(1.96 * error / loss)]} times the loss")
    says(f"$S = 20{{,}}000$ it reaches only {1.96 * error / math.sqrt(200):.3f}")


def check_waiting(lesson, says):
    lesson.takes_as_given(
        "holds a 1 has a little more energy than one that holds a 0",
        "falls to 0",
        "a 1 has fallen to 0",
        "1 µs is 1,000 ns",
    )
    t1, wait = round(ex.DEVICE.target.qubit_properties[23].t1 * 1e6), 30 * 400
    says(f"Qubit 23 has a T1 of {t1} µs")
    says("while 30 gates of 400 ns run")
    says(f"The wait is {wait:,} ns, or {wait // 1000} µs")
    ratio = wait / 1000 / t1
    says(f"is {ratio:.3f}, and the chance of a fall is {1 - math.exp(-ratio):.3f}")
    says("over in less than 4 µs", max(each.duration for each in lesson.plan.batches) < 4e-6)
    without, waits = (
        lesson.qs.simulate(lesson.plan, 100_000, idle=idle, alone=False).mean_fidelity
        for idle in (False, True)
    )
    says(f"its mean fidelity by about {without - waits:.2f}")
    narrow, middle, wide = (row[1] - row[2] for row in lesson.cell("idle=idle").rows)
    says("by far. It loses between 0.1 and 0.25", 0.25 > wide > max(0.1, middle, narrow))
    says("the narrowest next to nothing", abs(narrow) < 0.015)
