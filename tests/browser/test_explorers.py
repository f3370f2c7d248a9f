"""Each explorer is clicked through in JupyterLab, and what is drawn is checked."""

from playwright.sync_api import expect


def test_device(show):
    widget = show("DeviceExplorer('fez')")
    assert (widget.marks("chip", "qubits"), widget.marks("chip", "dead")) == (156, 7)
    widget.shows("calibrated 2025-02-26")
    widget.click("chip", "qubits", 40)
    widget.shows("Qubit 40", "[data-name=picked]")
    widget.shows("readout error", ".qs-tip")
    widget.press("Two-qubit error")
    widget.shows("two-qubit error", ".qs-legend")
    widget.root.locator("tbody tr").first.hover()
    widget.until(lambda: [key[0] for key in widget.lit("chip")] == ["k"])
    widget.choose("device", "kolkata")
    widget.until(lambda: widget.marks("chip", "qubits") == 27)


def test_layouts(lab, show):
    widget = show("LayoutExplorer()")
    kept, best = widget.marks("ranking", "good enough"), widget.placed()
    widget.click("ranking", "cut off", -1)
    widget.shows("past the cut-off")
    widget.until(lambda: widget.placed() != best)
    qubits = lab.python("w.picked.qubits")
    assert widget.placed() == sorted(qubits)
    widget.press("The circuit on it")
    widget.hover("chip", "qubits", qubits[0])
    widget.until(lambda: f"q{qubits[0]}" in widget.lit("drawing"))
    widget.press("Ranking")
    box = widget.root.locator(".qs-handle:not([hidden])").bounding_box()
    x, y = box["x"] + box["width"] * 0.3, box["y"] + box["height"] / 2
    lab.page.mouse.move(x, y)
    lab.page.mouse.down()
    lab.page.mouse.move(x, y - 60, steps=5)
    lab.page.mouse.up()
    widget.until(lambda: lab.python("w.epsilon") > 0.08)
    widget.until(lambda: widget.marks("ranking", "good enough") > kept)


def test_boundary(lab, show):
    widget = show("BoundaryExplorer()")
    widget.press("Clear the chip")
    widget.shows("Click some qubits")
    for count, qubit in enumerate([0, 1, 4], start=1):
        widget.click("chip", "qubits", qubit)
        widget.until(lambda count=count: len(widget.placed()) == count)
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
    assert widget.rings("chip", "boundary") == 2
    widget.slide("step", 6)
    widget.shows("7 / 10")
    widget.step("play")
    widget.shows("10 / 10")
    widget.shows("Play", "[name=play]")


def test_overlap(lab, show):
    widget = show("OverlapExplorer(qubits=[0, 1, 4], other=[10, 12])")
    widget.shows("No overlap")
    assert widget.rings("chip", "buffer") == 2
    widget.slide("buffer", 2)
    widget.shows("Qubits 4 and 10 are 2 couplers apart, and 2 ≤ 2")
    assert widget.rings("chip", "path") == 2
    widget.click("chip", "qubits", 4)
    widget.shows("Both use qubit 4")
    assert lab.python("w.other") == [10, 12, 4]


def test_graph_hover_shows_layouts_edges_and_missing_edges(lab, show):
    widget = show("GraphExplorer()")
    widget.shows("This is the whole graph")
    layouts = lab.python("[v.layout.qubits for v in w.graph.vertices]")
    u, v = lab.python("(w.graph.edges[0].u, w.graph.edges[0].v)")
    guests = widget.figure("chip").locator(".qs-guest [data-trace=placed]")
    lab.sent = 0
    widget.hover("graph", "vertices", v)
    expect(guests).to_have_count(len(layouts[v]))
    assert lab.sent == 0
    widget.click("graph", "vertices", u)
    widget.shows("Click a second vertex")
    widget.hover("graph", "vertices", v)
    widget.shows("so an edge joins them", ".qs-tip:not([hidden])")
    expect(guests).to_have_count(len(layouts[u]) + len(layouts[v]))
    twin = u + 1 if u == 0 else u - 1
    widget.hover("graph", "vertices", twin)
    widget.shows("are both circuit 0", ".qs-tip:not([hidden])")
    expect(widget.figure("graph").locator(".qs-missing")).to_have_count(1)
    widget.step("first")
    widget.shows("0 of", ".qs-facts")
    widget.step("next_decision")
    widget.shows("1 of", ".qs-facts")


def test_clique(lab, show):
    widget = show("CliqueExplorer()")
    widget.step("forward")
    widget.shows("✓ accepted", "tr.qs-lit")
    widget.root.locator("tr.qs-lit td").last.hover()
    expect(widget.figure("graph").locator(".qs-pair")).to_have_count(1)
    widget.step("forward")
    widget.shows("is refused")
    assert widget.rings("chip", "refused") > 0
    widget.press("Build your own")
    widget.shows("Click vertices")
    for count, vertex in enumerate(best := lab.python("w.best"), start=1):
        widget.click("graph", "vertices", vertex)
        widget.shows(f"Your batch has {count} circuit")
    widget.click("graph", "vertices", best[0] - 1 if best[0] else 1)
    widget.shows("runs only once", ".qs-bad")
    widget.press("Compare with greedy and the ILP")
    widget.shows("You beat greedy, and you match the ILP")
    widget.shows("Greedy: 2 circuits", "[data-figure=contest]")


def test_plan_and_why(lab, show):
    widget = show("PlanExplorer()")
    widget.click("batches", "placed", -1)
    last = lab.python("[[p.index, p.qubits] for p in w.plan.batches[-1].placements]")
    widget.until(lambda: widget.placed() == sorted(q for _, qubits in last for q in qubits))
    circuit, qubits = last[-1]
    widget.shows(lab.python(f"w.plan.explain({circuit})").splitlines()[0], "[data-part=why]")
    widget.press("Table")
    widget.root.locator(f"tr[data-key=c{circuit}]").hover()
    widget.until(lambda: widget.lit("chip").count(f"c{circuit}") > len(qubits) - 1)
    widget.press("Merged")
    widget.hover("merged", "measures", -1)
    widget.shows("of the joint outcome", ".qs-tip:not([hidden])")
    widget.until(lambda: widget.lit("chip") in ([f"q{q}"] for q in qubits))
    widget.press("Methods side by side")
    widget.shows("Greedy needs")
    assert widget.marks("greedy", "circuits") == widget.marks("auto", "circuits") == 10
    widget.press("Watch the search")
    widget.until(lambda: widget.rings("zones", "scarce") > 0)
    widget.slide("step", lab.python("[bool(s.clashes) for s in w.steps].index(True)"))
    widget.until(lambda: widget.rings("search", "clash") > 0)
    widget.step("last")
    widget.shows("no plan has fewer")
    assert widget.rings("search", "clash") == 0


def test_shot(lab, show):
    widget = show("ShotExplorer()")
    stages = lab.python("[step.scene.stage for step in w.steps]")
    assert widget.rings("timeline", "faults") == 0
    widget.step("next_decision")
    widget.shows("fails!", ".qs-sentence")
    assert widget.rings("timeline", "faults") == 1
    widget.step("next_decision")
    widget.shows("The error spreads", ".qs-sentence")
    assert widget.rings("chip", "error") == 2
    widget.hover("timeline", "qubits", 0)
    widget.until(lambda: len(widget.lit("chip")) == 1)
    widget.slide("step", stages.index("cut"))
    widget.shows("wrong", "[data-trace=verdicts]:has-text('✗')")
    widget.step("last")
    widget.shows(f"{lab.python('w.counts[2]')['111']:,}", "[data-figure=marginals]")
    widget.press("Next shot that went wrong")
    widget.shows("skipped", "[data-name=which]")
    widget.shows("1 /", ".qs-transport")


def test_results(lab, show):
    widget = show("ResultsExplorer()")
    widget.slide("crosstalk", 0.02)
    widget.shows("your assumption, not a measurement")
    widget.press("Simulate")
    assert widget.marks("fidelity", "packed") == 4
    widget.click("fidelity", "packed", 1)
    widget.until(lambda: widget.traces("histogram", "packed")[0]["x"][0] == "0000")
    widget.press("From joint shots to marginals")
    widget.step("last")
    widget.shows(f"{lab.python('w.results[1].counts')['0000']:,}", "[data-name=marginal]")
    with lab.page.expect_download() as download:
        widget.press("Download counts (CSV)")
    assert "1,qaoa_4,b0000," in download.value.path().read_text()


def test_frontier(lab, show):
    widget = show("FrontierExplorer()")
    before = widget.traces("frontier", "picked")[0]["x"]
    widget.click("frontier", "buffer 2", -1)
    widget.until(lambda: widget.traces("frontier", "picked")[0]["x"] > before)
    assert lab.python("w.buffer") == 2
    widget.shows(f"of {lab.python('len(w.plan.batches)')}", "[data-figure=batches]")


def test_queue(show):
    widget = show("QueueExplorer()")
    widget.shows("circuit 0 arrives")
    widget.step("next_decision")
    widget.until(lambda: len(widget.placed()) == 3)
    widget.step("last")
    widget.until(lambda: widget.marks("timeline", "running") == 18)
