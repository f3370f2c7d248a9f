import inspect

from qiskit.result import marginal_distribution

from qschedwidgets.exercises import solutions
from tests.lessons import example as ex

IMAGINED = {"0000000": 88, "0010000": 6, "0000001": 5, "0010001": 1}


def readouts(circuit):
    """The qubit that each clbit reads."""
    found = (each for each in circuit.data if each.name == "measure")
    index = circuit.find_bit
    return {index(each.clbits[0]).index: index(each.qubits[0]).index for each in found}


def check(lesson, says):
    assert lesson.circuits == ex.CIRCUITS
    batch = lesson.plan.batches[0].circuit
    read = readouts(batch)
    says("The package merges in the same way", read == readouts(lesson.merged))
    for circuit, (label, clbits) in enumerate({"0d": range(3), "1a": range(3, 7)}.items()):
        assert tuple(read[bit] for bit in clbits) == ex.QUBITS[label]
        lesson.has_row(circuit, f"`{label}`", ex.commas(ex.QUBITS[label]), ex.commas(clbits))
    lesson.takes_as_given("wrote to clbit 0 onwards", "clbit 0 on the right")
    deeper = max(each.depth() for each in ex.CIRCUITS[:2])
    says("only as deep as the deeper of the two", lesson.merged.depth() == deeper)

    joint = lesson.joint
    says(f"for {sum(joint.values()):,} shots")
    says(f"its own {sum(lesson.cell('scheduler(').shown.run.joint.values()):,} shots")
    says(f"Each has {len(next(iter(joint)))} bits")
    wrong = sum(joint.values()) - joint["0" * 7]
    says("all zeros is by far the commonest", wrong < 200)
    single = sum(shots for outcome, shots in joint.items() if outcome.count("1") == 1)
    says("Most of the others have a single wrong bit", single > wrong / 2)
    theirs = lesson.plan.batches[0].circuit.cregs[0].name
    counts = getattr(lesson.job.result()[0].data, theirs).get_counts()
    says(
        "three bits on the right are circuit 0's", marginal_distribution(joint, [0, 1, 2]) == counts
    )

    says(f"an imagined run of {sum(IMAGINED.values())} shots")
    for outcome, shots in IMAGINED.items():
        lesson.has_row(f"`{outcome}`", shots, f"`{outcome[:4]}`", f"`{outcome[4:]}`")
    first, second = (marginal_distribution(IMAGINED, bits) for bits in ([0, 1, 2], [3, 4, 5, 6]))
    says(f"88 + 6 = {first['000']} shots")
    says(f"5 + 1 = {first['001']} shots")
    says(f"88 + 5 = {second['0000']} shots, and `0010` in 6 + 1 = {second['0010']}")
    says(f"all {sum(second.values())} shots")

    says(f"from our {len(ex.LAYOUTS)} candidates")
    scheduler = lesson.exercises.scheduler
    names = {*inspect.signature(scheduler).parameters} & {*vars(solutions)}
    assert names >= {"boundary", "fast_overlap", "edges", "weights", "greedy", "marginalise"}
    ours = scheduler(**{name: getattr(solutions, name) for name in names})
    by_hand = ex.labels(ours.plan) == [["0d", "1a"], ["2a"]]
    says("`0d` with `1a`, and then `2a` alone", by_hand and not ours.mistakes)
