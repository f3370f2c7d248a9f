import pytest
from qiskit.providers.fake_provider import GenericBackendV2

import qschedwidgets as qs
from tests.workloads import device, line, mixed


@pytest.mark.parametrize("options", [{}, {"shots": 4096, "buffer": 0}])
def test_each_row_has_the_figures_of_that_devices_own_plan(options):
    rows = qs.compare_devices(mixed(3), [device("kolkata"), device("fez")], **options)
    for row, kept in zip(rows, rows.plans, strict=True):
        plan = qs.schedule(mixed(3), device(row["device"]), **options)
        assert kept == plan
        assert (row["batches"], row["mean_success"]) == (len(plan.batches), plan.mean_success)
        assert row["billed_time"] == plan.billed_time()
        assert row["unpacked_time"] == plan.billed_time(packed=False) > row["billed_time"]
        assert f"{plan.billed_time():.1f} s" in repr(rows)


def test_a_device_that_cannot_run_the_work_says_why_and_names_stay_text():
    bare = GenericBackendV2(9, noise_info=False, seed=1)
    rows = qs.compare_devices([line(7, name="<b>wide")], ["manila", bare, "kolkata"])
    small, unknown, fine = rows
    assert (small["batches"], small["billed_time"], rows.plans[0]) == (None, None, None)
    assert "7 qubits" in small["note"]
    assert (unknown["batches"], unknown["mean_success"]) == (1, None)
    assert list(small) == list(fine)
    assert "&lt;b&gt;wide" in rows._repr_html_()
    assert "<b>" not in rows._repr_html_()


@pytest.mark.parametrize(
    ("devices", "options", "words"),
    [
        ("fez", {}, "must be a list"),
        ([], {}, "no devices"),
        (["fez", "brisbain"], {}, "Did you mean 'brisbane'"),
        (["fez"], {"shot": 5}, "Did you mean 'shots'"),
        (["fez"], {"shots": [5, 5]}, "2 counts for 1 circuit"),
    ],
)
def test_a_mistake_that_is_no_devices_fault_is_raised(devices, options, words):
    with pytest.raises(qs.QSchedError, match=words):
        qs.compare_devices([line(2)], devices, **options)
