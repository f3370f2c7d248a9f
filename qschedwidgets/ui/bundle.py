"""The front end's modules, joined into one script. So running the package needs no Node.

The modules keep to two forms, which are all that is understood here: `import { a, b } from
"./x.js"`, and `export` before a function, a class or a constant.
"""

from __future__ import annotations

import json
import posixpath
import re
from functools import cache
from importlib.resources import files

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(\.[^"]+)";', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function|class|const) (\w+))", re.MULTILINE)


def source(name: str) -> str:
    """One file of the front end."""
    return (files(__package__) / "static" / name).read_text(encoding="utf-8")


@cache
def front_end() -> str:
    """A JavaScript expression whose value holds what `app.js` exports, and the style sheet."""
    done: dict[str, str] = {}

    def add(name: str) -> str:
        def imported(found: re.Match[str]) -> str:
            other = posixpath.normpath(posixpath.join(posixpath.dirname(name), found[2]))
            return f"const {found[1]} = {add(other)};"

        slot = f"modules[{json.dumps(name)}]"
        if name not in done:
            code = _IMPORT.sub(imported, source(name))
            names = ", ".join(found[2] for found in _EXPORT.finditer(code))
            body = _EXPORT.sub(r"\1", code)
            done[name] = f"{slot} = (() => {{\n{body}\nreturn {{ {names} }};\n}})();"
        return slot

    app = add("app.js")
    sheets = sorted(file.name for file in (files(__package__) / "static").iterdir())
    css = json.dumps("".join(source(name) for name in sheets if name.endswith(".css")))
    lines = ['"use strict";', "const modules = {};", *done.values()]
    return "(() => {{\n{}\nreturn {{ ...{}, css: {} }};\n}})()".format("\n".join(lines), app, css)
