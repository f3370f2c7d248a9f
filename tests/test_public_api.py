"""What was public keeps working, and what is public explains itself in Shift+Tab."""

import inspect

import pytest

import qschedwidgets as qs
from tests.public_api import broken, current, stored


def test_no_public_name_or_parameter_has_gone():
    assert broken(stored(), current()) == []


def test_the_snapshot_holds_all_that_is_public():
    assert current() == stored(), "Run `python -m tests.public_api`, and commit the snapshot."


@pytest.mark.parametrize(
    "now",
    [
        {},
        {"f": ["a", "*", "c="]},
        {"f": ["b=", "a=", "*", "c="]},
        {"f": ["a", "b", "*", "c="]},
        {"f": ["a", "b=", "*", "c=", "d"]},
        {"f": ["a", "*", "b=", "c="]},
    ],
)
def test_a_change_that_would_break_a_caller_is_caught(now):
    snapshot = {"f": ["a", "b=", "*", "c="]}
    assert broken(snapshot, now)
    assert not broken(snapshot, {"f": ["a=", "b=", "new=", "*", "c=", "d="], "g": []})


@pytest.mark.parametrize("name", [name for name in qs.__all__ if callable(getattr(qs, name))])
def test_help_shows_the_real_options_and_an_example(name):
    assert not [each for each in current()[name] if each.startswith("**")]
    assert ">>>" in inspect.getdoc(getattr(qs, name))
