"""Circuit files: which to read, what is packed in them, and which reader each goes to."""

from __future__ import annotations

import io
import json
import os
import posixpath
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from qiskit import QuantumCircuit, qpy
from qiskit.exceptions import MissingOptionalLibraryError, QiskitError

from ...base import limits
from ...base.archives import is_archive, members, uncompressed, without_compression_suffix
from ...base.errors import QSchedError, brief, real_number, reason
from ...base.files import PathLike, as_path, check_size, decode, read_bytes
from ...base.progress import Progress, reporting
from ...base.words import listed
from ..guards import check_circuit, check_count, check_qpy
from ..qasm.read import read_qasm
from ..qasm.text import IncludeLoader, without_comments
from .foreign_formats import binary_format, text_format

SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".qpy")
_ARCHIVES = (".zip", ".tar", ".tgz")
_INCLUDED = (".inc", ".qinc")
_QASM_WORDS = r"\b(OPENQASM|include|[qc]reg|qubit|bit|gate|measure)\b|[\w\]]\s*;"

Found = tuple[str, QuantumCircuit]
"""A circuit, after the name of the file that it came from."""


def load_circuits(
    source: PathLike | Iterable[PathLike],
    *,
    on_error: Callable[[QSchedError], None] | None = None,
    progress: Progress | bool | None = None,
    parameters: Mapping[str, float] | None = None,
) -> list[QuantumCircuit]:
    """Read circuits from OpenQASM 2, OpenQASM 3 and QPY files, packed or not.

    Args:
        source: A file, a folder, or a list of either. A folder gives its circuit files in the
            order of their names, with c2 before c10, and without looking into subfolders. A zip
            or tar file gives all that it holds, in the same order.
        on_error: Called with the error of each bad file, while the good ones are kept. By
            default one error names all the bad files.
        progress: As for `schedule`.
        parameters: Values, by name, for the files' `input`s and free parameters.

    Returns:
        The circuits. One from a QASM file is named after the file.

    Raises:
        QSchedError: If a file cannot be read and there is no `on_error`, or if no circuit has
            one of the `parameters`. The message names the file and the line.

    Example:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = pathlib.Path(folder, "turn.qasm").write_text(
        ...         "OPENQASM 3; input float theta; qubit q; bit r; rx(theta) q; r = measure q;"
        ...     )
        ...     circuits = load_circuits(folder, parameters={"theta": 0.5})
        >>> [circuit.name for circuit in circuits]
        ['turn']
    """
    reader = Reader(on_error, parameters=parameters)
    try:
        return [circuit for _, circuit in reader.paths(source, progress)]
    finally:
        for text in reader.warnings:
            warnings.warn(text, stacklevel=2)


class Reader:
    """Reads files, and gathers what they warn of. The arguments are `load_circuits`'s."""

    def __init__(
        self,
        on_error: Callable[[QSchedError], None] | None = None,
        parameters: Mapping[str, float] | None = None,
    ) -> None:
        if not isinstance(parameters, Mapping | None):
            raise QSchedError(f"parameters must map names to numbers; got {brief(parameters)}.")
        largest = sys.float_info.max
        self.warnings: list[str] = []
        self._on_error = on_error
        self._problems: list[QSchedError] = []
        self._names: set[str] = set()
        self._count = 0
        self._values = {
            str(name): real_number(f"Parameter {name}", _number(value), -largest, largest)
            for name, value in (parameters or {}).items()
        }

    def paths(
        self, source: PathLike | Iterable[PathLike], progress: Progress | bool | None = None
    ) -> list[Found]:
        """The circuits in files and folders."""
        sources: list[object] = [source]
        if isinstance(source, Iterable) and not isinstance(source, str | bytes | QuantumCircuit):
            sources = list(source)
        if not sources:
            raise QSchedError(
                "No circuit files were given. Give a file, a folder or a list of paths."
            )
        files: list[Path] = []
        for each in sources:
            with self._collecting_errors():
                files += _files(as_path(each))
        found: list[Found] = []
        with reporting(progress) as bar:
            for done, file in enumerate(files):
                bar("Reading circuits", done, len(files))
                with self._collecting_errors():
                    found += self._file(read_bytes(file), file.name, _in_folder(file.parent))
        return self._finished(found)

    def uploads(self, files: Iterable[tuple[str, bytes]]) -> list[Found]:
        """The circuits in files' names and bytes. They may include one another."""
        files = list(files)
        circuits = [file for file in files if _suffix(file[0]) not in _INCLUDED] or files
        found: list[Found] = []
        for name, data in circuits:
            with self._collecting_errors():
                found += self._file(data, name, dict(files).get)
        return self._finished(found)

    @contextmanager
    def _collecting_errors(self) -> Iterator[None]:
        """Record a bad file's error, and go on to the next file.

        Reading stops only if there are too many circuits, or if `on_error` itself raises.
        """
        try:
            yield
        except QSchedError as error:
            if self._count > limits.CIRCUITS or error in self._problems:
                raise
            self._problems.append(error)
            if self._on_error:
                self._on_error(error)

    def _finished(self, found: list[Found]) -> list[Found]:
        problems = self._problems
        if problems and not self._on_error:
            more = f" And {len(problems) - 10} more bad files." if len(problems) > 10 else ""
            raise QSchedError(" ".join(map(str, problems[:10])) + more) from problems[0].__cause__
        if unused := sorted(self._values.keys() - self._names):
            text = (
                f"No circuit has a parameter called {listed(map(repr, unused))}. "
                f"Theirs are: {listed(sorted(self._names))}."
            )
            if not problems:  # or else it may belong to a file that could not be read
                raise QSchedError(text)
            self.warnings.append(text)
        return found

    def _file(self, data: bytes, name: str, load_include: IncludeLoader) -> list[Found]:
        check_size(name, len(data))
        data = uncompressed(data, name)
        if binary_format(data) or not is_archive(data):
            return self._unpacked(data, name, load_include)
        files = members(data, name, lambda path: _suffix(path) in SUFFIXES + _INCLUDED + _ARCHIVES)
        paths = sorted(
            (path for path in files if _suffix(path) not in _INCLUDED), key=_natural_order
        )
        if not paths:
            raise QSchedError(f"{name} holds no {', '.join(SUFFIXES)} files. Check the archive.")
        check_count(name, "circuit files", len(paths), limits.CIRCUITS)
        found: list[Found] = []
        for path in paths:
            with self._collecting_errors():
                found += self._unpacked(files[path], f"{name}/{path}", _in_archive(files, path))
        return found

    def _unpacked(self, data: bytes, name: str, load_include: IncludeLoader) -> list[Found]:
        if data.startswith(b"QISKIT"):
            circuits = read_qpy(data, name)
            if not circuits:
                raise QSchedError(f"{name} holds no circuits. Write it again with qiskit.qpy.dump.")
        else:
            code, inputs = _qasm_source(data, name)
            values = inputs | self._values
            circuit, declared_inputs = read_qasm(
                code, name, load_include, values, self.warnings.append
            )
            circuit.name = PurePosixPath(without_compression_suffix(name)).stem
            circuits = [circuit]
            self._names |= declared_inputs
        for circuit in circuits:
            check_circuit(circuit, name)  # first, because binding copies every definition
            self._bind(circuit, name)
        self._count += len(circuits)
        check_count("The input", "circuits", self._count, limits.CIRCUITS)
        return [(name, circuit) for circuit in circuits]

    def _bind(self, circuit: QuantumCircuit, name: str) -> None:
        self._names.update(parameter.name for parameter in circuit.parameters)
        if given := {p: self._values[p.name] for p in circuit.parameters if p.name in self._values}:
            try:
                circuit.assign_parameters(given, inplace=True)
            except (QiskitError, ArithmeticError, TypeError, RuntimeError) as error:
                raise QSchedError(
                    f"{name} cannot take those parameters: {reason(error)}. Give other values."
                ) from error
            check_circuit(circuit, name)


def _number(value: object) -> object:
    return int(value) if isinstance(value, bool) else value


def _suffix(name: str) -> str:
    return PurePosixPath(without_compression_suffix(name)).suffix.lower()


def _natural_order(name: str) -> tuple[list[str | int], str]:
    """A sorting key in which numbers go by their value."""
    parts = re.split(r"([0-9]{1,99})", name.lower())
    return [int(part) if position % 2 else part for position, part in enumerate(parts)], name


def _files(path: Path) -> list[Path]:
    if not os.path.isdir(path):
        return [path]
    try:
        names = {file.name for file in path.iterdir() if file.name[0] != "."}
    except OSError as error:
        raise QSchedError(f"Cannot read the folder {path}: {error.strerror}.") from error
    # What is packed beside loose files is likely to be a copy of them.
    loose = [
        n for n in names if n == (plain := without_compression_suffix(n)) or plain not in names
    ]
    chosen = [name for name in loose if _suffix(name) in SUFFIXES]
    chosen = chosen or [name for name in loose if _suffix(name) in _ARCHIVES]
    if not chosen:
        raise QSchedError(f"{path} holds no {', '.join(SUFFIXES)} files. Check the folder.")
    check_count(str(path), "circuit files", len(chosen), limits.CIRCUITS)
    return [path / name for name in sorted(chosen, key=_natural_order)]


def _in_folder(folder: Path) -> IncludeLoader:
    def content(name: str) -> bytes | None:
        file = Path(os.path.realpath(folder / name))
        inside = file.is_relative_to(folder.resolve()) and os.path.isfile(file)
        return read_bytes(file) if inside else None

    return content


def _in_archive(files: dict[str, bytes], path: str) -> IncludeLoader:
    return lambda name: files.get(posixpath.normpath(posixpath.join(path, "..", name)))


def _qasm_source(data: bytes, name: str) -> tuple[str, dict[str, float]]:
    """A file's OpenQASM, less its comments, and any values for its inputs that come with it."""
    foreign = binary_format(data)
    if not foreign and is_archive(data):
        raise QSchedError(f"{name} is an archive inside an archive. Unpack the outer one first.")
    if not foreign and _suffix(name) == ".qpy":
        raise QSchedError(f"{name} is not a QPY file. Write it with qiskit.qpy.dump.")
    if not foreign and _suffix(name) == ".csv":
        raise QSchedError(f"{name} is not a circuit file. Give a calibration as the device.")
    if not foreign:
        text, inputs = _out_of_braket_json(decode(data, name))
        code = without_comments(text)
        if not code.strip():
            raise QSchedError(f"{name} is empty. Give OpenQASM 2 or 3, or a QPY file.")
        if re.match(r"\s*(OPENQASM|include)\b", code):
            return code, inputs
        foreign = text_format(text if re.match(r"\s*(version )?https?://", text) else code)
        if not foreign and re.search(_QASM_WORDS, code) and ";" in code:
            return code, inputs
    what, remedy = foreign or ("text of some other kind", "Give OpenQASM 2 or 3, or a QPY file")
    raise QSchedError(f"{name} is not OpenQASM or QPY: it is {what}. {remedy}.")


def _out_of_braket_json(text: str) -> tuple[str, dict[str, float]]:
    """Braket saves a program as JSON round its OpenQASM. Any other text stays as it is."""
    if not text.lstrip().startswith("{") or '"braket.ir.openqasm.program"' not in text:
        return text, {}
    try:
        record = json.loads(text)
        inputs = {name: float(value) for name, value in (record.get("inputs") or {}).items()}
        return str(record["source"]), inputs
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return text, {}


def read_qpy(data: bytes, name: str) -> list[QuantumCircuit]:
    """The circuits in QPY bytes."""
    version, writer = sum(data[6:7]), ".".join(map(str, data[7:10]))
    if qpy.QPY_VERSION < version < ord(" "):
        raise QSchedError(
            f"{name} is QPY version {version}, from Qiskit {writer}, which is newer than this "
            "Qiskit reads. Upgrade Qiskit, or export the circuits as OpenQASM 3."
        )
    check_qpy(data, name)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return list(qpy.load(io.BytesIO(data)))
    except MissingOptionalLibraryError as error:
        raise QSchedError(
            f"{name} is an old QPY file (version {version}, from Qiskit {writer}), whose "
            "expressions need more to be installed: pip install 'symengine<0.14' sympy. "
            "Or export it as OpenQASM 3 from the Qiskit that wrote it."
        ) from error
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Qiskit's Rust code is not an Exception
        if version < qpy.QPY_COMPATIBILITY_VERSION:
            raise QSchedError(
                f"{name} is an old QPY file (version {version}, from Qiskit {writer}) that this "
                f"Qiskit cannot read, or it is cut short: {reason(error)}. Export it as "
                "OpenQASM 3 from the Qiskit that wrote it."
            ) from error
        raise QSchedError(
            f"{name} is a damaged QPY file: {reason(error)}. Write it again."
        ) from error
