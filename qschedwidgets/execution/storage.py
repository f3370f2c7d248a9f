"""Saved plans: one JSON file, with its circuits inside as QPY. See docs/formats.md."""

from __future__ import annotations

import base64
import json
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from ..base import limits
from ..base.errors import QSchedError, one_of, real_number, reason, whole_number
from ..base.files import PathLike, check_size, read_bytes, read_record, write_atomically
from ..circuits.delays import with_units, without_units
from ..circuits.reading.files import read_qpy
from ..circuits.wires import clbit_groups
from ..device.record import device_from_record, device_record
from ..scheduling.layouts.pins import check_indices
from ..scheduling.layouts.routed import Routed, count_terms
from ..scheduling.plan import Placement, Plan
from ..scheduling.purpose import ForJobs, ForQueue
from ..scheduling.schedule import batch_of
from ..scheduling.settings import Settings
from .export import qpy_bytes

FORMAT, VERSION = "qschedwidgets-plan", 3
_FIELDS = ("index", "name", "qubits", "score", "best_score", "best_qubits", "area", "shots")
_LOGS = ("log_success", "best_log_success")


def _stored(circuits: list[QuantumCircuit]) -> dict[str, Any]:
    plain, delays = zip(*map(without_units, circuits), strict=True)
    return {"qpy": base64.b64encode(qpy_bytes(plain)).decode(), "delays": delays}


def _restored(part: dict[str, Any]) -> list[QuantumCircuit]:
    plain = read_qpy(base64.b64decode(part["qpy"], validate=True), "its QPY part")
    return [with_units(*pair) for pair in zip(plain, part["delays"], strict=True)]


def _finite(value: float | None) -> float | None:
    """JSON has no infinity. A success of exactly 0 is told by its score."""
    return value if value is not None and math.isfinite(value) else None


def _purpose_record(purpose: ForQueue | ForJobs | None) -> dict[str, Any] | None:
    if purpose is None:
        return None
    return {"kind": "queue" if isinstance(purpose, ForQueue) else "jobs", **asdict(purpose)}


def _purpose(record: dict[str, Any] | None, plan: Plan) -> ForQueue | ForJobs | None:
    """The inverse of `_purpose_record`, checked against the plan."""
    if record is None:
        return None
    circuits, batches = len(plan.by_circuit), len(plan.batches)

    def numbers(key: str, least: int, most: int | None, *lengths: int) -> tuple[int, ...]:
        values = tuple(whole_number(f"Each of {key}", n, least, most) for n in record[key])
        if lengths and len(values) not in lengths:
            raise ValueError(f"{key} does not have a number for each circuit")
        return values

    if one_of("kind of plan", record["kind"], ("queue", "jobs")) == "queue":
        return ForQueue(numbers("first_batches", 0, batches - 1, circuits))
    if sum(job_sizes := numbers("job_sizes", 1, batches)) != batches:
        raise ValueError("its jobs do not hold each batch once")
    shots = whole_number("The jobs' shots", record["shots"], 1, limits.SHOTS)
    asked, cohorts = numbers("asked", 0, None, circuits), numbers("cohorts", 0, None, 0, circuits)
    return ForJobs(job_sizes, shots, asked, cohorts)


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
        logs = {name: _finite(getattr(p, name)) for name in _LOGS}
        return fields | logs | {"emitted": position(p), "best_emitted": position(best)}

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
            "made_for": _purpose_record(plan.made_for),
            "batches": batches,
            "device": device_record(plan.device),
            "sources": _stored([placements[0].routed.source for placements in plan.by_circuit]),
            "emitted": _stored(emitted),
        }
    )
    check_size("The plan", len(text), limits.PLAN_BYTES)  # or it could not be opened again
    return text + "\n"


def save_plan(plan: Plan, path: PathLike) -> Path:
    """Write a plan atomically."""
    return write_atomically(path, plan_text(plan))


def load_plan(path: PathLike) -> Plan:
    """Open a file that `plan.save` wrote, in this version or any earlier one.

    Example:
        >>> import qschedwidgets as qs
        >>> from tempfile import TemporaryDirectory
        >>> plan = qs.schedule([qs.benchmark_circuit("qaoa", 3)], "kolkata")
        >>> with TemporaryDirectory() as folder:
        ...     qs.load_plan(plan.save(f"{folder}/plan.json")) == plan
        True

    Args:
        path: The file. Nothing in it is run.

    Returns:
        The plan, with its circuits and its device's calibration.

    Raises:
        QSchedError: If the file is missing, damaged, too large, or from a later version.
    """
    return parse_plan(read_bytes(path, limits.PLAN_BYTES), str(path))


def parse_plan(data: bytes, name: str) -> Plan:
    """The plan in a file's bytes."""
    check_size(name, len(data), limits.PLAN_BYTES)
    record = read_record(data, name, FORMAT, VERSION, "a saved plan")
    try:
        for migrate in _MIGRATIONS[record["version"] - 1 :]:
            record = migrate(record)
        plan = _plan(record)
        return replace(plan, made_for=_purpose(record["made_for"], plan))
    except (QSchedError, QiskitError, KeyError, TypeError, ValueError, IndexError) as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else reason(error)
        raise QSchedError(f"{name} is damaged: {what}. Save the plan again.") from error


def _from_version_1(record: dict[str, Any]) -> dict[str, Any]:
    """Version 1 knew no shots, and held one emitted circuit for each circuit, in their order."""
    for batch in record["batches"]:
        for entry in batch["placements"]:
            entry |= {"shots": None, "emitted": entry["index"], "best_emitted": entry["index"]}
    return record | {"shots": None, "executions_bound": None}


def _from_version_2(record: dict[str, Any]) -> dict[str, Any]:
    """Version 2 had only scores, and no record of a queue or of jobs.

    Its settings always name an epsilon, `keep` or `max_batches`, so no default `max_loss` is added.
    """
    for batch in record["batches"]:
        for entry in batch["placements"]:
            entry |= dict.fromkeys(_LOGS)
    return record | {"made_for": None}


_MIGRATIONS = (_from_version_1, _from_version_2)


def _plan(record: dict[str, Any]) -> Plan:
    settings = Settings(**record["settings"])
    reader = _Reader(record, settings.optimize)
    batches = tuple(
        batch_of(map(reader.placement, entry["placements"]), bool(entry["proved"]))
        for entry in record["batches"]
    )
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
            if set(settings.exclude).intersection(p.qubits):
                raise ValueError(f"circuit {p.index} uses an excluded qubit")
            taken += p.qubits
    if not plan.asked:
        if any(p.shots for p in plan.placements):
            raise ValueError("its placements have shots, and its settings have none")
        return plan
    shots = whole_number("shots", record["shots"], 1, limits.SHOTS)
    for placements, asked in zip(plan.by_circuit, plan.asked, strict=True):
        if sum(whole_number("A placement's shots", p.shots, 1, shots) for p in placements) != asked:
            raise ValueError(
                f"the shares of circuit {placements[0].index} do not add up to its shots"
            )
    least = whole_number("executions_bound", record["executions_bound"], 1, shots * len(batches))
    return replace(plan, shots=shots, executions_bound=least)


class _Reader:
    """Makes placements from their entries."""

    def __init__(self, record: dict[str, Any], optimize: bool) -> None:
        self.device, self.optimize = device_from_record(record["device"]), optimize
        self.sources, self.emitted = _restored(record["sources"]), _restored(record["emitted"])
        self._routed: dict[tuple[int, int], Routed] = {}

    def placement(self, entry: dict[str, Any]) -> Placement:
        """One placement."""
        index = whole_number("index", entry["index"], 0, len(self.sources) - 1)
        qubits, routed = self._layout(index, entry["qubits"], entry["emitted"])
        best, best_routed = self._layout(index, entry["best_qubits"], entry["best_emitted"])
        score, least, area = (real_number(k, entry[k], 0) for k in ("score", "best_score", "area"))
        facts = index, str(entry["name"]), qubits, score, least, best, area
        log, best_log = (entry[k] and real_number(k, entry[k], -math.inf, 0) for k in _LOGS)
        return Placement(
            *facts,
            routed,
            self.device,
            entry["shots"],
            best_routed=best_routed,
            log_success=log,
            best_log_success=best_log,
        )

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
