"""Answers as plain data, which JSON can keep and the checkers can compare."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from ..base.errors import brief

Case = tuple[Any, ...]
"""The arguments of one call of a student's function."""

DECIMALS = 1e-4
"""How near a function's number must be. One that is rounded to four decimals passes."""

_DEEPEST = 4  # levels of nesting; a list may contain itself


def plain_data(value: Any, most: int | None = 5000, depth: int = 0) -> Any:
    """A value as JSON will keep it. Sets are sorted, and tuples become lists.

    Only the first `most` items of anything are taken, because a generator may never end.
    """
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if value is None or isinstance(value, bool) or is_number(value):
        return value
    if isinstance(value, str):
        return value[:most]
    if isinstance(value, int):
        return "a huge number"  # Python refuses to print one of many thousand digits
    if depth < _DEEPEST and isinstance(value, Mapping):
        pairs = islice(value.items(), most)
        return {str(key): plain_data(item, most, depth + 1) for key, item in pairs}
    if depth < _DEEPEST and isinstance(value, Iterable):
        items = [plain_data(item, most, depth + 1) for item in islice(value, most)]
        return sorted(items, key=repr) if isinstance(value, set | frozenset) else items
    return brief(value)


def copied(value: Any) -> Any:
    """A deep copy. For tables of numbers it is many times quicker than `deepcopy`."""
    if type(value) in (list, tuple):
        is_flat = {*map(type, value)} <= {int, float}
        return type(value)(value if is_flat else map(copied, value))
    if type(value) is dict:
        return {key: copied(item) for key, item in value.items()}
    return copy.deepcopy(value)


def is_number(value: object) -> bool:
    """Whether it is an ordinary, finite number."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100


def close(got: Any, expected: float, within: float = 1e-9) -> bool:
    """Whether it is a number near the expected one."""
    return is_number(got) and math.isclose(got, expected, abs_tol=within)


def is_list_of_ints(value: object) -> bool:
    """Whether it is a list of whole numbers."""
    return isinstance(value, list) and all(type(item) is int for item in value)


def rounded(value: Any) -> Any:
    """A value without the noise in a float's last digits."""
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return round(value, 6) if isinstance(value, float) else value


def readable(value: Any) -> str:
    """A value as a message shows it: rounded, and short."""
    return brief(rounded(value))


def type_in_words(value: Any) -> str:
    """What sort of plain data a value is, for a sentence about a wrong type."""
    if isinstance(value, bool):
        return "True or False"
    if isinstance(value, list):
        return "a list"
    if isinstance(value, dict):
        return "a dictionary"
    if isinstance(value, str):
        return "text"
    return "nothing" if value is None else "a number"
