"""Experiments in which the gates and the waiting are the point."""

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit_aer.primitives import SamplerV2

import qschedwidgets as qs
from tests.notebooks import COURSE
from tests.oddities import oddities
from tests.workloads import assert_same_distribution, check_plan, device, plain_counts


def folded(pairs):
    circuit = QuantumCircuit(3)
    circuit.x(0)
    for pair in pairs:
        for _ in range(6):
            circuit.cx(*pair)
    for _ in range(5):
        circuit.id(1)
    circuit.measure_all()
    return circuit


@pytest.mark.parametrize("name", ["kolkata", "brisbane", "fez", "cairo"])
@pytest.mark.parametrize("pairs", [[(0, 1), (2, 1), (1, 0)], [(0, 1), (1, 2), (0, 2)]])
def test_without_optimisation_every_gate_stays(name, pairs):
    def counts(optimize):
        plan = qs.schedule([folded(pairs)] * 3, device(name), epsilon=1, optimize=optimize)
        check_plan(plan, 3)
        assert qs.simulate(plan, 10, noise=False)[0].counts == {"001": 10}
        found = [p.circuit.count_ops() for p in plan.placements]
        return {(sum(n.get(g, 0) for g in ("cx", "ecr", "cz")), n.get("id", 0)) for n in found}

    assert counts(True) == {(0, 0)}
    assert counts(False) == {(18 + 3 * ((0, 2) in pairs), 5)}  # a triangle needs one swap


def test_odd_circuits_keep_their_meaning_without_optimisation():
    circuits = oddities()[:-1]
    plan = qs.schedule(circuits, device("brisbane"), optimize=False)
    check_plan(plan, len(circuits))
    for circuit, result in zip(circuits, qs.simulate(plan, 2000, noise=False), strict=True):
        assert_same_distribution(result.counts, plain_counts(circuit))


def test_every_door_takes_the_option_and_a_saved_plan_remembers_it(tmp_path):
    circuit, chip = folded([(0, 1)]), device("kolkata")
    queue = qs.CircuitQueue(chip, optimize=False)
    queue.submit(circuit)
    saved = qs.schedule([circuit], chip, optimize=False).save(tmp_path / "plan.json")
    bench = qs.Workbench.from_plan(qs.load_plan(saved))
    bench.device = "guadalupe"
    for plan in (
        queue.next_batch()[1],
        qs.simulate_queue([circuit], chip, [0], optimize=False).plan,
        qs.frontier([circuit], chip, [0], [1], optimize=False)[0].plan,
        qs.PackingSampler(SamplerV2(), chip, optimize=False).run([circuit]).plan,
        bench.plan,
    ):
        assert (plan.batches[0].circuit.count_ops()["cx"], plan.settings.optimize) == (6, False)
    bench.optimize = True
    assert "cx" not in bench.plan.batches[0].circuit.count_ops()


def waiting(length, unit):
    circuit = QuantumCircuit(1)
    circuit.x(0)
    circuit.delay(length, 0, unit)
    circuit.measure_all()
    return circuit


def test_delays_end_up_aligned_in_dt_whether_fixed_or_swept():
    chip = device("brisbane")
    pubs = [waiting(1001, "dt"), waiting(33.3333, "us"), (waiting(Parameter("t"), "us"), [33.3333])]
    plan = qs.PackingSampler(SamplerV2(), chip).run(pubs).plan
    delays = [p.circuit.get_instructions("delay")[0].operation for p in plan.placements]
    assert [(d.duration, d.unit) for d in delays] == [(1008, "dt"), (66672, "dt"), (66672, "dt")]
    for batch in plan.batches:  # Qiskit refuses a delay that is out of alignment
        assert transpile(batch.circuit, target=chip.target, optimization_level=0).size()


def test_a_delay_of_unknown_length_is_not_taken_for_none():
    chip = qs.load_device(COURSE / "examples" / "made_up_chip.csv")
    assert qs.simulate(qs.schedule([waiting(500, "us")], chip))[0].fidelity < 0.3
    plan = qs.schedule([waiting(500, "us"), waiting(400_000, "dt")], chip)
    assert "The device has no dt, so times leave out the delays in these circuits: 1." in plan.notes
    with pytest.raises(qs.QSchedError, match=r"Circuit 1 .* delay in dt"):
        qs.simulate(plan)
    assert qs.simulate(plan, noise=False)[1].fidelity == 1
