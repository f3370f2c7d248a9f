"""The exercises' texts, as HTML."""

from __future__ import annotations

from markupsafe import Markup

from ...figures.markup import joined
from ...ui.nodes import Node, html


def prose(text: str) -> Markup:
    """Text, in which backquotes mark code."""
    parts = enumerate(text.split("`"))
    return joined((Markup("<code>{}</code>").format(p) if i % 2 else p for i, p in parts), "")


def text_to_copy(name: str, text: str) -> Node:
    """Fixed-width text, all of which one click selects."""
    style = "-webkit-user-select: all; user-select: all"
    return html(name, Markup('<pre style="{}">{}</pre>').format(style, text))


def listing(name: str, text: str) -> Node | None:
    """Fixed-width text, if there is any."""
    return html(name, Markup("<pre>{}</pre>").format(text)) if text else None
