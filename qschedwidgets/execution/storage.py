"""Saved plans: one JSON file, with its circuits inside as QPY. See docs/formats.md."""

from __future__ import annotations

import base64
import json
from dataclasses import asdict
from functools import partial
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
from ..device.model import Device
from ..device.record import device_from_record, device_record
from ..scheduling.layouts.routing import Routed, survey
from ..scheduling.plan import Batch, Placement, Plan
from ..scheduling.settings import Settings
from .export import qpy_bytes

FORMAT, VERSION = "qschedwidgets-plan", 1
_FIELDS = ("index", "name", "qubits", "score", "best_score", "best_qubits", "area")


def _stored(circuits: list[QuantumCircuit]) -> dict[str, Any]:
    plain, delays = zip(*map(without_units, circuits), strict=True)
    return {"qpy": base64.b64encode(qpy_bytes(plain)).decode(), "delays": delays}


def _restored(part: dict[str, Any]) -> list[QuantumCircuit]:
    plain = read_qpy(base64.b64decode(part["qpy"], validate=True), "its QPY part")
    return [with_units(*pair) for pair in zip(plain, part["delays"], strict=True)]


def plan_text(plan: Plan) -> str:
    """The content of a plan's file."""
    text = json.dumps(
        {
            "format": FORMAT,
            "version": VERSION,
            "settings": asdict(plan.settings),
            "lower_bound": plan.lower_bound,
            "truncated": plan.truncated,
            "timed_out": plan.timed_out,
            "batches": [
                {
                    "proved": batch.proved,
                    "placements": [{k: getattr(p, k) for k in _FIELDS} for p in batch.placements],
                }
                for batch in plan.batches
            ],
            "device": device_record(plan.device),
            "sources": _stored([p.routed.source for p in plan.placements]),
            "emitted": _stored([p.circuit for p in plan.placements]),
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
        return _plan(record)
    except (QSchedError, QiskitError, KeyError, TypeError, ValueError, IndexError) as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else reason(error)
        raise QSchedError(f"{name} is damaged: {what}. Save the plan again.") from error


def _plan(record: dict[str, Any]) -> Plan:
    device = device_from_record(record["device"])
    circuits = list(zip(_restored(record["sources"]), _restored(record["emitted"]), strict=True))
    settings = Settings(**record["settings"])
    place = partial(_placement, circuits=circuits, device=device, optimize=settings.optimize)
    batches = tuple(
        Batch(tuple(map(place, b["placements"])), bool(b["proved"])) for b in record["batches"]
    )
    placed = sorted(p.index for batch in batches for p in batch.placements)
    if placed != list(range(len(circuits))) or not all(batch.placements for batch in batches):
        raise ValueError("its batches do not hold each circuit once")
    for batch in batches:
        taken: list[int] = []
        for p in batch.placements:
            if (device.distances[list(p.qubits)][:, taken] <= settings.buffer).any():
                raise ValueError(f"circuit {p.index} overlaps another")
            taken += p.qubits
    bound = whole_number("lower_bound", record["lower_bound"], 1, len(batches))
    truncated = tuple(map(int, record["truncated"]))
    return Plan(batches, bound, settings, device, truncated, bool(record["timed_out"]))


def _placement(
    entry: dict[str, Any],
    circuits: list[tuple[QuantumCircuit, QuantumCircuit]],
    device: Device,
    optimize: bool,
) -> Placement:
    index = whole_number("index", entry["index"], 0, len(circuits) - 1)
    source, circuit = circuits[index]
    qubits, best = (
        tuple(whole_number("A qubit", q, 0, device.num_qubits - 1) for q in entry[key])
        for key in ("qubits", "best_qubits")
    )
    widths = {len(qubits), len(best), len(set(qubits)), len(set(best)), circuit.num_qubits}
    sizes = [len(group) for group in clbit_groups(source)]
    if len(widths) > 1 or sizes != [register.size for register in circuit.cregs]:
        raise ValueError(f"circuit {index} does not match its placement")
    score, best_score, area = (real_number(k, entry[k], 0) for k in ("score", "best_score", "area"))
    routed = Routed(source, circuit, survey(circuit)[0], qubits, optimize)
    return Placement(
        index, str(entry["name"]), qubits, score, best_score, best, area, routed, device
    )
