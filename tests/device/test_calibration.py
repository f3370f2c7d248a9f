import csv
import io
import re

import pytest

import qschedwidgets as qs
from tests.workloads import check_plan, mixed

SHEET = """\
Qubit,T1 (us),T2 (us),Readout assignment error ,√x (sx) error ,ECR error ,Operational
0,100.5,250,0.01,0.0002,0_1:0.007,true
1,120,80,0.02,0.0003,1_2:0.008,true
2,90,,0.03,0.0004,2_3:1,true
3,110,70,0.015,0.0002,3_4:0.009,true
4,110,70,,0.0002,,true
"""
FILES = {"valencia": 5, "kolkata": 27, "brisbane": 127, "fez": 156}


def read(tmp_path, content):
    file = tmp_path / "chip.csv"
    file.write_bytes(content.encode() if isinstance(content, str) else content)
    return qs.load_device(file)


def european(text):
    stream = io.StringIO()
    rows = csv.reader(io.StringIO(text))
    commas = [[re.sub(r"(?<=\d)\.(?=\d)", ",", cell) for cell in row] for row in rows]
    csv.writer(stream, delimiter=";").writerows(commas)
    return stream.getvalue()


def test_values_are_read_and_unknowns_are_not_perfect(tmp_path):
    found = read(tmp_path, SHEET)
    assert found.target["ecr"][0, 1].error == 0.007
    assert found.target["measure"][(2,)].error == 0.03
    assert (1, 0) not in found.target["ecr"]
    assert found.dead_qubits == {4}
    assert found.dead_couplers == ((2, 3), (3, 4))
    t2 = [qubit.t2 for qubit in found.target.qubit_properties]
    assert t2[:3] == pytest.approx([201e-6, 80e-6, 70e-6])
    assert "readout or gate error: qubit 4" in " ".join(found.notes)


@pytest.mark.parametrize("name", FILES)
def test_real_files_and_their_variants_give_one_plan(shared, tmp_path, name):
    file = next((shared / "calibration").glob(f"*{name}*.csv"))
    found = qs.load_device(file)
    assert found.num_qubits == FILES[name]
    plan = qs.schedule(mixed(2), found)
    check_plan(plan, 2)
    assert 0.6 < qs.simulate(plan, shots=500).mean_fidelity < 1
    text = file.read_text(encoding="utf-8-sig")
    for variant in (
        text.encode("utf-8-sig"),
        text.encode("utf-16"),
        text.replace("\n", "\r\n\r\n"),
        "Calibration, as downloaded\n\n" + text,
        european(text),
    ):
        assert qs.schedule(mixed(2), read(tmp_path, variant)) == plan


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header row"),
        (SHEET.replace("0.02,", "high,"), "line 3.*'high'.*not a number"),
        (SHEET.replace("0.02,", "2.5,"), "between 0 and 1"),
        (SHEET.replace("\n1,", "\n0,"), "repeats qubit 0"),
        (SHEET.replace("0.02,", "0,02,"), "more cells than the header"),
        (SHEET.replace("3_4", "3_999999999"), "impossible coupler"),
        (b"PK\x05\x06" + bytes(18), "workbook"),
    ],
)
def test_a_bad_sheet_names_the_cause(tmp_path, content, message):
    with pytest.raises(qs.QSchedError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize("length", ["1560", "1,560", "1.560", "1 560", "1\u00a0560", "1\u202f560"])
def test_a_length_may_have_a_thousands_separator(tmp_path, length):
    head = "Qubit;Readout assignment error;√x (sx) error;Readout length (ns)"
    (tmp_path / "chip.csv").write_text(f"{head}\n0;0,01;0,001;{length}\n", encoding="utf-8")
    target = qs.load_device(tmp_path / "chip.csv").target
    assert target["measure"][0,].duration == pytest.approx(1560e-9)


LINE = """\
Qubit,Readout assignment error,√x (sx) error,CZ error,Gate length (ns),Operational
0,0.01,0.0002,1:0.004,1:84,Yes
1,0.02,0.0003,0:0.004;2:0.005,0:84;2:48,Yes
2,0.03,0.0004,1:0.005;3:0.006,1:48;3:48,Yes
3,0.04,0.0005,2:0.006,2:48,Yes
"""


@pytest.mark.parametrize(
    ("cells", "as_times"),
    [
        ("1:84,", "2:24,"),
        ("1:84,", "02:24:00,"),
        ("1:84,", "2:24 AM,"),
        ("1:0.004,1:84,", "01:00.0,2:24,"),
        ("2:0.006,2:48,", "00:02:00,3:08,"),
    ],
)
def test_cells_that_a_spreadsheet_made_into_times_add_no_coupler(tmp_path, cells, as_times):
    whole, found = read(tmp_path, LINE), read(tmp_path, LINE.replace(cells, as_times))
    assert found.couplers == ((0, 1), (1, 2), (2, 3))
    assert found.target["cz"].keys() == whole.target["cz"].keys()
    for pair, right in whole.target["cz"].items():
        assert found.target["cz"][pair].error == right.error
        assert found.target["cz"][pair].duration == right.duration
    assert "into times" in " ".join(found.notes)
    assert "into times" not in " ".join(whole.notes)


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_a_file_that_is_cut_anywhere_is_refused_or_called_cut(tmp_path, quoting):
    stream = io.StringIO()
    csv.writer(stream, quoting=quoting, lineterminator="\n").writerows(csv.reader(LINE.split("\n")))
    text = stream.getvalue()
    for end in range(text.index("\n"), text.rindex(",")):  # past there, no figure is lost
        try:
            notes = " ".join(read(tmp_path, text[:end]).notes)
        except qs.QSchedError:
            continue
        assert "cut short" in notes, text[:end]


def test_rows_without_their_last_empty_cells_are_read(tmp_path):
    head = "Qubit,Readout assignment error,√x (sx) error,ECR error\n"
    found = read(tmp_path, head + "0,0.01,0.001\n1,0.01,0.001,1_0:0.01;1_2:0.02\n2,0.01,0.001\n")
    assert found.live_couplers == ((0, 1), (1, 2))


def test_the_shared_file_whose_cells_became_times(shared):
    found = qs.load_device(shared / "faults" / "cell_became_time.csv")
    assert found.couplers == found.live_couplers == ((0, 1), (1, 2), (2, 3))
