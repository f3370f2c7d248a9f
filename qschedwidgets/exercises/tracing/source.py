"""Reading the text of a student's function: to show it, to keep it, and to notice mistakes."""

from __future__ import annotations

import ast
import difflib
import dis
import inspect
import linecache
import re
import textwrap
import traceback
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import TracebackType
from typing import Any

Function = Callable[..., Any]

_MOST_CHARACTERS = 10_000
_PACKAGE = str(Path(__file__).parents[2])


def lines_of(function: Function) -> tuple[list[str], int]:
    """The function's lines, and the number of the first. There are none for a built-in."""
    try:
        lines, first = inspect.getsourcelines(function.__code__)
    except (AttributeError, OSError, TypeError):
        return [], 0
    return textwrap.dedent("".join(lines)).splitlines(), first


def is_stub(function: Function) -> bool:
    """Whether it has nothing in it but a docstring and `return None`, as a lesson hands it out."""
    return inspect.isfunction(function) and all(
        step.opname in ("RESUME", "NOP", "RETURN_VALUE")
        or (step.opname in ("LOAD_CONST", "RETURN_CONST") and step.argval is None)
        for step in dis.get_instructions(function)
    )


def _cell(file_name: str) -> str:
    """The text of a file. IPython files each cell's text under a name of its own."""
    return "".join(linecache.getlines(file_name))


def _statements(text: str) -> list[ast.stmt]:
    try:
        return ast.parse(text).body
    except (SyntaxError, ValueError, RecursionError):
        return []


def _text(cell: str, statement: ast.stmt) -> str:
    decorators = (f"@{ast.unparse(d)}\n" for d in getattr(statement, "decorator_list", ()))
    return "".join(decorators) + (ast.get_source_segment(cell, statement) or "")


def _defined(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    targets = statement.targets if isinstance(statement, ast.Assign) else []
    return {target.id for target in targets if isinstance(target, ast.Name)}


def _used(statements: Iterable[ast.stmt]) -> set[str]:
    """The names that statements read from outside themselves."""
    used: set[str] = set()
    for statement in statements:
        nodes = list(ast.walk(statement))
        names = [node for node in nodes if isinstance(node, ast.Name)]
        local = {node.arg for node in nodes if isinstance(node, ast.arg)}
        local |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
        used |= {name.id for name in names} - local
    return used


def source_of(function: Function) -> str:
    """The function, after the imports, helpers and constants that it needs.

    They are looked for in its own cell, and in the cells that the kernel has run.
    """
    lines, first = lines_of(function)
    if not lines:
        return ""
    cell = _cell(function.__code__.co_filename)
    history = function.__globals__.get("In")
    cells = [*(history if isinstance(history, list) else ()), cell]
    found = [(text, s) for text in cells if isinstance(text, str) for s in _statements(text)]
    entry = [
        position
        for position, (text, statement) in enumerate(found)
        if text is cell and statement.lineno == first and _defined(statement)
    ][-1:]
    if not entry:
        return "\n".join(lines)[:_MOST_CHARACTERS]
    latest = {name: position for position, (_, s) in enumerate(found) for name in _defined(s)}
    needed = list(entry)
    for position in needed:  # the list grows as the loop goes
        for name in _used([found[position][1]]):
            if name not in latest and name in function.__globals__:
                name = "*"  # it can only have come from an import of everything
            if name in latest and latest[name] not in needed:
                needed.append(latest[name])
    in_order = [*sorted(needed[1:]), *entry]
    return "\n\n".join(_text(*found[position]) for position in in_order)[:_MOST_CHARACTERS]


def function_name(code: str) -> str | None:
    """The name of the function that `source_of` gave this text for, if it has one."""
    statements = _statements(code)
    for statement in reversed(statements):
        is_lambda = isinstance(statement, ast.Assign) and isinstance(statement.value, ast.Lambda)
        if isinstance(statement, ast.FunctionDef) or is_lambda:
            others = (other for other in statements if other is not statement)
            for name in _defined(statement) - _used(others):
                return name
    return None


def _without_docstring(code: str, statement: ast.stmt) -> str:
    text = _text(code, statement)
    if isinstance(statement, ast.FunctionDef) and ast.get_docstring(statement):
        docstring = re.escape(_text(code, statement.body[0]))
        return re.sub(rf"\n[ \t]*{docstring}[ \t]*(?=\n)", "", text, count=1)
    return text


def one_cell(codes: Mapping[str, str], defined: Iterable[str] = ()) -> str:
    """Several functions' texts as one, which defines each under the name that is its key.

    A text may carry an older copy of another of them, or of one that is `defined` already.
    Such copies are left out, and so are docstrings and repeated imports.
    """
    parts: list[str] = []
    for key, code in codes.items():
        name = function_name(code)
        elsewhere = {*codes, *defined} - {name}
        for statement in _statements(code):
            text = _without_docstring(code, statement)
            if text not in parts and not _defined(statement) & elsewhere:
                parts.append(text)
        if name != key:
            parts.append(f"{key} = {name}")
    return "\n\n".join(parts)


def overlooked_function(function: Function, calling_file: str) -> str | None:
    """A function that the calling cell defines and never uses, which may be the one meant."""
    if not inspect.isfunction(function):
        return None
    statements = _statements(_cell(calling_file))
    defined = {s.name for s in statements if isinstance(s, ast.FunctionDef)}
    unused = sorted(defined - _used(statements) - {function.__name__})
    alike = (n for n in unused if difflib.get_close_matches(n.lower(), [function.__name__], 1, 0.7))
    return next(alike, None)


def running_loop(stack: TracebackType | None) -> str:
    """The first line of the loop that a stopped call was in, or "" if it was in none.

    A `while` is likelier to be endless than a `for`, and the outermost is the one that is sure to
    be running at whatever moment the call was stopped.
    """
    loops: list[tuple[bool, str]] = []
    for frame, line in traceback.walk_tb(stack):
        code = frame.f_code
        if code.co_filename.startswith(_PACKAGE):
            continue
        loops += [
            (isinstance(node, ast.For), linecache.getline(code.co_filename, node.lineno).strip())
            for statement in _statements(_cell(code.co_filename))
            for node in ast.walk(statement)
            if isinstance(node, ast.While | ast.For)
            and code.co_firstlineno <= node.lineno <= (line or 0) <= (node.end_lineno or 0)
        ]
    return min(loops, key=lambda loop: loop[0], default=(False, ""))[1][:200]
