"""The widgets in a browser, the notebooks in a kernel, and the web edition from files."""

import inspect
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import nbformat

import qschedwidgets as qs
from qschedwidgets.site.build import build_site
from tests.browser.lab import chromium, jupyterlab
from tests.browser.player import Player
from tests.browser.slow_link import slow_link
from tests.notebooks import COURSE, LESSONS, execute, read

from .measure import peak_megabytes, timed, verdict

# From an event's arrival until the frame that it changed has been laid out and painted. The wait
# for the screen's next refresh is left out, as it is the screen's and not ours.
STOPWATCH = """kind => {
    if (window[kind + "IsTimed"]) return;
    window[kind + "IsTimed"] = true;
    let began = 0;
    addEventListener(kind, () => { began = performance.now() }, true);
    addEventListener(kind, () => {
        const handled = performance.now() - began;
        requestAnimationFrame(() => {
            const [frame, after] = [performance.now(), new MessageChannel()];
            after.port1.onmessage = () => laps.push(handled + performance.now() - frame);
            after.port2.postMessage(0);
        });
    });
}"""
# The mean time from frame to frame, while the pointer moves 8 pixels in each, along a path.
SWEEP = """async path => {
    const surface = document.querySelector("[data-figure=chip] .qs-surface");
    const [start, frame] = [performance.now(), () => new Promise(requestAnimationFrame)];
    let frames = 0;
    for (const [i, [x, y]] of path.slice(1).entries()) {
        const steps = Math.ceil(Math.hypot(x - path[i][0], y - path[i][1]) / 8);
        for (let k = steps; k--; frames++) {
            const [clientX, clientY] = [x, y].map((end, n) => end + (k / steps) * (path[i][n] - end));
            const how = {clientX, clientY, pointerId: 1, pointerType: "mouse", bubbles: true};
            surface.dispatchEvent(new PointerEvent("pointermove", how));
            await frame();
        }
    }
    return (performance.now() - start) / frames;
}"""  # noqa: E501
FIRST_SIGHT = """() => {
    window.seen = {};
    const sights = {something: ".qs-loading, .qs", chip: ".qs-surface path", chart: ".point"};
    const start = performance.now();
    new MutationObserver(() => {
        for (const [name, what] of Object.entries(sights))
            if (document.querySelector(what)) seen[name] ??= (performance.now() - start) / 1000;
    }).observe(document.body, {subtree: true, childList: true});
}"""


@contextmanager
def _lab():
    with (
        tempfile.TemporaryDirectory() as home,
        chromium() as browser,
        jupyterlab(browser, home) as lab,
    ):
        yield lab


def _shown(lab, code, *more_cells):
    lab.borrow(f"import qschedwidgets as qs\nw = qs.{code}\nw", *more_cells)
    widget = lab.widget()
    widget.settle()
    return widget


def _laps(page, kind, act, count=21):
    page.evaluate("window.laps = []")
    page.evaluate(STOPWATCH, kind)
    for turn in range(count):
        act(turn)
        page.wait_for_function(f"laps.length > {turn}")
        page.wait_for_timeout(300)
    return median(page.evaluate("laps"))


def _at_most(what, value, most, unit, digits=0):
    return what, f"{value:.{digits}f} {unit}", f"{most:g} {unit}", verdict(value <= most)


def _arrival(lab):
    widget = _shown(lab, "PlanExplorer(device='brisbane')")
    yield _at_most("Bytes until every picture is drawn", lab.received / 1e6, 2, "MB", 2)
    lab.command("docmanager:save")
    lab.received = 0
    lab.page.reload()
    lab.ready()
    lab.widget().settle()
    yield _at_most("The same, on a reload", lab.received / 1e6, 2, "MB", 2)

    shown = "qs.PlanExplorer(device='brisbane', only=['chip', 'scores'])"
    name = lab.write(f"import qschedwidgets as qs\nw = {shown}", "w")
    with slow_link(lab) as link:
        lab.open(name)
        lab.run_cell(0)
        link.slow(bits=5e6, round_trip=0.15)
        lab.page.evaluate(FIRST_SIGHT)
        lab.run_cell(1)
        widget = lab.widget()
        widget.plot("scores")
        seen = lab.page.evaluate("seen")
        lab.close()
    yield _at_most("At 5 Mbit/s and 150 ms: something shows", seen["something"], 1, "s", 1)
    yield _at_most("The chip shows", seen["chip"], 4, "s", 1)
    yield "The charts, which need plotly.js, show", f"{seen['chart']:.1f} s", "", ""


def _steps(lab):
    for name in ("Boundary", "Graph", "Clique"):
        widget = _shown(lab, f"{name}Explorer(device='brisbane', step=0)")
        took = _laps(lab.page, "click", lambda _, w=widget: w.step("forward"), 11)
        yield _at_most(f"A step of `{name}Explorer`, 127 qubits", took, 30, "ms")
    widget = _shown(lab, "GraphExplorer(device='brisbane', step=0)")
    widget.root.locator(".qs-sentence").click()
    for _ in range(60):
        lab.page.keyboard.down("ArrowRight")
    lab.page.keyboard.up("ArrowRight")
    place = widget.root.locator("input[name=step]")
    let_go = int(place.input_value())
    lab.page.wait_for_timeout(3000)
    yield _at_most("After a held key is let go", abs(int(place.input_value()) - let_go), 0, "steps")


def _pointing(lab):
    corners = (0, 15, 155, 140, 0, 155)
    widget = _shown(lab, "PlanExplorer(device='fez')")
    took = lab.page.evaluate(SWEEP, [widget.point("chip", "qubits", q) for q in corners])
    yield _at_most("Hovering, 156 qubits: a frame", took, 20, "ms", 1)

    seven = "for p in w.par.placements[:7]: w.place(p.index, p.qubits)"
    player = Player(_shown(lab, "PackingGame(level=8)", seven))
    player.lift(7, 0)
    took = lab.page.evaluate(SWEEP, [player.qubit(q) for q in corners])
    yield _at_most("Dragging the eighth circuit, 156 qubits: a frame", took, 20, "ms", 1)
    spots = [player.qubit(q) for q in range(0, 156, 7)]
    took = _laps(lab.page, "pointermove", lambda turn: lab.page.mouse.move(*spots[turn]))
    yield "A leap of that circuit to other qubits", f"{took:.0f} ms", "", ""
    lab.page.mouse.up()


def widgets():
    yield "What", "Measured", "Target", ""
    with _lab() as lab:
        for rows in (_arrival, _steps, _pointing):
            yield from rows(lab)
    for device in ("kolkata", "brisbane"):
        bench = qs.Workbench(device=device)
        values = [0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1, 0.15, 0.2]
        seconds = median(
            timed(lambda e=e, b=bench: b.update(epsilon=e), time.perf_counter)[1] for e in values
        )
        yield _at_most(f"A new plan after a slider: 7 circuits, {device}", seconds, 0.3, "s", 2)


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


def site():
    yield "Lesson", "kB", "Usable, s", "Charts drawn, s", "1 MB and 2 s"
    usable = "!document.querySelector('main [data-notebook]:not(:has(.qs[data-widget]))')"
    waiting = ":is(.qs-coming, .qs-sketch > *):not(.spoiler *)"
    drawn = f"window.Plotly && !document.querySelector('{waiting}')"
    with tempfile.TemporaryDirectory() as folder:
        build_site(COURSE, Path(folder))
        with chromium() as browser:
            for file in sorted(Path(folder).glob("[0-9]*.html")):
                with browser.new_context(offline=True) as context:
                    page = context.new_page()
                    page.goto(file.as_uri(), wait_until="commit")
                    page.wait_for_selector("footer", state="attached")
                    first, last = (
                        page.wait_for_function(f"{done} && performance.now()").json_value() / 1000
                        for done in (usable, drawn)
                    )
                size = file.stat().st_size / 1000
                met = verdict(size < 1000 and first <= 2)
                yield int(file.name[:2]), f"{size:.0f}", f"{first:.1f}", f"{last:.1f}", met


TABLES = {"widgets": widgets, "tutorials": tutorials, "site": site}
