"""Real JupyterLab in Chromium, for the browser tests, the benchmarks and the pictures."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

PATIENCE = float(os.environ.get("QS_PATIENCE", 60))  # seconds, before a wait fails
expect.set_options(timeout=1000 * PATIENCE)
LAPTOP = {"width": 1366, "height": 768, "sidebar": True}  # JupyterLab's default layout
NOTEBOOK_HEIGHT = 647  # pixels of a notebook that show there
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
SETTINGS = {
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false"},
    "@jupyterlab/docmanager-extension:plugin": {"autosave": False},
}


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        yield browser
        browser.close()


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(command, home, port):
    """Run a server until the block ends, with none of the user's Jupyter settings."""
    for key, values in SETTINGS.items():
        file = home / "settings" / (key.replace(":", "/") + ".jupyterlab-settings")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    # Plotly's own renderer is 5 MB at every page load, and the widgets do not use it.
    (home / "config" / "labconfig").mkdir(parents=True)
    off = {"disabledExtensions": {"jupyterlab-plotly": True}}
    (home / "config" / "labconfig" / "page_config.json").write_text(json.dumps(off))
    folders = {"JUPYTERLAB_SETTINGS_DIR": "settings", "JUPYTERLAB_WORKSPACES_DIR": "spaces"}
    folders |= {"JUPYTER_CONFIG_DIR": "config", "JUPYTER_RUNTIME_DIR": "run", "IPYTHONDIR": "ipy"}
    env = os.environ | {name: str(home / folder) for name, folder in folders.items()}
    with (home / "server.log").open("w") as log:
        server = subprocess.Popen(command, env=env, stdout=log, stderr=log, cwd=home)
    try:
        while True:
            assert server.poll() is None, (home / "server.log").read_text()
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        yield
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()  # a late request can leave Jupyter a thread that never ends


@contextmanager
def jupyterlab(browser, home):
    """`qschedwidgets lab`, as a learner starts it."""
    lab = Lab(browser, Path(home) / "course", free_port())
    command = [sys.executable, "-m", "qschedwidgets", "lab", str(lab.folder), "--no-browser"]
    command += ["--allow-root", "--ip=127.0.0.1", f"--port={lab.port}", "--expose-app-in-browser"]
    with serving([*command, f"--IdentityProvider.token={lab.token}"], Path(home), lab.port):
        try:
            yield lab
        finally:
            lab.close()


class Lab:
    def __init__(self, browser, folder, port):
        self.browser, self.folder, self.port = browser, folder, port
        self.token, self.page, self.errors = secrets.token_hex(8), None, []
        self.shared = None  # the screen of a page that tests may take in turns
        self.received = self.sent = 0  # bytes from the kernel, and messages from our widgets

    def api(self, path, method="GET"):
        url = f"http://127.0.0.1:{self.port}/api/{path}?token={self.token}"
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(urllib.request.Request(url, method=method)) as reply:
            return json.loads(reply.read() or "null")

    def close(self):
        self.shared = None
        if self.page:
            self.page.context.close()
            self.page = None
        for session in self.api("sessions"):
            self.api(f"sessions/{session['id']}", "DELETE")

    def visit(self, address, height=1000, width=1280, **context):
        self.close()
        size = {"width": width, "height": height}
        self.page = self.browser.new_context(viewport=size, **context).new_page()
        self.page.set_default_timeout(1000 * PATIENCE)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.on("websocket", self._listen)
        self.page.goto(f"http://127.0.0.1:{self.port}/{address}&token={self.token}")

    def open(self, name, sidebar=False, **screen):
        self.visit(f"lab/tree/{name}?reset", **screen)
        self.received = 0
        self.ready()
        if not sidebar:
            self.page.evaluate("jupyterapp.shell.collapseLeft()")

    def reopen(self, **screen):
        """Save the notebook, stop its kernel, and open it again, as on the next day."""
        self.command("docmanager:save")
        name = self.page.evaluate("jupyterapp.shell.currentWidget.context.path")
        self.open(name, **screen)

    def _listen(self, link):
        def received(payload):
            self.received += len(payload)

        def sent(payload):
            self.sent += "comm_msg" in str(payload)

        link.on("framereceived", received)
        link.on("framesent", sent)

    def ready(self):
        session = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session"
        self.page.wait_for_function(f"{session}?.kernel?.status == 'idle'")

    def write(self, *cells):
        name = f"scratch_{secrets.token_hex(3)}.ipynb"
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.folder / name)
        return name

    def notebook(self, *cells, **screen):
        """Open a new notebook with these cells, and run them."""
        self.open(self.write(*cells), **screen)
        self.command("notebook:run-all-cells")

    def borrow(self, *cells, **screen):
        """Like `notebook`, but in the last borrower's page and kernel, which take long to start."""
        if self.shared != screen:
            self.notebook(*cells, **screen)
            self.shared = screen
            return
        self.page.mouse.move(0, 0)
        self.page.evaluate(
            """sources => {
                const model = jupyterapp.shell.currentWidget.content.model.sharedModel;
                const old = model.cells.length;
                model.insertCells(old, sources.map(source => ({cell_type: "code", source})));
                model.deleteCellRange(0, old);
            }""",
            cells,
        )
        self.command("notebook:run-all-cells")

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }",
            [name, arguments],
        )

    def run_cell(self, index, source=None, wait=True):
        self.page.evaluate(
            """([index, source]) => {
                const notebook = jupyterapp.shell.currentWidget.content;
                notebook.deselectAll();
                notebook.activeCellIndex = index;
                if (source !== null) notebook.activeCell.model.sharedModel.setSource(source);
            }""",
            [index, source],
        )
        started = "jupyterapp.commands.execute('notebook:run-cell')"
        self.page.evaluate(f"async () => {{ {'await' if wait else 'void'} {started} }}")

    def python(self, expression):
        """The JSON value of an expression in the notebook's kernel."""
        reply = self.page.evaluate(
            """async (expression) => {
                const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
                const value = `__import__("json").dumps(${expression}).encode().hex()`;
                const request = {code: "", silent: true, user_expressions: {value}};
                const reply = await kernel.requestExecute(request).done;
                return reply.content.user_expressions.value;
            }""",
            expression,
        )
        assert reply["status"] == "ok", reply
        return json.loads(bytes.fromhex(reply["data"]["text/plain"].strip("'")))

    def theme(self, name):
        self.command("apputils:change-theme", theme=f"JupyterLab {name}")
        self.page.wait_for_selector(
            f"body[data-jp-theme-name='JupyterLab {name}']", state="attached"
        )
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")

    def widget(self, position=0):
        return Widget(self.page.locator(".qs").nth(position))


class Widget:
    """One view on screen."""

    def __init__(self, root):
        self.root, self.page = root, root.page
        root.scroll_into_view_if_needed()

    def press(self, label):
        self.root.get_by_role("button", name=label, exact=True).click()

    def step(self, name):
        self.root.locator(f"button[name={name}]").click()

    def slide(self, name, value):
        self.root.locator(f"input[name={name}]").fill(str(value))

    def choose(self, name, label):
        self.root.locator(f"select[name={name}]").select_option(label)

    def shows(self, text, where=None):
        expect(self.root.locator(where) if where else self.root).to_contain_text(text)

    def figure(self, name):
        return self.root.locator(f"[data-figure={name}]")

    def plot(self, name):
        """The figure, once Plotly has drawn its part."""
        figure = self.figure(name)
        expect(figure.locator(".qs-surface")).to_be_attached()
        if figure.locator(".qs-plot:not([hidden])").count():
            expect(figure.locator(".main-svg").first).to_be_attached()
            expect(figure.locator(".qs-coming, .qs-sketch > *")).to_have_count(0)
        return figure

    def traces(self, figure, name):
        return self.plot(figure).evaluate(
            "(f, name) => f.spec.data.filter(t => t.name == name)", name
        )

    def marks(self, figure, trace):
        return sum(len(found["x"]) for found in self.traces(figure, trace))

    def placed(self):
        """The qubits of the chip that have a circuit on them."""
        return self.plot("chip").evaluate(
            """f => {
                const spots = name => f.spec.data.filter(t => t.name == name)
                    .flatMap(t => t.x.map((x, i) => `${x} ${t.y[i]}`));
                return spots("qubits").flatMap((at, q) => (spots("placed").includes(at) ? q : []));
            }"""
        )

    def clipped(self):
        """What is wider than the room that it has."""
        return self.root.evaluate(
            """root => [root, ...root.querySelectorAll("div:not(.qs-surface, .qs-surface *)")]
                .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.className)"""
        )

    def assert_fits(self, smallest_chip=200):
        """All but what the page puts `below` is on a laptop's screen at once, at a usable size."""
        self.settle()
        box = self.root.bounding_box()
        below = self.root.locator(".qs-below:not(:empty)")
        bottom = below.first.bounding_box()["y"] if below.count() else box["y"] + box["height"]
        assert bottom - box["y"] <= NOTEBOOK_HEIGHT, f"it needs {bottom - box['y']:.0f} px"
        assert self.clipped() == [], f"too wide: {self.clipped()}"
        for chip in self.figure("chip").locator(".qs-surface:visible").all():
            width = chip.bounding_box()["width"]
            assert width >= smallest_chip, f"the chip is {width:.0f} px wide"

    def drawn(self, figure, trace):
        """What our own layers have drawn of a trace."""
        return self.figure(figure).locator(f":is(.qs-under, .qs-over) > path[data-trace='{trace}']")

    def rings(self, figure, name):
        return self.drawn(figure, name).count()

    def lit(self, figure):
        return (
            self.figure(figure).locator("[data-lit]").evaluate_all("a => a.map(e => e.dataset.lit)")
        )

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, self.root.locator(
                ".qs-sentence, .qs-error"
            ).all_inner_texts()
            self.page.wait_for_timeout(50)

    def settle(self):
        self.page.wait_for_timeout(400)
        expect(self.root).to_have_attribute("aria-busy", "false")
        for name in self.root.locator("[data-figure]:visible").evaluate_all(
            "f => f.map(e => e.dataset.figure)"
        ):
            self.plot(name)
        self.page.wait_for_timeout(300)

    def point(self, figure, trace, position):
        """Where a point is on the screen."""
        plot = self.plot(figure)
        plot.locator(".qs-surface").scroll_into_view_if_needed()
        return plot.evaluate(
            """(f, [name, i]) => {
                const layer = f.querySelector(".qs-lights"), box = layer.getBoundingClientRect();
                const {x, y} = f.marks().filter(mark => mark.trace == name).at(i);
                const scale = box.width / layer.viewBox.baseVal.width;
                return [box.x + x * scale, box.y + y * scale];
            }""",
            [trace, position],
        )

    def hover(self, figure, trace, position):
        self.page.mouse.move(*self.point(figure, trace, position))

    def click(self, figure, trace, position):
        self.page.mouse.click(*self.point(figure, trace, position))
