"""Comments, includes and the version line, which are dealt with before any parser sees the text.

Every line keeps its number, so that errors can name it.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from ...base import limits
from ...base.errors import QSchedError, brief
from ...base.files import decode
from ..guards import check_count

IncludeLoader = Callable[[str], bytes | None]
"""Gives the content of a file beside the circuit's, or None if there is none."""

STANDARD_LIBRARIES = ("qelib1.inc", "stdgates.inc")
QUANTINUUM_LIBRARIES = ("hqslib1.inc", "hqslib1_dev.inc")

MARK = "\u01c2\u01c2"
"""Ends a name in OpenQASM 2 that is a keyword in OpenQASM 3, whose parser must take it.
They are letters, which no name in OpenQASM 2 can hold."""

GIVE_VALUES = "Give values with parameters={name: value}, or --param name=value"
"""The remedy for an input that has no value."""

_INCLUDE = re.compile(r"""\binclude\s*["']([^"'\n]*)["']\s*;""")
_MAX_INCLUDES = 100


class QasmError(Exception):
    """Something wrong in a program. `line` is filled in by the first caller that knows it."""

    def __init__(self, problem: str, line: int | None = None, remedy: str = "") -> None:
        super().__init__(problem)
        self.problem, self.line, self.remedy = problem, line, remedy


def unsupported(construct: str, remedy: str = "Write the circuit without it") -> QasmError:
    """The refusal of a valid construct, which must not read as if the file were wrong."""
    return QasmError(f"{construct} is not supported", remedy=remedy)


def unmarked(text: str) -> str:
    """A name or a message, with names as the file spells them."""
    return text.replace(MARK, "")


def line_at(code: str, position: int) -> int:
    """The number of the line that holds a character."""
    return code.count("\n", 0, position) + 1


def blank(found: re.Match[str]) -> str:
    """A replacement that leaves only the line ends."""
    return " " + "\n" * found[0].count("\n")


def without_comments(text: str) -> str:
    """The same lines, less their comments; a parser may stumble on accents there."""
    pattern = r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)'
    return re.sub(pattern, lambda f: f[0] if f[0][0] == '"' else blank(f), text, flags=re.DOTALL)


def with_includes(code: str, name: str, load_include: IncludeLoader) -> tuple[str, set[str]]:
    """The code with its includes pasted in, and the well-known libraries that it names.

    Each included file goes on the line of its `include`. A well-known library need not be at hand.
    """
    libraries: set[str] = set()
    seen: set[bytes] = set()

    def inline(code: str, name: str) -> str:
        def content(found: re.Match[str]) -> str:
            data = None if found[1] in STANDARD_LIBRARIES else load_include(found[1])
            if found[1] in STANDARD_LIBRARIES + QUANTINUUM_LIBRARIES:
                libraries.add(found[1])
                if data is None:
                    return blank(found)
            if data is None:
                raise QSchedError(
                    f"{name}, line {line_at(code, found.start())}: cannot include "
                    f"{brief(found[1])}. Keep that file in the circuit's folder or zip, or paste "
                    "its gates in."
                )
            if data in seen:
                return blank(found)
            seen.add(data)
            if len(seen) > _MAX_INCLUDES:
                raise QSchedError(f"{name} includes over {_MAX_INCLUDES} files. Join them.")
            check_count(name, "bytes of included files", sum(map(len, seen)), limits.FILE_BYTES)
            text = inline(without_comments(decode(data, found[1])), found[1])
            return text.replace("\n", " ") + blank(found)

        return _INCLUDE.sub(content, code)

    return inline(code, name), libraries


def without_version(code: str, libraries: set[str]) -> tuple[str, int]:
    """The code less its first statement, and the version that this gives or the rest suggests."""
    header = re.match(r"\s*OPENQASM\s+(\d{1,9})(?:\.\d+)?\s*;", code)
    if not header:
        newer = "stdgates.inc" in libraries or re.search(r"\b(qubit|bit)\b|\$\d", code)
        return code, 3 if newer else 2
    if header[1] not in ("2", "3"):
        line = line_at(code, header.start(1))
        raise QasmError(
            f"OpenQASM {header[1]} is not read", line, "Export the circuit as 2.0 or 3.0"
        )
    return blank(header) + code[header.end() :], int(header[1])
