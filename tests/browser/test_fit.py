"""Every widget fits JupyterLab's default layout at 1366 x 768, on a small chip and a large one."""

import pytest
from playwright.sync_api import expect

import qschedwidgets as qs
from tests.browser.lab import LAPTOP

DEVICES = ["kolkata", "fez"]
THREE = "[qs.benchmark_circuit('real_amplitudes', n) for n in (3, 4, 5)]"
EXPLORERS = [name for name in qs.__all__ if name.endswith("Explorer")]

# Parts that lessons show, each with the settings that make it tallest.
LESSONS = {
    "PlanExplorer": [
        "explained=0, only=['buffer', 'chip', 'batches', 'why']",
        "only=['chip', 'merged']",
        "only=['chip', 'facts']",
        "view='search', only=['step', 'picture', 'code']",
    ],
    "LayoutExplorer": [
        "only=['rank', 'say', 'chip', 'drawing', 'parts']",
        "only=['epsilon', 'ranking', 'chip', 'facts']",
    ],
    "OverlapExplorer": ["pair=('0d', '1a'), only=['buffer', 'step', 'chip', 'code', 'facts']"],
    "BoundaryExplorer": ["candidate='2a', only=['step', 'chip', 'code']"],
    "GraphExplorer": ["only=['step', 'graph', 'chip', 'code']"],
    "CliqueExplorer": [
        "per_circuit=12, only=['step', 'graph', 'chip', 'edges']",
        "mode='play', compare=True, only=['graph', 'compare', 'clear', 'contest']",
    ],
    "QueueExplorer": ["only=['step', 'timeline', 'waiting', 'chip']"],
}


def assert_fits_legibly(widget):
    # In a shot, the chip is only a key to the timeline.
    widget.assert_fits(smallest_chip=150 if widget.figure("timeline").count() else 200)
    limit = widget.root.evaluate("e => getComputedStyle(e).getPropertyValue('--figure-height')")
    assert int(limit.removesuffix("px")) >= 200, f"figures shrank to {limit}"


def assert_every_tab_fits(widget):
    assert_fits_legibly(widget)
    for tab in widget.root.locator(".qs-tab-bar button").all()[1:]:
        tab.click()
        assert_fits_legibly(widget)


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("name", EXPLORERS)
def test_each_explorer(show, name, device):
    assert_fits_legibly(show(f"{name}(device={device!r})", **LAPTOP))


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize(("name", "parts"), [(n, p) for n, each in LESSONS.items() for p in each])
def test_the_parts_that_lessons_show(show, name, parts, device):
    assert_fits_legibly(show(f"{name}({THREE}, {device!r}, epsilon=0.02, {parts})", **LAPTOP))


@pytest.mark.parametrize("device", DEVICES)
def test_each_stage_of_the_workbench(show, device):
    widget = show(f"Workbench(device={device!r})", **LAPTOP)
    further = {
        "clique": ["Build your own", "Compare with greedy and the ILP"],
        "plan": ["Watch the search", "Methods side by side"],
        "results": ["Simulate", "From joint shots to marginals"],
    }
    misfits = []
    for stage in qs.Workbench().stages:
        for label in [stage.capitalize(), *further.get(stage, [])]:
            widget.root.get_by_role("button", name=label, exact=True).first.click()
            pressed = widget.root.locator(".qs-tabs [aria-pressed=true]").first
            expect(pressed).to_have_text(stage.capitalize())
            try:
                assert_every_tab_fits(widget)
            except AssertionError as error:
                misfits.append(f"{label}: {error}")
    assert misfits == []


def test_a_click_on_a_large_chip_is_answered_beside_it(show):
    widget = show("Workbench(device='fez')", **LAPTOP)
    widget.click("chip", "placed", 0)
    expect(widget.root.locator("[data-name=reasons]")).to_be_in_viewport(ratio=1)
    expect(widget.figure("chip")).to_be_in_viewport(ratio=0.99)
    widget.assert_fits(smallest_chip=300)
