import math
from itertools import combinations

from tests.lessons import example as ex


def check(lesson, says):
    assert lesson.circuits == ex.CIRCUITS
    says("only the nine from the table", lesson.graph.labels(range(9)) == ex.DRAWN)
    says("`0a` is not joined to `1a`, because they overlap", ex.distance("0a", "1a") <= 1)
    says("They are two places for the same circuit", ex.distance("0a", "0j") > 4)
    says(f"uses qubits {ex.with_and(ex.QUBITS['0d'])}")
    for others in (["1a", "1b", "2a"], ["2c"]):
        (apart,) = {ex.distance("0d", other) for other in others}
        test = f"The distance is {apart}, which is more than the buffer."
        lesson.has_row(ex.commas(f"`{other}`" for other in others), test, "Yes")
    says("They share qubits with `0d`", ex.distance("0d", "1e") == ex.distance("0d", "2d") == 0)
    pairs, edges = list(combinations(ex.DRAWN, 2)), ex.cliques(ex.DRAWN, 2)
    same = sum(u[0] == v[0] for u, v in pairs)
    says(f"9 × 8 / 2 = {len(pairs)} pairs")
    says(f"Of the {len(pairs)} pairs, {same} were skipped")
    says(f"{len(pairs) - same - len(edges)} overlapped, and {len(lesson.graph.edges)} became edges")
    check_the_weights(lesson, says, edges)

    explorer = lesson.cell('show="components"').shown
    says("Our graph is one component", len(explorer.graph.components) == 1)
    explorer.buffer = 3
    lone = [explorer.graph.labels(each) for each in explorer.graph.components if len(each) == 1]
    says("At a buffer of 3, `0a` and `0d` have lost all their edges", lone == [["0a"], ["0d"]])
    whole, all_edges = len(ex.LAYOUTS), len(ex.cliques(ex.LAYOUTS, 2))
    says(f"{whole} vertices, {math.comb(whole, 2)} pairs and {all_edges} edges")
    fez = lesson.qs.load_device("fez")
    many = sum(len(ex.places(each, fez, 0.05)) for each in ex.CIRCUITS)
    says(f"with {fez.num_qubits} qubits, the same circuits have {many} candidates")
    says(f"at an epsilon of 0.05, which makes {math.comb(many, 2):,} pairs")


def check_the_weights(lesson, says, edges):
    circuit = ex.CIRCUITS[0]
    pairs = circuit.depth(lambda each: each.name == "cx")
    turns = circuit.depth() - pairs - 1
    says(
        f"{circuit.depth()} layers: {turns} of `Ry` gates, {pairs} of CNOTs, and 1 of measurements"
    )
    says(
        f"becomes 4 layers, and the depth is {4 * turns} + {pairs} + 1 = {ex.DEPTHS[0]}",
        4 * turns + pairs + 1 == ex.DEPTHS[0],
    )
    says(f"gives the {len(edges)} edges")
    for i, circuit in enumerate(ex.CIRCUITS):
        lesson.has_row(i, circuit.num_qubits, ex.DEPTHS[i], ex.AREAS[i], f"{ex.SIZES[i]:.3f}")
    score, cost = ({v: f"{x:.3f}" for v, x in each.items()} for each in (ex.SCORE, ex.COST))
    says(f"is {score['0d']}, so it costs {score['0d']} × {ex.SIZES[0]:.3f} = {cost['0d']}")
    says(f"is {score['1a']}, and it costs {cost['1a']}")
    ours, theirs, top = ex.cost(["0d", "1a"]), ex.cost(["0j", "2d"]), ex.cost(edges[-1])
    says(f"{cost['0d']} + {cost['1a']} = {ours:.3f}")
    says(f"is `{'–'.join(edges[-1])}`, which costs {top:.3f}")
    says(f"{top:.3f} − {ours:.3f} = **{top - ours:.3f}**")
    says(f"`0j` costs {cost['0j']}, and `2d` costs {cost['2d']}")
    says(f"costs {theirs:.3f}, so it weighs {top:.3f} − {theirs:.3f} = {top - theirs:.3f}")
    printed = [row[-1] for row in lesson.cell("graph.weight").rows]
    assert printed == [round(ex.weight(edge), 3) for edge in edges]
    says(f"weighs exactly {printed[-1]:g}. It is still an edge, and those two")
    without = next(i for i, edge in enumerate(edges) if edge[1][0] == "2")
    says(f"the {ex.WORDS[without]} heaviest edges all leave out circuit 2")
