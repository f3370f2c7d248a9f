import qschedwidgets as qs
from tests.lessons import example as ex


def check(lesson, says):
    assert lesson.circuits == ex.CIRCUITS
    says(f"of {ex.with_and(each.num_qubits for each in lesson.circuits)} qubits")
    says(f"an IBM device with {ex.DEVICE.num_qubits} qubits")
    ideal = qs.simulate(lesson.plan, 50, noise=False, alone=False)
    says("always read all zeros", all({*"".join(each.counts)} == {"0"} for each in ideal))
    every = ex.places(ex.CIRCUITS[0])
    says(f"from {every[0].score:.3f} to {every[-1].score:.3f}")
    says(f"within {lesson.plan.settings.epsilon} of the circuit's best")
    kept = [len(ex.places(each, epsilon=ex.EPSILON)) for each in ex.CIRCUITS]
    says("Circuit 0 has {} of them, circuit 1 has {}, and circuit 2 has {}".format(*kept))
    says(f"makes {len(ex.LAYOUTS)} candidates in all")
    says(
        "Each place appears twice",
        len(qs.ranked_layouts(ex.CIRCUITS[0], ex.DEVICE)) == 2 * len(every),
    )
    path = lesson.cell("OverlapExplorer").shown.steps[-1].path
    says(f"are {path[0]} and {path[-1]}, with {ex.WORDS[len(path) - 2]} idle qubits")
    says("these layouts can run together", ex.joined("0d", "1a"))
    shown = ex.drawn(lesson.cell("GraphExplorer").shown)
    says(f"only {len(shown)} of the {len(ex.LAYOUTS)} candidates")
    says("No edge joins `1a` to `2a`", ex.distance("1a", "2a") == 0)
    greedy = lesson.cell("CliqueExplorer").shown
    says("Greedy takes `{}` and `{}`".format(*greedy.graph.labels(greedy.greedy)))
    says("a second batch to itself", ex.labels(lesson.plan) == [["0d", "1a"], ["2a"]])
    batch = lesson.plan.batches[0]
    bits = ex.widths(batch)
    says(
        f"of {batch.circuit.num_clbits} bits, of which {bits[0]} belong to circuit 0 and {bits[1]}"
    )
    says("almost as good", max(ex.losses(lesson.results)) < 0.03)
    says("find it in the graph above", bool(ex.cliques(shown, 3)))
