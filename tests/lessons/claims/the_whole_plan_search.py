import qschedwidgets as qs
from tests.lessons import example as ex
from tests.lessons.claims.the_best_batch import SIX


def moves(rise):
    """The search of the lesson's table: who moves, what each choice would pay, and the result."""
    penalty = dict.fromkeys(SIX.values(), 1)
    placed = {"0": "0d", "1": "1a"}
    for mover in "210":
        taken = {SIX[label] for circuit, label in placed.items() if circuit != mover}
        pays = {v: penalty[SIX[v]] if SIX[v] in taken else 0 for v in SIX if v[0] == mover}
        placed[mover] = min(pays, key=lambda v, pays=pays: (pays[v], ex.SCORE[v]))
        zone = SIX[placed[mover]]
        penalty[zone] += rise if zone in taken else 0
        yield mover, {SIX[v]: paid for v, paid in pays.items()}, zone, penalty[zone], {**placed}


def check(lesson, says):
    game = lesson.cell("exercises.game").shown
    says(
        f"has {ex.WORDS[len(game.circuits)]} circuits, "
        f"and they fit in {ex.WORDS[len(game.par.batches)]}"
    )
    greedy = ex.plan_by("greedy")
    says("circuit 2 in a second batch", ex.labels(greedy) == [["0d", "1a"], ["2a"]])
    says(f"The lower bound is {greedy.lower_bound} batch")
    lesson.takes_as_given("starts at 1", "its penalty rises by 1", "which is 1 minus the score")
    for circuit in "012":
        own = sorted((v for v in SIX if v[0] == circuit), key=ex.SCORE.get)
        places = (f"`{v}`, {'in' if SIX[v] == 'middle' else 'on'} the {SIX[v]}" for v in own)
        lesson.has_row(circuit, *places)
    *told, (_, pays, _, _, placed) = moves(rise=1)
    for number, (mover, each, zone, penalty, _) in enumerate(told, start=1):
        after = f"The {zone} is shared, and its penalty rises to {penalty}."
        lesson.has_row(
            number, mover, f"middle {each['middle']}, right {each['right']}", zone, after
        )
    says(f"pay {pays['middle']} to stay in the middle, and nothing on the left", not pays["left"])
    reached = sorted(placed.values())
    says("reached `{}`, `{}` and `{}`".format(*reached), [reached] == ex.labels(ex.plan_by("ilp")))
    says("would have stayed where it was", [*moves(rise=0)][1][-1]["1"] == "1a")

    search = lesson.cell('view="search"').shown
    counts = [len(step.packing) for step in search.steps if step.packing]
    widest = max(each.num_qubits for each in search.circuits)
    says(f"on {ex.WORDS[len(search.circuits)]} new circuits of up to {widest} qubits")
    says(f"began with {counts[0]} batches, removed one", counts[0] == counts[-1] + 1)
    says("until the overlaps were gone", any(step.clashes for step in search.steps))
    says(f"It stopped at {counts[-1]}, because that meets the bound", search.plan.optimal)

    points = lesson.cell("FrontierExplorer").shown.points
    success = {p.batches: p.mean_success for p in points if p.efficient}
    most, some, few = (
        len(qs.schedule(lesson.nine, ex.DEVICE, epsilon=epsilon).batches)
        for epsilon in (0, 0.02, 0.05)
    )
    says("At an epsilon of 0, all")
    says(f"take {most} batches, with a success of {success[most]:.3f}")
    says(f"of 0.02, they take {some} batches")
    loss, saved = success[most] - success[some], most - some
    says(f"falls by {loss:.3f}. That saves {saved} batches, at {loss / saved:.3f} for each")
    says("far more than that average", success[some] - success[few] > 3 * loss / saved)
    says(f"which here is at {some} batches")
    says(
        f"At 0.05 they fit in {few}, "
        f"and the success falls by another {success[some] - success[few]:.3f}"
    )
    lesson.takes_as_given("by 0.01 and the other's by 0.04, an epsilon of 0.01 is enough")
