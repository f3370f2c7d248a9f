import numpy as np
from qiskit.quantum_info import Statevector

import qschedwidgets as qs
from tests.lessons.claims.a_real_algorithm import signed
from tests.primitives.hydrogen import coefficients


def misread(average, rate):
    """The average that is measured, if each reading is flipped at some rate."""
    zeros = (1 + average) / 2
    return 2 * (zeros * (1 - rate) + (1 - zeros) * rate) - 1


def check(lesson, says):
    for (distance, a, b, c, d, angle, lowest), energy in zip(
        lesson.table, lesson.energies, strict=True
    ):
        assert np.allclose([a, b, -b, c, d], coefficients(distance), atol=1e-5)
        reached = Statevector(lesson.circuit.assign_parameters([angle])).expectation_value(energy)
        assert np.allclose([reached, np.linalg.eigvalsh(energy.to_matrix())[0]], lowest, atol=1e-4)

    lesson.takes_as_given("the averages towards 0", "misread in 2% of shots", "a +1 into a −1")
    says(f"of −0.8 is measured as −0.8 × (1 − 2 × 0.02) = {signed(misread(-0.8, 0.02))}")
    says(f"divide by {misread(1, 0.02):.2f} to get −0.8 back")
    says(f"in 5% of shots, and its measured average is {misread(0.5, 0.05):.2f}")
    says(f"1 − 2 × 0.05 = {misread(1, 0.05):.1f}. So the true average is 0.45 / 0.9 = 0.5")

    price, precision = lesson.price, lesson.estimator.default_precision
    plain = qs.PackingEstimator(lesson.chip, default_precision=precision).plan([lesson.pub])
    says(f"make {len(plain.asked)} circuits")
    says(f"a precision of {precision}")
    says(f"needs 1 / {precision}² = {min(plain.asked):,} shots")
    says("they add only a few batches", 0 < len(price.batches) - len(plain.batches) <= 4)
    layouts = {frozenset(p.qubits) for batch in plain.batches for p in batch.placements}
    extra = price.asked[len(plain.asked) :]
    turns = len(plain.batches)
    says(f"side by side, on {len(layouts)} layouts")
    mixtures = {frozenset(p.qubits for p in each) for each in plain.by_circuit}
    says(
        "the nine points take turns",  # There is one mixture of layouts for each of two bases.
        len(lesson.table) == turns == 9 and [len(each) for each in mixtures] == [9, 9],
    )
    used = {True: set(), False: set()}
    for circuit, placements in zip(plain.circuits, plain.by_circuit, strict=True):
        used["h" in circuit.count_ops()] |= {p.qubits for p in placements}
    says(
        "half for the circuits with H gates, and half for those without",
        used[True].isdisjoint(used[False]) and len(used[True]) == len(used[False]),
    )
    says("on every layout of its half", mixtures == set(map(frozenset, used.values())))
    says(f"there are {turns} batches")
    says("adds two circuits for each layout", len(extra) == 2 * len(layouts))
    says(f"{min(plain.asked):,} / {turns} shots, rounded up to {price.shots:,}")
    says(
        f"those {len(extra)} fill {len(price.batches) - turns} more batches of the same length",
        set(extra) == {price.shots},
    )
    lesson.takes_as_given("2, 15 or 200", "95% intervals")
    says("About 15 times", 13 < price.billed_time(packed=False) / price.billed_time() < 18)

    before, after = lesson.raw - lesson.exact, lesson.mitigated - lesson.exact
    says("No, but it removes more than half", 0 < after.mean() < before.mean() / 2)
    says(f"It is lowest at {lesson.distances[lesson.mitigated.argmin()]} Å")
    says("The raw energies are all too high", before.min() > 0)

    job = qs.PackingSampler(lesson.chip, copies=4).run(lesson.pubs)
    few, many = (each.join_data().num_shots for each in job.result())
    says(f"wants {few} shots and another {many:,}")
    sent = job.jobs[0].result()[0].join_data().num_shots
    says(f"{many:,} / 4 shots, rounded up, which is {sent}")
