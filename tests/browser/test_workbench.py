"""The Workbench with a user's own files, errors and slow work."""

from playwright.sync_api import expect

import qschedwidgets as qs
from tests.notebooks import COURSE

BELL = (COURSE / "examples" / "bell.qasm").read_bytes()
START = "import qschedwidgets as qs\nw = qs.Workbench()\nw"


def upload(widget, name, **files):
    payload = [{"name": n, "mimeType": "text/plain", "buffer": data} for n, data in files.items()]
    widget.root.locator(f"input[name={name}]").set_input_files(payload)


def test_files_in_and_out(lab):
    lab.borrow(START)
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
    widget.press("Scores")
    widget.hover("scores", "in this plan", 7)
    widget.shows("<img src=x", ".qs-tip:not([hidden])")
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
    lab.borrow(setup, START)  # the last in its kernel, which this changes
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
