"""Telling the circuits that can run from those that cannot, so that one does not stop the rest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from qiskit import QuantumCircuit

from ..base.errors import QSchedError
from ..circuits.reading.files import Found
from ..circuits.reading.inputs import check_bound
from .layouts.workload import describe


def origins(found: Sequence[Found]) -> list[str]:
    """How messages name each circuit: by its file, and its place there if the file has several."""
    totals, seen, names = Counter(file for file, _ in found), Counter[str](), []
    for file, circuit in found:
        several = totals[file] > 1
        names.append(f"{describe(seen[file], circuit)} of {file}" if several else file)
        seen[file] += 1
    return names


def refusals(found: Sequence[Found], attempt: Callable[[QuantumCircuit], object]) -> dict[int, str]:
    """Try each circuit by itself. Returns the cause of each failure, by position."""
    causes = {}
    for position, (name, (_, circuit)) in enumerate(zip(origins(found), found, strict=True)):
        try:
            check_bound(circuit, name)
            attempt(circuit)
        except QSchedError as error:
            cause = str(error).replace(describe(0, circuit), name, 1)
            causes[position] = cause if name in cause else f"{name}: {cause}"
    return causes
