"""A device as plain data, for saved plans."""

from __future__ import annotations

from datetime import date
from typing import Any

from qiskit.circuit import Gate, Instruction
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import InstructionProperties, QubitProperties, Target

from ..base import limits
from ..base.errors import real_number, whole_number
from .model import CONTROL_FLOW, Device
from .zz import MOST_ZZ

_TIMING = ("granularity", "min_length", "pulse_alignment", "acquire_alignment")


def _number(value: float | None) -> float | None:
    """JSON has no NaN or infinity, and both mean unknown here."""
    return None if value is None or not abs(value) < float("inf") else float(value)


def device_record(device: Device) -> dict[str, Any]:
    """All that scheduling, drawing and simulating use."""
    target, operations = device.target, []
    for name in sorted(target.operation_names):
        operation = target.operation_from_name(name)
        if isinstance(operation, type):
            operations += [{"name": name}] if name in CONTROL_FLOW else []
            continue
        entries = [
            [
                qubits and list(qubits),
                *(_number(getattr(p, k, None)) for k in ("duration", "error")),
            ]
            for qubits, p in target[name].items()
        ]
        size = {"qubits": operation.num_qubits, "clbits": operation.num_clbits}
        operations.append({"name": name, **size, "entries": entries})
    return {
        "name": device.name,
        "calibrated": device.calibrated and device.calibrated.isoformat(),
        "num_qubits": device.num_qubits,
        "couplers": [list(map(int, pair)) for pair in device.couplers],
        "zz": [[int(a), int(b), hertz] for (a, b), hertz in device.zz.items()],
        "rep_delay": device.rep_delay,
        "dt": target.dt,
        "timing": {key: getattr(target, key) for key in _TIMING},
        "notes": list(device.notes),
        "coherence": [
            [_number(getattr(qubit, key, None)) for key in ("t1", "t2", "frequency")]
            for qubit in target.qubit_properties or ()
        ],
        "operations": operations,
    }


def device_from_record(record: dict[str, Any]) -> Device:
    """The inverse of `device_record`. Damage shows as an exception of any ordinary kind."""
    n = whole_number("num_qubits", record["num_qubits"], 1, limits.QUBITS)

    def qubits(numbers: list[int]) -> tuple[int, ...]:
        return tuple(whole_number("A qubit", q, 0, n - 1) for q in numbers)

    target = Target(
        num_qubits=n,
        dt=record["dt"],
        qubit_properties=[QubitProperties(*values) for values in record["coherence"]] or None,
        **{key: record["timing"][key] for key in _TIMING},
    )
    standard = get_standard_gate_name_mapping()
    for entry in record["operations"]:
        name = entry["name"]
        if name in CONTROL_FLOW:
            target.add_instruction(CONTROL_FLOW[name], name=name)
            continue
        width, clbits = (whole_number(key, entry[key], 0, n) for key in ("qubits", "clbits"))
        other = Instruction(name, width, clbits, []) if clbits else Gate(name, width, [])
        table = {
            None if where is None else qubits(where): InstructionProperties(duration, error)
            for where, duration, error in entry["entries"]
        }
        target.add_instruction(standard.get(name, other), table, name=name)
    couplers = tuple((a, b) for a, b in map(qubits, record["couplers"]))
    delay = real_number("rep_delay", record["rep_delay"], 0)
    notes = tuple(map(str, record["notes"]))
    day = date.fromisoformat(record["calibrated"]) if record.get("calibrated") else None
    zz = {  # plans of versions 1 and 2 have none
        (a, b): real_number("A coupler's ZZ", hertz, -MOST_ZZ, MOST_ZZ)
        for a, b, hertz in record.get("zz", ())
    }
    if not zz.keys() <= set(couplers):
        raise ValueError("it lists ZZ for qubits that share no coupler")
    return Device(str(record["name"]), target, couplers, delay, notes, calibrated=day, zz=zz)
