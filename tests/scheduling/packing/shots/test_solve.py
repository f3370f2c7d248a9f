"""Plans by shots: valid, with no shot lost or counted twice."""

import gc
import json
import weakref
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.primitives import BitArray, DataBin, PrimitiveResult, SamplerPubResult
from qiskit_aer.primitives import SamplerV2

import qschedwidgets as qs
from tests.oddities import oddities
from tests.workloads import check_plan, chips, device, line, mixed

TAG_BITS = 24


def tagged(width):
    """A circuit with a register wide enough to hold a serial number."""
    circuit = QuantumCircuit(width, TAG_BITS)
    circuit.compose(line(width).remove_final_measurements(inplace=False), inplace=True)
    circuit.measure(range(width), range(width))
    return circuit


def serial_numbers(plan, shots):
    """A result in which no two shots of any registers are equal, and who ran each number."""
    pubs, owners = [], []
    for batch in plan.batches:
        data = {}
        for register, p in zip(batch.circuit.cregs, batch.placements, strict=True):
            data[register.name] = BitArray.from_samples(
                range(len(owners), len(owners) + shots), TAG_BITS
            )
            owners += [p.index] * shots
        pubs.append(SamplerPubResult(DataBin(**data)))
    return PrimitiveResult(pubs), owners


@settings(max_examples=30)
@given(
    chips(),
    st.lists(st.tuples(st.integers(1, 3), st.integers(1, 60)), min_size=1, max_size=5),
    st.integers(0, 2),
    st.sampled_from(["auto", "auto", "greedy"]),
    st.integers(0, 2),
)
def test_no_shot_is_lost_or_counted_twice(chip, wishes, buffer, method, spare):
    widths, asked = zip(*wishes, strict=True)
    circuits = [tagged(width) for width in widths]
    plan = qs.schedule(circuits, chip, buffer, 0.1, shots=asked, method=method)
    check_plan(plan, len(circuits))
    once = qs.schedule(circuits, chip, buffer, 0.1, method=method)
    assert plan.executions <= max(asked) * len(once.batches)
    result, owners = serial_numbers(plan, plan.shots + spare)
    for each, count in zip(plan.split(result), asked, strict=True):
        numbers = (each.bits @ (1 << np.arange(TAG_BITS))).tolist()
        assert len(set(numbers)) == len(numbers) == count == sum(each.counts.values())
        assert {owners[number] for number in numbers} == {each.index}


@pytest.mark.parametrize("method", ["auto", "greedy", "ilp"])
def test_copies_fill_the_chip(method):
    plan = qs.schedule([line(3)], "kolkata", epsilon=0.1, shots=1000, method=method)
    check_plan(plan, 1)
    assert plan.executions <= 250
    assert plan.rows()[0]["placements"] == len(plan.by_circuit[0]) == len(plan.placements) >= 4
    assert f"{plan.executions} executions" in plan.summary
    assert plan.billed_time() < plan.billed_time(packed=False)


def test_without_shots_there_is_one_placement_a_circuit(plan):
    assert plan.by_circuit == tuple((p,) for p in plan.placements)
    assert plan.shots is plan.executions is plan.executions_bound is plan.asked is None


def test_odd_circuits_are_copied_saved_run_and_split(tmp_path):
    circuits = oddities()
    asked = [40 + 31 * (i % 3) for i in range(len(circuits))]
    plan = qs.schedule(circuits, device("fez"), shots=asked)
    check_plan(plan, len(circuits))
    assert any(p.copy for p in plan.placements)
    again = qs.load_plan(plan.save(tmp_path / "plan.json"))
    assert (again, again.circuits) == (plan, circuits)
    assert [b.circuit for b in again.batches] == [b.circuit for b in plan.batches]
    results = qs.simulate(again, noise=False)
    assert [each.shots for each in results] == asked
    assert all(set(each.counts) <= set(each.ideal or ()) for each in results if each.ideal)
    assert sum(results.joint_counts(0).values()) == plan.shots


def test_a_real_sampler_and_the_simulation_give_what_was_asked():
    asked = [301, 50, 7]
    plan = qs.schedule(mixed(3), "kolkata", shots=asked)
    sampler = SamplerV2(options={"backend_options": {"method": "matrix_product_state"}})
    batches = [batch.circuit for batch in plan.batches]
    results = plan.split(sampler.run(batches, shots=plan.shots).result())
    assert [r.counts for r in results] == [{"000": 301}, {"0000": 50}, {"00000": 7}]
    noisy = qs.simulate(plan)
    assert [(r.shots, sum(r.alone_counts.values())) for r in noisy] == [(n, n) for n in asked]
    with pytest.raises(qs.QSchedError, match=r"shots=plan\.shots"):
        plan.split(sampler.run(batches, shots=plan.shots - 1).result())
    with pytest.raises(qs.QSchedError, match="Leave shots out"):
        qs.simulate(plan, 1024)


def test_copies_do_not_repeat_each_others_luck():
    coin = QuantumCircuit(1)
    coin.h(0)
    coin.measure_all()
    plan = qs.schedule([coin], "kolkata", shots=2000)
    parts = [bits.tobytes() for batch in qs.simulate(plan).parts for bits in batch]
    assert len(parts) > 5
    assert max(Counter(parts).values()) == 1


def test_a_file_whose_shares_do_not_add_up_is_refused(tmp_path):
    file = qs.schedule([line(3)], "kolkata", shots=100).save(tmp_path / "plan.json")
    record = json.loads(file.read_text())
    record["batches"][0]["placements"][0]["shots"] -= 1
    file.write_text(json.dumps(record))
    with pytest.raises(qs.QSchedError, match="do not add up"):
        qs.load_plan(file)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shots": 0}, "shots must be"),
        ({"shots": "100"}, "shots must be"),
        ({"shots": {0: 5, 1: 5}}, "shots must be"),
        ({"shots": [5, 2.5]}, "Each count of shots"),
        ({"shots": [5]}, "1 count for 2 circuits"),
        ({"shots": 10**9}, "above the limit"),
        ({"shots": 5, "max_batches": 1}, "With shots, set the trade-off"),
    ],
)
def test_bad_shots_name_the_cause(options, message):
    with pytest.raises(qs.QSchedError, match=message):
        qs.schedule([line(2), line(3)], "kolkata", **options)


def test_a_circuit_is_fitted_once_for_each_layout_and_freed_with_its_plan():
    plan = qs.schedule(mixed(8), "kolkata", shots=500)
    layouts = {(p.index, p.qubits) for p in plan.placements}
    assert len({id(p.circuit) for p in plan.placements}) == len(layouts) < len(plan.placements)
    fitted = weakref.ref(plan.placements[0].circuit)
    del plan
    gc.collect()
    assert fitted() is None
