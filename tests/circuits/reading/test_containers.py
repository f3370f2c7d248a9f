"""Archives, old files and files of other formats, through each door."""

import gzip
import io
import json
import zipfile

import pytest
from qiskit import qpy

import qschedwidgets as qs
from tests.reading import THREE, TWO, command, outcomes, press, workbench
from tests.workloads import line

ONE = TWO + "qreg q[2]; creg c[2]; x q[{}]; measure q -> c;"
TURN = THREE + "input float theta; qubit q; bit c; rx(theta) q; c = measure q;"


def zipped(**files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def test_a_zip_opens_in_order_and_writes_nothing(tmp_path):
    inside = {"d/c10.qasm": ONE.format(1), "d/c2.qasm": ONE.format(0), "__MACOSX/._c2.qasm": "\0"}
    inside |= {"../out.qasm": ONE.format(0), "notes.txt": "hello"}
    (home := tmp_path / "home").mkdir()
    (home / "all.zip").write_bytes(zipped(**inside))
    circuits = qs.load_circuits(home / "all.zip")
    assert [circuit.name for circuit in circuits] == ["out", "c2", "c10"]
    assert outcomes(circuits) == ["01", "01", "10"]
    assert sorted(file.name for file in tmp_path.rglob("*")) == ["all.zip", "home"]


def test_gzip_opens_and_the_limit_holds_for_what_is_inside(tmp_path, monkeypatch):
    (file := tmp_path / "one.qasm.gz").write_bytes(gzip.compress(ONE.format(1).encode()))
    assert outcomes(qs.load_circuits(tmp_path)) == ["10"]
    monkeypatch.setattr(qs.limits, "FILE_BYTES", 5000)
    padded = ONE.format(0) + " " * 3000
    for data in (
        gzip.compress(padded.encode() * 2),
        zipped(**{"a.qasm": padded, "b.qasm": padded}),
    ):
        file.write_bytes(data)
        with pytest.raises(qs.QSchedError, match=r"unpacked.*limit"):
            qs.load_circuits(file)


def test_an_old_qpy_opens_or_is_called_old(tmp_path, shared):
    with (file := tmp_path / "old.qpy").open("wb") as stream:
        qpy.dump(line(2), stream, version=qpy.QPY_COMPATIBILITY_VERSION)
    assert qs.load_circuits(file) == [line(2)]
    problems = []
    opened = qs.load_circuits(shared / "faults" / "oldqpy.qpy", on_error=problems.append)
    assert opened or "is an old QPY file" in str(problems[0])


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (json.dumps({"cols": [["X"], ["•", "Z"]]}), "Quirk"),
        ("version 1.0\nqubits 2\nx q[1]\n", "cQASM"),
        ("DECLARE ro BIT[1]\nX 0\nMEASURE 0 ro[0]\n", "Quil"),
        ("from qiskit import QuantumCircuit\n", "Python source"),
        ("%PDF-1.7\n", "PDF"),
    ],
)
def test_another_format_is_called_what_it_is(tmp_path, content, name):
    (file := tmp_path / "circuit.qasm").write_text(content, encoding="utf-8")
    with pytest.raises(qs.QSchedError, match=f"not OpenQASM or QPY: it is .*{name}"):
        qs.load_circuits(file)


def test_the_command_skips_with_causes_and_takes_inputs(tmp_path, capsys):
    files = {"a": ONE.format(0), "b": "OPENQASM 2.0;\nqreg q[2;", "c": TURN}
    files["d"] = TWO + "qreg q[40]; creg c[40]; x q; measure q -> c;"
    for name, text in files.items():
        (tmp_path / f"{name}.qasm").write_text(text)
    options = "--device", "kolkata", "--skip-bad", "--param", "theta=pi", "--simulate", 200
    record, said = command(capsys, tmp_path, *options)
    likeliest = {
        row["name"]: max(row["counts"], key=row["counts"].get) for row in record["circuits"]
    }
    assert likeliest == {"a": "01", "c": "1"}
    broken, wide = record["skipped"]
    assert "b.qasm, line 2" in broken
    assert ("d.qasm" in wide, "wider than the device" in wide) == (True, True)
    assert said.count("Skipped:") == 2


def test_the_workbench_opens_a_zip_and_asks_for_inputs():
    bench = workbench()
    upload = {"all.zip": zipped(**{"a.qasm": ONE.format(1), "turn.qasm": TURN})}
    assert "Set inputs" in press(bench, "upload_circuits", files=upload)
    assert press(bench, "inputs", "theta=pi") == ""
    assert outcomes(bench.circuits) == ["10", "1"]
