import math
from collections import Counter

from tests.lessons import example as ex


def check(lesson, says):
    plan = lesson.plan
    assert ex.labels(plan) == [["0j", "1e", "2a"]]
    few, middle, many = lesson.cell("for shots in").rows
    says(f"At {few[0]:,.0f} shots, is the bill")
    says(
        f"only {few[3]} times smaller. Even at {many[0]:,.0f} shots, the saving is {many[3]} times"
    )
    one = (plan.billed_time(2000) - plan.billed_time(1000)) / 1000
    fixed, rest = plan.billed_time(1000) - 1000 * one, plan.device.rep_delay
    says(f"about {fixed:.0f} seconds for the job")
    lesson.takes_as_given("resets its qubits to 0")
    says(f"the pause is {rest * 1e6:.0f} µs")
    says(f"about {(one - rest) * 1e6:.0f} µs more. So an execution takes {one * 1e6:.0f} µs")
    says(f"or {one * 1e3:.3f} ms")
    shots, packed, unpacked, saving = middle
    says(f"with {shots:,.0f} shots")
    for name, batches, bill in [("Unpacked", 3, unpacked), ("Packed", 1, packed)]:
        lesson.has_row(name, f"{batches} × {shots:,.0f}", f"{bill - fixed:.1f} s", f"{bill} s")
    says(f"a factor of 3, but the bill only by {unpacked} / {packed} = {saving}")
    half = round(fixed / one, -3)
    ratio = plan.billed_time(int(half), packed=False) / plan.billed_time(int(half))
    says(f"is {fixed:.0f} seconds. At {one * 1e3:.3f} ms each")
    says(f"about {half:,.0f} shots", math.isclose(ratio, 2, abs_tol=0.02))

    lesson.takes_as_given("on 5 different layouts", "gives it 5 shots")
    says(f"10,000 shots, {10_000 // 5:,} executions will do")
    lesson.takes_as_given("has 6 places", "A needs 1,000 shots while circuit B needs 2,000")
    needs = {a: math.ceil(max(1000 / a, 2000 / (6 - a))) for a in range(1, 6)}
    for a in (1, 2, 3):
        shown = f"**{needs[a]}**" if needs[a] == min(needs.values()) else f"{needs[a]:,}"
        sums = (f"{d:,} / {n} = {math.ceil(d / n):,}" for d, n in ((1000, a), (2000, 6 - a)))
        lesson.has_row(a, 6 - a, *sums, shown)
    says(f"3,000 shots to take, and an execution gives at most 6, so we need at least {3000 // 6}")

    plan = lesson.by_shots
    chip, qubits = plan.device.num_qubits, sum(each.num_qubits for each in ex.CIRCUITS)
    says(f"with {chip} qubits, and ask for {plan.asked[0]:,} shots")
    says(f"that is {sum(plan.asked):,} executions")
    says(f"have {qubits} qubits in all, so the chip has the qubits for {chip // qubits} copies")
    lesson.takes_as_given("8,000, 18,000 or 100,000")
    says(f"About {round(plan.executions, -3):,}")
    copies = {n for b in plan.batches for n in Counter(p.index for p in b.placements).values()}
    says(f"room for {min(copies)} or {max(copies)} copies")
    says(f"{len(plan.batches)} batches of {plan.shots:,} shots")
    (each,) = {len(placements) for placements in plan.by_circuit}
    says(f"{each} copies, {max(copies)} in one batch and {min(copies)} in the other")
    says(
        f"{each} × {plan.shots:,} just passes {plan.asked[0]:,}",
        0 <= each * plan.shots - plan.asked[0] < each,
    )
    no_room = plan.executions_bound > plan.asked[0] / 6
    says(
        f"no room for 6 copies of all three, "
        f"and with 5 of each it would take {plan.asked[0] // 5:,}",
        no_room,
    )
    says(f"room for {max(copies)} copies of some of them")
    says(
        f"100,000 / {each - 1} and 100,000 / {each}, rounded up", plan.shots == -(-100_000 // each)
    )
    says(f"and not {chip // qubits}")
    says(f"from {plan.billed_time(packed=False):.0f} seconds to {plan.billed_time():.0f}")
    says(f"Fez pauses for {plan.device.rep_delay * 1e6:.0f} µs")
    within = all(p.score <= p.best_score + ex.EPSILON for p in plan.placements)
    says("Every copy is within epsilon of the best", within)
