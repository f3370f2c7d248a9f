"""One pass through everything that leans on a dependency. `.ci/lowest` runs it on the oldest."""

import pytest

import qschedwidgets as qs
from qschedwidgets.site.text import markdown_html
from tests.notebooks import COURSE

pytestmark = pytest.mark.lowest


def test_from_files_to_results(tmp_path):
    circuits = [*qs.load_circuits(COURSE / "examples"), qs.benchmark_circuit("adder", 4)]
    once = qs.schedule(circuits, "fez", method="ilp", epsilon=0.01)
    assert once.batches[0].proved
    plan = qs.schedule(circuits[:2], "kolkata", shots=[500, 200], idle=True)
    assert plan.executions <= 1.1 * plan.executions_bound
    results = qs.simulate(qs.load_plan(plan.save(tmp_path / "plan.json")))
    assert [each.shots for each in results] == [500, 200]
    assert results.mean_fidelity > 0.8


def test_every_stage_a_game_an_exercise_and_a_page(tmp_path):
    bench = qs.Workbench()
    for stage in list(bench.stages)[1:]:
        bench.stage = stage
        assert bench.figure().data
    assert qs.PackingGame(level=6).par.optimal
    exercises = qs.Exercises(2, folder=tmp_path)
    assert not exercises.check("score", sum).solved
    assert list(tmp_path.glob("*.json"))
    assert "<msqrt>" in markdown_html(r"| a |" "\n|---|\n" r"| $\sqrt{x}$ |")
