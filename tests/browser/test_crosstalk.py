import pytest
from playwright.sync_api import expect

from tests.browser.lab import LAPTOP


def test_a_learner_goes_through_the_three_views_on_a_laptop(show):
    widget = show("CrosstalkExplorer()", **LAPTOP)
    widget.assert_fits()
    widget.step("last")
    widget.shows("That is crosstalk")
    widget.press("0")
    widget.shows("wrong in 0 of 1,000")
    widget.root.get_by_text("2. Move it away").click()
    widget.shows("That is crosstalk")
    widget.press("one qubit further away")
    widget.shows("That idle qubit is the buffer")
    widget.root.get_by_text("3. Is a buffer worth it?").click()
    widget.shows("With no buffer")
    assert widget.rings("batch", "touching") > 0
    widget.step("last")
    widget.shows("a buffer of 1 pays")
    expect(widget.drawn("batch", "touching")).to_have_count(0)
    widget.press("boston (weak ZZ)")
    widget.shows("a buffer of 1 does not pay")
    widget.assert_fits()


@pytest.mark.parametrize("device", ["kolkata", "fez"])
def test_results_under_static_zz_fit_a_laptop_in_both_views(show, device):
    circuits = "[qs.benchmark_circuit('qaoa', 2, seed=seed) for seed in range(4)]"
    widget = show(f"ResultsExplorer({circuits}, {device!r}, buffer=0, shots=100)", **LAPTOP)
    widget.choose("zz", "60 kHz, assumed")
    widget.shows("your assumption")
    widget.assert_fits()
    widget.press("Simulate")
    widget.shows("mean fidelity")
    widget.assert_fits()
    widget.press("From joint shots to marginals")
    widget.shows("joint outcome")
    widget.step("last")
    widget.assert_fits()
