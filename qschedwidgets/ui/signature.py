"""What Shift+Tab shows for a panel: a signature and help, both made from its declared settings."""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Mapping
from inspect import Parameter
from typing import Any

from .setting import Setting

_RAISES = """Raises:
    QSchedError: If a setting is unknown or its value is refused. Nothing changes then."""


class _TypeName(str):
    """An annotation that a signature prints without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _type_name(panel: type, name: str, setting: Setting[Any]) -> _TypeName:
    """The type that a setting says it accepts, or else its annotation's, or else its default's."""
    if setting.accepts:
        return _TypeName(setting.accepts)
    declarer = next(base for base in panel.__mro__ if name in vars(base))
    annotation = str(inspect.get_annotations(declarer).get(name, ""))
    if found := re.fullmatch(r"Setting\[(.+)\]", annotation):
        return _TypeName(re.sub(r"tuple\[(\w+), \.\.\.\]", r"Sequence[\1]", found[1]))
    if choices := getattr(setting.check, "choices", None):
        return _TypeName(f"Literal[{', '.join(map(repr, choices))}]")
    return _TypeName(type(setting.default_value).__name__)


def _specific_first(panel: type, settings: Mapping[str, Setting[Any]]) -> list[str]:
    """The settings' names, with a class's own before those that it inherits."""
    declared = (name for base in panel.__mro__ for name in vars(base) if name in settings)
    return list(dict.fromkeys(declared))


def signature_of(panel: type, settings: Mapping[str, Setting[Any]]) -> inspect.Signature:
    """The constructor's signature, with a keyword for each setting in place of `**state`."""
    _, *written = inspect.signature(panel.__init__).parameters.values()  # type: ignore[misc]
    parameters = {
        each.name: each
        for each in written
        if each.kind is not Parameter.VAR_KEYWORD and not each.name.startswith("_")
    }
    takes_settings = any(each.kind is Parameter.VAR_KEYWORD for each in written)
    for name in _specific_first(panel, settings) if takes_settings else ():
        setting = settings[name]
        keyword = Parameter(name, Parameter.KEYWORD_ONLY, default=setting.default_value)
        annotation = _type_name(panel, name, setting)
        parameters[name] = parameters.get(name, keyword).replace(annotation=annotation)
    return inspect.Signature(list(parameters.values()))


def help_of(docstring: str, signature: inspect.Signature, settings: Mapping[str, Any]) -> str:
    """A class's docstring, followed by the help of each setting that its constructor takes."""
    entries = [
        textwrap.fill(
            f"{name}: {settings[name].help}", 92, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
        for name in signature.parameters
        if name in settings and settings[name].help
    ]
    if not entries:
        return docstring
    intro = "Each setting can be passed by name, and later read, set and observed as a trait."
    arguments = "\n".join(["Args:", *entries])
    return "\n\n".join([inspect.cleandoc(docstring), intro, arguments, _RAISES])
