from qschedwidgets.exercises import solutions
from tests.lessons import example as ex


def check(lesson, says):
    assert lesson.circuits == ex.CIRCUITS
    a, b = ex.QUBITS["1e"], ex.QUBITS["2a"]
    says(f"gave us {len(ex.LAYOUTS)} candidates")
    first, stepped = lesson.cell('"sentence"').shown, lesson.cell("step=0").shown
    says("before the verdict changes", not first.overlap and first.other == b)
    lesson.takes_as_given("at distance 0 from itself, and at distance 1 from its neighbours")
    path = stepped.steps[-1].path
    says(f"are {path[0]} and {path[-1]}. The path {'–'.join(map(str, path))} has two couplers")
    says(f"their distance is {ex.distance(a, b)}")
    lesson.takes_as_given("One idle qubit needs a distance of 2, and two need a distance of 3")
    forbids = ["Sharing a qubit", "Also being neighbours"]
    for buffer, what in enumerate([*forbids, "Also having only one idle qubit in between"]):
        first.buffer = buffer
        lesson.has_row(buffer, what, "Yes" if first.overlap else "No")

    says(f"looks up {len(a)} × {len(b)} = {len(a) * len(b)} distances")
    says("Qubit 24 lies in the middle", b[len(b) // 2] == 24)
    says(f"Only {ex.with_and(sorted(lesson.cell('BoundaryExplorer').shown.boundary))}")
    outside = {q: [n for n in ex.DEVICE.neighbours[q] if n not in b] for q in b}
    says(f"Qubit 21 has the outside neighbour {outside[21][0]}, and qubit 25 has {outside[25][0]}")
    says("Qubit 26 sticks out", not outside[26] and len(ex.DEVICE.neighbours[26]) == 1)
    says(f"at most {max(map(len, ex.DEVICE.neighbours))} neighbours")

    chain = {q: [n for n in (q - 1, q + 1) if 0 <= n <= 8] for q in range(9)}
    outer, inner = (solutions.boundary([*each], chain) for each in (range(1, 8), range(3, 6)))
    apart = min(abs(p - q) for p in outer for q in inner)
    says(f"are at distance {apart}. So at a buffer of {apart - 1}")
    lesson.takes_as_given("give its neighbours a 1, give their new neighbours a 2")

    ends, other_ends = ex.boundary(a), ex.boundary(b)
    says(f"is {ex.with_and(ends)}, and that of `2a` is {ex.with_and(other_ends)}")
    says(f"{stepped.steps[-1].compared} distances to look up, in place of {len(a) * len(b)}")
    lesson.has_row("Distance", *(f"to {q}" for q in other_ends))
    for p in ends:
        lesson.has_row(f"from {p}", *(ex.distance([p], [q]) for q in other_ends))
    says(f"The least is {ex.distance(ends, other_ends)}, which is more than our buffer of 1")
    stepped.buffer = 3
    says("it stops at the first pair", stepped.steps[-1].compared < len(ends) * len(other_ends))
