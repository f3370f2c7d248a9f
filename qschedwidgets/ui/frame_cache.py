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
        # A trace that many pages share is serialised only once.
        self._by_identity: dict[int, tuple[object, int]] = {}
        self.size = 0

    def part(self, value: object) -> int:
        """The number of any JSON value."""
        if id(value) not in self._by_identity:
            text = dumps(value)
            if text not in self._numbers:
                self.size += len(text)
            self._by_identity[id(value)] = value, self._numbers.setdefault(text, len(self._numbers))
        return self._by_identity[id(value)][1]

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
        self._by_identity.clear()
        return f'{dumps(more)[:-1]},"pool":[{",".join(self._numbers)}]}}'


class FrameCache:
    """A window of a run's pages, by step. It always has the first and the last."""

    def __init__(self, count: int, near: int, draw: Callable[[int], Node], pool: Pool) -> None:
        self.count, self.pool = count, pool
        self.pages: dict[int, int] = {}
        start = pool.size
        # People mostly go forwards, so the window reaches three times as far that way.
        order = sorted(range(count), key=lambda step: max(step - near, 3 * (near - step)))
        for step in list(dict.fromkeys([near, 0, count - 1, *order]))[:MOST_FRAMES]:
            self.pages[step] = pool.add(draw(step))
            if pool.size - start > _MOST_TEXT and len(self.pages) > 8:
                break

    def covers(self, step: int) -> bool:
        """Whether the window has this step, and enough of those round it."""
        margin = min(_MARGIN, len(self.pages) // 8)
        near = range(max(0, step - margin), min(self.count, step + margin + 1))
        return all(each in self.pages for each in near)

    def shows(self, step: int, page: Node) -> bool:
        """Whether a page is the one that the browser has for that step."""
        return self.pages.get(step) == self.pool.add(page)
