"""Each widget is clicked through in JupyterLab, and what is drawn is checked."""

from playwright.sync_api import expect

from qschedwidgets.figures.style import PAPER, colour


def start(lab, code):
    lab.notebook(f"import qschedwidgets as qs\nw = qs.{code}\nw")
    widget = lab.widget()
    widget.settle()
    return widget


def painted(widget, fill=None):
    fills = widget.traces("chip", "qubits")[0]["marker"]["color"]
    return [q for q, own in enumerate(fills) if (own == fill if fill else own != PAPER)]


def marks(widget, figure, trace):
    return sum(len(found["x"]) for found in widget.traces(figure, trace))


def test_device(lab):
    widget = start(lab, "DeviceExplorer('fez')")
    expect(widget.plot("chip").locator(".qs-overlay text")).to_have_count(156)
    assert marks(widget, "chip", "dead") == 7
    widget.click("chip", "qubits", 40)
    widget.shows("Qubit 40", "[data-name=picked]")
    widget.shows("readout error", ".hoverlayer")
    widget.press("Two-qubit error")
    widget.until(lambda: marks(widget, "chip", "errors") == 3 * (176 - 7))
    widget.choose("device", "kolkata")
    expect(widget.plot("chip").locator(".qs-overlay text")).to_have_count(27)


def test_layouts(lab):
    widget = start(lab, "LayoutExplorer()")
    kept, best = marks(widget, "ranking", "candidates"), painted(widget)
    widget.click("ranking", "cut off", 100 - kept - 1)
    widget.shows("past the cut-off")
    widget.until(lambda: painted(widget) != best)
    assert painted(widget) == sorted(lab.python("w.picked.qubits"))
    box = widget.plot("ranking").locator(".shapelayer path").first.bounding_box()
    x, y = box["x"] + box["width"] * 0.3, box["y"] + box["height"] / 2
    lab.page.mouse.move(x, y)
    lab.page.mouse.down()
    lab.page.mouse.move(x, y - 60, steps=5)
    lab.page.mouse.up()
    widget.until(lambda: marks(widget, "ranking", "candidates") > kept)
    assert lab.python("w.epsilon") > 0.08


def test_boundary_and_the_stepper(lab):
    widget = start(lab, "BoundaryExplorer()")
    widget.press("Clear the chip")
    widget.shows("Click some qubits")
    for count, qubit in enumerate([0, 1, 4], start=1):
        widget.click("chip", "qubits", qubit)
        widget.until(lambda count=count: len(painted(widget)) == count)
    widget.step("first")
    widget.step("forward")
    widget.shows("Look at qubit 0")
    widget.shows("for each qubit", ".qs-lit")
    widget.step("next_decision")
    widget.shows("so qubit 1 is on the boundary")
    widget.root.locator(".qs-sentence").click()
    lab.page.keyboard.press("ArrowLeft")
    widget.shows("Neighbour 0 is inside")
    lab.page.keyboard.press("End")
    widget.shows("The boundary is qubits 1 and 4")
    widget.until(lambda: widget.rings("chip", "boundary") == 2)
    widget.slide("step", 6)
    widget.shows("7 / 10")
    widget.step("play")
    widget.shows("10 / 10")
    widget.shows("Play", "[name=play]")


def test_overlap(lab):
    widget = start(lab, "OverlapExplorer(qubits=[0, 1, 4], other=[10, 12])")
    widget.shows("No overlap")
    assert marks(widget, "chip", "buffer") == 2
    widget.slide("buffer", 2)
    widget.shows("Qubits 4 and 10 are 2 couplers apart, and 2 ≤ 2")
    widget.until(lambda: marks(widget, "chip", "path") == 6)
    widget.click("chip", "qubits", 4)
    widget.shows("Both use qubit 4")
    assert lab.python("w.other") == [10, 12, 4]


def test_graph(lab):
    widget = start(lab, "GraphExplorer()")
    widget.shows("A subset: 9 of")
    assert marks(widget, "graph", "weights") == lab.python("len(w.graph.edges)")
    widget.click("graph", "vertices", 0)
    widget.shows("0a is circuit 0")
    widget.click("graph", "vertices", 1)
    widget.shows("0a and 0b are both circuit 0")
    widget.until(lambda: marks(widget, "graph", "missing") == 3)
    widget.click("graph", "weights", 0)
    widget.shows("so an edge joins them")
    widget.until(lambda: painted(widget, colour(0)) and painted(widget, colour(1)))
    widget.step("first")
    widget.until(lambda: marks(widget, "graph", "weights") == 0)
    widget.step("next_decision")
    widget.until(lambda: marks(widget, "graph", "weights") == 1)


def test_clique(lab):
    widget = start(lab, "CliqueExplorer()")
    widget.step("forward")
    widget.shows("✓ accepted", "tr.qs-lit")
    widget.until(lambda: marks(widget, "graph", "clique") == 3)
    widget.step("forward")
    widget.shows("is refused")
    widget.until(lambda: widget.rings("chip", "refused") > 0)
    widget.press("Build your own")
    widget.shows("Click vertices")
    for count, vertex in enumerate(best := lab.python("w.best"), start=1):
        widget.click("graph", "vertices", vertex)
        widget.shows(f"Your batch has {count} circuit")
    widget.click("graph", "vertices", best[0] + 1)
    widget.shows("runs only once", ".qs-bad")
    widget.press("Compare with greedy and the ILP")
    widget.shows("You beat greedy, and you match the ILP")
    expect(widget.plot("contest")).to_contain_text("Greedy: 2 circuits")


def test_plan(lab):
    widget = start(lab, "PlanExplorer()")
    widget.click("batches", "placed", marks(widget, "batches", "placed") - 1)
    last = sorted(lab.python("[q for p in w.plan.batches[-1].placements for q in p.qubits]"))
    widget.until(lambda: painted(widget) == last)
    widget.press("Methods side by side")
    widget.shows("Greedy needs")
    assert marks(widget, "greedy", "circuits") == marks(widget, "auto", "circuits") == 10
    widget.press("Watch the search")
    assert widget.rings("zones", "scarce") > 0
    widget.step("next_decision")
    widget.step("next_decision")
    widget.shows("Remove batch")
    widget.until(lambda: widget.rings("search", "clash") > 0)
    widget.step("last")
    widget.shows("no plan has fewer")
    widget.until(lambda: widget.rings("search", "clash") == 0)


def test_results(lab):
    widget = start(lab, "ResultsExplorer()")
    widget.slide("crosstalk", 0.02)
    widget.shows("your assumption, not a measurement")
    widget.press("Simulate")
    assert marks(widget, "fidelity", "packed") == 4
    widget.click("fidelity", "packed", 1)
    widget.until(lambda: widget.traces("histogram", "packed")[0]["x"][0] == "0000")
    widget.press("From joint shots to marginals")
    widget.step("last")
    widget.shows(str(lab.python("w.results[1].counts['0000']")), "[data-name=marginal]")
    with lab.page.expect_download() as download:
        widget.press("Download counts (CSV)")
    assert "1,qaoa_4,b0000," in download.value.path().read_text()


def test_frontier(lab):
    widget = start(lab, "FrontierExplorer()")
    before = widget.traces("frontier", "picked")[0]["x"]
    widget.click("frontier", "buffer 2", 0)
    widget.shows("epsilon 0,")
    widget.until(lambda: widget.traces("frontier", "picked")[0]["x"] > before)
    expect(widget.plot("batches")).to_contain_text(f"of {lab.python('len(w.plan.batches)')}")


def test_queue(lab):
    widget = start(lab, "QueueExplorer()")
    widget.shows("circuit 0 arrives")
    widget.step("next_decision")
    widget.until(lambda: len(painted(widget, colour(0))) == 3)
    widget.step("last")
    widget.until(lambda: marks(widget, "timeline", "running") == 18)
