"""Saved jobs: one JSON file, with no circuits, no results and no pickle. See docs/formats.md."""

from __future__ import annotations

import hashlib
import json
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...base import limits
from ...base.errors import QSchedError, reason
from ...base.files import PathLike, check_size, read_bytes, read_record, write_atomically
from ...execution.simulate import check_volume
from ..results.collection import Collector, Reader
from ..results.expectation import EstimatorReader
from ..results.samples import BackendReader, SamplerReader
from ..results.unpacking import RequestShape, Slot, Unpacker

FORMAT, VERSION = "qschedwidgets-job", 1

# The fields of these classes, and of RequestShape and Slot, are the keys in the file. A change to
# them needs a new version, and a migration from this one.
_READERS: dict[str, type[Reader]] = {
    "sampler": SamplerReader,
    "estimator": EstimatorReader,
    "backend": BackendReader,
}
_FREE_FORM_FIELDS = ("circuit_metadata", "header")
_TAG = "__type__"


def save(path: PathLike, collector: Collector, ids: Sequence[str | None]) -> Path:
    """Write a job atomically. `ids` holds None for a job that was never sent."""
    unpacker = collector.unpacker
    content = {
        "call_id": collector.call_id,
        "shots": unpacker.shots,
        "twirled": unpacker.twirled,
        "pubs": [_pub_record(*pub) for pub in zip(collector.names, collector.readers, strict=True)],
        "requests": [request._asdict() for request in unpacker.requests],
        "jobs": [
            {"id": job_id, "pubs": [[slot._asdict() for slot in slots] for slots in pubs]}
            for job_id, pubs in zip(ids, unpacker.jobs, strict=True)
        ],
    }
    record = {"format": FORMAT, "version": VERSION, "sha256": _checksum(content), **content}
    text = json.dumps(record) + "\n"
    check_size("The job", len(text), limits.PLAN_BYTES)  # A larger file could not be opened.
    return write_atomically(path, text)


def load(path: PathLike) -> tuple[Collector, list[str | None]]:
    """What `save` was given."""
    data = read_bytes(path, limits.PLAN_BYTES)
    record = read_record(data, str(path), FORMAT, VERSION, "a saved job")
    content = {k: v for k, v in record.items() if k not in ("format", "version", "sha256")}
    try:
        if record["sha256"] != _checksum(content):
            raise ValueError("its content does not match its checksum")
        return _collector(content), [job["id"] for job in content["jobs"]]
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        what = f"{error} is missing" if isinstance(error, KeyError) else reason(error)
        raise QSchedError(f"{path} is damaged: {what}. Use another copy of it.") from error


def _checksum(content: dict[str, Any]) -> str:
    """A changed number would give wrong results silently. The file's spacing does not count."""
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def _pub_record(name: str, reader: Reader) -> dict[str, Any]:
    kind = next(kind for kind, cls in _READERS.items() if isinstance(reader, cls))
    fields = {k: _encoded(v) if k in _FREE_FORM_FIELDS else v for k, v in vars(reader).items()}
    return {"name": name, "kind": kind, **fields}


def _reader(record: dict[str, Any]) -> Reader:
    fields = {k: _decoded(v) if k in _FREE_FORM_FIELDS else v for k, v in record.items()}
    del fields["name"]
    return _READERS[fields.pop("kind")](**fields)


def _collector(content: dict[str, Any]) -> Collector:
    requests = [RequestShape(**request) for request in content["requests"]]
    check_volume(1, sum(len(r.qubits) * r.shots * r.clbits for r in requests))
    jobs = [[[Slot(**slot) for slot in pub] for pub in job["pubs"]] for job in content["jobs"]]
    return Collector(
        content["call_id"],
        [pub["name"] for pub in content["pubs"]],
        [_reader(pub) for pub in content["pubs"]],
        Unpacker(requests, jobs, content["shots"], content["twirled"]),
    )


def _encoded(value: Any) -> Any:
    """A user's metadata as JSON. What JSON would change is written with its type."""

    def tagged(kind: str, content: Any) -> dict[str, Any]:
        return {_TAG: kind, "value": content}

    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return tagged("float", repr(value))
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, complex):
        return tagged("complex", repr(value))
    if isinstance(value, list):
        return [_encoded(item) for item in value]
    if isinstance(value, tuple | set):
        return tagged("tuple" if isinstance(value, tuple) else "set", _encoded(list(value)))
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufcU":
        return tagged("array", _encoded(value.tolist()))
    if isinstance(value, dict):
        if _TAG not in value and all(isinstance(key, str) for key in value):
            return {key: _encoded(item) for key, item in value.items()}
        return tagged("dict", [[_encoded(key), _encoded(item)] for key, item in value.items()])
    # The job is paid for, so it is saved all the same.
    warnings.warn(
        f"A circuit's metadata holds a {type(value).__name__}, which is saved as its repr.",
        stacklevel=2,
    )
    return repr(value)


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return [_decoded(item) for item in value]
    if not isinstance(value, dict):
        return value
    if _TAG not in value:
        return {key: _decoded(item) for key, item in value.items()}
    types: dict[str, Any] = {cls.__name__: cls for cls in (float, complex, tuple, set, dict)}
    return (types | {"array": np.array})[value[_TAG]](_decoded(value["value"]))
