"""Random dynamic circuits, and their exact outcomes from a simulator that shares no code with ours.

A `Program` is a tree of plain tuples. It can be written as a Qiskit circuit or as OpenQASM 3, and
`branches` follows every measurement outcome of the tree itself with NumPy.

    @given(programs(symbolic=True))
    def test_something(program):
        circuit = program.circuit()                  # its parameters are free
        values = program.values(circuit)             # in the order of circuit.parameters
        assert_counts_fit(counts, program.chances())
"""

from collections import defaultdict
from dataclasses import dataclass
from math import sqrt

import numpy as np
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr

PAULIS = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}
FIXED_GATES = {
    "x": PAULIS["X"],
    "h": np.array([[1, 1], [1, -1]]) / sqrt(2),
    "s": np.diag([1, 1j]),
    "cx": np.eye(4)[[0, 1, 3, 2]],  # the first qubit is the high bit
    "cz": np.diag([1, 1, 1, -1]),
    "swap": np.eye(4)[[0, 2, 1, 3]],
}
SYMBOLS = {"alpha": 0.9, "beta": -2.1}
REGISTERS = {"low": 2, "flag": None, "high": 2, "mark": None}  # None is a lone bit
COMPARISONS = {
    "==": (int.__eq__, expr.equal),
    "!=": (int.__ne__, expr.not_equal),
    "<": (int.__lt__, expr.less),
}


@dataclass
class Program:
    """Statements on some qubits and named clbits. A clbit is `(register name, index)`.

    A statement is one of:
        ("gate", name, angle or None, qubits)   an angle is (symbol or None, factor)
        ("phase", angle)                        a global phase
        ("measure", qubit, clbit)
        ("reset", qubit)
        ("if", condition, body, else_body)
        ("for", count, body)
        ("switch", register name, [(values, body), ...], default_body)
        ("while", clbit, qubit, body)           each turn ends by measuring 0 into the clbit

    A condition is ("bit", clbit, value), (comparison, register name, number), or
    ("&&" or "||", condition, condition).
    """

    num_qubits: int
    registers: dict
    body: list

    def circuit(self, bound=False):
        """The program in Qiskit. A lone bit is a register of one bit."""
        registers = {n: ClassicalRegister(size or 1, n) for n, size in self.registers.items()}
        circuit = QuantumCircuit(QuantumRegister(self.num_qubits, "q"), *registers.values())
        symbols = SYMBOLS if bound else {name: Parameter(name) for name in SYMBOLS}
        _build(self.body, circuit, registers, symbols)
        return circuit

    @staticmethod
    def values(circuit):
        """The values that the exact outcomes assume, in the order of a circuit's parameters."""
        return [SYMBOLS[parameter.name] for parameter in circuit.parameters]

    def qasm(self):
        """The program as OpenQASM 3, with each of `SYMBOLS` as an input."""
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{self.num_qubits}] q;"]
        lines += [f"input float {name};" for name in SYMBOLS]
        lines += [
            f"bit[{n}] {name};" if n else f"bit {name};" for name, n in self.registers.items()
        ]
        return "\n".join([*lines, _text(self.body, self.registers)])

    def branches(self):
        """Each way that the run can go: the registers' values, and a state scaled by its chance."""
        state = np.zeros((2,) * self.num_qubits, dtype=complex)
        state.flat[0] = 1
        return _run(self.body, [(dict.fromkeys(self.registers, 0), state)])

    def chances(self, register=None):
        """The chance of each key of `get_counts()`, for all registers or for one."""
        names = [register] if register else list(reversed(self.registers))
        found = defaultdict(float)
        for values, state in self.branches():
            key = " ".join(f"{values[name]:0{self.registers[name] or 1}b}" for name in names)
            found[key] += np.vdot(state, state).real
        return dict(found)

    def expectation(self, label):
        """The mean of a Pauli string in the final state. Its last letter is for qubit 0."""
        total = 0.0
        for _, state in self.branches():
            changed = state
            for qubit, letter in enumerate(reversed(label)):
                changed = _apply(PAULIS[letter], [qubit], changed)
            total += np.vdot(state, changed).real
        return total


def assert_counts_fit(counts, chances):
    """No impossible outcome was seen, and each count is within five deviations of its mean."""
    shots = sum(counts.values())
    assert set(counts) <= set(chances), (counts, chances)
    for key, chance in chances.items():
        deviation = sqrt(shots * chance * max(0, 1 - chance))
        assert abs(counts.get(key, 0) - shots * chance) <= 5 * deviation + 3, (counts, chances)


def programs(*, loops=False, symbolic=False, measure_all=True):
    """A Hypothesis strategy for programs of 2 to 4 qubits, with blocks nested up to three deep.

    Args:
        loops: Add `for`, `while` and `switch`, which need a device such as `looping_target()`.
        symbolic: Let angles and global phases depend on `SYMBOLS`.
        measure_all: End by measuring every qubit. Without it, programs suit an estimator: they
            end with a gate on every qubit, so that no measurement is a final one.
    """
    return st.builds(
        lambda rng: _Generator(rng, loops, symbolic).program(measure_all),
        st.randoms(use_true_random=True),
    )


def looping_target():
    """A 19-qubit heavy-hex chip that runs every kind of control flow."""
    from qiskit.providers.fake_provider import GenericBackendV2
    from qiskit.transpiler import CouplingMap

    couplers = CouplingMap.from_heavy_hex(3)
    return GenericBackendV2(19, coupling_map=couplers, control_flow=True, seed=1).target


class _Generator:
    def __init__(self, rng, loops, symbolic):
        self.rng, self.loops, self.symbolic = rng, loops, symbolic
        self.num_qubits = rng.randint(2, 4)
        names = ["low", *rng.sample(["flag", "high", "mark"], rng.randint(1, 3))]
        rng.shuffle(names)
        self.registers = {name: REGISTERS[name] for name in names}
        self.clbits = [(name, k) for name, size in self.registers.items() for k in range(size or 1)]
        self.measurements_left = 6  # each one doubles the oracle's branches

    def program(self, measure_all):
        rng, qubits = self.rng, range(self.num_qubits)
        body = [("gate", "ry", (None, round(rng.uniform(0.9, 2.2), 2)), [q]) for q in qubits]
        body += [("measure", q, ("low", q)) for q in (0, 1)]
        body += [*self.block(0), self.branch(1), *self.block(0)]
        if measure_all:
            clbits = rng.sample(self.clbits, len(self.clbits))
            body += [("measure", q, clbit) for q, clbit in zip(qubits, clbits, strict=False)]
        else:
            body += [("gate", "ry", (None, 0.4), [q]) for q in qubits]
        return Program(self.num_qubits, self.registers, body)

    def angle(self):
        symbol = self.rng.choice([None, *SYMBOLS]) if self.symbolic else None
        return symbol, round(self.rng.uniform(0.5, 2.5), 2)

    def condition(self, simple=False):
        rng = self.rng
        kind = rng.choice(["bit", "==", "==", "!=", "<", *([] if simple else ["&&", "||"])])
        if kind == "bit":
            return kind, rng.choice(self.clbits), rng.randrange(2)
        if kind in COMPARISONS:
            return kind, self.wide_register(), rng.randrange(4)
        return kind, self.condition(simple=True), self.condition(simple=True)

    def wide_register(self):
        return self.rng.choice(["low", *(name for name, size in self.registers.items() if size)])

    def branch(self, depth):
        otherwise = self.rng.choice(["none", "else", "else if" if depth < 3 else "else"])
        else_body = {"none": list, "else": lambda: self.block(depth)}.get(
            otherwise, lambda: [self.branch(depth + 1)]
        )()
        return "if", self.condition(), self.block(depth), else_body

    def block(self, depth, in_loop=False):
        return [self.statement(depth, in_loop) for _ in range(self.rng.randint(1, 2))]

    def statement(self, depth, in_loop):
        rng, kinds = self.rng, ["fixed", "fixed", "rotation", "rotation", "phase"]
        if self.measurements_left > 0:
            kinds += ["measure", "reset"]
        if depth < 3:
            kinds += ["if", "if"]
        if depth < 2 and self.loops and not in_loop:
            kinds += ["for", "switch", "while"]
        kind, qubit = rng.choice(kinds), rng.randrange(self.num_qubits)
        if kind == "fixed":
            name = rng.choice(list(FIXED_GATES))
            width = len(FIXED_GATES[name]) // 2
            return "gate", name, None, rng.sample(range(self.num_qubits), width)
        if kind == "rotation":
            return "gate", rng.choice(["rx", "ry", "rz"]), self.angle(), [qubit]
        if kind == "phase":
            return "phase", self.angle()
        if kind in ("measure", "reset"):
            self.measurements_left -= 2 if in_loop else 1
            return (kind, qubit, rng.choice(self.clbits)) if kind == "measure" else (kind, qubit)
        if kind == "if":
            return self.branch(depth + 1)
        if kind == "for":
            return kind, 2, self.block(depth + 1, in_loop=True)
        if kind == "while":
            return kind, rng.choice(self.clbits), qubit, self.block(depth + 1, in_loop=True)
        a, b, c = rng.sample(range(4), 3)
        cases = [([a], self.block(depth + 1)), ([b, c], self.block(depth + 1))]
        return kind, self.wide_register(), cases, rng.choice([[], self.block(depth + 1)])


def _while_body(statement):
    _, clbit, qubit, body = statement
    return [*body, ("reset", qubit), ("measure", qubit, clbit)]


# The program as a Qiskit circuit


def _angle(angle, symbols):
    symbol, factor = angle
    return factor * symbols[symbol] if symbol else factor


def _expression(condition, registers):
    kind, left, right = condition
    if kind == "bit":
        bit = registers[left[0]][left[1]]
        return expr.lift(bit) if right else expr.logic_not(bit)
    if kind in COMPARISONS:
        return COMPARISONS[kind][1](registers[left], right)
    join = expr.logic_and if kind == "&&" else expr.logic_or
    return join(_expression(left, registers), _expression(right, registers))


def _condition(condition, registers):
    kind, left, right = condition
    if kind == "bit":
        return registers[left[0]][left[1]], right
    return (registers[left], right) if kind == "==" else _expression(condition, registers)


def _build(body, circuit, registers, symbols):
    def build(block):
        _build(block, circuit, registers, symbols)

    for statement in body:
        match statement:
            case "gate", name, angle, qubits:
                getattr(circuit, name)(*([_angle(angle, symbols)] if angle else []), *qubits)
            case "phase", angle:
                circuit.global_phase += _angle(angle, symbols)
            case "measure", qubit, (name, index):
                circuit.measure(qubit, registers[name][index])
            case "reset", qubit:
                circuit.reset(qubit)
            case "if", condition, true_body, else_body:
                with circuit.if_test(_condition(condition, registers)) as otherwise:
                    build(true_body)
                if else_body:
                    with otherwise:
                        build(else_body)
            case "for", count, block:
                with circuit.for_loop(range(count)):
                    build(block)
            case "while", (name, index), _, _:
                with circuit.while_loop((registers[name][index], 1)):
                    build(_while_body(statement))
            case "switch", name, cases, default:
                with circuit.switch(registers[name]) as case:
                    for values, block in [*cases, ([case.DEFAULT], default)]:
                        if block:
                            with case(*values):
                                build(block)


# The program as OpenQASM 3


def _text(body, sizes):
    def angle_text(angle):
        return f"{angle[1]} * {angle[0]}" if angle[0] else str(angle[1])

    def clbit_text(clbit):
        return f"{clbit[0]}[{clbit[1]}]" if sizes[clbit[0]] else clbit[0]

    def condition_text(condition):
        kind, left, right = condition
        if kind == "bit":
            return clbit_text(left) if right else f"!{clbit_text(left)}"
        if kind in COMPARISONS:
            return f"{left} {kind} {right}"
        return f"({condition_text(left)}) {kind} ({condition_text(right)})"

    def braced(block):
        return f"{{\n{_text(block, sizes)}\n}}"

    def line(statement):
        match statement:
            case "gate", name, angle, qubits:
                call = f"{name}({angle_text(angle)})" if angle else name
                return f"{call} {', '.join(f'q[{q}]' for q in qubits)};"
            case "phase", angle:
                return f"gphase({angle_text(angle)});"
            case "measure", qubit, clbit:
                return f"{clbit_text(clbit)} = measure q[{qubit}];"
            case "reset", qubit:
                return f"reset q[{qubit}];"
            case "if", condition, true_body, else_body:
                text = f"if ({condition_text(condition)}) {braced(true_body)}"
                if len(else_body) == 1 and else_body[0][0] == "if":
                    return f"{text} else {line(else_body[0])}"
                return f"{text} else {braced(else_body)}" if else_body else text
            case "for", count, block:
                return f"for int _ in [1:{count}] {braced(block)}"
            case "while", clbit, _, _:
                return f"while ({clbit_text(clbit)}) {braced(_while_body(statement))}"
            case "switch", name, cases, default:
                parts = [f"case {str(values)[1:-1]} {braced(block)}" for values, block in cases]
                return f"switch ({name}) {{ {' '.join(parts)} default {braced(default)} }}"

    return "\n".join(map(line, body))


# The oracle. A branch is the registers' values, and a state with one axis for each qubit.


def _apply(matrix, qubits, state):
    width = len(qubits)
    tensor = np.reshape(matrix, (2,) * 2 * width)
    product = np.tensordot(tensor, state, (range(width, 2 * width), qubits))
    return np.moveaxis(product, range(width), qubits)


def _holds(condition, values):
    kind, left, right = condition
    if kind == "bit":
        return values[left[0]] >> left[1] & 1 == right
    if kind in COMPARISONS:
        return COMPARISONS[kind][0](values[left], right)
    return (all if kind == "&&" else any)((_holds(left, values), _holds(right, values)))


def _collapses(qubit, state):
    for outcome in (0, 1):
        projected = _apply(np.diag([1 - outcome, outcome]), [qubit], state)
        if np.vdot(projected, projected).real > 1e-14:
            yield outcome, projected


def _run(body, branches):
    for statement in body:
        branches = [after for branch in branches for after in _step(statement, *branch)]
    return branches


def _step(statement, values, state):
    here = [(values, state)]
    match statement:
        case "gate", name, None, qubits:
            return [(values, _apply(FIXED_GATES[name], qubits, state))]
        case "gate", name, angle, qubits:
            half = _angle(angle, SYMBOLS) / 2
            matrix = np.cos(half) * PAULIS["I"] - 1j * np.sin(half) * PAULIS[name[1].upper()]
            return [(values, _apply(matrix, qubits, state))]
        case "measure", qubit, (name, index):
            cleared = values[name] & ~(1 << index)
            outcomes = _collapses(qubit, state)
            return [(values | {name: cleared | bit << index}, after) for bit, after in outcomes]
        case "reset", qubit:
            outcomes = _collapses(qubit, state)
            return [(values, _apply(PAULIS["IX"[bit]], [qubit], after)) for bit, after in outcomes]
        case "if", condition, true_body, else_body:
            return _run(true_body if _holds(condition, values) else else_body, here)
        case "for", count, block:
            return _run(block * count, here)
        case "while", clbit, _, _ if _holds(("bit", clbit, 1), values):
            return _run([*_while_body(statement), statement], here)
        case "switch", name, cases, default:
            return _run(next((b for labels, b in cases if values[name] in labels), default), here)
    return here
