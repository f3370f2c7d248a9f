"""The parts that a page is made of. The front end has a builder for each kind."""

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


def row(*children: Node | None, wide: bool = False, narrow: bool = False) -> Node:
    """Side by side, in equal shares or with the first one `wide` or `narrow`."""
    return _box("wide" if wide else "narrow" if narrow else "row", children)


def beside(picture: Node | None, *side: Node | None) -> Node:
    """A picture, with a column of sentences and buttons to its right."""
    return _box("beside", [picture, column(*side)])


def scrolling(*children: Node | None) -> Node:
    """A column that is no taller than a figure may be, and scrolls if it holds more."""
    return _box("scrolling", children)


def tab(title: str, *children: Node | None, raised_by: object = None) -> Node:
    """One of some `tabs`. It comes to the front whenever `raised_by` gets a new value but None."""
    return {**column(*children), "title": title, "raised_by": raised_by}


def tabs(*panes: Node | None) -> Node:
    """Shows one `tab` at a time. Under `only`, the parts that are named all show at once."""
    filled = [pane for pane in panes if pane and pane["children"]]
    return {**_box("tabs", filled), "kind": "tabs"}


def below(*children: Node | None) -> Node:
    """The end of a page, which may lie below the window's edge. Figures do not shrink for it.

    It is for background notes: nothing in it should be needed for a gesture, or answer one.
    """
    return _box("below", children)


def section(name: str, *children: Node | None) -> Node:
    """A column that `only` takes or leaves as a whole, whatever it has in it at the time."""
    return {**column(*children), "part": name}


def controls(*children: Node | None) -> Node:
    """A line of controls."""
    return _box("controls", children)


def html(name: str, *parts: object) -> Node:
    """Anything that is not `Markup` is shown as text.

    A click on an element that has a `data-pick` calls `_do_click_<name>` with that number.
    """
    return {"kind": "html", "name": name, "html": str(joined(parts, ""))}


def hint(*texts: object) -> Node:
    """Quiet lines of help."""
    return html("hint", paragraphs(texts))


def say(text: object, tone: str = "say") -> Node:
    """A sentence that stands out. The tone is "say", "good" or "bad"."""
    return html("say", paragraphs([text], f"qs-{tone}"))


def figure(name: str, spec: Spec, *, paint: bool = False) -> Node:
    """A click on a point calls the panel's `_do_click_<name>` with its `customdata`.

    With `paint`, a stroke over several points calls `_do_paint_<name>` with a list of them.
    """
    return {"kind": "figure", "name": name, "spec": spec, "paint": paint}


def links(table: Mapping[str, Mapping[str, Any]]) -> Node:
    """What more to show while a key is lit; see `figures.style.keyed`.

    An entry may `say` something, light other keys `also`, and have traces to draw on the `chip`.
    """
    return {"kind": "links", "name": "links", "table": table}


def button(
    name: str,
    label: str,
    value: object = None,
    *,
    primary: bool = False,
    disabled: bool = False,
    once: bool = False,
) -> Node:
    """Calls `_do_<name>` with the value. With `once`, a double click counts as one click."""
    looks = {"label": label, "primary": primary, "disabled": disabled, "once": once}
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


def download(name: str, label: str, file_name: str, text: str) -> Node:
    """A button that saves text which is already in the page, and so needs no kernel."""
    return {"kind": "download", "name": name, "label": label, "file": file_name, "text": text}


def code(lines: Sequence[str], lit: int, first: int = 1) -> Node:
    """Pseudocode, with one line lit and pointed at. Lines are numbered from `first`."""
    shape = Markup('<div class="{}">{}{:>2} {}</div>')
    each = (
        shape.format("qs-lit" if n == lit else "", "▸" if n == lit else " ", n, line)
        for n, line in enumerate(lines, start=first)
    )
    return html("code", Markup('<div class="qs-code">{}</div>').format(joined(each, "")))


def descendants(node: Node) -> Iterator[Node]:
    """A node and all that are inside it."""
    yield node
    for child in node.get("children", ()):
        yield from descendants(child)


def stepper_in(page: Node) -> Node | None:
    """The page's stepper, if it shows its buttons."""
    return next((n for n in descendants(page) if n["kind"] == "stepper" and "bare" not in n), None)


_CONTAINERS = ("box", "tabs")
_UNSEEN = ("links", "kept")


def part_names(page: Node) -> list[str]:
    """What can be shown by itself. A stepper's "sentence" can be, without its buttons."""

    def within(node: Node) -> Iterator[str]:
        if "part" in node or node["kind"] not in (*_CONTAINERS, *_UNSEEN):
            yield str(node.get("part", node["name"]))
        else:
            yield from (name for child in node.get("children", ()) for name in within(child))

    found = list(within(page))
    return list(dict.fromkeys([*found, "sentence"] if "step" in found else found))


def pruned(node: Node, wanted: Sequence[str]) -> Node:
    """A box with only the parts that are named."""
    children = []
    for child in node.get("children", ()):
        if "part" in child:
            if child["part"] in wanted:
                children.append(child)
        elif child["kind"] in _CONTAINERS:
            if (box := pruned(child, wanted))["children"]:
                children.append(box)
        elif child["name"] in wanted or child["kind"] in _UNSEEN:
            children.append(child)
        elif child["kind"] == "stepper" and "sentence" in wanted:
            children.append({**child, "bare": True})
    return column(*children) if node["kind"] == "tabs" else {**node, "children": children}
