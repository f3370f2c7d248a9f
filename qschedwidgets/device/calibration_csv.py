"""The cells of an IBM calibration CSV, of any year, as downloaded or as a spreadsheet saved it."""

from __future__ import annotations

import csv
import io
import math
import re
import unicodedata
from dataclasses import dataclass, field
from itertools import product

from ..base import limits
from ..base.errors import QSchedError, brief
from ..base.words import named_qubits

# The first pattern that matches a header, once it is reduced to lower-case letters and digits.
_COLUMNS = {
    "qubit": r"qubits?(id|index|number)?$",
    "t1": r"t1",
    "t2": r"t2",
    "frequency": r"fre[qc]uency",
    "measure": r"readout(assignment)?error",
    "measure again": r"measureerror",
    "measure length": r"readoutlength",
    "gate length": r"singlequbitgate(length|time)",
    "coupler length": r"(twoqubit)?gate(length|time)",
    "id": r"iderror",
    "sx": r".*(sx|u2)error|singlequbit(gate)?error",
    "u3": r".*u3error",
    "x": r".*paulixerror",
    "cx": r"(cnot|cx)error",
    "ecr": r"ecrerror",
    "cz": r"czerror",
    "operational": r"operational",
    "fractional": r"(rx|rzz)error",
    "unused": r"anharmonicity|probmeas|.*rzerror",
    "date": r"date",
}
_END = "\x1a"
COUPLER_GATES = ("cz", "ecr", "cx")
_UNKNOWN = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "undefined"}
_YES = {"true", "yes", "y", "1", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "si", "vero"}
_NO = {"false", "no", "n", "0", "falsch", "nein", "faux", "non", "falso"}
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][-+]?\d+)?\s*%?"
_ENTRY = re.compile(r"(?:cx|ecr|cz)?(?:(\d{1,9})_)?(\d{1,9})\s*:", re.IGNORECASE)
# What a spreadsheet makes of a cell with one coupler: 1:68 becomes 2:08, and 1:0.002 is 01:00.0.
_CLOCK_TIME = re.compile(r"\d+(:[0-5]\d){1,2}([.,]\d+)?( ?[AP]M)?", re.IGNORECASE)


def _column(header: str) -> str | None:
    plain = re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", header).lower())
    return next((key for key, pattern in _COLUMNS.items() if re.match(pattern, plain)), None)


@dataclass
class QubitRow:
    """One qubit's cells, by column."""

    where: str
    qubit: int
    cells: dict[str, str]
    headers: dict[str, str]

    def fail(self, column: str, problem: str) -> QSchedError:
        """The error for a bad cell."""
        return QSchedError(
            f"{self.where}: {self.headers[column]!r} is {brief(self.cells[column])}, {problem}. "
            "Correct the cell, or download the file again."
        )

    def number(self, column: str, text: str | None = None) -> float | None:
        """A cell's value, in seconds if it is a time; None if it is unknown."""
        text = (self.cells.get(column, "") if text is None else text).strip().replace("−", "-")
        if text.lower() in _UNKNOWN:
            return None
        nanoseconds = "(ns)" in self.headers[column].lower()
        if nanoseconds and re.fullmatch(r"[1-9][,. ]\d{3}", text):
            text = text[0] + text[2:]  # thousands: nothing on a chip takes under 10 ns
        if not re.fullmatch(_NUMBER, text):
            raise self.fail(column, "which is not a number")
        value = float(text.rstrip("% ").replace(",", ".")) / (100 if "%" in text else 1)
        if value < 0 or not math.isfinite(value):
            raise self.fail(column, "which is negative or too large")
        if column in ("t1", "t2") or column.endswith("length"):
            unit = re.search(r"[(\[]\s*([mun]?s)\s*[)\]]", self.headers[column].lower())
            default = "us" if column in ("t1", "t2") else "ns"
            return value * _SECONDS[unit[1] if unit else default] or None
        if column != "frequency" and value > 1:
            raise self.fail(column, "but an error rate lies between 0 and 1")
        return value

    def pairs(self, column: str) -> dict[tuple[int, int], float | None]:
        """A cell that lists couplers: `cx1_3: 0.01, ...`, `1_3:0.01; ...` or `3:0.01;...`."""
        text = self.cells.get(column, "")
        if text.lower() in _UNKNOWN:
            return {}
        before, *parts = _ENTRY.split(text)
        if before.strip() or not parts:
            raise self.fail(column, "not a list of couplers such as '1_2:0.01; 1_4:0.02'")
        return {
            (int(a or self.qubit), int(b)): self.number(column, value.strip(" ;,\n"))
            for a, b, value in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
        }

    @property
    def operational(self) -> bool:
        """False only where the file says so."""
        word = self.cells.get("operational", "").lower()
        if word not in _YES | _NO | _UNKNOWN:
            raise self.fail("operational", "neither true nor false")
        return word not in _NO


@dataclass
class CalibrationCsv:
    """A calibration file's rows by qubit, and what was passed over."""

    headers: dict[str, str]
    rows: dict[int, QubitRow] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def stamp(self) -> str:
        """The first cell of the Date column, which only old files have."""
        return next(filter(None, (row.cells.get("date") for row in self.rows.values())), "")


def _find_header(lines: list[str], name: str) -> tuple[int, str, list[str]]:
    for number, line in enumerate(lines[:200]):
        for delimiter in ",;\t|":
            cells = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True))
            if len({_column(cell) for cell in cells} - {None}) >= 3:
                return number, delimiter, [cell.strip() for cell in cells]
    raise QSchedError(
        f"{name} has no header row with columns such as 'Qubit', 'T1 (us)' and 'Readout "
        "assignment error'. Give the calibration CSV that IBM's platform offers for download."
    )


def read_calibration_csv(text: str, name: str) -> CalibrationCsv:
    """Find the table in a file's text, and check that it is whole."""
    lines = text.split("\n")
    start, delimiter, titles = _find_header(lines, name)
    columns = [_column(title) for title in titles]
    csv_file = CalibrationCsv(
        {key: title for key, title in zip(columns, titles, strict=True) if key}
    )
    for key in sorted(csv_file.headers.keys() - {"unused", "fractional", "date"}):
        if columns.count(key) > 1:
            raise QSchedError(f"{name} has two columns like {csv_file.headers[key]!r}. Remove one.")
    if "qubit" not in csv_file.headers:
        raise QSchedError(f"{name} has no 'Qubit' column. Download the file again.")
    if unused := [
        t for t, k in zip(titles, columns, strict=True) if t and k in (None, "fractional")
    ]:
        csv_file.notes.append(f"Columns that were not used: {', '.join(unused)}.")

    # A quote that is never closed swallows this last line, which is how we notice it.
    body = io.StringIO("\n".join([*lines[start + 1 :], _END]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    width = max(i for i, title in enumerate(titles) if title) + 1
    short_lines, last_line = [], 0
    try:
        for raw in reader:
            if raw == [_END]:
                break
            if raw and raw[-1].endswith(_END):
                raise _cut_short(name, "a quote is never closed")
            line = start + 1 + reader.line_num
            where, values = f"{name}, line {line}", [cell.strip() for cell in raw]
            if not any(values) or values == titles:
                continue
            if not any(values[1:]) and not re.fullmatch(r"[Qq]?\d+", values[0]):
                csv_file.notes.append(f"Line {line} holds no qubit, and was passed over.")
                continue
            if any(values[width:]):
                raise QSchedError(
                    f"{where} has more cells than the header. Put quotes round cells that "
                    f"contain {delimiter!r}, or download the file again."
                )
            last_line = line
            if len(values) < width:
                short_lines.append(line)
            cells = {key: value for key, value in zip(columns, values, strict=False) if key}
            _add_row(csv_file, QubitRow(where, len(csv_file.rows), cells, csv_file.headers))
    except csv.Error as error:
        raise QSchedError(f"{name} is not valid CSV ({error}). Download it again.") from error
    if not csv_file.rows:
        raise QSchedError(f"{name} has a header but no qubits. Download the file again.")
    if short_lines == [last_line]:
        raise _cut_short(
            name, f"its last row, on line {last_line}, has fewer cells than the others"
        )
    if last_line in short_lines:  # some programs leave out the empty cells at the end of a row
        csv_file.notes.append("The last row lacks some cells, so the file may be cut short.")
    _pass_over_clock_times(csv_file)
    return csv_file


def _cut_short(name: str, sign: str) -> QSchedError:
    return QSchedError(f"{name} is cut short: {sign}. Download the file again.")


def _pass_over_clock_times(csv_file: CalibrationCsv) -> None:
    """Blank the lists of couplers that a spreadsheet has turned into times.

    Their qubit numbers are no longer to be trusted. Such files list a coupler at both its ends,
    so usually nothing is lost. A gate length such as 1:48 only looks like a time, and is kept if
    some error rate confirms its coupler.
    """
    changed, rows = set(), csv_file.rows.values()

    def blank_if_time(row: QubitRow, column: str) -> None:
        if _CLOCK_TIME.fullmatch(row.cells.get(column, "")):
            row.cells[column] = ""
            changed.add(row.qubit)

    for row, gate in product(rows, COUPLER_GATES):
        blank_if_time(row, gate)
    couplers = {
        frozenset(pair) for row in rows for gate in COUPLER_GATES for pair in row.pairs(gate)
    }
    for row in rows:
        plain = re.fullmatch(r"(\d{1,9}):[1-5]\d", row.cells.get("coupler length", ""))
        if not (plain and frozenset((row.qubit, int(plain[1]))) in couplers):
            blank_if_time(row, "coupler length")
    if changed:
        csv_file.notes.append(
            f"A spreadsheet seems to have turned coupler cells into times, for "
            f"{named_qubits(sorted(changed))}. Those cells were passed over. Use the file as it "
            "was downloaded to get them back."
        )


def _add_row(csv_file: CalibrationCsv, row: QubitRow) -> None:
    if label := row.cells.get("qubit"):
        found = re.fullmatch(r"'?[Qq]?\s*(\d{1,9})(?:[.,]0+)?", label)
        if not found or int(found[1]) >= limits.QUBITS:
            raise row.fail("qubit", f"not a qubit's number below {limits.QUBITS:,}")
        row.qubit = int(found[1])
    else:  # old files leave qubit 0 unnamed; its couplers name it even in a sorted file
        starts = {a for gate in COUPLER_GATES for a, _ in row.pairs(gate)}
        row.qubit = starts.pop() if len(starts) == 1 else row.qubit
    if row.qubit in csv_file.rows:
        raise QSchedError(f"{row.where} repeats qubit {row.qubit}. Keep one row for each qubit.")
    csv_file.rows[row.qubit] = row
