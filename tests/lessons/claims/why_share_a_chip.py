import math
from statistics import fmean

import qschedwidgets as qs
from tests.lessons import example as ex


def check(lesson, says):
    plan, results = lesson.plan, lesson.results
    assert lesson.circuits == ex.CIRCUITS
    says(f"In this course it is {plan.settings.buffer} unless")
    says(f"with {ex.with_and(each.num_qubits for each in lesson.circuits)} qubits")
    says("the one from the game", lesson.cell("exercises.game").shown.device.name == "kolkata")
    says(f"an IBM device with {plan.device.num_qubits} qubits")
    first = results[0]
    share = first.counts["000"] / first.shots
    says("the share of shots that read all zeros", math.isclose(share, first.fidelity))
    says(f"at most {plan.settings.epsilon} worse")
    qubits = sum(each.num_qubits for each in lesson.circuits)
    says(f"have {qubits} qubits in all")
    says(f"back to {plan.settings.buffer} before")
    says(f"They fit in {ex.WORDS[len(plan.batches)]} batch")
    wider = ex.plan_by("auto", buffer=3)
    says(f"raise the buffer to {wider.settings.buffer}")
    says(f"At a buffer of 3 they need {ex.WORDS[len(wider.batches)]} batches")
    says("less than half of the chip", qubits < plan.device.num_qubits / 2)
    says("too noisy for our epsilon", len(qs.schedule(ex.CIRCUITS, ex.DEVICE, 3, 1).batches) == 1)

    lesson.takes_as_given("takes 10 seconds", "With 14 circuits, and room for 3")
    says(f"3 × 10 = {3 * 10} seconds. In one batch they take 10, so we save {3 * 10 - 10}")
    says(f"fill {14 // 3} batches and need a fifth for the {14 % 3} that")
    packed = math.ceil(14 / 3) * 10
    says(f"{packed} seconds in place of {14 * 10}, which saves {14 * 10 - packed}")

    says("only circuit 2 has the quiet qubits", ex.labels(plan) == [["0j", "1e", "2a"]])
    says(f"fidelities of about {fmean(each.alone_fidelity for each in results):.2f}")
    lesson.takes_as_given("0.01, 0.1 or 0.5")
    lost = ex.losses(results)
    says(f"About {fmean(lost):.2f}. Circuit")
    says("each lose a little", min(lost[:2]) > 0.005)
    says("so it loses nothing", abs(lost[2]) < 0.006)

    counts = [len(ex.places(each)) for each in ex.CIRCUITS]
    says("{} places for circuit 0, {} for circuit 1 and {} for circuit 2".format(*counts))
    says("{} × {} × {} = {:,} combinations".format(*counts, math.prod(counts)))
    years = 40**10 / 1e6 / (365.25 * 24 * 3600)
    says("For 10 circuits with 40 places each")
    says("over 300 years", 300 < years < 400)
