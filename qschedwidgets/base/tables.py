"""Rows of results as plain text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .files import printable

Row = dict[str, Any]


def cell_text(value: object) -> str:
    """A value as every table shows it."""
    if isinstance(value, float):
        return f"{value:.1e}" if 0 < abs(value) < 1e-4 else f"{value:.4f}"
    if isinstance(value, list | tuple):
        return " ".join(map(cell_text, value))
    return "-" if value is None else str(value)


def text_table(rows: Sequence[Row], most: int | None = None) -> str:
    """Rows as aligned columns. Only the first `most` are shown, and the rest are counted."""
    lines = [[key.replace("_", " ") for key in rows[0]]]
    lines += [[printable(cell_text(value)) for value in row.values()] for row in rows[:most]]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    text = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
    hidden = len(rows) + 1 - len(lines)
    if hidden:
        text.append(f"... and {hidden:,} more")
    return "\n".join(text)
