"""Steps are played in the browser: by any hand, with a kernel or without."""

from playwright.sync_api import expect

import qschedwidgets as qs
from tests.browser.lab import Widget
from tests.browser.player import Finger

BUSY = "import pathlib, time\nwhile not pathlib.Path('go').exists(): time.sleep(0.05)"


def place(widget):
    return int(widget.root.locator(".qs-transport output").inner_text().split("/")[0]) - 1


def test_steps_need_no_answer_and_the_trait_follows_both_ways(lab, show):
    widget = show("CliqueExplorer()", "")
    texts = lab.python("[step.text for step in w.steps]")
    lab.run_cell(1, BUSY, wait=False)
    widget.root.locator(".qs-sentence").click()
    for step in range(1, 6):
        lab.page.keyboard.down("ArrowRight")  # held
        assert widget.root.locator(".qs-sentence").inner_text() == texts[step]
    lab.page.keyboard.up("ArrowRight")
    (lab.folder / "go").touch()
    widget.until(lambda: lab.python("w.step") == 5)
    (lab.folder / "go").unlink()
    widget.settle()
    assert place(widget) == 5
    lab.run_cell(1, "w.step = 2")
    widget.shows(texts[2], ".qs-sentence")


def test_a_long_run_comes_in_windows(lab, show):
    widget = show("BoundaryExplorer(device='fez', qubits=range(150))")
    count = lab.python("len(w.steps)")
    assert count > 400
    for step in (count // 2, count - 2, 3):
        widget.slide("step", step)
        widget.shows(lab.python(f"w.steps[{step}].text"), ".qs-sentence")
        widget.until(lambda step=step: place(widget) == step == lab.python("w.step"))


def test_a_move_is_seen_moving_unless_motion_is_reduced(lab, show):
    widget = show("BoundaryExplorer(step=1)", own=True)
    square = widget.drawn("chip", "looking")
    square.evaluate("e => e.addEventListener('transitionrun', () => { window.glided = true })")
    widget.slide("step", lab.python("next(i for i, s in enumerate(w.steps) if i > 5 and s.qubit)"))
    lab.page.wait_for_function("window.glided")
    lab.page.emulate_media(reduced_motion="reduce")
    expect(square).to_have_css("transition-duration", "0s")


def test_painting_by_keyboard(lab, show):
    widget, keys = show("BoundaryExplorer(qubits=[])"), lab.page.keyboard
    widget.root.locator("input[name=step]").focus()
    keys.press("Tab")
    widget.until(lambda: widget.lit("chip") == ["q0"])
    for key in ("Enter", "Shift+ArrowRight", "ArrowRight", "ArrowRight", "Space"):
        keys.press(key)
    widget.until(lambda: widget.placed() == [0, 1, 7])


def test_painting_by_touch(lab, show):
    widget = show("BoundaryExplorer(qubits=[])", has_touch=True)
    finger = Finger(lab.page)
    finger.move(*widget.point("chip", "qubits", 0))
    finger.down()
    finger.move(*widget.point("chip", "qubits", 7), steps=2)
    finger.up()
    widget.until(lambda: widget.placed() == [0, 1, 4, 7])
    finger.click(*widget.point("chip", "qubits", 4))
    widget.until(lambda: widget.placed() == [0, 1, 7])


def test_keys_that_we_do_not_use_reach_jupyter(lab, show):
    widget, keys = show("BoundaryExplorer()", "pass", own=True), lab.page.keyboard
    lab.page.evaluate(
        "window.ran = []; jupyterapp.commands.commandExecuted.connect((_, c) => ran.push(c.id))"
    )
    for key, command in [("Control+s", "docmanager:save"), ("Shift+Enter", "notebook:run-cell")]:
        widget.root.locator(".qs-sentence").click()
        keys.press("d")
        keys.press("d")  # ours: in Jupyter, this would delete the cell
        keys.press(key)
        lab.page.wait_for_function("name => ran.some(id => id.startsWith(name))", arg=command)
    assert "notebook:delete-cell" not in lab.page.evaluate("ran")
    lab.page.evaluate("document.addEventListener('keydown', e => ran.push(e.key), true)")
    lab.widget().root.locator(".qs-sentence").click()
    keys.press("Escape")
    assert "Escape" in lab.page.evaluate("ran")


def test_a_saved_page_steps_with_no_kernel_and_no_network(browser, tmp_path):
    explorer = qs.CliqueExplorer()
    file = explorer.save_html(tmp_path / "clique.html", steps=True)
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(file.as_uri())
        widget = Widget(page.locator(".qs"))
        widget.plot("chip")
        widget.step("last")
        widget.shows(explorer.steps[-1].text)
        expect(widget.root.get_by_role("button", name="Build your own")).to_have_count(0)
