import json
import math
from itertools import combinations

import pytest

import qschedwidgets as qs
from qschedwidgets.site.recording import record
from tests.workloads import device, line


def turn_of_the_arrow(widget):
    arrow = next(trace for trace in widget.figure("phase").data if trace.name == "arrow")
    return math.atan2(arrow.x[1], -arrow.y[1]) / (2 * math.pi)


@pytest.mark.parametrize(("neighbour", "share"), [("0", 0), ("1", 1), ("+", 0.5)])
def test_the_arrow_and_the_simulated_counts_follow_the_calibrations_zz(neighbour, share):
    widget = qs.CrosstalkExplorer(neighbour=neighbour)
    hertz = abs(device("kolkata").zz[tuple(sorted(widget._ramsey().line[:2]))])
    assert hertz == pytest.approx(61e3, rel=0.02)
    for waited in (0, 3, 8):
        widget.step = 1 + waited
        turns = hertz * waited * 1e-6
        assert turn_of_the_arrow(widget) == pytest.approx(turns if share else 0, abs=0.002)
        (shown,) = (t.text[0] for t in widget.figure("counts").data if t.name == "wrong count")
        expected = 1000 * share * math.sin(math.pi * turns) ** 2
        assert int(shown.strip("<b/>").replace(",", "")) == pytest.approx(expected, abs=45)


def test_the_second_view_opens_on_the_harm_and_one_idle_qubit_ends_it():
    widget = qs.CrosstalkExplorer(neighbour="0", step=4)
    widget.view = "distance"
    assert (widget.neighbour, widget.current.measured) == ("1", True)
    assert widget.wrong_shots > 950
    widget.gap = 1
    assert "wrong in 0 of 1,000" in widget.current.text
    widget.view = "neighbour"
    assert (widget.gap, widget.step) == (0, 0)
    assert qs.CrosstalkExplorer(view="distance", step=0).step == 0


def test_a_buffer_pays_on_sherbrooke_and_not_on_boston():
    widget = qs.CrosstalkExplorer(view="buffer", step=-1)
    tight, spaced, wide = widget.losses
    assert tight.to_crosstalk > 3 * spaced.to_layouts > 0
    assert wide.to_layouts > spaced.to_layouts
    assert spaced.plan == qs.schedule(widget.circuits, "sherbrooke", 1, max_batches=1)
    assert "a buffer of 1 pays" in widget.current.text
    widget.chip = "boston"
    assert 0 < 10 * widget.losses[0].to_crosstalk < widget.losses[1].to_layouts
    assert "a buffer of 1 does not pay" in widget.current.text
    widget.crosstalk = qs.StaticZZ(500e3)  # the verdict follows the numbers, not the chip's name
    assert "a buffer of 1 pays" in widget.current.text
    assert "weak ZZ" not in widget._page


def test_a_users_own_circuits_and_a_device_that_lists_no_zz():
    widget = qs.CrosstalkExplorer([line(3)] * 2, device("fez"), view="buffer", chip="device")
    assert widget.losses[0].plan.device is device("fez")
    assert "60 kHz is assumed" in widget._page
    with pytest.raises(qs.QSchedError, match="lists no ZZ"):
        widget.crosstalk = qs.StaticZZ()
    small = qs.CrosstalkExplorer([line(2)] * 2, "manila", view="buffer", chip="device", step=2)
    assert "would need more batches" in small.current.text


def test_every_view_and_choice_is_recorded_for_the_web():
    recording = record(qs.CrosstalkExplorer())
    for state in recording.states:
        assert len(state["frames"]) in (4, 11)
        assert {move["value"] for move in state["moves"]} >= {"neighbour", "distance", "buffer"}
    moves = json.dumps([state["moves"] for state in recording.states])
    assert all(word in moves for word in ('"+"', '"gap"', '"boston"'))


def test_circuits_that_touch_have_different_colours():
    widget = qs.CrosstalkExplorer(view="buffer")
    placements, chip = widget.losses[0].plan.batches[0].placements, device("sherbrooke")
    tints = [t.marker.color for t in widget.figure("batch").data if t.name == "placed"]
    touching = [
        (a, b)
        for (p, a), (q, b) in combinations(zip(placements, tints, strict=True), 2)
        if any(n in q.qubits for qubit in p.qubits for n in chip.neighbours[qubit])
    ]
    assert touching
    assert all(a != b for a, b in touching)
