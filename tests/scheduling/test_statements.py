"""Whatever a plan states is true, however its options are crossed.

The oracle reads only the emitted circuits and the target. It tries every layout, and times and
prices the batches by itself.
"""

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qschedwidgets as qs
from qschedwidgets.scheduling.purpose import ForJobs
from qschedwidgets.scheduling.queue import play_queue
from qschedwidgets.scheduling.schedule import workload_for
from qschedwidgets.scheduling.settings import Settings
from tests.workloads import check_plan, chips, device, line, operations


def success(gates, qubits, target):
    """The chance that these gates all work on these qubits; 0 if a coupler is missing."""
    entries = [(target[name].get(tuple(qubits[q] for q in on)), n) for (name, on), n in gates]
    return math.prod((1 - entry.error) ** n if entry else 0 for entry, n in entries)


def seconds(circuit, target, qubits=None):
    clock = Counter()
    for name, on in operations(circuit, qubits):
        end = max(clock[q] for q in on) + (name != "barrier" and target[name][on].duration)
        clock.update({q: end - clock[q] for q in on})
    return max(clock.values())


def bill(jobs):
    """Each job lists the shots and seconds of its circuits. These chips have no reset."""
    return sum(2 + sum(shots * (length + 250e-6) for shots, length in job) for job in jobs)


@st.composite
def cases(draw):
    chip = draw(chips(most=7))
    shapes = st.tuples(st.integers(2, 3), st.sampled_from([1, 3, 40]))
    circuits = [line(*shape) for shape in draw(st.lists(shapes, min_size=2, max_size=4))]
    maybe = lambda *values: draw(st.sampled_from([None, *values]))  # noqa: E731
    options = dict(maybe({"epsilon": 0}, {"epsilon": 0.1}, {"keep": 0.4}, {"max_batches": 4}) or {})
    options |= {
        "buffer": draw(st.integers(0, 1)),
        "method": draw(st.sampled_from(["auto", "greedy", "ilp"])),
        "max_loss": maybe(0.05, 0.6),
        "shots": None if "max_batches" in options else maybe(7, range(3, 3 + len(circuits))),
        "pinned": maybe(None, {0: [2, 1, 0][: circuits[0].num_qubits]}),
        "together": maybe(None, [[0, 1]], [[len(circuits) - 1, len(circuits) - 2]]),
        "exclude": maybe([chip.num_qubits - 1]),
    }
    times = st.lists(st.sampled_from([0, 0.5, 3]), min_size=len(circuits), max_size=len(circuits))
    return chip, circuits, options, draw(st.none() | times)


@settings(max_examples=60)
@given(cases())
def test_every_statement_holds(tmp_path_factory, case):
    chip, circuits, options, arrivals = case
    target, starts = chip.target, None
    try:
        if arrivals:
            chosen = Settings(**options)
            run = play_queue(workload_for(circuits, chip, chosen), arrivals, chosen)
            plan, starts = run.plan, run.starts
        else:
            plan = qs.schedule(circuits, chip, **options)
    except qs.QSchedError as error:
        # The only case here that cannot be met: a group's pin is too short for a wider member.
        assert options["pinned"] and options["together"] and "its pin names 2" in str(error)  # noqa: PT017, PT018
        return
    check_plan(plan, len(circuits))
    again = qs.load_plan(plan.save(tmp_path_factory.getbasetemp() / "crossed.json"))
    assert (again, again.notes, again.rows()) == (plan, plan.notes, plan.rows())

    usable = set(range(chip.num_qubits)) - set(options["exclude"] or ())
    tied = {*(options["pinned"] or ()), *(options["together"] or [[]])[0]}
    default = not {"epsilon", "keep", "max_batches"} & set(options) and not options["max_loss"]
    epsilon, max_loss = (0.05, 0.5) if default else (options.get("epsilon"), options["max_loss"])
    halved, beyond, noisy = set(), set(), set()
    for index, placements in enumerate(plan.by_circuit):
        found = Counter(g for g in operations(placements[0].circuit) if g[0] != "barrier").items()
        layouts = permutations(usable, circuits[index].num_qubits)
        best = max(success(found, layout, target) for layout in layouts)
        real = [success(found, p.qubits, target) for p in placements]
        assert all(usable.issuperset(p.qubits) for p in placements)
        assert [p.success for p in placements] == pytest.approx(real)
        assert plan.rows()[index]["best_score"] == pytest.approx(1 - best)
        past_epsilon = epsilon is not None and min(real) < best - epsilon - 1e-9
        if past_epsilon or (max_loss and min(real) < (1 - max_loss) * best - 1e-9):
            assert index in tied
            beyond.add(index)
        halved |= {index} if min(real) < best / 2 else set()
        noisy |= {index} if best < 0.1 else set()
        text = plan.explain(index)
        if re.search("That is (as good as )?its best layout", text):
            assert real[0] == pytest.approx(best)
        elif len(real) == 1 and real[0] < best - 1e-9:
            assert re.search("The (pin|move) (costs|leaves)", text)
        for number, named in re.findall(r"would fit in batch (\d+), on qubits ([\d, and]+)", text):
            qubits, batch = [*map(int, re.findall(r"\d+", named))], plan.batches[int(number) - 1]
            assert not starts or starts[int(number) - 1] >= arrivals[index]
            for other in batch.placements:
                assert chip.distances[qubits][:, other.qubits].min() > options["buffer"]

    def named_in(words):
        lists = (note.rpartition(":")[2] for note in plan.notes if words in note)
        return {int(n) for text in lists for n in re.findall(r"\d+", re.sub(r"\(.*?\)", "", text))}

    assert (named_in("over half"), named_in("beyond"), named_in("noise")) == (halved, beyond, noisy)

    shots = plan.shots or 1024
    packed = [(shots, seconds(batch.circuit, target)) for batch in plan.batches]
    firsts = [placements[0] for placements in plan.by_circuit]
    asked = plan.asked or [1024] * len(circuits)
    apart = [(n, seconds(p.circuit, target, p.qubits)) for n, p in zip(asked, firsts, strict=True)]
    for runs, is_packed in ((packed, True), (apart, False)):
        expected = bill([[run] for run in runs] if arrivals else [runs])
        assert plan.billed_time(packed=is_packed) == pytest.approx(expected)
        assert again.billed_time(packed=is_packed) == pytest.approx(expected)


def test_a_plan_for_jobs_is_billed_as_those_jobs_and_knows_what_they_keep_apart():
    plan = qs.schedule([line(2), line(2)], device("kolkata"))
    batches = tuple(qs.Batch((p,)) for p in plan.placements)
    plain = replace(plan, batches=batches)
    sent = replace(plain, made_for=ForJobs((1, 1), 300, (300, 300), cohorts=(0, 1)))
    assert sent.executions == 600
    assert sent.billed_time() == pytest.approx(plain.billed_time(300) + 2)
    assert sent.billed_time(packed=False) == plain.billed_time(300, packed=False)
    assert f"Billed time is about {sent.billed_time():.1f} s" in repr(sent)
    assert "would fit in batch 1" in plain.explain(1)
    assert "It cannot be in batch 1: twirling or control flow" in sent.explain(1)
    assert "would fit" not in sent.explain(1)
