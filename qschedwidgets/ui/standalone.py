"""Recorded widgets in a plain web page, played by the same front end."""

from __future__ import annotations

import base64
import re
from typing import Any

from markupsafe import Markup
from plotly.offline import get_plotlyjs

from .bundle import front_end
from .frame_cache import Pool
from .nodes import stepper_in
from .page_sync import Source
from .wire import packed

_PAGE = Markup("""<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<body style="max-width: 1000px; margin: 1em auto; padding: 0 8px">
{widget}
<script>{ours}</script>
<script>{plotly}</script>
</body></html>
""")


class Recording:
    """The states of one widget that a page can show without Python.

    Attributes:
        pool: The parts of all its pages.
        states: Each has a "page", a page for each step in "frames", and "moves". A move is a
            message, with the number of the state that it leads "to". The first state opens.
        judging: For an exercise, what its judge says to each answer; see `site/exercises.py`.
    """

    def __init__(self) -> None:
        self.pool = Pool()
        self.states: list[dict[str, Any]] = []
        self.judging: dict[str, Any] | None = None

    def add(self, panel: Source) -> int:
        """Record what a panel shows now, with all its steps. Returns the state's number."""
        stepper = stepper_in(panel._tree)
        steps = range(stepper["count"] if stepper else 0)
        self.states.append(
            {
                "page": self.pool.add(panel._tree),
                "step": stepper and stepper["index"],
                "frames": {step: self.pool.add(panel._page_at(step)) for step in steps},
                "moves": [],
            }
        )
        return len(self.states) - 1

    def html(self, notebook: str = "") -> Markup:
        """An element that the page's script plays. `notebook` is where readers go for Python."""
        text = self.pool.text(states=self.states, judging=self.judging)
        data = base64.b64encode(packed(text)).decode()
        shape = Markup('<div data-qs-recording="{}" data-notebook="{}">Loading…</div>')
        return shape.format(data, notebook)


def page_script() -> str:
    """The script that plays every recording in its page."""
    return f"(app => app.playRecordings(app.css))({front_end()});\n"


def standalone_page(panel: Source, title: str) -> str:
    """One widget as a page that steps, with no kernel and no network."""
    recording = Recording()
    recording.add(panel)
    ours, plotly = (
        Markup(re.sub(r"(?i)<(/script|!--)", r"\\x3c\1", code))
        for code in (page_script(), get_plotlyjs())
    )
    return str(_PAGE.format(title=title, widget=recording.html(), ours=ours, plotly=plotly))
