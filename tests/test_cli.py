import json

import pytest

import qschedwidgets as qs
from qschedwidgets.cli import main
from tests.notebooks import COURSE, NOTEBOOKS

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
    command = ["schedule", EXAMPLES, "<i>$x$.qasm", "--device", f"{EXAMPLES}/made_up_chip.csv"]
    outputs = ["--save", "plan.json", "--report", "report.html", "--export", "out"]
    assert main([*command, *outputs, "--simulate", "100"]) == 0
    plan, text = qs.load_plan("plan.json"), capsys.readouterr().out
    assert text.startswith(plan.summary)
    assert "Note: Left out" in text
    assert len(list((tmp_path / "out").glob("*.qpy"))) == len(plan.batches)
    report = (tmp_path / "report.html").read_text()
    assert "&lt;i&gt;$x$" in report
    assert "<i>$x$" not in report
    assert "<script src" not in report
    assert main([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["circuits"] == plan.rows()


def test_long_work_shows_a_bar_on_a_terminal_and_leaves_the_output_clean(capsys, monkeypatch):
    monkeypatch.setattr("qschedwidgets.base.progress._PATIENCE", 0)
    command = ["schedule", EXAMPLES, "--device", "kolkata", "--json", "--no-optimize"]
    assert main(command) == 0
    assert capsys.readouterr().err == ""
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert main(command) == 0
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
