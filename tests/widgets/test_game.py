"""What each level says is true of the real scheduler, and the learner's packing is a real plan."""

from functools import cache
from itertools import product

import pytest

import qschedwidgets as qs
from qschedwidgets.figures.game.scoreboard import fidelity_note
from qschedwidgets.widgets.levels import LEVELS
from tests.workloads import check_plan, line


@cache
def level(number):
    return qs.PackingGame(level=number)


def says(number, *phrases):
    own = LEVELS[number - 1]
    return all(phrase in f"{own.task} {own.tip} {own.moral}" for phrase in phrases)


def planned(number, **options):
    game = level(number)
    return qs.schedule(game.circuits, game.device, **{"buffer": game.buffer, **options})


def layouts(number, circuit, epsilon=1.0):
    """The best score on each set of qubits."""
    game, found = level(number), {}
    ranked = qs.ranked_layouts(game.circuits[circuit], game.device)
    for layout in ranked:
        if layout.score <= ranked[0].score + epsilon:
            found.setdefault(frozenset(layout.qubits), layout.score)
    return found


def gap(device, a, b):
    return min(device.distances[p, q] for p in a for q in b)


def widths(batch):
    return sorted(len(p.qubits) for p in batch.placements)


def test_the_quiet_spot():
    scores = layouts(1, 0).values()
    assert says(1, "about four times")
    assert 3.5 < max(scores) / min(scores) < 4.5


def test_two_circuits_want_it():
    small, large = level(2).par.placements
    assert says(2, "want the same qubits", "it costs least if that is the smaller")
    assert {*small.best_qubits} & {*large.best_qubits}
    assert small.score > small.best_score
    assert large.score == large.best_score
    assert large.area > small.area


def test_the_buffer():
    free = planned(3, buffer=0, max_batches=1)
    assert says(3, "side by side at a lower cost")
    assert gap(free.device, *(p.qubits for p in free.placements)) == 1
    assert free.cost < level(3).par.cost


def test_a_dead_coupler():
    dead = level(4).device.dead_couplers
    assert dead
    for circuit in (0, 1):
        for layout in qs.ranked_layouts(level(4).circuits[circuit], level(4).device):
            steps = zip(layout.qubits, layout.qubits[1:], strict=False)
            assert not {tuple(sorted(pair)) for pair in steps} & set(dead)


def test_epsilon():
    assert says(5, "at most 0.02", "Two of the three can share", "all three fit in one batch")
    assert level(5).epsilon == 0.02
    assert sorted(len(batch.placements) for batch in level(5).par.batches) == [1, 2]
    assert level(5).par.optimal
    assert planned(5, max_batches=1).mean_success < level(5).par.mean_success


def test_greedys_trap():
    assert says(6, "do fit in one batch", "has the fewest candidates", "the cheapest pair")
    own = [layouts(6, circuit, 0.02) for circuit in range(3)]
    assert len(own[2]) == min(map(len, own))
    first, second = planned(6, epsilon=0.02, method="greedy").batches
    assert (widths(first), widths(second)) == ([3, 4], [5])
    device, areas = level(6).device, [p.area for p in level(6).par.placements]
    costs = [
        sum(own[c][qubits] * areas[c] for c, qubits in enumerate(three))
        for three in product(*own)
        if all(gap(device, three[c], three[c - 1]) > 1 for c in range(3))
    ]
    assert min(costs) == pytest.approx(level(6).par.cost)


def test_the_fewest_batches():
    par, greedy = level(7).par, planned(7, method="greedy")
    assert says(7, "Six circuits", "0.05", "two largest in different batches", "one batch more")
    assert (len(par.placements), len(greedy.batches)) == (6, len(par.batches) + 1)
    assert sorted(widths(batch)[-1] for batch in par.batches) == [6, 8]
    assert widths(greedy.batches[0]) == sorted(LEVELS[6].widths)[: len(widths(greedy.batches[0]))]


def test_a_large_chip():
    own = [layouts(8, circuit, 0.05) for circuit in range(8)]
    assert says(8, "156 qubits, but some are too noisy", "eight", "over a hundred candidates")
    assert len({q for each in own for qubits in each for q in qubits}) < 150
    assert min(map(len, own)) > 100


@pytest.mark.parametrize("number", range(1, len(LEVELS) + 1))
def test_par_earns_three_stars_and_is_a_plan_like_any_other(number, tmp_path):
    game = qs.PackingGame(level=number)
    assert (game.plan, game.stars) == (None, 0)
    for batch, own in enumerate(game.par.batches):
        for p in own.placements:
            game.place(p.index, sorted(p.qubits), batch)
    check_plan(game.plan, len(game.circuits))
    assert game.stars == game.progress[str(number)]["stars"] == 3
    assert qs.load_plan(game.plan.save(tmp_path / "plan.json")) == game.plan


@pytest.mark.parametrize(
    ("move", "message"),
    [
        ((1, [7, 10]), "cannot share a batch"),
        ((1, [12, 25]), "has no layout on"),
        ((5, [12, 13]), "A placed circuit"),
        ((1, [12, 13], 9), "The batch of circuit 1"),
    ],
)
def test_a_move_against_the_rules_is_refused_and_changes_nothing(move, message):
    game = qs.PackingGame([line(2), line(2)], "kolkata", epsilon=1)
    game.place(0, [1, 4])
    with pytest.raises(qs.QSchedError, match=message):
        game.place(*move)
    assert game.placements == {0: (0, (1, 4))}


def played(game):
    for batch, each in enumerate(game.par.batches):
        for p in each.placements:
            game.place(p.index, p.qubits, batch)
    return game


def test_a_tighter_setting_keeps_what_is_legal_and_a_looser_one_brings_back_the_rest():
    game = played(qs.PackingGame([line(3), line(4), line(5)], "kolkata", epsilon=0.1))
    before, plan = game.placements, game.plan
    at_their_best = {p.index for p in plan.placements if p.score == p.best_score}
    assert 0 < len(at_their_best) < 3
    game.epsilon = 0
    assert game.placements == {c: before[c] for c in at_their_best}
    game.epsilon = 0.15
    assert game.placements == before


def test_placements_given_with_a_setting_have_to_be_legal_under_it():
    game = qs.PackingGame([line(2), line(2)], "kolkata", epsilon=1)
    with pytest.raises(qs.QSchedError, match="cannot share a batch"):
        game.update(buffer=2, placements={0: (0, [0, 1]), 1: (0, [7, 10])})
    assert (game.buffer, game.placements) == (1, {})


def test_each_level_and_each_device_remembers_its_placements():
    game = played(qs.PackingGame(level=2))
    second = game.placements
    game.level = 3
    assert game.placements == {}
    game.place(0, [0, 1, 4, 7])
    game.level = 2
    assert game.placements == second
    game.device = "guadalupe"  # it lacks those qubits
    assert game.placements != second
    game.device = "kolkata"
    assert game.placements == second
    game.level = 3
    assert game.placements == {0: (0, (0, 1, 4, 7))}


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_from_plan_opens_that_plan_and_makes_it_par(method):
    plan = planned(6, epsilon=0.02, method=method)
    game = qs.PackingGame.from_plan(plan)
    assert game.par is plan
    assert game.plan.batches == plan.batches
    assert game._game()[0].proved == (method == "auto")  # greedy needs a batch more here


@pytest.mark.parametrize(
    ("estimate", "fidelity", "words"),
    [
        (0.9, 0.895, "0.005 below its estimate. That can be luck"),
        (0.9, 0.8, "0.100 below its estimate. The estimate leaves out"),
        (0.5, 0.7, "0.200 above its estimate. The estimate counts every error"),
        (0.9001, 0.9004, "equals"),
    ],
)
def test_the_note_on_a_noisy_run_follows_its_numbers(estimate, fidelity, words):
    assert words in fidelity_note(estimate, fidelity, 2)


def test_a_goal_on_cost_names_the_batches_that_it_needs():
    for number in (5, 6, 7, 8):
        goal = level(number)._game()[1]["goals"][2]
        assert f"in {len(level(number).par.batches)} batch" in goal["text"]
