"""Recording a widget: work its controls as a reader might, and keep each page that comes up."""

from __future__ import annotations

import copy
import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from ..base.errors import QSchedError
from ..exercises.widgets.exercise import ExerciseView
from ..ui.nodes import Node, descendants
from ..ui.panel import Panel
from ..ui.standalone import Recording

Message = dict[str, Any]
Restore = Callable[[], None]

# For one widget. They keep a lesson under a megabyte, and a minute of recording.
_MOST_PAGES, _MOST_TEXT = 500, 1_200_000
_MOST_STOPS, _MOST_OPTIONS, _MOST_CLICKS = 7, 12, 40
_NEED_PYTHON = ("device", "download_plan", "download_results")


def _stops(slider: Node) -> list[float]:
    """All of a slider's values, or both ends and some between, closer together at the low end."""
    steps = round((slider["max"] - slider["min"]) / slider["step"])
    picked = {round(steps * (k / (_MOST_STOPS - 1)) ** 2) for k in range(_MOST_STOPS)}
    own = range(steps + 1) if steps < _MOST_STOPS else sorted(picked)
    return [round(slider["min"] + k * slider["step"], 6) for k in own]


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
        elif (
            kind == "button" and not node["disabled"] and (name, node["value"]) != ("answer", None)
        ):
            yield {"do": name, "value": node["value"]}


def _clicks(page: Node) -> Iterator[Message]:
    """A figure is clicked everywhere or nowhere, but a layout is painted only next to itself."""
    for node in descendants(page):
        if node["kind"] == "figure" and not node["spec"]["layout"].get("meta", {}).get("pairs"):
            data = {repr(v): v for t in node["spec"]["data"] for v in t.get("customdata", ())}
            values = _next_to_painted(node["spec"]) if node["paint"] else list(data.values())
            if len(data) <= _MOST_CLICKS:
                yield from ({"do": f"click_{node['name']}", "value": v} for v in values)


def _next_to_painted(chip: Node) -> list[int]:
    def spots(name: str) -> list[tuple[float, float]]:
        own = (trace for trace in chip["data"] if trace["name"] == name)
        return [spot for trace in own for spot in zip(trace["x"], trace["y"], strict=True)]

    painted = spots("placed")
    gaps = (min((math.dist(at, p) for p in painted), default=1) for at in spots("qubits"))
    return [qubit for qubit, gap in enumerate(gaps) if 0 < gap < 1.1]


def _saved(panel: Panel) -> Restore:
    """Puts a widget back as it is now. No observer hears of it."""
    members: list[Any] = panel._model.members
    states = [(each, dict(vars(each)), dict(each._trait_values)) for each in members]
    records = panel._session.answers.records if isinstance(panel, ExerciseView) else {}
    marks, good = copy.deepcopy(records), panel._model._good

    def restore() -> None:
        for each, attributes, values in states:
            vars(each).update(attributes, _trait_values=dict(values))
            for name in vars(each).keys() - attributes.keys():
                delattr(each, name)
        records.update(copy.deepcopy(marks))
        panel._model._good = good

    return restore


def _key(panel: Panel) -> Any:
    """Equal where a widget would show the same, but for its step."""
    own = (each.state.items() for each in panel._model.members)
    state = [[(k, v) for k, v in items if k != "step"] for items in own]
    return state, getattr(panel, "_verdict", None)


class _Known(BaseException):
    """A move leads to a scene that we have, or to one that there is no room for."""


def record(panel: Panel) -> Recording:
    """The widget as it stands, and the nearest scenes that its controls and clicks lead to."""
    recording, home = Recording(), _saved(panel)
    keys = [(_key(panel), recording.add(panel))]
    waiting = deque([(0, panel._tree, home)])

    def known() -> int | None:
        key = _key(panel)
        return next((scene for theirs, scene in keys if theirs == key), None)

    def follow(start: int, message: Message) -> int | None:
        """The scene that a move leads to. It is drawn only if it is new."""
        pages = sum(1 + len(each["frames"]) for each in recording.scenes)
        full = start > 0 and (pages > _MOST_PAGES or recording.pool.size > _MOST_TEXT)
        scene = None
        try:
            with panel._model.changing():
                panel._act({**message, "scope": panel._scope}, [])
                if (scene := known()) is not None or full:
                    raise _Known
                asked = _key(panel)
        except (_Known, QSchedError):
            return scene
        if recording.pool.add(panel._tree) == recording.scenes[start]["page"]:
            return start  # what it changed is not on show
        if (scene := known()) is None:  # drawing may have filled in some settings
            scene = recording.add(panel)
            waiting.append((scene, panel._tree, _saved(panel)))
        keys.extend([(asked, scene), (_key(panel), scene)])
        return scene

    while waiting:
        number, page, restore = waiting.popleft()
        clicks = () if isinstance(panel, ExerciseView) else _clicks(page)  # checking needs Python
        for message in [*_controls(page), *clicks]:
            restore()
            if (to := follow(number, message)) is not None:
                recording.scenes[number]["moves"].append({**message, "to": to})
    home()
    return recording
