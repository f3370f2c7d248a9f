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
