"""The packing game, played by mouse, by finger and by keys."""

import random

import pytest
from playwright.sync_api import expect

import qschedwidgets as qs
from tests.browser.lab import Widget
from tests.browser.player import Finger, Player

PAR = "[(p.index, p.qubits, n) for n, b in enumerate(w.par.batches) for p in b.placements]"


def won(lab, widget):
    widget.shows("★★★", ".qs-stars")
    widget.until(lambda: lab.python("w.stars") == 3)
    assert lab.python("w.plan.cost") == pytest.approx(lab.python("w.par.cost"))


def test_every_level_is_won_by_dragging(lab, show):
    widget = show("PackingGame()")
    for level in range(1, 9):
        widget.shows(f"Level {level}:", "h3")
        player = Player(widget)
        for move in lab.python(PAR):
            player.drag(*move)
        won(lab, widget)
        if level < 8:
            widget.press("Next level ›")
    assert lab.python("[best['stars'] for best in w.progress.values()]") == [3] * 8


def test_two_batches_by_keyboard_and_a_run_with_noise(lab, show):
    widget = show("PackingGame(level=5)")
    player = Player(widget)
    widget.root.locator(".qs-chip").focus()
    for move in lab.python(PAR):
        player.type(*move)
    won(lab, widget)
    expect(widget.root.locator(".qs-plans h4")).to_contain_text(["You", "Greedy", "The solver"])
    widget.root.get_by_role("button", name="Run with noise").press("Enter")
    assert widget.marks("fidelity", "packed") == 3
    widget.shows("simulated fidelity")


def test_by_touch_on_own_circuits(lab, show):
    circuits = "[qs.benchmark_circuit('adder', 4), qs.benchmark_circuit('qaoa', 3)]"
    widget = show(f"PackingGame({circuits}, 'guadalupe')", has_touch=True)
    player = Player(widget, Finger(lab.page))
    for move in lab.python(PAR):
        player.drag(*move)
    won(lab, widget)


def test_a_clash_a_hint_and_undo(lab, show):
    widget = show("PackingGame(level=3)")
    player = Player(widget)
    player.drag(0, [0, 1, 4, 7])
    player.lift(1, 12)
    lab.page.mouse.up()
    player.turn_until(lambda: 10 in player.shown and 7 not in player.shown)
    widget.shows("there is no idle qubit between qubits 10 and 7", ".qs-commentary")
    assert widget.rings("chip", "path") == 1
    assert widget.rings("chip", "buffer") > 0
    widget.until(lambda: lab.python("list(w.placements)") == [0])
    widget.press("Undo")
    widget.press("Undo")
    widget.until(lambda: lab.python("list(w.placements)") == [])
    widget.press("Hint")
    widget.shows("Place the large circuit first", ".qs-commentary")
    widget.press("Hint")
    expect(widget.drawn("chip", "hint")).to_be_visible()
    assert widget.marks("chip", "hint") == 7


def test_python_moves_a_piece_even_to_a_layout_outside_a_sampled_table(lab):
    lab.borrow(
        "import qschedwidgets as qs, qschedwidgets.figures.board as board\n"
        "usual, board._MOST_LAYOUTS = board._MOST_LAYOUTS, 0\n"
        "w = qs.PackingGame([qs.benchmark_circuit('qaoa', 5)], 'fez', epsilon=1)\nw",
        "",
    )
    offered = Player(widget := lab.widget()).ask("play.type.layouts")
    every = lab.python("w._game()[0].layouts.types[0].layouts.tolist()")
    odd = min(set(map(tuple, every)) - set(map(tuple, offered)))
    lab.run_cell(1, f"w.place(0, {odd})\nboard._MOST_LAYOUTS = usual")
    widget.until(lambda: Player(widget).shown == set(odd))


@pytest.mark.parametrize(
    "options", [{"level": 2}, {"level": 4}, {"level": 6}, {"level": 8}, {"level": 7, "buffer": 2}]
)
def test_the_browsers_verdicts_are_pythons(browser, tmp_path, options):
    game, rng = qs.PackingGame(**options), random.Random(0)
    with browser.new_page() as page:
        page.goto(game.save_html(tmp_path / "game.html", steps=True).as_uri())
        widget = Widget(page.locator(".qs"))
        types = Player(widget).ask("play.board.circuits.map(c => play.board.types[c.type])")

        def some(circuit):
            kind = types[circuit]
            return rng.randrange(min(len(kind["layouts"]), kind["allowed"] + 2))

        pairs = [rng.sample(range(len(types)), 2) for _ in range(300)]
        cases = [[a, some(a), b, some(b)] for a, b in pairs]
        theirs = widget.root.locator(".qs-game").evaluate(
            """({play, judge}, cases) => cases.map(([a, i, b, j]) => {
                const placements = play.placements.with(a, {batch: 0, option: i}).with(b, {batch: 0, option: j});
                return [a, b].every(c => judge(play.board, placements, c, placements[c]).ok);
            })""",  # noqa: E501
            cases,
        )

    def allowed(a, i, b, j):
        try:
            game.placements = {a: (0, types[a]["layouts"][i]), b: (0, types[b]["layouts"][j])}
        except qs.QSchedError:
            return False
        return True

    assert theirs == [allowed(*case) for case in cases]
    assert 10 < sum(theirs) < 290
