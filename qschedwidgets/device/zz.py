"""Static ZZ, as a backend's properties list it under "general"."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from .model import Coupler

MOST_ZZ = 1e9
"""Hertz. No real ZZ comes near a qubit's own frequency."""

_HERTZ = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}


def read_zz(general: Any, couplers: Iterable[Coupler]) -> dict[Coupler, float]:
    """The static ZZ of each coupler that has one, in hertz and with its sign.

    An entry's name joins the two qubits' numbers with no separator, so "zz_717" is matched against
    the couplers. A value is left out if it is 0, which IBM writes for unknown, if it is no number
    in a known unit, or if its name fits two couplers.

    Args:
        general: The entries, as dictionaries or as Runtime's `Nduv` objects.
        couplers: The chip's couplers, with the lower qubit first.
    """
    by_name: dict[str, set[Coupler]] = defaultdict(set)
    for a, b in couplers:
        for spelling in (f"zz_{a}{b}", f"zz_{b}{a}", f"zz_{a}_{b}", f"zz_{b}_{a}"):
            by_name[spelling].add((a, b))
    zz = {}
    for entry in general if isinstance(general, list | tuple) else ():
        name, value, unit = (
            entry.get(key) if isinstance(entry, Mapping) else getattr(entry, key, None)
            for key in ("name", "value", "unit")
        )
        matches = by_name.get(str(name), set())
        hertz = value * _HERTZ.get(str(unit), 0.0) if isinstance(value, int | float) else 0.0
        if len(matches) == 1 and 0 < abs(hertz) < MOST_ZZ:
            zz[min(matches)] = hertz
    return dict(sorted(zz.items()))
