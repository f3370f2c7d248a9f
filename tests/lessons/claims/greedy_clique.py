from tests.lessons import example as ex


def check(lesson, says):
    game, explorer = lesson.cell("exercises.game").shown, lesson.cell('"edges"').shown
    ours = ex.labels(game.par) == [["0j", "1e", "2a"]] and game.epsilon == ex.EPSILON
    says("is our own example", ours and lesson.circuits == ex.CIRCUITS)
    judged = [step for step in explorer.steps if step.edge]
    edges = [tuple(explorer.graph.labels([step.edge.u, step.edge.v])) for step in judged]
    assert edges == ex.cliques(ex.DRAWN, 2)
    for edge, step in zip(edges[:3], judged, strict=False):
        new = edge if step is judged[0] else [v for v in edge if v not in edges[0]]
        decision = "Accept" if step.verdict == "accepted" else "Refuse"
        ends = ex.commas(f"`{v}`" for v in new)
        says(f"| `{'–'.join(edge)}` | {ex.weight(edge):.3f} | {ends} | {decision}")
    says("The next three edges also repeat a circuit", all(v[0] == "1" for _, v in edges[3:6]))
    says(f"The seventh, `{'–'.join(edges[6])}`")
    says("No, and no", all(step.verdict != "accepted" for step in judged[1:]))
    blocked = [("2a", "1a"), ("2c", "1a"), ("2d", "0d")]
    says("`2d` overlaps `0d`", not any(ex.joined(*pair) for pair in blocked))
    says("Greedy ends with `{}` and `{}`".format(*explorer.graph.labels(explorer.greedy)))

    triangles = ex.cliques(ex.LAYOUTS, 3)
    says("One triangle is `{}`, `{}` and `{}`".format(*ex.cliques(ex.DRAWN, 3)[0]))
    says("Every triangle uses `0j`", all("0j" in each for each in triangles))
    says("the *worst* of circuit 0's candidates", "0k" not in ex.LAYOUTS)
    on_the_left = [label for label, qubits in ex.QUBITS.items() if min(qubits) < 10]
    says("the only one that could have gone to the left", on_the_left == ["0j"])
    batches = ex.labels(lesson.plan)
    says(f"whole graph of {len(ex.LAYOUTS)}, greedy takes the same pair", batches[0] == [*edges[0]])
    says(f"the cheapest of them, `{batches[1][0]}`")
    lesson.takes_as_given("a total of 0.05 and another 0.02", "a total of 0, and")
    says(f"The plan has {len(batches)} batches")
    says("which found the single batch", len(ex.plan_by("auto").batches) == 1)
