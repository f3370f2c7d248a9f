"""A lesson shows an explorer with only the parts that it names."""

import pytest

import qschedwidgets as qs
from qschedwidgets.ui.nodes import part_names


@pytest.mark.parametrize("name", [name for name in qs.__all__ if name.endswith("Explorer")])
def test_each_part_can_be_shown_alone(name):
    widget = getattr(qs, name)()
    for part in set(widget.parts) - {"sentence", "step"}:
        widget.only = [part]
        assert part_names(widget._tree) == [part]


def test_a_part_that_is_not_there_is_refused_with_a_suggestion():
    with pytest.raises(qs.QSchedError, match="Did you mean 'chip'"):
        qs.BoundaryExplorer(only=["chips"])


def test_results_without_their_button_follow_their_controls():
    widget = qs.ResultsExplorer(shots=50, only=["shots", "fidelity"])
    widget.shots = 100
    assert widget.results[0].shots == 100
