import json

import pytest
from qiskit import qasm2

import qschedwidgets as qs
from qschedwidgets.cli import main
from tests.notebooks import COURSE, NOTEBOOKS
from tests.reading import command
from tests.workloads import line

EXAMPLES = str(COURSE / "examples")


def test_lab_never_overwrites_a_learners_edits(tmp_path):
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    (tmp_path / NOTEBOOKS[0]).write_text("mine")
    (tmp_path / NOTEBOOKS[1]).unlink()
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    assert (tmp_path / NOTEBOOKS[0]).read_text() == "mine"
    assert sorted(file.name for file in tmp_path.glob("*.ipynb")) == NOTEBOOKS


def test_schedule_prints_saves_exports_and_reports(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "<i>$x$.qasm").write_bytes((COURSE / "examples" / "bell.qasm").read_bytes())
    arguments = ["schedule", EXAMPLES, "<i>$x$.qasm", "--device", f"{EXAMPLES}/made_up_chip.csv"]
    outputs = ["--save", "plan.json", "--report", "report.html", "--export", "out"]
    assert main([*arguments, *outputs, "--simulate", "100"]) == 0
    plan, text = qs.load_plan("plan.json"), capsys.readouterr().out
    assert text.startswith(plan.summary)
    assert "Note: Left out" in text
    assert len(list((tmp_path / "out").glob("*.qpy"))) == len(plan.batches)
    report = (tmp_path / "report.html").read_text()
    assert "&lt;i&gt;$x$" in report
    assert "<i>$x$" not in report
    assert "<script src" not in report
    assert main([*arguments, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["circuits"] == plan.rows()


def test_long_work_shows_a_bar_on_a_terminal_and_leaves_the_output_clean(capsys, monkeypatch):
    monkeypatch.setattr("qschedwidgets.base.progress._PATIENCE", 0)
    arguments = ["schedule", EXAMPLES, "--device", "kolkata", "--json", "--no-optimize"]
    assert main(arguments) == 0
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert main(arguments) == 0
    out, error = capsys.readouterr()
    assert "Reading circuits |" in error
    assert "Routing circuits |" in error
    assert json.loads(out)["settings"]["optimize"] is False


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([EXAMPLES, "--device", "fezz"], "Did you mean 'fez'"),
        (["missing.qasm", "--device", "fez"], "does not exist"),
        ([EXAMPLES, "--device", "fez", "--buffer", "wide"], "invalid int"),
        ([EXAMPLES, "--device", "fez", "--bufer", "1"], "unknown arguments"),
        ([EXAMPLES, "--device", "fez", "--keep", "0.5", "--epsilon", "1"], "only one"),
        (["a.qasm", "--device", "fez", "--save", "a.qasm"], "would be overwritten"),
        ([EXAMPLES], "--device"),
        ([EXAMPLES, "--device", "fez", "--exclude", "3-7"], "such as 3,77"),
        ([EXAMPLES, "--device", "fez", "--exclude", "156"], "156"),
        ([EXAMPLES, "--device", "fez", "--exclude", "156", "--skip-bad"], "156"),
        ([EXAMPLES, "--device", "fez", "--max-loss", "20"], "from 0 to 1"),
        ([EXAMPLES, "--device", "fez", "--device", "kolkata", "--simulate"], "--simulate cannot"),
        ([EXAMPLES, "--device", "fez", "--device", "fez", "--save", "p.json"], "several devices"),
        ([EXAMPLES, "--device", "fez", "--export", EXAMPLES], "holds the input"),
        ([EXAMPLES, "--device", "fez", "--format", "qasm3"], "Add --export"),
        ([EXAMPLES, "--device", "fez", "--simulate", "0"], "--simulate must be"),
        ([f"{EXAMPLES}/made_up_chip.csv", "--device", "fez"], "calibration as the device"),
    ],
)
def test_bad_input_gives_one_line(arguments, message, capsys):
    assert main(["schedule", *arguments]) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert message in error


@pytest.fixture
def folder(tmp_path):
    """Circuits of 3 and 6 qubits."""
    for width in (3, 6):
        (tmp_path / f"ghz{width}.qasm").write_text(qasm2.dumps(line(width)))
    return tmp_path


def test_every_scheduling_flag_reaches_the_plan(folder, capsys):
    flags = "--buffer 2 --keep 0.5 --max-loss 0.2 --method greedy --seed 3 --time-limit 9 --idle"
    flags += " --no-optimize --shots 10,20 --exclude 1,12 --exclude 25"
    record, _ = command(capsys, folder, "--device", "kolkata", *flags.split())
    options = {"buffer": 2, "keep": 0.5, "max_loss": 0.2, "method": "greedy", "seed": 3}
    options |= {"time_limit": 9, "idle": True, "optimize": False, "shots": [10, 20]}
    options |= {"exclude": [1, 12, 25]}
    assert {name: record["settings"][name] for name in options} == options
    plan = qs.schedule(qs.load_circuits(folder), "kolkata", **options)
    assert record["circuits"] == json.loads(json.dumps(plan.rows()))
    assert not {1, 12, 25} & {qubit for p in plan.placements for qubit in p.qubits}


def test_the_help_describes_the_options_in_flags(capsys):
    with pytest.raises(SystemExit):
        main(["schedule", "--help"])
    text = " ".join(capsys.readouterr().out.split())
    assert "keeps at least 80%." in text
    assert "--exclude Q[,Q...]" in text
    assert "`" not in text


def test_several_devices_are_compared(folder, capsys):
    devices = ["--device", "kolkata", "--device", "manila", "--shots", "300"]
    rows = qs.compare_devices(qs.load_circuits(folder), ["kolkata", "manila"], shots=300)
    assert main(["schedule", str(folder), *devices]) == 0
    assert capsys.readouterr().out == f"{rows!r}\n"
    record, _ = command(capsys, folder, *devices)
    assert record["devices"] == rows
    assert [row["batches"] is None for row in rows] == [False, True]


def test_a_comparison_skips_only_what_no_device_can_run(folder, capsys):
    (folder / "ghz9.qasm").write_text(qasm2.dumps(line(9)))
    devices = ["--device", "manila", "--device", "nairobi", "--shots", "10,20,30"]
    assert main(["schedule", str(folder), *devices]) == 2
    assert "No device can run" in capsys.readouterr().err
    record, _ = command(capsys, folder, *devices, "--skip-bad")
    (skipped,) = record["skipped"]
    assert "ghz9.qasm" in skipped
    assert record["settings"]["shots"] == [10, 20]
    assert "wider than the device" in record["devices"][0]["note"]
    assert record["devices"][1]["batches"] >= 2


def test_skipping_heeds_excluded_qubits(folder, capsys):
    record, _ = command(capsys, folder, "--device", "nairobi", "--exclude", "3", "--skip-bad")
    assert [row["name"] for row in record["circuits"]] == ["ghz3"]


def test_each_file_that_once_went_wrong_is_run_or_skipped(shared, capsys):
    faults = shared / "faults"
    files = [*sorted((faults / "qasm3").iterdir()), faults / "fast_measure.qpy"]
    record, _ = command(capsys, *files, "--device", "boston", "--skip-bad", "--simulate", 20)
    assert {cause.split(".qasm")[0].split()[-1] for cause in record["skipped"]} == {
        *("angle_type", "array_filled_later", "loop_break_with_index", "range_past_register"),
        *("signed_measured", "stretch_times_integer"),  # which loads, but Aer has no stretches
    }
    assert len(record["circuits"]) + len(record["skipped"]) == len(files)
