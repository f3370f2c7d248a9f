"""The reasons are held to brute force over every layout, and to distances on the chip."""

import math
from dataclasses import replace
from itertools import product

import pytest

import qschedwidgets as qs
from qschedwidgets.scheduling.explanation.reasons import reasons
from qschedwidgets.scheduling.explanation.sentences import CHOICE, explain
from tests.oddities import oddities
from tests.workloads import mixed


def amplitudes(*widths):
    return [qs.benchmark_circuit("real_amplitudes", n, seed=i) for i, n in enumerate(widths)]


def overlap(plan, a, b):
    return any(plan.device.distances[p, q] <= plan.settings.buffer for p in a for q in b)


def free(plan, layouts, others):
    return [x for x in layouts if not any(overlap(plan, x.qubits, p.qubits) for p in others)]


def all_fit(plan, choices, taken=()):
    return not choices or any(
        all_fit(plan, choices[1:], (*taken, *qubits))
        for qubits in choices[0]
        if not overlap(plan, qubits, taken)
    )


def check(plan, circuits):
    """Returns the kinds of reason that were met."""
    layouts = [qs.ranked_layouts(circuit, plan.device) for circuit in circuits]
    epsilon, keep, met = plan.settings.epsilon, plan.settings.keep, set()

    def candidates(i):
        own = layouts[i]
        if keep:
            return [x for x in own if x.score <= own[math.ceil(keep * len(own)) - 1].score]
        return [x for x in own if epsilon is None or x.score <= own[0].score + epsilon]

    for i in range(len(circuits)):
        facts, text, best = reasons(plan, i), explain(plan, i), layouts[i][0]
        own = [(n, p) for n, b in enumerate(plan.batches) for p in b.placements if p.index == i]
        assert facts.scored
        assert facts.best == best
        for seat, (number, p) in zip(facts.placements, own, strict=True):
            others = [o for o in plan.batches[number].placements if o is not p]
            assert (seat.batch, seat.layout.qubits) == (number, p.qubits)
            assert seat.loss == pytest.approx(p.score - best.score)
            assert sorted(clash.qubits for clash in seat.conflicts) == sorted(
                o.qubits for o in others if overlap(plan, best.qubits, o.qubits)
            )
            for clash in seat.conflicts:
                met.add("holds" if clash.shared else "near")
                assert set(clash.shared) == set(best.qubits) & set(clash.qubits)
                if not clash.shared:
                    assert clash.path[0] in best.qubits
                    assert clash.path[-1] in clash.qubits
                    assert len(clash.path) - 1 <= plan.settings.buffer
            top = free(plan, layouts[i], others)[0]
            assert seat.better == (top if top.score < p.score - 1e-9 else None)
            met.add("passed over" if seat.better else "best left")
        assert [room.batch for room in facts.earlier] == list(range(own[0][0]))
        for room in facts.earlier:
            others = plan.batches[room.batch].placements
            fits = free(plan, layouts[i], others)
            verdict = "blocked" if not fits else "free" if fits[0] in candidates(i) else "cut off"
            assert (room.verdict, room.layout) == (verdict, fits[0] if fits else None)
            if verdict != "free":
                blockers = [p for p in others if p.index in room.blockers]
                assert not free(plan, candidates(i) if fits else layouts[i], blockers)
            if room.rearranged is not None:
                members = [i, *(p.index for p in others)]
                choices = [{frozenset(x.qubits) for x in candidates(j)} for j in members]
                assert room.rearranged == all_fit(plan, sorted(choices, key=len))
            met |= {verdict, f"rearranged {room.rearranged}"}
        assert facts.best_is_free == tuple(
            n
            for n, batch in enumerate(plan.batches)
            if n not in dict(own) and free(plan, [best], batch.placements)
        )
        if any(room.verdict == "free" or room.rearranged for room in facts.earlier):
            assert CHOICE in text
    return met


def by_hand(plan, *batches):
    """Each batch maps circuits to the rank of a layout."""

    def place(i, rank):
        layout = qs.ranked_layouts(plan.circuits[i], plan.device)[rank]
        return replace(plan.placements[i], qubits=layout.qubits, score=layout.score)

    made = (qs.Batch(tuple(place(*each) for each in batch.items())) for batch in batches)
    return replace(plan, batches=tuple(made))


def test_every_reason_agrees_with_brute_force():
    circuits, met = amplitudes(3, 4, 5, 2, 6, 4, 7), set()
    options = [{"epsilon": 0.02}, {"keep": 0.25, "buffer": 2}, {"max_batches": 3, "buffer": 0}]
    for method, given in product(("auto", "greedy", "ilp"), options):
        met |= check(qs.schedule(circuits, "kolkata", method=method, **given), circuits)
    met |= check(qs.schedule(mixed(16), "kolkata"), mixed(16))
    assert met >= {"holds", "near", "cut off", "blocked", "rearranged True", "rearranged False"}


def test_a_plan_packed_by_hand_is_told_what_it_missed():
    circuits = amplitudes(3, 4, 2)
    plan = by_hand(qs.schedule(circuits, "kolkata"), {0: -1}, {1: 0}, {2: 9})
    assert check(plan, circuits) >= {"passed over", "free"}
    assert f"That it sits elsewhere is {CHOICE}." in explain(plan, 0)
    assert "It would fit in batch 1, on qubits" in explain(plan, 1)


def test_a_plan_that_is_not_finished_explains_the_circuits_that_it_has():
    plan = by_hand(qs.schedule(amplitudes(3, 4, 2), "kolkata"), {2: 0})
    assert explain(plan, 2).endswith("That is its best layout.")
    with pytest.raises(qs.QSchedError, match=r"no circuit 1\. Its circuits are 2"):
        explain(plan, 1)


def test_a_saved_plan_has_the_same_reasons_though_its_gates_were_turned(tmp_path):
    plan = qs.schedule(mixed(14), "brisbane", epsilon=0.02)
    loaded = qs.load_plan(plan.save(tmp_path / "plan.json"))
    assert len(plan.batches) > 1
    assert [reasons(loaded, i) for i in range(14)] == [reasons(plan, i) for i in range(14)]


def test_the_trap_is_called_a_choice_and_the_way_out_is_real():
    circuits = amplitudes(3, 4, 5)
    plan = qs.schedule(circuits, "kolkata", epsilon=0.02, method="greedy")
    assert "Circuit 1 is on its own best layout, and holds qubits 23, 24 and 25" in explain(plan, 0)
    assert "which epsilon=0.02 does not allow. But it would fit if" in explain(plan, 2)
    assert len(qs.schedule(circuits, "kolkata", epsilon=0.02).batches) == 1


def test_nothing_is_claimed_about_scores_that_cannot_be_worked_out_again():
    def lowest_first(circuit, layouts, backend):
        return [(layout, sum(layout) / 100) for layout in layouts]

    plan = qs.schedule(amplitudes(3, 3), "kolkata", epsilon=0, cost_function=lowest_first)
    facts, text = reasons(plan, 1), explain(plan, 1)
    assert (facts.scored, facts.placements[0].better) == (False, None)
    assert [(room.verdict, room.rearranged) for room in facts.earlier] == [("unscored", None)]
    assert "cost_function" in text
    assert CHOICE not in text
    assert "nan" not in text


def test_odd_circuits_are_explained_and_a_sample_is_owned_up_to():
    plan = qs.schedule(oddities()[:5], "torino")
    assert plan.truncated
    for i, circuit in enumerate(plan.circuits):
        assert explain(plan, i).startswith(f"Circuit {i} ({circuit.name}) is in batch")
        assert ("a sample" in explain(plan, i)) == (i in plan.truncated)


@pytest.mark.parametrize("circuit", [-1, 6, 1.5, "0", True, None])
def test_a_circuit_that_is_not_there_is_refused(plan, circuit):
    with pytest.raises(qs.QSchedError, match="circuit"):
        explain(plan, circuit)
