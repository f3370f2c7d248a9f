import math

import qschedwidgets as qs
from tests.lessons import example as ex
from tests.lessons.claims.the_best_batch import touching


def pays(circuit, prices):
    """What a circuit's cheapest candidate pays."""
    return min(
        sum(price for zone, price in prices.items() if {*zone} & {*qubits})
        for label, qubits in ex.QUBITS.items()
        if label[0] == str(circuit)
    )


def check(lesson, says):
    assert lesson.nine == ex.CIRCUITS * 3
    greedy, ilp, auto = (ex.plan_by(m, lesson.nine).batches for m in ("greedy", "ilp", "auto"))
    says("a plan of 3 batches", len(ex.plan_by("ilp").batches) == 1)
    says("find 3 batches too")
    says(f"Greedy needs {len(greedy)} batches, and so does the ILP", len(ilp) == len(greedy))
    says(f"first batch holds {len(ilp[0].placements)} circuits")
    says("uses up all the small circuits", ex.widths(ilp[0]).count(3) == 3)
    says(f"and needs only {len(auto)}")

    sizes = [item.num_qubits for item in lesson.items]
    says(f"bins that hold {lesson.row.num_qubits}, and items of sizes {ex.with_and(sizes)}")
    fullest, fewest = (
        qs.schedule(lesson.items, lesson.row, buffer=0, method=m).batches for m in ("ilp", "auto")
    )
    says(f"is {' + '.join(map(str, ex.widths(fullest[0])))}")
    says(f"each 7 needs its own, which makes {len(fullest)} bins")
    says(f"each 3 with a 7 takes only {len(fewest)} bins")
    says(f"If a bin holds 10, the chain has {lesson.row.num_qubits} qubits")
    lesson.takes_as_given("Set the buffer to 0")
    check_the_bound(lesson, says, len(auto))


def check_the_bound(lesson, says, batches):
    qubits, chip = sum(each.num_qubits for each in lesson.nine), ex.DEVICE.num_qubits
    says(
        f"{qubits} qubits, and the chip has {chip}, so we need at least {math.ceil(qubits / chip)}"
    )
    lesson.takes_as_given("if 5 circuits have", "at least 5 batches", "add up to 1")
    lesson.takes_as_given("pays at most 1", "at most 1 for each batch")
    prices = {(13, 14): 0.5, (23, 24): 0.5}
    paid = [pays(circuit, prices) for circuit in range(3)]
    says("our 4-qubit and 5-qubit circuits touches either zone 13–14", paid[1] == paid[2] == 0.5)
    says("or zone 23–24")
    drawn = lesson.cell('only=["chip"]').shown.plan
    says("the batch of lesson 8 again", ex.labels(drawn) == ex.labels(ex.plan_by("ilp")))
    says("Find qubits 13 and 14", {*prices} <= {*ex.DEVICE.couplers})
    lesson.takes_as_given("and qubits 23 and 24", "a budget of 1")
    lesson.takes_as_given("has 5 batches and a bound of 4", "the fewest possible is 4 or 5")
    says(f"We have 6 of them, so we need at least 6 / 2 = {3 * sum(paid):g} batches")
    says(f"Our 6 wide circuits use up half a batch each, which is {3 * sum(paid):g} batches in all")
    wide = [label for label in ex.QUBITS if label[0] != "0"]
    middle, right = (touching(zone, wide) for zone in prices)
    says("Those that touch 13–14 are `{}`, `{}` and `{}`".format(*middle))
    says("touch 23–24 are `1a` to `1d`, and", " ".join(right) == "1a 1b 1c 1d 2a 2b 2c")
    says(
        f"prices of 0.5, 0.3 and 0.2, a candidate that touched the first two would pay {0.5 + 0.3}"
    )
    says(f"we would count {min(0.5 + 0.3, 0.3)}")
    says(f"our plan of {batches} is the best possible", batches == 3 * sum(paid))
    says("a price of 0.5 on each of our two zones, and 0 on the rest")
    lesson.has_row("3 qubits", f"{paid[0]}, on the left of the chip", 3, 3 * paid[0])
    for circuit in (1, 2):
        lesson.has_row(f"{circuit + 3} qubits", paid[circuit], 3, 3 * paid[circuit])
    says(f"So $T = {3 * sum(paid):g}$")
    says("one more 5-qubit circuit")
    total = 3 * sum(paid) + paid[2]
    ten = ex.plan_by("auto", [*lesson.nine, ex.CIRCUITS[2]])
    says(f"$T = {total}$, so we need at least {ten.lower_bound} batches")
    says("the whole price of 1 on zone 23–24")
    says(f"so $T = {sum(pays(circuit, {(23, 24): 1}) for circuit in range(3))}$")
