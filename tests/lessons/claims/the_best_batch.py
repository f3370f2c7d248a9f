from itertools import combinations

from tests.lessons import example as ex

SIX = {"0d": "middle", "0j": "left", "1a": "right", "1e": "middle", "2a": "right", "2d": "middle"}
EARNS = {label: round(1 - ex.COST[label], 3) for label in SIX}


def touching(zone, labels=SIX):
    return [label for label in labels if {*zone} & {*ex.QUBITS[label]}]


def at_most_one(labels):
    return "$" + " + ".join(f"x_{{{label}}}" for label in labels) + r" \le 1$"


def earned(labels):
    return " + ".join(f"{EARNS[each]:.3f}" for each in labels), sum(EARNS[each] for each in labels)


def check(lesson, says):
    assert lesson.circuits == ex.CIRCUITS
    says(f"have {len(ex.LAYOUTS)} in all")
    says("six are among those nine", {*SIX} <= {*ex.drawn(lesson.cell("GraphExplorer").shown)})
    for label, where in SIX.items():
        qubits = ex.commas(ex.QUBITS[label])
        lesson.has_row(f"`{label}`", where, qubits, f"{ex.COST[label]:.3f}")
    by_part = all((ex.distance(u, v) <= 1) == (SIX[u] == SIX[v]) for u, v in combinations(SIX, 2))
    says("those in different parts do not", by_part)
    lesson.takes_as_given(
        "1 if we choose it and 0 if we do not",
        "$x_{0d} = x_{1a} = 1$, and all the others 0",
        "the sum to be 0",
        "any value from 0 to 1",
        "a distance of at most 1",
        "*reward* of 1",
        "each variable is 0 or 1",
        "every variable 0 or 1",
        "$x_{0d} = 1$",
        "$x_{0d} = 0$",
        "$x_{1e} = x_{2d} = 0$",
        "putting in 0 or 1",
    )
    in_a_zone = {
        pair for zone in ex.DEVICE.couplers for pair in combinations(touching(zone, ex.LAYOUTS), 2)
    }
    overlap = {pair for pair in combinations(ex.LAYOUTS, 2) if ex.distance(*pair) <= 1}
    says("At a buffer of 1, two layouts overlap exactly when", in_a_zone == overlap)
    for zone, label in {(12, 15): "1e", (15, 18): "1e", (18, 21): "2a", (21, 23): "2a"}.items():
        says(
            "zone {}-{} is touched by ".format(*zone) + label,
            touching(zone, ["1e", "2a"]) == [label],
        )
    lesson.takes_as_given("to take qubit 18", "touch zone 15–18", "to share qubit 15")
    balls = [(q, *near) for q, near in enumerate(ex.DEVICE.neighbours)]
    in_a_ball = {pair for ball in balls for pair in combinations(touching(ball, ex.LAYOUTS), 2)}
    within_two = {pair for pair in combinations(ex.LAYOUTS, 2) if ex.distance(*pair) <= 2}
    says(
        "At a buffer of 2, a zone is a qubit with all its neighbours, "
        "since two qubits at a distance of at most 2",
        in_a_ball == within_two,
    )
    says(f"Zone 15–18, for example, gives {at_most_one(touching((15, 18)))}")
    says("The zone 13–14 is touched by `{}`, `{}` and `{}`".format(*touching((13, 14))))
    zones = len(ex.DEVICE.couplers)
    says(f"Kolkata has {zones} couplers, so there are at most {zones} such lines")

    says(f"earns 1 − {ex.COST['0d']:.3f} = {EARNS['0d']}")
    costlier = ["0j", "1e", "2d"]
    terms = " + ".join(f"{ex.COST[each]:.3f}" for each in costlier)
    says(f"{terms} = {ex.cost(costlier):.3f}, so 1 is plenty")
    says(" + ".join(rf"{value}\,x_{{{label}}}" for label, value in EARNS.items()))
    for circuit in "012":
        lesson.has_row(at_most_one(v for v in SIX if v[0] == circuit), f"circuit {circuit}")
    lesson.has_row(at_most_one(touching((13, 14))), "zone 13–14, in the middle")
    lesson.has_row(at_most_one(touching((23, 24))), "zone 23–24, on the right")
    listed = [{*touching(zone)} for zone in ((13, 14), (23, 24))]
    others = [{*touching(zone)} for zone in ex.DEVICE.couplers if len(touching(zone)) > 1]
    says("forbid nothing more", all(any(each <= one for one in listed) for each in others))

    with_0d = next(each for each in ex.cliques(SIX, 2) if "0d" in each)
    says("can earn is {} = {:.3f}".format(*earned(with_0d)))
    says("This is greedy's batch", [*with_0d] == ex.labels(ex.plan_by("greedy"))[0])
    best, second = ex.cliques(SIX, 3)
    says("With `{}`, `{}` and `{}`, we earn {} = {:.3f}".format(*second, *earned(second)))
    says("With `{}`, `{}` and `{}`, we earn {} = **{:.3f}**".format(*best, *earned(best)))
    first, second = (round(EARNS[a] - EARNS[b], 3) for a, b in (("1a", "1e"), ("2a", "2d")))
    says(f"adds {first} to the cost of circuit 1, and {second} to that of circuit 2")
    says("two circuits earn less than 2", max(EARNS.values()) < 1)
    says(f"all {len(ex.LAYOUTS)} candidates")
    same = ex.labels(ex.plan_by("ilp")) == [[*best]] == [[*ex.cliques(ex.LAYOUTS, 3)[0]]]
    says("It finds the batch that you did", same)
