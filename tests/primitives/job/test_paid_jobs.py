"""Nothing is paid for twice, and no handle is lost. The jobs are Runtime's; the service is not."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.exceptions import RuntimeJobTimeoutError

import qschedwidgets as qs
from tests.primitives.rehearsal import turning
from tests.primitives.service import ServiceSampler
from tests.workloads import device, line

pytestmark = pytest.mark.filterwarnings("ignore:Properties of fake")

ANSWERS = [{"00": 100}, {"11": 100}, {"00": 100}]


@pytest.fixture
def sampler(monkeypatch):
    """A sampler on which each of the three pubs of `run` is a job of its own."""
    monkeypatch.setattr("qschedwidgets.primitives.planning.sweeps.JOB_EXECUTIONS", 100)
    return ServiceSampler()


def run(sampler):
    pubs = [(turning(), [angle]) for angle in (0, np.pi, 0)]
    return qs.PackingSampler(sampler, buffer=5).run(pubs, shots=100)


def counts(results):
    return [result and result.data.meas.get_counts() for result in results]


def fail(sampler, job_id, status="Failed"):
    entry = sampler.service.entries[job_id]
    entry.status, entry.reason, entry.result = status, "The fridge is warm", "Traceback"


def test_a_job_whose_download_fails_is_fetched_again_and_never_sent_again(sampler):
    job, service = run(sampler), sampler.service
    service.outages["results", "job-1"] = [RequestsApiError("Bad gateway", 502)] * 2
    for _ in range(2):
        with pytest.raises(qs.PackedJobError, match=r"job-1 is done.*Bad gateway") as caught:
            job.result()
        assert "resubmit" not in str(caught.value)
        assert counts(caught.value.results) == [ANSWERS[0], None, ANSWERS[2]]
        job.resubmit()
    assert counts(job.result()) == ANSWERS
    assert sampler.attempts == 3
    assert service.downloads == ["job-0", "job-1", "job-2", "job-1", "job-1"]


@pytest.mark.parametrize(
    ("content", "problem"),
    [("", "it is empty"), ("<html>", "not a sampler's result"), ("[]", "0 items for 1 pub")],
)
def test_a_result_that_cannot_be_read_is_no_failure(sampler, content, problem):
    job, entry = run(sampler), sampler.service.entries["job-0"]
    whole, entry.result = entry.result, content
    with pytest.raises(qs.PackedJobError, match=f"job-0 is done.*{problem}"):
        job.result()
    job.resubmit()
    entry.result = whole
    assert (counts(job.result()), sampler.attempts) == (ANSWERS, 3)


def test_a_job_is_not_sent_again_while_the_service_is_silent(sampler):
    job = run(sampler)
    sampler.service.outages["get", "job-2"] = [RequestsApiError("No route", -1)] * 4
    with pytest.raises(qs.PackedJobError, match=r"no answer about job job-2: .*No route"):
        job.result()
    with pytest.raises(qs.QSchedError, match=r"status of job-2.*not sent again"):
        job.resubmit()
    sampler.service.outages.clear()
    assert (counts(job.result()), sampler.attempts) == (ANSWERS, 3)


@pytest.mark.parametrize(
    ("status", "told"), [("Failed", "fridge is warm"), ("Cancelled", "cancel")]
)
def test_what_failed_is_sent_again_and_its_handle_is_kept(sampler, status, told):
    job = run(sampler)
    fail(sampler, "job-0", status)
    sampler.service.entries["job-2"].status = "Queued"
    job.resubmit()
    assert [wrapped.job_id() for wrapped in job.jobs] == ["job-3", "job-1", "job-2"]
    assert (job.job_id(), [old.job_id() for old in job.replaced_jobs]) == ("job-3", ["job-0"])
    fail(sampler, "job-2", status)
    with pytest.raises(qs.PackedJobError, match=f"pubs 2 .*{told}.*resubmit") as caught:
        job.result()
    assert caught.value.job is job
    job.resubmit()
    assert (counts(job.result()), job.usage()) == (ANSWERS, 5 * 3.0)


def test_a_failure_on_a_large_chip_gives_the_services_message_and_no_advice_on_simulators():
    sampler = ServiceSampler("fez")
    job = qs.PackingBackend(sampler).run(line(2))
    fail(sampler, "job-0")
    with pytest.raises(qs.PackedJobError, match=r"job-0 failed.*The fridge is warm") as caught:
        job.result()
    assert "imulat" not in str(caught.value)
    assert "The fridge is warm" in job.error_message()
    job.submit()
    assert job.job_id() == job.result().job_id == "job-1"


def test_a_mistyped_keyword_is_named_and_changes_nothing(sampler):
    job = run(sampler)
    with pytest.raises(qs.QSchedError, match=r"'timout'.*takes timeout") as caught:
        job.result(timout=5)
    assert not isinstance(caught.value, qs.PackedJobError)
    assert counts(job.result(timeout=5)) == ANSWERS


def test_a_wait_that_runs_out_raises_runtimes_error_with_the_ids(sampler):
    job = run(sampler)
    sampler.service.entries["job-1"].status = "Running"
    with pytest.raises(RuntimeJobTimeoutError, match="job-0, job-1, job-2"):
        job.result(timeout=0)
    with pytest.raises(RuntimeJobTimeoutError):
        job.wait_for_final_state(timeout=0, poll_interval=0.1)
    job.resubmit()
    assert (job.status(), sampler.attempts) == ("RUNNING", 3)


def test_cancelling_goes_on_past_a_job_that_has_just_finished_or_cannot_be_reached(sampler):
    job, entries = run(sampler), sampler.service.entries
    for entry, status in zip(entries.values(), ["Finishing", "Queued", "Queued"], strict=True):
        entry.status = status
    sampler.service.outages["cancel", "job-1"] = [RequestsApiError("Unavailable", 503)]
    with pytest.raises(qs.QSchedError, match="Could not cancel job-1, which may still run"):
        job.cancel()
    assert [entry.status for entry in entries.values()] == ["Completed", "Queued", "Cancelled"]
    assert (job.cancel(), job.cancel()) == (True, False)
    with pytest.raises(qs.PackedJobError, match=r"pubs 1 .* and 2 .*was cancelled") as caught:
        job.result()
    assert counts(caught.value.results) == [ANSWERS[0], None, None]


def test_an_interrupt_between_submissions_gives_the_ids_and_the_job(sampler):
    sampler.refusals[2] = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt, match="job-0, job-1") as caught:
        run(sampler)
    job = caught.value.job
    job.resubmit()
    assert (counts(job.result()), len(sampler.service.entries)) == (ANSWERS, 3)


def test_an_interrupt_while_waiting_gives_the_job_to_a_caller_who_never_held_it(sampler):
    sampler.service.outages["get", "job-1"] = [KeyboardInterrupt()]
    with pytest.raises(KeyboardInterrupt, match="job-0, job-1, job-2") as caught:
        run(sampler).result()
    assert counts(caught.value.job.result()) == ANSWERS


def test_a_refused_submission_names_what_was_sent(sampler):
    sampler.refusals = dict.fromkeys([1, 3], RequestsApiError("Too many jobs", 429))
    with pytest.warns(UserWarning, match=r"pubs 1 .*Too many jobs.*job-0, job-1"):
        job = run(sampler)
    assert "Too many jobs" in job.error_message()
    with pytest.raises(qs.PackedJobError, match=r"not sent.*Too many jobs"):
        job.resubmit()
    job.resubmit()
    assert (counts(job.result()), len(sampler.service.entries)) == (ANSWERS, 3)
    sampler.refusals = {sampler.attempts: RequestsApiError("No credit", 403)}
    with pytest.raises(qs.PackedJobError, match=r"pubs 0 .*, 1 .* and 2 .*No credit"):
        run(sampler)
    assert len(sampler.service.entries) == 3


def test_work_is_not_sent_again_under_other_twirling_options(sampler):
    job = run(sampler)
    fail(sampler, "job-1")
    sampler.options.twirling.enable_gates = True
    with pytest.raises(qs.PackedJobError, match=r"twirling.*has changed"):
        job.resubmit()
    assert (sampler.attempts, job.replaced_jobs[0].job_id()) == (3, "job-1")


def test_usage_and_metrics_cover_every_job_and_exist_only_where_the_wrapped_jobs_have_them(sampler):
    job = run(sampler)
    job.wait_for_final_state()
    metrics = job.metrics()
    assert (job.usage(), job.error_message()) == (9.0, None)
    assert metrics["usage"] == {"qpu_charge_time_seconds": 9.0, "status": "complete"}
    assert [stamp[8:13] for stamp in metrics["timestamps"].values()] == ["01T08", "01T09", "03T10"]
    single = qs.PackingEstimator(sampler).run([(QuantumCircuit(1), "Z")], precision=0.1)
    assert single.metrics() == sampler.service.job_metadata("job-3")
    local = qs.PackingSampler(qs.SimulatedSampler(device("manila"))).run([line(2)], shots=9)
    assert not any(hasattr(local, name) for name in ("usage", "metrics", "wait_for_final_state"))
    with pytest.raises(qs.QSchedError, match="has no error_message"):
        local.error_message()


def test_job_tags_reach_the_service_for_that_run_only():
    sampler = ServiceSampler(environment={"job_tags": ["lab"]})
    backend = qs.PackingBackend(sampler)
    backend.run(line(2), job_tags=["monday"])
    backend.run(line(2))
    assert [entry.tags for entry in sampler.service.entries.values()] == [
        ("lab", "monday"), ("lab",)
    ]  # fmt: skip
    with pytest.raises(qs.QSchedError, match="list of strings"):
        backend.run(line(2), job_tags="monday")
    with pytest.warns(UserWarning, match="ignores job_tags"):
        qs.PackingBackend(qs.SimulatedSampler(device("manila"))).run(line(2), job_tags=["a"])
