"""A reader of the web edition."""

import re

from tests.browser.lab import Widget

PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


def widget_of(page, kind, position=0):
    return Widget(page.locator(f".qs[data-widget={kind}]").nth(position))


def exercise_of(page, view):
    """The page's widget for an exercise."""
    title = page.get_by_role("heading", name=view.exercise.title, exact=True)
    return Widget(page.locator(".qs", has=title))


def pick(widget, item):
    """Click a qubit or a vertex."""
    trace, position = widget.plot("question").evaluate(
        """(figure, item) => {
            const marks = figure.marks(), mark = marks.find(({data}) => String(data) == item);
            return [mark.trace, marks.filter(({trace}) => trace === mark.trace).indexOf(mark)];
        }""",
        item,
    )
    widget.click("question", trace, position)


def answer(widget, kind, value):
    if kind == "choice":
        widget.press(value)
        return
    if kind == "number":
        widget.root.locator("input[name=number]").fill(str(value))
    else:
        for item in value:
            pick(widget, item)
    widget.press("Check")


def broken_links(site):
    links = (
        (page.name, link)
        for page in site.glob("*.html")
        for link in re.findall(r' (?:href|src|data-notebook)="([^"#]+)', page.read_text("utf-8"))
    )
    local = (each for each in links if not re.match("https?:|data:", each[1]))
    return [(page, link) for page, link in local if not (site / link).is_file()]
