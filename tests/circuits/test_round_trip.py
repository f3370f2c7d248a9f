"""Whatever `plan.export` writes, `load_circuits` reads, and it then does the same."""

import re

import pytest
from hypothesis import given, settings
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import BreakLoopOp, ContinueLoopOp, Duration
from qiskit.circuit.classical import expr, types

import qschedwidgets as qs
from qschedwidgets.circuits.mid_circuit import variant
from tests.dynamic import SYMBOLS, assert_counts_fit, looping_target, programs
from tests.reading import read
from tests.workloads import device


@pytest.fixture(scope="module")
def chip():
    target = looping_target()
    for name, operation in (("break_loop", BreakLoopOp), ("continue_loop", ContinueLoopOp)):
        target.add_instruction(operation, name=name)
    return qs.load_device(target)


def planned(circuits, chip):
    return qs.schedule(circuits, chip, method="greedy", epsilon=1, buffer=0)


def counts(plan, shots=16):
    return [each.counts for each in qs.simulate(plan, shots, noise=False, alone=False)]


def exported(plan, folder, format):
    plan.export(folder, format)
    (batch,) = qs.load_circuits(folder)
    return batch


def built(body):
    """Two registers. `a` is measured as 01 before the body, and `b` is measured after it."""
    a, b = ClassicalRegister(2, "a"), ClassicalRegister(2, "b")
    circuit = QuantumCircuit(QuantumRegister(2), a, b, name=body.__name__)
    circuit.x(0)
    circuit.measure([0, 1], a)
    body(circuit, a, b)
    circuit.measure([0, 1], b)
    return circuit


def flip_if(circuit, condition):
    with circuit.if_test(condition):
        circuit.x(1)


def bit_logic(c, a, b):
    flip_if(c, expr.equal(expr.bit_xor(expr.bit_not(a), b), 2))


def bool_variable(c, a, b):
    was_set = c.add_var("was_set", a[0])
    c.measure(1, a[0])
    flip_if(c, was_set)
    c.store(a[0], was_set)


def integer_variable(c, a, b):
    state = c.add_var("state", expr.lift(0, types.Uint(2)))
    with c.if_test((a, 1)):
        inner = c.add_var("inner", a)
        with c.if_test(expr.greater(inner, b)):
            c.store(state, expr.bit_not(inner))
    flip_if(c, expr.equal(state, 2))


def stores(c, a, b):
    with c.if_test((a[0], 1)):
        c.store(b, a)
        flip_if(c, (b, 1))


def register_over_two_others(c, a, b):
    c.add_register(across := ClassicalRegister(name="across", bits=[b[0], a[0]]))
    with c.if_test((a[0], 1)):
        flip_if(c, (across, 2))


def switch_in_a_branch(c, a, b):
    with c.if_test((a[1], 0)), c.switch(a) as case:
        with case(0, 3):
            c.x(0)
        with case(1):
            c.x(1)
        with case(case.DEFAULT):
            pass


def loop_that_is_left(c, a, b):
    with c.for_loop(range(5, 0, -2)):
        c.x(1)
        c.store(b[0], a[0])
        with c.if_test((a, 1)):
            c.break_loop()
        c.x(1)


def in_a_box(c, a, b):
    with c.box(duration=800, unit="dt"), c.if_test((a[0], 1)):
        flip_if(c, (a, 1))


FLIP_QUBIT_1 = [
    *(bit_logic, bool_variable, integer_variable, stores, register_over_two_others),
    *(switch_in_a_branch, loop_that_is_left, in_a_box),
]


@pytest.mark.parametrize("body", FLIP_QUBIT_1)
def test_two_copies_run_right_before_and_after_export(body, chip, tmp_path):
    plan = planned([built(body), built(body)], chip)
    for found in counts(plan):
        assert [key.replace(" ", "")[:4] for key in found] == ["1101"]
    for format in ("qasm3", "qpy"):
        (found,) = counts(planned([exported(plan, tmp_path / format, format)], chip))
        assert [key.replace(" ", "") for key in found] == ["1101" * 2]


def durations(circuit):
    """Each delay's expression, with stretches known by their names alone."""
    delays = circuit.get_instructions("delay")
    return sorted(re.sub(r"UUID\(.*?\)", "", repr(item.operation.duration)) for item in delays)


def test_stretches_keep_their_arithmetic(tmp_path):
    circuit = QuantumCircuit(1, 1)
    gap = circuit.add_stretch("gap")
    lengths = [
        expr.mul(2, gap),
        expr.div(gap, 2.5),
        expr.sub(expr.mul(gap, 3), Duration.dt(16)),
        expr.add(expr.add(gap, Duration.ns(40)), gap),
    ]
    for length in lengths:
        circuit.delay(length, 0)
        circuit.sx(0)
    circuit.measure(0, 0)
    plan = planned([circuit, circuit], device("fez"))
    for format in ("qasm3", "qpy"):
        batch = exported(plan, tmp_path / format, format)
        assert batch.num_stretches == 2
        assert len(durations(batch)) == 2 * len(lengths)
        assert durations(batch) == durations(plan.batches[0].circuit)


@pytest.mark.parametrize("format", ["qasm3", "qpy"])
def test_ibms_mid_circuit_operations(format, tmp_path):
    def body(c, a, b):
        with c.if_test((a, 1)):
            c.append(variant("measure_2"), [0], [a[1]])
            c.append(variant("reset_2"), [0])

    batch = exported(planned([built(body)], device("boston")), tmp_path, format)
    (block,) = batch.get_instructions("if_else")[0].operation.blocks
    assert [item.name for item in block.data] == ["measure_2", "reset_2"]
    assert counts(planned([batch], device("boston"))) == [{"00 11": 16}]


def test_a_batch_that_could_not_be_read_back_is_not_written(chip, tmp_path):
    def body(c, a, b):
        level = c.add_var("level", expr.cast(a, types.Float()))
        flip_if(c, expr.greater(level, 0.5))

    plan = planned([built(body)], chip)
    with pytest.raises(qs.QSchedError, match=r"depends on a measurement.*Use QPY"):
        plan.export(tmp_path, "qasm3")
    assert not list(tmp_path.iterdir())
    assert exported(plan, tmp_path, "qpy").num_vars == 1


@settings(max_examples=12)
@given(programs(loops=True, symbolic=True))
def test_a_random_program_from_text_and_from_its_export(chip, tmp_path_factory, program):
    plan = planned([read(program.qasm(), **SYMBOLS)], chip)
    assert_counts_fit(counts(plan, 400)[0], program.chances())
    batch = exported(plan, tmp_path_factory.mktemp("batches"), "qasm3")
    assert_counts_fit(counts(planned([batch], chip), 400)[0], program.chances())
