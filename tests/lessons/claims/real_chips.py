import math
from statistics import median

import qschedwidgets as qs
from qschedwidgets.circuits import hardware
from tests.lessons import example as ex


def typical_kilohertz(name):
    return median(abs(each) for each in qs.load_device(name).zz.values()) / 1000


def check(lesson, says):
    check_crosstalk(lesson, says)
    check_the_evidence(lesson, says)

    first, fifth, _ = hardware.DRIFT
    says(f"of {ex.WORDS[fifth.days]} days later")
    lesson.takes_as_given("a plan for 30 circuits")
    says(f"from {first.kept:.3f} to {fifth.kept:.3f}")
    says(f"back to {fifth.replanned:.3f}")
    before, after = (each.device.target["cz"] for each in (lesson.plan, lesson.later))
    (spoilt,) = {frozenset(pair) for pair in before if before[pair].error != after[pair].error}
    users = {p.index for p in lesson.plan.placements if spoilt <= {*p.qubits}}
    named = users == {*lesson.later.worse}
    says(f"The {ex.WORDS[len(users)]} circuits that used the spoilt coupler are named", named)
    plans = [
        qs.schedule(ex.CIRCUITS, name, epsilon=ex.EPSILON, shots=20_000)
        for name in ("kolkata", "brisbane", "fez", "boston")
    ]
    best = max(plans, key=lambda plan: plan.mean_success)
    cheapest = min(plans, key=lambda plan: plan.billed_time())
    says("Boston promises the best success, and the smallest bill", best is cheapest is plans[-1])


def check_crosstalk(lesson, says):
    lesson.takes_as_given(
        "gives 0 if the arrow still points up, and 1 if it points down",
        "holds a 1",
        "still read 0",
        "1 kHz is a thousand full turns",
        "makes a 0 into a 1",
        "stays at 0",
        "a buffer of 1",
    )
    explorer = lesson.cell('["neighbour"').shown
    told = " ".join(step.text for step in explorer.steps)
    says("It reads 1 in nearly every shot", explorer.wrong_shots > 980)
    explorer.neighbour = "0"
    says("by itself it always reads 0", explorer.wrong_shots == 0)
    says("holds a 0, nothing happens", explorer.wrong_shots == 0)
    explorer.neighbour = "+"
    says("wrong about half of the time", 450 < explorer.wrong_shots < 550)
    says("a rate of 61 kHz, and the wait is 8 µs", "61 kHz" in told and "After 9 µs" not in told)
    turns = 61_000 * 8e-6
    says(f"61,000 × 0.000008 = {turns:.3f} of a turn, or about {round(360 * turns / 5) * 5}°")
    says("a wait of 2 µs")
    says(
        f"which is {90 * turns:.0f}°", f"After 2 µs: the arrow has turned {90 * turns:.0f}°" in told
    )
    says(f"wrong in {math.sin(math.radians(45 * turns)) ** 2:.0%} of shots")
    explorer = lesson.cell('view="distance"').shown
    explorer.gap = 1
    says("the effect is gone", explorer.wrong_shots == 0)
    says(f"the buffer is {lesson.plan.settings.buffer}")

    explorer = lesson.cell('view="buffer"').shown
    strong = explorer.losses
    explorer.chip = "boston"
    weak = explorer.losses
    one_batch = all(len(each.plan.batches) == 1 for each in [*strong, *weak])
    says(f"{len(explorer.circuits)} small circuits share one batch", one_batch)
    old, new = typical_kilohertz("sherbrooke"), typical_kilohertz("boston")
    says(f"a typical ZZ of {old:.0f} kHz")
    says(f"with about {new:.0f} kHz")
    says(
        "saves about ten times what it costs",
        7 < strong[0].to_crosstalk / strong[1].to_layouts < 14,
    )
    says("so the buffer only costs", weak[0].to_crosstalk < weak[1].to_layouts / 10)
    further = all(
        two.to_layouts > one.to_layouts > one.to_crosstalk for _, one, two in (strong, weak)
    )
    says("a buffer of 2 costs more, and saves nothing further", further)
    harm = math.sin(15 * 0.01) ** 2 / math.sin(0.01) ** 2
    says("15 times weaker does over 200 times less harm", harm > 200 and 14 < old / new < 16)


def check_the_evidence(lesson, says):
    lesson.takes_as_given(
        "It is 1 if two lists are in the same order, 0 if their orders are unrelated, and −1 if",
        "95% interval",
    )
    fresh, stale, _ = hardware.RANKINGS
    quarter, good, kingston = hardware.RANKINGS_OF_THE_GOOD
    says(f"all {fresh.pairs} layouts the correlation is {fresh.correlation:.2f}")
    says(f"only {quarter.correlation:.2f}, and its interval includes 0", quarter.low < 0)
    says(f"each on {kingston.pairs} layouts", good.pairs == kingston.pairs)
    says(f"give {quarter.correlation:.2f}, {good.correlation:.2f} and −{-kingston.correlation:.2f}")
    says("It helped in one experiment", good.low > 0 > max(quarter.low, kingston.low))
    fez, worst, _ = hardware.OPTIMISM
    says(f"a mean success of {fez.estimated:.2f}, and {fez.measured:.2f} was measured")
    says(f"estimated at {worst.estimated:.2f} gave only {worst.measured:.2f}")
    says(f"fell from {fresh.correlation:.2f} to {stale.correlation:.2f}")
