"""A circuit and its OpenQASM are written side by side, so the oracle reads no file.

The circuit holds only Qiskit's plain gates, and runs on plain Aer.
"""

from dataclasses import dataclass
from math import pi

from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

from tests.reading import THREE, TWO, read, results
from tests.workloads import assert_same_distribution, plain_counts

WIDTH = 3
GATES = [
    "x",
    "h",
    "s",
    "rz",
    "ry",
    "p",
    "u",
    "cx",
    "cz",
    "swap",
    "iswap",
    "ecr",
    "rzz",
    "sx",
    "id",
    "ccx",
    "unitary",
    "qft",
    "ms",
    "cnot",
    "turn",
    "g_1",
]
ARGUMENTS = ["theta", "phi", "alpha", "lambda", "p10", "p2", "z", "b", "a", "t", "rx"]
WIRES = ["q1", "q0", "y", "v", "i", "cx"]
REGISTERS = ["q", "p", "u", "sx", "swap", "rzz", "r", "c", "cp", "reg"]
ONLY_IN_2 = ["box", "input", "ctrl", "bit", "angle", "in"]  # keywords of OpenQASM 3


@dataclass
class Gate:
    name: str
    angles: int
    qubits: int
    apply: object  # (circuit, angles, qubits)


def plain(name, angles, qubits, method=None):
    return Gate(name, angles, qubits, lambda c, a, q: getattr(c, method or name)(*a, *q))


PLAIN = [
    *(plain("U", 3, 1, "u"), plain("CX", 0, 2, "cx"), plain("h", 0, 1), plain("x", 0, 1)),
    *(plain("ry", 1, 1), plain("rz", 1, 1), plain("sxdg", 0, 1), plain("ryy", 1, 2)),
    *(plain("ecr", 0, 2), plain("cry", 1, 2), plain("u3", 3, 1, "u")),
]


def angle(rng, arguments):
    """An expression's text, and the function that gives its value from the arguments'."""
    number = round(rng.uniform(0.3, 2.8), 3)
    if not arguments:
        return rng.choice([(f"{number}", lambda _: number), ("-3*pi/4", lambda _: -3 * pi / 4)])
    j, k = rng.randrange(len(arguments)), rng.randrange(len(arguments))
    a, b = arguments[j], arguments[k]
    return rng.choice(
        [
            (a, lambda v: v[j]),
            (f"-{a}/2", lambda v: -v[j] / 2),
            (f"{a} - 2*{b}", lambda v: v[j] - 2 * v[k]),
            (f"{number}*({a} + pi)", lambda v: number * (v[j] + pi)),
        ]
    )


def call(rng, gates, arguments, wires):
    """A statement, and the function that adds the same to a circuit."""
    usable = [gate for gate in gates if gate.qubits <= len(wires)]
    gate = rng.choice(usable + [gate for gate in usable if gate not in PLAIN] * 4)
    angles = [angle(rng, arguments) for _ in range(gate.angles)]
    on = rng.sample(range(len(wires)), gate.qubits)
    text = gate.name + f"({', '.join(text for text, _ in angles)})" * bool(angles)

    def apply(circuit, values, qubits):
        gate.apply(circuit, [value(values) for _, value in angles], [qubits[k] for k in on])

    return f"{text} {', '.join(wires[k] for k in on)};", apply


def definition(rng, name, gates):
    arguments, wires = (
        rng.sample(ARGUMENTS, rng.randint(0, 3)),
        rng.sample(WIRES, rng.randint(1, 2)),
    )
    body = [call(rng, gates, arguments, wires) for _ in range(rng.randint(1, 3))]
    head = f"gate {name}" + f"({', '.join(arguments)})" * bool(arguments)

    def apply(circuit, values, qubits):
        for _, step in body:
            step(circuit, values, qubits)

    text = f"{head} {', '.join(wires)} {{ {' '.join(text for text, _ in body)} }}"
    return text, Gate(name, len(arguments), len(wires), apply)


def program(rng, version):
    """The lines of a file, and its circuit."""
    old = version == 2
    names = rng.sample(GATES + ONLY_IN_2 * old, rng.randint(1, 4))
    q, c = rng.sample([name for name in REGISTERS + ONLY_IN_2 * old if name not in names], 2)
    circuit = QuantumCircuit(QuantumRegister(WIDTH), bits := ClassicalRegister(WIDTH))
    gates, wires = [g for g in PLAIN if g.name not in names], [f"{q}[{k}]" for k in range(WIDTH)]
    lines = []
    for name in names:
        text, gate = definition(rng, name, gates)
        lines.append(text)
        gates.append(gate)
    if old:
        for name in ("delay", "delay_1407"):
            lines.insert(rng.randint(0, len(lines)), f"opaque {name}(param0) q0;")
    lines += [f"qreg {q}[3];", f"creg {c}[3];"] if old else [f"qubit[3] {q};", f"bit[3] {c};"]

    def measure(k, j):
        lines.append(
            f"measure {wires[k]} -> {c}[{j}];" if old else f"{c}[{j}] = measure {wires[k]};"
        )
        circuit.measure(k, j)

    for k, wire in enumerate(wires):
        lines.append(f"U({0.6 + k}, 0.4, 0) {wire};")
        circuit.u(0.6 + k, 0.4, 0, k)
    dynamic = rng.random() < 0.5
    for _ in range(rng.randint(3, 8)):
        kind, k = rng.choice(["gate", "gate", "delay", *["if"] * dynamic]), rng.randrange(WIDTH)
        text, apply = call(rng, gates, [], wires)
        if kind == "gate":
            lines.append(text)
            apply(circuit, [], range(WIDTH))
        elif kind == "delay":
            wait = f"{rng.choice(['delay', 'delay_1407'])}(160.0)" if old else "delay[2us]"
            lines.append(f"{wait} {wires[k]};")
        else:
            measure(rng.randrange(WIDTH), k)
            bit, number = rng.randrange(2), rng.randrange(2) << k
            test, condition, holds = rng.choice(
                [
                    (f"{c}[{k}] == {bit}", (bits[k], bit), True),
                    (f"{c}[{k}]!={bit}", (bits[k], bit), False),
                    (f"{c}=={number}", (bits, number), True),
                    (f"{c} != {number}", (bits, number), False),
                ]
            )
            lines.append(f"if ({test}) {text}")
            with circuit.if_test(condition) as otherwise:
                if holds:
                    apply(circuit, [], range(WIDTH))
            with otherwise:
                if not holds:
                    apply(circuit, [], range(WIDTH))
    for k, j in enumerate(rng.sample(range(WIDTH), WIDTH)):
        measure(k, j)
    return lines, circuit


@settings(max_examples=120)
@given(
    st.randoms(use_true_random=True), st.sampled_from([2, 3]), st.sampled_from(["brisbane", "fez"])
)
def test_a_file_gives_the_counts_of_the_circuit_written_beside_it(rng, version, chip):
    lines, circuit = program(rng, version)
    (result,) = results([read((TWO if version == 2 else THREE) + "\n".join(lines))], chip, 4000)
    assert_same_distribution(result.counts, plain_counts(circuit))
