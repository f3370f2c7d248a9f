"""Deep circuits, whose scores all round to 1. Successes are checked gate by gate."""

import math

import pytest
from qiskit import QuantumCircuit

import qschedwidgets as qs
from qschedwidgets.scheduling.explanation.notes import success_text
from tests.workloads import check_plan, device, line, plan_successes


def ladder(layers):
    return line(4, layers, name=f"ladder_{layers}")


def best_by_brute_force(plan):
    """The best success of the plan's first circuit, over every path of four qubits."""
    chip, circuit = plan.device, plan.placements[0].routed.circuit
    counts = {}
    for item in circuit.data:
        key = item.name, tuple(circuit.find_bit(q).index for q in item.qubits)
        counts[key] = counts.get(key, 0) + (item.name != "barrier")
    paths = [[q] for q in range(chip.num_qubits)]
    for _ in range(3):
        paths = [[*path, q] for path in paths for q in chip.neighbours[path[-1]] if q not in path]
    return max(
        math.prod(
            (1 - chip.target[name][tuple(path[q] for q in qubits)].error) ** count
            for (name, qubits), count in counts.items()
            if count
        )
        for path in paths
    )


@pytest.mark.parametrize("layers", [200, 3000])
@pytest.mark.parametrize(("options", "share"), [({}, 0.5), ({"max_loss": 0.1}, 0.9)])
def test_no_circuit_falls_off_a_cliff(layers, options, share):
    plan = qs.schedule([ladder(layers)] * 4, device("kolkata"), **options)
    check_plan(plan, 4)
    best, real = best_by_brute_force(plan), plan_successes(plan)
    assert best < (0.05 if layers == 200 else 1e-20)
    assert min(real) >= share * best
    assert plan.placements[0].best_success == pytest.approx(best, rel=1e-6, abs=0)
    assert plan.mean_success == pytest.approx(sum(real) / 4, rel=1e-6, abs=0)
    assert "mostly noise" in plan.notes[0]
    assert not any("over half" in note for note in plan.notes)


@pytest.mark.parametrize(
    "options", [{"epsilon": 0}, {"keep": 0.001}, {"epsilon": 0.05}, {"max_batches": 1}, {}]
)
def test_a_deep_circuit_by_itself_gets_its_best_layout(options):
    plan = qs.schedule([ladder(3000)], device("kolkata"), **options)
    assert plan_successes(plan) == pytest.approx([best_by_brute_force(plan)], rel=1e-6, abs=0)


def test_an_explicit_epsilon_keeps_its_meaning_and_the_loss_is_told_in_numbers(tmp_path):
    made = qs.schedule([ladder(3000)] * 3, device("kolkata"), epsilon=0.05)
    assert len(made.batches) == 1
    worst = min(made.placements, key=lambda p: p.success)
    real = plan_successes(made)[worst.index]
    for plan in (made, qs.load_plan(made.save(tmp_path / "plan.json"))):
        share = f"{real / best_by_brute_force(plan):.1e}"
        assert f"keep the share in brackets: {worst.index} ({share})" in plan.notes[1]
        assert plan.notes[1].endswith("Give max_loss to limit that.")
        assert plan.rows()[worst.index]["success"] == pytest.approx(real, rel=1e-6, abs=0)
        assert f"{real:.1e}" in repr(plan)
        assert f"leaves it {share} of its best success" in plan.explain(worst.index)
        assert "1.000" not in repr(plan) + plan.explain(worst.index)


def test_a_wait_is_put_down_to_the_limit_that_caused_it():
    plan = qs.schedule([ladder(400)] * 3, device("kolkata"))
    waiting = plan.batches[-1].placements[0].index
    assert "which max_loss=0.5 does not allow" in plan.explain(waiting)


def test_a_group_of_deep_circuits_keeps_its_share_too():
    plan = qs.schedule([ladder(3000)] * 4, device("kolkata"), together=[[0, 1], [2, 3]])
    assert min(plan_successes(plan)) >= 0.5 * best_by_brute_force(plan)


def test_scores_that_are_no_chances_are_not_held_to_max_loss():
    def large(circuit, layouts, backend):
        return [(layout, 5 + layout[0] / 1000) for layout in layouts]

    one = QuantumCircuit(1)
    one.measure_all()
    plan = qs.schedule([one] * 5, device("kolkata"), cost_function=large)
    assert (len(plan.batches), plan.notes) == (1, ())


@pytest.mark.parametrize(
    ("log", "text"),
    [
        (math.log(0.372), "0.372"),
        (math.log(9.97e-6), "1.0e-05"),
        (-400 * math.log(10) + math.log(2.5), "2.5e-400"),
        (-math.inf, "0.000"),
    ],
)
def test_a_success_reads_as_a_number(log, text):
    assert success_text(log) == text
