"""The one widget that reaches the browser. It shows a page, and passes back what the user does.

A view opens its connection only when it is displayed, and closes it when the cell that displayed
it runs again. It opens again if it is displayed again.
"""

from __future__ import annotations

from functools import cache
from importlib.resources import files
from typing import Any

import anywidget
import ipywidgets
import traitlets
from IPython import get_ipython
from plotly.offline import get_plotlyjs

_STATIC = files(__package__) / "static"
_shown_by: dict[View, set[str | None]] = {}


class _Carrier(ipywidgets.Widget):  # type: ignore[misc]
    """Holds plotly.js, so that its 5 MB travel once a kernel."""

    source = traitlets.Unicode().tag(sync=True)


_carriers: list[_Carrier] = []


def _carrier_id() -> str:
    if not _carriers or _carriers[0].comm is None:
        _carriers[:] = [_Carrier(source=get_plotlyjs())]
    return str(_carriers[0].model_id)


def _retire(info: Any) -> None:
    """Put to sleep the views whose only output is about to be replaced."""
    cell = getattr(info, "cell_id", None)
    for view, cells in list(_shown_by.items()) if cell else ():
        cells.discard(cell)
        if not cells:
            view.close()


@cache
def _watch(shell: Any) -> None:
    shell.events.register("pre_run_cell", _retire)


def kernel() -> Any:
    """The Jupyter kernel that we are in, if any."""
    return getattr(get_ipython(), "kernel", None)


class View(anywidget.AnyWidget):  # type: ignore[misc]
    """Subclasses fill `_page` and answer `_receive`."""

    _esm = (_STATIC / "view.js").read_text(encoding="utf-8")
    _css = (_STATIC / "view.css").read_text(encoding="utf-8")
    _page = traitlets.Unicode("{}").tag(sync=True)
    _status = traitlets.Dict().tag(sync=True)
    _carrier = traitlets.Unicode().tag(sync=True)
    _wanted = False
    layout: Any

    def __init__(self) -> None:
        super().__init__()
        self._anywidget_id = __name__  # all views share one style sheet
        self.on_msg(lambda view, message, buffers: view._dispatch(message, buffers))

    def _dispatch(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message.get("need") == "plotly":
            self.send({"plotly": True}, [get_plotlyjs().encode()])
        else:
            self._receive(message, buffers)

    def _receive(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        raise NotImplementedError

    def _wake(self) -> None:
        """Bring `_page` up to date, just before the view is shown."""
        raise NotImplementedError

    def open(self) -> None:
        """Connect to the browser, if the view has been asked for."""
        if self._wanted and self.comm is None:
            self._wake()
            self._carrier = _carrier_id()
            if self.layout.comm is None:
                self.layout = ipywidgets.Layout(**self._layout_values)
            self._model_id = None
            super().open()

    @property
    def _layout_values(self) -> dict[str, Any]:
        return {key: getattr(self.layout, key) for key in self.layout.keys if key[0] != "_"}

    @property
    def model_id(self) -> str:
        """Whoever displays a widget, alone or in a box, asks for this first."""
        self._wanted = True
        self.open()
        cell = None
        if kernel():
            _watch(get_ipython())
            cell = kernel().get_parent().get("metadata", {}).get("cellId")
        if cell or self not in _shown_by:
            _shown_by.setdefault(self, set()).add(cell)
        return str(self.comm.comm_id)

    def close(self) -> None:
        """Disconnect, and let go of what can be worked out again."""
        if getattr(self, "comm", None) is not None:
            super().close()
            del self._repr_mimebundle_  # ipywidgets disables it
            self.layout.close()
            self._wanted, self._page = False, "{}"
            _shown_by.pop(self, None)
