"""Zip, tar and compressed files. They open in memory, so no name in one can reach the disk."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import posixpath
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from . import limits
from .errors import QSchedError, reason
from .files import check_size

_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_READ_ERRORS = (
    *(OSError, EOFError, ValueError, OverflowError, NotImplementedError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
)
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")


def _damaged(name: str, error: Exception) -> QSchedError:
    return QSchedError(f"{name} is damaged or cut short: {reason(error)}. Pack it again.")


def uncompressed(data: bytes, name: str, max_bytes: int | None = None) -> bytes:
    """The content of a gzip, bzip2 or xz file. Any other data is returned as it is.

    Content past `max_bytes`, which by default is the size limit of a file, is refused.
    """
    opener = next((open_ for magic, open_ in _STREAMS.items() if data.startswith(magic)), None)
    if opener is None:
        return data
    max_bytes = limits.FILE_BYTES if max_bytes is None else max_bytes
    try:
        with opener(io.BytesIO(data)) as stream:
            content = bytes(stream.read(max_bytes + 1))
    except _READ_ERRORS as error:
        raise _damaged(name, error) from error
    check_size(f"{name}, unpacked,", limits.FILE_BYTES - max_bytes + len(content))
    return content


def without_compression_suffix(name: str) -> str:
    """The name that a compressed file has once it is unpacked."""
    return re.sub(r"(?i)\.(gz|gzip|bz2|xz)$", "", name) or name


def is_archive(data: bytes) -> bool:
    """Whether uncompressed bytes are a zip or a tar file."""
    tar = data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]
    return tar or data.startswith(_ZIP)


def members(data: bytes, name: str, wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """The wanted regular files of an archive, by path. Together they must fit the size limit."""
    found: dict[str, bytes] = {}
    bytes_left = limits.FILE_BYTES
    try:
        for count, (path, size, opener) in enumerate(_entries(data, name), start=1):
            if count > 4 * limits.CIRCUITS:
                raise QSchedError(f"{name} holds over {count - 1:,} files. Split it.")
            path = posixpath.normpath(path.replace("\\", "/"))
            hidden = any(re.match(r"\.[^.]|__MACOSX", part) for part in path.split("/"))
            if hidden or not wanted(path):
                continue
            if path in found:
                raise QSchedError(f"{name} holds two files called {path}. Pack it again.")
            check_size(f"{name}, unpacked,", limits.FILE_BYTES - bytes_left + size)
            with opener() as stream:
                found[path] = uncompressed(stream.read(size), f"{name}/{path}", bytes_left)
            bytes_left -= max(size, len(found[path]))
    except _READ_ERRORS as error:
        raise _damaged(name, error) from error
    return found


def _entries(data: bytes, name: str) -> Iterator[tuple[str, int, Callable[[], Any]]]:
    """The path and size of each regular file in an archive, and a function that opens it."""
    if not data.startswith(_ZIP):
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            for member in tar:
                if member.isfile():
                    yield member.name, member.size, partial(tar.extractfile, member)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for info in archive.infolist():
            if info.flag_bits & 1:
                raise QSchedError(f"{name} needs a password. Unpack it, and give the files.")
            if not info.is_dir() and not stat.S_ISLNK(info.external_attr >> 16):
                yield info.filename, info.file_size, partial(archive.open, info)
