"""The two plain widgets that carry everything to the browser.

anywidget drops all of a model's messages, for good, if its script took over two seconds to load,
as it can on a busy machine. So it only mounts the front end, and the talking goes over these.
"""

from __future__ import annotations

import gzip
import hashlib
import threading
from functools import cache

import ipywidgets
import traitlets
from plotly.offline import get_plotlyjs

from .bundle import front_end

_HEAD_START = 0.3  # seconds for the first widget to be displayed, before plotly.js fills the link


def packed(text: str) -> bytes:
    """Text as it travels."""
    return gzip.compress(text.encode(), 6, mtime=0)


@cache
def script(name: str) -> bytes:
    """Our own "code" or "plotly", as a packed module."""
    if name == "code":
        return packed(f"export default {front_end()};")
    start = "const module = {exports: {}}, exports = module.exports;"
    return packed(f"{start}\n{get_plotlyjs()}\nexport default module.exports;")


@cache
def version() -> str:
    """Tells one front end from another, in a tab that outlives an upgrade."""
    return hashlib.sha256(script("code")).hexdigest()[:12]


class Wire(ipywidgets.Widget):  # type: ignore[misc]
    """What one view shows: its page and its cached steps, both gzipped, and its state."""

    _wire_page = traitlets.Bytes().tag(sync=True)
    _wire_frames = traitlets.Bytes().tag(sync=True)
    _wire_state = traitlets.Dict().tag(sync=True)


class _Carrier(ipywidgets.Widget):  # type: ignore[misc]
    """Brings the scripts once a kernel, without being asked, as the kernel may be busy for long."""

    code = traitlets.Bytes().tag(sync=True)
    plotly = traitlets.Bytes().tag(sync=True)
    coming = traitlets.Bool(False).tag(sync=True)

    def deliver(self) -> None:
        """Send plotly.js, and forget it: a reload fetches every state, and would do so twice."""
        with self.hold_sync():
            self.plotly, self.coming = script("plotly"), False
        self._trait_values["plotly"] = b""


_carriers: list[_Carrier] = []


def carrier_id(*, deliver: bool) -> str:
    """The kernel's carrier, which is opened if need be."""
    if not _carriers or _carriers[0].comm is None:
        _carriers[:] = [_Carrier(code=script("code"), coming=deliver)]
        if deliver:
            threading.Timer(_HEAD_START, _carriers[0].deliver).start()
    return str(_carriers[0].model_id)
