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
    """Scenes of one widget. Each of a scene's `moves` is a message, and the scene it leads "to"."""

    def __init__(self) -> None:
        self.pool = Pool()
        self.scenes: list[dict[str, Any]] = []

    def add(self, panel: Source) -> int:
        """Record what a panel shows now, with all its steps. Returns the scene's number."""
        stepper = stepper_in(panel._tree)
        steps = range(stepper["count"] if stepper else 0)
        self.scenes.append(
            {
                "page": self.pool.add(panel._tree),
                "step": stepper and stepper["index"],
                "frames": {step: self.pool.add(panel._page_at(step)) for step in steps},
                "moves": [],
            }
        )
        return len(self.scenes) - 1

    def html(self, notebook: str = "") -> Markup:
        """An element that the page's script brings to life. `notebook` is where Python is."""
        data = base64.b64encode(packed(self.pool.text(scenes=self.scenes))).decode()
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
