"""The widgets in a browser, and the notebooks in a kernel."""

import inspect
import tempfile
import time
from statistics import median

import nbformat

import qschedwidgets as qs
from tests.browser.lab import Widget, chromium, jupyterlab
from tests.notebooks import LESSONS, execute, read

from .measure import peak_megabytes, timed, verdict

BARE = """
import plotly.graph_objects as go, qschedwidgets as qs
device = qs.load_device("brisbane")
x, y = device.coordinates.T.tolist()
wires = [[v for a, b in device.couplers for v in (c[a], c[b], None)] for c in (x, y)]
marker = {"color": ["white"] * 127, "size": 16}
dots = go.Scatter(x=x, y=y, mode="markers", name="qubits", marker=marker)
figure = go.FigureWidget([go.Scatter(x=wires[0], y=wires[1], mode="lines", hoverinfo="skip"), dots])
def paint(trace, points, state):
    trace.marker.color = ["red" if q in points.point_inds else "white" for q in range(127)]
figure.data[1].on_click(paint)
figure
"""
# From the mouse button's release to the frame after Plotly has drawn.
STOPWATCH = """plot => {
    window.laps = [];
    document.addEventListener("mouseup", () => (window.pressed = performance.now()), true);
    plot.on("plotly_afterplot", () => {
        const pressed = window.pressed;
        window.pressed = null;
        if (pressed) requestAnimationFrame(() => laps.push(performance.now() - pressed));
    });
}"""


class Bare(Widget):
    def plot(self, figure):
        self.root.locator(".point").first.wait_for(state="attached")
        return self.root


def repaint(widget, act, figure="chip"):
    widget.plot(figure).evaluate(STOPWATCH)
    widget.page.wait_for_timeout(1000)
    for turn in range(15):
        act(turn)
        widget.page.wait_for_function(f"laps.length > {turn}")
        widget.page.wait_for_timeout(400)
    return median(widget.page.evaluate("laps"))


def widgets():
    yield "What", "Measured", "Target", ""
    with (
        tempfile.TemporaryDirectory() as home,
        chromium() as browser,
        jupyterlab(browser, home) as lab,
    ):
        lab.notebook(BARE)
        bare = Bare(lab.page.locator(".js-plotly-plot"))
        baseline = repaint(bare, lambda turn: bare.click("chip", "qubits", 20 + turn))
        yield "A bare two-trace `go.FigureWidget`: click to repaint", f"{baseline:.0f} ms", "", ""
        for name, action in [("Boundary", "click"), ("Boundary", "step"), ("Clique", "step")]:
            lab.notebook(f"import qschedwidgets as qs\nqs.{name}Explorer(device='brisbane')")
            w = lab.widget()
            acts = {
                "click": lambda turn, w=w: w.click("chip", "qubits", 20 + turn),
                "step": lambda turn, w=w: w.step("forward"),
            }
            ours = repaint(w, acts[action], "graph" if name == "Clique" else "chip")
            yield (
                f"`{name}Explorer`, 127 qubits: {action} to repaint",
                f"{ours:.0f} ms",
                "no slower",
                verdict(ours <= baseline),
            )

        lab.notebook("import qschedwidgets as qs")
        lab.received = 0
        lab.run_cell(0, "qs.Workbench(device='brisbane')")
        widget, steps = lab.widget(), []
        for stage in qs.Workbench().stages:
            widget.press(stage.capitalize())
            widget.until(
                lambda s=stage: (
                    widget.root.locator(".qs-tabs [aria-pressed=true]").inner_text().lower() == s
                )
            )
            widget.settle()
            for go in ("first", "forward", "last")[
                : 3 * widget.root.locator(".qs-stepper").count()
            ]:
                before = lab.received
                widget.step(go)
                widget.settle()
                steps.append(lab.received - before)
        total = lab.received
        yield (
            "Bytes to the browser: every Workbench stage",
            f"{total / 1e6:.1f} MB",
            "7 MB",
            verdict(total < 7e6),
        )
        yield (
            "Bytes for the largest step",
            f"{max(steps) / 1e3:.0f} kB",
            "100 kB",
            verdict(max(steps) < 1e5),
        )

    for device in ("kolkata", "brisbane"):
        bench = qs.Workbench(device=device)
        values = [0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1, 0.15, 0.2]
        seconds = median(
            timed(lambda e=e, b=bench: b.update(epsilon=e), time.perf_counter)[1] for e in values
        )
        yield (
            f"A new plan after a slider: 7 circuits, {device}",
            f"{seconds:.2f} s",
            "about 0.3 s",
            verdict(seconds < 0.35),
        )


def tutorials():
    yield "Lesson", "Seconds", "Peak MB", "1 GB and about a minute"
    probe = (
        f"from pathlib import Path\n{inspect.getsource(peak_megabytes)}\nprint(peak_megabytes())"
    )
    for name in LESSONS:
        notebook = read(name)
        notebook.cells.append(nbformat.v4.new_code_cell(probe))
        with tempfile.TemporaryDirectory() as folder:
            _, seconds = timed(lambda n=notebook, f=folder: execute(n, f), time.perf_counter)
        peak = int(notebook.cells[-1].outputs[0].text)
        yield int(name[:2]), f"{seconds:.0f}", peak, verdict(peak < 1000 and seconds < 70)
