import pytest

import qschedwidgets as qs
from tests.workloads import assert_same_distribution, mixed


@pytest.mark.parametrize("options", [{}, {"idle": True}, {"shots": 4000}])
def test_the_piles_on_screen_are_what_simulate_gives(options):
    explorer = qs.ShotExplorer(mixed(2), "kolkata", pile=4000, **options)
    results = qs.simulate(qs.schedule(mixed(2), "kolkata", idle=explorer.idle), 4000, alone=False)
    for circuit, counts in explorer.counts.items():
        zeros = "0" * (3 + circuit)
        if "shots" in options:  # other placements, each within epsilon
            share = counts[zeros] / sum(counts.values())
            assert share == pytest.approx(results[circuit].fidelity, abs=0.06)
        else:
            assert_same_distribution(counts, results[circuit].counts)


def test_the_next_wrong_shot_skips_just_the_good_ones():
    jumper, walker = qs.ShotExplorer(shot=0), qs.ShotExplorer(shot=0)
    jumper.next_wrong_shot()
    assert f"skipped {jumper.skipped} good shot" in jumper.current.text
    verdicts = []
    while walker.shot < jumper.shot:
        walker.next_shot()
        cut = next(step.text for step in walker.steps if step.frame.stage == "cut")
        verdicts.append("Every piece is right" in cut)
    assert verdicts == [True] * jumper.skipped + [False]


def test_the_example_opens_on_an_error_that_spreads_and_a_readout_that_flips():
    stages = [step.frame.stage for step in qs.ShotExplorer().steps]
    order = [stages.index(name) for name in ("fault", "spread", "misread", "joint", "cut", "pile")]
    assert order == sorted(order)


def test_more_faults_than_a_gates_error_rate_come_with_the_reason():
    explorer = qs.ShotExplorer(step=-1)
    run = explorer._drawn().runs[0]
    number, gate = next((n, b) for n, b in enumerate(run.blocks) if b.kind == "two_qubit")
    faults = sum(f.block == number for shot in run.shots.faults for f in shot)
    assert faults > 1.4 * gate.rate * explorer.pile
    assert "more faults than their error rates suggest" in explorer.current.text
    discs = next(t for t in explorer.figure("timeline").data if t.name == "fault counts")
    hover = next(text for text in discs.hovertext if f"<b>{faults} faults" in text)
    assert f"would give {gate.rate * explorer.pile:.0f}" in hover
    assert "error rates suggest" not in qs.ShotExplorer(pile=5, step=-1).current.text
