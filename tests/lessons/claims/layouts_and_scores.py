import math
from collections import Counter
from itertools import combinations

import qschedwidgets as qs
from tests.lessons import example as ex


def error(name, *qubits):
    return ex.DEVICE.target[name][qubits].error


def check(lesson, says):
    assert lesson.circuits == ex.CIRCUITS
    check_the_chip(lesson, says)
    check_the_score(lesson, says)
    check_the_candidates(lesson, says)


def check_the_chip(lesson, says):
    couplers = {pair: error("cx", *pair) for pair in ex.DEVICE.couplers}
    readouts = sorted(error("measure", q) for q in range(ex.DEVICE.num_qubits))
    lesson.takes_as_given("2, 13 or 100")
    says(f"About {max(couplers.values()) / min(couplers.values()):.0f} times")
    says("joins qubits {} and {}".format(*max(couplers, key=couplers.get)))
    says(f"is {max(couplers.values()):.2%}. The best has {min(couplers.values()):.2%}")
    one_qubit = max(error("sx", q) for q in range(ex.DEVICE.num_qubits))
    says("One-qubit gates are far better", one_qubit < min(*couplers.values(), *readouts) / 2)
    triangles = [
        pair for near in ex.DEVICE.neighbours for pair in combinations(near, 2) if pair in couplers
    ]
    says("Kolkata has no triangles", not triangles)
    says(f"chains of {ex.with_and(len(ex.QUBITS[best]) for best in ('0a', '1a', '2a'))} qubits")
    best = ex.QUBITS["0a"]
    says(f"The layout {best} puts")
    says("first qubit on qubit {}, its second on qubit {}, and its third on qubit {}".format(*best))
    worst = ex.places(ex.CIRCUITS[0])[-1]
    says(f"uses qubits {ex.with_and(sorted(worst.qubits))}")
    good = max(error("measure", q) for q in (8, 14)) <= readouts[len(readouts) // 3]
    says("Qubits 8 and 14 are among the best", good)
    poor = sorted(couplers.values())[-5]
    says("both couplers are poor", min(couplers[8, 11], couplers[11, 14]) >= poor)
    says("so is the readout of qubit 11", error("measure", 11) >= readouts[-3])
    says(f"one that scores {worst.score:.3f}")


def check_the_score(lesson, says):
    circuit = qs.schedule(ex.CIRCUITS[:1], ex.DEVICE).batches[0].circuit
    times = Counter(
        (each.name, *(circuit.find_bit(q).index for q in each.qubits))
        for each in circuit.data
        if each.name != "barrier"
    )
    says(f"on its best layout, {ex.QUBITS['0a']}")
    titles = {"cx": "CNOT on coupler {}–{}", "measure": "Readout of qubit {}"}
    for (name, *qubits), count in times.items():
        if name in titles:
            rate = error(name, *qubits)
            title = titles[name].format(*qubits)
            lesson.has_row(title, f"{rate:.4f}", count, f"{(1 - rate) ** count:.4f}")
    sx = [error(*key) for key in times.elements() if key[0] == "sx"]
    works = math.prod(1 - rate for rate in sx)
    says(f"| about {sum(sx) / len(sx):.5f} | {len(sx)} | {works:.4f} |")
    says("`rz` has no error", error("rz", 23) == 0)
    says(f"two for each of the {ex.CIRCUITS[0].count_ops()['ry']} `Ry`", len(sx) == 24)
    rate = error("cx", 23, 24)
    says(
        f"1 − {rate:.5f}, so both work with chance "
        f"{1 - rate:.5f} × {1 - rate:.5f} = {(1 - rate) ** 2:.4f}"
    )
    rates = [error(*key) for key in times.elements()]
    success = math.prod(1 - rate for rate in rates)
    says(f"multiplies to {success:.3f}", math.isclose(1 - success, ex.SCORE["0a"], abs_tol=1e-4))
    says(f"1 − {success:.3f} = **{1 - success:.3f}**")
    says(f"plain sum, which here is {sum(rates):.3f}")
    lesson.takes_as_given("a sum can pass 1", "is 1 minus the product")


def check_the_candidates(lesson, says):
    best = ex.SCORE["0a"]
    says("on the same few qubits", ex.distance("0a", "1a") == ex.distance("1a", "2a") == 0)
    says(
        f"is {best:.3f} and our epsilon is {ex.EPSILON}, so the cut-off is {best + ex.EPSILON:.3f}"
    )
    first, second = qs.ranked_layouts(ex.CIRCUITS[0], ex.DEVICE)[:2]
    says(f"as {first.qubits} or as {second.qubits}", math.isclose(first.score, second.score))
    kept = Counter(label[0] for label in ex.LAYOUTS).values()
    says("{} candidates for circuit 0, {} for circuit 1, and {} for circuit 2".format(*kept))
    for row in range(3):
        pairs = [(f"`{v}` {ex.QUBITS[v]}", f"{ex.SCORE[v]:.3f}") for v in ex.DRAWN[row::3]]
        lesson.has_row(*(cell for pair in pairs for cell in pair))
    best = ex.SCORE["2a"]
    says("at an epsilon of 0.012")
    says(f"{best:.3f} + 0.012 = {best + 0.012:.3f}")
    says("`2c` stay, and `2d` goes", ex.SCORE["2c"] < best + 0.012 < ex.SCORE["2d"])
    game = lesson.cell("exercises.game").shown
    loose = qs.schedule(game.circuits, game.device, epsilon=1)
    says("the price can be an extra batch", len(game.par.batches) == len(loose.batches) + 1)
    says(f"now has {len(ex.LAYOUTS)} candidates")
