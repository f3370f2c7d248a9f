"""The errors that bad input causes, and the checks that raise them."""

from __future__ import annotations

import difflib
import math
import numbers
from collections.abc import Iterable

import numpy as np


class QSchedError(Exception):
    """Base of every error that bad input causes. The message names the cause and the remedy.

    Example:
        >>> import qschedwidgets as qs
        >>> try:
        ...     qs.benchmark_circuit("adder", 2)
        ... except qs.QSchedError as error:
        ...     print(error)
        num_qubits of adder must be a whole number, 3 or more; got 2.
    """


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """Return `value` as an int. Raises QSchedError unless it is an integer in the range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise QSchedError(f"{name} must be a whole number, {least} or more; got {brief(value)}.")
    if most is not None and int(value) > most:
        raise QSchedError(f"{name} is {int(value):,}, above the limit; use {most:,} or less.")
    return int(value)


def real_number(name: str, value: object, least: float, most: float = math.inf) -> float:
    """Return `value` as a float. Raises QSchedError unless it is a number in the closed range."""
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not least <= _as_float(value) <= most
    ):
        span = f"{least:g} or more" if most == math.inf else f"from {least:g} to {most:g}"
        raise QSchedError(f"{name} must be a number, {span}; got {brief(value)}.")
    return _as_float(value)


def _as_float(value: numbers.Real) -> float:
    try:
        return float(value)
    except OverflowError:  # an integer of hundreds of digits
        return -math.inf if value < 0 else math.inf


def flag(name: str, value: object) -> bool:
    """Return `value` as a bool. Raises QSchedError unless it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise QSchedError(f"{name} must be True or False; got {brief(value)}.")
    return bool(value)


def one_of(what: str, value: object, known: Iterable[str]) -> str:
    """Return `value` if it is a known name. Otherwise raise QSchedError, suggesting the nearest."""
    names = list(known)
    if isinstance(value, str) and value in names:
        return value
    near = difflib.get_close_matches(str(value)[:100].lower(), names, n=1)
    guess = f" Did you mean {near[0]!r}?" if near else ""
    raise QSchedError(f"Unknown {what} {brief(value)}.{guess} Choose from: {', '.join(names)}.")


def brief(value: object) -> str:
    """A repr that fits in a one-line message."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def reason(error: BaseException) -> str:
    """Another library's message on one line, without the quotes that Qiskit adds."""
    text = str(getattr(error, "message", None) or error) or type(error).__name__
    return " ".join(text.split())[:400].rstrip(".")


def plural(count: int, noun: str) -> str:
    """`plural(2, "batch")` is "2 batches"."""
    if count == 1:
        return f"1 {noun}"
    if noun.endswith("vertex"):
        return f"{count:,} {noun[:-2]}ices"
    return f"{count:,} {noun}{'es' if noun.endswith(('ch', 's')) else 's'}"
