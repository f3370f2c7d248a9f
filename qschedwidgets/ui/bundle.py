"""The front end's modules, joined into one script. So running the package needs no Node.

The modules keep to two forms: `import { a, b } from "./x.js"`, and `export` before a function, a
class or one constant. Any other import or export is refused, and so is a circle of imports.
"""

from __future__ import annotations

import json
import posixpath
import re
from collections.abc import Callable
from functools import cache
from importlib.resources import files

_IMPORT = re.compile(r'^import (\{\s*\w+(?:,\s*\w+)*,?\s*\}) from "(\.[^"]+)";', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:(?:async )?function|class|const) (\w+))", re.MULTILINE)
_OTHER_FORM = re.compile(
    r"^[ \t]*(?:import|export)\b(?![:(?]).*|\bimport(?:\(|\.meta).*", re.MULTILINE
)
_COMMENT = re.compile(r"^[ \t]*(?://.*|/\*(?s:.*?)\*/)", re.MULTILINE)
_SECOND_CONSTANT = re.compile(r"^export const \w+ = [^(\[{\n]*, \w+ =.*", re.MULTILINE)


class BundleError(Exception):
    """A module of the front end uses something that the bundler does not understand."""


def source(name: str) -> str:
    """One file of the front end."""
    return (files(__package__) / "static" / name).read_text(encoding="utf-8")


def joined_modules(entry: str, read: Callable[[str], str]) -> str:
    """A JavaScript expression whose value holds what the module `entry` exports.

    Raises:
        BundleError: If a module uses another form of import or export, imports a name that is not
            exported, or is in a circle of imports.
    """
    definitions: dict[str, str] = {}
    exports: dict[str, list[str]] = {}

    def add(name: str, importers: tuple[str, ...]) -> str:
        def rewritten(found: re.Match[str]) -> str:
            other = posixpath.normpath(posixpath.join(posixpath.dirname(name), found[2]))
            module = add(other, (*importers, name))
            if missing := set(re.findall(r"\w+", found[1])).difference(exports[other]):
                raise BundleError(f"{name} imports {min(missing)}, which {other} does not export.")
            return f"const {found[1]} = {module};"

        if name in importers:
            raise BundleError(f"These import each other: {' -> '.join([*importers, name])}.")
        slot = f"modules[{json.dumps(name)}]"
        if name not in definitions:
            code = _IMPORT.sub(rewritten, read(name))
            exports[name] = [found[2] for found in _EXPORT.finditer(code)]
            body = _EXPORT.sub(r"\1", code)
            if found := _OTHER_FORM.search(_COMMENT.sub("", body)) or _SECOND_CONSTANT.search(code):
                raise BundleError(
                    f"{name} has `{found[0].strip()}`. Write only `import {{ a, b }} from "
                    '"./x.js";`, and `export` before a function, a class or one constant.'
                )
            names = ", ".join(exports[name])
            definitions[name] = f"{slot} = (() => {{\n{body}\nreturn {{ {names} }};\n}})();"
        return slot

    last = f"return {add(entry, ())};"
    lines = ['"use strict";', "const modules = {};", *definitions.values(), last]
    return "(() => {{\n{}\n}})()".format("\n".join(lines))


@cache
def front_end() -> str:
    """A JavaScript expression whose value holds what `app.js` exports, and the style sheet."""
    names = sorted(file.name for file in (files(__package__) / "static").iterdir())
    css = json.dumps("".join(source(name) for name in names if name.endswith(".css")))
    return f"({{ ...{joined_modules('app.js', source)}, css: {css} }})"
