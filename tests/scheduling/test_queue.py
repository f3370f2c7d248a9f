import pytest
from hypothesis import given
from hypothesis import strategies as st

import qschedwidgets as qs
from qschedwidgets.scheduling.queue import play_queue
from qschedwidgets.scheduling.schedule import workload_for
from qschedwidgets.scheduling.settings import Settings
from tests.workloads import check_plan, device, line


@given(st.lists(st.tuples(st.integers(2, 12), st.floats(0, 5)), min_size=1, max_size=14))
def test_nobody_runs_early_or_waits_longer_than_alone(jobs):
    widths, arrivals = zip(*jobs, strict=True)
    run = qs.simulate_queue([line(n) for n in widths], device("kolkata"), arrivals)
    check_plan(run.plan, len(jobs))
    assert all(b - a >= 1 - 1e-9 for a, b in zip(run.starts, run.starts[1:], strict=False))
    for start, batch in zip(run.starts, run.plan.batches, strict=True):
        for p in batch.placements:
            assert 0 <= start - arrivals[p.index] == run.waits[p.index]
            assert run.waits[p.index] <= run.waits_alone[p.index] + 1e-9


def test_a_wide_circuit_is_not_starved_by_a_stream_of_small_ones():
    queue = qs.CircuitQueue("kolkata")
    queue.submit(line(2))
    wide = queue.submit(line(20))
    served = []
    for _ in range(2):
        for _ in range(6):
            queue.submit(line(2))
        tickets, plan = queue.next_batch()
        check_plan(plan, len(tickets))
        served += tickets
    assert wide in served
    assert 2 < len(served) == 14 - len(queue)


def test_each_batch_is_billed_as_a_job_and_none_that_had_left_is_offered():
    circuits = [line(2), line(3), line(2)]
    plan = qs.simulate_queue(circuits, device("kolkata"), [0, 5, 10]).plan
    alone = [qs.schedule([circuit], device("kolkata")).billed_time() for circuit in circuits]
    assert plan.billed_time() == plan.billed_time(packed=False) == pytest.approx(sum(alone))
    assert "It arrived after batches 1 and 2 had left." in plan.explain(2)
    assert "would fit" not in plan.explain(2)


def test_circuits_that_are_together_take_turns_on_the_same_qubits():
    settings = Settings(together=[[0, 2, 3]], shots=50, method="ilp")
    workload = workload_for([line(3), line(4), line(3), line(3, 2)], device("kolkata"), settings)
    run = play_queue(workload, [0, 0, 0, 7], settings)
    check_plan(run.plan, 4)
    assert run.waits == (0, 0, 1, 0)
    assert len({run.plan.placements[i].qubits for i in (0, 2, 3)}) == 1
    assert (run.plan.asked, run.plan.notes) == (None, ())


def test_a_live_queue_keeps_off_excluded_qubits():
    queue = qs.CircuitQueue("kolkata", exclude=range(10, 27))
    queue.submit(line(3))
    assert max(queue.next_batch()[1].placements[0].qubits) < 10


def test_bad_input_leaves_the_queue_whole():
    queue = qs.CircuitQueue("kolkata")
    with pytest.raises(qs.QSchedError, match="wider"):
        queue.submit(line(30))
    with pytest.raises(qs.QSchedError, match="empty"):
        queue.next_batch()
    with pytest.raises(qs.QSchedError, match="one for each"):
        qs.simulate_queue([line(2)], "kolkata", [0, 1])


def test_a_batch_is_valid_when_each_circuit_was_offered_only_a_share(monkeypatch):
    monkeypatch.setattr("qschedwidgets.scheduling.layouts.workload.MOST_CANDIDATES", 3000)
    queue = qs.CircuitQueue(device("brisbane"), epsilon=1)
    for _ in range(30):
        queue.submit(line(6))
    tickets, plan = queue.next_batch()
    assert plan.truncated
    check_plan(plan, len(tickets))
