"""What other programs write, on inputs of our own. The right outcomes are worked out by hand."""

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from tests.reading import THREE, TWO, outcomes, read

OLD = TWO + "qreg q[3]; creg c[3];\n{}\nmeasure q -> c;"
NEW = THREE + "qubit[3] q; bit[3] c;\n{}\nc = measure q;"
BRAKET = "OPENQASM 3.0;\nbit[3] b;\nqubit[3] q;\n{}\nb = measure q;"

CASES = {
    "arguments bind by position": (
        NEW.format("gate turn(z, a) t, s { rx(z) t; rx(a) s; }\nturn(pi, 0) q[2], q[0];"),
        "100",
    ),
    "a definition beats a name": (OLD.format("gate ecr a, b { x b; }\necr q[0], q[1];"), "010"),
    "and in version 3": (NEW.format("gate iswap a, b { x a; x b; }\niswap q[0], q[2];"), "101"),
    "gates after a delay": (
        OLD.format(
            "opaque delay(t) a;\ngate flip a { x a; }\ngate rest a { id a; }\n"
            "delay(160) q[0]; rest q[0]; flip q[1];"
        ),
        "010",
    ),
    "one bit, in version 2": (
        OLD.format("x q[1]; measure q[1] -> c[1];\nif (c[1] == 1) x q[2];\nif (c[0] == 1) x q[0];"),
        "110",
    ),
    "not equal": (
        OLD.format("x q[0]; measure q[0] -> c[0];\nif (c != 0) x q[1];\nif (c != 1) x q[2];"),
        "011",
    ),
    "undefined, in version 2": (OLD.format("ryy(pi) q[0], q[2]; sxdg q[1]; sxdg q[1];"), "111"),
    "undefined, in version 3": (
        NEW.format("gphase(0.3); h q[0]; rzz(pi) q[0], q[1]; h q[0];"),
        "001",
    ),
    "constants and loops": (
        THREE + "const int n = 2 + 2; qubit[n] q; bit[n] c;\n"
        "for int i in [1:2:n - 1] { x q[i]; }\nc = measure q;",
        "1010",
    ),
    "a register named like a gate": (
        TWO + "qreg swap[2]; creg p[2];\nx swap[1];\nmeasure swap -> p;",
        "10",
    ),
    "braket": (
        BRAKET.format("#pragma braket verbatim\nbox { v q[0]; v q[0]; }\ncnot q[0], q[2];"),
        "101",
    ),
    "braket's angles are radians": (BRAKET.format("xx(3.141592653589793) q[1], q[2];"), "110"),
    "quantinuum": (
        'OPENQASM 2.0;\ninclude "hqslib1.inc";\nqreg q[2]; creg c[2];\n'
        "U1q(pi, 0.3) q[1]; ZZ q[0], q[1];\nmeasure q -> c;",
        "10",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_file_gives_its_own_circuits_outcome(name):
    text, right = CASES[name]
    assert outcomes([read(text)]) == [right]


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
@pytest.mark.parametrize("name", ["brisbane", "fez"])
def test_what_qiskit_has_transpiled_and_scheduled(dumps, name):
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.cx(0, 2)
    circuit.delay(320, 1)
    circuit.measure_all()
    ready = transpile(circuit, fake_backend(name), scheduling_method="alap", seed_transpiler=0)
    assert outcomes([read(dumps(ready))], name) == ["101"]


def test_a_name_that_dialects_disagree_on_is_refused_with_its_line():
    with pytest.raises(qs.QSchedError, match=r"file\.qasm, line 4: gate 'ms' .* programs differ"):
        read(NEW.format("ms(0, 0, 0.25) q[0], q[1];"))


def test_integer_division_warns_only_where_it_changes_an_angle(tmp_path):
    (file := tmp_path / "half.qasm").write_text(NEW.format("rx(1/2 * pi) q[0];"))
    with pytest.warns(UserWarning, match=r"half\.qasm, line 4"):
        qs.load_circuits(file)
    assert outcomes([read(NEW.format("rx(4/2 * pi / 2) q[0];"))]) == ["001"]


RIGHT = {
    "argorder": "01", "ownname": "01|10", "delayshift": "00", "delaycrash": "01", "ecrfile": "11",
    "bitcond": "11", "notequal": "11", "gate2": "10", "gate3": "01", "braket": "101",
    "hqslib": "110", "classical3": "010", "regname": "10",
}  # fmt: skip


def test_the_shared_files_that_once_went_wrong(shared):
    circuits = qs.load_circuits(shared / "faults" / f"{name}.qasm" for name in RIGHT)
    found = (each.replace(" ", "") for each in outcomes(circuits))
    assert dict(zip(RIGHT, found, strict=True)) == RIGHT
    assert outcomes(qs.load_circuits(shared / "faults" / "archive.zip")) == ["1", "10"]
