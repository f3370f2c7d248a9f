"""Saved plans: one JSON file, with its circuits inside as QPY. See docs/formats.md."""

from __future__ import annotations

import base64
import json
from collections import Counter
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from ..base import limits
from ..base.errors import QSchedError, real_number, reason, whole_number
from ..base.files import PathLike, check_size, read_bytes, read_record, write_atomically
from ..circuits.delays import with_units, without_units
from ..circuits.files import read_qpy
from ..circuits.wires import clbit_groups
from ..device.record import device_from_record, device_record
from ..scheduling.layouts.pins import check_indices
from ..scheduling.layouts.routed import Routed, count_terms
from ..scheduling.plan import Batch, Placement, Plan
from ..scheduling.settings import Settings
from .export import qpy_bytes

FORMAT, VERSION = "qschedwidgets-plan", 2
_FIELDS = ("index", "name", "qubits", "score", "best_score", "best_qubits", "area", "shots")


def _stored(circuits: list[QuantumCircuit]) -> dict[str, Any]:
    plain, delays = zip(*map(without_units, circuits), strict=True)
    return {"qpy": base64.b64encode(qpy_bytes(plain)).decode(), "delays": delays}


def _restored(part: dict[str, Any]) -> list[QuantumCircuit]:
    plain = read_qpy(base64.b64decode(part["qpy"], validate=True), "its QPY part")
    return [with_units(*pair) for pair in zip(plain, part["delays"], strict=True)]


def plan_text(plan: Plan) -> str:
    """The content of a plan's file."""
    emitted: list[QuantumCircuit] = []
    positions: dict[tuple[Routed, tuple[int, ...]], int] = {}

    def position(p: Placement) -> int:
        """Where its circuit is among those emitted. Equal placements share one."""
        if (p.routed, p.qubits) not in positions:
            positions[p.routed, p.qubits] = len(emitted)
            emitted.append(p.circuit)
        return positions[p.routed, p.qubits]

    def entry(p: Placement) -> dict[str, Any]:
        best = p if p.at_best.routed is p.routed else p.at_best
        fields = {name: getattr(p, name) for name in _FIELDS}
        return fields | {"emitted": position(p), "best_emitted": position(best)}

    batches = [
        {"proved": batch.proved, "placements": [entry(p) for p in batch.placements]}
        for batch in plan.batches
    ]
    text = json.dumps(
        {
            "format": FORMAT,
            "version": VERSION,
            "settings": asdict(plan.settings),
            "lower_bound": plan.lower_bound,
            "truncated": plan.truncated,
            "timed_out": plan.timed_out,
            "shots": plan.shots,
            "executions_bound": plan.executions_bound,
            "batches": batches,
            "device": device_record(plan.device),
            "sources": _stored([own[0].routed.source for own in plan.by_circuit]),
            "emitted": _stored(emitted),
        }
    )
    check_size("The plan", len(text), limits.PLAN_BYTES)  # or it could not be opened again
    return text + "\n"


def save_plan(plan: Plan, path: PathLike) -> Path:
    """Write a plan atomically."""
    return write_atomically(path, plan_text(plan))


def load_plan(path: PathLike) -> Plan:
    """Open a file that `plan.save` wrote."""
    return parse_plan(read_bytes(path, limits.PLAN_BYTES), str(path))


def parse_plan(data: bytes, name: str) -> Plan:
    """The plan in a file's bytes."""
    check_size(name, len(data), limits.PLAN_BYTES)
    record = read_record(data, name, FORMAT, VERSION, "a saved plan")
    try:
        return _plan(_from_version_1(record) if record["version"] == 1 else record)
    except (QSchedError, QiskitError, KeyError, TypeError, ValueError, IndexError) as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else reason(error)
        raise QSchedError(f"{name} is damaged: {what}. Save the plan again.") from error


def _from_version_1(record: dict[str, Any]) -> dict[str, Any]:
    """Version 1 knew no shots, and held one emitted circuit for each circuit, in their order."""
    for batch in record["batches"]:
        for entry in batch["placements"]:
            entry |= {"shots": None, "emitted": entry["index"], "best_emitted": entry["index"]}
    return record | {"shots": None, "executions_bound": None}


def _plan(record: dict[str, Any]) -> Plan:
    settings = Settings(**record["settings"])
    reader = _Reader(record, settings.optimize)
    batches = tuple(Batch(reader.batch(b), bool(b["proved"])) for b in record["batches"])
    bound = whole_number("lower_bound", record["lower_bound"], 1)
    truncated = tuple(map(int, record["truncated"]))
    plan = Plan(batches, bound, settings, reader.device, truncated, bool(record["timed_out"]))
    count = len(reader.sources)
    each_once = settings.shots is not None or len(plan.placements) == count
    if len(plan.by_circuit) != count or not each_once or not all(b.placements for b in batches):
        raise ValueError("its batches do not hold each circuit once")
    whole_number("lower_bound", bound, 1, len(batches))
    check_indices(count, settings.pinned, settings.together)
    for batch in batches:
        taken: list[int] = []
        for p in batch.placements:
            if (plan.device.distances[list(p.qubits)][:, taken] <= settings.buffer).any():
                raise ValueError(f"circuit {p.index} overlaps another")
            taken += p.qubits
    if not plan.asked:
        if any(p.shots for p in plan.placements):
            raise ValueError("its placements have shots, and its settings have none")
        return plan
    shots = whole_number("shots", record["shots"], 1, limits.SHOTS)
    for own, asked in zip(plan.by_circuit, plan.asked, strict=True):
        if sum(whole_number("A placement's shots", p.shots, 1, shots) for p in own) != asked:
            raise ValueError(f"the shares of circuit {own[0].index} do not add up to its shots")
    least = whole_number("executions_bound", record["executions_bound"], 1, shots * len(batches))
    return replace(plan, shots=shots, executions_bound=least)


class _Reader:
    """Makes placements from their entries."""

    def __init__(self, record: dict[str, Any], optimize: bool) -> None:
        self.device, self.optimize = device_from_record(record["device"]), optimize
        self.sources, self.emitted = _restored(record["sources"]), _restored(record["emitted"])
        self._routed: dict[tuple[int, int], Routed] = {}

    def batch(self, entry: dict[str, Any]) -> tuple[Placement, ...]:
        """A batch's placements."""
        placements, copies = [], Counter[int]()
        for p in map(self._placement, entry["placements"]):
            placements.append(replace(p, copy=copies[p.index]))
            copies[p.index] += 1
        return tuple(placements)

    def _placement(self, entry: dict[str, Any]) -> Placement:
        index = whole_number("index", entry["index"], 0, len(self.sources) - 1)
        qubits, routed = self._layout(index, entry["qubits"], entry["emitted"])
        best, best_routed = self._layout(index, entry["best_qubits"], entry["best_emitted"])
        score, least, area = (real_number(k, entry[k], 0) for k in ("score", "best_score", "area"))
        facts = index, str(entry["name"]), qubits, score, least, best, area
        return Placement(*facts, routed, self.device, entry["shots"], best_routed=best_routed)

    def _layout(self, index: int, numbers: Any, position: Any) -> tuple[tuple[int, ...], Routed]:
        qubits = tuple(whole_number("A qubit", q, 0, self.device.num_qubits - 1) for q in numbers)
        position = whole_number("emitted", position, 0, len(self.emitted) - 1)
        source, circuit = self.sources[index], self.emitted[position]
        widths = {len(qubits), len(set(qubits)), circuit.num_qubits}
        sizes = [len(group) for group in clbit_groups(source)]
        if len(widths) > 1 or sizes != [register.size for register in circuit.cregs]:
            raise ValueError(f"circuit {index} does not match its placement")
        if (index, position) not in self._routed:
            terms = count_terms(circuit)[0]
            self._routed[index, position] = Routed(source, circuit, terms, qubits, self.optimize)
        return qubits, self._routed[index, position]
