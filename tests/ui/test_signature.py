"""Shift+Tab shows each widget's real options."""

import inspect

import pytest
from IPython.core.oinspect import Inspector

import qschedwidgets as qs
from qschedwidgets.scheduling.settings import OPTIONS

WIDGETS = [getattr(qs, n) for n in qs.__all__ if n.endswith(("Explorer", "Workbench", "Game"))]


@pytest.mark.parametrize("kind", WIDGETS)
def test_every_setting_is_a_typed_parameter_with_help(kind):
    parameters = inspect.signature(kind).parameters
    assert list(parameters)[:2] == ["circuits", "device"]
    assert set(parameters) == set(kind._settings) >= set(OPTIONS)
    assert [n for n, p in parameters.items() if str(p.annotation) in ("Any", "tuple")] == []
    assert [name for name in parameters if f"\n    {name}: " not in kind.__doc__] == []


def test_ipython_shows_it():
    shown = Inspector(theme_name="nocolor").info(qs.OverlapExplorer)
    assert "pair: tuple[str, str] | None = None" in shown["init_definition"]
    assert "brush: Literal['A', 'B'] = 'B'" in shown["init_definition"]
    assert OPTIONS["buffer"].description in shown["docstring"]
