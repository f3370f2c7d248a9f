import copy
import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter

import qschedwidgets as qs
from tests.workloads import check_plan, device, line, mixed, plan_successes


@pytest.mark.parametrize("name", ["kolkata", "brisbane", "fez", "cairo"])
@pytest.mark.parametrize("method", ["auto", "greedy", "ilp"])
def test_plans_are_valid_and_scores_are_what_is_emitted(name, method):
    circuits = [*mixed(5), qs.benchmark_circuit("adder", 6)]
    before = copy.deepcopy(circuits)
    plan = qs.schedule(circuits, device(name), method=method, epsilon=0.03)
    check_plan(plan, 6)
    assert circuits == before == plan.circuits
    scores = [p.score for batch in plan.batches for p in batch.placements]
    assert 1 - np.array(plan_successes(plan)) == pytest.approx(scores, abs=0.015)


def test_auto_meets_the_bound_where_greedy_does_not():
    auto, greedy = (
        qs.schedule(mixed(30), device("brisbane"), method=m) for m in ("auto", "greedy")
    )
    assert auto.optimal
    assert len(auto.batches) < len(greedy.batches)
    assert not greedy.optimal
    assert auto.device_time() < greedy.device_time() < auto.device_time(packed=False)


def test_one_seed_gives_one_plan_in_another_process():
    code = "import qschedwidgets as qs; from tests.workloads import mixed; "
    code += "print(qs.schedule(mixed(20), 'brisbane', seed=5).rows())"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert printed.strip() == str(qs.schedule(mixed(20), "brisbane", seed=5).rows())


@pytest.mark.parametrize("method", ["auto", "ilp"])
def test_no_time_still_gives_a_valid_plan_that_says_so(method):
    plan = qs.schedule(mixed(40), device("fez"), method=method, time_limit=0)
    check_plan(plan, 40)
    assert plan.timed_out
    assert not any(batch.proved for batch in plan.batches)


@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_max_batches(method):
    tight, loose = (
        qs.schedule(mixed(10), "kolkata", max_batches=k, method=method) for k in (5, 10)
    )
    assert len(tight.batches) <= 5
    assert loose.cost < tight.cost
    assert all(p.score == p.best_score for p in loose.placements)
    with pytest.raises(qs.QSchedError, match=r"are needed.*Use max_batches=[345]"):
        qs.schedule(mixed(10), "kolkata", max_batches=1, method=method)


def odd(change):
    circuit = QuantumCircuit(2, 1, name="odd")
    change(circuit)
    return [line(2), circuit]


def branch(circuit):
    with circuit.if_test((0, 1)):
        circuit.x(0)


@pytest.mark.parametrize(
    ("circuits", "options", "message"),
    [
        ([line(2), line(28)], {}, r"Circuit 1 \('line_28'\) is wider"),
        (odd(branch), {}, r"Circuit 1 \('odd'\) uses if_else"),
        (odd(lambda c: c.append(Gate("magic", 1, []), [0])), {}, "'odd'.*magic"),
        (odd(lambda c: c.rx(Parameter("t"), 0)), {}, "'odd'.*without values"),
        (odd(lambda c: None), {}, "'odd'.*no gates"),
        ([line(2)], {"device": "kyoto"}, "line_2.*no live layout"),
        ([line(2)], {"buffer": -1}, "buffer must be"),
        ([line(2)], {"epsilon": 0.1, "keep": 0.5}, "only one"),
        ([line(2)], {"epsilon": float("nan")}, "epsilon must be"),
        ([line(2)], {"keep": 0}, "above 0"),
        ([line(2)], {"method": "gready"}, "Did you mean 'greedy'"),
        ([], {}, "no circuits"),
        (["a.qasm"], {}, "load_circuits"),
    ],
)
def test_bad_input_names_the_cause(circuits, options, message):
    with pytest.raises(qs.QSchedError, match=message):
        qs.schedule(circuits, **{"device": "kolkata", **options})


def test_a_progress_function_sees_the_stages():
    stages = set()
    qs.schedule(mixed(12), "kolkata", progress=lambda stage, done, total: stages.add(stage))
    assert {"Routing circuits", "Finding layouts", "Lowering the cost"} <= stages
