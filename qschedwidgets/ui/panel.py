"""A widget whose page is a function of its settings, each of which is a trait."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from inspect import Signature
from pathlib import Path
from typing import Any, ClassVar

from ..base.errors import QSchedError, flag, one_of, whole_number
from ..base.files import PathLike, write_atomically
from ..figures.style import as_figure
from .frame_cache import dumps
from .model import Model
from .nodes import Node, button, descendants, menu, part_names, pruned
from .page_sync import PageSync
from .setting import Setting, among, count, in_order, names, numbers, toggled
from .signature import help_of, signature_of
from .standalone import standalone_page
from .view import View

__all__ = ["Panel", "Setting", "among", "count", "numbers", "toggled"]


class Panel(View):
    """Subclasses declare `Setting`s, describe a `_layout`, and answer with `_do_...` methods."""

    _settings: ClassVar[dict[str, Setting[Any]]] = {}
    _offers_undo: ClassVar[bool] = False
    _navigation: ClassVar[tuple[str, ...]] = ("step", "stage", "view")  # Undo passes over these.
    __signature__: ClassVar[Signature]
    _sync: PageSync | None = None

    only: Setting[tuple[str, ...] | None] = Setting(
        None, names, help="Show only these controls and pictures. `parts` lists their names."
    )

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        members = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        cls._settings = in_order({name: t for name, t in members if isinstance(t, Setting)})
        cls.__signature__ = signature_of(cls, cls._settings)
        if cls.__doc__:
            cls.__doc__ = help_of(cls.__doc__, cls.__signature__, cls._settings)

    def __init__(self, *, _model: Model | None = None, **state: Any) -> None:
        """Take the settings, and draw the first page."""
        self._mergers: dict[str, Callable[[Any], object]] = {}
        self._model, self._embedded = _model or Model(), _model is not None
        self._tree: Node = {}
        self._status: dict[str, Any] = {}
        super().__init__()
        with self._model.changing():
            for other in self._model.members[:1]:
                theirs = {other._settings[name].common: v for name, v in other.state.items()}
                self._trait_values.update(
                    (name, theirs[setting.common])
                    for name, setting in self._settings.items()
                    if setting.common and setting.common in theirs
                )
            self._model.members.append(self)
            if "layout" in state:
                self.layout = state.pop("layout")
            self._begin(state)

    def _begin(self, state: dict[str, Any]) -> None:
        """Take the constructor's arguments. The first page is drawn after this."""
        self.update(**state)

    @property
    def state(self) -> dict[str, Any]:
        """Every setting, by name. Each is also a trait that can be read, set and observed."""
        return {name: getattr(self, name) for name in self._settings}

    def update(self, **state: Any) -> None:
        """Change several settings, and redraw once. If one is refused, none changes."""
        for name in state:
            one_of(f"{type(self).__name__} setting", name, self._settings)
        with self._model.changing():
            for name in filter(state.__contains__, self._settings):
                setattr(self, name, state[name])

    def notify_change(self, change: Any) -> None:
        """Pass a change on to the other panels, and to the settings that follow it."""
        name = change["name"]
        if name not in self._settings or self._model.undoing:
            super().notify_change(change)
            return
        with self._model.changing():
            self._model.touched.add(name)
            for other, setting in self._settings.items():
                if name in setting.follows and getattr(self, other) != setting.default_value:
                    setattr(self, other, setting.default_value)
                    self._model.touched.discard(other)
            common = self._settings[name].common
            for panel in self._model.members if common else ():
                for other, setting in panel._settings.items():
                    if setting.common == common:
                        setattr(panel, other, change["new"])
            super().notify_change(change)

    @property
    def parts(self) -> list[str]:
        """The names of the controls and pictures on the whole page, which `only` chooses from."""
        with self._model.changing():
            return part_names(self._layout())

    def figures(self) -> dict[str, Any]:
        """The figures on screen, by name, as plain Plotly figures."""
        with self._model.changing():
            nodes = descendants(self._draw())
            return {node["name"]: as_figure(node["spec"]) for node in nodes if "spec" in node}

    def figure(self, name: str | None = None) -> Any:
        """One figure on screen, by default the first, as a plain Plotly figure."""
        found = self.figures()
        if not found:
            raise QSchedError("This page has no figure yet. Show one first.")
        return found[one_of("figure", name or next(iter(found)), found)]

    def save_html(self, path: PathLike, name: str | None = None, *, steps: bool = False) -> Path:
        """Write `figure(name)` as a page that needs no network.

        With `steps=True`, write the whole widget instead, as a page that steps.
        """
        if not flag("steps", steps):
            return write_atomically(path, self.figure(name).to_html(include_plotlyjs=True))
        if name is not None:
            raise QSchedError("steps=True saves the whole widget. To choose parts, set only=[...].")
        with self._model.changing():
            self._tree = self._draw()
            return write_atomically(path, standalone_page(self, type(self).__name__))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: run this cell in Jupyter to use it>"

    def close(self) -> None:
        """Disconnect from the browser. The settings are kept, and it can be displayed again."""
        was_open = getattr(self, "comm", None) is not None
        super().close()
        self._sync = None
        if was_open and not any(panel.comm for panel in self._model.members):
            self._model.forget()

    def _layout(self) -> Node:
        raise NotImplementedError

    @property
    def _is_live(self) -> bool:
        return self._wanted or not self._embedded

    @property
    def _scope(self) -> str:
        """Names the page, so that a click on one cannot act on the next."""
        return type(self).__name__

    @property
    def _page(self) -> str:
        return dumps(self._tree)

    def _draw(self) -> Node:
        page = self._layout()
        if self.only is not None:
            for name in self.only if "only" in self._model.touched else ():
                one_of("part", name, part_names(page))
            page = pruned(page, self.only)
        return {**page, "showing": self._scope, "widget": type(self).__name__}

    def _stepping(self) -> Any:
        """The panel whose steps the page shows."""
        return self._handler({"set": "step", "scope": self._scope})

    def _steps_key(self) -> Any:
        """Equal for as long as the pages drawn ahead are right."""
        return self._scope, self.only, self._stepping()._frames_key()

    def _page_at(self, step: int) -> Node:
        page: Node = self._stepping()._frame(step, self)
        return page

    def _connect(self, wire: Any) -> None:
        with self._model.changing():
            self._wire, self._sync = wire, PageSync(wire)

    def _publish(self, drawn: bool) -> None:
        if self._sync:
            (self._sync.show if drawn else self._sync.report)(self)

    def _receive(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        with self._model.lock:
            if self._sync and "serial" in message:
                self._sync.heard[message["view"]] = message["serial"]
            if message.get("cancel"):
                self._model.cancel()
            elif message.get("scope") == self._tree.get("showing"):
                with self._model.changing(from_browser=True):
                    self._act(message, buffers)
            self._publish(False)

    def _handler(self, message: dict[str, Any]) -> Panel:
        """The panel that a message is meant for."""
        return self

    def _act(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        panel, value = self._handler(message), message.get("value")
        control = message.get("set") or message["do"]
        if control not in self._navigation and self._offers_undo:
            is_drag = isinstance(value, int | float) and ("set" in message or "drag_" in control)
            self._model.make_undoable(control, continuous=is_drag)
        if "set" in message:
            panel.update(**{message["set"]: value})
            return
        if "files" in message:
            value = list(zip(message["files"], map(bytes, buffers), strict=True))
            if refused := message.get("refused"):
                self._model.warn(
                    f"An upload holds at most 8 MB, so these were left out: {', '.join(refused)}. "
                    "Put them beside the notebook, and open them from Python."
                )
        if merge := panel._mergers.get(message["do"]):
            merge(value)
            return
        action = getattr(panel, f"_do_{message['do']}", None)
        if action and (download := action(value)) and self._wire:
            file = {"download": download[0], "view": message["view"]}
            self._wire.send(file, [download[1].encode()])

    def _undo_button(self) -> Node | None:
        """Takes back the user's last change. A panel in a Workbench leaves that to its host."""
        if self._embedded or not self._offers_undo:
            return None
        return button("undo", "↶ Undo", disabled=not self._model.can_undo)

    def _do_undo(self, _: object) -> None:
        self._model.undo()

    def _shows(self, part: str) -> bool:
        """Whether `only` lets a part show."""
        return self.only is None or part in self.only

    def _kept(self, key: str, text: str, merge: Callable[[Any], object]) -> Node:
        """Keep text in the browser. If other text is already there, `merge` is given it first."""
        self._mergers[f"merge {key}"] = merge
        return {"kind": "kept", "name": f"merge {key}", "key": key, "text": text}

    def _index(self, name: str, size: int) -> int:
        """A setting that picks one of so many things."""
        if getattr(self, name) >= size:
            if name in self._model.touched:
                whole_number(name, getattr(self, name), 0, size - 1)
            setattr(self, name, size - 1)
        return int(getattr(self, name))

    def _slider(
        self, name: str, label: str, span: tuple[float, float, float], help: str = "", base: int = 0
    ) -> Node:
        """`span` is least, most and step. With `base=1` a position is shown counted from 1."""
        value = getattr(self, name)
        ends = {"min": span[0], "max": max(span[1], value), "step": span[2], "offset": base}
        return {
            "kind": "slider",
            "name": name,
            "label": label,
            "value": value,
            "help": help,
            **ends,
        }

    def _select(self, name: str, label: str, options: Mapping[Any, str], help: str = "") -> Node:
        value = getattr(self, name)
        listed = options if value in options else {**options, value: str(value)}
        return menu(name, label, listed, value, "set", help)

    def _choice(
        self, name: str, options: Mapping[Any, str], *, tabs: bool = False, label: str = ""
    ) -> Node:
        shown = {"options": list(options.items()), "tabs": tabs, "label": label}
        return {"kind": "choice", "name": name, "value": getattr(self, name), **shown}

    def _check(self, name: str, label: str) -> Node:
        return {"kind": "check", "name": name, "label": label, "value": getattr(self, name)}
