"""A widget whose page is a function of its settings, each of which is a trait."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import traitlets

from ..base.errors import QSchedError, brief, one_of, whole_number
from ..base.files import PathLike, write_atomically
from ..figures.style import as_figure
from .model import Model
from .nodes import Node, descendants, menu
from .view import View

T = TypeVar("T")
Check = Callable[[str, Any], T]


class Setting(traitlets.TraitType[T, Any], Generic[T]):
    """A trait that is checked, and that returns to its default when those it `follows` change.

    A `shared` one has the same value in all the panels of a model.
    """

    def __init__(
        self, default: T, check: Check[T], follows: Iterable[str] = (), *, shared: bool = False
    ) -> None:
        super().__init__(default, allow_none=default is None)
        self.check, self.follows, self.shared = check, set(follows), shared

    def validate(self, obj: Any, value: Any) -> T:
        """The value in its standard form."""
        return self.check(self.name or "", value)


def count(least: int = 0, most: int | None = None) -> Check[int]:
    """A check for whole numbers."""
    return lambda name, value: whole_number(name, value, least, most)


def among(*known: str) -> Check[str]:
    """A check for names."""
    return lambda name, value: one_of(name, value, known)


def numbers(name: str, value: object) -> tuple[int, ...]:
    """A check for a list of whole numbers. Repeats are dropped."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise QSchedError(f"{name} must be a list of whole numbers; got {brief(value)}.")
    return tuple(dict.fromkeys(whole_number(f"Each of {name}", each, 0) for each in value))


def toggled(items: Iterable[int], item: int) -> tuple[int, ...]:
    """The items with one taken out if it is there, and otherwise added."""
    own = tuple(items)
    return tuple(each for each in own if each != item) if item in own else (*own, item)


class Panel(View):
    """Subclasses declare `Setting`s, describe a `_layout`, and answer with `_do_...` methods."""

    _settings: ClassVar[dict[str, Setting[Any]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        own = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        cls._settings = {name: trait for name, trait in own if isinstance(trait, Setting)}

    def __init__(self, *, _model: Model | None = None, **state: Any) -> None:
        self._model, self._embedded = _model or Model(), _model is not None
        super().__init__()
        with self._model.changing():
            for other in self._model.members[:1]:
                self._trait_values.update(
                    (name, value)
                    for name, value in other.state.items()
                    if name in self._settings and self._settings[name].shared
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
            for panel in self._model.members if self._settings[name].shared else ():
                if name in panel._settings and panel._settings[name].shared:
                    setattr(panel, name, change["new"])
            super().notify_change(change)

    def figures(self) -> dict[str, Any]:
        """The figures on screen, by name, as plain Plotly figures."""
        with self._model.changing():
            nodes = descendants(self._layout())
            return {node["name"]: as_figure(node["spec"]) for node in nodes if "spec" in node}

    def figure(self, name: str | None = None) -> Any:
        """One figure on screen, by default the first, as a plain Plotly figure."""
        found = self.figures()
        if not found:
            raise QSchedError("This page has no figure yet. Show one first.")
        return found[one_of("figure", name or next(iter(found)), found)]

    def save_html(self, path: PathLike, name: str | None = None) -> Path:
        """Write `figure(name)` as a page that needs no network."""
        return write_atomically(path, self.figure(name).to_html(include_plotlyjs=True))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: run this cell in Jupyter to use it>"

    def close(self) -> None:
        """Disconnect from the browser. The settings are kept, and it can be displayed again."""
        was_open = getattr(self, "comm", None) is not None
        super().close()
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

    def _draw(self) -> str:
        page = {**self._layout(), "showing": self._scope, "widget": type(self).__name__}
        return json.dumps(page, separators=(",", ":"), allow_nan=False)

    def _wake(self) -> None:
        with self._model.changing():
            self._page = self._draw()

    def _receive(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message.get("cancel"):
            self._model.cancel()
        elif message.get("scope") == json.loads(self._page).get("showing"):
            with self._model.changing(from_browser=True):
                self._act(message, buffers)

    def _handler(self, message: dict[str, Any]) -> Panel:
        """The panel that a message is meant for."""
        return self

    def _act(self, message: dict[str, Any], buffers: list[memoryview]) -> None:
        panel, value = self._handler(message), message.get("value")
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
        action = getattr(panel, f"_do_{message['do']}", None)
        if action and (download := action(value)):
            self.send({"download": download[0], "view": message["view"]}, [download[1].encode()])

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

    def _choice(self, name: str, options: Mapping[Any, str], *, tabs: bool = False) -> Node:
        shown = {"options": list(options.items()), "tabs": tabs}
        return {"kind": "choice", "name": name, "value": getattr(self, name), **shown}

    def _check(self, name: str, label: str) -> Node:
        return {"kind": "check", "name": name, "label": label, "value": getattr(self, name)}
