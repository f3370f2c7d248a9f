"""The text of a learner's function, to show and to keep."""

from __future__ import annotations

import ast
import inspect
import linecache
import textwrap
from collections.abc import Callable
from typing import Any

_MOST_CHARACTERS = 10_000


def own_lines(function: Callable[..., Any]) -> tuple[list[str], int]:
    """The function's lines, and the number of the first. There are none for a built-in."""
    try:
        lines, first = inspect.getsourcelines(function.__code__)
    except (AttributeError, OSError, TypeError):
        return [], 0
    return textwrap.dedent("".join(lines)).splitlines(), first


def _defined(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(each.asname or each.name).partition(".")[0] for each in statement.names}
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    targets = statement.targets if isinstance(statement, ast.Assign) else []
    return {each.id for each in targets if isinstance(each, ast.Name)}


def source_of(function: Callable[..., Any]) -> str:
    """The function with whatever else it needs from its cell: imports, helpers and constants."""
    lines, first = own_lines(function)
    if not lines:
        return ""
    cell = "".join(linecache.getlines(function.__code__.co_filename))
    try:
        statements = ast.parse(cell).body
    except SyntaxError:
        statements = []
    needed = [s for s in statements if s.lineno <= first <= (s.end_lineno or 0)]
    if not needed or not isinstance(needed[0], ast.FunctionDef) or needed[0].lineno != first:
        return "\n".join(lines)[:_MOST_CHARACTERS]
    for statement in needed:  # it grows as we go
        used = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
        needed += [s for s in statements if s not in needed and used & _defined(s)]
    parts = (ast.get_source_segment(cell, s) or "" for s in statements if s in needed)
    return "\n\n".join(parts)[:_MOST_CHARACTERS]
