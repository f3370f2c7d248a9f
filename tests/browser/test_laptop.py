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


def test_figures_shrink_until_a_widget_fits(show):
    show("BoundaryExplorer(device='fez')", **LAPTOP).assert_fits()
