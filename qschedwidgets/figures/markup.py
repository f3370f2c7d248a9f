"""Small pieces of HTML. `Markup.format` escapes whatever is not already `Markup`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from markupsafe import Markup

from ..base.tables import Row, cell_text
from .style import colour, ink_on, shortened


def badge(circuit: int, text: object = None, key: str = "") -> Markup:
    """Text on a circuit's colour: by default, its number. It lights that circuit, or else `key`."""
    fill = colour(circuit)
    shape = Markup('<span class="qs-badge" data-key="{}" style="background:{};color:{}">{}</span>')
    return shape.format(key or f"c{circuit}", fill, ink_on(fill), circuit if text is None else text)


def with_badges(text: str, badges: Mapping[str, Markup]) -> Markup:
    """A sentence in which each word that has a badge, such as "2a", is replaced by it."""
    return joined((badges.get(piece, piece) for piece in re.split(r"(\w+)", text)), "")


def abridged(numbers: Sequence[int], most: int = 8) -> Markup:
    """Numbers on one line of about `most` characters. Hovering shows them all."""
    whole = " ".join(map(str, numbers))
    shown = whole if len(whole) <= most + 1 else whole[: most - 1].rpartition(" ")[0] + " …"
    return Markup('<span style="white-space:nowrap" title="{}">{}</span>').format(whole, shown)


def joined(parts: Iterable[object], between: str = " ") -> Markup:
    """Pieces side by side."""
    return Markup(between).join(parts)  # type: ignore[arg-type]


def grid(
    head: Sequence[object],
    body: Iterable[tuple[str, Sequence[object]]],
    keys: Sequence[str] = (),
    picks: Sequence[int] = (),
) -> Markup:
    """A table. Each row of the body is its CSS class and its cells.

    A row may have a key to light, and a number for a click to pick.
    """

    def extras(row: int) -> Markup:
        key = Markup(' data-key="{}" tabindex="{}"').format(keys[row], -bool(row)) if keys else ""
        return joined([key, Markup(' data-pick="{}"').format(picks[row]) if picks else ""], "")

    def cells(tag: str, values: Sequence[object]) -> Markup:
        texts = (v if isinstance(v, Markup) else cell_text(v) for v in values)
        shapes = Markup("<{0}>{1}</{0}>"), Markup('<{0} class="qs-long">{1}</{0}>')
        return joined(
            (shapes[len(t) > 24 and not isinstance(t, Markup)].format(tag, t) for t in texts), ""
        )

    rows = (
        Markup('<tr class="{}"{}>{}</tr>').format(kind, extras(number), cells("td", row))
        for number, (kind, row) in enumerate(body)
    )
    shape = '<div class="qs-table"><table><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>'
    return Markup(shape).format(cells("th", head), joined(rows, ""))


def _name_cell(name: str) -> Markup:
    """A name that gives way, with an ellipsis, when its table is short of room."""
    return Markup('<span class="qs-name" title="{0}">{0}</span>').format(shortened(name, 60))


def table(rows: Sequence[Row], most: int = 100, picked: int | None = None) -> Markup:
    """Rows that have a "circuit" and a "name". Those past `most` are only counted.

    If one circuit is `picked`, a click picks another.
    """
    shown = [
        {**row, "circuit": badge(row["circuit"]), "name": _name_cell(row["name"])}
        for row in rows[:most]
    ]
    head = [key.replace("_", " ") for key in rows[0]]
    more = Markup("<p>… and {:,} more.</p>").format(len(rows) - most) if len(rows) > most else ""
    circuits = [row["circuit"] for row in rows[:most]]
    body = (
        ("qs-lit" if circuit == picked else "", list(row.values()))
        for circuit, row in zip(circuits, shown, strict=True)
    )
    return grid(head, body, [f"c{c}" for c in circuits], () if picked is None else circuits) + more


def facts(*pairs: tuple[object, object]) -> Markup:
    """Headline numbers, each above its meaning."""
    each = (Markup("<div><b>{}</b><span>{}</span></div>").format(*pair) for pair in pairs)
    return Markup('<div class="qs-facts">{}</div>').format(joined(each, ""))


def paragraphs(texts: Iterable[object], kind: str = "qs-hint") -> Markup:
    """One paragraph for each text."""
    return joined((Markup('<p class="{}">{}</p>').format(kind, text) for text in texts), "")


def seconds(value: float) -> str:
    """A time for reading."""
    return f"{value * 1000:.0f} ms" if value < 1 else f"{value:.1f} s"
