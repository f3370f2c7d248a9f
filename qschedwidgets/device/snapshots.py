"""IBM's fake backends, read from the calibration snapshots that qiskit-ibm-runtime ships.

Importing that package takes seconds and loads Aer, so we read its data files. A test holds every
target built here equal to the fake backend's own.
"""

from __future__ import annotations

import importlib.util
import json
import math
from functools import cache
from pathlib import Path
from typing import Any

from qiskit.circuit import Instruction
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import InstructionProperties, QubitProperties, Target

from .model import CONTROL_FLOW

UNITS = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9, "GHz": 1e9, "MHz": 1e6}


@cache
def _folders() -> dict[str, Path]:
    spec = importlib.util.find_spec("qiskit_ibm_runtime")
    root = Path(spec.origin).parent if spec and spec.origin else Path()
    files = sorted(root.glob("fake_provider/backends/*/props_*.json"))
    return {file.parent.name: file.parent for file in files}


def device_names() -> list[str]:
    """The short names that `load_device` knows, such as "kolkata" and "brisbane".

    Example:
        >>> "kolkata" in device_names()
        True
    """
    return list(_folders())


@cache
def device_size(name: str) -> int:
    """A fake backend's number of qubits, without building its target."""
    return int(json.loads(min(_folders()[name].glob("conf_*.json")).read_bytes())["n_qubits"])


def fake_backend(name: str) -> Any:
    """The fake backend itself, for callers that need more than its target."""
    from qiskit_ibm_runtime import fake_provider

    classes = vars(fake_provider).values()
    return next(c for c in classes if getattr(c, "backend_name", "") == f"fake_{name}")()


def _values(entries: list[dict[str, Any]]) -> dict[str, float]:
    return {e["name"]: e["value"] * UNITS.get(e["unit"], 1) for e in entries}


def read_snapshot(name: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """A fake backend's configuration and properties."""
    folder = _folders()[name]
    configuration, properties = (
        json.loads(min(folder.glob(f"{kind}_*.json")).read_bytes()) for kind in ("conf", "props")
    )
    return configuration, properties


def build_target(configuration: dict[str, Any], properties: dict[str, Any]) -> Target:
    """The target that a backend's configuration and properties describe."""
    qubits = [_values(entries) for entries in properties["qubits"]]
    working = [q for q, values in enumerate(qubits) if values.get("operational", 1)]
    target = Target(
        num_qubits=configuration["n_qubits"],
        dt=configuration["dt"] * 1e-9 if "dt" in configuration else None,
        qubit_properties=[
            QubitProperties(t1=q.get("T1"), t2=q.get("T2"), frequency=q.get("frequency"))
            for q in qubits
        ],
        **configuration.get("timing_constraints", {}),
    )
    offered = set(configuration.get("supported_instructions", ["measure", "reset", "delay"]))
    operations = get_standard_gate_name_mapping()
    names = set(configuration["basis_gates"]) | offered & {
        "measure",
        "reset",
        "delay",
        *CONTROL_FLOW,
    }
    for extra in configuration.get("instruction_signatures", []):
        names.add(extra["name"])
        operations[extra["name"]] = Instruction(
            extra["name"], extra["num_qubits"], extra["num_clbits"], []
        )

    tables: dict[str, dict[tuple[int, ...], Any]] = {
        gate["name"]: dict.fromkeys(map(tuple, gate.get("coupling_map") or []))
        for gate in configuration["gates"]
    }
    for gate in properties["gates"]:
        values, table = _values(gate["parameters"]), tables.setdefault(gate["gate"], {})
        where = tuple(gate["qubits"])
        table[where] = InstructionProperties(values.get("gate_length"), values.get("gate_error"))
        if not values.get("operational", 1) or not set(where).issubset(working):
            del table[where]
    tables["measure"] = {
        (q,): InstructionProperties(qubits[q].get("readout_length"), qubits[q].get("readout_error"))
        for q in working
    }
    calibrated = {"measure", *(gate["gate"] for gate in properties["gates"])}
    for operation in sorted(names):
        if operation in CONTROL_FLOW:
            target.add_instruction(CONTROL_FLOW[operation], name=operation)
        elif operation in operations:
            # To a target, None means "ideal on all qubits", and an empty table means "nowhere".
            places = tables.get(operation)
            if not places and operation not in calibrated:
                places = {(q,): None for q in working} if operation in ("reset", "delay") else None
            bounds = [(0, math.pi / 2)] if operation == "rzz" else None
            target.add_instruction(operations[operation], places, angle_bounds=bounds)
    return target
