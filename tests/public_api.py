"""The package's public names and signatures, as data.

After you add something public, `python -m tests.public_api` adds it to the stored snapshot.
It refuses to do so while anything in the snapshot is missing from the package.
"""

import dataclasses
import importlib
import inspect
import json
from pathlib import Path

import qschedwidgets as qs

SNAPSHOT = Path(__file__).parent / "data" / "public_api.json"
# Released lessons import the first two, and learners are shown the functions of the third.
MODULES = ["circuits.paper", "circuits.hardware", "exercises.solutions"]


def parameters(function):
    """Each parameter as it is written: `name`, `name=`, `*`, `*args` or `**options`."""
    if not callable(function):
        return []
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # Exceptions inherit a constructor that is written in C.
        return []
    written = []
    for each in signature.parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(name[0] == "*" for name in written):
            written.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        written.append(stars + each.name + ("" if each.default is each.empty else "="))
    return written


def members(cls):
    """The public attributes that this package defines on a class or on its bases."""
    names = {f.name for f in dataclasses.fields(cls)} if dataclasses.is_dataclass(cls) else set()
    for base in cls.__mro__:
        if base.__module__.startswith("qschedwidgets"):
            names.update(vars(base))
    return sorted(name for name in names if not name.startswith("_"))


def current():
    """Every public name, with its parameters if it can be called."""
    found = {f"limits.{name}": [] for name in vars(qs.limits) if name.isupper()}
    for name in qs.__all__:
        value = getattr(qs, name)
        found[name] = parameters(value)
        for member in members(value) if inspect.isclass(value) else ():
            found[f"{name}.{member}"] = parameters(getattr(value, member, None))
    for name in MODULES:
        module = importlib.import_module(f"qschedwidgets.{name}")
        for member, value in vars(module).items():
            if member.isupper() or getattr(value, "__module__", None) == module.__name__:
                found[f"{name}.{member}"] = parameters(value)
    return {name: each for name, each in found.items() if "._" not in name}


def accepts_the_same_calls(old, new):
    """Whether every call that suited the old parameters suits the new ones."""

    def positional(written):
        end = next((i for i, each in enumerate(written) if each[0] == "*"), len(written))
        return [each.rstrip("=") for each in written[:end]]

    named = [each for each in old if each[0] != "*"]
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and all(each in new or f"{each}=" in new for each in named)
        and all(each in old for each in new if each[0] != "*" and not each.endswith("="))
    )


def broken(snapshot, now):
    """A sentence for each name that has gone, or that no longer takes the calls that it took."""
    return [
        f"{name} took {old}, and now takes {now[name]}." if name in now else f"{name} has gone."
        for name, old in snapshot.items()
        if name not in now or not accepts_the_same_calls(old, now[name])
    ]


def stored():
    return json.loads(SNAPSHOT.read_text())


if __name__ == "__main__":
    if faults := broken(stored(), current()):
        raise SystemExit("\n".join(faults))
    lines = (
        f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in sorted(current().items())
    )
    SNAPSHOT.write_text("{\n" + ",\n".join(lines) + "\n}\n")
