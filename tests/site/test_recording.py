import qschedwidgets as qs
from qschedwidgets.site import recording


def test_a_full_recording_still_has_the_button_that_judges_what_was_clicked(monkeypatch):
    monkeypatch.setattr(recording, "_MOST_PAGES", 20)
    circuits = [qs.benchmark_circuit("real_amplitudes", n) for n in (3, 4)]
    explorer = qs.CliqueExplorer(circuits, per_circuit=3, mode="play")
    only_play = recording.record(explorer, lambda message: "do" in message)
    moves = [move for state in only_play.states for move in state["moves"]]
    clicked_to = {move["to"] for move in moves if move["do"] == "click_graph" and move["to"]}
    judged = [
        any(move["do"] == "compare" for move in only_play.states[number]["moves"])
        for number in clicked_to
        if number <= 20
    ]
    assert len(only_play.states) > 21
    assert sum(judged) >= 15
    assert not any(move["do"] == "click_chip" for move in moves)  # it would do nothing
