"""Circuit files: OpenQASM 2, OpenQASM 3 and QPY."""

from __future__ import annotations

import contextlib
import io
import os
import re
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, qasm3, qpy

from ..base import limits
from ..base.errors import QSchedError, brief, reason
from ..base.files import PathLike, as_path, check_size, decode, read_bytes
from ..base.progress import Progress, reporting
from .guards import check_count, check_qasm, check_qpy

SUFFIXES = (".qasm", ".qasm2", ".qasm3", ".qpy")
_INCLUDE = re.compile(r"""\binclude\s*["']([^"'\n]*)["']\s*;""")
_BUILT_IN = ("qelib1.inc", "stdgates.inc")


def load_circuits(
    source: PathLike | Iterable[PathLike],
    *,
    on_error: Callable[[QSchedError], None] | None = None,
    progress: Progress | bool | None = None,
) -> list[QuantumCircuit]:
    """Read circuits from OpenQASM 2, OpenQASM 3 and QPY files.

    Args:
        source: A file, a folder, or a list of either. A folder gives its circuit files in the
            order of their names, with c2 before c10, and without looking into subfolders.
        on_error: Called with the error of each bad file, while the good ones are kept. By
            default one error names all the bad files.
        progress: As for `schedule`.

    Returns:
        The circuits. One from a QASM file is named after the file.
    """
    several = isinstance(source, Iterable) and not isinstance(source, str | bytes | QuantumCircuit)
    sources: list[object] = list(source) if several else [source]  # type: ignore[arg-type]
    if not sources:
        raise QSchedError("No circuit files were given. Give a file, a folder or a list of paths.")
    circuits: list[QuantumCircuit] = []
    problems: list[QSchedError] = []
    report = on_error or problems.append
    files: list[Path] = []
    for each in sources:
        try:
            files += _files(as_path(each))
        except QSchedError as error:
            report(error)
    with reporting(progress) as bar:
        for done, file in enumerate(files):
            bar("Reading circuits", done, len(files))
            try:
                circuits += parse_circuits(read_bytes(file), file.name, file.parent)
            except QSchedError as error:
                report(error)
            check_count("The input", "circuits", len(circuits), limits.CIRCUITS)
    if problems:
        more = f" And {len(problems) - 10} more bad files." if len(problems) > 10 else ""
        raise QSchedError(" ".join(map(str, problems[:10])) + more) from problems[0].__cause__
    return circuits


def _files(path: Path) -> list[Path]:
    if not os.path.isdir(path):
        return [path]
    try:
        files = [f for f in path.iterdir() if f.suffix.lower() in SUFFIXES and f.name[0] != "."]
    except OSError as error:
        raise QSchedError(f"Cannot read the folder {path}: {error.strerror}.") from error
    if not files:
        raise QSchedError(f"{path} holds no {', '.join(SUFFIXES)} files. Check the folder.")
    check_count(str(path), "circuit files", len(files), limits.CIRCUITS)
    return sorted(files, key=lambda file: (_natural(file.name), file.name))


def _natural(name: str) -> list[str | int]:
    """A sorting key in which numbers go by their value."""
    parts = re.split(r"([0-9]+)", name.lower())
    return [int(part) if position % 2 else part for position, part in enumerate(parts)]


def parse_circuits(data: bytes, name: str, folder: Path | None = None) -> list[QuantumCircuit]:
    """The circuits in one file's bytes. Only files in `folder` may be included."""
    check_size(name, len(data))
    if data.startswith(b"QISKIT"):
        circuits = read_qpy(data, name)
        if not circuits:
            raise QSchedError(f"{name} holds no circuits. Write it again with qiskit.qpy.dump.")
        return circuits
    if name.lower().endswith(".qpy"):
        raise QSchedError(f"{name} is not a QPY file. Write it with qiskit.qpy.dump.")
    if name.lower().endswith(".csv"):
        raise QSchedError(f"{name} is not a circuit file. Give a calibration as the device.")
    code = _inline(_without_comments(decode(data, name)), name, folder, [])
    if not code.strip():
        raise QSchedError(f"{name} is empty. Give OpenQASM 2 or 3, or a QPY file.")
    check_qasm(code, name)
    circuit = _parse_qasm3(code, name) if _is_qasm3(code) else _parse_qasm2(code, name)
    circuit.name = Path(name).stem
    return [circuit]


def read_qpy(data: bytes, name: str) -> list[QuantumCircuit]:
    """The circuits in QPY bytes."""
    check_qpy(data, name)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return list(qpy.load(io.BytesIO(data)))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Qiskit's Rust code is not an Exception
        raise QSchedError(
            f"{name} is a damaged QPY file, or needs a newer Qiskit: {reason(error)}."
        ) from error


def _without_comments(text: str) -> str:
    """The same lines, less their comments; a parser may stumble on accents there."""
    pattern = r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)'
    return re.sub(
        pattern,
        lambda found: found[0] if found[0][0] == '"' else " " + "\n" * found[0].count("\n"),
        text,
        flags=re.DOTALL,
    )


def _inline(code: str, name: str, folder: Path | None, seen: list[Path]) -> str:
    """Put each included file on the line of its `include`, so that the guards see it too."""

    def content(found: re.Match[str]) -> str:
        if found[1] in _BUILT_IN:
            return found[0]
        line = code.count("\n", 0, found.start()) + 1
        file = Path(os.path.realpath(folder / found[1])) if folder else None
        if not (folder and file and file.is_relative_to(folder.resolve()) and file.is_file()):
            raise QSchedError(
                f"{name}, line {line}: cannot include {brief(found[1])}. "
                "Keep that file in the circuit's folder, or paste its gates in."
            )
        if file in seen:
            return ""
        seen.append(file)
        text = _without_comments(decode(read_bytes(file), file.name))
        return _inline(text, file.name, folder, seen).replace("\n", " ")

    return _INCLUDE.sub(content, code)


def _is_qasm3(code: str) -> bool:
    if version := re.search(r"\bOPENQASM\s+(\d+)", code):
        return version[1] != "2"
    return bool(re.search(r"stdgates\.inc|\b(qubit|bit)\b|\$\d", code))


def _parse_qasm2(code: str, name: str) -> QuantumCircuit:
    # Many files use gates that only Qiskit's old qelib1.inc had. A file's own definition wins.
    own = set(re.findall(r"\bgate\s+(\w+)", code))
    legacy = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in own]
    if not re.search(r"\bopaque\s+delay\b", code):
        legacy = [gate for gate in legacy if gate.name != "delay"]
    try:
        return qasm2.loads(
            code,
            include_path=(),
            custom_instructions=legacy,
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        found = re.match(r"<input>:(\d+),\d+: (.*)", reason(error))
        raise _unreadable(name, 2, *(found.groups() if found else (None, reason(error)))) from error


def _parse_qasm3(code: str, name: str) -> QuantumCircuit:
    complaints = io.StringIO()
    try:
        with contextlib.redirect_stderr(complaints):  # where ANTLR reports syntax errors
            return qasm3.loads(code)
    except Exception as error:
        cause: BaseException | None = error
        while cause is not None:
            for each in (cause, *cause.args):
                if token := getattr(each, "offendingToken", None):
                    raise _unreadable(name, 3, token.line, f"unexpected {token.text!r}") from error
            cause = cause.__cause__
        text = f"{complaints.getvalue()} {reason(error)}"
        found = re.search(r"(?:line |L)?(\d+)[,:]C?\d+:? (.*)", text)
        raise _unreadable(name, 3, *(found.groups() if found else (None, reason(error)))) from error


def _unreadable(name: str, version: int, line: object, problem: object) -> QSchedError:
    where = f"{name}, line {line}" if line else name
    return QSchedError(f"{where}: {problem}. Correct the OpenQASM {version} there.")
