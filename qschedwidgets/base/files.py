"""Reading files as people save them, and writing files atomically."""

from __future__ import annotations

import codecs
import csv
import io
import json
import os
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from . import limits
from .errors import QSchedError, brief, reason, whole_number

PathLike = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = str.maketrans("\u00a0\u2009\u202f", "   ", "\ufeff\u200b")


def as_path(path: object) -> Path:
    """A path with `~` expanded."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise QSchedError(f"Expected the path of a file or folder; got {brief(path)}.")
    return Path(os.path.expanduser(path))


def check_size(name: str, size: int, limit: int | None = None) -> None:
    """Refuse a file that is over the limit."""
    limit = limits.FILE_BYTES if limit is None else limit
    if size > limit:
        raise QSchedError(
            f"{name} is larger than the limit of {limit / 2**20:g} MB. "
            "Split it, or raise the limit in qschedwidgets.limits."
        )


def read_bytes(path: PathLike, limit: int | None = None) -> bytes:
    """The content of a regular file within the size limit."""
    file = as_path(path)
    try:
        if not file.is_file():
            what = "is not a regular file" if file.exists() else "does not exist"
            raise QSchedError(f"{file} {what}. Check the path.")
        check_size(str(file), file.stat().st_size, limit)
        return file.read_bytes()
    except OSError as error:
        raise QSchedError(f"Cannot read {brief(str(file))}: {error.strerror}.") from error


def decode(data: bytes, name: str) -> str:
    """Text from bytes in any usual encoding, with Unix line ends.

    Guessing the code page is harmless: in the formats that we read, characters outside ASCII
    occur only in comments, names and headers.
    """
    encoding = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise QSchedError(f"{name} is damaged {encoding} text. Save it as UTF-8.") from error
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        raise QSchedError(f"{name} is not a text file. Save it as plain text, in UTF-8.")
    text = text.translate(_INVISIBLE)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_record(data: bytes, name: str, format: str, version: int, what: str) -> dict[str, Any]:
    """The JSON object in one of our own files, if its version is one that we know."""
    try:
        record = json.loads(decode(data, name))
    except QSchedError as error:
        raise QSchedError(f"{name} is not {what}, which is a JSON file. Check the path.") from error
    except (ValueError, RecursionError) as error:
        raise QSchedError(f"{name} is not {what}, or is cut short: {reason(error)}.") from error
    if not isinstance(record, dict) or record.get("format") != format:
        raise QSchedError(f"{name} is not {what}: it lacks the format mark {format!r}.")
    if whole_number(f"The version in {name}", record.get("version"), 1) > version:
        raise QSchedError(
            f"{name} has format version {record['version']}, and this release reads up to "
            f"{version}. Upgrade qschedwidgets."
        )
    return record


def write_atomically(path: PathLike, content: bytes | str) -> Path:
    """Replace a file in one step, so that a failure leaves the old one whole."""
    file = as_path(path)
    resolved = Path(os.path.realpath(file))
    temporary = resolved.parent / f".{uuid.uuid4().hex}.part"
    try:
        if resolved.exists() and not resolved.is_file():
            raise QSchedError(f"Cannot write {file}: it is not a regular file. Give a file name.")
        try:
            with temporary.open("xb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
            if resolved.exists():
                temporary.chmod(resolved.stat().st_mode)
            os.replace(temporary, resolved)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise QSchedError(
            f"Cannot write {file}: {error.strerror}. Choose a folder that exists and is writable."
        ) from error
    return file


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def escaped(cell: object) -> object:
        is_formula = isinstance(cell, str) and (
            cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
        )
        return f"'{cell}" if is_formula else cell

    stream = io.StringIO()
    csv.writer(stream).writerows([escaped(cell) for cell in row] for row in rows)
    return stream.getvalue()


def printable(text: object) -> str:
    """Text with its control characters escaped, so that it is safe to print on one line."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))
