"""Recording a widget: work its controls as a reader might, and keep each page that comes up."""

from __future__ import annotations

import math
import re
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from ..base.errors import QSchedError
from ..ui.nodes import Node, descendants
from ..ui.panel import Panel
from ..ui.standalone import Recording

Message = dict[str, Any]
Restore = Callable[[], None]

# For one widget. They keep a lesson under a megabyte, and a minute of recording.
_MOST_PAGES, _MOST_TEXT = 500, 1_200_000
_MOST_STOPS, _MOST_OPTIONS, _MOST_CLICKS = 7, 12, 40
_NEED_PYTHON = ("device", "download_plan", "download_results", "undo")


def _stops(slider: Node) -> list[float]:
    """All of a slider's values, or both ends and some between, closer together at the low end."""
    steps = round((slider["max"] - slider["min"]) / slider["step"])
    spread = {round(steps * (k / (_MOST_STOPS - 1)) ** 2) for k in range(_MOST_STOPS)}
    positions = range(steps + 1) if steps < _MOST_STOPS else sorted(spread)
    return [round(slider["min"] + k * slider["step"], 6) for k in positions]


def _controls(page: Node) -> Iterator[Message]:
    for node in descendants(page):
        kind, name = node["kind"], node["name"]
        if name in _NEED_PYTHON:
            continue
        if kind == "slider":
            yield from ({"set": name, "value": value} for value in _stops(node))
        elif kind in ("select", "choice"):
            options = node["options"][:_MOST_OPTIONS]
            yield from ({node.get("verb", "set"): name, "value": value} for value, _ in options)
        elif kind == "check":
            yield {"set": name, "value": not node["value"]}
        elif kind == "figure" and (dragged := node["spec"]["layout"].get("meta", {}).get("drag")):
            heights = [y for trace in node["spec"]["data"] for y in trace["y"]]
            span = {"min": min(heights), "max": max(heights), "step": 1e-4}
            yield from ({"do": f"drag_{dragged}", "value": level} for level in _stops(span))
        elif kind == "levels":
            yield from ({"set": "level", "value": n + 1} for n in range(len(node["titles"])))
        elif kind == "button" and not node["disabled"]:
            yield {"do": name, "value": node["value"]}


def _clicks(page: Node) -> Iterator[Message]:
    """A figure is clicked everywhere or nowhere, but a layout is painted only next to itself."""
    for node in descendants(page):
        rows = re.findall(r' data-pick="(\d+)"', node.get("html", ""))
        if len(rows) <= _MOST_CLICKS:
            yield from ({"do": f"click_{node['name']}", "value": int(row)} for row in rows)
        if node["kind"] == "figure" and not node["spec"]["layout"].get("meta", {}).get("pairs"):
            data = {repr(v): v for t in node["spec"]["data"] for v in t.get("customdata", ())}
            values = _next_to_painted(node["spec"]) if node["paint"] else list(data.values())
            if len(data) <= _MOST_CLICKS:
                yield from ({"do": f"click_{node['name']}", "value": v} for v in values)


def _next_to_painted(chip: Node) -> list[int]:
    """The painted qubits, which a click takes off again, and their neighbours."""

    def spots(name: str) -> list[tuple[float, float]]:
        traces = (trace for trace in chip["data"] if trace["name"] == name)
        return [spot for trace in traces for spot in zip(trace["x"], trace["y"], strict=True)]

    painted = spots("placed")
    gaps = (min((math.dist(at, p) for p in painted), default=1) for at in spots("qubits"))
    return [qubit for qubit, gap in enumerate(gaps) if gap < 1.1]


def _saved(panel: Panel) -> Restore:
    """A function that puts a widget back as it is now, without telling any observer."""
    members: list[Any] = panel._model.members
    saved = [(each, dict(vars(each)), dict(each._trait_values)) for each in members]
    last_good = panel._model._good

    def restore() -> None:
        for each, attributes, values in saved:
            vars(each).update(attributes, _trait_values=dict(values))
            for name in vars(each).keys() - attributes.keys():
                delattr(each, name)
        panel._model._good = last_good

    return restore


def _key(panel: Panel) -> Any:
    """Equal where a widget would show the same, but for its step."""
    settings = (each.state.items() for each in panel._model.members)
    return [[(name, value) for name, value in items if name != "step"] for items in settings]


def _is_button(message: Message) -> bool:
    return "do" in message and message["value"] is None


class _SkipDrawing(BaseException):
    """A move leads to a state that is recorded already, or to one that there is no room for."""


def record(panel: Panel, wanted: Callable[[Message], bool] = lambda message: True) -> Recording:
    """The widget as it stands, and the states that the `wanted` messages lead to, breadth first."""
    recording, restore_first = Recording(), _saved(panel)
    keys = [(_key(panel), recording.add(panel))]
    waiting = deque([(0, panel._tree, restore_first)])
    filled_at: int | None = None  # how many states there were when the room ran out

    def recorded_state() -> int | None:
        key = _key(panel)
        return next((number for other, number in keys if other == key), None)

    def follow(start: int, message: Message) -> int | None:
        """The state that a move leads to. It is drawn only if it is new."""
        nonlocal filled_at
        pages = sum(1 + len(each["frames"]) for each in recording.states)
        if filled_at is None and (pages > _MOST_PAGES or recording.pool.size > _MOST_TEXT):
            filled_at = len(recording.states)
        full = start > 0 and filled_at is not None
        # What a reader has built by clicks is of little use without the button that judges it.
        if filled_at and start < filled_at and not recording.states[start]["frames"]:
            full = full and not _is_button(message)
        number = None
        try:
            with panel._model.changing():
                panel._act({**message, "scope": panel._scope}, [])
                if (number := recorded_state()) is not None or full:
                    raise _SkipDrawing
                asked = _key(panel)
        except (_SkipDrawing, QSchedError):
            return number
        if recording.pool.add(panel._tree) == recording.states[start]["page"]:
            return start  # what it changed is not on show
        if (number := recorded_state()) is None:  # drawing may have filled in some settings
            number = recording.add(panel)
            waiting.append((number, panel._tree, _saved(panel)))
        keys.extend([(asked, number), (_key(panel), number)])
        return number

    while waiting:
        start, page, restore = waiting.popleft()
        for message in filter(wanted, [*_controls(page), *_clicks(page)]):
            restore()
            to = follow(start, message)
            does_nothing = to == start and message.get("do", "").startswith("click_")
            if to is not None and not does_nothing:
                recording.states[start]["moves"].append({**message, "to": to})
    restore_first()
    return recording
