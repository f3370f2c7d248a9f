"""Batches as files for other tools. `load_circuits` reads whatever is written here."""

from __future__ import annotations

import io
import json
import re
from collections.abc import Sequence
from pathlib import Path

from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.circuit.classical import types
from qiskit.exceptions import QiskitError

from ..base.errors import QSchedError, one_of, reason
from ..base.files import PathLike, as_path, write_atomically
from ..circuits.delays import without_units
from ..circuits.mid_circuit import variant, variants_in
from ..circuits.qasm.read import read_qasm
from ..circuits.wires import mark_as_physical
from ..scheduling.plan import Plan

FORMATS = {"qpy": ".qpy", "qasm3": ".qasm"}

_PLAIN_GATE = re.compile(r"^ *\w+(\([-+*/\d.epi ,]*\))? \$\d+(, \$\d+)*;$", re.MULTILINE)


class _AnyMetadata(json.JSONEncoder):
    """Metadata that JSON cannot hold is written as its text."""

    def default(self, o: object) -> str:
        return str(o)


def qpy_bytes(circuits: Sequence[QuantumCircuit]) -> bytes:
    """Circuits in Qiskit's own format."""
    stream = io.BytesIO()
    try:
        qpy.dump(list(circuits), stream, metadata_serializer=_AnyMetadata)
    except (QiskitError, TypeError, ValueError) as error:
        raise QSchedError(f"A circuit cannot be written as QPY: {reason(error)}.") from error
    return stream.getvalue()


def _qasm(circuit: QuantumCircuit) -> str:
    """A batch as OpenQASM 3, on the device's own qubits: $0, $1 and so on."""
    mark_as_physical(physical := circuit.copy())
    calls = {
        name: qasm3.DefcalInstruction(
            name, 0, 1, types.Bool() if variant(name).num_clbits else None
        )
        for name in variants_in(circuit)
    }
    try:
        text = str(qasm3.dumps(physical, implicit_defcals=calls))
    except (QiskitError, NotImplementedError) as error:
        raise QSchedError(f"A batch has no OpenQASM 3 form: {reason(error)}. Use QPY.") from error
    if circuit.has_control_flow_op() or circuit.num_identifiers or "store" in circuit.count_ops():
        _check_readable(text)
    return text


def _check_readable(text: str) -> None:
    """Refuse a batch whose classical logic is beyond `load_circuits`, such as measured floats."""
    logic = _PLAIN_GATE.sub("", text)  # which is nearly all of a batch, and slow to parse
    try:
        read_qasm(logic, "its OpenQASM", lambda _: None, {}, lambda _: None)
    except QSchedError as error:
        cause = getattr(error.__cause__, "problem", reason(error))
        raise QSchedError(
            f"A batch could not be read back from OpenQASM 3, where {cause}. Use QPY."
        ) from error


def export_batches(plan: Plan, folder: PathLike, format: str) -> list[Path]:
    """Write batch_1, batch_2 and so on, with numbers padded so that they sort."""
    suffix, directory = FORMATS[one_of("format", format, FORMATS)], as_path(folder)
    if format == "qpy" and any(any(without_units(p.circuit)[1]) for p in plan.placements):
        raise QSchedError(
            f"QPY keeps delays only in dt, and {plan.device.name} does not say how long that is. "
            "Export as qasm3."
        )
    digits = len(str(len(plan.batches)))
    files = {
        directory / f"batch_{number:0{digits}}{suffix}": (
            qpy_bytes([batch.circuit]) if format == "qpy" else _qasm(batch.circuit)
        )
        for number, batch in enumerate(plan.batches, start=1)
    }
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QSchedError(f"Cannot make the folder {directory}: {error.strerror}.") from error
    if stale := sorted(set(directory.glob(f"batch_*{suffix}")).difference(files)):
        raise QSchedError(f"{stale[0]} belongs to another plan. Export to an empty folder.")
    return [write_atomically(file, content) for file, content in files.items()]
