"""Files of other formats, known by their first bytes, so that a refusal can say what they are."""

from __future__ import annotations

import re

_EXPORT = "Export the circuit as OpenQASM"
_PLAIN = "Save the OpenQASM as plain text"
_UNPACK = "Unpack it, or pack the files as a zip"
_DEVICE = "Give a calibration as the device"

_BINARY = (
    (rb"%PDF", "a PDF document", _PLAIN),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _EXPORT),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file", _UNPACK),
    (rb"\x80[\x02-\x05]", "a Python pickle, which is unsafe to open", "Use qiskit.qpy.dump"),
    (rb"\x93NUMPY", "a NumPy array", _EXPORT),
    (rb"\x89HDF", "an HDF5 file", _EXPORT),
    (rb"BC\xc0\xde", "QIR (LLVM bitcode)", _EXPORT),
    (rb"\xd0\xcf\x11\xe0", "an Office document", _PLAIN),
    (
        rb"PK\x03\x04.{26}(\[Content_Types\]|mimetype|_rels/|docProps/|xl/|word/)",
        "an Office document",
        _PLAIN,
    ),
)

# The first pattern that is found in a file's opening. No OpenQASM matches any of them.
_JSON = (
    (
        r'"cols"\s*:',
        "a Quirk circuit (JSON)",
        "Convert it with cirq.quirk_json_to_circuit and cirq.qasm",
    ),
    (r'"cirq_type"', "Cirq's JSON", "Export it with cirq.qasm"),
    (r'"commands"\s*:|"implicit_permutation"', "pytket's JSON", "Export it with circuit_to_qasm"),
    (r'"nbformat"|"cells"\s*:', "a Jupyter notebook", "Run it, and export its circuits"),
    (r'"qschedwidgets-plan"', "a saved plan", "Open it with load_plan, or Reopen a plan"),
    (r'"qschedwidgets-answers"', "a student's answer file", "Mark it with 'qschedwidgets mark'"),
    (r'"qobj_id"', "a Qobj, from an old Qiskit", _EXPORT),
    (r'"backend_name"|"last_update_date"', "a device's description (JSON)", _DEVICE),
    (r"braket\.ir\.", "Braket's older JSON", "Export it with to_ir(IRType.OPENQASM)"),
    (r'"circuit"\s*:\s*\[\s*\{', "IonQ's JSON", _EXPORT),
    (r"\A\{\\rtf", "a rich text (RTF) document", _PLAIN),
    ("", "JSON", _EXPORT),
)
_TEXT = (
    (r"\Aversion https://git-lfs", "a Git LFS pointer", "Fetch the real file with 'git lfs pull'"),
    (r"\Ahttps?://\S*quirk", "a link to Quirk", "Convert it with cirq.quirk_url_to_circuit"),
    (r"\Ahttps?://\S+\s*\Z", "a link", "Download the file that it leads to"),
    (r"(?i)\A<(!doctype html|html)", "a web page (HTML)", "Download the raw file instead"),
    (r"\A<[?\w]", "XML", _EXPORT),
    (r"(?i)^version \d+(\.\d+)?\s*(;|#.*|//.*)?$", "cQASM", _EXPORT),
    (
        r"^(from [\w.]+ import |import \w+)[^;\n]*$",
        "Python source",
        "Run it, and export its circuits",
    ),
    (r"^\s*(namespace [\w.]+\s*\{|open Microsoft\.|operation \w+\s*\(.*\)\s*:)", "Q#", _EXPORT),
    (r"__quantum__|^; ModuleID", "QIR", _EXPORT),
    (r"^QINIT \d", "OriginIR", _EXPORT),
    (r"^(DECLARE \w+ [A-Z]+|DEFGATE |MEASURE \d|R[XYZ]\(.*\) \d+$)", "Quil", _EXPORT),
    (r"^(TICK$|DETECTOR|QUBIT_COORDS|M[RXZ]?( \d+)+$)", "a Stim circuit", _EXPORT),
    (r"^(H|X|CNOT|CZ)( \d+)+$", "Quil or a Stim circuit", _EXPORT),
    (r"^\.(numvars|variables|v) ", "a RevLib or .qc circuit", _EXPORT),
    (r"^QGate\[", "a Quipper circuit", _EXPORT),
    (r"\\(begin\{|Qcircuit|documentclass)", "LaTeX", _EXPORT),
    (r"^```|\A#+ ", "Markdown or notes", "Keep only the OpenQASM"),
    (r"[┤├]", "a drawing of a circuit", _EXPORT),
    (r"(?i)\A.*\bqubit\b.*[,;\t].*\bT1\b", "a calibration CSV", _DEVICE),
)


def binary_format(data: bytes) -> tuple[str, str] | None:
    """The name of a binary file's format and a remedy, if the format is a known one."""
    return next(((what, fix) for mark, what, fix in _BINARY if re.match(mark, data, re.S)), None)


def text_format(text: str) -> tuple[str, str] | None:
    """The name of a text's language and a remedy, if it is a known one other than OpenQASM."""
    opening = text.lstrip()[:20_000]
    table = _JSON if re.match(r'\{\s*["}]|\[|\{\\rtf', opening) else _TEXT
    return next(((what, fix) for mark, what, fix in table if re.search(mark, opening, re.M)), None)
