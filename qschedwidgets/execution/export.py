"""Batches as files for other tools."""

from __future__ import annotations

import io
import json
from collections.abc import Sequence
from pathlib import Path

from qiskit import QuantumCircuit, qasm3, qpy
from qiskit.exceptions import QiskitError
from qiskit.transpiler import Layout, TranspileLayout

from ..base.errors import QSchedError, one_of, reason
from ..base.files import PathLike, as_path, write_atomically
from ..circuits.delays import without_units
from ..scheduling.plan import Plan

FORMATS = {"qpy": ".qpy", "qasm3": ".qasm"}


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
    physical = circuit.copy()
    # The exporter writes hardware qubits, $0 and so on, only for a circuit that has a layout.
    positions = {qubit: index for index, qubit in enumerate(circuit.qubits)}
    physical._layout = TranspileLayout(Layout(positions), positions)
    try:
        return str(qasm3.dumps(physical))
    except QiskitError as error:
        raise QSchedError(f"A batch has no OpenQASM 3 form: {reason(error)}. Use QPY.") from error


def export_batches(plan: Plan, folder: PathLike, format: str) -> list[Path]:
    """Write batch_1, batch_2 and so on, with numbers padded so that they sort."""
    suffix, home = FORMATS[one_of("format", format, FORMATS)], as_path(folder)
    if format == "qpy" and any(any(without_units(p.circuit)[1]) for p in plan.placements):
        raise QSchedError(
            f"QPY keeps delays only in dt, and {plan.device.name} does not say how long that is. "
            "Export as qasm3."
        )
    digits = len(str(len(plan.batches)))
    files = {
        home / f"batch_{number:0{digits}}{suffix}": (
            qpy_bytes([batch.circuit]) if format == "qpy" else _qasm(batch.circuit)
        )
        for number, batch in enumerate(plan.batches, start=1)
    }
    try:
        home.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QSchedError(f"Cannot make the folder {home}: {error.strerror}.") from error
    if stale := sorted(set(home.glob(f"batch_*{suffix}")).difference(files)):
        raise QSchedError(f"{stale[0]} belongs to another plan. Export to an empty folder.")
    return [write_atomically(file, content) for file, content in files.items()]
