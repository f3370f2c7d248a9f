"""OpenQASM 3's classical side. The right outcomes are worked out by hand from the specification."""

import itertools

import numpy as np
import pytest
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator
from scipy.linalg import block_diag

import qschedwidgets as qs
from qschedwidgets.circuits.reading.files import Reader
from tests.reading import THREE, outcomes, read

HEAD = THREE + "qubit[3] q; bit[3] c;\n"
PEEK = "def peek(qubit a) -> bit { bit b = measure a; return b; }\n"
BOTH = (
    "def both(qubit[2] a) -> bit[2] {\n"
    "  bit[2] b; for int k in [0:1] { b[k] = measure a[k]; } return b;\n"
    "}\n"
)


def program(body, measure=True):
    return HEAD + body + ("\nc = measure q;" if measure else "")


# Each is followed by a measurement of q into c.
RIGHT = {
    "a subroutine on a slice": (
        "def up(qubit[2] r) { for int k in [0:1] { x r[k]; } } up(q[1:2]);",
        "110",
    ),
    "arguments go by position": (
        "def turn(float t, qubit b, qubit a) { rx(t) b; cx b, a; } turn(pi, q[2], q[0]);",
        "101",
    ),
    "numbers go by value": ("def bump(int n) { n += 1; } int k = 1; bump(k); x q[k];", "010"),
    "a function as an index": ("def half(int n) -> int { return n / 2; } x q[half(5)];", "100"),
    "an early return": (
        "def first(bit[3] m) -> int { for int k in [0:2] { if (m[k]) return k; } return 0; }"
        'x q[first("110")];',
        "010",
    ),
    "one subroutine calls another": (
        'const bit[3] mask = "011"; def flip(qubit a) { x a; }'
        "def load(qubit[3] r) { for int k in [0:2] { if (mask[k]) flip(r[k]); } } load(q);",
        "011",
    ),
    "an array as an argument": (
        "def each(readonly array[int[8], #dim=1] a, qubit[3] r) { for int k in a { x r[k]; } }"
        "array[int[8], 2] which = {0, 2}; each(which, q);",
        "101",
    ),
    "local bits stay out of the key": (
        "def copy(qubit a, qubit b) { bit m = measure a; if (m) x b; }"
        "x q[0]; copy(q[0], q[2]); copy(q[1], q[0]);",
        "101",
    ),
    "a call as a condition": (PEEK + "x q[1]; if (peek(q[1]) ^ peek(q[0])) x q[2];", "110"),
    "two local bits in a condition": (BOTH + "x q[1]; if (both(q[0:1]) == 2) x q[2];", "110"),
    "a bit declared in a block": (
        "x q[0]; for int k in [0:1] { bit m = measure q[k]; if (m) x q[k + 1]; }",
        "111",
    ),
    "a bool keeps the value that it was given": (
        "x q[0]; c[0] = measure q[0]; bool was = c[0]; c[0] = measure q[1]; if (was) x q[2];",
        "101",
    ),
    "a number that nothing reads": (
        PEEK + "int n = 0; x q[1]; for int k in [0:2] { n <<= 1; n |= peek(q[k]); }",
        "010",
    ),
    "a shift loses bits past the width": (
        'const bit[3] m = "110"; if ((m << 1) == "100") x q[0];',
        "001",
    ),
    "~ keeps the width": ("const uint[2] n = 1; x q[~n];", "100"),
    "~ after another operator": ('const bit[2] m = "11"; x q[~(m & "10")];', "010"),
    "bits that are set one by one": (
        '{ bit[3] m = "001"; m[2] = 1; m[0] = 0; for int k in [0:2] { if (m[k]) x q[k]; } }',
        "100",
    ),
    "a slice of constant bits": ('const bit[4] m = "0100"; x q[uint[2](m[1:2])];', "100"),
    "an angle wraps round": (
        "const angle[4] a = 3 * pi / 2; if (a * 2 < 4.0) x q[0]; rx(-a * 2) q[1];",
        "011",
    ),
    "&& skips its right side": (
        "array[int[8], 1] a = {1}; for int k in [0:1] { if (k < 1 && a[k] == 1) x q[k]; }",
        "001",
    ),
    "a negative number beside signed bits": (
        "x q[0:1]; c[0:1] = measure q[0:1]; if (int[2](c[0:1]) == -1) x q[2];",
        "111",
    ),
    "a cast widens ~": ("x q[0]; c = measure q; if (~uint[4](c) == 14) x q[1];", "011"),
    "an alias adds no register": (
        "let ends = c[{0, 2}]; x q[2]; ends = measure q[{0, 2}]; if (ends == 2) x q[1];",
        "110",
    ),
    "a range whose step passes the end": ("x q[0:2:3];", "101"),
    "a range backwards": ("x q[-1:-1:1];", "110"),
    "a loop's own break is known": (
        "for int k in [0:2] { if (k == 2) break; x q[k]; }",
        "011",
    ),
}

# These end with their own measurements.
RETURNED = {
    "into a bit": (PEEK + "x q[1]; c[2] = peek(q[1]);", "100"),
    "into a slice": (BOTH + "x q[0]; c[1:2] = both(q[0:1]);", "010"),
    "over an earlier result": (BOTH + "x q; c = measure q; x q[0]; c[0:1] = both(q[0:1]);", "110"),
    "a measurement itself": (
        "def look(qubit[3] a) -> bit[3] { return measure a; } x q[2]; c = look(q);",
        "100",
    ),
    "through two calls": (
        PEEK + "def again(qubit a) -> bit { x a; return peek(a); } c[1] = again(q[0]);",
        "010",
    ),
    "into a new lone bit": (PEEK + "x q[0]; bit seen = peek(q[0]);", "1 000"),
}
STORED = {
    "a bit that it leaves at 0": (
        "def low(qubit a) -> bit[3] { bit[3] b; b[0] = measure a; return b; }"
        "x q; c = measure q; c = low(q[0]);",
        "001",
    ),
    "into its own argument": (
        "def swap2(bit old, qubit a) -> bit { bit b = measure a; if (old) x a; return b; }"
        "x q[0]; c[0] = measure q[0]; c[0] = swap2(c[0], q[1]); c[1] = measure q[1];",
        "010",
    ),
    "an argument that it changes": (
        "def spoil(bit b, qubit a) { b = measure a; } x q[0]; c[0] = measure q[0];"
        "spoil(c[0], q[1]);",
        "001",
    ),
    "an expression": (
        "def parity(qubit[2] a) -> bit { bit[2] b = measure a; return b[0] ^ b[1]; }"
        "x q[1]; c[2] = parity(q[0:1]);",
        "100",
    ),
    "a constant": (
        'def six() -> bit[3] { return "110"; } x q[0]; c = measure q; c = six();',
        "110",
    ),
    "in a branch that has no qubits": (
        'x q[0]; c = measure q; if (c != 1) { c = "111"; } if (c[1]) x q[2]; c[2] = measure q[2];',
        "001",
    ),
    "bits that trade places": ("x q[0]; c = measure q; c[0:1] = c[1:-1:0];", "010"),
}


def test_programs_give_the_outcomes_worked_out_by_hand():
    cases = {name: (program(body), right) for name, (body, right) in RIGHT.items()}
    cases |= {
        name: (program(body, False), key) for name, (body, key) in (RETURNED | STORED).items()
    }
    found = outcomes([read(text) for text, _ in cases.values()])
    assert dict(zip(cases, found, strict=True)) == {name: key for name, (_, key) in cases.items()}


@pytest.mark.parametrize("name", RETURNED)
def test_returned_bits_need_no_store_and_no_other_clbit(name):
    circuit = read(program(RETURNED[name][0], measure=False))
    assert "store" not in circuit.count_ops()
    assert circuit.num_clbits == sum(register.size for register in circuit.cregs)


def test_a_lone_bit_comes_back_from_a_sampler_by_name():
    text = THREE + "qubit[4] q; bit Up; bit[2] pair; bit down; x q[0]; x q[2];"
    text += "Up = measure q[0]; pair = measure q[1:2]; down = measure q[3];"
    sampler = qs.PackingSampler(qs.SimulatedSampler("kolkata", noise=False))
    data = sampler.run([read(text)], shots=8).result()[0].data
    counts = {name: bits.get_counts() for name, bits in data.items()}
    assert counts == {"Up": {"1": 8}, "pair": {"10": 8}, "down": {"0": 8}}
    assert outcomes([read(text)]) == ["0 10 1"]


def test_ibms_mid_circuit_operations():
    body = "x q[0:1]; c[0] = measure_2 q[0]; reset_2 q[0]; if (c[0]) { reset_2 q[1]; }"
    circuit = read(program(body + "measure_2 q[0] -> c[1]; c[2] = measure q[1];", measure=False))
    assert circuit.count_ops()["measure_2"] == 2
    assert outcomes([circuit], "boston") == ["001"]
    with pytest.raises(qs.QSchedError, match="measure_2"):
        outcomes([circuit], "brisbane")


UNSUPPORTED = {
    "a cast between an angle and its bits": 'const angle[2] a = angle[2]("01");',
    "a division that an angle's bits": "const angle[2] a = pi / 2; rz(a / 2) q[0];",
    "<< on these values of the type angle": "const angle[2] a = pi / 2; rz(a << 1) q[0];",
    "a negative number in a uint": "const uint n = 1; x q[~n];",
    "a signed subtraction": "if (int(c) - 1 < 0) x q[0];",
    "a signed subtraction of": "if (c[0] - c[1] == 1) x q[0];",
    r"< on a measured int\[3\]": "if (int[3](c) < 2) x q[0];",
    r"widening a measured int\[3\]": "if (int[8](int[3](c)) == 7) x q[0];",
    "a negative result of ~": "if (~int[8](c) == 1) x q[0];",
    "an array that is filled after": "array[int[8], 2] a; a[0] = 1;",
    "changing an element of an array": "array[int[8], 1] a = {0}; a[0] = 1;",
    "a range in any dimension": "array[int[8], 2, 1] a = {{0}, {1}}; x q[a[0:1, 0][0]];",
    "using the index 'k'": "for int k in [0:2] { c[k] = measure q[k]; if (c[k]) break; }",
    "using the index 'n'": "for int n in [0:2] { rx(n / 2) q[0]; if (c[0]) continue; }",
    "only indirectly": "bool b; for int k in [0:1] { if (c[0]) b = true; if (b) break; }",
    "recursion": "def f(int n) { if (n > 0) f(n - 1); } f(2);",
    "a return that a measurement": "def f(bit b) -> int { if (b) return 1; return 0; } f(c[0]);",
    "condition of a while loop": PEEK.strip() + "while (peek(q[0])) { h q[0]; }",
    "right side of &&": PEEK.strip() + "if (c[0] && peek(q[0])) x q[1];",
    "an angle that depends on a measurement": "rz(c[0]) q[0];",
    "an index, a size or a count": "x q[c[0]];",
    "the function rotl": 'if (rotl("01", 1) == 2) x q[0];',
    "a complex number": "complex z;",
    "an extern function": "extern f(int) -> int;",
    "a result from 'peek'": "c[0] = peek q[0];",
}


@pytest.mark.parametrize("construct", UNSUPPORTED)
def test_what_is_not_done_exactly_is_refused_by_name(construct):
    with pytest.raises(qs.QSchedError, match=f"line 4: .*{construct}.* is not supported") as error:
        read(program(UNSUPPORTED[construct]))
    assert "Correct the OpenQASM" not in str(error.value)


DOUBLING = "def f0(qubit a) { x a; }" + "".join(
    f"def f{n + 1}(qubit a) {{ f{n}(a); f{n}(a); }}" for n in range(60)
)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("x q[1:3];", "range 1:3 is out of range for a size of 3"),
        ("x q[4:6];", "out of range"),
        ("x q[-5:1];", "out of range"),
        ("x q[2:1];", "selects nothing"),
        ("c[1:3] = measure q[1:2];", "out of range"),
        ('const bit[2] m = "01"; if (m[2]) x q[0];', "index 2 is out of range"),
        ('c = "1000";', "does not fit in 3 bits"),
        ("array[int[8], 3] a = {0, 1};", "size 3 is given 2 values"),
        ("def f(qubit[2] a) { x a; } f(q);", "argument 'a' of subroutine 'f' takes 2 qubits"),
        ("def f(qubit a) { x a; } f(q[0], q[1]);", "takes 1 argument, not 2"),
        ("def f(qubit a) { x a; } f q[0];", "'f' is a subroutine"),
        ("def f(qubit a) { x a; } c[0] = f(q[0]);", "returns no value"),
        ("def f() -> int { } x q[f()];", "ends without returning"),
        ("def f(qubit a) { c[0] = measure a; } f(q[0]);", "cannot see the global variable 'c'"),
        ("input int n; rx(n / 2) q[0];", "n must have a value"),
        ("int k = 0; while (k < 3) { x q[k]; }", "never ends"),
        (DOUBLING + "f60(q[0]);", "more operations"),
    ],
)
def test_a_mistake_is_refused_with_its_line(body, message):
    with pytest.raises(qs.QSchedError, match=f"line 4: .*{message}"):
        read(program(body))


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("gate g a { U(1, 0, 0) a; } ctrl @ g q[0], q[1];", "Qiskit's phase"),
        ("pow(0.5) @ u3(1, 2, 3) q[0];", "Qiskit's phase"),
        ("if (int[3](c) == 7) x q[0];", r"read as uint[3]"),
        ("if (c + 1 == 0) x q[0];", "modulo 8"),
        ("output int n;", "output 'n' is not among them"),
    ],
)
def test_a_reading_that_may_surprise_gets_a_warning(body, warning):
    reader = Reader()
    reader.uploads([("file.qasm", program(body).encode())])
    (text,) = reader.warnings
    assert text.startswith("file.qasm, line 4")
    assert warning in text


MODIFIERS = {
    "inv": lambda matrix: matrix.conj().T,
    "pow(-2)": lambda matrix: np.linalg.matrix_power(matrix, -2),
    "ctrl": lambda matrix: block_diag(np.eye(len(matrix)), matrix),
    "negctrl": lambda matrix: block_diag(matrix, np.eye(len(matrix))),
}


def big_endian(operation):
    return Operator(operation).reverse_qargs().data


@pytest.mark.parametrize("name", ["x", "sx", "rz", "u", "cu", "cp", "crx", "ch", "swap", "ecr"])
def test_modifiers_give_the_matrix_that_the_specification_does(name):
    gate = get_standard_gate_name_mapping()[name]
    angles = [0.7, 1.9, -0.4, 1.3][: len(gate.params)]
    call = f"{name}({str(angles)[1:-1]})" if angles else name
    for inner, outer in itertools.product(MODIFIERS, repeat=2):
        right = MODIFIERS[outer](MODIFIERS[inner](big_endian(gate.base_class(*angles))))
        width = len(right).bit_length() - 1
        names = ", ".join("abcd"[: width - ("ctrl" in outer)])
        qubits = ", ".join(f"q[{k}]" for k in range(width))
        for text in (
            f"{outer} @ {inner} @ {call} {qubits};",
            f"gate g {names} {{ {inner} @ {call} {names}; }} {outer} @ g {qubits};",
        ):
            assert np.allclose(big_endian(read(f"{THREE}qubit[{width}] q; {text}")), right), text


RIGHT_IN_SHARED = {
    "scalar_bit_in_sampler": "1", "scalar_bit_beside_register": "1 00", "else_if": "11",
    "nested_register_condition": "1 01", "subroutine": "011", "fast_measure_text": "01",
    "bit_width_forgotten": "1", "inverse_of_controlled_cu": "010", "bit_alias": "101",
}  # fmt: skip
REFUSED_IN_SHARED = {
    "range_past_register": "out of range",
    "angle_type": "an angle and its bits is not supported",
    "signed_measured": "signed subtraction",
    "array_filled_later": "filled after it is declared is not supported",
    "loop_break_with_index": "with break or continue, is not supported",
}


def test_the_shared_files_that_once_went_wrong(shared):
    folder = shared / "faults" / "qasm3"
    circuits = qs.load_circuits(folder / f"{name}.qasm" for name in RIGHT_IN_SHARED)
    assert dict(zip(RIGHT_IN_SHARED, outcomes(circuits, "boston"), strict=True)) == RIGHT_IN_SHARED
    assert outcomes(qs.load_circuits(shared / "faults" / "fast_measure.qpy"), "boston") == ["01"]
    assert qs.load_circuits(folder / "stretch_times_integer.qasm")[0].num_stretches == 1
    for name, message in REFUSED_IN_SHARED.items():
        with pytest.raises(qs.QSchedError, match=message):
            qs.load_circuits(folder / f"{name}.qasm")
    with pytest.warns(UserWarning, match="Qiskit's phase"):
        qs.load_circuits(folder / "controlled_U_phase.qasm")
