"""A beginner on a 1366 x 768 laptop makes mistakes, and loses nothing."""

from playwright.sync_api import expect

from tests.browser.lab import LAPTOP

CELLS = "jupyterapp.shell.currentWidget.content.widgets.map(cell => cell.model.type)"


def test_stray_letters_do_not_edit_the_notebook_until_escape(lab, show):
    widget, keys = show("DeviceExplorer()", "pass", **LAPTOP), lab.page.keyboard
    widget.click("chip", "qubits", 3)
    for key in ("m", "x", "a", "b", "d", "d", "M", "1", "Enter", "z"):
        keys.press(key)
    widget.press("Two-qubit error")
    keys.press("x")
    widget.shows("two-qubit error", ".qs-legend")
    assert lab.page.evaluate(CELLS) == ["code", "code"]
    keys.press("Escape")
    keys.press("b")
    lab.page.wait_for_function(f"{CELLS}.length == 3")


def test_a_reopened_notebook_says_to_run_all_cells_and_that_works(lab):
    cells = "import qschedwidgets as qs\nqubits = [0, 1]", "qs.BoundaryExplorer(qubits=qubits)"
    lab.notebook(*cells, "qs.schedule([qs.benchmark_circuit('qaoa', 3)], 'kolkata')", **LAPTOP)
    lab.widget(1).plot("chip")
    expect(lab.page.locator(".qs-reopened")).to_have_count(2)
    expect(lab.page.locator(".qs-reopened:visible")).to_have_count(0)
    lab.reopen(**LAPTOP)
    expect(lab.page.locator(".qs-reopened:visible")).to_have_count(2)
    expect(lab.page.locator(".qs-reopened").first).to_contain_text("Run All Cells")
    expect(lab.page.get_by_text("model not found").locator("visible=true")).to_have_count(0)
    lab.page.get_by_role("menuitem", name="Run", exact=True).click()
    lab.page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    lab.widget(1).plot("chip")
    assert lab.widget().placed() == [0, 1]
    expect(lab.page.locator(".qs-reopened:visible")).to_have_count(0)


def test_after_a_restart_the_advice_brings_the_widget_back(lab):
    lab.notebook("import qschedwidgets as qs", "qs.BoundaryExplorer(qubits=[0, 1])", **LAPTOP)
    lab.widget().plot("chip")
    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    lab.widget().press("Clear the chip")
    lab.widget().shows("Run All Cells", ".qs-notice")
    lab.ready()
    lab.command("runmenu:run-all")
    expect(lab.page.locator(".qs-notice:visible")).to_have_count(0)
    lab.widget().press("Clear the chip")
    lab.widget().shows("Click some qubits")


def test_a_double_click_removes_one_circuit_and_undo_brings_it_back(lab, show):
    widget = show("Workbench(stage='circuits')", **LAPTOP)
    names = lab.python("[circuit.name for circuit in w.circuits]")
    widget.root.locator("tr[data-key=c3]").click()
    widget.shows(names[3], "tr.qs-lit")
    widget.root.get_by_role("button", name="Remove").dblclick(delay=150)
    widget.shows(f"Removed circuit 3, {names[3]}")
    widget.settle()
    assert lab.python("[circuit.name for circuit in w.circuits]") == names[:3] + names[4:]
    widget.press("↶ Undo")
    expect(widget.root.locator("tbody tr")).to_have_count(len(names))
    assert lab.python("[circuit.name for circuit in w.circuits]") == names


def test_a_button_that_disables_itself_does_not_hand_the_keyboard_over(lab, show):
    widget = show("BoundaryExplorer(qubits=[0, 1])", "pass", **LAPTOP)
    widget.press("Clear the chip")
    widget.shows("Click some qubits")
    widget.press("↶ Undo")
    expect(widget.root.locator("button:has-text('Undo')")).to_be_disabled()
    assert widget.placed() == [0, 1]
    expect(widget.root).to_be_focused()
    lab.page.keyboard.press("m")
    assert lab.page.evaluate(CELLS) == ["code", "code"]


def test_a_label_has_one_colour_in_the_sentence_and_on_the_chip(show):
    circuits = "[qs.benchmark_circuit('real_amplitudes', n) for n in (3, 4, 5)]"
    widget = show(f"OverlapExplorer({circuits}, epsilon=0.02, pair=('2a', '0d'))", **LAPTOP)
    badges = widget.root.locator(".qs-sentence .qs-badge")
    expect(badges).to_have_text(["2a", "0d"])
    in_words = badges.evaluate_all("all => all.map(e => getComputedStyle(e).backgroundColor)")
    tags = widget.drawn("chip", "tags")
    assert tags.evaluate_all("all => all.map(e => getComputedStyle(e).fill)") == in_words
    badges.first.hover()
    widget.until(lambda: len(widget.lit("chip")) == 5 + 1)  # its qubits, and its tag
