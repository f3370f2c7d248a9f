"""The Workbench as people meet it: in the first lesson, with their own files, and under Voilà."""

import sys

import pytest
from playwright.sync_api import expect

import qschedwidgets as qs
from tests.browser.lab import Widget, free_port, serving
from tests.notebooks import COURSE, LESSONS

BELL = (COURSE / "examples" / "bell.qasm").read_bytes()
START = "import qschedwidgets as qs\nw = qs.Workbench()\nw"


def test_the_first_lesson_from_run_all_to_results(lab):
    lab.open(LESSONS[0])
    lab.received = 0
    lab.command("notebook:run-all-cells")
    widget = lab.widget()
    widget.shows("7 circuits in 2 batches on kolkata")
    assert widget.plot("chip").bounding_box()["width"] > 400
    widget.choose("device", "brisbane")
    expect(widget.plot("chip").locator(".qs-overlay text")).to_have_count(127)
    widget.press("Results")
    widget.press("Simulate")
    expect(widget.plot("fidelity").locator(".point")).to_have_count(14)
    expect(widget.plot("histogram").locator(".trace.bars")).to_have_count(3)
    lab.widget(1).plot("chip")
    lab.widget(2).plot("fidelity")
    assert lab.received < 7e6

    exercise = lab.widget(4)
    exercise.click("question", "qubits", 0)
    exercise.until(lambda: exercise.rings("question", "picked") == 1)
    exercise.press("Check")
    exercise.shows("needs 3 qubits, and you picked 1")
    with lab.page.expect_download() as download:
        lab.widget(5).press("Download my answers")
    assert '"make_room": {"answer": [0]' in download.value.path().read_text()


def upload(widget, name, **files):
    payload = [{"name": n, "mimeType": "text/plain", "buffer": data} for n, data in files.items()]
    widget.root.locator(f"input[name={name}]").set_input_files(payload)


def test_files_in_and_out(lab):
    lab.notebook(START)
    widget = lab.widget()
    widget.press("Circuits")
    hostile = "<img src=x onerror=document.title='hit'>"
    upload(widget, "upload_circuits", **{f"{hostile}.qasm": BELL, "bad.qasm": b"qreg q[2;"})
    widget.shows("bad.qasm", ".qs-error")
    widget.shows(hostile, "table")
    widget.root.locator("textarea").fill(BELL.decode())
    widget.press("Add QASM")
    widget.shows("pasted", "table")
    expect(widget.root.locator(".qs-error")).to_be_hidden()
    upload(
        widget, "upload_device", **{"chip.csv": (COURSE / "examples/made_up_chip.csv").read_bytes()}
    )
    widget.shows("Left out")
    widget.press("Plan")
    widget.shows("9 circuits in")
    widget.click("scores", "in this plan", 7)
    widget.shows("<img src=x", "[data-figure=scores] .hoverlayer")
    assert lab.page.title() != "hit"
    with lab.page.expect_download() as download:
        widget.press("Download the plan")
    saved = download.value.path()
    assert qs.load_plan(saved).rows() == lab.python("w.plan.rows()")

    lab.run_cell(0)
    widget.shows("7 circuits in")
    widget.press("Circuits")
    upload(widget, "upload_plan", **{"plan.json": saved.read_bytes()})
    widget.shows("pasted", "table")
    widget.press("Plan")
    widget.shows(qs.load_plan(saved).summary)


def test_two_views_a_reload_and_the_dark_theme(lab):
    lab.notebook(START, "w", height=2000)
    lab.widget(0).slide("buffer", 3)
    expect(lab.widget(1).root.locator("input[name=buffer]")).to_have_value("3")
    lab.command("docmanager:save")
    lab.page.reload()
    lab.ready()
    widget = lab.widget(1)
    expect(widget.root.locator("input[name=buffer]")).to_have_value("3")
    widget.press("Boundary")
    lab.widget(0).shows("for each qubit")
    lab.theme("Dark")
    widget.until(lambda: "#1b1d23" in widget.traces("chip", "qubits")[0]["marker"]["color"])


def test_a_cell_run_fifty_times_leaks_nothing(lab):
    lab.notebook("import gc, ipywidgets, qschedwidgets as qs", "qs.BoundaryExplorer()")
    count = "len(ipywidgets.widgets.widget._instances)"
    lab.widget().plot("chip")
    before, lab.received = lab.python(count), 0
    for _ in range(50):
        lab.run_cell(1)
    lab.widget().step("last")
    lab.widget().shows("The boundary is")
    assert lab.python(count) == before
    assert lab.received < 50 * 100_000
    expect(lab.page.locator(".js-plotly-plot")).to_have_count(1)


def test_errors_show_and_slow_work_can_be_cancelled(lab):
    setup = (
        "import time, qschedwidgets.widgets.explorer as module\n"
        "solve = module.solve\n"
        "def endless(workload, options, progress):\n"
        "    while options.buffer == 3:\n"
        "        progress('Thinking', 1, 2), time.sleep(0.02)\n"
        "    return solve(workload, options, progress)\n"
        "module.solve = endless"
    )
    lab.notebook(setup, START)
    widget = lab.widget()
    widget.choose("device", "armonk")
    widget.shows("wider than the device", ".qs-error")
    expect(widget.root.locator("select[name=device] option:checked")).to_have_text("kolkata (27)")
    widget.slide("buffer", 3)
    widget.shows("Thinking", ".qs-busy")
    widget.press("Cancel")
    expect(widget.root.locator("input[name=buffer]")).to_have_value("1")
    widget.slide("buffer", 3)
    widget.shows("Thinking", ".qs-busy")
    widget.slide("buffer", 0)
    widget.settle()
    assert lab.python("w.plan.settings.buffer") == 0


def test_a_front_end_without_the_carrier_gets_plotly_from_the_widget(lab):
    code = "import qschedwidgets.ui.view as view\nview._carrier_id = lambda: 'none'"
    lab.notebook(code, START)
    expect(lab.widget().plot("chip").locator(".qs-overlay text")).to_have_count(27)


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
        expect(widget.plot("fidelity").locator(".point")).to_have_count(14)
        page.close()


def test_answers_survive_run_all_and_a_new_name_retires_old_questions(lab):
    start = "import qschedwidgets as qs\nexercises = qs.Exercises(6, student={!r})"
    lab.notebook(start.format("one"), "exercises.show('bound')", "exercises.hand_in()")
    question, hand_in = lab.widget(0), lab.widget(1)
    hand_in.shows("0 of 3 solved")
    right = lab.python("exercises.show('bound').question.solution")
    for typed, verdict in [("", "just a number"), ("99", "not it"), (str(right), "✓ Right")]:
        question.root.locator("input").fill(typed)
        question.press("Check")
        question.shows(verdict)
    hand_in.shows("1 of 3 solved")
    lab.command("notebook:run-all-cells")
    question.shows("✓ Right")
    assert lab.python("exercises.solved['bound']")
    lab.run_cell(0, start.format("two"))
    question.shows("Run its cell again")
    hand_in.shows("Run its cell again")
    lab.run_cell(2)
    hand_in.shows("0 of 3 solved")
