"""The widget that Jupyter displays. It mounts the front end, and passes back what the user does.

A view opens its connection only when it is displayed, and closes it when the cell that displayed
it runs again, unless a box holds it. It opens again if it is displayed again.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import anywidget
import ipywidgets
import traitlets
from IPython import get_ipython
from IPython.display import display

from .bundle import source
from .reopening import RUN_ALL, note_html
from .wire import Wire, carrier_id, script, version

_shown_by: dict[View, set[str | None]] = {}


def _retire(info: Any) -> None:
    """Put to sleep the views whose only output is about to be replaced."""
    cell = getattr(info, "cell_id", None)
    for view, cells in list(_shown_by.items()) if cell else ():
        cells.discard(cell)
        if not cells and not _in_a_box(view):
            view.close()


def _in_a_box(view: View) -> bool:
    """A box has the view's id for good, and may be displayed from any cell."""
    module = ipywidgets.widgets.widget
    alive = module._instances if hasattr(module, "_instances") else ipywidgets.Widget.widgets
    return any(view in box.children for box in alive.values() if isinstance(box, ipywidgets.Box))


@cache
def _watch(shell: Any) -> None:
    shell.events.register("pre_run_cell", _retire)


def kernel() -> Any:
    """The Jupyter kernel that we are in, if any."""
    return getattr(get_ipython(), "kernel", None)


class View(anywidget.AnyWidget, Wire):  # type: ignore[misc]
    """Subclasses write to `_wire` and answer `_receive`.

    In a host that cannot look other widgets up, the view is its own wire.
    """

    _esm = source("loader.js")
    _links = traitlets.Dict().tag(sync=True)
    _wire: Any = None
    _wanted = False
    _ipython_display_ = None  # ipywidgets 7 would display the view without asking for its id
    layout: Any

    def __init__(self) -> None:
        super().__init__()
        self.on_msg(self._dispatch)

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """Jupyter is about to display the view, so first display the note that outlasts it."""
        bundle = super()._repr_mimebundle_(**options)
        if kernel():
            note = note_html(self._links["wire"], self._reopened_note())
            display({"text/html": note}, raw=True)
        return bundle

    def _reopened_note(self) -> str:
        """What stands in the view's place when its notebook is opened with a new kernel."""
        return RUN_ALL

    def _dispatch(self, sender: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if sender is self and self._wire is not self:
            self._wire.close()
            self._connect(self)
        if name := message.get("need"):
            sender.send({"script": name}, [script("code" if name == "code" else "plotly")])
        elif "direct" not in message:
            self._receive(message, buffers)

    def _receive(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        raise NotImplementedError

    def _connect(self, wire: Any) -> None:
        """Take a new wire, and put the present page on it."""
        raise NotImplementedError

    def open(self) -> None:
        """Connect to the browser, if the view has been asked for."""
        if self._wanted and self.comm is None:
            carrier, wire = carrier_id(deliver=bool(kernel())), Wire()
            wire.on_msg(self._dispatch)
            self._connect(wire)
            self._links = {"wire": wire.model_id, "carrier": carrier, "version": version()}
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
            wire, self._wire = self._wire, None
            super().close()
            self.__dict__.pop("_repr_mimebundle_", None)  # ipywidgets disables it
            self.layout.close()
            if wire is not self:
                wire.close()
            self._wanted = False
            _shown_by.pop(self, None)
