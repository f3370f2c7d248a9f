"""The packing game, played by mouse, by finger and by keys."""

import random
import re

import pytest
from playwright.sync_api import expect

import qschedwidgets as qs
from tests.browser.lab import LAPTOP, NOTEBOOK_HEIGHT, Widget
from tests.browser.player import Finger, Player, middle

PAR = "[(p.index, p.qubits, n) for n, b in enumerate(w.par.batches) for p in b.placements]"
FIRST_EXPLAINED = {"cost": 2, "size": 2, "buffer": 3, "batch": 5, "epsilon": 5, "cut-off": 5}
FIRST_EXPLAINED |= {"greedy": 6, "candidate": 6, "solver": 9, "layout": 9, "shot": 9}
OWN = "[qs.benchmark_circuit('real_amplitudes', n) for n in {}]"


def solved(lab, show, game, **options):
    """A game in which Python has made par's moves."""
    moves = f"for move in {PAR}: w.place(*move)"
    widget = show(game, moves, **LAPTOP, **options)
    widget.shows("★★★", ".qs-stars")
    return widget, Player(widget)


def won(lab, widget):
    widget.shows("★★★", ".qs-stars")
    widget.until(lambda: lab.python("w.stars") == 3)
    assert lab.python("w.plan.cost") == pytest.approx(lab.python("w.par.cost"))


def test_every_level_is_won_by_dragging(lab, show):
    widget = show("PackingGame()", **LAPTOP)
    for level in range(1, 9):
        widget.shows(f"Level {level}:", "h3")
        player = Player(widget)
        for move in lab.python(PAR):
            player.drag(*move)
        won(lab, widget)
        widget.assert_fits(smallest_chip=380)
        unexplained = [word for word, first in FIRST_EXPLAINED.items() if level < first]
        assert [w for w in unexplained if w in widget.root.inner_text().lower()] == []
        if level < 8:
            widget.press("Next level ›")
            widget.shows(f"Level {level + 1}:", "h3")
            expect(widget.root.locator(".qs-task")).to_be_in_viewport(ratio=1)
    assert lab.python("[best['stars'] for best in w.progress.values()]") == [3] * 8


def test_a_level_by_keyboard_and_a_run_with_noise(lab, show):
    widget = show("PackingGame(level=6)", **LAPTOP)
    player = Player(widget)
    widget.root.locator(".qs-chip").focus()
    for move in lab.python(PAR):
        player.type(*move)
    won(lab, widget)
    widget.press("Compare")
    expect(widget.root.locator(".qs-plans h4")).to_contain_text(["You", "Greedy", "The computer"])
    widget.press("Back to the chip")
    widget.root.get_by_role("button", name="Run with noise").press("Enter")
    assert widget.marks("fidelity", "packed") == 3
    widget.shows("simulated fidelity")
    cells = widget.root.locator("[data-name=scoreboard] tr:has(td)").first.locator("td")
    estimate, fidelity = map(float, cells.all_inner_texts()[1:3])
    side = "above" if fidelity > estimate else "below"
    widget.shows(f"Yours is {abs(fidelity - estimate):.3f} {side} its estimate")
    assert widget.root.bounding_box()["height"] <= NOTEBOOK_HEIGHT


def test_by_touch_on_own_circuits(lab, show):
    circuits = "[qs.benchmark_circuit('adder', 4), qs.benchmark_circuit('qaoa', 3)]"
    widget = show(f"PackingGame({circuits}, 'guadalupe')", has_touch=True)
    player = Player(widget, Finger(lab.page))
    for move in lab.python(PAR):
        player.drag(*move)
    won(lab, widget)


def test_a_clash_a_hint_and_undo(lab, show):
    widget = show("PackingGame(level=3)", **LAPTOP)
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


@pytest.mark.parametrize(
    "game", [f"{OWN.format((3, 5, 7, 9))}, 'brisbane'", f"{OWN.format([3, 4] * 6)}, 'kolkata'"]
)
def test_own_circuits_fit_a_laptop_before_and_after_the_verdict(lab, show, game):
    widget = show(f"PackingGame({game})", "", **LAPTOP)
    widget.assert_fits(smallest_chip=300)
    lab.run_cell(1, f"for move in {PAR}: w.place(*move)")
    widget.shows("★★★", ".qs-stars")
    widget.assert_fits(smallest_chip=300)


@pytest.mark.parametrize("options", ["", f"{OWN.format((3, 4, 5))}, epsilon=0.02", "device='fez'"])
def test_the_piles_of_shots_are_on_screen_with_their_buttons(show, options):
    widget = show(f"ShotExplorer({options})", **LAPTOP)
    widget.step("last")
    widget.shows("its marginal", ".qs-sentence")
    widget.assert_fits(smallest_chip=150)
    timeline, piles = (
        widget.figure(name).locator(".qs-surface").bounding_box()
        for name in ("timeline", "marginals")
    )
    assert timeline["width"] == pytest.approx(piles["width"], abs=1)
    assert timeline["width"] > 550


def test_stray_letters_do_nothing_and_game_keys_ignore_caps_lock(lab, show):
    widget = show("PackingGame(level=2)", **LAPTOP)
    player = Player(widget)
    cells = "jupyterapp.shell.currentWidget.content.model.toJSON().cells.map(c => c.cell_type)"
    player.drag(0, [0, 1, 4])
    for key in "mxaMXA":
        player.keys.press(key)
    assert lab.page.evaluate(cells) == ["code"]
    player.keys.press("U")  # a capital with no Shift, as Caps Lock gives
    assert player.shown != {0, 1, 4}


def test_a_setting_keeps_what_is_legal_and_undo_brings_back_the_rest(lab, show):
    widget, _ = solved(lab, show, f"PackingGame({OWN.format((3, 4, 5))}, epsilon=0.02)")
    before = lab.python("w.placements")
    widget.slide("epsilon", 0.025)
    widget.until(lambda: lab.python("w.epsilon") == 0.025)
    widget.settle()
    assert lab.python("w.placements") == before
    widget.slide("epsilon", 0)
    widget.shows("off the chip, to keep to the new settings", ".qs-commentary")
    assert len(lab.python("w.placements")) < 3
    widget.press("Undo")
    widget.shows("★★★", ".qs-finish:visible")
    assert lab.python("[w.epsilon, w.placements]") == [0.02, before]


def test_a_level_is_as_it_was_left(lab, show):
    widget = show("PackingGame(level=3)", **LAPTOP)
    Player(widget).drag(0, [0, 1, 4, 7])
    widget.press("Level 1: The quiet spot")
    widget.shows("Level 1:", "h3")
    widget.press("Level 3: The buffer")
    widget.shows("Level 3:", "h3")
    assert Player(widget).shown == {0, 1, 4, 7}


def test_a_drop_anywhere_on_a_hints_outline_takes_it(lab, show):
    widget = show("PackingGame(level=8)", **LAPTOP)
    player = Player(widget)
    widget.press("Hint")
    for turn in range(8):
        widget.press("Hint")
        circuit, qubits = player.ask(
            "[play.circuit, play.type.layouts[play.hint.placement.option]]"
        )
        player.lift(circuit, qubits[turn % len(qubits)])
        lab.page.mouse.up()
        assert player.shown == set(qubits)
    won(lab, widget)


def test_after_a_win_an_illegal_drop_goes_back_and_a_drop_on_a_batch_moves_there(lab, show):
    widget, player = solved(lab, show, "PackingGame(level=7)")
    before = lab.python("w.placements")
    (mover, (_, mine)), (_, (_, theirs)) = [p for p in before.items() if p[1][0] == 0][:2]

    def drag_to(target):
        lab.page.mouse.move(*player.qubit(mine[0]))
        lab.page.mouse.down()
        lab.page.mouse.move(*target, steps=6)
        lab.page.mouse.up()

    drag_to(player.qubit(theirs[len(theirs) // 2]))
    widget.shows(f"So circuit {mover} went back", ".qs-commentary")
    assert player.shown == set(mine)
    drag_to(middle(widget.root.get_by_role("button", name="+ Batch 3")))
    widget.until(lambda: lab.python("w.placements") == {**before, mover: [2, mine]})
    expect(widget.root.locator(".qs-goals li:not(.qs-met)")).to_have_text(
        ["Use 2 batches", re.compile("or less, in 2 batches")]
    )


def test_stars_won_after_the_kernel_has_gone_reach_the_next_kernel(lab):
    lab.notebook(
        "import qschedwidgets as qs\nw = qs.Exercises(1, student='Ida').game(1)\nw", **LAPTOP
    )
    player = Player(widget := lab.widget())
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    player.drag(0, player.ask("play.type.layouts[0]"))
    widget.shows("★★★", ".qs-levels button >> nth=0")
    lab.ready()
    lab.command("notebook:run-all-cells")
    widget = lab.widget()
    widget.until(lambda: lab.python("w.progress.get('1', {}).get('stars')") == 3)
    saved = [file.read_text() for file in (lab.folder / "my_work").glob(".ida*_game.json")]
    assert ['"stars": 3' in text for text in saved] == [True]


def test_python_moves_a_piece_even_to_a_layout_outside_a_sampled_table(lab):
    lab.borrow(
        "import qschedwidgets as qs, qschedwidgets.figures.game.board as board\n"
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
