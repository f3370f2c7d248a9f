import math

import numpy as np
from qiskit.quantum_info import Pauli, Statevector

from tests.primitives.hydrogen import coefficients

AVERAGES = {"Z_0": "IZ", "Z_1": "ZI", "Z_0 Z_1": "ZZ", "X_0 X_1": "XX"}


def signed(value, digits=3):
    return f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−")


def check(lesson, says):
    def average(operator, angle):
        state = Statevector(lesson.circuit.assign_parameters([angle]))
        return state.expectation_value(operator).real

    def energy(angle):
        return average(lesson.energy, angle)

    constant, *weights = lesson.energy.coeffs.real
    assert np.allclose([constant, *weights], coefficients(0.735), atol=1e-4)
    terms = (
        rf"{'-' if weight < 0 else '+'} {abs(weight)}\,\langle {name}\rangle"
        for name, weight in zip(AVERAGES, weights, strict=True)
    )
    says(f"E = {constant} {' '.join(terms)}")
    lesson.takes_as_given("measure qubit 0, count a reading of 0 as +1 and a reading of 1 as −1")
    mean = np.mean([-1] * 900 + [1] * 100)
    says(f"If 900 of 1,000 shots read 1, it is (100 − 900) / 1,000 = {signed(mean, 1)}")

    gates = [
        (op.name, [lesson.circuit.find_bit(q).index for q in op.qubits])
        for op in lesson.circuit.data
    ]
    says(
        "flips qubit 0. The `Ry` turns qubit 1 from 0 towards 1",
        gates[:2] == [("x", [0]), ("ry", [1])],
    )
    says("flips qubit 0 again, but only if qubit 1 holds a 1", gates[2:] == [("cx", [1, 0])])
    says(r"At $t = \pi$ it would always read 1", math.isclose(average(Pauli("ZI"), math.pi), -1))
    says(
        "it reads 0 or 1 equally often",
        np.allclose([average(Pauli("ZI"), t) for t in (math.pi / 2, -math.pi / 2)], 0),
    )
    says("$t = 0$")
    says("qubit 0 always reads 1, and qubit 1 always reads 0", average(Pauli("ZI"), 0) == 1)
    for (name, pauli), weight in zip(AVERAGES.items(), weights, strict=True):
        value = average(Pauli(pauli), 0)
        cells = signed(value, 0), signed(weight, 4), signed(value * weight, 4)
        lesson.has_row(rf"$\langle {name}\rangle$", *cells)
    says(f"to {signed(constant, 4)} gives an energy of {signed(energy(0))}")

    above, below = energy(math.pi / 2), energy(-math.pi / 2)
    up, down = (
        [round(average(Pauli(p), t)) for p in AVERAGES.values()]
        for t in (math.pi / 2, -math.pi / 2)
    )
    says("the first three averages are 0, 0 and −1", up[:3] == down[:3] == [0, 0, -1])
    says("the last average is +1 or −1", (up[3], down[3]) == (1, -1))
    says(f"are {signed(above)} at $+\\pi/2$, and {signed(below)}")
    slope = (energy(1e-5) - energy(-1e-5)) / 2e-5
    says(f"({signed(above)} + {-below:.3f}) / 2 = {slope:.3f}")
    says("and it is exact", math.isclose(slope, (above - below) / 2, rel_tol=1e-6))
    says(f"With a rate of 1, the new angle is 0 − {slope:.3f} = {signed(-slope)}")
    lowest = np.linalg.eigvalsh(lesson.energy.to_matrix())[0]
    says(
        f"is {signed(energy(-slope), 4)}, already close to the lowest, which is {signed(lowest, 4)}"
    )

    plan = lesson.job.plan
    says(f"2 energies of 2 circuits each, and those {len(plan.asked)} small circuits")
    precision = lesson.estimator.default_precision
    lesson.takes_as_given("lies between 0 and 1", "lies between −1 and +1")
    says(f"a precision of {precision} takes {min(plan.asked):,} shots")
    says("The energy's will be smaller", lesson.final.stds < precision)
    best = min(np.linspace(-1, 0, 201), key=energy)
    says(f"the best angle, which is about {signed(best, 2)}", abs(lesson.t - best) < 0.03)
    says(
        f"above the true {signed(lowest)}, by several standard errors",
        lesson.final.evs - lowest > 3 * lesson.final.stds,
    )
    ends = lesson.estimator.run([(lesson.circuit, lesson.energy, [[best], [best + math.pi]])])
    bottom, top = ends.result()[0].data.evs
    says("flatten the sine wave", lowest < bottom and top < energy(best + math.pi))
    says("The slopes shrank towards zero", abs(lesson.slope) < slope / 10)
    says(
        f"the {len(plan.asked)} circuits take {plan.executions:,} executions"
        f" in place of {sum(plan.asked):,}"
    )
    says(
        "fills spare room with copies only if you ask it to",
        all(len(batch.placements) == len(plan.asked) for batch in plan.batches),
    )
    says(f"about {lesson.unpacked / lesson.packed:.0f} times smaller")
    mixtures = {tuple(sorted((p.qubits, p.shots) for p in each)) for each in plan.by_circuit}
    says("the same mixture of layouts", len(mixtures) <= 2)  # There is one for each of two bases.
