import math

import numpy as np
from qiskit.quantum_info import Statevector

import qschedwidgets as qs
from tests.primitives.hydrogen import coefficients


def signed(value, digits=3):
    return f"{value:.{digits}f}".replace("-", "−")


def check(lesson, says):
    check_the_hand_work(lesson, says)
    lesson.takes_as_given("2, 20 or 200")
    price = lesson.price
    says(f"9 × 2 × 2 = {len(price.asked)} small circuits")
    precision = lesson.estimator.default_precision
    says(f"precision of {precision} asks for {min(price.asked):,} shots")
    says("About 20 times", 17 < price.billed_time(packed=False) / price.billed_time() < 23)
    slopes = [row[-1] for row in lesson.cell("steepest").rows]
    says("The slopes shrink towards zero", slopes[-1] < slopes[0] / 10 and len(slopes) == 10)

    lesson.takes_as_given("misread in 2% of shots", "a +1 into a −1", "a true average of −0.8")
    right, wrong = 0.98, 0.02
    measured = (0.1 * right + 0.9 * wrong) - (0.9 * right + 0.1 * wrong)
    says(f"−0.8 × (1 − 2 × 0.02) = {signed(measured)}")
    says(f"divide by {right - wrong:.2f} to get {signed(measured / (right - wrong), 1)} back")
    before, after = lesson.raw - lesson.exact, lesson.mitigated - lesson.exact
    says("No, but it removes more than half", 0 < after.mean() < before.mean() / 2)
    says(f"It is lowest at {lesson.table[lesson.mitigated.argmin(), 0]} Å")
    says("The raw energies are all too high", before.min() > 0)
    lesson.takes_as_given("95% intervals")

    job = qs.PackingSampler(lesson.chip, copies=4).run(lesson.pubs)
    few, many = (each.join_data().num_shots for each in job.result())
    says(f"wants {few} shots and another {many:,}")
    sent = job.jobs[0].result()[0].join_data().num_shots
    says(f"{many:,} / 4 shots, rounded up, which is {sent}")


def check_the_hand_work(lesson, says):
    for distance, a, b, c, d in lesson.table:
        assert np.allclose([a, b, -b, c, d], coefficients(distance), atol=1e-5)
    lesson.takes_as_given("measure qubit 0, count a reading of 0 as +1 and a reading of 1 as −1")
    mean = np.mean([-1] * 900 + [1] * 100)
    says(f"If 900 of 1,000 shots read 1, it is (100 − 900) / 1,000 = {signed(mean, 1)}")

    def energy(angle):
        state = Statevector(lesson.circuit.assign_parameters([angle]))
        return state.expectation_value(lesson.energies[3]).real

    says(
        f"at {lesson.table[3, 0]} Å, starting from $t = 0$, where the energy is {signed(energy(0))}"
    )
    above, below = energy(math.pi / 2), energy(-math.pi / 2)
    says(f"are {signed(above)} at $+\\pi/2$, and {signed(below)}")
    slope = (energy(1e-5) - energy(-1e-5)) / 2e-5
    says(f"({signed(above)} + {-below:.3f}) / 2 = {slope:.3f}")
    says("and it is exact", math.isclose(slope, (above - below) / 2, rel_tol=1e-6))
    says(f"With a rate of 1, the new angle is 0 − {slope:.3f} = {signed(-slope)}")
    says(f"is {signed(energy(-slope), 4)}, already close to the lowest")
    says(f"which is {signed(lesson.exact[3], 4)}")
