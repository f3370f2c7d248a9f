"""Traits that are checked, and some common checks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import traitlets

from ..base.errors import QSchedError, brief, one_of, whole_number

T = TypeVar("T")
Check = Callable[[str, Any], T]

if TYPE_CHECKING:
    _Trait = traitlets.TraitType[T, Any]
else:

    class _Trait(traitlets.TraitType):
        """Before traitlets 5.10, which Colab lacks, a trait type takes no subscript."""

        def __class_getitem__(cls, item):
            return cls


class Setting(_Trait[T], Generic[T]):
    """A trait whose values are checked.

    Args:
        default: Its value until one is given. If that is None, None is always allowed.
        check: Takes the setting's name and a value. It returns the value in a standard form, or
            raises `QSchedError`.
        follows: The setting returns to its default whenever one of these settings changes.
        shared: Whether it has one value in all the panels of a model. A string shares it under
            that name instead of its own.
        help: A sentence for Shift+Tab.
        accepts: The type for Shift+Tab, where the annotation or the default does not tell it.
    """

    def __init__(
        self,
        default: T,
        check: Check[T],
        follows: Iterable[str] = (),
        *,
        shared: bool | str = False,
        help: str = "",
        accepts: str = "",
    ) -> None:
        super().__init__(default, allow_none=default is None, help=help)
        self.check, self.follows, self.shared, self.accepts = check, set(follows), shared, accepts

    @property
    def common(self) -> str | None:
        """The name under which it is shared, if it is."""
        return self.name if self.shared is True else self.shared or None

    def validate(self, obj: Any, value: Any) -> T:
        """The value in its standard form."""
        return self.check(self.name or "", value)


def in_order(settings: Mapping[str, Setting[Any]]) -> dict[str, Setting[Any]]:
    """The settings as declared, but each after those that it follows, which would reset it."""
    ordered: dict[str, Setting[Any]] = {}

    def add(name: str) -> None:
        if name not in ordered:
            for leader in filter(settings[name].follows.__contains__, settings):
                add(leader)
            ordered[name] = settings[name]

    for name in settings:
        add(name)
    return ordered


def count(least: int = 0, most: int | None = None) -> Check[int]:
    """A check for whole numbers."""
    return lambda name, value: whole_number(name, value, least, most)


@dataclass(frozen=True)
class _Among:
    choices: tuple[str, ...]

    def __call__(self, name: str, value: Any) -> str:
        return one_of(name, value, self.choices)


def among(*choices: str) -> Check[str]:
    """A check for one of some names. Shift+Tab lists them."""
    return _Among(choices)


def numbers(name: str, value: object) -> tuple[int, ...]:
    """A check for a list of whole numbers. Repeats are dropped."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise QSchedError(f"{name} must be a list of whole numbers; got {brief(value)}.")
    return tuple(dict.fromkeys(whole_number(f"Each of {name}", each, 0) for each in value))


def toggled(items: Iterable[int], item: int) -> tuple[int, ...]:
    """The items with one taken out if it is there, and otherwise added."""
    before = tuple(items)
    return tuple(each for each in before if each != item) if item in before else (*before, item)


def names(name: str, value: object) -> tuple[str, ...]:
    """A check for a list of names, or a single one."""
    found = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not found or not all(isinstance(each, str) for each in found):
        raise QSchedError(f"{name} must be a list of one name or more; got {brief(value)}.")
    return tuple(map(str, found))
