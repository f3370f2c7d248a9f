"""Traits that are checked, and some common checks."""

from __future__ import annotations

from collections.abc import Callable, Iterable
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
    """A trait that is checked, and that returns to its default when those it `follows` change.

    A `shared` one has the same value in all the panels of a model. It may be shared under
    another name than its own.
    """

    def __init__(
        self,
        default: T,
        check: Check[T],
        follows: Iterable[str] = (),
        *,
        shared: bool | str = False,
    ) -> None:
        super().__init__(default, allow_none=default is None)
        self.check, self.follows, self.shared = check, set(follows), shared

    @property
    def common(self) -> str | None:
        """The name under which it is shared, if it is."""
        return self.name if self.shared is True else self.shared or None

    def validate(self, obj: Any, value: Any) -> T:
        """The value in its standard form."""
        return self.check(self.name or "", value)


def count(least: int = 0, most: int | None = None) -> Check[int]:
    """A check for whole numbers."""
    return lambda name, value: whole_number(name, value, least, most)


def among(*known: str) -> Check[str]:
    """A check for names."""
    return lambda name, value: one_of(name, value, known)


def numbers(name: str, value: object) -> tuple[int, ...]:
    """A check for a list of whole numbers. Repeats are dropped."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise QSchedError(f"{name} must be a list of whole numbers; got {brief(value)}.")
    return tuple(dict.fromkeys(whole_number(f"Each of {name}", each, 0) for each in value))


def toggled(items: Iterable[int], item: int) -> tuple[int, ...]:
    """The items with one taken out if it is there, and otherwise added."""
    own = tuple(items)
    return tuple(each for each in own if each != item) if item in own else (*own, item)


def names(name: str, value: object) -> tuple[str, ...]:
    """A check for a list of names, or a single one."""
    found = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not found or not all(isinstance(each, str) for each in found):
        raise QSchedError(f"{name} must be a list of one name or more; got {brief(value)}.")
    return tuple(map(str, found))
