"""Pages drawn ahead. They have most of their parts in common, and each part is kept once."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from .nodes import Node

MOST_FRAMES = 200
"""In one window. Every default example fits in one, and so steps to its end without a kernel."""

_MOST_TEXT = 1_500_000  # characters of distinct parts in a window, which bounds its time too
_MARGIN = 20  # steps from a window's edge at which the next window is sent


def dumps(value: object) -> str:
    """Compact JSON."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


class Pool:
    """Numbered parts. A box holds its children's numbers, and a figure those of its traces."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._met: dict[int, tuple[object, int]] = {}  # a cached trace is written out only once
        self.size = 0

    def part(self, value: object) -> int:
        """The number of any JSON value."""
        if id(value) not in self._met:
            text = dumps(value)
            self.size += len(text) * (text not in self._numbers)
            self._met[id(value)] = value, self._numbers.setdefault(text, len(self._numbers))
        return self._met[id(value)][1]

    def add(self, node: Node) -> int:
        """The number of a page or a node. Equal ones have equal numbers."""
        if "children" in node:
            node = {**node, "children": [self.add(child) for child in node["children"]]}
        elif spec := node.get("spec"):
            data, layout = [*map(self.part, spec["data"])], self.part(spec["layout"])
            node = {**node, "spec": {"data": data, "layout": layout}}
        return self.part(node)

    def text(self, **more: Any) -> str:
        """A JSON object with the parts under "pool"."""
        self._met.clear()
        return f'{dumps(more)[:-1]},"pool":[{",".join(self._numbers)}]}}'


class Reel:
    """A window of a run's pages, by step. It always has the first and the last."""

    def __init__(self, count: int, near: int, draw: Callable[[int], Node], pool: Pool) -> None:
        self.count, self.pool = count, pool
        self.frames: dict[int, int] = {}
        start = pool.size
        # People mostly go forwards, so the window reaches three times as far that way.
        order = sorted(range(count), key=lambda step: max(step - near, 3 * (near - step)))
        for step in list(dict.fromkeys([near, 0, count - 1, *order]))[:MOST_FRAMES]:
            self.frames[step] = pool.add(draw(step))
            if pool.size - start > _MOST_TEXT and len(self.frames) > 8:
                break

    def covers(self, step: int) -> bool:
        """Whether the window has this step, and enough of those round it."""
        margin = min(_MARGIN, len(self.frames) // 8)
        near = range(max(0, step - margin), min(self.count, step + margin + 1))
        return all(each in self.frames for each in near)

    def shows(self, step: int, page: Node) -> bool:
        """Whether a page is the one that the browser has for that step."""
        return self.frames.get(step) == self.pool.add(page)
