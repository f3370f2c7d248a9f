"""The options that name qubits or tie circuits to them: `pinned`, `together` and `exclude`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...base.errors import QSchedError, brief, plural, whole_number
from ...base.words import listed
from ...device.model import Device

Pins = tuple[tuple[int, tuple[int, ...]], ...]
"""Each pinned circuit's index, and the physical qubit on which each of its qubits starts."""

Groups = tuple[tuple[int, ...], ...]
"""The indices of circuits that see the same qubits."""


def _items(value: Any, expected: str) -> list[Any]:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise QSchedError(f"{expected}; got {brief(value)}.")
    return list(value)


def as_pins(value: Any) -> Pins:
    """Check the option `pinned`, given as a dictionary or as its items."""
    expected = "pinned must give circuits their qubits, such as {0: [4, 5, 6]}"
    given = value.items() if isinstance(value, Mapping) else () if value is None else value
    pins: dict[int, tuple[int, ...]] = {}
    for item in _items(given, expected):
        if len(pair := _items(item, expected)) != 2 or isinstance(pair[1], set | Mapping):
            raise QSchedError(f"{expected}; got {brief(value)}.")
        index = whole_number("A circuit's index in pinned", pair[0], 0)
        qubits = tuple(whole_number("A pinned qubit", q, 0) for q in _items(pair[1], expected))
        if twice := [q for q, times in Counter(qubits).items() if times > 1]:
            raise QSchedError(
                f"The pin of circuit {index} names qubit {twice[0]} twice. Give each of the "
                "circuit's qubits a physical qubit of its own."
            )
        if pins.setdefault(index, qubits) != qubits:
            raise QSchedError(f"Circuit {index} has two pins. Give it one.")
    return tuple(sorted(pins.items()))


def as_groups(value: Any) -> Groups:
    """Check the option `together`, given as lists of indices."""
    expected = "together must be a list of groups of circuits' indices, such as [[0, 1], [2, 3]]"
    groups = tuple(
        tuple(whole_number("A circuit's index in together", i, 0) for i in _items(group, expected))
        for group in _items(() if value is None else value, expected)
    )
    if twice := [i for i, times in Counter(i for g in groups for i in g).items() if times > 1]:
        raise QSchedError(
            f"together names circuit {twice[0]} twice. Name it once, and join any groups that "
            "share it."
        )
    return tuple(group for group in groups if group)


def as_excluded(value: Any) -> tuple[int, ...]:
    """Check the option `exclude`, and return its qubits in order, each once."""
    expected = "exclude must be a list of physical qubits, such as [3, 77]"
    qubits = _items(() if value is None else value, expected)
    return tuple(sorted({whole_number("An excluded qubit", qubit, 0) for qubit in qubits}))


def without_qubits(device: Device, exclude: Sequence[int]) -> Device:
    """The device as routing and ranking see it, where the excluded qubits count as dead.

    They still count for distances, so an excluded qubit can be the buffer between two circuits.
    """
    if not exclude:
        return device
    if max(exclude) >= device.num_qubits:
        raise QSchedError(
            f"exclude names qubit {max(exclude)}, and those of {device.name} are 0 to "
            f"{device.num_qubits - 1}. Exclude some of them."
        )
    usable = replace(device)
    # These are cached properties. The copy works out its live couplers from them on first use.
    vars(usable).update(errors=device.errors, dead_qubits=device.dead_qubits.union(exclude))
    return usable


def check_indices(count: int, pinned: Pins, together: Groups) -> None:
    """Refuse an index that is past the last of `count` circuits."""
    named = {"pinned": [i for i, _ in pinned], "together": [i for g in together for i in g]}
    for option, indices in named.items():
        if indices and max(indices) >= count:
            raise QSchedError(
                f"{option} names circuit {max(indices)}, and the workload has "
                f"{plural(count, 'circuit')}. Circuits count from 0."
            )


def pin_of_group(group: Sequence[int], pins: Mapping[int, tuple[int, ...]]) -> tuple[int, ...]:
    """The pin of a group: that of its widest pinned member, or empty if none is pinned."""
    pinned = [i for i in group if i in pins]
    longest = max((pins[i] for i in pinned), key=len, default=())
    if any(pins[i] != longest[: len(pins[i])] for i in pinned):
        raise QSchedError(
            f"Circuits {listed(pinned)} are together, and are pinned to different qubits. "
            "Pin only one of them, or take them out of their group."
        )
    return longest
