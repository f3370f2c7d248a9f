"""Saving a job, and collecting it later."""

import json
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Parameter
from qiskit_ibm_runtime import RuntimeDecoder, SamplerV2

import qschedwidgets as qs
from qschedwidgets.device.snapshots import fake_backend
from tests.primitives.hydrogen import curve
from tests.primitives.rehearsal import turning
from tests.primitives.service import Entry, MemoryService, ServiceSampler
from tests.workloads import device, line

pytestmark = pytest.mark.filterwarnings("ignore:Properties of fake")

ROOT = Path(__file__).resolve().parents[3]
COLLECT = """
import json, sys
import qschedwidgets as qs
from qiskit_ibm_runtime import RuntimeEncoder
from tests.primitives.service import Entry, MemoryService

entries = json.load(open(sys.argv[1]))
service = MemoryService({job_id: Entry(**entry) for job_id, entry in entries.items()})
results = [qs.load_job(path, service).result() for path in sys.argv[2:]]
print(json.dumps(results, cls=RuntimeEncoder))
"""


def sweep():
    first, second = ClassicalRegister(1, "first"), ClassicalRegister(9, "second")
    circuit = QuantumCircuit(QuantumRegister(3), first, [Clbit()], second, metadata={"run": 7})
    circuit.ry(Parameter("a"), range(3))
    circuit.measure(range(3), [first[0], second[8], circuit.clbits[1]])
    return circuit, np.linspace(0, 3, 6).reshape(2, 3, 1), 33


def assert_same_data(results, expected):
    assert len(results) == len(expected)
    for found, wanted in zip(results, expected, strict=True):
        assert (list(found.data), found.data.shape) == (list(wanted.data), wanted.data.shape)
        assert all(np.all(found.data[name] == wanted.data[name]) for name in wanted.data)
        for key in ("shots", "measured_qubits", "circuit_metadata"):
            assert found.metadata[key] == wanted.metadata[key]


def test_a_second_process_collects_a_samplers_and_an_estimators_job(tmp_path):
    sampler = ServiceSampler("guadalupe")
    sampler.ideal = qs.SimulatedSampler(sampler.backend())
    (ansatz, energies, angles), _ = curve([0.5, 0.7, 1.5])
    crossed = ansatz, [[energy] for energy in energies[:2]], angles, 0.05
    jobs = [
        qs.PackingSampler(sampler, copies=2).run([sweep(), line(3)], shots=20),
        qs.PackingEstimator(sampler, resilience_level=1).run([crossed, (ansatz, "II", [0])]),
    ]
    paths = [job.save(tmp_path / f"{number}.json") for number, job in enumerate(jobs)]
    assert sampler.service.downloads == []
    entries = {job_id: asdict(entry) for job_id, entry in sampler.service.entries.items()}
    (tmp_path / "service.json").write_text(json.dumps(entries))
    command = [sys.executable, "-c", COLLECT, tmp_path / "service.json", *paths]
    collected = json.loads(subprocess.check_output(command, cwd=ROOT), cls=RuntimeDecoder)
    for results, job in zip(collected, jobs, strict=True):
        assert_same_data(results, job.result())
    assert collected[1][0].data.stds.shape == (2, 3)


def test_a_file_of_version_1_still_opens():
    stored = json.loads((ROOT / "tests" / "data" / "job_1_results.json").read_text())
    service = MemoryService({job_id: Entry(text) for job_id, text in stored.items()})
    (samples,), (estimate,) = (
        qs.load_job(ROOT / "tests" / "data" / f"job_1_{kind}.json", service).result()
        for kind in ("sampler", "estimator")
    )
    assert [samples.data.meas.get_counts(k) for k in range(2)] == [{"00": 8}, {"11": 8}]
    assert estimate.data.evs.tolist() == [[1, -1], [1, 1]]


def test_jobs_may_come_in_any_order_and_one_that_was_never_sent_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr("qschedwidgets.primitives.planning.sweeps.JOB_EXECUTIONS", 10)
    sampler = ServiceSampler()
    sampler.refusals[2] = OSError("no line")
    with pytest.warns(UserWarning, match="no line"):
        job = qs.PackingSampler(sampler, buffer=5).run([line(1), line(2), line(3)], shots=10)
    early = job.save(tmp_path / "early.json")
    job.resubmit()
    later = qs.load_job(job.save(tmp_path / "later.json"), job.jobs[::-1])
    assert_same_data(later.result(), job.result())
    loaded = qs.load_job(early, sampler.service)
    with pytest.raises(qs.PackedJobError, match=r"not sent.*Run those pubs again") as caught:
        loaded.result()
    assert sum(result is None for result in caught.value.results) == 1
    with pytest.raises(qs.QSchedError, match="loaded job has no circuits"):
        loaded.resubmit()


def test_another_jobs_result_is_refused_though_it_has_the_same_plan(tmp_path):
    sampler = ServiceSampler()
    packer, entries = qs.PackingSampler(sampler), sampler.service.entries
    job, other = (packer.run([(turning(), [angle])]) for angle in (0, 3))
    path = job.save(tmp_path / "job.json")
    for jobs, message in (
        (other.jobs, "another job: it needs job-0, and was given job-1"),
        (other, "another job"),
        ([], "another job"),
        (other.result(), "Expected the wrapped jobs"),
        ("job-0", "Expected the wrapped jobs"),
        (MemoryService(), "did not find job job-0"),
    ):
        with pytest.raises(qs.QSchedError, match=message):
            qs.load_job(path, jobs)
    entries["job-0"] = entries["job-1"]
    with pytest.raises(qs.PackedJobError, match="belongs to another job"):
        qs.load_job(path, sampler.service).result()


def test_a_file_that_is_damaged_or_is_something_else_is_refused(tmp_path):
    job = qs.PackingSampler(qs.SimulatedSampler(device("manila"))).run([line(2)], shots=20)
    text = job.save(path := tmp_path / "job.json").read_text()
    path.write_text(json.dumps(json.loads(text), indent=2))
    assert_same_data(qs.load_job(path, job.job).result(), job.result())
    for changed, message in (
        (text[:-20], "cut short"),
        (text.replace('"shots": 20', '"shots": 10'), "damaged.*checksum"),
        (text.replace('"version": 1', '"version": 2'), "Upgrade"),
        (job.plan.save(tmp_path / "plan.json").read_text(), "not a saved job"),
    ):
        path.write_text(changed)
        with pytest.raises(qs.QSchedError, match=message):
            qs.load_job(path, job.jobs)
    with pytest.raises(qs.QSchedError, match="Cannot write"):
        job.save(tmp_path / "absent" / "job.json")


def test_metadata_comes_back_with_its_types_and_never_stops_a_save(tmp_path):
    circuit = line(2)
    plain = {"pair": (1, "a"), 3: {2.5, None}, "z": 1j, "__type__": [np.float32(0.5), np.inf]}
    circuit.metadata = plain | {"array": np.eye(2), "odd": range(3)}
    job = qs.PackingSampler(qs.SimulatedSampler(device("manila"))).run([circuit])
    with pytest.warns(UserWarning, match="holds a range"):
        path = job.save(tmp_path / "job.json")
    metadata = qs.load_job(path, job.jobs).result()[0].metadata["circuit_metadata"]
    assert (metadata.pop("array") == np.eye(2)).all()
    assert metadata == plain | {"odd": "range(0, 3)"}


def test_a_twirled_job_of_runtimes_local_mode_is_collected(tmp_path):
    options = {"twirling": {"enable_measure": True}, "simulator": {"seed_simulator": 1}}
    sampler = qs.PackingSampler(SamplerV2(fake_backend("manila"), options))
    job = sampler.run([(turning(), [[0], [np.pi]])], shots=100)
    (result,) = qs.load_job(job.save(tmp_path / "job.json"), job.jobs).result()
    assert result.data.meas.get_counts(0)["00"] > 75
    assert result.data.meas.get_counts(1)["11"] > 75
