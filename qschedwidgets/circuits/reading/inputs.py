"""Values for a circuit's inputs, as people type them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from qiskit import QuantumCircuit

from ...base.errors import QSchedError, brief
from ...base.words import listed
from ..qasm.text import GIVE_VALUES, QasmError


def typed_values(texts: Iterable[str]) -> dict[str, float]:
    """The values in texts such as "theta=0.5" and "a=pi/2, b=1"."""
    values: dict[str, float] = {}
    for text in texts:
        for each in re.split(r"[,;\s](?=[^\s,;=]+\s*=)", text):
            if not (each := each.strip(",; \t\n")):
                continue
            name, _, written = map(str.strip, each.partition("="))
            value = _number(written)
            if not name or value is None:
                raise QSchedError(
                    f"{brief(each)} gives no value to a name. Write theta=0.5 or theta=pi/2."
                )
            if values.setdefault(name, value) != value:
                raise QSchedError(f"{brief(name)} is given two values. Keep one.")
    return values


def _number(text: str) -> float | None:
    with suppress(ValueError):
        return float(text)
    from ..qasm.interpreter.values import Values
    from ..qasm.syntax import statements  # the parser takes a while to load

    with suppress(
        QasmError, ArithmeticError, AttributeError, ValueError, TypeError, RecursionError
    ):
        (call,) = statements(f"gphase({text.replace('^', '**')});")
        return float(Values(whole_division=False, warn=print).angle(call.argument))
    return None


def check_bound(circuit: QuantumCircuit, name: str) -> None:
    """Refuse a circuit whose inputs lack values."""
    indices = set(_loop_indices(circuit))
    free = [each.name for each in circuit.parameters if each not in indices]
    if free := free + [var.name for var in circuit.iter_input_vars()]:
        raise QSchedError(f"{name} has parameters without values: {listed(free)}. {GIVE_VALUES}.")


def _loop_indices(circuit: QuantumCircuit) -> Iterator[object]:
    """Qiskit counts these among a circuit's parameters."""
    for item in circuit.data if circuit.has_control_flow_op() else ():
        if item.is_control_flow():
            if item.name == "for_loop":
                yield item.params[1]
            for block in item.operation.blocks:
                yield from _loop_indices(block)
