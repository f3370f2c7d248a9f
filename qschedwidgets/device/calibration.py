"""A `Target` from an IBM calibration CSV. Nothing unknown is taken for perfect."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from qiskit.circuit import IfElseOp
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import InstructionProperties, QubitProperties, Target

from ..base import limits
from ..base.errors import QSchedError
from .calibration_csv import COUPLER_GATES, CalibrationCsv, QubitRow

Pair = tuple[int, int]

# Typical lengths in seconds, for files that give none: (one-qubit gate, coupler, measurement).
_TYPICAL = {
    "cx": (35.5e-9, 400e-9, 1e-6),
    "ecr": (60e-9, 660e-9, 1.3e-6),
    "cz": (32e-9, 68e-9, 1.6e-6),
}


def _listed(noun: str, items: Iterable[object]) -> str:
    names = [str(item) for item in items]
    more = f" and {len(names) - 12} more" if len(names) > 12 else ""
    nouns = noun if len(names) == 1 else f"{noun}s"
    return f"{nouns} {', '.join(names[:12])}{more}"


def _first(row: QubitRow, *columns: str) -> float | None:
    return next((v for column in columns if (v := row.number(column)) is not None), None)


def _column_with_gaps_filled(
    csv_file: CalibrationCsv, what: str, worst: Callable[[list[float]], float], *columns: str
) -> dict[int, float]:
    """A column by qubit, with its worst value in the gaps; empty if it has no values."""
    values = {q: _first(row, *columns) for q, row in csv_file.rows.items()}
    known = [value for value in values.values() if value is not None]
    if not known:
        return {}
    if gaps := sorted(q for q, value in values.items() if value is None):
        csv_file.notes.append(
            f"No {what} for {_listed('qubit', gaps)}: the file's worst stands in."
        )
    return {q: worst(known) if value is None else value for q, value in values.items()}


def _qubit_errors(csv_file: CalibrationCsv, name: str) -> dict[str, dict[int, float]]:
    """The errors of each one-qubit operation, for the qubits that work and have figures."""
    tables: dict[str, dict[int, float]] = {"measure": {}, "sx": {}, "x": {}, "id": {}}
    switched_off, unknown, halved = [], [], False
    for qubit, row in sorted(csv_file.rows.items()):
        readout, gate = _first(row, "measure", "measure again"), _first(row, "sx", "x", "id")
        if not gate and (two_pulses := row.number("u3")):
            gate = 1 - math.sqrt(1 - two_pulses)
            halved = True
        if not row.operational:
            switched_off.append(qubit)
        elif not readout or not gate:  # no real error is 0: that is a blank, or rounded
            unknown.append(qubit)
        else:
            tables["measure"][qubit], tables["sx"][qubit] = readout, gate
            tables["x"][qubit] = row.number("x") or gate
            tables["id"][qubit] = row.number("id") or gate
    if not tables["sx"]:
        raise QSchedError(
            f"{name} has no working qubit with both a readout error and a one-qubit (sx) error. "
            "Check that those columns are there, and not rounded to 0."
        )
    if halved:
        csv_file.notes.append("A U3 gate is two sx pulses, so each is given half of its error.")
    if switched_off:
        csv_file.notes.append(f"Left out, as not operational: {_listed('qubit', switched_off)}.")
    if unknown:
        csv_file.notes.append(
            f"Left out, for want of a readout or gate error: {_listed('qubit', unknown)}."
        )
    return tables


def read_calibration(csv_file: CalibrationCsv, name: str) -> tuple[Target, list[Pair], list[str]]:
    """The target, the physical couplers, and notes on what was assumed or left out."""
    couplers: dict[str, dict[Pair, float | None]] = {}
    lengths: dict[Pair, float | None] = {}
    for row in csv_file.rows.values():
        for column in (*COUPLER_GATES, "coupler length"):
            for pair, value in row.pairs(column).items():
                if pair[0] == pair[1] or max(pair) >= limits.QUBITS:
                    raise row.fail(column, "which names an impossible coupler")
                table = lengths if column == "coupler length" else couplers.setdefault(column, {})
                table[pair] = value
    pairs = sorted({*lengths, *(pair for table in couplers.values() for pair in table)})
    n = 1 + max([*csv_file.rows, *(qubit for pair in pairs for qubit in pair)])
    if n > 1 and not couplers:
        raise QSchedError(f"{name} has no CNOT, ECR or CZ errors. Download the file again.")
    if no_row := sorted(set(range(n)).difference(csv_file.rows)):
        csv_file.notes.append(
            f"The file may be cut short: it has no row for {_listed('qubit', no_row)}. "
            "The chip may be larger than it shows."
        )
    errors = _qubit_errors(csv_file, name)
    gate_time, coupler_time, measure_time = _TYPICAL[next(iter(couplers), "cx")]

    gate_times = _column_with_gaps_filled(csv_file, "one-qubit gate length", max, "gate length")
    measure_times = _column_with_gaps_filled(csv_file, "readout length", max, "measure length")
    known_lengths = [length for length in lengths.values() if length]
    for what, found, typical in (
        ("one-qubit gate", gate_times, gate_time),
        ("two-qubit gate", known_lengths, coupler_time),
        ("readout", measure_times, measure_time),
    ):
        if not found:
            csv_file.notes.append(
                f"The file has no {what} length: {typical * 1e9:g} ns is assumed."
            )

    target = Target(num_qubits=n, qubit_properties=_coherence(csv_file, n))
    gates, working = get_standard_gate_name_mapping(), errors["sx"].keys()
    for gate, by_qubit in errors.items():
        times, usual = (
            (measure_times, measure_time) if gate == "measure" else (gate_times, gate_time)
        )
        entries = {(q,): InstructionProperties(times.get(q, usual), e) for q, e in by_qubit.items()}
        target.add_instruction(gates[gate], entries)
    target.add_instruction(gates["rz"], {(q,): InstructionProperties(0, 0) for q in working})
    target.add_instruction(gates["delay"], {(q,): None for q in working})
    target.add_instruction(
        gates["reset"],
        {(q,): InstructionProperties(measure_times.get(q, measure_time)) for q in working},
    )
    target.add_instruction(IfElseOp, name="if_else")
    csv_file.notes.append(
        "The file does not list operations: reset and if_else are assumed to work."
    )

    longest, calibrated = max(known_lengths, default=coupler_time), set()
    for gate, table in couplers.items():
        if gate == "cz":  # it has no direction
            table = {(b, a): e for (a, b), e in table.items()} | {
                p: e for p, e in table.items() if e
            }
        calibrated |= {tuple(sorted(pair)) for pair, error in table.items() if error}
        offered = {
            pair: InstructionProperties(lengths.get(pair) or lengths.get(pair[::-1]) or longest, e)
            for pair, e in sorted(table.items())
            if e and working >= set(pair)
        }
        if offered:
            target.add_instruction(gates[gate], offered)
    if blank := sorted({tuple(sorted(pair)) for pair in pairs} - calibrated):
        listed = _listed("coupler", (f"{a}-{b}" for a, b in blank))
        csv_file.notes.append(f"Left out, for want of an error rate: {listed}.")
    return target, pairs, csv_file.notes


def _coherence(csv_file: CalibrationCsv, n: int) -> list[QubitProperties]:
    t1, t2 = (
        _column_with_gaps_filled(csv_file, "T1", min, "t1"),
        _column_with_gaps_filled(csv_file, "T2", min, "t2"),
    )
    if not t1 or not t2:
        csv_file.notes.append("The file lacks T1 or T2, so simulations leave that relaxation out.")
    if over := sorted(q for q in t1.keys() & t2.keys() if t2[q] > 2 * t1[q]):
        csv_file.notes.append(
            f"T2 was cut to its physical limit, 2 T1, on {_listed('qubit', over)}."
        )
        t2.update({q: 2 * t1[q] for q in over})
    gigahertz = {q: row.number("frequency") for q, row in csv_file.rows.items()}
    return [
        QubitProperties(t1.get(q), t2.get(q), (f := gigahertz.get(q)) and f * 1e9) for q in range(n)
    ]
