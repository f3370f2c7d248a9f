"""Each lesson's numbers and predictions, held to the real scheduler. See `prose.py`.

When one fails after a change to the scheduler, mend the sentence in the notebook, and then here.
"""

import math
from itertools import combinations, pairwise
from statistics import fmean

import qschedwidgets as qs
from qschedwidgets.circuits import hardware
from qschedwidgets.circuits.paper import TABLE_2, TABLE_3
from qschedwidgets.exercises import solutions
from qschedwidgets.exercises.assembly import PARTS
from qschedwidgets.figures.heat import error_values

WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]


def widths(batch):
    return [len(placement.qubits) for placement in batch.placements]


def falls(values):
    return all(a > b for a, b in pairwise(values))


def losses(results):
    return [each.alone_fidelity - each.fidelity for each in results]


def lesson_1(lesson, says):
    plan, results = lesson.plan, lesson.results
    qubits = sum(circuit.num_qubits for circuit in lesson.circuits)
    says(f"These {WORDS[len(lesson.circuits)]} circuits have {qubits} qubits in all")
    says(f"the chip has {plan.device.num_qubits}")
    explorer = lesson.cell("PlanExplorer").shown
    says(f"No, they take {WORDS[len(explorer.plan.batches)]} batches")
    for buffer, words in [(0, "down to 0, and they still take"), (4, "up to 4, and they take")]:
        explorer.buffer = buffer
        says(f"{words} {WORDS[len(explorer.plan.batches)]}")
    ideal = qs.simulate(plan, 50, noise=False, alone=False)
    says("always read all zeros", all({*"".join(each.counts)} == {"0"} for each in ideal))
    first = results[0]
    says("that read all zeros is", math.isclose(first.counts["000"] / first.shots, first.fidelity))
    says(f"fidelities of about {fmean(each.alone_fidelity for each in results):.1f}")
    lesson.takes_as_given("0.01, 0.1 or 0.5")
    says(f"About {fmean(losses(results)):.2f}, on average")
    says(f"about {2 * plan.billed_time(1000) - plan.billed_time(2000):.0f} seconds for the job")
    says(f"Six batches became {WORDS[len(plan.batches)]}")
    few, _, many = lesson.cell("billed_time").rows
    says(f"At {few[0]:,.0f} shots, is the bill")
    says(f"No, only {few[3]} times")
    says("its fixed charge is most of both bills", max(few[1:3]) < 4)
    says(f"At {many[0]:,.0f} shots the saving is {many[3]} times")


def lesson_2(lesson, says):
    device = lesson.cell("DeviceExplorer").shown.device
    says("from 26 February 2025", "2025-02-26" in device.label)
    readouts = [error for error in error_values(device, "readout").values() if error < 1]
    lesson.takes_as_given("2, 10 or 40")
    says(f"About {round(max(readouts) / min(readouts), -1):.0f} times")
    ((a, b),) = device.dead_couplers
    says(f"The dead coupler joins qubits {a} and {b}")
    says("several dead couplers", len(qs.PackingGame(level=4).device.dead_couplers) > 2)
    plan = qs.schedule([lesson.circuit], "kolkata")
    says("in most shots it does", qs.simulate(plan, 500, alone=False).mean_fidelity > 0.5)
    says(f"keep epsilon at {lesson.cell('ranking').shown.epsilon}")
    depths, kept, _ = zip(*lesson.cell("deeper").rows, strict=True)
    says("Fewer", falls(kept) and falls(depths[::-1]))


def lesson_3(lesson, says):
    first, second = lesson.cell("a, b =").shown, lesson.cell("buffer=0").shown
    says("before the verdict changes", not first.overlap)
    while not second.overlap:
        second.buffer += 1
    says(f"At {second.buffer}. Qubits")
    path = second.steps[-1].path
    says(f"Qubits {path[0]} and {path[-1]} are {WORDS[len(path) - 1]} couplers apart")
    says(f"with {WORDS[len(path) - 2]} idle qubits between them")
    says(f"enough for a buffer of {second.buffer - 1}, and no more")
    painted = lesson.cell("BoundaryExplorer").shown
    says("Only {} and {}".format(*painted.boundary), len(painted.boundary) == 2)
    (neighbour,) = painted.device.neighbours[17]
    says("Qubit 17 sticks out", {17, neighbour} <= {*painted.qubits})
    wide = lesson.cell("wide =").shown
    a, b = len(wide.qubits), len(wide.other)
    says(f"have {a} and {b} qubits, which makes {a * b} pairs")
    says(f"No, just {wide.steps[-1].compared}", wide.steps[-1].compared < a * b / 2)
    every = wide.steps[-1].compared
    wide.buffer = 4
    says("it stops at the first pair", wide.overlap and wide.steps[-1].compared < every)


def whole_graph(circuits, device, epsilon):
    """Candidates on the same qubits count once."""
    ranked = (qs.ranked_layouts(circuit, device) for circuit in circuits)
    return [
        {frozenset(each.qubits) for each in layouts if each.score <= layouts[0].score + epsilon}
        for layouts in ranked
    ]


def lesson_4(lesson, says):
    graph = lesson.graph
    apart = [
        graph.vertices[u].circuit == graph.vertices[v].circuit
        for u, v in combinations(range(len(graph.vertices)), 2)
        if not graph.joined(u, v)
    ]
    says("There are two different reasons", set(apart) == {True, False})
    says("is circuit 1 on its candidate b", "1b" in graph.labels(range(len(graph.vertices))))
    explorer, graphs = lesson.cell('show="components"').shown, []
    for buffer in range(1, 5):
        explorer.buffer = buffer
        graphs.append(explorer.graph)
    says("Edges vanish", falls([len(each.edges) for each in graphs]))
    says("into more components", len(graphs[-1].components) > len(graphs[0].components))
    says(f"Exactly {min(row[-1] for row in lesson.cell('flipped').rows):g}. It is")
    here, large = whole_graph(lesson.circuits, "kolkata", 0.02), qs.load_device("fez")
    says(f"only {len(graph.vertices)} vertices of this graph's {sum(map(len, here))}")
    says(f"the {large.num_qubits} qubits of IBM's Fez")
    usual = qs.LayoutExplorer().epsilon
    says(f"usual epsilon of {usual}")
    says(f"have {sum(map(len, whole_graph(lesson.circuits, large, usual))):,} candidates")


def lesson_5(lesson, says):
    game, drawn = lesson.cell("exercises.game").shown, lesson.cell("CliqueExplorer").shown
    same = [(list(w.circuits), w.device.name, w.epsilon, w.buffer) for w in (game, drawn)]
    says("the level that you have just played", same[0] == same[1])
    greedy, auto = lesson.cell("for method").rows
    plans = [qs.schedule(lesson.circuits, "kolkata", 1, 0.02, method=m) for m in ("greedy", "auto")]
    real = {p.qubits for p in plans[0].batches[0].placements}
    on_screen = {drawn.graph.vertices[v].layout.qubits for v in drawn.greedy}
    says(f"No, only {WORDS[len(real)]}", on_screen == real)
    says("a larger one exists", len(drawn.best) > len(drawn.greedy))
    says("the trap is real", [len(plan.batches) for plan in plans] == [2, 1] and greedy and auto)
    own = lesson.exercises.scheduler(**{name: getattr(solutions, name) for name in PARTS}).plan
    says(f"packs {WORDS[len(own.placements)]} real circuits")
    widest = max(width for batch in own.batches for width in widths(batch))
    says("Look at the last batch", widths(own.batches[-1]) == [widest])


def lesson_6(lesson, says):
    lesson.takes_as_given("1 if it is chosen and 0 if not", "At a buffer of 1, a zone is a coupler")
    sizes = [circuit.num_qubits for circuit in lesson.circuits]
    says(f"{len(sizes)} circuits of {min(sizes)} to {max(sizes)} qubits")
    greedy, ilp, auto = (
        qs.schedule(lesson.circuits, "kolkata", method=m).batches for m in ("greedy", "ilp", "auto")
    )
    says(f"Greedy needs {len(greedy)} batches, the ILP {len(ilp)}, and `auto` only {len(auto)}")
    says("first batch is made of small circuits", max(widths(ilp[0])) < fmean(sizes))
    says("at the end they run alone", widths(ilp[-1]) == widths(greedy[-1]) == [max(sizes)])
    says("gives the wide circuits small partners", all(len(widths(batch)) > 1 for batch in auto))
    search = lesson.cell('view="search"').shown
    says(f"on {WORDS[len(search.circuits)]} circuits")
    says("Then it removes a batch", any("Remove batch" in step.text for step in search.steps))
    says(f"ends on {WORDS[len(search.steps[-1].packing)]} batches", search.plan.optimal)
    plan, width = lesson.plan, lesson.circuit.num_qubits
    says(f"One {width}-qubit circuit needs {plan.asked[0]:,} shots")
    says(f"a chip of {plan.device.num_qubits} qubits")
    lesson.takes_as_given("16,000, 1,000 or 500")
    says("About 1,000", 900 < plan.executions < 1100)
    says(f"the qubits for {plan.device.num_qubits // width} placements")
    says(f"leave room for {max(len(batch.placements) for batch in plan.batches)}")
    says(f"by {plan.billed_time(packed=False) / plan.billed_time():.1f} times")


def lesson_7(lesson, says):
    results = lesson.results
    says("shares a batch with a fair coin", len(results.plan.batches) == 1)
    says(f"We run {sum(results.joint_counts(0).values()):,} shots")
    lesson.takes_as_given("500 shots, or 1,000", "the 95% interval")
    says(f"{WORDS[len(results.joint_counts(0))].capitalize()}, as each outcome")
    says(
        "both circuits get all 1,000 shots", [sum(r.counts.values()) for r in results] == [1000] * 2
    )
    narrow, middle, wide = (row[1] - row[2] for row in lesson.cell("idle=idle").rows)
    says(f"The wide one, by far: it loses about {wide:.1f}", wide > middle > narrow)
    says("the narrow one next to nothing", abs(narrow) < 0.015)
    explorer = lesson.cell("ResultsExplorer").shown
    few = explorer.results
    says(f"with {explorer.shots} shots")
    pairs = [(each.interval, each.alone_interval) for each in few]
    overlap = all(a[0] < b[1] and b[0] < a[1] for a, b in pairs)
    says("At 100 shots, every circuit's two intervals overlap", overlap)
    explorer.shots = 20_000
    many = explorer.results
    says("choose 20,000 **Shots**", "20,000" in str(explorer._draw()))
    says(f"Packing costs about {fmean(losses(many)):.2f} of fidelity")
    reach = [
        (each.interval[1] - each.interval[0]) / 2 / math.sqrt(f * (1 - f) / each.shots)
        for each in many
        for f in [each.fidelity]
    ]
    says("reaches about $1.96", all(abs(each - 1.96) < 0.02 for each in reach))
    lesson.takes_as_given(
        "N}$ each way. So it takes a hundred times the shots to make it ten times"
    )
    lesson.takes_as_given("F(1-F)")


def lesson_8(lesson, says):
    settings = lesson.as_in_the_paper([lesson.circuit], "kolkata").settings
    says(f"{settings.method} method and a buffer of {settings.buffer}")
    on = {name: device.num_qubits for name, device in lesson.devices.items()}
    fits = {name: max(n for (at, _), n in TABLE_3.items() if at == name) for name in on}
    says(f"fits {fits['kolkata']} circuits on {on['kolkata']} qubits")
    says(f"and {fits['brisbane']} on {on['brisbane']}")
    says(f"that {fits['brisbane']} is the limit")
    table = lesson.cell("TABLE_3.items").rows
    says("at least twice as many", all(ours >= 2 * theirs for _, theirs, ours in table[2:]))
    says("to within one circuit", all(abs(ours - theirs) <= 1 for _, theirs, ours in table[:2]))

    says(f"One {lesson.circuit.num_qubits}-qubit circuit")
    rows = lesson.cell("def run_on").rows
    triples = [row[::2] if len(row) == 6 else row for row in rows] + [r[1::2] for r in rows[:3]]
    nearer = all(best - middle < middle - worst for best, middle, worst in triples)
    says("Nearer the best, in every family, as in the paper", nearer and len(rows) == 4)
    says("from December 2021", "2021-12" in lesson.devices["kolkata"].label)

    rows = {int(row[0]): (row[1], row[3]) for row in lesson.cell("TABLE_2.items").rows}
    says(
        "a few hundredths at most",
        all(0 < alone - packed < 0.06 for packed, alone in rows.values()),
    )
    says("Our wide circuits do better than theirs", rows[10][0] > TABLE_2[10][0])
    says("our narrow ones worse", rows[3][0] < TABLE_2[3][0])
    curves = [trace.y for trace in lesson.figure.data]
    gaps = [
        b - a
        for pair in zip(curves[::2], curves[1::2], strict=True)
        for a, b in zip(*pair, strict=True)
    ]
    says("Ours lie close too", fmean(gaps) < 0.03)

    runs = hardware.RUNS
    says(f"saved {sum(each.runs for each in runs)} runs of {len(runs)} circuits")
    lesson.takes_as_given("1 minus its score", "1 for the same order and 0 for no relation")
    says("Too hopeful", hardware.ESTIMATED > hardware.MEASURED)
    says(f"we estimate {hardware.ESTIMATED:.2f}, and {hardware.MEASURED:.2f} was measured")
    (beaten,) = (each for each in runs if each.measured > each.estimated)
    says(
        "by luck once in 16 shots", beaten.estimated < 0.01 and abs(beaten.measured - 1 / 16) < 0.01
    )
    says(f"over all the runs it is {hardware.RANK_OVER_ALL:.2f}")
    says("it is close to 0", abs(hardware.RANK_WITHIN_A_CIRCUIT) < 0.2)


def lesson_9(lesson, says):
    says(f"a whole plan for {WORDS[len(lesson.circuits)]} circuits")
    lesson.takes_as_given("1 minus its score")
    points = [point for point in lesson.cell("FrontierExplorer").shown.points if point.efficient]
    lines = [
        sorted({(p.batches, p.mean_success) for p in points if p.buffer == b}) for b in range(3)
    ]
    slopes = [[(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(line)] for line in lines]
    says("flat on the right", all(each[-1] < each[0] / 2 for each in slopes))
    says("steepest on the left", all(each[0] == max(each) for each in slopes))
    never = all(
        any(fewer <= batches and better >= success - 1e-9 for fewer, better in smaller)
        for smaller, larger in pairwise(lines)
        for batches, success in larger
    )
    says("a larger buffer never comes out ahead", never)

    explorer = lesson.cell("ResultsExplorer").shown
    quiet = explorer.results
    explorer.crosstalk = 0.05
    moved = fmean(losses(explorer.results)) > fmean(losses(quiet)) + 0.03
    says("Which of the two marks moves?", moved and explorer.buffer == 0)
    says(f"in {WORDS[len(lesson.plan.batches)]} batches")
    says(f"With a strength of {lesson.models[1].strength}")
    _, *rows = lesson.cell("qs.Crosstalk").rows
    _, without, loud = zip(*rows, strict=True)
    gains = [b - a for a, b in pairwise(loud)]
    says("The first idle qubit helps most", gains[0] == max(gains))
    says(f"a buffer of {loud.index(max(loud))} is best")
    says("At 4, the circuits are pushed onto noisy qubits", lesson.plan.settings.buffer == 4)
    says("with or without crosstalk", without[4] == min(without) and loud[4] < loud[3])
    says("can still win by a hair", 0 < max(without[2:]) - without[1] < 0.01)
    lesson.takes_as_given("what two gates do")

    run = lesson.cell("QueueExplorer").shown.run
    says("arrive faster than", max(run.arrivals) < len(run.arrivals) - 1)
    says(f"waits for over {WORDS[int(run.waits_alone[-1])]} batches' time")
    says("none waits for as long as two", max(run.waits) < 2)


def lesson_10(lesson, says):
    device = lesson.device
    says("qubit 9's readout error is blank", 9 in device.dead_qubits)
    says("It would take qubit 9 for the best", min(error_values(device, "readout").values()) > 0)
    says("a note says so", any("9" in note for note in device.notes))
    says(f"a {lesson.sweep.num_qubits}-qubit circuit through twelve", len(lesson.angles) == 12)
    says(f"our {device.num_qubits}-qubit chip")
    batches = int(lesson.cell("sweep.ry").rows[0][0])
    says(f"{WORDS[batches].capitalize()}. Each point needs two qubits")
    plan = (
        qs.PackingSampler(qs.SimulatedSampler(device), device, copies=4)
        .run([lesson.circuits[0]])
        .plan
    )
    says("each circuit is placed four times", len(plan.placements) == 4)
    steps = lesson.vqe.plan
    says(f"Each step needs {len(steps.placements)} circuits")
    says(f"{WORDS[len(steps.batches)].capitalize()} batch.")
    says("The bill falls by less, about 10 times", 9 < lesson.unpacked / lesson.packed < 11)
    says("ends a little above the exact one", 0 < lesson.values[0] - lesson.exact < 0.1)
