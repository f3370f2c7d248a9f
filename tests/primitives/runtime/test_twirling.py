"""Packing must not make twirling cost a circuit more than it would alone."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Delay
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ALAPScheduleAnalysis
from qiskit_ibm_runtime import SamplerV2

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from tests.primitives.rehearsal import deep, rehearsed, turning
from tests.workloads import line, operations

pytestmark = pytest.mark.filterwarnings("ignore:Properties of fake")


def exposure(sampler, job, index):
    """The sx pulses that a circuit gets, and the seconds from its first to its last measurement.

    Both are read off what would be sent, as Qiskit schedules it.
    """
    target, found = sampler.backend().target, []
    for batch, sent in zip(job.plan.batches, sampler.sent, strict=True):
        timed = PassManager([ALAPScheduleAnalysis(target=target)])
        timed.run(sent)
        for p in (p for p in batch.placements if p.index == index):
            own = [
                (node.name, start * target.dt)
                for node, start in timed.property_set["node_start_time"].items()
                if node.name in ("sx", "measure") and sent.find_bit(node.qargs[0]).index in p.qubits
            ]
            names, starts = zip(*own, strict=True)
            found.append((names.count("sx"), max(starts) - min(starts)))
    return np.max(found, axis=0)


def unfenced():
    """One qubit is measured while the others go on, with no barrier to hold it back."""
    circuit = QuantumCircuit(3, 3)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.measure(0, 0)
    for _ in range(5):
        circuit.cx(1, 2)
    circuit.measure([1, 2], [1, 2])
    return circuit


@pytest.mark.parametrize(
    ("twirling", "decoupling", "batches"),
    [
        ({}, {}, 1),
        ({"enable_measure": True}, {"enable": True, "scheduling_method": "asap"}, 1),
        ({"strategy": "active"}, {}, 1),
        ({"strategy": "active-circuit"}, {}, 4),  # it would twirl a circuit that has yet to start
    ],
)
def test_no_circuit_is_twirled_or_waits_for_longer_than_it_would_alone(
    twirling, decoupling, batches
):
    options = {"twirling": {"enable_gates": True, **twirling}, "dynamical_decoupling": decoupling}
    pubs = [line(2), deep(30), qs.benchmark_circuit("qaoa", 4), unfenced()]
    backend, packing = fake_backend("fez"), {"optimize": False, "epsilon": 0.2}
    sampler, job = rehearsed(backend, pubs, packing, **options)
    assert len(job.plan.batches) == batches
    # A layer lasts as long as its slowest gate, whichever circuit that belongs to.
    used = {
        where for b in job.plan.batches for name, where in operations(b.circuit) if name == "cz"
    }
    lengths = [backend.target["cz"][where].duration for where in used]
    for index, pub in enumerate(pubs):
        there = {"pinned": {0: job.plan.placements[index].qubits}}
        alone = exposure(*rehearsed(backend, [pub], packing, there, **options), 0)
        assert (exposure(sampler, job, index) <= alone * [1, max(lengths) / min(lengths)]).all()
    assert [set(r.join_data().get_counts()) for r in job.result()] == [
        {"00", "11"}, {"00"}, {"0000"}, {"000", "111"}
    ]  # fmt: skip


def test_copies_and_groups_hold_across_circuits_that_must_be_kept_apart():
    twirling = {"enable_gates": True, "strategy": "all"}
    pubs, run = [line(2), line(3), deep(20)], {"shots": 301, "together": [[0, 2]]}
    sampler, job = rehearsed("guadalupe", pubs, {"copies": "auto"}, run, twirling=twirling)
    assert len(sampler.programs) == 1
    assert all(len({p.index for p in b.placements}) == 1 for b in job.plan.batches)
    assert max(len(batch.placements) for batch in job.plan.batches) > 1
    assert [sum(r.counts.values()) for r in job.plan.split(job.job.result())] == [301] * 3
    first, _, last = (result.metadata["measured_qubits"] for result in job.result())
    assert first == last


def test_twirling_keeps_delays_and_early_measurements_from_holding_up_others():
    waits, early = line(2, name="waits"), line(2, name="early")
    waits.data.insert(1, waits.data[0].replace(operation=Delay(50, "us")))
    early.x(0)
    early.measure_all()
    pubs = [line(2), line(2), waits, early]
    _, job = rehearsed("fez", pubs, twirling={"enable_gates": True})
    assert sorted([p.index for p in b.placements] for b in job.plan.batches) == [[0, 1], [2], [3]]
    _, job = rehearsed("fez", [line(2), deep(60), waits], twirling={"enable_measure": True})
    assert len(job.plan.batches) == 1


def test_twirled_sweeps_come_back_right_from_runtimes_local_mode():
    backend = fake_backend("manila")
    options = {"twirling": {"enable_gates": True, "enable_measure": True}}
    sampler = qs.PackingSampler(SamplerV2(backend, options | {"simulator": {"seed_simulator": 1}}))
    sweep, few = sampler.run([(turning(), [[0], [np.pi]] * 2, 150), (line(2), None, 40)]).result()
    assert (sweep.data.meas.num_shots, few.data.meas.num_shots) == (150, 40)
    for point, expected in enumerate(["00", "11"] * 2):
        assert sweep.data.meas.get_counts(point)[expected] > 110
