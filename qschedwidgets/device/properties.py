"""A `Target` from what `backend.properties().to_dict()` gives, saved as JSON."""

from __future__ import annotations

import json
import math
from typing import Any

from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import Target

from ..base import limits
from ..base.errors import QSchedError, brief, real_number, reason, whole_number
from ..base.words import listed, named_qubits
from .snapshots import UNITS, build_target

_TIMES = ("T1", "T2", "readout_length", "gate_length")
_RATES = ("readout_error", "gate_error")
_VIRTUAL = ("rz", "u1", "p")
_SAVE = "Save backend.properties().to_dict() with json.dump(..., default=str)"


def read_properties(text: str, name: str) -> tuple[dict[str, Any], Target, list[str]]:
    """The checked record, its target, and notes on what was assumed."""
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise QSchedError(f"{name} is not valid JSON: {reason(error)}. {_SAVE}.") from error
    if not isinstance(record, dict) or not all(
        isinstance(record.get(key), list) for key in ("qubits", "gates")
    ):
        raise QSchedError(
            f"{name} is JSON, but not a backend's properties, which list 'qubits' and 'gates'. "
            f"{_SAVE}."
        )
    try:
        return record, *_target(record)
    except (QSchedError, KeyError, TypeError, ValueError, AttributeError) as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else reason(error)
        raise QSchedError(f"{name} is damaged: {what}. {_SAVE}.") from error


def _checked(entries: list[dict[str, Any]], part: str, virtual: bool = False) -> list[Any]:
    """The entries that we use, without those whose value is unknown.

    A value of 0 counts as unknown, as no real error or lifetime is 0. The exception is a `virtual`
    gate such as rz, which is done in software.
    """
    kept = []
    for entry in entries:
        key, value, unit = entry["name"], entry.get("value"), entry.get("unit") or ""
        unknown = value is None or (isinstance(value, float) and math.isnan(value))
        if unknown or key not in (*_TIMES, *_RATES, "frequency", "operational"):
            continue
        if key != "operational":
            value = real_number(f"{key} of {part}", value, 0, 1 if key in _RATES else 1e30)
            if key in _TIMES and unit not in (*UNITS, "s", ""):
                raise ValueError(f"{key} of {part} has the unknown unit {brief(unit)}")
        if value or virtual or key == "operational":
            kept.append({"name": key, "value": value, "unit": unit})
    return kept


def _target(record: dict[str, Any]) -> tuple[Target, list[str]]:
    n = whole_number("The number of qubits", len(record["qubits"]), 1, limits.QUBITS)
    qubits = [_checked(entries, f"qubit {q}") for q, entries in enumerate(record["qubits"])]
    standard, gates, unsupported = get_standard_gate_name_mapping(), [], set()
    for gate in record["gates"]:
        kind = str(gate["gate"])
        where = [whole_number("A gate's qubit", q, 0, n - 1) for q in gate["qubits"]]
        if not isinstance(standard.get(kind), Gate) and kind != "reset":
            unsupported |= {kind} - {"measure"}
        elif len(set(where)) != len(where) or len(where) != standard[kind].num_qubits:
            raise ValueError(f"{kind} cannot act on qubits {where}")
        else:
            figures = _checked(gate["parameters"], f"{kind} on {where}", kind in _VIRTUAL)
            gates.append({"gate": kind, "qubits": where, "parameters": figures})
    kinds = {str(gate["gate"]) for gate in gates} - {"reset"}
    if not kinds:
        raise ValueError("it lists no gates")
    if kinds & {"cx", "cz", "ecr"}:  # a backend offers its fractional gates only on request
        kinds -= {"rx", "rzz"} if "sx" in kinds else set()
    configuration = {
        "n_qubits": n,
        "basis_gates": sorted(kinds),
        "supported_instructions": ["measure", "reset", "delay", "if_else"],
        "gates": [],
    }
    target = build_target(configuration, {"qubits": qubits, "gates": gates})
    notes = ["The file does not list operations: reset and if_else are assumed to work."]
    if unsupported:
        notes.append(f"Operations that were not used: {listed(sorted(unsupported))}.")
    if gaps := [q for q, each in enumerate(target.qubit_properties) if not (each.t1 and each.t2)]:
        notes.append(f"No T1 or T2 for {named_qubits(gaps)}: simulations leave that out.")
    return target, notes
