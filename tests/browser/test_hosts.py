"""No dead widgets: after a restart or a reload, in a box, in other hosts, on a busy machine."""

import re
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.lab import Widget, free_port, serving
from tests.notebooks import COURSE

SESSION = "jupyterapp.shell.currentWidget.sessionContext"


def answers(widget):
    """A gesture that only Python can answer."""
    widget.press("Clear the chip")
    widget.shows("Click some qubits")


@pytest.mark.lowest
@pytest.mark.parametrize("end", ["restartKernel", "shutdown"])
def test_without_its_kernel_a_widget_steps_and_says_what_it_cannot_do(lab, show, end):
    widget = show("BoundaryExplorer()", own=True)
    lab.page.evaluate(f"{SESSION}.{end}()")
    widget.step("last")
    widget.shows("The boundary is")
    expect(widget.root.locator(".qs-notice")).to_be_hidden()
    widget.press("Clear the chip")
    # An older host does not let us see its kernel, and then the notice says "if".
    widget.shows(re.compile("kernel has gone.* Run All Cells", re.IGNORECASE), ".qs-notice")


def test_two_views_a_reload_and_the_dark_theme(lab, show):
    show("Workbench()", "w", own=True, height=2400).slide("buffer", 3)
    assert lab.received < 2e6
    expect(lab.widget(1).root.locator("input[name=buffer]")).to_have_value("3")
    lab.command("docmanager:save")
    lab.received = 0
    lab.page.reload()
    lab.ready()
    widget = lab.widget(1)
    expect(widget.root.locator("input[name=buffer]")).to_have_value("3")
    widget.plot("chip")
    assert lab.received < 2e6
    widget.press("Boundary")
    lab.widget(0).shows("for each qubit")
    lab.theme("Dark")
    expect(widget.root).to_have_css("background-color", "rgb(27, 29, 35)")


@pytest.mark.lowest
@pytest.mark.parametrize("box", ["VBox", "Tab"])
def test_shown_again_in_a_box(lab, show, box):
    show("BoundaryExplorer()", "")
    lab.run_cell(0, "")  # its only output goes
    lab.run_cell(1, f"import ipywidgets\nbox = ipywidgets.{box}([w])\nbox")
    lab.widget().plot("chip")
    lab.run_cell(1, "box")
    answers(lab.widget())


def test_a_script_that_is_slow_to_load_leaves_the_widget_alive(lab):
    """anywidget gives up on a model whose script takes two seconds, as on a busy machine."""
    slow = "await new Promise(done => setTimeout(done, 2500));"
    lab.borrow(
        f"import qschedwidgets as qs\nw = qs.BoundaryExplorer()\nw._esm = {slow!r} + str(w._esm)\nw"
    )
    answers(lab.widget())


def test_a_cell_run_fifty_times_leaks_nothing(lab):
    lab.borrow("import gc, ipywidgets, qschedwidgets as qs", "qs.BoundaryExplorer()")
    alive = "getattr(ipywidgets.widgets.widget, '_instances', None) or ipywidgets.Widget.widgets"
    lab.widget().plot("chip")
    before, lab.received = lab.python(f"len({alive})"), 0
    for _ in range(50):
        lab.run_cell(1)
    lab.widget().step("last")
    lab.widget().shows("The boundary is")
    assert lab.python(f"len({alive})") == before
    assert lab.received < 50 * 100_000
    expect(lab.page.locator(".js-plotly-plot")).to_have_count(1)


@pytest.mark.lowest
def test_a_host_that_cannot_look_widgets_up_is_served_by_the_view_itself(lab):
    blind = "import qschedwidgets as qs\nw = qs.BoundaryExplorer()\n"
    blind += "w._esm = str(w._esm).replace('model.widget_manager.get_model', 'model.missing')\nw"
    lab.notebook(blind)
    lab.widget().plot("chip")
    answers(lab.widget())
    assert lab.python("w._wire is w")


def test_notebook_7(lab):
    pytest.importorskip("notebook")
    name = lab.write("import qschedwidgets as qs\nqs.BoundaryExplorer()")
    lab.visit(f"notebooks/{name}?")
    lab.page.locator(".jp-Notebook .cm-content").click()
    lab.page.wait_for_selector(".jp-Notebook-ExecutionIndicator[data-status=idle]")
    lab.page.keyboard.press("Shift+Enter")
    assert lab.page.locator("body").get_attribute("data-notebook") == "notebooks"
    lab.widget().plot("chip")
    answers(lab.widget())


def test_voila(browser, tmp_path):
    pytest.importorskip("voila")
    port = free_port()
    command = [sys.executable, "-m", "voila", str(COURSE / "workbench.ipynb"), "--no-browser"]
    with serving([*command, "--Voila.ip=127.0.0.1", f"--port={port}"], tmp_path, port):
        page = browser.new_page()
        page.set_default_timeout(90_000)
        page.goto(f"http://127.0.0.1:{port}")
        widget = Widget(page.locator(".qs"))
        widget.plot("chip")
        widget.press("Results")
        widget.press("Simulate")
        expect(widget.plot("fidelity").locator(".point")).to_have_count(2 * 3)  # packed, alone
        page.close()
