"""`load_device`: a device from a name, a backend, a target or a calibration file."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import combinations
from typing import Any

from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from ..base import limits
from ..base.archives import is_archive, members, uncompressed, without_compression_suffix
from ..base.errors import QSchedError, brief, one_of, plural
from ..base.files import as_path, check_size, decode, read_bytes
from .calibration import read_calibration
from .calibration_csv import read_calibration_csv
from .coordinates import ibm_couplers
from .model import DEFAULT_REP_DELAY, Device
from .properties import read_properties
from .snapshots import build_target, device_names, read_snapshot
from .zz import read_zz

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def load_device(source: Any) -> Device:
    """Get a device to schedule on.

    Example:
        >>> load_device("brisbane").num_qubits
        127

    Args:
        source: The short name of an IBM fake backend, any `BackendV2`, a `Target`, the path of
            an IBM calibration CSV or of a backend's properties saved as JSON, or a `Device`,
            which is returned as it is.

    Returns:
        The device. Its `notes` say what the calibration lacked, and what was assumed instead.

    Raises:
        QSchedError: If the name is unknown, or the file cannot be read as a calibration.
    """
    if isinstance(source, Device):
        return source
    if isinstance(source, Target):
        return _device("custom device", source)
    if isinstance(source, BackendV2):
        # IQM's backends with resonators need MOVE gates, but do not list them in their targets.
        if hasattr(source, "has_resonators") and source.has_resonators():
            raise _needs_moves(str(source.name))
        configuration = source.configuration() if hasattr(source, "configuration") else None
        pairs = getattr(configuration, "coupling_map", None) or ()
        delay = getattr(configuration, "default_rep_delay", None)
        properties = source.properties() if hasattr(source, "properties") else None
        when = getattr(properties, "last_update_date", None)
        general = getattr(properties, "general", None)
        name = str(source.name)
        return _device(name, source.target, pairs, delay, when, backend=source, general=general)
    if not isinstance(source, str | os.PathLike):
        raise QSchedError(
            f"Cannot use {brief(source)} as a device. Give a name such as 'brisbane', "
            "a BackendV2 instance, a Target, or the path of a calibration CSV or JSON."
        )
    text = str(source)
    name = re.sub(r"^(fake|ibmq|ibm)[_ -]?|_?v2$", "", text.strip().lower())
    known = isinstance(source, str) and name in device_names()
    if not known and (re.search(r"[./\\]", text) or os.path.exists(text)):
        path = as_path(source)
        return device_from_file(read_bytes(path), path.name)
    name = one_of("device", name if known else text, device_names())
    return _from_snapshot(name)


def _from_snapshot(name: str) -> Device:
    configuration, properties = read_snapshot(name)
    microseconds = configuration.get("default_rep_delay")
    return _device(
        name,
        build_target(configuration, properties),
        configuration.get("coupling_map") or (),
        microseconds and microseconds * 1e-6,
        properties["last_update_date"],
        general=properties.get("general"),
    )


def device_from_file(data: bytes, file_name: str) -> Device:
    """The device that the bytes of a calibration file describe: CSV or JSON, packed or not."""
    check_size(file_name, len(data))
    data, base_name = uncompressed(data, file_name), without_compression_suffix(file_name)
    if is_archive(data):
        files = members(data, file_name, lambda path: path.lower().endswith((".csv", ".json")))
        if len(files) != 1:
            raise QSchedError(
                f"{file_name} is a workbook, or an archive with {len(files)} calibration files. "
                "Give one sheet, saved as CSV."
            )
        ((path, data),) = files.items()
        file_name, base_name = f"{file_name}/{path}", path.rpartition("/")[2]
    name = re.sub(r"(?i)_calibrations.*|\.\w+$", "", base_name) or base_name
    text = decode(data, file_name)
    if not re.match(r"\s*(\{|\[\s*[{\[\]])", text):
        target, pairs, notes = read_calibration(
            sheet := read_calibration_csv(text, file_name), file_name
        )
        return _device(name, target, pairs, when=_day(sheet.stamp) or base_name, notes=notes)
    record, target, notes = read_properties(text, file_name)
    name = str(record.get("backend_name") or name)
    if any(str(gate["gate"]).lower() == "move" for gate in record["gates"]):
        raise _needs_moves(name)
    pairs = [gate["qubits"] for gate in record["gates"] if len(set(gate["qubits"])) == 2]
    when, general = record.get("last_update_date"), record.get("general")
    return _device(name, target, pairs, when=when, notes=notes, general=general)


def _needs_moves(name: str) -> QSchedError:
    return QSchedError(
        f"Device {name!r} needs MOVE gates, which carry states through a resonator that its qubits "
        "share. Batches cannot be routed that way. Choose a device with direct couplers."
    )


def _day(when: object) -> date | None:
    """The first date in a time stamp or a file's name, in the time zone it was written in."""
    text = str(when)
    in_words = re.search(rf"\b({'|'.join(_MONTHS)})\w* (\d\d?),? (20\d\d)\b", text)
    if in_words:  # files from 2019 spell the month out
        text = f"{in_words[3]}-{_MONTHS.index(in_words[1]) + 1:02}-{int(in_words[2]):02}"
    found = re.search(r"(?<!\d)(20\d\d)([-_]?)(\d\d)\2(\d\d)(?!\d)", text)
    try:
        return date(int(found[1]), int(found[3]), int(found[4])) if found else None
    except ValueError:
        return None


def _device(
    name: str,
    target: Target,
    pairs: Iterable[Sequence[int]] = (),
    rep_delay: float | None = None,
    when: object = None,
    notes: Sequence[str] = (),
    backend: Any = None,
    general: Any = None,
) -> Device:
    """A device with all its couplers, and notes on what its calibration lacks.

    `pairs` are couplers that the target may not list, `when` holds the calibration's date, and
    `general` is the part of a backend's properties that lists ZZ.
    """
    n = target.num_qubits
    if not n or n > limits.QUBITS:
        raise QSchedError(
            f"Device {name!r} has {n or 'no fixed number of'} qubits. "
            f"Give a device with 1 to {limits.QUBITS:,}, such as 'brisbane'."
        )
    if any(operation.lower() == "move" for operation in target.operation_names):
        raise _needs_moves(name)
    found = [*pairs, *(q for q in target.qargs or () if q and len(q) == 2)]
    if any(None in target[gate] for gate in Device(name, target, ()).coupler_gates):
        found += combinations(range(n), 2)
    couplers = {(min(pair), max(pair)) for pair in found}
    notes = [*notes, *_unknown_errors(target)]
    if n > 2 and len(couplers) == n * (n - 1) // 2:
        notes.append(
            "Every qubit is coupled to every other, so a buffer of 1 or more allows only one "
            "circuit a batch. Use buffer 0 to pack more."
        )
    elif n >= 27 and (absent := ibm_couplers(n, couplers) - couplers):
        listed = ", ".join(f"{a}-{b}" for a, b in sorted(absent))
        notes.append(f"Couplers of this chip that have no calibration count as dead: {listed}.")
        couplers |= absent
    delay, zz = rep_delay or DEFAULT_REP_DELAY, read_zz(general, couplers)
    ordered = tuple(sorted(couplers))
    return Device(name, target, ordered, delay, tuple(notes), backend, _day(when), zz)


def _unknown_errors(target: Target) -> list[str]:
    notes, calibrated = [], False
    for name in sorted(target.operation_names):
        errors = [getattr(entry, "error", None) for entry in target[name].values()]
        calibrated = calibrated or any(errors)
        if 0 < errors.count(None) < len(errors):
            notes.append(
                f"The {name} error is unknown in {plural(errors.count(None), 'place')}, "
                "which count as the worst known."
            )
        elif errors and not any(e is not None for e in errors) and name in _ALWAYS_NOISY:
            notes.append(f"No {name} error is known, so scores leave {name} out.")
    unknown = "The device has no error rates, so success is unknown and every layout scores 0."
    return notes if calibrated else [unknown]


_ALWAYS_NOISY = ("measure", "sx", "cx", "ecr", "cz")
