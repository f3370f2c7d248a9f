"""The options: declared once, and meaning the same wherever they are passed on."""

import inspect
from dataclasses import asdict

import pytest

import qschedwidgets as qs
from qschedwidgets.scheduling.settings import OPTIONS, Settings, with_options
from tests.workloads import check_plan, device, line, mixed, operations


def test_the_default_is_both_limits_and_any_option_given_replaces_both():
    def limits(**options):
        settings = Settings(**options)
        assert Settings(**asdict(settings)) == settings
        return settings.epsilon, settings.max_loss

    assert limits() == (0.05, 0.5)
    assert limits(epsilon=0.05) == (0.05, None)
    assert limits(max_loss=0.2) == (None, 0.2)
    assert limits(keep=0.5) == limits(max_batches=2) == (None, None)
    assert limits(epsilon=0.1, max_loss=0) == (0.1, 0)
    assert Settings().with_trade_off(epsilon=0.1) == Settings(epsilon=0.1)


def test_schedule_shows_and_describes_every_option():
    parameters = inspect.signature(qs.schedule).parameters
    assert list(parameters)[:4] == ["circuits", "device", "buffer", "epsilon"]
    for name, option in OPTIONS.items():
        assert (parameters[name].default, parameters[name].annotation) == option[1:3]
        assert f"\n    {name}: {option.description[:30]}" in qs.schedule.__doc__
    assert qs.schedule.__doc__.index("exclude:") < qs.schedule.__doc__.index("Returns:")


def test_a_class_takes_only_the_options_that_it_names():
    @with_options("seed", "exclude")
    class Thing:
        """A thing."""

        def __init__(self, size, **options):
            self.settings = Settings(**options)

    assert list(inspect.signature(Thing).parameters) == ["size", "seed", "exclude"]
    assert Thing(size=1, exclude=[4, 2, 4]).settings.exclude == (2, 4)
    with pytest.raises(TypeError, match="Unknown option 'shots'"):
        Thing(1, shots=5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"maxloss": 0.1}, "Did you mean 'max_loss'"),
        ({"max_loss": 20}, "max_loss must be a number, from 0 to 1"),
        ({"max_loss": float("nan")}, "max_loss must be a number"),
        ({"exclude": 3}, "exclude must be a list"),
        ({"exclude": [-1]}, "An excluded qubit"),
        ({"exclude": [27]}, "exclude names qubit 27"),
        ({"exclude": range(27)}, "Exclude fewer qubits"),
        ({"exclude": range(2, 27)}, "Exclude fewer qubits"),
        ({"exclude": [1], "pinned": {0: [0, 1, 2]}}, "pinned to qubit 1, which exclude rules out"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(qs.QSchedError, match=message):
        qs.schedule([line(3)], device("kolkata"), **options)


@pytest.mark.parametrize("options", [{}, {"shots": 40}, {"together": [[0, 3]]}, {"idle": True}])
def test_nothing_touches_an_excluded_qubit_not_even_a_swap(options):
    circuits, chip = [*mixed(3), qs.benchmark_circuit("adder", 6)], device("brisbane")
    favourites = {q for p in qs.schedule(circuits, chip).placements for q in p.best_qubits}
    plan = qs.schedule(circuits, chip, exclude=favourites, **options)
    check_plan(plan, 4)
    used = {q for b in plan.batches for _, qubits in operations(b.circuit) for q in qubits}
    assert not favourites & used.union(*(p.best_qubits for p in plan.placements))
    assert plan.device is chip
    assert not chip.dead_qubits & favourites
    assert "cannot be worked out" not in plan.explain(3)
