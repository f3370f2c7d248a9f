"""The parts that a page is made of. `static/view.js` has a builder for each kind."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from markupsafe import Markup

from ..figures.markup import joined, paragraphs
from ..figures.style import Spec

Node = dict[str, Any]


def _box(name: str, children: Iterable[Node | None]) -> Node:
    return {"kind": "box", "name": name, "children": [child for child in children if child]}


def column(*children: Node | None) -> Node:
    """One above another."""
    return _box("column", children)


def row(*children: Node | None, wide: bool = False) -> Node:
    """Side by side, in equal shares or with the first one `wide`."""
    return _box("wide" if wide else "row", children)


def controls(*children: Node | None) -> Node:
    """A line of controls."""
    return _box("controls", children)


def html(name: str, *parts: object) -> Node:
    """Anything that is not `Markup` is shown as text."""
    return {"kind": "html", "name": name, "html": str(joined(parts, ""))}


def hint(*texts: object) -> Node:
    """Quiet lines of help."""
    return html("hint", paragraphs(texts))


def say(text: object, tone: str = "say") -> Node:
    """A sentence that stands out. The tone is "say", "good" or "bad"."""
    return html("say", paragraphs([text], f"qs-{tone}"))


def figure(name: str, spec: Spec) -> Node:
    """A click on a point calls the panel's `_do_click_<name>` with its `customdata`."""
    return {"kind": "figure", "name": name, "spec": spec}


def button(
    name: str, label: str, value: object = None, *, primary: bool = False, disabled: bool = False
) -> Node:
    """Calls `_do_<name>`."""
    looks = {"label": label, "primary": primary, "disabled": disabled}
    return {"kind": "button", "name": name, "value": value, **looks}


def menu(
    name: str, label: str, options: Mapping[Any, str], value: object, verb: str, help: str = ""
) -> Node:
    """A drop-down list. Its verb is to "set" a setting, or to "do" `_do_<name>`."""
    shown = {"label": label, "options": list(options.items()), "help": help}
    return {"kind": "select", "name": name, "value": value, "verb": verb, **shown}


def text_box(name: str, label: str, placeholder: str, rows: int = 0) -> Node:
    """A field, and a button that calls `_do_<name>` with its text."""
    return {"kind": "text", "name": name, "label": label, "hint": placeholder, "rows": rows}


def upload(name: str, label: str, *, multiple: bool = False) -> Node:
    """Calls `_do_<name>` with a list of (file name, bytes)."""
    return {"kind": "upload", "name": name, "label": label, "multiple": multiple}


def code(lines: Sequence[str], lit: int) -> Node:
    """Pseudocode, with one line lit and pointed at."""
    shape = Markup('<div class="{}">{}{:>2} {}</div>')
    each = (
        shape.format("qs-lit" * (n == lit), "▸" if n == lit else " ", n, line)
        for n, line in enumerate(lines, start=1)
    )
    return html("code", Markup('<div class="qs-code">{}</div>').format(joined(each, "")))


def descendants(node: Node) -> Iterator[Node]:
    """A node and all that are inside it."""
    yield node
    for child in node.get("children", ()):
        yield from descendants(child)
