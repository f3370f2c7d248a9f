import pytest
from qiskit import QuantumCircuit, qpy

import qschedwidgets as qs
from tests.workloads import check_plan, line

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
TWO = HEAD + "// café\nqreg q[2];\ncreg c[2];\nh q[0];\ncx q[0],q[1];\nmeasure q -> c;\n"
THREE = (
    'OPENQASM 3.0;\ninclude "stdgates.inc";\n// café\nqubit[2] q;\nbit[2] c;\n'
    "h q[0];\ncx q[0],q[1];\nc = measure q;\n"
)
DOUBLING = "gate g0 a { x a; }\n" + "".join(
    f"gate g{n + 1} a {{ g{n} a; g{n} a; }}\n" for n in range(60)
)


@pytest.mark.parametrize("text", [TWO, THREE])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "bell.QASM").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    expected = QuantumCircuit(2, 2)
    expected.h(0)
    expected.cx(0, 1)
    expected.measure([0, 1], [0, 1])
    (found,) = qs.load_circuits(tmp_path)
    assert (found.name, found) == ("bell", expected)


def test_a_folder_mixes_formats_and_one_bad_file_need_not_lose_the_rest(tmp_path):
    (tmp_path / "a.qasm").write_text(TWO)
    (tmp_path / "b.qasm").write_text(TWO.replace("h q", "hh q"))
    (tmp_path / "notes.txt").write_text("not a circuit")
    with (tmp_path / "c.qpy").open("wb") as stream:
        qpy.dump([line(2), line(3)], stream)
    with pytest.raises(qs.QSchedError, match=r"b\.qasm, line 6"):
        qs.load_circuits(tmp_path)
    errors = []
    names = [c.name for c in qs.load_circuits(tmp_path, on_error=errors.append)]
    assert (names, len(errors)) == (["a", "line_2", "line_3"], 1)


def test_numbered_files_come_in_the_order_of_their_numbers(tmp_path):
    for name in ("c10", "C2", "7", "c1"):
        (tmp_path / f"{name}.qasm").write_text(TWO)
    assert [c.name for c in qs.load_circuits(tmp_path)] == ["7", "c1", "C2", "c10"]


def test_real_files(shared):
    with pytest.raises(qs.QSchedError, match=r"vqe_uccsd_n4\.qasm, line \d+"):
        qs.load_circuits(shared / "broken")
    check_plan(qs.schedule(qs.load_circuits(shared / "openqasm3"), "fez"), 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (THREE.replace("h q[0];", "h q[0"), r"line \d"),
        ("OPENQASM 2.0;qreg q[1000000000];", "more qubits than the limit"),
        ("OPENQASM 3;qubit[10**9] q;", "more qubits than the limit"),
        (HEAD + "qreg q[1];creg c[999999999];", "more classical bits"),
        (HEAD + DOUBLING + "qreg q[1]; g60 q[0];", "more operations"),
        (HEAD + 'include "../elsewhere.inc";', "cannot include"),
        ("QISKIT and then rubbish", "limit|damaged"),
    ],
)
def test_bad_files_are_refused(tmp_path, content, message):
    (tmp_path / "bad.qasm").write_text(content)
    with pytest.raises(qs.QSchedError, match=f"bad.qasm.*({message})"):
        qs.load_circuits(tmp_path / "bad.qasm")


def test_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(qs.limits, "FILE_BYTES", 20)
    (tmp_path / "big.qasm").write_text(TWO)
    with pytest.raises(qs.QSchedError, match="larger than the limit"):
        qs.load_circuits(tmp_path)
